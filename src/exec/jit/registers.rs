//! Decides which values are in vector registers.
//!
//! When none is free, the value whose next use is furthest off gives way. A value that ever gives way is stored
//! where it is computed, so its slot is right on every path, and the ends of guards and loops need no repair.

use smallvec::SmallVec;

use super::assembler::Vector;
use super::encodings::InstructionSet;
use crate::exec::tape::Entry;
use crate::ir::{Axis, Input, Op, Program, Value};

const MOST_REGISTERS: usize = 32;
/// The time of a use that does not come.
const NEVER: u32 = u32::MAX;
/// Free for use within one operation.
pub(super) const TEMPORARIES: [Vector; 2] = [Vector(0), Vector(1)];

/// A value for one block of the group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key(u32);

impl Key {
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// What later code may turn out to want of a value.
#[derive(Clone, Copy)]
pub(super) enum Need {
    /// To find it in its slot.
    Slot(Key),
    /// To have it as a vector at all, for a condition may be used only as a selector.
    Vector(Key),
}

/// What each register holds.
pub(super) type Contents = [Option<Key>; MOST_REGISTERS];

pub(super) struct Registers<'a> {
    program: &'a Program,
    group: usize,
    /// The block of the group that code is being emitted for.
    pub block: usize,
    contents: Contents,
    /// The time at which each register's value is next used.
    next_uses: [u32; MOST_REGISTERS],
    /// The register that each key was last in.
    places: Vec<u8>,
    /// The registers that can hold values, as a set of bits like the three below.
    usable: u32,
    occupied: u32,
    /// Those that the current entry needs.
    pinned: u32,
    /// Those that the innermost loop keeps to itself.
    reserved: u32,
    /// The times of each key's uses that are still to come, last first.
    uses: Vec<SmallVec<[u32; 4]>>,
    /// The time of the latest use.
    now: u32,
    spilled: Vec<bool>,
    sought: Vec<bool>,
}

/// The numbers of the bits that are set.
fn members(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(member)
    })
}

impl<'a> Registers<'a> {
    /// Each entry of the tape is emitted for each of `group` blocks in turn, and then the outputs are.
    pub fn new(set: InstructionSet, program: &'a Program, tape: &[Entry<'_>], group: usize) -> Self {
        let keys = program.ops.len() * group;
        let mut registers = Self {
            program,
            group,
            block: 0,
            contents: [None; MOST_REGISTERS],
            next_uses: [0; MOST_REGISTERS],
            places: vec![0; keys],
            usable: u32::MAX >> (MOST_REGISTERS - set.registers()) & u32::MAX << TEMPORARIES.len(),
            occupied: 0,
            pinned: 0,
            reserved: 0,
            uses: vec![SmallVec::new(); keys],
            now: 0,
            spilled: vec![false; keys],
            sought: vec![false; keys],
        };
        for time in (0..(tape.len() + 1) * group).rev() {
            registers.block = time % group;
            let mut note = |value| {
                let key = registers.key(value).index();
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
        Key((value.index() * self.group + if is_shared { 0 } else { self.block }) as u32)
    }

    /// Counts off one use of `value`, by the entry about to be emitted.
    pub fn note_use(&mut self, value: Value) {
        let key = self.key(value);
        self.now = self.uses[key.index()].pop().unwrap_or(self.now);
        if let Some(register) = self.pin(key) {
            self.assign(register, value);
        }
    }

    pub fn is_needed_again(&self, value: Value) -> bool {
        !self.uses[self.key(value).index()].is_empty()
    }

    /// Whether the value is soon wanted twice more, and there is a register to spare for it.
    pub fn is_worth_holding(&self, value: Value) -> bool {
        const SOON: u32 = 8;
        let has_spare = (self.usable & !self.occupied & !self.reserved).count_ones() > 1;
        let [.., later, next] = self.uses[self.key(value).index()][..] else { return false };
        has_spare && later - next <= SOON && next - self.now <= SOON
    }

    /// The register that holds `value`, which then stays until [`Self::unpin`].
    pub fn find(&mut self, value: Value) -> Option<Vector> {
        let key = self.key(value);
        self.sought[key.index()] = true;
        self.pin(key)
    }

    fn pin(&mut self, key: Key) -> Option<Vector> {
        let place = Some(self.places[key.index()]).filter(|&place| self.contents[usize::from(place)] == Some(key))?;
        self.pinned |= 1 << place;
        Some(Vector(place))
    }

    pub fn find_reserved(&mut self, value: Value) -> Option<Vector> {
        self.find(value).filter(|Vector(place)| self.reserved >> place & 1 == 1)
    }

    /// Lets go of the current entry's operands, and frees those that are not needed again.
    pub fn unpin(&mut self) {
        for index in members(std::mem::take(&mut self.pinned) & !self.reserved) {
            if self.next_uses[index] == NEVER {
                self.free(index);
            }
        }
    }

    fn free(&mut self, index: usize) {
        self.contents[index] = None;
        self.occupied &= !(1 << index);
    }

    /// A register for `value`.
    pub fn take(&mut self, value: Value) -> Vector {
        let open = self.usable & !self.reserved;
        let furthest = |set| members(set).max_by_key(|&index| self.next_uses[index]);
        // Only the end of a round pins them all, and it looks for each operand anew.
        let index =
            members(open & !self.occupied).next().or_else(|| furthest(open & !self.pinned)).or_else(|| furthest(open));
        let register = Vector(index.unwrap_or_default() as u8);
        self.assign(register, value);
        self.pinned |= 1 << register.0;
        register
    }

    /// Notes that the register now holds `value`.
    pub fn assign(&mut self, Vector(place): Vector, value: Value) {
        let key = self.key(value);
        self.contents[usize::from(place)] = Some(key);
        self.next_uses[usize::from(place)] = self.uses[key.index()].last().copied().unwrap_or(NEVER);
        self.places[key.index()] = place;
        self.occupied |= 1 << place;
    }

    /// Sets a free register aside until [`Self::forget_all`], if that leaves half of them for other values.
    pub fn reserve(&mut self) -> Option<Vector> {
        let has_spare = 2 * self.reserved.count_ones() < self.usable.count_ones();
        let index = members(self.usable & !self.occupied & !self.reserved).next().filter(|_| has_spare)?;
        self.reserved |= 1 << index;
        Some(Vector(index as u8))
    }

    /// Notes that the code reads `value` from its slot.
    pub fn spill(&mut self, value: Value) {
        let key = self.key(value);
        self.spilled[key.index()] = true;
    }

    /// Whether the code so far has the need.
    pub fn has(&self, need: Need) -> bool {
        match need {
            Need::Slot(key) => self.spilled[key.index()],
            Need::Vector(key) => self.sought[key.index()] || self.spilled[key.index()],
        }
    }

    pub fn contents(&self) -> Contents {
        self.contents
    }

    /// Where two paths meet: keeps what is as in `other`, and the values, by index, for which `is_spared` holds.
    pub fn meet(&mut self, other: Contents, is_spared: impl Fn(usize) -> bool) {
        for index in members(self.occupied) {
            let held = self.contents[index];
            if held != other[index] && !held.is_some_and(|key| is_spared(key.index() / self.group)) {
                self.free(index);
            }
        }
    }

    pub fn forget_all(&mut self) {
        self.contents = [None; MOST_REGISTERS];
        (self.occupied, self.pinned, self.reserved) = (0, 0, 0);
    }
}
