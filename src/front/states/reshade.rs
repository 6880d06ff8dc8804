//! The states of ReShade FX, as Direct3D's.

use super::State::*;
use super::table::Meaning::{self, Honoured, Indexed, NoEffect};
use super::table::{self, BOOL, FILTERS, INTEGER, Values};
use super::words;
use crate::front::Stage;

const ADDRESSES: Values = Values::Named(&[("Wrap", 1), ("Repeat", 1), ("Mirror", 2), ("Clamp", 3), ("Border", 4)]);
const STENCIL_OPS: Values = Values::Named(words::StencilOp::NAMES);
#[rustfmt::skip]
const COMPARISONS: Values = Values::Named(&[
    ("Never", 1), ("Less", 2), ("Equal", 3), ("LessEqual", 4), ("LEqual", 4), ("Greater", 5), ("NotEqual", 6),
    ("NEqual", 6), ("GreaterEqual", 7), ("GEqual", 7), ("Always", 8),
]);
#[rustfmt::skip]
const TOPOLOGIES: Values = Values::Named(&[
    ("PointList", 1), ("Points", 1), ("LineList", 2), ("Lines", 2), ("LineStrip", 3), ("TriangleList", 4),
    ("Triangles", 4), ("TriangleStrip", 5),
]);

/// These are as in Direct3D, but may end in the number of a target.
const BLENDING: [&str; 6] = ["SrcBlend", "SrcBlendAlpha", "DestBlend", "DestBlendAlpha", "BlendOp", "BlendOpAlpha"];

/// The others that may end in one.
const OF_TARGETS: &[(&str, Meaning)] = &[
    ("BlendEnable", Honoured(AlphaBlendEnable, BOOL)),
    ("RenderTargetWriteMask", Honoured(ColorWriteEnable, INTEGER)),
    ("ColorWriteEnable", Honoured(ColorWriteEnable, INTEGER)),
    ("ColorWriteMask", Honoured(ColorWriteEnable, INTEGER)),
    ("RenderTarget", Meaning::Target(0)),
];

const OTHERS: &[(&str, Meaning)] = &[
    ("VertexShader", Meaning::Shader(Stage::Vertex)),
    ("PixelShader", Meaning::Shader(Stage::Pixel)),
    ("ComputeShader", Meaning::Compute),
    ("DispatchSizeX", NoEffect),
    ("DispatchSizeY", NoEffect),
    ("DispatchSizeZ", NoEffect),
    ("VertexCount", Honoured(VertexCount, INTEGER)),
    ("PrimitiveTopology", Honoured(Topology, TOPOLOGIES)),
    ("PrimitiveType", Honoured(Topology, TOPOLOGIES)),
    ("ClearRenderTargets", Honoured(ClearTargets, BOOL)),
    ("GenerateMipMaps", Honoured(GenerateMipMaps, BOOL)),
    ("SRGBWriteEnable", Honoured(SrgbWriteEnable, BOOL)),
    ("StencilEnable", Honoured(StencilEnable, BOOL)),
    ("StencilReadMask", Honoured(StencilMask, INTEGER)),
    ("StencilMask", Honoured(StencilMask, INTEGER)),
    ("StencilWriteMask", Honoured(StencilWriteMask, INTEGER)),
    ("StencilFunc", Honoured(StencilFunc, COMPARISONS)),
    ("StencilRef", Honoured(StencilRef, INTEGER)),
    ("StencilPassOp", Honoured(StencilPass, STENCIL_OPS)),
    ("StencilPass", Honoured(StencilPass, STENCIL_OPS)),
    ("StencilFailOp", Honoured(StencilFail, STENCIL_OPS)),
    ("StencilFail", Honoured(StencilFail, STENCIL_OPS)),
    ("StencilDepthFailOp", NoEffect),
    ("StencilZFail", NoEffect),
    ("Texture", Meaning::Texture),
    ("AddressU", Honoured(AddressU, ADDRESSES)),
    ("AddressV", Honoured(AddressV, ADDRESSES)),
    ("AddressW", Honoured(AddressW, ADDRESSES)),
    ("MagFilter", Honoured(MagFilter, FILTERS)),
    ("MinFilter", Honoured(MinFilter, FILTERS)),
    ("MipFilter", Honoured(MipFilter, FILTERS)),
    ("MinLOD", Honoured(MinLod, Values::Float)),
    ("MaxMipLevel", Honoured(MinLod, Values::Float)),
    ("MaxLOD", Honoured(MaxLod, Values::Float)),
    ("MipLODBias", Honoured(LodBias, Values::Float)),
    ("MipMapLodBias", Honoured(LodBias, Values::Float)),
    ("SRGBTexture", Honoured(SrgbTexture, BOOL)),
];

/// A state with no number has the index 0 and stands for all targets. One for the target n has the index n + 1.
pub(crate) fn find(written: &str) -> Option<Meaning> {
    let among = |states: &[(&str, Meaning)], name: &str| {
        states.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, meaning)| meaning)
    };
    let of_target = |name: &str| {
        let blending = BLENDING.into_iter().find(|known| known.eq_ignore_ascii_case(name));
        blending.map_or_else(|| among(OF_TARGETS, name), table::find)
    };
    let Some(stem) = written.strip_suffix(|last| matches!(last, '0'..='7')) else {
        return of_target(written).or_else(|| among(OTHERS, written));
    };
    let slot = written.as_bytes()[stem.len()] - b'0';
    Some(match of_target(stem)? {
        Honoured(state, values) => Indexed(state, u16::from(slot) + 1, values),
        _ => Meaning::Target(slot),
    })
}

pub(crate) fn names<'a>() -> impl Iterator<Item = &'a str> {
    OF_TARGETS.iter().chain(OTHERS).map(|&(name, _)| name).chain(BLENDING)
}
