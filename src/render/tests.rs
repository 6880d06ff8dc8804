//! Seeded random frames must give the same bytes however they are compiled.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};

use super::planes::Task;
use super::{Carry, Goal, Memory, Options, Schedule, compose};
use crate::exec::Executor;
use crate::frame::*;
use crate::front::effect::words::{Address, Blend, BlendOp, Comparison, Cull, StencilOp};
use crate::front::flow::Flow;
use crate::front::read::{Detail, Read};
use crate::front::{Language, Profile, Shader, Stage};
use crate::ir::{Arithmetic, Axis, Binary, Input, Output, Semantic, Usage, Value};
use crate::picture::Image;
use crate::source::Span;

const SIZE: [usize; 2] = [19, 6];
const UV: Semantic = Semantic(Usage::TexCoord, 0);
/// Each draw has this many globals.
const GLOBALS: usize = 3;

struct Generator {
    random: TestRng,
    frame: Frame,
}

fn finish(flow: Flow, stage: Stage, outputs: Vec<(Output, Value)>) -> Arc<Shader> {
    let profile = Profile { stage, language: Language::Hlsl, model: 4, name: String::new() };
    Arc::new(flow.finish(profile, Span::default(), outputs))
}

fn as_outputs<const N: usize>(semantic: Semantic, values: [Value; N]) -> impl Iterator<Item = (Output, Value)> {
    (0..).zip(values).map(move |(component, value)| (Output::Varying(semantic, component), value))
}

/// A pixel shader that reads stage 0 at the pixel's own place.
fn copying() -> Arc<Shader> {
    let mut flow = Flow::new(Arithmetic::Ieee);
    let [u, v] = [0, 1].map(|component| flow.ir.input(Input::Varying(UV, component)));
    let color = flow.sample(Read::of_stage(0, [u, v, Value::ZERO], Span::default()));
    finish(flow, Stage::Pixel, as_outputs(Semantic(Usage::Color, 0), color).collect())
}

