//! Every state that an effect can set, and what madfx does about it.

use std::sync::LazyLock;

use Meaning::{Honoured, Indexed, NoEffect, NotHonoured};
use rustc_hash::FxHashMap;

use super::Channels::{Alpha, Color};
use super::State::{self, *};
use super::words;
use crate::front::Stage::{self, Pixel, Vertex};
use crate::ir::Bank;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Meaning {
    Shader(Stage),
    Sampler,
    Texture,
    /// The texture to draw into, for one of the outputs.
    Target(u8),
    Compute,
    Honoured(State, Values),
    /// A state whose name gives its index.
    Indexed(State, u16, Values),
    /// Sets `MinFilter`, `MagFilter` and `MipFilter`.
    Filter,
    /// Any value but the given one could change a 2D picture, and gives a warning.
    NotHonoured(Values, u32),
    NoEffect,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Values {
    /// An integer, some of whose values have names.
    Named(&'static [(&'static str, u32)]),
    Float,
    Color,
}

impl Values {
    fn named(self) -> &'static [(&'static str, u32)] {
        if let Self::Named(names) = self { names } else { &[] }
    }

    /// Case and underscores make no difference.
    pub fn find(self, written: &str) -> Option<u32> {
        let written = written.replace('_', "");
        self.named().iter().find(|(name, _)| name.eq_ignore_ascii_case(&written)).map(|&(_, word)| word)
    }

    pub fn names<'a>(self) -> impl Iterator<Item = &'a str> {
        self.named().iter().map(|&(name, _)| name)
    }
}

pub(crate) const FILTERS: Values = Values::Named(words::Filter::NAMES);
pub(super) const BOOL: Values = Values::Named(&[("False", 0), ("True", 1)]);
const ADDRESSES: Values = Values::Named(words::Address::NAMES);
pub(super) const INTEGER: Values = Values::Named(&[]);
const COMPARISONS: Values = Values::Named(words::Comparison::NAMES);
const STENCIL_OPS: Values = Values::Named(words::StencilOp::NAMES);
const BLENDS: Values = Values::Named(words::Blend::NAMES);
const BLEND_OPS: Values = Values::Named(words::BlendOp::NAMES);
const OPS: Values = Values::Named(words::TextureOp::NAMES);
const ARGUMENTS: Values = Values::Named(words::Argument::NAMES);
const WRITE_MASK: Values = Values::Named(&[("Red", 1), ("Green", 2), ("Blue", 4), ("Alpha", 8), ("False", 0)]);
const WRAPS: Values =
    Values::Named(&[("U", 1), ("V", 2), ("W", 4), ("Coord0", 1), ("Coord1", 2), ("Coord2", 4), ("Coord3", 8)]);
const COORDINATES: Values = Values::Named(&[
    ("PassThru", 0),
    ("CameraSpaceNormal", 0x1_0000),
    ("CameraSpacePosition", 0x2_0000),
    ("CameraSpaceReflectionVector", 0x3_0000),
    ("SphereMap", 0x4_0000),
]);
const TRANSFORM_FLAGS: Values =
    Values::Named(&[("Disable", 0), ("Count1", 1), ("Count2", 2), ("Count3", 3), ("Count4", 4), ("Projected", 256)]);
const CLIP_PLANES: Values = Values::Named(&[
    ("False", 0),
    ("ClipPlane0", 1),
    ("ClipPlane1", 2),
    ("ClipPlane2", 4),
    ("ClipPlane3", 8),
    ("ClipPlane4", 16),
    ("ClipPlane5", 32),
]);

const fn constants(stage: Stage, bank: Bank) -> Meaning {
    Honoured(ShaderConstant(stage, bank), Values::Float)
}

