//! TIFF, by the `tiff` crate.

use std::borrow::Cow;
use std::io::{self, Cursor};

use image::metadata::Orientation;
use tiff::decoder::ifd::Value;
use tiff::decoder::{Decoder, Limits};
use tiff::encoder::compression::{CompressionAlgorithm, Deflate, Lzw, Packbits, Uncompressed};
use tiff::encoder::{Rational, TiffEncoder};
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

use super::bytes::{cut_short, swap_bytes};
use super::file::{self, Contents, Request, unusable};
use super::raster::{Coding, Number, Packing, Palette, Raster, Sheet, is_opaque};
use super::task::{Abilities, Task, encoding_failure};
use super::{ImageFormat, Outcome};
use crate::source::{Diagnostic, Fault, limits};

const ABILITIES: Abilities = Abilities {
    index_depths: &[4, 8],
    has_palette_alpha: false,
    marks_key: false,
    packings: &[
        Packing::GREY,
        Packing::named("A8L8"),
        Packing::RGB,
        Packing::RGBA,
        Packing::named("L16"),
        Packing::named("B16G16R16"),
        Packing::RGBA_16,
        Packing::named("B32G32R32F"),
        Packing::RGBA_FLOAT,
    ],
};

/// What samples mean.
const WHITE_IS_ZERO: u16 = 0;
const BLACK_IS_ZERO: u16 = 1;
const RGB: u16 = 2;
const PALETTE: u16 = 3;
const CMYK: u16 = 5;
const Y_CB_CR: u16 = 6;

/// Kinds of compression.
const PLAIN: u16 = 1;
const LZW: u16 = 5;
const DEFLATE: u16 = 8;
const PACK_BITS: u16 = 32773;
const OLD_DEFLATE: u16 = 32946;

/// Kinds of sample.
const UNSIGNED: u16 = 1;
const FLOAT: u16 = 3;
const PREMULTIPLIED: u16 = 1;
const STRAIGHT: u16 = 2;

/// Strips of about this many bytes let a reader work in little memory.
const STRIP: usize = 1 << 16;

type Reader<'a> = Decoder<Cursor<&'a [u8]>>;

pub(super) struct Layout {
    meaning: u16,
    compression: u16,
    /// Across and down, and their unit.
    resolution: Option<([(u32, u32); 2], u16)>,
    /// Whether there are pages that could not be read with the first.
    has_unlike_pages: bool,
}

impl Layout {
    /// What is lost if the pages that were read stand for the file.
    pub fn loss(&self) -> Option<&'static str> {
        self.has_unlike_pages.then_some("the TIFF's pages differ in size or layout, so only the first is read")
    }
}

fn failure(error: TiffError) -> Diagnostic {
    match error {
        TiffError::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof => cut_short(),
        other => unusable(ImageFormat::Tiff, other),
    }
}

fn open(bytes: &[u8]) -> Outcome<Reader<'_>> {
    let mut room = Limits::default();
    room.intermediate_buffer_size = limits::IMAGE_FILE_SIZE.most;
    Ok(Decoder::new(Cursor::new(bytes)).map_err(failure)?.with_limits(room))
}

/// A tag's first number.
fn number(reader: &mut Reader<'_>, tag: Tag) -> Option<u16> {
    reader.find_tag_unsigned_vec(tag).ok()??.first().copied()
}

pub(super) fn read(bytes: &[u8], request: &mut Request<'_>) -> Outcome<Contents> {
    let (pages, bytes) = survey(bytes, request.wants_all)?;
    let mut reader = open(&bytes)?;
    let mut fraction = |tag| if let Ok(Value::Rational(n, d)) = reader.get_tag(tag) { Some((n, d)) } else { None };
    let resolution = fraction(Tag::XResolution).zip(fraction(Tag::YResolution)).map(<[_; 2]>::from);
    let mut layout = Layout {
        meaning: pages[0].1,
        compression: number(&mut reader, Tag::Compression).unwrap_or(PLAIN),
        resolution: resolution.zip(Some(number(&mut reader, Tag::ResolutionUnit).unwrap_or(2))),
        has_unlike_pages: false,
    };
    let mut raster = read_page(&mut reader, layout.meaning, 1, request)?;
    let (size, length) = (raster.size, raster.data.len());
    for &(index, meaning) in &pages[1..] {
        reader.seek_to_image(index).map_err(failure)?;
        let page = read_page(&mut reader, meaning, raster.size[2] + 1, request)?;
        if page.size != size || page.coding != raster.coding {
            (raster.size, layout.has_unlike_pages) = (size, true);
            raster.data.truncate(length);
            break;
        }
        raster.size[2] += 1;
        raster.data.extend(page.data);
    }
    Ok(Contents::still(raster, file::Layout::Tiff(layout)))
}

