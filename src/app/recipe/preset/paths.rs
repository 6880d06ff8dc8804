//! The paths in a preset: moving them, and those that are refused.

use std::path::{Path, PathBuf};

use super::LONE_BACKSLASH;
use crate::app::paths::{is_remote, names_built_in};
use crate::app::recipe::{Depths, Picture, Recipe};

/// Replaces each path. The names of built-in effects and hosts are none.
pub fn change(recipe: &mut Recipe, change: impl Fn(&Path) -> PathBuf) {
    let mut paths = Vec::new();
    for step in &mut recipe.steps {
        if let Some(host) = step.host_path().map(&change) {
            // A bare word would be read back as a host's name.
            let is_bare = host.extension().is_none() && host.components().count() == 1;
            step.host = Some(format!("{}{}", if is_bare { "./" } else { "" }, host.display()));
        }
        let effect = (!names_built_in(&step.effect)).then_some(&mut step.effect);
        paths.extend(step.images.values_mut().chain(&mut step.include_folders).chain(effect));
    }
    for picture in [&mut recipe.background, &mut recipe.depth] {
        // A pattern goes by the image that is drawn on.
        if let Some(Picture::File(path)) = picture
            && Depths::pattern(path).is_none()
        {
            paths.push(path);
        }
    }
    paths.into_iter().filter(|path| !path.as_os_str().is_empty()).for_each(|path| *path = change(path));
}

/// Presets come from strangers, as effects do.
pub fn refuse_remote(recipe: &Recipe) -> Result<(), String> {
    recipe.possible_paths().find(|path| is_remote(path)).map_or(Ok(()), |path| {
        Err(format!("a preset may not name a network share or a device, as `{}` does", path.display()))
    })
}

/// `fx\tint.fx` is valid JSON, with a tab in it.
pub fn refuse_escaped(recipe: &Recipe) -> Result<(), String> {
    let is_garbled = |path: &&Path| {
        let text = path.to_string_lossy();
        text.trim_end().contains(char::is_control) && text.contains(char::is_alphabetic) && !path.exists()
    };
    recipe.possible_paths().find(is_garbled).map_or(Ok(()), |path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        Err(format!("`{}` has a control character. {LONE_BACKSLASH}", name.escape_debug()))
    })
}
