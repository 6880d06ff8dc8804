//! Converts between colours and the words that a format keeps in its planes.

use std::array::from_fn;
use std::sync::{Arc, LazyLock};

use smallvec::{SmallVec, smallvec};

use super::Color;
use crate::frame::{Encoding, Format};
use crate::ir::Binary::*;
use crate::ir::math::Machine;
use crate::ir::{Builder, Op, Unary, Value};

/// One texel: a word for each plane.
pub(super) type Words = SmallVec<[Value; 4]>;

/// The plane and the lowest bit of each channel that a format has. A float takes a plane to itself, even a half: it then
/// needs no unpacking, and a channel that nothing reads is never stored.
fn places(format: Format) -> [Option<(usize, u32)>; 4] {
    let (mut plane, mut next) = (0, 0);
    from_fn(|channel| {
        let bits = u32::from(format.bits[channel]);
        let width = if format.encoding == Encoding::Levels { bits } else { 32 };
        if bits == 0 {
            return None;
        } else if format.is_bytes() {
            return Some((0, 8 * channel as u32));
        } else if next + width > 32 {
            (plane, next) = (plane + 1, 0);
        }
        next += width;
        Some((plane, next - width))
    })
}

pub(super) fn plane_count(format: Format) -> usize {
    places(format).into_iter().flatten().last().map_or(1, |(plane, _)| plane + 1)
}

/// What a channel that the format lacks reads as, if it lacks it.
pub(super) fn absent(format: Format, channel: usize) -> Option<f32> {
    (format.bits[channel] == 0).then_some(f32::from(channel == 3 || format.fills_with_one))
}

pub(super) fn decode(ir: &mut Builder, format: Format, words: &[Value]) -> Color {
    let places = places(format);
    from_fn(|channel| match places[channel] {
        None => ir.float(absent(format, channel).unwrap_or_default()),
        Some(_) if format.is_bytes() => ir.unary(Unary::Channel(channel as u8), words[0]),
        Some((plane, shift)) if format.encoding == Encoding::Levels => {
            let top = (1u32 << format.bits[channel]) - 1;
            let shifted = ir.with_word(ShiftRight, words[plane], shift);
            let level = ir.with_word(And, shifted, top);
            let level = ir.unary(Unary::IntToFloat, level);
            ir.with_float(Div, level, top as f32)
        }
        Some((plane, _)) => words[plane],
    })
}

pub(super) fn encode(ir: &mut Builder, format: Format, color: Color) -> Words {
    if format.is_bytes() {
        let kept = from_fn(|channel| if format.bits[channel] == 0 { Value::ZERO } else { color[channel] });
        return smallvec![ir.push(Op::Pack(kept))];
    }
    let mut words: Words = smallvec![Value::ZERO; plane_count(format)];
    for (channel, place) in places(format).into_iter().enumerate() {
        let Some((plane, shift)) = place else { continue };
        words[plane] = match (format.encoding, format.bits[channel]) {
            (Encoding::Levels, bits) => {
                let unit = ir.saturate(color[channel]);
                let level = ir.scale_bias(unit, ((1u32 << bits) - 1) as f32, 0.5);
                let level = ir.unary(Unary::FloatToInt, level);
                let shifted = ir.with_word(ShiftLeft, level, shift);
                ir.or(words[plane], shifted)
            }
            (Encoding::Float, 16) => to_half_precision(ir, color[channel]),
            (Encoding::Float, _) => color[channel],
            (Encoding::Unit, _) => ir.saturate(color[channel]),
        };
    }
    words
}

/// Direct3D rounds toward zero, and keeps a finite number finite.
fn to_half_precision(ir: &mut Builder, number: Value) -> Value {
    const LARGEST: f32 = 65_504.0;
    const DROPPED_BITS: u32 = 13;
    /// The spacing of the smallest halves is 1 over this.
    const STEPS: f32 = 16_777_216.0;
    // With the limit first, NaN passes through.
    let [high, low] = [LARGEST, -LARGEST].map(|limit| ir.float(limit));
    let number = ir.binary(Lesser, high, number);
    let number = ir.binary(Greater, low, number);
    let shortened = ir.with_word(And, number, u32::MAX << DROPPED_BITS);
    let steps = ir.with_float(Mul, shortened, STEPS);
    let steps = ir.trunc(steps);
    ir.with_float(Mul, steps, 1.0 / STEPS)
}

/// Decodes a word of bytes whose colour is sRGB.
pub(super) fn decode_srgb(ir: &mut Builder, format: Format, word: Value) -> Color {
    static LIGHT: LazyLock<Arc<[u32]>> = LazyLock::new(|| {
        let light = |level: f64| if level <= 0.04045 { level / 12.92 } else { ((level + 0.055) / 1.055).powf(2.4) };
        (0..=255).map(|byte| (light(f64::from(byte) / 255.0) as f32).to_bits()).collect()
    });
    let (plain, table) = (decode(ir, format, &[word]), ir.table(LIGHT.clone()));
    from_fn(|channel| {
        if channel == 3 || format.bits[channel] == 0 {
            return plain[channel];
        }
        let byte = ir.unary(Unary::Byte(channel as u8), word);
        let index = ir.unary(Unary::FloatToInt, byte);
        ir.push(Op::Lookup(table, index))
    })
}

/// Takes linear light from 0 to 1 to sRGB.
///
/// The curve is a polynomial of the fourth root. It is within 0.01 of a byte's step, where Direct3D allows 0.1.
pub(super) fn to_srgb(ir: &mut Builder, light: Value) -> Value {
    let dark = ir.with_float(Mul, light, 12.92);
    let root = (0..2).fold(light, |power, _| ir.unary(Unary::Sqrt, power));
    let bright = Machine::polynomial(ir, root, [0.081_322_99, -0.335_476_4, 1.122_652_2, 0.196_149_41, -0.064_613_61]);
    let is_dark = ir.with_float(LessEqual, light, 0.003_130_8);
    ir.select(is_dark, dark, bright)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Arithmetic;

    #[test]
    fn srgb_is_within_a_hundredth_of_a_step() {
        let mut ir = Builder::new(Arithmetic::Ieee);
        for light in (0..=2000).map(|step| (f64::from(step) / 2000.0).powi(3)) {
            let exact = if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
            let given = ir.float(light as f32);
            let found = to_srgb(&mut ir, given);
            let found = f32::from_bits(ir.constant(found).unwrap());
            assert!((f64::from(found) - exact).abs() * 255.0 < 0.01, "{light} gives {found}, not {exact}");
        }
    }
}
