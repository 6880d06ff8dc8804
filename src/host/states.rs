//! Reads Direct3D's states as the parts of a draw. A state that nothing has set is as a new device has it.

use std::array::from_fn;

use crate::frame::{Blending, Equation, MipFilter, Sampler, Stencil, SurfaceId, Target};
use crate::front::effect::words::{Address, Blend, BlendOp, Comparison, Cull, Filter, StencilOp};
use crate::front::effect::{Channels, State, States};
use crate::front::{Stage, sm4};
use crate::ir::{Bank, pack};

/// The state and index by which a pass sets a shader's register.
pub(super) fn constant(stage: Stage, bank: Bank, index: u16) -> (State, u16) {
    let flat = if let Bank::Buffer(buffer) = bank { sm4::constant_index(buffer, index) } else { None };
    let (bank, index) = flat.map_or((bank, index), |flat| (Bank::Float, flat));
    (State::ShaderConstant(stage, bank), index)
}

fn is_on(states: &States, state: State) -> bool {
    states.get(state).is_some_and(|word| word != 0)
}

/// The sampler whose states are those of the first of `stages` that has each, and otherwise as in `usual`.
pub(super) fn sampler(states: &States, stages: &[u8], usual: Sampler) -> Sampler {
    let words = |state| stages.iter().find_map(|&stage| states.words(state, stage));
    let word = |state| words(state).map(|words| words[0]);
    let float = |state| word(state).map(f32::from_bits).filter(|number| !number.is_nan());
    let filter = |state| word(state).and_then(Filter::from_word);
    let is_linear = |state| filter(state).map(|filter| !matches!(filter, Filter::None | Filter::Point));
    let least_level = word(State::MaxMipLevel).map(|level| level as f32).or(float(State::MinLod));
    let address =
        |axis: usize| word([State::AddressU, State::AddressV, State::AddressW][axis]).and_then(Address::from_word);
    Sampler {
        address: from_fn(|axis| address(axis).unwrap_or(usual.address[axis])),
        magnifies_linearly: is_linear(State::MagFilter).unwrap_or(usual.magnifies_linearly),
        minifies_linearly: is_linear(State::MinFilter).unwrap_or(usual.minifies_linearly),
        mip_filter: filter(State::MipFilter).map_or(usual.mip_filter, |filter| match filter {
            Filter::None => MipFilter::None,
            Filter::Point => MipFilter::Point,
            _ => MipFilter::Linear,
        }),
        level_bias: float(State::LodBias).unwrap_or(0.0).clamp(-16.0, 16.0),
        level_range: [least_level.unwrap_or(0.0), float(State::MaxLod).unwrap_or(f32::MAX)],
        border: words(State::BorderColor).map_or(0, pack),
        is_srgb: word(State::SrgbTexture).is_some_and(|word| word != 0),
        snaps: usual.snaps,
    }
}

pub(super) fn target(states: &States, slot: u8, surface: SurfaceId) -> Target {
    let mask = states.of_stage(State::ColorWriteEnable, slot).unwrap_or(u32::MAX);
    let is_srgb = is_on(states, State::SrgbWriteEnable);
    Target { slot, surface, blending: blending(states), mask: from_fn(|channel| mask >> channel & 1 == 1), is_srgb }
}

fn blending(states: &States) -> Blending {
    if !is_on(states, State::AlphaBlendEnable) {
        return Blending::Replace;
    }
    let equation = |channels| Equation {
        source: states.get(State::SrcBlend(channels)).and_then(Blend::from_word).unwrap_or(Blend::One),
        destination: states.get(State::DestBlend(channels)).and_then(Blend::from_word).unwrap_or(Blend::Zero),
        op: states.get(State::BlendOp(channels)).and_then(BlendOp::from_word).unwrap_or(BlendOp::Add),
    };
    Blending::Equations {
        color: equation(Channels::Color),
        alpha: equation(if is_on(states, State::SeparateAlphaBlendEnable) { Channels::Alpha } else { Channels::Color }),
        constant: states.words(State::BlendFactor, 0u8).map_or([1.0; 4], |words| words.map(f32::from_bits)),
    }
}

/// Switches blending on, with these factors.
pub(super) fn set_blend(states: &mut States, source: Blend, destination: Blend) {
    states.set(State::AlphaBlendEnable, 0, &[1]);
    states.set(State::SrcBlend(Channels::Color), 0, &[source as u32]);
    states.set(State::DestBlend(Channels::Color), 0, &[destination as u32]);
}

pub(super) fn set_address(states: &mut States, stage: u8, address: Address) {
    [State::AddressU, State::AddressV].into_iter().for_each(|state| states.set(state, stage.into(), &[address as u32]));
}

pub(super) fn set_filter(states: &mut States, stage: u8, filter: Filter) {
    [State::MagFilter, State::MinFilter]
        .into_iter()
        .for_each(|state| states.set(state, stage.into(), &[filter as u32]));
}

pub(super) fn alpha_test(states: &States) -> Option<(Comparison, u8)> {
    let test = states.get(State::AlphaFunc).and_then(Comparison::from_word).unwrap_or(Comparison::Always);
    is_on(states, State::AlphaTestEnable).then(|| (test, states.get(State::AlphaRef).unwrap_or(0) as u8))
}

/// Every host switches culling off for its quad.
pub(super) fn cull(states: &States) -> Cull {
    states.get(State::CullMode).and_then(Cull::from_word).unwrap_or(Cull::None)
}

pub(super) fn has_stencil(states: &States) -> bool {
    is_on(states, State::StencilEnable)
}

pub(super) fn stencil(states: &States, surface: SurfaceId) -> Stencil {
    let op = |state| states.get(state).and_then(StencilOp::from_word).unwrap_or(StencilOp::Keep);
    Stencil {
        surface,
        test: states.get(State::StencilFunc).and_then(Comparison::from_word).unwrap_or(Comparison::Always),
        reference: states.get(State::StencilRef).unwrap_or(0) as u8,
        read_mask: states.get(State::StencilMask).unwrap_or(u32::MAX) as u8,
        write_mask: states.get(State::StencilWriteMask).unwrap_or(u32::MAX) as u8,
        on_pass: op(State::StencilPass),
        on_fail: op(State::StencilFail),
    }
}
