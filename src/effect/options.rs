//! Choices that are made when an effect is loaded.

use std::path::PathBuf;

use crate::host::Api;
use crate::source::Files;

/// How to load an effect. Start from `default()` and set the fields that matter.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Where its files are.
    pub files: Files,
    /// The engine whose rules to follow: a [`Host`](crate::Host)'s name, or the path of an XML description of one. By
    /// default, the effect's files decide.
    pub host: Option<String>,
    /// The version to load. By default, the file named decides.
    pub api: Option<Api>,
    /// Loads the version that works on premultiplied colour. Images stay straight, and are converted in and out.
    pub premultiplied: bool,
    /// The HLSL function to run as the pixel shader, in place of any technique.
    pub entry: Option<String>,
    /// Macros to define first, each with its replacement.
    pub defines: Vec<(String, String)>,
    /// Where to look for includes that are not beside the file that names them.
    pub include_folders: Vec<PathBuf>,
}
