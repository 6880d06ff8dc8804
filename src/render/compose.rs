//! Binds the passes of a technique into one program.

use std::array::from_fn;

use rustc_hash::{FxHashMap, FxHashSet};

use super::raster::{Layer, rasterize};
use super::sampling::{Reader, Sampler, Texture};
use super::textures::Textures;
use super::uniforms::Uniforms;
use super::{Color, Settings, blend};
use crate::effect::{Api, Loaded, Register};
use crate::exec::scalar::Evaluator;
use crate::exec::{Endless, Executor, Texels};
use crate::front::effect::words::Cull;
use crate::front::effect::{Pass, State, States, Technique};
use crate::front::{Shader, Stage, stages};
use crate::image::Image;
use crate::ir::{Arithmetic, Axis, Binary, Builder, Facts, Input, Op, Output, Program, Sample, Semantic, Usage, Value};
use crate::limits;
use crate::opt::{Unrolling, expand_derivatives, prune, rewrite};
use crate::source::{Fallible, Fault};

type Outputs = FxHashMap<Output, Value>;

/// A technique whose program still lacks its outputs.
pub(super) struct Composition {
    pub ir: Builder,
    /// In straight alpha, from 0 to 1.
    pub color: Color,
    /// Whether any pass's colour had a NaN.
    pub has_nan: Value,
    /// Whether any pass discarded the pixel.
    pub is_discarded: Value,
    /// For each pass, the outputs of its pixel shader, if it was run.
    pub pass_outputs: Vec<Outputs>,
    /// The images that the program reads, after the source.
    pub images: Vec<Image>,
    pub warnings: Vec<Fault>,
}

/// Where a shader's varyings come from.
#[derive(Clone, Copy)]
enum Geometry<'a> {
    /// The upright rectangle of a pass with no vertex shader.
    Rectangle,
    /// One of the four corners, for a vertex shader.
    Corner(usize),
    Triangles(&'a Layer, &'a FxHashMap<Output, [f32; 4]>),
}

struct Composer<'a> {
    effect: &'a Loaded,
    settings: &'a Settings,
    size: [usize; 2],
    uniforms: Uniforms,
    textures: Textures<'a>,
    /// What is left for the passes to come.
    unrolling: Unrolling,
    keeps_watches: bool,
}

impl From<Endless> for Fault {
    fn from(Endless(span): Endless) -> Self {
        Self::past_limit(span, "this loop", limits::LOOP_ITERATIONS)
            .help("it may never end: check its condition and its step")
    }
}

impl Loaded {
    pub(crate) fn technique(&self, wanted: Option<&str>) -> Fallible<&Technique> {
        let techniques = &self.file.techniques;
        let named = |name: &str| techniques.iter().find(|technique| technique.name == name);
        let Some(wanted) = wanted else { return Ok(named("tech_main").unwrap_or(&techniques[0])) };
        named(wanted).ok_or_else(|| {
            let names: Vec<_> = techniques.iter().map(|technique| technique.name.as_str()).collect();
            Fault::new(None, format!("`{}` has no technique `{wanted}`", self.about.name))
                .help(format!("it has {}", names.join(", ")))
        })
    }
}

fn new_builder(arithmetic: Arithmetic, executor: Executor) -> Builder {
    if executor == Executor::Scalar { Builder::literal(arithmetic) } else { Builder::new(arithmetic) }
}

/// The texels of the source, which may be empty, and then of the other images.
pub(super) fn texels<'a>(source: Texels<'a>, images: &'a [Image]) -> Vec<Texels<'a>> {
    [source].into_iter().chain(images.iter().map(Image::pixels)).collect()
}

impl Composition {
    pub fn new(effect: &Loaded, settings: &Settings, size: [usize; 2], keeps_watches: bool) -> Fallible<Self> {
        let technique = effect.technique(settings.technique.as_deref())?;
        let mut composer = Composer {
            effect,
            settings,
            size,
            uniforms: Uniforms::new(effect, settings, size)?,
            textures: Textures::new(effect, settings, size),
            unrolling: settings.executor.unrolling(size[0] * size[1]),
            keeps_watches,
        };
        let mut whole = Self {
            ir: composer.builder(),
            color: [Value::ZERO; 4],
            has_nan: Value::FALSE,
            is_discarded: Value::FALSE,
            pass_outputs: Vec::new(),
            images: Vec::new(),
            warnings: Vec::new(),
        };
        for pass in &technique.passes {
            composer.draw_pass(pass, &mut whole)?;
        }
        if effect.is_premultiplied {
            whole.color = blend::unpremultiply(&mut whole.ir, whole.color);
        }
        Ok(Self { images: composer.textures.images, ..whole })
    }

