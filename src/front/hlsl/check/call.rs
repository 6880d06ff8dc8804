//! Calls: choosing among overloads, and passing arguments.

use super::names::Found;
use super::texture::TextureFunction;
use super::{Checker, mistake};
use crate::front::hlsl::conversion::Cost;
use crate::front::hlsl::declared::Declared;
use crate::front::hlsl::intrinsic::{self, Intrinsic};
use crate::front::hlsl::tree::{Argument, Dependence, ExpressionKind, Function, Operand, Parameter};
use crate::front::hlsl::{Handle, Object, Type};
use crate::front::syntax::{Expr, Name};
use crate::source::{Fallible, Fault, Span};

type Overload = Found<Handle<Function>>;

/// The overload that fits best.
struct Choice {
    function: Handle<Function>,
    is_early: bool,
    is_ambiguous: bool,
}

fn list<'t>(types: impl IntoIterator<Item = &'t Type>) -> String {
    types.into_iter().map(Type::to_string).collect::<Vec<_>>().join(", ")
}

impl<'a> Checker<'a> {
    pub(super) fn call(&mut self, name: &Name, written: &'a [Expr], span: Span) -> Fallible<Operand> {
        let this = self.function.as_ref().and_then(|function| function.this);
        let mut overloads = this.map(|this| self.methods(&self.unit[this].declared.ty, name)).unwrap_or_default();
        if overloads.is_empty() {
            overloads = self.names.functions(&name.text);
        }
        let (intrinsic, texture_function) =
            (Intrinsic::named(&name.text), TextureFunction::named(&name.text, self.unit.grammar));
        let is_intrinsic = intrinsic.is_some() || texture_function.is_some();
        if overloads.is_empty() && !is_intrinsic && self.names.ty(&name.text).is_some() {
            let declared = self.named_type(name)?;
            return self.construct(declared, written, span);
        }
        if self.names.is_variable(&name.text) || self.being_declared.as_ref() == Some(&name.text) {
            let fault = mistake(name.span, "X3005", format!("here `{}` is a variable, not a function", name.text));
            if overloads.is_empty() && !is_intrinsic {
                return Err(fault);
            }
            self.refuse_for(fault);
        }
        let arguments = self.expressions(written)?;
        let choice = self.choose(&overloads, &arguments, span)?;
        // A function hides the intrinsic of its name. If it calls that name itself, it can only mean the intrinsic.
        let caller = self.function.as_ref().map(|function| function.handle);
        let is_recursive = choice.as_ref().is_some_and(|choice| Some(choice.function) == caller);
        if let Some(choice) = choice.filter(|choice| !is_intrinsic || !choice.is_early && !is_recursive) {
            let object = this.map(|this| self.read(this, name.span));
            return self.call_chosen(name, &choice, object, &arguments, span);
        }
        let value = match (intrinsic, texture_function) {
            (Some(intrinsic), _) => self.intrinsic(intrinsic, &arguments, span)?,
            (_, Some(TextureFunction { layout, variant })) if self.is_reshade() => {
                self.reshade_texture_function((layout, variant), name, &arguments, span)?
            }
            _ if self.is_reshade() && super::reshade::is_for_compute(&name.text) => {
                self.compute_call(name, Type::INT, span)
            }
            (_, Some(function)) => self.texture_function(function, name, &arguments, span)?,
            _ => return Err(self.no_overload(name, &overloads, &arguments, span)),
        };
        if is_recursive {
            let message = format!("`{}` hides the intrinsic of its name, and so calls itself here", name.text);
            return Ok(self.suspect(value, mistake(span, "X3500", message)));
        }
        Ok(value)
    }

    pub(super) fn method(
        &mut self,
        object: &'a Expr,
        name: &Name,
        written: &'a [Expr],
        span: Span,
    ) -> Fallible<Operand> {
        let (object, arguments) = (self.expression(object)?, self.expressions(written)?);
        if let Some((_, vertex)) = self.ty(object).stream() {
            return self.stream_method(vertex.clone(), name, &arguments, span);
        }
        match self.ty(object) {
            Type::Object(Object::Texture(_)) => self.texture_method(object, name, &arguments, span),
            Type::Object(Object::Opaque(kind)) => Err(Fault::new(span, format!("madfx cannot use a `{kind}`"))),
            ty @ Type::Struct(_) => {
                let overloads = self.methods(ty, name);
                let choice = self.choose(&overloads, &arguments, span)?;
                let choice = choice.ok_or_else(|| self.no_overload(name, &overloads, &arguments, span))?;
                self.call_chosen(name, &choice, Some(object), &arguments, span)
            }
            other => Err(mistake(self.unit[object].span.to(name.span), "X3087", format!("`{other}` has no methods"))),
        }
    }

    /// The methods of a struct, and of those that it extends.
    fn methods(&self, owner: &Type, name: &Name) -> Vec<Overload> {
        let mut found = Vec::new();
        for (distance, ancestor) in owner.lineage().enumerate() {
            let (whole, ancestor) = (format!("{}::{}", ancestor.name, name.text), Type::Struct(ancestor.clone()));
            found.extend(self.names.functions_named(&whole, distance).filter(|overload| {
                let function = &self.unit[overload.meaning];
                !function.is_method || self.unit[function.parameters[0].variable].declared.ty == ancestor
            }));
        }
        found
    }

