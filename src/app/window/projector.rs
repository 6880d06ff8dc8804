//! Draws the window's pictures one after another, and keeps from each what makes the next quicker.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use madfx::{Diagnostic, Effect, Image, Player, Settings};

use super::job::Job;
use crate::app::recipe::{Drawn, Recipe, Timing, Turn, TurnOutcome};

/// It serves one set of loaded effects and pictures, in one order.
#[derive(Default)]
pub struct Projector {
    /// By the index of the recipe's step.
    pens: BTreeMap<usize, Pen>,
    reached: Option<Reached>,
}

/// What one effect was given, and what it made of that.
#[derive(Clone)]
pub struct Stage {
    pub effect: Effect,
    pub input: Image,
    pub settings: Settings,
    pub output: Image,
}

/// The frame that the players drew last, while the clock runs.
struct Reached {
    recipe: Recipe,
    index: usize,
    /// Whether they drew every frame before it too, by the same recipe.
    is_exact: bool,
    drawn: Drawn,
}

/// Draws one effect.
struct Pen {
    player: Player,
    pace: Pace,
    last: Option<Stage>,
    /// Those of the last stage, if earlier frames had no part in it, so that it can be used again.
    warnings: Option<Vec<Diagnostic>>,
}

/// Which way of drawing is quicker. A plan must be compiled for each value, but then has it folded into its code.
#[derive(Default)]
struct Pace {
    planned: Option<Duration>,
    played: Option<Duration>,
    plans_in_a_row: u32,
    compilations_in_a_row: u32,
}

impl Projector {
    /// Draws the job's frame, with the bytes of an export. In `haste` it does not go back for the frames that it missed.
    pub fn draw(&mut self, job: &Job, haste: bool, cancel: &AtomicBool) -> Result<Drawn, Diagnostic> {
        let (before, index) = (self.reached.take(), job.moment.index);
        let Some(timing) = job.recipe.timing.filter(|_| job.chain.has_clock()) else {
            return job.chain.draw_with(&job.input(index), job.moment, |turn| self.pen(turn).afresh(turn, cancel));
        };
        let is_true = before.as_ref().is_some_and(|before| before.is_exact && before.recipe == job.recipe);
        let (next, was_exact) = match before {
            Some(before) if before.index == index && is_true => return Ok(self.reached.insert(before).drawn.clone()),
            Some(before) if before.index < index && is_true => (before.index + 1, true),
            Some(before) if before.index <= index && index > 0 && haste => (index, false),
            _ => {
                self.pens.values_mut().for_each(|pen| pen.player.rewind());
                (0, true)
            }
        };
        let missed = if haste { index..index } else { next..index };
        missed.into_iter().try_for_each(|index| self.play(job, timing, index, cancel).map(drop))?;
        let drawn = self.play(job, timing, index, cancel)?;
        let is_exact = was_exact && (!haste || next == index);
        self.reached = Some(Reached { recipe: job.recipe.clone(), index, is_exact, drawn: drawn.clone() });
        Ok(drawn)
    }

    /// A step's part in the last picture that it was drawn for.
    pub fn stage(&self, step: usize) -> Option<&Stage> {
        self.pens.get(&step)?.last.as_ref()
    }

    fn play(&mut self, job: &Job, timing: Timing, index: usize, cancel: &AtomicBool) -> Result<Drawn, Diagnostic> {
        job.chain.draw_with(&job.input(index), timing.moment(index), |turn| {
            let pen = self.pen(turn);
            if !turn.has_clock() {
                return pen.afresh(turn, cancel);
            }
            turn.play(&mut pen.player, cancel).inspect(|drawn| pen.keep(turn, drawn, false))
        })
    }

    fn pen(&mut self, turn: &Turn<'_>) -> &mut Pen {
        let fresh = || Pen { player: Player::new(turn.effect()), pace: Pace::default(), last: None, warnings: None };
        self.pens.entry(turn.step()).or_insert_with(fresh)
    }
}

impl Pen {
    /// Draws a first frame, unless nothing has changed for this effect.
    fn afresh(&mut self, turn: &Turn<'_>, cancel: &AtomicBool) -> TurnOutcome {
        let is_current = |last: &&Stage| last.settings == turn.settings() && last.input == *turn.input;
        if let Some(warnings) = &self.warnings
            && let Some(last) = self.last.as_ref().filter(is_current)
        {
            return Ok((last.output.clone(), warnings.clone()));
        }
        let (started, compilations) = (Instant::now(), self.player.compilations());
        let drawn = if self.pace.favours_player() {
            self.player.rewind();
            let drawn = turn.play(&mut self.player, cancel)?;
            self.pace.note_played(started.elapsed(), self.player.compilations() > compilations);
            drawn
        } else {
            turn.afresh(cancel).inspect(|_| self.pace.note_planned(started.elapsed()))?
        };
        self.keep(turn, &drawn, true);
        Ok(drawn)
    }

