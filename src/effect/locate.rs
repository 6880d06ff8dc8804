//! Finds the files of an effect, given any one of them.

use std::path::{Path, PathBuf};

use super::{Api, LoadOptions, built_in};
use crate::source::{Fallible, Fault, Files};

const PREMULTIPLIED: &str = ".premultiplied.fxc";

/// The files that share an effect's name.
#[derive(Debug)]
pub(super) struct Family {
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

pub(super) fn has_suffix(path: &Path, suffix: &str) -> bool {
    path.to_string_lossy().to_ascii_lowercase().ends_with(suffix)
}

/// Whether the name is that of a premultiplied shader, or of its listing.
pub(super) fn is_premultiplied(path: &Path) -> bool {
    has_suffix(path, PREMULTIPLIED) || has_suffix(path, ".premultiplied.asm")
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// The name that all files of an effect share.
pub(super) fn stem_of(path: &Path) -> String {
    let stem = Path::new(path.file_stem().unwrap_or_default());
    let stem = if is_premultiplied(path) { stem.file_stem().unwrap_or_default() } else { stem.as_os_str() };
    stem.to_string_lossy().into_owned()
}

/// The folder above, also when the path does not name it.
fn above(folder: &Path) -> PathBuf {
    if folder.file_name().is_some() { folder_of(folder).to_owned() } else { folder.join("..") }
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
    match files.effects(zip).as_slice() {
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
        let neighbours: Vec<_> =
            files.entries(folder_of(path)).iter().map(|entry| entry.to_string_lossy().into_owned()).collect();
        let candidates =
            neighbours.iter().map(String::as_str).filter(|other| *other != written).chain(built_in::names());
        Fault::new(None, format!("{what} `{written}`")).suggest(&written, candidates)
    })
}

impl Family {
    pub fn of(path: &Path, files: &Files) -> Fallible<Self> {
        let (files, named) = find_named(path, &files.clone().cached())?;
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
        Ok(Self { files, stem, named, manifest, fx, fxc, premultiplied_fxc, hlsl })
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
    pub fn code(&self, options: &LoadOptions) -> Option<&Path> {
        let named = (!has_suffix(&self.named, ".xml")).then_some(&self.named);
        let named_if =
            |suffixes: &[&str]| named.filter(|named| suffixes.iter().any(|suffix| has_suffix(named, suffix)));
        let named_unless = |suffixes: &[&str]| named.filter(|_| named_if(suffixes).is_none());
        let [fx, fxc, premultiplied, hlsl] =
            [&self.fx, &self.fxc, &self.premultiplied_fxc, &self.hlsl].map(Option::as_ref);
        let preferences = match options.api {
            Some(Api::Direct3d9) => [named_unless(&[".fxc", ".hlsl"]), fx, named, None, None],
            _ if options.premultiplied => [named_unless(&[".fx", ".fxc"]), premultiplied, hlsl, named, fx.or(fxc)],
            Some(Api::Direct3d11) => [named_unless(&[".fx"]), fxc, hlsl, premultiplied, named.or(fx)],
            None => [named, fx, fxc, hlsl, premultiplied],
        };
        preferences.into_iter().flatten().next().map(PathBuf::as_path)
    }
}

pub(super) fn is_xml_folder(folder: &Path) -> bool {
    let absolute = std::path::absolute(folder.join(".")).unwrap_or_default();
    folder.file_name().or(absolute.file_name()).is_some_and(|name| name.eq_ignore_ascii_case("xml"))
}
