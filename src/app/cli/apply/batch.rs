//! Spreads the jobs over all cores, and tells how they went.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::inputs::{Input, Inputs};
use super::job::{Done, Setback, Worker};
use crate::app::cli::report::{self, Progress, counted};
use crate::app::failure::Failure;

#[derive(Default)]
struct Tally {
    written: AtomicUsize,
    skipped: AtomicUsize,
    failed: AtomicUsize,
    widened: AtomicUsize,
    /// Of those the first by name, and how.
    example: Mutex<Option<(PathBuf, String)>>,
    /// What ended the run early.
    stop: OnceLock<Failure>,
}

pub fn run(worker: &Worker<'_>, inputs: &Inputs) -> Result<(), Failure> {
    let (total, tally) = (inputs.count(), Tally::default());
    if let Some(only) = inputs.iter().next().filter(|_| total == 1) {
        let unwrap = |(Setback::Unreadable(failure) | Setback::Image(failure) | Setback::Run(failure))| failure;
        tally.record(&only, Ok(worker.run(&only, true).map_err(unwrap)?));
        return tally.conclude(inputs);
    }
    let (queue, progress) = (Mutex::new(inputs.iter()), Progress::new(total, "images"));
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next().filter(|_| tally.stop.get().is_none());
    // One loop for each thread. With a task for each image, a thread that waits within a draw would begin another
    // image, and there would be no bound on how many are in memory.
    rayon::broadcast(|_| {
        while let Some(input) = next() {
            tally.record(&input, worker.run(&input, false));
            progress.step();
        }
    });
    drop(progress);
    tally.conclude(inputs)
}

impl Tally {
    fn record(&self, input: &Input, outcome: Result<Done, Setback>) {
        let counter = match outcome {
            Ok(Done::Written { widening }) => {
                widening.into_iter().for_each(|how| self.record_widening(input, how));
                &self.written
            }
            Ok(Done::Skipped) => &self.skipped,
            Err(Setback::Run(failure)) => return drop(self.stop.set(failure)),
            Err(Setback::Unreadable(failure)) => {
                failure.report();
                &self.failed
            }
            Err(Setback::Image(failure)) => {
                report::note(&format!("error: no result for `{}`: {failure}", input.path.display()));
                if let Failure::Diagnostic(diagnostic) = &failure {
                    report::show_once(diagnostic);
                }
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
        report::warn(&match self.widened.load(Relaxed) {
            1 => format!("the result of `{path}` does not fit its layout, which is widened {how}"),
            count => format!("{count} results do not fit their layouts, which are widened: that of `{path}` {how}"),
        });
    }

    fn conclude(self, inputs: &Inputs) -> Result<(), Failure> {
        self.warn_of_widening();
        let (total, passed_over) = (inputs.count(), &inputs.passed_over);
        let [written, skipped, failed] = [self.written, self.skipped, self.failed].map(AtomicUsize::into_inner);
        if let Some(failure) = self.stop.get() {
            failure.report();
        }
        if !passed_over.is_empty() || total != 1 && (written < total || io::stderr().is_terminal()) {
            let others = [(skipped, "skipped"), (failed, "failed"), (total - written - skipped - failed, "not done")];
            let others = others.iter().filter(|(count, _)| *count > 0).map(|(count, fate)| format!(", {count} {fate}"));
            report::note(&format!(
                "{}: {written} written{}{passed_over}",
                counted(total, "image"),
                others.collect::<String>()
            ));
        }
        if written + skipped == total { Ok(()) } else { Err(Failure::Reported) }
    }
}
