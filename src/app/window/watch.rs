//! Notices when files change.
//!
//! It watches their folders, because an editor that saves by renaming replaces the file that a watch would be on.

use std::collections::BTreeSet;
use std::path::{self, Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use egui::Context;
use notify_debouncer_mini::notify::{RecommendedWatcher, RecursiveMode};
use notify_debouncer_mini::{DebounceEventResult, DebouncedEventBatch, Debouncer, new_debouncer};

use super::task::wake;

/// Long enough for an editor to finish saving.
const SETTLING_TIME: Duration = Duration::from_millis(60);

pub struct Watcher {
    debouncer: Result<Debouncer<RecommendedWatcher>, String>,
    events: mpsc::Receiver<DebounceEventResult>,
    asked: Vec<PathBuf>,
    files: BTreeSet<PathBuf>,
    folders: BTreeSet<PathBuf>,
    failure: Option<String>,
}

/// What has changed, from the least to the most telling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    /// Some other file in a watched folder, which may be one that was missing.
    Neighbour,
    /// A watched file, or one named like it, such as a new manifest.
    File,
}

impl Watcher {
    pub fn new(context: &Context) -> Self {
        let (context, (sender, events)) = (context.clone(), mpsc::channel());
        let debouncer = new_debouncer(SETTLING_TIME, move |batch| {
            if sender.send(batch).is_ok() {
                wake(&context);
            }
        });
        Self {
            debouncer: debouncer.map_err(|error| error.to_string()),
            events,
            asked: Vec::new(),
            files: BTreeSet::new(),
            folders: BTreeSet::new(),
            failure: None,
        }
    }

    /// Watches these files and no others.
    pub fn watch(&mut self, paths: Vec<PathBuf>) {
        if paths == self.asked {
            return;
        }
        self.files = paths.iter().flat_map(|path| on_disk(path)).collect();
        self.asked = paths;
        let folders: BTreeSet<_> = self.files.iter().filter_map(|file| Some(file.parent()?.to_owned())).collect();
        self.failure = self.debouncer.as_ref().err().cloned();
        let Ok(debouncer) = &mut self.debouncer else { return };
        for folder in self.folders.difference(&folders) {
            // It fails if the folder is gone, and then so is its watch.
            let _ = debouncer.watcher().unwatch(folder);
        }
        for folder in folders.difference(&self.folders) {
            if let Err(error) = debouncer.watcher().watch(folder, RecursiveMode::NonRecursive) {
                self.failure = Some(error.to_string());
            }
        }
        self.folders = folders;
    }

    /// Why some changes will go unnoticed.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    /// What has changed since the last call.
    pub fn poll(&self) -> Option<Change> {
        let stem = |path: &Path| path.with_extension("").as_os_str().to_ascii_lowercase();
        let is_watched = |path: &Path| self.files.iter().any(|file| stem(file) == stem(path));
        let change = |batch| match batch {
            Ok(DebouncedEventBatch::Events(events)) if !events.iter().any(|event| is_watched(&event.path)) => {
                Change::Neighbour
            }
            _ => Change::File,
        };
        self.events.try_iter().map(change).max()
    }
}

/// The places where a change to `path` would show: the file or the zip that holds it, and what that links to.
fn on_disk(path: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let path = path::absolute(path).unwrap_or_default();
    let file = path.ancestors().find(|ancestor| ancestor.is_file()).unwrap_or(&path);
    let named = file.parent().and_then(|folder| Some(folder.canonicalize().ok()?.join(file.file_name()?)));
    named.into_iter().chain(file.canonicalize())
}
