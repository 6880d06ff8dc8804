//! One draw: vertices, shaders, and how their colours meet what the targets hold.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Sampler, SurfaceId, Texture};
use crate::front::effect::words::{Blend, BlendOp, Comparison, Cull, StencilOp};
use crate::front::{Emission, Shader};
use crate::ir::{Input, Step};
use crate::source::Span;

/// Its shaders read every surface as it was before the draw, a target too.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Draw {
    /// The pass's number for the pixel inspector, or `None` for a draw of the host's own.
    pub pass: Option<usize>,
    pub span: Span,
    pub geometry: Geometry,
    pub cull: Cull,
    pub pixel: Code,
    /// Against the level of the first colour's alpha.
    pub alpha_test: Option<(Comparison, u8)>,
    pub stencil: Option<Stencil>,
    /// They have one size.
    pub targets: Vec<Target>,
}

/// A shader with all that it reads from outside.
#[derive(Clone, Debug)]
pub(crate) struct Code {
    pub shader: Arc<Shader>,
    pub values: Values,
    /// By stage. A stage with none reads as black.
    pub textures: BTreeMap<u8, Texture>,
    pub samplers: BTreeMap<u8, Sampler>,
}

/// Where a shader's numbers are among [`Frame::words`](super::Frame::words).
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Values {
    /// The place of the first [`Input::Global`].
    pub globals: usize,
    /// Registers and bump states. One that is missing is 0.
    pub others: FxHashMap<Input, usize>,
}

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        // The shader that stands for texture stages is made anew for each frame. It has neither loops nor tables.
        let is_straight = |Shader { program, .. }: &Shader| {
            program.tables.is_empty() && program.body.iter().all(|step| matches!(step, Step::Compute(_)))
        };
        let (a, b) = (&self.shader, &other.shader);
        let is_same = Arc::ptr_eq(a, b)
            || is_straight(a)
                && is_straight(b)
                && (a.span, &a.program.ops, &a.program.outputs) == (b.span, &b.program.ops, &b.program.outputs);
        is_same && (&self.values, &self.textures, &self.samplers) == (&other.values, &other.textures, &other.samplers)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Geometry {
    /// The quad fills the targets exactly, whatever its positions are.
    Filling(Quad),
    Shaded {
        code: Code,
        vertices: Vertices,
        centres: PixelCentres,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Vertices {
    /// A strip of four from the top left, of which both triangles are clockwise.
    Quad(Quad),
    /// Vertices with nothing but their numbers.
    Numbered { count: usize, topology: Topology },
    /// The list that a geometry shader makes of the primitives of other vertices.
    Emitted(Box<Primitives>),
}

/// What a geometry shader is given.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Primitives {
    /// The vertex shader. Without one, the vertices come as they are.
    pub code: Option<Code>,
    pub vertices: Vertices,
    pub emission: Emission,
}

impl Draw {
    /// Its shaders, from the last to the first.
    pub fn codes(&self) -> impl Iterator<Item = &Code> {
        let earlier = match &self.geometry {
            Geometry::Filling(_) => [None, None],
            Geometry::Shaded { code, vertices: Vertices::Emitted(given), .. } => [Some(code), given.code.as_ref()],
            Geometry::Shaded { code, .. } => [Some(code), None],
        };
        [&self.pixel].into_iter().chain(earlier.into_iter().flatten())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Topology {
    Points,
    Lines,
    LineStrip,
    Triangles,
    TriangleStrip,
}

/// Where a pixel's centre is when the target's top left corner is at (0, 0).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PixelCentres {
    /// At whole coordinates, as in Direct3D 9.
    Whole,
    /// Half a pixel further, as from Direct3D 10 on.
    Half,
}

/// The left, top, right and bottom.
pub(crate) type Rectangle = [f32; 4];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Quad {
    pub positions: Rectangle,
    /// For each set of texture coordinates. The last stands for all later ones.
    pub coordinates: Vec<Rectangle>,
    pub diffuse: [f32; 4],
}

impl Quad {
    /// Fills clip space.
    pub const CLIP_SPACE: Rectangle = [-1.0, 1.0, 1.0, -1.0];

    /// A white quad with coordinates from 0 to 1.
    pub fn at(positions: Rectangle) -> Self {
        Self { positions, coordinates: vec![[0.0, 0.0, 1.0, 1.0]], diffuse: [1.0; 4] }
    }

    /// One in clip space that is moved by half a pixel, so that texels meet Direct3D 9's pixels.
    pub fn aligned([width, height]: [usize; 2]) -> Self {
        let [across, down] = [1.0 / width as f32, 1.0 / height as f32];
        Self::at([-1.0 - across, 1.0 + down, 1.0 - across, -1.0 + down])
    }

    /// One whose positions are in pixels.
    pub fn in_pixels([width, height]: [usize; 2]) -> Self {
        Self::at([0.0, 0.0, width as f32, height as f32])
    }

    pub fn coordinates_of(&self, set: u8) -> Rectangle {
        self.coordinates[usize::from(set).min(self.coordinates.len() - 1)]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Target {
    /// Which of the pixel shader's colours it gets.
    pub slot: u8,
    pub surface: SurfaceId,
    pub blending: Blending,
    /// Whether each channel is written.
    pub mask: [bool; 4],
    /// Whether 8-bit colour is stored as sRGB, and blended in linear light.
    pub is_srgb: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Blending {
    Replace,
    /// Of two colours in straight alpha.
    Over,
    Equations {
        color: Equation,
        alpha: Equation,
        constant: [f32; 4],
    },
}

impl Blending {
    /// Whether it is the equation that lays a colour in straight alpha over an opaque one.
    pub fn is_usual(self) -> bool {
        let Self::Equations { color: Equation { source, destination, op: BlendOp::Add }, .. } = self else {
            return false;
        };
        matches!((source, destination), (Blend::SrcAlpha, Blend::InvSrcAlpha) | (Blend::BothSrcAlpha, _))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Equation {
    pub source: Blend,
    pub destination: Blend,
    pub op: BlendOp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stencil {
    /// Of [`Format::STENCIL`](super::Format::STENCIL).
    pub surface: SurfaceId,
    /// Of the reference with what is stored.
    pub test: Comparison,
    pub reference: u8,
    pub read_mask: u8,
    pub write_mask: u8,
    pub on_pass: StencilOp,
    pub on_fail: StencilOp,
}
