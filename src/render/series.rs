//! Works out, while a program is built, a value that depends on only one coordinate of the pixel.
//!
//! That shows which reads are of the pixel's own texel, and which always take one mip level. The answers are exact, so
//! they change no result.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::ir::{Axis, Binary, Builder, Input, Op, Value};

/// Longer chains than this are not texture coordinates of the simple kind that is worth the time.
const MOST_OPERATIONS: usize = 96;

#[derive(Clone, Debug)]
pub(super) enum Series {
    Constant(u32),
    /// For each column or row, and one more if their number is odd.
    Along(Axis, Rc<[u32]>),
}

impl Series {
    pub fn of(ir: &Builder, value: Value, size: [usize; 2]) -> Option<Self> {
        Search { ir, size, known: FxHashMap::default(), visited: 0 }.find(value)
    }

    /// Whether it is the pixel's own position along `axis`, as an integer.
    pub fn counts_along(&self, axis: Axis, length: usize) -> bool {
        let is_on_axis = !matches!(self, Self::Along(own, _) if *own != axis);
        is_on_axis && (0..length).all(|position| self.at(position) as usize == position)
    }

    fn at(&self, position: usize) -> u32 {
        match self {
            Self::Constant(word) => *word,
            Self::Along(_, words) => words[position],
        }
    }

    fn collect(axis: Axis, words: impl Iterator<Item = u32>) -> Self {
        let words: Rc<[u32]> = words.collect();
        if words.iter().all(|&word| word == words[0]) { Self::Constant(words[0]) } else { Self::Along(axis, words) }
    }
}

struct Search<'a> {
    ir: &'a Builder,
    size: [usize; 2],
    known: FxHashMap<Value, Series>,
    visited: usize,
}

impl Search<'_> {
    fn find(&mut self, value: Value) -> Option<Series> {
        if let Some(series) = self.known.get(&value) {
            return Some(series.clone());
        }
        self.visited += 1;
        if self.visited > MOST_OPERATIONS {
            return None;
        }
        let series = match self.ir.op(value) {
            Op::Const(word) => Series::Constant(word),
            Op::Input(Input::Pixel(axis)) => {
                Series::collect(axis, self.positions(axis).map(|at| (at as f32).to_bits()))
            }
            Op::Unary(op, a) => self.combine([a], |[a]| op.eval(a))?,
            Op::Binary(op, operands) => self.combine(operands, |[a, b]| op.eval(a, b))?,
            Op::Ternary(op, operands) => self.combine(operands, |[a, b, c]| op.eval(a, b, c))?,
            Op::Derivative(axis, a) => match self.find(a)? {
                Series::Along(own, words) if own == axis => Series::collect(
                    axis,
                    self.positions(axis).map(|at| Binary::Sub.eval(words[at | 1], words[at & !1])),
                ),
                _ => self.combine([a], |[a]| Binary::Sub.eval(a, a))?,
            },
            _ => return None,
        };
        self.known.insert(value, series.clone());
        Some(series)
    }

    fn positions(&self, axis: Axis) -> std::ops::Range<usize> {
        0..self.size[axis as usize].next_multiple_of(2)
    }

    fn combine<const N: usize>(&mut self, operands: [Value; N], eval: impl Fn([u32; N]) -> u32) -> Option<Series> {
        let operands = operands.iter().map(|&operand| self.find(operand)).collect::<Option<Vec<_>>>()?;
        let at = |position| eval(std::array::from_fn(|index| operands[index].at(position)));
        let mut axes =
            operands.iter().filter_map(|series| if let Series::Along(axis, _) = series { Some(*axis) } else { None });
        match axes.next() {
            None => Some(Series::Constant(at(0))),
            Some(axis) => axes.all(|other| other == axis).then(|| Series::collect(axis, self.positions(axis).map(at))),
        }
    }
}
