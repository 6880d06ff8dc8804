//! A quick, seeded stand-in for the fuzzers: it damages the project's own effects, and feeds them to the same targets.

#[path = "../fuzz/lib.rs"]
mod targets;

use std::fs;
use std::io::{Cursor, Write};
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

/// The contents of the files in a folder of the project that have the given extension.
fn files(folder: &str, extension: &str) -> Vec<String> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    paths.sort();
    paths.into_iter().map(|path| fs::read_to_string(path).unwrap()).collect()
}

/// The files within shader tests whose header ends as given.
fn sections(folder: &str, header_end: &str) -> Vec<String> {
    let text = files(folder, "test").concat();
    let sections = text.split("\n--- ").filter_map(|section| section.split_once('\n'));
    sections.filter(|(header, _)| header.ends_with(header_end)).map(|(_, body)| body.to_owned()).collect()
}

fn from_hex(text: &str) -> Vec<u8> {
    let words = text.lines().flat_map(|line| line.split('#').next().unwrap().split_whitespace());
    words.flat_map(|word| u32::from_str_radix(word.trim_start_matches("0x"), 16).unwrap().to_le_bytes()).collect()
}

fn zipped(effect: String) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("pack/test.fx", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(effect.as_bytes()).unwrap();
    zip.finish().unwrap().into_inner()
}

fn images() -> Vec<Vec<u8>> {
    use madfx::ImageFormat::{Bmp, Dds, Gif, Pcx, Png, Tga, Tiff};
    let picture = madfx::Image::new(3, 2, (0..6).flat_map(|index| [40 * index, 200, 7, 255]).collect()).unwrap();
    [Png, Bmp, Tga, Gif, Dds, Pcx, Tiff].map(|format| picture.encode(format, &Default::default()).unwrap().bytes).into()
}

/// One of `originals`, with a few runs of bytes replaced by others from it, or by a single byte.
fn damaged(originals: Vec<impl Into<Vec<u8>>>) -> impl Strategy<Value = Vec<u8>> {
    let originals: Vec<Vec<u8>> = originals.into_iter().map(Into::into).collect();
    let edit = (any::<Index>(), 0..6usize, any::<Index>(), 0..12usize, any::<u8>());
    (select(originals), prop::collection::vec(edit, 1..3)).prop_map(|(mut bytes, edits)| {
        for (at, cut, from, copied, byte) in edits {
            let (at, from) = (at.index(bytes.len()), from.index(bytes.len()));
            if copied == 0 || cut == 0 && copied % 2 == 0 {
                bytes[at] = byte;
            } else {
                let piece = bytes[from..bytes.len().min(from + copied)].to_vec();
                bytes.splice(at..bytes.len().min(at + cut), piece);
            }
        }
        bytes
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2004), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damaged_includes(bytes in damaged(sections("tests/shaders/effect", ".fx"))) {
        targets::preprocessor(&bytes);
    }

    #[test]
    fn damaged_effects(bytes in damaged(files("effects", "fx"))) {
        targets::effect(&bytes);
    }

    #[test]
    fn damaged_hlsl(bytes in damaged(files("effects", "hlsl"))) {
        targets::hlsl(&bytes);
    }

    #[test]
    fn damaged_reshade_effects(bytes in damaged(sections("tests/shaders/hosts", ".fx"))) {
        targets::reshade(&bytes);
    }

    #[test]
    fn damaged_presets(bytes in damaged(vec!["Techniques=Sharpen,Grade@grade.fx\n[grade.fx]\nContrast=0.5\n"])) {
        targets::preset(&bytes);
    }

    #[test]
    fn damaged_assembly(bytes in damaged([sections("tests/shaders/asm", ".psh"), sections("tests/shaders/sm4", ".asm")].concat())) {
        targets::assembly(&bytes);
    }

    #[test]
    fn damaged_bytecode(bytes in damaged(sections("tests/shaders/sm4", " hex").iter().map(|text| from_hex(text)).collect())) {
        targets::bytecode(&bytes);
    }

    #[test]
    fn damaged_compiled_effects(bytes in damaged(sections("tests/shaders/compiled", " hex").iter().map(|text| from_hex(text)).collect())) {
        targets::compiled(&bytes);
    }

    #[test]
    fn damaged_manifests(bytes in damaged(files("xml", "xml"))) {
        targets::manifest(&bytes);
    }

    #[test]
    fn damaged_zips(bytes in damaged(files("effects", "fx").into_iter().map(zipped).collect())) {
        targets::zip(&bytes);
    }

    #[test]
    fn damaged_images(bytes in damaged(images())) {
        targets::image(&bytes);
    }
}