    /// The bound program that computes `results`.
    pub fn finish(ir: Builder, executor: Executor, results: impl IntoIterator<Item = Value>) -> Program {
        let arithmetic = ir.arithmetic();
        let program = prune(ir.finish((0..).map(Output::Numbered).zip(results).collect()));
        if program.has_derivatives() {
            prune(expand_derivatives(&program, new_builder(arithmetic, executor)))
        } else {
            program
        }
    }
}

impl Composer<'_> {
    fn builder(&self) -> Builder {
        let arithmetic = if self.effect.api == Api::Direct3d9 { Arithmetic::Legacy } else { Arithmetic::Ieee };
        let mut ir = new_builder(arithmetic, self.settings.executor);
        for (axis, side) in [Axis::X, Axis::Y].into_iter().zip(self.size) {
            // The last pixel of an odd side has a neighbour past the edge.
            ir.input_with(Input::Pixel(axis), Facts::between(0.0, side as f32));
        }
        ir
    }

    fn draw_pass(&mut self, pass: &Pass, whole: &mut Composition) -> Fallible<()> {
        let states = self.states(pass)?;
        let fixed_function;
        let shader = match &pass.pixel {
            Some(shader) => shader,
            None => {
                fixed_function = stages::compile(&states, pass.span)?;
                &fixed_function
            }
        };
        for shader in pass.vertex.as_deref().into_iter().chain([shader]) {
            whole.warnings.extend(self.check_textures(shader, pass)?);
        }
        let cull = states.get(State::CullMode).and_then(Cull::from_word).unwrap_or(Cull::None);
        let mut outputs = Outputs::default();
        if let Some(vertex) = &pass.vertex {
            let corners = self.run_corners(vertex, pass, &states)?;
            let position = |corner: usize, component| {
                corners.get(&Output::Varying(Semantic::POSITION, component)).map_or(0.0, |values| values[corner])
            };
            for layer in
                rasterize(from_fn(|corner| [0, 1, 2, 3].map(|component| position(corner, component))), self.size, cull)
            {
                let covered = layer.covers(&mut whole.ir);
                outputs =
                    self.bind(&mut whole.ir, shader, pass, &states, Geometry::Triangles(&layer, &corners), covered)?;
                merge(whole, &states, &outputs, covered);
            }
        } else if cull != Cull::Cw {
            outputs = self.bind(&mut whole.ir, shader, pass, &states, Geometry::Rectangle, Value::TRUE)?;
            merge(whole, &states, &outputs, Value::TRUE);
        }
        whole.pass_outputs.push(outputs);
        Ok(())
    }

    fn states(&self, pass: &Pass) -> Fallible<States> {
        let mut ir = Builder::new(Arithmetic::Ieee);
        let outputs =
            rewrite(&prune(pass.setup.clone()), &mut ir, Unrolling::NONE, Value::TRUE, |ir, _, op| match op {
                Op::Input(Input::Global(index)) => Some(ir.word(self.uniforms.globals[index as usize])),
                Op::Input(_) | Op::Sample(..) | Op::Derivative(..) => Some(Value::ZERO),
                _ => None,
            });
        let words = evaluate(&ir.finish(outputs), &[])?;
        let mut states = States::default();
        pass.states
            .iter()
            .for_each(|assignment| states.set(assignment.state, assignment.index, &words[assignment.words.clone()]));
        Ok(states)
    }

    fn check_textures(&mut self, shader: &Shader, pass: &Pass) -> Fallible<Vec<Fault>> {
        let stages =
            shader.live_ops().filter_map(|op| if let Op::Sample(sample, _) = op { Some(sample.texture) } else { None });
        let mut unchecked: FxHashSet<_> = stages.collect();
        let reads = shader.textures.iter().filter(|read| unchecked.remove(&read.stage));
        reads.filter_map(|&read| self.textures.check(read, pass).transpose()).collect()
    }

    /// Each of the vertex shader's outputs, at the four corners.
    fn run_corners(&mut self, shader: &Shader, pass: &Pass, states: &States) -> Fallible<FxHashMap<Output, [f32; 4]>> {
        let mut corners = FxHashMap::<_, [f32; 4]>::default();
        let saved = (std::mem::replace(&mut self.unrolling, Unrolling::NONE), std::mem::take(&mut self.keeps_watches));
        for corner in 0..4 {
            let mut ir = self.builder();
            let outputs = self.bind(&mut ir, shader, pass, states, Geometry::Corner(corner), Value::TRUE)?;
            let program = prune(ir.finish(outputs.into_iter().collect()));
            if program
                .computed()
                .any(|(_, op)| matches!(op, Op::Fetch(super::textures::SOURCE, _) | Op::Derivative(..)))
            {
                return Err(Fault::new(
                    shader.span,
                    "madfx cannot run a vertex shader that reads the source image or takes derivatives",
                ));
            }
            let words = evaluate(&program, &texels(&[], &self.textures.images))?;
            for (&(output, _), word) in program.outputs.iter().zip(words) {
                corners.entry(output).or_default()[corner] = f32::from_bits(word);
            }
        }
        (self.unrolling, self.keeps_watches) = saved;
        Ok(corners)
    }

    /// Copies a shader into `ir`, with everything that it reads from outside filled in. Its loops run where `live`.
    fn bind(
        &mut self,
        ir: &mut Builder,
        shader: &Shader,
        pass: &Pass,
        states: &States,
        geometry: Geometry<'_>,
        live: Value,
    ) -> Fallible<Outputs> {
        let mut program = shader.program.clone();
        program.outputs.retain(|(output, _)| self.keeps_watches || !matches!(output, Output::Numbered(_)));
        let mut bound = FxHashMap::<(u8, u8), (Option<Texture>, Sampler)>::default();
        let mut last_read: Option<(Sample, [Value; 2], Color)> = None;
        let (size_before, unrolling) = (ir.size(), self.unrolling);
        let outputs = rewrite(&prune(program), ir, unrolling, live, |ir, _, op| match op {
            Op::Input(input) => Some(self.input(ir, input, shader.profile.stage, pass, states, geometry)),
            // Past the limit the program is thrown away, so stop growing it.
            Op::Sample(..) if limits::PROGRAM_SIZE.is_passed_by(ir.size()) => Some(Value::ZERO),
            Op::Sample(sample, position) => {
                // The channels of one read come one after another.
                let follows = |(last, at, _): &(Sample, _, _)| {
                    last.channel < sample.channel
                        && Sample { channel: sample.channel, ..*last } == sample
                        && *at == position
                };
                let color = last_read.filter(follows).map(|(.., color)| color).unwrap_or_else(|| {
                    let (texture, sampler) = bound.entry((sample.texture, sample.sampler)).or_insert_with(|| {
                        (self.textures.on_stage(sample.texture, pass), self.textures.sampler(sample.sampler, states))
                    });
                    match texture {
                        Some(texture) => Reader { ir, texture, sampler: *sampler }.read(
                            sample,
                            position,
                            shader.profile.stage == Stage::Pixel,
                        ),
                        None => [
                            Value::ZERO,
                            Value::ZERO,
                            Value::ZERO,
                            if shader.profile.model < 4 { Value::ONE } else { Value::ZERO },
                        ],
                    }
                });
                last_read = Some((sample, position, color));
                Some(color[usize::from(sample.channel)])
            }
            _ => {
                last_read = None;
                None
            }
        });
        self.unrolling.0 = unrolling.0.saturating_sub(ir.size().saturating_sub(size_before));
        if limits::PROGRAM_SIZE.is_passed_by(ir.size()) {
            return Err(Fault::past_limit(
                shader.span,
                "with its texture reads spelt out, this effect",
                limits::PROGRAM_SIZE,
            ));
        }
        Ok(outputs.into_iter().collect())
    }

    fn input(
        &mut self,
        ir: &mut Builder,
        input: Input,
        stage: Stage,
        pass: &Pass,
        states: &States,
        geometry: Geometry<'_>,
    ) -> Value {
        let word = match (input, geometry) {
            (Input::Global(index), _) => self.uniforms.globals[index as usize],
            (Input::Register(bank, index, component), _) => {
                let given = || self.uniforms.registers.get(&Register(bank, index)).copied();
                states.words(State::ShaderConstant(stage, bank), index).or_else(given).unwrap_or_default()
                    [usize::from(component)]
            }
            (Input::Bump(stage, entry), _) => states.of_stage(State::Bump(entry), stage).unwrap_or(0),
            (Input::TextureSize(stage, axis), _) => {
                self.textures.on_stage(stage, pass).map_or(0.0, |texture| texture.size[axis as usize] as f32).to_bits()
            }
            (Input::Varying(semantic, component), Geometry::Corner(corner)) => {
                self.attribute(semantic, corner)[usize::from(component)].to_bits()
            }
            (Input::Varying(semantic, component), Geometry::Triangles(layer, corners))
                if semantic != Semantic::POSITION =>
            {
                return layer
                    .interpolate(ir, corners.get(&Output::Varying(semantic, component)).copied().unwrap_or_default());
            }
            (Input::Varying(semantic, component), _) => return self.on_rectangle(ir, semantic, component.into()),
            (Input::Face, Geometry::Triangles(layer, _)) => return layer.face(ir),
            (Input::Face, _) => return Value::ONE,
            (Input::Pixel(_) | Input::Tabulated(..), _) => return ir.input(input),
        };
        ir.word(word)
    }

    /// The colour at every corner.
    fn diffuse(&self) -> [f32; 4] {
        if self.effect.api == Api::Direct3d9 {
            [1.0; 4]
        } else {
            self.settings.tint.map(|level| f32::from(level) / 255.0)
        }
    }

    fn attribute(&self, semantic: Semantic, corner: usize) -> [f32; 4] {
        let ([u, v], [width, height]) =
            ([corner % 2, corner / 2].map(|side| side as f32), self.size.map(|side| side as f32));
        match semantic {
            Semantic::POSITION if self.effect.manifest.is_some() => [u * width, v * height, 0.0, 1.0],
            Semantic::POSITION => [2.0 * u - 1.0 - 1.0 / width, 1.0 - 2.0 * v + 1.0 / height, 0.0, 1.0],
            Semantic(Usage::TexCoord, _) => [u, v, 0.0, 1.0],
            Semantic(Usage::Color, 0) => self.diffuse(),
            _ => [0.0, 0.0, 0.0, 1.0],
        }
    }

    fn on_rectangle(&self, ir: &mut Builder, semantic: Semantic, component: usize) -> Value {
        match (semantic, component) {
            (Semantic::POSITION | Semantic(Usage::TexCoord, _), 0 | 1) => {
                let pixel = ir.input(Input::Pixel([Axis::X, Axis::Y][component]));
                let centre = ir.with_float(Binary::Add, pixel, 0.5);
                if semantic == Semantic::POSITION {
                    centre
                } else {
                    ir.with_float(Binary::Div, centre, self.size[component] as f32)
                }
            }
            (Semantic::POSITION | Semantic(Usage::TexCoord, _), 3) => Value::ONE,
            (Semantic(Usage::Color, 0), _) => ir.float(self.diffuse()[component]),
            _ => Value::ZERO,
        }
    }
}

