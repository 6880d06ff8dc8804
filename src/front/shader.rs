//! What a front end produces.

use std::fmt;

use super::Emission;
use crate::ir::{Op, Output, Program, Semantic};
use crate::source::{Fault, Span};

/// The semantics that a host puts in a Direct3D 11 pixel shader's input registers, whatever the shader calls them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct InputOrder(pub &'static [&'static str]);

impl InputOrder {
    pub fn semantics(self) -> impl Iterator<Item = Semantic> {
        self.0.iter().filter_map(|name| Semantic::parse(name))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Shader {
    pub profile: Profile,
    /// Where the shader starts in the source.
    pub span: Span,
    pub program: Program,
    /// One entry for each place that reads a texture.
    pub textures: Vec<TextureUse>,
    /// The inputs of a Direct3D 11 shader, in the order in which it declares them.
    pub signature: Vec<(Semantic, Span)>,
    /// Of a geometry shader.
    pub emission: Option<Emission>,
    pub watches: Vec<Watch>,
    /// Ways in which the picture may not be what the author meant.
    pub warnings: Vec<Fault>,
    /// Ways in which the shader is over its version's limits. madfx runs it anyway, but a game would not.
    pub excesses: Vec<Fault>,
}

impl Shader {
    /// The operations that the shader's results, as opposed to its watches, depend on.
    pub fn live_ops(&self) -> impl Iterator<Item = Op> {
        let results = self.program.outputs.iter().filter(|(output, _)| !matches!(output, Output::Numbered(_)));
        let live = self.program.needed_for(results.map(|&(_, value)| value));
        self.program.ops.iter().zip(live).filter_map(|(&op, is_live)| is_live.then_some(op))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Stage {
    Vertex,
    Geometry,
    Pixel,
    /// A function that fills a texture. Its `POSITION` is the texel's centre, and its `PSIZE` the texel's size.
    Fill,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    Assembly,
    Hlsl,
}

/// The language of an effect file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Grammar {
    #[default]
    Hlsl,
    /// HLSL with passes and textures of its own, and with none of Microsoft's profiles.
    ReshadeFx,
}

/// A shader's kind and version.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Profile {
    pub stage: Stage,
    pub language: Language,
    /// The shader model: 1 to 5.
    pub model: u8,
    /// Such as `ps_1_4` or `vs_2_x`.
    pub name: String,
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TextureUse {
    pub stage: u8,
    pub dimension: Dimension,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Dimension {
    /// One or two dimensions: an ordinary image.
    Flat,
    Cube,
    Volume,
}

/// A variable or register at one place in the source, for the pixel inspector.
#[derive(Clone, Debug)]
pub(crate) struct Watch {
    pub span: Span,
    pub name: String,
    pub kind: WordKind,
    /// The [`Output::Numbered`](crate::ir::Output) that says whether the pixel got here. The components follow it.
    pub first_output: u32,
    pub components: u32,
}

/// How to read a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WordKind {
    Float,
    Int,
    Uint,
    Bool,
    /// A shader model 4 register, which may hold any of those.
    Untyped,
}
