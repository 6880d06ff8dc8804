//! Spells out a texture read as arithmetic and fetches, so that the optimiser can see through it.

use std::array::from_fn;

use super::Color;
use crate::front::effect::words::Address;
use crate::ir::Binary::*;
use crate::ir::{Axis, Builder, Op, Sample, SampleMode, Ternary, Unary, Value};
use crate::picture::Image;

/// Cards place a linear filter to this fraction of a texel.
const SUBTEXELS: f32 = 256.0;

/// A rectangle of an image, as a texture.
#[derive(Clone, Debug)]
pub(super) struct Texture {
    /// The image's place among the program's.
    pub image: u16,
    /// The image itself, unless it changes from draw to draw.
    pub fixed: Option<Image>,
    pub image_size: [usize; 2],
    pub size: [usize; 2],
    /// Where the texture starts in the image. What lies outside the image is transparent black.
    pub origin: [i32; 2],
    pub tint: [u8; 4],
    pub premultiplies: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sampler {
    pub address: [Address; 2],
    pub magnifies_linearly: bool,
    pub minifies_linearly: bool,
    /// An RGBA8 word.
    pub border: u32,
}

/// A texel's column or row.
#[derive(Clone, Copy)]
struct Tap {
    /// A float in the texture's range, whose whole part counts.
    position: Value,
    /// False in the border.
    is_inside: Value,
}

pub(super) struct Reader<'a> {
    pub ir: &'a mut Builder,
    pub texture: &'a Texture,
    pub sampler: Sampler,
}

