//! Planes of words, and the tasks that make them.

use std::sync::Arc;

use super::job::Job;
use super::scatter::Scatter;
use super::vertices::Corners;
use crate::exec::Texels;
use crate::frame::{Frame, SurfaceId};
use crate::ir::Value;
use crate::picture::{self, Image};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct PlaneId(pub usize);

impl PlaneId {
    pub const SOURCE: Self = Self(0);
    /// The frame's words, of which the live ones are read when it runs.
    pub const WORDS: Self = Self(1);
    pub const DEPTH: Self = Self(2);
}

#[derive(Debug)]
pub(super) struct Plane {
    pub length: usize,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(super) enum Origin {
    /// The same word throughout, which takes no memory.
    Constant(u32),
    /// The same in every frame.
    Fixed(Buffer),
    /// It is there when a frame begins.
    Given,
    /// A value of the program that is still being built.
    Open(Value),
    /// A task makes it.
    Made,
}

/// A plane's words. Cheap to clone.
#[derive(Clone, Debug)]
pub(super) enum Buffer {
    Image(Image),
    Words(Arc<Vec<[u8; 4]>>),
}

impl Buffer {
    /// The plane that has an image's red channel.
    pub fn of_depth(image: &Image) -> Self {
        match image.layers().map(|layers| &layers.levels[0].texels) {
            Some(picture::Texels::Floats(texels)) => {
                texels[..image.pixels().len()].iter().map(|[red, ..]| red.to_le_bytes()).collect::<Vec<_>>().into()
            }
            _ => Self::Image(image.clone()),
        }
    }

    pub fn texels(&self) -> Texels<'_> {
        match self {
            Self::Image(image) => image.pixels(),
            Self::Words(words) => words,
        }
    }
}

impl From<Vec<[u8; 4]>> for Buffer {
    fn from(words: Vec<[u8; 4]>) -> Self {
        Self::Words(Arc::new(words))
    }
}

/// Work that makes planes from those of earlier tasks.
#[derive(Debug)]
pub(super) enum Task {
    /// One program for every pixel.
    Pixels(Box<Job>),
    /// Puts planes end to end, so that a read can choose its mip level.
    Join {
        parts: Vec<PlaneId>,
        whole: PlaneId,
    },
    Corners(Box<Corners>),
    Scatter(Box<Scatter>),
}

#[derive(Debug)]
pub(super) struct Planes(Vec<Plane>);

impl Planes {
    pub fn new(frame: &Frame) -> Self {
        let pixels = frame.surface(SurfaceId::SOURCE).size.iter().product();
        let depths = frame.depth.as_ref().map_or(0, |depth| depth.pixels().len());
        Self([pixels, frame.words.len(), depths].map(|length| Plane { length, origin: Origin::Given }).into())
    }

    pub fn add(&mut self, length: usize, origin: Origin) -> PlaneId {
        self.0.push(Plane { length, origin });
        PlaneId(self.0.len() - 1)
    }

    pub fn add_fixed(&mut self, buffer: Buffer) -> PlaneId {
        self.add(buffer.texels().len(), Origin::Fixed(buffer))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// For each of `ids`, its words if they are the same in every frame, and otherwise none.
    pub fn fixed(&self, ids: &[PlaneId]) -> Vec<Texels<'_>> {
        ids.iter().map(|&id| if let Origin::Fixed(buffer) = &self[id].origin { buffer.texels() } else { &[] }).collect()
    }
}

impl std::ops::Index<PlaneId> for Planes {
    type Output = Plane;

    fn index(&self, id: PlaneId) -> &Plane {
        &self.0[id.0]
    }
}

impl std::ops::IndexMut<PlaneId> for Planes {
    fn index_mut(&mut self, id: PlaneId) -> &mut Plane {
        &mut self.0[id.0]
    }
}
