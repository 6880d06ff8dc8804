//! Compiles one pass: its shaders, and a small program for the values of its states.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bare::{assembly, empty_pass};
use super::choice::{Choice, candidates};
use super::{Assignment, Compiler, FIRST_VERTEX_SAMPLER, Pass, State, VERTEX_STAGES, first_stage};
use crate::front::hlsl::tree::{self, Compilation, Definition, Operand, Setting, SettingKind};
use crate::front::hlsl::{
    Annotations, BufferMember, Compiled, Entry, Handle, Lowerer, ObjectSource, Scalar, Shape, Type,
};
use crate::front::{Shader, Stage};
use crate::ir::{Arithmetic, Bank, Input, Op, Output, Unary, Value};
use crate::source::{Fallible, Fault, Span};

/// A shader, with what is behind its registers. See [`Compiled`].
#[derive(Clone)]
pub(super) struct Linked {
    pub shader: Arc<Shader>,
    samplers: Vec<(u8, ObjectSource)>,
    textures: Vec<(u8, ObjectSource)>,
    buffer_members: Vec<BufferMember>,
    placed_globals: Vec<(Input, Input)>,
}

impl Compiler<'_> {
    pub(super) fn pass(&mut self, pass: &tree::Pass) -> Fallible<Pass> {
        let annotations = Annotations::of(&pass.annotations, self.unit, &mut self.defaults)?;
        let name = pass.name.as_ref().map(|name| name.text.to_string()).unwrap_or_default();
        let mut builder = PassBuilder::new(self, pass.span)?;
        pass.settings.iter().try_for_each(|setting| builder.apply(setting, setting.index))?;
        Ok(Pass { name, annotations, ..builder.finish() })
    }

    pub(super) fn hlsl(&mut self, compilation: &Compilation) -> Fallible<Linked> {
        let entry = Entry { by_position: self.options.by_position, input_order: self.options.input_order };
        let Compiled { shader, samplers, textures, buffer_members, placed_globals, work } =
            self.lowerer(self.options.arithmetic)?.compile(compilation, entry)?;
        self.charge(work - self.work());
        Ok(Linked { shader: Arc::new(shader), samplers, textures, buffer_members, placed_globals })
    }

    fn shader(&mut self, definition: Handle<Definition>, span: Span) -> Fallible<Linked> {
        let linked = match (self.shaders.get(&definition), &self.unit[definition]) {
            (Some(known), _) => known.clone(),
            (_, Definition::Compile(compilation)) => self.hlsl(compilation.as_ref().map_err(Fault::clone)?)?,
            (_, Definition::Assembly(tokens, span)) => Linked {
                shader: Arc::new(assembly(tokens, *span, self.sources, self.options.input_order)?),
                samplers: Vec::new(),
                textures: Vec::new(),
                buffer_members: Vec::new(),
                placed_globals: Vec::new(),
            },
            _ => return Err(Fault::new(span, "expected `compile …` or `asm { … }`")),
        };
        // Every use is bound anew when the effect is drawn.
        self.charge(linked.shader.program.ops.len() + linked.placed_globals.len());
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
    placed_globals: FxHashMap<Stage, Vec<(Input, Input)>>,
}

impl<'c, 'a> PassBuilder<'c, 'a> {
    pub fn new(compiler: &'c mut Compiler<'a>, span: Span) -> Fallible<Self> {
        let (mut lowerer, work_before) = (compiler.lowerer(Arithmetic::Ieee)?, compiler.work());
        lowerer.flow.check_limits(span)?;
        let placed_globals = FxHashMap::default();
        Ok(Self { compiler, lowerer, work_before, pass: empty_pass(span), words: Vec::new(), placed_globals })
    }

    pub fn finish(mut self) -> Pass {
        /// Even an empty pass is rasterised and blended.
        const LEAST_WORK: usize = 500;
        self.compiler.charge(LEAST_WORK + self.lowerer.flow.work() - self.work_before);
        [Stage::Vertex, Stage::Pixel].into_iter().for_each(|stage| self.override_globals(stage));
        let outputs = (0..).map(Output::Numbered).zip(self.words).collect();
        Pass { setup: self.lowerer.flow.ir.finish(outputs), ..self.pass }
    }

