//! Writes the picture or the animation to a file, with the encoders that `madfx apply` uses.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use egui::Context;
use madfx::{EncodeOptions, Frame};

use super::job::Job;
use super::task::{Outcome, Task, wake};
use super::text;
use crate::app::failure::Failure;
use crate::app::images::Format;
use crate::app::recipe::Timing;
use crate::app::write;

/// An export that is under way.
pub struct Export {
    /// It ends with what to tell the user.
    task: Option<Task<String>>,
    drawn: Arc<AtomicUsize>,
    frames: usize,
}

impl Export {
    /// Without `animation`, it writes the job's own frame.
    pub fn start(context: &Context, job: Job, animation: Option<Timing>, path: PathBuf) -> Self {
        let (drawn, frames) = (Arc::<AtomicUsize>::default(), animation.map_or(1, |animation| animation.frames));
        let (window, counter) = (context.clone(), drawn.clone());
        let task = Task::spawn(context, move |cancel| {
            let count_frame = || {
                counter.fetch_add(1, Ordering::Relaxed);
                wake(&window);
            };
            match write(&job, animation, &path, cancel, count_frame) {
                Ok(()) => Ok(format!("Exported {}", text::file_name(&path))),
                Err(_) if cancel.load(Ordering::Relaxed) => Ok("Cancelled the export".into()),
                Err(failure) => Err(report(&failure)),
            }
        });
        Self { task: Some(task), drawn, frames }
    }

    /// The frames that are drawn, and how many there are.
    pub fn progress(&self) -> (usize, usize) {
        (self.drawn.load(Ordering::Relaxed), self.frames)
    }

    pub fn poll(&mut self) -> Option<Outcome<String>> {
        Task::finish(&mut self.task)
    }

    pub fn cancel(&self) {
        self.task.iter().for_each(Task::cancel);
    }

    /// Blocks until the file is whole, or will not be written.
    pub fn wait(self) {
        self.task.into_iter().for_each(Task::wait);
    }
}

/// A failure as the command line would show it.
pub fn report(failure: &Failure) -> String {
    match failure {
        Failure::Diagnostic(diagnostic) => diagnostic.to_string(),
        message => format!("error: {message}"),
    }
}

fn write(
    job: &Job,
    animation: Option<Timing>,
    path: &Path,
    cancel: &AtomicBool,
    on_frame: impl Fn() + Sync,
) -> Result<(), Failure> {
    let unknown = || Failure::cannot("write", path, "its name must end in an image's extension, such as .png");
    let format = Format::of_path(path).ok_or_else(unknown)?;
    let mut options = EncodeOptions::default();
    options.original = Some(&job.source);
    let output = match animation {
        None => format.encode(&options, 1, &|_| Ok(Frame { image: job.picture(cancel)?, duration: Duration::ZERO }))?,
        Some(Timing { frames, .. }) => {
            job.chain.film(&job.timeline(), cancel, |_| on_frame(), |draw| format.encode(&options, frames, draw))?
        }
    };
    if cancel.load(Ordering::Relaxed) {
        return Err(Failure::cannot("write", path, "it was cancelled"));
    }
    write::write_whole(path, &output.bytes).map_err(|error| Failure::io("write", path, &error))
}
