//! The files that Fusion keeps for one effect, found from any one of them.

use std::path::{Path, PathBuf};

use crate::host::Api;
use crate::source::Files;

const PREMULTIPLIED: &str = ".premultiplied.fxc";

/// The files that share an effect's name.
#[derive(Debug)]
pub(crate) struct Family {
    pub files: Files,
    pub stem: String,
    /// The file that was asked for.
    pub named: PathBuf,
    pub manifest: Option<PathBuf>,
    pub fx: Option<PathBuf>,
    fxc: Option<PathBuf>,
    premultiplied_fxc: Option<PathBuf>,
    hlsl: Option<PathBuf>,
}

pub(crate) fn has_suffix(path: &Path, suffix: &str) -> bool {
    path.to_string_lossy().to_ascii_lowercase().ends_with(suffix)
}

/// Whether the name is that of a premultiplied shader, or of its listing.
pub(crate) fn is_premultiplied(path: &Path) -> bool {
    has_suffix(path, PREMULTIPLIED) || has_suffix(path, ".premultiplied.asm")
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// The name that all files of an effect share.
pub(crate) fn stem_of(path: &Path) -> String {
    let stem = Path::new(path.file_stem().unwrap_or_default());
    let stem = if is_premultiplied(path) { stem.file_stem().unwrap_or_default() } else { stem.as_os_str() };
    stem.to_string_lossy().into_owned()
}

/// The folder above, also when the path does not name it.
pub(crate) fn above(folder: &Path) -> PathBuf {
    if folder.file_name().is_some() { folder_of(folder).to_owned() } else { folder.join("..") }
}

impl Family {
    pub fn of(named: PathBuf, files: Files) -> Self {
        let stem = stem_of(&named);
        let folder = folder_of(&named);
        let among = |folder: &Path, suffix: &str| {
            let wanted = format!("{stem}{suffix}");
            files.named(folder, &wanted).into_iter().min_by_key(|entry| !entry.ends_with(&wanted))
        };
        let find_code = |folder: &Path| [".fx", ".fxc", PREMULTIPLIED, ".hlsl"].map(|suffix| among(folder, suffix));

        let is_manifest = has_suffix(&named, ".xml");
        let mut code = find_code(folder);
        if is_manifest && code.iter().all(Option::is_none) && is_xml_folder(folder) {
            let mut folders = files.entries(&above(folder));
            folders.sort();
            let mut found = folders.into_iter().chain([above(folder)]).map(|sibling| find_code(&sibling));
            code = found.find(|code| code.iter().any(Option::is_some)).unwrap_or(code);
        }
        let manifest = if is_manifest {
            Some(named.clone())
        } else {
            among(folder, ".xml").or_else(|| {
                [above(folder), folder.to_owned()].iter().find_map(|base| files.find(base, &format!("xml/{stem}.xml")))
            })
        };
        let [fx, fxc, premultiplied_fxc, hlsl] = code;
        Self { files, stem, named, manifest, fx, fxc, premultiplied_fxc, hlsl }
    }

    /// The files that hold code, or may: a manifest stands for its own `<sourcecode>`.
    pub fn versions(self) -> Vec<PathBuf> {
        let is_covered = has_suffix(&self.named, ".xml") && self.fx.is_some();
        let mut versions: Vec<_> =
            [self.fx, self.fxc, self.premultiplied_fxc, self.hlsl].into_iter().flatten().collect();
        if !is_covered && !versions.contains(&self.named) {
            versions.insert(0, self.named);
        }
        versions
    }

    pub fn has_direct3d_11(&self) -> bool {
        self.fxc.is_some() || self.hlsl.is_some() || self.premultiplied_fxc.is_some()
    }

    /// The file with the code to run. `None` leaves it to the manifest's `<sourcecode>`.
    pub fn code(&self, api: Option<Api>, is_premultiplied: bool) -> Option<&Path> {
        let named = (!has_suffix(&self.named, ".xml")).then_some(&self.named);
        let named_if =
            |suffixes: &[&str]| named.filter(|named| suffixes.iter().any(|suffix| has_suffix(named, suffix)));
        let named_unless = |suffixes: &[&str]| named.filter(|_| named_if(suffixes).is_none());
        let [fx, fxc, premultiplied, hlsl] =
            [&self.fx, &self.fxc, &self.premultiplied_fxc, &self.hlsl].map(Option::as_ref);
        let preferences = match api {
            Some(Api::Direct3d9) => [named_unless(&[".fxc", ".hlsl"]), fx, named, None, None],
            _ if is_premultiplied => [named_unless(&[".fx", ".fxc"]), premultiplied, hlsl, named, fx.or(fxc)],
            Some(Api::Direct3d11) => [named_unless(&[".fx"]), fxc, hlsl, premultiplied, named.or(fx)],
            None => [named, fx, fxc, hlsl, premultiplied],
        };
        preferences.into_iter().flatten().next().map(PathBuf::as_path)
    }
}

pub(crate) fn is_xml_folder(folder: &Path) -> bool {
    let absolute = std::path::absolute(folder.join(".")).unwrap_or_default();
    folder.file_name().or(absolute.file_name()).is_some_and(|name| name.eq_ignore_ascii_case("xml"))
}
