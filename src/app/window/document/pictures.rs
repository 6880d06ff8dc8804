//! The image files of a recipe, read.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use madfx::{Diagnostic, Image, ImageFile};

use crate::app::failure::Failure;
use crate::app::recipe::{Picture, Recipe};
use crate::app::window::text;

/// Which pictures a recipe needs.
#[derive(Clone, PartialEq)]
pub struct Wanted {
    source: Option<Picture>,
    others: BTreeSet<Picture>,
}

#[derive(Default)]
pub struct Pictures {
    source: Option<Result<Arc<ImageFile>, Failure>>,
    others: BTreeMap<Picture, Result<Image, Diagnostic>>,
}

impl Wanted {
    /// The recipe must have its images apart from its other values.
    pub fn by(recipe: &Recipe) -> Self {
        let textures = recipe.steps.iter().flat_map(|step| step.images.values());
        let textures = textures.filter(|path| !path.as_os_str().is_empty()).cloned().map(Picture::File);
        let others = textures.chain(recipe.background.clone()).chain(recipe.depth.clone()).collect();
        Self { source: recipe.image.clone(), others }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Picture> {
        self.source.iter().chain(&self.others)
    }

    pub fn read(self) -> Pictures {
        Pictures {
            source: self.source.map(|picture| picture.read_whole().map(Arc::new)),
            others: self.others.into_iter().map(|picture| (picture.clone(), picture.read())).collect(),
        }
    }
}

impl Pictures {
    /// The file that the effects are drawn on, with all its frames.
    pub fn source(&self) -> Result<Arc<ImageFile>, Failure> {
        self.source.clone().unwrap_or_else(|| Err(Failure::Message("the image is not read".into())))
    }

    pub fn get(&self, picture: &Picture) -> Result<Image, Failure> {
        let unread = || Failure::Message(format!("`{}` is not read", text::picture(picture)));
        Ok(self.others.get(picture).ok_or_else(unread)?.clone()?)
    }
}
