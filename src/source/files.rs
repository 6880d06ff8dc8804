//! Where effects are read from: the disk, memory, or a zip.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{Diagnostic, Fallible, Fault, zip};
use crate::source::limits::{self, Limit};

/// The files that an effect, its manifest, its includes and its textures are read from. Cheap to clone.
///
/// The default is the computer's own file system. Names match without regard to case and a backslash is a separator,
/// as on Windows.
#[derive(Clone, Debug, Default)]
pub struct Files {
    memory: Option<Arc<BTreeMap<PathBuf, Content>>>,
    /// The folders listed so far by [`Self::identity`], if they can be trusted not to change.
    listings: Option<Arc<Mutex<Listings>>>,
    /// The places that files must lie in, by [`Self::identity`]: one set for each call of [`Self::within`].
    bounds: Vec<Arc<BTreeSet<PathBuf>>>,
}

type Listings = FxHashMap<PathBuf, Arc<Listing>>;

/// The names in a folder, by their lowercase.
type Listing = FxHashMap<String, Vec<OsString>>;

#[derive(Debug)]
enum Content {
    Plain(Vec<u8>),
    Zipped(zip::Entry),
}

impl Files {
    /// A set of files held in memory, each under its path. Nothing outside the set can be reached through it.
    pub fn in_memory(files: impl IntoIterator<Item = (impl AsRef<Path>, impl Into<Vec<u8>>)>) -> Self {
        let files = files.into_iter().map(|(path, bytes)| (normalize(path.as_ref()), Content::Plain(bytes.into())));
        Self::holding(files.collect())
    }

    fn holding(files: BTreeMap<PathBuf, Content>) -> Self {
        Self { memory: Some(Arc::new(files)), ..Self::default() }.cached()
    }

    /// The same files, with each folder listed only once. Loading every effect of a large folder is then much faster,
    /// but a file that is added or renamed later may be missed.
    #[must_use]
    pub fn cached(self) -> Self {
        Self { listings: Some(self.listings.unwrap_or_default()), ..self }
    }

    /// The same files, of which only those in `places` (folders or files) can be read. It is for a stranger's effects.
    ///
    /// A link counts as lying where it leads, and hidden files, such as those in `.git`, as lying outside. To an
    /// `#include` or a manifest, a file outside is missing. Files in memory or in a zip are not affected.
    #[must_use]
    pub fn within(mut self, places: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let places = places.into_iter().map(|place| self.identity(place.as_ref())).collect();
        self.bounds.push(Arc::new(places));
        self
    }

    fn is_in_bounds(&self, path: &Path) -> bool {
        let lies_in = |places: &Arc<BTreeSet<PathBuf>>| {
            let real = self.identity(path);
            let stop = real.ancestors().find(|step| places.contains(*step) || step.file_name().is_some_and(is_hidden));
            stop.is_some_and(|stop| places.contains(stop))
        };
        self.memory.is_some() || self.bounds.iter().all(lies_in)
    }

    /// The zip that `path` is or leads into, and otherwise the disk. It saves reading a zip for each effect in it.
    ///
    /// A zip is like a folder: `Glow.fx` in `pack.zip` has the path `pack.zip/Glow.fx`. It is read into memory, and
    /// nothing outside it can be reached.
    ///
    /// # Errors
    /// If the zip cannot be read, is damaged, or is past a limit on its size or its entries.
    pub fn containing(path: impl AsRef<Path>) -> Result<Self, Diagnostic> {
        let disk = Self::default();
        Ok(disk.zip_on(path.as_ref()).map(|zip| disk.unzip(zip)).transpose()?.unwrap_or(disk))
    }

