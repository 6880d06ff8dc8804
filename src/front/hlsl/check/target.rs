//! Assignments, and what can be assigned to.

use super::{Checker, mistake};
use crate::front::hlsl::tree::{ExpressionKind, Operand, Storage, Variable};
use crate::front::hlsl::{Handle, Scalar, Type};
use crate::front::syntax::BinaryOperator;
use crate::source::{Fallible, Span};

impl Checker<'_> {
    pub(super) fn assign(&mut self, target: Operand, value: Operand, span: Span) -> Fallible<Operand> {
        self.target(target)?;
        let declared = self.unit[target].declared.clone();
        let value = self.convert(value, &declared)?;
        Ok(self.add(ExpressionKind::Assign { target, value }, declared, span))
    }

    /// `target op= operand`, `++` or `--`.
    pub(super) fn update(
        &mut self,
        operator: BinaryOperator,
        target: Operand,
        operand: Operand,
        gives_old: bool,
        span: Span,
    ) -> Fallible<Operand> {
        self.target(target)?;
        let (own, shape) = self.numeric(target)?;
        let common = self.working_kind(operator, target, operand, span)?;
        // ReShade converts the operand first, so that `whole *= 0.5` multiplies by 0.
        let scalar = if self.is_reshade() && own != Scalar::Bool { own } else { common };
        if own == Scalar::Bool && !operator.is_bitwise() {
            self.refuse(span, "X3020", "this operator cannot change a `bool`");
        }
        let operand = self.convert_to(operand, Type::Numeric(scalar, shape))?;
        let kind = ExpressionKind::Update { operator, target, operand, gives_old };
        Ok(self.add(kind, self.unit[target].declared.clone(), span))
    }

    /// Checks that `target` can be assigned to, and notes that it is.
    pub(super) fn target(&mut self, target: Operand) -> Fallible<()> {
        let parts = match &self.unit[target].kind {
            ExpressionKind::Compose(parts) if parts.iter().all(|&part| self.is_same_kind(part, target)) => {
                parts.clone()
            }
            _ => vec![target],
        };
        for part in parts {
            let (handle, span) = (self.root(part)?, self.unit[part].span);
            let Variable { name, storage, is_const, declared, .. } = &self.unit[handle];
            let constant = || mistake(span, "X3025", format!("`{}` is constant, and cannot be changed", name.text));
            match storage {
                Storage::Uniform { .. } if matches!(declared.ty.element(), Type::Object(_)) => return Err(constant()),
                Storage::Uniform { .. } if !self.is_legacy() => {
                    self.report(constant().help("so is every global that is not `static`; change a copy of it"));
                }
                Storage::Uniform { .. } if *is_const && !self.is_lenient() => self.report(constant()),
                Storage::Static | Storage::Local | Storage::Parameter if *is_const => return Err(constant()),
                _ => {}
            }
            self.note_write(handle);
        }
        Ok(())
    }

    /// The same for an object whose method may change it. Returns whether it can be changed.
    pub(super) fn try_target(&mut self, target: Operand) -> bool {
        let is_changeable = |&root: &Handle<Variable>| {
            !self.unit[root].is_const && !matches!(self.unit[root].storage, Storage::Uniform { .. })
        };
        self.root(target).ok().filter(is_changeable).map(|root| self.note_write(root)).is_some()
    }

    fn note_write(&mut self, variable: Handle<Variable>) {
        self.unit[variable].is_written = true;
        if let Some(function) = &mut self.function {
            function.writes.push(variable);
        }
    }

    fn is_same_kind(&self, a: Operand, b: Operand) -> bool {
        matches!((self.ty(a).element(), self.ty(b).element()), (Type::Numeric(a, _), Type::Numeric(b, _)) if a == b)
    }

    /// The variable that `part` is a part of.
    fn root(&self, mut part: Operand) -> Fallible<Handle<Variable>> {
        loop {
            let span = self.unit[part].span;
            let is_base =
                |whole: Operand| self.ty(whole).lineage().any(|own| *self.ty(part) == Type::Struct(own.clone()));
            let is_cut = |whole| self.is_same_kind(whole, part) && self.ty(whole).size() >= self.ty(part).size();
            part = match self.unit[part].kind {
                ExpressionKind::Variable(variable) => return Ok(variable),
                ExpressionKind::Swizzle(_, ref picked)
                    if (1..picked.len()).any(|at| picked[..at].contains(&picked[at])) =>
                {
                    return Err(mistake(span, "X3025", "a component cannot be assigned twice at once"));
                }
                ExpressionKind::Member(whole, _)
                | ExpressionKind::Swizzle(whole, _)
                | ExpressionKind::Index(whole, _) => whole,
                ExpressionKind::Convert(whole) if is_cut(whole) || is_base(whole) => whole,
                _ => return Err(mistake(span, "X3025", "this is not a variable, and cannot be changed")),
            };
        }
    }
}