/// The index of each page that is no thumbnail, with what its samples mean.
type Pages = Vec<(usize, u16)>;

/// The crate refuses palettes, so in the bytes that this gives back their indices are declared to be greys.
fn survey(bytes: &[u8], wants_all: bool) -> Outcome<(Pages, Cow<'_, [u8]>)> {
    let (mut reader, mut pages, mut patched) = (open(bytes)?, Vec::new(), Cow::from(bytes));
    for index in 0..limits::IMAGE_FACES.most {
        let meaning = number(&mut reader, Tag::PhotometricInterpretation).unwrap_or(BLACK_IS_ZERO);
        if let Some(directory) = reader.ifd_pointer().filter(|_| meaning == PALETTE) {
            declare_grey(patched.to_mut(), directory.0 as usize);
        }
        if index == 0 || number(&mut reader, Tag::NewSubfileType).unwrap_or(0) & 1 == 0 {
            pages.push((index, meaning));
        }
        if !wants_all || !reader.more_images() {
            return Ok((pages, patched));
        }
        reader.next_image().map_err(failure)?;
    }
    Err(Fault::past_limit(None, "the TIFF", limits::IMAGE_FACES).into())
}

fn declare_grey(file: &mut [u8], directory: usize) {
    let (is_big_endian, is_wide) = (file[0] == b'M', file[2..4].contains(&43));
    let (count_length, entry_length, value_length) = if is_wide { (8, 20, 8) } else { (2, 12, 4) };
    let tag = Tag::PhotometricInterpretation.to_u16();
    let tag = if is_big_endian { tag.to_be_bytes() } else { tag.to_le_bytes() };
    let mut entries = file.get_mut(directory + count_length..).unwrap_or_default().chunks_exact_mut(entry_length);
    if let Some(entry) = entries.find(|entry| entry[..2] == tag) {
        let value = entry[entry_length - value_length..].iter_mut();
        value.filter(|byte| **byte == PALETTE as u8).for_each(|byte| *byte = BLACK_IS_ZERO as u8);
    }
}

