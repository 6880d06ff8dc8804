//! PNG and APNG. The `png` crate packs and unpacks the pixels, and the chunks around them are handled here.

use std::io::Cursor;
use std::num::NonZeroU32;
use std::time::Duration;

use image::metadata::Orientation;
use png::{BitDepth, BlendOp, ColorType, DecodingError, DeflateCompression, DisposeOp, Filter};
use rayon::prelude::*;

use super::bytes::{cut_short, swap_bytes};
use super::file::{self, Contents, Request, unusable};
use super::raster::{Canvas, Coding, Disposal, Number, Packing, Palette, Patch, Raster, Sheet, is_opaque};
use super::task::{Abilities, Task, encoding_failure, indexed};
use super::{ImageFormat, Outcome};
use crate::source::Diagnostic;

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

const ABILITIES: Abilities = Abilities {
    index_depths: &[1, 2, 4, 8],
    has_palette_alpha: true,
    marks_key: true,
    packings: &[
        Packing::GREY,
        Packing::named("A8L8"),
        Packing::RGB,
        Packing::RGBA,
        Packing::named("L16"),
        Packing::named("A16L16"),
        Packing::named("B16G16R16"),
        Packing::RGBA_16,
    ],
};

/// Level 1 makes pixel art half as large again, and higher levels gain about a tenth at most.
const COMPRESSION: DeflateCompression = DeflateCompression::Level(2);
/// Four times as fast. It looks for no repeats but runs, and in a detailed picture there are few to find.
const QUICK_COMPRESSION: DeflateCompression = DeflateCompression::FdeflateUltraFast;

type Name = [u8; 4];

pub(super) struct Layout {
    /// Those that stay true when the pixels change, such as Doom's `grAb`.
    chunks: Vec<(Name, Vec<u8>)>,
}

/// The name and content of each whole chunk.
fn chunks(file: &[u8]) -> impl Iterator<Item = (&Name, &[u8])> {
    let mut rest = file.get(SIGNATURE.len()..).unwrap_or_default();
    std::iter::from_fn(move || {
        let (length, after_length) = rest.split_first_chunk()?;
        let (name, after_name) = after_length.split_first_chunk()?;
        let (content, after_content) = after_name.split_at_checked(u32::from_be_bytes(*length) as usize)?;
        rest = after_content.get(4..)?;
        (name != b"IEND").then_some((name, content))
    })
}

/// A name's first letter says whether a chunk is optional, and its last whether it outlasts a change of the pixels.
/// Those that say what the colours mean outlast an effect too.
fn is_carried(name: &Name) -> bool {
    let is_safe = name[0].is_ascii_lowercase() && name[3].is_ascii_lowercase();
    is_safe && name.iter().all(u8::is_ascii_alphabetic) || [b"gAMA", b"cHRM", b"sRGB", b"iCCP", b"cICP"].contains(&name)
}

