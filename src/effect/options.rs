//! Choices that are made when an effect is loaded.

use std::fmt;
use std::path::PathBuf;

use crate::source::Files;

/// A generation of Direct3D. An effect may have a version for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Api {
    /// Direct3D 8 and 9: `.fx` files, and shader models 1 to 3.
    Direct3d9,
    /// Direct3D 11: `.fxc` and `.hlsl` files, and shader models 4 and 5.
    Direct3d11,
}

impl fmt::Display for Api {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Direct3d9 { "Direct3D 9" } else { "Direct3D 11" })
    }
}

/// How to load an effect. Start from `default()` and set the fields that matter.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Where its files are.
    pub files: Files,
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
