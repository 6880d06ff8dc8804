//! Unary and binary operators. `&&`, `||` and `?:` work on each component and evaluate all their operands.

use super::{Lowerer, Words, kind_of};
use crate::front::hlsl::audit::Trigger;
use crate::front::hlsl::profile::Feature;
use crate::front::hlsl::{Scalar, Type};
use crate::front::syntax::{BinaryOperator, UnaryOperator};
use crate::ir::{Binary, Value};
use crate::source::{Fault, Span};

impl Lowerer<'_> {
    /// Whether words of this kind are floats.
    pub(super) fn is_float(&self, scalar: Scalar) -> bool {
        scalar == Scalar::Float || !self.has_true_integers()
    }

    pub(super) fn unary(&mut self, operator: UnaryOperator, ty: &Type, operand: &Words, span: Span) -> Words {
        let words = operand.iter().map(|&word| match operator {
            UnaryOperator::Plus => word,
            UnaryOperator::Minus => self.negate(kind_of(ty), word),
            UnaryOperator::Not => self.flow.ir.not(word),
            UnaryOperator::Complement => {
                let bits = self.true_integer(word);
                let flipped = self.flow.ir.not(bits);
                self.own_integer(flipped)
            }
        });
        let words = words.collect();
        if operator == UnaryOperator::Complement {
            self.require_bit_operators(&words, span);
        }
        words
    }

    /// `ty` is that of both operands.
    pub(super) fn binary(
        &mut self,
        operator: BinaryOperator,
        ty: &Type,
        left: &Words,
        right: &Words,
        span: Span,
    ) -> Words {
        let scalar = kind_of(ty);
        let words = left.iter().zip(right).map(|(&a, &b)| {
            let [a, b] = [a, b].map(|word| if scalar == Scalar::Float { self.flushed(word) } else { word });
            self.operate(operator, scalar, a, b)
        });
        let words = words.collect();
        if operator.is_bitwise() {
            self.require_bit_operators(&words, span);
        } else if scalar != Scalar::Bool {
            self.doubt_infinities(operator, scalar, [left, right], &words, span);
        }
        words
    }

    fn require_bit_operators(&mut self, result: &Words, span: Span) {
        if result.iter().any(|&word| self.flow.ir.constant(word).is_none()) {
            self.require(Feature::Integers, "X3535", "bit operators", result, span);
        }
    }

    /// Direct3D 9 has no way to write infinity or NaN in a shader, and Direct3D 11 divides no integer by 0.
    fn doubt_infinities(
        &mut self,
        operator: BinaryOperator,
        scalar: Scalar,
        [left, right]: [&Words; 2],
        result: &Words,
        span: Span,
    ) {
        let ir = &self.flow.ir;
        let is_division = matches!(operator, BinaryOperator::Divide | BinaryOperator::Remainder);
        let is_infinite = |word| ir.constant(word).is_some_and(|bits| !f32::from_bits(bits).is_finite());
        let is_faulty = |&index: &usize| {
            let divides_by_zero = is_division && right[index] == Value::ZERO;
            if ir.is_legacy() {
                !ir.is_uniform(result[index])
                    && (divides_by_zero || is_infinite(left[index]) || !is_division && is_infinite(right[index]))
            } else {
                divides_by_zero && scalar != Scalar::Float
            }
        };
        if let Some(index) = (0..result.len()).find(is_faulty) {
            let (code, message) = match ir.is_legacy() {
                true => ("X4579", "this makes a constant that is infinite or NaN, which Direct3D 9 cannot write"),
                false => ("X4010", "this divides an integer by 0"),
            };
            self.doubt(&[result[index]], Trigger::Always, Fault::new(span, message).refused(code));
        }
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
