//! Reads texels, in the cheapest way that what is known of their places allows.
//!
//! No read leaves its image: either every index was checked while compiling, or the code clamps it.

use iced_x86::Code::*;
use iced_x86::Register::{EAX, R8, R11, RAX, RDI, RSI};
use rustc_hash::FxHashMap;

use super::assembler::{Operand, Vector, asm};
use super::emit::Emitter;
use super::encodings::*;
use super::registers::TEMPORARIES;
use crate::exec::tape::Entry;
use crate::ir::Binary::{Add, Mul, Sub};
use crate::ir::{Axis, Op, Program, TableId, Value};

/// Stands for the first column of a block whose texels are scattered.
const SCATTERED: u32 = u32::MAX;

/// How to read a row's texels at columns that are known beforehand.
#[derive(Clone, Copy)]
enum Plan {
    /// From the pixel's own column plus this many.
    Shifted(usize),
    Windows(ColumnReads),
    Scattered,
}

/// The offsets are those of column tables.
#[derive(Clone, Copy)]
struct ColumnReads {
    /// For each block, the first of the adjacent texels that it loads, or [`SCATTERED`].
    starts: usize,
    /// How many it loads.
    span: usize,
    /// Which of those each lane takes, unless it is simply its own.
    order: Option<usize>,
    /// Whether some blocks are scattered, but too few to give up on the others.
    has_scattered: bool,
}

/// What has been worked out of known columns and rows, so that many reads at few of them compile quickly.
#[derive(Default)]
pub(super) struct KnownReads {
    largest: FxHashMap<(Value, Axis), Option<usize>>,
    /// By value, whether its only use is as an operand that may be in memory.
    is_operand: Vec<bool>,
    /// The reads that are left to their use, each with its image, row and shift.
    deferred: FxHashMap<Value, (usize, Value, usize)>,
    /// For a column that is the pixel's own plus a constant, that constant.
    shifts: FxHashMap<Value, Option<usize>>,
    /// By the column, and the number of texels from the row's start that may be loaded.
    plans: FxHashMap<(Value, usize), Plan>,
}

impl KnownReads {
    pub fn new(program: &Program, tape: &[Entry<'_>]) -> Self {
        let (mut is_operand, mut is_used) = (vec![false; program.ops.len()], vec![false; program.ops.len()]);
        for entry in tape {
            let takes_memory =
                matches!(entry, Entry::Compute(user) if matches!(program.op(*user), Op::Binary(Add | Sub | Mul, _)));
            entry.uses(program, |value| {
                is_operand[value.index()] = !std::mem::replace(&mut is_used[value.index()], true) && takes_memory;
            });
        }
        program.outputs.iter().for_each(|(_, value)| is_operand[value.index()] = false);
        Self { is_operand, ..Self::default() }
    }
}

impl Emitter<'_> {
    /// Leaves a read of adjacent words to the one instruction that uses them, if that is what `value` is.
    pub fn defer_read(&mut self, value: Value) -> bool {
        if let Op::Fetch(image, [column, row_start]) = self.program.op(value)
            && self.known_reads.is_operand[value.index()]
            && !self.prefetches.leads_row(value)
            && let Op::Input(_) = self.program.op(column)
            && let Some(Plan::Shifted(shift)) = self.plan_reads(image.into(), column, row_start)
        {
            self.known_reads.deferred.insert(value, (image.into(), row_start, shift));
        }
        self.known_reads.deferred.contains_key(&value)
    }

    /// Where the words of such a read are, until `r11` is next changed.
    pub fn deferred_read(&mut self, value: Value) -> Option<Operand> {
        let &(image, row_start, shift) = self.known_reads.deferred.get(&value)?;
        Some(self.shifted_read(image, row_start, shift))
    }

    fn shifted_read(&mut self, image: usize, row_start: Value, shift: usize) -> Operand {
        // Shared rows have their planes end to end, so one address serves for all.
        if let Op::Const(start @ ..0x100_0000) = self.program.op(row_start) {
            self.point_at(image, None);
            return self.in_row(start as usize + shift);
        }
        self.point_at(image, Some(row_start));
        self.in_row(shift)
    }

