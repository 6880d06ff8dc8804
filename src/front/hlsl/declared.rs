//! Types as the language tells them apart, which is more finely than their values are stored.

use super::{Object, Scalar, Shape, Type};
use crate::front::Dimension;

#[derive(Clone, Debug)]
pub(crate) struct Declared {
    pub ty: Type,
    pub traits: Traits,
}

/// What a type's name says beyond its [`Type`]. For an array, they are its element's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Traits {
    pub precision: Precision,
    /// From `row_major` or `column_major`.
    pub packs_rows: Option<bool>,
    /// What a sampler or texture is for. A plain `sampler` or `texture` does not say.
    pub layout: Option<Layout>,
    /// What a read of a texture gives, where that is not `float4`.
    pub texel: Option<(Scalar, u8)>,
}

/// It chooses among overloads. Every float is computed in 32 bits, as on today's cards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precision {
    /// A number with no suffix, which takes the precision of what it meets.
    Literal,
    Half,
    #[default]
    Single,
    Double,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Line,
    Flat,
    Volume,
    Cube,
}

impl Layout {
    pub fn dimension(self) -> Dimension {
        match self {
            Self::Line | Self::Flat => Dimension::Flat,
            Self::Volume => Dimension::Volume,
            Self::Cube => Dimension::Cube,
        }
    }

    /// How many numbers say where to read.
    pub fn coordinates(self) -> usize {
        match self {
            Self::Line => 1,
            Self::Flat => 2,
            Self::Volume | Self::Cube => 3,
        }
    }

    /// How many numbers give the size.
    pub fn sides(self) -> usize {
        if self == Self::Cube { 2 } else { self.coordinates() }
    }
}

const SCALARS: [(&str, Scalar, Precision); 12] = [
    ("float", Scalar::Float, Precision::Single),
    ("half", Scalar::Float, Precision::Half),
    ("double", Scalar::Float, Precision::Double),
    ("min16float", Scalar::Float, Precision::Half),
    ("min10float", Scalar::Float, Precision::Half),
    ("int", Scalar::Int, Precision::Single),
    ("min16int", Scalar::Int, Precision::Half),
    ("min12int", Scalar::Int, Precision::Half),
    ("uint", Scalar::Uint, Precision::Single),
    ("dword", Scalar::Uint, Precision::Single),
    ("min16uint", Scalar::Uint, Precision::Half),
    ("bool", Scalar::Bool, Precision::Single),
];

/// The compiler of 2004 takes these in any case.
const OBJECTS: [(&str, Object, Option<Layout>); 15] = [
    ("sampler", Object::Sampler, None),
    ("SamplerState", Object::Sampler, None),
    ("sampler1D", Object::Sampler, Some(Layout::Line)),
    ("sampler2D", Object::Sampler, Some(Layout::Flat)),
    ("sampler3D", Object::Sampler, Some(Layout::Volume)),
    ("samplerCUBE", Object::Sampler, Some(Layout::Cube)),
    ("texture", Object::Texture(Dimension::Flat), None),
    ("Texture1D", Object::Texture(Dimension::Flat), Some(Layout::Line)),
    ("Texture2D", Object::Texture(Dimension::Flat), Some(Layout::Flat)),
    ("Texture3D", Object::Texture(Dimension::Volume), Some(Layout::Volume)),
    ("TextureCube", Object::Texture(Dimension::Cube), Some(Layout::Cube)),
    ("string", Object::String, None),
    ("PixelShader", Object::Shader, None),
    ("VertexShader", Object::Shader, None),
    ("GeometryShader", Object::Shader, None),
];

#[rustfmt::skip]
const OPAQUE: [&str; 25] = [
    "stateblock", "BlendState", "DepthStencilState", "RasterizerState", "DepthStencilView", "RenderTargetView",
    "SamplerComparisonState", "Texture1DArray", "Texture2DArray", "Texture2DMS", "Texture2DMSArray",
    "TextureCubeArray", "Buffer", "ByteAddressBuffer", "StructuredBuffer", "AppendStructuredBuffer",
    "ConsumeStructuredBuffer", "RWBuffer", "RWByteAddressBuffer", "RWStructuredBuffer", "RWTexture1D",
    "RWTexture1DArray", "RWTexture2D", "RWTexture2DArray", "RWTexture3D",
];

impl From<Type> for Declared {
    fn from(ty: Type) -> Self {
        Self { ty, traits: Traits::default() }
    }
}

impl Declared {
    pub fn numeric(scalar: Scalar, shape: Shape, precision: Precision) -> Self {
        Self { ty: Type::Numeric(scalar, shape), traits: Traits { precision, ..Traits::default() } }
    }

    /// Another type with the same traits, such as that of an element.
    pub fn with(&self, ty: Type) -> Self {
        Self { ty, traits: self.traits }
    }

    /// Whether two functions that differ only in these are the same function.
    pub fn is_same(&self, other: &Self) -> bool {
        let significant = |traits: Traits| Traits { packs_rows: None, ..traits };
        self.ty == other.ty && significant(self.traits) == significant(other.traits)
    }

    pub fn built_in(name: &str) -> Option<Self> {
        for (prefix, scalar, precision) in SCALARS {
            let shape = match name.strip_prefix(prefix).map(str::as_bytes) {
                Some([]) => Shape::Single,
                Some([length @ b'1'..=b'4']) => Shape::Vector(length - b'0'),
                Some([rows @ b'1'..=b'4', b'x', columns @ b'1'..=b'4']) => Shape::Matrix(rows - b'0', columns - b'0'),
                _ => continue,
            };
            return Some(Self::numeric(scalar, shape, precision));
        }
        if let Some(&(_, object, layout)) = OBJECTS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name)) {
            return Some(Self { ty: Type::Object(object), traits: Traits { layout, ..Traits::default() } });
        }
        Some(Self::from(match name {
            "void" => Type::Void,
            "FLOAT" => Type::FLOAT,
            "DWORD" => Type::UINT,
            "vector" | "VECTOR" => Type::vector(Scalar::Float, 4),
            "matrix" | "MATRIX" => Type::Numeric(Scalar::Float, Shape::Matrix(4, 4)),
            _ => Type::Object(Object::Opaque(OPAQUE.into_iter().find(|known| *known == name)?)),
        }))
    }
}
