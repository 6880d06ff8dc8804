//! Splits text into tokens.
//!
//! Almost nothing is an error here, since the preprocessor may yet skip it. Within `asm { }`, and throughout a bare
//! listing, a semicolon starts a comment.

use super::{Token, TokenKind};
use crate::source::limits;
use crate::source::{Fallible, Fault, FileId, Span};

const LONG_SYMBOLS: [&str; 23] = [
    "<<=", ">>=", "...", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=", "*=", "/=", "%=",
    "&=", "|=", "^=", "##", "::",
];

/// What a file starts out as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Hlsl,
    Assembly,
}

/// The last token is always [`TokenKind::End`].
pub(crate) fn tokenize(text: &str, file: FileId, syntax: Syntax) -> Fallible<Vec<Token>> {
    tokenize_until(text, file, syntax, |_| false)
}

/// Stops early once the tokens so far are `enough`.
pub(crate) fn tokenize_until(
    text: &str,
    file: FileId,
    syntax: Syntax,
    mut enough: impl FnMut(&[Token]) -> bool,
) -> Fallible<Vec<Token>> {
    let mut lexer = Lexer { text, file, position: 0, assembly_depth: usize::from(syntax == Syntax::Assembly) };
    let mut tokens: Vec<Token> = Vec::new();
    while !enough(&tokens) && tokens.last().is_none_or(|last| last.kind != TokenKind::End) {
        let token = lexer.token(tokens.last())?;
        if limits::MACRO_EXPANSION.is_passed_by(tokens.len()) {
            return Err(Fault::past_limit(token.span, "this file", limits::MACRO_EXPANSION));
        }
        tokens.push(token);
    }
    Ok(tokens)
}

struct Lexer<'a> {
    text: &'a str,
    file: FileId,
    position: usize,
    /// How many braces of assembly are open.
    assembly_depth: usize,
}

impl<'a> Lexer<'a> {
    fn token(&mut self, last: Option<&Token>) -> Fallible<Token> {
        let last_end = self.position;
        let starts_line = self.skip_blanks()? || last.is_none();
        // In `float x < float UIMax = 2; >= 1;`, the `>` ends the annotations.
        let ends_annotations = self.rest().starts_with(">=") && last.is_some_and(|last| last.is(";"));
        let (kind, length) = if ends_annotations { (TokenKind::Symbol, 1) } else { measure(self.rest()) };
        let range = if kind == TokenKind::End { last_end..last_end } else { self.position..self.position + length };
        let (text, follows_space) = (self.text[range.clone()].into(), self.position > last_end);
        let token = Token { kind, text, span: Span::new(self.file, range), starts_line, follows_space };
        self.position += length;
        if token.is("{") && (self.assembly_depth > 0 || last.is_some_and(|last| last.is_caseless("asm"))) {
            self.assembly_depth += 1;
        } else if token.is("}") {
            self.assembly_depth = self.assembly_depth.saturating_sub(1);
        }
        Ok(token)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    /// Skips spaces and comments. Returns whether a line ended among them.
    fn skip_blanks(&mut self) -> Fallible<bool> {
        let mut line_ended = false;
        while let Some(first) = self.rest().chars().next() {
            let rest = self.rest();
            self.position += if rest.starts_with("//") {
                let is_continued = |end: usize| rest[..end].ends_with('\\');
                rest.match_indices('\n').map(|(end, _)| end).find(|&end| !is_continued(end)).unwrap_or(rest.len())
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let opening = Span::new(self.file, self.position..self.position + 2);
                let unclosed = || Fault::new(opening, "this comment is never closed").help("end it with `*/`");
                comment.find("*/").ok_or_else(unclosed)? + 4
            } else if first == ';' && self.assembly_depth > 0 {
                assembly_comment_length(rest)
            } else if first == '\\' && rest[1..].trim_start_matches([' ', '\t']).starts_with('\n') {
                rest.find('\n').map_or(rest.len(), |newline| newline + 1)
            } else if first.is_whitespace() || matches!(first, '\u{feff}' | '\u{200b}') {
                line_ended |= first == '\n';
                first.len_utf8()
            } else {
                break;
            };
        }
        Ok(line_ended)
    }
}

/// A comment runs to the end of its line, but leaves the `};` that closes a block on that line.
fn assembly_comment_length(text: &str) -> usize {
    let mut open_braces = 0;
    for (offset, c) in text.char_indices() {
        match c {
            '\n' => return offset,
            '{' => open_braces += 1,
            '}' if open_braces > 0 => open_braces -= 1,
            '}' if text[offset + 1..].trim_start_matches([' ', '\t']).starts_with(';') => return offset,
            _ => {}
        }
    }
    text.len()
}

fn is_name_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The kind and length of the token that `text` starts with.
fn measure(text: &str) -> (TokenKind, usize) {
    let Some(first) = text.chars().next() else { return (TokenKind::End, 0) };
    if text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit()) {
        (TokenKind::Number, number_length(text))
    } else if is_name_part(first) {
        (TokenKind::Name, text.len() - text.trim_start_matches(is_name_part).len())
    } else if let Some(length) = string_length(text) {
        (TokenKind::String, length)
    } else if first == '"' {
        // Taking the whole line saves searching it again from each later quote.
        (TokenKind::Symbol, text.find('\n').unwrap_or(text.len()))
    } else {
        let long = LONG_SYMBOLS.iter().find(|symbol| text.starts_with(**symbol));
        (TokenKind::Symbol, long.map_or(first.len_utf8(), |symbol| symbol.len()))
    }
}

fn number_length(text: &str) -> usize {
    let is_digit = |c: char| c.is_ascii_digit();
    let mut rest = text.trim_start_matches(is_digit);
    // The dot of `1.xxx` starts a swizzle.
    if let Some(fraction) = rest.strip_prefix('.').filter(|after| !after.starts_with(['x', 'r'])) {
        rest = fraction.strip_prefix('#').unwrap_or(fraction).trim_start_matches(is_digit);
    }
    if let Some(exponent) = rest.strip_prefix(['e', 'E']).and_then(|after| after.strip_prefix(['+', '-'])) {
        rest = exponent;
    }
    text.len() - rest.trim_start_matches(is_name_part).len()
}

fn string_length(text: &str) -> Option<usize> {
    let mut escaped = false;
    for (offset, c) in text.strip_prefix('"')?.char_indices() {
        match c {
            '"' if !escaped => return Some(offset + 2),
            '\n' if !escaped => break,
            _ => escaped = c == '\\' && !escaped,
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spaced(text: &str) -> String {
        let tokens = tokenize(text, FileId::default(), Syntax::Hlsl).unwrap();
        tokens.iter().map(|token| &*token.text).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn numbers_end_before_a_swizzle() {
        assert_eq!(spaced("1.xx+1.e-3f*.5.r-0xFE-1"), "1 . xx + 1.e-3f * .5 . r - 0xFE - 1 ");
    }

    #[test]
    fn a_semicolon_starts_a_comment_only_in_assembly() {
        assert_eq!(spaced("a; asm { b ; it's {odd}\n c; }; d;"), "a ; asm { b c } ; d ; ");
    }
}
