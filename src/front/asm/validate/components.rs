//! Sets of a register's components, and which of them an instruction reads.

use std::fmt;
use std::ops::{BitOr, BitOrAssign, Sub};

use crate::front::Dimension;
use crate::front::asm::instruction::{Instruction, Selector};
use crate::front::asm::opcode::{Action, Math, Texture};
use crate::front::asm::register::Register;
use crate::front::asm::role::Role;
use crate::front::asm::version::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Components(u8);

pub(super) const X: Components = Components(1);
pub(super) const Y: Components = Components(2);
pub(super) const Z: Components = Components(4);
pub(super) const W: Components = Components(8);
pub(super) const XY: Components = Components::first(2);
pub(super) const XYZ: Components = Components::first(3);
pub(super) const XYZW: Components = Components::first(4);

impl Components {
    pub const fn first(count: usize) -> Self {
        Self((1 << count) - 1)
    }

    pub fn only(component: u8) -> Self {
        Self(1 << component)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether it starts at x and skips nothing.
    pub fn has_no_gap(self) -> bool {
        (self.0 + 1).is_power_of_two()
    }

    fn iter(self) -> impl Iterator<Item = usize> {
        (0..4).filter(move |component| self.0 >> component & 1 == 1)
    }

    /// The components that a swizzle brings to these positions.
    fn through(self, swizzle: Selector) -> Self {
        Self(self.iter().fold(0, |set, position| set | 1 << swizzle.0[position]))
    }

    /// All that is `needed` for one of these components of a result.
    fn needing(self, needed: [Self; 4]) -> Self {
        self.iter().fold(Self::default(), |set, component| set | needed[component])
    }
}

/// Reads the selector as a mask.
impl From<Selector> for Components {
    fn from(mask: Selector) -> Self {
        XYZW.through(mask)
    }
}

impl BitOr for Components {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Components {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl Sub for Components {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// As a mask, with its dot.
impl fmt::Display for Components {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, ".{}", self.iter().map(|component| ['x', 'y', 'z', 'w'][component]).collect::<String>())
    }
}

/// The mask of the result; nothing if there is none.
pub(super) fn written(instruction: &Instruction) -> Components {
    instruction.target().map(|target| target.selector.into()).unwrap_or_default()
}

/// The components of the operand at `position` that the result depends on.
pub(super) fn read(
    instruction: &Instruction,
    position: usize,
    version: Version,
    dimension_of: impl Fn(Register) -> Dimension,
) -> Components {
    const NOTHING: Components = Components(0);
    let (operand, result) = (&instruction.operands[position], written(instruction));
    let coordinates = || if dimension_of(instruction.operands[2].register) == Dimension::Flat { XY } else { XYZ };
    let positions = match (instruction.opcode().roles[position], instruction.opcode().action) {
        (Role::Tested, _) => return if version.model() < 3 { XYZ } else { operand.selector.into() },
        (_, Action::Texture(Texture::Depth)) => XY,
        (role, _) if role.registers_read() == 0 => NOTHING,
        (Role::Scalar, _) | (_, Action::Control(_)) => W,
        (_, Action::Math(Math::Dot(length) | Math::Matrix(length))) => Components::first(length),
        (_, Action::Math(Math::Dot2Add | Math::Bump)) => XY,
        (_, Action::Math(Math::Cross)) => result.needing([Y | Z, X | Z, XY, NOTHING]),
        (_, Action::Math(Math::Normalize)) => XYZ,
        (_, Action::Math(Math::Lighting)) => result.needing([NOTHING, X, XY | W, NOTHING]),
        (_, Action::Math(Math::Distance)) if position == 1 => result - X - W,
        (_, Action::Math(Math::Distance)) => result - X - Z,
        (_, Action::Texture(Texture::SampleWithGradients)) if position > 2 => NOTHING,
        (_, Action::Texture(Texture::Sample | Texture::SampleWithGradients)) => coordinates(),
        (_, Action::Texture(Texture::SampleProjected | Texture::SampleBiased | Texture::SampleAtLevel)) => {
            coordinates() | W
        }
        (_, Action::Texture(_)) => XYZ,
        _ => result,
    };
    positions.through(operand.selector)
}

/// [`read`] for an instruction that names no sampler.
pub(super) fn read_flat(instruction: &Instruction, position: usize, version: Version) -> Components {
    read(instruction, position, version, |_| Dimension::Flat)
}
