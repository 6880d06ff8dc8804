//! Encodes a still PNG, as plain RGBA or in the smallest form that keeps every pixel.

use std::borrow::Cow;
use std::io::Write;

use madfx::Image;
use png::{BitDepth, ColorType, DeflateCompression, Encoder, EncodingError, Filter};
use rustc_hash::FxHashMap;

/// Level 1 makes pixel art half as large again, and higher levels gain about a tenth at most.
const COMPRESSION: DeflateCompression = DeflateCompression::Level(2);

/// An encoder of RGBA images of this one's size.
pub(super) fn encoder<W: Write>(out: W, image: &Image) -> Encoder<'static, W> {
    let mut encoder = Encoder::new(out, image.width(), image.height());
    encoder.set_color(ColorType::Rgba);
    encoder.set_filter(Filter::Adaptive);
    encoder.set_deflate_compression(COMPRESSION);
    encoder
}

pub(super) fn write(out: &mut Vec<u8>, image: &Image) -> Result<(), EncodingError> {
    finish(encoder(out, image), image.as_bytes())
}

/// Uses a palette, or leaves out alpha, where that loses nothing.
pub(super) fn write_compact(out: &mut Vec<u8>, image: &Image) -> Result<(), EncodingError> {
    let mut encoder = encoder(out, image);
    let rows = if let Some((palette, indices)) = index(image.pixels()) {
        let depths = [BitDepth::One, BitDepth::Two, BitDepth::Four];
        let depth = depths.into_iter().find(|&depth| palette.len() <= 1 << depth as u8).unwrap_or(BitDepth::Eight);
        encoder.set_color(ColorType::Indexed);
        encoder.set_depth(depth);
        encoder.set_palette(without_alpha(&palette));
        // Colours after the last that has an alpha are opaque.
        if let Some(last) = palette.iter().rposition(|color| color[3] < 255) {
            encoder.set_trns(palette[..=last].iter().map(|color| color[3]).collect::<Vec<_>>());
        }
        // Differences between indices mean nothing.
        encoder.set_filter(Filter::NoFilter);
        Cow::Owned(pack(indices, image.width() as usize, depth as usize))
    } else if image.pixels().iter().all(|pixel| pixel[3] == 255) {
        encoder.set_color(ColorType::Rgb);
        Cow::Owned(without_alpha(image.pixels()))
    } else {
        Cow::Borrowed(image.as_bytes())
    };
    finish(encoder, &rows)
}

fn finish(encoder: Encoder<'_, impl Write>, rows: &[u8]) -> Result<(), EncodingError> {
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rows)?;
    writer.finish()
}

fn without_alpha(pixels: &[[u8; 4]]) -> Vec<u8> {
    pixels.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect::<Vec<_>>().into_flattened()
}

/// The colours in order of first use, and each pixel's index among them. `None` if there are more than 256.
fn index(pixels: &[[u8; 4]]) -> Option<(Vec<[u8; 4]>, Vec<u8>)> {
    let (mut palette, mut known) = (Vec::new(), FxHashMap::default());
    let mut indices = Vec::with_capacity(pixels.len());
    for run in pixels.chunk_by(|a, b| a == b) {
        let index = *known.entry(u32::from_le_bytes(run[0])).or_insert_with(|| {
            palette.push(run[0]);
            palette.len() - 1
        });
        indices.resize(indices.len() + run.len(), u8::try_from(index).ok()?);
    }
    Some((palette, indices))
}

/// Puts several indices in each byte, from its top bit down. Each row starts a new byte.
fn pack(indices: Vec<u8>, width: usize, bits: usize) -> Vec<u8> {
    if bits == 8 {
        return indices;
    }
    let byte = |group: &[u8]| group.iter().zip(1..).map(|(index, place)| index << (8 - place * bits)).sum::<u8>();
    indices.chunks(width).flat_map(|row| row.chunks(8 / bits).map(byte)).collect()
}
