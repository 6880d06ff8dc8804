//! Inlines calls.

use super::{Frame, Lowerer, Words};
use crate::front::hlsl::profile::Feature;
use crate::front::hlsl::tree::{Argument, Function, Variable};
use crate::front::hlsl::{Handle, Type};
use crate::ir::Value;
use crate::source::{Fallible, Fault, Span};

impl Lowerer<'_> {
    pub(super) fn call(&mut self, function: Handle<Function>, arguments: &[Argument], span: Span) -> Fallible<Words> {
        let parameters = &self.unit[function].parameters;
        let (mut values, mut places) = (Vec::new(), Vec::new());
        for (parameter, &argument) in parameters.iter().zip(arguments) {
            let (value, place) = match argument {
                Argument::Value(value) => (Some(self.expression(value)?), None),
                Argument::Target(target) => {
                    let (place, ty) = (self.place(target)?, &self.unit[parameter.variable].declared.ty);
                    let value = parameter.is_in.then(|| self.load(&place));
                    (value.map(|value| self.convert(value, self.ty(target), ty)), Some(place))
                }
            };
            values.push(value);
            places.push(place);
        }
        let (result, finals) = self.inline(function, values, span)?;
        for ((parameter, place), value) in parameters.iter().zip(places).zip(finals) {
            if let Some(place) = place {
                self.store_output(&place, value, &self.unit[parameter.variable].declared.ty);
            }
        }
        Ok(result)
    }

    /// Returns the result, and each parameter's last value. A parameter that is only `out` has no argument.
    pub(super) fn inline(
        &mut self,
        handle: Handle<Function>,
        arguments: Vec<Option<Words>>,
        span: Span,
    ) -> Fallible<(Words, Vec<Words>)> {
        let Function { name, parameters, result, body, .. } = &self.unit[handle];
        let body = body.as_ref().ok_or_else(|| {
            Fault::new(span, format!("`{}` is declared, but has no body", name.text)).refused("X3510")
        })?;
        if self.frames.iter().any(|frame| frame.function == handle) {
            let message = format!("`{}` calls itself, and shaders cannot have recursion", name.text);
            return Err(Fault::new(span, message).refused("X3500"));
        }
        self.scoped(|this| {
            let result_words = this.flow.declare(std::iter::repeat_n(Value::ZERO, result.ty.size()));
            let mut blanks = Vec::new();
            for (parameter, argument) in parameters.iter().zip(arguments) {
                let Variable { name, declared, .. } = &this.unit[parameter.variable];
                let words = argument.inspect(|words| this.watch(name.span, &name.text, &declared.ty, words));
                blanks.push(words.is_none().then(|| this.unwritten(parameter.variable)));
                this.bind(parameter.variable, words.or(blanks[blanks.len() - 1].clone()).unwrap_or_default());
            }

            let end = this.flow.begin_block();
            this.frames.push(Frame { function: handle, result: result_words, end, break_to: None, continue_to: None });
            this.block(&body.statements)?;
            this.frames.pop();
            if result.ty != Type::Void && body.may_run_out {
                let fault = |problem: &str| {
                    Fault::new(name.span, format!("`{}` {problem} its `{}`", name.text, result.ty)).refused("X3507")
                };
                if !this.flow.was_left(end) && this.flow.reached() != Value::FALSE {
                    return Err(fault("never returns"));
                }
                this.refuse_here(|| fault("does not always return"));
            }
            this.flow.end_block();

            let mut finals = Vec::new();
            for (parameter, blank) in parameters.iter().zip(blanks) {
                let words = if parameter.is_out { this.read(parameter.variable, span)? } else { Words::new() };
                this.refuse_unwritten_output(parameter.variable, blank.unwrap_or_default(), &words);
                finals.push(words);
            }
            Ok(((0..result.ty.size()).map(|offset| this.flow.get(result_words.offset(offset))).collect(), finals))
        })
    }

    /// `blank` is what the parameter started as.
    fn refuse_unwritten_output(&mut self, parameter: Handle<Variable>, blank: Words, last: &Words) {
        // Direct3D 11 lets the shader itself leave an output unwritten.
        let is_excused = self.frames.is_empty() && !self.lacks(Feature::Integers);
        if !is_excused && blank.iter().zip(last).any(|(&first, &last)| first == last && first != Value::ZERO) {
            let name = &self.unit[parameter].name;
            let message = format!("the output `{}` is not completely written", name.text);
            self.refuse_here(|| Fault::new(name.span, message).refused("X3508"));
        }
    }
}
