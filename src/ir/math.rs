//! Sine, cosine, exponential and logarithm, from simpler operations.
//!
//! Each is written once over [`Machine`], so it can be computed on the spot or emitted as IR with the same bits.

use std::f32::consts::{FRAC_2_PI, LOG2_E, SQRT_2};

use super::Binary::*;
use super::{Binary, Op, Ternary, Unary, Value};

/// Something that carries out operations, or records them.
pub(crate) trait Machine {
    type Word: Copy;
    fn word(&mut self, bits: u32) -> Self::Word;
    fn int_to_float(&mut self, a: Self::Word) -> Self::Word;
    fn binary(&mut self, op: Binary, a: Self::Word, b: Self::Word) -> Self::Word;
    fn ternary(&mut self, op: Ternary, operands: [Self::Word; 3]) -> Self::Word;

    /// Whether `a` is known beforehand to be NaN or no further than `bound` from zero.
    #[inline(always)]
    fn is_within(&self, _a: Self::Word, _bound: f32) -> bool {
        false
    }

    #[inline(always)]
    fn float(&mut self, x: f32) -> Self::Word {
        self.word(x.to_bits())
    }

    #[inline(always)]
    fn with_word(&mut self, op: Binary, a: Self::Word, bits: u32) -> Self::Word {
        let b = self.word(bits);
        self.binary(op, a, b)
    }

    #[inline(always)]
    fn with_float(&mut self, op: Binary, a: Self::Word, x: f32) -> Self::Word {
        self.with_word(op, a, x.to_bits())
    }

    /// `a * factor + c`.
    #[inline(always)]
    fn scale_add(&mut self, a: Self::Word, factor: f32, c: Self::Word) -> Self::Word {
        let factor = self.float(factor);
        self.ternary(Ternary::Mad, [a, factor, c])
    }

    /// The coefficients start with that of the highest power.
    #[inline(always)]
    fn polynomial<const N: usize>(&mut self, x: Self::Word, coefficients: [f32; N]) -> Self::Word {
        let mut sum = self.float(coefficients[0]);
        for &coefficient in &coefficients[1..] {
            let coefficient = self.float(coefficient);
            sum = self.ternary(Ternary::Mad, [sum, x, coefficient]);
        }
        sum
    }
}

/// The machine that computes on the spot.
pub(super) struct Words;

impl Machine for Words {
    type Word = u32;

    #[inline(always)]
    fn word(&mut self, bits: u32) -> u32 {
        bits
    }

    #[inline(always)]
    fn int_to_float(&mut self, a: u32) -> u32 {
        (a as i32 as f32).to_bits()
    }

    #[inline(always)]
    fn binary(&mut self, op: Binary, a: u32, b: u32) -> u32 {
        op.eval(a, b)
    }

    #[inline(always)]
    fn ternary(&mut self, op: Ternary, [a, b, c]: [u32; 3]) -> u32 {
        op.eval(a, b, c)
    }
}

impl Machine for super::Builder {
    type Word = Value;

    fn word(&mut self, bits: u32) -> Value {
        self.push(Op::Const(bits))
    }

    fn is_within(&self, a: Value, bound: f32) -> bool {
        self.facts(a).low >= -bound && self.facts(a).high <= bound
    }

    fn int_to_float(&mut self, a: Value) -> Value {
        self.unary(Unary::IntToFloat, a)
    }

    fn binary(&mut self, op: Binary, a: Value, b: Value) -> Value {
        self.push(Op::Binary(op, [a, b]))
    }

    fn ternary(&mut self, op: Ternary, operands: [Value; 3]) -> Value {
        self.push(Op::Ternary(op, operands))
    }
}

/// Adding 1.5 × 2²³ rounds a float of either sign to an integer, and leaves that integer in the low bits.
const ROUNDER: f32 = 12_582_912.0;
/// A quarter turn, in three parts of which the first two have few enough digits to be multiplied exactly.
const QUARTER_TURN: [f32; 3] = [1.570_312_5, 4.837_513e-4, 7.549_79e-8];
/// Sine and cosine never exceed this, whatever the angle.
pub(super) const SINE_BOUND: f32 = 1.000_001;

/// NaN passes through.
#[inline(always)]
fn clamp<M: Machine>(m: &mut M, x: M::Word, low: f32, high: f32) -> M::Word {
    let [low, high] = [m.float(low), m.float(high)];
    let raised = m.binary(Greater, low, x);
    m.binary(Lesser, high, raised)
}

#[inline(always)]
pub(crate) fn sin<M: Machine>(m: &mut M, angle: M::Word) -> M::Word {
    sine_ahead(m, angle, 0)
}

#[inline(always)]
pub(crate) fn cos<M: Machine>(m: &mut M, angle: M::Word) -> M::Word {
    sine_ahead(m, angle, 1)
}