    pub fn fetch(&mut self, value: Value, image: usize, column: Value, row_start: Value) -> Vector {
        if let [Op::Const(column), Op::Const(start)] = [column, row_start].map(|value| self.program.op(value)) {
            let index = (column.wrapping_add(start) as usize).min(self.lengths[image] - 1);
            let result = self.result(value);
            self.point_at(image, None);
            asm!(self.code, Mov_r32_imm32, EAX, Operand::Dword(index as u32));
            asm!(self.code, BROADCAST, result, Operand::Indexed(R11, RAX, 0));
            return result;
        }
        let Some(plan) = self.plan_reads(image, column, row_start) else {
            return self.fetch_anywhere(value, image, [column, row_start]);
        };
        let result = self.result(value);
        match plan {
            Plan::Shifted(shift) => asm!(self.code, LOAD, result, self.shifted_read(image, row_start, shift)),
            Plan::Windows(reads) => {
                self.point_at(image, Some(row_start));
                self.read_windows(result, reads, column);
            }
            Plan::Scattered => {
                self.point_at(image, Some(row_start));
                let columns = self.home(column);
                self.read_each(result, columns);
            }
        }
        if self.prefetches.leads_row(value) {
            self.prefetch_along_row();
        }
        result
    }

    /// This block's words of the row at `r11`, from so many columns further on.
    pub fn in_row(&self, shift: usize) -> Operand {
        Operand::InRow(R11, shift * size_of::<u32>() + self.registers.block * self.code.set.vector_bytes())
    }

    pub fn look_up(&mut self, value: Value, table: TableId, index: Value) -> Vector {
        let (words, set) = (&self.program.tables[table.0 as usize], self.code.set);
        let (index, last) = (self.in_register(index), self.splat(words.len() as u32 - 1));
        let result = self.result(value);
        if words.len() > set.longest_permuted_table() {
            asm!(self.code, UINT_MIN, TEMPORARIES[0], index, last);
            self.point_at(self.first_table + table.0 as usize, None);
            self.read_each(result, TEMPORARIES[0].into());
            return result;
        }
        let mut padded = words.to_vec();
        asm!(self.code, UINT_MIN, result, index, last);
        if words.len() <= set.lanes() {
            padded.resize(set.lanes(), 0);
            asm!(self.code, PERMUTE, result, result, Operand::Memory(R8, self.data.constant(&padded)));
        } else {
            padded.resize(words.len().next_multiple_of(set.window()), 0);
            self.permute_windows(result, &padded);
        }
        result
    }

    fn read_windows(&mut self, result: Vector, reads: ColumnReads, column: Value) {
        let block = self.registers.block;
        asm!(self.code, Mov_r32_rm32, EAX, Operand::Memory(RSI, reads.starts + block * size_of::<u32>()));
        let done = self.code.label();
        if reads.has_scattered {
            let (scattered, columns) = (self.code.label(), self.home(column));
            asm!(self.code, Test_rm32_r32, EAX, EAX);
            self.code.jump(Js_rel32_64, scattered);
            self.code.set_cold(true);
            self.code.place(scattered);
            self.code.load(TEMPORARIES[0], columns);
            self.code.gather(result);
            self.code.jump(Jmp_rel32_64, done);
            self.code.set_cold(false);
        }
        if let Some(order) = reads.order {
            asm!(self.code, LOAD, result, self.column(order));
            self.code.permute_from_memory(result, 0, reads.span);
        } else {
            asm!(self.code, LOAD, result, Operand::Indexed(R11, RAX, 0));
        }
        self.code.place(done);
    }

    fn shift_of(&mut self, column: Value) -> Option<usize> {
        let shift = self.known_reads.shifts.get(&column).copied().unwrap_or_else(|| {
            let columns = self.known_along(column, Axis::X)?;
            let is_run = columns[0] < 1 << 24 && columns.iter().copied().eq((columns[0]..).take(columns.len()));
            is_run.then_some(columns[0] as usize)
        });
        self.known_reads.shifts.insert(column, shift);
        shift
    }

