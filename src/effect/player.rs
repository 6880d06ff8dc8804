//! Drawing frame after frame, while the clock runs and values change.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::plan::Compiled;
use super::{Capture, Effect, Loaded};
use crate::exec::Executor;
use crate::frame::View;
use crate::host::{Settings, Staged};
use crate::picture::Image;
use crate::render::{Carry, Goal, Memory, Options, Schedule};
use crate::source::{Diagnostic, Fallible};

/// Draws an effect's frames in turn. What one leaves in a lasting target is there for the next.
///
/// The clock, and any value that has changed once, is *live*: changing it again compiles nothing. Each frame has the bytes
/// that it would have if it were compiled by itself.
///
/// ```
/// use madfx::{Effect, Image, Player, Settings};
///
/// let mut player = Player::new(&Effect::load("trails")?);
/// let mut settings = Settings::default();
/// player.draw(&Image::new(1, 1, vec![255; 4])?, &settings)?;
///
/// settings.time += 1.0 / 60.0;
/// let after = player.draw(&Image::new(1, 1, vec![0, 0, 0, 255])?, &settings)?;
/// assert!(after.pixels()[0][0] > 0, "the white has left a trail");
/// # Ok::<(), madfx::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
pub struct Player {
    effect: Effect,
    current: Option<Current>,
    memory: Memory,
    has_begun: bool,
    warnings: Vec<Diagnostic>,
    compilations: usize,
}

/// The code that drew the last frame.
#[derive(Clone, Debug)]
struct Current {
    compiled: Compiled,
    live: Vec<bool>,
    made_for: (View, Executor),
}

impl Player {
    /// A player that has drawn nothing yet.
    pub fn new(effect: &Effect) -> Self {
        Self {
            effect: effect.clone(),
            current: None,
            memory: Memory::default(),
            has_begun: false,
            warnings: Vec::new(),
            compilations: 0,
        }
    }

    /// Draws the next frame, at [`Settings::time`]. The first is drawn [`Settings::settle`] times.
    ///
    /// # Errors
    /// As for [`Effect::render`].
    pub fn draw(&mut self, source: &Image, settings: &Settings) -> Result<Image, Diagnostic> {
        let mut result = source.clone();
        self.draw_into(source, settings, &mut result, &AtomicBool::new(false))?;
        Ok(result)
    }

    /// [`Self::draw`], reusing the memory of `result` if it has the right size. Setting `cancel` ends the draw soon.
    ///
    /// # Errors
    /// As for [`Effect::render`], and if the draw is cancelled. The player is then as after [`Self::rewind`].
    pub fn draw_into(
        &mut self,
        source: &Image,
        settings: &Settings,
        result: &mut Image,
        cancel: &AtomicBool,
    ) -> Result<(), Diagnostic> {
        let effect = self.effect.for_size(source.size())?;
        let frames = if self.has_begun { 1 } else { settings.settle.max(1) };
        let drawn = (0..frames).try_for_each(|_| {
            self.prepare(&effect.0, source.size(), settings)?.run(source, &mut self.memory, result, cancel)?;
            self.has_begun = true;
            Ok(())
        });
        effect.0.reported(drawn).inspect_err(|_| self.rewind())
    }

    /// The frame that [`Self::draw`] would draw next, to look into. The player stays as it is.
    ///
    /// # Errors
    /// As for [`Self::draw_into`].
    pub fn capture(&self, source: &Image, settings: &Settings, cancel: &AtomicBool) -> Result<Capture, Diagnostic> {
        let (effect, mut settled) = (self.effect.for_size(source.size())?, self.clone());
        let settles = !self.has_begun && settings.settle > 1;
        let Staged { frame, .. } =
            effect.0.reported(effect.0.stage(source.size(), settings, !self.has_begun && !settles))?;
        if settles {
            let earlier = Settings { settle: settings.settle - 1, view: View::Result, ..settings.clone() };
            settled.draw_into(source, &earlier, &mut source.clone(), cancel)?;
        }
        let memory = settled.has_begun.then_some(settled.memory);
        Ok(Capture { effect, frame, source: source.clone(), memory, executor: settings.executor })
    }

    /// Whether its last frame left anything for the next. `None` at the start.
    pub fn remembers(&self) -> Option<bool> {
        self.current.as_ref().filter(|_| self.has_begun).map(|current| current.compiled.schedule.remembers())
    }

    /// Empties the lasting targets, so that the next frame is a first one again.
    pub fn rewind(&mut self) {
        (self.memory, self.has_begun) = (Memory::default(), false);
    }

    /// What is doubtful about the settings of the last frame.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// How many times it has had to compile.
    pub fn compilations(&self) -> usize {
        self.compilations
    }

    fn prepare(&mut self, effect: &Loaded, size: [usize; 2], settings: &Settings) -> Fallible<Compiled> {
        let Staged { frame, warnings } = effect.stage(size, settings, !self.has_begun)?;
        self.warnings = effect.sources.warnings(warnings);
        let made_for = (settings.view, settings.executor);
        let before = self.current.take().filter(|current| current.made_for == made_for);
        let changed = before.and_then(|before| Some((before.compiled.frame.changed_words(&frame)?, before)));

        let (live, carry, reused) = match changed {
            Some((changed, before)) => {
                let live: Vec<_> = changed.iter().zip(&before.live).map(|(a, b)| a | b).collect();
                let reused = (live == before.live).then_some(before.compiled.schedule);
                (live, Carry::WhatItReads, reused)
            }
            None => {
                // A frame at some other time shows which words follow the clock. Any that it misses are found later.
                let later = effect.stage(size, &Settings { time: settings.time + 1.017, ..settings.clone() }, false)?;
                match later.frame.changed_words(&frame) {
                    Some(live) => (live, Carry::WhatItReads, None),
                    None => (vec![false; frame.words.len()], Carry::Everything, None),
                }
            }
        };
        let options = Options {
            live: &live,
            carry,
            executor: settings.executor,
            goal: Goal::Picture(settings.view),
            fuses: true,
        };
        self.compilations += usize::from(reused.is_none());
        let schedule = reused.map_or_else(|| Schedule::new(&frame, options).map(Arc::new), Ok)?;
        let compiled = Compiled { frame: Arc::new(frame), schedule };
        self.current = Some(Current { compiled: compiled.clone(), live, made_for });
        Ok(compiled)
    }
}
