//! The plain evaluator: one pixel, one operation at a time. It defines what a program means.

use super::{Endless, Fuel, Texels, round_cost};
use crate::ir::{Input, Loop, Op, Program, Step, Value, pack};

/// A program's outputs for the pixel at `[column, row]`.
pub(crate) fn evaluate(
    program: &Program,
    images: &[Texels<'_>],
    pixel: [usize; 2],
    fuel: &mut Fuel,
) -> Result<Vec<u32>, Endless> {
    let mut evaluator = Evaluator::new(program, images);
    evaluator.run(pixel, fuel)?;
    Ok(program.outputs.iter().map(|&(_, value)| evaluator.get(value)).collect())
}

pub(super) struct Evaluator<'a> {
    program: &'a Program,
    images: &'a [Texels<'a>],
    words: Vec<u32>,
    pixel: [usize; 2],
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program, images: &'a [Texels<'a>]) -> Self {
        Self { program, images, words: vec![0; program.ops.len()], pixel: [0; 2] }
    }

    /// Computes every value for the pixel at `[column, row]`.
    pub fn run(&mut self, pixel: [usize; 2], fuel: &mut Fuel) -> Result<(), Endless> {
        self.pixel = pixel;
        self.block(&self.program.body, fuel)
    }

    pub fn get(&self, value: Value) -> u32 {
        self.words[value.index()]
    }

    fn holds(&self, condition: Value) -> bool {
        (self.get(condition) as i32) < 0
    }

    fn block(&mut self, steps: &[Step], fuel: &mut Fuel) -> Result<(), Endless> {
        for step in steps {
            match step {
                Step::Compute(value) => self.words[value.index()] = self.compute(self.program.op(*value)),
                Step::Loop(inner) => self.repeat(inner, fuel)?,
            }
        }
        Ok(())
    }

    fn compute(&self, op: Op) -> u32 {
        match op {
            Op::Const(word) => word,
            Op::Input(Input::Pixel(axis)) => (self.pixel[axis as usize] as f32).to_bits(),
            Op::Unary(op, a) => op.eval(self.get(a)),
            Op::Binary(op, [a, b]) => op.eval(self.get(a), self.get(b)),
            Op::Ternary(op, [a, b, c]) => op.eval(self.get(a), self.get(b), self.get(c)),
            Op::Pack(channels) => pack(channels.map(|channel| self.get(channel))),
            Op::Lookup(table, index) => {
                let table = &self.program.tables[table.0 as usize];
                table[(self.get(index) as usize).min(table.len() - 1)]
            }
            Op::Fetch(image, [column, row_start]) => {
                let texels = self.images[usize::from(image)];
                let index = self.get(column).wrapping_add(self.get(row_start)) as usize;
                u32::from_le_bytes(texels[index.min(texels.len() - 1)])
            }
            Op::Input(_) | Op::Carried | Op::Derivative(..) | Op::Sample(..) => {
                unreachable!("`{op}` in a bound program")
            }
        }
    }

    fn repeat(&mut self, inner: &Loop, fuel: &mut Fuel) -> Result<(), Endless> {
        inner.carries.iter().for_each(|carry| self.words[carry.inside.index()] = self.get(carry.init));
        let cost = round_cost(self.program, inner);
        fuel.enter(inner.span);
        let mut goes_on = self.holds(inner.enter);
        while goes_on {
            self.block(&inner.body, fuel)?;
            inner.carries.iter().for_each(|carry| self.words[carry.inside.index()] = self.get(carry.next));
            goes_on = self.holds(inner.again);
            fuel.spend_round(cost)?;
        }
        fuel.leave();
        inner.carries.iter().for_each(|carry| self.words[carry.after.index()] = self.get(carry.inside));
        Ok(())
    }
}
