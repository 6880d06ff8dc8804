//! The parts that operands play in an instruction, and the registers that can play them.

use super::register::Kind;
use super::version::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// Any register that can hold a result.
    Target,
    /// A result that must go to this kind of register.
    Written(Kind),
    /// The constant that a `def` gives a value.
    Defined(Kind),
    /// The register of a `dcl`.
    Declared,
    /// The register of a `texkill`, which is read but has a mask.
    Tested,
    /// Any register that holds numbers.
    Source,
    /// A source of which one component is read.
    Scalar,
    /// The first of this many registers that hold a matrix.
    Rows(u16),
    /// The source of a ps.1.4 texture instruction.
    Coordinates,
    /// Constants or spare registers that a card needs to expand the instruction.
    Scratch,
    /// A source that must be this kind of register.
    Read(Kind),
    /// A boolean constant, or the predicate.
    Condition,
}

impl Role {
    /// Whether the letters after the dot are a write mask, not a swizzle.
    pub fn has_mask(self) -> bool {
        matches!(self, Self::Target | Self::Written(_) | Self::Defined(_) | Self::Declared | Self::Tested)
    }

    pub fn is_written(self) -> bool {
        matches!(self, Self::Target | Self::Written(_))
    }

    pub fn is_condition(self) -> bool {
        matches!(self, Self::Condition | Self::Read(Kind::Predicate))
    }

    /// How many registers in a row give the instruction a value.
    pub fn registers_read(self) -> u16 {
        match self {
            Self::Rows(rows) => rows,
            Self::Scratch | Self::Read(Kind::Sampler | Kind::Label | Kind::Counter) => 0,
            _ => u16::from(!self.has_mask()),
        }
    }

    pub fn accepts(self, kind: Kind, version: Version) -> bool {
        use Kind::*;
        match self {
            Self::Target => match kind {
                Temporary => true,
                Texture => version.is_in(PS_10_TO_13),
                Address => version.is_in(VS_1),
                _ => kind.is_output(),
            },
            Self::Source | Self::Scalar | Self::Rows(_) | Self::Scratch => match kind {
                Temporary | Input | Float | PixelPosition | Face | Counter => true,
                Texture => !version.is_in(PS_14),
                _ => false,
            },
            Self::Written(wanted) | Self::Defined(wanted) | Self::Read(wanted) => kind == wanted,
            Self::Declared => matches!(kind, Input | Texture | Sampler | PixelPosition | Face | Output),
            Self::Tested => matches!(kind, Temporary | Texture | Input),
            Self::Coordinates => matches!(kind, Temporary | Texture),
            Self::Condition => matches!(kind, Bool | Predicate),
        }
    }
}
