//! Compiled effects and XNB files as whole files: their disassembly, damage to them, and folders of them.

use std::path::{Path, PathBuf};

use madfx::{Effect, EncodeOptions, Files, Image, ImageFile, ImageFormat, LoadOptions, Settings};

/// The name and bytes of each undamaged effect in `tests/shaders/compiled`.
fn effects() -> Vec<(String, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/shaders/compiled");
    let texts = std::fs::read_dir(folder).unwrap().map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap());
    let effect = |test: &str| {
        let (name, hex) = test.split("\n--- ").nth(1)?.split_once(" hex")?;
        let words = hex.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
        let bytes = words.flat_map(|word| u32::from_str_radix(word, 16).unwrap().to_le_bytes());
        test.contains("\nexpect ").then(|| (name.to_owned(), bytes.collect()))
    };
    let effects: Vec<_> = texts.flat_map(|text| text.split("=== ").filter_map(effect).collect::<Vec<_>>()).collect();
    assert!(effects.len() > 10);
    effects
}

fn holding(name: &str, bytes: &[u8]) -> LoadOptions {
    let mut options = LoadOptions::default();
    options.files = Files::in_memory([(name, bytes)]);
    options
}

#[test]
fn a_disassembly_has_the_host_parameters_and_picture_of_its_file() {
    let source = Image::new(3, 2, (0..24).map(|index| index * 11).collect()).unwrap();
    let run = |name: &str, bytes: &[u8]| {
        let effect = Effect::load_with(name, &holding(name, bytes)).unwrap();
        (effect.host(), effect.parameters().to_vec(), effect.render(&source, &Settings::default()).unwrap())
    };
    for (name, bytes) in effects() {
        let text = Effect::disassemble(&name, &holding(&name, &bytes)).unwrap();
        assert_eq!(run("edited.fx", text.as_bytes()), run(&name, &bytes), "{text}");
    }
}

#[test]
fn a_cut_file_is_refused_with_a_byte_offset() {
    for (name, bytes) in effects() {
        // The last bytes may be padding.
        for length in (6..bytes.len() - 4).step_by(7) {
            let error = Effect::disassemble(&name, &holding(&name, &bytes[..length])).unwrap_err();
            assert!(error.message().contains(" at byte "), "{name} cut to {length}: {error}");
        }
    }
}

/// An XNB file with one row of texels.
fn texture(format: u32, width: u32, texels: &[u8]) -> Vec<u8> {
    let reader = b"Microsoft.Xna.Framework.Content.Texture2DReader, Microsoft.Xna.Framework.Graphics";
    let header = [format, width, 1, 1, texels.len() as u32].map(u32::to_le_bytes).concat();
    let body = [&[1, reader.len() as u8], &reader[..], &[0, 0, 0, 0, 0, 1], &header, texels].concat();
    [&b"XNBw\x05\x00"[..], &(10 + body.len() as u32).to_le_bytes(), &body].concat()
}

#[test]
fn a_texture_is_taken_as_premultiplied_unless_a_colour_is_brighter_than_its_alpha() {
    let pixels = |texels: &[u8]| Image::decode(&texture(0, 2, texels)).unwrap().pixels().to_vec();
    // 40 × 255 / 51 is 200.
    assert_eq!(pixels(&[40, 0, 51, 51, 1, 2, 3, 255]), [[200, 0, 255, 51], [1, 2, 3, 255]]);
    assert_eq!(pixels(&[40, 0, 52, 51, 1, 2, 3, 255]), [[40, 0, 52, 51], [1, 2, 3, 255]]);
}

#[test]
fn a_texture_may_be_packed_or_compressed() {
    let red = 0xf800_u16.to_le_bytes();
    let block = [&red[..], &[0; 6]].concat();
    for file in [texture(1, 1, &red), texture(4, 1, &block)] {
        assert_eq!(Image::decode(&file).unwrap().pixels(), [[255, 0, 0, 255]]);
    }
}

#[test]
fn a_texture_is_written_back_with_the_texels_that_it_had() {
    for texels in [[40, 0, 51, 51, 7, 8, 9, 77], [40, 0, 52, 51, 7, 8, 9, 77]] {
        let file = ImageFile::decode(&texture(0, 2, &texels)).unwrap();
        let mut options = EncodeOptions::default();
        options.original = Some(&file);
        let written = file.frames()[0].image.encode(ImageFormat::Xnb, &options).unwrap().bytes;
        assert!(written.ends_with(&texels));
        assert_eq!(Image::decode(&written).unwrap(), file.frames()[0].image);
    }
}

#[test]
fn a_texture_that_claims_more_texels_than_it_has_is_refused() {
    let error = Image::decode(&texture(0, 16_000, &[0; 4])).unwrap_err();
    assert!(error.message().contains("cut short at byte"), "{error}");
}

#[test]
fn a_folder_lists_its_compiled_effects_and_no_other_asset() {
    let (_, effect) = effects().into_iter().find(|(name, _)| name.ends_with(".xnb")).unwrap();
    let files = Files::in_memory([
        ("Content/Dye.xnb", effect),
        ("Content/Sprite.xnb", texture(0, 1, &[0; 4])),
        ("Content/Glow.FXB", Vec::new()),
        ("Content/Wave.fxo", Vec::new()),
        ("Content/Wave.xml", b"<effect/>".to_vec()),
    ]);
    assert_eq!(
        files.effects("Content"),
        ["Content/Dye.xnb", "Content/Glow.FXB", "Content/Wave.fxo"].map(PathBuf::from)
    );
}
