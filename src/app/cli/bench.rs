//! `madfx bench`.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use madfx::Image;
use serde::Serialize;

use super::effect_args::{DrawArgs, LoadArgs};
use super::report;
use crate::app::failure::Failure;

/// Time an effect on an image
#[derive(clap::Args)]
#[command(after_help = "Example:\n  madfx bench blur scene.png --frames 20 --json")]
pub struct Bench {
    /// An effect's file or manifest, or a built-in effect's name
    effect: PathBuf,
    /// The image to draw it on
    image: PathBuf,
    /// How many times to draw it
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    frames: u32,
    /// Print every time as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    draw: DrawArgs,
}

#[derive(Serialize)]
struct Times {
    /// Reading and compiling the effect, and fitting it to these values and this size.
    load_ms: f64,
    frame_ms: Vec<f64>,
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64() * 1000.0)
}

impl Bench {
    pub fn run(self) -> Result<(), Failure> {
        let (effect, reading_ms) = timed(|| self.load.load(&self.effect));
        let (effect, source) = (effect?, Image::open(&self.image)?);
        let settings = self.draw.settings(&effect)?;
        let (plan, planning_ms) = timed(|| effect.plan(source.width(), source.height(), &settings));
        let plan = plan?;
        plan.warnings().iter().for_each(report::show);

        let mut times = Times { load_ms: reading_ms + planning_ms, frame_ms: Vec::new() };
        let mut result = source.clone();
        for _ in 0..self.frames {
            let (drawn, frame_ms) = timed(|| plan.draw_into(&source, &mut result, &AtomicBool::new(false)));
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
