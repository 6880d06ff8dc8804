//! Spells out a texture read as arithmetic and fetches, so that the optimiser can see through it.
//!
//! This file filters within one mip level. [`detail`](super::detail) chooses the levels, and [`fetch`](super::fetch)
//! gets each texel.

use std::array::from_fn;

use smallvec::SmallVec;

use super::Color;
use super::addressing::{SUBTEXELS, Side, Tap, on_cube};
use super::job::Reads;
use super::planes::PlaneId;
use super::series::Series;
use super::surfaces::{Level, Surfaces};
use crate::frame::{Encoding, Format, Sampler, SurfaceId, Texture};
use crate::front::effect::words::Address;
use crate::ir::Binary::*;
use crate::ir::{Builder, Op, Sample, SampleMode, Ternary, Unary, Value};
use crate::picture::Shape;

pub(super) struct Reader<'r, 'f> {
    pub ir: &'r mut Builder,
    pub surfaces: &'r mut Surfaces<'f>,
    pub reads: &'r mut Reads,
    pub texture: Texture,
    pub sampler: Sampler,
    pub format: Format,
    pub shape: Shape,
    pub levels: usize,
    /// The size of what is drawn, if the shader is one whose pixels have neighbours.
    pub pixels: Option<[usize; 2]>,
}

/// A mip level, which may be chosen only when the code runs.
#[derive(Clone)]
pub(super) struct Chosen {
    /// As floats.
    pub size: [Value; 3],
    /// The index of its first texel in the planes.
    pub start: Value,
    pub planes: SmallVec<[PlaneId; 4]>,
    /// Its size, if its planes are still being computed.
    pub open_size: Option<[usize; 2]>,
}

impl<'r, 'f> Reader<'r, 'f> {
    /// A reader of levels that are no surface's, for [`Self::read_level`].
    pub fn of_level(
        ir: &'r mut Builder,
        surfaces: &'r mut Surfaces<'f>,
        reads: &'r mut Reads,
        format: Format,
        sampler: Sampler,
    ) -> Self {
        let texture = SurfaceId::SOURCE.into();
        Self { ir, surfaces, reads, texture, sampler, format, shape: Shape::Flat, levels: 1, pixels: None }
    }

    pub fn read_level(&mut self, level: &Level, [u, v]: [Value; 2]) -> Color {
        let level = self.fixed_level(level);
        self.filter(&level, self.sampler.magnifies_linearly, [u, v, Value::ZERO], [0; 2])
    }

    /// All four channels.
    pub fn read(&mut self, sample: Sample, [u, v, w, level]: [Value; 4]) -> Color {
        if sample.mode == SampleMode::Load {
            return self.load([u, v, w], level, sample.offset);
        }
        let mut position = [u, v, w];
        let mut longest = None;
        if self.shape == Shape::Cube {
            self.sampler.address = [Address::Clamp; 3];
            let (on_face, length) = on_cube(self.ir, position);
            (position, longest) = (on_face, Some(length));
        }
        if sample.mode == SampleMode::Corner {
            let top = self.level_at(Value::ZERO);
            let [column, row] =
                from_fn(|axis| self.side(&top, axis).linear(self.ir, position[axis], sample.offset[axis]).0[0]);
            return self.texel(&top, [column, row, self.layer(position[2])], false);
        }
        let detail = self.detail(sample.mode, [u, v, w], longest, level);
        let Sampler { magnifies_linearly, minifies_linearly, .. } = self.sampler;
        let known = self.ir.truth(detail.shrinks).or((magnifies_linearly == minifies_linearly).then_some(true));
        let mut filtered = |is_linear| self.between_levels(detail.level, is_linear, position, sample.offset);
        match known {
            Some(shrinks) => filtered(if shrinks { minifies_linearly } else { magnifies_linearly }),
            None => {
                let [magnified, minified] = [magnifies_linearly, minifies_linearly].map(filtered);
                from_fn(|channel| self.ir.select(detail.shrinks, minified[channel], magnified[channel]))
            }
        }
    }

    fn load(&mut self, position: [Value; 3], level: Value, offset: [i8; 2]) -> Color {
        self.sampler = Sampler { address: [Address::Border; 3], border: 0, ..self.sampler };
        let (level, last) = (self.ir.unary(Unary::IntToFloat, level), self.levels as f32 - 1.0);
        let existing = self.ir.clamp(level, 0.0, last);
        let (exists, level) = (self.ir.equal(existing, level), self.level_at(existing));
        let mut taps: [_; 3] = from_fn(|axis| {
            let texel = self.ir.unary(Unary::IntToFloat, position[axis]);
            self.side(&level, axis).tap(self.ir, texel, offset.get(axis).copied().unwrap_or(0))
        });
        taps[2].is_inside = self.ir.and(taps[2].is_inside, exists);
        self.texel(&level, taps, false)
    }

