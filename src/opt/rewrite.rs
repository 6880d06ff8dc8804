//! Copies a program into a builder, replacing chosen operations and unrolling loops on the way.
//!
//! This is how a shader is specialised: once its inputs are replaced by constants, the builder folds the rest.

use crate::ir::{Binary, Builder, Carry, Loop, Op, Output, Program, Step, Ternary, Value};

/// How much unrolling is worth, in operations of the unrolled code.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unrolling(pub usize);

impl Unrolling {
    pub const NONE: Self = Self(0);
    /// Builder calls allowed for each operation of the budget: most fold away, and some attempts are undone.
    pub const WORK_FACTOR: usize = 12;
}

/// Returns the outputs, which matter only where `live` holds; elsewhere no loop is entered.
///
/// `replace` sees each value with its operation on the new operands, and may stand in for it.
pub(crate) fn rewrite(
    program: &Program,
    builder: &mut Builder,
    unrolling: Unrolling,
    live: Value,
    replace: impl FnMut(&mut Builder, Value, Op) -> Option<Value>,
) -> Vec<(Output, Value)> {
    let mut rewriter = Rewriter {
        size_limit: builder.size() + unrolling.0,
        work_limit: builder.work() + unrolling.0 * Unrolling::WORK_FACTOR,
        program,
        builder,
        replace,
        new: vec![Value::ZERO; program.ops.len()],
    };
    rewriter.block(&program.body, live);
    program.outputs.iter().map(|&(output, value)| (output, rewriter.get(value))).collect()
}

struct Rewriter<'a, F> {
    program: &'a Program,
    builder: &'a mut Builder,
    replace: F,
    /// What each old value has become.
    new: Vec<Value>,
    size_limit: usize,
    work_limit: usize,
}

impl<F: FnMut(&mut Builder, Value, Op) -> Option<Value>> Rewriter<'_, F> {
    fn get(&self, old: Value) -> Value {
        self.new[old.index()]
    }

    /// `live` holds for the pixels that are still in the unrolled loops around the block.
    fn block(&mut self, steps: &[Step], live: Value) {
        for step in steps {
            match step {
                Step::Compute(value) => self.new[value.index()] = self.compute(*value),
                Step::Loop(inner) => {
                    let enter = self.builder.and(live, self.get(inner.enter));
                    let checkpoint = self.builder.checkpoint();
                    let results = self.unrolled(inner, enter).unwrap_or_else(|| {
                        self.builder.roll_back(&checkpoint);
                        self.rolled(inner, enter)
                    });
                    inner
                        .carries
                        .iter()
                        .zip(results)
                        .for_each(|(carry, result)| self.new[carry.after.index()] = result);
                }
            }
        }
    }

    fn compute(&mut self, value: Value) -> Value {
        let op = self.program.op(value).map(|operand| self.get(operand));
        let op = self.builder.with_own_table(self.program, op);
        (self.replace)(self.builder, value, op).unwrap_or_else(|| match op {
            Op::Input(input) => self.builder.input_with(input, self.program.facts[value.index()]),
            _ => self.builder.push(op),
        })
    }

    fn rolled(&mut self, inner: &Loop, enter: Value) -> Vec<Value> {
        self.builder.begin_loop();
        for carry in &inner.carries {
            let inside = if carry.next == carry.inside { self.get(carry.init) } else { self.builder.carried() };
            self.new[carry.inside.index()] = inside;
        }
        self.block(&inner.body, Value::TRUE);
        let changing = || inner.carries.iter().filter(|carry| carry.next != carry.inside);
        let carries: Vec<_> =
            changing().map(|carry| [carry.init, carry.inside, carry.next].map(|old| self.get(old))).collect();
        let mut results = self.builder.end_loop(enter, &carries, self.get(inner.again), inner.span).into_iter();
        let result = |carry: &Carry| if carry.next == carry.inside { None } else { results.next() };
        inner
            .carries
            .iter()
            .map(result)
            .zip(&inner.carries)
            .map(|(result, carry)| result.unwrap_or(self.get(carry.init)))
            .collect()
    }

    /// Rounds become nested selects, so that executors can still skip those that no pixel reaches.
    fn unrolled(&mut self, inner: &Loop, enter: Value) -> Option<Vec<Value>> {
        let mut state: Vec<_> = inner.carries.iter().map(|carry| self.get(carry.init)).collect();
        let mut results = state.clone();
        // For each point where some pixels may leave: who goes on, and the results of those who do not.
        let mut exits = Vec::new();
        let (mut live, mut was_live) = (enter, Value::TRUE);
        while self.builder.truth(live) != Some(false) {
            if self.builder.size() >= self.size_limit || self.builder.work() >= self.work_limit {
                return None;
            }
            if live != was_live {
                exits.push((live, results));
            }
            inner.carries.iter().zip(&state).for_each(|(carry, &value)| self.new[carry.inside.index()] = value);
            self.block(&inner.body, live);
            results = inner.carries.iter().map(|carry| self.get(carry.next)).collect();
            let again = self.get(inner.again);
            let known = implied_by(self.builder, again);
            state = results.iter().map(|&value| assuming(self.builder, &known, value)).collect();
            (was_live, live) = (live, self.builder.and(live, again));
        }
        for (goes_on, early) in exits.into_iter().rev() {
            results =
                results.iter().zip(early).map(|(&late, early)| self.builder.select(goes_on, late, early)).collect();
        }
        Some(results)
    }
}

/// The conditions whose truth follows from that of `condition`.
fn implied_by(builder: &Builder, condition: Value) -> Vec<(Value, bool)> {
    const ENOUGH: usize = 32;
    let mut known = vec![(condition, true)];
    for index in 0..ENOUGH {
        let Some(&(condition, holds)) = known.get(index) else { break };
        match builder.op(condition) {
            Op::Binary(Binary::Xor, [inner, Value::TRUE]) => known.push((inner, !holds)),
            Op::Binary(Binary::And, [a, b]) if holds => known.extend([(a, true), (b, true)]),
            Op::Binary(Binary::Or, [a, b]) if !holds => known.extend([(a, false), (b, false)]),
            Op::Ternary(Ternary::Select, [test, Value::FALSE, rest]) if holds => {
                known.extend([(test, false), (rest, true)])
            }
            Op::Ternary(Ternary::Select, [test, rest, Value::FALSE]) if holds => {
                known.extend([(test, true), (rest, true)])
            }
            _ => {}
        }
    }
    known
}

/// Looks through selects on known conditions. A counter stays constant this way, though a `break` skips its step.
fn assuming(builder: &Builder, known: &[(Value, bool)], mut value: Value) -> Value {
    let truth = |test: Value| known.iter().find(|(condition, _)| *condition == test).map(|&(_, holds)| holds);
    loop {
        value = match builder.op(value) {
            Op::Ternary(Ternary::Select, [test, then, otherwise]) => match truth(test) {
                Some(true) => then,
                Some(false) => otherwise,
                None => return value,
            },
            // What the builder makes of a select whose second arm is 0.
            Op::Binary(Binary::And, [test, then]) if builder.facts(test).is_mask && truth(test) == Some(true) => then,
            _ => return value,
        };
    }
}
