//! Keeps a command from writing over the files that it reads.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use crate::app::failure::Failure;
use crate::app::paths::identity;

/// Files that no output may replace.
pub struct Guard(HashSet<PathBuf>);

impl Guard {
    /// Paths that name no file are left out.
    pub fn new<'a>(files: impl IntoIterator<Item = &'a Path>) -> Self {
        // An effect in a zip has a path below that file.
        let on_disk = files.into_iter().filter_map(|path| path.ancestors().find(|ancestor| ancestor.is_file()));
        Self(on_disk.map(identity).collect())
    }

    pub fn check(&self, output: &Path) -> Result<(), Failure> {
        // `new/../old.png` does not exist until its folder is made.
        let may_exist = output.exists() || output.components().any(|part| part == Component::ParentDir);
        if may_exist && self.0.contains(&identity(output)) {
            return Err(Failure::cannot("write", output, "this command also reads it"));
        }
        Ok(())
    }
}
