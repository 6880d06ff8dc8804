//! The meaning of each operation. Constant folding and the interpreters all call these, so they cannot disagree.
//!
//! Everything is inlined and free of calls, so that a loop over one operation becomes vector code.

use super::fused::mul_add;
use super::math::{self, Words};
use super::{Binary, Ternary, Unary};

#[inline(always)]
fn mask(condition: bool) -> u32 {
    if condition { u32::MAX } else { 0 }
}

/// `x`, or zero where it is about to be multiplied by zero.
#[inline(always)]
fn unless_zeroed_by(x: f32, factor: f32) -> f32 {
    if factor == 0.0 { 0.0 } else { x }
}

/// Adding 2²³ leaves a float from 0 to 2²³ rounded to an integer in the low bits.
const ROUNDER: f32 = 8_388_608.0;

impl Unary {
    /// `(byte * 3) * CHANNEL_SCALE` equals `byte / 255` for every byte, which `byte * (1 / 255)` does not.
    pub const CHANNEL_SCALE: f32 = 1.0 / 765.0;

    #[inline(always)]
    pub fn eval(self, a: u32) -> u32 {
        let x = f32::from_bits(a);
        let byte = |index: u8| (a >> (8 * index) & 0xff) as i32;
        let float = match self {
            Self::Neg => -x,
            Self::Abs => x.abs(),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            Self::Trunc => x.trunc(),
            Self::RoundEven => x.round_ties_even(),
            Self::Sqrt => x.sqrt(),
            Self::LegacyRcp => 1.0 / (x + 0.0),
            Self::Sin => return math::sin(&mut Words, a),
            Self::Cos => return math::cos(&mut Words, a),
            Self::Exp2 => return math::exp2(&mut Words, a),
            Self::Log2 => return math::log2(&mut Words, a),
            Self::FloatToInt => return float_to_int(x),
            Self::IntToFloat => a as i32 as f32,
            Self::Byte(index) => byte(index) as f32,
            Self::Channel(index) => (byte(index) * 3) as f32 * Self::CHANNEL_SCALE,
        };
        float.to_bits()
    }
}

/// Works on the bits, because compilers do not vectorise the saturating `as i32`.
#[inline(always)]
fn float_to_int(x: f32) -> u32 {
    let bits = x.to_bits();
    let shift = 158u32.wrapping_sub(bits >> 23 & 0xff);
    let magnitude = if shift < 32 { (bits << 8 | 1 << 31) >> shift } else { 0 };
    let signed = if x < 0.0 { magnitude.wrapping_neg() } else { magnitude };
    if x.abs() < 2_147_483_648.0 { signed } else { i32::MIN as u32 }
}

impl Binary {
    #[inline(always)]
    pub fn eval(self, a: u32, b: u32) -> u32 {
        let (x, y) = (f32::from_bits(a), f32::from_bits(b));
        let pick = |first: bool| if first { a } else { b };
        match self {
            Self::Add => (x + y).to_bits(),
            Self::Sub => (x - y).to_bits(),
            Self::Mul => (x * y).to_bits(),
            Self::LegacyMul => (unless_zeroed_by(x, y) * unless_zeroed_by(y, x)).to_bits(),
            Self::Div => (x / y).to_bits(),
            Self::Min => pick((x < y) | y.is_nan()),
            Self::Max => pick((x > y) | y.is_nan()),
            Self::Lesser => pick(x < y),
            Self::Greater => pick(x > y),
            Self::Less => mask(x < y),
            Self::LessEqual => mask(x <= y),
            Self::Equal => mask(x == y),
            Self::NotEqual => mask(x != y),
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::IntAdd => a.wrapping_add(b),
            Self::IntSub => a.wrapping_sub(b),
            Self::IntMul => a.wrapping_mul(b),
            Self::IntLess => mask((a as i32) < b as i32),
            Self::IntEqual => mask(a == b),
            Self::UintDiv => a.checked_div(b).unwrap_or(u32::MAX),
            Self::ShiftLeft => a.unbounded_shl(b),
            Self::ShiftRight => a.unbounded_shr(b),
            Self::ShiftRightSigned => (a as i32 >> b.min(31)) as u32,
        }
    }
}

impl Ternary {
    pub const WEIGHT_BITS: u32 = 0x03ff_03ff;
    /// What the weights of a linear filter add up to: 256 steps, times the 3 of [`Unary::CHANNEL_SCALE`].
    pub const MIX_STEPS: f32 = 768.0;
    /// Takes bytes that were blended so to the range of a channel.
    pub const MIX_SCALE: f32 = Unary::CHANNEL_SCALE / 256.0;

    #[inline(always)]
    pub fn eval(self, a: u32, b: u32, c: u32) -> u32 {
        let [x, y, z] = [f32::from_bits(a), f32::from_bits(b), f32::from_bits(c)];
        match self {
            Self::Mad => mul_add(x, y, z).to_bits(),
            Self::Select if (a as i32) < 0 => b,
            Self::Select => c,
            Self::MixBytes(index) => {
                let (byte, weights) = (|word: u32| word >> (8 * index) & 0xff, c & Self::WEIGHT_BITS);
                Unary::IntToFloat.eval(byte(a) * (weights & 0xffff) + byte(b) * (weights >> 16))
            }
        }
    }
}

/// Stores a colour: each channel is clamped to [0, 1] and rounded to the nearest of 256 levels. NaN is 0.
#[inline(always)]
pub(crate) fn pack([red, green, blue, alpha]: [u32; 4]) -> u32 {
    #[inline(always)]
    fn level(channel: u32) -> u32 {
        let clamped = Binary::Lesser.eval(Binary::Greater.eval(channel, 0), 1f32.to_bits());
        (f32::from_bits(clamped) * 255.0 + ROUNDER).to_bits() & 0xff
    }
    level(red) | level(green) << 8 | level(blue) << 16 | level(alpha) << 24
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_channel_is_its_byte_over_255_and_packs_back() {
        for byte in 0..=255u32 {
            let channel = Unary::Channel(1).eval(byte << 8);
            assert_eq!(f32::from_bits(channel), byte as f32 / 255.0);
            assert_eq!(f32::from_bits(channel) * 255.0, byte as f32);
            assert_eq!(pack([0, 0, channel, 0]), byte << 16);
        }
    }

    #[test]
    fn float_to_int_truncates_or_gives_the_least_integer() {
        for x in [0.0, -0.9, 1.0, 1.9, -2.5, 16_777_216.0, 2.1e9, -2.1e9, 1e-40f32] {
            assert_eq!(float_to_int(x), x as i32 as u32, "{x}");
        }
        for x in [f32::NAN, f32::INFINITY, 3e9, -3e9] {
            assert_eq!(float_to_int(x), i32::MIN as u32, "{x}");
        }
    }
}
