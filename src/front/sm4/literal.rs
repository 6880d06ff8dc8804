//! The numbers in `l(…)`, to text and back without losing a bit.
//!
//! A number with a point or an exponent is a float, and a hexadecimal one gives the bits. A whole decimal number is
//! an integer, except where the instruction reads only floats: nobody means a denormal by `mul r0, r0, l(2)`.

use std::fmt;

use super::opcode::Role;
use crate::front::{Number, Token};

/// A word as Microsoft's disassembler prints it, but with more digits where its six decimals are too few.
pub(super) struct Literal(pub u32, pub Role);

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LARGEST_DECIMAL: u32 = 10_000;
        let Self(word, role) = *self;
        let (float, int) = (f32::from_bits(word), word.cast_signed());
        let is_float = match role {
            Role::Float => float.is_finite(),
            Role::Untyped => float.is_normal(),
            _ => false,
        };
        if is_float {
            let rounded = format!("{float:.6}");
            if rounded.parse() == Ok(float) { f.write_str(&rounded) } else { write!(f, "{float:?}") }
        } else if role != Role::Float && int.unsigned_abs() <= LARGEST_DECIMAL {
            write!(f, "{int}")
        } else {
            write!(f, "{word:#010x}")
        }
    }
}

/// The word that a number stands for; `None` if the token is no number, or needs more than 32 bits.
pub(super) fn read(token: &Token, is_negative: bool, role: Role) -> Option<u32> {
    let number = token.number()?;
    let is_hexadecimal = token.text.contains(['x', 'X']);
    match number {
        Number::Int(whole) | Number::Uint(whole) if is_hexadecimal || role != Role::Float => {
            let word = u32::try_from(whole).ok()?;
            Some(if is_negative { word.wrapping_neg() } else { word })
        }
        _ => {
            // Going by way of an `f64` would round twice.
            let float = token.text.parse().unwrap_or_else(|_| number.as_f32());
            Some(if is_negative { -float } else { float }.to_bits())
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::front::lexer::{Syntax, tokenize};
    use crate::source::FileId;

    fn assert_survives(word: u32) {
        for role in [Role::Float, Role::Int, Role::Untyped] {
            let text = Literal(word, role).to_string();
            let tokens = tokenize(text.trim_start_matches('-'), FileId::default(), Syntax::Assembly).unwrap();
            assert_eq!((tokens.len(), read(&tokens[0], text.starts_with('-'), role)), (2, Some(word)), "{text}");
        }
    }

    #[test]
    fn awkward_words_survive_printing() {
        let rounds_wrongly_through_f64 = 7.038531e-26;
        let floats = [0.0, 1e-7, 1e-45, 1.0 / 3.0, f32::MAX, f32::INFINITY, f32::NAN, rounds_wrongly_through_f64];
        for word in floats.map(f32::to_bits).into_iter().chain([10_000, 10_001, 0x7fff_ffff]) {
            assert_survives(word);
            assert_survives(word | 1 << 31);
        }
    }

    proptest! {
        #[test]
        fn any_word_survives_printing(word: u32) {
            assert_survives(word);
        }
    }
}
