//! Techniques, `compile`, and the states of passes and samplers.

use super::{Checker, Pending, mistake};
use crate::front::hlsl::tree::{
    Compilation, Definition, Dependence, ExpressionKind, Operand, Pass, Setting, SettingKind, Technique,
};
use crate::front::hlsl::{Handle, Object, Scalar, Target, Type};
use crate::front::states::objects::StateObject;
use crate::front::states::table::{self, Meaning, Values};
use crate::front::states::{State, reshade};
use crate::front::syntax::{self, BinaryOperator, Expr, ExprKind, Name, StateAssignment};
use crate::front::{Dimension, Stage};
use crate::source::limits;
use crate::source::{Fallible, Fault, Span};

/// Microsoft's compiler gives no code for a mistake in a state.
pub(super) fn wrong_state(span: Span, message: impl Into<String>) -> Fault {
    Fault::new(span, message).refused(None)
}

impl<'a> Checker<'a> {
    pub(super) fn declare_technique(&mut self, technique: &'a syntax::Technique) -> Fallible<()> {
        // A file may have both kinds, and each compiler passes over the other's.
        if technique.is_modern != self.unit.is_modern_effect {
            return Ok(());
        }
        if let Some(excess) = technique.passes.get(limits::PASSES.most) {
            return Err(Fault::past_limit(excess.span, "this pass", limits::PASSES));
        }
        if let Some(name) = &technique.name {
            let whole = self.names.qualified(name)?;
            self.names.declare_technique(&whole).into_iter().for_each(|refusal| self.refuse_for(refusal));
        }
        self.defer(Pending::Technique(technique));
        Ok(())
    }

    pub(super) fn technique(&mut self, written: &'a syntax::Technique) {
        let annotations = self.annotations(&written.annotations);
        let passes = written.passes.iter().map(|pass| Pass {
            name: pass.name.clone(),
            span: pass.span,
            annotations: self.annotations(&pass.annotations),
            settings: self.settings(&pass.states, false),
        });
        let passes = passes.collect();
        self.unit.techniques.push(Technique { name: written.name.clone(), span: written.span, annotations, passes });
    }

    pub(super) fn sampler_states(&mut self, definition: Handle<Definition>, states: &'a [StateAssignment]) {
        self.unit[definition] = Definition::States(self.settings(states, true));
    }

    /// `compile profile name(arguments)`.
    pub(super) fn compilation(&mut self, profile: &Name, name: &Name, written: &'a [Expr]) -> Fallible<Compilation> {
        let (versions, usual) = match self.unit.is_modern_effect {
            true => ("10 or 11", "`vs_4_0`, `gs_4_0`, `ps_4_0` and their like for `5_0`"),
            false => ("8 or 9", "`ps_2_0`, `ps_2_a`, `ps_3_0`, `vs_2_0` and `vs_3_0`"),
        };
        let unknown = || {
            mistake(profile.span, "X3041", format!("`{}` is not a Direct3D {versions} profile", profile.text))
                .help(format!("the usual ones are {usual}"))
        };
        let target = Target::named(&profile.text).filter(|target| target.stage != Stage::Geometry || !self.is_legacy());
        let target = target.ok_or_else(unknown)?;
        if target.name.ends_with("_x") || target.is_modern() && self.is_lenient() {
            self.report(unknown());
        }
        self.compile_function(target, name, written)
    }

    pub(super) fn compile_function(
        &mut self,
        target: &'static Target,
        name: &Name,
        written: &'a [Expr],
    ) -> Fallible<Compilation> {
        let overloads = self.names.functions(&name.text);
        self.charge(overloads.len(), name.span)?;
        let rank = |found: &&super::names::Found<_>| (found.is_early, found.distance);
        let found = overloads.iter().rev().min_by_key(rank).ok_or_else(|| {
            mistake(name.span, "X3004", format!("there is no function `{}`", name.text))
                .suggest(&name.text, self.known_names())
        })?;
        if found.is_early {
            self.refuse_early(name, "X3004");
        } else if overloads.iter().filter(|other| rank(other) == rank(&found)).count() > 1 {
            self.refuse(name.span, "X3067", format!("more than one function is called `{}`", name.text));
        }
        let (function, mut given) = (found.meaning, self.expressions(written)?.into_iter());
        self.used_early.insert(function);
        let parameters = self.unit[function].parameters.clone();
        self.charge(parameters.len(), name.span)?;
        let mut arguments = Vec::new();
        for parameter in parameters.into_iter().filter(|parameter| parameter.is_uniform) {
            let variable = &self.unit[parameter.variable];
            let argument = given.next().or(variable.initializer).ok_or_else(|| {
                mistake(
                    name.span,
                    "X3013",
                    format!("the uniform parameter `{}` needs a value here", variable.name.text),
                )
            })?;
            arguments.push(self.convert(argument, &variable.declared.clone())?);
        }
        match given.next().map(|extra| self.unit[extra].span) {
            Some(extra) => Err(mistake(extra, "X3013", format!("`{}` has no uniform parameter for this", name.text))),
            None => Ok(Compilation { target, function, arguments, span: name.span }),
        }
    }