pub(super) fn read(bytes: &[u8], request: &mut Request<'_>) -> Outcome<Contents> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    // A small one of either can unpack to any size.
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let header = decoder.read_header_info().map_err(failure)?;
    super::check_size(header.width, header.height)?;
    let mut reader = decoder.read_info().map_err(failure)?;
    let info = reader.info();
    let (coding, [width, height]) = (coding(info, bytes)?, [info.width, info.height].map(|side| side as usize));
    let control = info.animation_control.filter(|control| request.wants_all && control.num_frames > 1);
    let (count, is_interlaced) = (control.map_or(1, |control| control.num_frames as usize), info.interlaced);
    // An animation may have to become RGBA.
    let step = if count > 1 && coding.is_fine() { Packing::RGBA_16.step() } else { coding.step() };
    request.admit([width, height, count], step)?;

    let next = |reader: &mut png::Reader<_>| {
        let mut data = vec![0; coding.row_length(width) * height];
        let part = reader.next_frame(&mut data).map_err(failure)?;
        swap_bytes(&mut data, if coding.is_fine() { 2 } else { 1 });
        let size = [part.width as usize, part.height as usize, 1];
        if size == [width, height, 1] && coding.depth() >= 8 {
            return Ok(Raster::new(size, coding.clone(), data));
        }
        let pitch = if is_interlaced { coding.row_length(width) } else { part.line_size };
        Ok::<_, Diagnostic>(Raster::of_rows(size, coding.clone(), data.chunks(pitch)))
    };
    let (mut raster, mut durations) = (None, Vec::new());
    if count > 1 {
        let mut canvas = Canvas::new([width, height], coding.clone());
        // The picture for readers that know no animation need not be one of its frames.
        let mut first = reader.info().frame_control;
        for _ in 0..count {
            let frame = first.take().map_or_else(|| reader.next_frame_info().copied().map_err(failure), Ok)?;
            let disposal = match frame.dispose_op {
                DisposeOp::None => Disposal::Keep,
                DisposeOp::Background => Disposal::Clear,
                DisposeOp::Previous => Disposal::Undo,
            };
            let (at, blends) = ([frame.x_offset as usize, frame.y_offset as usize], frame.blend_op == BlendOp::Over);
            canvas.paint(Patch { raster: next(&mut reader)?, at, blends, disposal });
            let denominator = if frame.delay_den == 0 { 100 } else { frame.delay_den };
            durations.push(Duration::from_secs(frame.delay_num.into()) / u32::from(denominator));
        }
        raster = Some(canvas.finish());
    }
    let mut raster = raster.map_or_else(|| next(&mut reader), Ok)?;

    let carried = chunks(bytes).filter(|(name, _)| is_carried(name));
    let mut chunks: Vec<_> = carried.map(|(name, content)| (*name, content.to_vec())).collect();
    if let Some((_, exif)) = chunks.iter_mut().find(|(name, _)| name == b"eXIf") {
        raster.turn(Orientation::remove_from_exif_chunk(exif).unwrap_or(Orientation::NoTransforms));
    }
    let plays = control.and_then(|control| NonZeroU32::new(control.num_plays));
    Ok(Contents { raster, layout: file::Layout::Png(Layout { chunks }), durations, plays })
}

fn coding(info: &png::Info<'_>, bytes: &[u8]) -> Outcome<Coding> {
    let (samples, bits) = (info.color_type.samples(), info.bit_depth as u32);
    let transparency = chunks(bytes).find(|(name, _)| *name == b"tRNS").map_or(&[][..], |(_, content)| content);
    if info.color_type == ColorType::Indexed {
        let colors = info.palette.as_deref().ok_or_else(|| unusable(ImageFormat::Png, "it lacks its palette"))?;
        let mut palette = Palette::of_rgb(colors, bits as usize);
        palette.colors.iter_mut().zip(transparency).for_each(|(color, &alpha)| color[3] = alpha);
        return Ok(Coding::Indexed(palette));
    }
    let mut packing = Packing::of_samples(samples, bits, Number::Unsigned);
    if let Some(levels) = transparency.as_chunks().0.get(..samples).filter(|_| !packing.has_alpha()) {
        let level = |bytes: &[u8; 2]| u64::from(u16::from_be_bytes(*bytes)) % (1 << bits);
        packing.hole = Some(levels.iter().rev().fold(0, |word, bytes| word << bits | level(bytes)));
    }
    Ok(Coding::Packed(packing))
}

fn failure(error: DecodingError) -> Diagnostic {
    match error {
        // The bytes are in memory, so reading fails only at their end.
        DecodingError::IoError(_) => cut_short(),
        other => unusable(ImageFormat::Png, other),
    }
}

