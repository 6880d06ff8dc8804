//! Expressions, as things to assign to.

use smallvec::{SmallVec, smallvec};

use super::convert::positions;
use super::{Lowerer, Words, not_constant};
use crate::front::flow::Variable;
use crate::front::hlsl::Type;
use crate::front::hlsl::audit::Trigger;
use crate::front::hlsl::profile::Feature;
use crate::front::hlsl::tree::{ExpressionKind, Operand};
use crate::ir::{Binary, Value};
use crate::source::{Fallible, Fault};

pub(super) struct Place {
    target: Operand,
    /// There are several only in `float4(a, b) = …`.
    parts: SmallVec<[Part; 1]>,
}

/// Some words of one variable.
struct Part {
    words: SmallVec<[Variable; 4]>,
    /// For a computed index: each distance that the words may lie further on, and the condition for it.
    shifts: SmallVec<[(usize, Value); 1]>,
}

impl Part {
    fn pick(self, positions: impl IntoIterator<Item = usize>) -> Self {
        Self { words: positions.into_iter().map(|position| self.words[position]).collect(), shifts: self.shifts }
    }
}

impl Lowerer<'_> {
    pub(super) fn place(&mut self, target: Operand) -> Fallible<Place> {
        let parts = match &self.unit[target].kind {
            ExpressionKind::Compose(parts) => parts.iter().map(|&part| self.part(part)).collect::<Fallible<_>>()?,
            _ => smallvec![self.part(target)?],
        };
        Ok(Place { target, parts })
    }

    fn part(&mut self, target: Operand) -> Fallible<Part> {
        let (ty, span) = (self.ty(target), self.unit[target].span);
        self.flow.charge(ty.size() / 16);
        self.nested(span, |this| match this.unit[target].kind {
            ExpressionKind::Variable(variable) => {
                let storage = this.bindings.get_mut(&variable).and_then(|binding| {
                    binding.fixed.take_if(|_| binding.storage.is_some());
                    binding.storage
                });
                let first = storage.ok_or_else(|| not_constant(span))?;
                let words = (0..ty.size()).map(|offset| first.offset(offset)).collect();
                Ok(Part { words, shifts: smallvec![(0, Value::TRUE)] })
            }
            ExpressionKind::Member(whole, offset) => Ok(this.part(whole)?.pick(offset..offset + ty.size())),
            ExpressionKind::Swizzle(whole, ref picked) => {
                Ok(this.part(whole)?.pick(picked.iter().map(|&at| at.into())))
            }
            ExpressionKind::Convert(whole) => Ok(this.part(whole)?.pick(positions(this.ty(whole), ty))),
            ExpressionKind::Index(whole, index) => this.indexed_part(whole, index, ty.size()),
            _ => unreachable!("the checker takes nothing else for a target"),
        })
    }

    fn indexed_part(&mut self, array: Operand, written: Operand, size: usize) -> Fallible<Part> {
        let (whole, index) = (self.part(array)?, self.index(array, written)?);
        let elements: Vec<_> = whole.words.chunks(size).collect();
        let length = elements.len();
        // A swizzle's words can lie in any order, so distances count from the lowest element.
        let lowest = elements.iter().copied().min().unwrap_or_default();
        let candidates = match self.flow.ir.constant(index) {
            Some(known) => (known as usize).min(length)..(known as usize).saturating_add(1).min(length),
            None => 0..length,
        };
        let mut shifts = SmallVec::new();
        let mut choices = Vec::new();
        for candidate in candidates {
            let is_chosen = self.flow.ir.with_word(Binary::IntEqual, index, candidate as u32);
            choices.push(is_chosen);
            for &(shift, condition) in &whole.shifts {
                let distance = elements[candidate][0].distance_from(lowest[0]);
                shifts.push((shift + distance, self.flow.ir.and(condition, is_chosen)));
            }
        }
        let is_addressable = matches!(self.ty(array), Type::Array(..)) && !self.lacks(Feature::Integers);
        if choices.len() > 1 && !is_addressable {
            let fault =
                Fault::new(self.unit[written].span, "to assign here, the index must be known once loops are unrolled");
            self.doubt(&choices, Trigger::EverUnknown(index), fault.refused("X3500"));
        }
        Ok(Part { words: lowest.into(), shifts })
    }

    pub(super) fn load(&mut self, place: &Place) -> Words {
        let words = place.parts.iter().flat_map(|part| part.words.iter().map(move |word| (word, &part.shifts)));
        let words = words.map(|(word, shifts)| {
            shifts.iter().fold(Value::ZERO, |chosen, &(shift, condition)| {
                let candidate = self.flow.get(word.offset(shift));
                self.flow.ir.select(condition, candidate, chosen)
            })
        });
        words.collect()
    }

    pub(super) fn store(&mut self, place: &Place, values: &[Value]) {
        let words = place.parts.iter().flat_map(|part| part.words.iter().map(move |word| (word, &part.shifts)));
        for ((word, shifts), &value) in words.zip(values) {
            for &(shift, condition) in shifts {
                let variable = word.offset(shift);
                let stored = self.flow.ir.select(condition, value, self.flow.get(variable));
                self.flow.set(variable, stored);
            }
        }
        let span = self.unit[place.target].span;
        self.watch(span, self.sources.excerpt(span), self.ty(place.target), values);
    }

    /// Stores an output of type `from`, converted.
    pub(super) fn store_output(&mut self, place: &Place, values: Words, from: &Type) {
        let values = self.convert(values, from, self.ty(place.target));
        self.store(place, &values);
    }
}
