//! The types of operators.

use super::{Checker, mistake};
use crate::front::hlsl::tree::{ExpressionKind, Operand};
use crate::front::hlsl::{Scalar, Type};
use crate::front::syntax::BinaryOperator::{self, *};
use crate::front::syntax::UnaryOperator;
use crate::source::{Fallible, Span};

impl BinaryOperator {
    pub(in crate::front::hlsl) fn is_bitwise(self) -> bool {
        matches!(self, ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor)
    }

    fn is_comparison(self) -> bool {
        matches!(self, Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual)
    }
}

impl Checker<'_> {
    pub(super) fn unary(&mut self, operator: UnaryOperator, operand: Operand, span: Span) -> Fallible<Operand> {
        let (own, shape) = self.numeric(operand)?;
        if operator == UnaryOperator::Complement && own == Scalar::Float {
            return Err(mistake(span, "X3082", "`~` works only on integers"));
        }
        let scalar = if operator == UnaryOperator::Not { Scalar::Bool } else { own.max(Scalar::Int) };
        let operand = self.convert_to(operand, Type::Numeric(scalar, shape))?;
        let kind = self
            .fold_unary(operator, operand)
            .map_or(ExpressionKind::Unary(operator, operand), ExpressionKind::Literal);
        Ok(self.add(kind, self.unit[operand].declared.clone(), span))
    }

    /// The kind of number in which an operator does its work.
    pub(super) fn working_kind(
        &self,
        operator: BinaryOperator,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Fallible<Scalar> {
        let (left, right) = (self.numeric(left)?.0, self.numeric(right)?.0);
        Ok(match operator {
            _ if operator.is_bitwise() && left.max(right) == Scalar::Float => {
                return Err(mistake(span, "X3082", "bit operators work only on integers"));
            }
            LogicalAnd | LogicalOr => Scalar::Bool,
            BitAnd | BitOr | BitXor => left.max(right),
            ShiftLeft | ShiftRight => left.max(Scalar::Int),
            _ => left.max(right).max(Scalar::Int),
        })
    }

    pub(super) fn binary(&mut self, operator: BinaryOperator, left: Operand, right: Operand) -> Fallible<Operand> {
        let span = self.unit[left].span.to(self.unit[right].span);
        let scalar = self.working_kind(operator, left, right, span)?;
        let common = self.common_type(&[left, right], scalar)?;
        let shape = common.ty.numeric().map_or(crate::front::hlsl::Shape::Single, |(_, shape)| shape);
        let working = Type::Numeric(scalar, shape);
        let (left, right) = (self.convert_to(left, working.clone())?, self.convert_to(right, working.clone())?);
        let result = match scalar {
            _ if operator.is_comparison() => Type::Numeric(Scalar::Bool, shape).into(),
            Scalar::Bool => working.into(),
            _ => common.with(working),
        };
        let folded = self.fold_binary(operator, left, right).map(ExpressionKind::Literal);
        Ok(self.add(folded.unwrap_or(ExpressionKind::Binary(operator, left, right)), result, span))
    }

    /// `condition ? then : otherwise`.
    pub(super) fn select(&mut self, [condition, then, otherwise]: [Operand; 3], span: Span) -> Fallible<Operand> {
        let (_, asked) = self.numeric(condition)?;
        let mut result = self.unit[then].declared.clone();
        let mut conditions = Type::BOOL;
        if result.ty.numeric().is_some() {
            result = self.common_type(&[then, otherwise], Scalar::Bool)?;
        }
        if let Some((scalar, mut shape)) = result.ty.numeric().filter(|_| asked.size() > 1) {
            if shape.size() != asked.size() {
                if shape.size() > 1 {
                    let message = format!("a `{}` cannot choose among `{}`s", self.ty(condition), result.ty);
                    self.refuse(span, if asked.size() < shape.size() { "X3020" } else { "X3017" }, message);
                }
                let all = self.common_type(&[condition, then, otherwise], Scalar::Bool)?;
                shape = all.ty.numeric().map_or(shape, |(_, shape)| shape);
            }
            (result.ty, conditions) = (Type::Numeric(scalar, shape), Type::Numeric(Scalar::Bool, shape));
        }
        let parts =
            [self.convert_to(condition, conditions)?, self.convert(then, &result)?, self.convert(otherwise, &result)?];
        Ok(self.add(ExpressionKind::Select(parts), result, span))
    }
}
