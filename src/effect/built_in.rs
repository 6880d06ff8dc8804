//! The effects that are compiled into the program.

use std::collections::BTreeSet;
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

/// An effect of Fusion's is known by its manifest, and any other by its source.
fn paths() -> impl Iterator<Item = (&'static str, PathBuf)> {
    let among = |folder: &'static str, files: &'static Dir<'_>, extension: &'static str| {
        let paths = files
            .files()
            .map(|file| file.path())
            .filter(move |path| path.extension().is_some_and(|own| own == extension));
        paths.filter_map(move |path| Some((path.file_stem()?.to_str()?, Path::new(folder).join(path))))
    };
    among("built-in/xml", &MANIFESTS, "xml")
        .chain(["fx", "ini"].into_iter().flat_map(move |extension| among("built-in/effects", &EFFECTS, extension)))
}

pub(super) fn names() -> Vec<&'static str> {
    paths().map(|(name, _)| name).collect::<BTreeSet<_>>().into_iter().collect()
}

/// The file that stands for the built-in effect called `name`, and the files that it is among.
pub(super) fn find(name: &Path) -> Option<(Files, PathBuf)> {
    paths().find(|(known, _)| name.as_os_str().eq_ignore_ascii_case(known)).map(|(_, path)| (FILES.clone(), path))
}
