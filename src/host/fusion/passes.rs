//! How Fusion draws a technique: every pass reads the same source, and is drawn over those before it.

use super::manifest::Manifest;
use super::{MAIN_TECHNIQUE, values};
use crate::frame::{Alpha, Blending, Equation, Format, Premultiply, Quad};
use crate::front::effect::words::{Address, Blend, BlendOp};
use crate::front::effect::{Channels, Pass, State, States};
use crate::host::{Api, Device, Feed, Scene, states};
use crate::source::{Fallible, Fault};

/// The stages that have a sampler.
const SAMPLERS: u8 = 16;

pub(super) fn draw(device: &mut Device<'_>, manifest: Option<&Manifest>) -> Fallible<()> {
    let Scene { subject, settings, size, .. } = device.scene;
    let technique = subject.technique_or(settings.technique.as_deref(), Some(MAIN_TECHNIQUE))?;
    values::set(device, manifest);
    device.usual_states = usual_states(subject.api, manifest);
    let mut quad = if manifest.is_some() { Quad::in_pixels(size) } else { device.scene.aligned_quad(size) };
    let tinted = if subject.api == Api::Direct3d9 { &mut device.source.gain } else { &mut quad.diffuse };
    *tinted = settings.tint.map(|level| f32::from(level) / 255.0);
    if subject.is_premultiplied {
        (device.source.premultiply, device.premultiply) = (Premultiply::Exactly, Premultiply::Exactly);
    }
    let alpha = if subject.is_premultiplied { Alpha::Premultiplied } else { Alpha::Straight };
    device.begin(size, Format::UNROUNDED, alpha)?;

    let passes = device.chosen_pass(technique)?.map_or(&technique.passes[..], std::slice::from_ref);
    for (number, pass) in passes.iter().enumerate() {
        device.reset();
        device.apply(pass)?;
        let mut draw = device.quad(number, pass, &quad)?;
        let blending = &mut draw.targets[0].blending;
        if *blending != Blending::Replace && !sets_equation(pass, &device.states) {
            *blending = Blending::Over;
        }
        if number == 0 && !blends_with_background(device, pass, *blending)? {
            *blending = Blending::Replace;
        }
        device.push(draw)?;
    }
    Ok(())
}

/// The host's states, then those of the manifest's `<sampler>` tags.
fn usual_states(api: Api, manifest: Option<&Manifest>) -> States {
    let mut usual = States::default();
    states::set_blend(&mut usual, Blend::SrcAlpha, Blend::InvSrcAlpha);
    for stage in 0..if api == Api::Direct3d9 { 1 } else { SAMPLERS } {
        states::set_address(&mut usual, stage, Address::Clamp);
    }
    for sampler in manifest.iter().flat_map(|manifest| &manifest.samplers) {
        sampler.filter.into_iter().for_each(|filter| states::set_filter(&mut usual, sampler.index, filter));
        for (state, address) in [State::AddressU, State::AddressV].into_iter().zip(sampler.address) {
            address.into_iter().for_each(|address| usual.set(state, sampler.index.into(), &[address as u32]));
        }
        if let Some(border) = sampler.border {
            usual.set(
                State::BorderColor,
                sampler.index.into(),
                &border.map(|level| (f32::from(level) / 255.0).to_bits()),
            );
        }
    }
    usual
}

fn sets_equation(pass: &Pass, states: &States) -> bool {
    let equation = [State::SrcBlend, State::DestBlend, State::BlendOp].map(|state| state(Channels::Color));
    pass.states.iter().any(|assignment| equation.contains(&assignment.state))
        || states.get(State::SeparateAlphaBlendEnable).is_some_and(|word| word != 0)
}

/// Whether the first pass is blended, and if so puts the background under it.
///
/// Usually it is stored as it is, and laying the result over a background then does what the game would. That fails for an
/// equation of the pass's own, which needs the background itself.
fn blends_with_background(device: &mut Device<'_>, pass: &Pass, blending: Blending) -> Fallible<bool> {
    const REPLACING: Equation = Equation { source: Blend::One, destination: Blend::Zero, op: BlendOp::Add };
    if !matches!(blending, Blending::Equations { color, .. } if color != REPLACING) || blending.is_usual() {
        return Ok(false);
    }
    let behind = if device.scene.settings.composite { device.fed(Feed::BackgroundIfGiven)? } else { None };
    if let Some(behind) = behind {
        device.frame.alpha = Alpha::Opaque;
        device.stretch(behind, device.frame.output, Blending::Replace)?;
    } else if !device.scene.subject.is_declared() {
        let warning = Fault::new(pass.span, "this pass's blend states are dropped, as there is nothing to blend with");
        device.warnings.push(warning.help("give it a background with `--background FILE --composite`"));
    }
    Ok(behind.is_some())
}
