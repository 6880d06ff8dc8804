//! Collects instructions and labels, and has iced-x86 encode them.

use iced_x86::{Code, Encoder, Instruction, OpKind, Register};

use super::registers::Key;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Register(Register),
    /// `[base + offset]`.
    Memory(Register, usize),
    /// `[base + index * 4]`.
    Indexed(Register, Register),
    Byte(u8),
    /// Extended by its sign where the operation is wider.
    Dword(u32),
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Self::Register(register)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Label(usize);

enum Item {
    Instruction(Code, [Option<Operand>; 4]),
    /// Stores a value just computed. It is left out if the value stays in its register until its last use.
    Spill(Key, Operand, Register),
    Jump(Code, Label),
    Label(Label),
}

#[derive(Default)]
pub(super) struct Assembler {
    items: Vec<Item>,
    /// Rare paths, which go after the rest so that the usual one falls straight through.
    cold_items: Vec<Item>,
    is_cold: bool,
    labels: usize,
}

/// Appends an instruction whose operands are registers or [`Operand`]s.
macro_rules! asm {
    ($assembler:expr, $code:expr $(, $operand:expr)*) => {{
        let operands: &[Operand] = &[$($operand.into()),*];
        $assembler.instruction($code, operands)
    }};
}

pub(super) use asm;

impl Assembler {
    fn push(&mut self, item: Item) {
        if self.is_cold { self.cold_items.push(item) } else { self.items.push(item) }
    }

    pub fn instruction(&mut self, code: Code, operands: &[Operand]) {
        self.push(Item::Instruction(code, std::array::from_fn(|index| operands.get(index).copied())));
    }

    pub fn spill(&mut self, value: Key, slot: Operand, register: Register) {
        self.push(Item::Spill(value, slot, register));
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    pub fn place(&mut self, label: Label) {
        self.push(Item::Label(label));
    }

    /// `code` is a jump with a 32-bit distance.
    pub fn jump(&mut self, code: Code, label: Label) {
        self.push(Item::Jump(code, label));
    }

    pub fn set_cold(&mut self, is_cold: bool) {
        self.is_cold = is_cold;
    }

    pub fn encode(self, is_spilled: impl Fn(Key) -> bool) -> Option<Vec<u8>> {
        let mut encoder = Encoder::try_with_capacity(64, self.items.len() * 6).ok()?;
        let (mut length, mut places, mut jumps) = (0, vec![0; self.labels], Vec::new());
        for item in self.items.iter().chain(&self.cold_items) {
            let instruction = match *item {
                Item::Instruction(code, operands) => build(code, operands.into_iter().flatten())?,
                Item::Spill(value, slot, register) if is_spilled(value) => {
                    build(Code::VEX_Vmovaps_ymmm256_ymm, [slot, register.into()])?
                }
                Item::Spill(..) => continue,
                Item::Jump(code, _) => Instruction::with_branch(code, 0).ok()?,
                Item::Label(label) => {
                    places[label.0] = length;
                    continue;
                }
            };
            let encoded = encoder.encode(&instruction, 0);
            debug_assert!(encoded.is_ok(), "{:?}: {encoded:?}", instruction.code());
            length += encoded.ok()?;
            if let Item::Jump(_, label) = item {
                jumps.push((length, label.0));
            }
        }
        let mut bytes = encoder.take_buffer();
        for (end, label) in jumps {
            let distance = i32::try_from(places[label] as i64 - end as i64).ok()?;
            bytes[end - 4..end].copy_from_slice(&distance.to_le_bytes());
        }
        Some(bytes)
    }
}

fn build(code: Code, operands: impl IntoIterator<Item = Operand>) -> Option<Instruction> {
    let mut instruction = Instruction::default();
    instruction.set_code(code);
    for (index, operand) in (0..).zip(operands) {
        let kind = match operand {
            Operand::Register(register) => {
                instruction.set_op_register(index, register);
                OpKind::Register
            }
            Operand::Memory(base, offset) => {
                instruction.set_memory_base(base);
                instruction.set_memory_displacement64(u64::from(i32::try_from(offset).ok()?.unsigned_abs()));
                instruction.set_memory_displ_size(1);
                OpKind::Memory
            }
            Operand::Indexed(base, scaled) => {
                instruction.set_memory_base(base);
                instruction.set_memory_index(scaled);
                instruction.set_memory_index_scale(4);
                OpKind::Memory
            }
            Operand::Byte(byte) => {
                instruction.set_immediate8(byte);
                OpKind::Immediate8
            }
            Operand::Dword(word) => {
                instruction.set_immediate32(word);
                if code == Code::Add_rm64_imm32 { OpKind::Immediate32to64 } else { OpKind::Immediate32 }
            }
        };
        instruction.set_op_kind(index, kind);
    }
    Some(instruction)
}
