//! `madfx apply`: decides every output before any work starts, then draws on all cores.

mod batch;
mod format;
mod inputs;
mod job;
mod outputs;

use std::path::{Path, PathBuf};

use self::format::FormatArgs;
use self::inputs::Inputs;
use self::job::Worker;
use self::outputs::Destination;
use super::effect_args::parse_color;
use super::guard::Guard;
use super::recipe_args::{AnimationArgs, RecipeArgs};
use super::{loading, report};
use crate::app::failure::Failure;

/// The name of standard input and standard output.
const STANDARD_STREAM: &str = "-";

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
        let destination = Destination::of(&self)?;
        let mut recipe = self.recipe.recipe(self.effect.as_deref(), &self.animation)?;
        recipe.key = self.transparent.map(|[red, green, blue, _]| [red, green, blue]);
        let depths = recipe.take_depths();
        let chain = loading::chain(&recipe)?;
        let mut inputs = Inputs::gather(&self.inputs, self.files_from.as_deref(), destination.folder())?;
        let depth_files = depths.as_ref().map(|depths| inputs.set_aside(depths)).transpose()?.unwrap_or_default();
        if depths.is_some() && !chain.reads_depth() {
            report::warn(loading::IDLE_DEPTH);
        }

        let lists = self.recipe.preset.iter().chain(&self.files_from).chain(&depth_files).map(PathBuf::as_path);
        let guard = Guard::new(recipe.possible_paths().chain(chain.files()).chain(lists));
        destination.check(&inputs, &self.format, self.in_place, &guard)?;
        let depths = depths.as_ref().filter(|_| chain.reads_depth());
        let worker =
            Worker { flags: &self, recipe: &recipe, chain: &chain, depths, destination: &destination, guard: &guard };
        batch::run(&worker, &inputs)
    }
}

fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == STANDARD_STREAM
}