fn plain_draw(pixel: Code, surface: SurfaceId) -> Draw {
    Draw {
        pass: Some(0),
        span: Span::default(),
        geometry: Geometry::Filling(Quad::at(Quad::CLIP_SPACE)),
        cull: Cull::None,
        pixel,
        alpha_test: None,
        stencil: None,
        targets: vec![Target { slot: 0, surface, blending: Blending::Replace, mask: [true; 4], is_srgb: false }],
    }
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.random.next_u32() as usize % bound
    }

    fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn surface(&mut self, size: [usize; 2]) -> SurfaceId {
        let name = self.pick(&[
            "A8R8G8B8",
            "A8R8G8B8",
            "X8R8G8B8",
            "R5G6B5",
            "A2B10G10R10",
            "G16R16",
            "A16B16G16R16F",
            "R32F",
        ]);
        let blank = Surface::blank(&self.frame.surfaces.len().to_string(), size, Format::of_direct3d_9(name).unwrap());
        let surface = Surface { content: self.pick(&[Content::Zeros, Content::Lasting]), ..blank };
        let levels = self.pick(&[1, 1, 0]);
        self.frame.add(surface.with_levels(levels)).unwrap()
    }

    fn code(&mut self, shader: Arc<Shader>, readable: &[SurfaceId]) -> Code {
        let words: [_; GLOBALS] = std::array::from_fn(|_| (self.below(64) as f32 / 64.0).to_bits());
        let values = Values { globals: self.frame.store(&words), ..Values::default() };
        let (mut textures, mut samplers) = (BTreeMap::new(), BTreeMap::new());
        for stage in 0..2 {
            textures.insert(stage, self.pick(readable).into());
            let sampler = Sampler {
                address: [self.pick(&[Address::Clamp, Address::Clamp, Address::Wrap, Address::Mirror, Address::Border]);
                    3],
                mip_filter: self.pick(&[MipFilter::None, MipFilter::Point, MipFilter::Linear]),
                is_srgb: self.one_in(6),
                snaps: self.one_in(2),
                ..Sampler::plain(self.one_in(2))
            };
            samplers
                .insert(stage, Sampler { minifies_linearly: sampler.minifies_linearly ^ self.one_in(8), ..sampler });
        }
        Code { shader, values, textures, samplers }
    }

    fn pixel_shader(&mut self) -> Arc<Shader> {
        let mut flow = Flow::new(Arithmetic::Ieee);
        let own = [0, 1].map(|component| flow.ir.input(Input::Varying(UV, component)));
        let [gain, shift, level] = [0, 1, 2].map(|word| flow.ir.input(Input::Global(word)));
        let mut color = [gain, own[0], own[1], flow.ir.input(Input::Varying(UV, 2))];
        for stage in 0..2 {
            let [u, v] = match self.below(6) {
                0 => [flow.ir.add(own[0], shift), own[1]],
                1 => [color[0], color[1]],
                _ => own,
            };
            let detail = self.pick(&[
                Detail::USUAL,
                Detail::USUAL,
                Detail::Level(Value::ONE),
                Detail::Level(level),
                Detail::Bias(own[0]),
            ]);
            let texel = flow.sample(Read { detail, ..Read::of_stage(stage, [u, v, Value::ZERO], Span::default()) });
            color = std::array::from_fn(|channel| flow.ir.lerp(color[channel], texel[3 - channel], gain));
        }
        if self.one_in(6) {
            color[1] = flow.ir.derivative(self.pick(&[Axis::X, Axis::Y]), color[0]);
        }
        if self.one_in(4) {
            let is_dark = flow.ir.with_float(Binary::Less, color[2], 0.3);
            flow.discard_if(is_dark);
        }
        let second = as_outputs(Semantic(Usage::Color, 1), [color[3], color[0], shift, color[1]]);
        finish(flow, Stage::Pixel, as_outputs(Semantic(Usage::Color, 0), color).chain(second).collect())
    }

    /// It may move the quad by a global, and pass on a texel.
    fn vertex_shader(&mut self) -> Arc<Shader> {
        let mut flow = Flow::new(Arithmetic::Ieee);
        let mut position = [0, 1, 2, 3].map(|component| flow.ir.input(Input::Varying(Semantic::POSITION, component)));
        let [u, v] = [0, 1].map(|component| flow.ir.input(Input::Varying(UV, component)));
        let (by, texel) =
            (flow.ir.input(Input::Global(0)), flow.sample(Read::of_stage(0, [u, v, Value::ZERO], Span::default())));
        match self.below(4) {
            0 => position[0] = flow.ir.mad(by, position[1], position[0]),
            1 => position[3] = flow.ir.mad(by, u, Value::ONE),
            _ => {}
        }
        let varying = as_outputs(UV, [u, v, self.pick(&[by, texel[1]])]);
        finish(flow, Stage::Vertex, as_outputs(Semantic::POSITION, position).chain(varying).collect())
    }

    fn draw(&mut self, targets: &[SurfaceId], stencil: SurfaceId, readable: &[SurfaceId]) -> Draw {
        let (shader, first) = (self.pixel_shader(), self.pick(targets));
        let mut draw = plain_draw(self.code(shader, readable), first);
        let size = self.frame.size_of(first);
        if self.one_in(3) {
            let shader = self.vertex_shader();
            let (code, vertices) = (self.code(shader, readable), Vertices::Quad(Quad::aligned(size)));
            draw.geometry = Geometry::Shaded { code, vertices, centres: PixelCentres::Whole };
        }
        let second = Some(self.pick(targets)).filter(|&other| other != first && self.frame.size_of(other) == size);
        draw.targets.extend(second.map(|surface| Target { slot: 1, surface, ..draw.targets[0] }));
        let add = Equation {
            source: Blend::SrcAlpha,
            destination: Blend::One,
            op: self.pick(&[BlendOp::Add, BlendOp::RevSubtract]),
        };
        let equations = Blending::Equations { color: add, alpha: add, constant: [1.0; 4] };
        draw.targets[0].blending = self.pick(&[Blending::Replace, Blending::Replace, Blending::Over, equations]);
        (draw.targets[0].mask[1], draw.targets[0].is_srgb) = (!self.one_in(5), self.one_in(6));
        if size == SIZE && self.one_in(3) {
            let (test, on_pass) = (self.pick(&[Comparison::Always, Comparison::Less]), StencilOp::Incr);
            let on_fail = self.pick(&[StencilOp::Keep, StencilOp::Invert]);
            draw.stencil = Some(Stencil {
                surface: stencil,
                test,
                reference: 0,
                read_mask: 255,
                write_mask: 15,
                on_pass,
                on_fail,
            });
        }
        draw
    }
}

