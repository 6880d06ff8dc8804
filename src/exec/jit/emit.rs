//! Walks the tape: the function's frame, guards, loops, and where operands come from.

use std::sync::Arc;

use iced_x86::Code::*;
use iced_x86::Register::{self, EAX, R8, R9, R10D, R11, RCX, RDI, RDX, RSI};
use rustc_hash::FxHashMap;

use super::assembler::{Assembler, Label, Operand, asm};
use super::data::{Data, DataBuilder, Vector, blocks_of};
use super::fetch::ColumnReads;
use super::registers::{Contents, Registers, TEMPORARIES};
use super::{MAX_GROUP, WIDTH};
use crate::exec::round_cost;
use crate::exec::tape::{self, Entry, Slots};
use crate::ir::{Axis, Input, Loop, Op, Program, Value};
use crate::source::limits;

/// A mispredicted guard costs about this many operations.
const LEAST_SAVING: usize = 16;
/// Room for a mask at each depth of loop.
const MASKS: usize = limits::LOOP_NESTING.most + 1;

pub(super) struct Emitted {
    pub bytes: Vec<u8>,
    pub data: Data,
    pub scratch_vectors: usize,
}

struct OpenGuard {
    end: Label,
    contents: Contents,
    position: usize,
}

pub(super) struct Emitter<'a> {
    pub program: &'a Program,
    pub code: Assembler,
    pub data: DataBuilder,
    pub registers: Registers<'a>,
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
    group: usize,
    guards: Vec<OpenGuard>,
    /// The start and end of each open loop.
    loops: Vec<[Label; 2]>,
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
    let slots = Slots::assign(program, &tape, |value| !program.op(value).operands().is_empty());
    let group = group_size(&tape, &slots);
    let mut code = Assembler::default();
    let mut emitter = Emitter {
        program,
        give_up: code.label(),
        code,
        data: DataBuilder::new(group),
        registers: Registers::new(program, &tape, group),
        lengths,
        first_table,
        column_reads: FxHashMap::default(),
        tables,
        size,
        table_offsets: FxHashMap::default(),
        slots,
        computed_at: vec![0; program.ops.len()],
        group,
        guards: Vec::new(),
        loops: Vec::new(),
    };
    emitter.function(&tape)?;
    let scratch_vectors = emitter.scratch_index(MASKS + emitter.slots.count, 0);
    let Emitter { code, registers, data, .. } = emitter;
    Some(Emitted { bytes: code.encode(|value| registers.is_spilled(value))?, data: data.finish(size), scratch_vectors })
}

