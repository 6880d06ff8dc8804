//! Spells out the operations that processors have no instruction for.

use super::{Unrolling, prune, rewrite};
use crate::ir::{Arithmetic, Binary, Builder, Op, Program, Ternary, Unary, Value, math, pack};

/// The result has no `Min` or `Max`, no integer division, no transcendental function, and no legacy operation but the
/// product, if that is kept. The weights of a `MixBytes` have only the bits that count.
pub(crate) fn legalize(program: &Program, keeps_legacy_products: bool) -> Program {
    // The expansions depend on the sign of zero.
    let mut builder = Builder::new(Arithmetic::Ieee);
    let outputs = rewrite(program, &mut builder, Unrolling::NONE, Value::TRUE, |ir, value, op| {
        let original = program.op(value);
        let facts = |index: usize| program.facts[original.operands()[index].index()];
        let mut factor = |index: usize| {
            let (own, other) = (op.operands()[index], op.operands()[1 - index]);
            if facts(index).is_finite() || !facts(1 - index).may_be_zero() {
                return own;
            }
            let is_kept = ir.not_equal(other, Value::ZERO);
            ir.and(own, is_kept)
        };
        let expanded = match op {
            Op::Binary(Binary::LegacyMul, _) if keeps_legacy_products => ir.push(op),
            Op::Binary(Binary::LegacyMul, _) => {
                let (a, b) = (factor(0), factor(1));
                ir.binary(Binary::Mul, a, b)
            }
            Op::Unary(Unary::LegacyRcp, a) => {
                let divisor = if facts(0).may_be_minus_zero() { ir.add(a, Value::ZERO) } else { a };
                ir.binary(Binary::Div, Value::ONE, divisor)
            }
            Op::Binary(op @ (Binary::Min | Binary::Max), [a, b]) => {
                let plain = ir.binary(if op == Binary::Min { Binary::Lesser } else { Binary::Greater }, a, b);
                let is_nan = ir.not_equal(b, b);
                ir.select(is_nan, a, plain)
            }
            Op::Binary(Binary::UintDiv, [a, b]) => quotient(ir, a, b),
            Op::Ternary(op @ Ternary::MixBytes(_), [a, b, weights]) => {
                let weights = ir.with_word(Binary::And, weights, Ternary::WEIGHT_BITS);
                ir.ternary(op, [a, b, weights])
            }
            Op::Unary(Unary::FloatToInt, a) => {
                let Op::Unary(Unary::Byte(index), word) = ir.op(a) else { return None };
                return Some(ir.moved_byte(word, index, 0));
            }
            Op::Binary(Binary::IntMul, [a, b]) if ir.constant(b) == Some(3) => {
                let doubled = ir.binary(Binary::IntAdd, a, a);
                ir.binary(Binary::IntAdd, doubled, a)
            }
            Op::Pack(channels) => return Some(packed(ir, channels)),
            Op::Unary(Unary::Sin, a) => math::sin(ir, a),
            Op::Unary(Unary::Cos, a) => math::cos(ir, a),
            Op::Unary(Unary::Exp2, a) => math::exp2(ir, a),
            Op::Unary(Unary::Log2, a) => math::log2(ir, a),
            _ => return None,
        };
        // Work on bits hides what is known of the result.
        ir.assume(expanded, program.facts[value.index()]);
        Some(expanded)
    });
    prune(builder.finish(outputs))
}

/// Channels that are constants, or bytes as they were read, go round the conversion.
fn packed(ir: &mut Builder, channels: [Value; 4]) -> Value {
    let constants = channels.map(|channel| ir.constant(channel).unwrap_or_default());
    let mut rest = ir.word(pack(constants));
    let computed = std::array::from_fn(|place| {
        match ir.op(channels[place]) {
            Op::Unary(Unary::Channel(index), word) => {
                let moved = ir.moved_byte(word, index, place as u8);
                rest = ir.or(moved, rest);
            }
            Op::Const(_) => {}
            _ => return channels[place],
        }
        Value::ZERO
    });
    let computed = ir.push(Op::Pack(computed));
    ir.or(computed, rest)
}

/// Divides exactly, in three steps of which none overshoots.
///
/// The reciprocal is made 2⁻²¹ too small, which outweighs the four roundings of an estimate. The first estimate is
/// then short by less than 2¹², the second by at most 1, and a comparison settles that.
fn quotient(ir: &mut Builder, dividend: Value, divisor: Value) -> Value {
    let (nearly_one, float_divisor) = (ir.float(1.0 - 4.0 * f32::EPSILON), ir.uint_to_float(divisor));
    let reciprocal = ir.binary(Binary::Div, nearly_one, float_divisor);
    let estimate = |ir: &mut Builder, float_dividend: Value| {
        let product = ir.binary(Binary::Mul, float_dividend, reciprocal);
        ir.unary(Unary::FloatToInt, product)
    };
    let remainder = |ir: &mut Builder, quotient: Value| {
        let multiple = ir.binary(Binary::IntMul, quotient, divisor);
        ir.binary(Binary::IntSub, dividend, multiple)
    };

    // Halved, both the dividend and the estimate fit a signed integer.
    let half = ir.with_word(Binary::ShiftRight, dividend, 1);
    let half = ir.unary(Unary::IntToFloat, half);
    let half = estimate(ir, half);
    let coarse = ir.binary(Binary::IntAdd, half, half);

    let rest = remainder(ir, coarse);
    let rest = ir.uint_to_float(rest);
    let correction = estimate(ir, rest);
    let close = ir.binary(Binary::IntAdd, coarse, correction);

    // A condition that holds is -1.
    let rest = remainder(ir, close);
    let (is_exact, next) = (ir.uint_less(rest, divisor), ir.with_word(Binary::IntAdd, close, 1));
    let (exact, is_by_zero) =
        (ir.binary(Binary::IntAdd, next, is_exact), ir.binary(Binary::IntEqual, divisor, Value::ZERO));
    ir.or(exact, is_by_zero)
}
