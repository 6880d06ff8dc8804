//! Reading textures.

use smallvec::smallvec;

use super::{Lowerer, Words};
use crate::front::hlsl::audit::Trigger;
use crate::front::hlsl::declared::Layout;
use crate::front::hlsl::profile::Feature;
use crate::front::hlsl::tree::{Access, Level, Operand, TextureCall};
use crate::front::hlsl::{Scalar, Type};
use crate::front::read::{Detail, Read, level_for};
use crate::ir::{Axis, Binary, Extent, Input, Sample, SampleMode, Value};
use crate::source::{Fallible, Fault, Span};

/// A 1D texture is read along its diagonal, as the compiler has it.
fn coordinates(words: &[Value], layout: Layout) -> [Value; 3] {
    match layout.coordinates() {
        1 => [words[0], words[0], Value::ZERO],
        2 => [words[0], words[1], Value::ZERO],
        _ => [words[0], words[1], words[2]],
    }
}

impl Lowerer<'_> {
    pub(super) fn texture(&mut self, call: &TextureCall, span: Span) -> Fallible<Words> {
        let &TextureCall { object, layout, ref access } = call;
        let stage = self.provisional_stage(object)?;
        let mut read = Read { dimension: layout.dimension(), ..Read::of_stage(stage, [Value::ZERO; 3], span) };
        match *access {
            Access::Sample { sampler, position, level, offset } => {
                self.attach_sampler(&mut read, sampler)?;
                self.sample(read, layout, position, level, offset)
            }
            Access::Gather { sampler, position, channel, ref offsets } => {
                self.attach_sampler(&mut read, sampler)?;
                read.position = coordinates(&self.expression(position)?, layout);
                self.gather(read, layout, channel, offsets)
            }
            Access::Load { position, level, offset } => self.load_texel(read, layout, position, level, offset),
            Access::LevelOfDetail { position, is_clamped } => {
                read.position = coordinates(&self.expression(position)?, layout);
                let ir = &mut self.flow.ir;
                let steps = [Axis::X, Axis::Y].map(|axis| read.position.map(|word| ir.derivative(axis, word)));
                let mut level = level_for(ir, &read, steps);
                if is_clamped {
                    let levels = ir.input(Input::TextureSize(stage, Extent::Levels));
                    let last = ir.sub(levels, Value::ONE);
                    let lowered = ir.min(level, last);
                    level = ir.max(lowered, Value::ZERO);
                }
                self.require(Feature::Gather, "X4532", "`CalculateLevelOfDetail`", &[level], span);
                Ok(smallvec![level])
            }
            Access::Sides { level } => Ok(self.size(stage, level)?.into()),
            Access::Size { level, ref targets } => {
                let size = self.size(stage, level)?;
                for (&target, answer) in targets.iter().zip(size[..layout.sides()].iter().chain(&size[3..])) {
                    let place = self.place(target)?;
                    self.store_output(&place, smallvec![*answer], &Type::FLOAT);
                }
                Ok(Words::new())
            }
        }
    }

    fn size(&mut self, stage: u8, level: Option<Operand>) -> Fallible<[Value; 4]> {
        let level = level.map_or(Ok(Value::ZERO), |level| self.word(level))?;
        let level = self.true_integer(level);
        Ok(self.flow.texture_size(stage, level))
    }

    /// The stand-in for an object's register, until the shader is whole and registers can be assigned.
    fn provisional_stage(&mut self, value: Operand) -> Fallible<u8> {
        let (object, span) = (self.object_index(value)?, self.unit[value].span);
        if self.objects[object].variable.is_none() {
            return Err(Fault::new(span, format!("this {} must be a global, or a copy of one", self.ty(value))));
        }
        let stage = self.sampled.iter().position(|&known| known == object).unwrap_or_else(|| {
            self.sampled.push(object);
            self.sampled.len() - 1
        });
        u8::try_from(stage).map_err(|_| Fault::new(span, "this shader reads more textures than Direct3D has stages"))
    }

    fn attach_sampler(&mut self, read: &mut Read, sampler: Option<Operand>) -> Fallible<()> {
        if let Some(sampler) = sampler {
            read.sample.sampler = self.provisional_stage(sampler)?;
        }
        if self.has_combined_samplers() {
            read.sample.texture = read.sample.sampler;
        }
        Ok(())
    }

    fn sample(
        &mut self,
        mut read: Read,
        layout: Layout,
        position: Operand,
        level: Level,
        offset: Option<Operand>,
    ) -> Fallible<Words> {
        let words = self.expression(position)?;
        read.position = coordinates(&words, layout);
        read.detail = match level {
            Level::Usual => Detail::USUAL,
            Level::Projected => {
                read.position = read.position.map(|coordinate| self.flow.ir.div(coordinate, words[3]));
                Detail::USUAL
            }
            Level::BiasInPosition => Detail::Bias(words[3]),
            Level::ExactInPosition => Detail::Level(words[3]),
            Level::Bias(bias) => Detail::Bias(self.word(bias)?),
            Level::Exact(level) => Detail::Level(self.word(level)?),
            Level::Gradients(across, down) => Detail::Gradients(
                [self.expression(across)?, self.expression(down)?].map(|step| coordinates(&step, layout)),
            ),
        };
        let offset = offset.map(|offset| self.offset(offset, layout)).transpose()?;
        let texel = self.flow_sample(read, offset.as_ref().map(|&(texels, _)| texels));
        match read.detail {
            Detail::Bias(_) => {
                self.require(Feature::ImplicitLevel, "X4532", "reads that find their own mip level", &texel, read.span)
            }
            Detail::Level(_) => {
                self.require(Feature::ExplicitLevel, "X4532", "reads at a given mip level", &texel, read.span)
            }
            Detail::Gradients(_) => {}
        }
        if let Some((_, doubt)) = offset {
            self.doubt_offset(&texel, doubt);
        }
        Ok(texel.into())
    }

    /// An offset in texels, as floats. With it come the condition that it is in range, and its place.
    fn offset(&mut self, offset: Operand, layout: Layout) -> Fallible<([Value; 3], (Value, Span))> {
        let words = self.expression(offset)?;
        let texels: Words = words.into_iter().map(|word| self.convert_word(word, Scalar::Int, Scalar::Float)).collect();
        let ir = &mut self.flow.ir;
        let fits = texels.iter().map(|&texels| {
            let from_middle = ir.with_float(Binary::Add, texels, 0.5);
            let distance = ir.abs(from_middle);
            ir.with_float(Binary::Less, distance, 8.0)
        });
        let fits: Words = fits.collect();
        let mut padded = texels;
        padded.resize(3, Value::ZERO);
        Ok((coordinates(&padded, layout), (ir.all(fits), self.unit[offset].span)))
    }

    fn doubt_offset(&mut self, texel: &[Value], (fits, span): (Value, Span)) {
        if fits != Value::TRUE {
            let fault = Fault::new(span, "an offset must be a constant from -8 to 7").refused("X4566");
            self.doubt(texel, Trigger::EverFails(fits), fault);
        }
    }

    /// An offset that only unrolling would make constant moves the coordinates instead.
    fn flow_sample(&mut self, mut read: Read, offset: Option<[Value; 3]>) -> [Value; 4] {
        let ir = &mut self.flow.ir;
        for (index, (texels, extent)) in offset.into_iter().flatten().zip(Extent::SIDES).enumerate() {
            match ir.constant(texels).map(f32::from_bits) {
                Some(0.0) => {}
                Some(known) if known.abs() <= 64.0 && index < 2 => read.sample.offset[index] += known as i8,
                _ => {
                    let size = ir.input(Input::TextureSize(read.sample.texture, extent));
                    let distance = ir.div(texels, size);
                    read.position[index] = ir.add(read.position[index], distance);
                }
            }
        }
        self.flow.sample(read)
    }

    fn gather(&mut self, read: Read, layout: Layout, channel: Option<usize>, offsets: &[Operand]) -> Fallible<Words> {
        let offsets = offsets.iter().map(|&offset| self.offset(offset, layout)).collect::<Fallible<Vec<_>>>()?;
        let corners = [[0, 1], [1, 1], [1, 0], [0, 0]].into_iter().enumerate().map(|(index, corner)| {
            // With an offset for each, every one is the top left texel of its own four.
            let (corner, offset) =
                if offsets.len() == 4 { ([0, 0], offsets.get(index)) } else { (corner, offsets.first()) };
            let sample = Sample { mode: SampleMode::Corner, offset: corner, ..read.sample };
            self.flow_sample(Read { sample, ..read }, offset.map(|&(texels, _)| texels))[channel.unwrap_or(0)]
        });
        let corners: Words = corners.collect();
        match channel {
            Some(_) => self.require(Feature::Model5, "X3535", "gathering from a chosen channel", &corners, read.span),
            None => self.require(Feature::Gather, "X4532", "`Gather`", &corners, read.span),
        }
        Ok(corners)
    }

    fn load_texel(
        &mut self,
        read: Read,
        layout: Layout,
        position: Operand,
        level: Option<Operand>,
        offset: Option<Operand>,
    ) -> Fallible<Words> {
        let mut words = self.expression(position)?;
        words.extend(level.map(|level| self.word(level)).transpose()?);
        let (offset, sides) = (offset.map(|offset| self.offset(offset, layout)).transpose()?, layout.sides());
        let mut position = [Value::ZERO; 3];
        for (axis, &word) in words[..sides].iter().enumerate() {
            let texels = offset.map_or(Value::ZERO, |(texels, _)| texels[axis]);
            let (word, shift) = (self.true_integer(word), self.flow.ir.unary(crate::ir::Unary::FloatToInt, texels));
            position[axis] = self.flow.ir.binary(Binary::IntAdd, word, shift);
        }
        let detail = Detail::Level(self.true_integer(words.get(sides).copied().unwrap_or(Value::ZERO)));
        let sample = Sample { mode: SampleMode::Load, ..read.sample };
        let texel = self.flow.sample(Read { sample, position, detail, ..read });
        if let Some((_, doubt)) = offset {
            self.doubt_offset(&texel, doubt);
        }
        Ok(texel.into())
    }
}