fn random_frame(seed: [u8; 32]) -> Frame {
    let mut generator = Generator { random: TestRng::from_seed(RngAlgorithm::ChaCha, &seed), frame: Frame::new(SIZE) };
    let targets = [SIZE, SIZE, SIZE, [9, 3]].map(|size| generator.surface(size));
    let stencil = generator.frame.add(Surface::blank("stencil", SIZE, Format::STENCIL)).unwrap();
    let readable = [&targets[..], &[SurfaceId::SOURCE]].concat();
    for _ in 0..2 + generator.below(6) {
        let step = match generator.below(8) {
            0 => Step::Clear(generator.pick(&targets), [0.25, 0.5, 1.5, 0.75]),
            1 => Step::Mipmaps(generator.pick(&targets)),
            _ => Step::Draw(Box::new(generator.draw(&targets, stencil, &readable))),
        };
        if let Step::Draw(draw) = &step {
            generator.frame.output = draw.targets[0].surface;
        }
        generator.frame.push(step).unwrap();
    }
    Frame { alpha: generator.pick(&[Alpha::Straight, Alpha::Input, Alpha::Premultiplied]), ..generator.frame }
}

fn source() -> Image {
    let words = (1..=(SIZE[0] * SIZE[1]) as u32).flat_map(|index| index.wrapping_mul(0x9e37_79b9).to_le_bytes());
    Image::new(SIZE[0] as u32, SIZE[1] as u32, words.collect()).unwrap()
}

fn options(executor: Executor, fuses: bool) -> Options<'static> {
    Options { live: &[], carry: Carry::WhatItReads, executor, goal: Goal::Picture(View::Result), fuses }
}

/// The second of two frames.
fn picture(frame: &Frame, options: Options<'_>) -> Image {
    let (schedule, mut memory, mut result) = (Schedule::new(frame, options).unwrap(), Memory::default(), source());
    for _ in 0..2 {
        schedule.run(&source(), frame, &mut memory, &mut result, &AtomicBool::new(false)).unwrap();
    }
    result
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 160, rng_seed: RngSeed::Fixed(2006), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn fusing_and_live_values_change_no_byte(seed: [u8; 32]) {
        let frame = random_frame(seed);
        let expected = picture(&frame, options(Executor::Scalar, false));
        let all = vec![true; frame.words.len()];
        for (executor, fuses, live) in [
            (Executor::Scalar, true, &[][..]),
            (Executor::Interpreter, false, &[]),
            (Executor::MachineCode, true, &[]),
            (Executor::MachineCode, true, &all),
        ] {
            let options = Options { live, ..options(executor, fuses) };
            prop_assert!(picture(&frame, options) == expected, "{:?} differs on\n{}", options, frame);
        }
    }
}

/// How many programs a chain of copies takes, through targets of these sizes.
fn programs_for(sizes: &[[usize; 2]], is_linear: bool) -> usize {
    let mut frame = Frame::new(SIZE);
    for &size in sizes {
        let (textures, samplers) = ([(0, frame.output.into())].into(), [(0, Sampler::plain(is_linear))].into());
        frame.output = frame.add(Surface::blank("", size, Format::RGBA8)).unwrap();
        let code = Code { shader: copying(), values: Values::default(), textures, samplers };
        frame.push(Step::Draw(Box::new(plain_draw(code, frame.output)))).unwrap();
    }
    let tasks = compose::compose(&frame, options(Executor::Auto, true)).unwrap().tasks;
    tasks.iter().filter(|task| matches!(task, Task::Pixels(_))).count()
}

#[test]
fn draws_that_read_only_their_own_pixel_share_a_program() {
    for is_linear in [false, true] {
        assert_eq!(programs_for(&[SIZE; 4], is_linear), 1);
        assert_eq!(programs_for(&[SIZE, SIZE, [9, 3], [9, 3]], is_linear), 2);
    }
}