    /// The zip that `path` is or leads into.
    pub(crate) fn zip_on<'a>(&self, path: &'a Path) -> Option<&'a Path> {
        let is_zip = |path: &Path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip"));
        path.ancestors().find(|ancestor| is_zip(ancestor) && self.is_file(ancestor))
    }

    pub(crate) fn unzip(&self, path: &Path) -> Fallible<Self> {
        let entries = zip::entries(self.read(path, limits::ZIP_FILE_SIZE)?, path)?;
        let files = entries.into_iter().map(|(name, entry)| (normalize(&path.join(name)), Content::Zipped(entry)));
        Ok(Self::holding(files.collect()))
    }

    /// Reads a whole file, unless it is larger than `limit`.
    pub(crate) fn read(&self, path: &Path, limit: Limit) -> Fallible<Vec<u8>> {
        let most = limit.most as u64;
        let read = match self.memory.as_ref().map(|memory| memory.get(&normalize(path))) {
            None if !self.is_in_bounds(path) => Err(io::Error::other("it lies outside the folders that may be read")),
            None => read_from_disk(path, most),
            Some(None) => Err(io::ErrorKind::NotFound.into()),
            Some(Some(Content::Plain(bytes))) => Ok((bytes.len() <= limit.most).then(|| bytes.clone())),
            Some(Some(Content::Zipped(entry))) => (entry.size <= most).then(|| entry.unpack()).transpose(),
        };
        let bytes = read.map_err(|error| {
            let reason =
                if error.kind() == io::ErrorKind::NotFound { "no such file".into() } else { error.to_string() };
            Fault::new(None, format!("cannot read `{}`: {reason}", path.display()))
        })?;
        bytes.ok_or_else(|| Fault::past_limit(None, &format!("`{}`", path.display()), limit))
    }

    /// The file that an effect means by `written`, from the first of `folders` that has it.
    ///
    /// # Errors
    /// If the path leads to another computer or a device. Windows would log in there as the user just to look.
    pub(crate) fn find_for_effect<'a>(
        &self,
        folders: impl IntoIterator<Item = &'a Path>,
        written: &str,
    ) -> Fallible<Option<PathBuf>> {
        let forward = written.replace('\\', "/");
        if forward.starts_with("//") || forward.starts_with("/??/") {
            return Err(Fault::new(None, "an effect may not name a network share or a device")
                .help("copy the file beside the effect, and give its name alone"));
        }
        Ok(folders.into_iter().find_map(|folder| self.find(folder, written).filter(|path| self.is_in_bounds(path))))
    }

    /// The file that Windows would open for the path `written`, starting from `folder`.
    pub(crate) fn find(&self, folder: &Path, written: &str) -> Option<PathBuf> {
        let written = written.replace('\\', "/");
        let exact = folder.join(&written);
        if self.is_file(&exact) {
            return Some(exact);
        }
        // Only links that lead in a circle could give more.
        const MOST_SPELLINGS: usize = 8;
        let mut candidates = vec![folder.to_owned()];
        // Windows also resolves `..` by name alone.
        for component in normalize(Path::new(&written)).components() {
            candidates = match component {
                Component::Normal(name) => {
                    let name = name.to_string_lossy();
                    candidates.iter().flat_map(|folder| self.named(folder, &name)).take(MOST_SPELLINGS).collect()
                }
                other => candidates.iter().map(|folder| folder.join(other)).collect(),
            };
        }
        candidates.into_iter().filter(|path| self.is_file(path)).min()
    }

    /// What all paths to one file or folder have in common.
    pub(crate) fn identity(&self, path: &Path) -> PathBuf {
        let on_disk = self.memory.is_none().then(|| fs::canonicalize(Path::new(".").join(path)).ok());
        on_disk.flatten().unwrap_or_else(|| normalize(path))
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
        let mut entries: Vec<_> =
            inside(memory, folder).filter_map(|rest| Some(folder.join(rest.components().next()?))).collect();
        entries.dedup();
        entries
    }

    /// The entries of `folder` that have this name in any case, in order.
    pub(crate) fn named(&self, folder: &Path, name: &str) -> Vec<PathBuf> {
        let listing = self.listing(folder);
        listing.get(&name.to_lowercase()).into_iter().flatten().map(|name| folder.join(name)).collect()
    }

    fn listing(&self, folder: &Path) -> Arc<Listing> {
        let list = || {
            let mut listing = Listing::default();
            for name in self.entries(folder).iter().filter_map(|entry| entry.file_name()) {
                listing.entry(name.to_string_lossy().to_lowercase()).or_default().push(name.to_owned());
            }
            listing.values_mut().for_each(|names| names.sort_unstable());
            Arc::new(listing)
        };
        let Some(listings) = &self.listings else { return list() };
        let identity = self.identity(folder);
        listings.lock().unwrap_or_else(PoisonError::into_inner).entry(identity).or_insert_with(list).clone()
    }

    /// Every file under `folder` that is not hidden, at any depth. Links to folders are not followed.
    pub(crate) fn walk(&self, folder: &Path) -> Vec<PathBuf> {
        if let Some(memory) = &self.memory {
            let shown = inside(memory, folder).filter(|rest| rest.file_name().is_some() && !rest.iter().any(is_hidden));
            return shown.map(|rest| folder.join(rest)).collect();
        }
        let (mut files, mut pending) = (Vec::new(), self.entries(folder));
        while let Some(entry) = pending.pop() {
            if entry.file_name().is_some_and(is_hidden) {
                continue;
            }
            if entry.is_file() {
                files.push(entry);
            } else if !entry.is_symlink() {
                pending.extend(self.entries(&entry));
            }
        }
        files
    }
}

fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

/// The way from `folder` to each file under it.
fn inside<'a>(memory: &'a BTreeMap<PathBuf, Content>, folder: &Path) -> impl Iterator<Item = &'a Path> {
    let prefix = normalize(folder);
    memory.range(prefix.clone()..).map_while(move |(path, _)| path.strip_prefix(&prefix).ok())
}

/// `None` if the file has more than `most` bytes. A pipe or a device does not tell its length beforehand.
fn read_from_disk(path: &Path, most: u64) -> io::Result<Option<Vec<u8>>> {
    let file = fs::File::open(path)?;
    let length = file.metadata().map_or(0, |metadata| metadata.len());
    if length > most {
        return Ok(None);
    }
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(most + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= most).then_some(bytes))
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
    fn only_cached_files_miss_a_later_file() {
        let folder = tempfile::tempdir().unwrap();
        let find = |files: &Files| files.named(folder.path(), "GLOW.fx").len();
        let (disk, cached) = (Files::default(), Files::default().cached());
        assert_eq!((find(&disk), find(&cached)), (0, 0));
        fs::write(folder.path().join("Glow.fx"), "").unwrap();
        assert_eq!((find(&disk), find(&cached)), (1, 0));
    }

    #[test]
    fn finds_paths_written_for_windows() {
        let files = Files::in_memory([("pack/fx/Glow.fx", ""), ("pack/Textures/Noise.PNG", "")]);
        let found = files.find(Path::new("pack/fx"), r"..\textures\noise.png");
        assert_eq!(found.map(|path| normalize(&path)), Some("pack/Textures/Noise.PNG".into()));
        assert_eq!(files.find(Path::new("pack/fx"), "noise.png"), None);
    }
}
