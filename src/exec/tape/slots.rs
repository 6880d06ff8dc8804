//! Gives each value a place in memory, shared with values that are not alive at the same time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Entry;
use crate::ir::{Program, Value};

pub(in crate::exec) struct Slots {
    /// A carry has one slot, inside its loop and after it.
    of_value: Vec<u32>,
    /// The position of the last entry that reads each value, or of the end of a loop that reads it in every round.
    last_uses: Vec<Option<usize>>,
    pub count: usize,
}

impl Slots {
    /// Gives a slot to each value for which `needs_slot` holds. No entry's result shares a slot with its operands.
    pub fn assign(program: &Program, tape: &[Entry<'_>], needs_slot: impl Fn(Value) -> bool) -> Self {
        let mut slots = Self { of_value: vec![0; program.ops.len()], last_uses: last_uses(program, tape), count: 0 };
        let (mut busy, mut free) = (BinaryHeap::new(), Vec::new());
        for (position, entry) in tape.iter().enumerate() {
            while let Some(&Reverse((until, slot))) = busy.peek()
                && until < position
            {
                busy.pop();
                free.push(slot);
            }
            let mut take = |values: &[Value]| {
                let slot = free.pop().unwrap_or_else(|| {
                    slots.count += 1;
                    slots.count as u32 - 1
                });
                values.iter().for_each(|value| slots.of_value[value.index()] = slot);
                let until = values.iter().filter_map(|value| slots.last_uses[value.index()]).max();
                busy.push(Reverse((until.unwrap_or(position), slot)));
            };
            match *entry {
                Entry::Compute(value) if needs_slot(value) => take(&[value]),
                Entry::Loop(inner) => inner.carries.iter().for_each(|carry| take(&[carry.inside, carry.after])),
                _ => {}
            }
        }
        slots
    }

    pub fn of(&self, value: Value) -> usize {
        self.of_value[value.index()] as usize
    }

    pub fn is_used(&self, value: Value) -> bool {
        self.last_uses[value.index()].is_some()
    }
}

fn last_uses(program: &Program, tape: &[Entry<'_>]) -> Vec<Option<usize>> {
    let mut last_uses = vec![None; program.ops.len()];
    let mut depths = vec![0; program.ops.len()];
    // For each open loop, the values from just outside it that it reads.
    let mut open: Vec<Vec<Value>> = Vec::new();
    for (position, entry) in tape.iter().enumerate() {
        entry.uses(program, |value| {
            last_uses[value.index()] = Some(position);
            if let Some(outer_values) = open.get_mut(depths[value.index()]) {
                outer_values.push(value);
            }
        });
        match *entry {
            Entry::Compute(value) => depths[value.index()] = open.len(),
            Entry::Loop(inner) => {
                for carry in &inner.carries {
                    (depths[carry.after.index()], depths[carry.inside.index()]) = (open.len(), open.len() + 1);
                }
                open.push(Vec::new());
            }
            Entry::EndLoop(_) => {
                open.pop().into_iter().flatten().for_each(|value| last_uses[value.index()] = Some(position))
            }
            Entry::Guard { .. } | Entry::EndGuard => {}
        }
    }
    program.outputs.iter().for_each(|(_, value)| last_uses[value.index()] = Some(tape.len()));
    last_uses
}
