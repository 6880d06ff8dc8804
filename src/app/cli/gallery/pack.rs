//! Keeps what is outside a pack off its page. The pack is a stranger's, and the page may be published.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use madfx::{Diagnostic, Effect, LoadOptions};

use crate::app::paths::{has_extension, is_collection, resolved};
use crate::app::search::Search;

const WITHHELD_ERROR: &str = "error: it fails with files from outside the pack; `madfx check` says why";

pub struct Pack {
    root: PathBuf,
    /// Reaches the pack alone.
    inside: LoadOptions,
    /// Also reaches the folders of `-I`, and the manifests in an `xml` folder beside the pack.
    helped: LoadOptions,
}

/// How much of what is known of an effect is sure to come from the pack.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quotable {
    Nothing,
    Manifest,
    Everything,
}

/// Why an effect has no picture.
pub struct Broken {
    /// For the user's eyes.
    pub error: Diagnostic,
    /// For the page.
    pub report: String,
}

impl Pack {
    /// `path` is a folder, a zip or a folder in one, a pattern, or one effect.
    pub fn at(path: &Path, options: &LoadOptions) -> Self {
        let root = match Search::of(path) {
            Some(search) => search.base,
            None if is_collection(path) => path.to_owned(),
            None => path.parent().unwrap_or(path).to_owned(),
        };
        let within = |places: Vec<PathBuf>| {
            let mut options = options.clone();
            options.files = options.files.within(places);
            options
        };
        let helpers = options.include_folders.iter().cloned().chain(manifests_beside(&root));
        Self { inside: within(vec![root.clone()]), helped: within(helpers.chain([root.clone()]).collect()), root }
    }

    /// Loads an effect, and gives it to `draw`.
    pub fn draw<T>(
        &self,
        path: &Path,
        draw: impl Fn(&Effect) -> Result<T, Diagnostic>,
    ) -> Result<(T, Effect, Quotable), Broken> {
        let attempt = |options| Effect::load_with(path, options).and_then(|effect| Ok((draw(&effect)?, effect)));
        let own_error = match attempt(&self.inside) {
            Ok((drawn, effect)) => return Ok((drawn, effect, Quotable::Everything)),
            Err(error) => error,
        };
        match attempt(&self.helped) {
            Ok((drawn, effect)) => {
                let is_own = |manifest: PathBuf| resolved(&manifest).starts_with(resolved(&self.root.join(".")));
                let has_own_manifest = effect.outline().manifest.is_some_and(is_own);
                Ok((drawn, effect, if has_own_manifest { Quotable::Manifest } else { Quotable::Nothing }))
            }
            Err(error) if error == own_error => Err(Broken { report: self.without_root(&error.to_string()), error }),
            Err(error) => Err(Broken { report: WITHHELD_ERROR.into(), error }),
        }
    }

    /// The way from the pack's folder to one of its files.
    pub fn place<'a>(&self, path: &'a Path) -> &'a Path {
        path.strip_prefix(&self.root).ok().filter(|rest| rest.file_name().is_some()).unwrap_or(path)
    }

    /// A message without the folders that lead to the pack, which may tell the user's name.
    pub fn without_root(&self, message: &str) -> String {
        let root = self.root.to_string_lossy();
        let root = root.trim_end_matches(['/', MAIN_SEPARATOR]);
        let starts = ["--> ", "`"].into_iter().filter(|_| !root.is_empty());
        starts.fold(message.to_owned(), |message, start| {
            message.replace(&format!("{start}{root}/"), start).replace(&format!("{start}{root}\\"), start)
        })
    }
}

fn manifests_beside(root: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = |folder: PathBuf| folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let is_xml_folder = |folder: &PathBuf| folder.file_name().is_some_and(|name| name.eq_ignore_ascii_case("xml"));
    entries(root.join("..")).filter(is_xml_folder).flat_map(entries).filter(|path| has_extension(path, "xml"))
}
