//! Functions: declaring them, choosing among overloads, and inlining calls.

use std::rc::Rc;

use super::convert::conversion_cost;
use super::{Frame, Lowerer, Type, Typed, intrinsic};
use crate::front::syntax::{Expr, Function, Name, Parameter};
use crate::ir::Value;
use crate::source::{Fallible, Fault, Span};

pub(super) struct Signature<'a> {
    pub function: &'a Function,
    pub result: Type,
    pub parameters: Vec<Type>,
    /// Each parameter's default, which may have come with a prototype.
    pub defaults: Vec<Option<&'a Expr>>,
}

impl Parameter {
    pub(super) fn is_read(&self) -> bool {
        self.modifiers.is_in || !self.modifiers.is_out
    }
}

impl Signature<'_> {
    /// How poorly the arguments fit; `None` if they do not.
    fn cost(&self, arguments: &[Typed]) -> Option<u64> {
        self.defaults.get(arguments.len()..)?.iter().try_for_each(|default| default.map(drop))?;
        let parameters = self.function.parameters.iter().zip(&self.parameters);
        let costs = parameters.zip(arguments).map(|((parameter, ty), argument)| {
            let inward = if parameter.is_read() { conversion_cost(&argument.ty, ty)? } else { 0 };
            Some(inward + if parameter.modifiers.is_out { conversion_cost(ty, &argument.ty)? } else { 0 })
        });
        costs.sum()
    }
}

fn list<'t>(types: impl IntoIterator<Item = &'t Type>) -> String {
    types.into_iter().map(Type::to_string).collect::<Vec<_>>().join(", ")
}

impl<'a> Lowerer<'a> {
    pub(super) fn declare_function(&mut self, function: &'a Function) -> Fallible<()> {
        let result = self.resolve_type(&function.result)?;
        let mut parameters = Vec::new();
        for Parameter { ty, declarator, .. } in &function.parameters {
            let base = self.resolve_type(ty)?;
            parameters.push(self.array_type(&base, &declarator.lengths, None, declarator.name.span)?);
        }
        let mut defaults: Vec<_> =
            function.parameters.iter().map(|parameter| parameter.declarator.initializer.as_ref()).collect();
        let overloads = self.functions.entry(function.name.text.clone()).or_default();
        self.flow.charge(overloads.len() + parameters.len());
        // `half` and `float` are one type here, so two bodies may well have the same parameters.
        if let Some(index) = overloads.iter().position(|other| other.parameters == parameters) {
            if function.body.is_none() {
                return Ok(());
            }
            let earlier = overloads.remove(index);
            defaults.iter_mut().zip(&earlier.defaults).for_each(|(default, earlier)| *default = default.or(*earlier));
        }
        overloads.push(Rc::new(Signature { function, result, parameters, defaults }));
        self.flow.check_limits(function.name.span)
    }

    pub(super) fn call(&mut self, name: &Name, expressions: &'a [Expr], span: Span) -> Fallible<Typed> {
        let overloads = self.functions.get(&name.text).cloned().unwrap_or_default();
        if let Some(ty) = self.scopes.ty(&name.text).filter(|_| overloads.is_empty()) {
            return self.construct(ty, expressions, span);
        }
        let arguments = self.expressions(expressions)?;
        self.flow.charge(overloads.len());
        let is_intrinsic = intrinsic::exists(&name.text);
        // A function that takes an intrinsic's name may call that intrinsic.
        let is_running =
            |signature: &Signature<'_>| self.frames.iter().any(|frame| frame.function == signature.function.name.span);
        let candidates = overloads.iter().filter(|signature| !(is_intrinsic && is_running(signature)));
        let best = candidates
            .filter_map(|signature| Some((signature.cost(&arguments)?, signature)))
            .min_by_key(|(cost, _)| *cost);
        match best {
            Some((cost, signature)) if !is_intrinsic || cost < 1 << 20 => {
                self.call_function(signature, arguments, expressions, span)
            }
            _ if is_intrinsic => self.intrinsic(name, &arguments, expressions, span),
            _ if overloads.is_empty() => {
                let fault = Fault::new(name.span, format!("there is no function `{}`", name.text));
                Err(match intrinsic::hlsl_for_glsl(&name.text) {
                    Some(hlsl) => fault.help(format!("HLSL calls it `{hlsl}`")),
                    None => fault.suggest(&name.text, self.known_names().chain(intrinsic::names())),
                })
            }
            _ => {
                let given = list(arguments.iter().map(|argument| &argument.ty));
                let wanted: Vec<_> =
                    overloads.iter().take(4).map(|signature| format!("({})", list(&signature.parameters))).collect();
                Err(Fault::new(span, format!("`{}` cannot be called with ({given})", name.text))
                    .help(format!("it takes {}", wanted.join(" or "))))
            }
        }
    }

