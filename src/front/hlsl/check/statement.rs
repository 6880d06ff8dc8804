//! Statements.

use rustc_hash::FxHashSet;

use super::names::Origin;
use super::{Checker, flow, mistake};
use crate::front::hlsl::Type;
use crate::front::hlsl::tree::{Case, Dependence, Loop, Operand, Statement, StatementKind, Unrolling};
use crate::front::syntax::{self, Attribute, Expr, StatementKind as Written};
use crate::source::{Fallible, Span};

fn attribute<'s>(statement: &'s syntax::Statement, name: &str) -> Option<&'s Attribute> {
    statement.attributes.iter().find(|attribute| attribute.name.text.eq_ignore_ascii_case(name))
}

impl<'a> Checker<'a> {
    /// Checks statements in the scope that is open.
    pub(super) fn statements(&mut self, written: impl IntoIterator<Item = &'a syntax::Statement>) -> Vec<Statement> {
        let mut statements = Vec::new();
        written.into_iter().for_each(|statement| self.statement(statement, Origin::Statement, &mut statements));
        statements
    }

    fn block(&mut self, written: impl IntoIterator<Item = &'a syntax::Statement>) -> Vec<Statement> {
        self.names.open();
        let statements = self.statements(written);
        self.names.close();
        statements
    }

    fn statement(&mut self, written: &'a syntax::Statement, origin: Origin, statements: &mut Vec<Statement>) {
        let span = written.span;
        for (one, other) in [("loop", "unroll"), ("branch", "flatten")] {
            if let Some((_, second)) = attribute(written, one).zip(attribute(written, other)) {
                self.refuse(second.name.span, "X3524", format!("`[{one}]` and `[{other}]` exclude each other"));
            }
        }
        let (can_break, can_continue) =
            self.function.as_ref().map_or((false, false), |open| (open.can_break, open.can_continue));
        let kind = match &written.kind {
            Written::Declaration(declaration) => return self.locals(declaration, origin, span, statements),
            Written::Block(body) => Ok(StatementKind::Block(self.block(body))),
            Written::Expression(expression) => self.expression(expression).map(StatementKind::Evaluate),
            Written::If(condition, then, otherwise) => Ok(StatementKind::If {
                condition: self.condition(condition),
                then: self.block([&**then]),
                otherwise: self.block(otherwise.as_deref()),
                must_branch: attribute(written, "branch").is_some(),
            }),
            // In ReShade FX, a `for` variable ends with its loop.
            Written::Loop(inner) if self.is_reshade() => {
                self.names.open();
                let mut own = self.statements(&inner.start);
                let repeated = self.repeat(inner, written);
                self.names.close();
                repeated.map(|kind| {
                    own.push(Statement { kind, span });
                    StatementKind::Block(own)
                })
            }
            Written::Loop(inner) => {
                if let Some(start) = &inner.start {
                    self.statement(start, Origin::Loop, statements);
                }
                self.repeat(inner, written)
            }
            Written::Switch(selector, cases) => Ok(self.switch(selector, cases, span)),
            Written::Return(value) => self.leave(value.as_ref(), span),
            Written::Break if !can_break => Err(mistake(span, "X3518", "`break` must be in a loop or a `switch`")),
            Written::Continue if !can_continue => Err(mistake(span, "X3519", "`continue` must be in a loop")),
            Written::Break => Ok(StatementKind::Break),
            Written::Continue => Ok(StatementKind::Continue),
            Written::Discard => Ok(StatementKind::Discard),
        };
        let kind = kind.unwrap_or_else(|fault| StatementKind::Evaluate(self.recover(Err(fault), Type::Void, span)));
        statements.push(Statement { kind, span });
    }

    /// An expression that steers control, and so must be one number.
    fn scalar(&mut self, written: &'a Expr, ty: Type) -> Operand {
        let value = self.expression(written).and_then(|value| {
            if self.ty(value).numeric().is_some_and(|(_, shape)| shape.size() > 1) {
                let fault = mistake(written.span, "X3019", format!("expected one number, found `{}`", self.ty(value)));
                self.refuse_for(fault.help("to test a whole vector, use `any` or `all`"));
            }
            self.convert_to(value, ty.clone())
        });
        self.recover(value, ty, written.span)
    }

