//! One loaded effect of a chain, which keeps what it has compiled.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use madfx::{Diagnostic, Effect, Image, Plan, Player, Settings, Value};

use super::sweep::Sweep;
use super::{Moment, Picture, Size, Step, size_of};
use crate::app::failure::Failure;

/// Plans, and players, are kept for this many sizes of image, so that memory does not grow with a batch.
const KEPT_SIZES: usize = 32;

/// Gives a picture's pixels.
pub type Read<'a> = dyn Fn(&Picture) -> Result<Image, Failure> + 'a;

/// An effect's result, with what was doubtful about its settings.
pub type Outcome = Result<(Image, Vec<Diagnostic>), Diagnostic>;

pub struct Link {
    /// The indices of the recipe's steps that it draws, if they are not switched off.
    pub steps: RangeInclusive<usize>,
    pub effect: Effect,
    pub settings: Settings,
    sweeps: Vec<(String, Sweep)>,
    pub has_clock: bool,
    pub reads_background: bool,
    pub reads_depth: bool,
    pub reads_mouse: bool,
    /// None if it is for one image. A plan holds its depth, and a player takes any.
    plans: Option<Shelf<Arc<Plan>>>,
    players: Arc<Shelf<Player>>,
}

/// One effect's part in one frame.
pub struct Turn<'a> {
    link: &'a Link,
    pub input: &'a Image,
    pub moment: Moment,
}

impl Link {
    pub fn new(step: usize, effect: Effect, settings: Settings) -> Self {
        let outline = effect.outline();
        Self {
            steps: step..=step,
            has_clock: effect.host().has_clock,
            reads_background: outline.reads_background,
            reads_depth: outline.reads_depth,
            reads_mouse: outline.reads_mouse,
            effect,
            settings,
            sweeps: Vec::new(),
            plans: Some(Shelf::default()),
            players: Arc::default(),
        }
    }

    /// Adds the choices of `step` to the settings.
    pub fn tuned(mut self, step: &Step, read: &Read<'_>) -> Result<Self, Failure> {
        let Step { values, images, technique, pass, scale, smooth, ranges, .. } =
            step.clone().with_images_apart(&self.effect);
        let settings = &mut self.settings;
        for (name, text) in values {
            let value = self.effect.parse_value(&name, &text)?;
            settings.values.insert(name, value);
        }
        for (name, path) in images {
            let image = (!path.as_os_str().is_empty()).then(|| read(&Picture::File(path))).transpose()?;
            settings.values.insert(name, Value::Image(image));
        }
        (settings.technique, settings.scale, settings.smooth) = (technique, scale.map(u32::from), smooth);
        settings.pass = pass;
        for range in ranges {
            let sweep = range.sweep(&self.effect)?;
            self.sweeps.push((range.name, sweep));
        }
        Ok(self)
    }

    /// The same links, with one in the place of each run whose effects must be [drawn as one](Effect::joined).
    pub fn joined(mut links: Vec<Self>) -> Vec<Self> {
        let parts: Vec<_> = links.iter().map(|link| (&link.effect, &link.settings)).collect();
        for (run, effect) in Effect::joined(&parts).into_iter().rev() {
            let (start, members) = (run.start, links.drain(run).collect::<Vec<_>>());
            let mut link = Self::new(0, effect, members[0].settings.clone());
            link.steps = *members[0].steps.start()..=*members[members.len() - 1].steps.end();
            (link.settings.technique, link.settings.values) = Default::default();
            for (index, member) in members.into_iter().enumerate() {
                let within = |name| format!("{index}.{name}");
                link.settings.values.extend(member.settings.values.into_iter().map(|(name, own)| (within(name), own)));
                link.sweeps.extend(member.sweeps.into_iter().map(|(name, own)| (within(name), own)));
                link.reads_depth |= member.reads_depth;
                link.reads_mouse |= member.reads_mouse;
            }
            links.insert(start, link);
        }
        links
    }

    pub fn with_depth(&self, depth: &Image) -> Self {
        let mut settings = self.settings.clone();
        settings.depth = Some(depth.clone());
        let (effect, sweeps) = (self.effect.clone(), self.sweeps.clone());
        Self {
            steps: self.steps.clone(),
            effect,
            settings,
            sweeps,
            plans: None,
            players: self.players.clone(),
            ..*self
        }
    }

    pub fn turn<'a>(&'a self, input: &'a Image, moment: Moment) -> Turn<'a> {
        Turn { link: self, input, moment }
    }

