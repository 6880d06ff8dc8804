//! One frame of an effect as plain data: surfaces, and the clears and draws between them.
//!
//! A host makes a frame, and `render` runs it. Nothing here knows an engine or computes a pixel.

mod draw;
mod format;
mod print;
mod surface;
mod texture;
mod view;

pub(crate) use draw::{
    Blending, Code, Draw, Equation, Geometry, PixelCentres, Primitives, Quad, Rectangle, Stencil, Target, Topology,
    Values, Vertices,
};
pub(crate) use format::{Encoding, Format};
pub(crate) use surface::{Content, Surface, SurfaceId};
pub(crate) use texture::{MipFilter, Premultiply, Sampler, Texture, Window};
pub use view::{View, Watch};

use crate::picture::{Image, check_size};
use crate::source::{Fallible, Fault, limits};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Frame {
    /// The first is the source.
    pub surfaces: Vec<Surface>,
    pub steps: Vec<Step>,
    /// The surface that holds the picture at the end.
    pub output: SurfaceId,
    pub alpha: Alpha,
    /// Every number that a shader reads from outside. Frames that differ only here can share their compiled code.
    pub words: Vec<u32>,
    /// What a surface of [`Content::Depth`] holds. Like the words, it is no part of the compiled code.
    pub depth: Option<Image>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Step {
    Clear(SurfaceId, [f32; 4]),
    /// Between surfaces of one size and format.
    Copy {
        from: SurfaceId,
        to: SurfaceId,
    },
    Draw(Box<Draw>),
    /// Makes each smaller level anew, as a linear blit of the one above.
    Mipmaps(SurfaceId),
}

/// What the output's alpha means. The picture always has straight alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Alpha {
    Straight,
    Premultiplied,
    /// Nothing: the picture takes the source's.
    Input,
    /// Nothing: the picture is opaque.
    Opaque,
}

impl Frame {
    /// A frame that gives the source back.
    pub fn new(size: [usize; 2]) -> Self {
        let source = Surface { content: Content::Source, ..Surface::blank("source", size, Format::RGBA8) };
        Self {
            surfaces: vec![source],
            steps: Vec::new(),
            output: SurfaceId::SOURCE,
            alpha: Alpha::Straight,
            words: Vec::new(),
            depth: None,
        }
    }

    pub fn surface(&self, id: SurfaceId) -> &Surface {
        &self.surfaces[id.0]
    }

    pub fn size_of(&self, id: SurfaceId) -> [usize; 2] {
        let [width, height, _] = self.surface(id).size;
        [width, height]
    }

    pub fn add(&mut self, surface: Surface) -> Fallible<SurfaceId> {
        let [width, height, depth] = surface.size.map(|side| u32::try_from(side).unwrap_or(u32::MAX));
        check_size(width, height.max(depth))
            .map_err(|error| Fault::new(None, format!("cannot make `{}`: {}", surface.name, error.message())))?;
        if limits::SURFACES.is_passed_by(self.surfaces.len() + 1) {
            return Err(Fault::past_limit(None, &format!("`{}`", surface.name), limits::SURFACES));
        }
        self.surfaces.push(surface);
        Ok(SurfaceId(self.surfaces.len() - 1))
    }

    pub fn push(&mut self, step: Step) -> Fallible<()> {
        if let Step::Draw(draw) = &step {
            self.check(draw)?;
        }
        if limits::DRAWS.is_passed_by(self.steps.len() + 1) {
            let span = if let Step::Draw(draw) = &step { Some(draw.span) } else { None };
            return Err(Fault::past_limit(span, "one frame of this effect", limits::DRAWS));
        }
        self.steps.push(step);
        Ok(())
    }

    fn check(&self, draw: &Draw) -> Fallible<()> {
        let surfaces = draw.targets.iter().map(|target| target.surface);
        let mut surfaces = surfaces.chain(draw.stencil.map(|stencil| stencil.surface));
        let first = surfaces.next().ok_or_else(|| Fault::new(draw.span, "this pass has nothing to draw into"))?;
        if let Some(other) = surfaces.find(|&other| self.size_of(other) != self.size_of(first)) {
            let [first, other] = [first, other].map(|id| self.surface(id));
            return Err(Fault::new(draw.span, "the targets of this pass differ in size")
                .help(format!("it draws into {first} and {other}")));
        }
        if let Geometry::Shaded { vertices: Vertices::Numbered { count, .. }, .. } = draw.geometry
            && limits::VERTICES.is_passed_by(count)
        {
            return Err(Fault::past_limit(draw.span, "this pass", limits::VERTICES));
        }
        if limits::PROGRAM_SIZE.is_passed_by(self.words.len()) {
            return Err(Fault::past_limit(draw.span, "with the values of every draw, this", limits::PROGRAM_SIZE));
        }
        Ok(())
    }

    /// Adds words, and returns the place of the first.
    pub fn store(&mut self, words: &[u32]) -> usize {
        self.words.extend_from_slice(words);
        self.words.len() - words.len()
    }

    /// Which words differ from `other`'s, if nothing else does.
    pub fn changed_words(&self, other: &Self) -> Option<Vec<bool>> {
        let Self { surfaces, steps, output, alpha, words, depth: _ } = other;
        let is_alike = (&self.surfaces, &self.steps, self.output, self.alpha, self.words.len())
            == (surfaces, steps, *output, *alpha, words.len());
        is_alike.then(|| self.words.iter().zip(words).map(|(own, other)| own != other).collect())
    }
}
