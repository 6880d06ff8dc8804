//! The document's pass strip, and the inspector that looks into it.

use egui::Context;

use super::{Document, Progress};
use crate::app::window::listing::Listing;
use crate::app::window::passes::{self, Card, TargetLook};
use crate::app::window::task::Outcome;

impl Document {
    /// Those of the last picture that stood still for long enough.
    pub fn cards(&self) -> Option<&Outcome<Vec<Card>>> {
        self.progress.cards.as_ref()
    }

    fn card_list(&self) -> &[Card] {
        self.cards().and_then(|cards| cards.as_deref().ok()).unwrap_or_default()
    }

    /// The place among the cards of the target that is shown.
    pub fn shown_card(&self) -> Option<usize> {
        let index = self.look.target?.index;
        self.card_list().iter().position(|card| card.index == index && card.stage.steps.contains(&self.selected))
    }

    /// Shows a card's target, and selects its effect. A place past the cards shows the result.
    pub fn show_card(&mut self, place: usize) {
        let found = self.card_list().get(place).map(|card| (card.stage.steps.clone(), TargetLook::of(card)));
        let Some((steps, look)) = found else { return self.look.show_result() };
        self.select(self.selected.clamp(*steps.start(), *steps.end()));
        self.look.target = Some(look);
    }

    /// Shows the card before (-1) or after (1). The result comes after the last, and before the first.
    pub fn skip_cards(&mut self, by: isize) {
        let count = self.card_list().len();
        self.shows_passes = true;
        self.show_card((self.shown_card().unwrap_or(count) as isize + by).rem_euclid(count as isize + 1) as usize);
    }

    /// After the smallest comes the largest.
    pub fn next_level(&mut self) {
        let levels = self.shown_card().map(|place| self.card_list()[place].target.levels);
        if let Some((look, levels)) = self.look.target.as_mut().zip(levels) {
            look.level = (look.level + 1) % levels;
        }
    }

    /// Timing the draws needs the machine to itself, so it waits until the picture stands still.
    pub(super) fn follow_passes(&mut self, context: &Context) {
        let is_moving = context.input(|input| input.pointer.any_down()) || self.is_playing();
        let Progress { frame: Some(frame), frames, drawer, profiler, cards, .. } = &mut self.progress else { return };
        let has_no_cards = cards.is_none() && profiler.busy_for().is_none();
        let is_idle = !is_moving && drawer.busy_for().is_none();
        if self.shows_passes && frame.time.is_some() && (is_idle || has_no_cards) {
            let stages = frame.stages.clone();
            profiler
                .follow(context, *frames, move |cancel| passes::cards(&stages, cancel).map_err(|why| why.to_string()));
        }
    }

    pub(super) fn inspect(&mut self, context: &Context) {
        let is_playing = self.is_playing();
        let Progress { frame: Some(frame), frames, inspector, .. } = &mut self.progress else { return };
        let size = [frame.object.width() as u32, frame.object.height() as u32];
        // It keeps its place in the picture when a target of another size is shown.
        if let (Some(pixel), Some(before)) = (&mut self.pixel, self.inspected_size.replace(size)) {
            *pixel = Listing::same_place(*pixel, before, size);
        }
        // Were it started anew for each frame, it might never end.
        let is_behind = is_playing && inspector.busy_for().is_some();
        if let Some(pixel) = self.pixel.filter(|_| frame.time.is_some() && !is_behind) {
            let stage = frame.stages.iter().find(|stage| stage.steps.contains(&self.selected)).cloned();
            let stage = stage.filter(|_| !self.recipe.steps[self.selected].off);
            let target = frame.target.as_ref().map(|shown| (shown.look.index, shown.target.size_at(0)));
            inspector.follow(context, (*frames, pixel), move |cancel| {
                let stage = stage.ok_or("The selected effect is not drawn.")?;
                Listing::of(&stage, target, pixel, size, cancel).map_err(|error| error.to_string())
            });
        }
    }
}
