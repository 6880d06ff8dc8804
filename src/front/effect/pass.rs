//! Compiles one pass: its shaders, and a small program for the values of its states.

use std::sync::Arc;

use super::bare::{assembly, empty_pass};
use super::state_table::{self, Meaning, Values};
use super::{Assignment, Compiler, Pass, State, VERTEX_STAGES};
use crate::front::hlsl::{BufferMember, Lowerer, Object, ObjectSource, Scalar, Shape, Type, Typed};
use crate::front::syntax::{self, BinaryOperator, Expr, ExprKind, Name, StateAssignment};
use crate::front::{Dimension, Language, Profile, Shader, Stage};
use crate::ir::{Arithmetic, Bank, Output, Unary, Value};
use crate::source::{Fallible, Fault, Span};

/// A shader, with the objects behind its registers.
#[derive(Clone)]
pub(super) struct Linked<'a> {
    pub shader: Arc<Shader>,
    samplers: Vec<(u8, ObjectSource<'a>)>,
    textures: Vec<(u8, ObjectSource<'a>)>,
    buffer_members: Vec<BufferMember>,
}

fn parse_profile(written: &Name) -> Fallible<Profile> {
    let name = written.text.to_ascii_lowercase();
    let (stage, model) = match name.split('_').collect::<Vec<_>>()[..] {
        ["ps", "1", "0" | "1" | "2" | "3" | "4"] => (Stage::Pixel, 1),
        ["ps", "2", "0" | "a" | "b" | "x" | "sw"] => (Stage::Pixel, 2),
        ["ps", "3", "0" | "sw"] => (Stage::Pixel, 3),
        ["vs", "1", "0" | "1"] => (Stage::Vertex, 1),
        ["vs", "2", "0" | "a" | "x" | "sw"] => (Stage::Vertex, 2),
        ["vs", "3", "0" | "sw"] => (Stage::Vertex, 3),
        _ => {
            return Err(Fault::new(written.span, format!("`{}` is not a Direct3D 8 or 9 profile", written.text))
                .help("the usual ones are `ps_2_0`, `ps_2_a`, `ps_3_0`, `vs_2_0` and `vs_3_0`"));
        }
    };
    Ok(Profile { stage, language: Language::Hlsl, model, name })
}

impl<'a> Compiler<'a> {
    pub(super) fn pass(&mut self, pass: &'a syntax::Pass) -> Fallible<Pass> {
        let annotations = self.annotations(&pass.annotations)?;
        let name = pass.name.as_ref().map(|name| name.text.to_string()).unwrap_or_default();
        let mut builder = PassBuilder::new(self, pass.span)?;
        pass.states.iter().try_for_each(|state| builder.assign(state, None))?;
        Ok(Pass { name, annotations, ..builder.finish() })
    }

    pub(super) fn hlsl(&mut self, profile: Profile, function: &Name, arguments: &'a [Expr]) -> Fallible<Linked<'a>> {
        let lowerer = self.lowerer(self.options.arithmetic)?;
        let (compiled, work) =
            lowerer.compile(profile, function, arguments, self.options.by_position, self.options.input_order)?;
        self.work = work;
        let (samplers, textures, buffer_members) = (compiled.samplers, compiled.textures, compiled.buffer_members);
        Ok(Linked { shader: Arc::new(compiled.shader), samplers, textures, buffer_members })
    }

    fn shader(&mut self, definition: &'a Expr) -> Fallible<Linked<'a>> {
        let linked = match (self.shaders.get(&std::ptr::from_ref(definition)), &definition.kind) {
            (Some(known), _) => known.clone(),
            (_, ExprKind::Compile { profile, function, arguments }) => {
                self.hlsl(parse_profile(profile)?, function, arguments)?
            }
            (_, ExprKind::Assembly(tokens)) => {
                let shader = Arc::new(assembly(tokens, definition.span, self.unit.sources, self.options.input_order)?);
                Linked { shader, samplers: Vec::new(), textures: Vec::new(), buffer_members: Vec::new() }
            }
            _ => return Err(Fault::new(definition.span, "expected `compile …` or `asm { … }`")),
        };
        // Every use is bound anew when the effect is drawn.
        self.work += linked.shader.program.ops.len();
        self.shaders.insert(definition, linked.clone());
        Ok(linked)
    }
}

pub(super) struct PassBuilder<'c, 'a> {
    compiler: &'c mut Compiler<'a>,
    /// States hold 32-bit integers, so their values follow Direct3D 11's arithmetic.
    lowerer: Lowerer<'a>,
    work_before: usize,
    pass: Pass,
    words: Vec<Value>,
}

impl<'c, 'a> PassBuilder<'c, 'a> {
    pub fn new(compiler: &'c mut Compiler<'a>, span: Span) -> Fallible<Self> {
        let (mut lowerer, work_before) = (compiler.lowerer(Arithmetic::Ieee)?, compiler.work);
        lowerer.flow.check_limits(span)?;
        Ok(Self { compiler, lowerer, work_before, pass: empty_pass(span), words: Vec::new() })
    }

    pub fn finish(self) -> Pass {
        /// Even an empty pass is rasterised and blended.
        const LEAST_WORK: usize = 500;
        self.compiler.work += LEAST_WORK + self.lowerer.flow.work() - self.work_before;
        let outputs = (0..).map(Output::Numbered).zip(self.words).collect();
        Pass { setup: self.lowerer.flow.ir.finish(outputs), ..self.pass }
    }

    pub fn attach(&mut self, linked: Linked<'a>) -> Fallible<()> {
        let first = if linked.shader.profile.stage == Stage::Vertex { VERTEX_STAGES } else { 0 };
        for &(stage, sampler) in &linked.samplers {
            self.apply_sampler(first + stage, sampler)?;
        }
        linked.textures.iter().for_each(|&(stage, texture)| self.name_stage(first + stage, texture));
        self.pass.buffer_members.extend(linked.buffer_members);
        let stage = linked.shader.profile.stage;
        *self.pass.shader_slot(stage) = Some(linked.shader);
        Ok(())
    }

    fn name_stage(&mut self, stage: u8, object: ObjectSource<'a>) {
        self.pass.texture_names.extend(object.declarator.map(|declarator| (stage, declarator.name.text.to_string())));
    }

    fn apply_sampler(&mut self, stage: u8, sampler: ObjectSource<'a>) -> Fallible<()> {
        if let Some(Expr { kind: ExprKind::SamplerState(states), .. }) = sampler.definition {
            states.iter().try_for_each(|state| self.assign(state, Some(stage)))?;
        }
        Ok(())
    }

    /// `sampler` is the stage of the `sampler_state` that the assignment is in.
    fn assign(&mut self, assignment: &'a StateAssignment, sampler: Option<u8>) -> Fallible<()> {
        let StateAssignment { name, index, value } = assignment;
        self.lowerer.flow.check_limits(name.span)?;
        let meaning = state_table::find(&name.text).ok_or_else(|| {
            Fault::new(name.span, format!("there is no state `{}`", name.text))
                .suggest(&name.text, state_table::names())
        })?;
        let index = match (sampler, index) {
            (Some(stage), _) => stage.into(),
            (None, None) => 0,
            (None, Some(index)) => u16::try_from(self.lowerer.constant_integer(index)?)
                .map_err(|_| Fault::new(index.span, "this index is out of range"))?,
        };
        let stage = u8::try_from(index).unwrap_or(u8::MAX);
        match meaning {
            Meaning::Shader(_) | Meaning::Sampler if sampler.is_some() => {
                return Err(Fault::new(name.span, format!("`{}` belongs in a pass, not in a sampler", name.text)));
            }
            Meaning::Shader(stage) => self.assign_shader(stage, value)?,
            Meaning::Sampler => {
                let sampler = self.object(value, Object::Sampler)?;
                self.apply_sampler(stage, sampler)?;
            }
            Meaning::Texture => {
                let texture = self.object(value, Object::Texture(Dimension::Flat))?;
                self.name_stage(stage, texture);
            }
            Meaning::Honoured(state, values) => self.record(state, index, values, value)?,
            Meaning::Indexed(state, index, values) => self.record(state, index, values, value)?,
            Meaning::Filter => self.combined_filter(index, value)?,
            Meaning::NotHonoured(values, harmless) => {
                let word = self.enumerated(values, value)?;
                if self.lowerer.flow.ir.constant(word) != Some(harmless) {
                    let warning = format!("madfx does not honour `{}`, so the picture may differ", name.text);
                    self.compiler.warnings.push(Fault::new(name.span, warning));
                }
            }
            Meaning::NoEffect => {}
        }
        Ok(())
    }

    fn object(&mut self, value: &'a Expr, kind: Object) -> Fallible<ObjectSource<'a>> {
        match &value.kind {
            ExprKind::Name(name) if name.eq_ignore_ascii_case("null") => Ok(ObjectSource::default()),
            ExprKind::Number(number) if number.as_f32() == 0.0 => Ok(ObjectSource::default()),
            _ => {
                let value = self.lowerer.at_defaults(value)?;
                let value = self.lowerer.convert(value, &Type::Object(kind))?;
                self.lowerer.object(&value)
            }
        }
    }

    fn assign_shader(&mut self, stage: Stage, value: &'a Expr) -> Fallible<()> {
        let Some(definition) = self.object(value, Object::Shader)?.definition else {
            *self.pass.shader_slot(stage) = None;
            return Ok(());
        };
        if self.lowerer.used_default() {
            self.compiler
                .warnings
                .push(Fault::new(value.span, "madfx chooses this shader once, by the variables' defaults"));
        }
        let linked = self.compiler.shader(definition)?;
        if linked.shader.profile.stage != stage {
            let wanted = if stage == Stage::Pixel { "pixel" } else { "vertex" };
            return Err(Fault::new(
                linked.shader.span,
                format!("expected a {wanted} shader, but this is {}", linked.shader.profile),
            ));
        }
        self.attach(linked)
    }

    fn push(&mut self, state: State, index: u16, words: impl IntoIterator<Item = Value>) {
        let start = self.words.len();
        self.words.extend(words);
        self.lowerer.flow.charge(self.words.len() - start);
        self.pass.states.push(Assignment { state, index, words: start..self.words.len() });
    }

    fn record(&mut self, state: State, index: u16, values: Values, value: &'a Expr) -> Fallible<()> {
        let words = match (values, state) {
            (_, State::ShaderConstant(_, bank)) => {
                let value = self.lowerer.expression(value)?;
                let registers = self.registers(value, bank)?;
                registers.into_iter().zip(index..u16::MAX).for_each(|(words, index)| self.push(state, index, words));
                return Ok(());
            }
            (Values::Color, _) => self.color(value)?.to_vec(),
            (Values::Float, _) => {
                let value = self.lowerer.expression(value)?;
                self.lowerer.convert(value, &Type::FLOAT)?.words.to_vec()
            }
            _ => vec![self.enumerated(values, value)?],
        };
        self.push(state, index, words);
        Ok(())
    }

    /// An integer, in which a name is first looked for among the state's own values.
    fn enumerated(&mut self, values: Values, value: &'a Expr) -> Fallible<Value> {
        match &value.kind {
            ExprKind::Name(name) => match values.find(name) {
                Some(word) => return Ok(self.lowerer.flow.ir.word(word)),
                None if self.lowerer.is_declared(name) || values.names().next().is_none() => {}
                None => {
                    let names: Vec<_> = values.names().collect();
                    let fault = Fault::new(value.span, format!("`{name}` is not a value of this state"));
                    return Err(fault.help(format!("it takes {}", names.join(", "))).suggest(name, names));
                }
            },
            ExprKind::Chain(first, rest) if rest.iter().all(|(operator, _)| *operator == BinaryOperator::BitOr) => {
                let parts = [&**first].into_iter().chain(rest.iter().map(|(_, part)| part));
                let flags = parts.map(|part| self.enumerated(values, part)).collect::<Fallible<Vec<_>>>()?;
                return Ok(self.lowerer.flow.ir.any(flags));
            }
            _ => {}
        }
        let value = self.lowerer.expression(value)?;
        Ok(self.lowerer.convert(value, &Type::vector(Scalar::Uint, 1))?.words[0])
    }

    /// Red, green, blue and alpha, from a vector or from `0xAARRGGBB`.
    fn color(&mut self, value: &'a Expr) -> Fallible<[Value; 4]> {
        let value = self.lowerer.expression(value)?;
        if value.words.len() == 1 {
            let packed = self.lowerer.convert(value, &Type::vector(Scalar::Uint, 1))?.words[0];
            return Ok([2, 1, 0, 3].map(|byte| self.lowerer.flow.ir.unary(Unary::Channel(byte), packed)));
        }
        let length = value.words.len().clamp(3, 4);
        let channels = self.lowerer.convert(value, &Type::vector(Scalar::Float, length))?.words;
        Ok([0, 1, 2, 3]
            .map(|index| channels.get(index).map_or(Value::ONE, |&channel| self.lowerer.flow.ir.saturate(channel))))
    }

    /// Splits a value among constant registers. A matrix goes column by column, as `m4x4` expects.
    fn registers(&mut self, value: Typed, bank: Bank) -> Fallible<Vec<Vec<Value>>> {
        let shape = if let Type::Numeric(_, shape) = value.ty.element() { *shape } else { Shape::Single };
        let (scalar, length) = (if bank == Bank::Bool { Scalar::Bool } else { Scalar::Float }, value.words.len());
        let words = self.lowerer.convert(value, &Type::Array(Type::vector(scalar, 1).into(), length))?.words;
        Ok(match shape {
            _ if bank == Bank::Bool => words.chunks(1).map(<[_]>::to_vec).collect(),
            Shape::Single => words.chunks(4).map(<[_]>::to_vec).collect(),
            Shape::Vector(length) => words.chunks(length.into()).map(<[_]>::to_vec).collect(),
            Shape::Matrix(_, columns) => {
                let columns = usize::from(columns);
                let matrices = words.chunks(shape.size());
                matrices
                    .flat_map(|matrix| {
                        (0..columns).map(|column| matrix[column..].iter().step_by(columns).copied().collect())
                    })
                    .collect()
            }
        })
    }

    /// Direct3D 10's `Filter = MIN_MAG_MIP_LINEAR`, in which each of `MIN`, `MAG` and `MIP` takes the next filter named.
    fn combined_filter(&mut self, index: u16, value: &'a Expr) -> Fallible<()> {
        let written = if let ExprKind::Name(name) = &value.kind { name.to_ascii_uppercase() } else { String::new() };
        for (state, part) in [(State::MinFilter, "MIN"), (State::MagFilter, "MAG"), (State::MipFilter, "MIP")] {
            let after = &written[written.find(part).unwrap_or(0)..];
            let filter = after.split('_').find_map(|word| state_table::FILTERS.find(word));
            let filter =
                filter.ok_or_else(|| Fault::new(value.span, "expected a filter such as `MIN_MAG_MIP_LINEAR`"))?;
            let word = self.lowerer.flow.ir.word(filter);
            self.push(state, index, [word]);
        }
        Ok(())
    }
}
