//! The fixed-function texture stages, which stand in for the pixel shader of a pass that has none.

use std::array::from_fn;

use super::effect::words::{Argument, TextureOp};
use super::effect::{Channels, State, States};
use super::flow::Flow;
use super::read::Read;
use super::{Language, Profile, Shader, Stage};
use crate::ir::{Arithmetic, Binary, Input, Output, Semantic, Usage, Value};
use crate::source::{Fallible, Fault, Span};

const STAGES: u8 = 8;

type Color = [Value; 4];

/// The shader that the stage states amount to. `span` is the pass's.
pub(crate) fn compile(states: &States, span: Span) -> Fallible<Shader> {
    let mut flow = Flow::new(Arithmetic::Legacy);
    let diffuse = varying(&mut flow, Semantic(Usage::Color, 0));
    let mut cascade = Cascade {
        flow,
        states,
        span,
        stage: 0,
        diffuse,
        current: diffuse,
        temp: [Value::ZERO; 4],
        previous: TextureOp::Disable,
        bump: diffuse,
    };
    for stage in 0..STAGES {
        cascade.stage = stage;
        match cascade.op(Channels::Color)? {
            TextureOp::Disable => break,
            op => cascade.run_stage(op)?,
        }
    }
    let outputs =
        (0..).zip(cascade.current).map(|(index, value)| (Output::Varying(Semantic(Usage::Color, 0), index), value));
    let profile =
        Profile { stage: Stage::Pixel, language: Language::Assembly, model: 1, name: "texture stages".into() };
    Ok(cascade.flow.finish(profile, span, outputs.collect()))
}

fn varying(flow: &mut Flow, semantic: Semantic) -> Color {
    from_fn(|component| flow.ir.input(Input::Varying(semantic, component as u8)))
}

struct Cascade<'a> {
    flow: Flow,
    states: &'a States,
    span: Span,
    stage: u8,
    diffuse: Color,
    current: Color,
    temp: Color,
    /// The colour operation of the stage before.
    previous: TextureOp,
    /// The texel of the last stage that did bump mapping.
    bump: Color,
}

