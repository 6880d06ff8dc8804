//! What can be known of a value without running the program.
//!
//! Rounding never reverses an order, so bounds computed with the operation itself hold exactly.

use std::cmp::{max_by, min_by};

use super::fused::mul_add;
use super::math::SINE_BOUND;
use super::{Binary, Op, Ternary, Unary, Value};

const INFINITY: f32 = f32::INFINITY;

/// Bounds on a word read as a float. Here -0 is less than +0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facts {
    pub low: f32,
    pub high: f32,
    pub may_be_nan: bool,
    /// The word is all ones or all zeros.
    pub is_mask: bool,
}

fn least(a: f32, b: f32) -> f32 {
    min_by(a, b, f32::total_cmp)
}

fn greatest(a: f32, b: f32) -> f32 {
    max_by(a, b, f32::total_cmp)
}

impl Facts {
    pub const UNKNOWN: Self = Self { low: -INFINITY, high: INFINITY, may_be_nan: true, is_mask: false };
    const MASK: Self = Self { is_mask: true, ..Self::UNKNOWN };

    pub fn between(low: f32, high: f32) -> Self {
        Self::spanning([low, high], false)
    }

    /// The facts that hold for every one of `words`.
    pub fn of_words(words: &[u32]) -> Self {
        // In this form floats order as integers do, which lets the loop be vectorised.
        let ordered = |word: u32| (word ^ ((word as i32 >> 31) as u32 >> 1)) as i32;
        let is_nan = |word: u32| f32::from_bits(word).is_nan();
        let may_be_nan = words.iter().fold(false, |any, &word| any | is_nan(word));
        let is_mask = words.iter().fold(true, |all, &word| all & (word == 0 || word == u32::MAX));
        if may_be_nan || words.is_empty() {
            return Self { is_mask, ..Self::UNKNOWN };
        }
        let range = |(low, high): (i32, i32), &word: &u32| (low.min(ordered(word)), high.max(ordered(word)));
        let (low, high) = words.iter().fold((i32::MAX, i32::MIN), range);
        let [low, high] = [low, high].map(|bound| f32::from_bits(ordered(bound as u32) as u32));
        Self { low, high, may_be_nan, is_mask }
    }

    fn spanning<const N: usize>(extremes: [f32; N], may_be_nan: bool) -> Self {
        if extremes.iter().any(|extreme| extreme.is_nan()) {
            return Self::UNKNOWN;
        }
        let (low, high) = (extremes.into_iter().fold(INFINITY, least), extremes.into_iter().fold(-INFINITY, greatest));
        Self { low, high, may_be_nan, is_mask: false }
    }

    pub fn is_finite(self) -> bool {
        !self.may_be_nan && !self.may_be_infinite()
    }

    fn may_be_infinite(self) -> bool {
        self.low == -INFINITY || self.high == INFINITY
    }

    pub fn may_be_zero(self) -> bool {
        self.low <= 0.0 && self.high >= 0.0
    }

    pub fn may_be_minus_zero(self) -> bool {
        self.may_be_zero() && self.low.is_sign_negative()
    }

    fn union(self, other: Self) -> Self {
        let bounds = Self::spanning([self.low, self.high, other.low, other.high], self.may_be_nan || other.may_be_nan);
        Self { is_mask: self.is_mask && other.is_mask, ..bounds }
    }

    fn through(self, monotonic: impl Fn(f32) -> f32) -> Self {
        Self::spanning([monotonic(self.low), monotonic(self.high)], self.may_be_nan)
    }

    /// Derives the facts of `op` from those of its operands. `ops` and `facts` are indexed by value.
    pub(super) fn of(op: Op, ops: &[Op], facts: &[Self]) -> Self {
        let of = |value: Value| facts[value.index()];
        match op {
            Op::Const(word) => Self::of_words(&[word]),
            Op::Unary(op, a) => Self::of_unary(op, of(a)),
            Op::Binary(Binary::Sub, [a, b]) if ops[b.index()] == Op::Unary(Unary::Floor, a) => {
                Self::spanning([0.0, 1.0], !of(a).is_finite())
            }
            Op::Binary(op @ (Binary::Mul | Binary::LegacyMul), [a, b]) if a == b => {
                let magnitude = Self::of_unary(Unary::Abs, of(a));
                Self { may_be_nan: magnitude.may_be_nan, ..Self::of_binary(op, magnitude, magnitude) }
            }
            Op::Binary(op, [a, b]) => Self::of_binary(op, of(a), of(b)),
            Op::Ternary(Ternary::Select, [_, a, b]) => of(a).union(of(b)),
            Op::Ternary(Ternary::Mad, [a, b, c]) => {
                let factor = |value| if a == b { Self::of_unary(Unary::Abs, of(value)) } else { of(value) };
                Self::of_mad(factor(a), factor(b), of(c), false)
            }
            Op::Ternary(op @ Ternary::MixBytes(_), _) => Self::between(0.0, f32::from_bits(op.eval(!0, !0, !0))),
            Op::Derivative(_, a) => Self::of_binary(Binary::Sub, of(a), of(a)),
            Op::Input(_) | Op::Carried | Op::Pack(_) | Op::Lookup(..) | Op::Sample(..) | Op::Fetch(..) => Self::UNKNOWN,
        }
    }

