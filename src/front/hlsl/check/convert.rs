//! Conversions between types, implicit and explicit, and values made of parts.

use super::{Checker, mistake};
use crate::front::hlsl::conversion::{Cost, common_shape, reshaping};
use crate::front::hlsl::declared::{Declared, Precision};
use crate::front::hlsl::tree::{ExpressionKind, Operand};
use crate::front::hlsl::{Object, Scalar, Shape, Type};
use crate::front::syntax::{Expr, ExprKind};
use crate::source::limits;
use crate::source::{Fallible, Fault, Span};

impl<'a> Checker<'a> {
    pub(super) fn numeric(&self, value: Operand) -> Fallible<(Scalar, Shape)> {
        let ty = self.ty(value);
        let message = || format!("expected a number, vector or matrix, found `{ty}`");
        ty.numeric().ok_or_else(|| mistake(self.unit[value].span, "X3022", message()))
    }

    /// An implicit conversion.
    pub(super) fn convert(&mut self, value: Operand, to: &Declared) -> Fallible<Operand> {
        let (from, span) = (&self.unit[value].declared, self.unit[value].span);
        if matches!((&self.unit[value].kind, &to.ty), (ExpressionKind::Object(None), Type::Object(_))) {
            return Ok(self.add(ExpressionKind::Object(None), to.clone(), span));
        }
        let fault = || match from.ty {
            Type::Object(Object::Sampler) if from.ty == to.ty => {
                mistake(span, "X3017", "expected another type of sampler")
            }
            _ => mistake(span, "X3017", format!("expected `{}`, found `{}`", to.ty, from.ty)),
        };
        if Cost::of(from, to).ok_or_else(fault)?.is_refused() {
            self.refuse_for(fault());
        }
        Ok(if *self.ty(value) == to.ty { value } else { self.converted(value, to.clone(), span) })
    }

    pub(super) fn convert_to(&mut self, value: Operand, to: Type) -> Fallible<Operand> {
        self.convert(value, &to.into())
    }

    /// Changes the kind of a value's numbers, and keeps its shape.
    pub(super) fn convert_kind(&mut self, value: Operand, scalar: Scalar) -> Fallible<Operand> {
        self.convert_to(value, Type::Numeric(scalar, self.numeric(value)?.1))
    }

    fn converted(&mut self, value: Operand, to: Declared, span: Span) -> Operand {
        let kind = self.fold_conversion(value, &to.ty).map_or(ExpressionKind::Convert(value), ExpressionKind::Literal);
        self.add(kind, to, span)
    }

    /// An explicit conversion, which may also fill or cut structs and arrays.
    pub(super) fn cast(&mut self, value: Operand, to: Declared, span: Span) -> Fallible<Operand> {
        let from = self.ty(value).clone();
        let is_possible = match (from.numeric(), to.ty.numeric()) {
            (Some((_, from)), Some((_, to))) => reshaping(from, to).is_some(),
            _ => from.size() == 1 || from.size() >= to.ty.size(),
        };
        if !is_possible {
            return Err(mistake(self.unit[value].span, "X3017", format!("`{from}` cannot become `{}`", to.ty)));
        }
        self.match_objects(&[value], &to.ty, span)?;
        Ok(self.converted(value, to, span))
    }

    /// Fails unless the parts, repeated if need be, have objects just where `whole` has.
    fn match_objects(&mut self, parts: &[Operand], whole: &Type, span: Span) -> Fallible<()> {
        if !whole.has_objects() && !parts.iter().any(|&part| self.ty(part).has_objects()) {
            return Ok(());
        }
        self.charge(whole.size() + parts.iter().map(|&part| self.ty(part).size()).sum::<usize>(), span)?;
        let given: Vec<_> = parts.iter().flat_map(|&part| self.ty(part).scalars()).collect();
        if whole.scalars().iter().zip(given.iter().cycle()).any(|(wanted, given)| wanted.is_some() != given.is_some()) {
            return Err(mistake(span, "X3017", "numbers and objects such as samplers cannot stand for one another"));
        }
        Ok(())
    }

