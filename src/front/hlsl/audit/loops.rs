//! Loops that must unroll, and do not.

use rustc_hash::FxHashSet;

use super::Notes;
use super::survey::Rolled;
use crate::front::Stage;
use crate::front::hlsl::Target;
use crate::front::hlsl::profile::Feature;
use crate::front::hlsl::tree::Unrolling;
use crate::ir::{Binary, Input, Loop, Op, Program, SampleMode, Semantic, Step, Ternary, Unary, Usage, Value};
use crate::source::Fault;

pub(super) fn refusal(
    rolled: &Rolled<'_>,
    program: &Program,
    live: &[bool],
    target: &Target,
    notes: &Notes,
) -> Option<Fault> {
    let &Rolled { inner, varies } = rolled;
    let unrolling = notes.unrolling.get(&inner.span).copied().unwrap_or(Unrolling::Free);
    let needed = if varies { Feature::Branches } else { Feature::UniformLoops };
    if inner.again == Value::TRUE && target.model >= 4 {
        return Some(Fault::new(inner.span, "this loop never ends").refused("X3696"));
    }
    let (code, reason, help) = match unrolling {
        Unrolling::AtMost(_) => return None,
        Unrolling::Whole => ("X3511", "it is marked `[unroll]`".into(), None),
        _ if !target.has(needed) => ("X3511", format!("{} has no such loops", target.name), None),
        _ if varies && target.stage == Stage::Pixel && has_gradient(&inner.body, program, live) => {
            let reason = "it reads a texture or a derivative, and its length differs from pixel to pixel".into();
            let help = "read at a given level, with `tex2Dlod` or `SampleLevel`, or give the loop a fixed length";
            (if unrolling == Unrolling::Never { "X4014" } else { "X3511" }, reason, Some(help))
        }
        _ => return None,
    };
    if unrolling != Unrolling::Never
        && (notes.indexing_loops.contains(&inner.span) || may_be_bounded(inner, program, target))
    {
        return None;
    }
    let fault = Fault::new(inner.span, format!("this loop cannot be unrolled, and must be: {reason}")).refused(code);
    Some(fault.help(help.unwrap_or("give it a fixed length, or the most rounds that it needs, as in `[unroll(8)]`")))
}

fn has_gradient(steps: &[Step], program: &Program, live: &[bool]) -> bool {
    steps.iter().any(|step| match step {
        Step::Loop(inner) => has_gradient(&inner.body, program, live),
        Step::Compute(value) => match program.op(*value) {
            Op::Sample(sample, _) => sample.mode == SampleMode::Filtered && live[value.index()],
            Op::Derivative(..) => live[value.index()],
            _ => false,
        },
    })
}

/// Whether the loop's condition comes from something whose range Microsoft's compiler knows, as in `i < min(n, 8)`.
fn may_be_bounded(inner: &Loop, program: &Program, target: &Target) -> bool {
    const ENOUGH: usize = 500;
    let is_constant = |value| matches!(program.op(value), Op::Const(_));
    // Each value comes with whether it is a number that is compared, and not a condition.
    let (mut pending, mut seen) = (vec![(inner.again, false)], FxHashSet::default());
    while let Some((value, is_number)) = pending.pop() {
        let op = program.op(value);
        let has_range = match op {
            Op::Input(Input::Varying(Semantic(Usage::Color, _), _)) => target.model < 3,
            Op::Binary(Binary::Min | Binary::Max | Binary::Lesser | Binary::UintDiv, _) => true,
            Op::Unary(Unary::Sin | Unary::Cos, _) => true,
            Op::Binary(Binary::Sub, [whole, part]) => program.op(part) == Op::Unary(Unary::Floor, whole),
            Op::Binary(Binary::And, [_, mask]) => is_constant(mask),
            Op::Ternary(Ternary::Select, [_, a, b]) => is_constant(a) || is_constant(b),
            _ => false,
        };
        let is_logic =
            matches!(op, Op::Binary(Binary::And | Binary::Or | Binary::Xor, _) | Op::Ternary(Ternary::Select, _));
        match op {
            _ if is_number && has_range || seen.len() > ENOUGH => return true,
            _ if !seen.insert(value) => {}
            Op::Sample(..) => {}
            Op::Carried => pending.extend(
                inner.carries.iter().filter(|carry| carry.inside == value).map(|carry| (carry.init, is_number)),
            ),
            _ => pending.extend(op.operands().iter().map(|&operand| (operand, is_number || !is_logic))),
        }
    }
    false
}
