//! Draws the window's pictures one after another, and keeps from each what makes the next quicker.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use madfx::{Diagnostic, Effect, Image, Player};

use super::job::Job;
use super::stage::Stage;
use crate::app::recipe::{Drawn, Recipe, Timing, Turn, TurnOutcome};

/// It serves one set of pictures.
#[derive(Default)]
pub struct Projector {
    /// By the index of the recipe's step.
    pens: BTreeMap<usize, Pen>,
    reached: Option<Reached>,
}

/// The frame that the players drew last, while the clock runs.
struct Reached {
    recipe: Recipe,
    index: usize,
    /// Whether they are as if they had drawn every frame before it too, by the same recipe.
    is_exact: bool,
}

/// Draws one effect.
struct Pen {
    effect: Effect,
    player: Player,
    pace: Pace,
    last: Option<Arc<Stage>>,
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
        let unchanged = before.as_ref().map_or(0, |before| self.unchanged_steps(before, job));
        let Some(timing) = job.recipe.timing.filter(|_| job.chain.has_clock()) else {
            return self.draw_still(job, &job.input(index), cancel);
        };
        self.hand_out_pens(job);
        let reached = |is_exact| Some(Reached { recipe: job.recipe.clone(), index, is_exact });
        let drawn_already = if before.as_ref().is_some_and(|before| before.index == index) { unchanged } else { 0 };
        if self.needs_no_past(job, drawn_already) {
            let drawn = self.play(job, timing, index, drawn_already, cancel)?;
            // With another value, an effect may have begun to look at earlier frames.
            if self.needs_no_past(job, drawn_already) {
                self.reached = reached(true);
                return Ok(drawn);
            }
        } else if let Some(before) = before {
            let follows = before.index < index && unchanged == usize::MAX;
            if haste && before.index <= index {
                let drawn = self.play(job, timing, index, 0, cancel)?;
                self.reached = reached(follows && before.index + 1 == index);
                return Ok(drawn);
            } else if follows {
                return self.play_from(before.index + 1, job, timing, cancel).inspect(|_| self.reached = reached(true));
            }
        }
        if haste {
            self.pens.values_mut().for_each(|pen| pen.player.rewind());
            return self.play(job, timing, index, 0, cancel).inspect(|_| self.reached = reached(false));
        }
        self.play_from(0, job, timing, cancel).inspect(|_| self.reached = reached(true))
    }

    /// Draws the job's frame on `input`, as if no other came before it.
    pub fn draw_still(&mut self, job: &Job, input: &Image, cancel: &AtomicBool) -> Result<Drawn, Diagnostic> {
        self.hand_out_pens(job);
        job.chain.draw_with(input, job.moment, |turn| self.pen(turn).afresh(turn, cancel))
    }

    /// Each effect's part in the last picture.
    pub fn stages(&self, job: &Job) -> Vec<Arc<Stage>> {
        job.chain.effects().filter_map(|(steps, _)| self.pens.get(steps.start())?.last.clone()).collect()
    }

    fn hand_out_pens(&mut self, job: &Job) {
        for (steps, effect) in job.chain.effects() {
            if !self.has_pen(*steps.start(), effect) {
                let pen =
                    Pen { effect: effect.clone(), player: Player::new(effect), pace: Pace::default(), last: None };
                self.pens.insert(*steps.start(), pen);
            }
        }
    }

    fn has_pen(&self, step: usize, effect: &Effect) -> bool {
        self.pens.get(&step).is_some_and(|pen| pen.effect == *effect)
    }

    fn pen(&mut self, turn: &Turn<'_>) -> &mut Pen {
        self.pens.get_mut(&turn.step()).expect("the pens are handed out first")
    }

    /// How many steps from the first have drawn every frame so far as `job` would. If all have, it is the most there is.
    fn unchanged_steps(&self, before: &Reached, job: &Job) -> usize {
        let tuned = if before.is_exact { before.recipe.steps_in_common(&job.recipe) } else { 0 };
        let loaded = job.chain.effects().find(|(steps, effect)| !self.has_pen(*steps.start(), effect));
        loaded.map_or(tuned, |(steps, _)| tuned.min(*steps.start()))
    }

    /// Whether the job's frame can be drawn without those before it, if this many steps have drawn it already.
    fn needs_no_past(&self, job: &Job, drawn_already: usize) -> bool {
        let forgets = |step| self.pens.get(&step).is_some_and(|pen| pen.player.remembers() == Some(false));
        let mut with_clock = job.chain.effects().filter(|(_, effect)| effect.host().has_clock);
        job.moment.index == 0 || with_clock.all(|(steps, _)| *steps.end() < drawn_already || forgets(*steps.start()))
    }

    fn play_from(&mut self, first: usize, job: &Job, timing: Timing, cancel: &AtomicBool) -> Result<Drawn, Diagnostic> {
        (first..job.moment.index).try_for_each(|index| self.play(job, timing, index, 0, cancel).map(drop))?;
        self.play(job, timing, job.moment.index, 0, cancel)
    }

    fn play(
        &mut self,
        job: &Job,
        timing: Timing,
        index: usize,
        drawn_already: usize,
        cancel: &AtomicBool,
    ) -> Result<Drawn, Diagnostic> {
        job.chain.draw_with(&job.input(index), timing.moment(index), |turn| {
            let pen = self.pen(turn);
            match &pen.last {
                _ if !turn.has_clock() => pen.afresh(turn, cancel),
                Some(last) if *turn.steps().end() < drawn_already => Ok(last.outcome()),
                _ => pen.play(turn, cancel),
            }
        })
    }
}