impl Cascade<'_> {
    fn invalid(&self, word: u32, kind: &str) -> Fault {
        Fault::new(self.span, format!("texture stage {} has {word} for {kind}, and there is no such value", self.stage))
    }

    fn op(&self, channels: Channels) -> Fallible<TextureOp> {
        let default = match (self.stage, channels) {
            (0, Channels::Color) => TextureOp::Modulate,
            (0, Channels::Alpha) => TextureOp::SelectArg1,
            _ => TextureOp::Disable,
        };
        let word = self.states.of_stage(State::Op(channels), self.stage).unwrap_or(default as u32);
        TextureOp::from_word(word).ok_or_else(|| self.invalid(word, "an operation"))
    }

    fn run_stage(&mut self, color_op: TextureOp) -> Fallible<()> {
        if matches!(color_op, TextureOp::BumpEnvMap | TextureOp::BumpEnvMapLuminance) {
            self.bump = self.texture()?;
        } else {
            let color = self.combine(color_op, Channels::Color)?;
            let alpha = if color_op == TextureOp::DotProduct3 {
                color
            } else {
                self.combine(self.op(Channels::Alpha)?, Channels::Alpha)?
            };
            let result = [color[0], color[1], color[2], alpha[3]].map(|channel| self.flow.ir.saturate(channel));
            let goes_to_temp = self.states.of_stage(State::ResultArg, self.stage) == Some(Argument::Temp as u32);
            *(if goes_to_temp { &mut self.temp } else { &mut self.current }) = result;
        }
        self.previous = color_op;
        Ok(())
    }

    fn texture(&mut self) -> Fallible<Color> {
        let set = self.states.of_stage(State::TexCoordIndex, self.stage).unwrap_or(self.stage.into());
        let set = u8::try_from(set).map_err(|_| {
            Fault::new(self.span, "madfx does not generate texture coordinates, as this pass's `TexCoordIndex` asks")
        })?;
        let [u, v, w, _] = varying(&mut self.flow, Semantic(Usage::TexCoord, set));
        if !matches!(self.previous, TextureOp::BumpEnvMap | TextureOp::BumpEnvMapLuminance) {
            return Ok(self.flow.sample(Read::of_stage(self.stage, [u, v, w], self.span)));
        }
        let ir = &mut self.flow.ir;
        let [m00, m01, m10, m11, scale, offset] = from_fn(|entry| ir.input(Input::Bump(self.stage - 1, entry as u8)));
        let [du, dv, luminance, _] = self.bump;
        let [u, v] = [(u, m00, m10), (v, m01, m11)].map(|(own, along_u, along_v)| {
            let shift = ir.dot(&[along_u, along_v], &[du, dv]);
            ir.add(own, shift)
        });
        let brightness = ir.mad(luminance, scale, offset);
        let brightness = if self.previous == TextureOp::BumpEnvMap { Value::ONE } else { ir.saturate(brightness) };
        let texel = self.flow.sample(Read::of_stage(self.stage, [u, v, w], self.span));
        Ok(texel.map(|channel| self.flow.ir.mul(channel, brightness)))
    }

    fn constant(&mut self, state: State, index: u8, default: Value) -> Color {
        self.states.words(state, index).map_or([default; 4], |words| words.map(|word| self.flow.ir.word(word)))
    }

    fn source(&mut self, argument: Argument) -> Fallible<Color> {
        Ok(match argument {
            Argument::Current if self.previous == TextureOp::PreModulate => {
                let texel = self.texture()?;
                from_fn(|channel| self.flow.ir.mul(self.current[channel], texel[channel]))
            }
            Argument::Current => self.current,
            Argument::Texture => self.texture()?,
            Argument::TFactor => self.constant(State::TextureFactor, 0, Value::ONE),
            Argument::Specular => varying(&mut self.flow, Semantic(Usage::Color, 1)),
            Argument::Temp => self.temp,
            Argument::Constant => self.constant(State::StageConstant, self.stage, Value::ZERO),
            Argument::Diffuse | Argument::Complement | Argument::AlphaReplicate => self.diffuse,
        })
    }

    fn argument(&mut self, channels: Channels, number: u8) -> Fallible<Color> {
        const MODIFIERS: u32 = Argument::Complement as u32 | Argument::AlphaReplicate as u32;
        let default = if number == 1 { Argument::Texture } else { Argument::Current };
        let word = self.states.of_stage(State::Arg(channels, number), self.stage).unwrap_or(default as u32);
        let mut color =
            self.source(Argument::from_word(word & !MODIFIERS).ok_or_else(|| self.invalid(word, "an argument"))?)?;
        if word & Argument::AlphaReplicate as u32 != 0 {
            color = [color[3]; 4];
        }
        if word & Argument::Complement as u32 != 0 {
            color = color.map(|channel| self.flow.ir.sub(Value::ONE, channel));
        }
        Ok(color)
    }

    /// Arguments that the operation does not use are dead code, so reading a missing texture for them does no harm.
    fn combine(&mut self, op: TextureOp, channels: Channels) -> Fallible<Color> {
        use TextureOp::*;
        let [zeroth, first, second] =
            [self.argument(channels, 0)?, self.argument(channels, 1)?, self.argument(channels, 2)?];
        let [.., weight] = self.source(match op {
            BlendTextureAlpha | BlendTextureAlphaPm => Argument::Texture,
            BlendFactorAlpha => Argument::TFactor,
            BlendCurrentAlpha => Argument::Current,
            _ => Argument::Diffuse,
        })?;
        let (ir, current) = (&mut self.flow.ir, self.current);
        if op == DotProduct3 {
            let [first, second] = [first, second].map(|color| color.map(|channel| ir.scale_bias(channel, 2.0, -1.0)));
            return Ok([ir.dot(&first[..3], &second[..3]); 4]);
        }
        Ok(from_fn(|channel| {
            let (a, b, a_alpha) = (first[channel], second[channel], first[3]);
            let (product, sum) = (ir.mul(a, b), ir.add(a, b));
            let [a_rest, a_alpha_rest, weight_rest] = [a, a_alpha, weight].map(|part| ir.sub(Value::ONE, part));
            match op {
                Disable | BumpEnvMap | BumpEnvMapLuminance | DotProduct3 => current[channel],
                SelectArg1 | PreModulate => a,
                SelectArg2 => b,
                Modulate => product,
                Modulate2X => ir.with_float(Binary::Mul, product, 2.0),
                Modulate4X => ir.with_float(Binary::Mul, product, 4.0),
                Add => sum,
                AddSigned => ir.with_float(Binary::Sub, sum, 0.5),
                AddSigned2X => ir.scale_bias(sum, 2.0, -1.0),
                Subtract => ir.sub(a, b),
                AddSmooth => ir.mad(a_rest, b, a),
                BlendDiffuseAlpha | BlendTextureAlpha | BlendFactorAlpha | BlendCurrentAlpha => ir.lerp(b, a, weight),
                BlendTextureAlphaPm => ir.mad(weight_rest, b, a),
                ModulateAlphaAddColor => ir.mad(a_alpha, b, a),
                ModulateColorAddAlpha => ir.mad(a, b, a_alpha),
                ModulateInvAlphaAddColor => ir.mad(a_alpha_rest, b, a),
                ModulateInvColorAddAlpha => ir.mad(a_rest, b, a_alpha),
                MultiplyAdd => ir.mad(a, b, zeroth[channel]),
                Lerp => ir.lerp(b, a, zeroth[channel]),
            }
        }))
    }
}
