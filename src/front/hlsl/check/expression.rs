//! Expressions.

use super::{Checker, Pending, mistake};
use crate::front::Number;
use crate::front::hlsl::tree::{Definition, Dependence, ExpressionKind, Operand, Storage, Variable};
use crate::front::hlsl::{Handle, Object, Type};
use crate::front::syntax::{Expr, ExprKind, Name, Notation};
use crate::source::{Fallible, Fault, Span};

impl<'a> Checker<'a> {
    pub(super) fn expressions(&mut self, written: &'a [Expr]) -> Fallible<Vec<Operand>> {
        let mut checked = Vec::with_capacity(written.len());
        for expression in written {
            // One faulty argument does not hide the next.
            checked.push(self.expression(expression).inspect_err(|fault| self.report(fault.clone())));
        }
        checked.into_iter().collect()
    }

    pub(super) fn expression(&mut self, expression: &'a Expr) -> Fallible<Operand> {
        let span = expression.span;
        match &expression.kind {
            ExprKind::Number(number, notation) => Ok(self.number(*number, *notation, span)),
            ExprKind::Bool(holds) => Ok(self.truth(*holds, span)),
            ExprKind::Name(text) => self.name(&Name { text: text.clone(), span }),
            ExprKind::Unary(operator, operand) => {
                let operand = self.expression(operand)?;
                self.unary(*operator, operand, span)
            }
            ExprKind::Chain(first, rest) => rest.iter().try_fold(self.expression(first)?, |left, (operator, right)| {
                let right = self.expression(right)?;
                self.binary(*operator, left, right)
            }),
            ExprKind::Assign(None, sides) if matches!(sides[1].kind, ExprKind::List(_)) => {
                let (target, parts) = (self.expression(&sides[0])?, self.flatten(&sides[1..])?);
                let value = self.compose(parts, self.unit[target].declared.clone(), sides[1].span, "X3017")?;
                self.assign(target, value, span)
            }
            ExprKind::Assign(operator, sides) => {
                let sides = self.expressions(&sides[..])?;
                let value = self.padded(sides[1], self.ty(sides[0]).clone());
                match operator {
                    Some(operator) => self.update(*operator, sides[0], value, false, span),
                    None => self.assign(sides[0], value, span),
                }
            }
            ExprKind::Step { operator, is_prefix, target } => {
                let (target, one) = (self.expression(target)?, self.number(Number::Int(1), Notation::Plain, span));
                self.update(*operator, target, one, !is_prefix, span)
            }
            ExprKind::Choice(parts) => {
                let parts = self.expressions(&parts[..])?;
                self.select([parts[0], parts[1], parts[2]], span)
            }
            ExprKind::Sequence(parts) => {
                let parts = self.expressions(parts)?;
                let last = parts.last().map_or(Type::Void.into(), |&last| self.unit[last].declared.clone());
                Ok(self.add(ExpressionKind::Sequence(parts), last, span))
            }
            ExprKind::Call(name, arguments) => self.call(name, arguments, span),
            ExprKind::Method(object, name, arguments) => self.method(object, name, arguments, span),
            ExprKind::Construct(ty, arguments) => {
                let declared = self.written_type(ty)?;
                self.construct(declared, arguments, span)
            }
            ExprKind::Cast(base, lengths, operand) => {
                let (base, operand) = (self.written_type(base)?, self.expression(operand)?);
                let declared = self.array_type(&base, lengths, None, span)?;
                let operand = self.padded(operand, declared.ty.clone());
                self.cast(operand, declared, span)
            }
            ExprKind::Member(whole, name) => {
                let whole = self.expression(whole)?;
                self.member(whole, name, span)
            }
            ExprKind::Index(parts) => self.index(parts, span),
            ExprKind::List(items) => {
                let parts = self.flatten(items)?;
                let words = parts.iter().map(|&part| self.ty(part).size()).sum();
                self.compose(parts, Type::Array(Type::FLOAT.into(), words).into(), span, "X3017")
            }
            ExprKind::String(text) => {
                let text = if self.is_reshade() { super::reshade::unescaped(text) } else { text.clone() };
                Ok(self.define(Object::String, Definition::Text(text), span).0)
            }
            ExprKind::States(states) => {
                let (value, definition) = self.define(Object::Sampler, Definition::States(Vec::new()), span);
                // Only an effect has states: a shader that is compiled by itself loses them.
                if self.is_legacy() || self.is_reshade() || self.unit.is_modern_effect {
                    self.defer(Pending::States(definition, states));
                }
                Ok(value)
            }
            ExprKind::Assembly(tokens) => {
                Ok(self.define(Object::Shader, Definition::Assembly(tokens.clone(), span), span).0)
            }
            ExprKind::Compile { profile, function, arguments } => {
                let (compilation, _) = self.tracking(|this| this.compilation(profile, function, arguments));
                let compilation = compilation.inspect_err(|fault| self.report(fault.clone()));
                Ok(self.define(Object::Shader, Definition::Compile(compilation), span).0)
            }
        }
    }

