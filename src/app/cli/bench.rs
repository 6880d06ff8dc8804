//! `madfx bench`.

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use madfx::Image;
use serde::Serialize;

use super::recipe_args::{AnimationArgs, RecipeArgs};
use super::{loading, report};
use crate::app::failure::Failure;
use crate::app::recipe::{Picture, size_of};

/// Time an effect on an image
#[derive(clap::Args)]
#[command(after_help = "Example:\n  madfx bench blur scene.png --frames 20 --json")]
pub struct Bench {
    /// An effect's file or manifest, or a built-in effect's name
    effect: Option<PathBuf>,
    /// The image to draw it on
    #[arg(required_unless_present = "preset")]
    image: Option<PathBuf>,
    /// How many times to draw it
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    frames: u32,
    /// Print every time as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    recipe: RecipeArgs,
}

#[derive(Serialize)]
struct Times {
    /// Reading and compiling the effects, and fitting them to these values and this size.
    load_ms: f64,
    frame_ms: Vec<f64>,
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64() * 1000.0)
}

impl Bench {
    pub fn run(mut self) -> Result<(), Failure> {
        self.recipe.shift(&mut self.effect, &mut self.image)?;
        let image = self.image.ok_or_else(|| Failure::Usage("name an image to draw on".into()))?;
        let mut recipe = self.recipe.recipe(self.effect.as_deref(), &AnimationArgs::default())?;
        recipe.image = Some(Picture::File(image.clone()));
        recipe.find_depth()?;
        let reading_ms = Cell::new(0.0);
        let chain = loading::chain_of(&recipe, |_, step| {
            let (effect, own_ms) = timed(|| loading::effect(step));
            reading_ms.update(|sum| sum + own_ms);
            Ok(effect?)
        })?;
        let source = Image::open(image)?;
        let (plans, planning_ms) = timed(|| chain.plans(size_of(&source)));
        let plans = plans?;
        plans.iter().flat_map(|plan| plan.warnings()).for_each(report::show);

        let mut times = Times { load_ms: reading_ms.get() + planning_ms, frame_ms: Vec::new() };
        let mut results = vec![source.clone(); plans.len()];
        for _ in 0..self.frames {
            let (drawn, frame_ms) = timed(|| {
                let mut turns = plans.iter().zip(&mut results);
                let object = turns.try_fold(&source, |input, (plan, result)| {
                    plan.draw_into(input, result, &AtomicBool::new(false)).map(|()| &*result)
                });
                object.map(|object| chain.place(object.clone()))
            });
            drawn?;
            times.frame_ms.push(frame_ms);
        }
        if self.json {
            return report::print_json(&times);
        }
        let Times { load_ms, mut frame_ms } = times;
        frame_ms.sort_by(f64::total_cmp);
        let (best, median, count) = (frame_ms[0], frame_ms[frame_ms.len() / 2], self.frames);
        report::print(format!("load {load_ms:.2} ms; frame {median:.2} ms (median of {count}), best {best:.2} ms\n"))
    }
}
