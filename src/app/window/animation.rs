//! A parameter that moves, and the clock that plays it.

use std::time::{Duration, Instant};

use egui::Context;
use madfx::Effect;

use crate::app::failure::Failure;
use crate::app::sweep::{Sweep, frame_duration};
use crate::app::value_text::value_text;

/// What `--animate NAME=FROM:TO --frames N --fps F` says.
#[derive(Clone, Debug, PartialEq)]
pub struct Animation {
    pub name: String,
    pub from: String,
    pub to: String,
    /// At least 1.
    pub frames: usize,
    /// Above 0.
    pub fps: f64,
}

impl Animation {
    pub const FRAMES: usize = 50;
    /// A GIF's hundredths of a second can hold this rate.
    pub const FPS: f64 = 25.0;

    pub fn new(name: String, from: String, to: String) -> Self {
        Self { name, from, to, frames: Self::FRAMES, fps: Self::FPS }
    }

    /// # Errors
    /// If `effect` has no such parameter, or it cannot move between these values.
    pub fn sweep(&self, effect: &Effect) -> Result<Sweep, Failure> {
        Sweep::parse(effect, &self.name, &self.from, &self.to)
    }

    /// The value at `frame`, as `--set` takes it.
    pub fn text_at(&self, effect: &Effect, frame: usize) -> Option<String> {
        value_text(&self.sweep(effect).ok()?.value_at(frame.min(self.frames - 1), self.frames))
    }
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
    pub fn advance(&mut self, context: &Context, animation: &Animation) {
        let frames = animation.frames;
        self.frame = self.frame.min(frames - 1);
        let Some(since) = &mut self.since else { return };
        let period = frame_duration(animation.fps).max(Duration::from_millis(1));
        let due = since.elapsed().div_duration_f64(period) as u32;
        *since += period * due;
        self.frame = (self.frame + due as usize % frames) % frames;
        context.request_repaint_after(period.saturating_sub(since.elapsed()));
    }
}
