//! Effects in zips.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::sandbox::*;

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        writer.start_file(*name, SimpleFileOptions::default().compression_method(CompressionMethod::Deflated)).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// A zip of one effect, whose directory gives `size` as that file's unpacked size.
fn lying_zip(size: u32) -> Vec<u8> {
    let mut bytes = zip(&[("same.fx", effect("", "source").as_bytes())]);
    let record = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    bytes[record + 24..][..4].copy_from_slice(&size.to_le_bytes());
    bytes
}

#[test]
fn an_effect_finds_its_manifest_includes_and_images_in_the_zip() {
    let sandbox = Sandbox::new();
    sandbox.image("blue.png", &[BLUE]);
    let code = effect("#include \"..\\common.h\"", "tex2D(pattern, uv)");
    let manifest = b"<effect><parameter><code>p</code><type>image</type><value>BLUE.png</value></parameter></effect>";
    let files = [
        ("fx\\Glow.fx", code.as_bytes()),
        ("xml/glow.xml", manifest),
        ("Common.h", b"sampler2D pattern : register(s1);"),
        ("fx/blue.png", &sandbox.read("blue.png")),
        ("../outside.fx", b""),
    ];
    sandbox.write("Pack.ZIP", zip(&files));
    for name in ["Pack.ZIP", "Pack.ZIP/fx/Glow.fx", "Pack.ZIP/xml/glow.xml", "Pack.ZIP/FX/glow"] {
        assert_eq!(sandbox.apply(&format!("{name} in.png")), [BLUE], "{name}");
    }
}

#[test]
fn a_zip_of_several_effects_is_like_a_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("pack.zip", zip(&[("a.fx", &sandbox.read("same.fx")), ("b.fx", b"#include \"../same.fx\"")]));
    sandbox.run("apply pack.zip in.png -o out.png").exits(1, "name one, such as `pack.zip/a.fx`");
    sandbox.run("apply pack.zip/a.fx in.png -o pack.zip --format png").exits(1, "also reads it");
    assert_eq!(sandbox.run("list pack.zip").succeeds().stdout().lines().count(), 2);
    // Nothing outside the zip can be reached.
    let report = sandbox.run("check pack.zip").exits(1, "").stdout();
    assert!(report.contains("pack.zip/b.fx:1:") && report.ends_with("2 effects: 1 error, 0 warnings\n"), "{report}");
}

#[test]
fn a_damaged_or_oversized_zip_is_refused() {
    let sandbox = Sandbox::new();
    for (bytes, words) in [
        (lying_zip(9)[..60].to_vec(), "cannot read `bad.zip` as a zip"),
        (lying_zip(9), "cannot read `bad.zip/same.fx`"),
        (lying_zip(5 << 20), "source size limit"),
        (lying_zip(2 << 30), "unpacked zip size limit"),
        (b"PK\x01\x02".repeat(70_000), "zip entries limit"),
        (zip(&[("readme.txt", b"")]), "holds no effect"),
    ] {
        sandbox.write("bad.zip", bytes);
        sandbox.run("apply bad.zip in.png -o out.png").exits(1, words);
    }
    std::fs::File::create(sandbox.path("bad.zip")).unwrap().set_len(300 << 20).unwrap();
    sandbox.run("apply bad.zip in.png -o out.png").exits(1, "zip file size limit");
}

#[test]
fn names_may_be_in_shift_jis_or_the_code_page_of_dos() {
    let sandbox = Sandbox::new();
    sandbox.image("blue.png", &[BLUE]);
    let code = effect("sampler2D pattern : register(s1);", "tex2D(pattern, uv)");
    // The second byte of the lone kanji is that of a backslash.
    for (name, coded) in [("ノイズ", &b"\x83\x6d\x83\x43\x83\x59"[..]), ("表", b"\x95\x5c"), ("Größe", b"Gr\x94\xe1e")]
    {
        let manifest = format!(
            "<effect><parameter><code>p</code><type>image</type><value>{name}.png</value></parameter></effect>"
        );
        let stand_in = "#".repeat(coded.len()) + ".png";
        let files = [("e.fx", code.as_bytes()), ("e.xml", manifest.as_bytes()), (&stand_in, &sandbox.read("blue.png"))];
        let mut bytes = zip(&files);
        while let Some(start) = bytes.windows(stand_in.len()).position(|window| window == stand_in.as_bytes()) {
            bytes[start..][..coded.len()].copy_from_slice(coded);
        }
        sandbox.write("pack.zip", bytes);
        assert_eq!(sandbox.apply("pack.zip in.png"), [BLUE], "{name}");
    }
}
