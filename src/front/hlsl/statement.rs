//! Statements.

use super::{Frame, Lowerer, Scalar, Type};
use crate::front::flow::Target;
use crate::front::syntax::{BinaryOperator, Case, Expr, ExprKind, Loop, Statement, StatementKind};
use crate::ir::{Binary, Value};
use crate::source::{Fallible, Fault, Span};

/// Direct3D 9 ends a loop here if the compiler could not tell its length. Fractals rely on the picture that gives.
const MOST_LEGACY_ROUNDS: f32 = 255.0;

impl Loop {
    /// Whether it steps by a literal. Any other loop may be endless by mistake, which is better reported than cut.
    fn is_counted(&self) -> bool {
        match self.step.as_ref().map(|step| &step.kind) {
            Some(ExprKind::Step { .. }) => true,
            Some(ExprKind::Assign(Some(_), sides)) => {
                matches!(sides[1].kind, ExprKind::Number(step) if step.as_f32() != 0.0)
            }
            _ => false,
        }
    }
}

impl<'a> Lowerer<'a> {
    /// Lowers statements in a scope of their own.
    pub(super) fn block(&mut self, statements: impl IntoIterator<Item = &'a Statement>) -> Fallible<()> {
        let first_variable = self.flow.declare([]);
        self.scopes.open();
        statements
            .into_iter()
            .try_for_each(|statement| self.nested(statement.span, |this| this.statement(statement)))?;
        self.scopes.close();
        self.flow.release(first_variable);
        Ok(())
    }

    fn statement(&mut self, statement: &'a Statement) -> Fallible<()> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Block(statements) => self.block(statements)?,
            StatementKind::Declaration(declaration) => self.declare_locals(declaration, false)?,
            StatementKind::Expression(expression) => drop(self.expression(expression)?),
            StatementKind::If(condition, then, otherwise) => {
                let condition = self.condition(condition)?;
                self.watch(span, "if", &Type::BOOL, &[condition].into_iter().collect());
                self.flow.begin_if(condition);
                self.block([&**then])?;
                if let Some(otherwise) = otherwise {
                    self.flow.begin_else();
                    self.block([&**otherwise])?;
                }
                self.flow.end_if();
            }
            StatementKind::Loop(inner) => self.repeat(inner, span)?,
            StatementKind::Switch(selector, cases) => self.switch(selector, cases)?,
            StatementKind::Return(value) => self.leave_function(value.as_ref(), span)?,
            StatementKind::Break => {
                self.jump(|frame| frame.break_to, span, "`break` must be in a loop or a `switch`")?
            }
            StatementKind::Continue => self.jump(|frame| frame.continue_to, span, "`continue` must be in a loop")?,
            StatementKind::Discard => self.flow.discard_if(Value::TRUE),
        }
        Ok(())
    }

    fn jump(&mut self, target: impl Fn(&Frame) -> Option<Target>, span: Span, misplaced: &str) -> Fallible<()> {
        self.flow.leave(self.frames.last().and_then(target).ok_or_else(|| Fault::new(span, misplaced))?);
        Ok(())
    }

    fn leave_function(&mut self, value: Option<&'a Expr>, span: Span) -> Fallible<()> {
        let Some(Frame { result: (result, ty), end, .. }) = self.frames.last() else { return Ok(()) };
        let (result, ty, end) = (*result, ty.clone(), *end);
        if let Some(value) = value {
            let value = self.expression(value)?;
            let value = self.convert(value, &ty)?;
            self.watch(span, "return", &ty, &value.words);
            value.words.into_iter().enumerate().for_each(|(offset, word)| self.flow.set(result.offset(offset), word));
        } else if ty != Type::Void {
            return Err(Fault::new(span, format!("this function must return a `{ty}`")));
        }
        self.flow.leave(end);
        Ok(())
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

    fn repeat(&mut self, inner: &'a Loop, span: Span) -> Fallible<()> {
        match &inner.start {
            Some(Statement { kind: StatementKind::Declaration(declaration), .. }) => {
                self.declare_locals(declaration, true)?
            }
            Some(start) => self.statement(start)?,
            None => {}
        }
        let test =
            |this: &mut Self| inner.condition.as_ref().map_or(Ok(Value::TRUE), |condition| this.condition(condition));
        let enter = if inner.tests_first { test(self)? } else { Value::TRUE };
        let is_capped = self.flow.ir.is_legacy() && self.flow.ir.constant(enter).is_none() && inner.is_counted();
        let rounds = self.flow.declare([Value::ZERO]);
        let break_to = self.flow.begin_loop(enter);
        let continue_to = self.flow.begin_block();
        self.with_targets(break_to, Some(continue_to), |this| this.block([&inner.body]))?;
        self.flow.end_block();
        if let Some(step) = &inner.step {
            self.expression(step)?;
        }
        let mut again = test(self)?;
        if is_capped {
            let done = self.flow.ir.add(self.flow.get(rounds), Value::ONE);
            self.flow.set(rounds, done);
            let has_more = self.flow.ir.with_float(Binary::Less, done, MOST_LEGACY_ROUNDS);
            again = self.flow.ir.and(again, has_more);
        }
        self.flow.end_loop(again, span);
        self.flow.release(rounds);
        self.flow.check_limits(span)
    }

    fn switch(&mut self, selector: &'a Expr, cases: &'a [Case]) -> Fallible<()> {
        let integer = |this: &mut Self, expression| -> Fallible<Value> {
            let value = this.expression(expression)?;
            Ok(this.convert(value, &Type::vector(Scalar::Int, 1))?.words[0])
        };
        let selector = integer(self, selector)?;
        let mut matches = Vec::new();
        for case in cases {
            let label = case.label.as_ref().map(|label| integer(self, label)).transpose()?;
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