impl Reader<'_> {
    /// All four channels. Without `has_neighbours` there are no derivatives, and the texture counts as magnified.
    pub fn read(&mut self, sample: Sample, position: [Value; 2], has_neighbours: bool) -> Color {
        let Sampler { magnifies_linearly, minifies_linearly, .. } = self.sampler;
        match sample.mode {
            SampleMode::Load => {
                self.sampler = Sampler { address: [Address::Border; 2], border: 0, ..self.sampler };
                let taps = from_fn(|axis| {
                    let texel = self.ir.unary(Unary::IntToFloat, position[axis]);
                    let texel = self.offset(texel, sample.offset[axis]);
                    self.address(axis, texel)
                });
                self.texel(taps, Unary::Channel)
            }
            SampleMode::Corner => {
                let taps = from_fn(|axis| self.linear_taps(axis, position[axis], sample.offset[axis]).0[0]);
                self.texel(taps, Unary::Channel)
            }
            SampleMode::Filtered | SampleMode::AtLevel => {
                let magnified = self.filter(magnifies_linearly, position, sample.offset);
                if magnifies_linearly == minifies_linearly || !has_neighbours {
                    return magnified;
                }
                let (minified, shrinks) =
                    (self.filter(minifies_linearly, position, sample.offset), self.shrinks(position));
                from_fn(|channel| self.ir.select(shrinks, minified[channel], magnified[channel]))
            }
        }
    }

    /// Whether a step of one pixel passes more than one texel, by more than rounding can account for.
    fn shrinks(&mut self, position: [Value; 2]) -> Value {
        let along_each = [Axis::X, Axis::Y].map(|direction| {
            let step: [_; 2] = from_fn(|axis| {
                let slope = self.ir.derivative(direction, position[axis]);
                self.ir.with_float(Mul, slope, self.texture.size[axis] as f32)
            });
            let (square, limit) = (self.ir.dot(&step, &step), self.ir.float(1.01));
            self.ir.less(limit, square)
        });
        self.ir.any(along_each)
    }

    fn filter(&mut self, is_linear: bool, position: [Value; 2], offset: [i8; 2]) -> Color {
        if !is_linear {
            let taps = from_fn(|axis| self.nearest_tap(axis, position[axis], offset[axis]));
            return self.texel(taps, Unary::Channel);
        }
        let [(columns, across), (rows, down)] = from_fn(|axis| self.linear_taps(axis, position[axis], offset[axis]));
        let [top, bottom] = rows.map(|row| {
            let [left, right] = columns.map(|column| self.texel([column, row], Unary::Byte));
            self.mix(left, right, across)
        });
        self.mix(top, bottom, down).map(|level| {
            let tripled = self.ir.with_float(Mul, level, 3.0);
            self.ir.with_float(Mul, tripled, Unary::CHANNEL_SCALE)
        })
    }

    fn mix(&mut self, from: Color, to: Color, weight: Value) -> Color {
        from_fn(|channel| {
            let distance = self.ir.sub(to[channel], from[channel]);
            self.ir.ternary(Ternary::Mad, [distance, weight, from[channel]])
        })
    }

    fn offset(&mut self, texel: Value, offset: i8) -> Value {
        if offset == 0 { texel } else { self.ir.with_float(Add, texel, offset.into()) }
    }

    /// Takes whole turns out of a wrapping coordinate while it still has its precision.
    fn reduced(&mut self, axis: usize, coordinate: Value) -> Value {
        if self.sampler.address[axis] == Address::Wrap { self.ir.frac(coordinate) } else { coordinate }
    }

    fn nearest_tap(&mut self, axis: usize, coordinate: Value, offset: i8) -> Tap {
        let (size, coordinate) = (self.texture.size[axis] as f32, self.reduced(axis, coordinate));
        let position = self.ir.with_float(Mul, coordinate, size);
        if offset == 0 && matches!(self.sampler.address[axis], Address::Wrap | Address::Clamp) {
            return Tap { position: self.ir.clamp(position, 0.0, size - 1.0), is_inside: Value::TRUE };
        }
        let texel = self.ir.floor(position);
        let texel = self.offset(texel, offset);
        self.address(axis, texel)
    }

    /// The two texels to blend, and the weight of the second.
    fn linear_taps(&mut self, axis: usize, coordinate: Value, offset: i8) -> ([Tap; 2], Value) {
        const FAR: f32 = 1e9;
        let coordinate = self.reduced(axis, coordinate);
        let fine = self.ir.scale_bias(coordinate, self.texture.size[axis] as f32 * SUBTEXELS, -SUBTEXELS / 2.0);
        let fine = self.ir.clamp(fine, -FAR, FAR);
        let fine = self.ir.unary(Unary::RoundEven, fine);
        let position = self.ir.with_float(Mul, fine, 1.0 / SUBTEXELS);
        let (texel, weight) = (self.ir.floor(position), self.ir.frac(position));
        let taps = [0, 1].map(|step| {
            let texel = self.offset(texel, offset.saturating_add(step));
            self.address(axis, texel)
        });
        (taps, weight)
    }

    /// Applies the address mode to a whole texel position.
    fn address(&mut self, axis: usize, texel: Value) -> Tap {
        let (ir, size) = (&mut *self.ir, self.texture.size[axis] as f32);
        let mut wrapped = |period: f32| {
            let turns = ir.scale_bias(texel, 1.0 / period, 0.5 / period);
            let operands = [ir.floor(turns), ir.float(-period), texel];
            ir.ternary(Ternary::Mad, operands)
        };
        let position = match self.sampler.address[axis] {
            Address::Clamp | Address::Border => texel,
            Address::Wrap => wrapped(size),
            Address::Mirror => {
                let forward = wrapped(2.0 * size);
                let backward = ir.scale_bias(forward, -1.0, 2.0 * size - 1.0);
                ir.binary(Lesser, forward, backward)
            }
            Address::MirrorOnce => {
                let mirrored = ir.scale_bias(texel, -1.0, -1.0);
                ir.binary(Greater, texel, mirrored)
            }
        };
        let clamped = ir.clamp(position, 0.0, size - 1.0);
        let has_border = self.sampler.address[axis] == Address::Border;
        Tap { position: clamped, is_inside: if has_border { ir.equal(clamped, position) } else { Value::TRUE } }
    }

    /// The word at a texel of the texture.
    fn fetch(&mut self, taps: [Tap; 2]) -> Value {
        let (ir, texture) = (&mut *self.ir, self.texture);
        let mut is_in_image = Value::TRUE;
        let [column, row] = from_fn(|axis| {
            let (origin, mut position) = (texture.origin[axis], taps[axis].position);
            if origin != 0 || texture.size != texture.image_size {
                let whole = ir.floor(position);
                let shifted = ir.with_float(Add, whole, origin as f32);
                position = ir.clamp(shifted, 0.0, texture.image_size[axis] as f32 - 1.0);
                let is_within = ir.equal(position, shifted);
                is_in_image = ir.and(is_in_image, is_within);
            }
            ir.unary(Unary::FloatToInt, position)
        });
        let row_start = ir.with_word(IntMul, row, texture.image_size[0] as u32);
        let known = texture.fixed.as_ref().zip(ir.constant(column).zip(ir.constant(row_start)));
        let word =
            match known.and_then(|(image, (column, row_start))| image.pixels().get((column + row_start) as usize)) {
                Some(&texel) => ir.word(u32::from_le_bytes(texel)),
                None => ir.push(Op::Fetch(texture.image, [column, row_start])),
            };
        ir.and(word, is_in_image)
    }

    /// A texel's channels, each taken from its word by `unpack`.
    fn texel(&mut self, taps: [Tap; 2], unpack: fn(u8) -> Unary) -> Color {
        let (word, border) = (self.fetch(taps), self.ir.word(self.sampler.border));
        let (ir, texture) = (&mut *self.ir, self.texture);
        let is_inside = ir.all(taps.map(|tap| tap.is_inside));
        if texture.tint == [255; 4] && !texture.premultiplies {
            let word =
                if self.sampler.border == 0 { ir.and(word, is_inside) } else { ir.select(is_inside, word, border) };
            return from_fn(|channel| ir.unary(unpack(channel as u8), word));
        }
        let alpha = ir.unary(Unary::Channel(3), word);
        from_fn(|channel| {
            let [own, outside] = [word, border].map(|word| ir.unary(unpack(channel as u8), word));
            let tinted = ir.with_float(Mul, own, f32::from(texture.tint[channel]) / 255.0);
            let stored = if texture.premultiplies && channel < 3 { ir.binary(Mul, tinted, alpha) } else { tinted };
            ir.select(is_inside, stored, outside)
        })
    }
}
