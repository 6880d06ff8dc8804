//! Where includes, images and a preset's effects are looked for, in a folder laid out as ReShade's installer does.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::host::fusion::{above, folder_of, has_suffix};
use crate::source::Files;

/// The most folders above an effect or a preset that are looked at.
const HIGHEST: usize = 8;

fn upwards(folder: &Path) -> impl Iterator<Item = PathBuf> {
    std::iter::successors(Some(folder.to_owned()), |folder| Some(above(folder))).take(HIGHEST)
}

/// `folder` and those above it, up to the one named `Shaders`. None if there is no such folder.
fn up_to_shaders(folder: &Path, files: &Files) -> Vec<PathBuf> {
    let is_root = |folder: &PathBuf| {
        [folder.clone(), files.identity(folder)]
            .iter()
            .any(|path| path.file_name().is_some_and(|name| name.eq_ignore_ascii_case("shaders")))
    };
    let count = upwards(folder).position(|folder| is_root(&folder)).map_or(0, |index| index + 1);
    upwards(folder).take(count).collect()
}

/// Every folder in or below `top` that has a file, in order.
fn below(top: &Path, files: &Files) -> BTreeSet<PathBuf> {
    files.walk(top).iter().map(|file| folder_of(file).to_owned()).collect()
}

/// Those that come after the including file's own folder.
pub(super) fn include_folders(effect: &Path, files: &Files, given: &[PathBuf]) -> Vec<PathBuf> {
    let near = up_to_shaders(folder_of(effect), files);
    let all = near.last().map(|root| below(root, files)).unwrap_or_default();
    [folder_of(effect).to_owned()].into_iter().chain(near).chain(given.iter().cloned()).chain(all).collect()
}

/// For an effect in `Shaders/Pack`: `Textures/Pack` and below, and then the rest of `Textures`.
pub(super) fn texture_folders(folder: &Path, files: &Files) -> Vec<PathBuf> {
    let near = up_to_shaders(folder, files);
    let Some((root, packs)) = near.split_last() else { return Vec::new() };
    let mut matching = files.named(&above(root), "Textures");
    matching.truncate(1);
    for pack in packs.iter().rev() {
        let name = files.identity(pack).file_name().unwrap_or_default().to_string_lossy().into_owned();
        let Some(inner) = matching.last().and_then(|outer| files.named(outer, &name).into_iter().next()) else { break };
        matching.push(inner);
    }
    matching.iter().rev().flat_map(|top| [top.clone()].into_iter().chain(below(top, files))).collect()
}

/// The effects that a preset may mean, the likeliest first.
pub(crate) fn effects_for(preset: &Path, files: &Files, given: &[PathBuf]) -> Vec<PathBuf> {
    let folder = folder_of(preset);
    let shaders = |folder: &Path| {
        let homes = files.named(folder, "reshade-shaders").into_iter().chain([folder.to_owned()]);
        homes.flat_map(|home| files.named(&home, "Shaders")).collect::<Vec<_>>()
    };
    let installed = upwards(folder).map(|folder| shaders(&folder)).find(|found| !found.is_empty()).unwrap_or_default();
    let sorted = |mut paths: Vec<PathBuf>| {
        paths.sort_by_key(|path| (path.components().count(), path.clone()));
        paths
    };
    let further = installed.iter().chain(given).flat_map(|top| sorted(files.walk(top)));
    sorted(files.entries(folder)).into_iter().chain(further).filter(|path| has_suffix(path, ".fx")).collect()
}
