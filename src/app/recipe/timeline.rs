//! The frames of a result: when each is, and which image it is drawn on.

use std::time::Duration;

use madfx::{Frame, Image};

/// What the clock moves by after a frame that has no duration of its own.
const SHORTEST_FRAME: Duration = Duration::from_nanos(1_000_000_000 / 60);

/// What `--frames N --fps F` says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    /// At least 1.
    pub frames: usize,
    /// Above 0.
    pub fps: f64,
}

/// Which frame of how many is being drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    pub index: usize,
    pub count: usize,
    /// The seconds since the first.
    pub elapsed: f64,
}

pub struct Timeline<'a> {
    /// The input's own. There is at least one.
    frames: &'a [Frame],
    pace: Pace,
}

enum Pace {
    /// The frames are the faces or pages of one picture, and no time passes between them.
    Still,
    /// Each frame starts at these seconds.
    Own(Vec<f64>),
    Even(Timing),
}

impl Timing {
    /// A GIF's hundredths of a second can hold this rate.
    pub const USUAL_FPS: f64 = 25.0;

    pub fn period(self) -> Duration {
        Duration::try_from_secs_f64(self.fps.recip()).unwrap_or(Duration::MAX)
    }

    /// An index past the end is the last frame's.
    pub fn moment(self, index: usize) -> Moment {
        let index = index.min(self.frames - 1);
        Moment { index, count: self.frames, elapsed: index as f64 / self.fps }
    }
}

impl Moment {
    pub const STILL: Self = Self { index: 0, count: 1, elapsed: 0.0 };
}

impl<'a> Timeline<'a> {
    /// Without `timing`, the result has the same `frames`, between which time passes only if they are `animated`.
    pub fn new(frames: &'a [Frame], is_animated: bool, timing: Option<Timing>) -> Self {
        let starts = frames.iter().scan(Duration::ZERO, |next, frame| {
            let length = if frame.duration.is_zero() { SHORTEST_FRAME } else { frame.duration };
            Some(std::mem::replace(next, next.saturating_add(length)).as_secs_f64())
        });
        let own = || if is_animated { Pace::Own(starts.collect()) } else { Pace::Still };
        Self { frames, pace: timing.map_or_else(own, Pace::Even) }
    }

    pub fn count(&self) -> usize {
        if let Pace::Even(timing) = self.pace { timing.frames } else { self.frames.len() }
    }

    /// Whether one frame follows another in time.
    pub fn runs(&self) -> bool {
        self.count() > 1 && !matches!(self.pace, Pace::Still)
    }

    pub fn first(&self) -> &Image {
        &self.frames[0].image
    }

    pub fn moment(&self, index: usize) -> Moment {
        match &self.pace {
            Pace::Still => Moment::STILL,
            Pace::Own(starts) => Moment { index, count: starts.len(), elapsed: starts[index] },
            Pace::Even(timing) => timing.moment(index),
        }
    }

    /// The image that a frame is drawn on, and how long it shows.
    pub fn frame(&self, index: usize) -> Frame {
        let frames = self.frames;
        let Pace::Even(timing) = self.pace else { return frames[index].clone() };
        let duration = timing.period();
        // The source plays in a loop at its own speed, and is seen at the middle of each frame.
        let length: f64 = frames.iter().map(|frame| frame.duration.as_secs_f64()).sum();
        let mut time = (index as f64 + 0.5) * duration.as_secs_f64() % length;
        let showing = frames.iter().find(|frame| {
            time -= frame.duration.as_secs_f64();
            time < 0.0
        });
        // A source with no timing gives its frames in turn.
        Frame { image: showing.unwrap_or(&frames[index % frames.len()]).image.clone(), duration }
    }
}
