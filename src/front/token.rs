//! Tokens, which all the text languages share.

use std::rc::Rc;

use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Name,
    Number,
    /// With its quotes.
    String,
    /// An operator, or a character that means nothing.
    Symbol,
    /// Follows the last token, so that an error there has a place.
    End,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub kind: TokenKind,
    pub text: Rc<str>,
    /// For a token that a macro produced, where the macro was used.
    pub span: Span,
    pub starts_line: bool,
    pub follows_space: bool,
}

/// The value of a number token.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Int(u64),
    /// With the suffix `u`.
    Uint(u64),
    Float(f64),
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }

    pub fn is_caseless(&self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text)
    }

    /// A string's text between its quotes. Escapes stay as written, since paths are full of backslashes.
    pub fn unquoted(&self) -> &str {
        self.text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(&self.text)
    }

    /// Reads a number as C does, and the forms in which Microsoft's tools print infinity and NaN.
    pub fn number(&self) -> Option<Number> {
        if self.kind != TokenKind::Number {
            return None;
        }
        let text = self.text.to_ascii_lowercase();
        if let Some(special) = text.strip_prefix("1.#") {
            return Some(Number::Float(if special.starts_with("inf") { f64::INFINITY } else { f64::NAN }));
        }
        let digits = text.trim_end_matches(['u', 'l']);
        let whole = if let Some(hex) = digits.strip_prefix("0x") {
            u64::from_str_radix(hex, 16).ok()
        } else {
            digits.strip_prefix('0').and_then(|octal| u64::from_str_radix(octal, 8).ok()).or(digits.parse().ok())
        };
        match whole {
            Some(whole) if text.contains('u') => Some(Number::Uint(whole)),
            Some(whole) => Some(Number::Int(whole)),
            None => text.strip_suffix(['f', 'h', 'l']).unwrap_or(&text).parse().ok().map(Number::Float),
        }
    }
}

impl Number {
    pub fn as_f32(self) -> f32 {
        match self {
            Self::Int(whole) | Self::Uint(whole) => whole as f32,
            Self::Float(number) => number as f32,
        }
    }
}
