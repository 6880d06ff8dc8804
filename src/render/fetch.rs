//! Gets one texel of a texture: its words, and the colour that they stand for.

use std::array::from_fn;

use super::Color;
use super::addressing::Tap;
use super::planes::Origin;
use super::sampling::{Chosen, Reader};
use super::series::Series;
use super::texel::{self, Words};
use crate::frame::{Premultiply, Window};
use crate::ir::Binary::*;
use crate::ir::{Axis, Op, Unary, Value};
use crate::picture::Shape;

impl Reader<'_, '_> {
    /// A texel's channels from 0 to 1, or if `in_bytes`, from 0 to 255.
    pub fn texel(&mut self, level: &Chosen, taps: [Tap; 3], in_bytes: bool) -> Color {
        let (mut words, texture, format) = (self.words(level, taps), self.texture, self.format);
        let is_inside = self.ir.all(taps.map(|tap| tap.is_inside));
        let border = self.ir.word(self.sampler.border);
        let mut premultiplies = texture.premultiply != Premultiply::No;
        if format.is_bytes() && texture.premultiply == Premultiply::InBytes {
            let straight = texel::decode(self.ir, format, &words);
            let color = self.premultiplied(straight, straight[3]);
            (words[0], premultiplies) = (self.ir.push(Op::Pack(color)), false);
        }
        let is_plain = texture.gain == [1.0; 4] && !premultiplies && !texture.is_opaque;
        if is_plain && format.is_bytes() {
            let word = match self.sampler.border {
                0 => self.ir.and(words[0], is_inside),
                _ => self.ir.select(is_inside, words[0], border),
            };
            return self.channels(&[word], in_bytes);
        }

        let mut color = self.channels(&words, in_bytes);
        if texture.is_opaque {
            color[3] = self.ir.float(if in_bytes { 255.0 } else { 1.0 });
        }
        color = from_fn(|channel| self.ir.with_float(Mul, color[channel], texture.gain[channel]));
        if premultiplies {
            let alpha = texel::decode(self.ir, format, &words)[3];
            color = self.premultiplied(color, alpha);
        }
        let unpack = if in_bytes { Unary::Byte } else { Unary::Channel };
        from_fn(|channel| {
            let outside = self.ir.unary(unpack(channel as u8), border);
            let is_kept = if format.bits[channel] == 0 { Value::TRUE } else { is_inside };
            self.ir.select(is_kept, color[channel], outside)
        })
    }

    fn premultiplied(&mut self, color: Color, alpha: Value) -> Color {
        from_fn(|channel| if channel < 3 { self.ir.binary(Mul, color[channel], alpha) } else { color[3] })
    }

    fn channels(&mut self, words: &[Value], in_bytes: bool) -> Color {
        if in_bytes {
            from_fn(|channel| match texel::absent(self.format, channel) {
                Some(level) => self.ir.float(level * 255.0),
                None => self.ir.unary(Unary::Byte(channel as u8), words[0]),
            })
        } else if self.sampler.is_srgb && self.format.is_bytes() {
            texel::decode_srgb(self.ir, self.format, words[0])
        } else {
            texel::decode(self.ir, self.format, words)
        }
    }

    fn words(&mut self, level: &Chosen, taps: [Tap; 3]) -> Words {
        let (mut position, mut size, mut is_in_surface) = (taps.map(|tap| tap.position), level.size, Value::TRUE);
        if let Some(Window { origin, size: window }) = self.texture.window {
            let sides = self.surfaces.frame.size_of(self.texture.surface);
            for axis in (0..2).filter(|&axis| origin[axis] != 0 || window[axis] != sides[axis]) {
                let whole = self.ir.floor(position[axis]);
                let shifted = self.ir.with_float(Add, whole, origin[axis] as f32);
                position[axis] = self.ir.clamp(shifted, 0.0, sides[axis] as f32 - 1.0);
                let is_within = self.ir.equal(position[axis], shifted);
                is_in_surface = self.ir.and(is_in_surface, is_within);
                size[axis] = self.ir.float(sides[axis] as f32);
            }
        }
        let [column, mut row, layer] = position.map(|position| self.ir.unary(Unary::FloatToInt, position));
        let is_own = level.open_size.is_some_and(|size| self.is_own_pixel(size, [column, row]));
        let [width, height] = [size[0], size[1]].map(|side| self.ir.unary(Unary::FloatToInt, side));
        if self.shape != Shape::Flat {
            let rows_before = self.ir.binary(IntMul, layer, height);
            row = self.ir.binary(IntAdd, rows_before, row);
        }
        let mut row_start = self.ir.binary(IntMul, row, width);
        if level.start != Value::ZERO {
            row_start = self.ir.binary(IntAdd, row_start, level.start);
        }
        let pair = taps[0].follows.filter(|_| position[0] == taps[0].position).map(|before| {
            let first = self.ir.unary(Unary::FloatToInt, before);
            (self.ir.equal(before, position[0]), [first, self.ir.with_word(IntAdd, first, 1)])
        });
        let word = |&id| {
            let mut fetch = |column| self.reads.fetch(self.ir, &self.surfaces.planes, id, [column, row_start]);
            let word = match (&self.surfaces.planes[id].origin, pair) {
                (&Origin::Open(value), _) if is_own => value,
                (_, None) => fetch(column),
                (_, Some((is_same, columns))) => {
                    let [first, next] = columns.map(fetch);
                    self.ir.select(is_same, first, next)
                }
            };
            self.ir.and(word, is_in_surface)
        };
        level.planes.iter().map(word).collect()
    }

    /// Whether every pixel reads its own texel of open planes, whose values can then stand for the read.
    fn is_own_pixel(&mut self, size: [usize; 2], texel: [Value; 2]) -> bool {
        let counts = |axis: Axis| {
            let series = Series::of(self.ir, texel[axis as usize], size);
            series.is_some_and(|series| series.counts_along(axis, size[axis as usize]))
        };
        let is_own = !self.reads.is_blocked && self.reads.own_size == Some(size) && counts(Axis::X) && counts(Axis::Y);
        self.reads.is_fused |= is_own;
        is_own
    }
}
