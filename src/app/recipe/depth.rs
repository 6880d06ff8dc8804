//! A depth buffer for each image: `--depth` as a folder or a pattern.

use std::path::{Path, PathBuf};

use super::{Picture, Recipe};
use crate::app::failure::Failure;
use crate::app::paths::IMAGE_EXTENSIONS;

const STEM: &str = "{stem}";
const NAME: &str = "{name}";

/// Where to find the depth that belongs to an image.
#[derive(Clone, Debug)]
pub enum Depths {
    /// Has a file of the image's name, with any image's extension.
    Folder(PathBuf),
    /// A path with the image's `{stem}` or `{name}` in it, from the image's folder or else the working one.
    Pattern(String),
}

impl Depths {
    /// None if `path` is one image.
    pub fn of(path: &Path) -> Option<Self> {
        Self::pattern(path).or_else(|| path.is_dir().then(|| Self::Folder(path.to_owned())))
    }

    pub(super) fn pattern(path: &Path) -> Option<Self> {
        path.to_str().filter(|text| text.contains(STEM) || text.contains(NAME)).map(|text| Self::Pattern(text.into()))
    }

    /// `below` is the end of the image's path that a folder of depths repeats.
    pub fn find(&self, image: &Path, below: &Path) -> Result<PathBuf, Failure> {
        let candidates = match self {
            Self::Folder(folder) => {
                let others = IMAGE_EXTENSIONS.iter().map(|extension| folder.join(below).with_extension(extension));
                [folder.join(below)].into_iter().chain(others).collect()
            }
            Self::Pattern(pattern) => {
                let [stem, name] = [image.file_stem(), image.file_name()].map(Option::unwrap_or_default);
                let parts = pattern.split(STEM).map(|part| part.replace(NAME, &name.to_string_lossy()));
                let path = parts.collect::<Vec<_>>().join(&stem.to_string_lossy());
                vec![image.with_file_name(&path), path.into()]
            }
        };
        let missing = || Failure::Message(format!("its depth `{}` is missing", candidates[0].display()));
        candidates.iter().find(|path| path.is_file()).cloned().ok_or_else(missing)
    }
}

impl Recipe {
    /// Takes out a depth that differs from image to image.
    pub fn take_depths(&mut self) -> Option<Depths> {
        Depths::of(self.depth.as_ref()?.path()?).inspect(|_| self.depth = None)
    }

    /// Replaces such a depth by that of the recipe's own image.
    pub fn find_depth(&mut self) -> Result<(), Failure> {
        let Some(depths) = self.take_depths() else { return Ok(()) };
        let nameless = || Failure::Usage("a folder or a pattern of depths needs an image's file to go by".into());
        let image = self.image.as_ref().and_then(Picture::path).ok_or_else(nameless)?;
        let found = depths.find(image, image.file_name().unwrap_or_default().as_ref());
        self.depth = Some(Picture::File(found.map_err(|reason| Failure::cannot("draw on", image, reason))?));
        Ok(())
    }
}