    fn settings(&mut self, states: &'a [StateAssignment], is_in_sampler: bool) -> Vec<Setting> {
        let mut settings = Vec::new();
        for state in states {
            let name = &state.name;
            if let Some(kind) = StateObject::named(&name.text).filter(|_| !is_in_sampler) {
                let checked = self.state_object(kind, state);
                settings.extend(checked.unwrap_or_else(|fault| vec![self.faulty_setting(name, fault)]));
                continue;
            }
            match self.setting(state, is_in_sampler) {
                Ok((index, parts)) => {
                    settings.extend(parts.into_iter().map(|(kind, value)| Setting {
                        name: name.clone(),
                        index,
                        kind,
                        value,
                    }));
                }
                Err(fault) => settings.push(self.faulty_setting(name, fault)),
            }
        }
        settings
    }

    fn faulty_setting(&mut self, name: &Name, fault: Fault) -> Setting {
        let value = self.recover(Err(fault), Type::UINT, name.span);
        Setting { name: name.clone(), index: 0, kind: SettingKind::NotHonoured(0), value }
    }

    /// The index, and what is set there.
    fn setting(
        &mut self,
        state: &'a StateAssignment,
        is_in_sampler: bool,
    ) -> Fallible<(u16, Vec<(SettingKind, Operand)>)> {
        let StateAssignment { name, index, value } = state;
        let meaning = if self.is_reshade() { reshade::find(&name.text) } else { table::find(&name.text) };
        let meaning = meaning.ok_or_else(|| {
            let names: Vec<_> = if self.is_reshade() { reshade::names().collect() } else { table::names().collect() };
            let names = names.into_iter().filter(|_| self.is_listening());
            wrong_state(name.span, format!("there is no state `{}`", name.text)).suggest(&name.text, names)
        })?;
        let index = match (meaning, index) {
            (Meaning::Indexed(_, own, _), _) => own,
            (Meaning::Target(slot), _) => slot.into(),
            (_, Some(index)) if !is_in_sampler => u16::try_from(self.known_integer(index)?.0)
                .map_err(|_| wrong_state(index.span, "this index is out of range"))?,
            _ => 0,
        };
        let part = match meaning {
            Meaning::Shader(_) | Meaning::Sampler | Meaning::Target(_) | Meaning::Compute if is_in_sampler => {
                return Err(wrong_state(name.span, format!("`{}` belongs in a pass, not in a sampler", name.text)));
            }
            Meaning::Shader(stage) if self.is_reshade() => {
                (SettingKind::Shader { stage, is_chosen_by_uniform: false }, self.named_shader(value, stage)?)
            }
            Meaning::Compute => (SettingKind::Compute, self.word(0, value.span)),
            Meaning::Target(_) => (SettingKind::Target, self.object(value, Object::Texture(Dimension::Flat))?),
            Meaning::Shader(stage) => {
                let (shader, dependence) = self.tracking(|this| this.object(value, Object::Shader));
                (SettingKind::Shader { stage, is_chosen_by_uniform: dependence == Dependence::Uniform }, shader?)
            }
            Meaning::Sampler => (SettingKind::Sampler, self.object(value, Object::Sampler)?),
            Meaning::Texture => (SettingKind::Texture, self.object(value, Object::Texture(Dimension::Flat))?),
            Meaning::Honoured(state, values) | Meaning::Indexed(state, _, values) => {
                self.state_value(state, values, value)?
            }
            Meaning::NotHonoured(values, harmless) => {
                (SettingKind::NotHonoured(harmless), self.enumerated(values, value)?)
            }
            Meaning::Filter => return Ok((index, self.combined_filter(value)?)),
            Meaning::NoEffect => return Ok((index, Vec::new())),
        };
        Ok((index, vec![part]))
    }

