//! The effects that are compiled into the program.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use include_dir::{Dir, include_dir};

use crate::source::Files;

static EFFECTS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/effects");
static MANIFESTS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/xml");

static FILES: LazyLock<Files> = LazyLock::new(|| {
    let folders = [("built-in/effects", &EFFECTS), ("built-in/xml", &MANIFESTS)];
    Files::in_memory(folders.into_iter().flat_map(|(folder, files)| {
        files.files().map(move |file| (Path::new(folder).join(file.path()), file.contents()))
    }))
});

pub(super) fn names() -> Vec<&'static str> {
    let mut names: Vec<_> = MANIFESTS.files().filter_map(|file| file.path().file_stem()?.to_str()).collect();
    names.sort_unstable();
    names
}

/// The manifest of the built-in effect called `name`, and the files that it is among.
pub(super) fn find(name: &Path) -> Option<(Files, PathBuf)> {
    let name = names().into_iter().find(|known| name.as_os_str().eq_ignore_ascii_case(known))?;
    Some((FILES.clone(), Path::new("built-in/xml").join(format!("{name}.xml"))))
}
