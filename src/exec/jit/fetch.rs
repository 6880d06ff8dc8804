//! Reads texels. A gather is slow, so it is kept for the blocks whose texels really are scattered.
//!
//! No read leaves its image: either every index was checked while compiling, or the code clamps it.

use iced_x86::Code::*;
use iced_x86::Register::{EAX, R8, R11, RAX, RDI, RSI};
use rustc_hash::FxHashMap;

use super::assembler::{Operand, Vector, asm};
use super::emit::Emitter;
use super::encodings::*;
use super::registers::TEMPORARIES;
use crate::ir::{Axis, Op, TableId, Value};

/// Stands for the first column of a block whose texels are scattered.
const SCATTERED: u32 = u32::MAX;

/// How to read a row's texels at columns that are known beforehand. The offsets are those of column tables.
#[derive(Clone, Copy)]
struct ColumnReads {
    /// For each block, the first of the adjacent texels that it loads, or [`SCATTERED`].
    starts: usize,
    /// How many it loads.
    span: usize,
    /// Which of those each lane takes, unless it is simply its own.
    order: Option<usize>,
    has_scattered: bool,
}

/// What has been worked out of known columns and rows, so that many reads at few of them compile quickly.
#[derive(Default)]
pub(super) struct KnownReads {
    largest: FxHashMap<(Value, Axis), Option<usize>>,
    /// By the column, and the number of texels from the row's start that may be loaded.
    plans: FxHashMap<(Value, usize), ColumnReads>,
}

impl Emitter<'_> {
    pub fn fetch(&mut self, value: Value, image: usize, column: Value, row_start: Value) -> Vector {
        self.image_address(image);
        if let [Op::Const(column), Op::Const(start)] = [column, row_start].map(|value| self.program.op(value)) {
            let index = (column.wrapping_add(start) as usize).min(self.lengths[image] - 1);
            let result = self.result(value);
            asm!(self.code, Mov_r32_imm32, EAX, Operand::Dword(index as u32));
            asm!(self.code, BROADCAST, result, Operand::Indexed(R11, RAX, 0));
            return result;
        }
        match self.plan_reads(image, column, row_start) {
            Some(reads) => self.fetch_as_planned(value, reads, column, row_start),
            None => self.fetch_anywhere(value, image, column, row_start),
        }
    }

    pub fn look_up(&mut self, value: Value, table: TableId, index: Value) -> Vector {
        let (words, set) = (&self.program.tables[table.0 as usize], self.code.set);
        let (index, last) = (self.in_register(index), self.splat(words.len() as u32 - 1));
        let result = self.result(value);
        let Some(span) = [set.lanes(), set.window()].into_iter().find(|&span| words.len() <= span) else {
            asm!(self.code, UINT_MIN, TEMPORARIES[0], index, last);
            self.image_address(self.first_table + table.0 as usize);
            self.code.gather(result);
            return result;
        };
        let mut padded = words.to_vec();
        padded.resize(span, 0);
        asm!(self.code, UINT_MIN, result, index, last);
        asm!(self.code, Lea_r64_m, R11, Operand::Memory(R8, self.data.constant(&padded)));
        asm!(self.code, Xor_r32_rm32, EAX, EAX);
        self.code.permute_from_memory(result, span);
        result
    }

    fn fetch_as_planned(&mut self, value: Value, reads: ColumnReads, column: Value, row_start: Value) -> Vector {
        let (block, result) = (self.registers.block, self.result(value));
        if block == 0 {
            asm!(self.code, Mov_r32_rm32, EAX, self.home(row_start).without_broadcast());
            asm!(self.code, Lea_r64_m, R11, Operand::Indexed(R11, RAX, 0));
        }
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
            self.code.permute_from_memory(result, reads.span);
        } else {
            asm!(self.code, LOAD, result, Operand::Indexed(R11, RAX, 0));
        }
        self.code.place(done);
        result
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
    fn plan_reads(&mut self, image: usize, column: Value, row_start: Value) -> Option<ColumnReads> {
        let (lanes, window) = (self.code.set.lanes(), self.code.set.window());
        let (last_column, last_row) = (self.largest_along(column, Axis::X)?, self.largest_along(row_start, Axis::Y)?);
        // Room that no load would reach makes no difference, so most rows share one plan.
        let room = self.lengths[image].checked_sub(last_row)?.min(last_column + window);
        if last_column >= room || room < lanes {
            return None;
        }
        if let Some(&reads) = self.known_reads.plans.get(&(column, room)) {
            return Some(reads);
        }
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
        let order = permutes.then(|| {
            columns.chunks_exact_mut(lanes).zip(&starts).for_each(|(block, &start)| {
                block.iter_mut().for_each(|column| *column = column.wrapping_sub(start));
            });
            self.data.for_columns(columns.into())
        });
        let has_scattered = starts.contains(&SCATTERED);
        let reads = ColumnReads { starts: self.data.for_blocks(starts.into()), span, order, has_scattered };
        self.known_reads.plans.insert((column, room), reads);
        Some(reads)
    }

    /// Reads at indices that only the running code knows. Those of a block often lie within one window even so.
    fn fetch_anywhere(&mut self, value: Value, image: usize, column: Value, row_start: Value) -> Vector {
        let ([indices, start], set) = (TEMPORARIES, self.code.set);
        asm!(self.code, INT_ADD, indices, self.in_register(column), self.source(row_start));
        asm!(self.code, UINT_MIN, indices, indices, self.splat(self.lengths[image] as u32 - 1));
        let result = self.result(value);
        let Some(last_start) = self.lengths[image].checked_sub(set.window()) else {
            self.code.gather(result);
            return result;
        };

        // A window with room to spare is centred on the middle lane, so that it also serves a mirrored picture.
        let (scattered, done) = (self.code.label(), self.code.label());
        let is_centred = set.window() > set.lanes();
        let anchor = self.splat(if is_centred { set.lanes() as u32 / 2 } else { 0 });
        self.code.load(start, anchor);
        asm!(self.code, PERMUTE, start, start, indices);
        if is_centred {
            asm!(self.code, INT_SUB, start, start, self.splat(set.window() as u32 / 2));
        }
        asm!(self.code, UINT_MIN, start, start, self.splat(last_start as u32));
        asm!(self.code, INT_SUB, result, indices, start);
        let beyond = self.splat(!(set.window() as u32 - 1));
        self.code.test_bits(result, beyond);
        self.code.jump(Jne_rel32_64, scattered);
        asm!(self.code, FIRST_LANE, EAX, Operand::Low(start));
        self.code.permute_from_memory(result, set.window());
        self.code.jump(Jmp_rel32_64, done);
        self.code.place(scattered);
        self.code.gather(result);
        self.code.place(done);
        result
    }

    /// Points `r11` at an image. The other blocks of the group follow at once, and find it as the first one leaves it.
    fn image_address(&mut self, image: usize) {
        if self.registers.block == 0 {
            asm!(self.code, Mov_r64_rm64, R11, Operand::Memory(RDI, image * size_of::<usize>()));
        }
    }
}
