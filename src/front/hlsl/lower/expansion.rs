//! Functions that graphics cards lack, built the way Microsoft's compiler builds them.
//!
//! Effects rely on the details: in Direct3D 9 `asin` stays finite outside [-1, 1], and `pow(x, 3)` keeps the sign.

use std::f32::consts::{FRAC_PI_2, LOG2_E, PI, TAU};

use crate::front::syntax::BinaryOperator;
use crate::ir::math::Machine;
use crate::ir::{Axis, Binary, Builder, Unary, Value};

/// Direct3D 9 works out what is the same at every pixel on the CPU, which has a true division.
pub(super) fn divide(ir: &mut Builder, a: Value, b: Value) -> Value {
    let by_reciprocal = ir.div(a, b);
    if !ir.is_legacy() || !ir.is_uniform(a) || !ir.is_uniform(b) {
        return by_reciprocal;
    }
    let exact = ir.binary(Binary::Div, a, b);
    let is_ordinary = [a, b].map(|operand| ir.not_equal(operand, Value::ZERO));
    let is_ordinary = ir.all(is_ordinary);
    ir.select(is_ordinary, exact, by_reciprocal)
}

/// Divides two whole floats and truncates. 0 / 0 is 0.
pub(super) fn whole_quotient(ir: &mut Builder, a: Value, b: Value) -> Value {
    let quotient = ir.binary(Binary::Div, a, b);
    let whole = ir.trunc(quotient);
    let is_nonzero = ir.not_equal(a, Value::ZERO);
    ir.select(is_nonzero, whole, Value::ZERO)
}

/// Direct3D 9 can only ask whether a difference is at least 0. So `<` holds for NaN, and no infinity equals itself.
pub(super) fn compare(ir: &mut Builder, operator: BinaryOperator, a: Value, b: Value) -> Value {
    let difference = if operator == BinaryOperator::LessEqual { ir.sub(b, a) } else { ir.sub(a, b) };
    match operator {
        BinaryOperator::Equal => ir.equal(difference, Value::ZERO),
        BinaryOperator::NotEqual => ir.not_equal(difference, Value::ZERO),
        BinaryOperator::LessEqual => ir.less_equal(Value::ZERO, difference),
        _ => {
            let is_at_least = ir.less_equal(Value::ZERO, difference);
            ir.not(is_at_least)
        }
    }
}

/// `op` is the sine or the cosine. Direct3D 9 first takes the angle into [-π, π], and loses digits doing so.
pub(super) fn circular(ir: &mut Builder, op: Unary, angle: Value) -> Value {
    if !ir.is_legacy() || ir.is_uniform(angle) {
        return ir.unary(op, angle);
    }
    let [per_turn, half, turn, start] = [1.0 / TAU, 0.5, TAU, -PI].map(|number| ir.float(number));
    let turns = ir.mad(angle, per_turn, half);
    let part = ir.frac(turns);
    let reduced = ir.mad(part, turn, start);
    ir.unary(op, reduced)
}

fn negate_if(ir: &mut Builder, condition: Value, a: Value) -> Value {
    let negated = ir.neg(a);
    ir.select(condition, negated, a)
}

/// The operator `%`.
pub(super) fn remainder(ir: &mut Builder, a: Value, b: Value) -> Value {
    let product = ir.mul(a, b);
    let signs_differ = ir.less(product, Value::ZERO);
    let [along, against] = [b, ir.neg(b)].map(|divisor| (divisor, ir.rcp(divisor)));
    let divisor = ir.select(signs_differ, against.0, along.0);
    let reciprocal = ir.select(signs_differ, against.1, along.1);
    let quotient = ir.mul(a, reciprocal);
    let fraction = ir.frac(quotient);
    ir.mul(fraction, divisor)
}

pub(super) fn fmod(ir: &mut Builder, a: Value, b: Value) -> Value {
    let quotient = divide(ir, a, b);
    let magnitude = ir.abs(quotient);
    let fraction = ir.frac(magnitude);
    let is_negative = ir.less(quotient, Value::ZERO);
    let fraction = negate_if(ir, is_negative, fraction);
    ir.mul(fraction, b)
}

pub(super) fn round(ir: &mut Builder, a: Value) -> Value {
    if !ir.is_legacy() {
        return ir.unary(Unary::RoundEven, a);
    }
    let raised = ir.with_float(Binary::Add, a, 0.5);
    ir.floor(raised)
}

