//! Results that do not fit their input's layout.

use super::build::{self, shorts};
use super::*;

#[test]
fn a_batch_says_once_what_it_widened() {
    let sandbox = with_effects();
    for name in ["a", "b", "c"] {
        sandbox.write(&format!("art/{name}.png"), build::png([1, 1], 8, 0, &[], &[90]));
    }
    let messages = sandbox.run("apply red.fx art --in-place").exits(0, "").stderr();
    assert_eq!(
        messages,
        "warning: 3 results do not fit their layouts, which are widened: that of `art/a.png` from 8-bit grey to 24-bit RGB\n"
    );
    assert_eq!(build::png_samples(&sandbox.read("art/b.png")), [90, 0, 0]);
}

#[test]
fn each_format_gains_alpha_when_the_result_has_it() {
    let files = [
        ("a.png", build::png([1, 1], 8, 2, &[], &[0, 0, 255])),
        ("a.tga", build::tga(10, [1, 1], 24, 0, (0, &[]), &[0x80, 255, 0, 0])),
        ("b.tga", build::tga(1, [1, 1], 8, 0, (24, &[255, 0, 0]), &[0])),
        ("a.bmp", build::bmp(1, 1, 24, 0, &[], &[255, 0, 0, 0])),
        ("b.bmp", build::bmp(1, 1, 8, 1, &[255, 0, 0, 0], &[1, 0, 0, 1])),
        ("c.bmp", build::bmp(1, 1, 16, 3, &build::words(&[0xf800, 0x7e0, 0x1f]), &[0x1f, 0, 0, 0])),
        ("a.tif", build::tiff(&[([1, 1], build::tiff_tags(2, &[8; 3], 5), &[0, 0, 255])])),
        ("a.dds", build::dds([1, 1], [0x40, 0, 16, 0xf800, 0x7e0, 0x1f, 0], &[0x1f, 0])),
        ("b.dds", build::dds([1, 1], build::lettered(b"DXT1"), &[0x1f, 0, 0, 0, 0, 0, 0, 0])),
    ];
    for (name, file) in files {
        let (result, messages) = in_place("half.fx", name, &file);
        assert_eq!((pixels(&result), messages.matches("widened").count()), (vec![[0, 0, 255, 128]], 1), "{name}");
    }
}

#[test]
fn sixteen_bit_colour_is_widened_or_on_request_rounded() {
    let file = |texel| build::tga(2, [1, 1], 16, 0, (0, &[]), &shorts(&[texel]));
    assert_eq!(quietly("invert", "a.tga", &file(0x0123)), file(0x7fff - 0x0123));
    let (result, messages) = in_place("gain.fx --set gain=0.4", "a.tga", &file(31));
    assert_eq!((&result[16..], messages.contains(" to 24-bit RGB")), (&[24, 0, 102, 0, 0][..], true));
    // 0.4 × 31
    assert_eq!(quietly("gain.fx --set gain=0.4 --keep-palette", "a.tga", &file(31)), file(12));
}

#[test]
fn too_many_colours_for_a_palette_become_true_colour() {
    let indices = [vec![0; 200], vec![1; 200]];
    let png = build::png([200, 2], 8, 3, &[(*b"PLTE", vec![0, 0, 0, 0, 9, 0])], &indices.concat());
    let pcx = build::pcx([200, 2], 8, 1, &[vec![0, 0, 0, 0, 9, 0], vec![0; 762]].concat(), &indices);
    let expected: Vec<_> = [0, 9].into_iter().flat_map(|green| (0..200).map(move |red| [red, green, 0, 255])).collect();
    for (name, file) in [("a.png", png), ("a.pcx", pcx)] {
        let (result, messages) = in_place("ramp.fx --set width=200", name, &file);
        assert!(pixels(&result) == expected && messages.contains(" to 24-bit RGB"), "{name}: {messages}");
    }
}

#[test]
fn fine_channels_that_do_not_change_keep_all_their_bits() {
    let (result, messages) = in_place("red.fx", "a.png", &build::png([1, 1], 16, 0, &[], &[0x12, 0x34]));
    assert_eq!(build::png_samples(&result), [0x12, 0x34, 0, 0, 0, 0]);
    assert!(messages.contains(" to 48-bit RGB") && messages.contains("8 bits a channel"), "{messages}");
}

#[test]
fn a_colour_that_becomes_the_transparent_one_is_no_hole() {
    for bits in [8, 16] {
        let file = build::png([1, 1], bits, 0, &[(*b"tRNS", vec![255, 255])], &vec![0; usize::from(bits / 8)]);
        assert_eq!(pixels(&in_place("invert", "a.png", &file).0), [[255; 4]], "{bits} bits");
    }
}

#[test]
fn a_grey_jpeg_stays_grey() {
    let sandbox = Sandbox::new();
    image::GrayImage::from_pixel(8, 8, [55].into()).save(sandbox.path("a.jpg")).unwrap();
    sandbox.run("apply invert a.jpg --in-place").succeeds();
    assert!(
        image::open(sandbox.path("a.jpg")).unwrap().as_luma8().unwrap().iter().all(|level| level.abs_diff(200) <= 1)
    );
}
