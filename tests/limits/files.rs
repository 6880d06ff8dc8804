//! The limits on an effect's other files: includes, the manifest and images.

use madfx::{Animation, Value};

use crate::*;

fn manifest(parameter: &str, count: usize) -> String {
    format!("<effect>{}</effect>", ladder(&format!("<parameter>{parameter}</parameter>"), count))
}

/// A 32-bit TGA that claims a size, and has one pixel.
fn tga([width, height]: [u16; 2]) -> Vec<u8> {
    [&[0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0][..], &width.to_le_bytes(), &height.to_le_bytes(), &[32, 8, 1, 2, 3, 4]]
        .concat()
}

/// An effect whose manifest has `count` image parameters, with the images numbered from 1 that it has of them.
fn with_images(value: &str, count: usize, images: &[Vec<u8>]) -> Effect {
    let manifest = manifest(&format!("<code>i@N</code><type>image</type><value>{value}</value>"), count);
    let own = [("test.fx".into(), shader("", "").into_bytes()), ("test.xml".into(), manifest.into_bytes())];
    load((1..).zip(images).map(|(number, image)| (format!("{number}.tga"), image.clone())).chain(own)).unwrap()
}

#[test]
fn files_that_include_one_another() {
    assert_refused("#include \"test.fx\"".into(), "include depth");
}

#[test]
fn includes_count_towards_the_source_size() {
    for (count, content) in [(5, " ".repeat(1 << 20)), (20_000, String::new())] {
        let files = [("test.fx", "#include \"a.h\"\n".repeat(count)), ("a.h", content)];
        assert_names(&load(files).unwrap_err(), "source size");
    }
}

#[test]
fn many_includes_after_many_pragmas() {
    let source = "#pragma once\n".repeat(50_000) + &ladder("#include \"@N.h\"", 5_000) + &shader("", "");
    let includes = (1..=5_000).map(|number| (format!("{number}.h"), "#pragma once".into()));
    assert_eq!(load(includes.chain([("test.fx".into(), source)])).unwrap().paths().len(), 5_001);
}

#[test]
fn a_path_to_and_fro_among_folders_that_differ_in_case() {
    let source = format!("#include \"{}B.H\"\n{}", "a/../".repeat(60), shader("", ""));
    let effect = load([("test.fx", &*source), ("a/x", ""), ("A/x", ""), ("b.h", "")]).unwrap();
    assert!(effect.paths()[1].ends_with("b.h"));
}

#[test]
fn an_effect_cannot_name_a_network_share_or_a_device() {
    for path in [r"\\host\share\a", "//host/share/a", r"/\host\a", r"\\.\pipe\a", r"\\?\UNC\host\a", r"\??\UNC\host\a"]
    {
        let source = format!("#include \"{path}\"\n{}", shader("", ""));
        let error =
            load([("test.fx".into(), source), (path.replace('\\', "/"), String::new())]).unwrap_err().to_string();
        assert!(error.contains("a network share or a device") && error.contains("test.fx:1:10"), "{error}");

        let effect = with_images(path, 1, &[]);
        assert!(matches!(effect.parameters()[0].default, Value::Image(None)));
        assert!(effect.warnings().iter().any(|warning| warning.message().contains("a network share")), "{path}");
    }
}

#[test]
fn too_many_parameters() {
    let with = |count| load([("test.fx", shader("", "")), ("test.xml", manifest("<code>p@N</code>", count))]);
    assert_eq!(with(2_000).unwrap().parameters().len(), 2_000);
    assert_names(&with(2_001).unwrap_err(), "parameter");
}

#[test]
fn a_huge_image() {
    let error = Effect::load("sepia").unwrap().plan(100_000, 1, &Settings::default()).unwrap_err();
    assert!(error.message().contains("the image size limit"), "{error}");
}

#[test]
fn a_gif_whose_frames_claim_to_be_larger_than_its_picture() {
    let gif = |side: u16, count| {
        let frame = [&b",\0\0\0\0"[..], &side.to_le_bytes(), &side.to_le_bytes(), b"\0\x02\x02\x44\x01\0"].concat();
        Animation::decode(&[&b"GIF89a\x01\0\x01\0\x80\0\0rgbRGB"[..], &frame.repeat(count), b";"].concat())
    };
    assert_eq!(gif(1, 2).unwrap().frames[1].image.pixels(), [*b"rgb\xff"]);
    assert_names(&gif(u16::MAX, 1).unwrap_err(), "image size");
    assert_names(&gif(u16::MAX, 2).unwrap_err(), "image size");
    assert_names(&gif(16_000, 2).unwrap_err(), "animation size");
}

#[test]
fn a_huge_default_image_is_left_out_before_it_is_decoded() {
    let effect = with_images("@N.tga", 2, &[tga([1, 1]), tga([16_384, 16_384])]);
    let defaults: Vec<_> = effect.parameters().iter().map(|parameter| &parameter.default).collect();
    assert_eq!(defaults, [&Value::Image(Image::new(1, 1, vec![3, 2, 1, 4]).ok()), &Value::Image(None)]);
    assert_names(&effect.warnings()[0], "default images");
}

#[test]
fn damaged_default_images_count_too_but_each_only_once() {
    // Each would take a quarter of the limit.
    let damaged = vec![tga([4096, 4096]); 4];
    assert_names(&with_images("@N.tga", 4, &damaged).warnings()[3], "default images");
    assert_eq!(with_images("1.tga", 1_000, &damaged).warnings().len(), 1);
}
