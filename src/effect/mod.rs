//! The public face: an effect is loaded, described and drawn.

mod built_in;
mod bytecode;
mod capture;
mod describe;
mod discover;
mod hosts;
mod inspect;
mod join;
mod load;
mod locate;
mod options;
mod plan;
mod player;
mod preset;
mod sizes;
mod stack;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use capture::{Capture, DrawTarget};
pub use describe::{Outline, PassShaders, StageContent, TextureStage};
pub use hosts::Host;
pub use inspect::{Inspection, Reading};
pub use options::LoadOptions;
pub use plan::Plan;
pub use player::Player;
pub use preset::{PresetEntry, ReshadePreset};

use crate::front::effect::Technique;
use crate::host::{self, About, Api, KnownImages, MacroOption, Parameter, Subject, Value};
use crate::picture::Image;
use crate::source::{Diagnostic, Fallible, Sources};

/// A compiled effect. It is cheap to clone, and can be shared between threads. Only its clones are equal to it.
#[derive(Clone, Debug)]
pub struct Effect(Arc<Loaded>);

impl PartialEq for Effect {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Debug)]
struct Loaded {
    /// For a stack, only what describes it.
    subject: Subject,
    stack: Option<stack::Stack>,
    sizes: Option<sizes::Sizes>,
    host: Arc<dyn host::Host>,
    /// Why that is its host.
    reason: String,
    other_api: Option<Api>,
    sources: Sources,
    manifest_path: Option<PathBuf>,
    claims_direct3d_8: bool,
    warnings: Vec<Diagnostic>,
    paths: Vec<PathBuf>,
}

impl Loaded {
    /// The effects that have source.
    fn subjects(&self) -> Vec<&Subject> {
        self.stack
            .as_ref()
            .map_or_else(|| vec![&self.subject], |stack| stack.members.iter().map(|(_, subject)| subject).collect())
    }

    fn techniques(&self) -> impl Iterator<Item = &Technique> {
        self.subject.module.techniques.iter().chain(self.stack.iter().flat_map(stack::Stack::techniques))
    }

    /// Gives a fault its place and its excerpt.
    fn reported<T>(&self, result: Fallible<T>) -> Result<T, Diagnostic> {
        result.map_err(|fault| self.sources.error(fault))
    }
}

impl Effect {
    /// Loads the effect that `path` names: its manifest, source or bytecode, a ReShade preset, or a built-in effect's name.
    ///
    /// # Errors
    /// If it cannot be found, read or compiled.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Diagnostic> {
        Self::load_with(path, &LoadOptions::default())
    }

    /// [`Self::load`] with options.
    ///
    /// # Errors
    /// If it cannot be found, read or compiled.
    pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, Diagnostic> {
        let origin = sizes::Origin::File(path.as_ref().to_owned(), Box::new(options.clone()));
        load::load(&origin, sizes::USUAL_SIZE, KnownImages::default()).map(|loaded| Self(Arc::new(loaded)))
    }

    /// The names of the effects that are built into madfx, in order.
    pub fn built_in_names() -> Vec<&'static str> {
        built_in::names()
    }

    /// Its name, author and so on.
    pub fn about(&self) -> &About {
        &self.0.subject.about
    }

    /// The version that was loaded.
    pub fn api(&self) -> Api {
        self.0.subject.api
    }

    /// Whether the effect has files for `api`.
    pub fn has_api(&self, api: Api) -> bool {
        self.0.subject.api == api || self.0.other_api == Some(api)
    }

    /// What can be set: the manifest's parameters, or else the globals and registers that the host leaves alone.
    pub fn parameters(&self) -> &[Parameter] {
        &self.0.subject.parameters
    }

    /// The macros that it leaves open.
    pub fn macros(&self) -> &[MacroOption] {
        &self.0.subject.macros
    }

    /// The techniques' names, in the file's order. A ReShade preset has those that it runs.
    pub fn techniques(&self) -> impl Iterator<Item = &str> {
        self.0.techniques().map(|technique| technique.name.as_str())
    }

    /// What loading found that may make the picture differ from what the author meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// Warnings of what would go wrong in the game, beyond [`Self::warnings`].
    pub fn lints(&self) -> Vec<Diagnostic> {
        let faults = self.0.subjects().into_iter().flat_map(|subject| {
            let excesses = subject.module.shaders().flat_map(|shader| &shader.excesses).cloned();
            let unrunnable = subject.module.techniques.iter().filter_map(|technique| technique.fault.clone());
            excesses.chain(unrunnable).chain(self.0.host.lints(subject))
        });
        self.0.sources.warnings(faults)
    }

    /// Reads text as a value for the parameter or global variable `name`.
    ///
    /// It may be a number, `true` or `false`, a colour (see [`Value::parse_color`]), numbers with commas between
    /// them, the name of one of the parameter's items, or the path of an image, which is then read. An empty path is no image.
    ///
    /// # Errors
    /// If there is no such name, the text is not a value for it, or the image cannot be read.
    pub fn parse_value(&self, name: &str, text: &str) -> Result<Value, Diagnostic> {
        let Loaded { subject, stack, .. } = &*self.0;
        let (subject, name) =
            self.0.reported(stack.as_ref().map_or(Ok((subject, name)), |stack| stack.owner(subject, name)))?;
        if self.0.reported(subject.takes_image(name))? {
            return (!text.is_empty()).then(|| Image::open(text)).transpose().map(Value::Image);
        }
        self.0.reported(subject.parse_value(name, text))
    }

    /// Every file that it was loaded from: its code first, then any manifest, includes and images.
    pub fn paths(&self) -> &[PathBuf] {
        &self.0.paths
    }
}
