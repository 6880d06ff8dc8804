//! What a program reads from its host, and what it hands back.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Axis {
    X,
    Y,
}

/// A word that comes from outside. Binding replaces all but the last two kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Input {
    /// One of the numbers in the effect's global variables.
    Global(u32),
    /// A component of a constant register.
    Register(Bank, u16, u8),
    /// A component of a vertex attribute, or of a value interpolated between vertices.
    Varying(Semantic, u8),
    /// The same at one corner of the primitive that a geometry shader is given.
    Corner(u8, Semantic, u8),
    /// A texture stage's bump state: `BumpEnvMat00`, `01`, `10`, `11`, `BumpEnvLScale` or `BumpEnvLOffset`.
    Bump(u8, u8),
    /// An extent of a stage's texture as a float; 0 if there is none.
    TextureSize(u8, Extent),
    /// A vertex's number in its draw, as a true integer.
    VertexId,
    /// 1.0 on a triangle that faces the viewer, else -1.0.
    Face,
    /// A numbered 0 that the HLSL front end traces through a shader, and replaces before it hands the shader over.
    Placeholder(u32),
    /// The pixel's column or row, as a whole float.
    Pixel(Axis),
    /// A value that was computed beforehand for each column (`X`) or each row (`Y`).
    Tabulated(Axis, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Extent {
    Width,
    Height,
    /// The slices of a volume; 1 for any other texture.
    Depth,
    /// The number of mip levels.
    Levels,
}

impl Extent {
    pub const SIDES: [Self; 3] = [Self::Width, Self::Height, Self::Depth];
}

/// A file of constant registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Bank {
    /// `c#`: floats.
    Float,
    /// `i#`: whole numbers, as floats.
    Int,
    /// `b#`: conditions, in component 0.
    Bool,
    /// `cb#[]`: raw words.
    Buffer(u8),
}

/// A semantic such as `TEXCOORD1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Semantic(pub Usage, pub u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Usage {
    Position,
    Color,
    TexCoord,
    Normal,
    Tangent,
    Binormal,
    BlendWeight,
    BlendIndices,
    PointSize,
    Fog,
    Depth,
    TessFactor,
    Sample,
    /// A name that means nothing to Direct3D, by its hash. It only links one shader's output to the next one's input.
    Label([u8; 4]),
}

impl Semantic {
    pub const POSITION: Self = Self(Usage::Position, 0);

    /// Reads a semantic between two shaders of Direct3D 10 or later. It may have any name, and `POSITION` is only a label.
    pub fn between_stages(text: &str) -> Self {
        let text = text.to_ascii_lowercase();
        let name = text.trim_end_matches(|c: char| c.is_ascii_digit());
        let known = Self::parse(&text).filter(|_| matches!(name, "sv_position" | "color" | "texcoord"));
        known.unwrap_or_else(|| {
            let label = format!("{name} {}", text[name.len()..].trim_start_matches('0'));
            Self(Usage::Label(crc32fast::hash(label.as_bytes()).to_le_bytes()), 0)
        })
    }

    /// Reads a Direct3D 9 semantic, in any case.
    pub fn parse(text: &str) -> Option<Self> {
        let name = text.trim_end_matches(|c: char| c.is_ascii_digit());
        let index = if name.len() == text.len() { 0 } else { text[name.len()..].parse().ok()? };
        let usage = match name.to_ascii_lowercase().as_str() {
            "position" | "positiont" | "sv_position" => Usage::Position,
            "color" | "sv_target" => Usage::Color,
            "diffuse" => return Some(Self(Usage::Color, 0)),
            "specular" => return Some(Self(Usage::Color, 1)),
            "texcoord" | "texture" | "tex" => Usage::TexCoord,
            "normal" => Usage::Normal,
            "tangent" => Usage::Tangent,
            "binormal" => Usage::Binormal,
            "blendweight" => Usage::BlendWeight,
            "blendindices" => Usage::BlendIndices,
            "psize" => Usage::PointSize,
            "fog" => Usage::Fog,
            "depth" | "sv_depth" => Usage::Depth,
            "tessfactor" => Usage::TessFactor,
            "sample" => Usage::Sample,
            _ => return None,
        };
        Some(Self(usage, index))
    }
}

/// What a result of a program is for. One that a program lacks is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Output {
    /// A component of a shader's output. A pixel shader's colour is `COLOR0`.
    Varying(Semantic, u8),
    /// The condition under which the pixel is discarded.
    Discard,
    /// A result whose meaning the program's maker keeps.
    Numbered(u32),
}

/// How one channel of a texture is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sample {
    pub texture: u8,
    /// The stage whose sampler states apply. In Direct3D 9 it is always `texture`.
    pub sampler: u8,
    pub mode: SampleMode,
    /// Whole texels added to the position.
    pub offset: [i8; 2],
    pub channel: u8,
}

/// What the operands of [`Op::Sample`](super::Op::Sample) mean. The fourth is about the mip level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SampleMode {
    /// Filtered and addressed as the sampler says, at the level that the derivatives give plus the fourth operand.
    Filtered,
    /// The same at the level that the fourth operand gives.
    AtLevel,
    /// The top left of the four texels of level 0 that a linear filter would blend, addressed as the sampler says.
    Corner,
    /// All operands are integers, and the coordinates count texels. Outside the texture the result is 0.
    Load,
}

impl Sample {
    /// A plain read of a stage through its own sampler.
    pub fn stage(stage: u8) -> Self {
        Self { texture: stage, sampler: stage, mode: SampleMode::Filtered, offset: [0; 2], channel: 0 }
    }
}
