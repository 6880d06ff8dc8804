//! `madfx apply`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use super::effect_args::parse_color;
use super::recipe_args::{AnimationArgs, RecipeArgs};
use super::report::Progress;
use super::{loading, report};
use crate::app::batch::{Audience, Batch, Destination, FormatArgs, Order, Summary};
use crate::app::failure::Failure;
use crate::app::recipe::Warning;

const EXAMPLES: &str = "\
Examples:
  madfx apply sepia in.png -o out.png
  madfx apply Glow.fx sprites -o glowing --set radius=4 --transparent \"#ff00ff\"
  madfx apply pack.zip/Glow.fx \"art/*.bmp\" -o out --format png --skip-existing
  madfx apply sepia textures -o mod --format same
  madfx apply lens ball.png -o out.png --background scene.png --at 40,16 --composite
  madfx apply blur in.png -o out.png --then pixelate --set size=8
  madfx apply dissolve in.png -o out.gif --animate progress=0:1 --frames 30
  madfx apply bevel-pixels hero.png -o large.png --scale 3
  madfx apply Rain.fx in.png -o out.gif --frames 50 --time 2
  madfx apply --preset night.json sprites -o night";

/// Draw an effect on images
#[derive(clap::Args)]
#[command(
    after_help = EXAMPLES,
    override_usage = "madfx apply [OPTIONS] <EFFECT> <INPUT>... -o <OUT>\n       \
                      madfx apply [OPTIONS] --preset <FILE> <INPUT>... -o <OUT>"
)]
pub struct Apply {
    /// An effect's file or manifest, a zip or a path into one, or a built-in effect's name
    #[arg(required_unless_present = "preset")]
    effect: Option<PathBuf>,
    /// Images, folders, patterns, or - for standard input
    #[arg(value_name = "INPUT", required_unless_present_any = ["preset", "files_from"])]
    inputs: Vec<PathBuf>,
    /// A file, a folder, numbered files such as frame-%03d.png, or - for standard output
    #[arg(short, long, value_name = "OUT", required_unless_present = "in_place")]
    output: Option<PathBuf>,
    /// Read more inputs from a file, one on each line, or from - for standard input
    #[arg(long, value_name = "FILE")]
    files_from: Option<PathBuf>,
    /// Replace each input with its result
    #[arg(long)]
    in_place: bool,
    /// Leave outputs that exist, to resume a run
    #[arg(long, conflicts_with = "in_place")]
    skip_existing: bool,
    /// Make this colour of the input transparent, as #RRGGBB; a result with no alpha gets it back
    #[arg(long, value_name = "COLOR", value_parser = parse_color, allow_negative_numbers = true)]
    transparent: Option<[u8; 4]>,
    #[command(flatten)]
    recipe: RecipeArgs,
    #[command(flatten)]
    format: FormatArgs,
    #[command(flatten)]
    animation: AnimationArgs,
}

impl Apply {
    pub fn run(mut self) -> Result<(), Failure> {
        if self.recipe.preset.is_some() {
            self.inputs.splice(..0, self.effect.take());
        }
        if self.inputs.is_empty() && self.files_from.is_none() {
            return Err(Failure::Usage("name at least one image to draw on".into()));
        }
        let Self { inputs, files_from, output, format, in_place, skip_existing, .. } = self;
        let preset = self.recipe.preset.clone();
        let order = &Order { inputs, files_from, output, format, in_place, skip_existing, preset };
        let destination = &Destination::of(order)?;
        let mut recipe = self.recipe.recipe(self.effect.as_deref(), &self.animation)?;
        recipe.key = self.transparent.map(|[red, green, blue, _]| [red, green, blue]);
        let depths = recipe.take_depths();
        let chain = &loading::chain(&recipe)?;
        if depths.is_some() && !chain.reads_depth() {
            report::warn(loading::IDLE_DEPTH);
        }
        let (terminal, cancel) = (Terminal::default(), &AtomicBool::new(false));
        let summary =
            Batch { order, destination, recipe: &recipe, chain, depths: depths.as_ref(), audience: &terminal, cancel }
                .run();
        drop(terminal);
        conclude(&summary?)
    }
}

fn conclude(summary @ Summary { total, written, passed_over, stop, .. }: &Summary) -> Result<(), Failure> {
    if let Some(failure) = stop {
        failure.report();
    }
    if !passed_over.is_empty() || *total != 1 && (written < total || io::stderr().is_terminal()) {
        report::note(&summary.to_string());
    }
    if summary.is_complete() { Ok(()) } else { Err(Failure::Reported) }
}

/// Its bar lasts as long as it does.
#[derive(Default)]
struct Terminal(OnceLock<Progress>);

impl Audience for Terminal {
    fn begin(&self, steps: usize, unit: &'static str) {
        self.0.get_or_init(|| Progress::new(steps, unit));
    }

    fn step(&self) {
        self.0.get().into_iter().for_each(Progress::step);
    }

    fn warn(&self, message: &str) {
        report::warn(message);
    }

    fn doubt(&self, warnings: &[Warning]) {
        loading::show(warnings);
    }

    fn fail(&self, image: Option<&Path>, failure: &Failure) {
        let Some(image) = image else {
            failure.report();
            return;
        };
        report::note(&format!("error: no result for `{}`: {failure}", image.display()));
        if let Failure::Diagnostic(diagnostic) = failure {
            report::show_once(diagnostic);
        }
    }
}
