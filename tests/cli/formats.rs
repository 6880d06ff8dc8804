//! The image formats, in and out.

use image::ImageEncoder;
use image::codecs::jpeg::JpegEncoder;

use crate::layouts::build::dds;
use crate::sandbox::*;

#[test]
fn lossless_formats_keep_every_pixel() {
    let (sandbox, row) = (Sandbox::new(), [ORANGE, CLEAR, [1, 2, 3, 4]]);
    sandbox.image("in.png", &row);
    for name in ["a.png", "a.BMP", "a.tga", "a.webp"] {
        sandbox.run(&format!("apply same.fx in.png -o {name}")).succeeds();
        assert_eq!(
            (sandbox.pixels(name), sandbox.apply(&format!("same.fx {name}"))),
            (row.into(), row.into()),
            "{name}"
        );
    }
}

#[test]
fn png_is_exact_on_both_sides_of_each_palette_size() {
    let sandbox = Sandbox::new();
    for colors in [2_u32, 3, 4, 5, 16, 17, 256, 257] {
        for alpha in [255, 7] {
            // Rows of 259 end within a byte at every depth.
            let color = |n: u32| image::Rgba([n as u8, (n >> 8) as u8, 9, if n == 1 { alpha } else { 255 }]);
            let picture = image::RgbaImage::from_fn(259, 2, |x, y| color((x + y) % colors));
            picture.save(sandbox.path("in.png")).unwrap();
            assert_eq!(sandbox.apply("same.fx in.png").concat(), picture.into_raw(), "{colors} colours");
            sandbox.run("apply same.fx in.png -o other.tga").succeeds();
            sandbox.run("apply same.fx in.png other.tga -o batch --format png").succeeds();
            assert_eq!(sandbox.pixels("batch/other.png"), sandbox.pixels("out.png"), "{colors} colours");
            // The header's colour type is 6 for RGBA, and 3 for a palette.
            assert_eq!([sandbox.read("out.png")[25], sandbox.read("batch/in.png")[25]], [6, 6]);
            assert_eq!(sandbox.read("batch/other.png")[25] == 3, colors <= 256);
        }
    }
}

#[test]
fn gif_is_exact_for_few_colours_and_rounds_alpha() {
    let sandbox = Sandbox::new();
    sandbox.image("in.png", &[ORANGE, [9, 9, 9, 127], [0, 0, 255, 128]]);
    sandbox.run("apply same.fx in.png -o out.gif").succeeds();
    assert_eq!(sandbox.apply("same.fx out.gif"), [ORANGE, CLEAR, BLUE]);
}

#[test]
fn gif_of_many_colours_has_no_holes() {
    let sandbox = Sandbox::new();
    let row: Vec<_> =
        (0..4096_u32).map(|n| [(n % 16) as u8, (n / 16 % 16) as u8, (n / 256) as u8, 255]).chain([CLEAR]).collect();
    sandbox.image("in.png", &row);
    sandbox.run("apply same.fx in.png -o out.gif").succeeds();
    assert!(sandbox.pixels("out.gif").iter().map(|pixel| pixel[3]).eq(row.iter().map(|pixel| pixel[3])));
}

#[test]
fn jpeg_is_drawn_over_black_with_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.image("in.png", &[[200, 200, 200, 51]; 8]);
    sandbox.run("apply same.fx in.png -o out.jpg").exits(0, "JPEG has no transparency");
    // 200 × 0.2
    assert!(sandbox.pixels("out.jpg").iter().all(|pixel| pixel[0].abs_diff(40) <= 2));
}

