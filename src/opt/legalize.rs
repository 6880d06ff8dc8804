//! Spells out the operations that processors have no instruction for.

use super::{Unrolling, prune, rewrite};
use crate::ir::{Arithmetic, Binary, Builder, Op, Program, Unary, Value, math};

/// The result has no legacy operation, no `Min` or `Max`, and no transcendental function.
pub(crate) fn legalize(program: &Program) -> Program {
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
