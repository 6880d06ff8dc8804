//! Encodes one image.

use image::codecs::{bmp::BmpEncoder, jpeg::JpegEncoder, tga::TgaEncoder, webp::WebPEncoder};
use image::{ExtendedColorType, ImageEncoder};
use madfx::Image;

use super::pixels::over;
use super::{Format, encoding_failure, png};
use crate::app::failure::Failure;

const JPEG_QUALITY: u8 = 90;
/// NeuQuant learns from one pixel in so many.
const GIF_SAMPLING: i32 = 10;

/// [`encode`] for one file of many, where size matters more than that a PNG is always RGBA.
pub fn encode_compact(image: &Image, format: Format) -> Result<Vec<u8>, Failure> {
    if format != Format::Png {
        return encode(image, format);
    }
    let mut out = Vec::new();
    png::write_compact(&mut out, image).map_err(encoding_failure)?;
    Ok(out)
}

/// The bytes of a file. The same image always gives the same bytes.
pub fn encode(image: &Image, format: Format) -> Result<Vec<u8>, Failure> {
    let mut out = Vec::new();
    let is_opaque = || image.pixels().iter().all(|pixel| pixel[3] == 255);
    match format {
        Format::Png => png::write(&mut out, image).map_err(encoding_failure)?,
        Format::Jpeg => write_rgb(JpegEncoder::new_with_quality(&mut out, JPEG_QUALITY), image)?,
        // Old tools read only the 24-bit kind.
        Format::Bmp if is_opaque() => write_rgb(BmpEncoder::new(&mut out), image)?,
        Format::Bmp => write_rgba(BmpEncoder::new(&mut out), image)?,
        Format::Tga => write_rgba(TgaEncoder::new(&mut out), image)?,
        Format::Gif => write_gif(&mut out, image).map_err(encoding_failure)?,
        Format::Webp => write_rgba(WebPEncoder::new_lossless(&mut out), image)?,
        Format::Raw => out.extend(image.as_bytes()),
    }
    Ok(out)
}

fn write_rgba(encoder: impl ImageEncoder, image: &Image) -> Result<(), Failure> {
    encoder
        .write_image(image.as_bytes(), image.width(), image.height(), ExtendedColorType::Rgba8)
        .map_err(encoding_failure)
}

fn write_rgb(encoder: impl ImageEncoder, image: &Image) -> Result<(), Failure> {
    let over_black = |&pixel| {
        let [red, green, blue, _] = over(pixel, [0, 0, 0, 255]);
        [red, green, blue]
    };
    let bytes: Vec<_> = image.pixels().iter().flat_map(over_black).collect();
    encoder.write_image(&bytes, image.width(), image.height(), ExtendedColorType::Rgb8).map_err(encoding_failure)
}

fn write_gif(out: &mut Vec<u8>, image: &Image) -> Result<(), gif::EncodingError> {
    let frame = gif_frame(image);
    let mut encoder = gif::Encoder::new(out, frame.width, frame.height, &[])?;
    encoder.write_lzw_pre_encoded_frame(&frame)?;
    encoder.into_inner().map(drop)
}

/// Compressed, with a palette of its own. The colours are exact if there are at most 256.
pub(super) fn gif_frame(image: &Image) -> gif::Frame<'static> {
    let threshold = |&[red, green, blue, alpha]: &[u8; 4]| if alpha < 128 { [0; 4] } else { [red, green, blue, 255] };
    let mut bytes: Vec<_> = image.pixels().iter().flat_map(threshold).collect();
    // The image size limit keeps both sides within 16 bits.
    let mut frame = gif::Frame::from_rgba_speed(image.width() as u16, image.height() as u16, &mut bytes, GIF_SAMPLING);
    separate_transparency(&mut frame, image);
    // Otherwise the frame before would show through.
    frame.dispose = gif::DisposalMethod::Background;
    frame.make_lzw_pre_encoded();
    frame
}

/// Where few pixels are transparent, the quantiser gives their index to dark opaque ones too, which would be holes.
fn separate_transparency(frame: &mut gif::Frame<'_>, image: &Image) {
    let (Some(transparent), Some(palette)) = (frame.transparent, &frame.palette) else { return };
    for (index, pixel) in frame.buffer.to_mut().iter_mut().zip(image.pixels()) {
        if *index == transparent && pixel[3] >= 128 {
            let distance = |color: &[u8]| color.iter().zip(pixel).map(|(a, b)| u32::from(a.abs_diff(*b))).sum::<u32>();
            let others = palette.chunks(3).zip(0..=u8::MAX).filter(|&(_, other)| other != transparent);
            *index = others.min_by_key(|(color, _)| distance(color)).map_or(*index, |(_, nearest)| nearest);
        }
    }
}
