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
    if unrolling != Unrolling::Never && may_be_bounded(inner, program, target) {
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
    let (mut pending, mut seen) = (vec![inner.again], FxHashSet::<Value>::default());
    while let Some(value) = pending.pop() {
        let is_condition = |value: Value| program.facts[value.index()].is_mask;
        match program.op(value) {
            _ if !seen.insert(value) => {}
            _ if seen.len() > ENOUGH => return true,
            Op::Sample(..) => {}
            Op::Carried => {
                pending.extend(inner.carries.iter().filter(|carry| carry.inside == value).map(|carry| carry.init))
            }
            Op::Input(Input::Varying(Semantic(Usage::Color, _), _)) if target.model < 3 => return true,
            Op::Binary(Binary::Min | Binary::Max | Binary::Lesser | Binary::UintDiv, _)
            | Op::Unary(Unary::Sin | Unary::Cos, _) => return true,
            Op::Binary(Binary::Sub, [whole, part]) if program.op(part) == Op::Unary(Unary::Floor, whole) => {
                return true;
            }
            Op::Binary(Binary::And, [_, mask]) if matches!(program.op(mask), Op::Const(_)) => return true,
            Op::Ternary(Ternary::Select, [_, a, b])
                if !is_condition(value) && [a, b].iter().any(|&arm| matches!(program.op(arm), Op::Const(_))) =>
            {
                return true;
            }
            op => pending.extend(op.operands()),
        }
    }
    false
}
