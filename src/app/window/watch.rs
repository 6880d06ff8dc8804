//! Notices when files change.
//!
//! It watches their folders, because an editor that saves by renaming replaces the file that a watch would be on.
//! A watch ends with its folder, and some network drives report nothing, so the files are also looked at now and then.

use std::collections::BTreeSet;
use std::path::{self, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak, mpsc};
use std::thread;
use std::time::{Duration, SystemTime};

use egui::Context;
use notify_debouncer_mini::notify::{RecommendedWatcher, RecursiveMode};
use notify_debouncer_mini::{DebounceEventResult, DebouncedEventBatch, Debouncer, new_debouncer};

use super::task::wake;

/// Long enough for an editor to finish saving.
const SETTLING_TIME: Duration = Duration::from_millis(60);
const TIME_BETWEEN_LOOKS: Duration = Duration::from_millis(500);

pub struct Watcher {
    debouncer: Result<Debouncer<RecommendedWatcher>, String>,
    events: mpsc::Receiver<DebounceEventResult>,
    asked: Vec<PathBuf>,
    files: BTreeSet<PathBuf>,
    folders: BTreeSet<PathBuf>,
    failure: Option<String>,
    seen: Arc<Mutex<Seen>>,
}

/// The files as they were when they were last reported.
#[derive(Clone, Default, PartialEq)]
struct Seen {
    stamps: Vec<(PathBuf, Option<Stamp>)>,
    /// Whether a later look found one of them different.
    is_stale: bool,
}

/// A file's length, and when it was changed and made.
type Stamp = (u64, Option<SystemTime>, Option<SystemTime>);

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
        let seen = Arc::default();
        let (looker_context, looker_seen) = (context.clone(), Arc::downgrade(&seen));
        // Without this thread, only changes that are not reported go unnoticed.
        let _ = thread::Builder::new().name("looker".into()).spawn(move || keep_looking(&looker_seen, &looker_context));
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
            seen,
        }
    }

    /// Watches these files and no others.
    pub fn watch(&mut self, paths: Vec<PathBuf>) {
        if paths != self.asked {
            self.asked = paths;
            self.renew(false);
        }
    }

    /// Finds where the files are now. If their folders `may_be_new`, it starts every watch afresh.
    fn renew(&mut self, may_be_new: bool) {
        let stamps = self.asked.iter().map(|path| (path.clone(), stamp(path))).collect();
        *lock(&self.seen) = Seen { stamps, is_stale: false };
        self.files = self.asked.iter().flat_map(|path| on_disk(path)).collect();
        let folders: BTreeSet<_> = self.files.iter().filter_map(|file| Some(file.parent()?.to_owned())).collect();
        self.failure = self.debouncer.as_ref().err().cloned();
        let Ok(debouncer) = &mut self.debouncer else { return };
        for folder in self.folders.iter().filter(|folder| may_be_new || !folders.contains(*folder)) {
            // It fails if the folder is gone, and then so is its watch.
            let _ = debouncer.watcher().unwatch(folder);
        }
        for folder in folders.iter().filter(|folder| may_be_new || !self.folders.contains(*folder)) {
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
    pub fn poll(&mut self) -> Option<Change> {
        let stem = |path: &Path| path.with_extension("").as_os_str().to_ascii_lowercase();
        let is_watched = |path: &Path| self.files.iter().any(|file| stem(file) == stem(path));
        let change = |batch| match batch {
            Ok(DebouncedEventBatch::Events(events)) if !events.iter().any(|event| is_watched(&event.path)) => {
                Change::Neighbour
            }
            _ => Change::File,
        };
        let unreported = lock(&self.seen).is_stale.then_some(Change::File);
        let change = self.events.try_iter().map(change).chain(unreported).max();
        if change == Some(Change::File) {
            self.renew(true);
        }
        change
    }
}

/// Runs for as long as the watcher exists.
fn keep_looking(seen: &Weak<Mutex<Seen>>, context: &Context) {
    let mut differed = false;
    while let Some(seen) = seen.upgrade() {
        // A drive may be slow to answer, and the window must not wait for the lock meanwhile.
        let before = lock(&seen).clone();
        let differs = before.stamps.iter().any(|(path, old)| stamp(path) != *old);
        // At the first sight of a change, its report may still be on the way.
        if differs && differed {
            let mut now = lock(&seen);
            now.is_stale |= *now == before;
            wake(context);
        }
        differed = differs;
        thread::sleep(if differs && !before.is_stale { 2 * SETTLING_TIME } else { TIME_BETWEEN_LOOKS });
    }
}

fn lock(seen: &Mutex<Seen>) -> MutexGuard<'_, Seen> {
    seen.lock().unwrap_or_else(PoisonError::into_inner)
}

/// That of the file, or of the zip that holds it.
fn stamp(path: &Path) -> Option<Stamp> {
    let file = path.ancestors().find_map(|ancestor| ancestor.metadata().ok()).filter(|found| found.is_file())?;
    Some((file.len(), file.modified().ok(), file.created().ok()))
}

/// The places where a change to `path` would show: the file or the zip that holds it, and what that links to.
fn on_disk(path: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let path = path::absolute(path).unwrap_or_default();
    let file = path.ancestors().find(|ancestor| ancestor.is_file()).unwrap_or(&path);
    let named = file.parent().and_then(|folder| Some(folder.canonicalize().ok()?.join(file.file_name()?)));
    named.into_iter().chain(file.canonicalize())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    /// Waits for a change of that kind, and then until all is quiet.
    fn expect(watcher: &mut Watcher, change: Change) {
        let mut next = |pause| {
            thread::sleep(pause);
            watcher.poll()
        };
        assert!((0..1000).any(|_| next(SETTLING_TIME) == Some(change)), "no {change:?} was reported");
        while next(4 * SETTLING_TIME).is_some() {}
    }

    #[test]
    fn goes_on_after_the_folders_are_deleted_or_moved_and_made_again() {
        let root = tempfile::tempdir().unwrap();
        let (pack, folder) = (root.path().join("pack"), root.path().join("pack/fx"));
        let save = |name: &str, text: &str| {
            fs::create_dir_all(&folder).and_then(|()| fs::write(folder.join(name), text)).unwrap();
        };
        save("glow.fx", "1");
        let mut watcher = Watcher::new(&Context::default());
        watcher.watch(vec![folder.join("glow.fx")]);

        fs::remove_dir_all(&pack).unwrap();
        expect(&mut watcher, Change::File);
        save("glow.fx", "22");
        expect(&mut watcher, Change::File);
        // Windows does not let a folder with a watch in it be moved.
        if cfg!(unix) {
            fs::rename(&pack, root.path().join("old")).unwrap();
            save("glow.fx", "333");
            expect(&mut watcher, Change::File);
        }
        // Only a watch on the new folder can see this.
        save("other.h", "");
        expect(&mut watcher, Change::Neighbour);
    }
}