pub(super) fn write(file: &mut Vec<u8>, sheet: Sheet, task: &mut Task<'_>) -> Outcome<()> {
    let is_compact = task.options.compact && task.count == 1;
    let raster =
        task.fit(sheet, &ABILITIES).unwrap_or_else(|sheet| match is_compact.then(|| indexed(&sheet, &ABILITIES)) {
            Some(Some(raster)) => raster,
            Some(None) if is_opaque(sheet.pixels()) => sheet.pack(Packing::RGB),
            _ => sheet.pack(Packing::RGBA),
        });
    if task.first == 0 {
        write_head(file, &raster, task);
    }
    let mut rows = raster.joined_rows();
    if raster.coding.is_fine() {
        swap_bytes(rows.to_mut(), 2);
    }
    let frames = rows
        .par_chunks(rows.len() / raster.size[2])
        .map(|rows| compress(rows, &raster, compression_for(rows, &raster)?));
    let frames: Vec<_> = frames.collect::<Result<_, _>>().map_err(encoding_failure)?;
    for ((still, &duration), index) in frames.iter().zip(&task.durations).zip(task.first as u32..) {
        // Each frame after the first has two numbered chunks.
        if task.count > 1 {
            let numbers = [(2 * index).saturating_sub(1), raster.size[0] as u32, raster.size[1] as u32, 0, 0];
            let delay = <[u16; 2]>::from(fraction(duration)).map(u16::to_be_bytes);
            write_chunk(file, b"fcTL", &[numbers.map(u32::to_be_bytes).as_flattened(), delay.as_flattened(), &[0, 0]]);
        }
        let data = chunks(still).find(|(name, _)| *name == b"IDAT").map_or(&[][..], |(_, data)| data);
        match index {
            0 => write_chunk(file, b"IDAT", &[data]),
            _ => write_chunk(file, b"fdAT", &[&(2 * index).to_be_bytes(), data]),
        }
    }
    if task.is_last() {
        write_chunk(file, b"IEND", &[]);
    }
    Ok(())
}

fn color_type(coding: &Coding) -> (ColorType, BitDepth) {
    let color_type = match coding.packing().map(|packing| (packing.is_grey(), packing.fields[3].bits > 0)) {
        None => ColorType::Indexed,
        Some((true, false)) => ColorType::Grayscale,
        Some((true, true)) => ColorType::GrayscaleAlpha,
        Some((false, false)) => ColorType::Rgb,
        Some((false, true)) => ColorType::Rgba,
    };
    (color_type, BitDepth::from_u8((coding.depth() / color_type.samples()) as u8).expect("a PNG has this depth"))
}

/// All that comes before the pixels.
fn write_head(file: &mut Vec<u8>, raster: &Raster, task: &Task<'_>) {
    let (color, bits) = color_type(&raster.coding);
    let size = [raster.size[0], raster.size[1]].map(|side| (side as u32).to_be_bytes());
    file.extend(SIGNATURE);
    write_chunk(file, b"IHDR", &[size.as_flattened(), &[bits as u8, color as u8, 0, 0, 0]]);
    if let (file::Layout::Png(layout), Some(original)) = (task.layout(), task.original()) {
        // A profile is either for greys or for colours.
        let is_grey = |coding: &Coding| coding.packing().is_some_and(Packing::is_grey);
        let keeps_profile = is_grey(&raster.coding) == is_grey(&original.raster.coding);
        for (name, content) in layout.chunks.iter().filter(|(name, _)| keeps_profile || name != b"iCCP") {
            write_chunk(file, name, &[content]);
        }
    }
    if task.count > 1 {
        let numbers = [task.count as u32, task.options.plays.map_or(0, NonZeroU32::get)];
        write_chunk(file, b"acTL", &[numbers.map(u32::to_be_bytes).as_flattened()]);
    }
    match &raster.coding {
        Coding::Indexed(palette) => {
            write_chunk(file, b"PLTE", &[&palette.to_rgb()]);
            // Colours after the last that has an alpha are opaque.
            if let Some(last) = palette.colors.iter().rposition(|color| color[3] < 255) {
                write_chunk(file, b"tRNS", &[&palette.colors[..=last].iter().map(|c| c[3]).collect::<Vec<_>>()]);
            }
        }
        Coding::Packed(Packing { hole: Some(hole), .. }) => {
            let level = |sample| (((hole >> (sample * bits as usize)) % (1 << bits as u8)) as u16).to_be_bytes();
            write_chunk(file, b"tRNS", &[&(0..color.samples()).flat_map(level).collect::<Vec<_>>()]);
        }
        Coding::Packed(_) => {}
    }
}

