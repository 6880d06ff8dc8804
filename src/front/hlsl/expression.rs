//! Expressions, as values.

use smallvec::smallvec;

use super::{Binding, Lowerer, Object, ObjectSource, Scalar, Type, Typed};
use crate::front::Number;
use crate::front::syntax::{BinaryOperator, Expr, ExprKind, Name};
use crate::ir::Value;
use crate::source::{Fallible, Fault, Span};

impl<'a> Lowerer<'a> {
    pub fn expression(&mut self, expression: &'a Expr) -> Fallible<Typed> {
        let value = self.nested(expression.span, |this| this.evaluate(expression))?;
        self.flow.charge(value.words.len() / 16);
        Ok(Typed { span: expression.span, ..value })
    }

    pub(super) fn expressions(&mut self, expressions: &'a [Expr]) -> Fallible<Vec<Typed>> {
        expressions.iter().map(|expression| self.expression(expression)).collect()
    }

    fn evaluate(&mut self, expression: &'a Expr) -> Fallible<Typed> {
        let span = expression.span;
        match &expression.kind {
            ExprKind::Number(number) => Ok(self.literal(*number, span)),
            ExprKind::Bool(truth) => {
                Ok(Typed::single(Scalar::Bool, if *truth { Value::TRUE } else { Value::FALSE }, span))
            }
            ExprKind::Name(name) => self.read(name, span),
            ExprKind::Unary(operator, operand) => {
                let operand = self.expression(operand)?;
                self.unary(*operator, &operand, span)
            }
            ExprKind::Chain(first, rest) => rest.iter().try_fold(self.expression(first)?, |left, (operator, right)| {
                let right = self.expression(right)?;
                self.binary(*operator, left, right)
            }),
            ExprKind::Assign(operator, sides) => {
                let value = self.expression(&sides[1])?;
                Ok(self.update(&sides[0], *operator, value)?.1)
            }
            ExprKind::Step { operator, is_prefix, target } => {
                let one = self.literal(Number::Int(1), span);
                let (before, after) = self.update(target, Some(*operator), one)?;
                Ok(before.filter(|_| !is_prefix).unwrap_or(after))
            }
            ExprKind::Choice(parts) => {
                let parts = [self.expression(&parts[0])?, self.expression(&parts[1])?, self.expression(&parts[2])?];
                self.choose(parts, span)
            }
            ExprKind::Sequence(parts) => parts.iter().try_fold(Typed::void(span), |_, part| self.expression(part)),
            ExprKind::Call(name, arguments) => self.call(name, arguments, span),
            ExprKind::Method(object, name, arguments) => self.method(object, name, arguments),
            ExprKind::Construct(ty, arguments) => {
                let ty = self.resolve_type(ty)?;
                self.construct(ty, arguments, span)
            }
            ExprKind::Cast(base, lengths, operand) => {
                let (base, operand) = (self.resolve_type(base)?, self.expression(operand)?);
                let ty = self.array_type(&base, lengths, None, span)?;
                self.cast(operand, &ty)
            }
            ExprKind::Member(whole, name) => {
                let whole = self.expression(whole)?;
                let (ty, positions) = member(&whole.ty, name)?;
                Ok(Typed { ty, words: positions.into_iter().map(|position| whole.words[position]).collect(), span })
            }
            ExprKind::Index(parts) => self.index(parts),
            ExprKind::List(items) => {
                let parts = self.flatten(items)?;
                self.assemble(&parts, Type::Array(Type::FLOAT.into(), parts.len()), span)
            }
            ExprKind::String(_) => Ok(self.define_object(Object::String, expression)),
            ExprKind::SamplerState(_) => Ok(self.define_object(Object::Sampler, expression)),
            ExprKind::Assembly(_) | ExprKind::Compile { .. } => Ok(self.define_object(Object::Shader, expression)),
        }
    }

    fn define_object(&mut self, object: Object, definition: &'a Expr) -> Typed {
        let word = self.new_object(ObjectSource { definition: Some(definition), ..ObjectSource::default() });
        Typed { ty: Type::Object(object), words: smallvec![word], span: definition.span }
    }

    fn literal(&mut self, number: Number, span: Span) -> Typed {
        let (scalar, whole) = match number {
            Number::Int(whole) if whole <= i32::MAX as u64 => (Scalar::Int, whole),
            Number::Int(whole) | Number::Uint(whole) if whole <= u32::MAX.into() => (Scalar::Uint, whole),
            _ => (Scalar::Float, 0),
        };
        let word = if self.is_float(scalar) { number.as_f32().to_bits() } else { whole as u32 };
        Typed::single(scalar, self.flow.ir.word(word), span)
    }

