//! The operations.

use super::{Axis, Input, Sample};

/// The result of one operation, and that operation's index in its program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Value(pub(super) u32);

impl Value {
    /// All bits clear: 0, 0.0 and false. Every program has this constant and the next two.
    pub const ZERO: Self = Self(0);
    /// All bits set.
    pub const TRUE: Self = Self(1);
    /// 1.0.
    pub const ONE: Self = Self(2);
    pub const FALSE: Self = Self::ZERO;

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A table of constants in a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TableId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Const(u32),
    Input(Input),
    /// Defined by a [`Carry`](super::Carry) of a loop.
    Carried,
    Unary(Unary, Value),
    Binary(Binary, [Value; 2]),
    Ternary(Ternary, [Value; 3]),
    /// Four floats as an RGBA8 word; see [`pack`](super::pack).
    Pack([Value; 4]),
    /// The difference between the two pixels of this pixel's row or column in its 2×2 quad.
    Derivative(Axis, Value),
    /// A table's entry at an unsigned index; past the end, the last entry.
    Lookup(TableId, Value),
    /// One channel of a texture at (u, v, w, level). Binding replaces it with [`Op::Fetch`] and arithmetic.
    Sample(Sample, [Value; 4]),
    /// The word of a bound plane at a column plus the index of a row's start; past the end, the last word.
    Fetch(u16, [Value; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    Neg,
    Abs,
    Floor,
    Ceil,
    Trunc,
    RoundEven,
    Sqrt,
    /// Direct3D 9's reciprocal: either zero gives positive infinity.
    LegacyRcp,
    Sin,
    Cos,
    Exp2,
    Log2,
    /// Truncates. NaN and floats out of range give `i32::MIN`.
    FloatToInt,
    IntToFloat,
    /// One byte of a word, as a float from 0 to 255.
    Byte(u8),
    /// One byte of a word, as a float from 0 to 1.
    Channel(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Add,
    Sub,
    Mul,
    /// Direct3D 9's product: zero times anything is zero.
    LegacyMul,
    Div,
    /// Passes over an operand that is NaN.
    Min,
    Max,
    /// `a < b ? a : b`, which is what processors have in place of `Min`.
    Lesser,
    /// `a > b ? a : b`.
    Greater,
    Less,
    LessEqual,
    Equal,
    /// True if either operand is NaN.
    NotEqual,
    And,
    Or,
    Xor,
    IntAdd,
    IntSub,
    IntMul,
    IntLess,
    IntEqual,
    /// Division by zero gives all ones.
    UintDiv,
    /// A shift by 32 or more shifts every bit out.
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ternary {
    /// `a * b + c`, rounded once.
    Mad,
    /// `a ? b : c`.
    Select,
    /// One byte of `a` times the low half of `c`, plus that of `b` times the high half, as a float. Only the bits of
    /// [`Ternary::WEIGHT_BITS`] count.
    MixBytes(u8),
}

impl Op {
    pub fn operands(&self) -> &[Value] {
        match self {
            Self::Const(_) | Self::Input(_) | Self::Carried => &[],
            Self::Unary(_, a) | Self::Derivative(_, a) | Self::Lookup(_, a) => std::slice::from_ref(a),
            Self::Binary(_, pair) | Self::Fetch(_, pair) => pair,
            Self::Ternary(_, three) => three,
            Self::Pack(four) | Self::Sample(_, four) => four,
        }
    }

    /// The same operation on other operands.
    pub fn map(self, mut replace: impl FnMut(Value) -> Value) -> Self {
        match self {
            Self::Const(_) | Self::Input(_) | Self::Carried => self,
            Self::Unary(op, a) => Self::Unary(op, replace(a)),
            Self::Binary(op, pair) => Self::Binary(op, pair.map(replace)),
            Self::Ternary(op, three) => Self::Ternary(op, three.map(replace)),
            Self::Pack(four) => Self::Pack(four.map(replace)),
            Self::Derivative(axis, a) => Self::Derivative(axis, replace(a)),
            Self::Lookup(table, index) => Self::Lookup(table, replace(index)),
            Self::Sample(sample, four) => Self::Sample(sample, four.map(replace)),
            Self::Fetch(image, pair) => Self::Fetch(image, pair.map(replace)),
        }
    }

    /// Roughly how many simple instructions the operation takes.
    pub fn cost(&self) -> usize {
        match self {
            Self::Const(_) | Self::Input(_) | Self::Carried => 0,
            Self::Unary(Unary::Sin | Unary::Cos | Unary::Exp2 | Unary::Log2, _) => 18,
            Self::Unary(Unary::Sqrt | Unary::LegacyRcp, _) | Self::Binary(Binary::Div, _) => 6,
            Self::Unary(Unary::Channel(_), _) | Self::Binary(Binary::LegacyMul, _) => 3,
            Self::Ternary(Ternary::MixBytes(_), _) => 4,
            Self::Binary(Binary::UintDiv, _)
            | Self::Pack(_)
            | Self::Lookup(..)
            | Self::Sample(..)
            | Self::Fetch(..) => 12,
            _ => 1,
        }
    }
}

impl Binary {
    pub fn is_commutative(self) -> bool {
        use Binary::*;
        matches!(self, Add | Mul | LegacyMul | Equal | NotEqual | And | Or | Xor | IntAdd | IntMul | IntEqual)
    }
}
