//! The interpreter's loop.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::lanes::{self, LANES, Lanes, each_lane};
use super::{Instruction, Interpreter, Operation, Slot};
use crate::exec::{Endless, Fuel, Texels};
use crate::ir::{Axis, Ternary, pack};

/// An interpreter with one thread's memory.
pub(in crate::exec) struct Machine<'a> {
    code: &'a Interpreter,
    level: Level,
    slots: Vec<Lanes>,
}

/// Every slot but the one being written.
struct Others<'a> {
    before: &'a [Lanes],
    after: &'a [Lanes],
}

impl Others<'_> {
    #[inline(always)]
    fn get(&self, slot: Slot) -> &Lanes {
        let slot = slot as usize;
        if slot < self.before.len() { &self.before[slot] } else { &self.after[slot - self.before.len() - 1] }
    }
}

#[inline(always)]
fn split(slots: &mut [Lanes], written: Slot) -> (&mut Lanes, Others<'_>) {
    let (before, rest) = slots.split_at_mut(written as usize);
    let (written, after) = rest.split_at_mut(1);
    (&mut written[0], Others { before, after })
}

impl<'a> Machine<'a> {
    pub fn new(code: &'a Interpreter, level: Level) -> Self {
        let mut slots: Vec<_> = code.constants.iter().map(|&word| Lanes([word; LANES])).collect();
        slots.resize(code.slots, Lanes([0; LANES]));
        Self { code, level, slots }
    }

    /// Computes at most [`LANES`] pixels of a row. Spare lanes repeat the last pixel.
    pub fn run(&mut self, images: &[Texels<'_>], columns: Range<usize>, row: usize) -> Result<(), Endless> {
        dispatch!(self.level, _ => self.run_inlined(images, columns, row))
    }

    /// One of the program's outputs, for each lane of the last run.
    pub fn output(&self, index: usize) -> &[u32; LANES] {
        &self.slots[self.code.outputs[index] as usize].0
    }

    #[inline(always)]
    fn run_inlined(&mut self, images: &[Texels<'_>], columns: Range<usize>, row: usize) -> Result<(), Endless> {
        let mut fuel = Fuel::default();
        let mut position = 0;
        while let Some(instruction) = self.code.instructions.get(position) {
            position += 1;
            match *instruction {
                Instruction::Compute(slot, ref operation) => {
                    let (out, others) = split(&mut self.slots, slot);
                    compute(operation, out, &others, images, &columns, row);
                }
                Instruction::SkipUnless { condition, holds, to } => {
                    if !lanes::any(&self.slots[condition as usize], holds) {
                        position = to;
                    }
                }
                Instruction::Enter { live, outer_live, enter, end, span } => {
                    let (live, others) = split(&mut self.slots, live);
                    let (outer_live, enter) = (others.get(outer_live), others.get(enter));
                    each_lane!(live, outer_live, enter => outer_live & enter);
                    if lanes::any(live, true) { fuel.enter(span) } else { position = end }
                }
                Instruction::Update { slot, from, live } => {
                    let (out, others) = split(&mut self.slots, slot);
                    let (from, live, old) = (others.get(from), others.get(live), *out);
                    each_lane!(out, live, from, old => Ternary::Select.eval(live, from, old));
                }
                Instruction::Repeat { live, again, start, cost } => {
                    fuel.spend_round(cost)?;
                    let (live, others) = split(&mut self.slots, live);
                    for (live, again) in live.0.iter_mut().zip(&others.get(again).0) {
                        *live &= again;
                    }
                    if lanes::any(live, true) { position = start } else { fuel.leave() }
                }
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn compute(
    operation: &Operation,
    out: &mut Lanes,
    slots: &Others<'_>,
    images: &[Texels<'_>],
    columns: &Range<usize>,
    row: usize,
) {
    match *operation {
        Operation::Const(word) => out.0.fill(word),
        Operation::Copy(from) => *out = *slots.get(from),
        Operation::Pixel(Axis::X) => {
            for (lane, word) in out.0.iter_mut().enumerate() {
                *word = ((columns.start as i32 + lane as i32).min(columns.end as i32 - 1) as f32).to_bits();
            }
        }
        Operation::Pixel(Axis::Y) => out.0.fill((row as f32).to_bits()),
        Operation::Tabulated(Axis::X, ref table) => match <&[u32; LANES]>::try_from(&table[columns.clone()]) {
            Ok(whole) => out.0 = *whole,
            Err(_) => {
                out.0.fill(table[columns.end - 1]);
                out.0[..columns.len()].copy_from_slice(&table[columns.clone()]);
            }
        },
        Operation::Tabulated(Axis::Y, ref table) => out.0.fill(table[row]),
        Operation::Unary(op, a) => lanes::unary(op, out, slots.get(a)),
        Operation::Binary(op, [a, b]) => lanes::binary(op, out, slots.get(a), slots.get(b)),
        Operation::Ternary(op, [a, b, c]) => lanes::ternary(op, out, slots.get(a), slots.get(b), slots.get(c)),
        Operation::Pack([r, g, b, a]) => {
            let (r, g, b, a) = (slots.get(r), slots.get(g), slots.get(b), slots.get(a));
            each_lane!(out, r, g, b, a => pack([r, g, b, a]));
        }
        Operation::Lookup(ref table, index) => {
            let index = slots.get(index);
            each_lane!(out, index => table[(index as usize).min(table.len() - 1)]);
        }
        Operation::Fetch(image, [column, row_start]) => {
            let (column, row_start) = (slots.get(column), slots.get(row_start));
            each_lane!(out, column, row_start => column.wrapping_add(row_start));
            lanes::fetch(out, images[usize::from(image)]);
        }
    }
}
