//! The effects that a path on the command line stands for.

use std::path::{Path, PathBuf};

use madfx::{Diagnostic, Effect, Files, LoadOptions};

use crate::app::failure::Failure;
use crate::app::paths::{has_extension, is_collection};
use crate::app::search::Search;

const EFFECT_EXTENSIONS: [&str; 5] = ["fx", "fxc", "fxb", "hlsl", "xml"];
/// Many other files have these too, so a pattern finds them only if it ends in one.
const SHARED_EXTENSIONS: [&str; 2] = ["ini", "xnb"];

pub struct Collection {
    /// At least one.
    pub paths: Vec<PathBuf>,
    /// With the files that they are among.
    pub options: LoadOptions,
}

impl Collection {
    /// `path` is a folder, a zip or a folder in one, a pattern, or one effect.
    pub fn at(path: &Path, mut options: LoadOptions) -> Result<Self, Failure> {
        options.files = Files::containing(path)?.cached();
        let (paths, is_many) = match Search::of(path) {
            Some(search) if search.is_pattern() => (matches(path, &search, &options.files)?, true),
            _ => (options.files.effects(path), is_collection(path)),
        };
        match (paths.is_empty(), is_many) {
            (false, _) => Ok(Self { paths, options }),
            (true, false) => Ok(Self { paths: vec![path.to_owned()], options }),
            (true, true) => Err(Failure::Message(format!("found no effect in `{}`", path.display()))),
        }
    }

    /// [`Self::at`] for commands that describe a broken effect rather than fail, so `path` must exist.
    pub fn existing(path: &Path, options: LoadOptions) -> Result<Self, Failure> {
        let collection = Self::at(path, options)?;
        if collection.paths == [path] && !path.exists() {
            collection.load(path)?;
        }
        Ok(collection)
    }

    pub fn built_in(options: LoadOptions) -> Self {
        Self { paths: Effect::built_in_names().into_iter().map(PathBuf::from).collect(), options }
    }

    pub fn load(&self, path: &Path) -> Result<Effect, Diagnostic> {
        Effect::load_with(path, &self.options)
    }
}

/// One path for each effect, however many of its files match.
fn matches(pattern: &Path, search: &Search, files: &Files) -> Result<Vec<PathBuf>, Failure> {
    let named = SHARED_EXTENSIONS.iter().filter(|extension| has_extension(pattern, extension));
    let found = search.run(&EFFECT_EXTENSIONS.iter().chain(named).copied().collect::<Vec<_>>(), |_| false)?;
    let mut paths: Vec<_> = (found.iter())
        .flat_map(|found| found.names.iter().map(|name| search.base.join(&found.below).join(name)))
        .filter_map(|path| files.versions(path).into_iter().next())
        .collect();
    paths.sort();
    paths.dedup();
    Ok(paths)
}
