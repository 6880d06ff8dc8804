//! Seeded images in every layout of every format, through an effect that changes nothing.

use std::io::Cursor;
use std::process::Command;

use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};
use tiff::tags::Tag;

use super::build::{self, Size, lettered, numbered, packed, shorts, words};
use super::pixels;
use crate::sandbox::*;

/// Makes files from noise.
struct Maker<'a> {
    size: Size,
    noise: &'a [u8],
    files: Vec<Made>,
}

struct Made {
    name: String,
    file: Vec<u8>,
    /// By the format's specification. Empty where another test has examples.
    pixels: Vec<Pixel>,
}

/// A field's share of its largest value, as the nearest byte.
fn level(word: u64, mask: u64) -> u8 {
    ((word & mask) as f64 / mask as f64 * 255.0).round() as u8
}

/// Pixels of `step` bytes with these masks. A single colour is grey.
fn by_masks(data: &[u8], step: usize, [red, green, blue, alpha]: [u64; 4]) -> Vec<Pixel> {
    let [green, blue] = if green == 0 { [red; 2] } else { [green, blue] };
    let words = data.chunks(step).map(|bytes| bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)));
    words
        .map(|w| [level(w, red), level(w, green), level(w, blue), if alpha == 0 { 255 } else { level(w, alpha) }])
        .collect()
}

/// Those of `count` samples of `bits` bits.
fn sample_masks(count: usize, bits: usize) -> [u64; 4] {
    let mask = |sample: usize| if sample < count { ((1 << bits) - 1) << (sample * bits) } else { 0 };
    if count == 2 { [mask(0), 0, 0, mask(1)] } else { [0, 1, 2, 3].map(mask) }
}

const BGRA: [u64; 4] = [0xff_0000, 0xff00, 0xff, 0xff00_0000];
const BGR: [u64; 4] = [0xff_0000, 0xff00, 0xff, 0];
const BGR_555: [u64; 4] = [0x7c00, 0x3e0, 0x1f, 0];

