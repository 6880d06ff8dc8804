//! Textures: their kinds of texel, their levels and their faces.

use super::build::{self, ARGB, CUBE, PixelFormat, VOLUME, lettered, numbered, shorts, words};
use super::*;

const GREY: PixelFormat = [0x2_0000, 0, 8, 0xff, 0, 0, 0];
const BLUE_BLOCK: [u8; 8] = [0x1f, 0, 0, 0, 0, 0, 0, 0];

fn word(file: &[u8], index: usize) -> u32 {
    u32::from_le_bytes(file.as_chunks().0[index])
}

/// Its number of levels, and what follows its header.
fn levels(file: &[u8]) -> (u32, &[u8]) {
    (word(file, 7), &file[128..])
}

#[test]
fn bump_float_and_palette_texels_become_bytes() {
    let palette = [CLEAR, ORANGE].concat().repeat(128);
    let cases: [(PixelFormat, Vec<u8>, Pixel); 13] = [
        ([0x8_0000, 0, 16, 0xff, 0xff00, 0, 0], vec![127, 0x81], [255, 0, 128, 255]),
        ([0x8_0000, 0, 32, 0xff, 0xff00, 0xff_0000, 0xff00_0000], vec![0x80, 0, 127, 0], [0, 128, 255, 128]),
        ([0x8_0000, 0, 32, 0xffff, 0xffff_0000, 0, 0], shorts(&[0x7fff, 0xc000]), [255, 64, 128, 255]),
        ([0x4_0000, 0, 16, 0x1f, 0x3e0, 0xfc00, 0], shorts(&[15 | 17 << 5 | 21 << 10]), [255, 0, 85, 255]),
        ([0x4_0000, 0, 32, 0xff, 0xff00, 0xff_0000, 0], vec![0, 127, 40, 9], [128, 255, 40, 255]),
        ([0x8_0001, 0, 32, 0x3ff, 0xf_fc00, 0x3ff0_0000, 0xc000_0000], words(&[511 | 1 << 30]), [255, 128, 128, 85]),
        (numbered(117), vec![0, 0], [128, 128, 255, 255]),
        ([0x40, 0, 32, 0xffff, 0xffff_0000, 0, 0], shorts(&[0xffff, 0x3333]), [255, 51, 0, 255]),
        // Halves of 0.25, 2, -1 and 1.
        (numbered(113), shorts(&[0x3400, 0x4000, 0xbc00, 0x3c00]), [64, 255, 0, 255]),
        (numbered(114), 0.2_f32.to_le_bytes().into(), [51, 51, 51, 255]),
        (numbered(36), shorts(&[0, 0x3333, 0xffff, 0x6666]), [0, 51, 255, 102]),
        ([0x21, 0, 16, 0, 0, 0, 0xff00], [palette, vec![1, 9]].concat(), [200, 100, 0, 9]),
        ([0x20, 0, 8, 0, 0, 0, 0], [[200, 100, 0, 0].repeat(256), vec![7]].concat(), ORANGE),
    ];
    for (format, data, expected) in cases {
        assert_eq!(pixels(&build::dds([1, 1], format, &data)), [expected], "{format:x?}");
    }
}

#[test]
fn a_pixel_format_may_be_slightly_wrong() {
    let (grey, translucent) = ([170, 170, 170, 255], [170, 170, 170, 85]);
    let cases: [(PixelFormat, &[u8], Pixel); 12] = [
        ([0x2_0000, 0, 8, 0xff00_0000, 0xff00_0000, 0xff00_0000, 0], &[170], grey),
        ([0x2_0001, 0, 16, 0xff, 0xff, 0xff, 0xff00_0000], &[170, 85], translucent),
        ([0x40, 0, 8, 0xff, 0, 0, 0], &[170], grey),
        ([0x2_0000, 0, 8, 0xff, 0xff, 0xff, 0], &[170], grey),
        ([0x2_0000, 0, 8, 0, 0, 0, 0], &[170], grey),
        ([0x2_0000, 0, 16, 0xff, 0, 0, 0xff00], &[170, 85], translucent),
        ([0x2_0001, 0, 8, 0xff, 0, 0, 0xff00], &[170, 85], translucent),
        ([0x41, 0, 24, 0xff_0000, 0xff00, 0xff, 0xff00_0000], &[255, 0, 0], BLUE),
        ([0x4000_0040, 0, 32, 0xff_0000, 0xff00, 0xff, 0xff00_0000], &[255, 0, 0, 0], BLUE),
        ([0x40, 0, 0, 0xf800, 0x7e0, 0x1f, 0], &[0x1f, 0], BLUE),
        ([0, lettered(b"DXT1")[1], 0, 0, 0, 0, 0], &BLUE_BLOCK, BLUE),
        (numbered(21), &[255, 0, 0, 255], BLUE),
    ];
    for (format, data, expected) in cases {
        let mut file = build::dds([1, 1], format, data);
        // The lengths of the header and of its pixel format.
        (file[4], file[76]) = (24, 0);
        assert_eq!(pixels(&file), [expected], "{format:x?}");
    }
    let error = ImageFile::decode(&build::dds([1, 1], lettered(b"PTC2"), &[0; 16])).unwrap_err();
    assert!(error.message().contains("does not read its format, PTC2"), "{error}");
}

