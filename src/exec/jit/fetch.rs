//! Reads texels. A gather is slow, so it is kept for the blocks whose texels really are scattered.
//!
//! No read leaves its image: either every index was checked while compiling, or the code clamps it.

use std::array::from_fn;

use iced_x86::Code::*;
use iced_x86::Register::{self, EAX, R11, RAX, RDI};

use super::WIDTH;
use super::assembler::{Operand, asm};
use super::data::{Vector, blocks_of};
use super::emit::Emitter;
use super::registers::TEMPORARIES;
use crate::ir::{Axis, Op, Value};

/// Stands for the first column of a block whose texels are scattered.
const SCATTERED: u32 = u32::MAX;

/// How to read a row's texels at columns that are known beforehand. The offsets are those of column tables.
#[derive(Clone, Copy)]
pub(super) struct ColumnReads {
    /// For each block, the first of the eight adjacent texels that it loads, or [`SCATTERED`].
    starts: usize,
    /// Which of those eight each lane takes, unless it is simply its own.
    order: Option<usize>,
    has_scattered: bool,
}

/// The low half of a vector register.
fn low_half(register: Register) -> Register {
    Register::XMM0 + (register as u32 - Register::YMM0 as u32)
}

impl Emitter<'_> {
    pub fn fetch(&mut self, value: Value, image: usize, column: Value, row_start: Value) -> Register {
        if let [Op::Const(column), Op::Const(start)] = [column, row_start].map(|value| self.program.op(value)) {
            let index = (column.wrapping_add(start) as usize).min(self.lengths[image] - 1);
            let result = self.result(value);
            self.image_address(image);
            asm!(self.code, Mov_r32_imm32, EAX, Operand::Dword(index as u32));
            asm!(self.code, VEX_Vbroadcastss_ymm_m32, result, Operand::Indexed(R11, RAX));
            return result;
        }
        let Some(reads) = self.plan_reads(image, column, row_start) else {
            return self.gather(value, image, column, Some(row_start));
        };
        let (row, _) = self.home(row_start);
        let columns = reads.has_scattered.then(|| self.home(column).0);
        let result = self.result(value);
        self.image_address(image);
        asm!(self.code, Mov_r32_rm32, EAX, row);
        asm!(self.code, Lea_r64_m, R11, Operand::Indexed(R11, RAX));
        asm!(self.code, Mov_r32_rm32, EAX, self.column(reads.starts));
        let done = self.code.label();
        if let Some(columns) = columns {
            let scattered = self.code.label();
            asm!(self.code, Test_rm32_r32, EAX, EAX);
            self.code.jump(Js_rel32_64, scattered);
            self.code.set_cold(true);
            self.code.place(scattered);
            asm!(self.code, VEX_Vmovaps_ymm_ymmm256, TEMPORARIES[0], columns);
            self.gather_into(result);
            self.code.jump(Jmp_rel32_64, done);
            self.code.set_cold(false);
        }
        if let Some(order) = reads.order {
            asm!(self.code, VEX_Vmovaps_ymm_ymmm256, result, self.column(order));
            asm!(self.code, VEX_Vpermps_ymm_ymm_ymmm256, result, result, Operand::Indexed(R11, RAX));
        } else {
            asm!(self.code, VEX_Vmovups_ymm_ymmm256, result, Operand::Indexed(R11, RAX));
        }
        self.code.place(done);
        result
    }

    /// `None` unless the column and the row are known beforehand, and every read that they lead to is in the image.
    fn plan_reads(&mut self, image: usize, column: Value, row_start: Value) -> Option<ColumnReads> {
        let last_row = match self.program.op(row_start) {
            Op::Const(word) => word,
            _ => self.known_along(row_start, Axis::Y)?.iter().copied().max()?,
        };
        let room = self.lengths[image].checked_sub(last_row as usize)?;
        if let Some(&reads) = self.column_reads.get(&(column, room)) {
            return Some(reads);
        }
        let columns = self.known_along(column, Axis::X).filter(|_| self.data.has_room_for_columns())?;
        let last_start = room.checked_sub(WIDTH)? as u32;
        if columns.iter().any(|&column| column as usize >= room) {
            return None;
        }

        let blocks = blocks_of(&columns);
        let is_run = |block: &Vector| block.0 == from_fn(|lane| block.0[0] + lane as u32);
        let permutes = blocks.iter().filter(|block| !is_run(block)).count() * 8 > blocks.len();
        let start_of = |block: &Vector| {
            let start = block.0.into_iter().fold(last_start, u32::min);
            let fits =
                if permutes { block.0.iter().all(|column| column - start < WIDTH as u32) } else { is_run(block) };
            if fits { start } else { SCATTERED }
        };
        let starts: Vec<_> = blocks.iter().map(start_of).collect();
        let order = || {
            blocks.iter().zip(&starts).map(|(block, start)| Vector(block.0.map(|column| column.wrapping_sub(*start))))
        };
        let reads = ColumnReads {
            order: permutes.then(|| self.data.column(order().collect())),
            has_scattered: starts.contains(&SCATTERED),
            starts: self.data.column(starts.iter().map(|&start| Vector([start; WIDTH])).collect()),
        };
        self.column_reads.insert((column, room), reads);
        Some(reads)
    }

    /// Reads at indices that only the running code knows. Those of a block often lie within eight texels even so.
    pub fn gather(&mut self, value: Value, image: usize, index: Value, addend: Option<Value>) -> Register {
        let [indices, start] = TEMPORARIES;
        let mut sum = self.in_register(index);
        if let Some(addend) = addend {
            asm!(self.code, VEX_Vpaddd_ymm_ymm_ymmm256, indices, sum, self.source(addend));
            sum = indices;
        }
        asm!(self.code, VEX_Vpminud_ymm_ymm_ymmm256, indices, sum, self.splat(self.lengths[image] as u32 - 1));
        let result = self.result(value);
        self.image_address(image);

        // A table's indices are data, and seldom close together.
        let Some(last_start) = self.lengths[image].checked_sub(WIDTH).filter(|_| addend.is_some()) else {
            self.gather_into(result);
            return result;
        };
        let (scattered, done) = (self.code.label(), self.code.label());
        asm!(self.code, VEX_Vpbroadcastd_ymm_xmmm32, start, low_half(indices));
        asm!(self.code, VEX_Vpminud_ymm_ymm_ymmm256, start, start, self.splat(last_start as u32));
        asm!(self.code, VEX_Vpsubd_ymm_ymm_ymmm256, result, indices, start);
        asm!(self.code, VEX_Vptest_ymm_ymmm256, result, self.splat(!(WIDTH as u32 - 1)));
        self.code.jump(Jne_rel32_64, scattered);
        asm!(self.code, VEX_Vmovd_rm32_xmm, EAX, low_half(start));
        asm!(self.code, VEX_Vpermps_ymm_ymm_ymmm256, result, result, Operand::Indexed(R11, RAX));
        self.code.jump(Jmp_rel32_64, done);
        self.code.place(scattered);
        self.gather_into(result);
        self.code.place(done);
        result
    }

    fn image_address(&mut self, image: usize) {
        asm!(self.code, Mov_r64_rm64, R11, Operand::Memory(RDI, image * size_of::<usize>()));
    }

    /// Reads from `r11` at the indices in the first temporary.
    fn gather_into(&mut self, result: Register) {
        let [indices, mask] = TEMPORARIES;
        asm!(self.code, VEX_Vpcmpeqd_ymm_ymm_ymmm256, mask, mask, mask);
        // A gather merges into its destination, and would wait for whatever last wrote it.
        asm!(self.code, VEX_Vpxor_ymm_ymm_ymmm256, result, result, result);
        asm!(self.code, VEX_Vpgatherdd_ymm_vm32y_ymm, result, Operand::Indexed(R11, indices), mask);
    }
}