/// Draws a pixel shader's result on the picture so far.
fn merge(whole: &mut Composition, states: &States, outputs: &Outputs, covered: Value) {
    let ir = &mut whole.ir;
    let output = |output| outputs.get(&output).copied().unwrap_or(Value::ZERO);
    let raw: Color = from_fn(|channel| output(Output::Varying(Semantic(Usage::Color, 0), channel as u8)));
    let color = raw.map(|channel| ir.saturate(channel));
    let tests = [ir.not(output(Output::Discard)), blend::passes_alpha_test(ir, states, color[3])];
    let survives = ir.all(tests);
    let (is_drawn, is_dropped) = (ir.and(covered, survives), ir.not(survives));

    let is_discarded = ir.and(covered, is_dropped);
    whole.is_discarded = ir.or(whole.is_discarded, is_discarded);
    let nans = raw.map(|channel| ir.not_equal(channel, channel));
    let has_nan = ir.any(nans);
    let has_nan = ir.and(is_drawn, has_nan);
    whole.has_nan = ir.or(whole.has_nan, has_nan);

    let blended = if whole.pass_outputs.is_empty() { color } else { blend::blend(ir, states, color, whole.color) };
    for (channel, _) in blend::write_mask(states).into_iter().enumerate().filter(|&(_, is_written)| is_written) {
        whole.color[channel] = ir.select(is_drawn, blended[channel], whole.color[channel]);
    }
}

/// The outputs of a program that is the same at every pixel.
fn evaluate(program: &Program, images: &[Texels<'_>]) -> Fallible<Vec<u32>> {
    let mut evaluator = Evaluator::new(program, images);
    evaluator.run([0, 0])?;
    Ok(program.outputs.iter().map(|&(_, value)| evaluator.get(value)).collect())
}