#[test]
fn the_length_of_the_data_corrects_the_header() {
    assert_eq!(pixels(&build::dds([1, 2], GREY, &[10, 0, 0, 0, 20, 0, 0, 0])), opaque(&[[10; 3], [20; 3]]));
    let short = build::layered_dds([4, 1, 0], 9, 0, GREY, &[0, 10, 20, 30, 0, 0]);
    assert_eq!(levels(&quietly("same.fx", "a.dds", &short)), (2, &[0, 10, 20, 30, 5, 25][..]));
    let uncounted = build::layered_dds([2, 2, 0], 0, CUBE, GREY, &[1, 2, 3, 4, 5, 6].map(|face| [face; 5]).concat());
    assert_eq!(pixels(&uncounted)[20..], [[6, 6, 6, 255]; 4]);
}

#[test]
fn blocks_with_alpha_always_have_four_colours() {
    // From black to white, each texel two thirds of the way.
    let colors = [0, 0, 255, 255, 255, 255, 255, 255];
    for (code, alpha) in
        [(b"DXT3", [255; 8]), (b"DXT4", [255, 0, 0, 0, 0, 0, 0, 0]), (b"DXT5", [255, 0, 0, 0, 0, 0, 0, 0])]
    {
        assert_eq!(pixels(&build::dds([1, 1], lettered(code), &[alpha, colors].concat())), [[170, 170, 170, 255]]);
    }
    assert_eq!(pixels(&build::dds([1, 1], lettered(b"DXT1"), &colors)), [CLEAR]);
}

#[test]
fn a_dds_stays_one_only_on_request() {
    let sandbox = Sandbox::new();
    sandbox.write("art/rock.dds", build::layered_dds([4, 4, 0], 3, 0, lettered(b"DXT1"), &BLUE_BLOCK.repeat(3)));
    sandbox.image("art/sky.png", &[BLUE]);
    let cases = [
        ("", ["rock.png", "sky.png"]),
        ("--format same", ["rock.dds", "sky.png"]),
        ("--mipmaps 3", ["rock.dds", "sky.png"]),
        ("--format dds", ["rock.dds", "sky.dds"]),
        ("--dds-format BC1", ["rock.dds", "sky.dds"]),
    ];
    for ((flags, names), folder) in cases.into_iter().zip(1..) {
        sandbox.run(&format!("apply invert art -o {folder}/ {flags}")).succeeds();
        assert_eq!(sandbox.files(&folder.to_string()), names);
        let rock = sandbox.read(&format!("{folder}/{}", names[0]));
        assert_eq!(pixels(&rock), [[255, 255, 0, 255]; 16]);
        assert!(flags.is_empty() || (&rock[84..88], levels(&rock).0, rock.len()) == (b"DXT1", 3, 128 + 3 * 8));
    }
    sandbox.run("apply invert in.png -o a.png --dds-format dxt1").exits(2, "`--dds-format` does not apply to PNG");
    sandbox.run("apply invert in.png -o a.dds --dds-format dxt9").exits(2, "DXT1, DXT2");
    sandbox.run("apply invert in.png -o a.dds --mipmaps 0").exits(2, "`full`, `none`");
    sandbox.run("apply invert in.png -o a.dds --format same").exits(2, "asks for PNG");
}

