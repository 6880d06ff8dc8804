//! An effect as its user sees it: found on disk, compiled, and described.

mod built_in;
mod bytecode;
mod default_images;
mod describe;
mod discover;
mod lint;
mod load;
mod locate;
mod options;
mod parameter;
mod stages;
mod value;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use describe::{Outline, PassShaders, StageContent, TextureStage};
pub use options::{Api, LoadOptions};
pub use parameter::{Parameter, Widget};
pub(crate) use stages::Filler;
pub use value::Value;
pub(crate) use value::{Register, Target};

use crate::front::effect::Module;
use crate::manifest::{About, Manifest};
use crate::source::{Diagnostic, Sources};

/// A compiled effect. It is cheap to clone, and can be shared between threads.
#[derive(Clone, Debug)]
pub struct Effect(pub(crate) Arc<Loaded>);

#[derive(Debug)]
pub(crate) struct Loaded {
    pub about: About,
    pub api: Api,
    pub other_api: Option<Api>,
    pub is_premultiplied: bool,
    pub sources: Sources,
    pub file: Module,
    pub manifest: Option<Manifest>,
    pub manifest_path: Option<PathBuf>,
    /// With a manifest, one for each of its parameters, in order.
    pub parameters: Vec<Parameter>,
    stages: stages::Stages,
    pub warnings: Vec<Diagnostic>,
    pub paths: Vec<PathBuf>,
}

impl Effect {
    /// Loads the effect that `path` names: its manifest, source or bytecode, or a built-in effect's name.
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
        load::load(path.as_ref(), options).map(|loaded| Self(Arc::new(loaded)))
    }

    /// The names of the effects that are built into madfx, in order.
    pub fn built_in_names() -> Vec<&'static str> {
        built_in::names()
    }

    /// Its name, author and so on.
    pub fn about(&self) -> &About {
        &self.0.about
    }

    /// The version that was loaded.
    pub fn api(&self) -> Api {
        self.0.api
    }

    /// Whether the effect has files for `api`.
    pub fn has_api(&self, api: Api) -> bool {
        self.0.api == api || self.0.other_api == Some(api)
    }

    /// What can be set: the manifest's parameters, or with no manifest the global variables and constant registers.
    pub fn parameters(&self) -> &[Parameter] {
        &self.0.parameters
    }

    /// The techniques' names, in the file's order.
    pub fn techniques(&self) -> impl Iterator<Item = &str> {
        self.0.file.techniques.iter().map(|technique| technique.name.as_str())
    }

    /// What loading found that may make the picture differ from what the author meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// Every file that it was loaded from: its code first, then any manifest, includes and images.
    pub fn paths(&self) -> &[PathBuf] {
        &self.0.paths
    }
}
