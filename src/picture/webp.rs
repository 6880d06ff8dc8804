//! A look over a WebP's chunks, for what its decoder does not tell or does not check.

use crate::source::Diagnostic;

const FILE_HEADER: usize = 12;
const FRAME_HEADER: usize = 16;
const IS_ANIMATED: u8 = 2;

/// The number of frames, which is 0 for a still image.
///
/// # Errors
/// If a frame's colours and its alpha differ in size, at which the decoder would panic.
pub(crate) fn count_frames(bytes: &[u8]) -> Result<usize, Diagnostic> {
    let mut chunks = chunks(bytes.get(FILE_HEADER..).unwrap_or_default());
    if !matches!(chunks.next(), Some((b"VP8X", [flags, ..])) if flags & IS_ANIMATED != 0) {
        return Ok(0);
    }
    let mut frames = chunks.filter(|(name, _)| *name == b"ANMF");
    frames.try_fold(0, |count, (_, frame)| match sizes_agree(frame) {
        Some(true) => Ok(count + 1),
        _ => Err(Diagnostic::error(format!("frame {} of the image is damaged", count + 1))),
    })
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

/// `None` if the frame is cut short.
fn sizes_agree(frame: &[u8]) -> Option<bool> {
    let (header, parts) = frame.split_first_chunk::<FRAME_HEADER>()?;
    let mut parts = chunks(parts);
    if parts.next()?.0 != b"ALPH" {
        return Some(true);
    }
    let colours: &[u8; 10] = parts.next()?.1.first_chunk()?;
    let stated = [6, 9].map(|at| u32::from_le_bytes([header[at], header[at + 1], header[at + 2], 0]) + 1);
    let coded = [6, 8].map(|at| u32::from_le_bytes([colours[at], colours[at + 1] & 0x3f, 0, 0]));
    let is_key_frame = colours[0] & 1 == 0;
    Some(is_key_frame && stated == coded)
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
