//! XNA's state objects, as the states of a Direct3D 9 effect. Each list of words is in the order of XNA's numbers.

use nom::number::complete::{le_f32, le_u32, u8 as byte};

use super::State;
use crate::front::compiled::text::float;
use crate::source::{Cursor, Fallible};

const ADDRESSES: &str = "Wrap Clamp Mirror Border";
const BLENDS: &str = "One Zero SrcColor InvSrcColor SrcAlpha InvSrcAlpha DestColor InvDestColor DestAlpha InvDestAlpha \
    BlendFactor InvBlendFactor SrcAlphaSat";
const BLEND_OPS: &str = "Add Subtract RevSubtract Min Max";
const COMPARISONS: &str = "Always Never Less LessEqual Equal GreaterEqual Greater NotEqual";
const STENCIL_OPS: &str = "Keep Zero Replace Incr Decr IncrSat DecrSat Invert";
const SWITCH: &str = "False True";

fn named(file: &mut Cursor<'_>, state: &'static str, words: &str) -> Fallible<State> {
    let word = |number: u8| words.split(' ').nth(number.into());
    Ok((state, file.valid(&format!("value of `{state}`"), Cursor::byte, word)?.to_owned()))
}

fn color(file: &mut Cursor<'_>, state: &'static str) -> Fallible<State> {
    let (red, green, blue, alpha) = file.read((byte, byte, byte, byte))?;
    Ok((state, format!("{:#010x}", u32::from_be_bytes([alpha, red, green, blue]))))
}

fn integer(file: &mut Cursor<'_>, state: &'static str) -> Fallible<State> {
    Ok((state, format!("{:#x}", file.word()?)))
}

pub(super) fn sampler(file: &mut Cursor<'_>, has_border: bool) -> Fallible<Vec<State>> {
    /// Whether each is linear when it minifies, when it magnifies, and between levels.
    const FILTERS: [u8; 9] = [0b111, 0b000, 0b111, 0b110, 0b001, 0b101, 0b100, 0b011, 0b010];
    let addresses = ["AddressU", "AddressV", "AddressW"].into_iter().map(|state| named(file, state, ADDRESSES));
    let mut states = addresses.collect::<Fallible<Vec<_>>>()?;
    states.extend(has_border.then(|| color(file, "BorderColor")).transpose()?);
    let filter = file.valid("filter", Cursor::byte, |number| FILTERS.get(usize::from(number)))?;
    for (state, bit) in [("MinFilter", 0b100), ("MagFilter", 0b010), ("MipFilter", 0b001)] {
        states.push((state, if filter & bit == 0 { "Point" } else { "Linear" }.to_owned()));
    }
    let (_anisotropy, level, bias) = file.read((le_u32, le_u32, le_f32))?;
    states.extend([("MaxMipLevel", level.to_string()), ("MipMapLodBias", float(bias))]);
    Ok(states)
}

pub(super) fn pass(file: &mut Cursor<'_>) -> Fallible<Vec<State>> {
    let mut states = Vec::new();
    for object in [blending, stencil, rasterizer] {
        if file.byte()? != 0 {
            states.extend(object(file)?);
        }
    }
    Ok(states)
}

fn blending(file: &mut Cursor<'_>) -> Fallible<Vec<State>> {
    let mut states = vec![
        ("AlphaBlendEnable", "True".to_owned()),
        ("SeparateAlphaBlendEnable", "True".to_owned()),
        named(file, "BlendOpAlpha", BLEND_OPS)?,
        named(file, "DestBlendAlpha", BLENDS)?,
        named(file, "SrcBlendAlpha", BLENDS)?,
        color(file, "BlendFactor")?,
        named(file, "BlendOp", BLEND_OPS)?,
        named(file, "DestBlend", BLENDS)?,
        named(file, "SrcBlend", BLENDS)?,
    ];
    for state in ["ColorWriteEnable", "ColorWriteEnable1", "ColorWriteEnable2", "ColorWriteEnable3"] {
        states.push((state, file.byte()?.to_string()));
    }
    states.push(integer(file, "MultiSampleMask")?);
    Ok(states)
}

fn stencil(file: &mut Cursor<'_>) -> Fallible<Vec<State>> {
    Ok(vec![
        named(file, "CCW_StencilZFail", STENCIL_OPS)?,
        named(file, "CCW_StencilFail", STENCIL_OPS)?,
        named(file, "CCW_StencilFunc", COMPARISONS)?,
        named(file, "CCW_StencilPass", STENCIL_OPS)?,
        named(file, "ZEnable", SWITCH)?,
        named(file, "ZFunc", COMPARISONS)?,
        named(file, "ZWriteEnable", SWITCH)?,
        integer(file, "StencilRef")?,
        named(file, "StencilZFail", STENCIL_OPS)?,
        named(file, "StencilEnable", SWITCH)?,
        named(file, "StencilFail", STENCIL_OPS)?,
        named(file, "StencilFunc", COMPARISONS)?,
        integer(file, "StencilMask")?,
        named(file, "StencilPass", STENCIL_OPS)?,
        integer(file, "StencilWriteMask")?,
        named(file, "TwoSidedStencilMode", SWITCH)?,
    ])
}

fn rasterizer(file: &mut Cursor<'_>) -> Fallible<Vec<State>> {
    Ok(vec![
        named(file, "CullMode", "None CW CCW")?,
        ("DepthBias", float(file.read(le_f32)?)),
        named(file, "FillMode", "Solid Wireframe")?,
        named(file, "MultiSampleAntialias", SWITCH)?,
        named(file, "ScissorTestEnable", SWITCH)?,
        ("SlopeScaleDepthBias", float(file.read(le_f32)?)),
    ])
}
