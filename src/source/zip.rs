//! Lists a zip that is in memory, and unpacks an entry when it is asked for.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Cursor, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use encoding_rs::SHIFT_JIS;
use zip::ZipArchive;
use zip::result::ZipError;

use super::decode::is_japanese;
use super::{Fallible, Fault};
use crate::source::limits;

/// A file in a zip.
pub(super) struct Entry {
    archive: ZipArchive<Cursor<Shared>>,
    index: usize,
    /// What the zip says that it unpacks to.
    pub size: u64,
}

/// A zip's bytes. Making an `Arc<[u8]>` of them would copy them.
#[derive(Clone)]
struct Shared(Arc<Vec<u8>>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// The files in the zip at `path`, whose content is `bytes`, each with its path inside.
pub(super) fn entries(bytes: Vec<u8>, path: &Path) -> Fallible<Vec<(PathBuf, Entry)>> {
    let past = |limit| Fault::past_limit(None, &format!("`{}`", path.display()), limit);
    let damaged = |error: ZipError| Fault::new(None, format!("cannot read `{}` as a zip: {error}", path.display()));
    // Counted by their signatures, because parsing millions of entries would take the memory that the limit guards.
    if limits::ZIP_ENTRIES.is_passed_by(bytes.windows(4).filter(|window| window == b"PK\x01\x02").count()) {
        return Err(past(limits::ZIP_ENTRIES));
    }
    let mut archive = ZipArchive::new(Cursor::new(Shared(Arc::new(bytes)))).map_err(damaged)?;
    let is_japanese = is_japanese(&coded_names(&mut archive).map_err(damaged)?);
    let (mut entries, mut total) = (Vec::new(), 0_usize);
    for index in 0..archive.len() {
        let (name, size) = {
            let file = archive.by_index_raw(index).map_err(damaged)?;
            // Many tools write UTF-8 names without setting the flag that says so.
            let name = match str::from_utf8(file.name_raw()) {
                Err(_) if is_japanese => SHIFT_JIS.decode_without_bom_handling(file.name_raw()).0,
                utf8 => Cow::from(utf8.unwrap_or(file.name())),
            };
            (path_inside(&name), file.size())
        };
        total = total.saturating_add(usize::try_from(size).unwrap_or(usize::MAX));
        if limits::ZIP_UNPACKED_SIZE.is_passed_by(total) {
            return Err(past(limits::ZIP_UNPACKED_SIZE));
        }
        entries.extend(name.map(|name| (name, Entry { archive: archive.clone(), index, size })));
    }
    Ok(entries)
}

/// The names that are not UTF-8, a line for each. They share a code page, which one name alone may not show.
fn coded_names(archive: &mut ZipArchive<Cursor<Shared>>) -> Result<Vec<u8>, ZipError> {
    let mut lines = Vec::new();
    for index in 0..archive.len() {
        let file = archive.by_index_raw(index)?;
        if str::from_utf8(file.name_raw()).is_err() {
            lines.extend(file.name_raw().iter().chain(b"\n"));
        }
    }
    Ok(lines)
}

/// `None` for a folder, and for a name that leads out of the zip.
fn path_inside(name: &str) -> Option<PathBuf> {
    let name = name.replace('\\', "/");
    let path = Path::new(name.trim_start_matches('/'));
    let stays_inside = path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    (stays_inside && path.file_name().is_some() && !name.ends_with('/')).then(|| path.to_owned())
}

impl Entry {
    pub fn unpack(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.archive.clone().by_index(self.index)?.take(self.size + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 == self.size {
            Ok(bytes)
        } else {
            Err(io::Error::other("its size is not what the zip says"))
        }
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Entry({} bytes)", self.size)
    }
}
