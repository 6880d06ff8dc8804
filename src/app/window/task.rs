//! Work that is done off the interface's thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use egui::Context;

/// A result, or what to tell the user in its place.
pub type Outcome<T> = Result<T, String>;

/// Asks for one pass of the interface. `request_repaint` would ask for two.
pub fn wake(context: &Context) {
    context.request_repaint_after(Duration::from_nanos(1));
}

/// Runs `work`, and turns a panic into an error, so that a bug in madfx does not cost the user their settings.
pub fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err("error: madfx failed here; this is a bug".into()))
}

/// One piece of work on a thread of its own. Dropping it asks the work to stop, and does not wait.
pub struct Task<T> {
    outcome: mpsc::Receiver<Outcome<T>>,
    cancel: Arc<AtomicBool>,
    started: Instant,
}

impl<T: Send + 'static> Task<T> {
    /// Starts `work`, which should end soon after its flag is set. The window is woken when it has.
    pub fn spawn(context: &Context, work: impl FnOnce(&AtomicBool) -> Outcome<T> + Send + 'static) -> Self {
        let (sender, outcome) = mpsc::channel();
        let cancel = Arc::new(AtomicBool::new(false));
        let (context, flag, on_failure) = (context.clone(), cancel.clone(), sender.clone());
        let thread = thread::Builder::new().spawn(move || {
            if sender.send(guarded(|| work(&flag))).is_ok() {
                wake(&context);
            }
        });
        if let Err(error) = thread {
            let _ = on_failure.send(Err(format!("error: cannot start a thread: {error}")));
        }
        Self { outcome, cancel, started: Instant::now() }
    }
}

impl<T> Task<T> {
    /// Empties `slot` if its task has ended, and returns how it did.
    pub fn finish(slot: &mut Option<Self>) -> Option<Outcome<T>> {
        let outcome = slot.as_ref()?.outcome.try_recv().ok()?;
        *slot = None;
        Some(outcome)
    }

    /// Blocks until the work has ended.
    pub fn wait(self) {
        let _ = self.outcome.recv();
    }

    pub fn cancel(&self) {
        self.cancel.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    pub fn age(&self) -> Duration {
        self.started.elapsed()
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.cancel();
    }
}

/// Keeps a result in step with the key that it is computed from, with one task at a time.
pub struct Follower<K, T> {
    asked: Option<K>,
    task: Option<Task<T>>,
    /// How long outdated work may go on. Were it cancelled at once, a moving slider would never see a picture.
    pub patience: Duration,
}

impl<K, T> Default for Follower<K, T> {
    fn default() -> Self {
        Self { asked: None, task: None, patience: Duration::from_millis(200) }
    }
}

impl<K: PartialEq, T: Send + 'static> Follower<K, T> {
    /// Starts `work`, unless that was done for this key or the last task has yet to end. Call it on every pass.
    pub fn follow(&mut self, context: &Context, key: K, work: impl FnOnce(&AtomicBool) -> Outcome<T> + Send + 'static) {
        if self.asked.as_ref() == Some(&key) {
            return;
        }
        match &self.task {
            None => (self.asked, self.task) = (Some(key), Some(Task::spawn(context, work))),
            Some(task) => match self.patience.checked_sub(task.age()) {
                Some(rest) => context.request_repaint_after(rest),
                None => task.cancel(),
            },
        }
    }

    /// The outcome of the task, once.
    pub fn poll(&mut self) -> Option<Outcome<T>> {
        let is_cancelled = self.task.as_ref()?.is_cancelled();
        let outcome = Task::finish(&mut self.task)?;
        if is_cancelled {
            self.asked = None;
        }
        (!is_cancelled).then_some(outcome)
    }

    /// Whether the work for `key` is over.
    pub fn has_done(&self, key: &K) -> bool {
        self.task.is_none() && self.asked.as_ref() == Some(key)
    }

    /// How long the task has been running, if one is.
    pub fn busy_for(&self) -> Option<Duration> {
        self.task.as_ref().map(Task::age)
    }

    /// Asks the task to stop. The next key is followed, even if it is the last again.
    pub fn give_up(&mut self) {
        self.task.iter().for_each(Task::cancel);
        self.asked = None;
    }

    /// Gives up until the key is another than this.
    pub fn stop_at(&mut self, key: K) {
        (self.asked, self.task) = (Some(key), None);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endless_work_gives_way_to_the_newest_key() {
        let (context, mut follower) = (Context::default(), Follower::default());
        follower.follow(&context, 1, |cancel| {
            while !cancel.load(Ordering::Relaxed) {
                thread::sleep(Duration::from_millis(1));
            }
            Ok("outdated")
        });
        let outcome = loop {
            follower.follow(&context, 2, |_| Ok("newest"));
            match follower.poll() {
                Some(outcome) => break outcome,
                None => thread::sleep(Duration::from_millis(1)),
            }
        };
        assert_eq!(outcome, Ok("newest"));
        assert!(follower.has_done(&2));
    }
}
