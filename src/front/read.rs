//! Texture reads and size queries, which are the same in every language.

use super::flow::Flow;
use super::{Dimension, TextureUse};
use crate::ir::{Binary, Builder, Extent, Input, Sample, SampleMode, Unary, Value};
use crate::source::Span;

/// How a read chooses its mip level.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Detail {
    /// By the derivatives of the coordinates, plus this much.
    Bias(Value),
    /// A float, or for [`SampleMode::Load`] an integer.
    Level(Value),
    /// By these changes of the coordinates, for a step across and a step down.
    Gradients([[Value; 3]; 2]),
}

impl Detail {
    pub const USUAL: Self = Self::Bias(Value::ZERO);
}

/// One place that reads a texture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Read {
    pub sample: Sample,
    pub dimension: Dimension,
    /// A flat texture passes over the third coordinate.
    pub position: [Value; 3],
    pub detail: Detail,
    pub span: Span,
}

impl Read {
    /// A plain read of a stage, of whatever shape its texture has.
    pub fn of_stage(stage: u8, position: [Value; 3], span: Span) -> Self {
        Self { sample: Sample::stage(stage), dimension: Dimension::Flat, position, detail: Detail::USUAL, span }
    }
}

impl Flow {
    /// Reads a texture, and notes the place for messages about it.
    pub fn sample(&mut self, read: Read) -> [Value; 4] {
        let Read { mut sample, dimension, position: [u, v, w], detail, span } = read;
        self.note_texture(TextureUse { stage: sample.texture, dimension, span });
        let level = match detail {
            Detail::Bias(level) | Detail::Level(level) => level,
            Detail::Gradients(steps) => level_for(&mut self.ir, &read, steps),
        };
        if sample.mode == SampleMode::Filtered && !matches!(detail, Detail::Bias(_)) {
            sample.mode = SampleMode::AtLevel;
        }
        self.ir.sample(sample, [u, v, w, level])
    }

    /// The width, height and depth of a stage's texture at an integer level, and its number of levels, as floats.
    /// The sides of a level that does not exist are 0.
    pub fn texture_size(&mut self, stage: u8, level: Value) -> [Value; 4] {
        let ir = &mut self.ir;
        let levels = ir.input(Input::TextureSize(stage, Extent::Levels));
        let count = ir.unary(Unary::FloatToInt, levels);
        let exists = ir.uint_less(level, count);
        let [width, height, depth] = Extent::SIDES.map(|extent| {
            let side = ir.input(Input::TextureSize(stage, extent));
            let side = ir.unary(Unary::FloatToInt, side);
            let halved = ir.binary(Binary::ShiftRight, side, level);
            let halved = ir.unary(Unary::IntToFloat, halved);
            let halved = ir.max(halved, Value::ONE);
            ir.select(exists, halved, Value::ZERO)
        });
        [width, height, depth, levels]
    }
}

/// The level at which the longer of two steps is one texel.
pub(crate) fn level_for(ir: &mut Builder, read: &Read, steps: [[Value; 3]; 2]) -> Value {
    let mut sides = Extent::SIDES.map(|extent| ir.input(Input::TextureSize(read.sample.texture, extent)));
    if read.dimension == Dimension::Cube {
        // A face spans twice the direction's longest component.
        let [x, y, z] = read.position.map(|component| ir.abs(component));
        let longest = [y, z].into_iter().fold(x, |longest, component| ir.max(longest, component));
        let span = ir.add(longest, longest);
        sides = [ir.div(sides[0], span); 3];
    }
    let axes = if read.dimension == Dimension::Flat { 2 } else { 3 };
    let [across, down] = steps.map(|step| {
        let texels: Vec<_> = (0..axes).map(|axis| ir.mul(step[axis], sides[axis])).collect();
        ir.dot(&texels, &texels)
    });
    let longest_squared = ir.max(across, down);
    let doubled = ir.log2(longest_squared);
    ir.with_float(Binary::Mul, doubled, 0.5)
}