impl Pen {
    /// Draws a first frame, unless nothing has changed for this effect.
    fn afresh(&mut self, turn: &Turn<'_>, cancel: &AtomicBool) -> TurnOutcome {
        if let Some(last) = self.last.as_ref().filter(|last| last.is_first_frame_of(turn)) {
            return Ok(last.outcome());
        }
        let (started, compilations) = (Instant::now(), self.player.compilations());
        let (drawn, work) = if self.pace.favours_player() {
            self.player.rewind();
            let drawn = turn.play(&mut self.player, cancel)?;
            let (time, has_compiled) = (started.elapsed(), self.player.compilations() > compilations);
            self.pace.note_played(time, has_compiled);
            (drawn, self.last.as_ref().filter(|_| has_compiled).map_or(time, |last| last.work))
        } else {
            turn.compile()?;
            let (compiled, drawn) = (Instant::now(), turn.afresh(cancel)?);
            self.pace.note_planned(started.elapsed());
            (drawn, compiled.elapsed())
        };
        let mut stage = Stage::new(turn, drawn, None);
        stage.work = work;
        Ok(self.last.insert(Arc::new(stage)).outcome())
    }

    /// Draws the player's next frame.
    fn play(&mut self, turn: &Turn<'_>, cancel: &AtomicBool) -> TurnOutcome {
        if turn.moment.index == 0 {
            self.player.rewind();
        }
        let before = self.player.remembers().map(|_| self.player.clone());
        let drawn = turn.play(&mut self.player, cancel)?;
        Ok(self.last.insert(Arc::new(Stage::new(turn, drawn, before))).outcome())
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
    use std::sync::LazyLock;

    use madfx::{Files, ImageFile, LoadOptions};

    use super::*;
    use crate::app::images::Format;
    use crate::app::recipe::{Chain, Moment, Range, Step};

    static EFFECTS: LazyLock<[Effect; 3]> = LazyLock::new(|| {
        let mut options = LoadOptions::default();
        let grey = "float amount; float4 main() : COLOR { return float4(amount.xxx, 1); }";
        options.files = Files::in_memory([("grey.fx", grey)]);
        ["grey.fx", "trails", "grade"].map(|name| Effect::load_with(name, &options).unwrap())
    });

    fn job(step: Step, timing: Option<Timing>, index: usize) -> Job {
        let mut trails = Step::of("trails");
        trails.set("persistence", "0.75".into());
        job_of(Recipe { timing, ..Recipe::of(vec![step, trails]) }, index)
    }

    fn job_of(recipe: Recipe, index: usize) -> Job {
        let load = |index: usize, _: &Step| Ok(EFFECTS[index].clone());
        let chain = Chain::new(&recipe, load, &|picture| Ok(picture.read()?)).unwrap();
        let moment = recipe.timing.map_or(Moment::STILL, |timing| timing.moment(index));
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
    fn a_change_draws_no_earlier_effect_again_whether_or_not_the_clock_runs() {
        for (timing, index) in [(None, 0), (Some(Timing { frames: 4, fps: 1.0 }), 3)] {
            let (mut projector, mut recipe) = (Projector::default(), job(Step::of("grey.fx"), timing, 0).recipe);
            recipe.steps[0].set("amount", "0.2".into());
            recipe.steps.push(Step::of("grade"));
            recipe.steps[2].set("Look", "Neutral".into());
            // A whole S-curve takes 0.2 to 0.104.
            let [first, second] = [("0", 51), ("1", 27)].map(|(contrast, expected)| {
                recipe.steps[2].set("Contrast", contrast.into());
                let job = job_of(recipe.clone(), index);
                assert_eq!(red(&mut projector, &job, false), expected);
                projector.stages(&job)
            });
            assert!(first.iter().zip(&second).map(|(a, b)| Arc::ptr_eq(a, b)).eq([true, true, false]));
        }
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