    fn of_unary(op: Unary, a: Self) -> Self {
        let apply = |x: f32| f32::from_bits(op.eval(x.to_bits()));
        match op {
            Unary::Neg | Unary::Floor | Unary::Ceil | Unary::Trunc | Unary::RoundEven => a.through(apply),
            Unary::Abs if a.may_be_zero() => Self::spanning([0.0, a.low.abs(), a.high.abs()], a.may_be_nan),
            Unary::Abs => a.through(apply),
            Unary::Sqrt => {
                let may_be_nan = a.may_be_nan || a.low < 0.0;
                Self { may_be_nan, ..a.through(|x| greatest(x, -0.0).sqrt()) }
            }
            Unary::LegacyRcp if a.low >= 0.0 || a.high < 0.0 => a.through(apply),
            Unary::LegacyRcp => Self::spanning([-INFINITY, INFINITY], a.may_be_nan),
            Unary::Sin | Unary::Cos => Self::spanning([-SINE_BOUND, SINE_BOUND], !a.is_finite()),
            // The series are not quite monotonic, so these bounds leave room.
            Unary::Exp2 => Self::spanning([apply(a.low - 1.0), apply(a.high + 1.0)], a.may_be_nan),
            Unary::Log2 => {
                let [low, high] = [a.low, a.high].map(|x| apply(x.max(0.0)));
                Self::spanning([low - 1.0, high + 1.0], a.may_be_nan || a.low < 0.0)
            }
            Unary::FloatToInt => Self::UNKNOWN,
            Unary::IntToFloat => Self::between(i32::MIN as f32, i32::MAX as f32),
            Unary::Byte(_) => Self::between(0.0, 255.0),
            Unary::Channel(_) => Self::between(0.0, 1.0),
        }
    }

    fn of_binary(op: Binary, a: Self, b: Self) -> Self {
        use Binary::*;
        let either_nan = a.may_be_nan || b.may_be_nan;
        match op {
            Add => {
                let may_cancel = a.high == INFINITY && b.low == -INFINITY || a.low == -INFINITY && b.high == INFINITY;
                Self::spanning([a.low + b.low, a.high + b.high], either_nan || may_cancel)
            }
            Sub => Self::of_binary(Add, a, Self::of_unary(Unary::Neg, b)),
            Mul | LegacyMul => Self::of_mad(a, b, Self::between(-0.0, -0.0), op == LegacyMul),
            Div if b.may_be_zero() => Self::UNKNOWN,
            Div => Self::spanning([a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high], either_nan),
            Min | Max | Lesser | Greater => {
                let pick = if matches!(op, Min | Lesser) { least } else { greatest };
                let (low, high) = (pick(a.low, b.low), pick(a.high, b.high));
                // Equal zeros give `b`, whatever their signs.
                let mut facts = Self::between(low, high);
                for zero in [-0.0f32, 0.0] {
                    let b_may_be_it = b.low.total_cmp(&zero).is_le() && b.high.total_cmp(&zero).is_ge();
                    if a.may_be_zero() && b_may_be_it {
                        facts = facts.union(Self::between(zero, zero));
                    }
                }
                let skips_nan = matches!(op, Min | Max);
                if a.may_be_nan {
                    facts = facts.union(b);
                }
                if b.may_be_nan && skips_nan {
                    facts = facts.union(a);
                }
                Self { may_be_nan: b.may_be_nan && (a.may_be_nan || !skips_nan), ..facts }
            }
            Less | LessEqual | Equal | NotEqual | IntLess | IntEqual => Self::MASK,
            And | Or | Xor if a.is_mask && b.is_mask => Self::MASK,
            And if a.is_mask => b.union(Self::between(0.0, 0.0)),
            And if b.is_mask => a.union(Self::between(0.0, 0.0)),
            And | Or | Xor | IntAdd | IntSub | IntMul | UintDiv | ShiftLeft | ShiftRight | ShiftRightSigned => {
                Self::UNKNOWN
            }
        }
    }

    fn of_mad(a: Self, b: Self, c: Self, zero_wins: bool) -> Self {
        let zero_times_infinity = a.may_be_zero() && b.may_be_infinite() || b.may_be_zero() && a.may_be_infinite();
        let mut may_be_nan = a.may_be_nan || b.may_be_nan || c.may_be_nan || zero_times_infinity && !zero_wins;
        may_be_nan |= c.may_be_infinite() && (a.may_be_infinite() || b.may_be_infinite());
        // Beside a corner where 0 meets infinity, the products are 0 or lie towards another corner's.
        let tame = |x: f32, other: f32| if other == 0.0 { x.clamp(f32::MIN, f32::MAX) } else { x };
        let corners = [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)];
        let sums = |addend: f32| corners.map(|(x, y)| mul_add(tame(x, y), tame(y, x), addend));
        let facts = Self::spanning(sums(c.low), may_be_nan).union(Self::spanning(sums(c.high), may_be_nan));
        let product_may_be_zero = a.may_be_zero() || b.may_be_zero();
        if product_may_be_zero && (zero_wins || zero_times_infinity) {
            facts.union(c.through(|x| x + 0.0))
        } else {
            facts
        }
    }
}
