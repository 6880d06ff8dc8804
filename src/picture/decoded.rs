//! Takes a picture from one of the `image` crate's decoders.

use image::{ImageDecoder, ImageError};

use super::bytes::cut_short;
use super::file::{Request, unusable};
use super::raster::{Coding, Number, Packing, Raster};
use super::{ImageFormat, Outcome};
use crate::source::Diagnostic;

/// The decoder must give a byte for each channel. Without a `request`, its size is admitted already.
pub(super) fn read(
    format: ImageFormat,
    decoder: impl ImageDecoder,
    request: Option<&mut Request<'_>>,
) -> Outcome<Raster> {
    let (width, height) = decoder.dimensions();
    let size = [width as usize, height as usize, 1];
    let packing = Packing::of_samples(decoder.color_type().channel_count().into(), 8, Number::Unsigned);
    request.map_or(Ok(()), |request| request.admit(size, packing.step()))?;
    let mut data = vec![0; size[0] * size[1] * packing.step()];
    decoder.read_image(&mut data).map_err(|error| failure(format, error))?;
    Ok(Raster::new(size, Coding::Packed(packing), data))
}

pub(super) fn failure(format: ImageFormat, error: ImageError) -> Diagnostic {
    match error {
        // The bytes are in memory, so reading fails only at their end.
        ImageError::IoError(_) => cut_short(),
        other => unusable(format, other),
    }
}
