//! WebP. The `image` crate codes each picture, and the chunks of an animation are handled here, by RFC 9649.

use std::io::Cursor;
use std::num::NonZeroU32;
use std::time::Duration;

use image::codecs::webp::{WebPDecoder, WebPEncoder};
use image::metadata::Orientation;
use image::{ExtendedColorType, ImageDecoder};
use rayon::prelude::*;

use super::bytes::{cut_short, number_at, set_number};
use super::file::{Contents, Layout, Request};
use super::raster::{Canvas, Coding, Disposal, Packing, Patch, Sheet, is_opaque};
use super::task::{Task, encoding_failure};
use super::{ImageFormat, Outcome, decoded};
use crate::source::Diagnostic;

const FILE_HEADER: &[u8] = b"RIFF\0\0\0\0WEBP";
const FRAME_HEADER: usize = 16;
/// Flags of the file.
const IS_ANIMATED: u8 = 0x02;
const HAS_ALPHA: u8 = 0x10;
/// Flags of a frame.
const IS_CLEARED: u8 = 1;
const REPLACES: u8 = 2;

pub(super) fn read(bytes: &[u8], request: &mut Request<'_>) -> Outcome<Contents> {
    let named = |name| chunks(&bytes[FILE_HEADER.len()..]).filter(move |(own, _)| *own == name).map(|chunk| chunk.1);
    let header = named(b"VP8X").next().filter(|header| number_at(header, 0, 1) as u8 & IS_ANIMATED != 0);
    let mut contents = match header {
        None => Contents::still(decoded::read(ImageFormat::Webp, decoder(bytes)?, Some(request))?, Layout::Plain),
        Some(header) => {
            let frames: Vec<_> = named(b"ANMF").take(if request.wants_all { usize::MAX } else { 1 }).collect();
            if frames.is_empty() || request.wants_all && bytes.len() < number_at(bytes, 4, 4) {
                return Err(cut_short());
            }
            let size = [4, 7].map(|at| number_at(header, at, 3) + 1);
            request.admit([size[0], size[1], frames.len()], 4)?;
            let mut canvas = Canvas::new(size, Coding::Packed(Packing::RGBA));
            for (frame, number) in frames.iter().zip(1..) {
                let damaged = || Diagnostic::error(format!("frame {number} of the image is damaged"));
                canvas.paint(patch(frame, size).ok_or_else(damaged)?);
            }
            let durations = frames.iter().map(|frame| Duration::from_millis(number_at(frame, 12, 3) as u64)).collect();
            let plays = named(b"ANIM").next().and_then(|chunk| NonZeroU32::new(number_at(chunk, 4, 2) as u32));
            Contents { raster: canvas.finish(), layout: Layout::Plain, durations, plays }
        }
    };
    // Some writers start it as a JPEG's does.
    let exif = named(b"EXIF").next().map(|exif| exif.strip_prefix(b"Exif\0\0").unwrap_or(exif));
    contents.raster.turn(exif.and_then(Orientation::from_exif_chunk).unwrap_or(Orientation::NoTransforms));
    Ok(contents)
}

fn decoder(bytes: &[u8]) -> Outcome<WebPDecoder<Cursor<&[u8]>>> {
    WebPDecoder::new(Cursor::new(bytes)).map_err(|error| decoded::failure(ImageFormat::Webp, error))
}

/// Decodes a frame as a file of its own. `None` if it is damaged, or does not lie within the canvas.
fn patch(frame: &[u8], canvas: [usize; 2]) -> Option<Patch> {
    let (header, parts) = frame.split_first_chunk::<FRAME_HEADER>()?;
    let (at, size) = ([0, 3].map(|at| 2 * number_at(header, at, 3)), [6, 9].map(|at| number_at(header, at, 3) + 1));
    // The decoder would panic if the colours and their alpha differed in size.
    let has_size = |(name, content): (&[u8; 4], &[u8])| {
        name != b"VP8 "
            || number_at(content, 0, 1) & 1 == 0 && [6, 8].map(|at| number_at(content, at, 2) & 0x3fff) == size
    };
    if !chunks(parts).all(has_size) || (0..2).any(|axis| at[axis] + size[axis] > canvas[axis]) {
        return None;
    }
    let mut still = FILE_HEADER.to_vec();
    let flags = if chunks(parts).next()?.0 == b"VP8 " { 0 } else { HAS_ALPHA };
    write_chunk(&mut still, b"VP8X", &[&[flags, 0, 0, 0], &header[6..12]]);
    still.extend(parts);
    set_length(&mut still);
    let decoder = decoder(&still).ok().filter(|decoder| decoder.dimensions() == (size[0] as u32, size[1] as u32))?;
    let raster = decoded::read(ImageFormat::Webp, decoder, None).ok()?;
    let disposal = if header[15] & IS_CLEARED == 0 { Disposal::Keep } else { Disposal::Clear };
    Some(Patch { raster, at, blends: header[15] & REPLACES == 0, disposal })
}

