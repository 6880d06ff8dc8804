//! The images that files, folders, patterns and lists stand for.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use super::is_standard_stream;
use crate::app::cli::search::{Found, Search};
use crate::app::failure::Failure;
use crate::app::paths::{IMAGE_EXTENSIONS, identity};

/// Kept by folder, so that a file costs little more than its name.
#[derive(Default)]
pub struct Inputs {
    /// Each with the base that its `below` starts from.
    folders: Vec<(PathBuf, Found)>,
}

/// One image to draw on.
#[derive(Clone, Debug)]
pub struct Input {
    pub path: PathBuf,
    /// Its path under an output folder.
    pub mirrored: PathBuf,
}

impl Inputs {
    /// Walks no further into `output_folder`, which may hold an earlier run's results.
    pub fn gather(arguments: &[PathBuf], list: Option<&Path>, output_folder: Option<&Path>) -> Result<Self, Failure> {
        let mut inputs = Self::default();
        let avoided = output_folder.map(identity);
        arguments.iter().try_for_each(|argument| inputs.add(argument, avoided.as_deref()))?;
        if let Some(list) = list {
            let unreadable = |error| Failure::io("read", list, &error);
            for line in lines(list).map_err(unreadable)? {
                if let Some(path) = listed_path(line.map_err(unreadable)?) {
                    inputs.add(&path, avoided.as_deref())?;
                }
            }
        }
        Ok(inputs)
    }

    fn add(&mut self, path: &Path, avoided: Option<&Path>) -> Result<(), Failure> {
        let Some(search) = Search::of(path).filter(|_| !is_standard_stream(path)) else {
            let (folder, name) = path.parent().zip(path.file_name()).unwrap_or((Path::new(""), path.as_os_str()));
            if !self.folders.last().is_some_and(|(base, last)| base == folder && last.below.as_os_str().is_empty()) {
                self.folders.push((folder.to_owned(), Found::default()));
            }
            if let Some((_, last)) = self.folders.last_mut() {
                last.names.push(name);
            }
            return Ok(());
        };
        let found =
            search.run(IMAGE_EXTENSIONS, |folder| avoided.is_some_and(|avoided| identity(folder) == avoided))?;
        if found.is_empty() {
            let verb = if search.is_pattern() { "matches" } else { "holds" };
            return Err(Failure::Message(format!("`{}` {verb} no image", path.display())));
        }
        self.folders.extend(found.into_iter().map(|found| (search.base.clone(), found)));
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.folders.iter().map(|(_, found)| found.names.count()).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = Input> + Send {
        self.folders.iter().flat_map(|(base, found)| {
            let mirrored = found.names.iter().map(|name| found.below.join(name));
            mirrored.map(|mirrored| Input { path: base.join(&mirrored), mirrored })
        })
    }
}

/// A list's entries, which end in line feeds, or in NULs as `find -print0` writes them.
fn lines(list: &Path) -> io::Result<impl Iterator<Item = io::Result<Vec<u8>>>> {
    let file: Box<dyn Read> =
        if is_standard_stream(list) { Box::new(io::stdin()) } else { Box::new(File::open(list)?) };
    let mut reader: Box<dyn BufRead> = Box::new(BufReader::new(file));
    // Windows PowerShell writes UTF-16, with a mark.
    if let Some((encoding, _)) = encoding_rs::Encoding::for_bom(reader.fill_buf()?) {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes)?;
        reader = Box::new(io::Cursor::new(encoding.decode(&bytes).0.into_owned()));
    }
    let separator = if reader.fill_buf()?.contains(&0) { 0 } else { b'\n' };
    Ok(reader.split(separator))
}

/// `None` for a blank line.
fn listed_path(line: Vec<u8>) -> Option<PathBuf> {
    let exact = path_from(line.strip_suffix(b"\r").unwrap_or(&line));
    let trimmed = line.trim_ascii();
    // Explorer's "Copy as path" adds quotes.
    let bare = trimmed.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(trimmed);
    (!bare.is_empty()).then(|| if exact.exists() { exact } else { path_from(bare) })
}

#[cfg(unix)]
fn path_from(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn path_from(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}
