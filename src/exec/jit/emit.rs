//! Walks the tape: the function's frame, guards, and where operands come from.

use std::sync::Arc;

use iced_x86::Code::*;
use iced_x86::Register::{EAX, R8, R9, R10D, RCX, RDI, RDX, RSI};
use rustc_hash::FxHashMap;

use super::assembler::{Assembler, Label, Operand, Vector, asm};
use super::data::{Data, DataBuilder};
use super::encodings::{AND, InstructionSet, OR, STORE};
use super::fetch::KnownReads;
use super::idioms::Selector;
use super::loops::OpenLoop;
use super::prefetch::Prefetches;
use super::registers::{Contents, Need, Registers, TEMPORARIES};
use super::scattered::{Pairs, WAITING};
use super::{MAX_GROUP, MAX_LANES};
use crate::exec::tape::{self, Entry, Slots};
use crate::ir::{Axis, Input, Op, Program, Value};
use crate::source::limits;

/// A mispredicted guard costs about this many operations.
const LEAST_SAVING: usize = 16;

pub(super) struct Emitted {
    pub bytes: Vec<u8>,
    pub data: Data,
    pub scratch_words: usize,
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
    pub known_reads: KnownReads,
    pub pairs: Pairs,
    pub prefetches: Prefetches,
    /// The image whose address is in `r11`, and the start of a row if that has been added.
    pub pointed_at: Option<(usize, Option<Value>)>,
    /// For each block, a condition whose selector is at hand.
    pub selectors: [Option<(Value, Selector)>; MAX_GROUP],
    tables: &'a [Vec<Arc<[u32]>>; 2],
    size: [usize; 2],
    /// Where the tables that have been asked for are.
    table_offsets: FxHashMap<Value, usize>,
    pub slots: Slots,
    /// How many loops are open at most. Each has a mask in the scratch memory.
    masks: usize,
    /// The position in the tape at which each value is computed.
    computed_at: Vec<usize>,
    pub group: usize,
    guards: Vec<OpenGuard>,
    pub loops: Vec<OpenLoop>,
    pub give_up: Label,
}

pub(super) fn emit(
    set: InstructionSet,
    program: &Program,
    tables: &[Vec<Arc<[u32]>>; 2],
    size: [usize; 2],
    lengths: &[usize],
    first_table: usize,
) -> Option<Emitted> {
    let tape = tape::record(program, LEAST_SAVING);
    let slots = Slots::assign(program, &tape, |value| !program.op(value).operands().is_empty());
    let group = group_size(set, program, &tape, &slots).min(size[0].div_ceil(set.lanes())).max(1);
    let mut code = Assembler::new(set);
    let mut emitter = Emitter {
        program,
        give_up: code.label(),
        code,
        data: DataBuilder::new(set.lanes(), group, size),
        registers: Registers::new(set, program, &tape, group),
        lengths,
        first_table,
        known_reads: KnownReads::new(program, &tape),
        pairs: Pairs::find(program),
        prefetches: Prefetches::find(program, lengths),
        pointed_at: None,
        selectors: [None; MAX_GROUP],
        tables,
        size,
        table_offsets: FxHashMap::default(),
        slots,
        masks: deepest_loop(&tape),
        computed_at: vec![0; program.ops.len()],
        group,
        guards: Vec::new(),
        loops: Vec::new(),
    };
    emitter.function(&tape)?;
    let scratch_words = emitter.scratch_index(emitter.first_slot() + emitter.slots.count, 0) * set.lanes();
    let Emitter { code, registers, data, .. } = emitter;
    Some(Emitted { bytes: code.finish(|need| registers.has(need))?, data: data.finish(), scratch_words })
}