    fn between_levels(&mut self, level: Value, is_linear: bool, position: [Value; 3], offset: [i8; 2]) -> Color {
        let (whole, weight) = match self.ir.constant(level).map(f32::from_bits) {
            Some(level) => (self.ir.float(level.floor()), self.ir.float(level - level.floor())),
            None if self.blends_levels() => (self.ir.floor(level), self.ir.frac(level)),
            None => (level, Value::ZERO),
        };
        self.mix(weight, |reader, step| {
            let index = match reader.ir.constant(whole).map(f32::from_bits) {
                Some(whole) => reader.ir.float(whole + step as f32),
                None => reader.ir.with_float(Add, whole, step as f32),
            };
            let level = reader.level_at(index);
            reader.filter(&level, is_linear, position, offset)
        })
    }

    fn side(&self, level: &Chosen, axis: usize) -> Side {
        Side { address: self.sampler.address[axis], length: level.size[axis] }
    }

    /// The face or slice of a texture that is not filtered in depth.
    fn layer(&self, face: Value) -> Tap {
        Tap::at(if self.shape == Shape::Cube { face } else { Value::ZERO })
    }

    fn filter(&mut self, level: &Chosen, is_linear: bool, position: [Value; 3], offset: [i8; 2]) -> Color {
        let (offset, layer) = ([offset[0], offset[1], 0], self.layer(position[2]));
        let is_filtered = |axis: usize, shape| axis < 2 || shape == Shape::Volume;
        if !is_linear {
            let taps = from_fn(|axis| match is_filtered(axis, self.shape) {
                true => self.side(level, axis).nearest(self.ir, position[axis], offset[axis], self.sampler.snaps),
                false => layer,
            });
            return self.texel(level, taps, false);
        }
        let [(columns, across), (rows, down), (slices, deep)] = from_fn(|axis| {
            if !is_filtered(axis, self.shape) {
                return ([layer; 2], Value::ZERO);
            }
            let (taps, weight) = self.side(level, axis).linear(self.ir, position[axis], offset[axis]);
            (taps, if level.open_size.is_some() { self.settled(weight) } else { weight })
        });
        let columns = self.side(level, 0).paired(self.ir, columns, position[0]);
        // Bytes are blended as they are, and scaled once.
        let in_bytes = self.format.is_bytes() && !self.sampler.is_srgb;
        let mixed = self.mix(deep, |reader, slice| {
            reader.mix(down, |reader, row| {
                let texel = |reader: &mut Self, column: usize| {
                    reader.texel(level, [columns[column], rows[row], slices[slice]], in_bytes)
                };
                if in_bytes { reader.mix_bytes(across, texel) } else { reader.mix(across, texel) }
            })
        });
        if in_bytes { mixed.map(|steps| self.ir.with_float(Mul, steps, Ternary::MIX_SCALE)) } else { mixed }
    }

    /// [`Self::mix`] for channels from 0 to 255, times [`Ternary::MIX_STEPS`].
    ///
    /// Plain bytes are blended as integers, in half the operations. Both ways are exact for them, so it does not matter
    /// which are found to be plain.
    fn mix_bytes(&mut self, weight: Value, mut end: impl FnMut(&mut Self, usize) -> Color) -> Color {
        let from = end(self, 0);
        let to = if weight == Value::ZERO { from } else { end(self, 1) };
        // The low half falls as the high half rises.
        let weights = self.ir.scale_bias(weight, SUBTEXELS * 65_535.0, SUBTEXELS);
        let weights = self.ir.unary(Unary::FloatToInt, weights);
        let weights = self.ir.with_word(IntMul, weights, (Ternary::MIX_STEPS / SUBTEXELS) as u32);
        from_fn(|channel| match [from[channel], to[channel]].map(|level| self.ir.op(level)) {
            [Op::Unary(Unary::Byte(index), a), Op::Unary(Unary::Byte(other), b)] if index == other => {
                self.ir.ternary(Ternary::MixBytes(index), [a, b, weights])
            }
            _ => {
                let mixed = self.between(from[channel], to[channel], weight);
                self.ir.with_float(Mul, mixed, Ternary::MIX_STEPS)
            }
        })
    }

    fn between(&mut self, from: Value, to: Value, weight: Value) -> Value {
        let distance = self.ir.sub(to, from);
        self.ir.ternary(Ternary::Mad, [distance, weight, from])
    }

    /// Blends `end(0)` and `end(1)`. With a weight of 0 the second is not read.
    fn mix(&mut self, weight: Value, mut end: impl FnMut(&mut Self, usize) -> Color) -> Color {
        let from = end(self, 0);
        if weight == Value::ZERO {
            return from;
        }
        let to = end(self, 1);
        // An infinite neighbour with no weight must not make NaN.
        let is_idle =
            if self.format.encoding == Encoding::Levels { Value::FALSE } else { self.ir.equal(weight, Value::ZERO) };
        from_fn(|channel| {
            let mixed = self.between(from[channel], to[channel], weight);
            if is_idle == Value::FALSE { mixed } else { self.ir.select(is_idle, from[channel], mixed) }
        })
    }

    /// A constant in place of a value that is the same at every pixel.
    pub fn settled(&mut self, value: Value) -> Value {
        match self.pixels.or(self.reads.own_size).and_then(|size| Series::of(self.ir, value, size)) {
            Some(Series::Constant(word)) => self.ir.word(word),
            _ => value,
        }
    }
}
