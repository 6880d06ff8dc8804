//! Makes small files by their formats' specifications, around bytes that a test gives.

use std::io::Cursor;

use tiff::encoder::compression::{CompressionAlgorithm, Deflate, Lzw, Packbits, Uncompressed};
use tiff::tags::Tag;

pub type Size = [usize; 2];

pub fn shorts(numbers: &[usize]) -> Vec<u8> {
    numbers.iter().flat_map(|&number| (number as u16).to_le_bytes()).collect()
}

pub fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

/// Numbers of `bits` bits, from each byte's top bit down.
pub fn packed(numbers: &[u8], bits: usize) -> Vec<u8> {
    numbers.chunks(8 / bits).map(|group| group.iter().zip(1..).map(|(n, at)| n << (8 - at * bits)).sum()).collect()
}

/// `map` is the bits of a palette's entry, and its entries.
pub fn tga(kind: u8, [width, height]: Size, depth: u8, descriptor: u8, map: (u8, &[u8]), data: &[u8]) -> Vec<u8> {
    let entries = map.1.len().checked_div(usize::from(map.0.div_ceil(8))).unwrap_or(0);
    let start = [0, u8::from(entries > 0), kind];
    [&start[..], &shorts(&[0, entries]), &[map.0], &shorts(&[0, 0, width, height]), &[depth, descriptor], map.1, data]
        .concat()
}

/// With the header of 40 bytes. `table` is the masks or the palette, and a negative height is from the top.
pub fn bmp(width: usize, height: i32, depth: u32, compression: u32, table: &[u8], data: &[u8]) -> Vec<u8> {
    let (start, length) = (54 + table.len() as u32, data.len() as u32);
    let colors = if depth <= 8 { table.len() as u32 / 4 } else { 0 };
    let info = [40, width as u32, height as u32, 1 | depth << 16, compression, length, 2835, 2835, colors, 0];
    [b"BM", &words(&[start + length, 0, start])[..], &words(&info), table, data].concat()
}

/// Each of `lines` is one plane of one row. A `palette` of 256 colours goes at the end, and a shorter one in the header.
pub fn pcx([width, height]: Size, bits: u8, planes: u8, palette: &[u8], lines: &[Vec<u8>]) -> Vec<u8> {
    let mut file = [&[10, 5, 1, bits][..], &shorts(&[0, 0, width - 1, height - 1, 72, 72])].concat();
    file.extend(palette.iter().filter(|_| palette.len() <= 48));
    file.resize(65, 0);
    file.extend([&[planes][..], &shorts(&[lines[0].len(), 1]), &[0; 58]].concat());
    for run in lines.iter().flat_map(|line| line.chunk_by(u8::eq)).flat_map(|run| run.chunks(63)) {
        file.extend((run.len() > 1 || run[0] >= 0xc0).then_some(0xc0 + run.len() as u8).into_iter().chain([run[0]]));
    }
    if palette.len() > 48 {
        file.extend([&[12], palette].concat());
    }
    file
}

pub type Chunk = ([u8; 4], Vec<u8>);

pub fn png_of_chunks(chunks: &[Chunk]) -> Vec<u8> {
    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    for (name, content) in chunks.iter().chain(&[(*b"IEND", Vec::new())]) {
        let named = [name, &content[..]].concat();
        file.extend(
            [&(content.len() as u32).to_be_bytes(), &named[..], &crc32fast::hash(&named).to_be_bytes()].concat(),
        );
    }
    file
}

pub fn png_header([width, height]: Size, bits: u8, color_type: u8) -> Chunk {
    (
        *b"IHDR",
        [&(width as u32).to_be_bytes()[..], &(height as u32).to_be_bytes(), &[bits, color_type, 0, 0, 0]].concat(),
    )
}

/// Rows with no filter, in zlib's wrapping.
pub fn png_data(data: &[u8], height: usize) -> Vec<u8> {
    let rows: Vec<_> = data.chunks(data.len() / height).flat_map(|row| [&[0], row].concat()).collect();
    let mut out = Vec::new();
    Deflate::default().write_to(&mut out, &rows).unwrap();
    out
}

pub fn png(size: Size, bits: u8, color_type: u8, chunks: &[Chunk], data: &[u8]) -> Vec<u8> {
    png_of_chunks(&[&[png_header(size, bits, color_type)], chunks, &[(*b"IDAT", png_data(data, size[1]))]].concat())
}

/// All but the pixels and the end.
pub fn png_chunks(file: &[u8]) -> Vec<Chunk> {
    let (mut rest, mut chunks) = (&file[8..], Vec::new());
    while let Some((length, after)) = rest.split_first_chunk() {
        let length = u32::from_be_bytes(*length) as usize;
        chunks.push((after[..4].try_into().unwrap(), after[4..][..length].to_vec()));
        rest = &after[length + 8..];
    }
    chunks.retain(|(name, _): &Chunk| ![b"IDAT", b"fdAT", b"IEND"].contains(&name));
    chunks
}

