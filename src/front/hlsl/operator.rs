//! Unary and binary operators. `&&`, `||` and `?:` work on each component and evaluate all their operands.

use super::{Lowerer, Scalar, Type, Typed};
use crate::front::syntax::{BinaryOperator, UnaryOperator};
use crate::ir::{Binary, Value};
use crate::source::{Fallible, Fault, Span};

impl Lowerer<'_> {
    /// Whether words of this kind are floats.
    pub(super) fn is_float(&self, scalar: Scalar) -> bool {
        scalar == Scalar::Float || !self.has_true_integers()
    }

    pub(super) fn unary(&mut self, operator: UnaryOperator, operand: &Typed, span: Span) -> Fallible<Typed> {
        let (scalar, shape) = operand.numeric()?;
        let scalar = if operator == UnaryOperator::Not { Scalar::Bool } else { scalar.max(Scalar::Int) };
        if operator == UnaryOperator::Complement && scalar == Scalar::Float {
            return Err(Fault::new(span, "`~` works only on integers"));
        }
        let words = self.words_as(operand, scalar)?.into_iter().map(|word| match operator {
            UnaryOperator::Plus => word,
            UnaryOperator::Minus => self.negate(scalar, word),
            UnaryOperator::Not => self.flow.ir.not(word),
            UnaryOperator::Complement => {
                let bits = self.true_integer(word);
                let flipped = self.flow.ir.not(bits);
                self.own_integer(flipped)
            }
        });
        Ok(Typed { words: words.collect(), ty: Type::Numeric(scalar, shape), span })
    }

    pub(super) fn binary(&mut self, operator: BinaryOperator, left: Typed, right: Typed) -> Fallible<Typed> {
        use BinaryOperator::*;
        let span = left.span.to(right.span);
        let mut operands = [left, right];
        let (left_scalar, _) = operands[0].numeric()?;
        if matches!(operator, LogicalAnd | LogicalOr) {
            for operand in &mut operands {
                *operand = self.convert(operand.clone(), &Type::Numeric(Scalar::Bool, operand.numeric()?.1))?;
            }
        }
        let keeps_bool = matches!(operator, LogicalAnd | LogicalOr | BitAnd | BitOr | BitXor);
        let (mut scalar, shape, words) = self.unify(&operands, if keeps_bool { Scalar::Bool } else { Scalar::Int })?;
        if scalar == Scalar::Float && matches!(operator, ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor) {
            return Err(Fault::new(span, "bit operators work only on integers"));
        }
        if matches!(operator, ShiftLeft | ShiftRight) {
            scalar = left_scalar.max(Scalar::Int);
        }
        let words = words[0].iter().zip(&words[1]).map(|(&a, &b)| self.operate(operator, scalar, a, b)).collect();
        let is_comparison = matches!(operator, Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual);
        Ok(Typed { ty: Type::Numeric(if is_comparison { Scalar::Bool } else { scalar }, shape), words, span })
    }

    pub(super) fn choose(&mut self, [condition, then, otherwise]: [Typed; 3], span: Span) -> Fallible<Typed> {
        let (conditions, ty, arms) = if matches!(then.ty, Type::Numeric(..)) {
            let (scalar, ..) = self.unify(&[then.clone(), otherwise.clone()], Scalar::Bool)?;
            let (_, shape, _) = self.unify(&[condition.clone(), then.clone(), otherwise.clone()], Scalar::Bool)?;
            let ty = Type::Numeric(scalar, shape);
            let arms = [self.convert(then, &ty)?, self.convert(otherwise, &ty)?];
            (self.convert(condition, &Type::Numeric(Scalar::Bool, shape))?.words, ty, arms)
        } else {
            let otherwise = self.convert(otherwise, &then.ty)?;
            (self.convert(condition, &Type::BOOL)?.words, then.ty.clone(), [then, otherwise])
        };
        let pairs = arms[0].words.iter().zip(&arms[1].words).zip(conditions.iter().cycle());
        Ok(Typed {
            words: pairs.map(|((&a, &b), &condition)| self.flow.ir.select(condition, a, b)).collect(),
            ty,
            span,
        })
    }

    pub(super) fn negate(&mut self, scalar: Scalar, word: Value) -> Value {
        if self.is_float(scalar) {
            self.flow.ir.neg(word)
        } else {
            self.flow.ir.binary(Binary::IntSub, Value::ZERO, word)
        }
    }

    /// One operator on two words of the same kind.
    pub(super) fn operate(&mut self, operator: BinaryOperator, scalar: Scalar, a: Value, b: Value) -> Value {
        use BinaryOperator::*;
        let bitwise = match operator {
            Greater => return self.operate(Less, scalar, b, a),
            GreaterEqual => return self.operate(LessEqual, scalar, b, a),
            BitAnd | LogicalAnd => Binary::And,
            BitOr | LogicalOr => Binary::Or,
            BitXor => Binary::Xor,
            ShiftLeft => Binary::ShiftLeft,
            ShiftRight if scalar == Scalar::Uint => Binary::ShiftRight,
            ShiftRight => Binary::ShiftRightSigned,
            _ if self.is_float(scalar) => return self.operate_on_floats(operator, scalar, a, b),
            _ => return self.operate_on_integers(operator, scalar, a, b),
        };
        if scalar == Scalar::Bool {
            return self.flow.ir.binary(bitwise, a, b);
        }
        let [a, b] = [a, b].map(|word| self.true_integer(word));
        let is_shift = matches!(operator, ShiftLeft | ShiftRight);
        let bits = if is_shift { self.flow.ir.shift(bitwise, a, b) } else { self.flow.ir.binary(bitwise, a, b) };
        self.own_integer(bits)
    }

    fn operate_on_floats(&mut self, operator: BinaryOperator, scalar: Scalar, a: Value, b: Value) -> Value {
        use BinaryOperator::*;
        let ir = &mut self.flow.ir;
        match operator {
            Add => ir.add(a, b),
            Subtract => ir.sub(a, b),
            Multiply => ir.mul(a, b),
            Divide if scalar == Scalar::Float => super::expansion::divide(ir, a, b),
            Remainder if scalar == Scalar::Float => super::expansion::remainder(ir, a, b),
            Divide => super::expansion::whole_quotient(ir, a, b),
            Remainder => {
                let quotient = super::expansion::whole_quotient(ir, a, b);
                let multiple = ir.mul(quotient, b);
                ir.sub(a, multiple)
            }
            _ if ir.is_legacy() && scalar == Scalar::Float => super::expansion::compare(ir, operator, a, b),
            Less => ir.less(a, b),
            LessEqual => ir.less_equal(a, b),
            Equal => ir.equal(a, b),
            _ => ir.not_equal(a, b),
        }
    }

    fn operate_on_integers(&mut self, operator: BinaryOperator, scalar: Scalar, a: Value, b: Value) -> Value {
        use BinaryOperator::*;
        let is_signed = scalar == Scalar::Int;
        let ir = &mut self.flow.ir;
        match operator {
            Add => ir.binary(Binary::IntAdd, a, b),
            Subtract => ir.binary(Binary::IntSub, a, b),
            Multiply => ir.binary(Binary::IntMul, a, b),
            Divide | Remainder if is_signed => {
                let [a_sign, b_sign] = [a, b].map(|word| ir.binary(Binary::IntLess, word, Value::ZERO));
                let sign = if operator == Divide { ir.binary(Binary::Xor, a_sign, b_sign) } else { a_sign };
                let (a, b) = (self.negate_if(a_sign, a), self.negate_if(b_sign, b));
                let magnitude = self.operate_on_integers(operator, Scalar::Uint, a, b);
                self.negate_if(sign, magnitude)
            }
            Divide => ir.binary(Binary::UintDiv, a, b),
            Remainder => ir.uint_rem(a, b),
            Less if is_signed => ir.binary(Binary::IntLess, a, b),
            Less => ir.uint_less(a, b),
            Equal => ir.binary(Binary::IntEqual, a, b),
            _ => {
                let opposite = self.operate_on_integers(if operator == LessEqual { Less } else { Equal }, scalar, b, a);
                self.flow.ir.not(opposite)
            }
        }
    }

    pub(super) fn negate_if(&mut self, condition: Value, integer: Value) -> Value {
        let negated = self.negate(Scalar::Int, integer);
        self.flow.ir.select(condition, negated, integer)
    }
}
