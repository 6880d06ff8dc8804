//! The ReShade preset that the stack was opened from, or saved as.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::Context;
use madfx::Diagnostic;

use super::Document;
use super::slot::Slot;
use crate::app::recipe::preset::reshade::{self, Unpacked};
use crate::app::recipe::{MOST_STEPS, Recipe, Step};
use crate::app::window::export::report;
use crate::app::window::task::{Follower, Outcome};
use crate::app::window::text;

#[derive(Clone)]
pub struct Origin {
    /// The preset as one effect.
    whole: Step,
    bytes: Arc<[u8]>,
    /// The stack that those bytes stand for.
    steps: Vec<Step>,
    /// Whether drawing `whole` is known to give the picture of `steps`.
    is_equal: bool,
    /// The macros that it gives every effect.
    pub defines: BTreeMap<String, String>,
    pub warnings: Vec<String>,
}

/// Keeps an eye on the origin's file.
#[derive(Default)]
pub struct OriginFile {
    /// Gives the bytes that it has at a revision of the files.
    reader: Follower<(u64, PathBuf), Option<Content>>,
    /// Loads one that has been saved, as it may lie where its effects are not found. Gives a warning.
    checker: Follower<Content, Option<String>>,
}

type Content = (PathBuf, Arc<[u8]>);

/// The steps of a preset that was chosen from the list. While they are untouched, the next choice replaces them all.
pub struct Browsed {
    pub path: PathBuf,
    pub start: usize,
    pub steps: Vec<Step>,
}

impl Origin {
    pub fn path(&self) -> &Path {
        &self.whole.effect
    }
}

impl Document {
    pub fn origin(&self) -> Option<&Path> {
        self.origin.as_ref().map(Origin::path)
    }

    /// The folder `Shaders` that the preset's effects are in.
    pub fn installed_effects(&self) -> Option<PathBuf> {
        let mut folders = self.origin.as_ref()?.steps.iter().flat_map(|step| step.effect.ancestors());
        folders
            .find(|folder| folder.file_name().is_some_and(|name| name.eq_ignore_ascii_case("shaders")))
            .map(Into::into)
    }

    /// The macros that the preset gives every effect.
    pub fn shared_macros(&self) -> Option<&BTreeMap<String, String>> {
        self.origin.as_ref().map(|origin| &origin.defines)
    }

    /// Whether the stack differs from its preset's file.
    pub fn is_unsaved(&self) -> bool {
        self.origin.as_ref().is_some_and(|origin| origin.steps != self.recipe.steps)
    }

    /// Whether a step may yet turn out to be a preset.
    pub(super) fn may_unpack(&self) -> bool {
        self.recipe.steps.iter().zip(&self.slots).any(|(step, slot)| reshade::may_be_preset(step) && slot.is_new())
    }

    /// Puts a preset's techniques in its place. `revision` is that of the files that they were loaded from.
    pub(super) fn unpack(&mut self, index: usize, revision: u64, preset: Unpacked) {
        let Unpacked { steps, bytes, defines, warnings } = preset;
        if self.slots.len() - 1 + steps.len() > MOST_STEPS {
            return self.slots[index].keep_whole();
        }
        let (mut slots, mut steps): (Vec<_>, Vec<_>) =
            steps.into_iter().map(|(step, effect)| (Slot::loaded(effect, revision, &step), step)).unzip();
        if steps.is_empty() {
            (slots, steps) = (vec![Slot::default()], vec![self.loading.clone()]);
        }
        let whole = self.recipe.steps[index].clone();
        self.browsed =
            self.is_browsing.then(|| Browsed { path: whole.effect.clone(), start: index, steps: steps.clone() });
        if self.slots.len() == 1 {
            let (bytes, warnings) = (bytes.into(), warnings.iter().map(ToString::to_string).collect());
            self.origin = Some(Origin { whole, bytes, steps: steps.clone(), is_equal: true, defines, warnings });
        }
        self.selected += if self.selected > index { steps.len() - 1 } else { 0 };
        self.recipe.steps.splice(index..=index, steps);
        self.slots.splice(index..=index, slots);
        self.restart();
    }