impl Maker<'_> {
    fn add(&mut self, name: &str, file: Vec<u8>, pixels: Vec<Pixel>) {
        self.files.push(Made { name: format!("{}-{name}", self.files.len()), file, pixels });
    }

    /// Each pixel's bytes, in runs now and then. The first has every bit set, so that alpha shows something.
    fn data(&self, step: usize, bits: usize) -> Vec<u8> {
        let place = |index: usize| if self.noise[index / 8] < 100 { index / 8 * 8 } else { index };
        let pixels = (1..self.size[0] * self.size[1]).flat_map(|index| &self.noise[place(index) * step..][..step]);
        [255].repeat(step).iter().chain(pixels).map(|byte| byte >> (8 - bits.min(8))).collect()
    }

    /// Rows of numbers of up to `bits` bits, each padded to `multiple` bytes.
    fn rows(&self, data: &[u8], bits: usize, multiple: usize) -> Vec<Vec<u8>> {
        let pad = |row: Vec<u8>| [&row[..], &vec![0; row.len().next_multiple_of(multiple) - row.len()]].concat();
        data.chunks(data.len() / self.size[1]).map(|row| pad(packed(row, bits.min(8)))).collect()
    }

    /// Indices, the RGB of a palette in which one colour comes twice, and the pixels.
    fn indexed(&self, bits: usize) -> (Vec<u8>, Vec<[u8; 3]>, Vec<Pixel>) {
        let mut palette = self.noise[999..].as_chunks::<3>().0[..1 << bits].to_vec();
        palette[(1 << bits) / 2 - 1] = palette[0];
        let indices = self.data(1, bits);
        let pixels = super::opaque(&indices.iter().map(|&index| palette[usize::from(index)]).collect::<Vec<_>>());
        (indices, palette, pixels)
    }

    fn tga(&mut self) {
        let layouts = [
            (3, 8, 0, 0, sample_masks(1, 8)),
            (3, 16, 8, 0, sample_masks(2, 8)),
            (2, 15, 0, 0, BGR_555),
            (2, 16, 0, 0, BGR_555),
            (2, 16, 1, 0, [0x7c00, 0x3e0, 0x1f, 0x8000]),
            (2, 24, 0, 0, BGR),
            (2, 32, 0, 0, BGRA),
            (2, 32, 8, 0, BGRA),
            (1, 8, 0, 15, BGR_555),
            (1, 8, 0, 24, BGR),
            (1, 8, 8, 32, BGRA),
        ];
        for (kind, depth, alpha_bits, entry_bits, masks) in layouts {
            let (step, entry) = (usize::div_ceil(depth, 8), usize::div_ceil(entry_bits, 8));
            let (data, mut map) = (self.data(step, 8), self.noise[..256 * entry].to_vec());
            map.iter_mut().skip(1).step_by(2).filter(|_| entry == 2).for_each(|byte| *byte &= 0x7f);
            let color = |&index: &u8| by_masks(&map[usize::from(index) * entry..][..entry], entry, masks);
            let stored: Vec<_> =
                if kind == 1 { data.iter().flat_map(color).collect() } else { by_masks(&data, step, masks) };
            for (order, is_packed) in
                [0, 0x10, 0x20, 0x30].into_iter().flat_map(|order| [(order, false), (order, true)])
            {
                let mut rows: Vec<_> = stored.chunks(self.size[0]).map(<[_]>::to_vec).collect();
                rows.iter_mut().filter(|_| order & 0x10 != 0).for_each(|row| row.reverse());
                if order & 0x20 == 0 {
                    rows.reverse();
                }
                // Packets of 7 pixels, which cross rows.
                let packets =
                    data.chunks(7 * step).flat_map(|pixels| [&[(pixels.len() / step - 1) as u8], pixels].concat());
                let (kind, data) = if is_packed { (kind + 8, packets.collect()) } else { (kind, data.clone()) };
                let file =
                    build::tga(kind, self.size, depth as u8, alpha_bits | order, (entry_bits as u8, &map), &data);
                self.add(if is_packed { "packed.tga" } else { "plain.tga" }, file, rows.concat());
            }
        }
    }

    fn bmp(&mut self) {
        let [width, height] = self.size;
        let mut layouts = Vec::new();
        for bits in [1, 4, 8] {
            let (indices, palette, pixels) = self.indexed(bits);
            let table: Vec<_> = palette.iter().flat_map(|&[red, green, blue]| [blue, green, red, 0]).collect();
            let rows = self.rows(&indices, bits, 4);
            let core: Vec<_> = table.chunks(4).flat_map(|entry| &entry[..3]).copied().collect();
            let (start, data) = (26 + core.len() as u32, rows.iter().rev().flatten().copied().collect::<Vec<_>>());
            let head = [words(&[start + data.len() as u32, 0, start, 12]), shorts(&[width, height, 1, bits])].concat();
            self.add("plain.bmp", [b"BM", &head[..], &core, &data].concat(), pixels.clone());
            if bits > 1 {
                let run = |&index: &u8| [1, index << (8 - bits)];
                let codes: Vec<_> = indices
                    .rchunks(width)
                    .flat_map(|row| row.iter().flat_map(run).chain([0, 0]))
                    .chain([0, 1])
                    .collect();
                let file = build::bmp(width, height as i32, bits as u32, 8 / bits as u32, &table, &codes);
                self.add("packed.bmp", file, pixels.clone());
            }
            layouts.push((bits, 0, table, rows, pixels));
        }
        let masked = [
            (16, 3, [0xf800, 0x7e0, 0x1f, 0]),
            (16, 6, [0xf00, 0xf0, 0xf, 0xf000]),
            (32, 3, [0xff, 0xff00, 0xff_0000, 0]),
        ];
        for (depth, compression, masks) in [(16, 0, BGR_555), (24, 0, BGR), (32, 0, BGRA)].into_iter().chain(masked) {
            let data = self.data(depth / 8, 8);
            let table = words(&masks.map(|mask| mask as u32)[..compression.min(4)]);
            layouts.push((depth, compression as u32, table, self.rows(&data, 8, 4), by_masks(&data, depth / 8, masks)));
        }
        for (depth, compression, table, mut rows, pixels) in layouts {
            for height in [-(height as i32), height as i32] {
                self.add(
                    "plain.bmp",
                    build::bmp(width, height, depth as u32, compression, &table, &rows.concat()),
                    pixels.clone(),
                );
                rows.reverse();
            }
        }
    }

    fn pcx(&mut self) {
        for (bits, planes) in [(1, 1), (2, 1), (4, 1), (8, 1), (1, 2), (1, 3), (1, 4), (8, 3), (8, 4)] {
            let step = usize::div_ceil(bits * planes, 8);
            let (data, palette, pixels) = match step {
                1 => self.indexed(bits * planes),
                _ => (self.data(step, 8), Vec::new(), by_masks(&self.data(step, 8), step, sample_masks(step, 8))),
            };
            let sample = |pixel: &[u8], plane: usize| if bits == 1 { pixel[0] >> plane & 1 } else { pixel[plane] };
            let plane =
                |plane| self.rows(&data.chunks(step).map(|pixel| sample(pixel, plane)).collect::<Vec<_>>(), bits, 2);
            let rows: Vec<_> = (0..planes).map(plane).collect();
            let lines: Vec<_> =
                (0..self.size[1]).flat_map(|y| rows.iter().map(move |plane| plane[y].clone())).collect();
            self.add("a.pcx", build::pcx(self.size, bits as u8, planes as u8, palette.as_flattened(), &lines), pixels);
        }
    }

    fn png_and_gif(&mut self) {
        for (color_type, count, depths) in
            [(0, 1, &[1, 2, 4, 8, 16][..]), (4, 2, &[8, 16]), (2, 3, &[8, 16]), (6, 4, &[8, 16])]
        {
            for &bits in depths {
                let step = usize::div_ceil(count * bits, 8);
                let data = self.data(step, bits);
                let mut pixels = by_masks(&data, step, sample_masks(count, bits));
                let big_endian: Vec<_> =
                    data.chunks(bits.div_ceil(8)).flat_map(|bytes| bytes.iter().rev()).copied().collect();
                let rows = self.rows(&big_endian, bits, 1).concat();
                self.add("a.png", build::png(self.size, bits as u8, color_type, &[], &rows), pixels.clone());
                if count % 2 == 1 {
                    // The first pixel's colour is the transparent one.
                    let key = (*b"tRNS", (((1_u32 << bits) - 1) as u16).to_be_bytes().repeat(count));
                    let holes = pixels.iter_mut().zip(data.chunks(step)).filter(|(_, bytes)| **bytes == data[..step]);
                    holes.for_each(|(pixel, _)| pixel[3] = 0);
                    self.add("a.png", build::png(self.size, bits as u8, color_type, &[key], &rows), pixels);
                }
            }
        }
        for bits in 1..=8 {
            let (indices, palette, mut pixels) = self.indexed(bits);
            pixels.iter_mut().zip(&indices).filter(|(_, index)| **index == 1).for_each(|(pixel, _)| pixel[3] = 0);
            let frame =
                gif::Frame::from_indexed_pixels(self.size[0] as u16, self.size[1] as u16, &indices[..], Some(1));
            self.add("a.gif", build::gif(self.size, palette.as_flattened(), &[frame]), pixels.clone());
            if bits.is_power_of_two() {
                let chunks = [(*b"PLTE", palette.concat()), (*b"tRNS", vec![255, 0])];
                self.add(
                    "a.png",
                    build::png(self.size, bits as u8, 3, &chunks, &self.rows(&indices, bits, 1).concat()),
                    pixels,
                );
            }
        }
    }

    fn tiff(&mut self) {
        let layouts =
            [(0, 1, 1), (0, 1, 8), (1, 1, 1), (1, 1, 4), (1, 1, 8), (1, 1, 16), (1, 2, 8), (3, 1, 4), (3, 1, 8)];
        let colored = [(2, 3, 8), (2, 4, 8), (2, 3, 16), (2, 4, 16)];
        for (meaning, count, bits) in layouts.into_iter().chain(colored) {
            for compression in [1, 5, 8, 32773] {
                let step = usize::div_ceil(count * bits, 8);
                let (data, mut tags) =
                    (self.data(step, bits), build::tiff_tags(meaning, &vec![bits as u16; count], compression));
                let mut pixels = by_masks(&data, step, sample_masks(count, bits));
                if meaning == 0 {
                    pixels.iter_mut().for_each(|pixel| *pixel = [!pixel[0], !pixel[1], !pixel[2], 255]);
                } else if meaning == 3 {
                    let palette;
                    (_, palette, pixels) = self.indexed(bits);
                    let levels =
                        (0..3).flat_map(|channel| palette.iter().map(move |color| u16::from(color[channel]) * 257));
                    tags.push((Tag::ColorMap, levels.collect()));
                }
                self.add("a.tif", build::tiff(&[(self.size, tags, &self.rows(&data, bits, 1).concat())]), pixels);
            }
        }
    }

    fn webp(&mut self) {
        for (step, color) in [(3, image::ExtendedColorType::Rgb8), (4, image::ExtendedColorType::Rgba8)] {
            let (data, mut file) = (self.data(step, 8), Vec::new());
            let encoder = image::codecs::webp::WebPEncoder::new_lossless(&mut file);
            encoder.encode(&data, self.size[0] as u32, self.size[1] as u32, color).unwrap();
            self.add("a.webp", file, by_masks(&data, step, sample_masks(step, 8)));
        }
    }

    fn dds(&mut self) {
        let masked: [(u32, u32, [u32; 4]); 18] = [
            (0x40, 24, [0xff_0000, 0xff00, 0xff, 0]),
            (0x41, 32, [0xff_0000, 0xff00, 0xff, 0xff00_0000]),
            (0x40, 32, [0xff_0000, 0xff00, 0xff, 0]),
            (0x41, 32, [0xff, 0xff00, 0xff_0000, 0xff00_0000]),
            (0x40, 32, [0xff, 0xff00, 0xff_0000, 0]),
            (0x40, 16, [0xf800, 0x7e0, 0x1f, 0]),
            (0x40, 16, [0x7c00, 0x3e0, 0x1f, 0]),
            (0x41, 16, [0x7c00, 0x3e0, 0x1f, 0x8000]),
            (0x41, 16, [0xf00, 0xf0, 0xf, 0xf000]),
            (0x40, 16, [0xf00, 0xf0, 0xf, 0]),
            (0x40, 8, [0xe0, 0x1c, 3, 0]),
            (0x41, 16, [0xe0, 0x1c, 3, 0xff00]),
            (0x41, 32, [0x3ff, 0xf_fc00, 0x3ff0_0000, 0xc000_0000]),
            (0x2, 8, [0, 0, 0, 0xff]),
            (0x2_0000, 8, [0xff, 0, 0, 0]),
            (0x2_0000, 16, [0xffff, 0, 0, 0]),
            (0x2_0001, 16, [0xff, 0, 0, 0xff00]),
            (0x2_0001, 8, [0xf, 0, 0, 0xf0]),
        ];
        for (flags, bits, masks @ [red, green, blue, alpha]) in masked {
            let data = self.data(bits as usize / 8, 8);
            let pixels = by_masks(&data, bits as usize / 8, masks.map(u64::from));
            self.add("a.dds", build::dds(self.size, [flags, 0, bits, red, green, blue, alpha], &data), pixels);
        }
        let (indices, palette, pixels) = self.indexed(8);
        let palette = super::opaque(&palette).concat();
        self.add("a.dds", build::dds(self.size, [0x20, 0, 8, 0, 0, 0, 0], &[&palette[..], &indices].concat()), pixels);
        self.add(
            "a.dds",
            build::dds(self.size, [0x21, 0, 16, 0, 0, 0, 0xff00], &[palette, self.data(2, 8)].concat()),
            Vec::new(),
        );
        // By `D3DFORMAT`: the bump maps, the floats and the rest, with the bytes of a texel.
        let steps =
            [(34, 4), (35, 4), (36, 8), (60, 2), (61, 2), (62, 4), (63, 4), (64, 4), (67, 4), (110, 8), (117, 2)];
        for (code, step) in steps.into_iter().chain([(111, 2), (112, 4), (113, 8), (114, 4), (115, 8), (116, 16)]) {
            self.add("a.dds", build::dds(self.size, numbered(code), &self.data(step, 8)), Vec::new());
        }
        let [width, height] = self.size;
        let blocks = width.div_ceil(4) * height.div_ceil(4);
        let wide = [b"DXT2", b"DXT3", b"DXT4", b"DXT5", b"ATI2"].map(|code| (code, 16 * blocks));
        let pairs = [b"UYVY", b"YUY2", b"RGBG", b"GRGB"].map(|code| (code, width.div_ceil(2) * 4 * height));
        for (code, length) in [(b"DXT1", 8 * blocks), (b"ATI1", 8 * blocks)].into_iter().chain(wide).chain(pairs) {
            self.add("a.dds", build::dds(self.size, lettered(code), &self.noise[..length]), Vec::new());
        }
    }
}

