//! Headers as tools really wrote them, and what a file holds beside its pixels.

use tiff::tags::Tag;

use super::build::{self, words};
use super::*;

const NO_MAP: (u8, &[u8]) = (0, &[]);

#[test]
fn a_tga_that_declares_no_alpha_is_not_invisible() {
    let blank = build::tga(2, [2, 1], 32, 0, NO_MAP, &[0, 100, 200, 0, 255, 0, 0, 0]);
    assert_eq!(pixels(&blank), [ORANGE, BLUE]);
    assert_eq!(
        quietly("invert", "a.tga", &blank),
        build::tga(2, [2, 1], 32, 0, NO_MAP, &[255, 155, 55, 0, 0, 255, 255, 0])
    );
    // A header that declares it is believed.
    assert_eq!(pixels(&build::tga(2, [1, 1], 32, 8, NO_MAP, &[3, 2, 1, 0])), [[1, 2, 3, 0]]);
    assert_eq!(pixels(&build::tga(2, [1, 1], 16, 1, NO_MAP, &[0x1f, 0])), [BLUE]);
    assert_eq!(pixels(&build::tga(1, [1, 1], 8, 0, (32, &[255, 0, 0, 0]), &[0])), [BLUE]);
}

#[test]
fn an_invisible_result_says_that_it_has_alpha() {
    let sandbox = Sandbox::new();
    sandbox.write("gone.fx", effect("", "float4(source.rgb, 0)"));
    sandbox.write("art/32.tga", build::tga(2, [1, 1], 32, 0, NO_MAP, &[255, 0, 0, 9]));
    sandbox.write("art/16.tga", build::tga(2, [1, 1], 16, 1, NO_MAP, &[0x1f, 0x80]));
    sandbox.write("art/32.bmp", build::bmp(1, 1, 32, 0, &[], &[255, 0, 0, 9]));
    sandbox.write("art/8.dds", build::dds([1, 1], [0x20, 0, 8, 0, 0, 0, 0], &[BLUE.repeat(256), vec![0]].concat()));
    sandbox.run("apply gone.fx art --in-place").exits(0, "");
    for name in sandbox.files("art") {
        assert_eq!(pixels(&sandbox.read(&format!("art/{name}"))), [[0, 0, 255, 0]], "{name}");
    }
}

#[test]
fn a_tga_may_be_slightly_wrong() {
    let plain = build::tga(2, [1, 1], 24, 0, NO_MAP, &[255, 0, 0]);
    let mut with_junk = plain.clone();
    with_junk[3..8].fill(0xcd);
    let with_alpha_bits = build::tga(2, [1, 1], 24, 8, NO_MAP, &[255, 0, 0]);
    let with_idle_map = build::tga(2, [1, 1], 24, 0, (24, &[1, 2, 3]), &[255, 0, 0]);
    let with_long_run = build::tga(10, [1, 1], 24, 0, NO_MAP, &[0xff, 255, 0, 0]);
    let with_wide_indices = build::tga(1, [1, 1], 16, 0, (24, &[1, 2, 3, 255, 0, 0]), &[1, 0]);
    for file in [with_junk, with_alpha_bits, with_idle_map, with_long_run, with_wide_indices] {
        assert_eq!((pixels(&file), pixels(&in_place("same.fx", "a.tga", &file).0)), (vec![BLUE], vec![BLUE]));
    }
    assert!(ImageFile::decode(&plain[..20]).unwrap_err().message().contains("cut short"));
}

#[test]
fn a_tga_keeps_its_text_its_first_index_and_its_footer() {
    let mut file = build::tga(1, [1, 1], 8, 0, (24, &[255, 0, 0]), b"\x07\0\0\0\0\0\0\0\0TRUEVISION-XFILE.\0");
    (file[0], file[3]) = (4, 7);
    file.splice(18..18, *b"wall");
    assert_eq!((pixels(&file), quietly("same.fx", "a.tga", &file)), (vec![BLUE], file));
}

#[test]
fn a_new_tga_starts_at_the_bottom() {
    let sandbox = Sandbox::new();
    sandbox.write("in.png", build::png([1, 2], 8, 6, &[], &[ORANGE, BLUE].concat()));
    sandbox.run("apply same.fx in.png -o out.tga").succeeds();
    assert_eq!(
        sandbox.read("out.tga"),
        build::tga(10, [1, 2], 32, 8, NO_MAP, &[0, 255, 0, 0, 255, 0, 0, 100, 200, 255])
    );
}

#[test]
fn a_bmp_of_32_bits_has_alpha_if_that_shows_anything() {
    let file = build::bmp(2, 1, 32, 0, &[], &[0, 100, 200, 85, 255, 0, 0, 0]);
    assert_eq!(pixels(&file), [[200, 100, 0, 85], [0, 0, 255, 0]]);
    assert_eq!(quietly("invert", "a.bmp", &file), build::bmp(2, 1, 32, 0, &[], &[255, 155, 55, 85, 0, 255, 255, 0]));
    assert_eq!(pixels(&build::bmp(1, 1, 32, 0, &[], &[255, 0, 0, 0])), [BLUE]);
}