    pub(super) fn define(
        &mut self,
        object: Object,
        definition: Definition,
        span: Span,
    ) -> (Operand, Handle<Definition>) {
        let definition = self.unit.definitions.add(definition);
        (self.add(ExpressionKind::Object(Some(definition)), Type::Object(object), span), definition)
    }

    /// The names that a misspelling may have meant. A fault that will not be shown needs none.
    pub(super) fn known_names(&self) -> impl Iterator<Item = &str> {
        self.names.all().take(if self.is_listening() { usize::MAX } else { 0 })
    }

    pub(super) fn refuse_early(&mut self, name: &Name, code: &'static str) {
        let fault = mistake(name.span, code, format!("`{}` is used before it is declared", name.text));
        self.report(fault.help("move its declaration above this"));
    }

    fn name(&mut self, name: &Name) -> Fallible<Operand> {
        let value = self.visible(name).ok_or_else(|| self.undeclared(name))??;
        if self.being_declared.as_ref() == Some(&name.text) {
            let message = format!("here `{}` is the variable being declared, which has no value yet", name.text);
            return Ok(self.suspect(value, mistake(name.span, "X4000", message)));
        }
        Ok(value)
    }

    fn visible(&mut self, name: &Name) -> Option<Fallible<Operand>> {
        let Name { text, span } = name;
        if let Some(local) = self.names.local_variable(text) {
            return Some(local.map(|variable| self.read(variable, *span)));
        }
        if let Some(this) = self.function.as_ref().and_then(|function| function.this) {
            let is_member = self.unit[this].declared.ty.lineage().take(1).any(|own| own.by_name.contains_key(&**text));
            if is_member || &**text == "this" {
                let this = self.read(this, *span);
                return Some(if is_member { self.member(this, name, *span) } else { Ok(this) });
            }
        }
        if let Some(global) = self.names.global_variable(text) {
            if global.is_early {
                self.refuse_early(name, "X3004");
            }
            return Some(global.meaning.map(|variable| self.read(variable, *span)));
        }
        Some(Ok(match &**text {
            "NULL" => self.add(ExpressionKind::Object(None), Type::Object(Object::Shader), *span),
            "TRUE" | "FALSE" => {
                if self.function.is_some() && !self.is_lenient() {
                    self.refuse(*span, "X3004", format!("HLSL spells it `{}`", text.to_lowercase()));
                }
                self.truth(&**text == "TRUE", *span)
            }
            _ => return None,
        }))
    }

    fn undeclared(&self, Name { text, span }: &Name) -> Fault {
        if self.is_listening() && !self.names.functions(text).is_empty() {
            return mistake(*span, "X3005", format!("`{text}` is a function, not a variable"));
        }
        mistake(*span, "X3004", format!("`{text}` is not declared")).suggest(text, self.known_names())
    }

