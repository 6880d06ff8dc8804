//! Programs and their structure.

use std::sync::Arc;

use super::{Arithmetic, Facts, Op, Output, Value};
use crate::source::Span;

#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub arithmetic: Arithmetic,
    /// Indexed by value. An operation that no step names is dead.
    pub ops: Vec<Op>,
    /// What is known of each value.
    pub facts: Vec<Facts>,
    pub tables: Vec<Arc<[u32]>>,
    pub body: Vec<Step>,
    pub outputs: Vec<(Output, Value)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    Compute(Value),
    Loop(Box<Loop>),
}

/// `if (enter) do { body } while (again)`.
///
/// A pixel for which `enter` is false leaves with each carry's `init`. Neither `again` nor a carry's `next` is the
/// `inside` of another carry, so carries can be updated in place, in any order.
#[derive(Clone, Debug)]
pub(crate) struct Loop {
    pub enter: Value,
    pub carries: Vec<Carry>,
    pub body: Vec<Step>,
    pub again: Value,
    pub span: Span,
}

/// A variable that a loop changes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Carry {
    /// Its value before the loop.
    pub init: Value,
    /// Its value at the start of a round.
    pub inside: Value,
    /// Its value at the end of a round.
    pub next: Value,
    /// Its value once the pixel has left the loop.
    pub after: Value,
}

impl Program {
    pub fn op(&self, value: Value) -> Op {
        self.ops[value.index()]
    }

    /// The operations that the steps compute, in order, with their values.
    pub fn computed(&self) -> impl Iterator<Item = (Value, Op)> {
        let mut open = vec![self.body.iter()];
        std::iter::from_fn(move || {
            loop {
                match open.last_mut()?.next() {
                    Some(Step::Compute(value)) => return Some((*value, self.op(*value))),
                    Some(Step::Loop(inner)) => open.push(inner.body.iter()),
                    None => drop(open.pop()),
                }
            }
        })
    }

    pub fn has_derivatives(&self) -> bool {
        self.computed().any(|(_, op)| matches!(op, Op::Derivative(..)))
    }
}
