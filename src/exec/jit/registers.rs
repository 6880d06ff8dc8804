//! Decides which values are in vector registers.
//!
//! When none is free, the value whose next use is furthest off gives way. A value that ever gives way is stored
//! where it is computed, so its slot is right on every path, and the ends of guards and loops need no repair.

use iced_x86::Register;
use smallvec::SmallVec;

use crate::exec::tape::Entry;
use crate::ir::{Axis, Input, Op, Program, Value};

const COUNT: usize = 14;
/// Free for use within one operation.
pub(super) const TEMPORARIES: [Register; 2] = [Register::YMM14, Register::YMM15];

/// A value for one block of the group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key(usize);

/// What each register holds.
pub(super) type Contents = [Option<Key>; COUNT];

pub(super) struct Registers<'a> {
    program: &'a Program,
    group: usize,
    /// The block of the group that code is being emitted for.
    pub block: usize,
    contents: Contents,
    /// The registers that the current entry needs.
    pinned: u16,
    /// The times of each key's uses that are still to come, last first.
    uses: Vec<SmallVec<[u32; 4]>>,
    spilled: Vec<bool>,
}

fn register(index: usize) -> Register {
    Register::YMM0 + index as u32
}

impl<'a> Registers<'a> {
    /// Each entry of the tape is emitted for each of `group` blocks in turn, and then the outputs are.
    pub fn new(program: &'a Program, tape: &[Entry<'_>], group: usize) -> Self {
        let keys = program.ops.len() * group;
        let (uses, spilled) = (vec![SmallVec::new(); keys], vec![false; keys]);
        let mut registers = Self { program, group, block: 0, contents: [None; COUNT], pinned: 0, uses, spilled };
        for time in (0..(tape.len() + 1) * group).rev() {
            registers.block = time % group;
            let mut note = |value| {
                let Key(key) = registers.key(value);
                registers.uses[key].push(time as u32);
            };
            match tape.get(time / group) {
                Some(entry) => entry.uses(program, note),
                None => program.outputs.iter().for_each(|&(_, value)| note(value)),
            }
        }
        registers
    }

    pub fn key(&self, value: Value) -> Key {
        let op = self.program.op(value);
        let is_shared = matches!(op, Op::Const(_) | Op::Input(Input::Pixel(Axis::Y) | Input::Tabulated(Axis::Y, _)));
        Key(value.index() * self.group + if is_shared { 0 } else { self.block })
    }

    /// Counts off one use of `value`, by the entry about to be emitted.
    pub fn note_use(&mut self, value: Value) {
        let Key(key) = self.key(value);
        self.uses[key].pop();
        self.find(value);
    }

    pub fn is_needed_again(&self, value: Value) -> bool {
        !self.uses[self.key(value).0].is_empty()
    }

    fn position(&self, value: Value) -> Option<usize> {
        let key = Some(self.key(value));
        self.contents.iter().position(|&held| held == key)
    }

    /// The register that holds `value`, which then stays until [`Self::unpin`].
    pub fn find(&mut self, value: Value) -> Option<Register> {
        let index = self.position(value)?;
        self.pinned |= 1 << index;
        Some(register(index))
    }

    /// Lets go of the current entry's operands, and frees those that are not needed again.
    pub fn unpin(&mut self) {
        while self.pinned != 0 {
            self.contents[self.pinned.trailing_zeros() as usize].take_if(|Key(key)| self.uses[*key].is_empty());
            self.pinned &= self.pinned - 1;
        }
    }

    /// A register for `value`.
    pub fn take(&mut self, value: Value) -> Register {
        let next_use = |&index: &usize| self.contents[index].and_then(|Key(key)| self.uses[key].last().copied());
        let unpinned = (0..COUNT).filter(|index| self.pinned >> index & 1 == 0);
        let free = || self.contents.iter().position(Option::is_none);
        let index = free().or_else(|| unpinned.max_by_key(|index| next_use(index).unwrap_or(u32::MAX))).unwrap_or(0);
        self.contents[index] = Some(self.key(value));
        self.pinned |= 1 << index;
        register(index)
    }

    /// Gives `value` the register of an operand that is not needed again.
    pub fn take_over(&mut self, operand: Value, value: Value) {
        if let Some(index) = self.position(operand) {
            self.contents[index] = Some(self.key(value));
        }
    }

    /// Notes that the code reads `value` from its slot.
    pub fn spill(&mut self, value: Value) {
        let Key(key) = self.key(value);
        self.spilled[key] = true;
    }

    pub fn is_spilled(&self, Key(key): Key) -> bool {
        self.spilled[key]
    }

    pub fn contents(&self) -> Contents {
        self.contents
    }

    /// Where two paths meet: keeps what is as in `other`, and the values, by index, for which `is_spared` holds.
    pub fn meet(&mut self, other: Contents, is_spared: impl Fn(usize) -> bool) {
        for (held, other) in self.contents.iter_mut().zip(other) {
            held.take_if(|key| Some(*key) != other && !is_spared(key.0 / self.group));
        }
    }

    pub fn forget_all(&mut self) {
        self.contents = [None; COUNT];
    }
}
