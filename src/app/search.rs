//! Finds the files that a folder or a pattern stands for. Windows shells leave patterns to the program.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

use crate::app::failure::Failure;
use crate::app::paths::has_extension;

/// A folder to walk, and what to take from it. Hidden names are passed over, and links to folders not followed.
pub struct Search {
    pub base: PathBuf,
    pattern: Option<Pattern>,
    /// How many levels of folders below the base can hold a match.
    depth: usize,
}

/// The files found in one folder, in order.
#[derive(Default)]
pub struct Found {
    /// The way from the search's base to the folder.
    pub below: PathBuf,
    pub names: Names,
}

/// File names in one allocation, as they are the only memory that grows with a batch.
#[derive(Default)]
pub struct Names {
    /// Each ends in a NUL.
    text: String,
    starts: Vec<usize>,
    /// Those that are not Unicode.
    others: Vec<OsString>,
}

impl Names {
    pub fn push(&mut self, name: &OsStr) {
        let Some(name) = name.to_str().filter(|name| !name.contains('\0')) else {
            return self.others.push(name.into());
        };
        self.starts.push(self.text.len());
        self.text.extend([name, "\0"]);
    }

    fn sort(&mut self) {
        // NUL sorts first, so the text from each start is in the order of its name.
        self.starts.sort_unstable_by_key(|&start| &self.text[start..]);
        self.others.sort_unstable();
    }

    pub fn count(&self) -> usize {
        self.starts.len() + self.others.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &OsStr> {
        let names = self.starts.iter().filter_map(|&start| self.text[start..].split('\0').next());
        names.map(OsStr::new).chain(self.others.iter().map(OsString::as_os_str))
    }
}

impl Search {
    /// `None` if `path` is neither a folder nor a pattern. What exists is never a pattern, whatever its name.
    pub fn of(path: &Path) -> Option<Self> {
        if let Ok(metadata) = path.metadata() {
            return metadata.is_dir().then(|| Self { base: path.to_owned(), pattern: None, depth: usize::MAX });
        }
        let base = path.ancestors().find(|ancestor| ancestor.is_dir()).unwrap_or(Path::new(""));
        let rest = path.strip_prefix(base).ok()?;
        let text = rest.to_str().filter(|text| text.contains(['*', '?']))?;
        let depth = if text.contains("**") { usize::MAX } else { rest.components().count() - 1 };
        Some(Self { base: base.to_owned(), pattern: Some(Pattern::new(text).ok()?), depth })
    }

    pub fn is_pattern(&self) -> bool {
        self.pattern.is_some()
    }

    /// The files that have one of the `extensions`, in any case, outside the folders that `avoid` picks.
    pub fn run(&self, extensions: &[&str], avoid: impl Fn(&Path) -> bool) -> Result<Vec<Found>, Failure> {
        self.run_noting(extensions, avoid, |_| {})
    }

    /// [`Self::run`], which shows `note` each file that only its extension keeps out.
    pub fn run_noting(
        &self,
        extensions: &[&str],
        avoid: impl Fn(&Path) -> bool,
        mut note: impl FnMut(&Path),
    ) -> Result<Vec<Found>, Failure> {
        let (mut found, mut pending) = (Vec::new(), vec![PathBuf::new()]);
        while let Some(below) = pending.pop() {
            let folder = self.base.join(&below);
            let unreadable = |error| Failure::io("read", &folder, &error);
            let (mut names, mut folders) = (Names::default(), Vec::new());
            for entry in fs::read_dir(Path::new(".").join(&folder)).map_err(unreadable)? {
                let entry = entry.map_err(unreadable)?;
                let name = entry.file_name();
                if name.as_encoded_bytes().starts_with(b".") {
                    continue;
                }
                let (kind, path) = (entry.file_type().map_err(unreadable)?, below.join(&name));
                if kind.is_dir() {
                    folders.extend((below.components().count() < self.depth && !avoid(&entry.path())).then_some(path));
                } else if self.matches(&path) && (kind.is_file() || entry.path().is_file()) {
                    if extensions.iter().any(|extension| has_extension(&path, extension)) {
                        names.push(&name);
                    } else {
                        note(&entry.path());
                    }
                }
            }
            names.sort();
            folders.sort_unstable();
            pending.extend(folders.into_iter().rev());
            found.extend((names.count() > 0).then_some(Found { below, names }));
        }
        Ok(found)
    }

    fn matches(&self, path: &Path) -> bool {
        let options =
            MatchOptions { case_sensitive: false, require_literal_separator: true, require_literal_leading_dot: false };
        self.pattern.as_ref().is_none_or(|pattern| pattern.matches_with(&path.to_string_lossy(), options))
    }
}
