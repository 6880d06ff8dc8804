//! Takes out of a program what is the same at every pixel but not in every draw, such as the sine of a clock.

use rustc_hash::FxHashMap;

use super::dependence::{Dependences, PER_DRAW, with_replacements};
use super::{Unrolling, prune, rewrite};
use crate::ir::{Builder, Op, Output, Program, Step, Value};

/// A program that computes those values, and the rest, which reads them in order from the new image `image`.
/// `None` if there are none. `is_fixed` says whether an image is the same in every draw.
pub(crate) fn hoist(program: &Program, is_fixed: impl Fn(u16) -> bool, image: u16) -> Option<(Program, Program)> {
    let dependences = Dependences::of(program, is_fixed);
    let is_hoisted = |value: &Value| dependences.of_value(*value) == PER_DRAW && dependences.is_used_by_more(*value);
    let hoisted: Vec<_> = program.body.iter().flat_map(Step::defined).filter(is_hoisted).collect();
    if hoisted.is_empty() {
        return None;
    }
    let outputs = (0..).map(Output::Numbered).zip(hoisted.iter().copied()).collect();
    let prologue = prune(Program { outputs, ..program.clone() });

    let places: FxHashMap<_, _> = hoisted.into_iter().zip(0..).collect();
    // A loop's result is no step of its own, so each value first becomes one that stands for the read.
    let marked =
        with_replacements(program, |value| Some((Op::Const(*places.get(&value)?), program.facts[value.index()])));
    let mut builder = Builder::new(program.arithmetic);
    let outputs = rewrite(&prune(marked), &mut builder, Unrolling::NONE, Value::TRUE, |ir, value, op| {
        places.contains_key(&value).then(|| {
            let index = ir.push(op);
            let word = ir.push(Op::Fetch(image, [index, Value::ZERO]));
            ir.assume(word, program.facts[value.index()]);
            word
        })
    });
    Some((prologue, prune(builder.finish(outputs))))
}
