//! Instructions as they were written.

use std::fmt;

use super::modifier::{Comparison, Prefix, ResultModifier, Suffix};
use super::opcode::{Action, Math, Opcode};
use super::register::Register;
use super::role::Role;
use crate::front::Dimension;
use crate::ir::Semantic;
use crate::source::Span;

#[derive(Debug)]
pub(super) struct Instruction {
    pub mnemonic: Mnemonic,
    /// Has a `+`, and so runs together with the instruction before it.
    pub is_coissued: bool,
    pub predicate: Option<Operand>,
    /// One for each of the opcode's roles.
    pub operands: Vec<Operand>,
    /// What a `def` gives: floats, whole floats, or a condition.
    pub words: [u32; 4],
    pub span: Span,
}

/// An instruction's name with its suffixes.
#[derive(Debug)]
pub(super) struct Mnemonic {
    pub opcode: &'static Opcode,
    pub comparison: Option<Comparison>,
    pub modifiers: Vec<ResultModifier>,
    pub declaration: Option<Declaration>,
    pub span: Span,
}

/// What the suffix of a `dcl` says that its register holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Declaration {
    Varying(Semantic),
    Sampler(Dimension),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Operand {
    pub register: Register,
    pub index: Option<Index>,
    pub selector: Selector,
    pub prefix: Option<Prefix>,
    pub suffix: Option<Suffix>,
    pub span: Span,
}

/// What relative addressing adds to a register's number: `a0.x + 2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Index {
    pub register: Register,
    pub component: u8,
    pub offset: i32,
}

/// The letters after a register's dot, with the last one repeated to make four.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Selector(pub [u8; 4]);

impl Instruction {
    pub fn opcode(&self) -> &'static Opcode {
        self.mnemonic.opcode
    }

    pub fn with_roles(&self) -> impl Iterator<Item = (&Operand, Role)> {
        self.operands.iter().zip(self.opcode().roles.iter().copied())
    }

    pub fn does(&self, math: Math) -> bool {
        self.opcode().action == Action::Math(math)
    }

    pub fn saturates(&self) -> bool {
        self.mnemonic.modifiers.contains(&ResultModifier::Saturate)
    }

    /// The operands that give it a value.
    pub fn sources(&self) -> impl Iterator<Item = &Operand> {
        self.with_roles().filter(|(_, role)| role.registers_read() > 0).map(|(operand, _)| operand)
    }

    /// Where the result goes, if there is one.
    pub fn target(&self) -> Option<&Operand> {
        self.with_roles().next().filter(|(_, role)| role.is_written()).map(|(operand, _)| operand)
    }
}

impl Operand {
    pub fn has_modifier(&self) -> bool {
        self.prefix.is_some() || self.suffix.is_some()
    }
}

impl Selector {
    pub const ALL: Self = Self([0, 1, 2, 3]);
    pub const COLOR: Self = Self([0, 1, 2, 2]);
    pub const ALPHA: Self = Self([3; 4]);

    /// `None` unless there are from one to four components.
    pub fn new(components: &[u8]) -> Option<Self> {
        let &last = components.last().filter(|_| components.len() <= 4)?;
        Some(Self(std::array::from_fn(|position| components.get(position).copied().unwrap_or(last))))
    }

    /// Reads letters from `xyzw` and `rgba`, in any case.
    pub fn named(letters: &str) -> Option<Self> {
        let component = |letter: char| "xyzwrgba".find(letter.to_ascii_lowercase()).map(|position| position as u8 % 4);
        Self::new(&letters.chars().map(component).collect::<Option<Vec<_>>>()?)
    }

    /// The components without the repeats at the end.
    fn shortest(&self) -> &[u8] {
        let repeats = self.0.iter().rev().take_while(|&&component| component == self.0[3]).count();
        &self.0[..5 - repeats]
    }

    pub fn is_single(self) -> bool {
        self.shortest().len() == 1
    }

    pub fn is_mask(self) -> bool {
        self.shortest().is_sorted_by(|a, b| a < b)
    }

    /// As a mask, whether it has the component.
    pub fn has(self, component: usize) -> bool {
        self.0.contains(&(component as u8))
    }

    /// As a swizzle, applies it.
    pub fn swizzle<T: Copy>(self, vector: [T; 4]) -> [T; 4] {
        self.0.map(|component| vector[usize::from(component)])
    }
}

/// With its dot; nothing for all four components in order.
impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letters = self.shortest().iter().map(|&component| ['x', 'y', 'z', 'w'][usize::from(component)]);
        if *self == Self::ALL { Ok(()) } else { write!(f, ".{}", letters.collect::<String>()) }
    }
}
