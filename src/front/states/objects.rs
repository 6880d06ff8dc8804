//! Direct3D 10's blend, depth-stencil and rasteriser state objects, in terms of Direct3D 9's states.

use super::Channels::{Alpha, Color};
use super::State::{self, *};
use super::table::Meaning::{self, Honoured, NoEffect, NotHonoured};
use super::table::Values::{self, Named};
use super::words::{self, Blend, Comparison, Cull};

/// One kind of state object.
#[derive(Debug)]
pub(crate) struct StateObject {
    /// The name of its type, and of the state that sets it.
    pub name: &'static str,
    /// Names, separated by spaces, with the meaning that they share.
    members: &'static [(&'static str, Meaning)],
    /// What an object sets unless it says otherwise.
    pub defaults: &'static [(State, u32)],
}

const BOOL: Values = Named(&[("False", 0), ("True", 1)]);
const INTEGER: Values = Named(&[]);
const BLENDS: Values = Named(Blend::NAMES);
const BLEND_OPS: Values = Named(words::BlendOp::NAMES);
const STENCIL_OPS: Values = Named(words::StencilOp::NAMES);

/// The member that makes the front of a triangle its other side.
pub(crate) const TURNS_FACES: &str = "FrontCounterClockwise";
/// `CullMode` in an object that has that.
pub(crate) const TURNED_CULLING: Meaning =
    Honoured(CullMode, Named(&[("None", Cull::None as u32), ("Front", Cull::Ccw as u32), ("Back", Cull::Cw as u32)]));

static OBJECTS: [StateObject; 3] = [
    StateObject {
        name: "BlendState",
        members: &[
            ("BlendEnable", Honoured(AlphaBlendEnable, BOOL)),
            ("SrcBlend", Honoured(SrcBlend(Color), BLENDS)),
            ("DestBlend", Honoured(DestBlend(Color), BLENDS)),
            ("BlendOp", Honoured(BlendOp(Color), BLEND_OPS)),
            ("SrcBlendAlpha", Honoured(SrcBlend(Alpha), BLENDS)),
            ("DestBlendAlpha", Honoured(DestBlend(Alpha), BLENDS)),
            ("BlendOpAlpha", Honoured(BlendOp(Alpha), BLEND_OPS)),
            ("RenderTargetWriteMask", Honoured(ColorWriteEnable, INTEGER)),
            ("AlphaToCoverageEnable", NotHonoured(BOOL, 0)),
        ],
        defaults: &[
            (AlphaBlendEnable, 0),
            (SeparateAlphaBlendEnable, 1),
            (SrcBlend(Color), Blend::One as u32),
            (SrcBlend(Alpha), Blend::One as u32),
            (DestBlend(Color), Blend::Zero as u32),
            (DestBlend(Alpha), Blend::Zero as u32),
            (BlendOp(Color), words::BlendOp::Add as u32),
            (BlendOp(Alpha), words::BlendOp::Add as u32),
            (ColorWriteEnable, 0b1111),
        ],
    },
    StateObject {
        name: "DepthStencilState",
        members: &[
            ("StencilEnable", Honoured(StencilEnable, BOOL)),
            ("StencilReadMask", Honoured(StencilMask, INTEGER)),
            ("StencilWriteMask", Honoured(StencilWriteMask, INTEGER)),
            ("FrontFaceStencilFunc", Honoured(StencilFunc, Named(Comparison::NAMES))),
            ("FrontFaceStencilPass", Honoured(StencilPass, STENCIL_OPS)),
            ("FrontFaceStencilFail", Honoured(StencilFail, STENCIL_OPS)),
            // There is no depth buffer, and the quad shows its front.
            ("DepthEnable DepthWriteMask DepthFunc FrontFaceStencilDepthFail", NoEffect),
            ("BackFaceStencilFunc BackFaceStencilPass BackFaceStencilFail BackFaceStencilDepthFail", NoEffect),
        ],
        defaults: &[
            (StencilEnable, 0),
            (StencilMask, 0xff),
            (StencilWriteMask, 0xff),
            (StencilFunc, Comparison::Always as u32),
            (StencilPass, words::StencilOp::Keep as u32),
            (StencilFail, words::StencilOp::Keep as u32),
        ],
    },
    StateObject {
        name: "RasterizerState",
        members: &[
            ("CullMode", Honoured(CullMode, Named(&[("None", 1), ("Front", 2), ("Back", 3)]))),
            ("FillMode", NotHonoured(Named(&[("Wireframe", 2), ("Solid", 3)]), 3)),
            ("ScissorEnable", NotHonoured(BOOL, 0)),
            ("DepthClipEnable", NotHonoured(BOOL, 1)),
            ("FrontCounterClockwise DepthBias DepthBiasClamp SlopeScaledDepthBias", NoEffect),
            ("MultisampleEnable AntialiasedLineEnable", NoEffect),
        ],
        defaults: &[(CullMode, Cull::Ccw as u32)],
    },
];

impl StateObject {
    pub fn named(name: &str) -> Option<&'static Self> {
        OBJECTS.iter().find(|object| object.name.eq_ignore_ascii_case(name))
    }

    pub fn member(&self, name: &str) -> Option<Meaning> {
        let is_named = |names: &str| names.split(' ').any(|own| own.eq_ignore_ascii_case(name));
        self.members.iter().find(|(names, _)| is_named(names)).map(|&(_, meaning)| meaning)
    }

    pub fn member_names<'a>(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.members.iter().flat_map(|(names, _)| names.split(' '))
    }
}
