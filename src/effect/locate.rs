//! Finds the file that a path or a name stands for.

use std::path::{Path, PathBuf};

use super::built_in;
use crate::host::fusion::{Family, folder_of};
use crate::source::{Fallible, Fault, Files};

pub(super) fn family(path: &Path, files: &Files) -> Fallible<Family> {
    let (files, named) = find_named(path, &files.clone().cached())?;
    Ok(Family::of(named, files))
}

/// The file that `path` stands for, and the files that it is among.
fn find_named(path: &Path, files: &Files) -> Fallible<(Files, PathBuf)> {
    match files.zip_on(path) {
        Some(zip) if zip == path => find_only_effect(zip, files.unzip(zip)?),
        Some(zip) => find_among(path, &files.unzip(zip)?),
        None => find_among(path, files),
    }
}

fn find_only_effect(zip: &Path, files: Files) -> Fallible<(Files, PathBuf)> {
    // A preset comes with the effects that it runs.
    let effects = files.effects(zip);
    let presets: Vec<_> = effects.iter().filter(|path| files.is_preset(path)).cloned().collect();
    match if presets.len() == 1 { &presets[..] } else { &effects[..] } {
        [only] => Ok((files, only.clone())),
        [] => Err(Fault::new(None, format!("`{}` holds no effect", zip.display()))),
        all @ [first, ..] => Err(Fault::new(None, format!("`{}` holds {} effects", zip.display(), all.len()))
            .help(format!("name one, such as `{}`; `madfx list` shows them all", first.display()))),
    }
}

fn find_among(path: &Path, files: &Files) -> Fallible<(Files, PathBuf)> {
    let written = path.to_string_lossy();
    let on_disk =
        |suffix: &str| files.find(Path::new(""), &format!("{written}{suffix}")).map(|found| (files.clone(), found));
    let exact = files.is_file(path).then(|| (files.clone(), path.to_owned()));
    // A built-in effect's name means the same in every folder, unless a file has exactly that name.
    let found = exact
        .or_else(|| built_in::find(path))
        .or_else(|| ["", ".xml", ".fx", ".fxc", ".hlsl"].into_iter().find_map(on_disk));
    found.ok_or_else(|| {
        let what = if files.entries(path).is_empty() {
            "there is no effect"
        } else {
            "expected an effect, but found the folder"
        };
        // Whole paths would all be alike in a folder with a long name.
        let name_of = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let name = name_of(path);
        let neighbours: Vec<_> = files.entries(folder_of(path)).iter().map(|entry| name_of(entry)).collect();
        let built_in = built_in::names().into_iter().filter(|_| name == written);
        let candidates = neighbours.iter().map(String::as_str).filter(|other| *other != name).chain(built_in);
        Fault::new(None, format!("{what} `{written}`")).suggest(&name, candidates)
    })
}
