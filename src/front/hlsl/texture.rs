//! Reading textures: `tex2D` and its relatives, and the methods of `Texture2D`.

use super::intrinsic::float_vector;
use super::{Lowerer, Object, Scalar, Type, Typed};
use crate::front::Dimension;
use crate::front::read::{Detail, Read};
use crate::front::syntax::{Expr, Name};
use crate::ir::{Binary, Extent, Input, Sample, SampleMode, Value};
use crate::source::{Fallible, Fault, Span};

/// One of the `tex…` functions.
pub(super) struct Function<'a> {
    dimension: Dimension,
    coordinates: usize,
    /// Nothing, `lod`, `bias`, `proj` or `grad`.
    variant: &'a str,
}

impl<'a> Function<'a> {
    pub fn parse(name: &'a str) -> Option<Self> {
        let kinds = [
            ("tex1D", Dimension::Flat, 1),
            ("tex2D", Dimension::Flat, 2),
            ("tex3D", Dimension::Volume, 3),
            ("texCUBE", Dimension::Cube, 3),
        ];
        kinds.into_iter().find_map(|(prefix, dimension, coordinates)| {
            let variant = name.strip_prefix(prefix)?;
            matches!(variant, "" | "lod" | "bias" | "proj" | "grad").then_some(Self { dimension, coordinates, variant })
        })
    }
}

fn wrong_count(name: &Name, given: usize) -> Fault {
    Fault::new(name.span, format!("`{}` cannot take {given} arguments", name.text))
}

impl<'a> Lowerer<'a> {
    /// The stand-in for an object's register, until the shader is whole and registers can be assigned.
    fn provisional_stage(&mut self, value: &Typed, kind: Object) -> Fallible<u8> {
        let value = self.convert(value.clone(), &Type::Object(kind))?;
        let object = self.object_index(&value)?;
        if self.objects[object].declarator.is_none() {
            return Err(Fault::new(value.span, format!("this {} must be a global, or a copy of one", value.ty)));
        }
        let stage = self.sampled.iter().position(|&known| known == object).unwrap_or_else(|| {
            self.sampled.push(object);
            self.sampled.len() - 1
        });
        u8::try_from(stage)
            .map_err(|_| Fault::new(value.span, "this shader reads more textures than Direct3D has stages"))
    }

    fn texture_stage(&mut self, texture: &Typed) -> Fallible<u8> {
        self.provisional_stage(texture, Object::Texture(Dimension::Flat))
    }

    /// A 1D texture is read along its diagonal, as the compiler has it.
    fn coordinates(&mut self, value: &Typed, count: usize) -> Fallible<[Value; 3]> {
        let words = self.convert(value.clone(), &Type::vector(Scalar::Float, count))?.words;
        Ok([words[0], words[words.len().min(2) - 1], words.get(2).copied().unwrap_or(Value::ZERO)])
    }

    fn gradients(&mut self, steps: &[Typed], count: usize) -> Fallible<Detail> {
        Ok(Detail::Gradients([self.coordinates(&steps[0], count)?, self.coordinates(&steps[1], count)?]))
    }

    pub(super) fn texture_function(&mut self, name: &Name, arguments: &[Typed], span: Span) -> Fallible<Typed> {
        let function = Function::parse(&name.text).filter(|function| match function.variant {
            "" => matches!(arguments.len(), 2 | 4),
            "grad" => arguments.len() == 4,
            _ => arguments.len() == 2,
        });
        let Function { dimension, coordinates, variant } =
            function.ok_or_else(|| wrong_count(name, arguments.len()))?;
        let stage = self.provisional_stage(&arguments[0], Object::Sampler)?;
        let (position, detail) = if matches!(variant, "" | "grad") {
            let detail =
                if arguments.len() == 4 { self.gradients(&arguments[2..], coordinates)? } else { Detail::USUAL };
            (self.coordinates(&arguments[1], coordinates)?, detail)
        } else {
            let [u, v, w, last] = self.floats(&arguments[1])?;
            let position = [u, if coordinates == 1 { u } else { v }, if coordinates == 3 { w } else { Value::ZERO }];
            match variant {
                "proj" => (position.map(|coordinate| self.flow.ir.div(coordinate, last)), Detail::USUAL),
                "lod" => (position, Detail::Level(last)),
                _ => (position, Detail::Bias(last)),
            }
        };
        Ok(float_vector(self.flow.sample(Read { dimension, detail, ..Read::of_stage(stage, position, span) }), span))
    }