/// What must not change: all of a file but its compressed pixels, and what can be had of those as they are stored.
fn layout(name: &str, file: &[u8]) -> Vec<u8> {
    let number = |at: usize| usize::from(u16::from_le_bytes([file[at], file[at + 1]]));
    match name.split_once('-').unwrap().1 {
        "packed.tga" => file[..18 + number(5) * usize::from(file[7].div_ceil(8))].into(),
        "packed.bmp" => [&file[10..34], &file[38..number(10)]].concat(),

        "a.png" => format!("{:?}", (build::png_chunks(file), build::png_samples(file))).into(),
        "a.gif" => format!("{:?}", build::gif_parts(file)).into(),
        "a.webp" => vec![u8::from(image::load_from_memory(file).unwrap().color().has_alpha())],
        "a.tif" => {
            let mut decoder = tiff::decoder::Decoder::new(Cursor::new(file)).unwrap();
            let tags = [Tag::PhotometricInterpretation, Tag::BitsPerSample, Tag::Compression, Tag::ColorMap];
            let tags = tags.map(|tag| decoder.find_tag_unsigned_vec::<u16>(tag).unwrap());
            format!("{:?}", (tags, decoder.read_image().ok())).into()
        }
        // The flags and the pitch are filled in.
        "a.dds" => [&file[12..20], &file[24..]].concat(),
        _ => file.into(),
    }
}