/// How many blocks to work on at once.
///
/// One block's operations mostly wait for one another, and the processor cannot look far enough ahead to find the
/// next block's. Interleaving gives it other work, at the price of registers and of longer code.
fn group_size(tape: &[Entry<'_>], slots: &Slots) -> usize {
    /// Longer code than this no longer fits the processor's cache of decoded instructions.
    const MOST_ENTRIES: usize = 1500;
    const FEW_SLOTS: usize = 10;
    (MOST_ENTRIES / tape.len().max(1)).clamp(1, if slots.count <= FEW_SLOTS { MAX_GROUP } else { MAX_GROUP - 1 })
}

impl Emitter<'_> {
    fn function(&mut self, tape: &[Entry<'_>]) -> Option<()> {
        let (next_group, done) = (self.code.label(), self.code.label());
        self.code.place(next_group);
        if tape.iter().any(|entry| matches!(entry, Entry::Loop(_))) {
            asm!(self.code, Mov_r32_imm32, R10D, Operand::Dword(limits::LOOP_ITERATIONS.most as u32));
        }
        for (position, &entry) in tape.iter().enumerate() {
            for block in 0..self.group {
                self.registers.block = block;
                entry.uses(self.program, |value| self.registers.note_use(value));
                self.for_block(entry, position)?;
                self.registers.unpin();
            }
            self.for_group(entry, position)?;
        }
        for (&(_, value), index) in self.program.outputs.iter().zip(self.lengths.len()..) {
            asm!(self.code, Mov_r64_rm64, R11, Operand::Memory(RDI, index * size_of::<usize>()));
            asm!(self.code, Add_rm64_r64, R11, RCX);
            for block in 0..self.group {
                self.registers.block = block;
                let word = self.in_register_or(value, TEMPORARIES[0]);
                asm!(self.code, VEX_Vmovups_ymmm256_ymm, Operand::Memory(R11, block * size_of::<Vector>()), word);
            }
        }
        asm!(self.code, Add_rm64_imm32, RCX, Operand::Dword((self.group * size_of::<Vector>()) as u32));
        asm!(self.code, Add_rm64_imm32, RSI, Operand::Dword(u32::try_from(self.data.group_stride()).ok()?));
        asm!(self.code, Cmp_rm64_r64, RCX, R9);
        self.code.jump(Jb_rel32_64, next_group);
        asm!(self.code, Mov_r32_imm32, EAX, Operand::Dword(1));
        self.code.place(done);
        asm!(self.code, VEX_Vzeroupper);
        asm!(self.code, Retnq);
        self.code.place(self.give_up);
        asm!(self.code, Xor_r32_rm32, EAX, EAX);
        self.code.jump(Jmp_rel32_64, done);
        Some(())
    }

    /// The part of an entry that each block does for itself.
    fn for_block(&mut self, entry: Entry<'_>, position: usize) -> Option<()> {
        let [gathered, temporary] = TEMPORARIES;
        match entry {
            Entry::Compute(value) if self.program.op(value).operands().is_empty() => {}
            Entry::Compute(value) => {
                self.computed_at[value.index()] = position;
                let register = self.operation(value)?;
                self.code.spill(self.registers.key(value), self.slot(value), register);
            }
            Entry::Guard { condition, .. } if self.registers.block == 0 => self.load(gathered, condition),
            Entry::Guard { condition, holds } => {
                let code = if holds { VEX_Vorps_ymm_ymm_ymmm256 } else { VEX_Vandps_ymm_ymm_ymmm256 };
                asm!(self.code, code, gathered, gathered, self.in_register_or(condition, temporary));
            }
            Entry::EndGuard => {}
            Entry::Loop(inner) => self.enter_loop(inner),
            Entry::EndLoop(inner) => self.end_round(inner),
        }
        Some(())
    }

    /// The jumps, which the blocks take together.
    fn for_group(&mut self, entry: Entry<'_>, position: usize) -> Option<()> {
        match entry {
            Entry::Compute(_) => {}
            Entry::Guard { holds, .. } => {
                let end = self.code.label();
                asm!(self.code, VEX_Vtestps_ymm_ymmm256, TEMPORARIES[0], self.splat(u32::MAX));
                self.code.jump(if holds { Je_rel32_64 } else { Jb_rel32_64 }, end);
                self.guards.push(OpenGuard { end, contents: self.registers.contents(), position });
            }
            Entry::EndGuard => {
                let OpenGuard { end, contents, position } = self.guards.pop()?;
                self.code.place(end);
                // What was computed in the guard is not looked at if it was skipped.
                self.registers.meet(contents, |value| self.computed_at[value] > position);
            }
            Entry::Loop(_) => {
                let (start, end) = (self.code.label(), self.code.label());
                self.loops.push([start, end]);
                self.test_live();
                self.code.jump(Je_rel32_64, end);
                self.code.place(start);
                self.registers.forget_all();
            }
            Entry::EndLoop(inner) => {
                let cost = round_cost(self.program, inner).min(i32::MAX as usize);
                asm!(self.code, Sub_rm32_imm32, R10D, Operand::Dword(cost as u32));
                self.code.jump(Jb_rel32_64, self.give_up);
                self.test_live();
                let [start, end] = self.loops.pop()?;
                self.code.jump(Jne_rel32_64, start);
                self.code.place(end);
                self.registers.forget_all();
            }
        }
        Some(())
    }

    /// Numbers the scratch memory's vectors: the addresses, then for each block the masks and the slots.
    fn scratch_index(&self, slot: usize, block: usize) -> usize {
        ((self.lengths.len() + self.program.outputs.len()) * 2).div_ceil(WIDTH) + slot * self.group + block
    }

    fn scratch(&self, slot: usize, block: usize) -> Operand {
        Operand::Memory(RDI, self.scratch_index(slot, block) * size_of::<Vector>())
    }

    fn slot(&self, value: Value) -> Operand {
        self.scratch(MASKS + self.slots.of(value), self.registers.block)
    }

    /// The mask of this block's pixels that are still in the loop at `depth`, which counts from 1.
    fn live_mask(&self, depth: usize) -> Operand {
        self.scratch(depth - 1, self.registers.block)
    }

    /// Sets the zero flag if no pixel of the group is in the innermost loop.
    fn test_live(&mut self) {
        let [live, _] = TEMPORARIES;
        asm!(self.code, VEX_Vmovaps_ymm_ymmm256, live, self.scratch(self.loops.len() - 1, 0));
        for block in 1..self.group {
            asm!(self.code, VEX_Vorps_ymm_ymm_ymmm256, live, live, self.scratch(self.loops.len() - 1, block));
        }
        asm!(self.code, VEX_Vtestps_ymm_ymmm256, live, live);
    }

    fn enter_loop(&mut self, inner: &Loop) {
        let ([temporary, _], outer_depth) = (TEMPORARIES, self.loops.len());
        for carry in &inner.carries {
            let init = self.in_register_or(carry.init, temporary);
            asm!(self.code, VEX_Vmovaps_ymmm256_ymm, self.slot(carry.inside), init);
        }
        let mut live = self.in_register_or(inner.enter, temporary);
        if outer_depth > 0 {
            asm!(self.code, VEX_Vandps_ymm_ymm_ymmm256, temporary, live, self.live_mask(outer_depth));
            live = temporary;
        }
        asm!(self.code, VEX_Vmovaps_ymmm256_ymm, self.live_mask(outer_depth + 1), live);
    }

    fn end_round(&mut self, inner: &Loop) {
        let ([has_left, temporary], live) = (TEMPORARIES, self.live_mask(self.loops.len()));
        asm!(self.code, VEX_Vpcmpeqd_ymm_ymm_ymmm256, has_left, has_left, has_left);
        asm!(self.code, VEX_Vxorps_ymm_ymm_ymmm256, has_left, has_left, live);
        for carry in inner.carries.iter().filter(|carry| carry.next != carry.inside) {
            let (slot, mut next) = (self.slot(carry.inside), self.in_register_or(carry.next, temporary));
            if self.slots.is_used(carry.after) {
                asm!(self.code, VEX_Vblendvps_ymm_ymm_ymmm256_ymm, temporary, next, slot, has_left);
                next = temporary;
            }
            asm!(self.code, VEX_Vmovaps_ymmm256_ymm, slot, next);
        }
        let again = self.in_register_or(inner.again, temporary);
        asm!(self.code, VEX_Vandnps_ymm_ymm_ymmm256, temporary, has_left, again);
        asm!(self.code, VEX_Vmovaps_ymmm256_ymm, live, temporary);
    }

    /// This block's vector of the column table at `offset`.
    pub fn column(&self, offset: usize) -> Operand {
        Operand::Memory(RSI, offset + self.registers.block * size_of::<Vector>())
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
                if axis == Axis::X { (self.column(offset), false) } else { (Operand::Memory(RDX, offset), true) }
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
