//! Conversions of words and of whole values.

use super::{Lowerer, Words};
use crate::front::hlsl::conversion::reshaping;
use crate::front::hlsl::{Scalar, Type};
use crate::ir::{Binary, SIGN_BIT, Unary, Value};

/// For each word of a value of type `to`, the word of a value of type `from` that it takes.
pub(super) fn positions(from: &Type, to: &Type) -> Vec<usize> {
    match from.numeric().zip(to.numeric()).and_then(|((_, from), (_, to))| reshaping(from, to)) {
        Some(positions) => positions.into_iter().map(Into::into).collect(),
        None => (0..from.size()).cycle().take(to.size()).collect(),
    }
}

impl Lowerer<'_> {
    pub(super) fn convert_word(&mut self, word: Value, from: Scalar, to: Scalar) -> Value {
        use Scalar::*;
        let (from_float, to_float) = (self.is_float(from), self.is_float(to));
        let word = if from != to && from == Float { self.flushed(word) } else { word };
        let ir = &mut self.flow.ir;
        match (from, to) {
            _ if from == to => word,
            (Bool, _) if to_float => ir.one_if(word),
            (Bool, _) => ir.with_word(Binary::And, word, 1),
            (_, Bool) if from_float => ir.not_equal(word, Value::ZERO),
            (_, Bool) => {
                let is_zero = ir.binary(Binary::IntEqual, word, Value::ZERO);
                ir.not(is_zero)
            }
            (Float, _) if to_float => ir.trunc(word),
            (Float, Int) => ir.float_to_int(word),
            (Float, _) => ir.float_to_uint(word),
            (Int, Float) if !from_float => ir.unary(Unary::IntToFloat, word),
            (Uint, Float) if !from_float => ir.uint_to_float(word),
            _ => word,
        }
    }

    /// Repeats or cuts a value, and changes the kind of each word.
    pub fn convert(&mut self, words: Words, from: &Type, to: &Type) -> Words {
        if from == to {
            return words;
        }
        let kinds = from.scalars();
        self.assemble(positions(from, to).into_iter().map(|position| (words[position], kinds[position])), to)
    }

    /// A value of type `ty` from words with their kinds, which are `None` for objects.
    pub(super) fn assemble(&mut self, parts: impl IntoIterator<Item = (Value, Option<Scalar>)>, ty: &Type) -> Words {
        self.flow.charge(ty.size() / 4);
        let converted = |((word, from), to): ((Value, Option<Scalar>), _)| {
            from.zip(to).map_or(word, |(from, to)| self.convert_word(word, from, to))
        };
        parts.into_iter().zip(ty.scalars()).map(converted).collect()
    }

    /// A float as Direct3D 11's arithmetic reads it: a denormal one is 0.
    pub(super) fn flushed(&mut self, word: Value) -> Value {
        if !self.unflushed.contains(&word) {
            return word;
        }
        let ir = &mut self.flow.ir;
        let exponent = ir.with_word(Binary::And, word, f32::INFINITY.to_bits());
        let is_tiny = ir.binary(Binary::IntEqual, exponent, Value::ZERO);
        let zero = ir.with_word(Binary::And, word, SIGN_BIT);
        ir.select(is_tiny, zero, word)
    }

    /// Takes an `int` of this lowerer to a true integer.
    pub(super) fn true_integer(&mut self, word: Value) -> Value {
        if self.has_true_integers() { word } else { self.flow.ir.unary(Unary::FloatToInt, word) }
    }

    /// Takes a true integer to an `int` of this lowerer.
    pub(super) fn own_integer(&mut self, word: Value) -> Value {
        if self.has_true_integers() { word } else { self.flow.ir.unary(Unary::IntToFloat, word) }
    }
}