    fn object(&mut self, written: &'a Expr, kind: Object) -> Fallible<Operand> {
        if written.is_null() {
            return Ok(self.add(ExpressionKind::Object(None), Type::Object(kind), written.span));
        }
        let value = self.expression(written)?;
        self.convert(value, &self.unit[value].declared.with(Type::Object(kind)))
    }

    fn state_value(&mut self, state: State, values: Values, written: &'a Expr) -> Fallible<(SettingKind, Operand)> {
        if let Values::Named(_) = values {
            return Ok((SettingKind::Words(state), self.enumerated(values, written)?));
        }
        if let State::ShaderConstant(..) = state {
            // The effect that stands for compiled code declares its constants last, to keep the listing's lines.
            let position = std::mem::replace(&mut self.names.place.position, usize::MAX);
            let value = self.expression(written);
            self.names.place.position = position;
            let value = value?;
            let numbers = Type::Array(Type::FLOAT.into(), self.ty(value).size());
            return self.cast(value, numbers.into(), written.span).map(|_| (SettingKind::Words(state), value));
        }
        let value = self.expression(written)?;
        let words = self.ty(value).size();
        let (kind, ty) = match values {
            Values::Color if words == 1 => (SettingKind::Color(state), Type::UINT),
            Values::Color => (SettingKind::Color(state), Type::vector(Scalar::Float, words.clamp(3, 4))),
            _ => (SettingKind::Words(state), Type::FLOAT),
        };
        // A state takes a list in braces for a vector.
        let is_list = matches!(written.kind, ExprKind::List(_)) && words == ty.size();
        Ok((kind, if is_list { self.cast(value, ty.into(), written.span)? } else { self.convert_to(value, ty)? }))
    }

    pub(super) fn word(&mut self, word: u32, span: Span) -> Operand {
        self.add(ExpressionKind::Literal(word.into()), Type::UINT, span)
    }

    /// A `uint`, in which a name is first looked for among the state's own values.
    pub(super) fn enumerated(&mut self, values: Values, written: &'a Expr) -> Fallible<Operand> {
        match &written.kind {
            ExprKind::Name(name) => match values.find(name) {
                Some(word) => return Ok(self.word(word, written.span)),
                None if self.names.global_variable(name).is_some() || values.names().next().is_none() => {}
                None => {
                    let names: Vec<_> = values.names().collect();
                    let fault = wrong_state(written.span, format!("`{name}` is not a value of this state"));
                    return Err(fault.help(format!("it takes {}", names.join(", "))).suggest(name, names));
                }
            },
            ExprKind::Chain(first, rest) if rest.iter().all(|(operator, _)| *operator == BinaryOperator::BitOr) => {
                return rest.iter().try_fold(self.enumerated(values, first)?, |flags, (operator, flag)| {
                    let flag = self.enumerated(values, flag)?;
                    self.binary(*operator, flags, flag)
                });
            }
            _ => {}
        }
        let value = self.expression(written)?;
        if self.ty(value).size() == 1 {
            self.cast(value, Type::UINT.into(), written.span)
        } else {
            self.convert_to(value, Type::UINT)
        }
    }

    /// Direct3D 10's `Filter = MIN_MAG_MIP_LINEAR`, in which each of `MIN`, `MAG` and `MIP` takes the next filter named.
    fn combined_filter(&mut self, value: &Expr) -> Fallible<Vec<(SettingKind, Operand)>> {
        let written = if let ExprKind::Name(name) = &value.kind { name.to_ascii_uppercase() } else { String::new() };
        let parts =
            [(State::MinFilter, "MIN"), (State::MagFilter, "MAG"), (State::MipFilter, "MIP")].map(|(state, part)| {
                let after = &written[written.find(part).unwrap_or(0)..];
                let filter = after.split('_').find_map(|word| table::FILTERS.find(word));
                let filter =
                    filter.ok_or_else(|| wrong_state(value.span, "expected a filter such as `MIN_MAG_MIP_LINEAR`"))?;
                Ok((SettingKind::Words(state), self.word(filter, value.span)))
            });
        parts.into_iter().collect()
    }
}
