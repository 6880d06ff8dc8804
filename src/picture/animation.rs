//! Image files with all their frames.

use std::io::{Cursor, Read};
use std::num::NonZeroU32;
use std::time::Duration;

use image::codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder};
use image::metadata::LoopCount;
use image::{AnimationDecoder, ImageDecoder, ImageFormat, ImageResult};

use super::image::{Image, check_size, decoding_failure, header_limits, pixel_limits, surviving};
use super::webp;
use crate::source::limits;
use crate::source::{Diagnostic, Fault};

/// The frames of an image file. A still image has one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Animation {
    /// At least one, all of one size. Each is a whole picture, not a change from the one before.
    pub frames: Vec<Frame>,
    /// How many times it plays; `None` is for ever.
    pub plays: Option<NonZeroU32>,
}

/// One picture of an [`Animation`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// What it shows.
    pub image: Image,
    /// How long it shows; zero for a still image.
    pub duration: Duration,
}

impl Animation {
    /// Reads whatever [`Image::decode`] reads, with every frame of an animated GIF, PNG or WebP.
    ///
    /// # Errors
    /// As [`Image::decode`], or if the frames together are past the animation size limit.
    pub fn decode(bytes: &[u8]) -> Result<Self, Diagnostic> {
        surviving(|| match moving(bytes)? {
            Some(moving) => Self::decode_frames(moving),
            None => {
                let frame = Frame { image: Image::decode(bytes)?, duration: Duration::ZERO };
                Ok(Self { frames: vec![frame], plays: None })
            }
        })
    }

    fn decode_frames(moving: Moving) -> Result<Self, Diagnostic> {
        let Moving { frames, count, size, largest: (width, height), plays } = moving;
        check_size(width, height)?;
        if limits::ANIMATION_SIZE.is_passed_by(count.saturating_mul(width as usize * height as usize)) {
            let subject = format!("an animation of {count} frames of {width}×{height}");
            return Err(Fault::past_limit(None, &subject, limits::ANIMATION_SIZE).into());
        }
        let convert = |frame: ImageResult<image::Frame>| {
            let frame = frame.map_err(decoding_failure)?;
            let duration = frame.delay().into();
            Ok(Frame { image: Image::new(size.0, size.1, frame.into_buffer().into_raw())?, duration })
        };
        let frames = frames.take(count).map(convert).collect::<Result<Vec<_>, Diagnostic>>()?;
        if frames.len() < count {
            return Err(Diagnostic::error(format!("it has only {} of its {count} frames", frames.len())));
        }
        Ok(Self { frames, plays })
    }
}

/// An animation whose frames are counted, but not yet decoded.
struct Moving<'a> {
    frames: image::Frames<'a>,
    count: usize,
    size: (u32, u32),
    /// A GIF's frame may claim to be larger than the picture, and is decoded whole.
    largest: (u32, u32),
    plays: Option<NonZeroU32>,
}

/// `None` for a still image.
fn moving(bytes: &[u8]) -> Result<Option<Moving<'_>>, Diagnostic> {
    let plays = |count| if let LoopCount::Finite(plays) = count { Some(plays) } else { None };
    let reader = Cursor::new(bytes);
    Ok(match image::guess_format(bytes) {
        Ok(ImageFormat::Gif) => {
            let Some((count @ 2.., largest, plays)) = survey_gif(bytes) else { return Ok(None) };
            let decoder = GifDecoder::new(reader).map_err(decoding_failure)?;
            Some(Moving { count, size: decoder.dimensions(), largest, plays, frames: decoder.into_frames() })
        }
        Ok(ImageFormat::Png) => {
            let Some(count @ 2..) = count_png_frames(bytes) else { return Ok(None) };
            let mut decoder = PngDecoder::with_limits(reader, header_limits()).map_err(decoding_failure)?;
            decoder.set_limits(pixel_limits()).map_err(decoding_failure)?;
            let (size, decoder) = (decoder.dimensions(), decoder.apng().map_err(decoding_failure)?);
            let plays = plays(decoder.loop_count());
            Some(Moving { count, size, largest: size, plays, frames: decoder.into_frames() })
        }
        Ok(ImageFormat::WebP) => {
            let count @ 2.. = webp::count_frames(bytes)? else { return Ok(None) };
            let decoder = WebPDecoder::new(reader).map_err(decoding_failure)?;
            let (size, plays) = (decoder.dimensions(), plays(decoder.loop_count()));
            Some(Moving { count, size, largest: size, plays, frames: decoder.into_frames() })
        }
        _ => None,
    })
}

/// The number of frames, the size that holds each of them, and the number of plays.
fn survey_gif(bytes: &[u8]) -> Option<(usize, (u32, u32), Option<NonZeroU32>)> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    // Some old tools leave out the closing byte.
    let mut decoder = options.read_info(bytes.chain(&b";"[..])).ok()?;
    let (mut count, mut width, mut height) = (0, decoder.width(), decoder.height());
    loop {
        match decoder.next_frame_info() {
            Ok(Some(frame)) => (count, width, height) = (count + 1, width.max(frame.width), height.max(frame.height)),
            Ok(None) => break,
            // Counting the damaged frame has it decoded, which reports the damage.
            Err(_) => break count += 1,
        }
    }
    // A GIF counts the plays after the first.
    let plays = if let gif::Repeat::Finite(repeats) = decoder.repeat() { u32::from(repeats) + 1 } else { 0 };
    Some((count, (width.into(), height.into()), NonZeroU32::new(plays)))
}

fn count_png_frames(bytes: &[u8]) -> Option<usize> {
    let reader = png::Decoder::new(Cursor::new(bytes)).read_info().ok()?;
    Some(reader.info().animation_control?.num_frames as usize)
}