    pub(super) fn method(&mut self, object: &'a Expr, name: &Name, expressions: &'a [Expr]) -> Fallible<Typed> {
        let (texture, arguments) = (self.expression(object)?, self.expressions(expressions)?);
        let span = texture.span.to(name.span);
        let Type::Object(Object::Texture(dimension)) = texture.ty else {
            return Err(Fault::new(span, format!("`{}` has no methods", texture.ty)));
        };
        let gathered = ["Gather", "GatherRed", "GatherGreen", "GatherBlue", "GatherAlpha"]
            .iter()
            .position(|known| **known == *name.text);
        let required = match &*name.text {
            "GetDimensions" => return self.get_dimensions(&texture, name, expressions),
            "Load" if matches!(arguments.len(), 1 | 2) => {
                return self.load_texel(&texture, &arguments[0], arguments.get(1));
            }
            "Load" => return Err(wrong_count(name, arguments.len())),
            "Sample" => 2,
            "SampleLevel" | "SampleBias" => 3,
            "SampleGrad" => 4,
            _ if gathered.is_some() => 2,
            other => {
                let known = ["Sample", "SampleLevel", "SampleBias", "SampleGrad", "Gather", "Load", "GetDimensions"];
                return Err(
                    Fault::new(name.span, format!("madfx has no texture method `{other}`")).suggest(other, known)
                );
            }
        };
        if !(required..=required + 1).contains(&arguments.len()) {
            return Err(wrong_count(name, arguments.len()));
        }
        let source = self.object(&texture)?;
        let count = if source.is_one_dimensional {
            1
        } else if dimension == Dimension::Flat {
            2
        } else {
            3
        };
        let mut position = self.coordinates(&arguments[1], count)?;
        let mut sample = Sample {
            sampler: self.provisional_stage(&arguments[0], Object::Sampler)?,
            ..Sample::stage(self.texture_stage(&texture)?)
        };
        if self.flow.ir.is_legacy() {
            sample.texture = sample.sampler;
        }
        if let Some(offset) = arguments.get(required) {
            let offset = self.coordinates(offset, count)?;
            self.apply_offset(&mut sample, &mut position, offset);
        }
        let detail = match &*name.text {
            "SampleLevel" => Detail::Level(self.coordinates(&arguments[2], 1)?[0]),
            "SampleBias" => Detail::Bias(self.coordinates(&arguments[2], 1)?[0]),
            "SampleGrad" => self.gradients(&arguments[2..], count)?,
            _ => Detail::USUAL,
        };
        let read = Read { sample, dimension, position, detail, span };
        let Some(gathered) = gathered else {
            let texel = self.flow.sample(read);
            return Ok(float_vector(texel.into_iter().take(source.channels.unwrap_or(4)), span));
        };
        let corners = [[0, 1], [1, 1], [1, 0], [0, 0]].map(|[right, down]| {
            let offset = [sample.offset[0] + right, sample.offset[1] + down];
            self.flow.sample(Read { sample: Sample { mode: SampleMode::Corner, offset, ..sample }, ..read })
                [gathered.saturating_sub(1)]
        });
        Ok(float_vector(corners, span))
    }

    /// An offset that only unrolling would make constant moves the coordinates instead.
    fn apply_offset(&mut self, sample: &mut Sample, position: &mut [Value; 3], offset: [Value; 3]) {
        let ir = &mut self.flow.ir;
        for (index, extent) in [Extent::Width, Extent::Height].into_iter().enumerate() {
            if let Some(texels) = ir.constant(offset[index]).map(f32::from_bits).filter(|texels| texels.abs() <= 64.0) {
                sample.offset[index] = texels as i8;
            } else {
                let size = ir.input(Input::TextureSize(sample.texture, extent));
                let distance = ir.div(offset[index], size);
                position[index] = ir.add(position[index], distance);
            }
        }
    }

    /// `texture.Load(position, offset)` or `texture[position]`. A component after the coordinates is the mip level.
    pub(super) fn load_texel(&mut self, texture: &Typed, position: &Typed, offset: Option<&Typed>) -> Fallible<Typed> {
        let (source, stage) = (self.object(texture)?, self.texture_stage(texture)?);
        let (dimension, count) = self.layout(texture)?;
        let mut texel = [Value::ZERO; 3];
        for part in [position].into_iter().chain(offset) {
            let words = self.convert(part.clone(), &Type::vector(Scalar::Int, count))?.words;
            for (sum, word) in texel.iter_mut().zip(words) {
                let word = self.true_integer(word);
                *sum = self.flow.ir.binary(Binary::IntAdd, *sum, word);
            }
        }
        let level = self.words_as(position, Scalar::Int)?.get(count).copied().unwrap_or(Value::ZERO);
        let detail = Detail::Level(self.true_integer(level));
        let sample = Sample { mode: SampleMode::Load, ..Sample::stage(stage) };
        let channels = self.flow.sample(Read { sample, dimension, position: texel, detail, span: texture.span });
        Ok(float_vector(channels.into_iter().take(source.channels.unwrap_or(4)), texture.span))
    }

    /// A texture's shape, and how many sides it has.
    fn layout(&self, texture: &Typed) -> Fallible<(Dimension, usize)> {
        let dimension =
            if let Type::Object(Object::Texture(dimension)) = texture.ty { dimension } else { Dimension::Flat };
        let flat_sides = if self.object(texture)?.is_one_dimensional { 1 } else { 2 };
        Ok((dimension, if dimension == Dimension::Volume { 3 } else { flat_sides }))
    }

    fn get_dimensions(&mut self, texture: &Typed, name: &Name, targets: &'a [Expr]) -> Fallible<Typed> {
        let (stage, (_, sides)) = (self.texture_stage(texture)?, self.layout(texture)?);
        let (level, targets) = match targets {
            _ if targets.len() == sides => (Value::ZERO, targets),
            [level, targets @ ..] if targets.len() == sides + 1 => {
                let level = self.expression(level)?;
                let level = self.convert(level, &Type::vector(Scalar::Int, 1))?.words[0];
                (self.true_integer(level), targets)
            }
            _ => return Err(wrong_count(name, targets.len())),
        };
        let size = self.flow.texture_size(stage, level);
        let answers = size[..sides].iter().copied().chain([size[3]]);
        for (target, answer) in targets.iter().zip(answers) {
            let place = self.place(target)?;
            self.store(&place, float_vector([answer], target.span))?;
        }
        Ok(Typed::void(name.span))
    }
}
