//! The images that files, folders, patterns and lists stand for.

mod list;
mod passed_over;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use self::list::List;
use self::passed_over::PassedOver;
use super::is_standard_stream;
use crate::app::failure::Failure;
use crate::app::paths::{IMAGE_EXTENSIONS, identity};
use crate::app::recipe::Depths;
use crate::app::search::{Found, Search};

/// Kept by folder, so that a file costs little more than its name.
#[derive(Default)]
pub struct Inputs {
    /// Each with the base that its `below` starts from.
    folders: Vec<(PathBuf, Found)>,
    pub passed_over: PassedOver,
}

/// One image to draw on.
#[derive(Clone, Debug)]
pub struct Input {
    pub path: PathBuf,
    /// Its path under an output folder.
    pub mirrored: PathBuf,
}

impl Inputs {
    /// Walks no further into `output_folder`, which may hold an earlier run's results.
    pub fn gather(arguments: &[PathBuf], list: Option<&Path>, output_folder: Option<&Path>) -> Result<Self, Failure> {
        let mut inputs = Self::default();
        let avoided = output_folder.map(identity);
        arguments.iter().try_for_each(|argument| inputs.add(argument, avoided.as_deref()))?;
        if let Some(list) = list {
            List::open(list)?.paths().try_for_each(|path| inputs.add(&path, avoided.as_deref()))?;
        }
        Ok(inputs)
    }

    fn add(&mut self, path: &Path, avoided: Option<&Path>) -> Result<(), Failure> {
        let Some(search) = Search::of(path).filter(|_| !is_standard_stream(path)) else {
            let (folder, name) = path.parent().zip(path.file_name()).unwrap_or((Path::new(""), path.as_os_str()));
            if !self.folders.last().is_some_and(|(base, last)| base == folder && last.below.as_os_str().is_empty()) {
                self.folders.push((folder.to_owned(), Found::default()));
            }
            if let Some((_, last)) = self.folders.last_mut() {
                last.names.push(name);
            }
            return Ok(());
        };
        let avoids = |folder: &Path| avoided.is_some_and(|avoided| identity(folder) == avoided);
        let found = search.run_noting(IMAGE_EXTENSIONS, avoids, |file| self.passed_over.consider(file))?;
        if found.is_empty() {
            let verb = if search.is_pattern() { "matches" } else { "holds" };
            return Err(Failure::Message(format!("`{}` {verb} no image{}", path.display(), self.passed_over)));
        }
        self.folders.extend(found.into_iter().map(|found| (search.base.clone(), found)));
        Ok(())
    }

    /// Leaves out the images that are other images' depths, as they often lie together. Returns every depth's file.
    pub fn set_aside(&mut self, depths: &Depths) -> Result<HashSet<PathBuf>, Failure> {
        let found = self.iter().filter_map(|input| depths.find(&input.path, &input.mirrored).ok());
        let files: HashSet<_> = found.map(|path| identity(&path)).collect();
        for (base, Found { below, names }) in &mut self.folders {
            let all = std::mem::take(names);
            let others = all.iter().filter(|name| !files.contains(&identity(&base.join(&below).join(name))));
            others.for_each(|name| names.push(name.as_ref()));
        }
        match self.count() {
            0 => Err(Failure::Usage("`--depth` names the inputs themselves".into())),
            _ => Ok(files),
        }
    }

    pub fn count(&self) -> usize {
        self.folders.iter().map(|(_, found)| found.names.count()).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = Input> + Send {
        self.folders.iter().flat_map(|(base, found)| {
            let mirrored = found.names.iter().map(|name| found.below.join(name));
            mirrored.map(|mirrored| Input { path: base.join(&mirrored), mirrored })
        })
    }
}
