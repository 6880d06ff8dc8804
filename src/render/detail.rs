//! Chooses the mip level of a read, and finds that level's planes.

use std::array::from_fn;

use super::addressing::SUBTEXELS;
use super::sampling::{Chosen, Reader};
use super::surfaces::Level;
use crate::frame::MipFilter;
use crate::ir::Binary::*;
use crate::ir::{Axis, Op, SampleMode, Unary, Value};
use crate::picture::Shape;

pub(super) struct Detail {
    /// Whether the minifying filter applies.
    pub shrinks: Value,
    /// One that exists. It has a fraction only if two levels are blended.
    pub level: Value,
}

impl Reader<'_, '_> {
    pub fn blends_levels(&self) -> bool {
        self.sampler.mip_filter == MipFilter::Linear
    }

    /// `operand` is the read's level or bias. `longest` is the longest component of a direction into a cube.
    pub fn detail(&mut self, mode: SampleMode, position: [Value; 3], longest: Option<Value>, operand: Value) -> Detail {
        let sampler = self.sampler;
        let [least, greatest] = sampler.level_range.map(|level| level.max(0.0).min(self.levels as f32 - 1.0));
        let has_choice = sampler.mip_filter != MipFilter::None && least < greatest;
        let has_two_filters = sampler.magnifies_linearly != sampler.minifies_linearly;
        let first = self.ir.float(least.round());
        if !has_choice && !has_two_filters {
            return Detail { shrinks: Value::FALSE, level: first };
        }

        let is_implicit = mode == SampleMode::Filtered && self.pixels.is_some();
        let steps = is_implicit.then(|| [Axis::X, Axis::Y].map(|axis| self.squared_step(axis, position, longest)));
        if let Some(steps) = steps.filter(|_| !has_choice && operand == Value::ZERO && sampler.level_bias == 0.0) {
            // No logarithm is needed to see whether a step passes more than one texel, by more than rounding can.
            let limit = self.ir.float(1.01);
            let is_longer = steps.map(|square| self.ir.less(limit, square));
            return Detail { shrinks: self.ir.any(is_longer), level: first };
        }

        // In fractions of a level. Each axis is rounded by itself, so that it often turns out to be constant.
        let mut fine = self.ir.scale_bias(operand, SUBTEXELS, sampler.level_bias * SUBTEXELS);
        if let Some(steps) = steps {
            let [across, down] = steps.map(|square| {
                let doubled = self.ir.unary(Unary::Log2, square);
                let fine = self.ir.with_float(Mul, doubled, SUBTEXELS / 2.0);
                let fine = self.ir.unary(Unary::RoundEven, fine);
                self.settled(fine)
            });
            let longer = self.ir.max(across, down);
            fine = self.ir.add(fine, longer);
        }
        let fine = self.ir.unary(Unary::RoundEven, fine);
        let shrinks = self.ir.less(Value::ZERO, fine);
        if !has_choice {
            return Detail { shrinks, level: first };
        }
        let level = self.ir.with_float(Mul, fine, 1.0 / SUBTEXELS);
        let mut level = self.ir.clamp(level, least, greatest);
        if !self.blends_levels() {
            let nearest = self.ir.with_float(Add, level, 0.5);
            level = self.ir.floor(nearest);
        }
        Detail { shrinks, level }
    }

    /// The square of how many texels the position moves from one pixel to the next.
    fn squared_step(&mut self, direction: Axis, position: [Value; 3], longest: Option<Value>) -> Value {
        let mut sides = self.level_at(Value::ZERO).size;
        if let Some(longest) = longest {
            // A face spans twice the longest component.
            let span = self.ir.add(longest, longest);
            sides = [self.ir.binary(Div, sides[0], span); 3];
        }
        let step: Vec<_> = (0..if self.shape == Shape::Flat { 2 } else { 3 })
            .map(|axis| {
                let slope = self.ir.derivative(direction, position[axis]);
                self.ir.binary(Mul, slope, sides[axis])
            })
            .collect();
        self.ir.dot(&step, &step)
    }

    /// The level whose number is the whole float `index`; past the last, the last.
    pub fn level_at(&mut self, index: Value) -> Chosen {
        let known = if self.levels == 1 { Some(0) } else { self.ir.constant(index) };
        let Some(index) = known.map(|word| (f32::from_bits(word) as usize).min(self.levels - 1)) else {
            return self.any_level(index);
        };
        let level = self.level_or_block(index);
        self.fixed_level(&level)
    }

    fn level_or_block(&mut self, index: usize) -> Level {
        self.surfaces.level(self.texture.surface, index).unwrap_or_else(|| {
            self.reads.block();
            self.surfaces.top(self.texture.surface)
        })
    }

    pub fn fixed_level(&mut self, level: &Level) -> Chosen {
        let [width, height] = self.texture.window.map_or([level.size[0], level.size[1]], |window| window.size);
        let depth = if self.shape == Shape::Flat { 1 } else { level.size[2] };
        Chosen {
            size: [width, height, depth].map(|side| self.ir.float(side as f32)),
            start: Value::ZERO,
            planes: level.planes.clone(),
            open_size: self.surfaces.is_open(level).then_some([level.size[0], level.size[1]]),
        }
    }

    /// Reads from all levels end to end.
    fn any_level(&mut self, index: Value) -> Chosen {
        let levels: Vec<_> = (0..self.levels).map(|index| self.level_or_block(index)).collect();
        if self.reads.is_blocked || self.surfaces.is_open(&levels[0]) {
            self.reads.block();
            return self.fixed_level(&levels[0]);
        }
        let planes = (0..levels[0].planes.len())
            .map(|plane| self.surfaces.join(levels.iter().map(|level| level.planes[plane]).collect()))
            .collect();
        let index = self.ir.unary(Unary::FloatToInt, index);
        let mut by_level = |words: Vec<u32>| {
            let table = self.ir.table(words.into());
            self.ir.push(Op::Lookup(table, index))
        };
        let size = from_fn(|axis| by_level(levels.iter().map(|level| (level.size[axis] as f32).to_bits()).collect()));
        let starts = levels
            .iter()
            .scan(0, |end, level| Some(std::mem::replace(end, *end + level.size.iter().product::<usize>() as u32)));
        Chosen { size, start: by_level(starts.collect()), planes, open_size: None }
    }
}
