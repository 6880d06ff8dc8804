//! GIF, by the `gif` crate.

use std::io::Read;
use std::num::NonZeroU32;
use std::time::Duration;

use gif::{DecodingError, DisposalMethod, Repeat};
use rayon::prelude::*;

use super::bytes::cut_short;
use super::file::{self, Contents, Request, unusable};
use super::raster::{Canvas, Coding, Disposal, Palette, Patch, Raster, Sheet, palette};
use super::task::{Abilities, Task, encoding_failure};
use super::{ImageFormat, Outcome, Pixel};
use crate::source::Diagnostic;

const ABILITIES: Abilities =
    Abilities { index_depths: &[1, 2, 3, 4, 5, 6, 7, 8], has_palette_alpha: true, marks_key: true, packings: &[] };

/// NeuQuant learns from one pixel in so many.
const SAMPLING: i32 = 10;
/// Where the header has the background's index.
const BACKGROUND: usize = 11;

pub(super) struct Layout {
    background: u8,
}

fn decoder(bytes: &[u8], skips_pixels: bool) -> Outcome<gif::Decoder<impl Read>> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(skips_pixels);
    // Some old tools leave out the closing byte.
    options.read_info(bytes.chain(&b";"[..])).map_err(failure)
}

fn failure(error: DecodingError) -> Diagnostic {
    match error {
        DecodingError::Io(_) | DecodingError::UnexpectedEof => cut_short(),
        other => unusable(ImageFormat::Gif, other),
    }
}

pub(super) fn read(bytes: &[u8], request: &mut Request<'_>) -> Outcome<Contents> {
    let (largest, plays) = survey(bytes, if request.wants_all { usize::MAX } else { 1 })?;
    request.admit(largest, 1)?;
    let mut decoder = decoder(bytes, false)?;
    super::check_size(decoder.width().into(), decoder.height().into())?;
    let size = [decoder.width(), decoder.height()].map(usize::from);
    let (mut canvas, mut durations) = (None, Vec::new());
    for _ in 0..largest[2] {
        let frame = decoder.next_frame_info().map_err(failure)?.ok_or_else(cut_short)?.clone();
        let mut indices = vec![0; decoder.buffer_size()];
        decoder.read_into_buffer(&mut indices).map_err(failure)?;
        let patch = patch(&frame, decoder.palette().map_err(failure)?, indices);
        canvas.get_or_insert_with(|| Canvas::new(size, patch.raster.coding.clone())).paint(patch);
        durations.push(Duration::from_millis(10 * u64::from(frame.delay)));
    }
    let raster = canvas.ok_or_else(cut_short)?.finish();
    let layout = file::Layout::Gif(Layout { background: bytes[BACKGROUND] });
    Ok(Contents { raster, layout, durations, plays })
}

/// The size that holds each of the first frames with their number, and the number of plays. A frame may claim to be
/// larger than the picture, and is decoded whole.
fn survey(bytes: &[u8], most: usize) -> Outcome<([usize; 3], Option<NonZeroU32>)> {
    let mut decoder = decoder(bytes, true)?;
    let (mut count, mut width, mut height) = (0, decoder.width(), decoder.height());
    while count < most {
        match decoder.next_frame_info() {
            Ok(Some(frame)) => (count, width, height) = (count + 1, width.max(frame.width), height.max(frame.height)),
            Ok(None) => break,
            Err(error) => return Err(failure(error)),
        }
    }
    // A GIF counts the plays after the first.
    let plays = if let Repeat::Finite(repeats) = decoder.repeat() { u32::from(repeats) + 1 } else { 0 };
    Ok(([width.into(), height.into(), count], NonZeroU32::new(plays)))
}

fn patch(frame: &gif::Frame<'_>, colors: &[u8], indices: Vec<u8>) -> Patch {
    let mut palette = Palette::of_rgb(colors, 8);
    let used = indices.iter().copied().chain(frame.transparent).max().map_or(0, |index| usize::from(index) + 1);
    palette.colors.resize(palette.colors.len().max(used), [0, 0, 0, 255]);
    palette.depth = palette.colors.len().next_power_of_two().ilog2().max(1) as usize;
    frame.transparent.into_iter().for_each(|index| palette.colors[usize::from(index)][3] = 0);
    let disposal = match frame.dispose {
        DisposalMethod::Any | DisposalMethod::Keep => Disposal::Keep,
        DisposalMethod::Background => Disposal::Clear,
        DisposalMethod::Previous => Disposal::Undo,
    };
    let raster = Raster::new([frame.width.into(), frame.height.into(), 1], Coding::Indexed(palette), indices);
    Patch { raster, at: [frame.left.into(), frame.top.into()], blends: true, disposal }
}

