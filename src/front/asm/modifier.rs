//! What can be attached to an instruction's name or to a register, and which versions have it.

use super::version::*;
use crate::front::Dimension;

/// A set of things that each have a name in assembly and a code in bytecode.
pub(super) trait Spelled: Copy + PartialEq + 'static {
    /// Where a thing has two names, the usual one comes first.
    const TABLE: &[(Self, &str, u32)];

    fn named(name: &str) -> Option<Self> {
        Self::TABLE.iter().find(|row| row.1.eq_ignore_ascii_case(name)).map(|row| row.0)
    }

    fn decode(code: u32) -> Option<Self> {
        Self::TABLE.iter().find(|row| row.2 == code).map(|row| row.0)
    }

    fn name(self) -> &'static str {
        Self::TABLE.iter().find(|row| row.0 == self).map_or("", |row| row.1)
    }
}

/// A suffix of an instruction's name, such as `_sat`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ResultModifier {
    /// Multiplies by 2 to this power.
    Shift(i8),
    Saturate,
    /// Allows less precision, which madfx has no use for.
    PartialPrecision,
    /// Matters only with multisampling.
    Centroid,
}

impl Spelled for ResultModifier {
    const TABLE: &[(Self, &str, u32)] = &[
        (Self::Shift(1), "x2", 0x10),
        (Self::Shift(2), "x4", 0x20),
        (Self::Shift(3), "x8", 0x30),
        (Self::Shift(-1), "d2", 0xf0),
        (Self::Shift(-2), "d4", 0xe0),
        (Self::Shift(-3), "d8", 0xd0),
        (Self::Saturate, "sat", 1),
        (Self::PartialPrecision, "pp", 2),
        (Self::Centroid, "centroid", 4),
    ];
}

impl ResultModifier {
    pub fn versions(self) -> Versions {
        match self {
            Self::Shift(-1..=2) => PS_1,
            Self::Shift(_) => PS_14,
            Self::Saturate => PS.and(VS_3),
            Self::PartialPrecision | Self::Centroid => PS_2_ON,
        }
    }
}

/// The suffix of `if`, `break` and `setp`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    Greater,
    Equal,
    GreaterEqual,
    Less,
    NotEqual,
    LessEqual,
}

impl Spelled for Comparison {
    const TABLE: &[(Self, &str, u32)] = &[
        (Self::Greater, "gt", 1),
        (Self::Equal, "eq", 2),
        (Self::GreaterEqual, "ge", 3),
        (Self::Less, "lt", 4),
        (Self::NotEqual, "ne", 5),
        (Self::LessEqual, "le", 6),
    ];
}

/// The suffix of a sampler's `dcl`.
impl Spelled for Dimension {
    const TABLE: &[(Self, &str, u32)] = &[(Self::Flat, "2d", 2), (Self::Cube, "cube", 3), (Self::Volume, "volume", 4)];
}

/// What stands before a source register. It applies after the [`Suffix`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Prefix {
    Negate,
    /// One minus the value.
    Invert,
    /// The opposite of a condition.
    Not,
}

impl Prefix {
    pub fn text(self) -> &'static str {
        match self {
            Self::Negate => "-",
            Self::Invert => "1-",
            Self::Not => "!",
        }
    }

    pub fn versions(self) -> Versions {
        match self {
            Self::Negate => ALL,
            Self::Invert => PS_1,
            Self::Not => STATIC_FLOW,
        }
    }
}

/// What follows a source register's name, such as `_bx2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Suffix {
    /// Less a half.
    Bias,
    /// From [0, 1] to [-1, 1].
    SignedScale,
    Double,
    /// Divides x and y by this component.
    Project(u8),
    Abs,
}

impl Spelled for Suffix {
    const TABLE: &[(Self, &str, u32)] = &[
        (Self::Bias, "bias", 2),
        (Self::SignedScale, "bx2", 4),
        (Self::Double, "x2", 7),
        (Self::Project(2), "dz", 9),
        (Self::Project(2), "db", 9),
        (Self::Project(3), "dw", 10),
        (Self::Project(3), "da", 10),
        (Self::Abs, "abs", 11),
    ];
}

impl Suffix {
    pub fn versions(self) -> Versions {
        match self {
            Self::Bias | Self::SignedScale => PS_1,
            Self::Double | Self::Project(_) => PS_14,
            Self::Abs => MODEL_3,
        }
    }
}
