//! Statements.

use super::{Frame, Lowerer};
use crate::front::flow::Target;
use crate::front::hlsl::profile::Feature;
use crate::front::hlsl::tree::{Case, ExpressionKind, Loop, Operand, Statement, StatementKind, Unit, Unrolling};
use crate::front::hlsl::{Scalar, Type};
use crate::front::syntax::BinaryOperator;
use crate::ir::{Binary, Value};
use crate::source::{Fallible, Span};

/// Direct3D 9 ends a loop here if the compiler could not tell its length. Fractals rely on the picture that gives.
const MOST_LEGACY_ROUNDS: u32 = 255;

impl Loop {
    /// Whether it steps by a literal. Any other loop may be endless by mistake, which is better reported than cut.
    fn is_counted(&self, unit: &Unit) -> bool {
        let Some(&ExpressionKind::Update { operand, .. }) = self.step.map(|step| &unit[step].kind) else {
            return false;
        };
        matches!(unit[operand].kind, ExpressionKind::Literal(step) if step != 0.0)
    }
}

impl Lowerer<'_> {
    /// Lowers statements in a scope of their own.
    pub(super) fn block(&mut self, statements: &[Statement]) -> Fallible<()> {
        self.scoped(|this| {
            statements.iter().try_for_each(|statement| this.nested(statement.span, |this| this.statement(statement)))
        })
    }

    fn statement(&mut self, statement: &Statement) -> Fallible<()> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Block(statements) => self.block(statements)?,
            StatementKind::Declare(variable) => self.declare(*variable)?,
            StatementKind::Evaluate(expression) => drop(self.expression(*expression)?),
            StatementKind::If { condition, then, otherwise, must_branch } => {
                let condition = self.word(*condition)?;
                if *must_branch && !self.flow.ir.is_uniform(condition) {
                    self.require(Feature::Branches, "X3528", "branches, so `[branch]` cannot be met", &[], span);
                }
                self.watch(span, "if", &Type::BOOL, &[condition]);
                self.flow.begin_if(condition);
                self.block(then)?;
                if !otherwise.is_empty() {
                    self.flow.begin_else();
                    self.block(otherwise)?;
                }
                self.flow.end_if();
            }
            StatementKind::Loop(inner) => self.fixing_all_but(&inner.writes, |this| this.repeat(inner, span))?,
            StatementKind::Switch(selector, cases) => self.switch(*selector, cases, span)?,
            StatementKind::Return(value) => {
                if let Some((value, &Frame { result, .. })) = value.zip(self.frames.last()) {
                    let words = self.expression(value)?;
                    self.watch(span, "return", self.ty(value), &words);
                    words.into_iter().enumerate().for_each(|(offset, word)| self.flow.set(result.offset(offset), word));
                }
                self.jump(|frame| Some(frame.end));
            }
            StatementKind::Break => self.jump(|frame| frame.break_to),
            StatementKind::Continue => self.jump(|frame| frame.continue_to),
            StatementKind::Discard => self.discard_if(Value::TRUE, span),
        }
        Ok(())
    }

    pub(super) fn discard_if(&mut self, condition: Value, span: Span) {
        self.require(Feature::Discard, "X4532", "pixels to discard", &[], span);
        self.flow.discard_if(condition);
    }

    fn jump(&mut self, target: impl Fn(&Frame) -> Option<Target>) {
        if let Some(target) = self.frames.last().and_then(target) {
            self.flow.leave(target);
        }
    }

    /// Lowers `body` with `break`, and perhaps `continue`, leading to the given targets.
    fn with_targets(
        &mut self,
        break_to: Target,
        continue_to: Option<Target>,
        body: impl FnOnce(&mut Self) -> Fallible<()>,
    ) -> Fallible<()> {
        let Some(frame) = self.frames.last_mut() else { return Ok(()) };
        let outer = (frame.break_to.replace(break_to), frame.continue_to);
        frame.continue_to = continue_to.or(frame.continue_to);
        body(self)?;
        if let Some(frame) = self.frames.last_mut() {
            (frame.break_to, frame.continue_to) = outer;
        }
        Ok(())
    }

    fn repeat(&mut self, inner: &Loop, span: Span) -> Fallible<()> {
        let test = |this: &mut Self| inner.condition.map_or(Ok(Value::TRUE), |condition| this.word(condition));
        let enter = if inner.tests_first { test(self)? } else { Value::TRUE };
        let is_cut = self.flow.ir.is_legacy() && self.flow.ir.constant(enter).is_none() && inner.is_counted(self.unit);
        let most_rounds = match inner.unrolling {
            Unrolling::AtMost(count) => Some(count),
            _ => is_cut.then_some(MOST_LEGACY_ROUNDS),
        };
        let rounds = self.flow.declare([Value::ZERO]);
        let break_to = self.flow.begin_loop(enter);
        let (at_start, indices_before) = (self.flow.values().to_vec(), self.changing_indices);
        let continue_to = self.flow.begin_block();
        let is_rolled = usize::from(inner.unrolling == Unrolling::Never);
        self.rolled_loops += is_rolled;
        self.with_targets(break_to, Some(continue_to), |this| this.block(&inner.body))?;
        self.rolled_loops -= is_rolled;
        self.flow.end_block();
        if let Some(step) = inner.step {
            self.expression(step)?;
        }
        let mut again = test(self)?;
        // The audit must not take the cut for the loop's own length, so it is not told how that is counted.
        let changes = at_start.into_iter().zip(self.flow.values().iter().copied());
        self.notes.next_round.extend(changes.filter(|(before, after)| before != after));
        self.notes.unrolling.insert(span, inner.unrolling);
        self.notes.indexing_loops.extend((self.changing_indices > indices_before).then_some(span));
        if let Some(most) = most_rounds {
            let (before, ir) = (self.flow.get(rounds), &mut self.flow.ir);
            let done = ir.add(before, Value::ONE);
            let has_more = ir.with_float(Binary::Less, done, most as f32);
            again = ir.and(again, has_more);
            self.flow.set(rounds, done);
            self.notes.next_round.extend(matches!(inner.unrolling, Unrolling::AtMost(_)).then_some((before, done)));
        }
        self.flow.end_loop(again, span);
        self.flow.release(rounds);
        self.flow.check_limits(span)
    }

    fn switch(&mut self, selector: Operand, cases: &[Case], span: Span) -> Fallible<()> {
        let selector = self.word(selector)?;
        if self.flow.ir.constant(selector).is_none() && self.flow.ir.facts(selector).low < 0.0 {
            self.require(Feature::Integers, "X3548", "`switch`", &[selector], span);
        }
        let mut matches = Vec::new();
        for case in cases {
            let label = case.label.map(|label| self.word(label)).transpose()?;
            matches.push(label.map(|label| self.operate(BinaryOperator::Equal, Scalar::Int, selector, label)));
        }
        let any_matches = self.flow.ir.any(matches.iter().flatten().copied());
        let is_default = self.flow.ir.not(any_matches);

        let end = self.flow.begin_block();
        self.with_targets(end, None, |this| {
            let mut has_started = Value::FALSE;
            for (case, is_match) in cases.iter().zip(matches) {
                has_started = this.flow.ir.or(has_started, is_match.unwrap_or(is_default));
                this.flow.begin_if(has_started);
                this.block(&case.body)?;
                if this.flow.is_unreachable() {
                    has_started = Value::FALSE;
                }
                this.flow.end_if();
            }
            Ok(())
        })?;
        self.flow.end_block();
        Ok(())
    }
}