    fn settings_at(&self, moment: Moment) -> Settings {
        let mut settings = self.settings.clone();
        let moved = self.sweeps.iter().map(|(name, sweep)| (name.clone(), sweep.value_at(moment.index, moment.count)));
        settings.values.extend(moved);
        if !self.reads_mouse {
            // Its result can then be used again, wherever the mouse goes.
            (settings.mouse, settings.mouse_buttons) = Default::default();
        }
        if self.has_clock {
            settings.time += moment.elapsed;
        }
        settings
    }

    pub fn plan(&self, size: Size, moment: Moment) -> Result<Arc<Plan>, Diagnostic> {
        let compile = || self.effect.plan(size.0, size.1, &self.settings_at(moment)).map(Arc::new);
        let has_moved = moment.index > 0 && (self.has_clock || !self.sweeps.is_empty());
        let Some(plans) = self.plans.as_ref().filter(|_| !has_moved) else { return compile() };
        if let Some((_, plan)) = plans.lock().iter().find(|(own, _)| *own == size) {
            return Ok(plan.clone());
        }
        // Two threads may both compile it, which is cheaper than making every thread wait for the lock.
        compile().inspect(|plan| plans.put(size, plan.clone()))
    }

    /// Takes back a player from [`Turn::lend_player`], so that another animation of that size need not compile.
    pub fn return_player(&self, size: Size, mut player: Player) {
        player.rewind();
        self.players.put(size, player);
    }
}

impl Turn<'_> {
    /// The index of the recipe's step, or of the first of several that are drawn as one.
    pub fn step(&self) -> usize {
        *self.link.steps.start()
    }

    pub fn steps(&self) -> RangeInclusive<usize> {
        self.link.steps.clone()
    }

    pub fn effect(&self) -> &Effect {
        &self.link.effect
    }

    pub fn has_clock(&self) -> bool {
        self.link.has_clock
    }

    pub fn settings(&self) -> Settings {
        self.link.settings_at(self.moment)
    }

    /// Does beforehand the compiling for [`Self::afresh`], where that can be kept.
    pub fn compile(&self) -> Result<(), Diagnostic> {
        if self.moment.index == 0 { self.link.plan(size_of(self.input), self.moment).map(drop) } else { Ok(()) }
    }

    /// Draws it as a first frame.
    pub fn afresh(&self, cancel: &AtomicBool) -> Outcome {
        if self.link.plans.is_none() {
            let mut player = self.lend_player();
            return self.play(&mut player, cancel).inspect(|_| self.link.return_player(size_of(self.input), player));
        }
        let (plan, mut result) = (self.link.plan(size_of(self.input), self.moment)?, self.input.clone());
        plan.draw_into(self.input, &mut result, cancel)?;
        Ok((result, plan.warnings().to_vec()))
    }

    /// Draws it as the next frame of `player`.
    pub fn play(&self, player: &mut Player, cancel: &AtomicBool) -> Outcome {
        let mut result = self.input.clone();
        player.draw_into(self.input, &self.settings(), &mut result, cancel)?;
        Ok((result, player.warnings().to_vec()))
    }

    /// A player that is at its start.
    pub(super) fn lend_player(&self) -> Player {
        self.link.players.take(size_of(self.input)).unwrap_or_else(|| Player::new(self.effect()))
    }
}

/// What was compiled for the last few sizes, the newest first.
struct Shelf<T>(Mutex<VecDeque<(Size, T)>>);

impl<T> Default for Shelf<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Shelf<T> {
    fn lock(&self) -> MutexGuard<'_, VecDeque<(Size, T)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn put(&self, size: Size, item: T) {
        let mut items = self.lock();
        items.truncate(KEPT_SIZES - 1);
        items.push_front((size, item));
    }

    fn take(&self, size: Size) -> Option<T> {
        let mut items = self.lock();
        let index = items.iter().position(|(own, _)| *own == size)?;
        items.remove(index).map(|(_, item)| item)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_is_compiled_once_until_enough_others_have_come() {
        let link = Link::new(0, Effect::load("invert").unwrap(), Settings::default());
        let plan = |width| link.plan((width, 1), Moment::STILL).unwrap();
        let first = plan(1);
        (2..=KEPT_SIZES as u32).for_each(|width| drop(plan(width)));
        assert!(Arc::ptr_eq(&first, &plan(1)));
        plan(100);
        assert!(!Arc::ptr_eq(&first, &plan(1)) && link.plans.as_ref().unwrap().lock().len() == KEPT_SIZES);
    }
}
