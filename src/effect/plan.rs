//! Drawing one picture: an effect with its settings, compiled for one size of image.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{Effect, Loaded};
use crate::frame::Frame;
use crate::host::{Device, Scene, Settings, Staged};
use crate::picture::{Image, check_size};
use crate::render::{Carry, Findings, Goal, Memory, Options, Schedule};
use crate::source::{Diagnostic, Fallible, Fault, limits};

/// An effect that is ready to be drawn on any number of images of one size, from any number of threads. Each starts afresh.
///
/// Its `Display` form lists the surfaces and the draws of a frame, for people.
#[derive(Debug)]
pub struct Plan {
    effect: Effect,
    size: [usize; 2],
    /// The first frame, if others follow it.
    first: Option<Compiled>,
    /// How many frames come between the first and the last.
    between: u32,
    last: Compiled,
    warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub(super) struct Compiled {
    pub frame: Arc<Frame>,
    pub schedule: Arc<Schedule>,
}

impl Compiled {
    pub fn run(
        &self,
        source: &Image,
        memory: &mut Memory,
        result: &mut Image,
        cancel: &AtomicBool,
    ) -> Fallible<Findings> {
        Ok(self.schedule.run(source, &self.frame, memory, result, cancel)?)
    }
}

impl Loaded {
    pub(super) fn stage(&self, size: [usize; 2], settings: &Settings, is_first: bool) -> Fallible<Staged> {
        if limits::SETTLE.is_passed_by(settings.settle as usize) {
            return Err(Fault::past_limit(None, &format!("settling for {} frames", settings.settle), limits::SETTLE));
        } else if !settings.time.is_finite() {
            return Err(Fault::new(None, "the time must be a number of seconds"));
        }
        let scene = Scene { subject: &self.subject, settings, size, is_first };
        match &self.stack {
            Some(stack) => stack.stage(self, scene),
            None => Device::record(&*self.host, scene, Staged::new(size)),
        }
    }
}

impl Effect {
    /// Draws the effect on `source`. The result is the effect's own RGBA. It has the source's size, unless the host scales.
    ///
    /// # Errors
    /// If the settings name what the effect lacks, a limit is passed, or a loop does not end.
    pub fn render(&self, source: &Image, settings: &Settings) -> Result<Image, Diagnostic> {
        self.plan(source.width(), source.height(), settings)?.draw(source)
    }

    /// Does the part of [`Self::render`] that is the same for every source of this size.
    ///
    /// # Errors
    /// As for [`Self::render`].
    pub fn plan(&self, width: u32, height: u32, settings: &Settings) -> Result<Plan, Diagnostic> {
        check_size(width, height)?;
        let size = [width as usize, height as usize];
        let effect = self.for_size(size)?;
        effect.0.reported(effect.compile(size, settings))
    }

    fn compile(&self, size: [usize; 2], settings: &Settings) -> Fallible<Plan> {
        let has_memory = settings.settle > 1;
        let Staged { frame, warnings } = self.0.stage(size, settings, !has_memory)?;
        let earliest = has_memory.then(|| self.0.stage(size, settings, true)).transpose()?.map(|staged| staged.frame);
        let changed = earliest.as_ref().and_then(|earliest| earliest.changed_words(&frame));
        let carry = if has_memory { Carry::WhatItReads } else { Carry::Nothing };
        let options = Options {
            live: changed.as_deref().unwrap_or_default(),
            carry,
            executor: settings.executor,
            goal: Goal::Picture(settings.view),
            fuses: true,
        };
        let schedule = Arc::new(Schedule::new(&frame, options)?);

        let first = earliest.filter(|_| schedule.remembers()).map(|frame| {
            let own = || Schedule::new(&frame, Options { carry: Carry::Everything, ..options });
            let schedule = if changed.is_some() { schedule.clone() } else { Arc::new(own()?) };
            Ok::<_, Fault>(Compiled { frame: Arc::new(frame), schedule })
        });
        let first = first.transpose()?;
        Ok(Plan {
            effect: self.clone(),
            size,
            between: if first.is_some() { settings.settle - 2 } else { 0 },
            first,
            last: Compiled { frame: Arc::new(frame), schedule },
            warnings: self.0.sources.warnings(warnings),
        })
    }

    /// A warning if `result` shows nothing though `source` does, since the file would look empty.
    ///
    /// There is none for an effect with a manifest, whose author has said what its alpha means.
    pub fn check_result(&self, source: &Image, result: &Image) -> Option<Diagnostic> {
        let is_invisible = |image: &Image| image.pixels().iter().all(|&[.., alpha]| alpha == 0);
        (!self.0.subject.is_declared() && is_invisible(result) && !is_invisible(source)).then(|| {
            let help = match result.pixels().iter().any(|&pixel| pixel != [0; 4]) {
                true => "it has colour, so the effect may be for a screen, which shows no alpha: name its engine with `--host`",
                false => "the effect may need a value that its engine sets: see `madfx info`",
            };
            self.0.sources.warning(Fault::new(None, "the result is invisible, as its alpha is 0 everywhere").help(help))
        })
    }
}

impl Plan {
    /// What is doubtful about drawing with these settings, such as a texture that the effect reads but lacks.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The width and height of its results.
    pub fn output_size(&self) -> (u32, u32) {
        self.last.schedule.size.map(|side| side as u32).into()
    }

    /// Draws the effect on `source`.
    ///
    /// # Errors
    /// If the source is not of the plan's size, or a loop does not end.
    pub fn draw(&self, source: &Image) -> Result<Image, Diagnostic> {
        let mut result = Image::blank(self.last.schedule.size);
        self.draw_into(source, &mut result, &AtomicBool::new(false))?;
        Ok(result)
    }

    /// [`Self::draw`], reusing the memory of `result` if it has the right size. Setting `cancel` ends the draw soon.
    ///
    /// # Errors
    /// If the source is not of the plan's size, a loop does not end, or the draw is cancelled. `result` may then be
    /// partly drawn.
    pub fn draw_into(&self, source: &Image, result: &mut Image, cancel: &AtomicBool) -> Result<(), Diagnostic> {
        if source.size() != self.size {
            let ([width, height], [planned_width, planned_height]) = (source.size(), self.size);
            return Err(Diagnostic::error(format!(
                "the image is {width}×{height}, but the plan is for {planned_width}×{planned_height}"
            )));
        }
        self.effect.0.reported(self.run(source, result, cancel)).map(drop)
    }

    fn run(&self, source: &Image, result: &mut Image, cancel: &AtomicBool) -> Fallible<Findings> {
        let mut memory = Memory::default();
        for frame in self.first.iter().chain((0..self.between).map(|_| &self.last)) {
            frame.run(source, &mut memory, result, cancel)?;
        }
        self.last.run(source, &mut memory, result, cancel)
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.last.frame.fmt(f)
    }
}