    /// The recipe for a command. An untouched preset goes by its name, and not by all its values.
    pub fn command_recipe(&self) -> Recipe {
        let recipe = self.effective().0;
        let is_plain = |whole: &Step| whole.values.is_empty() && whole.images.is_empty() && whole.ranges.is_empty();
        match self.origin.as_ref().filter(|origin| origin.is_equal && is_plain(&origin.whole) && !self.is_unsaved()) {
            Some(origin) => Recipe { steps: vec![origin.whole.clone()], ..recipe },
            None => recipe,
        }
    }

    pub fn save_for_reshade(&mut self, path: &Path) -> Outcome<()> {
        let places = (0..self.slots.len()).filter(|&index| self.recipe.steps[index].has_effect());
        let effects = places.map(|index| self.effect_at(index).filter(|_| !self.is_broken(index)).cloned());
        let steps: Vec<_> = self.still().steps.into_iter().zip(effects).collect();
        let template = self.origin.as_ref().map(|origin| &*origin.bytes).unwrap_or_default();
        let bytes = reshade::save(&steps, template, path).map_err(|failure| report(&failure))?.into();
        let (whole, steps) = (self.fresh_step(path), self.recipe.steps.clone());
        let defines = self.origin.take().map(|origin| origin.defines).unwrap_or_default();
        self.origin = Some(Origin { whole, bytes, steps, is_equal: false, defines, warnings: Vec::new() });
        self.origin_file = OriginFile::default();
        Ok(())
    }

    /// Opens the preset again if its file has changed, unless the stack has too.
    pub(super) fn receive_origin(&mut self) {
        if let (Some(Ok(warning)), Some(origin)) = (self.origin_file.checker.poll(), &mut self.origin) {
            origin.warnings.extend(warning);
        }
        let (Some(Ok(Some((path, bytes)))), is_unsaved) = (self.origin_file.reader.poll(), self.is_unsaved()) else {
            return;
        };
        let Some(origin) = self.origin.as_mut().filter(|own| own.path() == path && own.bytes != bytes) else { return };
        if is_unsaved {
            let name = text::file_name(&path);
            origin.warnings = vec![format!("warning: {name} has changed on disk; open it again to take its changes")];
            origin.is_equal = false;
        } else {
            let whole = origin.whole.clone();
            self.adopt(Recipe { steps: vec![whole], ..self.recipe.clone() });
        }
    }

    pub(super) fn follow_origin(&mut self, context: &Context) {
        let Some(path) = self.origin().map(Path::to_owned) else { return };
        self.origin_file.reader.follow(context, (self.revision, path.clone()), move |_| {
            let bytes = reshade::read(&path).ok().flatten();
            Ok(bytes.map(|bytes| (path, bytes.into())))
        });
        if let Some(Origin { whole, bytes, is_equal: false, .. }) = self.origin.clone() {
            self.origin_file.checker.follow(context, (whole.effect.clone(), bytes), move |_| {
                let name = text::file_name(&whole.effect);
                let warning =
                    |error: Diagnostic| format!("warning: {name} does not open where it is saved: {}", error.message());
                Ok(whole.load().err().map(warning))
            });
        }
        self.share_values();
    }

    /// ReShade keeps one set of values for all the techniques of a file.
    fn share_values(&mut self) {
        let Some(effect) = self.effect().filter(|effect| effect.host().name == reshade::HOST).cloned() else { return };
        let technique = |step: &Step| step.technique.clone().or_else(|| effect.techniques().next().map(Into::into));
        let own = self.step().clone();
        let is_sibling = |other: &&mut Step| other.effect == own.effect && technique(other) != technique(&own);
        self.recipe.steps.iter_mut().filter(is_sibling).for_each(|other| other.tune_like(&own));
    }
}
