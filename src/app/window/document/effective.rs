//! From what the user has chosen to what is drawn: samples stand in, and what an effect has no use for is left out.

use madfx::Effect;

use super::Document;
use crate::app::failure::Failure;
use crate::app::recipe::{Chain, Picture, Recipe, Step};
use crate::app::window::export::report;
use crate::app::window::job::Job;
use crate::app::window::playback::text_at;
use crate::app::window::task::Outcome;

impl Document {
    /// The picture that the first effect is drawn on. Until one is chosen, it is a sample that suits the view.
    pub fn source(&self) -> Picture {
        self.recipe.image.clone().unwrap_or(if self.recipe.composite { Picture::Sprite } else { Picture::Scene })
    }

    /// The picture behind it. A scene always has one.
    pub fn behind(&self) -> Option<Picture> {
        self.recipe.background.clone().or(self.recipe.composite.then_some(Picture::Scene))
    }

    /// Whether an effect that is drawn asks for the mouse.
    pub fn reads_mouse(&self) -> bool {
        self.recipe.drawn_steps().any(|(index, _)| self.slots[index].reads_mouse)
    }

    /// The recipe that is drawn, and why some choices are not in it. The document keeps those, since the next save may
    /// bring their names back.
    pub fn effective(&self) -> (Recipe, Vec<String>) {
        let (background, mut ignored) = (self.behind(), Vec::new());
        let usable = |(index, step): (usize, &Step)| match self.effect_at(index) {
            Some(effect) => usable(step, effect, &mut ignored),
            None => Step { off: step.off || !step.has_effect(), ..step.clone() },
        };
        let recipe = Recipe {
            steps: self.recipe.steps.iter().enumerate().map(usable).collect(),
            image: Some(self.source()),
            at: self.recipe.at.filter(|_| background.is_some()),
            background,
            mouse: self.hand.or(self.recipe.mouse).filter(|_| self.reads_mouse()),
            timing: self.animation(),
            ..self.recipe.clone()
        };
        (recipe, ignored)
    }

    /// The recipe for a preset, which holds the frame that is shown.
    pub fn still(&self) -> Recipe {
        let mut recipe = self.frozen();
        recipe.steps.retain(Step::has_effect);
        recipe
    }

    fn frozen(&self) -> Recipe {
        let (mut recipe, moment) = (self.effective().0, self.moment());
        for (index, step) in recipe.steps.iter_mut().enumerate() {
            for range in std::mem::take(&mut step.ranges) {
                if let Some(text) = self.effect_at(index).and_then(|effect| text_at(&range, effect, moment)) {
                    step.set(&range.name, text);
                }
            }
        }
        recipe.time += if self.has_clock() { moment.elapsed } else { 0.0 };
        Recipe { timing: None, ..recipe }
    }

    /// What draws the picture, if that is of the files as they are now.
    pub fn job(&self) -> Outcome<Job> {
        self.load_error().map_or_else(|| self.build(self.effective().0), |error| Err(error.to_owned()))
    }

    /// The same for other images, with the values and the clock of the frame that is shown.
    pub fn batch_job(&self) -> Outcome<Job> {
        self.job().and_then(|_| self.build(Recipe { image: None, ..self.frozen() }))
    }

    pub(super) fn build(&self, recipe: Recipe) -> Outcome<Job> {
        let unloaded = || Failure::Message("no effect is open".into());
        let load = |index, _: &Step| self.effect_at(index).cloned().ok_or_else(unloaded);
        let chain = Chain::new(&recipe, load, &|picture| self.pictures.get(picture));
        let parts = chain.and_then(|chain| Ok((chain, self.pictures.source()?)));
        let (chain, source) = parts.map_err(|failure| report(&failure))?;
        Ok(Job { chain, source, recipe, moment: self.moment() })
    }
}

fn usable(step: &Step, effect: &Effect, ignored: &mut Vec<String>) -> Step {
    let mut step = step.clone().with_images_apart(effect);
    let mut is_kept = |outcome: Result<(), Failure>| {
        outcome.inspect_err(|reason| ignored.push(format!("warning: a value is left out: {reason}"))).is_ok()
    };
    step.values.retain(|name, text| is_kept(effect.parse_value(name, text).map(drop).map_err(Failure::from)));
    step.images.retain(|name, _| is_kept(effect.parse_value(name, "").map(drop).map_err(Failure::from)));
    step.ranges.retain(|range| is_kept(range.sweep(effect).map(drop)));
    if let Some(name) = step.technique.take_if(|name| effect.techniques().all(|own| own != name)) {
        ignored.push(format!("warning: there is no technique `{name}`, so the usual one is drawn"));
    }
    step
}
