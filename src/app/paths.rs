//! What the commands, presets and the window ask of paths.

use std::path::{Component, Path, PathBuf};

use madfx::Effect;

/// The extensions of the images that madfx reads.
pub const IMAGE_EXTENSIONS: &[&str] = &[
    "png", "apng", "jpg", "jpeg", "jpe", "jfif", "bmp", "dib", "tga", "gif", "webp", "dds", "pcx", "tif", "tiff", "xnb",
];

/// In any case.
pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// Whether it is a folder or a zip, which hold any number of effects.
pub fn is_collection(path: &Path) -> bool {
    path.is_dir() || path.is_file() && has_extension(path, "zip")
}

/// Whether it is the name of a built-in effect, in any case.
pub fn names_built_in(path: &Path) -> bool {
    Effect::built_in_names().iter().any(|name| path.as_os_str().eq_ignore_ascii_case(name))
}

/// Whether Windows would take it for another computer or a device, and log in there as the user just to look.
pub fn is_remote(path: &Path) -> bool {
    match path.to_string_lossy().replace('\\', "/").as_bytes() {
        // This is how Windows itself spells a resolved path on a drive. A `..` could climb out of the drive.
        [b'/', b'/', b'?', b'/', drive, b':', b'/', rest @ ..] if drive.is_ascii_alphabetic() => {
            rest.split(|&byte| byte == b'/').any(|name| name.starts_with(b".."))
        }
        text => text.starts_with(b"//") || text.starts_with(b"/??/"),
    }
}

/// What all paths to one file have in common, whether or not it exists.
pub fn identity(path: &Path) -> PathBuf {
    let ignores_case = cfg!(any(windows, target_os = "macos"));
    if ignores_case { resolved(path).to_string_lossy().to_lowercase().into() } else { resolved(path) }
}

/// The absolute path without links, as far as it exists.
pub fn resolved(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let resolve = |base: &Path| Some((base.canonicalize().ok()?, absolute.strip_prefix(base).ok()?));
    let Some((mut resolved, rest)) = absolute.ancestors().find_map(resolve) else { return absolute };
    for component in rest.components() {
        if component == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(component);
            // After `..`, the path may be back among files that exist.
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
    }
    resolved
}

/// The way from `folder` to `target`, with forward slashes. There is none to another drive.
pub fn relative(target: &Path, folder: &Path) -> PathBuf {
    let shared = target.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let parts: Option<Vec<_>> =
        up.chain(target.components().skip(shared)).map(|part| part.as_os_str().to_str()).collect();
    match parts.filter(|_| shared > 0) {
        Some(parts) if parts.is_empty() => ".".into(),
        Some(parts) => parts.join("/").into(),
        None => target.to_owned(),
    }
}