    /// Where the pass sets a constant register, a global that lies there gets that value.
    fn override_globals(&mut self, stage: Stage) {
        let constants = self.pass.states.iter().filter(|set| set.state == State::ShaderConstant(stage, Bank::Float));
        let registers: FxHashSet<_> = constants.map(|set| set.index).collect();
        let mut placed = self.placed_globals.remove(&stage).unwrap_or_default();
        placed.retain(|(_, place)| matches!(place, Input::Register(_, register, _) if registers.contains(register)));
        let shader = if stage == Stage::Vertex { &mut self.pass.vertex } else { &mut self.pass.pixel };
        if let Some(shader) = shader.as_mut().filter(|_| !placed.is_empty()) {
            let placed: FxHashMap<_, _> = placed.into_iter().collect();
            for op in &mut Arc::make_mut(shader).program.ops {
                if let Op::Input(input) = op {
                    *input = placed.get(input).copied().unwrap_or(*input);
                }
            }
        }
    }

    pub fn attach(&mut self, linked: Linked) -> Fallible<()> {
        let stage = linked.shader.profile.stage;
        let first = first_stage(stage);
        for &(stage, sampler) in &linked.samplers {
            self.apply_sampler(first.saturating_add(stage), sampler)?;
        }
        linked.textures.iter().for_each(|&(stage, texture)| self.name_stage(first.saturating_add(stage), texture));
        self.pass.buffer_members.extend(linked.buffer_members);
        self.placed_globals.insert(stage, linked.placed_globals);
        *self.pass.shader_slot(stage) = Some(linked.shader);
        Ok(())
    }

    fn name_stage(&mut self, stage: u8, object: ObjectSource) {
        let unit = self.compiler.unit;
        self.pass.texture_names.extend(object.variable.map(|variable| (stage, unit[variable].name.text.to_string())));
    }

    fn apply_sampler(&mut self, stage: u8, sampler: ObjectSource) -> Fallible<()> {
        let unit = self.compiler.unit;
        if let Some(Definition::States(settings)) = sampler.definition.map(|definition| &unit[definition]) {
            settings.iter().try_for_each(|setting| self.apply(setting, stage.into()))?;
        }
        Ok(())
    }

    fn apply(&mut self, &Setting { ref name, kind, value, .. }: &Setting, index: u16) -> Fallible<()> {
        self.lowerer.flow.check_limits(name.span)?;
        let is_vertex_sampler = (FIRST_VERTEX_SAMPLER..FIRST_VERTEX_SAMPLER + 4).contains(&index)
            && !matches!(kind, SettingKind::Words(State::ShaderConstant(..)));
        let index = if is_vertex_sampler { index - FIRST_VERTEX_SAMPLER + u16::from(VERTEX_STAGES) } else { index };
        let stage = u8::try_from(index).unwrap_or(u8::MAX);
        match kind {
            SettingKind::Shader { stage, is_chosen_by_uniform } => {
                self.apply_shader(stage, value, is_chosen_by_uniform)?
            }
            SettingKind::Sampler => {
                let set = |builder: &mut PassBuilder<'_, 'a>, sampler| {
                    builder.name_stage(stage, sampler);
                    builder.apply_sampler(stage, sampler)
                };
                if !self.choose(value, set)? {
                    let sampler = self.compiler.defaults.object(value)?;
                    set(self, sampler)?;
                }
            }
            SettingKind::Texture => {
                let texture = self.compiler.defaults.object(value)?;
                self.name_stage(stage, texture);
            }
            SettingKind::Target => {
                let (unit, texture) = (self.compiler.unit, self.compiler.defaults.object(value)?);
                self.pass.targets.retain(|&(slot, _)| slot != stage);
                self.pass
                    .targets
                    .extend(texture.variable.map(|variable| (stage, unit[variable].name.text.to_string())));
            }
            SettingKind::Compute => {}
            SettingKind::Words(state @ State::ShaderConstant(_, bank)) => {
                let registers = self.registers(value, bank)?;
                registers.into_iter().zip(index..u16::MAX).for_each(|(words, index)| self.push(state, index, words));
            }
            SettingKind::Words(state) => {
                let words = self.lowerer.expression(value)?;
                self.push(state, index, words);
            }
            SettingKind::Color(state) => {
                let channels = self.color(value)?;
                self.push(state, index, channels);
            }
            SettingKind::NotHonoured(harmless) => {
                let word = self.lowerer.expression(value)?[0];
                if self.lowerer.flow.ir.constant(word) != Some(harmless) {
                    let warning = format!("madfx does not honour `{}`, so the picture may differ", name.text);
                    self.compiler.warnings.push(Fault::new(name.span, warning));
                }
            }
        }
        Ok(())
    }

