//! Spells out the operations that processors have no instruction for.

use super::{Unrolling, prune, rewrite};
use crate::ir::{Binary, Builder, Op, Program, Ternary, Unary, Value, math};

/// The result has no legacy operation, no `Min` or `Max`, and no transcendental function.
pub(crate) fn legalize(program: &Program) -> Program {
    let mut builder = Builder::literal(program.arithmetic);
    let outputs = rewrite(program, &mut builder, Unrolling::NONE, Value::TRUE, |ir, value, op| {
        // The expansions hide what is known of their results, so ask the original program.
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
        Some(match op {
            Op::Binary(Binary::LegacyMul, _) => {
                let (a, b) = (factor(0), factor(1));
                ir.binary(Binary::Mul, a, b)
            }
            Op::Ternary(Ternary::LegacyMad, [.., c]) => {
                let (a, b) = (factor(0), factor(1));
                ir.ternary(Ternary::Mad, [a, b, c])
            }
            Op::Unary(Unary::LegacyRcp, a) => {
                let divisor = if facts(0).may_be_zero() { ir.add(a, Value::ZERO) } else { a };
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
        })
    });
    prune(builder.finish(outputs))
}
