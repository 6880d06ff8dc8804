//! Which frame of an animation is shown.

use std::time::{Duration, Instant};

use egui::Context;
use madfx::Effect;

use crate::app::recipe::{Moment, Range, Timing};
use crate::app::value_text::value_text;

/// The value that a range has reached, as `--set` takes it.
pub fn text_at(range: &Range, effect: &Effect, moment: Moment) -> Option<String> {
    value_text(&range.sweep(effect).ok()?.value_at(moment.index, moment.count))
}

/// Which frame is shown, and whether time moves it on.
#[derive(Default)]
pub struct Playback {
    frame: usize,
    /// While playing, when the frame's turn began.
    since: Option<Instant>,
}

impl Playback {
    pub fn frame(&self) -> usize {
        self.frame
    }

    pub fn is_playing(&self) -> bool {
        self.since.is_some()
    }

    pub fn started() -> Self {
        Self { frame: 0, since: Some(Instant::now()) }
    }

    pub fn toggle(&mut self) {
        self.since = (!self.is_playing()).then(Instant::now);
    }

    /// Pauses at `frame`.
    pub fn seek(&mut self, frame: usize) {
        *self = Self { frame, since: None };
    }

    /// Moves to the frame that is due, skipping those that a slow effect has missed.
    pub fn advance(&mut self, context: &Context, timing: Timing) {
        let frames = timing.frames;
        self.frame = self.frame.min(frames - 1);
        let Some(since) = &mut self.since else { return };
        let period = timing.period().max(Duration::from_millis(1));
        let due = since.elapsed().div_duration_f64(period) as u32;
        *since += period * due;
        self.frame = (self.frame + due as usize % frames) % frames;
        context.request_repaint_after(period.saturating_sub(since.elapsed()));
    }
}