/// `count` is the number of pages with this one.
fn read_page(reader: &mut Reader<'_>, meaning: u16, count: usize, request: &mut Request<'_>) -> Outcome<Raster> {
    let (width, height) = reader.dimensions().map_err(failure)?;
    let (size, color) = ([width as usize, height as usize, 1], reader.colortype().map_err(failure)?);
    let (samples, bits) = (usize::from(color.num_samples()), u32::from(color.bit_depth()));
    let unread = || unusable(ImageFormat::Tiff, format!("madfx does not read its {samples} samples of {bits} bits"));
    let kind = match (number(reader, Tag::SampleFormat).unwrap_or(UNSIGNED), bits, samples) {
        (UNSIGNED, 1 | 2 | 4, 1) | (UNSIGNED, 8 | 16 | 32, 1..=4) => Number::Unsigned,
        (FLOAT, 16 | 32, 1..=4) => Number::Float,
        _ => return Err(unread()),
    };
    if number(reader, Tag::FillOrder) == Some(2) {
        return Err(unusable(ImageFormat::Tiff, "madfx does not read bytes whose bits are reversed"));
    }
    let packing = Packing::of_samples(samples, bits, kind);
    request.admit([size[0], size[1], count], packing.step())?;
    let mut raster = read_samples(reader, size, packing)?;
    let convert = |raster: &Raster, samples, texel: fn([f32; 4]) -> [f32; 4]| {
        Raster::of_floats(size, Packing::of_samples(samples, bits, kind), raster.texels().map(texel))
    };
    raster = match (meaning, samples) {
        (PALETTE, 1) if bits <= 8 => Raster::new(size, Coding::Indexed(palette(reader, bits as usize)?), raster.data),
        (CMYK, 4) => convert(&raster, 3, |[c, m, y, black]| [c, m, y, 0.0].map(|ink| (1.0 - ink) * (1.0 - black))),
        (Y_CB_CR, 3) => convert(&raster, 3, |[luma, blue, red, _]| {
            let [blue, red] = [blue, red].map(|difference| difference - 128.0 / 255.0);
            [luma + 1.402 * red, luma - 0.344_136 * blue - 0.714_136 * red, luma + 1.772 * blue, 1.0]
        }),
        (..=RGB, 2 | 4) if number(reader, Tag::ExtraSamples) == Some(PREMULTIPLIED) => {
            convert(&raster, samples, |[r, g, b, a]| if a > 0.0 { [r / a, g / a, b / a, a] } else { [r, g, b, a] })
        }
        (..=RGB, _) => raster,
        _ => return Err(unread()),
    };
    let orientation = number(reader, Tag::Orientation).and_then(|tag| Orientation::from_exif(tag.try_into().ok()?));
    raster.turn(orientation.unwrap_or(Orientation::NoTransforms));
    Ok(raster)
}

fn read_samples(reader: &mut Reader<'_>, size: [usize; 3], packing: Packing) -> Outcome<Raster> {
    let (coding, sample) = (Coding::Packed(packing), packing.fields[0].bits.div_ceil(8) as usize);
    let (row, step) = (coding.row_length(size[0]), coding.step());
    let is_planar = reader.image_buffer_layout().map_err(failure)?.planes > 1;
    let mut data = vec![0; row * size[1]];
    reader.read_image_bytes(&mut data).map_err(failure)?;
    if cfg!(target_endian = "big") {
        swap_bytes(&mut data, sample);
    }
    if is_planar && step > sample {
        let planes = data.clone();
        for (plane, place) in planes.chunks(size[0] * size[1] * sample).zip((0..).step_by(sample)) {
            let pixels = data.chunks_mut(step).zip(plane.chunks(sample));
            pixels.for_each(|(pixel, bytes)| pixel[place..][..sample].copy_from_slice(bytes));
        }
    }
    Ok(Raster::of_rows(size, coding, data.chunks(row)))
}

/// The file has all reds, then all greens, then all blues, in 16 bits.
fn palette(reader: &mut Reader<'_>, depth: usize) -> Outcome<Palette> {
    let levels = reader.get_tag_u16_vec(Tag::ColorMap).map_err(failure)?;
    // Some writers put bytes there.
    let shift = if levels.iter().all(|&level| level < 256) { 0 } else { 8 };
    let count = levels.len() / 3;
    let color = |index| [0, 1, 2].map(|channel| (levels[channel * count + index] >> shift) as u8);
    Ok(Palette::of_rgb(&(0..count).flat_map(color).collect::<Vec<_>>(), depth))
}

pub(super) fn write(file: &mut Vec<u8>, sheet: Sheet, task: &mut Task<'_>) -> Outcome<()> {
    let fresh = Layout { meaning: RGB, compression: LZW, resolution: None, has_unlike_pages: false };
    let layout = if let file::Layout::Tiff(layout) = task.layout() { layout } else { &fresh };
    if let Some(loss) = layout.loss() {
        return Err(Diagnostic::error(format!("{loss}; write another format, so that the others are not lost")));
    }
    let mut compression = layout.compression;
    if !matches!(compression, PLAIN | LZW | DEFLATE | OLD_DEFLATE | PACK_BITS) {
        task.warn("madfx does not write the TIFF's compression, so that becomes LZW".into());
        compression = LZW;
    }
    if layout.meaning == CMYK {
        task.warn("madfx does not write CMYK, so the TIFF becomes RGB".into());
    }
    let raster = task.fit(sheet, &ABILITIES).unwrap_or_else(|sheet| {
        let packing = if is_opaque(sheet.pixels()) { Packing::RGB } else { Packing::RGBA };
        sheet.pack(packing)
    });
    write_pages(file, raster, &Layout { compression, ..*layout }).map_err(encoding_failure)
}

