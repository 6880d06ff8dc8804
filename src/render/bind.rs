//! Fills in everything that a shader reads from outside: constants, varyings and textures.

use rustc_hash::FxHashMap;

use super::Color;
use super::job::{Reads, whole_position};
use super::planes::PlaneId;
use super::sampling::Reader;
use super::surfaces::Surfaces;
use super::varyings::Varyings;
use crate::frame::{Code, Sampler};
use crate::front::Stage;
use crate::ir::{Axis, Builder, Extent, Input, Op, Output, Sample, Value};
use crate::opt::{Unrolling, prune, rewrite};
use crate::picture::Shape;
use crate::source::{Fallible, Fault, limits};

pub(super) type Outputs = FxHashMap<Output, Value>;

pub(super) struct Binder<'b, 'f> {
    surfaces: &'b mut Surfaces<'f>,
    reads: &'b mut Reads,
    code: &'b Code,
    varyings: Varyings<'b>,
    /// Of what is drawn.
    size: [usize; 2],
    keeps_watches: bool,
    /// The channels of one read come one after another, and spelling it out once for all four is much quicker.
    last_read: Option<(Sample, [Value; 4], Color)>,
}

impl<'b, 'f> Binder<'b, 'f> {
    pub fn new(
        surfaces: &'b mut Surfaces<'f>,
        reads: &'b mut Reads,
        code: &'b Code,
        varyings: Varyings<'b>,
        size: [usize; 2],
    ) -> Self {
        Self { surfaces, reads, code, varyings, size, keeps_watches: false, last_read: None }
    }

    pub fn with_watches(self, keeps_watches: bool) -> Self {
        Self { keeps_watches, ..self }
    }

    /// Copies the shader into `ir`. Its loops run where `is_live`.
    pub fn bind(mut self, ir: &mut Builder, unrolling: Unrolling, is_live: Value) -> Fallible<Outputs> {
        let shader = &self.code.shader;
        let mut program = shader.program.clone();
        program.outputs.retain(|(output, _)| self.keeps_watches || !matches!(output, Output::Numbered(_)));
        let spent = self.surfaces.operations;
        let is_too_large = |ir: &Builder| limits::PROGRAM_SIZE.is_passed_by(spent + ir.size());
        let outputs = rewrite(&prune(program), ir, unrolling, is_live, |ir, _, op| match op {
            Op::Input(input) => Some(self.input(ir, input)),
            // The program will be thrown away, so stop growing it.
            Op::Sample(..) if self.reads.is_blocked || is_too_large(ir) => Some(Value::ZERO),
            Op::Sample(sample, operands) => Some(self.channel(ir, sample, operands)),
            _ => {
                self.last_read = None;
                None
            }
        });
        if is_too_large(ir) {
            let subject = "with its texture reads spelt out, this effect";
            return Err(Fault::past_limit(shader.span, subject, limits::PROGRAM_SIZE));
        }
        Ok(outputs.into_iter().collect())
    }

    fn channel(&mut self, ir: &mut Builder, sample: Sample, operands: [Value; 4]) -> Value {
        let color = match self.last_read {
            Some((last, at, color))
                if last.channel < sample.channel
                    && (Sample { channel: sample.channel, ..last }, at) == (sample, operands) =>
            {
                color
            }
            _ => self.read(ir, sample, operands),
        };
        self.last_read = Some((sample, operands, color));
        color[usize::from(sample.channel)]
    }

    fn read(&mut self, ir: &mut Builder, sample: Sample, operands: [Value; 4]) -> Color {
        let Code { shader, textures, samplers, .. } = self.code;
        let Some(&texture) = textures.get(&sample.texture) else {
            return [
                Value::ZERO,
                Value::ZERO,
                Value::ZERO,
                if shader.profile.model < 4 { Value::ONE } else { Value::ZERO },
            ];
        };
        let surface = self.surfaces.frame.surface(texture.surface);
        let mut reader = Reader {
            ir,
            surfaces: self.surfaces,
            reads: self.reads,
            texture,
            sampler: samplers.get(&sample.sampler).copied().unwrap_or(Sampler::plain(false)),
            format: surface.format,
            shape: if texture.is_flattened { Shape::Flat } else { surface.shape },
            levels: if texture.window.is_some() { 1 } else { surface.levels },
            pixels: (shader.profile.stage == Stage::Pixel).then_some(self.size),
        };
        reader.read(sample, operands)
    }

    fn input(&mut self, ir: &mut Builder, input: Input) -> Value {
        let values = &self.code.values;
        match input {
            Input::Global(index) => self.word(ir, values.globals + index as usize),
            Input::Register(..) | Input::Bump(..) => {
                values.others.get(&input).map_or(Value::ZERO, |&at| self.word(ir, at))
            }
            Input::TextureSize(stage, extent) => ir.float(self.extent(stage, extent).unwrap_or(0) as f32),
            Input::Varying(semantic, component) => {
                self.varyings.read(ir, self.reads, &self.surfaces.planes, self.size, semantic, component.into())
            }
            Input::Corner(..) => match self.varyings {
                Varyings::Emitted(_, corners) => corners.get(&input).copied().unwrap_or(Value::ZERO),
                _ => Value::ZERO,
            },
            Input::Face => self.varyings.face(ir, self.reads, &self.surfaces.planes),
            Input::VertexId => match self.varyings {
                Varyings::Numbered(number) | Varyings::Corner(_, number) | Varyings::Emitted(number, _) => number,
                _ => whole_position(ir, Axis::X),
            },
            Input::Placeholder(_) => Value::ZERO,
            Input::Pixel(_) | Input::Tabulated(..) => ir.input(input),
        }
    }

    fn word(&mut self, ir: &mut Builder, index: usize) -> Value {
        if self.surfaces.options.live.get(index) == Some(&true) {
            self.reads.word_at(ir, &self.surfaces.planes, PlaneId::WORDS, index)
        } else {
            ir.word(self.surfaces.frame.words[index])
        }
    }

    fn extent(&self, stage: u8, extent: Extent) -> Option<usize> {
        let texture = self.code.textures.get(&stage)?;
        let surface = self.surfaces.frame.surface(texture.surface);
        Some(match (extent, texture.window) {
            (Extent::Width | Extent::Height, Some(window)) => window.size[extent as usize],
            (Extent::Width | Extent::Height, None) => surface.size[extent as usize],
            (Extent::Depth, _) if surface.shape == Shape::Volume => surface.size[2],
            (Extent::Levels, None) => surface.levels,
            _ => 1,
        })
    }
}