/// The sine of `angle` plus some quarter turns.
///
/// Effects make noise from `frac(sin(x) * 43758.5453)`, which shows the very last bit. One series over half a turn
/// would be cheaper, but is too often a last place off.
#[inline(always)]
fn sine_ahead<M: Machine>(m: &mut M, angle: M::Word, quarter_turns: u32) -> M::Word {
    let shifted = m.with_float(Mul, angle, FRAC_2_PI);
    let shifted = m.with_float(Add, shifted, ROUNDER);
    let whole = m.with_float(Sub, shifted, ROUNDER);
    let mut rest = angle;
    for part in QUARTER_TURN {
        rest = m.scale_add(whole, -part, rest);
    }
    // Past 2²² quarter turns the reduction fails, and the series must stay bounded.
    let rest = if m.is_within(angle, 1e4) { rest } else { clamp(m, rest, -1.0, 1.0) };
    let square = m.binary(Mul, rest, rest);

    let series = m.polynomial(square, [-1.951_529_6e-4, 8.332_161e-3, -0.166_666_55]);
    let series = m.binary(Mul, series, square);
    let sine = m.ternary(Ternary::Mad, [series, rest, rest]);
    let series = m.polynomial(square, [2.443_315_7e-5, -1.388_731_6e-3, 4.166_664_6e-2]);
    let series = m.binary(Mul, series, square);
    let series = m.binary(Mul, series, square);
    let series = m.scale_add(square, -0.5, series);
    let cosine = m.with_float(Add, series, 1.0);

    let quadrant = if quarter_turns == 0 { shifted } else { m.with_word(IntAdd, shifted, quarter_turns) };
    let is_odd = m.with_word(ShiftLeft, quadrant, 31);
    let magnitude = m.ternary(Ternary::Select, [is_odd, cosine, sine]);
    let sign = m.with_word(ShiftLeft, quadrant, 30);
    let sign = m.with_word(And, sign, 1 << 31);
    m.binary(Xor, magnitude, sign)
}

/// Exact for whole powers. Results too small for a normal float are 0, as on graphics cards.
#[inline(always)]
pub(crate) fn exp2<M: Machine>(m: &mut M, power: M::Word) -> M::Word {
    let power = clamp(m, power, -127.0, 128.0);
    let biased = m.with_float(Add, power, ROUNDER + 127.0);
    let whole = m.with_float(Sub, biased, ROUNDER + 127.0);
    let fraction = m.binary(Sub, power, whole);
    let scale = m.with_word(ShiftLeft, biased, 23);
    let series = m.polynomial(
        fraction,
        [1.535_336_2e-4, 1.339_887_5e-3, 9.618_437e-3, 5.550_332_4e-2, 0.240_226_48, std::f32::consts::LN_2, 1.0],
    );
    m.binary(Mul, series, scale)
}

/// Exact for powers of two. Numbers too small for a normal float count as 0, as on graphics cards.
#[inline(always)]
pub(crate) fn log2<M: Machine>(m: &mut M, x: M::Word) -> M::Word {
    // Split x into 2^exponent × mantissa, with the mantissa between √½ and √2.
    let offset = m.with_float(IntSub, x, SQRT_2 / 2.0);
    let exponent = m.with_word(ShiftRightSigned, offset, 23);
    let exponent_bits = m.with_word(And, offset, 0xff80_0000);
    let mantissa = m.binary(IntSub, x, exponent_bits);
    let exponent = m.int_to_float(exponent);

    // ln(mantissa) = 2 atanh(ratio)
    let below = m.with_float(Sub, mantissa, 1.0);
    let above = m.with_float(Add, mantissa, 1.0);
    let ratio = m.binary(Div, below, above);
    let square = m.binary(Mul, ratio, ratio);
    let series = m.polynomial(square, [0.430_964_1, 0.576_753_8, 0.961_798_25, 2.0 * LOG2_E]);
    let logarithm = m.ternary(Ternary::Mad, [series, ratio, exponent]);

    let is_finite = m.with_float(Less, x, f32::INFINITY);
    let logarithm = m.ternary(Ternary::Select, [is_finite, logarithm, x]);
    let is_zero = m.with_float(Less, x, f32::MIN_POSITIVE);
    let minus_infinity = m.float(f32::NEG_INFINITY);
    let logarithm = m.ternary(Ternary::Select, [is_zero, minus_infinity, logarithm]);
    // All ones is a NaN.
    let is_negative = m.with_float(Less, x, 0.0);
    m.binary(Or, logarithm, is_negative)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn apply(op: Unary, x: f32) -> f32 {
        f32::from_bits(op.eval(x.to_bits()))
    }

    fn worst_error(op: Unary, inputs: impl Iterator<Item = f32>, exact: fn(f64) -> f64) -> f64 {
        let error = |x: f32| (f64::from(apply(op, x)) - exact(x.into())).abs() / exact(x.into()).abs().max(1.0);
        inputs.map(error).fold(0.0, f64::max)
    }

    #[test]
    fn errors_are_within_a_few_last_places() {
        let steps = |scale: f32| (-100_000..100_000).map(move |step| step as f32 * scale);
        assert!(worst_error(Unary::Sin, steps(0.0371), f64::sin) < 3e-7);
        assert!(worst_error(Unary::Cos, steps(0.0371), f64::cos) < 3e-7);
        assert!(worst_error(Unary::Exp2, steps(0.0011), f64::exp2) < 3e-7);
        assert!(worst_error(Unary::Log2, steps(0.0002).map(f32::exp), f64::log2) < 3e-7);
    }

    #[test]
    fn special_values_are_exact() {
        let infinity = f32::INFINITY;
        assert_eq!([0.0, 3.0, -infinity, infinity].map(|x| apply(Unary::Exp2, x)), [1.0, 8.0, 0.0, infinity]);
        assert_eq!([1.0, 8.0, 0.0, infinity].map(|x| apply(Unary::Log2, x)), [0.0, 3.0, -infinity, infinity]);
        assert_eq!([apply(Unary::Sin, 0.0), apply(Unary::Cos, 0.0)], [0.0, 1.0]);
        assert!(apply(Unary::Log2, -1.0).is_nan());
        for op in [Unary::Sin, Unary::Cos, Unary::Exp2, Unary::Log2] {
            assert!(apply(op, f32::NAN).is_nan());
        }
    }

    #[test]
    fn sine_is_bounded_for_any_angle() {
        for angle in (0..f32::INFINITY.to_bits()).step_by(4099).map(f32::from_bits) {
            assert!(apply(Unary::Sin, angle).abs() <= SINE_BOUND && apply(Unary::Cos, angle).abs() <= SINE_BOUND);
        }
    }
}
