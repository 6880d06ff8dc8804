//! Expressions, as things to assign to.

use super::expression::member;
use super::{Binding, Lowerer, Type, Typed, Words};
use crate::front::flow::Variable;
use crate::front::syntax::{Expr, ExprKind};
use crate::ir::{Binary, Value};
use crate::source::{Fallible, Fault, Span};

pub(super) struct Place {
    pub ty: Type,
    span: Span,
    variable: Variable,
    /// The positions of the words within the variable.
    positions: Vec<usize>,
    /// For a computed index: each distance that the words may lie further on, and the condition for it.
    shifts: Vec<(usize, Value)>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn place(&mut self, target: &'a Expr) -> Fallible<Place> {
        let span = target.span;
        self.nested(span, |this| match &target.kind {
            ExprKind::Name(name) => match this.binding(name, span)? {
                Binding::Variable(ty, variable) | Binding::Uniform(ty, variable, _) => {
                    this.flow.charge(ty.size() / 16);
                    Ok(Place {
                        positions: (0..ty.size()).collect(),
                        ty,
                        span,
                        variable,
                        shifts: vec![(0, Value::TRUE)],
                    })
                }
                _ => Err(Fault::new(span, format!("`{name}` is constant, and cannot be changed"))),
            },
            ExprKind::Member(whole, name) => {
                let whole = this.place(whole)?;
                let (ty, picked) = member(&whole.ty, name)?;
                if matches!(whole.ty, Type::Numeric(..))
                    && (1..picked.len()).any(|index| picked[..index].contains(&picked[index]))
                {
                    return Err(Fault::new(name.span, "a component cannot be assigned twice at once"));
                }
                Ok(Place {
                    ty,
                    span,
                    positions: picked.into_iter().map(|index| whole.positions[index]).collect(),
                    ..whole
                })
            }
            ExprKind::Index(parts) => this.indexed_place(parts, span),
            _ => Err(Fault::new(span, "this is not a variable, and cannot be changed")),
        })
    }

    fn indexed_place(&mut self, [whole, index]: &'a [Expr; 2], span: Span) -> Fallible<Place> {
        let (whole, index) = (self.place(whole)?, self.expression(index)?);
        let (ty, length, index) = self.checked_index(&whole.ty, whole.span, index)?;
        let elements: Vec<_> = whole.positions.chunks(ty.size()).collect();
        // A swizzle's words can lie in any order, so distances count from the lowest element.
        let lowest = elements.iter().copied().min().unwrap_or_default();
        let candidates = match self.flow.ir.constant(index) {
            Some(known) => (known as usize).min(length)..(known as usize).saturating_add(1).min(length),
            None => 0..length,
        };
        let mut shifts = Vec::new();
        for candidate in candidates {
            let is_chosen = self.flow.ir.with_word(Binary::IntEqual, index, candidate as u32);
            for &(shift, condition) in &whole.shifts {
                shifts.push((shift + elements[candidate][0] - lowest[0], self.flow.ir.and(condition, is_chosen)));
            }
        }
        Ok(Place { ty, span, variable: whole.variable, positions: lowest.to_vec(), shifts })
    }

    pub(super) fn load(&mut self, place: &Place) -> Typed {
        let words = place.positions.iter().map(|position| {
            place.shifts.iter().fold(Value::ZERO, |chosen, &(shift, condition)| {
                let word = self.flow.get(place.variable.offset(position + shift));
                self.flow.ir.select(condition, word, chosen)
            })
        });
        Typed { words: words.collect::<Words>(), ty: place.ty.clone(), span: place.span }
    }

    /// Returns the value as it was stored.
    pub(super) fn store(&mut self, place: &Place, value: Typed) -> Fallible<Typed> {
        let value = self.convert(value, &place.ty)?;
        for (position, &word) in place.positions.iter().zip(&value.words) {
            for &(shift, condition) in &place.shifts {
                let variable = place.variable.offset(position + shift);
                let stored = self.flow.ir.select(condition, word, self.flow.get(variable));
                self.flow.set(variable, stored);
            }
        }
        self.watch(place.span, self.unit.sources.excerpt(place.span), &value.ty, &value.words);
        Ok(value)
    }
}