    pub(super) fn read(&mut self, handle: Handle<Variable>, span: Span) -> Operand {
        let variable = &self.unit[handle];
        let dependence = match variable.storage {
            Storage::Uniform { .. } | Storage::Static if matches!(variable.declared.ty.element(), Type::Object(_)) => {
                variable.dependence
            }
            Storage::Uniform { .. } => Dependence::Uniform,
            Storage::Static if variable.is_const => variable.dependence,
            Storage::Static => variable.dependence.max(Dependence::Static),
            Storage::Local if variable.is_const && variable.dependence == Dependence::Literal => Dependence::Literal,
            Storage::Local | Storage::Parameter => Dependence::Local,
        };
        let declared = variable.declared.clone();
        self.depend_on(dependence);
        self.add(ExpressionKind::Variable(handle), declared, span)
    }

    fn member(&mut self, whole: Operand, name: &Name, span: Span) -> Fallible<Operand> {
        if let (&Type::Array(_, length), "Length") = (self.ty(whole), &*name.text) {
            return Ok(self.add(ExpressionKind::Literal(length as f64), Type::UINT, span));
        }
        let declared = &self.unit[whole].declared;
        let missing = || mistake(name.span, "X3018", format!("`{}` has no `.{}`", declared.ty, name.text));
        let (kind, declared) = if let Type::Struct(definition) = &declared.ty {
            let members = definition.members.iter().filter(|_| self.is_listening()).map(|member| &*member.name);
            let found = definition.by_name.get(&*name.text);
            let (member, offset) = found.ok_or_else(|| missing().suggest(&name.text, members.take(1000)))?;
            (ExpressionKind::Member(whole, *offset), member.clone())
        } else {
            let as_usual = || {
                name.text
                    .chars()
                    .map(|letter| Some(['x', 'y', 'z', 'w']["stpq".find(letter)?]))
                    .collect::<Option<String>>()
            };
            let of_reshade = || declared.ty.member(&as_usual().filter(|_| self.is_reshade())?);
            let (ty, positions) = declared.ty.member(&name.text).or_else(of_reshade).ok_or_else(missing)?;
            let positions = positions.into_iter().map(|position| position as u8).collect();
            (ExpressionKind::Swizzle(whole, positions), declared.with(ty))
        };
        Ok(self.add(kind, declared, span))
    }

    fn index(&mut self, [whole, index]: &'a [Expr; 2], span: Span) -> Fallible<Operand> {
        if let ExprKind::Index(inner) = &whole.kind
            && let ExprKind::Member(texture, name) = &inner[0].kind
            && &*name.text == "mips"
            && let texture = self.expression(texture)?
        {
            let (level, position) = (self.expression(&inner[1])?, self.expression(index)?);
            if matches!(self.ty(texture), Type::Object(Object::Texture(_))) {
                return self.texel(texture, position, Some(level), span);
            }
            let member = self.member(texture, name, inner[0].span)?;
            let row = self.element(member, level, whole.span)?;
            return self.element(row, position, span);
        }
        let (whole, index) = (self.expression(whole)?, self.expression(index)?);
        self.element(whole, index, span)
    }

    fn element(&mut self, whole: Operand, index: Operand, span: Span) -> Fallible<Operand> {
        let declared = &self.unit[whole].declared;
        let element = match (&declared.ty, declared.ty.indexed()) {
            (_, Some((element, _))) => declared.with(element),
            (Type::Object(Object::Texture(_)), _) => return self.texel(whole, index, None, span),
            (Type::Object(Object::Opaque(kind)), _) => {
                return Err(Fault::new(span, format!("madfx cannot use a `{kind}`")));
            }
            (other, _) => return Err(mistake(self.unit[whole].span, "X3121", format!("`{other}` cannot be indexed"))),
        };
        if self.ty(index).size() > 1 {
            self.refuse(self.unit[index].span, "X3120", format!("an index is one number, not a `{}`", self.ty(index)));
        }
        let index = self.convert_to(index, Type::INT)?;
        Ok(self.add(ExpressionKind::Index(whole, index), element, span))
    }
}