fn write_pages(file: &mut Vec<u8>, mut raster: Raster, layout: &Layout) -> TiffResult<()> {
    let ([width, height, _], coding) = (raster.size, &raster.coding);
    let field = coding.packing().map(|packing| packing.fields[0]);
    let bits = field.map_or(coding.depth(), |field| field.bits as usize);
    let (samples, is_float) = (coding.depth() / bits, field.is_some_and(|field| field.number == Number::Float));
    let meaning = match samples {
        _ if field.is_none() => PALETTE,
        1 if layout.meaning == WHITE_IS_ZERO && !is_float => WHITE_IS_ZERO,
        1 | 2 => BLACK_IS_ZERO,
        _ => RGB,
    };
    if meaning == WHITE_IS_ZERO {
        raster.data.iter_mut().for_each(|byte| *byte ^= u8::MAX >> (8 - bits.min(8)));
    }
    let mut rows = raster.joined_rows();

    if cfg!(target_endian = "big") {
        swap_bytes(rows.to_mut(), bits / 8);
    }
    let row = coding.row_length(width);
    let strip_rows = (STRIP / row).clamp(1, height);
    let mut encoder = TiffEncoder::new(Cursor::new(file))?;
    for page in rows.chunks(row * height) {
        let (mut directory, mut starts, mut lengths) = (encoder.image_directory()?, Vec::new(), Vec::new());
        for strip in page.chunks(row * strip_rows) {
            let strip = compress(strip, row, layout.compression)?;
            starts.push(directory.write_data(&strip[..])? as u32);
            lengths.push(strip.len() as u32);
        }
        directory.write_tag(Tag::ImageWidth, width as u32)?;
        directory.write_tag(Tag::ImageLength, height as u32)?;
        directory.write_tag(Tag::BitsPerSample, &vec![bits as u16; samples][..])?;
        directory.write_tag(Tag::Compression, layout.compression)?;
        directory.write_tag(Tag::PhotometricInterpretation, meaning)?;
        directory.write_tag(Tag::StripOffsets, &starts[..])?;
        directory.write_tag(Tag::SamplesPerPixel, samples as u16)?;
        directory.write_tag(Tag::RowsPerStrip, strip_rows as u32)?;
        directory.write_tag(Tag::StripByteCounts, &lengths[..])?;
        directory.write_tag(Tag::SampleFormat, &vec![if is_float { FLOAT } else { UNSIGNED }; samples][..])?;
        if samples.is_multiple_of(2) {
            directory.write_tag(Tag::ExtraSamples, STRAIGHT)?;
        }
        if let Some(([across, down], unit)) = layout.resolution {
            directory.write_tag(Tag::XResolution, Rational { n: across.0, d: across.1 })?;
            directory.write_tag(Tag::YResolution, Rational { n: down.0, d: down.1 })?;
            directory.write_tag(Tag::ResolutionUnit, unit)?;
        }
        if let Some(palette) = coding.palette() {
            let level = |channel: usize, at: usize| palette.colors.get(at).map_or(0, |c| u16::from(c[channel]) * 257);
            let levels: Vec<_> = (0..3 << bits).map(|at| level(at >> bits, at % (1 << bits))).collect();
            directory.write_tag(Tag::ColorMap, &levels[..])?;
        }
        directory.finish()?;
    }
    Ok(())
}

fn compress(strip: &[u8], row: usize, compression: u16) -> io::Result<Vec<u8>> {
    let mut out = Vec::new();
    match compression {
        LZW => Lzw.write_to(&mut out, strip),
        DEFLATE | OLD_DEFLATE => Deflate::default().write_to(&mut out, strip),
        PACK_BITS => strip.chunks(row).try_fold(0, |_, row| Packbits.write_to(&mut out, row)),
        _ => Uncompressed.write_to(&mut out, strip),
    }?;
    Ok(out)
}
