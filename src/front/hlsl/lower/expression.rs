//! Expressions, as values.

use smallvec::{SmallVec, smallvec};

use super::{Lowerer, ObjectSource, Words};
use crate::front::hlsl::audit::Trigger;
use crate::front::hlsl::declared::Precision;
use crate::front::hlsl::profile::Feature;
use crate::front::hlsl::tree::{Expression, ExpressionKind, Operand};
use crate::front::hlsl::{Scalar, Type};
use crate::ir::Value;
use crate::source::{Fallible, Fault};

impl Lowerer<'_> {
    pub fn expression(&mut self, handle: Operand) -> Fallible<Words> {
        // A long sum is a tree that is deep on its left, so that side is walked without recursion.
        let (mut first, mut later) = (handle, SmallVec::<[Operand; 8]>::new());
        while let ExpressionKind::Binary(_, left, _) | ExpressionKind::Convert(left) = self.unit[first].kind {
            later.push(std::mem::replace(&mut first, left));
        }
        self.flow.charge(later.len());
        self.nested(self.unit[handle].span, |this| {
            let mut words = this.evaluate(first)?;
            this.note_value(first, &words);
            for next in later.into_iter().rev() {
                words = match this.unit[next].kind {
                    ExpressionKind::Binary(operator, left, right) => {
                        let right_words = this.expression(right)?;
                        this.binary(operator, this.ty(left), &words, &right_words, this.unit[next].span)
                    }
                    _ => this.convert(words, this.ty(first), this.ty(next)),
                };
                this.note_value(next, &words);
                first = next;
            }
            Ok(words)
        })
    }

    /// The one word of a number or an object.
    pub(super) fn word(&mut self, value: Operand) -> Fallible<Value> {
        Ok(self.expression(value)?[0])
    }

    fn note_value(&mut self, value: Operand, words: &Words) {
        self.flow.charge(words.len() / 16);
        let Expression { declared, span, kind } = &self.unit[value];
        if declared.traits.precision == Precision::Double
            && matches!(kind, ExpressionKind::Variable(_) | ExpressionKind::Convert(_))
        {
            let is_folded = self.flow.ir.is_legacy() && words.iter().all(|&word| self.flow.ir.is_uniform(word));
            let fault = Fault::new(*span, "madfx computes a `double` as a `float`");
            let code = if self.has_true_integers() { "X3651" } else { "X3684" };
            if self.lacks(Feature::Model5) && !is_folded {
                self.require(Feature::Model5, code, "`double`, which madfx computes as `float`", words, *span);
            } else {
                self.doubt(words, Trigger::Always, fault);
            }
        }
    }

    fn evaluate(&mut self, handle: Operand) -> Fallible<Words> {
        let Expression { kind, declared, span } = &self.unit[handle];
        let ty = &declared.ty;
        Ok(match kind {
            ExpressionKind::Literal(number) => smallvec![self.literal(*number, ty)],
            ExpressionKind::Object(None) => smallvec![Value::ZERO],
            ExpressionKind::Object(definition) => {
                smallvec![self.new_object(ObjectSource { definition: *definition, ..ObjectSource::default() })]
            }
            ExpressionKind::Variable(variable) => self.read(*variable, *span)?,
            ExpressionKind::Member(whole, offset) => self.expression(*whole)?[*offset..][..ty.size()].into(),
            ExpressionKind::Swizzle(whole, picked) => {
                let whole = self.expression(*whole)?;
                picked.iter().map(|&position| whole[usize::from(position)]).collect()
            }
            ExpressionKind::Index(whole, index) => self.element(*whole, *index, ty.size())?,
            ExpressionKind::Compose(parts) => {
                let mut words = SmallVec::<[_; 4]>::new();
                for &part in parts {
                    words.extend(self.expression(part)?.into_iter().zip(self.ty(part).scalars()));
                }
                self.assemble(words, ty)
            }
            ExpressionKind::Unary(operator, operand) => {
                let operand = self.expression(*operand)?;
                self.unary(*operator, ty, &operand, *span)
            }
            ExpressionKind::Select([condition, then, otherwise]) => {
                let (conditions, then) = (self.expression(*condition)?, self.expression(*then)?);
                let pairs = then.into_iter().zip(self.expression(*otherwise)?).zip(conditions.iter().cycle());
                pairs.map(|((a, b), &condition)| self.flow.ir.select(condition, a, b)).collect()
            }
            ExpressionKind::Assign { target, value } => {
                let words = self.expression(*value)?;
                let place = self.place(*target)?;
                self.store(&place, &words);
                words
            }
            ExpressionKind::Update { operator, target, operand, gives_old } => {
                let (right, working) = (self.expression(*operand)?, self.ty(*operand));
                let place = self.place(*target)?;
                let old = self.load(&place);
                let left = self.convert(old.clone(), ty, working);
                let result = self.binary(*operator, working, &left, &right, *span);
                let new = self.convert(result, working, ty);
                self.store(&place, &new);
                if *gives_old { old } else { new }
            }
            ExpressionKind::Sequence(parts) => parts.iter().try_fold(Words::new(), |_, &part| self.expression(part))?,
            ExpressionKind::Call(function, arguments) => self.call(*function, arguments, *span)?,
            ExpressionKind::Intrinsic(intrinsic, inputs, outputs) => {
                self.intrinsic(*intrinsic, inputs, outputs, *span)?
            }
            ExpressionKind::Texture(call) => self.texture(call, *span)?.into_iter().take(ty.size()).collect(),
            ExpressionKind::Emit(vertex) => self.emit(*vertex, *span).map(|()| Words::new())?,
            ExpressionKind::Suspect(value, fault) => {
                let words = self.expression(*value)?;
                self.doubt(&words, Trigger::Always, fault.clone());
                words
            }
            ExpressionKind::Binary(..) | ExpressionKind::Convert(_) => self.expression(handle)?,
            ExpressionKind::Invalid(fault) => return Err(fault.clone()),
        })
    }

    fn literal(&mut self, number: f64, ty: &Type) -> Value {
        match super::kind_of(ty) {
            Scalar::Bool if number == 0.0 => Value::FALSE,
            Scalar::Bool => Value::TRUE,
            scalar if self.is_float(scalar) => self.flow.ir.float(number as f32),
            _ => self.flow.ir.word(number as i64 as u32),
        }
    }

    /// The index is worked out before the array is read.
    fn element(&mut self, whole: Operand, index: Operand, size: usize) -> Fallible<Words> {
        let position = self.index(whole, index)?;
        let words = self.expression(whole)?;
        let component = |component: usize| {
            let candidates: Words = words[component..].iter().step_by(size).copied().collect();
            self.flow.ir.element(&candidates, position)
        };
        Ok((0..size).map(component).collect())
    }

    /// An index into `whole`, as a true integer.
    pub(super) fn index(&mut self, whole: Operand, index: Operand) -> Fallible<Value> {
        let (ty, span) = (self.ty(whole), self.unit[index].span);
        let length = ty.indexed().map_or(0, |(_, length)| length);
        let position = self.word(index)?;
        let position = self.true_integer(position);
        let outside = |message: String| Fault::new(span, message).refused("X3504");
        match self.flow.ir.constant(position) {
            Some(known) if (known as usize) < length => {}
            // An inlined call can make an index constant in a branch that never runs.
            Some(known) => {
                let fault = outside(format!("index {} is outside `{ty}`", known as i32));
                if self.flow.is_certain() {
                    return Err(fault);
                }
                self.refuse_here(|| fault);
            }
            None if self.is_audited() && self.rolled_loops == 0 && !self.flow.ir.is_uniform(position) => {
                self.changing_indices += usize::from(matches!(ty, Type::Array(..)));
                let (last, reached) = (self.flow.ir.word(length as u32 - 1), self.flow.reached());
                let is_past = self.flow.ir.uint_less(last, position);
                let trigger = Trigger::EverHolds(self.flow.ir.and(reached, is_past));
                self.doubt(&[position], trigger, outside(format!("in some round of the loop, this is outside `{ty}`")));
            }
            None => {}
        }
        Ok(position)
    }
}
