//! Where a recipe's pictures come from, and their sizes.

use std::path::{Path, PathBuf};

use madfx::{Diagnostic, Image, ImageFile};

use crate::app::failure::Failure;
use crate::app::{images, samples};

/// A width and a height.
pub type Size = (u32, u32);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Picture {
    /// The built-in landscape.
    Scene,
    /// The built-in character, which has transparency.
    Sprite,
    /// An image file.
    File(PathBuf),
}

impl Picture {
    pub fn read(&self) -> Result<Image, Diagnostic> {
        match self {
            Self::Scene => Image::decode(samples::SCENE),
            Self::Sprite => Image::decode(samples::SPRITE),
            Self::File(path) => Image::open(path),
        }
    }

    /// With all its frames, and the layout that a result keeps.
    pub fn read_whole(&self) -> Result<ImageFile, Failure> {
        match self {
            Self::Scene => Ok(ImageFile::decode(samples::SCENE)?),
            Self::Sprite => Ok(ImageFile::decode(samples::SPRITE)?),
            Self::File(path) => images::open(path),
        }
    }

    /// A sample has none.
    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }
}

pub fn size_of(image: &Image) -> Size {
    (image.width(), image.height())
}

/// The image at the size of another, with each pixel from the nearest.
pub fn stretched(image: &Image, size @ (width, height): Size) -> Image {
    if size == size_of(image) {
        return image.clone();
    }
    let nearest = |from: u32, to: u32| (0..to).map(move |at| ((2 * at + 1) * from / (2 * to)) as usize);
    let columns: Vec<_> = nearest(image.width(), width).collect();
    let mut pixels = Vec::with_capacity(columns.len() * height as usize);
    for y in nearest(image.height(), height) {
        let row = &image.pixels()[y * image.width() as usize..];
        pixels.extend(columns.iter().map(|&x| row[x]));
    }
    Image::new(width, height, pixels.into_flattened()).expect("the size is that of an image")
}