#[test]
fn jpeg_is_turned_upright() {
    let (sandbox, mut jpeg) = (Sandbox::new(), Vec::new());
    let mut encoder = JpegEncoder::new(&mut jpeg);
    // One entry: orientation (0x112) is 6, a quarter turn clockwise, which brings the left side to the top.
    encoder.set_exif_metadata(b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0".into()).unwrap();
    encoder.write_image(&[[255; 8], [0; 8]].concat(), 16, 1, image::ExtendedColorType::L8).unwrap();
    sandbox.write("in.JPEG", jpeg);
    let column = sandbox.apply("same.fx in.JPEG");
    assert_eq!(image::image_dimensions(sandbox.path("out.png")).unwrap(), (1, 16));
    assert!(column[0][0] > 250 && column[15][0] < 5);
}

#[test]
fn png_may_have_a_palette_or_sixteen_bits() {
    let (sandbox, mut indexed) = (Sandbox::new(), Vec::new());
    let mut encoder = png::Encoder::new(&mut indexed, 2, 1);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(png::BitDepth::One);
    encoder.set_palette(&[0, 0, 0, 200, 100, 0]);
    encoder.set_trns(&[0]);
    encoder.write_header().unwrap().write_image_data(&[0b1000_0000]).unwrap();
    sandbox.write("indexed.png", indexed);
    assert_eq!(sandbox.apply("same.fx indexed.png"), [ORANGE, CLEAR]);
    image::ImageBuffer::from_pixel(1, 1, image::Luma([100_u16 * 257])).save(sandbox.path("deep.png")).unwrap();
    assert_eq!(sandbox.apply("same.fx deep.png"), [[100, 100, 100, 255]]);
}

#[test]
fn dds_is_read_compressed_or_not_and_becomes_png() {
    let sandbox = Sandbox::new();
    sandbox.write("art/argb4.dds", dds([1, 1], [0x41, 0, 16, 0xf00, 0xf0, 0xf, 0xf000], &0x8f21_u16.to_le_bytes()));
    // One block whose first colour is blue in 5:6:5, and whose texels all take that colour.
    let dxt1 = [4, u32::from_le_bytes(*b"DXT1"), 0, 0, 0, 0, 0];
    sandbox.write("art/dxt1.DDS", dds([4, 4], dxt1, &[0x1f, 0, 0, 0, 0, 0, 0, 0]));
    sandbox.run("apply same.fx art -o out").succeeds();
    assert_eq!(sandbox.pixels("out/argb4.png"), [[0xff, 0x22, 0x11, 0x88]]);
    assert_eq!(sandbox.pixels("out/dxt1.png"), [BLUE; 16]);
    sandbox.write("short.dds", dds([8, 8], dxt1, &[0; 8]));
    sandbox.run("apply same.fx short.dds -o out.png").exits(1, "cannot read `short.dds`");
    sandbox.write("huge.dds", dds([20_000, 4], dxt1, &[]));
    sandbox.run("apply same.fx huge.dds -o out.png").exits(1, "image size limit");
}

#[test]
fn content_decides_what_is_read_and_the_name_what_is_written() {
    let sandbox = Sandbox::new();
    sandbox.write("really-png.bmp", sandbox.read("in.png"));
    assert_eq!(sandbox.apply("invert really-png.bmp"), [INVERTED]);
    sandbox.run("apply invert in.png -o out.dat --format bmp").succeeds();
    assert!(sandbox.read("out.dat").starts_with(b"BM"));
    sandbox.run("apply invert in.png -o out.psd").exits(2, "cannot tell which format");
    sandbox.run("apply invert in.png -o out.gif --format png").exits(2, "a name for GIF");
    sandbox.run("apply invert same.fx -o out.png").exits(1, "not a whole PNG");
}

#[test]
fn an_oversized_file_is_refused_unread() {
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("huge.png")).unwrap().set_len((1 << 30) + 1).unwrap();
    sandbox.run("apply invert huge.png -o out.png").exits(1, "image file size limit");
}

#[test]
fn a_colour_is_keyed_out_before_the_effect() {
    let sandbox = Sandbox::new();
    sandbox.image("old.bmp", &[ORANGE, [255, 0, 255, 255]]);
    assert_eq!(sandbox.apply("gain.fx old.bmp --set gain=0.5 --transparent #ff00ff"), [[100, 50, 0, 255], CLEAR]);
}
