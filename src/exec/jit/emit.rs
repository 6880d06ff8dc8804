//! Walks the tape: the function's frame, guards, loops, and where operands come from.

use std::sync::Arc;

use iced_x86::Code::*;
use iced_x86::Register::{self, EAX, R8, R9, R10D, RCX, RDI, RDX, RSI};
use rustc_hash::FxHashMap;

use super::WIDTH;
use super::assembler::{Assembler, Label, Operand, asm};
use super::data::{Data, DataBuilder, Vector, blocks_of};
use super::fetch::ColumnReads;
use super::registers::{Contents, Registers, TEMPORARIES};
use crate::exec::round_cost;
use crate::exec::tape::{self, Entry, Slots};
use crate::ir::{Axis, Input, Loop, Op, Program, Value};
use crate::limits;

/// A mispredicted guard costs about this many operations.
const LEAST_SAVING: usize = 24;

pub(super) struct Emitted {
    pub bytes: Vec<u8>,
    pub data: Data,
    pub scratch_vectors: usize,
}

enum Open {
    Guard { end: Label, contents: Contents, position: usize },
    Loop { start: Label, end: Label },
}

pub(super) struct Emitter<'a> {
    pub program: &'a Program,
    pub code: Assembler,
    pub data: DataBuilder,
    pub registers: Registers,
    /// The length of each image, and then of each of the program's tables.
    pub lengths: &'a [usize],
    pub first_table: usize,
    pub column_reads: FxHashMap<(Value, usize), ColumnReads>,
    tables: &'a [Vec<Arc<[u32]>>; 2],
    size: [usize; 2],
    /// Where the tables that have been asked for are.
    table_offsets: FxHashMap<Value, usize>,
    slots: Slots,
    /// The position in the tape at which each value is computed.
    computed_at: Vec<usize>,
    open: Vec<Open>,
    loop_depth: usize,
    give_up: Label,
}

pub(super) fn emit(
    program: &Program,
    tables: &[Vec<Arc<[u32]>>; 2],
    size: [usize; 2],
    lengths: &[usize],
    first_table: usize,
) -> Option<Emitted> {
    let tape = tape::record(program, LEAST_SAVING);
    let is_computed = |value| !program.op(value).operands().is_empty();
    let mut code = Assembler::default();
    let mut emitter = Emitter {
        program,
        give_up: code.label(),
        code,
        data: DataBuilder::default(),
        registers: Registers::new(program, &tape),
        lengths,
        first_table,
        column_reads: FxHashMap::default(),
        tables,
        size,
        table_offsets: FxHashMap::default(),
        slots: Slots::assign(program, &tape, is_computed),
        computed_at: vec![0; program.ops.len()],
        open: Vec::new(),
        loop_depth: 0,
    };
    emitter.function(&tape)?;
    let scratch_vectors = emitter.first_slot() + emitter.slots.count;
    let Emitter { code, registers, data, .. } = emitter;
    Some(Emitted { bytes: code.encode(|value| registers.is_spilled(value))?, data: data.finish(size), scratch_vectors })
}

fn scratch(vector: usize) -> Operand {
    Operand::Memory(RDI, vector * size_of::<Vector>())
}

