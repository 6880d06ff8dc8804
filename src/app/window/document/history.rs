//! Undo and redo, of all that the recipe holds.

use std::collections::VecDeque;
use std::mem;

use super::Document;
use super::origin::Origin;
use crate::app::recipe::{Recipe, Step, Timing};

/// The undo limit.
const MOST_STATES: usize = 500;

#[derive(Default)]
pub struct History {
    past: VecDeque<State>,
    /// None until there is an effect.
    present: Option<State>,
    future: Vec<State>,
}

#[derive(Clone)]
struct State {
    recipe: Recipe,
    timing: Timing,
    /// The step that the change to this state was made in.
    selected: usize,
    origin: Option<Origin>,
}

impl Document {
    /// Makes one step of all that has changed since the last call.
    pub fn end_step(&mut self) {
        let is_first = self.history.present.is_none();
        let is_unready = self.may_unpack() || is_first && !self.recipe.steps.iter().any(Step::has_effect);
        if is_unready || !is_first && !self.has_changed() {
            return;
        }
        let (state, History { past, present, future }) = (self.state(), &mut self.history);
        past.extend(present.replace(state));
        past.drain(..past.len().saturating_sub(MOST_STATES));
        future.clear();
    }

    pub fn can_undo(&self) -> bool {
        !self.history.past.is_empty() || self.has_changed()
    }

    pub fn can_redo(&self) -> bool {
        !self.history.future.is_empty() && !self.has_changed()
    }

    pub fn undo(&mut self) {
        self.end_step();
        // A change that has not become a step is of an effect that is still loading.
        let (has_changed, History { past, present, future }) = (self.has_changed(), &mut self.history);
        let Some(present) = present else { return };
        let selected = present.selected;
        if !has_changed {
            let Some(earlier) = past.pop_back() else { return };
            future.push(mem::replace(present, earlier));
        }
        let state = present.clone();
        self.go_to(State { selected, ..state });
    }

    pub fn redo(&mut self) {
        self.end_step();
        let Some(later) = self.history.future.pop() else { return };
        self.history.past.extend(self.history.present.replace(later.clone()));
        self.go_to(later);
    }

    fn has_changed(&self) -> bool {
        self.history.present.as_ref().is_some_and(|state| (&state.recipe, state.timing) != (&self.recipe, self.timing))
    }

    fn state(&self) -> State {
        State { recipe: self.recipe.clone(), timing: self.timing, selected: self.selected, origin: self.origin.clone() }
    }

    fn go_to(&mut self, State { recipe, timing, selected, origin }: State) {
        // A save is not undone, so what is known of the file stays.
        if origin.as_ref().map(Origin::path) != self.origin.as_ref().map(Origin::path) {
            self.origin = origin;
        }
        self.timing = timing;
        self.restore(recipe, selected);
    }
}