/// The states' names, separated by spaces, with the meaning that they share.
#[rustfmt::skip]
const STATES: &[(&str, Meaning)] = &[
    ("PixelShader", Meaning::Shader(Pixel)),
    ("VertexShader", Meaning::Shader(Vertex)),
    ("GeometryShader", Meaning::Shader(Stage::Geometry)),
    ("PixelShaderConstant PixelShaderConstantF PixelShaderConstant1", constants(Pixel, Bank::Float)),
    ("PixelShaderConstant2 PixelShaderConstant3 PixelShaderConstant4", constants(Pixel, Bank::Float)),
    ("PixelShaderConstantI", constants(Pixel, Bank::Int)),
    ("PixelShaderConstantB", constants(Pixel, Bank::Bool)),
    ("VertexShaderConstant VertexShaderConstantF VertexShaderConstant1", constants(Vertex, Bank::Float)),
    ("VertexShaderConstant2 VertexShaderConstant3 VertexShaderConstant4", constants(Vertex, Bank::Float)),
    ("VertexShaderConstantI", constants(Vertex, Bank::Int)),
    ("VertexShaderConstantB", constants(Vertex, Bank::Bool)),

    ("Sampler", Meaning::Sampler),
    ("Texture", Meaning::Texture),
    ("AddressU", Honoured(AddressU, ADDRESSES)),
    ("AddressV", Honoured(AddressV, ADDRESSES)),
    ("AddressW", Honoured(AddressW, ADDRESSES)),
    ("BorderColor", Honoured(BorderColor, Values::Color)),
    ("MagFilter", Honoured(MagFilter, FILTERS)),
    ("MinFilter", Honoured(MinFilter, FILTERS)),
    ("MipFilter", Honoured(MipFilter, FILTERS)),
    ("Filter", Meaning::Filter),
    ("MipMapLodBias MipLodBias", Honoured(LodBias, Values::Float)),
    ("MaxMipLevel", Honoured(MaxMipLevel, INTEGER)),
    ("MinLod", Honoured(MinLod, Values::Float)),
    ("MaxLod", Honoured(MaxLod, Values::Float)),
    ("SRGBTexture", Honoured(SrgbTexture, BOOL)),

    ("AlphaBlendEnable", Honoured(AlphaBlendEnable, BOOL)),
    ("SeparateAlphaBlendEnable", Honoured(SeparateAlphaBlendEnable, BOOL)),
    ("SrcBlend", Honoured(SrcBlend(Color), BLENDS)),
    ("SrcBlendAlpha", Honoured(SrcBlend(Alpha), BLENDS)),
    ("DestBlend", Honoured(DestBlend(Color), BLENDS)),
    ("DestBlendAlpha", Honoured(DestBlend(Alpha), BLENDS)),
    ("BlendOp", Honoured(BlendOp(Color), BLEND_OPS)),
    ("BlendOpAlpha", Honoured(BlendOp(Alpha), BLEND_OPS)),
    ("BlendFactor", Honoured(BlendFactor, Values::Color)),
    ("AlphaTestEnable", Honoured(AlphaTestEnable, BOOL)),
    ("AlphaFunc", Honoured(AlphaFunc, COMPARISONS)),
    ("AlphaRef", Honoured(AlphaRef, INTEGER)),
    ("ColorWriteEnable", Honoured(ColorWriteEnable, WRITE_MASK)),
    ("ColorWriteEnable1", Indexed(ColorWriteEnable, 1, WRITE_MASK)),
    ("ColorWriteEnable2", Indexed(ColorWriteEnable, 2, WRITE_MASK)),
    ("ColorWriteEnable3", Indexed(ColorWriteEnable, 3, WRITE_MASK)),
    ("SRGBWriteEnable", Honoured(SrgbWriteEnable, BOOL)),
    ("CullMode", Honoured(CullMode, Values::Named(words::Cull::NAMES))),

    ("StencilEnable", Honoured(StencilEnable, BOOL)),
    ("StencilFunc", Honoured(StencilFunc, COMPARISONS)),
    ("StencilRef", Honoured(StencilRef, INTEGER)),
    ("StencilMask", Honoured(StencilMask, INTEGER)),
    ("StencilWriteMask", Honoured(StencilWriteMask, INTEGER)),
    ("StencilPass", Honoured(StencilPass, STENCIL_OPS)),
    ("StencilFail", Honoured(StencilFail, STENCIL_OPS)),

    ("ColorOp", Honoured(Op(Color), OPS)),
    ("AlphaOp", Honoured(Op(Alpha), OPS)),
    ("ColorArg0", Honoured(Arg(Color, 0), ARGUMENTS)),
    ("ColorArg1", Honoured(Arg(Color, 1), ARGUMENTS)),
    ("ColorArg2", Honoured(Arg(Color, 2), ARGUMENTS)),
    ("AlphaArg0", Honoured(Arg(Alpha, 0), ARGUMENTS)),
    ("AlphaArg1", Honoured(Arg(Alpha, 1), ARGUMENTS)),
    ("AlphaArg2", Honoured(Arg(Alpha, 2), ARGUMENTS)),
    ("ResultArg", Honoured(ResultArg, ARGUMENTS)),
    ("Constant", Honoured(StageConstant, Values::Color)),
    ("TextureFactor", Honoured(TextureFactor, Values::Color)),
    ("TexCoordIndex", Honoured(TexCoordIndex, COORDINATES)),
    ("BumpEnvMat00", Honoured(Bump(0), Values::Float)),
    ("BumpEnvMat01", Honoured(Bump(1), Values::Float)),
    ("BumpEnvMat10", Honoured(Bump(2), Values::Float)),
    ("BumpEnvMat11", Honoured(Bump(3), Values::Float)),
    ("BumpEnvLScale", Honoured(Bump(4), Values::Float)),
    ("BumpEnvLOffset", Honoured(Bump(5), Values::Float)),

    ("TwoSidedStencilMode FogEnable", NotHonoured(BOOL, 0)),
    ("Lighting SpecularEnable ScissorTestEnable", NotHonoured(BOOL, 0)),
    ("FillMode", NotHonoured(Values::Named(&[("Point", 1), ("Wireframe", 2), ("Solid", 3)]), 3)),
    ("ShadeMode", NotHonoured(Values::Named(&[("Flat", 1), ("Gouraud", 2), ("Phong", 3)]), 2)),
    ("ClipPlaneEnable", NotHonoured(CLIP_PLANES, 0)),
    ("TextureTransformFlags", NotHonoured(TRANSFORM_FLAGS, 0)),
    ("Wrap0 Wrap1 Wrap2 Wrap3 Wrap4 Wrap5 Wrap6 Wrap7", NotHonoured(WRAPS, 0)),
    ("Wrap8 Wrap9 Wrap10 Wrap11 Wrap12 Wrap13 Wrap14 Wrap15", NotHonoured(WRAPS, 0)),

    // There is no depth buffer, and there are no points or lines. An anisotropic filter is a linear one.
    ("MaxAnisotropy StencilZFail", NoEffect),
    ("ZEnable ZFunc ZWriteEnable ZBias DepthBias SlopeScaleDepthBias ComparisonFunc", NoEffect),
    ("DitherEnable LastPixel AntialiasedLineEnable ElementIndex DMapOffset PointSpriteEnable", NoEffect),
    ("PointScale_A PointScale_B PointScale_C PointScaleEnable PointSize PointSize_Min PointSize_Max", NoEffect),
    ("MultiSampleAntialias MultiSampleMask PatchSegments", NoEffect),
    // These matter only once a state above is switched on.
    ("CCW_StencilFail CCW_StencilZFail CCW_StencilPass CCW_StencilFunc", NoEffect),
    ("FogColor FogDensity FogEnd FogStart FogTableMode FogVertexMode RangeFogEnable TextureTransform", NoEffect),
    ("LightAmbient LightAttenuation0 LightAttenuation1 LightAttenuation2 LightDiffuse LightDirection", NoEffect),
    ("LightEnable LightFalloff LightPhi LightPosition LightRange LightSpecular LightTheta LightType", NoEffect),
    ("MaterialAmbient MaterialDiffuse MaterialEmissive MaterialPower MaterialSpecular", NoEffect),
    ("AmbientMaterialSource DiffuseMaterialSource EmissiveMaterialSource SpecularMaterialSource", NoEffect),
    ("Ambient ColorVertex LocalViewer NormalizeNormals", NoEffect),
    // With no vertex shader, the corners are already in screen space.
    ("ProjectionTransform ViewTransform WorldTransform Clipping", NoEffect),
    ("IndexedVertexBlendEnable TweenFactor VertexBlend FVF", NoEffect),
];

pub(crate) fn find(written: &str) -> Option<Meaning> {
    static BY_NAME: LazyLock<FxHashMap<String, Meaning>> = LazyLock::new(|| {
        let rows = STATES.iter().flat_map(|&(names, meaning)| names.split(' ').map(move |name| (name, meaning)));
        rows.map(|(name, meaning)| (name.to_ascii_lowercase(), meaning)).collect()
    });
    BY_NAME.get(&written.to_ascii_lowercase()).copied()
}

pub(crate) fn names<'a>() -> impl Iterator<Item = &'a str> {
    STATES.iter().flat_map(|(names, _)| names.split(' '))
}
