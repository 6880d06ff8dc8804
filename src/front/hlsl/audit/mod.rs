//! Holds a lowered shader against its profile, for what shows only once dead code is gone and loops are unrolled.

mod loops;
mod slots;
mod survey;

use rustc_hash::{FxHashMap, FxHashSet};
use survey::Survey;

use super::Target;
use super::tree::{Unit, Unrolling};
use crate::front::Shader;
use crate::front::syntax::Name;
use crate::ir::{Input, Op, Output, Step, Value};
use crate::source::{Fault, Span};

/// More of one shader's would help nobody.
const MOST_WARNINGS: usize = 20;

/// What lowering has learnt that the IR does not say.
#[derive(Debug, Default)]
pub(super) struct Notes {
    pub doubts: Vec<Doubt>,
    /// For each [`Input::Placeholder`], the unwritten variable that it stands for, if any.
    pub placeholders: Vec<Option<Name>>,
    /// For a variable at the start of a loop's round, its value in the next, given that there is one.
    pub next_round: FxHashMap<Value, Value>,
    /// By the loop's place.
    pub unrolling: FxHashMap<Span, Unrolling>,
    /// The loops that index an array, whose length Microsoft's compiler may take for their own.
    pub indexing_loops: FxHashSet<Span>,
}

#[derive(Debug)]
pub(super) struct Doubt {
    /// If there are any, the shader's results must depend on one of them.
    pub words: Vec<Value>,
    pub trigger: Trigger,
    pub fault: Fault,
}

/// What makes a doubt a fault. "Ever" is in any round, with loops unrolled as far as they can be.
#[derive(Clone, Copy, Debug)]
pub(super) enum Trigger {
    Always,
    /// The condition is known, and true.
    EverHolds(Value),
    /// The condition is false, or not known.
    EverFails(Value),
    EverUnknown(Value),
}

/// Gives the shader its warnings and excesses, and rids it of placeholders. Returns the work that took.
pub(super) fn audit(shader: &mut Shader, target: &Target, unit: &Unit, mut notes: Notes) -> usize {
    let program = &shader.program;
    let results =
        || program.outputs.iter().filter(|(output, _)| !matches!(output, Output::Numbered(_))).map(|&(_, value)| value);
    let live = program.needed_for(results());
    notes.doubts.retain(|doubt| doubt.words.is_empty() || doubt.words.iter().any(|word| live[word.index()]));

    let is_unwritten = |(op, &is_live): (&Op, &bool)| is_live && matches!(op, Op::Input(Input::Placeholder(_)));
    let is_worth_surveying = target.capacity.constants.or(target.capacity.slots).is_some()
        || notes.doubts.iter().any(|doubt| !matches!(doubt.trigger, Trigger::Always))
        || program.body.iter().any(|step| matches!(step, Step::Loop(_)))
        || program.ops.iter().zip(&live).any(is_unwritten);
    let survey = is_worth_surveying.then(|| Survey::of(program, &live, &notes)).flatten();

    let holds =
        |trigger| matches!(trigger, Trigger::Always) || survey.as_ref().is_some_and(|survey| survey.saw(trigger));
    let mut faults: Vec<_> =
        notes.doubts.iter().filter(|doubt| holds(doubt.trigger)).map(|doubt| doubt.fault.clone()).collect();
    if let Some(survey) = &survey {
        faults.extend(survey.loops.iter().filter_map(|found| loops::refusal(found, program, &live, target, &notes)));
        // Direct3D 11 lets an output be unwritten, but nothing be computed from what is.
        let unwritten =
            results().filter_map(|value| survey.unwritten(value)).filter(|found| found.is_used || target.model < 4);
        faults.extend(unwritten.filter_map(|found| notes.placeholders[found.placeholder as usize].as_ref()).map(
            |name| {
                Fault::new(name.span, format!("`{}` is used before it is completely written", name.text))
                    .refused("X4000")
            },
        ));
        shader.excesses =
            slots::excesses(&survey.needed_for(results()), survey.loops.is_empty(), program, target, unit, shader.span);
    }
    let steps = survey.map_or(usize::from(is_worth_surveying) * survey::MOST_STEPS, |survey| survey.steps);
    for fault in faults {
        if shader.warnings.len() < MOST_WARNINGS && !shader.warnings.contains(&fault) {
            shader.warnings.push(fault);
        }
    }
    for op in shader.program.ops.iter_mut().filter(|op| matches!(op, Op::Input(Input::Placeholder(_)))) {
        *op = Op::Const(0);
    }
    steps / 16
}