/// Puts a file of each layout through the effect, in the folder `art`.
fn round_trip(size: Size, seed: u64) -> (Sandbox, Vec<Made>) {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
    let noise = &(0..8000).map(|_| random.random()).collect::<Vec<u8>>();
    let (sandbox, mut maker) = (Sandbox::new(), Maker { size, noise, files: Vec::new() });
    for make in [Maker::tga, Maker::bmp, Maker::pcx, Maker::png_and_gif, Maker::tiff, Maker::webp, Maker::dds] {
        make(&mut maker);
    }
    maker.files.iter().for_each(|made| sandbox.write(&format!("art/{}", made.name), &made.file));
    sandbox.run("apply same.fx art --in-place").succeeds();
    (sandbox, maker.files)
}

/// Smooth in each channel, with alpha from 0 to 255.
fn slopes([width, height]: Size, noise: &[u8]) -> image::RgbaImage {
    image::RgbaImage::from_fn(width as u32, height as u32, |x, y| {
        let slope = |at: usize| {
            (u32::from(noise[at] / 2) + x * u32::from(noise[at + 1] % 4) + y * u32::from(noise[at + 2] % 4)) as u8
        };
        [slope(0), slope(3), slope(6), (x * 255 / width as u32) as u8].into()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        max_shrink_iters: 0,
        rng_seed: RngSeed::Fixed(12),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_layout_comes_back_with_its_pixels(size in [1..20_usize, 1..20], seed in any::<u64>()) {
        let (sandbox, files) = round_trip(size, seed);
        for Made { name, file, pixels: expected } in files {
            let result = sandbox.read(&format!("art/{name}"));
            assert!(expected.is_empty() || pixels(&file) == expected, "{name} is misread");
            assert_eq!(layout(&name, &result), layout(&name, &file), "{name}");
            assert_eq!(pixels(&result), pixels(&file), "{name}");
        }
    }

    /// The ends of a block are within 4 levels of any colour, and its channels stray from a line by up to 3 levels a
    /// texel here. DXT3's alpha has steps of 17.
    #[test]
    fn compressing_a_smooth_image_errs_by_at_most_ten_levels(size in [8..20_usize, 1..20], noise in any::<[u8; 9]>()) {
        let (sandbox, picture) = (Sandbox::new(), slopes(size, &noise));
        picture.save(sandbox.path("in.png")).unwrap();
        for name in ["dxt1", "dxt3", "dxt5", "bc7"] {
            sandbox.run(&format!("apply same.fx in.png -o out.dds --dds-format {name}")).exits(0, "");
            for (found, &image::Rgba(mut wanted)) in pixels(&sandbox.read("out.dds")).into_iter().zip(picture.pixels()) {
                if name == "dxt1" {
                    wanted = if wanted[3] < 128 { CLEAR } else { [wanted[0], wanted[1], wanted[2], 255] };
                }
                assert!(found.iter().zip(wanted).all(|(a, b)| a.abs_diff(b) <= 10), "{name}: {found:?}, not {wanted:?}");
            }
        }
    }
}

#[test]
#[ignore = "needs ImageMagick"]
fn imagemagick_sees_each_result_as_it_saw_the_input() {
    let (sandbox, files) = round_trip([13, 6], 1);
    let see = |name: &str| {
        let output =
            Command::new("convert").arg(sandbox.path(name)).args(["-auto-orient", "-depth", "8", "rgba:-"]).output();
        Some(output.unwrap()).filter(|output| output.status.success()).map(|output| output.stdout)
    };
    let mut seen = 0;
    for Made { name, file, .. } in &files {
        sandbox.write(name, file);
        if let Some(before) = see(name) {
            assert_eq!(see(&format!("art/{name}")), Some(before), "{name}");
            seen += 1;
        }
    }
    println!("ImageMagick reads {seen} of {} layouts", files.len());
    assert!(seen > files.len() / 2);
}
