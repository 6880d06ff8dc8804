//! The formats that the `dds` crate codes, block compression above all.

use std::borrow::Cow;

use dds::{ColorFormat, Format, ImageView, ImageViewMut, PixelInfo, Precision};
use rayon::prelude::*;

use super::color_block;
use crate::picture::file::unusable;
use crate::picture::raster::{Packing, Raster};
use crate::picture::task::encoding_failure;
use crate::picture::{ImageFormat, Outcome, Pixel};

/// Rows that one task compresses. No block is cut by it.
const BAND: usize = 64;

/// How its texels are held when they are decoded.
pub(super) fn packing(format: Format) -> Packing {
    if format.precision() == Precision::U8 { Packing::RGBA } else { Packing::RGBA_FLOAT }
}

fn color_format(step: usize) -> ColorFormat {
    if step == Packing::RGBA.step() { ColorFormat::RGBA_U8 } else { ColorFormat::RGBA_F32 }
}

/// The crate gives these from 0 to 1.
pub(super) fn is_signed(format: Format) -> bool {
    matches!(format, Format::BC4_SNORM | Format::BC5_SNORM | Format::R8_SNORM | Format::R16_SNORM)
}

/// Fills `texels` with one face or slice, as [`packing`] has them.
pub fn decode(format: Format, data: &[u8], [width, height]: [usize; 2], texels: &mut [u8]) -> Outcome<()> {
    let mut data = Cow::from(data);
    if matches!(format, Format::BC3_UNORM | Format::BC3_UNORM_PREMULTIPLIED_ALPHA | Format::BC3_UNORM_RXGB) {
        data.to_mut().as_chunks_mut().0.iter_mut().for_each(order_ends);
    }
    let view =
        ImageViewMut::new(texels, dds::Size::new(width as u32, height as u32), color_format(packing(format).step()));
    dds::decode(&mut &data[..], view.expect("the buffer has this size"), format, &dds::DecodeOptions::default())
        .map_err(|error| unusable(ImageFormat::Dds, error))
}

/// A DXT5 block has four colours whichever end is the greater, but the crate reads it by the rule of DXT1. This gives
/// the same colours by either rule.
fn order_ends(block: &mut [u8; 16]) {
    let [first, second] = [8, 10].map(|at| u16::from_le_bytes([block[at], block[at + 1]]));
    if first <= second {
        block[8..12].rotate_left(2);
        block[12..].iter_mut().for_each(|indices| *indices = if first == second { 0 } else { *indices ^ 0x55 });
    }
}

/// Each face or slice of a raster in RGBA bytes or floats, one after another.
pub(super) fn encode(format: Format, raster: &Raster) -> Outcome<Vec<u8>> {
    let ([width, height, _], step) = (raster.size, raster.coding.step());

    let rows = if matches!(format.into(), PixelInfo::BiPlanar(_)) { height } else { BAND };
    let bands: Vec<_> =
        raster.data.chunks(width * height * step).flat_map(|face| face.chunks(width * rows * step)).collect();
    let encode = |band: &[u8]| match format {
        Format::BC1_UNORM | Format::BC2_UNORM | Format::BC3_UNORM if step == 4 => {
            encode_dxt(format, band.as_chunks().0, width)
        }
        _ => encode_by_crate(format, band, width, color_format(step)),
    };

    Ok(bands.into_par_iter().map(encode).collect::<Outcome<Vec<_>>>()?.concat())
}

fn encode_by_crate(format: Format, rows: &[u8], width: usize, color: ColorFormat) -> Outcome<Vec<u8>> {
    let height = rows.len() / width / usize::from(color.bytes_per_pixel());
    let view =
        ImageView::new(rows, dds::Size::new(width as u32, height as u32), color).expect("the rows have this size");
    let mut out = Vec::new();
    dds::encode(&mut out, view, format, None, &dds::EncodeOptions::default()).map_err(encoding_failure)?;
    Ok(out)
}

/// For colours the crate takes three times as long as [`color_block`] to reach the same error.
fn encode_dxt(format: Format, pixels: &[Pixel], width: usize) -> Outcome<Vec<u8>> {
    let height = pixels.len() / width;
    let smooth_alpha = match format {
        Format::BC3_UNORM => {
            let alpha: Vec<_> = pixels.iter().map(|pixel| pixel[3]).collect();
            encode_by_crate(Format::BC4_UNORM, &alpha, width, ColorFormat::GRAYSCALE_U8)?
        }
        _ => Vec::new(),
    };
    let (mut out, mut smooth_alpha) = (Vec::new(), smooth_alpha.chunks(8));
    for (left, top) in (0..height).step_by(4).flat_map(|top| (0..width).step_by(4).map(move |left| (left, top))) {
        // A block that reaches past the edge repeats it.
        let texel = |at: usize| pixels[(top + at / 4).min(height - 1) * width + (left + at % 4).min(width - 1)];
        let texels: [Pixel; 16] = std::array::from_fn(texel);
        if format == Format::BC2_UNORM {
            let sixteenth = |texel: Pixel| ((u16::from(texel[3]) + 8) / 17) as u8;
            out.extend(texels.chunks(2).map(|pair| sixteenth(pair[0]) | sixteenth(pair[1]) << 4));
        }
        out.extend(smooth_alpha.next().unwrap_or_default());
        out.extend(color_block::compress(&texels, format == Format::BC1_UNORM));
    }
    Ok(out)
}

/// Puts back the old bytes of each block whose pixels are as they were, so that it does not lose more with each run.
pub(super) fn keep_blocks(format: Format, data: &mut [u8], old_data: &[u8], width: usize, pixels: [&[Pixel]; 2]) {
    let (length, (across, down)) = match format.into() {
        PixelInfo::Fixed { bytes_per_pixel } => (bytes_per_pixel, (1, 1)),
        PixelInfo::Block(block) => (block.bytes_per_block(), block.size()),
        PixelInfo::BiPlanar(_) => return,
    };
    let [length, across, down] = [length, across, down].map(usize::from);
    let bands = pixels[0].chunks(width * down).zip(pixels[1].chunks(width * down));
    let are_same = bands.flat_map(|(new, old)| {
        (0..width).step_by(across).map(move |left| {
            let columns = left..width.min(left + across);
            new.chunks(width).zip(old.chunks(width)).all(|(new, old)| new[columns.clone()] == old[columns.clone()])
        })
    });
    for ((block, old), _) in
        data.chunks_mut(length).zip(old_data.chunks(length)).zip(are_same).filter(|(_, same)| *same)
    {
        block.copy_from_slice(old);
    }
}
