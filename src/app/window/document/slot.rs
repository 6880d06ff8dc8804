//! The effect of one step, which follows the files and the step's way of loading.

use std::path::PathBuf;

use egui::Context;
use madfx::{Diagnostic, Effect};

use crate::app::recipe::Step;
use crate::app::window::task::Follower;

#[derive(Default)]
pub struct Slot {
    loader: Follower<(u64, Step), Result<Effect, Diagnostic>>,
    /// The last that loaded, which outlives a broken save.
    pub effect: Option<Effect>,
    pub error: Option<String>,
    /// The file that the error is in.
    broken_file: Option<PathBuf>,
}

impl Slot {
    /// Returns whether it is up to date with `step` and this revision of the files.
    pub fn follow(&mut self, context: &Context, revision: u64, step: &Step) -> bool {
        if !step.has_effect() {
            return true;
        }
        let (key, loading) = ((revision, step.loading()), step.loading());
        self.loader.follow(context, key.clone(), move |_| Ok(loading.load()));
        self.loader.has_done(&key)
    }

    /// Returns whether an effect has come.
    pub fn receive(&mut self) -> bool {
        match self.loader.poll() {
            Some(Ok(Ok(effect))) => {
                (self.effect, self.error, self.broken_file) = (Some(effect), None, None);
                return true;
            }
            Some(Ok(Err(error))) => {
                self.broken_file = error.place().map(|place| place.file().to_owned());
                self.error = Some(error.to_string());
            }
            Some(Err(failure)) => self.error = Some(failure),
            None => {}
        }
        false
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.effect.iter().flat_map(Effect::paths).chain(&self.broken_file)
    }
}
