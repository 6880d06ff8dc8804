//! Draws one technique on the back buffer.

use std::array::from_fn;

use super::textures;
use crate::frame::{
    Alpha, Blending, Code, Draw, Equation, Format, Geometry, MipFilter, PixelCentres, Sampler, Step, Surface,
    SurfaceId, Target, Topology, Vertices,
};
use crate::front::effect::words::{Blend, BlendOp, Cull};
use crate::front::effect::{Channels, Pass, State, States};
use crate::host::{Device, Feed, states};
use crate::source::{Fallible, Fault};

pub(super) fn draw<'a>(device: &mut Device<'a>) -> Fallible<()> {
    let scene = device.scene;
    let technique = scene.subject.technique_or(scene.settings.technique.as_deref(), None)?;
    technique.fault.clone().map_or(Ok(()), Err)?;
    device.usual_sampler = Sampler { mip_filter: MipFilter::Linear, ..Sampler::plain(true) };
    if device.frame.output == SurfaceId::SOURCE {
        let output = device.begin(scene.size, Format::RGBA8, Alpha::Input)?;
        device.stretch(device.source, output, Blending::Replace)?;
    } else {
        // A technique sees the same picture whether it follows another in a preset or in a chain.
        let mut draw = device.stretching(device.source, device.frame.output)?;
        draw.targets[0].mask = [false, false, false, true];
        device.push(draw)?;
    }
    let first =
        device.frame.steps.iter().filter(|step| matches!(step, Step::Draw(draw) if draw.pass.is_some())).count();
    let mut stencils = Vec::new();
    (first..).zip(&technique.passes).try_for_each(|pass| draw_pass(device, pass, &mut stencils))
}

/// `stencils` are those that the technique has cleared.
fn draw_pass<'a>(
    device: &mut Device<'a>,
    (number, pass): (usize, &'a Pass),
    stencils: &mut Vec<SurfaceId>,
) -> Fallible<()> {
    device.reset();
    device.apply(pass)?;
    let (Some(vertex), Some(pixel)) = (pass.vertex.clone(), pass.pixel.clone()) else {
        return Err(Fault::new(pass.span, "this pass needs both a vertex shader and a pixel shader"));
    };
    device.targets =
        pass.targets.iter().map(|(slot, name)| Ok((*slot, target(device, pass, name)?))).collect::<Fallible<_>>()?;
    if device.targets.is_empty() {
        device.targets.insert(0, device.frame.output);
    }
    let stencil = states::has_stencil(&device.states).then(|| device.stencil_surface()).transpose()?;
    if let Some(stencil) = stencil.filter(|stencil| !stencils.contains(stencil)) {
        stencils.push(stencil);
        device.clear(stencil, [0.0; 4])?;
    }

    let mut codes = [device.code(vertex)?, device.code(pixel)?];
    codes.iter_mut().for_each(|code| keep_srgb_to_rgba8(device, code));
    if device.states.get(State::ClearTargets).is_some_and(|word| word != 0) {
        clear_targets(device, &mut codes)?;
    }
    let ([code, pixel], (states, frame)) = (codes, (&device.states, &device.frame));
    let targets = device.targets.iter().map(|(&slot, &id)| target_states(states, slot, id, frame.surface(id).format));
    let draw = Draw {
        pass: Some(number),
        span: pass.span,
        geometry: Geometry::Shaded { code, vertices: vertices(states), centres: PixelCentres::Half },
        cull: Cull::None,
        pixel,
        alpha_test: None,
        stencil: stencil.map(|surface| states::stencil(states, surface)),
        targets: targets.collect(),
    };
    if states.get(State::GenerateMipMaps) == Some(0) {
        device.frame.push(Step::Draw(Box::new(draw)))
    } else {
        device.push(draw)
    }
}

fn target(device: &mut Device<'_>, pass: &Pass, name: &str) -> Fallible<SurfaceId> {
    let global = device.scene.subject.module.globals.named(name).filter(|global| global.semantic.is_none());
    let global = global
        .ok_or_else(|| Fault::new(pass.span, format!("this pass draws into `{name}`, which can only be read")))?;
    let with_image = textures::feed(global).filter(|feed| matches!(feed, Feed::Fitted(_))).map(|feed| device.fed(feed));
    match with_image.transpose()?.flatten() {
        Some(texture) => Ok(texture.surface),
        None => device.surface(textures::surface(global)).map_err(|fault| fault.or_at(global.span)),
    }
}

fn keep_srgb_to_rgba8(device: &Device<'_>, code: &mut Code) {
    for (stage, sampler) in &mut code.samplers {
        sampler.is_srgb &= code
            .textures
            .get(stage)
            .is_some_and(|texture| device.frame.surface(texture.surface).format == Format::RGBA8);
    }
}

/// The shaders still see the picture as it was, though the back buffer may be among what is cleared.
fn clear_targets(device: &mut Device<'_>, codes: &mut [Code; 2]) -> Fallible<()> {
    let output = device.frame.output;
    if device.targets.values().any(|&id| id == output) {
        let before = device.surface(Surface::blank("the picture before", device.scene.size, Format::RGBA8))?;
        device.stretch(output.into(), before, Blending::Replace)?;
        let textures = codes.iter_mut().flat_map(|code| code.textures.values_mut());
        textures.filter(|texture| texture.surface == output).for_each(|texture| texture.surface = before);
    }
    device.targets.clone().into_values().try_for_each(|id| device.frame.push(Step::Clear(id, [0.0; 4])))
}

fn vertices(states: &States) -> Vertices {
    let topology = match states.get(State::Topology) {
        Some(1) => Topology::Points,
        Some(2) => Topology::Lines,
        Some(3) => Topology::LineStrip,
        Some(5) => Topology::TriangleStrip,
        _ => Topology::Triangles,
    };
    Vertices::Numbered { count: states.get(State::VertexCount).unwrap_or(3) as usize, topology }
}

fn target_states(states: &States, slot: u8, surface: SurfaceId, format: Format) -> Target {
    // A state with no number is for every target.
    let word = |state| states.of_stage(state, slot + 1).or(states.get(state));
    let equation = |channels| Equation {
        source: word(State::SrcBlend(channels)).and_then(Blend::from_word).unwrap_or(Blend::One),
        destination: word(State::DestBlend(channels)).and_then(Blend::from_word).unwrap_or(Blend::Zero),
        op: word(State::BlendOp(channels)).and_then(BlendOp::from_word).unwrap_or(BlendOp::Add),
    };
    let blending = match word(State::AlphaBlendEnable) {
        None | Some(0) => Blending::Replace,
        Some(_) => Blending::Equations {
            color: equation(Channels::Color),
            alpha: equation(Channels::Alpha),
            constant: [1.0; 4],
        },
    };
    let mask = word(State::ColorWriteEnable).unwrap_or(u32::MAX);
    let is_srgb = format == Format::RGBA8 && states.get(State::SrgbWriteEnable).is_some_and(|word| word != 0);
    Target { slot, surface, blending, mask: from_fn(|channel| mask >> channel & 1 == 1), is_srgb }
}