    fn call_function(
        &mut self,
        signature: &Signature<'a>,
        mut arguments: Vec<Typed>,
        expressions: &'a [Expr],
        span: Span,
    ) -> Fallible<Typed> {
        let parameters = &signature.function.parameters;
        let mut places = Vec::new();
        for (parameter, expression) in parameters.iter().zip(expressions) {
            places.push(parameter.modifiers.is_out.then(|| self.place(expression)).transpose()?);
        }
        for default in signature.defaults[arguments.len()..].iter().flatten() {
            arguments.push(self.default_argument(default)?);
        }
        let (result, finals) = self.inline(signature, arguments, span)?;
        for (place, value) in places.into_iter().zip(finals) {
            if let Some(place) = place {
                self.store(&place, value)?;
            }
        }
        Ok(result)
    }

    /// A default sees the globals, and not the caller's locals.
    pub(super) fn default_argument(&mut self, default: &'a Expr) -> Fallible<Typed> {
        let outer = self.scopes.enter_function();
        let value = self.expression(default);
        self.scopes.leave_function(outer);
        value
    }

    /// Returns the result, and each parameter's last value.
    pub(super) fn inline(
        &mut self,
        signature: &Signature<'a>,
        arguments: Vec<Typed>,
        span: Span,
    ) -> Fallible<(Typed, Vec<Typed>)> {
        let Function { name, parameters, body, .. } = signature.function;
        if self.is_tentative {
            return Err(Fault::new(span, "a function cannot be called here"));
        }
        let body =
            body.as_ref().ok_or_else(|| Fault::new(span, format!("`{}` is declared, but has no body", name.text)))?;
        if self.frames.iter().any(|frame| frame.function == name.span) {
            return Err(Fault::new(span, format!("`{}` calls itself, and shaders cannot have recursion", name.text)));
        }
        let zeros =
            |ty: &Type| Typed { ty: ty.clone(), words: std::iter::repeat_n(Value::ZERO, ty.size()).collect(), span };
        let result = self.flow.declare(zeros(&signature.result).words);
        let outer = self.scopes.enter_function();
        let mut bindings = Vec::new();
        for ((parameter, ty), argument) in parameters.iter().zip(&signature.parameters).zip(arguments) {
            let value = if parameter.is_read() { self.convert(argument, ty)? } else { zeros(ty) };
            let name = &parameter.declarator.name;
            if parameter.is_read() {
                self.watch(name.span, &name.text, ty, &value.words);
            }
            let binding = self.store_new(value, parameter.modifiers.is_const);
            self.scopes.declare(name, binding.clone(), false)?;
            bindings.push(binding);
        }

        let end = self.flow.begin_block();
        let returns_before = self.flow.is_unreachable();
        self.frames.push(Frame {
            function: name.span,
            result: (result, signature.result.clone()),
            end,
            break_to: None,
            continue_to: None,
        });
        self.block(body)?;
        self.frames.pop();
        if signature.result != Type::Void && !returns_before && !self.flow.was_left(end) {
            return Err(Fault::new(name.span, format!("`{}` never returns its `{}`", name.text, signature.result)));
        }
        self.flow.end_block();

        let finals = bindings.into_iter().map(|binding| self.value_of(binding, span)).collect();
        let value = self.value_of(super::Binding::Variable(signature.result.clone(), result), span);
        self.scopes.leave_function(outer);
        self.flow.release(result);
        Ok((value, finals))
    }
}
