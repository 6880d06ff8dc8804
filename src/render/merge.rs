//! What happens to a pixel shader's colours: the alpha and stencil tests, blending, the write mask and storing.

use std::array::from_fn;

use smallvec::smallvec;

use super::Color;
use super::bind::Outputs;
use super::blend::blend;
use super::texel::{self, Words};
use crate::frame::{Draw, Encoding, Format, Frame, Stencil, SurfaceId, Target};
use crate::front::effect::words::{Comparison, StencilOp};
use crate::ir::Binary::*;
use crate::ir::{Builder, Output, Semantic, Unary, Usage, Value};

/// The shader's colour for a target's slot, if it writes one.
pub(super) fn color_of(outputs: &Outputs, slot: u8) -> Option<Color> {
    let channels: [_; 4] =
        from_fn(|channel| outputs.get(&Output::Varying(Semantic(Usage::Color, slot), channel as u8)));
    (slot == 0 || channels.iter().any(Option::is_some))
        .then(|| channels.map(|channel| channel.copied().unwrap_or(Value::ZERO)))
}

impl Draw {
    /// The surfaces that it changes: the targets, then any stencil.
    pub(super) fn written(&self) -> impl Iterator<Item = SurfaceId> {
        self.targets.iter().map(|target| target.surface).chain(self.stencil.map(|stencil| stencil.surface))
    }
}

/// Updates `held`, which has a texel of each of [`Draw::written`], where the pixel is `covered`.
/// Returns whether the pixel survives the shader and the alpha test.
pub(super) fn merge(
    ir: &mut Builder,
    frame: &Frame,
    draw: &Draw,
    outputs: &Outputs,
    covered: Value,
    held: &mut [Words],
) -> Value {
    let mut survives = ir.not(outputs.get(&Output::Discard).copied().unwrap_or(Value::FALSE));
    if let Some(((test, reference), [.., alpha])) = draw.alpha_test.zip(color_of(outputs, 0)) {
        let alpha = ir.saturate(alpha);
        let level = ir.with_float(Mul, alpha, 255.0);
        let operands = [ir.unary(Unary::RoundEven, level), ir.float(reference.into())];
        let passes = compare(ir, test, operands);
        survives = ir.and(survives, passes);
    }
    let mut is_drawn = ir.and(covered, survives);
    if let Some((stencil, words)) = draw.stencil.zip(held.last_mut()) {
        let (passes, changed) = test_stencil(ir, stencil, words[0]);
        *words = smallvec![ir.select(is_drawn, changed, words[0])];
        is_drawn = ir.and(is_drawn, passes);
    }
    for (target, words) in draw.targets.iter().zip(held) {
        let Some(color) = color_of(outputs, target.slot) else { continue };
        let stored = store(ir, target, frame.surface(target.surface).format, color, words);
        words.iter_mut().zip(stored).for_each(|(word, stored)| *word = ir.select(is_drawn, stored, *word));
    }
    survives
}

fn store(ir: &mut Builder, target: &Target, format: Format, color: Color, held: &[Value]) -> Words {
    let is_srgb = target.is_srgb && format.is_bytes();
    let top = if format.encoding == Encoding::Float { color } else { color.map(|channel| ir.saturate(channel)) };
    let before = texel::decode(ir, format, held);
    let bottom = if is_srgb { texel::decode_srgb(ir, format, held[0]) } else { before };
    let blended = blend(ir, target.blending, top, bottom);
    let written = from_fn(|channel| match blended[channel] {
        _ if !target.mask[channel] => before[channel],
        light if is_srgb && channel < 3 => {
            let light = ir.saturate(light);
            texel::to_srgb(ir, light)
        }
        plain => plain,
    });
    texel::encode(ir, format, written)
}

fn compare(ir: &mut Builder, test: Comparison, [a, b]: [Value; 2]) -> Value {
    match test {
        Comparison::Never => Value::FALSE,
        Comparison::Less => ir.less(a, b),
        Comparison::Equal => ir.equal(a, b),
        Comparison::LessEqual => ir.less_equal(a, b),
        Comparison::Greater => ir.less(b, a),
        Comparison::NotEqual => ir.not_equal(a, b),
        Comparison::GreaterEqual => ir.less_equal(b, a),
        Comparison::Always => Value::TRUE,
    }
}

/// Whether the pixel passes, and the stencil's new number.
fn test_stencil(ir: &mut Builder, stencil: Stencil, stored: Value) -> (Value, Value) {
    let masked = ir.with_word(And, stored, stencil.read_mask.into());
    let operands = [ir.float((stencil.reference & stencil.read_mask).into()), ir.unary(Unary::IntToFloat, masked)];
    let passes = compare(ir, stencil.test, operands);
    let [passed, failed] = [stencil.on_pass, stencil.on_fail].map(|op| {
        let mut step = |by: u32, unless: Option<u32>| {
            let stepped = ir.with_word(IntAdd, stored, by);
            let is_at_end = unless.map_or(Value::FALSE, |end| ir.with_word(IntEqual, stored, end));
            ir.select(is_at_end, stored, stepped)
        };
        match op {
            StencilOp::Keep => stored,
            StencilOp::Zero => Value::ZERO,
            StencilOp::IncrSat => step(1, Some(255)),
            StencilOp::DecrSat => step(u32::MAX, Some(0)),
            StencilOp::Incr => step(1, None),
            StencilOp::Decr => step(u32::MAX, None),
            StencilOp::Replace => ir.word(stencil.reference.into()),
            StencilOp::Invert => ir.not(stored),
        }
    });
    let changed = ir.select(passes, passed, failed);
    let parts = [(changed, stencil.write_mask), (stored, !stencil.write_mask)]
        .map(|(word, mask)| ir.with_word(And, word, mask.into()));
    (passes, ir.any(parts))
}