/// How many blocks to work on at once.
///
/// One block's operations mostly wait for one another, and the processor cannot look far enough ahead to find the
/// next block's. Interleaving gives it other work, at the price of registers and of longer code.
fn group_size(set: InstructionSet, program: &Program, tape: &[Entry<'_>], slots: &Slots) -> usize {
    /// Longer code than this no longer fits the processor's cache of decoded instructions.
    const MOST_ENTRIES: usize = 1500;
    /// Even so, two blocks draw long chains about a sixth faster than one. Past this, compiling would take too long.
    const MOST_PAIRED: usize = 6000;
    let few_slots = set.registers() * 5 / 8;
    let least = if tape.len() <= MOST_PAIRED && is_chained(program, tape) { 2 } else { 1 };
    (MOST_ENTRIES / tape.len().max(1)).clamp(least, if slots.count <= few_slots { MAX_GROUP } else { MAX_GROUP - 1 })
}

fn deepest_loop(tape: &[Entry<'_>]) -> usize {
    let depths = tape.iter().scan(0, |depth, entry| {
        *depth =
            *depth + usize::from(matches!(entry, Entry::Loop(_))) - usize::from(matches!(entry, Entry::EndLoop(_)));
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}

/// Whether many operations wait for the one just before.
fn is_chained(program: &Program, tape: &[Entry<'_>]) -> bool {
    let computed = tape.iter().filter_map(|entry| if let Entry::Compute(value) = entry { Some(*value) } else { None });
    let values: Vec<_> = computed.filter(|&value| !program.op(value).operands().is_empty()).collect();
    let waiting = values.windows(2).filter(|pair| program.op(pair[1]).operands().contains(&pair[0]));
    waiting.count() * 3 > values.len()
}

impl Emitter<'_> {
    fn function(&mut self, tape: &[Entry<'_>]) -> Option<()> {
        let (next_group, done) = (self.code.label(), self.code.label());
        self.prepare_idioms();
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
            self.point_at(index, None);
            for block in 0..self.group {
                self.registers.block = block;
                let word = self.in_register_or(value, TEMPORARIES[0]);
                asm!(self.code, STORE, self.in_row(0), word);
                self.prefetch_along_row();
            }
        }
        asm!(self.code, Add_rm64_imm32, RCX, Operand::Dword((self.group * self.code.set.vector_bytes()) as u32));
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
            Entry::Compute(value) if self.program.op(value).operands().is_empty() || self.defer_read(value) => {}
            Entry::Compute(value) => {
                self.computed_at[value.index()] = position;
                let register = self.operation(value)?;
                self.code.if_needed(Need::Slot(self.registers.key(value)), STORE, [self.slot(value), register.into()]);
            }
            Entry::Guard { condition, .. } if self.registers.block == 0 => self.load(gathered, condition),
            Entry::Guard { condition, holds } => {
                let code = if holds { OR } else { AND };
                asm!(self.code, code, gathered, gathered, self.in_register_or(condition, temporary));
            }
            Entry::EndGuard => {}
            Entry::Loop(inner) => self.prepare_loop(inner),
            Entry::EndLoop(inner) => self.end_round(inner)?,
        }
        Some(())
    }

    /// The jumps, which the blocks take together.
    fn for_group(&mut self, entry: Entry<'_>, position: usize) -> Option<()> {
        match entry {
            Entry::Compute(_) => {}
            Entry::Guard { holds, .. } => {
                let end = self.code.label();
                self.test_condition(TEMPORARIES[0]);
                self.code.jump(if holds { Je_rel32_64 } else { Jb_rel32_64 }, end);
                self.guards.push(OpenGuard { end, contents: self.registers.contents(), position });
            }
            Entry::EndGuard => {
                let OpenGuard { end, contents, position } = self.guards.pop()?;
                self.code.place(end);
                // What was computed in the guard is not looked at if it was skipped.
                self.registers.meet(contents, |value| self.computed_at[value] > position);
                self.forget_shortcuts();
            }
            Entry::Loop(inner) => self.open_loop(inner),
            Entry::EndLoop(inner) => self.close_loop(inner)?,
        }
        Some(())
    }

    /// Sets the zero flag if the condition holds in no lane, and the carry flag if it holds in all.
    pub fn test_condition(&mut self, condition: Vector) {
        let ones = self.splat(u32::MAX);
        self.code.test_condition(condition, ones);
    }

    /// For a place that is reached by more than one path.
    pub fn forget_registers(&mut self) {
        self.registers.forget_all();
        self.forget_shortcuts();
    }

    fn forget_shortcuts(&mut self) {
        self.selectors.fill(None);
        self.pointed_at = None;
        self.pairs.forget();
    }

    /// Numbers the scratch memory's vectors: the addresses, then for each block the masks and the slots.
    fn scratch_index(&self, slot: usize, block: usize) -> usize {
        ((self.lengths.len() + self.program.outputs.len()) * 2).div_ceil(self.code.set.lanes())
            + slot * self.group
            + block
    }

    /// The first slots are the masks of the loops, from the outermost in.
    pub fn scratch(&self, slot: usize, block: usize) -> Operand {
        Operand::Memory(RDI, self.scratch_index(slot, block) * self.code.set.vector_bytes())
    }

    /// After the masks come the texels that wait, and the indices of a read.
    fn first_slot(&self) -> usize {
        self.masks + WAITING + 1
    }

    pub fn slot(&self, value: Value) -> Operand {
        self.scratch(self.first_slot() + self.slots.of(value), self.registers.block)
    }

    /// This block's room for a read, of which there are [`WAITING`] and one.
    pub fn waiting_word(&self, place: usize) -> Operand {
        self.scratch(self.masks + place, self.registers.block)
    }

    /// This block's vector of the column table at `offset`.
    pub fn column(&self, offset: usize) -> Operand {
        Operand::Memory(RSI, offset + self.registers.block * self.code.set.vector_bytes())
    }

    /// A whole vector, from the number of each lane.
    pub fn constant(&mut self, word_of: impl Fn(u32) -> u32) -> Operand {
        let words: [_; MAX_LANES] = std::array::from_fn(|lane| word_of(lane as u32));
        Operand::Memory(R8, self.data.constant(&words[..self.code.set.lanes()]))
    }

    pub fn splat(&mut self, word: u32) -> Operand {
        if self.code.set.broadcasts() {
            Operand::Word(R8, self.data.constant(&[word]))
        } else {
            self.constant(|_| word)
        }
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

    /// Where `value` is in memory.
    pub fn home(&mut self, value: Value) -> Operand {
        match self.program.op(value) {
            Op::Const(word) => self.splat(word),
            Op::Input(Input::Pixel(axis) | Input::Tabulated(axis, _)) => {
                let offset = self.table_offsets.get(&value).copied().unwrap_or_else(|| {
                    let words = self.known_along(value, axis).unwrap_or_default();
                    if axis == Axis::X { self.data.for_columns(words) } else { self.data.for_rows(words) }
                });
                self.table_offsets.insert(value, offset);
                if axis == Axis::X { self.column(offset) } else { Operand::Word(RDX, offset) }
            }
            _ => self.deferred_read(value).unwrap_or_else(|| {
                self.registers.spill(value);
                self.slot(value)
            }),
        }
    }

    pub fn load(&mut self, register: Vector, value: Value) {
        let held = self.registers.find(value).filter(|&held| held != register);
        let from = held.map_or_else(|| self.home(value), Operand::from);
        self.code.load(register, from);
    }

    pub fn in_register(&mut self, value: Value) -> Vector {
        self.registers.find(value).unwrap_or_else(|| {
            let register = self.registers.take(value);
            self.load(register, value);
            register
        })
    }

    pub fn in_register_or(&mut self, value: Value, temporary: Vector) -> Vector {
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
                Operand::Word(..) if !self.code.set.broadcasts() => self.in_register(value).into(),
                _ if self.registers.is_worth_holding(value) => self.in_register(value).into(),
                memory => memory,
            },
        }
    }

    /// The register for a result. It may be an operand's, so it must be written only once they have all been read.
    pub fn result(&mut self, value: Value) -> Vector {
        self.registers.unpin();
        self.registers.take(value)
    }
}
