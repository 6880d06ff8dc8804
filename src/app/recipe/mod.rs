//! These effects, with these values, on this input.
//!
//! The command line, [presets](preset) and the window each build a [`Recipe`], which is plain data. A [`Chain`] is a
//! recipe with its files read, and draws it.

#![cfg_attr(not(feature = "window"), allow(dead_code, unused_imports, reason = "only the window edits a recipe"))]

mod chain;
mod depth;
mod film;
mod link;
mod mouse;
mod picture;
pub mod preset;
mod showpiece;
mod step;
mod sweep;
mod timeline;
mod warning;

use std::path::Path;

use madfx::Executor;

pub use self::chain::{Chain, Drawn};
pub use self::depth::Depths;
pub use self::link::{Outcome as TurnOutcome, Turn};
pub use self::mouse::Mouse;
pub use self::picture::{Picture, Size, size_of, stretched};
pub use self::showpiece::Showpiece;
pub use self::step::{ApiName, Step};
pub use self::sweep::Range;
pub use self::timeline::{Moment, Timeline, Timing};
pub use self::warning::Warning;

/// The chain length limit.
pub const MOST_STEPS: usize = 64;

/// Effects that are drawn one after another, and what they all share. It says no more than a command line can.
#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    /// At least one.
    pub steps: Vec<Step>,
    /// What the first effect is drawn on. A batch has none, and gives its chain each image in turn.
    pub image: Option<Picture>,
    /// The colour of the input that is made transparent.
    pub key: Option<[u8; 3]>,
    pub tint: [u8; 4],
    pub background: Option<Picture>,
    /// Where the image is on the background. By default it is centred.
    pub at: Option<(i32, i32)>,
    /// Whether the result is drawn over the background, as in a game.
    pub composite: bool,
    pub depth: Option<Picture>,
    pub mouse: Option<Mouse>,
    /// The clock at the first frame, in seconds.
    pub time: f64,
    /// How many times the first frame is drawn.
    pub settle: u32,
    /// Without it, the result has the frames of the input.
    pub timing: Option<Timing>,
    pub executor: Executor,
}

impl Recipe {
    pub const NO_TINT: [u8; 4] = [255; 4];

    pub fn of(steps: Vec<Step>) -> Self {
        Self {
            steps,
            image: None,
            key: None,
            tint: Self::NO_TINT,
            background: None,
            at: None,
            composite: false,
            depth: None,
            mouse: None,
            time: 0.0,
            settle: 1,
            timing: None,
            executor: Executor::Auto,
        }
    }

    /// The steps that are drawn, each with its index.
    pub fn drawn_steps(&self) -> impl Iterator<Item = (usize, &Step)> {
        self.steps.iter().enumerate().filter(|(_, step)| !step.off)
    }

    /// How many steps from the first draw the same in both. If all do, it is the most that there is.
    pub fn steps_in_common(&self, other: &Self) -> usize {
        let shared = |recipe: &Self| Self { steps: Vec::new(), ..recipe.clone() };
        let differs = |step: &usize| self.steps.get(*step) != other.steps.get(*step);
        let first = (0..self.steps.len().max(other.steps.len())).find(differs);
        if shared(self) == shared(other) { first.unwrap_or(usize::MAX) } else { 0 }
    }

    /// Whether any value moves from frame to frame.
    pub fn has_ranges(&self) -> bool {
        self.drawn_steps().any(|(_, step)| !step.ranges.is_empty())
    }

    pub fn pictures(&self) -> impl Iterator<Item = &Picture> {
        [&self.image, &self.background, &self.depth].into_iter().flatten()
    }

    /// Every file that it may name. An effect's includes and images are known only once it is loaded.
    pub fn possible_paths(&self) -> impl Iterator<Item = &Path> {
        self.steps.iter().flat_map(Step::possible_paths).chain(self.pictures().filter_map(Picture::path))
    }

    /// Fails past the chain length limit.
    pub fn check_length(&self) -> Result<(), String> {
        match self.steps.len() {
            0 => Err("it names no effect".into()),
            1..=MOST_STEPS => Ok(()),
            count => Err(format!("a chain of {count} effects is past the chain length limit of {MOST_STEPS}")),
        }
    }
}
