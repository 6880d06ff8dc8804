//! The numbers that a compiled effect has for states, and the words for their values.
//!
//! The numbers are those that Microsoft's compiler gives when it is asked to set each state.

use std::sync::LazyLock;

use crate::front::effect::words;

/// In the order of their numbers.
const NAMES: &str =
    "ZEnable FillMode ShadeMode ZWriteEnable AlphaTestEnable LastPixel SrcBlend DestBlend CullMode ZFunc
    AlphaRef AlphaFunc DitherEnable AlphaBlendEnable FogEnable SpecularEnable FogColor FogTableMode FogStart FogEnd
    FogDensity RangeFogEnable StencilEnable StencilFail StencilZFail StencilPass StencilFunc StencilRef StencilMask
    StencilWriteMask TextureFactor Wrap0 Wrap1 Wrap2 Wrap3 Wrap4 Wrap5 Wrap6 Wrap7 Wrap8 Wrap9 Wrap10 Wrap11 Wrap12
    Wrap13 Wrap14 Wrap15 Clipping Lighting Ambient FogVertexMode ColorVertex LocalViewer NormalizeNormals
    DiffuseMaterialSource SpecularMaterialSource AmbientMaterialSource EmissiveMaterialSource VertexBlend
    ClipPlaneEnable PointSize PointSize_Min PointSize_Max PointSpriteEnable PointScaleEnable PointScale_A PointScale_B
    PointScale_C MultiSampleAntialias MultiSampleMask //PatchEdgeStyle //DebugMonitorToken IndexedVertexBlendEnable
    ColorWriteEnable TweenFactor BlendOp //PositionDegree //NormalDegree ScissorTestEnable SlopeScaleDepthBias
    AntialiasedLineEnable //MinTessellationLevel //MaxTessellationLevel //AdaptiveTess_X //AdaptiveTess_Y
    //AdaptiveTess_Z //AdaptiveTess_W //EnableAdaptiveTessellation TwoSidedStencilMode CCW_StencilFail CCW_StencilZFail
    CCW_StencilPass CCW_StencilFunc ColorWriteEnable1 ColorWriteEnable2 ColorWriteEnable3 BlendFactor SRGBWriteEnable
    DepthBias SeparateAlphaBlendEnable SrcBlendAlpha DestBlendAlpha BlendOpAlpha

    ColorOp[] ColorArg0[] ColorArg1[] ColorArg2[] AlphaOp[] AlphaArg0[] AlphaArg1[] AlphaArg2[] ResultArg[]
    BumpEnvMat00[] BumpEnvMat01[] BumpEnvMat10[] BumpEnvMat11[] TexCoordIndex[] BumpEnvLScale[] BumpEnvLOffset[]
    TextureTransformFlags[] Constant[] PatchSegments FVF ProjectionTransform ViewTransform WorldTransform[]
    TextureTransform[] MaterialDiffuse MaterialAmbient MaterialSpecular MaterialEmissive MaterialPower LightType[]
    LightDiffuse[] LightSpecular[] LightAmbient[] LightPosition[] LightDirection[] LightRange[] LightFalloff[]
    LightAttenuation0[] LightAttenuation1[] LightAttenuation2[] LightTheta[] LightPhi[] LightEnable[]

    VertexShader PixelShader VertexShaderConstantF[] VertexShaderConstantB[] VertexShaderConstantI[]
    VertexShaderConstant[] VertexShaderConstant1[] VertexShaderConstant2[] VertexShaderConstant3[]
    VertexShaderConstant4[] PixelShaderConstantF[] PixelShaderConstantB[] PixelShaderConstantI[] PixelShaderConstant[]
    PixelShaderConstant1[] PixelShaderConstant2[] PixelShaderConstant3[] PixelShaderConstant4[]

    Texture[] AddressU[] AddressV[] AddressW[] BorderColor[] MagFilter[] MinFilter[] MipFilter[] MipMapLodBias[]
    MaxMipLevel[] MaxAnisotropy[] SRGBTexture[] ElementIndex[] DMapOffset[] Sampler[]";

/// A state that takes an index ends in `[]`. One that only patches heed is printed as a comment, and starts with `//`.
pub(super) fn name(number: u32) -> Option<&'static str> {
    static BY_NUMBER: LazyLock<Vec<&str>> = LazyLock::new(|| NAMES.split_whitespace().collect());
    BY_NUMBER.get(number as usize).copied()
}

/// An integer as a value of the state `name`.
pub(super) fn word(name: &str, value: u32) -> String {
    /// These operations have an underscore that madfx's own names lack.
    const COMPOUND_OPS: std::ops::RangeInclusive<u32> = 18..=21;
    let names = match name.trim_end_matches("[]") {
        "AddressU" | "AddressV" | "AddressW" => words::Address::NAMES,
        "MagFilter" | "MinFilter" | "MipFilter" => words::Filter::NAMES,
        "SrcBlend" | "DestBlend" | "SrcBlendAlpha" | "DestBlendAlpha" => words::Blend::NAMES,
        "BlendOp" | "BlendOpAlpha" => words::BlendOp::NAMES,
        "AlphaFunc" | "StencilFunc" => words::Comparison::NAMES,
        "StencilPass" | "StencilFail" => words::StencilOp::NAMES,
        "CullMode" => words::Cull::NAMES,
        "ColorOp" | "AlphaOp" if !COMPOUND_OPS.contains(&value) => words::TextureOp::NAMES,
        name if name.contains("Arg") && value < words::Argument::Complement as u32 => words::Argument::NAMES,
        _ => &[],
    };
    match names.iter().find(|&&(_, own)| own == value) {
        Some((word, _)) => (*word).to_owned(),
        None if value > 0xff => format!("{value:#010x}"),
        None => value.to_string(),
    }
}
