//! Literals, and expressions whose value must be known while checking.
//!
//! Microsoft's compiler does the arithmetic of single literals itself: floats in 64 bits, and integers exactly even
//! for Direct3D 9. So does this. All other folding is left to the IR's builder.

use super::Checker;
use crate::front::Number;
use crate::front::hlsl::declared::{Declared, Precision};
use crate::front::hlsl::tree::{Dependence, ExpressionKind, Operand, Storage};
use crate::front::hlsl::{Lowerer, Scalar, Shape, Type};
use crate::front::syntax::{BinaryOperator, Expr, Notation, UnaryOperator};
use crate::source::{Fallible, Span};

/// An integer as 32 bits of the given kind would hold it.
fn wrapped(whole: i64, scalar: Scalar) -> f64 {
    if scalar == Scalar::Uint { (whole as u32).into() } else { (whole as i32).into() }
}

impl<'a> Checker<'a> {
    pub(super) fn number(&mut self, number: Number, notation: Notation, span: Span) -> Operand {
        let (scalar, precision, value) = match (number, notation) {
            (Number::Int(whole) | Number::Uint(whole), _) if whole > u32::MAX.into() => {
                self.refuse(span, "X3000", "this integer does not fit in 32 bits");
                (Scalar::Float, Precision::Literal, whole as f64)
            }
            (Number::Int(whole), Notation::Bits) if self.is_reshade() && whole <= i32::MAX as u64 => {
                (Scalar::Int, Precision::Literal, whole as f64)
            }
            (Number::Uint(whole), _) | (Number::Int(whole), Notation::Bits) => {
                (Scalar::Uint, Precision::Single, whole as f64)
            }
            (Number::Int(whole), _) => (Scalar::Int, Precision::Literal, wrapped(whole as i64, Scalar::Int)),
            (Number::Float(value), Notation::Half) => (Scalar::Float, Precision::Half, value),
            (Number::Float(value), Notation::Single) => (Scalar::Float, Precision::Single, value),
            (Number::Float(value), _) => (Scalar::Float, Precision::Literal, value),
        };
        self.add(
            ExpressionKind::Literal(self.rounded(value, scalar)),
            Declared::numeric(scalar, Shape::Single, precision),
            span,
        )
    }

    /// ReShade's compiler has only 32 bits for a float.
    fn rounded(&self, number: f64, scalar: Scalar) -> f64 {
        if scalar == Scalar::Float && self.is_reshade() { (number as f32).into() } else { number }
    }

    pub(super) fn truth(&mut self, holds: bool, span: Span) -> Operand {
        self.add(ExpressionKind::Literal(u8::from(holds).into()), Type::BOOL, span)
    }

    /// The value of a literal, or of a constant that is one.
    pub(super) fn literal(&self, value: Operand) -> Option<f64> {
        let direct = |value: Operand| match self.unit[value].kind {
            ExpressionKind::Literal(number) => Some(number),
            _ => None,
        };
        let ExpressionKind::Variable(variable) = self.unit[value].kind else { return direct(value) };
        let variable = &self.unit[variable];
        let is_fixed = variable.is_const && matches!(variable.storage, Storage::Static | Storage::Local);
        direct(variable.initializer.filter(|_| is_fixed)?)
    }

    /// A float out of an integer's range is left alone, as Direct3D 9 and 11 differ on it.
    pub(super) fn fold_conversion(&self, value: Operand, to: &Type) -> Option<f64> {
        let (number, (from, _)) = (self.literal(value)?, self.ty(value).numeric()?);
        match to.numeric().filter(|&(_, shape)| shape == Shape::Single)?.0 {
            Scalar::Bool => Some(u8::from(number != 0.0).into()),
            Scalar::Float => Some(number),
            // In Direct3D 9 an integer is a float, which keeps its sign when it meets an unsigned one.
            _ if from != Scalar::Float && number < 0.0 && self.is_legacy() => Some(number),
            to if from != Scalar::Float => Some(wrapped(number as i64, to)),
            to => Some(number.trunc()).filter(|&whole| whole == wrapped(whole as i64, to)),
        }
    }

    pub(super) fn fold_unary(&self, operator: UnaryOperator, operand: Operand) -> Option<f64> {
        let (number, (scalar, _)) = (self.literal(operand)?, self.ty(operand).numeric()?);
        Some(match operator {
            UnaryOperator::Plus => number,
            UnaryOperator::Minus if scalar == Scalar::Float => -number,
            UnaryOperator::Minus => wrapped(-(number as i64), scalar),
            UnaryOperator::Not => 1.0 - number,
            UnaryOperator::Complement => wrapped(!(number as i64), scalar),
        })
    }

    /// A division by zero is left alone, as Direct3D 9 and 11 differ on it.
    pub(super) fn fold_binary(&self, operator: BinaryOperator, left: Operand, right: Operand) -> Option<f64> {
        use BinaryOperator::*;
        let (a, b, (scalar, _)) = (self.literal(left)?, self.literal(right)?, self.ty(left).numeric()?);
        if matches!(operator, Divide | Remainder) && b == 0.0 || !a.is_finite() || !b.is_finite() {
            return None;
        }
        if scalar == Scalar::Float {
            let exact = match operator {
                Add => a + b,
                Subtract => a - b,
                Multiply => a * b,
                Divide => a / b,
                Remainder => a % b,
                _ => return None,
            };
            return Some(self.rounded(exact, scalar));
        }
        let (a, b) = (a as i64, b as i64);
        let whole = match operator {
            Add => a + b,
            Subtract => a - b,
            Multiply => a.wrapping_mul(b),
            Divide => a / b,
            Remainder => a % b,
            ShiftLeft => a << (b & 31),
            ShiftRight => a >> (b & 31),
            BitAnd => a & b,
            BitOr => a | b,
            BitXor => a ^ b,
            _ => return None,
        };
        Some(wrapped(whole, scalar))
    }

    /// The value of an expression that must be known now. In it, a variable stands for its first value.
    pub(super) fn known_integer(&mut self, written: &'a Expr) -> Fallible<(i32, Dependence)> {
        let (value, dependence) = self.tracking(|this| this.expression(written));
        let value = self.convert_to(value?, Type::INT)?;
        if let Some(number) = self.literal(value) {
            return Ok((number as i32, dependence));
        }
        let (whole, work) = Lowerer::integer(&self.unit, self.sources, self.rules.arithmetic, value);
        self.charge(work, written.span)?;
        Ok((whole?, dependence))
    }

    /// The same where Microsoft's compiler takes only literals, and else refuses with `code`.
    pub(super) fn literal_integer(&mut self, written: &'a Expr, code: &'static str) -> Fallible<i32> {
        let (whole, dependence) = self.known_integer(written)?;
        if dependence > Dependence::Literal {
            let fault = super::mistake(written.span, code, "this must be made of literals and constants");
            self.refuse_for(fault.help("a global is a constant only if it is `static const`"));
        }
        Ok(whole)
    }
}
