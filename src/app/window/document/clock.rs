//! Playing, pausing and moving through the document's animation.

use super::Document;
use crate::app::recipe::{Moment, Timing};
use crate::app::window::playback::Playback;

impl Document {
    /// Whether an effect that is drawn can change by itself.
    pub fn has_clock(&self) -> bool {
        self.drawn_effects().any(|effect| effect.host().has_clock)
    }

    /// Whether the picture would change with time, even if no value moved.
    pub fn moves_by_itself(&self) -> bool {
        self.has_clock() || self.pictures.source().is_ok_and(|file| file.is_animated())
    }

    /// That of the animation, if anything moves.
    pub fn animation(&self) -> Option<Timing> {
        (self.recipe.has_ranges() || self.runs_clock && self.moves_by_itself()).then_some(self.timing)
    }

    pub fn is_playing(&self) -> bool {
        self.playback.is_playing() && self.animation().is_some()
    }

    /// The frame that is shown.
    pub fn moment(&self) -> Moment {
        self.animation().map_or(Moment::STILL, |timing| timing.moment(self.playback.frame()))
    }

    pub fn play_or_pause(&mut self) {
        if self.animation().is_some() {
            self.playback.toggle();
        } else {
            (self.runs_clock, self.playback) = (self.moves_by_itself(), Playback::started());
        }
    }

    /// Pauses at `frame`.
    pub fn seek(&mut self, frame: usize) {
        self.runs_clock |= self.moves_by_itself();
        self.playback.seek(frame);
    }

    /// Pauses this many frames on, or back. The last is followed by the first.
    pub fn skip(&mut self, frames: isize) {
        self.seek((self.moment().index as isize + frames).rem_euclid(self.timing.frames as isize) as usize);
    }

    /// Goes back to the first frame, which is a still picture again unless a value moves.
    pub fn rewind(&mut self) {
        self.runs_clock = false;
        self.playback.seek(0);
    }
}
