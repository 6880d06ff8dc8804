//! The portable executor. Each instruction runs on a batch of pixels of one row.
//!
//! The loops over a batch are plain Rust, compiled once for each SIMD level and chosen between at run time.

mod lanes;
mod run;

use std::sync::Arc;

pub(super) use lanes::LANES;
pub(super) use run::Machine;

use super::round_cost;
use super::tape::{self, Entry, Slots};
use crate::ir::{Axis, Binary, Input, Op, Program, Ternary, Unary, Value};
use crate::source::Span;

/// A guard costs about as much as two operations, and a wide batch can seldom take it.
const LEAST_SAVING: usize = 10;
/// Constants past this many are filled in when needed, which bounds memory.
const RESIDENT_CONSTANTS: usize = 512;

type Slot = u32;

#[derive(Debug)]
enum Instruction {
    /// Writes the slot.
    Compute(Slot, Operation),
    /// Goes to the given instruction unless the condition is as given in some lane.
    SkipUnless { condition: Slot, holds: bool, to: usize },
    /// Leaves in `live` the lanes of `outer_live` that enter, and goes to `end` if there are none.
    Enter { live: Slot, outer_live: Slot, enter: Slot, end: usize, span: Span },
    /// Copies `from` in the lanes that are live.
    Update { slot: Slot, from: Slot, live: Slot },
    /// Narrows `live`, and goes back to `start` if any lanes are left.
    Repeat { live: Slot, again: Slot, start: usize, cost: usize },
}

#[derive(Debug)]
enum Operation {
    Const(u32),
    Copy(Slot),
    Pixel(Axis),
    Tabulated(Axis, Arc<[u32]>),
    Unary(Unary, Slot),
    Binary(Binary, [Slot; 2]),
    Ternary(Ternary, [Slot; 3]),
    Pack([Slot; 4]),
    Lookup(Arc<[u32]>, Slot),
    Fetch(u16, [Slot; 2]),
}

#[derive(Debug)]
pub(super) struct Interpreter {
    instructions: Vec<Instruction>,
    /// What the first slots always hold. The very first is the mask of the lanes that are in the picture.
    constants: Vec<u32>,
    slots: usize,
    outputs: Vec<Slot>,
}

impl Interpreter {
    pub fn new(program: &Program, tables: &[Vec<Arc<[u32]>>; 2]) -> Self {
        let tape = tape::record(program, LEAST_SAVING);
        let mut constants = vec![u32::MAX];
        let mut resident = vec![None; program.ops.len()];
        for (value, op) in program.computed() {
            if let (Op::Const(word), ..RESIDENT_CONSTANTS) = (op, constants.len()) {
                resident[value.index()] = Some(constants.len());
                constants.push(word);
            }
        }
        let slots = Slots::assign(program, &tape, |value| resident[value.index()].is_none());
        let slot = |value: Value| resident[value.index()].unwrap_or(constants.len() + slots.of(value)) as Slot;
        let first_mask = constants.len() + slots.count;
        let live_at = |depth: usize| if depth == 0 { 0 } else { (first_mask + depth - 1) as Slot };

        let mut instructions = Vec::with_capacity(tape.len());
        let (mut open, mut depth, mut deepest) = (Vec::new(), 0, 0);
        for entry in tape {
            match entry {
                Entry::Compute(value) if resident[value.index()].is_some() => {}
                Entry::Compute(value) => {
                    instructions.push(Instruction::Compute(slot(value), operation(program, tables, value, slot)))
                }
                Entry::Guard { condition, holds } => {
                    open.push(instructions.len());
                    instructions.push(Instruction::SkipUnless { condition: slot(condition), holds, to: 0 });
                }
                Entry::Loop(inner) => {
                    let copies =
                        inner.carries.iter().map(|carry| (slot(carry.inside), Operation::Copy(slot(carry.init))));
                    instructions.extend(copies.map(|(slot, copy)| Instruction::Compute(slot, copy)));
                    open.push(instructions.len());
                    depth += 1;
                    deepest = deepest.max(depth);
                    let (live, outer_live) = (live_at(depth), live_at(depth - 1));
                    instructions.push(Instruction::Enter {
                        live,
                        outer_live,
                        enter: slot(inner.enter),
                        end: 0,
                        span: inner.span,
                    });
                }
                Entry::EndGuard | Entry::EndLoop(_) => {
                    let opening = open.pop().unwrap_or_default();
                    if let Entry::EndLoop(inner) = entry {
                        let live = live_at(depth);
                        for carry in inner.carries.iter().filter(|carry| carry.next != carry.inside) {
                            let (to, from) = (slot(carry.inside), slot(carry.next));
                            instructions.push(match slots.is_used(carry.after) {
                                true => Instruction::Update { slot: to, from, live },
                                false => Instruction::Compute(to, Operation::Copy(from)),
                            });
                        }
                        let cost = round_cost(program, inner);
                        instructions.push(Instruction::Repeat {
                            live,
                            again: slot(inner.again),
                            start: opening + 1,
                            cost,
                        });
                        depth -= 1;
                    }
                    let here = instructions.len();
                    if let Instruction::SkipUnless { to, .. } | Instruction::Enter { end: to, .. } =
                        &mut instructions[opening]
                    {
                        *to = here;
                    }
                }
            }
        }
        let outputs = program.outputs.iter().map(|&(_, value)| slot(value)).collect();
        Self { instructions, slots: first_mask + deepest, outputs, constants }
    }
}

fn operation(
    program: &Program,
    tables: &[Vec<Arc<[u32]>>; 2],
    value: Value,
    slot: impl Fn(Value) -> Slot,
) -> Operation {
    match program.op(value) {
        Op::Const(word) => Operation::Const(word),
        Op::Input(Input::Pixel(axis)) => Operation::Pixel(axis),
        Op::Input(Input::Tabulated(axis, index)) => {
            Operation::Tabulated(axis, tables[axis as usize][index as usize].clone())
        }
        Op::Unary(op, a) => Operation::Unary(op, slot(a)),
        Op::Binary(op, operands) => Operation::Binary(op, operands.map(slot)),
        Op::Ternary(op, operands) => Operation::Ternary(op, operands.map(slot)),
        Op::Pack(operands) => Operation::Pack(operands.map(slot)),
        Op::Lookup(table, index) => Operation::Lookup(program.tables[table.0 as usize].clone(), slot(index)),
        Op::Fetch(image, operands) => Operation::Fetch(image, operands.map(slot)),
        op @ (Op::Input(_) | Op::Carried | Op::Derivative(..) | Op::Sample(..)) => {
            unreachable!("`{op}` in a bound program")
        }
    }
}
