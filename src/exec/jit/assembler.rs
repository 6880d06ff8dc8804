//! Has iced-x86 encode instructions as they come, and in the end puts in those that proved to be needed and the distances of jumps.

use iced_x86::{Code, Encoder, Instruction, OpKind, Register};

use super::encodings::{Encodings, InstructionSet};
use super::registers::Need;

/// A vector register, as wide as the instruction set's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Vector(pub u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Register(Register),
    Vector(Vector),
    /// The first 128 bits.
    Low(Vector),
    /// The first 256 bits.
    Half(Vector),
    /// A destination with an AVX-512 mask.
    Masked(Vector, Register),
    /// The same, and zero where the mask is clear.
    Zeroed(Vector, Register),
    /// A mask as a destination, in which only the lanes that are set stay so.
    Narrowed(Register),
    /// `[base + offset]`.
    Memory(Register, usize),
    /// The word at `[base + offset]`, in every lane.
    Word(Register, usize),
    /// `[base + index * 4 + offset]`.
    Indexed(Register, Register, isize),
    /// `[base + rcx + offset]`: from the group's own place in a row.
    InRow(Register, usize),
    /// `[base + index * 4]` for each lane's index.
    Scattered(Register, Vector),
    /// The same, for the indices in the first 256 bits.
    HalfScattered(Register, Vector),
    Byte(u8),
    /// Extended by its sign where the operation is wider.
    Dword(u32),
}

impl Operand {
    /// For an instruction that reads one word in any case.
    pub fn without_broadcast(self) -> Self {
        if let Self::Word(base, offset) = self { Self::Memory(base, offset) } else { self }
    }
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Self::Register(register)
    }
}

