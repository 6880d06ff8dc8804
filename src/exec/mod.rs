//! Runs bound programs over pictures.
//!
//! A bound program has no inputs but the pixel's position, no [`Op::Sample`](crate::ir::Op) and no derivatives.
//! [`scalar`] defines what it computes. The [`interpreter`] and, on x86-64, the [`jit`] give the same bytes faster.

mod bands;
mod interpreter;
#[cfg(target_arch = "x86_64")]
mod jit;
mod kernel;
pub(crate) mod scalar;
mod tape;
#[cfg(test)]
mod tests;
mod worker;

pub use kernel::Executor;
pub(crate) use kernel::{Kernel, Stop};

use crate::ir::{Loop, Program, Step};
use crate::source::limits;
use crate::source::{Fault, Span};

/// An image's pixels, row by row.
pub(crate) type Texels<'a> = &'a [[u8; 4]];

/// A loop that passed the iteration limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Endless(pub Span);

impl From<Endless> for Fault {
    fn from(Endless(span): Endless) -> Self {
        Self::past_limit(span, "this loop", limits::LOOP_ITERATIONS)
            .help("it may never end: check its condition and its step")
    }
}

/// Counts the work done in one pixel's loops, and knows which loop to blame when there is too much.
#[derive(Debug, Default)]
pub(crate) struct Fuel {
    spent: usize,
    /// The loops being run, each with the rounds that it has done.
    open: Vec<(usize, Span)>,
}

impl Fuel {
    fn enter(&mut self, span: Span) {
        self.open.push((0, span));
    }

    fn leave(&mut self) {
        self.open.pop();
    }

    #[inline]
    fn spend_round(&mut self, cost: usize) -> Result<(), Endless> {
        self.spent += cost;
        self.open.last_mut().into_iter().for_each(|(rounds, _)| *rounds += 1);
        let is_spent = limits::LOOP_ITERATIONS.is_passed_by(self.spent);
        is_spent.then(|| self.open.iter().max()).flatten().map_or(Ok(()), |&(_, span)| Err(Endless(span)))
    }
}

/// What one round of a loop costs, without the loops inside it.
fn round_cost(program: &Program, inner: &Loop) -> usize {
    // Enough that a loop with no body ends within a million rounds.
    const OVERHEAD: usize = 30;
    let cost = |step: &Step| if let Step::Compute(value) = step { program.op(*value).cost() } else { OVERHEAD };
    OVERHEAD + inner.carries.len() + inner.body.iter().map(cost).sum::<usize>()
}
