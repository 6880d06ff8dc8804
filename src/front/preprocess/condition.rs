//! Evaluates the expression of an `#if`.

use super::macros::Macros;
use crate::front::syntax::{self, BinaryOperator, Expr, ExprKind, UnaryOperator};
use crate::front::{Number, Token, TokenKind};
use crate::source::{Fallible, Fault, Sources, Span};

/// `exists` says whether a file can be included, for ReShade's `exists "name"`.
pub(super) fn evaluate(
    tokens: &[Token],
    directive: Span,
    macros: &mut Macros,
    sources: &Sources,
    mut exists: impl FnMut(&Token) -> Fallible<bool>,
) -> Fallible<bool> {
    if tokens.is_empty() {
        return Err(Fault::new(directive, "expected a condition after this"));
    }
    let mut resolved = Vec::new();
    let mut rest = tokens;
    while let Some((first, after)) = rest.split_first() {
        let operand = match after {
            [open, operand, close, after @ ..] if open.is("(") && close.is(")") => Some((operand, after)),
            _ => after.split_first(),
        };
        let holds;
        (holds, rest) = match (&*first.text, operand) {
            ("defined", Some((name, after))) if name.kind == TokenKind::Name => (macros.is_defined(&name.text), after),
            ("defined", _) => return Err(Fault::new(first.span, "expected a macro's name after this")),
            ("exists", Some((name, after))) if name.kind == TokenKind::String => (exists(name)?, after),
            _ => {
                resolved.push(first.clone());
                rest = after;
                continue;
            }
        };
        let text = if holds { "1" } else { "0" };
        resolved.push(Token { kind: TokenKind::Number, text: text.into(), ..first.clone() });
    }
    let expression =
        syntax::parse_expression(&macros.expand(&resolved, sources)?).map_err(|fault| fault.or_at(directive))?;
    Ok(value(&expression)? != 0)
}

fn value(expression: &Expr) -> Fallible<i64> {
    Ok(match &expression.kind {
        ExprKind::Number(Number::Int(whole) | Number::Uint(whole), _) => *whole as i64,
        ExprKind::Bool(truth) => i64::from(*truth),
        ExprKind::Name(_) => 0,
        ExprKind::Unary(operator, operand) => {
            let operand = value(operand)?;
            match operator {
                UnaryOperator::Plus => operand,
                UnaryOperator::Minus => operand.wrapping_neg(),
                UnaryOperator::Not => i64::from(operand == 0),
                UnaryOperator::Complement => !operand,
            }
        }
        ExprKind::Chain(first, rest) => {
            rest.iter().try_fold(value(first)?, |left, (operator, right)| apply(*operator, left, right))?
        }
        ExprKind::Choice(parts) => value(&parts[if value(&parts[0])? != 0 { 1 } else { 2 }])?,
        _ => return Err(Fault::new(expression.span, "`#if` works only on whole numbers")),
    })
}

fn apply(operator: BinaryOperator, left: i64, operand: &Expr) -> Fallible<i64> {
    use BinaryOperator::*;
    if operator == LogicalAnd && left == 0 || operator == LogicalOr && left != 0 {
        return Ok(i64::from(left != 0));
    }
    let right = value(operand)?;
    Ok(match operator {
        Divide | Remainder if right == 0 => return Err(Fault::new(operand.span, "this divides by zero")),
        Add => left.wrapping_add(right),
        Subtract => left.wrapping_sub(right),
        Multiply => left.wrapping_mul(right),
        Divide => left.wrapping_div(right),
        Remainder => left.wrapping_rem(right),
        ShiftLeft => left.wrapping_shl(right as u32),
        ShiftRight => left.wrapping_shr(right as u32),
        BitAnd => left & right,
        BitOr => left | right,
        BitXor => left ^ right,
        Less => i64::from(left < right),
        LessEqual => i64::from(left <= right),
        Greater => i64::from(left > right),
        GreaterEqual => i64::from(left >= right),
        Equal => i64::from(left == right),
        NotEqual => i64::from(left != right),
        LogicalAnd | LogicalOr => i64::from(right != 0),
    })
}