impl Emitter<'_> {
    fn function(&mut self, tape: &[Entry<'_>]) -> Option<()> {
        let (next_block, done) = (self.code.label(), self.code.label());
        self.code.place(next_block);
        if tape.iter().any(|entry| matches!(entry, Entry::Loop(_))) {
            asm!(self.code, Mov_r32_imm32, R10D, Operand::Dword(limits::LOOP_ITERATIONS.most as u32));
        }
        for (position, entry) in tape.iter().enumerate() {
            entry.uses(self.program, |value| self.registers.note_use(value));
            match *entry {
                Entry::Compute(value) if self.program.op(value).operands().is_empty() => {}
                Entry::Compute(value) => {
                    self.computed_at[value.index()] = position;
                    let register = self.operation(value)?;
                    self.code.spill(value, self.slot(value), register);
                }
                Entry::Guard { condition, holds } => self.begin_guard(condition, holds, position),
                Entry::Loop(inner) => self.begin_loop(inner),
                Entry::EndGuard | Entry::EndLoop(_) => match (self.open.pop()?, entry) {
                    (Open::Loop { start, end }, Entry::EndLoop(inner)) => self.end_loop(inner, start, end),
                    (Open::Guard { end, contents, position }, _) => {
                        self.code.place(end);
                        // What was computed in the guard is not looked at if it was skipped.
                        self.registers.retain(|index, value| {
                            contents[index] == Some(value) || self.computed_at[value.index()] > position
                        });
                    }
                    _ => return None,
                },
            }
            self.registers.unpin();
        }
        let word = self.in_register(self.program.outputs.first()?.1);
        asm!(self.code, VEX_Vmovups_ymmm256_ymm, Operand::Memory(RCX, 0), word);
        asm!(self.code, Add_rm64_imm32, RCX, Operand::Dword(size_of::<Vector>() as u32));
        asm!(self.code, Add_rm64_imm32, RSI, Operand::Dword(u32::try_from(self.data.block_stride()).ok()?));
        asm!(self.code, Cmp_rm64_r64, RCX, R9);
        self.code.jump(Jb_rel32_64, next_block);
        asm!(self.code, Mov_r32_imm32, EAX, Operand::Dword(1));
        self.code.place(done);
        asm!(self.code, VEX_Vzeroupper);
        asm!(self.code, Retnq);
        self.code.place(self.give_up);
        asm!(self.code, Xor_r32_rm32, EAX, EAX);
        self.code.jump(Jmp_rel32_64, done);
        Some(())
    }

    fn begin_guard(&mut self, condition: Value, holds: bool, position: usize) {
        let (condition, end) = (self.in_register(condition), self.code.label());
        if holds {
            asm!(self.code, VEX_Vtestps_ymm_ymmm256, condition, condition);
            self.code.jump(Je_rel32_64, end);
        } else {
            asm!(self.code, VEX_Vtestps_ymm_ymmm256, condition, self.splat(u32::MAX));
            self.code.jump(Jb_rel32_64, end);
        }
        self.open.push(Open::Guard { end, contents: self.registers.contents(), position });
    }

    /// The mask of the pixels that are still in the innermost open loop.
    fn live_mask(&self) -> Operand {
        scratch(self.first_slot() - self.loop_depth)
    }

    fn first_slot(&self) -> usize {
        (self.lengths.len() * 2).div_ceil(WIDTH) + limits::LOOP_NESTING.most + 1
    }

    fn begin_loop(&mut self, inner: &Loop) {
        let [temporary, _] = TEMPORARIES;
        for carry in &inner.carries {
            let init = self.in_register_or(carry.init, temporary);
            asm!(self.code, VEX_Vmovaps_ymmm256_ymm, self.slot(carry.inside), init);
        }
        let mut live = self.in_register_or(inner.enter, temporary);
        if self.loop_depth > 0 {
            asm!(self.code, VEX_Vandps_ymm_ymm_ymmm256, temporary, live, self.live_mask());
            live = temporary;
        }
        self.loop_depth += 1;
        let (start, end) = (self.code.label(), self.code.label());
        self.test_live(live);
        self.code.jump(Je_rel32_64, end);
        self.code.place(start);
        self.registers.retain(|_, _| false);
        self.open.push(Open::Loop { start, end });
    }

    fn test_live(&mut self, live: Register) {
        asm!(self.code, VEX_Vmovaps_ymmm256_ymm, self.live_mask(), live);
        asm!(self.code, VEX_Vtestps_ymm_ymmm256, live, live);
    }

    fn end_loop(&mut self, inner: &Loop, start: Label, end: Label) {
        let [live, temporary] = TEMPORARIES;
        asm!(self.code, VEX_Vmovaps_ymm_ymmm256, live, self.live_mask());
        for carry in inner.carries.iter().filter(|carry| carry.next != carry.inside) {
            let (slot, mut next) = (self.slot(carry.inside), self.in_register_or(carry.next, temporary));
            if self.slots.is_used(carry.after) {
                // The blend takes its memory operand where the mask is set, so it needs the mask's opposite.
                asm!(self.code, VEX_Vxorps_ymm_ymm_ymmm256, live, live, self.splat(u32::MAX));
                asm!(self.code, VEX_Vblendvps_ymm_ymm_ymmm256_ymm, temporary, next, slot, live);
                asm!(self.code, VEX_Vmovaps_ymm_ymmm256, live, self.live_mask());
                next = temporary;
            }
            asm!(self.code, VEX_Vmovaps_ymmm256_ymm, slot, next);
        }
        let again = self.in_register_or(inner.again, temporary);
        asm!(self.code, VEX_Vandps_ymm_ymm_ymmm256, live, live, again);
        asm!(
            self.code,
            Sub_rm32_imm32,
            R10D,
            Operand::Dword(round_cost(self.program, inner).min(i32::MAX as usize) as u32)
        );
        self.code.jump(Jb_rel32_64, self.give_up);
        self.test_live(live);
        self.code.jump(Jne_rel32_64, start);
        self.code.place(end);
        self.registers.retain(|_, _| false);
        self.loop_depth -= 1;
    }

    fn slot(&self, value: Value) -> Operand {
        scratch(self.first_slot() + self.slots.of(value))
    }

    pub fn constant(&mut self, lanes: [u32; WIDTH]) -> Operand {
        Operand::Memory(R8, self.data.constant(Vector(lanes)))
    }

    pub fn splat(&mut self, word: u32) -> Operand {
        self.constant([word; WIDTH])
    }

    /// The word for each column or row, if `value` is known beforehand along that axis.
    pub fn known_along(&self, value: Value, axis: Axis) -> Option<Arc<[u32]>> {
        let length = self.size[axis as usize];
        match self.program.op(value) {
            Op::Const(word) => Some(std::iter::repeat_n(word, length).collect()),
            Op::Input(Input::Pixel(own)) if own == axis => {
                Some((0..length).map(|position| (position as f32).to_bits()).collect())
            }
            Op::Input(Input::Tabulated(own, index)) if own == axis => {
                Some(self.tables[axis as usize][index as usize].clone())
            }
            _ => None,
        }
    }

    /// Where `value` is in memory, and whether that is one word for all lanes.
    pub fn home(&mut self, value: Value) -> (Operand, bool) {
        match self.program.op(value) {
            Op::Const(word) => (self.splat(word), false),
            Op::Input(Input::Pixel(axis) | Input::Tabulated(axis, _)) => {
                let offset = self.table_offsets.get(&value).copied().unwrap_or_else(|| {
                    let words = self.known_along(value, axis).unwrap_or_default();
                    if axis == Axis::X { self.data.column(blocks_of(&words)) } else { self.data.row(words) }
                });
                self.table_offsets.insert(value, offset);
                (Operand::Memory(if axis == Axis::X { RSI } else { RDX }, offset), axis == Axis::Y)
            }
            _ => {
                self.registers.spill(value);
                (self.slot(value), false)
            }
        }
    }

    pub fn load(&mut self, register: Register, value: Value) {
        match self.registers.find(value).filter(|&held| held != register) {
            Some(held) => asm!(self.code, VEX_Vmovaps_ymm_ymmm256, register, held),
            None => {
                let (home, is_one_word) = self.home(value);
                asm!(
                    self.code,
                    if is_one_word { VEX_Vbroadcastss_ymm_m32 } else { VEX_Vmovaps_ymm_ymmm256 },
                    register,
                    home
                );
            }
        }
    }

    pub fn in_register(&mut self, value: Value) -> Register {
        self.registers.find(value).unwrap_or_else(|| {
            let register = self.registers.take(value);
            self.load(register, value);
            register
        })
    }

    fn in_register_or(&mut self, value: Value, temporary: Register) -> Register {
        self.registers.find(value).unwrap_or_else(|| {
            self.load(temporary, value);
            temporary
        })
    }

    /// `value` as an instruction's last source, which may be in memory.
    pub fn source(&mut self, value: Value) -> Operand {
        match self.registers.find(value) {
            Some(register) => register.into(),
            None => match self.home(value) {
                (memory, false) => memory,
                (_, true) => self.in_register(value).into(),
            },
        }
    }

    /// The register for a result. It may be an operand's, so it must be written only once they have all been read.
    pub fn result(&mut self, value: Value) -> Register {
        self.registers.unpin();
        self.registers.take(value)
    }
}
