//! Where effects are read from: the disk, or memory.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::{Fallible, Fault};
use crate::limits::Limit;

/// The files that an effect, its manifest, its includes and its textures are read from. Cheap to clone.
///
/// Names match without regard to case and a backslash is a separator, as on Windows.
#[derive(Clone, Debug, Default)]
pub struct Files {
    memory: Option<Arc<BTreeMap<PathBuf, Vec<u8>>>>,
}

impl Files {
    /// The computer's own file system.
    pub fn disk() -> Self {
        Self::default()
    }

    /// A set of files held in memory, each under its path. Nothing outside the set can be reached through it.
    pub fn in_memory(files: impl IntoIterator<Item = (impl AsRef<Path>, impl Into<Vec<u8>>)>) -> Self {
        let files = files.into_iter().map(|(path, bytes)| (normalize(path.as_ref()), bytes.into()));
        Self { memory: Some(Arc::new(files.collect())) }
    }

    /// Reads a whole file, unless it is larger than `limit`.
    pub(crate) fn read(&self, path: &Path, limit: Limit) -> Fallible<Vec<u8>> {
        let too_large = || Fault::past_limit(None, &format!("`{}`", path.display()), limit);
        let unreadable = |error: io::Error| {
            let reason =
                if error.kind() == io::ErrorKind::NotFound { "no such file".into() } else { error.to_string() };
            Fault::new(None, format!("cannot read `{}`: {reason}", path.display()))
        };
        let mut bytes = Vec::new();
        if let Some(memory) = &self.memory {
            bytes.extend(memory.get(&normalize(path)).ok_or_else(|| unreadable(io::ErrorKind::NotFound.into()))?);
        } else {
            let file = fs::File::open(path).map_err(unreadable)?;
            if file.metadata().is_ok_and(|metadata| metadata.len() > limit.most as u64) {
                return Err(too_large());
            }
            file.take(limit.most as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        }
        if limit.is_passed_by(bytes.len()) { Err(too_large()) } else { Ok(bytes) }
    }

    /// The file that Windows would open for the path `written`, starting from `folder`.
    pub(crate) fn find(&self, folder: &Path, written: &str) -> Option<PathBuf> {
        let written = written.replace('\\', "/");
        let exact = folder.join(&written);
        if self.is_file(&exact) {
            return Some(exact);
        }
        let mut candidates = vec![folder.to_owned()];
        for component in Path::new(&written).components() {
            candidates = match component {
                Component::Normal(name) => {
                    let name = name.to_string_lossy().to_lowercase();
                    let matches = |entry: &PathBuf| {
                        entry.file_name().is_some_and(|found| found.to_string_lossy().to_lowercase() == name)
                    };
                    candidates.iter().flat_map(|folder| self.entries(folder)).filter(matches).collect()
                }
                other => candidates.iter().map(|folder| folder.join(other)).collect(),
            };
        }
        candidates.into_iter().filter(|path| self.is_file(path)).min()
    }

    pub(crate) fn is_same_path(a: &Path, b: &Path) -> bool {
        normalize(a) == normalize(b)
    }

    pub(crate) fn is_file(&self, path: &Path) -> bool {
        match &self.memory {
            Some(memory) => memory.contains_key(&normalize(path)),
            None => path.is_file(),
        }
    }

    /// The files and folders directly in `folder`; none if it cannot be read.
    pub(crate) fn entries(&self, folder: &Path) -> Vec<PathBuf> {
        let Some(memory) = &self.memory else {
            let entries = fs::read_dir(if folder.as_os_str().is_empty() { Path::new(".") } else { folder });
            return entries.into_iter().flatten().flatten().map(|entry| folder.join(entry.file_name())).collect();
        };
        let prefix = normalize(folder);
        let inside = memory.range(prefix.clone()..).map_while(|(path, _)| path.strip_prefix(&prefix).ok());
        let mut entries: Vec<_> = inside.filter_map(|rest| Some(folder.join(rest.components().next()?))).collect();
        entries.dedup();
        entries
    }
}

/// Resolves `.` and `..` by name alone, which is right where there are no links.
fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => drop(normal.pop()),
            other => normal.push(other),
        }
    }
    normal
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_paths_written_for_windows() {
        let files = Files::in_memory([("pack/fx/Glow.fx", ""), ("pack/Textures/Noise.PNG", "")]);
        let found = files.find(Path::new("pack/fx"), r"..\textures\noise.png");
        assert_eq!(found.map(|path| normalize(&path)), Some("pack/Textures/Noise.PNG".into()));
        assert_eq!(files.find(Path::new("pack/fx"), "noise.png"), None);
    }
}
