//! Writes a file whole or not at all: into a temporary file beside it, which then takes its name.

mod access;
mod interrupt;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

pub use access::has_other_names;
use interrupt::Hold;

/// Writes `path`, or on any failure leaves it as it was. Its folder must exist.
///
/// A file that is replaced keeps its permissions and if it may its owner, and a symbolic link keeps pointing to it.
pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    write(path, bytes, |_| Ok(()))
}

/// [`write_whole`] for a file that could not be made again. It waits for the disk, in case the power fails.
pub fn replace_original(path: &Path, bytes: &[u8]) -> io::Result<()> {
    write(path, bytes, File::sync_all)
}

fn write(path: &Path, bytes: &[u8], settle: fn(&File) -> io::Result<()>) -> io::Result<()> {
    let (path, old) = match fs::metadata(path) {
        // A device or a named pipe must stay what it is.
        Ok(old) if !old.is_file() => return File::options().write(true).open(path)?.write_all(bytes),
        Ok(old) if old.permissions().readonly() => return Err(io::Error::other("the file is read-only")),
        Ok(old) => (fs::canonicalize(path)?, Some(old)),
        Err(_) => (path.to_owned(), None),
    };
    let folder = path.parent().unwrap_or(Path::new(""));
    let _hold = Hold::new();
    // Opened here because `tempfile` would make it private to its owner.
    let create =
        |path: &Path| old.as_ref().map_or_else(|| File::create_new(path), |old| access::create_like(path, old));
    let mut file = tempfile::Builder::new().prefix(".madfx-").suffix(".tmp").make_in(folder, create)?;
    file.as_file_mut().write_all(bytes)?;
    settle(file.as_file())?;
    file.into_temp_path().persist(&path).map_err(|failure| failure.error)
}
