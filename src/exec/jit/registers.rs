//! Decides which values are in vector registers.
//!
//! When none is free, the value whose next use is furthest off gives way. A value that ever gives way is stored
//! where it is computed, so its slot is right on every path, and the ends of guards and loops need no repair.

use iced_x86::Register;

use crate::exec::tape::Entry;
use crate::ir::{Program, Value};

const COUNT: usize = 14;
/// Free for use within one operation.
pub(super) const TEMPORARIES: [Register; 2] = [Register::YMM14, Register::YMM15];

/// What each register holds.
pub(super) type Contents = [Option<Value>; COUNT];

pub(super) struct Registers {
    contents: Contents,
    /// The registers that the current entry needs.
    pinned: u16,
    /// The positions of each value's uses that are still to come, last first.
    uses: Vec<smallvec::SmallVec<[u32; 4]>>,
    spilled: Vec<bool>,
}

fn register(index: usize) -> Register {
    Register::YMM0 + index as u32
}

impl Registers {
    pub fn new(program: &Program, tape: &[Entry<'_>]) -> Self {
        let mut uses = vec![smallvec::SmallVec::new(); program.ops.len()];
        program.outputs.iter().for_each(|(_, value)| uses[value.index()].push(tape.len() as u32));
        for (position, entry) in tape.iter().enumerate().rev() {
            entry.uses(program, |value| uses[value.index()].push(position as u32));
        }
        Self { contents: [None; COUNT], pinned: 0, uses, spilled: vec![false; program.ops.len()] }
    }

    /// Counts off one use of `value`, by the entry about to be emitted.
    pub fn note_use(&mut self, value: Value) {
        self.uses[value.index()].pop();
        self.find(value);
    }

    pub fn is_needed_again(&self, value: Value) -> bool {
        !self.uses[value.index()].is_empty()
    }

    /// The register that holds `value`, which then stays until [`Self::unpin`].
    pub fn find(&mut self, value: Value) -> Option<Register> {
        let index = self.contents.iter().position(|&held| held == Some(value))?;
        self.pinned |= 1 << index;
        Some(register(index))
    }

    /// Lets go of the current entry's operands, and frees those that are not needed again.
    pub fn unpin(&mut self) {
        self.pinned = 0;
        for held in &mut self.contents {
            held.take_if(|value| self.uses[value.index()].is_empty());
        }
    }

    /// A register for `value`.
    pub fn take(&mut self, value: Value) -> Register {
        let next_use = |&index: &usize| self.contents[index].and_then(|held| self.uses[held.index()].last().copied());
        let unpinned = (0..COUNT).filter(|index| self.pinned >> index & 1 == 0);
        let index = unpinned.max_by_key(|index| next_use(index).unwrap_or(u32::MAX)).unwrap_or(0);
        self.contents[index] = Some(value);
        self.pinned |= 1 << index;
        register(index)
    }

    /// Gives `value` the register of an operand that is not needed again.
    pub fn take_over(&mut self, operand: Value, value: Value) {
        self.contents.iter_mut().filter(|held| **held == Some(operand)).for_each(|held| *held = Some(value));
    }

    /// Notes that the code reads `value` from its slot.
    pub fn spill(&mut self, value: Value) {
        self.spilled[value.index()] = true;
    }

    pub fn is_spilled(&self, value: Value) -> bool {
        self.spilled[value.index()]
    }

    pub fn contents(&self) -> Contents {
        self.contents
    }

    /// Forgets the registers for which `is_right` fails, where two paths meet.
    pub fn retain(&mut self, is_right: impl Fn(usize, Value) -> bool) {
        for (index, held) in self.contents.iter_mut().enumerate() {
            held.take_if(|value| !is_right(index, *value));
        }
    }
}