    /// The items, with nested lists opened.
    pub(super) fn flatten(&mut self, items: &'a [Expr]) -> Fallible<Vec<Operand>> {
        let (mut parts, mut words) = (Vec::new(), 0);
        let mut open = vec![items.iter()];
        while let Some(list) = open.last_mut() {
            match list.next() {
                None => drop(open.pop()),
                Some(Expr { kind: ExprKind::List(inner), .. }) => open.push(inner.iter()),
                Some(item) => {
                    let part = self.expression(item)?;
                    parts.push(part);
                    words += self.ty(part).size();
                    if limits::ARRAY_SIZE.is_passed_by(words) {
                        return Err(Fault::past_limit(item.span, "this list", limits::ARRAY_SIZE));
                    }
                }
            }
        }
        Ok(parts)
    }

    /// A value from parts that have exactly as many words. `code` is for another number.
    pub(super) fn compose(
        &mut self,
        parts: Vec<Operand>,
        whole: Declared,
        span: Span,
        code: &'static str,
    ) -> Fallible<Operand> {
        let (ty, words) = (&whole.ty, parts.iter().map(|&part| self.ty(part).size()).sum::<usize>());
        if words != ty.size() {
            let fault = mistake(span, code, format!("`{ty}` needs {} values, but has {words} here", ty.size()));
            return Err(if words == 1 {
                fault.help(format!("to repeat one value, cast it: `({ty})x`"))
            } else {
                fault
            });
        }
        self.match_objects(&parts, ty, span)?;
        let literal = if let [only] = parts[..] { self.fold_conversion(only, ty) } else { None };
        Ok(self.add(literal.map_or(ExpressionKind::Compose(parts), ExpressionKind::Literal), whole, span))
    }

    /// `float3(…)`.
    pub(super) fn construct(&mut self, declared: Declared, arguments: &'a [Expr], span: Span) -> Fallible<Operand> {
        if declared.ty.numeric().is_none() {
            self.refuse(span, "X3037", "only numbers, vectors and matrices have constructors");
        }
        let parts = self.flatten(arguments)?;
        self.compose(parts, declared, span, "X3014")
    }

    /// The type in which an operation on these is done. Its kind has at least the rank `least`.
    pub(super) fn common_type(&self, operands: &[Operand], least: Scalar) -> Fallible<Declared> {
        let (mut scalar, mut shape) = (least, Shape::Single);
        for &operand in operands {
            let (own_scalar, own_shape) = self.numeric(operand)?;
            scalar = scalar.max(own_scalar);
            shape = common_shape(shape, own_shape).ok_or_else(|| {
                let message = format!("`{}` and `{}` do not go together", self.ty(operands[0]), self.ty(operand));
                mistake(self.unit[operand].span, "X3020", message)
            })?;
        }
        let declared = operands.iter().map(|&operand| &self.unit[operand].declared);
        let mut named = declared.filter(|declared| declared.traits.precision != Precision::Literal).peekable();
        let otherwise = if named.peek().is_some() { Precision::Single } else { Precision::Literal };
        let of_kind = named.filter(|declared| matches!(declared.ty, Type::Numeric(own, _) if own == scalar));
        let precision = of_kind.map(|declared| declared.traits.precision).max().unwrap_or(otherwise);
        Ok(Declared::numeric(scalar, shape, precision))
    }

    /// Brings operands to their [common type](Self::common_type), and returns that too.
    pub(super) fn unify(&mut self, operands: &[Operand], least: Scalar) -> Fallible<(Declared, Vec<Operand>)> {
        let common = self.common_type(operands, least)?;
        let operands = operands.iter().map(|&operand| self.convert(operand, &common)).collect::<Fallible<_>>()?;
        Ok((common, operands))
    }
}