#[test]
fn levels_are_made_afresh_from_the_result() {
    let file = build::layered_dds([4, 1, 0], 2, 0, GREY, &[255, 245, 235, 205, 0, 0]);
    assert_eq!(levels(&quietly("invert", "a.dds", &file)), (2, &[0, 10, 20, 50, 5, 35][..]));
    assert_eq!(levels(&quietly("invert --mipmaps full", "a.dds", &file)), (3, &[0, 10, 20, 50, 5, 35, 20][..]));
    assert_eq!(levels(&quietly("invert --mipmaps none", "a.dds", &file)).1, [0, 10, 20, 50]);
    // Transparent black does not darken its neighbour, and floats keep their range.
    let cut_out = build::layered_dds([2, 1, 0], 2, 0, ARGB, &[0, 0, 0, 0, 9, 90, 200, 254, 0, 0, 0, 0]);
    assert_eq!(quietly("same.fx", "a.dds", &cut_out)[136..], [9, 90, 200, 127]);
    let floats = |numbers: [f32; 3]| numbers.map(f32::to_le_bytes).concat();
    let bright = build::layered_dds([2, 1, 0], 2, 0, numbered(114), &floats([3.0, 8.0, 0.0]));
    assert_eq!(levels(&quietly("same.fx", "a.dds", &bright)).1, floats([3.0, 8.0, 5.5]));
}

#[test]
fn a_format_that_is_asked_for_is_written_with_its_own_header() {
    let sandbox = Sandbox::new();
    sandbox.image("in.png", &[[255, 170, 0, 85]]);
    let cases: [(&str, PixelFormat, &[u8], &str); 5] = [
        ("a8r8g8b8", ARGB, &[0, 170, 255, 85], ""),
        ("A4R4G4B4", [0x41, 0, 16, 0xf00, 0xf0, 0xf, 0xf000], &[0xa0, 0x5f], ""),
        ("r5g6b5", [0x40, 0, 16, 0xf800, 0x7e0, 0x1f, 0], &[0x40, 0xfd], "R5G6B5 has no alpha"),
        ("a8", [2, 0, 8, 0, 0, 0, 0xff], &[85], ""),
        ("a16b16g16r16", numbered(36), &[255, 255, 170, 170, 0, 0, 85, 85], ""),
    ];
    for (name, format, data, warning) in cases {
        sandbox.run(&format!("apply same.fx in.png -o a.dds --dds-format {name}")).exits(0, warning);
        let file = sandbox.read("a.dds");
        assert_eq!((&file[80..108], &file[128..]), (&words(&format)[..], data), "{name}");
    }
    sandbox.run("apply same.fx in.png -o a.dds --dds-format dxt1").exits(0, "one bit of alpha");
}

#[test]
fn each_face_and_slice_goes_through_the_effect() {
    let cube = |faces: [u8; 6]| build::layered_dds([2, 2, 0], 2, CUBE, GREY, &faces.map(|face| [face; 5]).concat());
    let result = quietly("invert", "a.dds", &cube([255, 254, 253, 252, 251, 250]));
    assert_eq!(result[24..], cube([0, 1, 2, 3, 4, 5])[24..]);

    let volume = |data| build::layered_dds([1, 1, 4], 3, VOLUME, GREY, data);
    let result = quietly("invert", "a.dds", &volume(&[255, 245, 235, 205, 0, 0, 0]));
    assert_eq!(result[24..], volume(&[0, 10, 20, 50, 5, 35, 20])[24..]);

    // Two faces of a cube, and by the second header an array of two with sRGB colours.
    let partial = build::layered_dds([1, 1, 0], 0, 0x1600, GREY, &[1, 2]);
    let array = build::dds([1, 1], lettered(b"DX10"), &[words(&[29, 3, 0, 2, 0]), [ORANGE, BLUE].concat()].concat());
    for file in [partial, array] {
        assert_eq!((pixels(&file).len(), &quietly("same.fx", "a.dds", &file)[24..]), (2, &file[24..]));
    }
}

#[test]
fn a_format_without_faces_gets_the_first_or_a_file_for_each() {
    let sandbox = Sandbox::new();
    sandbox.write("sky.dds", build::layered_dds([1, 1, 0], 0, CUBE, GREY, &[1, 2, 3, 4, 5, 6]));
    sandbox.run("apply same.fx sky.dds -o a.png").exits(0, "only the first of a DDS's faces");
    sandbox.run("apply same.fx sky.dds -o faces/%d.png").succeeds();
    assert_eq!([pixels(&sandbox.read("a.png")), sandbox.pixels("faces/6.png")], [[[1, 1, 1, 255]], [[6, 6, 6, 255]]]);
    sandbox.run("apply gain.fx sky.dds --in-place --animate gain=0:1 --frames 6").exits(1, "DDS cannot hold 6 frames");
}

#[test]
fn a_texture_of_too_many_faces_is_refused() {
    let file = build::layered_dds([1, 1, 16_385], 0, VOLUME, GREY, &[0; 16_385]);
    assert!(ImageFile::decode(&file).unwrap_err().message().contains("image face limit"));
}
