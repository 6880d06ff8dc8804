//! The formats that the `dds` crate codes, block compression above all.

use std::borrow::Cow;

use dds::{ColorFormat, CompressionQuality, Format, ImageView, ImageViewMut, PixelInfo, Precision};
use rayon::prelude::*;

use crate::picture::file::unusable;
use crate::picture::raster::{Packing, Raster};
use crate::picture::task::encoding_failure;
use crate::picture::{ImageFormat, Outcome, Pixel};

const QUALITY: CompressionQuality = CompressionQuality::Fast;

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
pub(super) fn decode(format: Format, data: &[u8], [width, height]: [usize; 2], texels: &mut [u8]) -> Outcome<()> {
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
    let mut options = dds::EncodeOptions::default();
    options.quality = QUALITY;
    let rows = if matches!(format.into(), PixelInfo::BiPlanar(_)) { height } else { BAND };
    let bands: Vec<_> =
        raster.data.chunks(width * height * step).flat_map(|face| face.chunks(width * rows * step)).collect();
    let encode = |band: &[u8]| {
        let (size, mut out) = (dds::Size::new(width as u32, (band.len() / width / step) as u32), Vec::new());
        let view = ImageView::new(band, size, color_format(step)).expect("the band has this size");
        dds::encode(&mut out, view, format, None, &options).map(|()| out).map_err(encoding_failure)
    };
    Ok(bands.into_par_iter().map(encode).collect::<Outcome<Vec<_>>>()?.concat())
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
