//! The grammar of effect files, HLSL included. It builds a tree and gives it no meaning.

mod declaration;
mod expression;
mod pass_call;
mod statement;
mod technique;
mod tree;

use std::cell::Cell;
use std::rc::Rc;

use nom::Parser;
use nom::combinator::cut;
use rustc_hash::FxHashSet;
pub(crate) use tree::*;

use super::hlsl::Type;
use super::parse::{self, Parsed, SyntaxError, Tokens, exactly, fail};
use super::preprocess::Preprocessed;
use super::{Token, TokenKind};
use crate::source::limits;
use crate::source::{Fallible, Fault};

/// The types of ReShade FX through which a compute shader writes to a texture.
pub(crate) const STORAGE_TYPES: [&str; 4] = ["storage", "storage1D", "storage2D", "storage3D"];

pub(crate) fn parse_file(source: &Preprocessed, language: super::Grammar) -> Fallible<Vec<Item>> {
    let is_reshade = language == super::Grammar::ReshadeFx;
    let mut grammar = Grammar { packing: source.packing.clone(), is_reshade, ..Grammar::new(&source.tokens) };
    grammar.type_names.extend(STORAGE_TYPES.iter().filter(|_| is_reshade).map(|&name| name.into()));
    let mut items = Vec::new();
    let mut input = Tokens::new(&source.tokens);
    while input.peek().is_some() {
        let parsed = grammar.item(input).map_err(|error| error.map(refusal));
        let item;
        (input, item) = parse::finish(parsed.map(|parsed| (input, parsed)))?;
        items.extend(item);
    }
    Ok(items)
}

/// A token that the grammar does not expect is one that Microsoft's does not either.
fn refusal(error: SyntaxError<'_>) -> SyntaxError<'_> {
    match error {
        SyntaxError::Expected(..) => SyntaxError::Fault(Fault::from(error).refused("X3000")),
        SyntaxError::Fault(_) => error,
    }
}

/// Parses all of `tokens` as one expression.
pub(crate) fn parse_expression(tokens: &[Token]) -> Fallible<Expr> {
    if tokens.is_empty() {
        return Err(Fault::new(None, "expected an expression"));
    }
    parse::finish(Grammar::new(tokens).expression(Tokens::new(tokens)).and_then(|(rest, expression)| {
        if rest.peek().is_some() { rest.expected("an operator") } else { Ok((rest, expression)) }
    }))
}

/// What the rules need to know beyond the tokens before them.
struct Grammar {
    /// Structs and typedefs, since only its name tells a cast from a value in brackets.
    type_names: FxHashSet<Rc<str>>,
    is_reshade: bool,
    token_count: usize,
    /// See [`Preprocessed::packing`].
    packing: Vec<(usize, bool)>,
    depth: Cell<usize>,
    /// How many more levels may be entered in all. What may be a type is tried as one and then read again, and such
    /// brackets within one another would take exponential time.
    steps_left: Cell<usize>,
}

impl Grammar {
    fn new(tokens: &[Token]) -> Self {
        let mut type_names = FxHashSet::default();
        let mut typedef_depth = None;
        let mut depth = 0;
        for pair in tokens.windows(2) {
            let (token, next) = (&pair[0], &pair[1]);
            depth += i32::from(token.is("{")) - i32::from(token.is("}"));
            let in_typedef = typedef_depth == Some(depth);
            if (token.is("struct") || token.is("class")) && next.kind == TokenKind::Name {
                type_names.insert(next.text.clone());
            } else if token.is("typedef") {
                typedef_depth = Some(depth);
            } else if in_typedef && token.is(";") {
                typedef_depth = None;
            } else if in_typedef && token.kind == TokenKind::Name && matches!(&*next.text, ";" | "," | "[") {
                type_names.insert(token.text.clone());
            }
        }
        let steps_left = Cell::new(4 * tokens.len() + 1000);
        Self {
            type_names,
            is_reshade: false,
            token_count: tokens.len(),
            packing: Vec::new(),
            depth: Cell::new(0),
            steps_left,
        }
    }

    fn is_type(&self, token: &Token) -> bool {
        let last_part = token.text.rsplit(':').next().unwrap_or_default();
        self.type_names.contains(last_part) || Type::built_in(&token.text).is_some()
    }

    fn packs_rows_at(&self, input: Tokens<'_>) -> bool {
        let position = self.token_count - input.rest().len();
        let before = self.packing.partition_point(|&(start, _)| start <= position);
        self.packing[..before].last().is_some_and(|&(_, packs_rows)| packs_rows)
    }

    /// Runs a rule that may lead back to itself.
    fn nested<'a, T>(&self, input: Tokens<'a>, rule: impl FnOnce(Tokens<'a>) -> Parsed<'a, T>) -> Parsed<'a, T> {
        let outer = self.depth.get();
        let parsed = self.deepen(input).and_then(|_| rule(input));
        self.depth.set(outer);
        parsed
    }

    /// Counts a level of the tree until the enclosing [`Self::nested`] returns.
    fn deepen<'a>(&self, input: Tokens<'a>) -> Parsed<'a, ()> {
        self.depth.set(self.depth.get() + 1);
        if limits::NESTING.is_passed_by(self.depth.get()) {
            return fail(Fault::past_limit(input.span(), "this", limits::NESTING));
        }
        let Some(steps_left) = self.steps_left.get().checked_sub(1) else {
            return fail(Fault::new(input.span(), "too many brackets here could be either a type or a value"));
        };
        self.steps_left.set(steps_left);
        Ok((input, ()))
    }
}

fn name(input: Tokens<'_>) -> Parsed<'_, Name> {
    parse::name.map(Name::from).parse(input)
}

/// `open`, any number of items, `close`. Unlike `many0`, it reports what is wrong inside an item.
fn enclosed<'a, T>(
    open: &'static str,
    mut item: impl FnMut(Tokens<'a>) -> Parsed<'a, T>,
    close: &'static str,
) -> impl FnMut(Tokens<'a>) -> Parsed<'a, Vec<T>> {
    move |input| {
        let (mut input, opening) = exactly(open)(input)?;
        let mut items = Vec::new();
        while !input.starts_with(close) {
            if input.peek().is_none() {
                return fail(Fault::new(opening.span, format!("this `{open}` is never closed")).refused("X3000"));
            }
            let parsed;
            (input, parsed) = cut(&mut item).parse(input)?;
            items.push(parsed);
        }
        exactly(close).map(|_| std::mem::take(&mut items)).parse(input)
    }
}

/// [`enclosed`], with a comma after each item but perhaps the last.
fn listed<'a, T>(
    open: &'static str,
    mut item: impl FnMut(Tokens<'a>) -> Parsed<'a, T>,
    close: &'static str,
) -> impl FnMut(Tokens<'a>) -> Parsed<'a, Vec<T>> {
    let with_comma = move |input| {
        let (input, parsed) = item(input)?;
        if input.starts_with(close) {
            return Ok((input, parsed));
        }
        let (input, _) = exactly(",").or(exactly(close)).parse(input)?;
        Ok((input, parsed))
    };
    enclosed(open, with_comma, close)
}
