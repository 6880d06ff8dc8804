//! Joins the passes of a technique into one program.

use std::array::from_fn;

use rustc_hash::FxHashSet;

use super::bind::{Binder, Binding, Outputs};
use super::geometry::{Corners, Geometry, Quad};
use super::raster::rasterize;
use super::textures::{SOURCE, Textures};
use super::uniforms::Uniforms;
use super::{Color, Settings, blend};
use crate::effect::{Api, Loaded};
use crate::exec::scalar::Evaluator;
use crate::exec::{Endless, Executor, Fuel, Texels};
use crate::front::effect::words::Cull;
use crate::front::effect::{Pass, State, States, Technique};
use crate::front::{Shader, Stage, stages};
use crate::ir::{Arithmetic, Axis, Builder, Facts, Input, Op, Output, Program, Semantic, Usage, Value};
use crate::opt::{Unrolling, expand_derivatives, prune, rewrite};
use crate::picture::Image;
use crate::source::limits;
use crate::source::{Fallible, Fault};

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

struct Composer<'a> {
    effect: &'a Loaded,
    settings: &'a Settings,
    quad: Quad,
    uniforms: Uniforms,
    textures: Textures<'a>,
    /// What is left for the passes to come.
    unrolling: Unrolling,
    keeps_watches: bool,
    /// The loops of all states and corners count as those of one pixel.
    fuel: Fuel,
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
        let Some(wanted) = wanted else {
            return Ok(techniques.iter().find(|technique| technique.name == "tech_main").unwrap_or(&techniques[0]));
        };
        techniques.iter().find(|technique| technique.name == wanted).ok_or_else(|| {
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
            quad: Quad::new(effect, settings, size),
            uniforms: Uniforms::new(effect, settings, size)?,
            textures: Textures::new(effect, settings, size),
            unrolling: settings.executor.unrolling(size[0] * size[1]),
            keeps_watches,
            fuel: Fuel::default(),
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
    pub fn finish(ir: Builder, executor: Executor, results: impl IntoIterator<Item = Value>) -> Fallible<Program> {
        let arithmetic = ir.arithmetic();
        let program = prune(ir.finish((0..).map(Output::Numbered).zip(results).collect()));
        if !program.has_derivatives() {
            return Ok(program);
        }
        if limits::PROGRAM_SIZE.is_passed_by(4 * program.computed().count()) {
            let subject = "computed for the four pixels that its derivatives need, this effect";
            return Err(Fault::past_limit(None, subject, limits::PROGRAM_SIZE));
        }
        Ok(prune(expand_derivatives(&program, new_builder(arithmetic, executor))))
    }
}

impl Composer<'_> {
    fn builder(&self) -> Builder {
        let arithmetic = if self.effect.api == Api::Direct3d9 { Arithmetic::Legacy } else { Arithmetic::Ieee };
        let mut ir = new_builder(arithmetic, self.settings.executor);
        for (axis, side) in [Axis::X, Axis::Y].into_iter().zip(self.quad.size) {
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
        let binding = Binding { shader, pass, states: &states, geometry: Geometry::Rectangle };
        let mut outputs = Outputs::default();
        if let Some(vertex) = &pass.vertex {
            let corners = self.run_corners(vertex, pass, &states)?;
            let position = |corner: usize, component| {
                corners.get(&Output::Varying(Semantic::POSITION, component)).map_or(0.0, |values| values[corner])
            };
            for layer in rasterize(
                from_fn(|corner| [0, 1, 2, 3].map(|component| position(corner, component))),
                self.quad.size,
                cull,
            ) {
                let covered = layer.covers(&mut whole.ir);
                let geometry = Geometry::Triangles(&layer, &corners);
                outputs = self.bind(&mut whole.ir, Binding { geometry, ..binding }, covered)?;
                merge(whole, &states, &outputs, covered);
            }
        } else if cull != Cull::Cw {
            outputs = self.bind(&mut whole.ir, binding, Value::TRUE)?;
            merge(whole, &states, &outputs, Value::TRUE);
        }
        whole.pass_outputs.push(outputs);
        Ok(())
    }

    fn states(&mut self, pass: &Pass) -> Fallible<States> {
        let mut ir = Builder::new(Arithmetic::Ieee);
        let outputs =
            rewrite(&prune(pass.setup.clone()), &mut ir, Unrolling::NONE, Value::TRUE, |ir, _, op| match op {
                Op::Input(Input::Global(index)) => Some(ir.word(self.uniforms.globals[index as usize])),
                Op::Input(_) | Op::Sample(..) | Op::Derivative(..) => Some(Value::ZERO),
                _ => None,
            });
        let words = evaluate(&ir.finish(outputs), &[], &mut self.fuel)?;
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
    fn run_corners(&mut self, shader: &Shader, pass: &Pass, states: &States) -> Fallible<Corners> {
        let mut corners = Corners::default();
        for corner in 0..4 {
            let mut ir = self.builder();
            let outputs =
                self.bind(&mut ir, Binding { shader, pass, states, geometry: Geometry::Corner(corner) }, Value::TRUE)?;
            let program = prune(ir.finish(outputs.into_iter().collect()));
            if program.computed().any(|(_, op)| matches!(op, Op::Fetch(SOURCE, _) | Op::Derivative(..))) {
                return Err(Fault::new(
                    shader.span,
                    "madfx cannot run a vertex shader that reads the source image or takes derivatives",
                ));
            }
            let words = evaluate(&program, &texels(&[], &self.textures.images), &mut self.fuel)?;
            for (&(output, _), word) in program.outputs.iter().zip(words) {
                corners.entry(output).or_default()[corner] = f32::from_bits(word);
            }
        }
        Ok(corners)
    }

    /// Copies a shader into `ir`, with everything that it reads from outside filled in. Its loops run where `live`.
    fn bind(&mut self, ir: &mut Builder, binding: Binding<'_>, live: Value) -> Fallible<Outputs> {
        let is_pixel = binding.shader.profile.stage == Stage::Pixel;
        let unrolling = if is_pixel { self.unrolling } else { Unrolling::NONE };
        let size_before = ir.size();
        let binder = Binder::new(binding, self.quad, &self.uniforms, &mut self.textures);
        let outputs = binder.bind(ir, unrolling, live, self.keeps_watches && is_pixel)?;
        if is_pixel {
            self.unrolling.0 = unrolling.0.saturating_sub(ir.size() - size_before);
        }
        Ok(outputs)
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
fn evaluate(program: &Program, images: &[Texels<'_>], fuel: &mut Fuel) -> Fallible<Vec<u32>> {
    let mut evaluator = Evaluator::new(program, images);
    evaluator.run([0, 0], fuel)?;
    Ok(program.outputs.iter().map(|&(_, value)| evaluator.get(value)).collect())
}
