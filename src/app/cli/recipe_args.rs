//! The flags of chains and animations, and the recipe that a command line makes.

use std::path::{Path, PathBuf};

use clap::Args;

use super::effect_args::{DrawArgs, LoadArgs};
use super::order::{Order, Share};
use crate::app::failure::Failure;
use crate::app::recipe::{Range, Recipe, Step, Timing, preset};

#[derive(Args)]
pub struct RecipeArgs {
    // First, because clap takes each flag out of the matches as it fills in its field.
    #[command(flatten)]
    order: Order,
    /// Take the effects and their values from a preset file; other flags override it
    #[arg(long, value_name = "FILE")]
    pub preset: Option<PathBuf>,
    /// Draw another effect on the result; the --set, --host, --scale and such flags after it are its own
    #[arg(long, value_name = "EFFECT")]
    then: Vec<PathBuf>,
    /// Give -D, -I and --smooth only to the effect that they follow
    #[arg(long, requires = "then")]
    separately: bool,
    /// Draw the result over the background
    #[arg(long)]
    composite: bool,
    #[command(flatten)]
    draw: DrawArgs,
    #[command(flatten)]
    load: LoadArgs,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Animation")]
pub struct AnimationArgs {
    /// Move a parameter from FROM on the first frame to TO on the last
    #[arg(long, value_name = "NAME=FROM:TO", value_parser = parse_range)]
    animate: Vec<Range>,
    /// How many frames to draw, while the clock runs [default: those of an animated input, or in the window 50]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    frames: Option<u32>,
    /// Frames a second [default: 25]
    #[arg(long, value_name = "F", value_parser = parse_rate)]
    fps: Option<f64>,
}

impl RecipeArgs {
    /// The first effect is `effect`, unless there is a preset.
    pub fn recipe(&self, effect: Option<&Path>, animation: &AnimationArgs) -> Result<Recipe, Failure> {
        let timing = animation.timing()?;
        let mut recipe = match &self.preset {
            Some(path) => preset::open(path)?,
            None => Recipe::of(vec![Step::of(effect.unwrap_or(Path::new("")))]),
        };
        let first = recipe.drawn_steps().next().map_or(0, |(index, _)| index);
        let of_preset = (0..recipe.steps.len()).map(move |index| (index == first).then_some(0));
        let places = of_preset.chain((1..).map(Some));
        recipe.steps.extend(self.then.iter().map(Step::of));
        recipe.check_length().map_err(Failure::Usage)?;
        for (step, place) in recipe.steps.iter_mut().zip(places) {
            let share = Share::Part { order: &self.order, place, is_separate: self.separately };
            self.load.amend(step, share);
            self.draw.amend(step, share);
            step.ranges.extend(share.own("animate", &animation.animate).into_iter().cloned());
        }
        self.draw.amend_scene(&mut recipe);
        recipe.composite |= self.composite;
        Ok(Recipe { timing, ..recipe })
    }

    /// With a preset, what clap took for the effect is the first image. Moves it there.
    pub fn shift(&self, effect: &mut Option<PathBuf>, image: &mut Option<PathBuf>) -> Result<(), Failure> {
        match (effect.take_if(|_| self.preset.is_some()), &image) {
            (Some(_), Some(_)) => {
                return Err(Failure::Usage("a preset names its effect, so give only an image".into()));
            }
            (Some(path), None) => *image = Some(path),
            (None, _) => {}
        }
        Ok(())
    }
}

impl AnimationArgs {
    /// Gives an animation this many frames, unless the flags have.
    #[cfg(feature = "window")]
    pub fn assume_frames(&mut self, frames: usize) {
        if self.fps.is_some() || !self.animate.is_empty() {
            self.frames.get_or_insert(frames as u32);
        }
    }

    fn timing(&self) -> Result<Option<Timing>, Failure> {
        match (self.frames, self.fps) {
            (None, Some(_)) => Err(Failure::Usage("`--fps` needs `--frames`".into())),
            (frames, fps) => {
                Ok(frames.map(|frames| Timing { frames: frames as usize, fps: fps.unwrap_or(Timing::USUAL_FPS) }))
            }
        }
    }
}

fn parse_range(text: &str) -> Result<Range, &'static str> {
    let parts = text.split_once('=').and_then(|(name, ends)| Some((name, ends.split_once(':')?)));
    let (name, (from, to)) = parts.ok_or("expected NAME=FROM:TO")?;
    Ok(Range { name: name.into(), from: from.into(), to: to.into() })
}

fn parse_rate(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|rate| (0.01..=1000.0).contains(rate)).ok_or("expected a number from 0.01 to 1000")
}
