//! One effect's part in a picture, and what has been found out about it.

use std::ops::RangeInclusive;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use madfx::{Capture, Diagnostic, Effect, Image, Player, Settings};

use crate::app::recipe::Turn;

/// That of a target's picture in the pass strip, which is enough for a HiDPI screen.
const THUMBNAIL_SIDE: u32 = 160;

pub type Texels = Arc<[[f32; 4]]>;

pub struct Stage {
    /// The recipe's steps that it stands for.
    pub steps: RangeInclusive<usize>,
    pub effect: Effect,
    pub input: Image,
    pub settings: Settings,
    pub output: Image,
    pub warnings: Vec<Diagnostic>,
    /// How long drawing it takes once it is compiled, if that is known.
    pub work: Duration,
    /// As it was before this frame, if earlier frames came before.
    player: Option<Player>,
    capture: OnceLock<Capture>,
    profile: OnceLock<Vec<(Duration, Image)>>,
    /// The last that were asked for, with their target and level.
    texels: Mutex<Option<((usize, usize), Texels)>>,
}

impl Stage {
    pub fn new(turn: &Turn<'_>, (output, warnings): (Image, Vec<Diagnostic>), player: Option<Player>) -> Self {
        Self {
            steps: turn.steps(),
            effect: turn.effect().clone(),
            input: turn.input.clone(),
            settings: turn.settings(),
            output,
            warnings,
            work: Duration::ZERO,
            player,
            capture: OnceLock::new(),
            profile: OnceLock::new(),
            texels: Mutex::default(),
        }
    }

    pub fn outcome(&self) -> (Image, Vec<Diagnostic>) {
        (self.output.clone(), self.warnings.clone())
    }

    /// Whether drawing `turn` as a first frame would give the same again.
    pub fn is_first_frame_of(&self, turn: &Turn<'_>) -> bool {
        self.player.is_none() && self.settings == turn.settings() && self.input == *turn.input
    }

    pub fn capture(&self, cancel: &AtomicBool) -> Result<&Capture, Diagnostic> {
        let player = || self.player.clone().unwrap_or_else(|| Player::new(&self.effect));
        once(&self.capture, || player().capture(&self.input, &self.settings, cancel))
    }

    /// The time and a small picture for each target.
    pub fn profile(&self, cancel: &AtomicBool) -> Result<&[(Duration, Image)], Diagnostic> {
        once(&self.profile, || self.capture(cancel)?.profile(THUMBNAIL_SIDE, cancel)).map(Vec::as_slice)
    }

    pub fn texels(&self, target: usize, level: usize, cancel: &AtomicBool) -> Result<Texels, Diagnostic> {
        let mut last = self.texels.lock().unwrap_or_else(PoisonError::into_inner);
        let texels = match last.take().filter(|(key, _)| *key == (target, level)) {
            Some((_, texels)) => texels,
            None => self.capture(cancel)?.texels(target, level, cancel)?.into(),
        };
        Ok(last.insert(((target, level), texels)).1.clone())
    }
}

pub fn work<'a>(stages: impl IntoIterator<Item = &'a Arc<Stage>>) -> Duration {
    stages.into_iter().map(|stage| stage.work).sum()
}

/// A failure is not kept, as the work may only have been cancelled.
fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T, Diagnostic>) -> Result<&T, Diagnostic> {
    cell.get().map_or_else(|| make().map(|made| cell.get_or_init(|| made)), Ok)
}