impl From<Vector> for Operand {
    fn from(vector: Vector) -> Self {
        Self::Vector(vector)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Label(usize);

enum Mark {
    /// An instruction that is left out unless later code has the need.
    Optional(Need, Encodings, [Operand; 2]),
    /// The end of a jump.
    Jump(Label),
    Label(Label),
}

struct Section {
    encoder: Encoder,
    length: usize,
    /// Each with its place in the bytes.
    marks: Vec<(usize, Mark)>,
}

pub(super) struct Assembler {
    pub set: InstructionSet,
    /// The usual path, and the rare ones, which go after it so that it falls straight through.
    sections: [Section; 2],
    is_cold: bool,
    labels: usize,
    has_failed: bool,
}

/// Appends an instruction whose operands are registers or [`Operand`]s.
macro_rules! asm {
    ($assembler:expr, $code:expr $(, $operand:expr)*) => {{
        let operands: &[Operand] = &[$($operand.into()),*];
        $assembler.instruction($code.into(), operands)
    }};
}

pub(super) use asm;

impl Assembler {
    pub fn new(set: InstructionSet) -> Self {
        let sections = [(); 2].map(|()| Section { encoder: Encoder::new(64), length: 0, marks: Vec::new() });
        Self { set, sections, is_cold: false, labels: 0, has_failed: false }
    }

    fn append(&mut self, instruction: Option<Instruction>) {
        let section = &mut self.sections[usize::from(self.is_cold)];
        match instruction.and_then(|instruction| encode(&mut section.encoder, &instruction)) {
            Some(length) => section.length += length,
            None => self.has_failed = true,
        }
    }

    fn mark(&mut self, mark: Mark) {
        let section = &mut self.sections[usize::from(self.is_cold)];
        section.marks.push((section.length, mark));
    }

    pub fn instruction(&mut self, encodings: Encodings, operands: &[Operand]) {
        self.append(build(self.set, encodings, operands));
    }

    pub fn if_needed(&mut self, need: Need, encodings: Encodings, operands: [Operand; 2]) {
        self.mark(Mark::Optional(need, encodings, operands));
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    pub fn place(&mut self, label: Label) {
        self.mark(Mark::Label(label));
    }

    /// `code` is a jump with a 32-bit distance.
    pub fn jump(&mut self, code: Code, label: Label) {
        self.append(Instruction::with_branch(code, 0).ok());
        self.mark(Mark::Jump(label));
    }

    pub fn set_cold(&mut self, is_cold: bool) {
        self.is_cold = is_cold;
    }

    /// `None` if an offset or a distance is too large for its instruction.
    pub fn finish(self, has: impl Fn(Need) -> bool) -> Option<Vec<u8>> {
        if self.has_failed {
            return None;
        }
        let (mut bytes, mut places, mut jumps) = (Vec::new(), vec![0; self.labels], Vec::new());
        for Section { mut encoder, marks, .. } in self.sections {
            let (encoded, mut copied) = (encoder.take_buffer(), 0);
            bytes.reserve(encoded.len());
            for (place, mark) in marks {
                bytes.extend_from_slice(&encoded[copied..place]);
                copied = place;
                match mark {
                    Mark::Optional(need, encodings, operands) if has(need) => {
                        encoder.set_buffer(bytes);
                        encode(&mut encoder, &build(self.set, encodings, &operands)?)?;
                        bytes = encoder.take_buffer();
                    }
                    Mark::Optional(..) => {}
                    Mark::Jump(label) => jumps.push((bytes.len(), label)),
                    Mark::Label(label) => places[label.0] = bytes.len(),
                }
            }
            bytes.extend_from_slice(&encoded[copied..]);
        }
        for (end, label) in jumps {
            let distance = i32::try_from(places[label.0] as i64 - end as i64).ok()?;
            bytes[end - 4..end].copy_from_slice(&distance.to_le_bytes());
        }
        Some(bytes)
    }
}

/// Returns the instruction's length.
fn encode(encoder: &mut Encoder, instruction: &Instruction) -> Option<usize> {
    let encoded = encoder.encode(instruction, 0);
    debug_assert!(encoded.is_ok(), "{:?}: {encoded:?}", instruction.code());
    encoded.ok()
}

fn build(set: InstructionSet, encodings: Encodings, operands: &[Operand]) -> Option<Instruction> {
    let (code, mut instruction) = (encodings.code(set), Instruction::default());
    let first = if set == InstructionSet::Avx2 { Register::YMM0 } else { Register::ZMM0 };
    let whole = |Vector(number)| first + u32::from(number);
    let half = |Vector(number)| Register::YMM0 + u32::from(number);
    instruction.set_code(code);
    for (position, &operand) in (0..).zip(operands) {
        let mut register = |register| {
            instruction.set_op_register(position, register);
            OpKind::Register
        };
        let kind = match operand {
            Operand::Register(named) => register(named),
            Operand::Vector(vector) => register(whole(vector)),
            Operand::Low(Vector(number)) => register(Register::XMM0 + u32::from(number)),
            Operand::Half(vector) => register(half(vector)),
            Operand::Masked(vector, mask) | Operand::Zeroed(vector, mask) => {
                let kind = register(whole(vector));
                instruction.set_op_mask(mask);
                instruction.set_zeroing_masking(matches!(operand, Operand::Zeroed(..)));
                kind
            }
            Operand::Narrowed(mask) => {
                let kind = register(mask);
                instruction.set_op_mask(mask);
                kind
            }
            Operand::Memory(base, offset) => address(&mut instruction, base, Register::None, offset)?,
            Operand::Word(base, offset) => {
                instruction.set_is_broadcast(true);
                address(&mut instruction, base, Register::None, offset)?
            }
            Operand::Indexed(base, index, offset) => address(&mut instruction, base, index, offset)?,
            Operand::InRow(base, offset) => {
                let kind = address(&mut instruction, base, Register::RCX, offset)?;
                instruction.set_memory_index_scale(1);
                kind
            }
            Operand::Scattered(base, indices) => address(&mut instruction, base, whole(indices), 0)?,
            Operand::HalfScattered(base, indices) => address(&mut instruction, base, half(indices), 0)?,
            Operand::Byte(byte) => {
                instruction.set_immediate8(byte);
                OpKind::Immediate8
            }
            Operand::Dword(word) => {
                instruction.set_immediate32(word);
                if code == Code::Add_rm64_imm32 { OpKind::Immediate32to64 } else { OpKind::Immediate32 }
            }
        };
        instruction.set_op_kind(position, kind);
    }
    Some(instruction)
}

fn address(
    instruction: &mut Instruction,
    base: Register,
    index: Register,
    offset: impl TryInto<i32>,
) -> Option<OpKind> {
    let offset = offset.try_into().ok()?;
    instruction.set_memory_base(base);
    instruction.set_memory_index(index);
    instruction.set_memory_index_scale(if index == Register::None { 1 } else { 4 });
    instruction.set_memory_displacement64(i64::from(offset).cast_unsigned());
    instruction.set_memory_displ_size(u32::from(offset != 0));
    Some(OpKind::Memory)
}
