//! Computes what depends only on x once for each column, and what depends only on y once for each row.
//!
//! That takes most texture addressing out of the pixel's work. The tables also give exact [`Facts`], which often
//! remove more: a linear filter whose weights are all 0 becomes a single read.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::dependence::{Dependences, along, with_replacements};
use super::{Unrolling, prune, rewrite};
use crate::ir::{Axis, Builder, Facts, Input, Op, Output, Program, Step, Value};

/// The most words in the tables of one axis. Values past it are computed for each pixel.
const TABLE_BUDGET: usize = 1 << 20;

/// The values of a program that vary along only one axis, and are used by some that vary with more.
pub(crate) struct Separable {
    values: [Vec<Value>; 2],
}

/// A program with the tables that its [`Input::Tabulated`] read, by axis.
#[derive(Debug)]
pub(crate) struct Tabulated {
    pub program: Program,
    pub tables: [Vec<Arc<[u32]>>; 2],
}

impl Separable {
    /// `size` is the picture's. `is_fixed` says whether an image is the same in every draw.
    pub fn find(program: &Program, size: [usize; 2], is_fixed: impl Fn(u16) -> bool) -> Self {
        let dependences = Dependences::of(program, is_fixed);
        let values = [Axis::X, Axis::Y].map(|axis| {
            let belongs = |value: &Value| match dependences.of_value(*value) {
                // A loop too long to unroll can depend on nothing, and is best run once a row.
                0 => axis == Axis::Y && !matches!(program.op(*value), Op::Const(_)),
                dependence => dependence == along(axis),
            };
            let boundary =
                program.body.iter().flat_map(Step::defined).filter(|value| dependences.is_used_by_more(*value));
            boundary.filter(belongs).take(TABLE_BUDGET / size[axis as usize].max(1)).collect()
        });
        Self { values }
    }

    /// A program whose outputs are the values for `axis`. Its pixel's column stands for the position along that axis.
    pub fn program_for(&self, program: &Program, axis: Axis) -> Program {
        let outputs = (0..).map(Output::Numbered).zip(self.values[axis as usize].iter().copied()).collect();
        let mut part = prune(Program { outputs, ..program.clone() });
        for op in part.ops.iter_mut().filter(|op| **op == Op::Input(Input::Pixel(Axis::Y))) {
            *op = Op::Input(Input::Pixel(Axis::X));
        }
        part
    }

    /// Rebuilds the program to read `computed`, which has each output of [`Self::program_for`] at every position.
    pub fn apply(&self, program: &Program, computed: [Vec<Vec<u32>>; 2]) -> Tabulated {
        let mut tables = [Vec::new(), Vec::new()];
        let mut replacements = FxHashMap::default();
        for (axis, columns) in [Axis::X, Axis::Y].into_iter().zip(computed) {
            let mut known: FxHashMap<Arc<[u32]>, u32> = FxHashMap::default();
            for (&value, words) in self.values[axis as usize].iter().zip(columns) {
                let facts = Facts::of_words(&words);
                let op = if words.iter().all(|&word| word == words[0]) {
                    Op::Const(words[0])
                } else {
                    let index = known.entry(words.into()).or_insert_with_key(|words| {
                        tables[axis as usize].push(words.clone());
                        tables[axis as usize].len() as u32 - 1
                    });
                    Op::Input(Input::Tabulated(axis, *index))
                };
                replacements.insert(value, (op, facts));
            }
        }

        let replaced = with_replacements(program, |value| replacements.get(&value).copied());
        let mut builder = Builder::new(program.arithmetic);
        let outputs = rewrite(&prune(replaced), &mut builder, Unrolling::NONE, Value::TRUE, |_, _, _| None);
        Tabulated { program: prune(builder.finish(outputs)), tables }
    }
}
