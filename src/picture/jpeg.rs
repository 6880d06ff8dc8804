//! JPEG, by the `image` crate.

use std::io::Cursor;

use image::codecs::jpeg::{JpegDecoder, JpegEncoder};
use image::{ExtendedColorType, ImageDecoder};

use super::file::{Contents, Layout, Request};
use super::raster::{Packing, Sheet};
use super::task::{Abilities, Task, encoding_failure};
use super::{ImageFormat, Outcome, decoded};

const QUALITY: u8 = 90;

const ABILITIES: Abilities =
    Abilities { index_depths: &[], has_palette_alpha: false, marks_key: false, packings: &[Packing::RGB] };

pub(super) fn read(bytes: &[u8], request: &mut Request<'_>) -> Outcome<Contents> {
    let failure = |error| decoded::failure(ImageFormat::Jpeg, error);
    let mut decoder = JpegDecoder::new(Cursor::new(bytes)).map_err(failure)?;
    let orientation = decoder.orientation().map_err(failure)?;
    let mut raster = decoded::read(ImageFormat::Jpeg, decoder, Some(request))?;
    raster.turn(orientation);
    Ok(Contents::still(raster, Layout::Plain))
}

pub(super) fn write(file: &mut Vec<u8>, mut sheet: Sheet, task: &mut Task<'_>) -> Outcome<()> {
    task.flatten(&mut sheet);
    let raster = task.fit(sheet, &ABILITIES).unwrap_or_else(|sheet| sheet.pack(Packing::RGB));
    let color = if raster.coding.step() == 1 { ExtendedColorType::L8 } else { ExtendedColorType::Rgb8 };
    let [width, height, _] = raster.size.map(|side| side as u32);
    JpegEncoder::new_with_quality(file, QUALITY).encode(&raster.data, width, height, color).map_err(encoding_failure)
}
