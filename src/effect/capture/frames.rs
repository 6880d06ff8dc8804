//! Makes frames of parts of a frame. They are drawn like any other, so what they show agrees with the picture.

use std::array::from_fn;
use std::sync::Arc;

use crate::frame::{
    Alpha, Blending, Code, Content, Draw, Format, Frame, Geometry, Quad, Sampler, Step, Surface, SurfaceId, Target,
    Values,
};
use crate::front::effect::States;
use crate::front::effect::words::Cull;
use crate::front::{Shader, stages};
use crate::ir::{Arithmetic, Binary, Builder, Input, Output, Sample, SampleMode, Semantic, Unary, Usage, Value};
use crate::source::{Fallible, Span};

/// One target of one draw.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    /// The draw's place among the steps.
    pub step: usize,
    pub surface: SurfaceId,
}

/// Those of the effect's passes, and not of the host's own draws.
pub(super) fn spots(frame: &Frame) -> impl Iterator<Item = (Spot, &Draw)> {
    let draws = frame.steps.iter().enumerate().filter_map(|(step, own)| match own {
        Step::Draw(draw) if draw.pass.is_some() => Some((step, &**draw)),
        _ => None,
    });
    draws.flat_map(|(step, draw)| draw.targets.iter().map(move |own| (Spot { step, surface: own.surface }, draw)))
}

/// The frame up to one draw and its mip levels, with that target as its picture. No other draw can be inspected.
pub(super) fn until(frame: &Frame, spot: Spot) -> Frame {
    let mipmaps = frame.steps[spot.step + 1..].iter().take_while(|step| matches!(step, Step::Mipmaps(_))).count();
    let mut part = Frame { output: spot.surface, alpha: Alpha::Straight, ..frame.clone() };
    part.steps.truncate(spot.step + 1 + mipmaps);
    for step in &mut part.steps[..spot.step] {
        if let Step::Draw(draw) = step {
            draw.pass = None;
        }
    }
    part
}

/// Runs a frame's steps a few at a time: all that is drawn into lasts from each part to the next.
pub(super) struct Parts {
    /// Its steps only keep the surfaces alive.
    idle: Frame,
    /// The steps that give the surfaces what they begin with.
    pub beginning: Vec<Step>,
}

impl Parts {
    pub fn of(frame: &Frame) -> Fallible<Self> {
        let (mut idle, mut beginning) = (Frame { steps: Vec::new(), alpha: Alpha::Straight, ..frame.clone() }, vec![]);
        let mut is_written = vec![false; frame.surfaces.len()];
        for step in &frame.steps {
            match step {
                Step::Draw(draw) => {
                    let targets = draw.targets.iter().map(|target| target.surface);
                    targets.chain(draw.stencil.map(|stencil| stencil.surface)).for_each(|id| is_written[id.0] = true);
                }
                Step::Clear(id, _) | Step::Copy { to: id, .. } | Step::Mipmaps(id) => is_written[id.0] = true,
            }
        }
        for (id, surface) in (0..).map(SurfaceId).zip(&frame.surfaces).filter(|(id, _)| is_written[id.0]) {
            idle.steps.push(Step::Copy { from: id, to: id });
            if !matches!(surface.content, Content::Lasting | Content::Zeros) {
                beginning.extend([Step::Copy { from: idle.add(surface.clone())?, to: id }, Step::Mipmaps(id)]);
            }
            if surface.content != Content::Lasting {
                idle.surfaces[id.0] = Surface { name: id.0.to_string(), content: Content::Lasting, ..surface.clone() };
            }
        }
        idle.output = idle.add(Surface::blank("nothing", [1, 1], Format::RGBA8))?;
        Ok(Self { idle, beginning })
    }

    pub fn with(&self, steps: &[Step]) -> Frame {
        Frame { steps: [&self.idle.steps, steps].concat(), ..self.idle.clone() }
    }
}

/// Makes the frame's picture a surface's colour at another size.
pub(super) fn show_colors(frame: Frame, surface: SurfaceId, size: [usize; 2], has_alpha: bool) -> Fallible<Frame> {
    show(frame, surface, Sampler::plain(true), size, |ir, position| {
        let [red, green, blue, alpha] = read(ir, position);
        [red, green, blue, if has_alpha { alpha } else { ir.float(1.0) }]
    })
}

/// Makes the frame's picture the floats of one mip level: red and green side by side, above blue and alpha.
pub(super) fn show_floats(frame: Frame, surface: SurfaceId, level: usize, size: [usize; 2]) -> Fallible<Frame> {
    let sampler = Sampler { level_range: [level as f32; 2], ..Sampler::plain(false) };
    show(frame, surface, sampler, size.map(|side| 2 * side), |ir, position| {
        let doubled = position.map(|along| ir.with_float(Binary::Mul, along, 2.0));
        let [is_left, is_upper] = doubled.map(|along| ir.with_float(Binary::LessEqual, along, 1.0));
        let within = doubled.map(|along| ir.frac(along));
        let [red, green, blue, alpha] = read(ir, within);
        let [upper, lower] = [[red, green], [blue, alpha]].map(|[left, right]| ir.select(is_left, left, right));
        let float = ir.select(is_upper, upper, lower);
        from_fn(|byte| ir.unary(Unary::Channel(byte as u8), float))
    })
}

fn read(ir: &mut Builder, [u, v]: [Value; 2]) -> [Value; 4] {
    ir.sample(Sample { mode: SampleMode::AtLevel, ..Sample::stage(0) }, [u, v, Value::ZERO, Value::ZERO])
}

fn show(
    mut frame: Frame,
    surface: SurfaceId,
    sampler: Sampler,
    size: [usize; 2],
    color: impl FnOnce(&mut Builder, [Value; 2]) -> [Value; 4],
) -> Fallible<Frame> {
    let mut ir = Builder::new(Arithmetic::Ieee);
    let position = [0, 1].map(|axis| ir.input(Input::Varying(Semantic(Usage::TexCoord, 0), axis)));
    let outputs =
        (0..).map(|channel| Output::Varying(Semantic(Usage::Color, 0), channel)).zip(color(&mut ir, position));
    let span = Span::default();
    let shader =
        Arc::new(Shader { program: ir.finish(outputs.collect()), ..stages::compile(&States::default(), span)? });
    let (textures, samplers) = ([(0, surface.into())].into(), [(0, sampler)].into());
    frame.output = frame.add(Surface::blank("the view of a target", size, Format::RGBA8))?;
    let target =
        Target { slot: 0, surface: frame.output, blending: Blending::Replace, mask: [true; 4], is_srgb: false };
    frame.steps.push(Step::Draw(Box::new(Draw {
        pass: None,
        span,
        geometry: Geometry::Filling(Quad::at(Quad::CLIP_SPACE)),
        cull: Cull::None,
        pixel: Code { shader, values: Values::default(), textures, samplers },
        alpha_test: None,
        stencil: None,
        targets: vec![target],
    })));
    Ok(frame)
}
