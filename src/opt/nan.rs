//! Gives a computed NaN one fixed word, wherever a shader could look at its bits.
//!
//! Which NaN an operation gives depends on the order of its operands and on the processor, and so on the executor.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Unrolling, rewrite};
use crate::ir::{Arithmetic, Binary, Builder, Op, Program, Step, Ternary, Unary, Value};

const QUIET_NAN: u32 = 0x7fc0_0000;

/// Run it before any pass that differs between executors. Most programs come back untouched.
pub(crate) fn settle_nans(program: Program) -> Program {
    // Direct3D 9 cannot look at bits.
    let exposed = if program.arithmetic == Arithmetic::Ieee { exposed_results(&program) } else { FxHashSet::default() };
    if exposed.is_empty() {
        return program;
    }
    let mut builder = Builder::new(program.arithmetic);
    let outputs = rewrite(&program, &mut builder, Unrolling::NONE, Value::TRUE, |ir, value, op| {
        exposed.contains(&value).then(|| {
            let result = ir.push(op);
            let (is_nan, quiet) = (ir.not_equal(result, result), ir.word(QUIET_NAN));
            ir.select(is_nan, quiet, result)
        })
    });
    builder.finish(outputs)
}

/// What an operation does with the bits of its operands.
enum Handling {
    /// It makes a new float.
    Computes,
    /// Its result is one of them, but for the sign or a mask.
    Moves,
    Inspects,
    Neither,
}

fn handling(program: &Program, op: Op) -> Handling {
    use Binary::*;
    let is_mask = |value: Value| program.facts[value.index()].is_mask;
    match op {
        Op::Unary(Unary::Neg | Unary::Abs, _) | Op::Ternary(Ternary::Select, _) => Handling::Moves,
        Op::Binary(And | Or, [a, b]) if is_mask(a) || is_mask(b) || a == b => Handling::Moves,
        // No NaN is 0.
        Op::Binary(IntEqual, pair) if pair.contains(&Value::ZERO) => Handling::Neither,
        Op::Unary(Unary::FloatToInt, _) | Op::Binary(Less | LessEqual | Equal | NotEqual, _) => Handling::Neither,
        Op::Unary(Unary::IntToFloat | Unary::Byte(_) | Unary::Channel(_), _) => Handling::Inspects,
        Op::Binary(Add | Sub | Mul | LegacyMul | Div | Min | Max | Lesser | Greater, _) => Handling::Computes,
        Op::Unary(..) | Op::Ternary(Ternary::Mad, _) | Op::Derivative(..) => Handling::Computes,
        Op::Binary(..) | Op::Ternary(Ternary::MixBytes(_), _) | Op::Lookup(..) => Handling::Inspects,
        _ => Handling::Neither,
    }
}

/// The computed floats that may be NaN, and that reach an operation on bits.
fn exposed_results(program: &Program) -> FxHashSet<Value> {
    let mut carried = FxHashMap::default();
    let mut blocks = vec![&program.body];
    while let Some(block) = blocks.pop() {
        for inner in block.iter().filter_map(|step| if let Step::Loop(inner) = step { Some(inner) } else { None }) {
            blocks.push(&inner.body);
            for carry in &inner.carries {
                carried.extend([carry.inside, carry.after].map(|value| (value, [carry.init, carry.next])));
            }
        }
    }
    let inspections = program.computed().filter(|&(_, op)| matches!(handling(program, op), Handling::Inspects));
    let mut pending: Vec<_> =
        inspections.flat_map(|(value, _)| program.ops[value.index()].operands()).copied().collect();
    let (mut seen, mut exposed) = (FxHashSet::default(), FxHashSet::default());
    while let Some(value) = pending.pop() {
        if !program.facts[value.index()].may_be_nan || !seen.insert(value) {
            continue;
        }
        match handling(program, program.op(value)) {
            Handling::Computes => _ = exposed.insert(value),
            Handling::Moves => pending.extend(program.op(value).operands()),
            _ => pending.extend(carried.get(&value).into_iter().flatten()),
        }
    }
    exposed
}