    pub(super) fn binding(&self, name: &str, span: Span) -> Fallible<Binding> {
        let unknown = || Fault::new(span, format!("`{name}` is not declared")).suggest(name, self.known_names());
        self.scopes.value(name).cloned().ok_or_else(unknown)
    }

    fn read(&mut self, name: &str, span: Span) -> Fallible<Typed> {
        if self.scopes.value(name).is_none() {
            match name {
                "NULL" => return Ok(Typed { ty: Type::Object(Object::Shader), words: smallvec![Value::ZERO], span }),
                "TRUE" => return Ok(Typed::single(Scalar::Bool, Value::TRUE, span)),
                "FALSE" => return Ok(Typed::single(Scalar::Bool, Value::FALSE, span)),
                _ => {}
            }
        }
        let binding = self.binding(name, span)?;
        if let Binding::Uniform(.., uniform) = binding
            && let Some(default) = self.default_as_constant(uniform, span)
        {
            return Ok(default);
        }
        Ok(self.value_of(binding, span))
    }

    pub(super) fn value_of(&self, binding: Binding, span: Span) -> Typed {
        match binding {
            Binding::Variable(ty, first) | Binding::Uniform(ty, first, _) => {
                Typed { words: (0..ty.size()).map(|offset| self.flow.get(first.offset(offset))).collect(), ty, span }
            }
            Binding::Constant(value) => Typed { span, ..value },
            Binding::Type(_) => Typed::void(span),
        }
    }

    /// `target = value` or `target op= value`. Returns the old value, if it was read, and the new one.
    fn update(
        &mut self,
        target: &'a Expr,
        operator: Option<BinaryOperator>,
        value: Typed,
    ) -> Fallible<(Option<Typed>, Typed)> {
        let place = self.place(target)?;
        let before = operator.map(|_| self.load(&place));
        let value = match operator.zip(before.clone()) {
            Some((operator, before)) => self.binary(operator, before, value)?,
            None => value,
        };
        Ok((before, self.store(&place, value)?))
    }

    pub(super) fn construct(&mut self, ty: Type, arguments: &'a [Expr], span: Span) -> Fallible<Typed> {
        let parts = self.flatten(arguments)?;
        self.assemble(&parts, ty, span).map_err(|fault| match parts.len() {
            1 => fault.help("to repeat one value, cast it: `(float3)x`"),
            _ => fault,
        })
    }

    fn index(&mut self, [whole, index]: &'a [Expr; 2]) -> Fallible<Typed> {
        let (whole, index) = (self.expression(whole)?, self.expression(index)?);
        if matches!(whole.ty, Type::Object(Object::Texture(_))) {
            return self.load_texel(&whole, &index, None);
        }
        let (ty, _, position) = self.checked_index(&whole.ty, whole.span, index)?;
        let size = ty.size();
        let words = (0..size).map(|component| {
            let candidates: Vec<_> = whole.words[component..].iter().step_by(size).copied().collect();
            self.flow.ir.element(&candidates, position)
        });
        Ok(Typed { words: words.collect(), ty, span: whole.span })
    }

    /// The element type, the length, and the index as a true integer.
    pub(super) fn checked_index(&mut self, whole: &Type, span: Span, index: Typed) -> Fallible<(Type, usize, Value)> {
        let (element, length) =
            whole.indexed().ok_or_else(|| Fault::new(span, format!("`{whole}` cannot be indexed")))?;
        let (span, position) = (index.span, self.as_index(index)?);
        // An inlined call can make an index constant in a branch that never runs, so this is no error.
        if let Some(outside) = self.flow.ir.constant(position).filter(|&position| position as usize >= length)
            && self.flow.is_certain()
        {
            return Err(Fault::new(span, format!("index {} is outside `{whole}`", outside as i32)));
        }
        Ok((element, length, position))
    }
}

/// The type of a member or swizzle, and the positions of its words.
pub(super) fn member(whole: &Type, name: &Name) -> Fallible<(Type, Vec<usize>)> {
    whole.member(&name.text).ok_or_else(|| {
        let fault = Fault::new(name.span, format!("`{whole}` has no `.{}`", name.text));
        match whole {
            Type::Struct(definition) => {
                fault.suggest(&name.text, definition.members.iter().map(|member| &*member.name))
            }
            _ => fault,
        }
    })
}
