//! Loads the images that an effect's parameters start with.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::picture::{Image, check_size};
use crate::source::limits;
use crate::source::{Diagnostic, Fault, Files, Span};

/// The images that have been read, by [`Files::identity`]. `None` for a file that gave a warning.
pub(crate) type KnownImages = FxHashMap<PathBuf, Option<Image>>;

pub(crate) struct DefaultImages<'a> {
    pub files: &'a Files,
    /// Where to look, in order.
    pub folders: Vec<PathBuf>,
    known: &'a mut KnownImages,
    /// Towards the limit. A damaged file counts too, as it may be nearly decoded before that shows.
    bytes: usize,
    /// The files that were found.
    pub paths: Vec<PathBuf>,
    pub warnings: Vec<Fault>,
}

impl<'a> DefaultImages<'a> {
    pub fn new(files: &'a Files, folders: Vec<PathBuf>, known: &'a mut KnownImages) -> Self {
        Self { files, folders, known, bytes: 0, paths: Vec::new(), warnings: Vec::new() }
    }

    /// A missing image is no fault here: it matters only if a shader reads its stage, and is reported then.
    pub fn find(&mut self, written: &str, span: Span) -> Option<Image> {
        let found = self.files.find_for_effect(self.folders.iter().map(PathBuf::as_path), written);
        let path = found.map_err(|fault| self.warnings.push(fault.or_at(span))).ok()??;
        let identity = self.files.identity(&path);
        if !self.known.contains_key(&identity) {
            let outcome = self.read(&path).map_err(|error| {
                self.warnings.push(Fault::new(span, format!("`{written}` is left out: {}", error.message())))
            });
            self.known.insert(identity.clone(), outcome.ok());
            self.paths.push(path);
        }
        self.known[&identity].clone()
    }

    fn read(&mut self, path: &Path) -> Result<Image, Diagnostic> {
        self.spend(0)?;
        let file = self.files.read(path, limits::DEFAULT_IMAGES)?;
        self.spend(file.len())?;
        Image::decode_if(&file, |width, height| {
            check_size(width, height)?;
            self.spend(4 * width as usize * height as usize)
        })
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        self.bytes = self.bytes.saturating_add(bytes);
        if limits::DEFAULT_IMAGES.is_passed_by(self.bytes) {
            return Err(Fault::past_limit(None, "with it, the effect", limits::DEFAULT_IMAGES).into());
        }
        Ok(())
    }
}