/// One of a power's `components`. A whole literal power becomes products if they take no more instructions than a
/// logarithm and an exponential for each component would, with one product between.
pub(super) fn pow(ir: &mut Builder, base: Value, power: Value, components: usize) -> Value {
    let is_cheap = |whole: f32| {
        let magnitude = whole.abs() as u32;
        let products = (magnitude.ilog2() + magnitude.count_ones() - 1) as usize;
        let reciprocals = if whole < 0.0 { components } else { 0 };
        products + reciprocals <= 2 * components.min(4) + 1
    };
    match ir.constant(power).map(f32::from_bits) {
        Some(0.0) => Value::ONE,
        Some(0.5) => ir.sqrt(base),
        Some(whole) if whole.fract() == 0.0 && is_cheap(whole) => {
            let product = whole_power(ir, base, whole.abs() as u32);
            if whole < 0.0 { ir.rcp(product) } else { product }
        }
        _ => ir.pow(base, power),
    }
}

fn whole_power(ir: &mut Builder, base: Value, power: u32) -> Value {
    if power == 1 {
        return base;
    }
    let root = whole_power(ir, base, power / 2);
    let square = ir.mul(root, root);
    if power % 2 == 1 { ir.mul(square, base) } else { square }
}

pub(super) fn exp(ir: &mut Builder, a: Value) -> Value {
    let power = ir.with_float(Binary::Mul, a, LOG2_E);
    ir.exp2(power)
}

/// A logarithm, given that of 2 in the same base.
pub(super) fn log(ir: &mut Builder, a: Value, log_of_two: f32) -> Value {
    let binary = ir.log2(a);
    ir.with_float(Binary::Mul, binary, log_of_two)
}

/// Twice the hyperbolic sine and cosine.
fn doubled_hyperbolic(ir: &mut Builder, a: Value) -> [Value; 2] {
    let [rising, falling] = [a, ir.neg(a)].map(|power| exp(ir, power));
    [ir.sub(rising, falling), ir.add(rising, falling)]
}

pub(super) fn sinh(ir: &mut Builder, a: Value) -> Value {
    let [doubled, _] = doubled_hyperbolic(ir, a);
    ir.with_float(Binary::Mul, doubled, 0.5)
}

pub(super) fn cosh(ir: &mut Builder, a: Value) -> Value {
    let [_, doubled] = doubled_hyperbolic(ir, a);
    ir.with_float(Binary::Mul, doubled, 0.5)
}

pub(super) fn tanh(ir: &mut Builder, a: Value) -> Value {
    let [sine, cosine] = doubled_hyperbolic(ir, a);
    ir.div(sine, cosine)
}

pub(super) fn tan(ir: &mut Builder, a: Value) -> Value {
    let (sine, cosine) = (circular(ir, Unary::Sin, a), circular(ir, Unary::Cos, a));
    ir.div(sine, cosine)
}

pub(super) fn acos(ir: &mut Builder, a: Value) -> Value {
    let magnitude = ir.abs(a);
    let rest = ir.sub(Value::ONE, magnitude);
    let root = ir.sqrt(rest);
    let series = ir.polynomial(magnitude, [-0.018_729_3, 0.074_261, -0.212_114_4, 1.570_728_8]);
    let angle = ir.mul(series, root);
    let is_negative = ir.less(a, Value::ZERO);
    let mirrored = ir.scale_bias(angle, -1.0, PI);
    ir.select(is_negative, mirrored, angle)
}

pub(super) fn asin(ir: &mut Builder, a: Value) -> Value {
    let angle = acos(ir, a);
    ir.scale_bias(angle, -1.0, FRAC_PI_2)
}

pub(super) fn atan2(ir: &mut Builder, y: Value, x: Value) -> Value {
    let (width, height) = (ir.abs(x), ir.abs(y));
    let (shorter, longer) = (ir.min(width, height), ir.max(width, height));
    let reciprocal = ir.rcp(longer);
    let slope = ir.mul(shorter, reciprocal);
    let square = ir.mul(slope, slope);
    let series = ir.polynomial(square, [0.020_835_1, -0.085_133, 0.180_141, -0.330_299_5, 0.999_866]);
    let angle = ir.binary(Binary::Mul, series, slope);

    let is_steep = ir.less(width, height);
    let from_vertical = ir.scale_bias(angle, -1.0, FRAC_PI_2);
    let angle = ir.select(is_steep, from_vertical, angle);
    let [is_left, is_below] = [x, y].map(|coordinate| ir.less(coordinate, Value::ZERO));
    let from_left = ir.scale_bias(angle, -1.0, PI);
    let angle = ir.select(is_left, from_left, angle);
    negate_if(ir, is_below, angle)
}

pub(super) fn smoothstep(ir: &mut Builder, from: Value, to: Value, x: Value) -> Value {
    let (offset, width) = (ir.sub(x, from), ir.sub(to, from));
    let reciprocal = ir.rcp(width);
    let position = ir.mul(offset, reciprocal);
    let t = ir.saturate(position);
    let (square, slope) = (ir.mul(t, t), ir.scale_bias(t, -2.0, 3.0));
    ir.mul(square, slope)
}