    /// How poorly the arguments fit, and how many differ at all; `None` if they do not fit.
    fn cost(&self, parameters: &[Parameter], arguments: &[Operand]) -> Option<(u64, usize)> {
        parameters
            .get(arguments.len()..)?
            .iter()
            .try_for_each(|left| self.unit[left.variable].initializer.map(drop))?;
        parameters.iter().zip(arguments).try_fold((0, 0), |(sum, differing), (parameter, &argument)| {
            let (own, given) = (&self.unit[parameter.variable].declared, &self.unit[argument].declared);
            let inward = if parameter.is_in { Cost::of(given, own)?.0 } else { 0 };
            let outward = if parameter.is_out { Cost::of(own, given)?.0 } else { 0 };
            let differs = own.ty != given.ty || own.traits.precision != Default::default();
            Some((sum + inward + outward, differing + usize::from(differs)))
        })
    }

    fn choose(&mut self, overloads: &[Overload], arguments: &[Operand], span: Span) -> Fallible<Option<Choice>> {
        self.charge(overloads.len() * (1 + arguments.len()), span)?;
        let ranked = overloads.iter().filter_map(|overload| {
            let (cost, differing) = self.cost(self.unit[overload.meaning].written_parameters(), arguments)?;
            // In HLSL an inner namespace hides an outer one; in ReShade FX it only settles a tie.
            let distance = overload.distance as u64;
            let fit = if self.is_reshade() { [cost, distance] } else { [distance, cost] };
            Some(((overload.is_early, fit), differing, overload))
        });
        let ranked: Vec<_> = ranked.collect();
        let best = ranked.iter().min_by_key(|&&(rank, differing, _)| (rank, differing));
        Ok(best.map(|&(rank, _, overload)| Choice {
            function: overload.meaning,
            is_early: overload.is_early,
            is_ambiguous: ranked.iter().filter(|(other, ..)| *other == rank).count() > 1,
        }))
    }

    fn no_overload(&self, name: &Name, overloads: &[Overload], arguments: &[Operand], span: Span) -> Fault {
        if overloads.is_empty() {
            if intrinsic::is_lacking(&name.text) {
                return Fault::new(name.span, format!("madfx does not have the intrinsic `{}`", name.text));
            }
            let fault = mistake(name.span, "X3004", format!("there is no function `{}`", name.text));
            let intrinsics = Intrinsic::NAMES.iter().copied().chain(["tex2D", "tex2Dlod", "tex2Dproj"]);
            return match intrinsic::hlsl_for_glsl(&name.text) {
                Some(hlsl) => fault.help(format!("HLSL calls it `{hlsl}`")),
                None if self.is_listening() => fault.suggest(&name.text, self.known_names().chain(intrinsics)),
                None => fault,
            };
        }
        let signature = |overload: &Overload| {
            let parameters = self.unit[overload.meaning].written_parameters().iter();
            format!("({})", list(parameters.map(|parameter| &self.unit[parameter.variable].declared.ty)))
        };
        let wanted: Vec<_> = overloads.iter().take(if self.is_listening() { 4 } else { 0 }).map(signature).collect();
        self.cannot_call(&name.text, arguments, span).help(format!("it takes {}", wanted.join(" or ")))
    }

    pub(super) fn cannot_call(&self, name: &str, arguments: &[Operand], span: Span) -> Fault {
        let given = list(arguments.iter().map(|&argument| self.ty(argument)));
        mistake(span, "X3013", format!("`{name}` cannot be called with ({given})"))
    }

    fn call_chosen(
        &mut self,
        name: &Name,
        &Choice { function, is_early, is_ambiguous }: &Choice,
        object: Option<Operand>,
        arguments: &[Operand],
        span: Span,
    ) -> Fallible<Operand> {
        if is_early {
            self.refuse_early(name, "X3004");
        } else if is_ambiguous {
            self.refuse(span, "X3067", format!("more than one `{}` fits these arguments equally well", name.text));
        }
        let mut passed = Vec::new();
        if self.unit[function].is_method {
            let object = object.ok_or_else(|| mistake(span, "X3013", format!("`{}` needs an object", name.text)))?;
            let owner = self.unit[self.unit[function].parameters[0].variable].declared.clone();
            let this = if *self.ty(object) == owner.ty { object } else { self.cast(object, owner, span)? };
            passed.push(if self.try_target(this) { Argument::Target(this) } else { Argument::Value(this) });
        }
        let parameters = self.unit[function].written_parameters().to_vec();
        self.charge(parameters.len(), span)?;
        for (index, parameter) in parameters.into_iter().enumerate() {
            let variable = &self.unit[parameter.variable];
            let (declared, default) = (variable.declared.clone(), variable.initializer);
            passed.extend(match arguments.get(index) {
                Some(&argument) if parameter.is_out => Some(Argument::Target(self.output(argument, &declared)?)),
                Some(&argument) => Some(Argument::Value(self.convert(argument, &declared)?)),
                None => default.map(Argument::Value),
            });
        }
        self.depend_on(Dependence::Call);
        match &mut self.function {
            Some(caller) => caller.body.callees.push(function),
            None => drop(self.used_early.insert(function)),
        }
        Ok(self.add(ExpressionKind::Call(function, passed), self.unit[function].result.clone(), span))
    }

    /// Checks an argument that receives a value of the type `from`.
    pub(super) fn output(&mut self, target: Operand, from: &Declared) -> Fallible<Operand> {
        let (to, span) = (self.unit[target].declared.clone(), self.unit[target].span);
        let fault =
            || mistake(span, "X3017", format!("this `{}` cannot receive an output of type `{}`", to.ty, from.ty));
        if Cost::of(from, &to).ok_or_else(fault)?.is_refused() || from.ty.size() != to.ty.size() {
            self.refuse_for(fault());
        }
        self.target(target)?;
        Ok(target)
    }
}
