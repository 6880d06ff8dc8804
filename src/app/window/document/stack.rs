//! Choosing, adding, moving and removing the document's effects. One of them is selected, and the widgets tune that.

use std::mem;
use std::path::{Path, PathBuf};

use madfx::{Effect, View};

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
        self.selected = step.min(self.slots.len() - 1);
        self.look.view = View::Result;
    }

    /// Puts another effect in the selected one's place, as it was last tuned.
    pub fn choose(&mut self, effect: PathBuf) {
        if self.path() == Some(&effect) {
            return;
        }
        let step = match self.remembered.remove(&effect) {
            Some(step) => Step { off: false, ..step },
            // The command line's values are for whichever effect comes first.
            None if self.path().is_none() => Step { effect, ..self.step().clone() },
            None => Step { effect, ..self.loading.clone() },
        };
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
        self.selected = 0;
        self.restart();
    }

    fn remember(&mut self, step: Step) {
        self.remembered.insert(step.effect.clone(), step);
    }

    fn restart(&mut self) {
        self.look.view = View::Result;
        // The old picture stays for the moment that loading takes, which spares the eye a flash.
        self.progress = Progress { frame: self.progress.frame.take().map(Frame::outdated), ..Progress::default() };
    }
}