#[test]
fn a_bmp_may_skip_pixels_or_lack_its_padding() {
    let table = words(&[0, 0xff, 0xc8_6400]);
    // A run, a move right and up, and three literal indices.
    let file = build::bmp(5, 2, 8, 1, &table, &[1, 1, 0, 2, 1, 1, 0, 3, 2, 1, 2, 0, 0, 1]);
    let black = [0, 0, 0, 255];
    assert_eq!(pixels(&file), [black, black, ORANGE, BLUE, ORANGE, BLUE, black, black, black, black]);
    assert_eq!(pixels(&build::bmp(1, 1, 24, 0, &[], &[255, 0, 0])), [BLUE]);
}

#[test]
fn a_pcx_may_lack_a_palette_or_have_runs_across_rows() {
    let mut grey = build::pcx([2, 2], 8, 1, &[], &[vec![0; 2]]);
    grey.splice(128.., [0xc3, 9, 7]);
    assert_eq!(pixels(&grey), opaque(&[[9; 3], [9; 3], [9; 3], [7; 3]]));
    assert_eq!(pixels(&build::pcx([2, 1], 1, 1, &[], &[vec![0x40, 0]])), opaque(&[[0; 3], [255; 3]]));
    assert_eq!(pixels(&build::pcx([2, 1], 4, 1, &[], &[vec![0x1e, 0]])), opaque(&[[0, 0, 170], [255, 255, 85]]));
}

#[test]
fn a_pcx_that_becomes_one_colour_still_has_a_palette() {
    let file = build::pcx([2, 1], 1, 1, &[9, 9, 9, 0, 0, 255], &[vec![0x40, 0]]);
    assert_eq!(pixels(&quietly("gain.fx --set gain=0", "a.pcx", &file)), [[0, 0, 0, 255]; 2]);
}

#[test]
fn a_png_keeps_the_chunks_that_stay_true() {
    let kept =
        [(*b"grAb", vec![0, 0, 0, 4, 0, 0, 0, 7]), (*b"tEXt", b"Author\0Me".into()), (*b"gAMA", vec![0, 0, 177, 143])];
    let file = build::png([1, 1], 8, 2, &[&kept[..], &[(*b"sBIT", vec![5; 3])]].concat(), &ORANGE[..3]);
    assert_eq!(build::png_chunks(&quietly("invert", "a.png", &file))[1..], kept);
    assert_eq!(build::png_chunks(&in_place("half.fx", "a.png", &file).0)[1..], kept);
}

#[test]
fn a_tiff_may_be_in_inks_or_premultiplied() {
    let inks = build::tiff(&[([1, 1], build::tiff_tags(5, &[8; 4], 1), &[0, 255, 0, 51])]);
    let (result, messages) = in_place("same.fx", "a.tif", &inks);
    assert_eq!((pixels(&result), messages.contains("becomes RGB")), (vec![[204, 0, 204, 255]], true));
    let mut tags = build::tiff_tags(2, &[8; 4], 1);
    tags.push((Tag::ExtraSamples, vec![1]));
    assert_eq!(pixels(&build::tiff(&[([1, 1], tags, &[40, 20, 0, 51])])), [[200, 100, 0, 51]]);
}

#[test]
fn no_page_of_a_tiff_is_lost() {
    let tags = || build::tiff_tags(1, &[8], 1);
    let alike = build::tiff(&[([1, 1], tags(), &[10]), ([1, 1], tags(), &[20])]);
    assert_eq!(pixels(&quietly("invert", "a.tif", &alike)), opaque(&[[245; 3], [235; 3]]));
    let (sandbox, unlike) = (Sandbox::new(), build::tiff(&[([1, 1], tags(), &[10]), ([2, 1], tags(), &[20, 30])]));
    sandbox.write("a.tif", &unlike);
    sandbox.run("apply invert a.tif --in-place").exits(1, "pages differ");
    sandbox.run("apply invert a.tif -o a.png").exits(0, "only the first is read");
    assert_eq!(sandbox.read("a.tif"), unlike);
}

#[test]
fn a_search_takes_each_format_and_counts_the_images_that_it_cannot() {
    let sandbox = Sandbox::new();
    for name in ["a.pcx", "b.tiff", "c.jfif"] {
        sandbox.run(&format!("apply same.fx in.png -o {name}")).succeeds();
        sandbox.write(&format!("art/{name}"), sandbox.read(name));
    }
    sandbox.write("art/layers.PSD", "8BPS");
    sandbox.write("art/only/wall.tex", sandbox.read("in.png"));
    sandbox.write("art/notes.txt", "BMW");
    sandbox.run("apply same.fx art -o out").exits(0, "3 images: 3 written; 2 passed over (.psd, .tex)");
    assert_eq!(sandbox.files("out"), ["a.pcx", "b.tiff", "c.jfif"]);
    sandbox.run("apply same.fx art/only -o out").exits(1, "holds no image; 1 passed over (.tex)");
    sandbox.run("apply same.fx art/a* -o out").succeeds();
    sandbox.image("art/only/one.png", &[BLUE]);
    sandbox.run("apply same.fx art/only -o out").exits(0, "1 image: 1 written; 1 passed over");
}
