//! Replaces derivatives with arithmetic, so that no executor needs to know of a pixel's neighbours.
//!
//! The program is built four times over: for this pixel, and for the three others of its 2×2 quad. A derivative is
//! then a difference between two of the copies, and pruning removes whatever no derivative needs.

use std::array::from_fn;

use crate::ir::{Axis, Binary, Builder, Input, Loop, Op, Program, Step, Value};

/// A value for this pixel, the one across from it, the one above or below, and the one diagonally opposite.
type Quad = [Value; 4];

pub(crate) fn expand_derivatives(program: &Program, mut builder: Builder) -> Program {
    let axes = [Axis::X, Axis::Y].map(|axis| {
        let own = builder.input(Input::Pixel(axis));
        let half = builder.with_float(Binary::Mul, own, 0.5);
        let fraction = builder.frac(half);
        let step = builder.scale_bias(fraction, -4.0, 1.0);
        Pair { positions: [own, builder.add(own, step)], is_odd: builder.not_equal(fraction, Value::ZERO) }
    });
    let mut expander = Expander { program, builder, axes: &axes, quads: vec![[Value::ZERO; 4]; program.ops.len()] };
    expander.block(&program.body, &[0, 1, 2, 3], [Value::TRUE; 4]);
    let outputs = program.outputs.iter().map(|&(output, value)| (output, expander.quads[value.index()][0])).collect();
    expander.builder.finish(outputs)
}

/// This pixel and its neighbour along one axis.
struct Pair {
    positions: [Value; 2],
    is_odd: Value,
}

struct Expander<'a> {
    program: &'a Program,
    builder: Builder,
    axes: &'a [Pair; 2],
    quads: Vec<Quad>,
}

impl Expander<'_> {
    fn block(&mut self, steps: &[Step], copies: &[usize], live: Quad) {
        for step in steps {
            match step {
                Step::Compute(value) => {
                    copies.iter().for_each(|&copy| self.quads[value.index()][copy] = self.compute(*value, copy))
                }
                Step::Loop(inner) if self.has_derivative(&inner.body) => self.repeat(inner, copies, live),
                Step::Loop(inner) => copies.iter().for_each(|&copy| self.repeat(inner, &[copy], live)),
            }
        }
    }

    fn has_derivative(&self, steps: &[Step]) -> bool {
        steps.iter().any(|step| match step {
            Step::Compute(value) => matches!(self.program.op(*value), Op::Derivative(..)),
            Step::Loop(inner) => self.has_derivative(&inner.body),
        })
    }

    fn compute(&mut self, value: Value, copy: usize) -> Value {
        let op = match self.program.op(value) {
            Op::Input(Input::Pixel(axis)) => return self.axes[axis as usize].positions[copy >> axis as usize & 1],
            Op::Derivative(axis, operand) => {
                let (bit, quad) = (1 << axis as usize, self.quads[operand.index()]);
                let (own, other) = (quad[copy & !bit], quad[copy | bit]);
                let (backward, forward) = (self.builder.sub(own, other), self.builder.sub(other, own));
                return self.builder.select(self.axes[axis as usize].is_odd, backward, forward);
            }
            Op::Lookup(table, index) => {
                Op::Lookup(self.builder.table(self.program.tables[table.0 as usize].clone()), index)
            }
            op => op,
        };
        self.builder.push(op.map(|operand| self.quads[operand.index()][copy]))
    }

    /// Runs the copies in step until all have left. One that has left keeps its values.
    fn repeat(&mut self, inner: &Loop, copies: &[usize], outer_live: Quad) {
        let enters: Quad = from_fn(|copy| {
            let enter = if copies.contains(&copy) { self.quads[inner.enter.index()][copy] } else { Value::FALSE };
            self.builder.and(outer_live[copy], enter)
        });
        let enter = self.builder.any(enters);
        self.builder.begin_loop();
        let mut live = [Value::TRUE; 4];
        for &copy in copies {
            if copies.len() > 1 {
                live[copy] = self.builder.carried();
            }
            inner.carries.iter().for_each(|carry| self.quads[carry.inside.index()][copy] = self.builder.carried());
        }
        self.block(&inner.body, copies, live);

        let mut carries = Vec::new();
        for &copy in copies {
            for carry in &inner.carries {
                let [init, inside, next] =
                    [carry.init, carry.inside, carry.next].map(|old| self.quads[old.index()][copy]);
                carries.push([init, inside, self.builder.select(live[copy], next, inside)]);
            }
        }
        let mut again = Value::FALSE;
        for &copy in copies {
            let stays = self.builder.and(live[copy], self.quads[inner.again.index()][copy]);
            carries.extend((copies.len() > 1).then_some([enters[copy], live[copy], stays]));
            again = self.builder.or(again, stays);
        }
        let results = self.builder.end_loop(enter, &carries, again, inner.span);
        let afters = copies.iter().flat_map(|&copy| inner.carries.iter().map(move |carry| (carry.after, copy)));
        afters.zip(results).for_each(|((after, copy), result)| self.quads[after.index()][copy] = result);
    }
}
