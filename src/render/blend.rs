//! What happens to a colour after the pixel shader: the alpha test, blending and the write mask.

use std::array::from_fn;

use super::Color;
use crate::front::effect::words::{Blend, BlendOp, Comparison};
use crate::front::effect::{Channels, State, States};
use crate::ir::{Binary, Builder, Ternary, Unary, Value};

pub(super) fn passes_alpha_test(ir: &mut Builder, states: &States, alpha: Value) -> Value {
    if states.get(State::AlphaTestEnable).unwrap_or(0) == 0 {
        return Value::TRUE;
    }
    let level = ir.with_float(Binary::Mul, alpha, 255.0);
    let level = ir.unary(Unary::RoundEven, level);
    let reference = ir.float((states.get(State::AlphaRef).unwrap_or(0) & 0xff) as f32);
    match states.get(State::AlphaFunc).and_then(Comparison::from_word).unwrap_or(Comparison::Always) {
        Comparison::Never => Value::FALSE,
        Comparison::Less => ir.less(level, reference),
        Comparison::Equal => ir.equal(level, reference),
        Comparison::LessEqual => ir.less_equal(level, reference),
        Comparison::Greater => ir.less(reference, level),
        Comparison::NotEqual => ir.not_equal(level, reference),
        Comparison::GreaterEqual => ir.less_equal(reference, level),
        Comparison::Always => Value::TRUE,
    }
}

/// Whether the pass writes each channel.
pub(super) fn write_mask(states: &States) -> [bool; 4] {
    let mask = states.get(State::ColorWriteEnable).unwrap_or(u32::MAX);
    from_fn(|channel| mask >> channel & 1 == 1)
}

/// Draws a later pass's colour on the result so far. Both are in [0, 1], and so is the answer.
pub(super) fn blend(ir: &mut Builder, states: &States, top: Color, bottom: Color) -> Color {
    let equation = [State::SrcBlend, State::DestBlend, State::BlendOp];
    let sets_equation = equation.iter().any(|state| states.get(state(Channels::Color)).is_some());
    let is_separate = states.get(State::SeparateAlphaBlendEnable).unwrap_or(0) != 0;
    if states.get(State::AlphaBlendEnable) == Some(0) {
        return top;
    } else if !sets_equation && !is_separate {
        return over(ir, top, bottom);
    }
    let constant =
        states.words(State::BlendFactor, 0u8).map_or([Value::ONE; 4], |words| words.map(|word| ir.word(word)));
    from_fn(|channel| {
        // What a pass leaves unset is as the host has it for colour, and as Direct3D has it for alpha.
        let (channels, defaults) = match channel {
            3 if is_separate => (Channels::Alpha, (Blend::One, Blend::Zero)),
            _ => (Channels::Color, (Blend::SrcAlpha, Blend::InvSrcAlpha)),
        };
        let chosen = |state: State| states.get(state).and_then(Blend::from_word);
        let factors = match chosen(State::SrcBlend(channels)).unwrap_or(defaults.0) {
            Blend::BothSrcAlpha => [Blend::SrcAlpha, Blend::InvSrcAlpha],
            Blend::BothInvSrcAlpha => [Blend::InvSrcAlpha, Blend::SrcAlpha],
            source => [source, chosen(State::DestBlend(channels)).unwrap_or(defaults.1)],
        };
        let [top_factor, bottom_factor] = factors.map(|kind| factor(ir, kind, channel, [top, bottom, constant]));
        let (source, destination) = (ir.mul(top[channel], top_factor), ir.mul(bottom[channel], bottom_factor));
        let mixed = match states.get(State::BlendOp(channels)).and_then(BlendOp::from_word).unwrap_or(BlendOp::Add) {
            BlendOp::Add => ir.add(source, destination),
            BlendOp::Subtract => ir.sub(source, destination),
            BlendOp::RevSubtract => ir.sub(destination, source),
            BlendOp::Min => ir.min(top[channel], bottom[channel]),
            BlendOp::Max => ir.max(top[channel], bottom[channel]),
        };
        ir.saturate(mixed)
    })
}

fn factor(ir: &mut Builder, kind: Blend, channel: usize, [top, bottom, constant]: [Color; 3]) -> Value {
    use Blend::*;
    let plain = match kind {
        Zero => Value::ZERO,
        One => Value::ONE,
        SrcColor | InvSrcColor => top[channel],
        SrcAlpha | InvSrcAlpha | BothSrcAlpha | BothInvSrcAlpha => top[3],
        DestColor | InvDestColor => bottom[channel],
        DestAlpha | InvDestAlpha => bottom[3],
        BlendFactor | InvBlendFactor => constant[channel],
        SrcAlphaSat if channel == 3 => Value::ONE,
        SrcAlphaSat => {
            let room = ir.sub(Value::ONE, bottom[3]);
            ir.min(top[3], room)
        }
    };
    let is_inverse =
        matches!(kind, InvSrcColor | InvSrcAlpha | BothInvSrcAlpha | InvDestColor | InvDestAlpha | InvBlendFactor);
    if is_inverse { ir.sub(Value::ONE, plain) } else { plain }
}

/// Straight-alpha "over". Where both are transparent, the bottom's colour stays.
fn over(ir: &mut Builder, top: Color, bottom: Color) -> Color {
    let uncovered = ir.sub(Value::ONE, top[3]);
    let alpha = ir.ternary(Ternary::Mad, [bottom[3], uncovered, top[3]]);
    let divisor = ir.with_float(Binary::Greater, alpha, f32::MIN_POSITIVE);
    let share = ir.binary(Binary::Div, top[3], divisor);
    let share = ir.saturate(share);
    from_fn(|channel| {
        let mixed = if channel == 3 { alpha } else { ir.lerp(bottom[channel], top[channel], share) };
        ir.saturate(mixed)
    })
}

/// Takes a premultiplied colour back to straight alpha.
pub(super) fn unpremultiply(ir: &mut Builder, color: Color) -> Color {
    let (alpha, is_visible) = (color[3], ir.less(Value::ZERO, color[3]));
    from_fn(|channel| {
        if channel == 3 {
            return alpha;
        }
        let straight = ir.binary(Binary::Div, color[channel], alpha);
        ir.select(is_visible, straight, Value::ZERO)
    })
}
