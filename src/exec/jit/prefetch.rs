//! Asks for texels before they are read.
//!
//! A warp walks across an image's rows, which the processor cannot foresee, and a gather then spends most of its time
//! waiting for memory. But the next row of the picture reads beside where this one does, in one of four directions.
//! A prefetch never faults, so its address may lie outside the image.

use iced_x86::Code::Prefetcht0_m8;
use iced_x86::Register::{R11, RAX};
use rustc_hash::FxHashMap;

use super::assembler::{Operand, asm};
use super::emit::Emitter;
use crate::ir::{Binary, Op, Program, Value};

/// An image of fewer words stays in a core's own cache.
const LEAST_LENGTH: usize = 1 << 17;
/// Further reads of an image are mostly near those before.
const MOST_IN_IMAGE: usize = 4;
/// How many columns and rows away to ask. The first is a cache line.
const REACH: [usize; 2] = [16, 4];

/// The reads that prefetch, each with the words in a row of its image.
pub(super) struct Prefetches(FxHashMap<Value, usize>);

impl Prefetches {
    pub fn find(program: &Program, lengths: &[usize]) -> Self {
        let (mut pitches, mut places) = (FxHashMap::default(), vec![Vec::<[Value; 2]>::new(); lengths.len()]);
        for (value, op) in program.computed() {
            let Op::Fetch(image, [column, row_start]) = op else { continue };
            let earlier = &mut places[usize::from(image)];
            if lengths[usize::from(image)] >= LEAST_LENGTH
                && earlier.len() < MOST_IN_IMAGE
                && earlier.iter().all(|place| place[0] != column && place[1] != row_start)
                && let Some(pitch) = pitch_of(program, row_start)
                && !is_next_column(program, column)
            {
                earlier.push([column, row_start]);
                pitches.insert(value, pitch);
            }
        }
        Self(pitches)
    }

    pub fn pitch(&self, read: Value) -> Option<usize> {
        self.0.get(&read).copied()
    }
}

fn is_next_column(program: &Program, column: Value) -> bool {
    matches!(program.op(column), Op::Binary(Binary::IntAdd, _))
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
    /// For the window at `r11[rax]`.
    pub fn prefetch_around_window(&mut self, pitch: usize) {
        let [middle, across, down] = [self.code.set.window() / 2, REACH[0], REACH[1] * pitch].map(usize::cast_signed);
        for words in [middle - across, middle + across, middle - down, middle + down] {
            asm!(self.code, Prefetcht0_m8, Operand::Indexed(R11, RAX, words * size_of::<u32>().cast_signed()));
        }
    }
}
