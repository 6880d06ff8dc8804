//! Counts how a batch's images have fared.

use std::fmt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::Audience;
use super::inputs::{Input, Inputs};
use super::job::{Done, Setback};
use crate::app::failure::Failure;

pub struct Tally<'a> {
    audience: &'a dyn Audience,
    written: AtomicUsize,
    skipped: AtomicUsize,
    failed: AtomicUsize,
    widened: AtomicUsize,
    /// Of those the first by name, and how.
    example: Mutex<Option<(PathBuf, String)>>,
    stop: OnceLock<Failure>,
}

/// Its `Display` form is one line.
pub struct Summary {
    pub total: usize,
    pub written: usize,
    pub skipped: usize,
    failed: usize,
    /// What is said of files that look like images and were not taken, if there are any.
    pub passed_over: String,
    /// What ended the run early.
    pub stop: Option<Failure>,
}

impl<'a> Tally<'a> {
    pub fn new(audience: &'a dyn Audience) -> Self {
        let (written, skipped, failed, widened, example, stop) = Default::default();
        Self { audience, written, skipped, failed, widened, example, stop }
    }

    pub fn is_stopped(&self) -> bool {
        self.stop.get().is_some()
    }

    pub fn record(&self, input: &Input, outcome: Result<Done, Setback>) {
        let counter = match outcome {
            Ok(Done::Written { widening }) => {
                widening.into_iter().for_each(|how| self.record_widening(input, how));
                &self.written
            }
            Ok(Done::Skipped) => &self.skipped,
            Err(Setback::Run(failure)) => return drop(self.stop.set(failure)),
            Err(Setback::Unreadable(failure)) => {
                self.audience.fail(None, &failure);
                &self.failed
            }
            Err(Setback::Image(failure)) => {
                self.audience.fail(Some(&input.path), &failure);
                &self.failed
            }
        };
        counter.fetch_add(1, Relaxed);
    }

    fn record_widening(&self, input: &Input, how: String) {
        self.widened.fetch_add(1, Relaxed);
        let mut example = self.example.lock().unwrap_or_else(PoisonError::into_inner);
        *example = example.take().into_iter().chain([(input.path.clone(), how)]).min();
    }

    fn warn_of_widening(&self) {
        let Some((path, how)) = &*self.example.lock().unwrap_or_else(PoisonError::into_inner) else { return };
        let path = path.display();
        self.audience.warn(&match self.widened.load(Relaxed) {
            1 => format!("the result of `{path}` does not fit its layout, which is widened {how}"),
            count => format!("{count} results do not fit their layouts, which are widened: that of `{path}` {how}"),
        });
    }

    pub fn conclude(self, inputs: &Inputs) -> Summary {
        self.warn_of_widening();
        let [written, skipped, failed] = [self.written, self.skipped, self.failed].map(AtomicUsize::into_inner);
        let (total, passed_over) = (inputs.count(), inputs.passed_over.to_string());
        Summary { total, written, skipped, failed, passed_over, stop: self.stop.into_inner() }
    }
}

impl Summary {
    /// Whether every image has its result.
    pub fn is_complete(&self) -> bool {
        self.written + self.skipped == self.total
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { total, written, skipped, failed, .. } = *self;
        write!(f, "{total} image{}: {written} written", if total == 1 { "" } else { "s" })?;
        let others = [(skipped, "skipped"), (failed, "failed"), (total - written - skipped - failed, "not done")];
        others.iter().filter(|(count, _)| *count > 0).try_for_each(|(count, fate)| write!(f, ", {count} {fate}"))?;
        f.write_str(&self.passed_over)
    }
}
