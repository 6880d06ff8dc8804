//! A program as a flat list, for executors that run many pixels side by side.

mod guards;
mod slots;

pub(super) use slots::Slots;

use crate::ir::{Loop, Program, Value};

#[derive(Clone, Copy, Debug)]
pub(super) enum Entry<'a> {
    Compute(Value),
    /// What lies before the matching [`Entry::EndGuard`] matters only to pixels whose condition is as given, and
    /// can be skipped if there are none. Its values then hold whatever they held before.
    Guard {
        condition: Value,
        holds: bool,
    },
    EndGuard,
    Loop(&'a Loop),
    EndLoop(&'a Loop),
}

impl Entry<'_> {
    /// The values that the entry reads.
    pub fn uses(&self, program: &Program, mut visit: impl FnMut(Value)) {
        match *self {
            Self::Compute(value) => program.ops[value.index()].operands().iter().copied().for_each(visit),
            Self::Guard { condition, .. } => visit(condition),
            Self::EndGuard => {}
            Self::Loop(inner) => inner.carries.iter().map(|carry| carry.init).chain([inner.enter]).for_each(visit),
            Self::EndLoop(inner) => {
                inner.carries.iter().flat_map(|carry| [carry.next, carry.inside]).chain([inner.again]).for_each(visit);
            }
        }
    }
}

/// `least_saving` is the least cost that is worth a guard.
pub(super) fn record(program: &Program, least_saving: usize) -> Vec<Entry<'_>> {
    guards::schedule(program, least_saving)
}
