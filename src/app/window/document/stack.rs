//! Choosing, adding, moving and removing the document's effects. One of them is selected, and the widgets tune that.

use std::mem;
use std::path::{Path, PathBuf};

use madfx::Effect;

use super::origin::Browsed;
use super::slot::Slot;
use super::{Document, Progress};
use crate::app::recipe::{MOST_STEPS, Recipe, Step};
use crate::app::window::job::Frame;

impl Document {
    pub fn selected(&self) -> usize {
        self.selected
    }

    pub fn step(&self) -> &Step {
        &self.recipe.steps[self.selected]
    }

    pub fn step_mut(&mut self) -> &mut Step {
        &mut self.recipe.steps[self.selected]
    }

    /// The selected effect's, unless it has yet to be chosen.
    pub fn path(&self) -> Option<&Path> {
        self.step().has_effect().then_some(&self.step().effect)
    }

    /// The selected one, if it has ever loaded.
    pub fn effect(&self) -> Option<&Effect> {
        self.effect_at(self.selected)
    }

    pub fn effect_at(&self, step: usize) -> Option<&Effect> {
        self.slots[step].effect.as_ref()
    }

    pub fn is_broken(&self, step: usize) -> bool {
        self.slots[step].error.is_some()
    }

    /// An index past the end selects the last.
    pub fn select(&mut self, step: usize) {
        (self.selected, self.browsed) = (step.min(self.slots.len() - 1), None);
        self.look.show_result();
    }

    /// An effect as it is when it is first opened.
    pub fn fresh_step(&self, effect: &Path) -> Step {
        Step { effect: effect.to_owned(), ..self.loading.clone() }
    }

    /// The entry of the list that stands for what is selected.
    pub fn listed_path(&self) -> Option<&Path> {
        self.untouched_preset().map(|browsed| &*browsed.path).or(self.path())
    }

    fn untouched_preset(&self) -> Option<&Browsed> {
        let is_untouched = |Browsed { start, steps, .. }: &&Browsed| {
            self.selected == *start && self.recipe.steps[*start..].starts_with(steps)
        };
        self.browsed.as_ref().filter(is_untouched)
    }

    /// [`Self::choose`] for the list, where a preset is one entry among others.
    pub fn browse(&mut self, effect: PathBuf) {
        if self.listed_path() == Some(&effect) {
            return;
        }
        if let Some(Browsed { path, start, steps }) = self.untouched_preset() {
            let (whole, places) = (self.fresh_step(path), *start..start + steps.len());
            self.recipe.steps.splice(places.clone(), [whole]);
            self.slots.splice(places, [Slot::default()]);
            self.origin.take_if(|_| self.slots.len() == 1);
        }
        self.choose(effect);
        self.is_browsing = true;
    }

    /// Puts another effect in the selected one's place, as it was last tuned.
    pub fn choose(&mut self, effect: PathBuf) {
        (self.is_browsing, self.browsed) = (false, None);
        if self.path() == Some(&effect) {
            return;
        }
        let is_remembered = self.remembered.contains_key(&effect);
        let mut step = match self.remembered.remove(&effect) {
            Some(step) => Step { off: false, ..step },
            // The command line's values are for whichever effect comes first.
            None if self.path().is_none() => Step { effect, ..self.step().clone() },
            None => Step { effect, ..self.loading.clone() },
        };
        if let Some(origin) = &self.origin {
            match self.recipe.steps.iter().find(|other| other.effect == step.effect) {
                Some(other) => step.tune_like(other),
                None if is_remembered => {}
                None => step.defines.extend(origin.defines.clone()),
            }
        }
        let previous = mem::replace(self.step_mut(), step);
        self.remember(previous);
        self.slots[self.selected] = Slot::default();
        self.restart();
    }

    /// Makes a place after the selected effect, for the next that is chosen.
    pub fn add(&mut self) {
        if self.path().is_some() && self.slots.len() < MOST_STEPS {
            self.recipe.steps.insert(self.selected + 1, self.loading.clone());
            self.slots.insert(self.selected + 1, Slot::default());
            self.selected += 1;
            self.restart();
        }
    }

    /// The only one stays.
    pub fn remove(&mut self, step: usize) {
        if self.slots.len() > 1 {
            let removed = self.recipe.steps.remove(step);
            self.remember(removed);
            self.slots.remove(step);
            self.select(self.selected - usize::from(self.selected > step));
            self.restart();
        }
    }

    /// Swaps an effect with the one before it (-1) or after it (1), and selects it.
    pub fn shift(&mut self, step: usize, by: isize) {
        if let Some(other) = step.checked_add_signed(by).filter(|&other| other < self.slots.len()) {
            self.recipe.steps.swap(step, other);
            self.slots.swap(step, other);
            self.selected = other;
            self.restart();
        }
    }

    /// Takes all that a preset holds. The image stays.
    pub fn adopt(&mut self, preset: Recipe) {
        let recipe = Recipe { image: self.recipe.image.take(), executor: self.recipe.executor, ..preset };
        mem::replace(&mut self.recipe, recipe).steps.into_iter().for_each(|step| self.remember(step));
        self.slots = self.recipe.steps.iter().map(|_| Slot::default()).collect();
        (self.selected, self.origin, self.is_browsing, self.browsed) = (0, None, false, None);
        self.restart();
    }

    /// Goes back to a recipe that it had. Effects that are loaded stay so.
    pub(super) fn restore(&mut self, recipe: Recipe, selected: usize) {
        let before = mem::replace(&mut self.recipe, recipe).steps;
        if !before.iter().map(|step| &step.effect).eq(self.recipe.steps.iter().map(|step| &step.effect)) {
            let mut spare: Vec<_> = before.into_iter().zip(mem::take(&mut self.slots)).collect();
            let slot = |step: &Step| {
                let found = spare.iter().position(|(old, _)| old.effect == step.effect);
                found.map(|index| spare.remove(index).1).unwrap_or_default()
            };
            self.slots = self.recipe.steps.iter().map(slot).collect();
            self.restart();
        }
        self.select(selected);
    }

    fn remember(&mut self, step: Step) {
        self.remembered.insert(step.effect.clone(), step);
    }

    pub(super) fn restart(&mut self) {
        self.look.show_result();
        // The old picture stays for the moment that loading takes, which spares the eye a flash.
        let Progress { frame, projector, drawer, .. } = mem::take(&mut self.progress);
        self.progress.frame = frame.map(Frame::outdated);
        // It holds what the effects that stay have drawn, but a draw that is under way may hold it for long.
        if drawer.busy_for().is_none() {
            self.progress.projector = projector;
        }
    }
}
