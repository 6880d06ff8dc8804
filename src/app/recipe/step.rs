//! One effect of a recipe, with all that means something only to it.

use std::collections::BTreeMap;
use std::fmt;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use madfx::{Api, Diagnostic, Effect, LoadOptions};
use serde::{Deserialize, Deserializer, Serialize};

use super::Range;

/// Its fields are also those of an effect in a preset file.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    /// A path, or a built-in effect's name. In the window it is empty until one is chosen.
    pub effect: PathBuf,
    /// Keeps its place and its values, but is not drawn.
    #[serde(default, skip_serializing_if = "is_default")]
    pub off: bool,
    /// A name, or a description's path.
    #[serde(default, skip_serializing_if = "is_default")]
    pub host: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub api: Option<ApiName>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub premultiplied: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub entry: Option<String>,
    #[serde(default, skip_serializing_if = "is_default", deserialize_with = "texts")]
    pub defines: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub include_folders: Vec<PathBuf>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub technique: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub pass: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub scale: Option<NonZeroU32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub smooth: bool,
    /// As `--set` takes them; see [`crate::app::value_text`].
    #[serde(default, skip_serializing_if = "is_default", deserialize_with = "texts")]
    pub values: BTreeMap<String, String>,
    /// The values that are known to be images' files. An empty path is no image.
    #[serde(default, skip_serializing_if = "is_default")]
    pub images: BTreeMap<String, PathBuf>,
    /// The values that move.
    #[serde(skip)]
    pub ranges: Vec<Range>,
}

/// An [`Api`], as files and the command line spell it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum ApiName {
    D3d9,
    D3d11,
}

impl Step {
    pub fn of(effect: impl Into<PathBuf>) -> Self {
        Self { effect: effect.into(), ..Self::default() }
    }

    pub fn has_effect(&self) -> bool {
        !self.effect.as_os_str().is_empty()
    }

    /// Only the choices that loading depends on.
    pub fn loading(&self) -> Self {
        let Self { effect, host, api, premultiplied, entry, defines, include_folders, .. } = self.clone();
        Self { effect, host, api, premultiplied, entry, defines, include_folders, ..Self::default() }
    }

    pub fn load_options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        options.host.clone_from(&self.host);
        options.api = self.api.map(Api::from);
        options.premultiplied = self.premultiplied;
        options.entry.clone_from(&self.entry);
        options.defines = self.defines.clone().into_iter().collect();
        options.include_folders.clone_from(&self.include_folders);
        options
    }

    pub fn load(&self) -> Result<Effect, Diagnostic> {
        Effect::load_with(&self.effect, &self.load_options())
    }

    /// The file of its host, if that is given by a description. No host's name has a dot or a slash.
    pub fn host_path(&self) -> Option<&Path> {
        self.host.as_deref().filter(|host| host.contains(['.', '/', '\\'])).map(Path::new)
    }

    /// What a parameter is set to, as `--set` takes it.
    pub fn written(&self, name: &str) -> Option<String> {
        self.images.get(name).map(|path| path.to_string_lossy().into_owned()).or_else(|| self.values.get(name).cloned())
    }

    pub fn set(&mut self, name: &str, text: String) {
        self.images.remove(name);
        self.values.insert(name.to_owned(), text);
    }

    /// Takes the values and macros of `other`.
    pub fn tune_like(&mut self, other: &Self) {
        let Self { defines, values, images, ranges, .. } = other.clone();
        (self.defines, self.values, self.images, self.ranges) = (defines, values, images, ranges);
    }

    pub fn reset(&mut self, name: &str) {
        self.images.remove(name);
        self.values.remove(name);
    }

    /// The same, with every value that `effect` takes as an image among [`Self::images`].
    pub fn with_images_apart(mut self, effect: &Effect) -> Self {
        for (name, path) in self.values.extract_if(.., |name, _| takes_image(effect, name)) {
            self.images.entry(name).or_insert(path.into());
        }
        self
    }

    /// Every path, and every value that may be one: only the effect knows which parameters take an image.
    pub fn possible_paths(&self) -> impl Iterator<Item = &Path> {
        let paths = self.images.values().chain(&self.include_folders).chain([&self.effect]).map(PathBuf::as_path);
        paths.chain(self.host_path()).chain(self.values.values().map(Path::new))
    }
}

/// Only an image can be set to nothing.
fn takes_image(effect: &Effect, name: &str) -> bool {
    effect.parse_value(name, "").is_ok()
}

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Takes JSON's own numbers and truth values too, as people write them by hand.
pub(super) fn texts<'de, D: Deserializer<'de>>(deserializer: D) -> Result<BTreeMap<String, String>, D::Error> {
    use serde_json::Value::{Array, String as Text};
    let text = |value| match value {
        Text(text) => text,
        Array(numbers) => numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    };
    Ok(BTreeMap::deserialize(deserializer)?.into_iter().map(|(name, value)| (name, text(value))).collect())
}

impl From<ApiName> for Api {
    fn from(name: ApiName) -> Self {
        if name == ApiName::D3d9 { Self::Direct3d9 } else { Self::Direct3d11 }
    }
}

impl From<Api> for ApiName {
    fn from(api: Api) -> Self {
        if api == Api::Direct3d9 { Self::D3d9 } else { Self::D3d11 }
    }
}

impl fmt::Display for ApiName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::D3d9 { "d3d9" } else { "d3d11" })
    }
}