    fn largest_along(&mut self, value: Value, axis: Axis) -> Option<usize> {
        if let Op::Const(word) = self.program.op(value) {
            return Some(word as usize);
        }
        let largest = self.known_reads.largest.get(&(value, axis)).copied().unwrap_or_else(|| {
            self.known_along(value, axis).and_then(|words| words.iter().copied().max()).map(|word| word as usize)
        });
        self.known_reads.largest.insert((value, axis), largest);
        largest
    }

    /// `None` unless the column and the row are known beforehand, and every read that they lead to is in the image.
    fn plan_reads(&mut self, image: usize, column: Value, row_start: Value) -> Option<Plan> {
        let (lanes, window) = (self.code.set.lanes(), self.code.set.window());
        let (last_column, last_row) = (self.largest_along(column, Axis::X)?, self.largest_along(row_start, Axis::Y)?);
        let room = self.lengths[image].checked_sub(last_row)?;
        if let Some(shift) = self.shift_of(column).filter(|shift| shift + self.data.padded_width() <= room) {
            return Some(Plan::Shifted(shift));
        }
        // Room that no load would reach makes no difference, so most rows share one plan.
        let room = room.min(last_column + window);
        if last_column >= room || room < lanes {
            return None;
        }
        let plan = self.known_reads.plans.get(&(column, room)).copied().or_else(|| self.plan_windows(column, room))?;
        self.known_reads.plans.insert((column, room), plan);
        Some(plan)
    }

    fn plan_windows(&mut self, column: Value, room: usize) -> Option<Plan> {
        let (lanes, window) = (self.code.set.lanes(), self.code.set.window());
        let mut columns = self.known_along(column, Axis::X).filter(|_| self.data.has_room_for_columns())?.to_vec();
        columns.resize(self.data.padded_width(), *columns.last()?);
        let blocks = || columns.chunks_exact(lanes);

        let run_start = |block: &[u32]| {
            let strays = block.iter().zip(block[0]..).fold(0, |strays, (column, next)| strays | (column ^ next));
            if strays == 0 { block[0] } else { SCATTERED }
        };
        let span_start = |block: &[u32], span: usize| {
            let start = block.iter().copied().fold((room - span) as u32, u32::min);
            if block.iter().copied().fold(0, u32::max) - start < span as u32 { start } else { SCATTERED }
        };
        // Each way is tried only if the cheaper one leaves more than a few blocks to gathers.
        let is_poor = |starts: &[u32]| starts.iter().filter(|&&start| start == SCATTERED).count() * 16 > starts.len();
        let (mut starts, mut span): (Vec<_>, _) = (blocks().map(run_start).collect(), lanes);
        let permutes = is_poor(&starts);
        for wider in [lanes, window] {
            if is_poor(&starts) && wider <= room {
                (starts, span) = (blocks().map(|block| span_start(block, wider)).collect(), wider);
            }
        }
        if starts.iter().filter(|&&start| start == SCATTERED).count() * 2 > starts.len() {
            return Some(Plan::Scattered);
        }
        let order = permutes.then(|| {
            columns.chunks_exact_mut(lanes).zip(&starts).for_each(|(block, &start)| {
                block.iter_mut().for_each(|column| *column = column.wrapping_sub(start));
            });
            self.data.for_columns(columns.into())
        });
        let has_scattered = starts.contains(&SCATTERED);
        Some(Plan::Windows(ColumnReads { starts: self.data.for_blocks(starts.into()), span, order, has_scattered }))
    }

    /// Points `r11` at an image, or at the start of one of its rows.
    pub fn point_at(&mut self, image: usize, row_start: Option<Value>) {
        if self.pointed_at.replace((image, row_start)) != Some((image, row_start)) {
            asm!(self.code, Mov_r64_rm64, R11, Operand::Memory(RDI, image * size_of::<usize>()));
            if let Some(row_start) = row_start {
                asm!(self.code, Mov_r32_rm32, EAX, self.home(row_start).without_broadcast());
                asm!(self.code, Lea_r64_m, R11, Operand::Indexed(R11, RAX, 0));
            }
        }
    }
}
