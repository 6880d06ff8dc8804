//! Draws a chain on any number of images: decides every output before any work starts, then draws on all cores.

mod format;
mod inputs;
mod job;
mod outputs;
mod tally;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

pub use self::format::FormatArgs;
use self::inputs::Inputs;
use self::job::{Setback, Worker};
pub use self::outputs::Destination;
pub use self::tally::Summary;
use self::tally::Tally;
use crate::app::failure::Failure;
use crate::app::guard::Guard;
use crate::app::recipe::{Chain, Depths, Recipe, Warning};

/// The name of standard input and standard output.
const STANDARD_STREAM: &str = "-";

/// Which images to draw on, and how to write the results.
#[derive(Default)]
pub struct Order {
    /// Files, folders and patterns.
    pub inputs: Vec<PathBuf>,
    /// A list of more.
    pub files_from: Option<PathBuf>,
    /// Without it, each result replaces its input.
    pub output: Option<PathBuf>,
    pub format: FormatArgs,
    /// Whether a result may replace its input.
    pub in_place: bool,
    pub skip_existing: bool,
    /// The file that the recipe came from, which no result may replace.
    pub preset: Option<PathBuf>,
}

/// Is told how a batch goes, from any thread.
pub trait Audience: Sync {
    /// There are this many images, or frames of the only image, to [`Self::step`] through.
    fn begin(&self, steps: usize, unit: &'static str);
    fn step(&self);
    /// The same may come for many images.
    fn warn(&self, message: &str);
    fn doubt(&self, warnings: &[Warning]);
    /// An image has no result. Its path is given unless the failure names it.
    fn fail(&self, image: Option<&Path>, failure: &Failure);
}

/// An order with all that it draws.
pub struct Batch<'a> {
    pub order: &'a Order,
    pub destination: &'a Destination,
    pub recipe: &'a Recipe,
    pub chain: &'a Chain,
    /// Where each input's own depth is, if they have one each.
    pub depths: Option<&'a Depths>,
    pub audience: &'a dyn Audience,
    /// Once it is set, no further file is begun.
    pub cancel: &'a AtomicBool,
}

impl Batch<'_> {
    /// Fails before it writes anything, or else if there is one image and that fails.
    pub fn run(&self) -> Result<Summary, Failure> {
        let Self { order, destination, recipe, chain, audience, cancel, .. } = *self;
        let mut inputs = Inputs::gather(&order.inputs, order.files_from.as_deref(), destination.folder())?;
        let depth_files = self.depths.map(|depths| inputs.set_aside(depths)).transpose()?.unwrap_or_default();
        let lists = order.preset.iter().chain(&order.files_from).chain(&depth_files).map(PathBuf::as_path);
        let guard = Guard::new(recipe.possible_paths().chain(chain.files()).chain(lists));
        destination.check(&inputs, &order.format, order.in_place, &guard)?;

        let (worker, tally) = (Worker { batch: self, guard: &guard }, Tally::new(audience));
        let is_cancelled = || cancel.load(Relaxed);
        if let Some(only) = inputs.iter().next().filter(|_| inputs.count() == 1) {
            match worker.run(&only, true) {
                Ok(done) => tally.record(&only, Ok(done)),
                Err(_) if is_cancelled() => {}
                Err(Setback::Unreadable(failure) | Setback::Image(failure) | Setback::Run(failure)) => {
                    return Err(failure);
                }
            }
            return Ok(tally.conclude(&inputs));
        }
        audience.begin(inputs.count(), "images");
        let queue = Mutex::new(inputs.iter());
        let goes_on = || !tally.is_stopped() && !is_cancelled();
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next().filter(|_| goes_on());
        // One loop for each thread. With a task for each image, a thread that waits within a draw would begin another
        // image, and there would be no bound on how many are in memory.
        rayon::broadcast(|_| {
            while let Some(input) = next() {
                match worker.run(&input, false) {
                    Err(_) if is_cancelled() => {}
                    outcome => tally.record(&input, outcome),
                }
                audience.step();
            }
        });
        Ok(tally.conclude(&inputs))
    }
}

fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == STANDARD_STREAM
}
