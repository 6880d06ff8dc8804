//! The effect of one step, which follows the files and the step's way of loading.

use std::path::PathBuf;

use egui::Context;
use madfx::{Diagnostic, Effect};

use crate::app::recipe::Step;
use crate::app::recipe::preset::reshade::{self, Unpacked};
use crate::app::window::task::Follower;

#[derive(Default)]
pub struct Slot {
    loader: Follower<(u64, Step), Result<News, Diagnostic>>,
    /// The last that loaded, which outlives a broken save.
    pub effect: Option<Effect>,
    pub reads_mouse: bool,
    pub error: Option<String>,
    /// The file that the error is in.
    broken_file: Option<PathBuf>,
    /// Whether a preset is loaded as one effect.
    is_whole: bool,
}

/// What a step's file turned out to be.
pub enum News {
    Effect(Effect),
    /// With the revision of the files.
    Preset(u64, Unpacked),
}

impl Slot {
    /// One for a technique of a preset, which may be loaded already. A preset that names itself is not unpacked again.
    pub fn loaded(effect: Option<Effect>, revision: u64, step: &Step) -> Self {
        let mut slot = Self { is_whole: true, ..Self::default() };
        if let Some(effect) = effect {
            slot.hold(effect);
            slot.loader.stop_at((revision, step.loading()));
        }
        slot
    }

    /// For a preset with more techniques than the stack has room for.
    pub fn keep_whole(&mut self) {
        *self = Self { is_whole: true, ..Self::default() };
    }

    pub fn is_new(&self) -> bool {
        self.effect.is_none() && self.error.is_none()
    }

    /// Returns whether it is up to date with `step` and this revision of the files.
    pub fn follow(&mut self, context: &Context, revision: u64, step: &Step) -> bool {
        if !step.has_effect() {
            return true;
        }
        let (key, step, is_whole) = ((revision, step.loading()), step.clone(), self.is_whole);
        let load = move || match if is_whole { None } else { reshade::unpack(&step)? } {
            Some(preset) => Ok(News::Preset(revision, preset)),
            None => step.load().map(News::Effect),
        };
        self.loader.follow(context, key.clone(), move |_| Ok(load()));
        self.loader.has_done(&key)
    }

    /// What has come, once.
    pub fn receive(&mut self) -> Option<News> {
        match self.loader.poll()? {
            Ok(Ok(news)) => {
                if let News::Effect(effect) = &news {
                    self.hold(effect.clone());
                }
                return Some(news);
            }
            Ok(Err(error)) => {
                self.broken_file = error.place().map(|place| place.file().to_owned());
                self.error = Some(error.to_string());
            }
            Err(failure) => self.error = Some(failure),
        }
        None
    }

    fn hold(&mut self, effect: Effect) {
        self.reads_mouse = effect.outline().reads_mouse;
        (self.effect, self.error, self.broken_file) = (Some(effect), None, None);
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.effect.iter().flat_map(Effect::paths).chain(&self.broken_file)
    }
}