/// The quick way for a large frame, if a few strips of it grow by no more than a sixth for that.
fn compression_for(rows: &[u8], raster: &Raster) -> Result<DeflateCompression, png::EncodingError> {
    const STRIPS: usize = 4;
    const STRIP_HEIGHT: usize = 8;
    let (height, row_length) = (raster.size[1], rows.len() / raster.size[1]);
    if rows.len() < 1 << 20 || height < 16 * STRIPS * STRIP_HEIGHT {
        return Ok(COMPRESSION);
    }
    let strip = |index| &rows[height * (2 * index + 1) / (2 * STRIPS) * row_length..][..STRIP_HEIGHT * row_length];
    let strips = (0..STRIPS).map(strip).collect::<Vec<_>>().concat();
    let [usual, quick] = [COMPRESSION, QUICK_COMPRESSION].map(|compression| compress(&strips, raster, compression));
    Ok(if 6 * quick?.len() <= 7 * usual?.len() { QUICK_COMPRESSION } else { COMPRESSION })
}

/// A bare PNG of some of a frame's rows, for the sake of its `IDAT`.
fn compress(rows: &[u8], raster: &Raster, compression: DeflateCompression) -> Result<Vec<u8>, png::EncodingError> {
    let height = rows.len() / (raster.size[0] * raster.coding.depth()).div_ceil(8);
    let (mut still, (color, bits)) = (Vec::new(), color_type(&raster.coding));
    let mut encoder = png::Encoder::new(&mut still, raster.size[0] as u32, height as u32);
    let is_indexed = color == ColorType::Indexed;
    encoder.set_color(if is_indexed { ColorType::Grayscale } else { color });
    encoder.set_depth(bits);
    // Differences between indices mean nothing.
    encoder.set_filter(if is_indexed { Filter::NoFilter } else { Filter::Adaptive });
    encoder.set_deflate_compression(compression);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rows)?;
    writer.finish()?;
    Ok(still)
}

fn write_chunk(file: &mut Vec<u8>, name: &Name, parts: &[&[u8]]) {
    file.extend((parts.iter().map(|part| part.len()).sum::<usize>() as u32).to_be_bytes());
    let start = file.len();
    file.extend(name);
    parts.iter().for_each(|part| file.extend_from_slice(part));
    file.extend(crc32fast::hash(&file[start..]).to_be_bytes());
}

/// The seconds as a fraction of 16-bit numbers: the simplest that is within a microsecond, or else the nearest.
fn fraction(duration: Duration) -> (u16, u16) {
    let seconds = duration.as_secs_f64().min(f64::from(u16::MAX));
    let mut best = (f64::INFINITY, 0, 1);
    for denominator in 1..=u16::MAX {
        let numerator = (seconds * f64::from(denominator)).round();
        if best.0 < 1e-6 || numerator > f64::from(u16::MAX) {
            break;
        }
        let error = (numerator / f64::from(denominator) - seconds).abs();
        if error < best.0 {
            best = (error, numerator as u16, denominator);
        }
    }
    (best.1, best.2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_picture_is_compressed_quickly_only_where_that_costs_little() {
        let noise = |index: u32| (index.wrapping_mul(0x9e37_79b9) >> 7).wrapping_mul(0x85eb_ca6b) >> 30;
        let size_with = |period: u32| {
            let bytes = (0..600 * 600 * 4).map(|index| noise(index % period) as u8).collect();
            let image = crate::Image::new(600, 600, bytes).unwrap();
            let file = image.encode(ImageFormat::Png, &crate::EncodeOptions::default()).unwrap().bytes;
            assert_eq!(crate::Image::decode(&file).unwrap(), image);
            file.len()
        };
        // A tile that repeats is found only by the usual way.
        assert!(size_with(1001) * 10 < size_with(u32::MAX));
    }

    #[test]
    fn durations_become_simple_fractions() {
        assert_eq!(fraction(Duration::from_secs(1) / 30), (1, 30));
        assert_eq!(fraction(Duration::from_millis(70)), (7, 100));
        assert_eq!(fraction(Duration::ZERO), (0, 1));
        assert_eq!(fraction(Duration::MAX), (u16::MAX, 1));
    }
}
