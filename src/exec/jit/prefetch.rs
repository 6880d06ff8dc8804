//! Asks for memory before it is needed. A prefetch never faults, so its address may lie outside the image.
//!
//! The processor follows a row only to the end of a page, and a warp not at all. But the next row of a warped picture
//! reads beside where this one does, in one of four directions.

use iced_x86::Code::Prefetcht0_m8;
use iced_x86::Register::{R11, RAX};
use rustc_hash::{FxHashMap, FxHashSet};

use super::assembler::{Operand, asm};
use super::data::LINE;
use super::emit::Emitter;
use crate::ir::{Binary, Op, Program, Value};

/// An image of fewer words stays in a core's own cache.
const LEAST_LENGTH: usize = 1 << 17;
/// Further reads of an image are mostly near those before.
const MOST_IN_IMAGE: usize = 4;
/// How many words ahead to ask along a row.
const AHEAD: usize = 512;
/// How many rows above and below a warped read to ask.
const ROWS_AWAY: usize = 4;

/// The reads that prefetch.
#[derive(Default)]
pub(super) struct Prefetches {
    /// The first of each row that is known beforehand.
    along_rows: FxHashSet<Value>,
    /// Each with the words in a row of its image.
    warped: FxHashMap<Value, usize>,
}

impl Prefetches {
    pub fn find(program: &Program, lengths: &[usize]) -> Self {
        let (mut found, mut rows) = (Self::default(), FxHashSet::default());
        let mut warped_columns = vec![Vec::new(); lengths.len()];
        for (value, op) in program.computed() {
            let Op::Fetch(image, [column, row_start]) = op else { continue };
            let columns = &mut warped_columns[usize::from(image)];
            if lengths[usize::from(image)] < LEAST_LENGTH || !rows.insert((image, row_start)) {
                continue;
            } else if let Op::Input(_) = program.op(row_start) {
                found.along_rows.insert(value);
            } else if let Some(pitch) = pitch_of(program, row_start)
                && columns.len() < MOST_IN_IMAGE
                && !columns.contains(&column)
            {
                columns.push(column);
                found.warped.insert(value, pitch);
            }
        }
        found
    }

    pub fn leads_row(&self, read: Value) -> bool {
        self.along_rows.contains(&read)
    }

    pub fn pitch(&self, read: Value) -> Option<usize> {
        self.warped.get(&read).copied()
    }
}

/// What a row's number was multiplied by, if each pixel computes its own.
fn pitch_of(program: &Program, row_start: Value) -> Option<usize> {
    let Op::Binary(op, [_, operand]) = program.op(row_start) else { return None };
    match (op, program.op(operand)) {
        (Binary::IntMul, Op::Const(width @ ..=0x4000)) => Some(width as usize),
        (Binary::ShiftLeft, Op::Const(bits @ ..=14)) => Some(1 << bits),
        _ => None,
    }
}

impl Emitter<'_> {
    /// For the row at `r11`, once in each cache line.
    pub fn prefetch_along_row(&mut self) {
        if (self.registers.block * self.code.set.lanes()).is_multiple_of(LINE) {
            asm!(self.code, Prefetcht0_m8, self.in_row(AHEAD));
        }
    }

    /// For the window at `r11[rax]`.
    pub fn prefetch_around_window(&mut self, pitch: usize) {
        let [middle, across, down] = [self.code.set.window() / 2, LINE, ROWS_AWAY * pitch].map(usize::cast_signed);
        for words in [middle - across, middle + across, middle - down, middle + down] {
            asm!(self.code, Prefetcht0_m8, Operand::Indexed(R11, RAX, words * size_of::<u32>().cast_signed()));
        }
    }
}
