//! Effects whose source depends on the size of the picture, and so is compiled for each.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::stack::Member;
use super::{Effect, LoadOptions, join, load};
use crate::host::KnownImages;
use crate::source::Diagnostic;

/// The size that an effect is first compiled for, to describe it. Most screenshots need no other.
pub(super) const USUAL_SIZE: [usize; 2] = [1920, 1080];
/// How many other sizes are kept.
const KEPT: usize = 8;

/// What an effect is loaded from.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    File(PathBuf, Box<LoadOptions>),
    /// It has no code until it is compiled for a size.
    Joined(Vec<Member>),
}

/// What it takes to compile an effect again.
#[derive(Debug)]
pub(super) struct Sizes {
    pub origin: Origin,
    pub images: KnownImages,
    /// The newest first.
    compiled: Mutex<VecDeque<([usize; 2], Effect)>>,
    /// The last run that it was the first effect of.
    pub joined: Mutex<Option<(join::Key, Effect)>>,
}

impl Sizes {
    pub fn new(origin: Origin, images: KnownImages) -> Self {
        Self { origin, images, compiled: Mutex::default(), joined: Mutex::default() }
    }
}

impl Effect {
    /// The effect as it is for a source of this size.
    pub(super) fn for_size(&self, size: [usize; 2]) -> Result<Self, Diagnostic> {
        let is_needed = |sizes: &&Sizes| size != USUAL_SIZE || matches!(sizes.origin, Origin::Joined(_));
        let Some(sizes) = self.0.sizes.as_ref().filter(is_needed) else { return Ok(self.clone()) };
        let compiled = || sizes.compiled.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = compiled().iter().find(|(own, _)| *own == size) {
            return Ok(known.clone());
        }
        // Two threads may both compile it, which is cheaper than making every thread wait for the lock.
        let mut loaded = load::load(&sizes.origin, size, sizes.images.clone())?;
        loaded.sizes = None;
        let (effect, mut compiled) = (Self(Arc::new(loaded)), compiled());
        compiled.truncate(KEPT - 1);
        compiled.push_front((size, effect.clone()));
        Ok(effect)
    }
}
