//! Images with all their frames.

use std::num::NonZeroU32;
use std::time::Duration;

use super::{Image, ImageFile};
use crate::source::Diagnostic;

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
        let file = ImageFile::decode(bytes)?;
        let count = if file.is_animated() { file.frames().len() } else { 1 };
        Ok(Self { frames: file.frames()[..count].into(), plays: file.plays() })
    }
}
