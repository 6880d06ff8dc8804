//! Blends a pixel shader's colour with what a target holds.

use std::array::from_fn;

use super::Color;
use crate::frame::{Blending, Equation};
use crate::front::effect::words::{Blend, BlendOp};
use crate::ir::{Binary, Builder, Ternary, Value};

/// The answer is not clamped.
pub(super) fn blend(ir: &mut Builder, blending: Blending, top: Color, bottom: Color) -> Color {
    let (color, alpha, constant) = match blending {
        Blending::Replace => return top,
        Blending::Over => return over(ir, top, bottom),
        Blending::Equations { color, alpha, constant } => (color, alpha, constant.map(|channel| ir.float(channel))),
    };
    from_fn(|channel| {
        let Equation { source, destination, op } = if channel == 3 { alpha } else { color };
        let factors = match source {
            Blend::BothSrcAlpha => [Blend::SrcAlpha, Blend::InvSrcAlpha],
            Blend::BothInvSrcAlpha => [Blend::InvSrcAlpha, Blend::SrcAlpha],
            _ => [source, destination],
        };
        let [source, destination] = [(top, factors[0]), (bottom, factors[1])].map(|(color, kind)| {
            let factor = factor(ir, kind, channel, [top, bottom, constant]);
            if kind == Blend::Zero { Value::ZERO } else { ir.mul(color[channel], factor) }
        });
        match op {
            BlendOp::Add => ir.add(source, destination),
            BlendOp::Subtract => ir.sub(source, destination),
            BlendOp::RevSubtract => ir.sub(destination, source),
            BlendOp::Min => ir.min(top[channel], bottom[channel]),
            BlendOp::Max => ir.max(top[channel], bottom[channel]),
        }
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
