//! Encodes animations, drawing and compressing a few frames at a time on all cores.

use std::io::{self, Write};
use std::num::NonZeroU32;
use std::time::Duration;

use madfx::Frame;
use rayon::prelude::*;

use super::still::gif_frame;
use super::{Format, encode, encoding_failure, past_file_size_limit, png};
use crate::app::failure::Failure;

/// Calls `make` for each index below `count`, several at once, and hands the results to `take` in order.
pub fn in_order<T: Send, E: Send>(
    count: usize,
    make: impl Fn(usize) -> Result<T, E> + Sync,
    mut take: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    let at_once = 2 * rayon::current_num_threads();
    for start in (0..count).step_by(at_once) {
        let made: Vec<_> = (start..count.min(start + at_once)).into_par_iter().map(&make).collect();
        made.into_iter().try_for_each(|result| take(result?))?;
    }
    Ok(())
}

/// The bytes of a GIF, APNG or WebP of `count` frames of one size, which `draw` gives by their index.
///
/// `plays` is `None` for an endless loop. A single frame makes a still image, in any format.
pub fn encode_animation(
    format: Format,
    plays: Option<NonZeroU32>,
    count: usize,
    draw: impl Fn(usize) -> Result<Frame, Failure> + Sync,
) -> Result<Vec<u8>, Failure> {
    let mut file = Bounded::default();
    match format {
        _ if count <= 1 => return encode(&draw(0)?.image, format),
        Format::Gif => write_gif(&mut file, plays, count, &draw)?,
        Format::Png => write_png(&mut file, plays, count, &draw)?,
        Format::Webp => write_webp(&mut file, plays, count, &draw)?,
        Format::Raw => in_order(count, draw, |frame| file.write_all(frame.image.as_bytes()).map_err(encoding_failure))?,
        Format::Jpeg | Format::Bmp | Format::Tga => {
            return Err(Failure::Message(format!(
                "{format} cannot hold {count} frames; write GIF, PNG or WebP, or numbered files such as `frame-%03d.{}`",
                format.extension()
            )));
        }
    }
    Ok(file.0)
}

/// Gives a frame by its index.
pub type Draw<'a> = dyn Fn(usize) -> Result<Frame, Failure> + Sync + 'a;

