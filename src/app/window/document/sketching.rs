//! When the document draws a [sketch](crate::app::window::sketch), and when it shows one.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use egui::Context;

use crate::app::recipe::{Recipe, size_of};
use crate::app::window::job::{Frame, Job};
use crate::app::window::sketch::{SLOW, Sketch, Sketcher};
use crate::app::window::stage;
use crate::app::window::task::Follower;

/// A sketch has nothing to stand in for it, so an outdated one is still worth waiting for.
const PATIENCE: Duration = Duration::from_secs(1);

/// The generation of the files, and the recipe.
pub type Key = (u64, Recipe);

#[derive(Default)]
pub struct Sketching {
    /// There is one once a picture has been slow.
    sketcher: Option<Arc<Mutex<Sketcher>>>,
    follower: Follower<Key, (Key, Sketch)>,
    last: Option<(Key, Sketch)>,
    /// That of the last true picture, and how long it took.
    truth: Option<(Key, Duration)>,
    is_checked: bool,
    is_faithful: bool,
    /// Whether the true picture is waiting for one.
    is_shown: bool,
}

impl Sketching {
    /// Takes note of a true picture of the plain result.
    pub fn note(&mut self, key: Key, frame: &Frame) {
        if self.truth.as_ref().is_some_and(|(known, _)| *known == key) {
            return;
        }
        let time = stage::work(&frame.stages);
        match Sketcher::for_picture(size_of(&frame.after), time) {
            Some(sketcher) => drop(self.sketcher.get_or_insert_with(|| Arc::new(sketcher.into()))),
            None => (self.sketcher, self.is_faithful) = (None, false),
        }
        (self.truth, self.is_checked) = (Some((key, time)), false);
    }

    /// Lays a sketch that has come over the frame, or checks it against that.
    pub fn receive(&mut self, frame: Option<&mut Frame>) {
        let (Some(frame), Some((true_key, time))) = (frame, &self.truth) else { return };
        match self.follower.poll() {
            Some(Ok((key, sketch))) => {
                if self.is_shown && key != *true_key {
                    (frame.after, frame.is_coarse) = (sketch.picture.clone(), true);
                }
                self.last = Some((key, sketch));
            }
            Some(Err(_)) => self.is_faithful = false,
            None => {}
        }
        if let Some((_, sketch)) = self.last.as_ref().filter(|(key, _)| key == true_key)
            && !self.is_checked
            && !frame.is_coarse
        {
            (self.is_checked, self.is_faithful) = (true, sketch.can_stand_for(&frame.after, *time));
        }
    }

    /// Returns whether the true picture should wait for a sketch.
    pub fn follow(&mut self, context: &Context, key: Key, job: &Job, frame: &Frame) -> bool {
        let (Some(sketcher), Some((true_key, _))) = (self.sketcher.clone(), &self.truth) else { return false };
        let (old, new) = (&true_key.1, &key.1);
        let redrawn = frame.stages.iter().filter(|stage| *stage.steps.end() >= old.steps_in_common(new));
        let is_shown = self.is_faithful && key != *true_key && stage::work(redrawn) >= SLOW;
        // That of the true picture's recipe is drawn only to be checked.
        if is_shown || key == *true_key {
            let (job, size, own_key) = (job.clone(), size_of(&frame.after), key.clone());
            self.follower.patience = PATIENCE;
            self.follower.follow(context, key.clone(), move |cancel| {
                let sketch = sketcher.lock().unwrap_or_else(PoisonError::into_inner).draw(&job, size, cancel);
                Ok((own_key, sketch.map_err(|error| error.to_string())?))
            });
        }
        self.is_shown = is_shown;
        is_shown && !self.follower.has_done(&key)
    }
}