    /// Leaves an object to be chosen when the pass is drawn, unless there is no need or no way. Returns whether it did.
    fn choose(
        &mut self,
        value: Operand,
        set: impl Fn(&mut PassBuilder<'_, 'a>, ObjectSource) -> Fallible<()>,
    ) -> Fallible<bool> {
        let (unit, word) = (self.compiler.unit, self.lowerer.expression(value)?[0]);
        let varies = self.lowerer.flow.ir.constant(word).is_none();
        let Some(words) = varies.then(|| candidates(value, unit, &mut self.lowerer)).flatten() else {
            return Ok(false);
        };
        let (span, mut options) = (unit[value].span, Vec::new());
        for word in BTreeSet::from_iter(words) {
            let mut builder = PassBuilder::new(self.compiler, span)?;
            let outcome = set(&mut builder, self.lowerer.object_with(word));
            let pass = builder.finish();
            options.push((word, outcome.map(|()| pass)));
        }
        self.pass.choices.push(Choice { span, word: self.words.len(), options });
        self.words.push(word);
        Ok(true)
    }

    fn apply_shader(&mut self, stage: Stage, value: Operand, is_chosen_by_uniform: bool) -> Fallible<()> {
        let span = self.compiler.unit[value].span;
        if self.choose(value, |builder, shader| builder.set_shader(stage, shader, span))? {
            let usual = self.compiler.defaults.object(value).ok().and_then(|shader| shader.definition);
            let linked = usual.and_then(|definition| self.compiler.shaders.get(&definition));
            *self.pass.shader_slot(stage) = linked.map(|linked| linked.shader.clone());
            self.pass.assigned.retain(|&own| own != stage);
            return Ok(());
        }
        if is_chosen_by_uniform {
            self.compiler.warnings.push(Fault::new(span, "madfx chooses this shader once, by the variables' defaults"));
        }
        let shader = self.compiler.defaults.object(value)?;
        self.set_shader(stage, shader, span)
    }

    fn set_shader(&mut self, stage: Stage, shader: ObjectSource, span: Span) -> Fallible<()> {
        let Some(definition) = shader.definition else {
            *self.pass.shader_slot(stage) = None;
            return Ok(());
        };
        let linked = self.compiler.shader(definition, span)?;
        if linked.shader.profile.stage != stage {
            let wanted = format!("{stage:?}").to_lowercase();
            let message = format!("expected a {wanted} shader, but this is {}", linked.shader.profile);
            return Err(Fault::new(linked.shader.span, message));
        }
        self.attach(linked)
    }

    fn push(&mut self, state: State, index: u16, words: impl IntoIterator<Item = Value>) {
        let start = self.words.len();
        self.words.extend(words);
        self.lowerer.flow.charge(self.words.len() - start);
        self.pass.states.push(Assignment { state, index, words: start..self.words.len() });
    }

    /// Red, green, blue and alpha, from a vector or from `0xAARRGGBB`.
    fn color(&mut self, value: Operand) -> Fallible<[Value; 4]> {
        let words = self.lowerer.expression(value)?;
        let ir = &mut self.lowerer.flow.ir;
        Ok(match words[..] {
            [packed] => [2, 1, 0, 3].map(|byte| ir.unary(Unary::Channel(byte), packed)),
            _ => [0, 1, 2, 3].map(|index| words.get(index).map_or(Value::ONE, |&channel| ir.saturate(channel))),
        })
    }

    /// Splits a value among constant registers. A matrix goes column by column, as `m4x4` expects.
    fn registers(&mut self, value: Operand, bank: Bank) -> Fallible<Vec<Vec<Value>>> {
        let ty = &self.compiler.unit[value].declared.ty;
        let shape = ty.element().numeric().map_or(Shape::Single, |(_, shape)| shape);
        let scalar = if bank == Bank::Bool { Scalar::Bool } else { Scalar::Float };
        let words = self.lowerer.expression(value)?;
        let words = self.lowerer.convert(words, ty, &Type::Array(Type::vector(scalar, 1).into(), ty.size()));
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
}