    fn condition(&mut self, written: &'a Expr) -> Operand {
        self.scalar(written, Type::BOOL)
    }

    /// `return`.
    fn leave(&mut self, value: Option<&'a Expr>, span: Span) -> Fallible<StatementKind> {
        let result = self.function.as_ref().map_or(Type::Void.into(), |open| self.unit[open.handle].result.clone());
        let value = match value.map(|value| self.expression(value)) {
            None if result.ty == Type::Void => return Ok(StatementKind::Return(None)),
            None => Err(mistake(span, "X3080", format!("this function must return a `{}`", result.ty))),
            Some(Ok(value)) if result.ty == Type::Void && *self.ty(value) != Type::Void => {
                Err(mistake(span, "X3079", "a `void` function cannot return a value"))
            }
            Some(value) => value.and_then(|value| self.convert(value, &result)),
        };
        Ok(StatementKind::Return(Some(self.recover(value, result, span))))
    }

    /// Checks `body` where `break`, and for a loop `continue`, has somewhere to go.
    fn breakable<T>(&mut self, is_loop: bool, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.function.as_mut().map(|open| {
            let can_continue = open.can_continue || is_loop;
            (std::mem::replace(&mut open.can_break, true), std::mem::replace(&mut open.can_continue, can_continue))
        });
        let result = body(self);
        if let Some((open, outer)) = self.function.as_mut().zip(outer) {
            (open.can_break, open.can_continue) = outer;
        }
        result
    }

    fn repeat(&mut self, inner: &'a syntax::Loop, written: &'a syntax::Statement) -> Fallible<StatementKind> {
        let first_write = self.function.as_ref().map_or(0, |open| open.writes.len());
        let condition = inner.condition.as_ref().map(|condition| self.condition(condition));
        let step = inner.step.as_ref().map(|step| {
            let value = self.expression(step);
            self.recover(value, Type::Void, step.span)
        });
        let body = self.breakable(true, |this| this.block([&inner.body]));
        let writes = self.function.as_ref().map_or(&[][..], |open| &open.writes[first_write..]);
        let (work, writes) = (writes.len(), writes.iter().copied().collect());
        self.charge(work, written.span)?;
        let unrolling = match attribute(written, "unroll").map(|unroll| &unroll.argument) {
            _ if self.is_reshade() => Unrolling::Free,
            Some(Some(count)) => match self.known_integer(count).map(|(count, _)| u32::try_from(count)) {
                Ok(Ok(count @ 1..)) => Unrolling::AtMost(count),
                _ => Unrolling::Free,
            },
            Some(None) => Unrolling::Whole,
            None if attribute(written, "loop").is_some() => Unrolling::Never,
            None => Unrolling::Free,
        };
        Ok(StatementKind::Loop(Box::new(Loop {
            condition,
            step,
            body,
            tests_first: inner.tests_first,
            unrolling,
            writes,
        })))
    }

    fn switch(&mut self, selector: &'a Expr, written: &'a [syntax::Case], span: Span) -> StatementKind {
        let selector = self.scalar(selector, Type::INT);
        let (mut cases, mut seen) = (Vec::new(), FxHashSet::default());
        for case in written {
            let span = case.label.as_ref().map_or(span, |label| label.span);
            let (label, dependence) =
                self.tracking(|this| case.label.as_ref().map(|label| this.scalar(label, Type::INT)));
            let key = label.map_or(Some(None), |label| self.literal(label).map(|number| Some(number as i32)));
            if dependence > Dependence::Literal {
                self.refuse(span, "X3020", "a case's label must be a constant");
            } else if key.is_some_and(|key| !seen.insert(key)) {
                self.refuse(span, "X3532", "this `switch` has the same case twice");
            }
            let body = self.breakable(false, |this| this.block(&case.body));
            if !body.is_empty() && flow::completes(&self.unit, &body) {
                self.refuse(span, "X3533", "a case with statements must end in `break` or `return`");
            }
            cases.push(Case { label, body });
        }
        StatementKind::Switch(selector, cases)
    }
}
