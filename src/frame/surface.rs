//! Surfaces: what is drawn into, and what is read as a texture.

use std::fmt;

use super::{Code, Format};
use crate::picture::{Image, Shape, Texels};

/// A place among a frame's surfaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SurfaceId(pub usize);

impl SurfaceId {
    pub const SOURCE: Self = Self(0);
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Surface {
    /// For people. It also finds a lasting surface again in the next frame.
    pub name: String,
    /// The width, the height, and the faces of a cube or the slices of a volume.
    pub size: [usize; 3],
    pub shape: Shape,
    pub format: Format,
    /// At least 1.
    pub levels: usize,
    pub content: Content,
}

/// What a surface holds when a frame begins.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content {
    /// The image that the effect is applied to.
    Source,
    /// The red channel of [`Frame::depth`](super::Frame::depth).
    Depth,
    /// A flat image is resized to the surface, and its missing levels are made from the one above.
    Image(Image),
    /// What a function gives for each texel.
    Filled(Code),
    Zeros,
    /// What the frame before left in it, and at first zeros.
    Lasting,
}

impl Surface {
    pub fn blank(name: &str, [width, height]: [usize; 2], format: Format) -> Self {
        let (size, shape) = ([width, height, 1], Shape::Flat);
        Self { name: name.to_owned(), size, shape, format, levels: 1, content: Content::Zeros }
    }

    pub fn of_image(name: &str, image: &Image) -> Self {
        let plain = Self { content: Content::Image(image.clone()), ..Self::blank(name, image.size(), Format::RGBA8) };
        let Some(layers) = image.layers() else { return plain };
        let top = &layers.levels[0];
        let format = if matches!(top.texels, Texels::Floats(_)) { Format::RGBA32F } else { Format::RGBA8 };
        Self { size: top.size, shape: layers.shape, format, levels: layers.levels.len(), ..plain }
    }

    pub fn of_depth(image: &Image) -> Self {
        let Self { name, format, .. } = Self::of_image("the depth", image);
        let format = Format { bits: [format.bits[0], 0, 0, 0], ..format };
        Self { content: Content::Depth, ..Self::blank(&name, image.size(), format) }
    }

    /// The same with `wanted` levels, or as many as its size allows. 0 means all.
    pub fn with_levels(self, wanted: usize) -> Self {
        let all = self.size[0].max(self.size[1]).max(1).ilog2() as usize + 1;
        let levels = if wanted == 0 { all } else { wanted.min(all) };
        if self.shape == Shape::Flat { Self { levels, ..self } } else { self }
    }
}

impl fmt::Display for Surface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, size: [width, height, depth], format, .. } = self;
        write!(f, "`{name}` ({width}×{height}")?;
        match self.shape {
            Shape::Flat => Ok(()),
            Shape::Cube => write!(f, " cube"),
            Shape::Volume => write!(f, "×{depth}"),
        }?;
        write!(f, ", {format}")?;
        if self.levels > 1 {
            write!(f, ", {} levels", self.levels)?;
        }
        f.write_str(if self.content == Content::Lasting { ", lasting)" } else { ")" })
    }
}
