//! Fills in everything that a shader reads from outside: constants, varyings and textures.

use rustc_hash::FxHashMap;

use super::Color;
use super::geometry::{Geometry, Quad};
use super::sampling::{Reader, Sampler, Texture};
use super::textures::Textures;
use super::uniforms::Uniforms;
use crate::effect::Register;
use crate::front::effect::{Pass, State, States};
use crate::front::{Shader, Stage};
use crate::ir::{Builder, Input, Op, Output, Sample, Value};
use crate::opt::{Unrolling, prune, rewrite};
use crate::source::limits;
use crate::source::{Fallible, Fault};

pub(super) type Outputs = FxHashMap<Output, Value>;

/// A shader, and where it runs.
#[derive(Clone, Copy)]
pub(super) struct Binding<'a> {
    pub shader: &'a Shader,
    pub pass: &'a Pass,
    pub states: &'a States,
    pub geometry: Geometry<'a>,
}

pub(super) struct Binder<'a, 't> {
    binding: Binding<'a>,
    quad: Quad,
    uniforms: &'a Uniforms,
    textures: &'a mut Textures<'t>,
    /// By the stages of the texture and the sampler.
    resolved: FxHashMap<(u8, u8), (Option<Texture>, Sampler)>,
    /// The channels of one read come one after another, and spelling it out once for all four is much quicker.
    last_read: Option<(Sample, [Value; 2], Color)>,
}

impl<'a, 't> Binder<'a, 't> {
    pub fn new(binding: Binding<'a>, quad: Quad, uniforms: &'a Uniforms, textures: &'a mut Textures<'t>) -> Self {
        Self { binding, quad, uniforms, textures, resolved: FxHashMap::default(), last_read: None }
    }

    pub fn bind(
        mut self,
        ir: &mut Builder,
        unrolling: Unrolling,
        live: Value,
        keeps_watches: bool,
    ) -> Fallible<Outputs> {
        let shader = self.binding.shader;
        let mut program = shader.program.clone();
        program.outputs.retain(|(output, _)| keeps_watches || !matches!(output, Output::Numbered(_)));
        let is_too_large = |ir: &Builder| limits::PROGRAM_SIZE.is_passed_by(ir.size());
        let outputs = rewrite(&prune(program), ir, unrolling, live, |ir, _, op| match op {
            Op::Input(input) => Some(self.input(ir, input)),
            // The program will be thrown away, so stop growing it.
            Op::Sample(..) if is_too_large(ir) => Some(Value::ZERO),
            Op::Sample(sample, position) => Some(self.channel(ir, sample, [position[0], position[1]])),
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

    fn channel(&mut self, ir: &mut Builder, sample: Sample, position: [Value; 2]) -> Value {
        let color = match self.last_read {
            Some((last, at, color))
                if last.channel < sample.channel
                    && (Sample { channel: sample.channel, ..last }, at) == (sample, position) =>
            {
                color
            }
            _ => self.read(ir, sample, position),
        };
        self.last_read = Some((sample, position, color));
        color[usize::from(sample.channel)]
    }

    fn read(&mut self, ir: &mut Builder, sample: Sample, position: [Value; 2]) -> Color {
        let Binding { shader, pass, states, .. } = self.binding;
        let resolve = || (self.textures.on_stage(sample.texture, pass), self.textures.sampler(sample.sampler, states));
        match self.resolved.entry((sample.texture, sample.sampler)).or_insert_with(resolve) {
            (Some(texture), sampler) => {
                Reader { ir, texture, sampler: *sampler }.read(sample, position, shader.profile.stage == Stage::Pixel)
            }
            (None, _) if shader.profile.model < 4 => [Value::ZERO, Value::ZERO, Value::ZERO, Value::ONE],
            (None, _) => [Value::ZERO; 4],
        }
    }

    fn input(&mut self, ir: &mut Builder, input: Input) -> Value {
        let Binding { shader, pass, states, geometry } = self.binding;
        match (input, geometry) {
            (Input::Global(index), _) => ir.word(self.uniforms.globals[index as usize]),
            (Input::Register(bank, index, component), _) => {
                let own = states.words(State::ShaderConstant(shader.profile.stage, bank), index);
                let words = own.or_else(|| self.uniforms.registers.get(&Register(bank, index)).copied());
                ir.word(words.unwrap_or_default()[usize::from(component)])
            }
            (Input::Bump(stage, entry), _) => ir.word(states.of_stage(State::Bump(entry), stage).unwrap_or(0)),
            (Input::TextureSize(stage, axis), _) => ir.float(
                self.textures
                    .on_stage(stage, pass)
                    .map_or(0.0, |texture| [texture.size[0], texture.size[1], 1, 1][axis as usize] as f32),
            ),
            (Input::Varying(semantic, component), _) => self.quad.varying(ir, geometry, semantic, component),
            (Input::Face, Geometry::Triangles(layer, _)) => layer.face(ir),
            (Input::Face, _) => Value::ONE,
            (Input::VertexId, _) => Value::ZERO,
            (Input::Pixel(_) | Input::Tabulated(..), _) => ir.input(input),
        }
    }
}