/// The bytes of its first picture, as they are stored.
pub fn png_samples(file: &[u8]) -> Vec<u8> {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().unwrap();
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut samples).unwrap();
    samples
}

pub fn gif([width, height]: Size, palette: &[u8], frames: &[gif::Frame<'_>]) -> Vec<u8> {
    let mut encoder = gif::Encoder::new(Vec::new(), width as u16, height as u16, palette).unwrap();
    frames.iter().for_each(|frame| encoder.write_frame(frame).unwrap());
    encoder.into_inner().unwrap()
}

/// A frame's indices, and the transparent one.
type GifFrame = (Vec<u8>, Option<u8>);

/// Its palette and its frames.
pub fn gif_parts(file: &[u8]) -> (Vec<u8>, Vec<GifFrame>) {
    let decoder = gif::Decoder::new(file).unwrap();
    let palette = decoder.global_palette().unwrap().to_vec();
    (palette, decoder.into_iter().map(Result::unwrap).map(|frame| (frame.buffer.into(), frame.transparent)).collect())
}

/// A page's size, its tags of 16-bit numbers, and its rows.
pub type Page<'a> = (Size, Vec<(Tag, Vec<u16>)>, &'a [u8]);

pub fn tiff_tags(meaning: u16, bits: &[u16], compression: u16) -> Vec<(Tag, Vec<u16>)> {
    let mut tags = vec![
        (Tag::PhotometricInterpretation, vec![meaning]),
        (Tag::BitsPerSample, bits.into()),
        (Tag::Compression, vec![compression]),
        (Tag::SamplesPerPixel, vec![bits.len() as u16]),
    ];
    tags.extend((meaning < 3 && bits.len().is_multiple_of(2)).then(|| (Tag::ExtraSamples, vec![2])));
    tags
}

pub fn tiff(pages: &[Page<'_>]) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut file).unwrap();
    for ([width, height], tags, data) in pages {
        let mut strip = Vec::new();
        match tags.iter().find(|(tag, _)| *tag == Tag::Compression).unwrap().1[0] {
            5 => Lzw.write_to(&mut strip, data),
            8 => Deflate::default().write_to(&mut strip, data),
            32773 => Packbits.write_to(&mut strip, data),
            _ => Uncompressed.write_to(&mut strip, data),
        }
        .unwrap();
        let mut directory = encoder.image_directory().unwrap();
        let start = directory.write_data(&strip[..]).unwrap() as usize;
        let numbers = [
            (Tag::ImageWidth, *width),
            (Tag::ImageLength, *height),
            (Tag::RowsPerStrip, *height),
            (Tag::StripOffsets, start),
            (Tag::StripByteCounts, strip.len()),
        ];
        numbers.into_iter().for_each(|(tag, number)| directory.write_tag(tag, number as u32).unwrap());
        tags.iter().for_each(|(tag, numbers)| directory.write_tag(*tag, &numbers[..]).unwrap());
        directory.finish().unwrap();
    }
    file.into_inner()
}

/// Its flags, four-character code, bit count and masks.
pub type PixelFormat = [u32; 7];

pub const ARGB: PixelFormat = [0x41, 0, 32, 0xff_0000, 0xff00, 0xff, 0xff00_0000];
pub const CUBE: u32 = 0xfe00;
pub const VOLUME: u32 = 0x20_0000;

pub fn numbered(code: u32) -> PixelFormat {
    [4, code, 0, 0, 0, 0, 0]
}

pub fn lettered(code: &[u8; 4]) -> PixelFormat {
    numbered(u32::from_le_bytes(*code))
}

pub fn dds(size: Size, format: PixelFormat, data: &[u8]) -> Vec<u8> {
    layered_dds([size[0], size[1], 0], 0, 0, format, data)
}

/// `shape` is 0, [`CUBE`] or [`VOLUME`].
pub fn layered_dds(size: [usize; 3], levels: u32, shape: u32, format: PixelFormat, data: &[u8]) -> Vec<u8> {
    let [width, height, depth] = size.map(|side| side as u32);
    let flags = 0x1007 | u32::from(levels > 1) << 17 | u32::from(depth > 0) << 23;
    let caps = 0x1000 | u32::from(levels > 1) << 22 | u32::from(levels > 1 || shape != 0) << 3;
    let header =
        [&[124, flags, height, width, 0, depth, levels][..], &[0; 11], &[32], &format, &[caps, shape, 0, 0, 0]];
    [b"DDS ", &words(&header.concat())[..], data].concat()
}