    fn keep(&mut self, turn: &Turn<'_>, drawn: &(Image, Vec<Diagnostic>), is_first: bool) {
        let (effect, input, (output, warnings)) = (turn.effect().clone(), turn.input.clone(), drawn.clone());
        self.last = Some(Stage { effect, input, settings: turn.settings(), output });
        self.warnings = is_first.then_some(warnings);
    }
}

impl Pace {
    /// A player compiles once to start, and once more to make a value live. Beyond that, it always will.
    const WARMING_UP: u32 = 2;
    /// One slow frame may have been the machine's fault, so the player is tried again after this many plans.
    const PLANS_BETWEEN_TRIES: u32 = 64;

    fn favours_player(&self) -> bool {
        self.planned.is_some_and(|planned| self.played.is_none_or(|played| played < planned))
    }

    fn note_planned(&mut self, time: Duration) {
        (self.planned, self.plans_in_a_row) = (Some(time), self.plans_in_a_row + 1);
        self.played.take_if(|_| self.plans_in_a_row >= Self::PLANS_BETWEEN_TRIES);
    }

    fn note_played(&mut self, time: Duration, has_compiled: bool) {
        self.plans_in_a_row = 0;
        self.compilations_in_a_row = if has_compiled { self.compilations_in_a_row + 1 } else { 0 };
        if !(1..=Self::WARMING_UP).contains(&self.compilations_in_a_row) {
            self.played = Some(time);
        }
    }
}

#[cfg(test)]
mod tests {
    use madfx::{Files, ImageFile};

    use super::*;
    use crate::app::images::Format;
    use crate::app::recipe::{Chain, Moment, Range, Step};

    fn job(step: Step, timing: Option<Timing>, index: usize) -> Job {
        let mut trails = Step::of("trails");
        trails.set("persistence", "0.75".into());
        let recipe = Recipe { timing, ..Recipe::of(vec![step, trails]) };
        let load = |_, step: &Step| {
            let mut options = step.load_options();
            options.files = Files::in_memory([(
                "grey.fx",
                "float amount; float4 main() : COLOR { return float4(amount.xxx, 1); }",
            )]);
            Ok(Effect::load_with(&step.effect, &options)?)
        };
        let chain = Chain::new(&recipe, load, &|picture| Ok(picture.read()?)).unwrap();
        let moment = timing.map_or(Moment::STILL, |timing| timing.moment(index));
        let black = Format::PNG.encode_still(&Image::new(1, 1, vec![0, 0, 0, 255]).unwrap()).unwrap();
        Job { chain, source: ImageFile::decode(&black).unwrap().into(), recipe, moment }
    }

    fn red(projector: &mut Projector, job: &Job, haste: bool) -> u8 {
        projector.draw(job, haste, &AtomicBool::new(false)).unwrap().object.pixels()[0][0]
    }

    #[test]
    fn a_dragged_value_is_played_with_the_bytes_of_a_plan() {
        let mut projector = Projector::default();
        for (amount, expected) in [("1", 255), ("0.2", 51), ("0.4", 102), ("0.6", 153)] {
            let mut step = Step::of("grey.fx");
            step.set("amount", amount.into());
            assert_eq!(red(&mut projector, &job(step, None, 0), false), expected);
        }
        assert_eq!(projector.pens[&0].player.compilations(), 2);
    }

    #[test]
    fn a_paused_frame_has_every_earlier_one_in_it_however_it_was_reached() {
        // The grey falls evenly from 204 to 0, and its trail by only a quarter with each frame.
        let ranges = vec![Range { name: "amount".into(), from: "0.8".into(), to: "0".into() }];
        let at = |index| {
            job(Step { ranges: ranges.clone(), ..Step::of("grey.fx") }, Some(Timing { frames: 4, fps: 1.0 }), index)
        };
        let mut projector = Projector::default();
        let visits = [(2, false), (1, false), (3, true), (3, false), (3, false), (0, true), (1, true)];
        assert_eq!(
            visits.map(|(index, haste)| red(&mut projector, &at(index), haste)),
            [115, 153, 115, 86, 86, 204, 153]
        );
    }

    #[test]
    fn the_quicker_way_is_kept() {
        let (mut pace, time) = (Pace::default(), Duration::from_millis);
        pace.note_planned(time(10));
        (0..2).for_each(|_| pace.note_played(time(30), true));
        pace.note_played(time(4), false);
        assert!(pace.favours_player());
        pace.note_played(time(12), false);
        assert!(!pace.favours_player());
    }
}