pub(super) fn fwidth(ir: &mut Builder, a: Value) -> Value {
    let [across, down] = [Axis::X, Axis::Y].map(|axis| {
        let slope = ir.derivative(axis, a);
        ir.abs(slope)
    });
    ir.add(across, down)
}

/// The mantissa and the exponent, which are both 0 for 0. In Direct3D 11 the mantissa runs from 0.5 to just under 1,
/// and has no sign. In Direct3D 9 it runs from just over 0.5 to 1.
pub(super) fn frexp(ir: &mut Builder, a: Value) -> [Value; 2] {
    // Taking the float just below makes a power of two the top of its range.
    let step = u32::from(ir.is_legacy());
    let bits = ir.with_word(Binary::IntSub, a, step);
    let field = ir.with_word(Binary::ShiftRight, bits, 23);
    let field = ir.with_word(Binary::And, field, 0xff);
    let exponent = ir.with_word(Binary::IntSub, field, 126);
    let exponent = ir.unary(Unary::IntToFloat, exponent);
    let mantissa = ir.with_word(Binary::And, bits, if ir.is_legacy() { 0x807f_ffff } else { 0x007f_ffff });
    let mantissa = ir.with_word(Binary::IntAdd, mantissa, 0.5f32.to_bits() + step);
    let is_nonzero = ir.not_equal(a, Value::ZERO);
    [mantissa, exponent].map(|part| ir.select(is_nonzero, part, Value::ZERO))
}

pub(super) fn length(ir: &mut Builder, vector: &[Value]) -> Value {
    if let [only] = *vector {
        return ir.abs(only);
    }
    let square = ir.dot(vector, vector);
    ir.sqrt(square)
}

pub(super) fn normalize(ir: &mut Builder, vector: &[Value]) -> Vec<Value> {
    let square = ir.dot(vector, vector);
    let scale = ir.rsqrt(square);
    vector.iter().map(|&component| ir.mul(component, scale)).collect()
}

pub(super) fn reflect(ir: &mut Builder, incident: &[Value], normal: &[Value]) -> Vec<Value> {
    let along = ir.dot(incident, normal);
    let scale = ir.with_float(Binary::Mul, along, -2.0);
    incident.iter().zip(normal).map(|(&i, &n)| ir.mad(n, scale, i)).collect()
}

pub(super) fn refract(ir: &mut Builder, incident: &[Value], normal: &[Value], ratio: Value) -> Vec<Value> {
    let cosine = ir.dot(incident, normal);
    let [cosine_squared, ratio_squared] = [cosine, ratio].map(|factor| ir.mul(factor, factor));
    let minus_sine_squared = ir.sub(cosine_squared, Value::ONE);
    let radicand = ir.mad(ratio_squared, minus_sine_squared, Value::ONE);
    let root = ir.sqrt(radicand);
    let bend = ir.mad(ratio, cosine, root);
    let passes = ir.less_equal(Value::ZERO, radicand);
    let component = |(&i, &n)| {
        let (straight, bent) = (ir.mul(ratio, i), ir.mul(bend, n));
        let refracted = ir.sub(straight, bent);
        ir.select(passes, refracted, Value::ZERO)
    };
    incident.iter().zip(normal).map(component).collect()
}

pub(super) fn faceforward(ir: &mut Builder, normal: &[Value], incident: &[Value], surface: &[Value]) -> Vec<Value> {
    let along = ir.dot(incident, surface);
    let faces_away = ir.less_equal(Value::ZERO, along);
    normal.iter().map(|&component| negate_if(ir, faces_away, component)).collect()
}

pub(super) fn lit(ir: &mut Builder, n_dot_l: Value, n_dot_h: Value, power: Value) -> [Value; 4] {
    let diffuse = ir.max(n_dot_l, Value::ZERO);
    let facing = [n_dot_l, n_dot_h].map(|cosine| ir.less(Value::ZERO, cosine));
    let (is_lit, highlight) = (ir.all(facing), ir.pow(n_dot_h, power));
    [Value::ONE, diffuse, ir.select(is_lit, highlight, Value::ZERO), Value::ONE]
}

/// `matrix` is square, with `size` rows.
pub(super) fn determinant(ir: &mut Builder, matrix: &[Value], size: usize) -> Value {
    if size == 1 {
        return matrix[0];
    }
    (0..size).fold(Value::ZERO, |sum, column| {
        let minor: Vec<_> =
            (size..matrix.len()).filter(|index| index % size != column).map(|index| matrix[index]).collect();
        let minor = determinant(ir, &minor, size - 1);
        let term = ir.mul(matrix[column], minor);
        if column % 2 == 0 { ir.add(sum, term) } else { ir.sub(sum, term) }
    })
}
