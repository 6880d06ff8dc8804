//! Runs nom over tokens, and words its errors.

use std::iter::Enumerate;
use std::slice::Iter;

use nom::error::{ErrorKind, ParseError};
use nom::{Input, Needed};

use super::{Token, TokenKind};
use crate::source::{Fallible, Fault, Span};

/// The tokens that remain to be parsed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tokens<'a> {
    rest: &'a [Token],
    /// The span of the token before them.
    previous: Span,
}

pub(crate) type Parsed<'a, T> = nom::IResult<Tokens<'a>, T, SyntaxError<'a>>;

#[derive(Debug)]
pub(crate) enum SyntaxError<'a> {
    /// Cheap to make, because most are passed over for another alternative.
    Expected(Expectation, Tokens<'a>),
    Fault(Fault),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Expectation {
    Token(&'static str),
    /// Such as "a name".
    Described(&'static str),
}

impl<'a> Tokens<'a> {
    pub fn new(tokens: &'a [Token]) -> Self {
        Self { rest: tokens, previous: tokens.first().map(|first| first.span).unwrap_or_default() }
    }

    pub fn rest(self) -> &'a [Token] {
        self.rest
    }

    /// The next token; `None` at the end.
    pub fn peek(self) -> Option<&'a Token> {
        self.rest.first().filter(|token| token.kind != TokenKind::End)
    }

    pub fn starts_with(self, text: &str) -> bool {
        self.peek().is_some_and(|token| token.is(text))
    }

    /// Where the next token is.
    pub fn span(self) -> Span {
        self.rest.first().map_or(self.previous, |token| token.span)
    }

    /// The span of all that was parsed between `start` and here.
    pub fn span_since(self, start: Self) -> Span {
        start.span().to(self.previous)
    }

    /// A recoverable error here.
    pub fn expected<T>(self, description: &'static str) -> Parsed<'a, T> {
        Err(nom::Err::Error(SyntaxError::Expected(Expectation::Described(description), self)))
    }
}

impl<'a> Input for Tokens<'a> {
    type Item = &'a Token;
    type Iter = Iter<'a, Token>;
    type IterIndices = Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.rest.len()
    }

    fn take(&self, count: usize) -> Self {
        Self { rest: &self.rest[..count], ..*self }
    }

    fn take_from(&self, count: usize) -> Self {
        let (taken, rest) = self.rest.split_at(count);
        Self { rest, previous: taken.last().map_or(self.previous, |last| last.span) }
    }

    fn take_split(&self, count: usize) -> (Self, Self) {
        (self.take_from(count), self.take(count))
    }

    fn position<P: Fn(Self::Item) -> bool>(&self, predicate: P) -> Option<usize> {
        self.rest.iter().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.rest.iter()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.rest.iter().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        if count <= self.rest.len() { Ok(count) } else { Err(Needed::Unknown) }
    }
}

impl<'a> ParseError<Tokens<'a>> for SyntaxError<'a> {
    fn from_error_kind(input: Tokens<'a>, _: ErrorKind) -> Self {
        Self::Expected(Expectation::Described("something else"), input)
    }

    fn append(_: Tokens<'a>, _: ErrorKind, other: Self) -> Self {
        other
    }

    /// The alternative that got furthest is the one that the author meant.
    fn or(self, other: Self) -> Self {
        match (&self, &other) {
            (Self::Expected(_, first), Self::Expected(_, second)) if first.rest.len() < second.rest.len() => self,
            _ => other,
        }
    }
}

impl From<SyntaxError<'_>> for Fault {
    fn from(error: SyntaxError<'_>) -> Self {
        let (expectation, input) = match error {
            SyntaxError::Fault(fault) => return fault,
            SyntaxError::Expected(expectation, input) => (expectation, input),
        };
        let wanted = match expectation {
            Expectation::Token(text) => format!("`{text}`"),
            Expectation::Described(description) => description.to_owned(),
        };
        match (input.peek(), expectation) {
            (None, _) => Fault::new(input.previous, format!("expected {wanted} after this")),
            (Some(found), Expectation::Token(";")) if found.starts_line => {
                Fault::new(input.previous, "expected `;` after this")
            }
            (Some(found), _) if found.text.starts_with('"') && found.kind == TokenKind::Symbol => {
                Fault::new(found.span, "this string is never closed")
            }
            (Some(found), _) if !found.text.is_ascii() && found.kind == TokenKind::Symbol => {
                Fault::new(found.span, format!("expected {wanted}, found `{}`", found.text))
                    .help("outside comments and strings, code can hold only ASCII characters")
            }
            (Some(found), _) => Fault::new(found.span, format!("expected {wanted}, found `{}`", found.text)),
        }
    }
}

/// The result of a whole parse.
pub(crate) fn finish<T>(parsed: Parsed<'_, T>) -> Fallible<T> {
    match parsed {
        Ok((_, value)) => Ok(value),
        Err(nom::Err::Error(error) | nom::Err::Failure(error)) => Err(error.into()),
        Err(nom::Err::Incomplete(_)) => Err(Fault::new(None, "the file ends too soon")),
    }
}

/// An error that ends the parse.
pub(crate) fn fail<'a, T>(fault: Fault) -> Parsed<'a, T> {
    Err(nom::Err::Failure(SyntaxError::Fault(fault)))
}

/// One token that `accept` makes something of.
pub(crate) fn token<'a, T>(
    expectation: Expectation,
    accept: impl Fn(&'a Token) -> Option<T>,
) -> impl Fn(Tokens<'a>) -> Parsed<'a, T> {
    move |input| match input.peek().and_then(&accept) {
        Some(value) => Ok((input.take_from(1), value)),
        None => Err(nom::Err::Error(SyntaxError::Expected(expectation, input))),
    }
}

/// A symbol or keyword, exactly as given.
pub(crate) fn exactly<'a>(text: &'static str) -> impl Fn(Tokens<'a>) -> Parsed<'a, &'a Token> {
    token(Expectation::Token(text), move |token| token.is(text).then_some(token))
}

/// A keyword in any case.
pub(crate) fn caseless<'a>(text: &'static str) -> impl Fn(Tokens<'a>) -> Parsed<'a, &'a Token> {
    token(Expectation::Token(text), move |token| token.is_caseless(text).then_some(token))
}

pub(crate) fn name(input: Tokens<'_>) -> Parsed<'_, &Token> {
    token(Expectation::Described("a name"), |token| (token.kind == TokenKind::Name).then_some(token))(input)
}

pub(crate) fn number(input: Tokens<'_>) -> Parsed<'_, super::Number> {
    token(Expectation::Described("a number"), Token::number)(input)
}

/// The tokens between `open` and the `close` that matches it.
pub(crate) fn balanced<'a>(open: &'static str, close: &'static str) -> impl Fn(Tokens<'a>) -> Parsed<'a, &'a [Token]> {
    move |input| {
        let (inside, opening) = exactly(open)(input)?;
        let mut depth = 1;
        let length = inside.rest.iter().position(|token| {
            depth += i32::from(token.is(open)) - i32::from(token.is(close));
            depth == 0
        });
        match length {
            Some(length) => Ok((inside.take_from(length + 1), &inside.rest[..length])),
            None => fail(Fault::new(opening.span, format!("this `{open}` is never closed"))),
        }
    }
}