/// A file in memory that stops growing at the size that madfx could read back.
#[derive(Default)]
struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > super::MOST_BYTES {
            return Err(io::Error::other(past_file_size_limit()));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Rounds durations to a format's ticks, carrying the remainder on so that the whole keeps its length.
struct Clock {
    ticks_a_second: f64,
    remainder: f64,
}

impl Clock {
    fn new(ticks_a_second: f64) -> Self {
        Self { ticks_a_second, remainder: 0.0 }
    }

    fn ticks(&mut self, duration: Duration) -> f64 {
        let exact = duration.as_secs_f64() * self.ticks_a_second + self.remainder;
        self.remainder = exact - exact.round();
        exact.round()
    }
}

fn write_gif(file: &mut Bounded, plays: Option<NonZeroU32>, count: usize, draw: &Draw<'_>) -> Result<(), Failure> {
    let compress = |index| draw(index).map(|frame| (gif_frame(&frame.image), frame.duration));
    let first = compress(0)?;
    let mut encoder = gif::Encoder::new(file, first.0.width, first.0.height, &[]).map_err(encoding_failure)?;
    // A GIF counts the plays after the first.
    let repeats = |plays: NonZeroU32| gif::Repeat::Finite(u16::try_from(plays.get() - 1).unwrap_or(u16::MAX));
    encoder.set_repeat(plays.map_or(gif::Repeat::Infinite, repeats)).map_err(encoding_failure)?;
    let mut clock = Clock::new(100.0);
    let mut write = |(mut frame, duration): (gif::Frame<'_>, Duration)| {
        frame.delay = clock.ticks(duration) as u16;
        encoder.write_lzw_pre_encoded_frame(&frame).map_err(encoding_failure)
    };
    write(first)?;
    in_order(count - 1, |index| compress(index + 1), write)?;
    encoder.into_inner().map(drop).map_err(encoding_failure)
}

fn write_png(file: &mut Bounded, plays: Option<NonZeroU32>, count: usize, draw: &Draw<'_>) -> Result<(), Failure> {
    let first = draw(0)?;
    let mut encoder = png::encoder(file, &first.image);
    encoder.set_animated(count as u32, plays.map_or(0, NonZeroU32::get)).map_err(encoding_failure)?;
    let mut writer = encoder.write_header().map_err(encoding_failure)?;
    let mut write = |frame: Frame| {
        let (numerator, denominator) = fraction(frame.duration);
        writer.set_frame_delay(numerator, denominator).map_err(encoding_failure)?;
        writer.write_image_data(frame.image.as_bytes()).map_err(encoding_failure)
    };
    write(first)?;
    in_order(count - 1, |index| draw(index + 1), write)?;
    writer.finish().map_err(encoding_failure)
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

/// The encoder writes only still images, so this wraps each one's chunk as a frame, by RFC 9649.
fn write_webp(file: &mut Bounded, plays: Option<NonZeroU32>, count: usize, draw: &Draw<'_>) -> Result<(), Failure> {
    const FILE_HEADER: &[u8] = b"RIFF\0\0\0\0WEBP";
    const HAS_ALPHA_AND_ANIMATION: [u8; 4] = [0x12, 0, 0, 0];
    const REPLACES_THE_CANVAS: [u8; 1] = [0x02];
    let u24 = |number: u32| number.min(0xff_ffff).to_le_bytes()[..3].to_vec();
    let compress = |index| {
        let Frame { image, duration } = draw(index)?;
        Ok((encode(&image, Format::Webp)?, [u24(image.width() - 1), u24(image.height() - 1)].concat(), duration))
    };
    let plays = plays.map_or(0, |plays| u16::try_from(plays.get()).unwrap_or(u16::MAX));
    let mut clock = Clock::new(1000.0);
    file.0.extend(FILE_HEADER);
    in_order(count, compress, |(still, size, duration)| {
        if file.0.len() == FILE_HEADER.len() {
            write_chunk(file, b"VP8X", &[&HAS_ALPHA_AND_ANIMATION, &size])?;
            write_chunk(file, b"ANIM", &[&[0; 4], &plays.to_le_bytes()])?;
        }
        let duration = u24(clock.ticks(duration) as u32);
        write_chunk(file, b"ANMF", &[&[0; 6], &size, &duration, &REPLACES_THE_CANVAS, &still[FILE_HEADER.len()..]])
    })?;
    let length = file.0.len() as u32 - 8;
    file.0[4..8].copy_from_slice(&length.to_le_bytes());
    Ok(())
}

/// The parts must have an even length in all.
fn write_chunk(file: &mut Bounded, name: &[u8; 4], parts: &[&[u8]]) -> Result<(), Failure> {
    let payload = parts.concat();
    let length = (payload.len() as u32).to_le_bytes();
    [name, &length, &payload[..]].into_iter().try_for_each(|part| file.write_all(part)).map_err(encoding_failure)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thirty_frames_last_a_second_in_hundredths() {
        let mut clock = Clock::new(100.0);
        let ticks: Vec<_> = (0..30).map(|_| clock.ticks(Duration::from_secs(1) / 30)).collect();
        assert_eq!((&ticks[..3], ticks.iter().sum()), (&[3.0, 4.0, 3.0][..], 100.0));
    }

    #[test]
    fn durations_become_simple_fractions() {
        assert_eq!(fraction(Duration::from_secs(1) / 30), (1, 30));
        assert_eq!(fraction(Duration::from_millis(70)), (7, 100));
        assert_eq!(fraction(Duration::ZERO), (0, 1));
        assert_eq!(fraction(Duration::MAX), (u16::MAX, 1));
    }
}
