//! `madfx apply`: decides every output before any work starts, then draws on all cores.

mod batch;
mod chain;
mod flags;
mod format;
mod inputs;
mod job;
mod outputs;

use std::path::{Path, PathBuf};

use self::chain::Chain;
use self::flags::{AnimationArgs, ChainArgs};
use self::format::FormatArgs;
use self::inputs::Inputs;
use self::job::Worker;
use self::outputs::Destination;
use super::effect_args::parse_color;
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
    chain: ChainArgs,
    #[command(flatten)]
    format: FormatArgs,
    #[command(flatten)]
    animation: AnimationArgs,
}

impl Apply {
    pub fn run(mut self) -> Result<(), Failure> {
        if self.chain.preset.is_some() {
            self.inputs.splice(..0, self.effect.take());
        }
        if self.inputs.is_empty() && self.files_from.is_none() {
            return Err(Failure::Usage("name at least one image to draw on".into()));
        }
        let destination = Destination::of(&self)?;
        let links = self.chain.links(self.effect.as_deref(), &self.animation)?;
        let chain = Chain::load(links, self.chain.draw.executor.into(), self.transparent)?;
        let inputs = Inputs::gather(&self.inputs, self.files_from.as_deref(), destination.folder())?;

        let other_inputs = chain.files().chain(self.chain.preset.as_deref()).chain(self.files_from.as_deref());
        let guard = super::guard::Guard::new(other_inputs);
        destination.check(&inputs, &self.format, self.in_place, &guard)?;
        batch::run(&Worker { flags: &self, chain: &chain, destination: &destination, guard: &guard }, &inputs)
    }
}

fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == STANDARD_STREAM
}
