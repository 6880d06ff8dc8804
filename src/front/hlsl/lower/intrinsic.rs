//! What the intrinsic functions compute.

use std::f32::consts::{LN_2, LOG10_2, PI};

use smallvec::smallvec;

use super::noise::noise;
use super::{Lowerer, Words, expansion as x, kind_of};
use crate::front::hlsl::intrinsic::{Intrinsic, Signature};
use crate::front::hlsl::profile::Feature;
use crate::front::hlsl::tree::Operand;
use crate::front::hlsl::{Scalar, Shape, Type};
use crate::front::syntax::BinaryOperator;
use crate::ir::{Axis, Binary, Unary, Value};
use crate::source::{Fallible, Fault, Span};

use Intrinsic::*;

impl Intrinsic {
    /// What a profile must have for it.
    fn feature(self) -> Option<Feature> {
        match self {
            Ddx | Ddy | Fwidth => Some(Feature::Derivatives),
            DdxCoarse | DdxFine | DdyCoarse | DdyFine | AtCentroid => Some(Feature::Model5),
            _ => None,
        }
    }
}

fn rows_and_columns(ty: &Type) -> (usize, usize) {
    ty.numeric().map_or((1, 1), |(_, shape)| shape.rows_and_columns())
}

impl Lowerer<'_> {
    pub(super) fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        inputs: &[Operand],
        outputs: &[Operand],
        span: Span,
    ) -> Fallible<Words> {
        let (name, signature) = (intrinsic.name(), intrinsic.signature());
        let mut operands = inputs.iter().map(|&input| self.expression(input)).collect::<Fallible<Vec<_>>>()?;
        let reads_bits = matches!(signature, Signature::Bits(..)) || intrinsic == FirstBitHigh;
        if reads_bits && !self.has_true_integers() {
            return Err(Fault::new(span, format!("`{name}` needs Direct3D 11")).refused("X3543"));
        }
        let is_varying = operands.iter().flatten().any(|&word| !self.flow.ir.is_uniform(word));
        if intrinsic == Noise && is_varying && self.lacks(Feature::Noise) {
            let message = "`noise` works only in a function that fills a texture, and no card runs it";
            return Err(Fault::new(span, message).refused("X4532"));
        }
        let ty = inputs.first().map_or(&Type::Void, |&input| self.ty(input));
        if !reads_bits && kind_of(ty) == Scalar::Float {
            operands.iter_mut().flatten().for_each(|word| *word = self.flushed(*word));
        }
        let words = match (signature, &operands[..]) {
            (Signature::Split(_), [input]) => self.split(intrinsic, input, ty, outputs)?,
            (Signature::Product, [left, right]) => self.matrix_product((left, ty), (right, self.ty(inputs[1]))),
            (Signature::Clip, [input]) => {
                let negatives: Words = input.iter().map(|&word| self.flow.ir.less(word, Value::ZERO)).collect();
                let any = self.flow.ir.any(negatives);
                self.discard_if(any, span);
                Words::new()
            }
            (Signature::Floats(_) | Signature::Numbers(_) | Signature::FloatsTo(_) | Signature::Bits(..), _) => {
                let component = |index| {
                    let words: Words = operands.iter().map(|operand| operand[index]).collect();
                    self.on_component(intrinsic, ty, &words)
                };
                (0..ty.size()).map(component).collect()
            }
            _ => self.on_whole(intrinsic, ty, &operands),
        };
        if let Some(feature) = intrinsic.feature().filter(|_| is_varying) {
            self.require(feature, "X4532", &format!("`{name}`"), &words, span);
        }
        Ok(words)
    }

    /// An intrinsic that works on each component by itself. `ty` is that of the whole operands.
    fn on_component(&mut self, intrinsic: Intrinsic, ty: &Type, operands: &[Value]) -> Value {
        let [a, b, c] = std::array::from_fn(|index| operands.get(index).copied().unwrap_or(Value::ZERO));
        let (scalar, ir) = (kind_of(ty), &mut self.flow.ir);
        match intrinsic {
            Abs => self.magnitude(scalar, a),
            Acos => x::acos(ir, a),
            AsFloat => {
                self.unflushed.extend((scalar != Scalar::Float).then_some(a));
                a
            }
            Asin => x::asin(ir, a),
            AsInt | AsUint | AtCentroid => a,
            Atan => x::atan2(ir, a, Value::ONE),
            Atan2 => x::atan2(ir, a, b),
            Ceil => ir.unary(Unary::Ceil, a),
            Clamp => {
                let raised = self.extreme(scalar, true, a, b);
                self.extreme(scalar, false, raised, c)
            }
            Cos => x::circular(ir, Unary::Cos, a),
            Cosh => x::cosh(ir, a),
            CountBits => ir.count_bits(a),
            Ddx | DdxCoarse | DdxFine => ir.derivative(Axis::X, a),
            Ddy | DdyCoarse | DdyFine => ir.derivative(Axis::Y, a),
            Degrees => ir.with_float(Binary::Mul, a, 180.0 / PI),
            Exp => x::exp(ir, a),
            Exp2 => ir.exp2(a),
            HalfToFloat => ir.half_to_float(a),
            FloatToHalf => ir.float_to_half(a),
            FirstBitHigh if scalar == Scalar::Int => ir.first_bit_high_signed(a),
            FirstBitHigh => ir.first_bit_high(a),
            FirstBitLow => ir.first_bit_low(a),
            Floor => ir.floor(a),
            Fma | Mad => self.multiply_add(scalar, a, b, c),
            Fmod => x::fmod(ir, a, b),
            Frac => ir.frac(a),
            Fwidth => x::fwidth(ir, a),
            IsFinite | IsInf => {
                let size = ir.abs(a);
                ir.with_float(if intrinsic == IsInf { Binary::Equal } else { Binary::Less }, size, f32::INFINITY)
            }
            IsNan => ir.not_equal(a, a),
            Ldexp => {
                let scale = ir.exp2(b);
                ir.mul(a, scale)
            }
            Lerp => ir.lerp(a, b, c),
            Log => x::log(ir, a, LN_2),
            Log10 => x::log(ir, a, LOG10_2),
            Log2 => ir.log2(a),
            Max | Min => self.extreme(scalar, intrinsic == Max, a, b),
            Pow => x::pow(ir, a, b, ty.size()),
            Radians => ir.with_float(Binary::Mul, a, PI / 180.0),
            Rcp => ir.rcp(a),
            ReverseBits => ir.reverse_bits(a),
            Round => x::round(ir, a),
            Rsqrt => ir.rsqrt(a),
            Saturate => ir.saturate(a),
            Sign => {
                let sign = ir.sign(a);
                if ir.is_legacy() { sign } else { ir.unary(Unary::FloatToInt, sign) }
            }
            Sin => x::circular(ir, Unary::Sin, a),
            Sinh => x::sinh(ir, a),
            SmoothStep => x::smoothstep(ir, a, b, c),
            Sqrt => ir.sqrt(a),
            Step => {
                let is_past = ir.less_equal(a, b);
                ir.one_if(is_past)
            }
            Tan => x::tan(ir, a),
            Tanh => x::tanh(ir, a),
            Trunc => ir.trunc(a),
            other => unreachable!("`{}` does not work on components", other.name()),
        }
    }

    /// An intrinsic that works on whole vectors or matrices. `ty` is that of the first.
    fn on_whole(&mut self, intrinsic: Intrinsic, ty: &Type, operands: &[Words]) -> Words {
        let ir = &mut self.flow.ir;
        let (rows, columns) = rows_and_columns(ty);
        match (intrinsic, operands) {
            (All, [a]) => smallvec![ir.all(a.iter().copied())],
            (Any, [a]) => smallvec![ir.any(a.iter().copied())],
            (ColorToBytes, [color]) => {
                let levels = [2, 1, 0, 3].map(|channel| ir.with_float(Binary::Mul, color[channel], 255.001_95));
                levels.into_iter().map(|level| self.convert_word(level, Scalar::Float, Scalar::Int)).collect()
            }
            (Cross, [a, b]) => ir.cross([a[0], a[1], a[2]], [b[0], b[1], b[2]])[..].into(),
            (Determinant, [matrix]) => smallvec![x::determinant(ir, matrix, rows)],
            (Distance, [a, b]) => {
                let gap: Words = a.iter().zip(b).map(|(&p, &q)| ir.sub(p, q)).collect();
                smallvec![x::length(ir, &gap)]
            }
            (Dot, [a, b]) => smallvec![self.dot(kind_of(ty), a, b)],
            (Dst, [a, b]) => smallvec![Value::ONE, ir.mul(a[1], b[1]), a[2], b[3]],
            (FaceForward, [normal, incident, surface]) => x::faceforward(ir, normal, incident, surface).into(),
            (Length, [a]) => smallvec![x::length(ir, a)],
            (Lit, [light, half, power]) => x::lit(ir, light[0], half[0], power[0]).into(),
            (Noise, [point]) => smallvec![noise(ir, point)],
            (Normalize, [a]) => x::normalize(ir, a).into(),
            (Reflect, [incident, normal]) => x::reflect(ir, incident, normal).into(),
            (Refract, [incident, normal, ratio]) => x::refract(ir, incident, normal, ratio[0]).into(),
            // A target has one sample, at the pixel's centre.
            (SampleCount, []) => smallvec![self.convert_word(Value::ONE, Scalar::Float, Scalar::Uint)],
            (SamplePosition, _) => smallvec![Value::ZERO; 2],
            (Transpose, [matrix]) => (0..rows * columns).map(|at| matrix[at % rows * columns + at / rows]).collect(),
            (other, _) => unreachable!("`{}` does not work on these operands", other.name()),
        }
    }

    /// An intrinsic with two results, of which `outputs` receive the last.
    fn split(&mut self, intrinsic: Intrinsic, input: &Words, ty: &Type, outputs: &[Operand]) -> Fallible<Words> {
        let ir = &mut self.flow.ir;
        let pair = |&word: &Value| match intrinsic {
            Frexp => x::frexp(ir, word).into(),
            Modf => {
                let whole = ir.trunc(word);
                (ir.sub(word, whole), whole)
            }
            _ => (x::circular(ir, Unary::Sin, word), x::circular(ir, Unary::Cos, word)),
        };
        let (first, second): (Words, Words) = input.iter().map(pair).unzip();
        let mut results = vec![first, second];
        for (&target, words) in outputs.iter().zip(results.split_off(2 - outputs.len())) {
            let place = self.place(target)?;
            self.store_output(&place, words, ty);
        }
        Ok(results.pop().unwrap_or_default())
    }

    fn magnitude(&mut self, scalar: Scalar, word: Value) -> Value {
        if self.is_float(scalar) {
            return self.flow.ir.abs(word);
        }
        let is_negative = self.operate(BinaryOperator::Less, scalar, word, Value::ZERO);
        self.negate_if(is_negative, word)
    }

    fn extreme(&mut self, scalar: Scalar, is_max: bool, a: Value, b: Value) -> Value {
        if self.is_float(scalar) {
            return self.flow.ir.binary(if is_max { Binary::Max } else { Binary::Min }, a, b);
        }
        let a_wins = self.operate(if is_max { BinaryOperator::Greater } else { BinaryOperator::Less }, scalar, a, b);
        self.flow.ir.select(a_wins, a, b)
    }

    fn multiply_add(&mut self, scalar: Scalar, a: Value, b: Value, c: Value) -> Value {
        let product = self.operate(BinaryOperator::Multiply, scalar, a, b);
        self.operate(BinaryOperator::Add, scalar, product, c)
    }

    fn dot(&mut self, scalar: Scalar, a: &[Value], b: &[Value]) -> Value {
        if self.is_float(scalar) {
            return self.flow.ir.dot(a, b);
        }
        a.iter().zip(b).fold(Value::ZERO, |sum, (&a, &b)| self.multiply_add(scalar, a, b, sum))
    }

    /// A vector is a row on the left and a column on the right. Inner sizes that differ are cut to the smaller.
    fn matrix_product(&mut self, (left, left_type): (&Words, &Type), (right, right_type): (&Words, &Type)) -> Words {
        let (rows, inner) = rows_and_columns(left_type);
        let columns = if let Type::Numeric(_, Shape::Matrix(_, columns)) = *right_type { columns.into() } else { 1 };
        let word = |index: usize| {
            let column: Words = right[index % columns..].iter().step_by(columns).copied().collect();
            self.dot(kind_of(left_type), &left[index / columns * inner..][..inner], &column)
        };
        (0..rows * columns).map(word).collect()
    }
}
