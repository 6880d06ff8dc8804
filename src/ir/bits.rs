//! Shader model 5's bit counts and half-precision conversions, built from simpler operations.

use super::Binary::*;
use super::{Builder, Unary, Value};

const FLOAT_INFINITY: u32 = 0x7f80_0000;
const HALF_SIGN: u32 = 0x8000;
const HALF_INFINITY: u32 = 0x7c00;
const HALF_NAN: u32 = 0x7e00;
const HALF_LEAST_NORMAL: u32 = 0x0400;
/// How many more bits of mantissa a float has than a half.
const EXTRA_MANTISSA: u32 = 13;
/// What a float's exponent bias exceeds a half's by, at the place of the float's exponent.
const EXTRA_BIAS: u32 = (127 - 15) << 23;
/// A subnormal half counts steps of 2⁻²⁴.
const SUBNORMAL_STEPS: f32 = 16_777_216.0;

impl Builder {
    /// How many bits are set.
    pub fn count_bits(&mut self, a: Value) -> Value {
        let byte_counts = [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f)].into_iter().fold(a, |a, groups| {
            let [low, high] = self.alternate_groups(a, groups);
            self.binary(IntAdd, low, high)
        });
        let summed_in_top_byte = self.with_word(IntMul, byte_counts, 0x0101_0101);
        self.with_word(ShiftRight, summed_in_top_byte, 24)
    }

    /// The same bits in the opposite order.
    pub fn reverse_bits(&mut self, a: Value) -> Value {
        let steps = [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f), (8, 0x00ff_00ff), (16, 0x0000_ffff)];
        steps.into_iter().fold(a, |a, (width, mask)| {
            let [low, high] = self.alternate_groups(a, (width, mask));
            let raised = self.with_word(ShiftLeft, low, width);
            self.or(raised, high)
        })
    }

    /// The even and the odd groups of `width` bits, both at the places of the even ones, which `mask` covers.
    fn alternate_groups(&mut self, a: Value, (width, mask): (u32, u32)) -> [Value; 2] {
        [a, self.with_word(ShiftRight, a, width)].map(|groups| self.with_word(And, groups, mask))
    }

    /// The index of the lowest set bit; all ones if there is none.
    pub fn first_bit_low(&mut self, a: Value) -> Value {
        let (borrowed, flipped) = (self.with_word(IntSub, a, 1), self.not(a));
        let trailing_zeros = self.and(borrowed, flipped);
        let index = self.count_bits(trailing_zeros);
        let is_zero = self.binary(IntEqual, a, Value::ZERO);
        self.or(index, is_zero)
    }

    /// The index of the highest set bit, counted from the low end; all ones if there is none.
    pub fn first_bit_high(&mut self, a: Value) -> Value {
        let filled = [1, 2, 4, 8, 16].into_iter().fold(a, |a, distance| {
            let lowered = self.with_word(ShiftRight, a, distance);
            self.or(a, lowered)
        });
        let length = self.count_bits(filled);
        self.with_word(IntSub, length, 1)
    }

    /// The index of the highest bit that differs from the sign, counted from the low end; all ones if there is none.
    pub fn first_bit_high_signed(&mut self, a: Value) -> Value {
        let sign = self.with_word(ShiftRightSigned, a, 31);
        let differing = self.binary(Xor, a, sign);
        self.first_bit_high(differing)
    }

    /// Widens the half in the low 16 bits, which is exact.
    pub fn half_to_float(&mut self, a: Value) -> Value {
        let magnitude = self.with_word(And, a, HALF_SIGN - 1);
        let aligned = self.with_word(ShiftLeft, magnitude, EXTRA_MANTISSA);
        let normal = self.with_word(IntAdd, aligned, EXTRA_BIAS);
        let special = self.with_word(Or, aligned, FLOAT_INFINITY);
        let steps = self.unary(Unary::IntToFloat, magnitude);
        let subnormal = self.with_float(Div, steps, SUBNORMAL_STEPS);

        let is_finite = self.with_word(IntLess, magnitude, HALF_INFINITY);
        let is_subnormal = self.with_word(IntLess, magnitude, HALF_LEAST_NORMAL);
        let widened = self.select(is_finite, normal, special);
        let widened = self.select(is_subnormal, subnormal, widened);
        let sign = self.with_word(And, a, HALF_SIGN);
        let sign = self.with_word(ShiftLeft, sign, 16);
        self.or(widened, sign)
    }

    /// Narrows a float to a half in the low 16 bits. Direct3D rounds toward zero, so a finite number stays finite.
    pub fn float_to_half(&mut self, a: Value) -> Value {
        const LARGEST_HALF: f32 = 65_504.0;
        let magnitude = self.with_word(And, a, u32::MAX >> 1);
        let clamped = self.with_float(Lesser, magnitude, LARGEST_HALF);
        let rebiased = self.with_word(IntSub, clamped, EXTRA_BIAS);
        let normal = self.with_word(ShiftRight, rebiased, EXTRA_MANTISSA);
        let steps = self.with_float(Mul, clamped, SUBNORMAL_STEPS);
        let subnormal = self.unary(Unary::FloatToInt, steps);
        let is_infinite = self.with_word(IntEqual, magnitude, FLOAT_INFINITY);
        let [infinity, nan] = [HALF_INFINITY, HALF_NAN].map(|half| self.word(half));
        let special = self.select(is_infinite, infinity, nan);

        let is_finite = self.with_word(IntLess, magnitude, FLOAT_INFINITY);
        let is_subnormal = self.with_float(Less, steps, HALF_LEAST_NORMAL as f32);
        let narrowed = self.select(is_subnormal, subnormal, normal);
        let narrowed = self.select(is_finite, narrowed, special);
        let sign = self.with_word(ShiftRight, a, 16);
        let sign = self.with_word(And, sign, HALF_SIGN);
        self.or(narrowed, sign)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Arithmetic;

    /// What `build` gives for a constant, which the builder folds with the operations' own definitions.
    fn folded(build: fn(&mut Builder, Value) -> Value, word: u32) -> u32 {
        let mut ir = Builder::new(Arithmetic::Ieee);
        let operand = ir.word(word);
        let result = build(&mut ir, operand);
        ir.constant(result).unwrap()
    }

    #[test]
    fn bit_counts_agree_with_the_standard_library() {
        let patterns = (0..32).flat_map(|shift| [1 << shift, u32::MAX << shift, 0x9e37_79b9 >> shift]);
        for word in patterns.chain([0]) {
            let highest = |word: u32| word.checked_ilog2().unwrap_or(u32::MAX);
            assert_eq!(folded(Builder::count_bits, word), word.count_ones());
            assert_eq!(folded(Builder::reverse_bits, word), word.reverse_bits());
            assert_eq!(folded(Builder::first_bit_low, word), highest(word & word.wrapping_neg()));
            assert_eq!(folded(Builder::first_bit_high, word), highest(word));
            assert_eq!(folded(Builder::first_bit_high_signed, word), highest(word.min(!word)));
        }
    }

    #[test]
    fn halves_convert_exactly_both_ways() {
        let least = 1.0 / SUBNORMAL_STEPS;
        let small = [(0x0001, least), (0x03ff, 1023.0 * least), (0x0400, 1024.0 * least), (0x8000, -0.0)];
        let large = [(0x3c00, 1.0), (0xc100, -2.5), (0x7bff, 65_504.0), (0xfc00, f32::NEG_INFINITY)];
        for (half, float) in small.into_iter().chain(large) {
            assert_eq!(folded(Builder::half_to_float, 0xabcd_0000 | half), float.to_bits());
            assert_eq!(folded(Builder::float_to_half, float.to_bits()), half);
        }
        assert!(f32::from_bits(folded(Builder::half_to_float, 0x7c01)).is_nan());
    }

    #[test]
    fn narrowing_rounds_toward_zero() {
        for (float, half) in [(1.0009, 0x3c00), (-1e9, 0xfbff), (5e-8, 0), (f32::NAN, HALF_NAN)] {
            assert_eq!(folded(Builder::float_to_half, float.to_bits()), half, "{float}");
        }
    }
}
