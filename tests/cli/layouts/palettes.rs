//! Palettes and key colours.

use super::build::{self, words};
use super::*;

const PALETTE: [[u8; 3]; 4] = [[255, 0, 255], [10, 20, 30], [200, 100, 0], [10, 20, 30]];
const INDICES: [u8; 4] = [2, 0, 3, 1];

/// One row of four indices, with a palette of four colours, in each format that has one.
fn files(palette: [[u8; 3]; 4], indices: [u8; 4]) -> [(&'static str, Vec<u8>); 5] {
    let (rgb, bgr) = (palette.as_flattened(), palette.map(|[red, green, blue]| [blue, green, red]));
    let long: Vec<_> = rgb.iter().copied().chain([255; 756]).collect();
    [
        ("a.png", build::png([4, 1], 8, 3, &[(*b"PLTE", rgb.into())], &indices)),
        ("a.bmp", build::bmp(4, 1, 8, 0, bgr.map(|[b, g, r]| [b, g, r, 0]).as_flattened(), &indices)),
        ("a.tga", build::tga(1, [4, 1], 8, 0, (24, bgr.as_flattened()), &indices)),
        ("a.pcx", build::pcx([4, 1], 8, 1, &long, &[indices.into()])),
        ("a.gif", build::gif([4, 1], rgb, &[gif::Frame::from_indexed_pixels(4, 1, indices, None)])),
    ]
}

/// Checks that the effect turns each of [`files`] into the one with this palette and these indices.
#[track_caller]
fn assert_gives(arguments: &str, palette: [[u8; 3]; 4], indices: [u8; 4]) {
    for ((name, file), (_, expected)) in files(PALETTE, INDICES).into_iter().zip(files(palette, indices)) {
        let result = quietly(arguments, name, &file);
        let parts = |file: &[u8]| match name {
            "a.png" => format!("{:?}", (build::png_chunks(file), build::png_samples(file))),
            "a.gif" => format!("{:?}", build::gif_parts(file)),
            _ => format!("{file:?}"),
        };
        assert_eq!(parts(&result), parts(&expected), "{name}");
    }
}

#[test]
fn indices_stay_while_each_has_one_colour() {
    assert_gives("invert", PALETTE.map(|color| color.map(|level| 255 - level)), INDICES);
}

#[test]
fn the_palette_stays_when_pixels_only_move() {
    for (name, file) in files(PALETTE, [2, 2, 0, 1]) {
        let result = quietly("flip.fx", name, &file);
        assert_eq!(pixels(&result), opaque(&[1, 0, 2, 2].map(|index| PALETTE[index])), "{name}");
    }
    let [(name, file), ..] = files(PALETTE, [2, 2, 0, 1]);
    assert_eq!(build::png_samples(&quietly("flip.fx", name, &file)), [1, 0, 2, 2]);
}

#[test]
fn a_held_palette_gives_the_nearest_colour() {
    let sandbox = with_effects();
    // Magenta becomes (191, 0, 191), and orange (150, 75, 0). Each is still nearest to itself.
    assert_gives("gain.fx --set gain=0.75 --keep-palette", PALETTE, INDICES);
    // Magenta becomes red, which is nearest to orange.
    assert_gives("red.fx --keep-palette", PALETTE, [2, 2, 3, 1]);
    sandbox.write("a.tga", &files(PALETTE, INDICES)[2].1);
    sandbox.run("apply red.fx a.tga -o a.png --keep-palette").succeeds();
    assert_eq!(build::png_chunks(&sandbox.read("a.png"))[1].1, PALETTE.concat());
    assert_eq!(build::png_samples(&sandbox.read("a.png")), [2, 2, 3, 1]);
    assert_eq!(
        sandbox.run("apply red.fx in.png -o b.png --keep-palette").stderr().matches("no single palette").count(),
        1
    );
}

#[test]
fn new_colours_take_free_places_and_then_more_bits() {
    let file = build::png([4, 1], 2, 3, &[(*b"PLTE", vec![1, 2, 3, 10, 0, 0])], &[0b0101_0000]);
    let (result, messages) = in_place("ramp.fx --set width=2", "a.png", &file);
    // The right half is redder by one, which the same indices can say.
    assert_eq!((build::png_samples(&result), &*messages), (vec![0b0101_0000], ""));
    let (result, messages) = in_place("ramp.fx --set width=4", "a.png", &file);
    assert!(messages.contains("other colours and indices"), "{messages}");
    assert_eq!(build::png_chunks(&result)[1].1, [4, 2, 3, 10, 0, 0, 11, 0, 0, 3, 2, 3]);
    assert_eq!(build::png_samples(&result), [0b0110_1100]);

    let file = build::bmp(4, 1, 1, 0, &words(&[0, 0xff]), &[0; 4]);
    let (result, messages) = in_place("ramp.fx --set width=4", "a.bmp", &file);
    assert!(messages.contains("widened from 1-bit palette to 4-bit palette"), "{messages}");
    assert_eq!((result[28], pixels(&result)), (4, opaque(&[0, 1, 2, 3].map(|red| [red, 0, 0]))));
}

#[test]
fn a_layout_with_no_alpha_gets_its_key_back() {
    let sandbox = Sandbox::new();
    // Green would be inverted into the key.
    let bgr = [255, 0, 255, 0, 100, 200, 0, 255, 0];
    let planes = [0, 1, 2].map(|plane| vec![bgr[2 - plane], bgr[5 - plane], bgr[8 - plane], 0]);
    sandbox.write("art/a.bmp", build::bmp(3, 1, 24, 0, &[], &bgr));
    sandbox.write("art/a.tga", build::tga(2, [3, 1], 24, 0, (0, &[]), &bgr));
    sandbox.write("art/b.tga", build::tga(1, [3, 1], 8, 0, (24, &bgr), &[0, 1, 2]));
    sandbox.write("art/a.pcx", build::pcx([3, 1], 8, 3, &[], &planes));
    sandbox.write("art/a.dds", build::dds([3, 1], [0x40, 0, 24, 0xff_0000, 0xff00, 0xff, 0], &bgr));
    sandbox.run("apply invert art --in-place --transparent #ff00ff").succeeds();
    for name in sandbox.files("art") {
        assert_eq!(pixels(&sandbox.read(&format!("art/{name}"))), [MAGENTA, INVERTED, [255, 0, 254, 255]], "{name}");
    }
    sandbox.image("clear.png", &[CLEAR]);
    sandbox.run("apply same.fx clear.png -o out.pcx --transparent #ff00ff").succeeds();
    assert_eq!(pixels(&sandbox.read("out.pcx")), [MAGENTA]);
}

#[test]
fn a_key_keeps_its_index_and_is_marked_where_a_format_can() {
    for (name, file) in files(PALETTE, INDICES) {
        let key = [255, 0, 255, if matches!(name, "a.png" | "a.gif") { 0 } else { 255 }];
        let dark = [245, 235, 225, 255];
        assert_eq!(
            pixels(&quietly("invert --transparent #ff00ff", name, &file)),
            [INVERTED, key, dark, dark],
            "{name}"
        );
        let held = pixels(&quietly("gain.fx --set gain=0 --transparent #ff00ff --keep-palette", name, &file));
        assert_eq!(held[1], key, "{name}");
    }
    let result =
        quietly("invert --transparent #ff00ff", "a.png", &build::png([2, 1], 8, 2, &[], &[255, 0, 255, 200, 100, 0]));
    assert_eq!((result[25], pixels(&result)), (2, vec![[255, 0, 255, 0], INVERTED]));
}

#[test]
fn partial_transparency_under_a_key_is_rounded_with_a_warning() {
    let file = build::tga(2, [1, 1], 24, 0, (0, &[]), &[255, 0, 0]);
    let (result, messages) = in_place("half.fx --transparent #ff00ff", "a.tga", &file);
    assert_eq!((result, messages.contains("partial transparency is rounded")), (file, true));
}
