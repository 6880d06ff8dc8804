//! Branches, loops and calls.

use std::mem::replace;

use super::Lowerer;
use super::math::compare;
use crate::front::asm::instruction::Instruction;
use crate::front::asm::opcode::{Action, Control};
use crate::front::asm::structure::{Form, Statement};
use crate::front::flow::Target;
use crate::ir::Value;
use crate::source::limits;
use crate::source::{Fallible, Fault};

/// A `loop` is unrolled, which makes `aL` a constant, until the shader has taken this much work.
const UNROLLING_WORK: usize = 20_000;

/// The state of a `rep` or `loop`, in whole floats.
#[derive(Clone, Copy)]
struct Rounds {
    remaining: Value,
    counter: Value,
    step: Value,
    /// A `rep` leaves the `aL` of the loop around it in sight.
    sets_counter: bool,
}

impl Lowerer<'_> {
    pub(super) fn block(&mut self, block: &[Statement<'_>]) -> Fallible<()> {
        self.depth += 1;
        for Statement { instruction, form } in block {
            if limits::NESTING.is_passed_by(self.depth) {
                return Err(Fault::past_limit(instruction.span, "with every call inlined, this", limits::NESTING));
            }
            match form {
                Form::Compute(partner) => self.issue(instruction, *partner)?,
                Form::If { then, otherwise } => self.branch(instruction, then, otherwise)?,
                Form::Loop(body) => self.repeat(instruction, body)?,
                Form::Call => self.call(instruction)?,
                Form::Break => {
                    let condition = self.condition(instruction)?;
                    if let Some(end) = self.loop_end {
                        self.flow.leave_if(condition, end);
                    }
                }
            }
            self.flow.check_limits(instruction.span)?;
        }
        self.depth -= 1;
        Ok(())
    }

    /// When an `if`, `break` or `call` of any form takes effect.
    fn condition(&mut self, instruction: &Instruction) -> Fallible<Value> {
        Ok(match self.sources(instruction)?[..] {
            [condition] => condition[0],
            [a, b] => compare(&mut self.flow.ir, instruction, a[0], b[0]),
            _ => Value::TRUE,
        })
    }

    fn branch(&mut self, opening: &Instruction, then: &[Statement<'_>], otherwise: &[Statement<'_>]) -> Fallible<()> {
        let condition = self.condition(opening)?;
        self.flow.begin_if(condition);
        self.block(then)?;
        self.flow.begin_else();
        self.block(otherwise)?;
        self.flow.end_if();
        Ok(())
    }

    fn call(&mut self, call: &Instruction) -> Fallible<()> {
        let label = call.operands[0].register;
        if self.calls.contains(&label) {
            return Err(Fault::new(call.span, format!("this calls `{label}` while `{label}` is running"))
                .help("shaders cannot recurse; use `rep` or `loop`"));
        }
        self.calls.push(label);
        self.branch(call, &self.routines.subroutines[&label], &[])?;
        self.calls.pop();
        Ok(())
    }

    fn repeat(&mut self, opening: &Instruction, body: &[Statement<'_>]) -> Fallible<()> {
        let [remaining, counter, step, _] = self.sources(opening)?[0];
        let sets_counter = opening.opcode().action == Action::Control(Control::Loop);
        let mut rounds = Rounds { remaining, counter, step, sets_counter };
        let end = self.flow.begin_block();
        loop {
            let goes_on = self.flow.ir.less(Value::ZERO, rounds.remaining);
            match self.flow.ir.truth(goes_on) {
                Some(false) => break,
                Some(true) if sets_counter && self.flow.work() < UNROLLING_WORK => {
                    rounds = self.round(rounds, body, end)?;
                }
                _ => {
                    self.repeat_at_run_time(opening, rounds, goes_on, body)?;
                    break;
                }
            }
        }
        self.flow.end_block();
        Ok(())
    }

    fn repeat_at_run_time(
        &mut self,
        opening: &Instruction,
        rounds: Rounds,
        enter: Value,
        body: &[Statement<'_>],
    ) -> Fallible<()> {
        let [remaining, counter] = [rounds.remaining, rounds.counter].map(|value| self.flow.declare([value]));
        let end = self.flow.begin_loop(enter);
        let current = Rounds { remaining: self.flow.get(remaining), counter: self.flow.get(counter), ..rounds };
        let next = self.round(current, body, end)?;
        self.flow.set(remaining, next.remaining);
        self.flow.set(counter, next.counter);
        let again = self.flow.ir.less(Value::ZERO, next.remaining);
        self.flow.end_loop(again, opening.span);
        Ok(())
    }

    /// Runs the body once, and returns the state for the next round.
    fn round(&mut self, rounds: Rounds, body: &[Statement<'_>], end: Target) -> Fallible<Rounds> {
        let visible = if rounds.sets_counter { Some(rounds.counter) } else { self.loop_counter };
        let outer = (replace(&mut self.loop_counter, visible), self.loop_end.replace(end));
        self.block(body)?;
        (self.loop_counter, self.loop_end) = outer;
        let ir = &mut self.flow.ir;
        Ok(Rounds {
            remaining: ir.sub(rounds.remaining, Value::ONE),
            counter: ir.add(rounds.counter, rounds.step),
            ..rounds
        })
    }
}
