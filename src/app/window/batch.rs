//! Runs the stack over a folder, as `madfx apply` would.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use egui::Context;

use super::export::report;
use super::job::Job;
use super::task::{Outcome, Task};
use crate::app::batch::{Audience, Batch, Destination, Order, Summary};
use crate::app::failure::Failure;
use crate::app::paths::identity;
use crate::app::recipe::Warning;

/// Any more are only counted in the summary.
const MOST_NOTES: usize = 200;
const REFRESH_PERIOD: Duration = Duration::from_millis(100);

/// What the user has asked for.
#[derive(Clone, Default)]
pub struct Form {
    pub images: String,
    /// It starts from the folder that the images' is in.
    pub results: String,
    /// Whether results that exist are written again.
    pub replaces: bool,
}

/// A batch that is under way, or has ended.
pub struct Run {
    task: Option<Task<Summary>>,
    log: Arc<Log>,
    pub outcome: Option<Outcome<Summary>>,
}

struct Log {
    context: Context,
    news: Mutex<News>,
}

#[derive(Default)]
pub struct News {
    pub done: usize,
    pub total: usize,
    pub unit: &'static str,
    /// Errors and warnings, each once.
    pub notes: Vec<String>,
}

impl Run {
    pub fn start(context: &Context, Job { chain, recipe, .. }: Job, form: &Form, preset: Option<&Path>) -> Self {
        // Explorer's "Copy as path" adds quotes.
        let [images, results] =
            [&form.images, &form.results].map(|typed| PathBuf::from(typed.trim().trim_matches('"')));
        // After a double click, the working folder is none that the user knows of.
        let results = images.parent().unwrap_or(&images).join(results);
        let (skip_existing, preset) = (!form.replaces, preset.map(Path::to_owned));
        let log = Arc::new(Log { context: context.clone(), news: Mutex::default() });
        let audience = log.clone();
        let task = Task::spawn(context, move |cancel| {
            if !images.is_dir() {
                return Err(format!("error: there is no folder `{}`", images.display()));
            } else if results.is_file() {
                return Err(format!("error: `{}` is a file, and the results need a folder", results.display()));
            } else if identity(&images) == identity(&results) {
                return Err("error: the results would replace the images; choose another folder for them".into());
            }
            let order = &Order { inputs: vec![Path::new(".").join(images)], skip_existing, preset, ..Order::default() };
            let (destination, audience) = (&Destination::Folder(results), &*audience);
            let batch = Batch { order, destination, recipe: &recipe, chain: &chain, depths: None, audience, cancel };
            // A batch takes every thread of its pool, and the picture must still be drawn.
            let pool = rayon::ThreadPoolBuilder::new().build().map_err(|error| format!("error: {error}"))?;
            pool.install(|| batch.run()).map_err(|failure| report(&failure))
        });
        Self { task: Some(task), log, outcome: None }
    }

    pub fn poll(&mut self) {
        self.outcome = Task::finish(&mut self.task).or(self.outcome.take());
    }

    pub fn news(&self) -> MutexGuard<'_, News> {
        self.log.lock()
    }

    pub fn is_stopping(&self) -> bool {
        self.task.as_ref().is_some_and(Task::is_cancelled)
    }

    pub fn stop(&self) {
        self.task.iter().for_each(Task::cancel);
    }

    /// Stops, and blocks until the files that are being written are whole.
    pub fn close(mut self) {
        self.stop();
        self.task.take().into_iter().for_each(Task::wait);
    }
}

impl Log {
    fn lock(&self) -> MutexGuard<'_, News> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn note(&self, note: String) {
        let notes = &mut self.lock().notes;
        if notes.len() < MOST_NOTES && !notes.contains(&note) {
            notes.push(note);
        }
    }
}

impl Audience for Log {
    fn begin(&self, total: usize, unit: &'static str) {
        let mut news = self.lock();
        (news.total, news.unit) = (total, unit);
        drop(news);
        self.context.request_repaint_after(REFRESH_PERIOD);
    }

    fn step(&self) {
        self.lock().done += 1;
        self.context.request_repaint_after(REFRESH_PERIOD);
    }

    fn warn(&self, message: &str) {
        self.note(format!("warning: {message}"));
    }

    fn doubt(&self, warnings: &[Warning]) {
        warnings.iter().for_each(|warning| self.warn(warning.message()));
    }

    fn fail(&self, image: Option<&Path>, failure: &Failure) {
        let subject = image.map(|image| format!("no result for `{}`: ", image.display()));
        self.note(format!("error: {}{failure}", subject.unwrap_or_default()));
    }
}