/// Each chunk's name and content. The last may be cut short.
fn chunks(mut rest: &[u8]) -> impl Iterator<Item = (&[u8; 4], &[u8])> {
    std::iter::from_fn(move || {
        let (name, after_name) = rest.split_first_chunk()?;
        let (length, after_length) = after_name.split_first_chunk()?;
        let length = u32::from_le_bytes(*length) as usize;
        let (content, after_content) = after_length.split_at(length.min(after_length.len()));
        rest = after_content.get(length % 2..).unwrap_or_default();
        Some((name, content))
    })
}

pub(super) fn write(file: &mut Vec<u8>, sheet: Sheet, task: &mut Task<'_>) -> Outcome<()> {
    let [width, height, count] = sheet.size;
    let lacked_alpha = task.original().is_some_and(|original| !original.raster.coding.has_alpha());
    let (packing, color) = match lacked_alpha && task.count == 1 && is_opaque(sheet.pixels()) {
        true => (Packing::RGB, ExtendedColorType::Rgb8),
        false => (Packing::RGBA, ExtendedColorType::Rgba8),
    };
    let data = sheet.pack(packing).data;
    let compress = |frame| {
        let mut still = Vec::new();
        WebPEncoder::new_lossless(&mut still).encode(frame, width as u32, height as u32, color).map(|()| still)
    };
    let stills = data.par_chunks(data.len() / count).map(compress).collect::<Result<Vec<_>, _>>();
    let mut stills = stills.map_err(encoding_failure)?;
    if task.count == 1 {
        *file = stills.remove(0);
        return Ok(());
    }
    let u24 = |number: usize| number.min(0xff_ffff).to_le_bytes()[..3].to_vec();
    let size = [u24(width - 1), u24(height - 1)].concat();
    if task.first == 0 {
        let plays = task.options.plays.map_or(0, |plays| u16::try_from(plays.get()).unwrap_or(u16::MAX));
        file.extend(FILE_HEADER);
        write_chunk(file, b"VP8X", &[&[HAS_ALPHA | IS_ANIMATED, 0, 0, 0], &size]);
        write_chunk(file, b"ANIM", &[&[0; 4], &plays.to_le_bytes()]);
    }
    for (still, ticks) in stills.iter().zip(task.ticks(1000.0)) {
        write_chunk(file, b"ANMF", &[&[0; 6], &size, &u24(ticks as usize), &[REPLACES], &still[FILE_HEADER.len()..]]);
    }
    set_length(file);
    Ok(())
}

/// The parts must have an even length in all.
fn write_chunk(file: &mut Vec<u8>, name: &[u8; 4], parts: &[&[u8]]) {
    let content = parts.concat();
    file.extend([name, &(content.len() as u32).to_le_bytes(), &content[..]].concat());
}

fn set_length(file: &mut [u8]) {
    set_number(file, 4, 4, file.len() - 8);
}

#[cfg(test)]
mod tests {
    use crate::{Animation, Image};

    /// Two grey pixels side by side, as libwebp codes them.
    const COLOURS: &[u8] = b"P\x01\0\x9d\x01*\x02\0\x01\0\0\0\0%\xa4\0\x04t\0\0\xfe\xc3\xe0\0";

    fn chunk(name: &[u8; 4], content: &[u8]) -> Vec<u8> {
        [name, &(content.len() as u32).to_le_bytes(), content, &[0][..content.len() % 2]].concat()
    }

    /// A 2×1 picture of two frames, which claim to be `width` wide. `before` comes before them.
    fn file(flags: u8, before: &[u8], width: u8) -> Vec<u8> {
        let header = [0, 0, 0, 0, 0, 0, width - 1, 0, 0, 0, 0, 0, 40, 0, 0, 2];
        let frame = chunk(b"ANMF", &[&header[..], &chunk(b"ALPH", &[0, 10, 20]), &chunk(b"VP8 ", COLOURS)].concat());
        let picture = chunk(b"VP8X", &[flags, 0, 0, 0, 1, 0, 0, 0, 0, 0]);
        chunk(b"RIFF", &[b"WEBP", &picture[..], &chunk(b"ANIM", &[0; 6]), before, &frame, &frame].concat())
    }

    #[test]
    fn a_frame_must_have_the_size_that_it_claims() {
        let whole = Animation::decode(&file(0x12, &[], 2)).unwrap();
        assert_eq!(whole.frames[1].image.pixels(), [[128, 128, 128, 10], [128, 128, 128, 20]]);
        let damaged = file(0x12, &[], 1);
        assert_eq!(Animation::decode(&damaged).unwrap_err().message(), "frame 1 of the image is damaged");
        assert_eq!(Image::decode(&damaged).unwrap_err().message(), "frame 1 of the image is damaged");
    }

    #[test]
    fn frames_in_a_still_image_are_passed_over() {
        let still = Animation::decode(&file(0, &chunk(b"VP8 ", COLOURS), 2)).unwrap();
        assert_eq!(still.frames.len(), 1);
        assert_eq!(still.frames[0].image.pixels(), [[128, 128, 128, 255]; 2]);
    }
}
