//! Gives files to the pictures that have none, so that a recipe or a command can name them.

use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::app::recipe::Picture;
use crate::app::samples;
use crate::app::write::write_whole;

/// Its files go when the window closes, unless a command may name them.
#[derive(Default)]
pub struct Scratch {
    folder: Option<TempDir>,
    pasted: usize,
}

impl Scratch {
    /// The file of a picture, which outlives the window.
    pub fn lasting_path(&mut self, picture: &Picture) -> io::Result<PathBuf> {
        let path = match picture {
            Picture::File(path) => path.clone(),
            Picture::Scene => self.write("scene.png", samples::SCENE)?,
            Picture::Sprite => self.write("sprite.png", samples::SPRITE)?,
        };
        if self.holds(&path) {
            self.folder.iter_mut().for_each(|folder| folder.disable_cleanup(true));
        }
        Ok(path)
    }

    pub fn holds(&self, path: &Path) -> bool {
        self.folder.as_ref().is_some_and(|folder| path.starts_with(folder.path()))
    }

    pub fn add_pasted(&mut self, png: &[u8]) -> io::Result<PathBuf> {
        self.pasted += 1;
        self.write(&format!("pasted-{}.png", self.pasted), png)
    }

    fn write(&mut self, name: &str, bytes: &[u8]) -> io::Result<PathBuf> {
        let folder = match self.folder.take().filter(|folder| folder.path().is_dir()) {
            Some(folder) => folder,
            None => tempfile::Builder::new().prefix("madfx-").tempdir()?,
        };
        let path = self.folder.insert(folder).path().join(name);
        write_whole(&path, bytes).map(|()| path)
    }
}
