//! What people are told of an effect.

use std::fmt;

/// What an effect tells people. A text that it leaves out is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct About {
    /// The effect's name; failing that, its file's.
    pub name: String,
    /// What it does.
    pub description: String,
    /// Who wrote it.
    pub author: String,
    /// Its copyright notice.
    pub copyright: String,
    /// The author's company.
    pub company: String,
    /// The author's website.
    pub website: String,
    /// The author's email address.
    pub email: String,
}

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
