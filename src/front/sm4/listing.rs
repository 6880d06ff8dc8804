//! A parsed listing. Its instructions have the operands that their opcodes call for.

use super::keyword::{Layout, SizeFormat, SystemValue};
use super::opcode::Opcode;
use super::register::{File, Register};
use crate::front::Profile;
use crate::source::Span;

#[derive(Debug)]
pub(super) struct Listing {
    pub profile: Profile,
    pub declarations: Declarations,
    pub instructions: Vec<Instruction>,
}

/// What the declarations say that the instructions do not.
#[derive(Debug, Default)]
pub(super) struct Declarations {
    /// The lengths of constant buffers and indexable temporaries.
    pub lengths: Vec<(Register, u32)>,
    pub resources: Vec<(Register, Resource)>,
    pub inputs: Vec<InputDeclaration>,
    /// The outputs that are system values, with their places.
    pub system_outputs: Vec<(u32, SystemValue, Span)>,
    pub immediate_buffer: Option<Vec<[u32; 4]>>,
    /// The parts of a geometry shader's [`Emission`](crate::front::Emission).
    pub takes: Option<u8>,
    pub gives: Option<u8>,
    pub most_vertices: Option<u32>,
    pub instances: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Resource {
    pub layout: Layout,
    pub holds_floats: bool,
}

impl Default for Resource {
    fn default() -> Self {
        Self { layout: Layout::Image, holds_floats: true }
    }
}

#[derive(Debug)]
pub(super) struct InputDeclaration {
    pub number: u32,
    pub components: Components,
    pub is_flat: bool,
    pub system_value: Option<SystemValue>,
    pub span: Span,
}

#[derive(Debug)]
pub(super) struct Instruction {
    pub opcode: &'static Opcode,
    pub suffixes: Suffixes,
    pub operands: Vec<Operand>,
    pub span: Span,
}

/// What follows an opcode's name.
#[derive(Debug, Default)]
pub(super) struct Suffixes {
    pub saturates: bool,
    /// `_z`, and not `_nz`.
    pub tests_for_zero: bool,
    pub size_format: SizeFormat,
    pub texel_offset: [i8; 2],
    /// Model 5 repeats the texture's declaration in each instruction that reads it.
    pub resource: Option<Resource>,
}

#[derive(Debug)]
pub(super) struct Operand {
    pub place: Place,
    pub components: Components,
    pub is_negated: bool,
    pub is_absolute: bool,
    pub span: Span,
}

#[derive(Debug)]
pub(super) enum Place {
    Literal([u32; 4]),
    Register(Register),
    /// An element of an array, or in `v[…]` one of the inputs. In `v[…][2]` it is a corner of the register `v2`.
    Element(Register, Index),
}

/// `[relative + offset]`.
#[derive(Debug)]
pub(super) struct Index {
    pub relative: Option<Box<Operand>>,
    pub offset: u32,
}

/// A swizzle or a write mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Components {
    /// The component that each of the four lanes reads.
    pub lanes: [u8; 4],
    /// How many were written out. The last of those fills the other lanes.
    pub count: usize,
}

impl Components {
    pub const ALL: Self = Self { lanes: [0, 1, 2, 3], count: 4 };

    /// `None` unless there are one to four.
    pub fn new(components: &[u8]) -> Option<Self> {
        let last = *components.last().filter(|_| components.len() <= 4)?;
        let lanes = std::array::from_fn(|lane| components.get(lane).copied().unwrap_or(last));
        Some(Self { lanes, count: components.len() })
    }

    /// The components as written, which for a mask are the lanes that it selects.
    pub fn iter(self) -> impl Iterator<Item = usize> {
        self.lanes.into_iter().take(self.count).map(usize::from)
    }

    pub fn is_scalar(self) -> bool {
        self.lanes == [self.lanes[0]; 4]
    }
}

impl Instruction {
    pub fn results(&self) -> &[Operand] {
        &self.operands[..self.opcode.results.len()]
    }

    pub fn sources(&self) -> &[Operand] {
        &self.operands[self.opcode.results.len()..]
    }
}

impl Operand {
    pub fn register(&self) -> Option<Register> {
        if let Place::Register(register) | Place::Element(register, _) = self.place { Some(register) } else { None }
    }

    /// Whether it is a result that is thrown away.
    pub fn is_null(&self) -> bool {
        self.register() == Some(Register(File::Null, 0))
    }

    /// The number of its register, which a texture, sampler or label always has.
    pub fn number(&self) -> u32 {
        self.register().map_or(0, |Register(_, number)| number)
    }

    /// The operand that its index is computed from.
    pub fn relative(&self) -> Option<&Self> {
        if let Place::Element(_, index) = &self.place { index.relative.as_deref() } else { None }
    }
}
