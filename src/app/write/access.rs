//! Gives a new file the owner and permissions of the one that it will replace, before it has any content.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

#[cfg(unix)]
pub(super) fn create_like(path: &Path, old: &Metadata) -> io::Result<File> {
    use std::fs::Permissions;
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};

    // Whoever opened it before it had its permissions could go on reading it.
    let file = File::options().write(true).create_new(true).mode(0o600).open(path)?;
    // Only root may give a file away, and others only to a group that they are in.
    let _ = fchown(&file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(&file, None, Some(old.gid())));
    let has_own_group = file.metadata()?.gid() == old.gid();
    // Another group gets what everyone had.
    let mode = if has_own_group { old.mode() } else { old.mode() & 0o707 | (old.mode() & 0o007) << 3 };
    // Some file systems have no permissions.
    let _ = file.set_permissions(Permissions::from_mode(mode));
    Ok(file)
}

/// Here a file takes its permissions from its folder.
#[cfg(not(unix))]
pub(super) fn create_like(path: &Path, _old: &Metadata) -> io::Result<File> {
    File::create_new(path)
}

/// Whether the file has hard links, which would keep the old content if it were replaced.
#[cfg(unix)]
pub fn has_other_names(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && std::os::unix::fs::MetadataExt::nlink(&file) > 1)
}

/// Whether the file has hard links, which would keep the old content if it were replaced.
#[cfg(windows)]
pub fn has_other_names(path: &Path) -> bool {
    File::open(path).and_then(winapi_util::file::information).is_ok_and(|file| file.number_of_links() > 1)
}

#[cfg(all(test, unix))]
mod tests {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt};

    #[test]
    fn a_file_has_its_permissions_while_it_is_still_empty() {
        let folder = tempfile::tempdir().unwrap();
        let old = folder.path().join("old");
        fs::write(&old, "private").unwrap();
        fs::set_permissions(&old, Permissions::from_mode(0o640)).unwrap();
        let new = super::create_like(&folder.path().join("new"), &old.metadata().unwrap()).unwrap().metadata().unwrap();
        assert_eq!((new.mode() & 0o777, new.len()), (0o640, 0));
    }
}
