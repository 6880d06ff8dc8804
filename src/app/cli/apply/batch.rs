//! Spreads the jobs over all cores, and tells how they went.

use std::io::{self, IsTerminal};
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
    /// What ended the run early.
    stop: OnceLock<Failure>,
}

pub fn run(worker: &Worker<'_>, inputs: &Inputs) -> Result<(), Failure> {
    let (total, tally) = (inputs.count(), Tally::default());
    if let Some(only) = inputs.iter().next().filter(|_| total == 1) {
        let unwrap = |(Setback::Unreadable(failure) | Setback::Image(failure) | Setback::Run(failure))| failure;
        let done = worker.run(&only, true).map_err(unwrap)?;
        if inputs.passed_over.is_empty() {
            return Ok(());
        }
        tally.record(&only, Ok(done));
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
            Ok(Done::Written) => &self.written,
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

    fn conclude(self, inputs: &Inputs) -> Result<(), Failure> {
        let (total, passed_over) = (inputs.count(), &inputs.passed_over);
        let [written, skipped, failed] = [self.written, self.skipped, self.failed].map(AtomicUsize::into_inner);
        if let Some(failure) = self.stop.get() {
            failure.report();
        }
        if written < total || !passed_over.is_empty() || io::stderr().is_terminal() {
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