pub(super) fn write(file: &mut Vec<u8>, mut sheet: Sheet, task: &mut Task<'_>) -> Outcome<()> {
    // The image size limit keeps both sides within 16 bits.
    let (width, height, area) = (sheet.size[0] as u16, sheet.size[1] as u16, sheet.size[0] * sheet.size[1]);
    let old = task.options.original.and_then(|original| original.raster.coding.palette());
    let old_clear = old.filter(|_| task.original().is_some()).and_then(|old| old.colors.iter().find(|c| c[3] == 0));
    let clear = old_clear.copied().unwrap_or_default();
    for pixel in sheet.pixels_mut() {
        *pixel = if pixel[3] < 128 { clear } else { [pixel[0], pixel[1], pixel[2], 255] };
    }
    let fitted = if old.is_some() { task.fit(sheet, &ABILITIES) } else { Err(sheet) };
    let shared = fitted.as_ref().ok().and_then(|raster| raster.coding.palette());
    let mut frames: Vec<_> = match &fitted {
        Ok(raster) => {
            let colors = shared.map_or(&[][..], |palette| &palette.colors);
            raster.data.chunks(area).map(|indices| with_shared_palette([width, height], colors, indices)).collect()
        }
        Err(sheet) => sheet.pixels().par_chunks(area).map(|pixels| with_own_palette([width, height], pixels)).collect(),
    };
    frames.par_iter_mut().for_each(gif::Frame::make_lzw_pre_encoded);

    let colors = shared.map(Palette::to_rgb).unwrap_or_default();
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, &colors).map_err(encoding_failure)?;
    if task.first > 0 {
        encoder.get_mut().clear();
    } else if task.count > 1 {
        let repeats = |plays: NonZeroU32| Repeat::Finite(u16::try_from(plays.get() - 1).unwrap_or(u16::MAX));
        encoder.set_repeat(task.options.plays.map_or(Repeat::Infinite, repeats)).map_err(encoding_failure)?;
    }
    for (mut frame, ticks) in frames.into_iter().zip(task.ticks(100.0)) {
        // Without the disposal, the frame before would show through.
        (frame.delay, frame.dispose) = (ticks as u16, DisposalMethod::Background);
        encoder.write_lzw_pre_encoded_frame(&frame).map_err(encoding_failure)?;
    }
    file.append(&mut encoder.into_inner().map_err(encoding_failure)?);
    if !task.is_last() {
        file.pop();
    }
    if let (file::Layout::Gif(layout), Some(_)) = (task.layout(), shared) {
        file[BACKGROUND] = layout.background;
    }
    Ok(())
}

/// Only one index can be transparent, so it stands for all such colours.
fn with_shared_palette([width, height]: [u16; 2], colors: &[Pixel], indices: &[u8]) -> gif::Frame<'static> {
    let is_clear = |index: &u8| colors[usize::from(*index)][3] < 128;
    let transparent = indices.iter().copied().chain((0..=u8::MAX).take(colors.len())).find(is_clear);
    let indices: Vec<_> =
        indices.iter().map(|index| transparent.filter(|_| is_clear(index)).unwrap_or(*index)).collect();
    gif::Frame::from_indexed_pixels(width, height, indices, transparent)
}

/// The colours are exact if there are at most 256.
fn with_own_palette([width, height]: [u16; 2], pixels: &[Pixel]) -> gif::Frame<'static> {
    let mut frame = gif::Frame::from_rgba_speed(width, height, &mut pixels.as_flattened().to_vec(), SAMPLING);
    // Where few pixels are transparent, the quantiser gives their index to dark opaque ones too, which would be holes.
    if let (Some(transparent), Some(colors)) = (frame.transparent, &frame.palette) {
        let mut colors = Palette::of_rgb(colors, 8).colors;
        colors[usize::from(transparent)][3] = 0;
        let indices = frame.buffer.to_mut().iter_mut().zip(pixels);
        let (holes, wanted): (Vec<_>, Vec<Pixel>) =
            indices.filter(|(at, pixel)| **at == transparent && pixel[3] > 0).unzip();
        holes.into_iter().zip(palette::nearest(&colors, None, &wanted)).for_each(|(hole, index)| *hole = index);
    }
    frame
}
