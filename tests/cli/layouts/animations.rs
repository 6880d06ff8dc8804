//! Frames that are built from patches, and pictures that lie on their side.

use tiff::tags::Tag;

use super::build::{self, Chunk};
use super::*;

const KEEP: u8 = 0;
const CLEARS: u8 = 1;
const UNDO: u8 = 2;
const HALF_BLUE: Pixel = [0, 0, 255, 51];
/// A fifth of blue over [`ORANGE`].
const MIXED: Pixel = [160, 80, 51, 255];

/// Part of a picture of one row: where it starts, its pixels, whether it blends, and its disposal as PNG numbers it.
type Patch<'a> = (u32, &'a [Pixel], bool, u8);

fn apng(width: usize, bits: u8, extra: &[Chunk], patches: &[Patch<'_>]) -> Vec<u8> {
    let numbers = |numbers: &[u32]| numbers.iter().flat_map(|number| number.to_be_bytes()).collect::<Vec<_>>();
    let mut chunks =
        [&[build::png_header([width, 1], bits, 6), (*b"acTL", numbers(&[patches.len() as u32, 0]))], extra].concat();
    let mut sequence = 0..;
    for (index, &(left, pixels, blends, disposal)) in patches.iter().enumerate() {
        let place = numbers(&[sequence.next().unwrap(), pixels.len() as u32, 1, left, 0]);
        chunks.push((*b"fcTL", [place, vec![0, 1, 0, 10, disposal, blends.into()]].concat()));
        let samples: Vec<_> = pixels.concat().iter().flat_map(|&level| vec![level; usize::from(bits / 8)]).collect();
        chunks.push(match (index, build::png_data(&samples, 1)) {
            (0, data) if extra.iter().all(|(name, _)| name != b"IDAT") => (*b"IDAT", data),
            (_, data) => (*b"fdAT", [numbers(&[sequence.next().unwrap()]), data].concat()),
        });
    }
    build::png_of_chunks(&chunks)
}

fn webp(width: u8, exif: &[u8], patches: &[Patch<'_>]) -> Vec<u8> {
    let chunk =
        |name: &[u8], data: &[u8]| [name, &build::words(&[data.len() as u32]), data, &[0][..data.len() % 2]].concat();
    let mut chunks =
        [b"WEBP".into(), chunk(b"VP8X", &[0x1a, 0, 0, 0, width - 1, 0, 0, 0, 0, 0]), chunk(b"ANIM", &[0; 6])].concat();
    for &(left, pixels, blends, disposal) in patches {
        let mut still = Vec::new();
        let encoder = image::codecs::webp::WebPEncoder::new_lossless(&mut still);
        encoder.encode(&pixels.concat(), pixels.len() as u32, 1, image::ExtendedColorType::Rgba8).unwrap();
        let flags = disposal | u8::from(!blends) << 1;
        let header = [left as u8 / 2, 0, 0, 0, 0, 0, pixels.len() as u8 - 1, 0, 0, 0, 0, 0, 100, 0, 0, flags];
        chunks.extend(chunk(b"ANMF", &[&header, &still[12..]].concat()));
    }
    chunk(b"RIFF", &[chunks, chunk(b"EXIF", exif)].concat())
}

/// With one entry, for the orientation.
fn exif(orientation: u8) -> Vec<u8> {
    [&b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0"[..], &[orientation, 0, 0, 0, 0, 0, 0, 0]].concat()
}

#[test]
fn patches_blend_replace_and_are_cleared() {
    let patches: [Patch<'_>; 4] = [
        (0, &[ORANGE; 3], false, KEEP),
        (2, &[HALF_BLUE], true, CLEARS),
        (0, &[HALF_BLUE, CLEAR, HALF_BLUE], true, KEEP),
        (0, &[HALF_BLUE], false, KEEP),
    ];
    let frames =
        [[ORANGE; 3], [ORANGE, ORANGE, MIXED], [MIXED, ORANGE, HALF_BLUE], [HALF_BLUE, ORANGE, HALF_BLUE]].concat();
    for (name, file) in [
        ("a.png", apng(3, 8, &[], &patches)),
        ("b.png", apng(3, 16, &[], &patches)),
        ("a.webp", webp(3, &[], &patches)),
    ] {
        assert_eq!(pixels(&file), frames, "{name}");
        let result = quietly("same.fx", name, &file);
        assert_eq!(pixels(&result), frames, "{name}");
        assert!(name == "a.webp" || build::png_chunks(&result)[0] == build::png_chunks(&file)[0]);
    }
}

#[test]
fn a_patch_may_be_undone() {
    let patches: [Patch<'_>; 4] = [
        (0, &[BLUE; 2], false, UNDO),
        (0, &[ORANGE], true, KEEP),
        (0, &[BLUE; 2], true, UNDO),
        (1, &[MAGENTA], true, KEEP),
    ];
    let frames = [[BLUE; 2], [ORANGE, CLEAR], [BLUE; 2], [ORANGE, MAGENTA]].concat();
    assert_eq!(pixels(&apng(2, 8, &[], &patches)), frames);
    let frame = |&(left, pixels, _, disposal): &Patch<'_>| gif::Frame {
        left: left as u16,
        dispose: if disposal == UNDO { gif::DisposalMethod::Previous } else { gif::DisposalMethod::Keep },
        ..gif::Frame::from_rgba(pixels.len() as u16, 1, &mut pixels.concat())
    };
    assert_eq!(pixels(&build::gif([2, 1], &[], &patches.each_ref().map(frame))), frames);
}

#[test]
fn the_picture_for_old_readers_is_no_frame() {
    let hidden = (*b"IDAT", build::png_data(&MAGENTA, 1));
    let file = apng(1, 8, &[hidden], &[(0, &[BLUE], false, KEEP), (0, &[ORANGE], false, KEEP)]);
    assert_eq!(pixels(&file), [BLUE, ORANGE]);
}

#[test]
fn an_animated_gif_keeps_its_palette_and_indices() {
    let frame = |indices: [u8; 2]| gif::Frame {
        dispose: gif::DisposalMethod::Background,
        ..gif::Frame::from_indexed_pixels(2, 1, indices, Some(3))
    };
    let file = build::gif(
        [2, 1],
        &[0, 0, 0, 200, 100, 0, 0, 0, 0, 1, 2, 3],
        &[[1, 3], [2, 0]].repeat(9).into_iter().map(frame).collect::<Vec<_>>(),
    );
    let (palette, frames) = build::gif_parts(&quietly("invert", "a.gif", &file));
    assert_eq!(
        (palette, frames),
        (vec![255, 255, 255, 55, 155, 255, 255, 255, 255, 1, 2, 3], build::gif_parts(&file).1)
    );
}

#[test]
fn each_orientation_is_turned_upright() {
    // By where the tag says that the stored top row and left column belong.
    let upright = [[1, 2, 3, 4, 5, 6], [3, 2, 1, 6, 5, 4], [6, 5, 4, 3, 2, 1], [4, 5, 6, 1, 2, 3]];
    let sideways = [[1, 4, 2, 5, 3, 6], [4, 1, 5, 2, 6, 3], [6, 3, 5, 2, 4, 1], [3, 6, 2, 5, 1, 4]];
    for (levels, tag) in upright.into_iter().chain(sideways).zip(1..) {
        let tags = [build::tiff_tags(1, &[8], 1), vec![(Tag::Orientation, vec![tag.into()])]].concat();
        let png = build::png([3, 2], 8, 0, &[(*b"eXIf", exif(tag))], &upright[0]);
        for (name, file) in [("a.png", png), ("a.tif", build::tiff(&[([3, 2], tags, &upright[0])]))] {
            let result = quietly("same.fx", name, &file);
            assert_eq!(pixels(&result), opaque(&levels.map(|level| [level; 3])), "{name}, {tag}");
            assert_eq!(madfx::Image::decode(&result).unwrap().width(), if tag < 5 { 3 } else { 2 });
        }
    }
}

#[test]
fn every_frame_is_turned() {
    let patches: [Patch<'_>; 2] = [(0, &[ORANGE, BLUE], false, KEEP), (0, &[MAGENTA], false, KEEP)];
    for file in [apng(2, 8, &[(*b"eXIf", exif(8))], &patches), webp(2, &exif(8), &patches)] {
        assert_eq!(pixels(&file), [BLUE, ORANGE, BLUE, MAGENTA]);
        assert_eq!(madfx::Image::decode(&file).unwrap().height(), 2);
    }
}
