//! The intrinsic functions.

use std::f32::consts::{LN_2, LOG10_2, PI};

use super::{Lowerer, Scalar, Shape, Type, Typed, Words, expansion as x, texture};
use crate::front::syntax::{BinaryOperator, Expr, Name};
use crate::ir::{Axis, Binary, Builder, Unary, Value};
use crate::source::{Fallible, Fault, Span};

/// How an intrinsic takes its arguments, and what it does with them.
#[derive(Clone, Copy)]
enum Rule {
    /// On each component of floats.
    Floats(fn(&mut Builder, &[Value]) -> Value),
    /// On each component of a float, giving a `bool`.
    Test(fn(&mut Builder, Value) -> Value),
    /// On each component, keeping integers whole.
    Numbers(fn(&mut Lowerer<'_>, Scalar, &[Value]) -> Value),
    /// On the bits of each component. The argument becomes the first kind, if any, and the result is the second.
    Bits(Option<Scalar>, Scalar, fn(&mut Builder, Value) -> Value),
    /// On whole float vectors of one length.
    Vectors(fn(&mut Builder, &[Words]) -> Vec<Value>),
    /// On each component of a float, with two results. The later arguments receive the last of them.
    Split(fn(&mut Builder, Value) -> [Value; 2]),
    Other(fn(&mut Lowerer<'_>, &[Typed], Span) -> Fallible<Typed>),
}

use Rule::*;

/// Each intrinsic's name, number of arguments and rule. The texture functions are in [`texture`].
#[rustfmt::skip]
const INTRINSICS: &[(&str, usize, Rule)] = &[
    ("abs", 1, Numbers(|l, kind, a| l.magnitude(kind, a[0]))),
    ("acos", 1, Floats(|ir, a| x::acos(ir, a[0]))),
    ("all", 1, Other(|l, a, span| l.reduce(&a[0], span, |ir, words| ir.all(words)))),
    ("any", 1, Other(|l, a, span| l.reduce(&a[0], span, |ir, words| ir.any(words)))),
    ("asfloat", 1, Bits(None, Scalar::Float, |_, a| a)),
    ("asin", 1, Floats(|ir, a| x::asin(ir, a[0]))),
    ("asint", 1, Bits(None, Scalar::Int, |_, a| a)),
    ("asuint", 1, Bits(None, Scalar::Uint, |_, a| a)),
    ("atan", 1, Floats(|ir, a| x::atan2(ir, a[0], Value::ONE))),
    ("atan2", 2, Floats(|ir, a| x::atan2(ir, a[0], a[1]))),
    ("ceil", 1, Floats(|ir, a| ir.unary(Unary::Ceil, a[0]))),
    ("clamp", 3, Numbers(|l, kind, a| { let raised = l.extreme(kind, true, a[0], a[1]); l.extreme(kind, false, raised, a[2]) })),
    ("clip", 1, Other(|l, a, span| l.clip(&a[0], span))),
    ("cos", 1, Floats(|ir, a| x::circular(ir, Unary::Cos, a[0]))),
    ("cosh", 1, Floats(|ir, a| x::cosh(ir, a[0]))),
    ("countbits", 1, Bits(Some(Scalar::Uint), Scalar::Uint, Builder::count_bits)),
    ("cross", 2, Other(|l, a, span| { let (u, v) = (l.floats(&a[0])?, l.floats(&a[1])?); Ok(float_vector(l.flow.ir.cross(u, v), span)) })),
    ("D3DCOLORtoUBYTE4", 1, Other(|l, a, span| l.color_to_bytes(&a[0], span))),
    ("ddx", 1, Floats(|ir, a| ir.derivative(Axis::X, a[0]))),
    ("ddx_coarse", 1, Floats(|ir, a| ir.derivative(Axis::X, a[0]))),
    ("ddx_fine", 1, Floats(|ir, a| ir.derivative(Axis::X, a[0]))),
    ("ddy", 1, Floats(|ir, a| ir.derivative(Axis::Y, a[0]))),
    ("ddy_coarse", 1, Floats(|ir, a| ir.derivative(Axis::Y, a[0]))),
    ("ddy_fine", 1, Floats(|ir, a| ir.derivative(Axis::Y, a[0]))),
    ("degrees", 1, Floats(|ir, a| ir.with_float(Binary::Mul, a[0], 180.0 / PI))),
    ("determinant", 1, Other(|l, a, span| l.determinant(&a[0], span))),
    ("distance", 2, Vectors(|ir, a| { let gap: Words = a[0].iter().zip(&a[1]).map(|(&p, &q)| ir.sub(p, q)).collect(); vec![x::length(ir, &gap)] })),
    ("dot", 2, Other(|l, a, span| { let (kind, _, a) = l.unify(a, Scalar::Int)?; Ok(Typed::single(kind, l.dot(kind, &a[0], &a[1]), span)) })),
    ("dst", 2, Other(|l, a, span| { let (u, v) = (l.floats::<4>(&a[0])?, l.floats::<4>(&a[1])?); Ok(float_vector([Value::ONE, l.flow.ir.mul(u[1], v[1]), u[2], v[3]], span)) })),
    ("exp", 1, Floats(|ir, a| x::exp(ir, a[0]))),
    ("exp2", 1, Floats(|ir, a| ir.exp2(a[0]))),
    ("f16tof32", 1, Bits(Some(Scalar::Uint), Scalar::Float, Builder::half_to_float)),
    ("f32tof16", 1, Bits(Some(Scalar::Float), Scalar::Uint, Builder::float_to_half)),
    ("faceforward", 3, Vectors(|ir, a| x::faceforward(ir, &a[0], &a[1], &a[2]))),
    ("firstbithigh", 1, Numbers(|l, kind, a| if kind == Scalar::Int { l.flow.ir.first_bit_high_signed(a[0]) } else { l.flow.ir.first_bit_high(a[0]) })),
    ("firstbitlow", 1, Bits(Some(Scalar::Uint), Scalar::Uint, Builder::first_bit_low)),
    ("floor", 1, Floats(|ir, a| ir.floor(a[0]))),
    ("fma", 3, Floats(|ir, a| ir.mad(a[0], a[1], a[2]))),
    ("fmod", 2, Floats(|ir, a| x::fmod(ir, a[0], a[1]))),
    ("frac", 1, Floats(|ir, a| ir.frac(a[0]))),
    ("frexp", 2, Split(x::frexp)),
    ("fwidth", 1, Floats(|ir, a| x::fwidth(ir, a[0]))),
    ("isfinite", 1, Test(|ir, a| { let size = ir.abs(a); ir.with_float(Binary::Less, size, f32::INFINITY) })),
    ("isinf", 1, Test(|ir, a| { let size = ir.abs(a); ir.with_float(Binary::Equal, size, f32::INFINITY) })),
    ("isnan", 1, Test(|ir, a| ir.not_equal(a, a))),
    ("ldexp", 2, Floats(|ir, a| { let scale = ir.exp2(a[1]); ir.mul(a[0], scale) })),
    ("length", 1, Vectors(|ir, a| vec![x::length(ir, &a[0])])),
    ("lerp", 3, Floats(|ir, a| ir.lerp(a[0], a[1], a[2]))),
    ("lit", 3, Other(|l, a, span| { let ([n], [h], [m]) = (l.floats(&a[0])?, l.floats(&a[1])?, l.floats(&a[2])?); Ok(float_vector(x::lit(&mut l.flow.ir, n, h, m), span)) })),
    ("log", 1, Floats(|ir, a| x::log(ir, a[0], LN_2))),
    ("log10", 1, Floats(|ir, a| x::log(ir, a[0], LOG10_2))),
    ("log2", 1, Floats(|ir, a| ir.log2(a[0]))),
    ("mad", 3, Numbers(|l, kind, a| l.multiply_add(kind, a[0], a[1], a[2]))),
    ("max", 2, Numbers(|l, kind, a| l.extreme(kind, true, a[0], a[1]))),
    ("min", 2, Numbers(|l, kind, a| l.extreme(kind, false, a[0], a[1]))),
    ("modf", 2, Split(|ir, a| { let whole = ir.trunc(a); [ir.sub(a, whole), whole] })),
    ("mul", 2, Other(|l, a, span| l.matrix_product(&a[0], &a[1], span))),
    ("noise", 1, Other(|_, _, span| Err(Fault::new(span, "`noise` works only in texture shaders, and no card runs it")))),
    ("normalize", 1, Vectors(|ir, a| x::normalize(ir, &a[0]))),
    ("pow", 2, Other(|l, a, span| l.pow(a, span))),
    ("radians", 1, Floats(|ir, a| ir.with_float(Binary::Mul, a[0], PI / 180.0))),
    ("rcp", 1, Floats(|ir, a| ir.rcp(a[0]))),
    ("reflect", 2, Vectors(|ir, a| x::reflect(ir, &a[0], &a[1]))),
    ("refract", 3, Vectors(|ir, a| x::refract(ir, &a[0], &a[1], a[2][0]))),
    ("reversebits", 1, Bits(Some(Scalar::Uint), Scalar::Uint, Builder::reverse_bits)),
    ("round", 1, Floats(|ir, a| x::round(ir, a[0]))),
    ("rsqrt", 1, Floats(|ir, a| ir.rsqrt(a[0]))),
    ("saturate", 1, Floats(|ir, a| ir.saturate(a[0]))),
    ("sign", 1, Other(|l, a, span| l.sign(&a[0], span))),
    ("sin", 1, Floats(|ir, a| x::circular(ir, Unary::Sin, a[0]))),
    ("sincos", 3, Split(|ir, a| [x::circular(ir, Unary::Sin, a), x::circular(ir, Unary::Cos, a)])),
    ("sinh", 1, Floats(|ir, a| x::sinh(ir, a[0]))),
    ("smoothstep", 3, Floats(|ir, a| x::smoothstep(ir, a[0], a[1], a[2]))),
    ("sqrt", 1, Floats(|ir, a| ir.sqrt(a[0]))),
    ("step", 2, Floats(|ir, a| { let is_past = ir.less_equal(a[0], a[1]); ir.one_if(is_past) })),
    ("tan", 1, Floats(|ir, a| x::tan(ir, a[0]))),
    ("tanh", 1, Floats(|ir, a| x::tanh(ir, a[0]))),
    ("transpose", 1, Other(|_, a, span| transpose(&a[0], span))),
    ("trunc", 1, Floats(|ir, a| ir.trunc(a[0]))),
];

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    INTRINSICS.iter().map(|&(name, ..)| name).chain(["tex2D", "tex2Dlod", "tex2Dproj"])
}

pub(super) fn exists(name: &str) -> bool {
    texture::Function::parse(name).is_some() || names().any(|known| known == name)
}

/// Effects are often ported from GLSL.
pub(super) fn hlsl_for_glsl(name: &str) -> Option<&'static str> {
    Some(match name {
        "mix" => "lerp",
        "fract" => "frac",
        "mod" => "fmod",
        "inversesqrt" => "rsqrt",
        "dFdx" => "ddx",
        "dFdy" => "ddy",
        "vec2" => "float2",
        "vec3" => "float3",
        "vec4" => "float4",
        _ => return None,
    })
}

pub(super) fn float_vector(words: impl IntoIterator<Item = Value>, span: Span) -> Typed {
    let words: Words = words.into_iter().collect();
    Typed { ty: Type::vector(Scalar::Float, words.len()), words, span }
}

fn transpose(matrix: &Typed, span: Span) -> Fallible<Typed> {
    let (scalar, shape) = matrix.numeric()?;
    let (rows, columns) = shape.rows_and_columns();
    let words = (0..rows * columns).map(|index| matrix.words[index % rows * columns + index / rows]).collect();
    Ok(Typed { ty: Type::Numeric(scalar, Shape::Matrix(columns as u8, rows as u8)), words, span })
}

/// Applies `rule` to the first components of all the operands, then to the second, and so on.
fn each_component(operands: &[Words], mut rule: impl FnMut(&[Value]) -> Value) -> Words {
    (0..operands[0].len()).map(|index| rule(&operands.iter().map(|words| words[index]).collect::<Words>())).collect()
}

impl<'a> Lowerer<'a> {
    pub(super) fn intrinsic(
        &mut self,
        name: &Name,
        arguments: &[Typed],
        expressions: &'a [Expr],
        span: Span,
    ) -> Fallible<Typed> {
        let Some(&(_, count, rule)) = INTRINSICS.iter().find(|(known, ..)| **known == *name.text) else {
            return self.texture_function(name, arguments, span);
        };
        if arguments.len() != count {
            let plural = if count == 1 { "" } else { "s" };
            return Err(Fault::new(
                span,
                format!("`{}` takes {count} argument{plural}, not {}", name.text, arguments.len()),
            ));
        }
        if !self.has_true_integers() && (matches!(rule, Bits(..)) || name.text.starts_with("firstbit")) {
            return Err(Fault::new(name.span, format!("`{}` needs Direct3D 11", name.text)));
        }
        let typed = |scalar, shape, words| Ok(Typed { ty: Type::Numeric(scalar, shape), words, span });
        match rule {
            Floats(rule) => {
                let (_, shape, operands) = self.unify(arguments, Scalar::Float)?;
                typed(Scalar::Float, shape, each_component(&operands, |words| rule(&mut self.flow.ir, words)))
            }
            Test(rule) => {
                let (_, shape, operands) = self.unify(arguments, Scalar::Float)?;
                typed(Scalar::Bool, shape, each_component(&operands, |words| rule(&mut self.flow.ir, words[0])))
            }
            Numbers(rule) => {
                let (scalar, shape, operands) = self.unify(arguments, Scalar::Int)?;
                typed(scalar, shape, each_component(&operands, |words| rule(self, scalar, words)))
            }
            Bits(from, to, rule) => {
                let (own, shape) = arguments[0].numeric()?;
                let words = self.words_as(&arguments[0], from.unwrap_or(own.max(Scalar::Int)))?;
                typed(to, shape, words.into_iter().map(|word| rule(&mut self.flow.ir, word)).collect())
            }
            Vectors(rule) => {
                let (_, shape, operands) = self.unify(arguments, Scalar::Float)?;
                if shape.size() > 4 {
                    return Err(Fault::new(span, format!("`{}` works on vectors, not matrices", name.text)));
                }
                Ok(float_vector(rule(&mut self.flow.ir, &operands), span))
            }
            Split(rule) => self.split(rule, &arguments[0], &expressions[1..], span),
            Other(rule) => rule(self, arguments, span),
        }
    }

    fn split(
        &mut self,
        rule: fn(&mut Builder, Value) -> [Value; 2],
        input: &Typed,
        targets: &'a [Expr],
        span: Span,
    ) -> Fallible<Typed> {
        let ty = Type::Numeric(Scalar::Float, input.numeric()?.1);
        let pairs: Vec<_> =
            self.words_as(input, Scalar::Float)?.into_iter().map(|word| rule(&mut self.flow.ir, word)).collect();
        let mut results = [0, 1]
            .map(|part| Typed { ty: ty.clone(), words: pairs.iter().map(|pair| pair[part]).collect(), span })
            .to_vec();
        for (target, value) in targets.iter().zip(results.split_off(2 - targets.len())) {
            let place = self.place(target)?;
            self.store(&place, value)?;
        }
        Ok(results.pop().unwrap_or(Typed::void(span)))
    }

    fn reduce(&mut self, value: &Typed, span: Span, rule: fn(&mut Builder, Words) -> Value) -> Fallible<Typed> {
        let conditions = self.words_as(value, Scalar::Bool)?;
        Ok(Typed::single(Scalar::Bool, rule(&mut self.flow.ir, conditions), span))
    }

    fn pow(&mut self, arguments: &[Typed], span: Span) -> Fallible<Typed> {
        let (scalar, shape, operands) = self.unify(arguments, Scalar::Float)?;
        let words = each_component(&operands, |pair| x::pow(&mut self.flow.ir, pair[0], pair[1], shape.size()));
        Ok(Typed { ty: Type::Numeric(scalar, shape), words, span })
    }

    fn clip(&mut self, value: &Typed, span: Span) -> Fallible<Typed> {
        for word in self.words_as(value, Scalar::Float)? {
            let is_negative = self.flow.ir.less(word, Value::ZERO);
            self.flow.discard_if(is_negative);
        }
        Ok(Typed::void(span))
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
        if self.is_float(scalar) {
            return self.flow.ir.mad(a, b, c);
        }
        let product = self.operate(BinaryOperator::Multiply, scalar, a, b);
        self.operate(BinaryOperator::Add, scalar, product, c)
    }

    fn dot(&mut self, scalar: Scalar, a: &[Value], b: &[Value]) -> Value {
        if self.is_float(scalar) {
            return self.flow.ir.dot(a, b);
        }
        a.iter().zip(b).fold(Value::ZERO, |sum, (&a, &b)| self.multiply_add(scalar, a, b, sum))
    }

    fn sign(&mut self, value: &Typed, span: Span) -> Fallible<Typed> {
        let words = self.words_as(value, Scalar::Float)?.into_iter().map(|word| {
            let sign = self.flow.ir.sign(word);
            if self.has_true_integers() { self.flow.ir.unary(Unary::FloatToInt, sign) } else { sign }
        });
        Ok(Typed { words: words.collect(), ty: Type::Numeric(Scalar::Int, value.numeric()?.1), span })
    }

    fn color_to_bytes(&mut self, color: &Typed, span: Span) -> Fallible<Typed> {
        let [red, green, blue, alpha] = self.floats(color)?;
        let levels = [blue, green, red, alpha].map(|channel| self.flow.ir.with_float(Binary::Mul, channel, 255.001_95));
        self.convert(float_vector(levels, span), &Type::vector(Scalar::Int, 4))
    }

    fn determinant(&mut self, matrix: &Typed, span: Span) -> Fallible<Typed> {
        let (rows, columns) = matrix.numeric()?.1.rows_and_columns();
        if rows != columns {
            return Err(Fault::new(matrix.span, format!("expected a square matrix, found `{}`", matrix.ty)));
        }
        let words = self.words_as(matrix, Scalar::Float)?;
        Ok(float_vector([x::determinant(&mut self.flow.ir, &words, rows)], span))
    }

    /// A vector is a row on the left and a column on the right. Inner sizes that differ are cut to the smaller.
    fn matrix_product(&mut self, left: &Typed, right: &Typed, span: Span) -> Fallible<Typed> {
        let ((left_scalar, left_shape), (right_scalar, right_shape)) = (left.numeric()?, right.numeric()?);
        if left_shape == Shape::Single || right_shape == Shape::Single {
            return self.binary(BinaryOperator::Multiply, left.clone(), right.clone());
        }
        let scalar = left_scalar.max(right_scalar).max(Scalar::Int);
        let (left, right) = (self.words_as(left, scalar)?, self.words_as(right, scalar)?);
        let (rows, inner) = left_shape.rows_and_columns();
        let columns = if let Shape::Matrix(_, columns) = right_shape { columns.into() } else { 1 };
        let words = (0..rows * columns).map(|index| {
            let column: Words = right[index % columns..].iter().step_by(columns).copied().collect();
            self.dot(scalar, &left[index / columns * inner..][..inner], &column)
        });
        let shape = match (left_shape, right_shape) {
            (Shape::Matrix(..), Shape::Matrix(..)) => Shape::Matrix(rows as u8, columns as u8),
            _ => Shape::of_length(rows * columns),
        };
        Ok(Typed { words: words.collect(), ty: Type::Numeric(scalar, shape), span })
    }
}
