//! Defines and expands macros.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::front::lexer::{Syntax, tokenize};
use crate::front::{Number, Token, TokenKind};
use crate::source::limits;
use crate::source::{Fallible, Fault, FileId, Sources, Span};

const VARIADIC: &str = "__VA_ARGS__";

#[derive(Debug, Default)]
pub(super) struct Macros {
    definitions: FxHashMap<Rc<str>, Rc<Macro>>,
    /// The macros whose replacements are being read, which do not expand within themselves.
    active: FxHashSet<Rc<str>>,
    tokens_handled: usize,
    numbering: FxHashMap<FileId, Numbering>,
}

/// What the last `#line` of a file said. Messages pass over it, and point at the file as it is.
#[derive(Debug, Default)]
struct Numbering {
    shift: i64,
    /// With its quotes.
    file_name: Option<Rc<str>>,
}

#[derive(Debug)]
struct Macro {
    /// Each parameter's position. `None` for a macro written without brackets.
    parameters: Option<FxHashMap<Rc<str>, usize>>,
    body: Vec<Token>,
}

#[derive(Clone)]
struct Marked {
    token: Token,
    /// It named an active macro once, and so never expands.
    is_inert: bool,
}

enum Pending {
    Token(Marked),
    EndOf(Rc<str>),
}

/// What a token counts for. A long one takes as much time and memory as many short ones.
fn weight(token: &Token) -> usize {
    1 + token.text.len() / 16
}

/// The tokens as text, with a space wherever the source had any.
pub(super) fn spell<'a>(tokens: impl IntoIterator<Item = &'a Token>) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.follows_space && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    text
}

impl Macros {
    /// `line` is what follows `#define`.
    pub fn define(&mut self, line: &[Token], directive: Span) -> Fallible<()> {
        let Some((name, mut body)) = line.split_first().filter(|(name, _)| name.kind == TokenKind::Name) else {
            return Err(Fault::new(directive, "expected a macro's name after this"));
        };
        let mut parameters = None;
        if body.first().is_some_and(|first| first.is("(") && !first.follows_space) {
            let malformed = || Fault::new(name.span, "this macro's parameters must be names in brackets, with commas");
            let close = body.iter().position(|token| token.is(")")).ok_or_else(malformed)?;
            let mut positions = FxHashMap::default();
            for part in body[1..close].split(|token| token.is(",")).filter(|_| close > 1) {
                let parameter = match part {
                    [dots] if dots.is("...") => VARIADIC.into(),
                    [parameter] if parameter.kind == TokenKind::Name => parameter.text.clone(),
                    _ => return Err(malformed()),
                };
                if positions.insert(parameter, positions.len()).is_some() {
                    return Err(Fault::new(part[0].span, "this macro has two parameters of this name"));
                }
            }
            parameters = Some(positions);
            body = &body[close + 1..];
        }
        self.definitions.insert(name.text.clone(), Rc::new(Macro { parameters, body: body.to_vec() }));
        Ok(())
    }

    pub fn undefine(&mut self, name: &str) {
        self.definitions.remove(name);
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    /// `operands` is what follows `#line`.
    pub fn renumber(&mut self, operands: &[Token], directive: Span, sources: &Sources) -> Fallible<()> {
        let operands = self.expand(operands, sources)?;
        if let Some(Number::Int(line)) = operands.first().and_then(Token::number) {
            let numbering = self.numbering.entry(directive.file).or_default();
            numbering.shift = i64::from(line as u32) - 1 - sources.line(directive) as i64;
            if let Some(name) = operands.get(1).filter(|name| name.kind == TokenKind::String) {
                numbering.file_name = Some(name.text.clone());
            }
        }
        Ok(())
    }

    /// What `__LINE__` or `__FILE__` stands for.
    fn built_in(&self, token: &Token, sources: &Sources) -> Option<Token> {
        let numbering = || self.numbering.get(&token.span.file);
        let (kind, text) = match &*token.text {
            "__LINE__" => {
                let line = sources.line(token.span) as i64 + numbering().map_or(0, |numbering| numbering.shift);
                (TokenKind::Number, line.to_string().into())
            }
            "__FILE__" => {
                let own = || format!("\"{}\"", sources.path(token.span.file).display()).into();
                (TokenKind::String, numbering().and_then(|numbering| numbering.file_name.clone()).unwrap_or_else(own))
            }
            name @ ("__FILE_NAME__" | "__FILE_STEM__") => {
                let path = sources.path(token.span.file);
                let part = if name == "__FILE_NAME__" { path.file_name() } else { path.file_stem() };
                (TokenKind::String, format!("\"{}\"", part.unwrap_or_default().display()).into())
            }
            _ => return None,
        };
        Some(Token { kind, text, ..*token })
    }

    pub fn expand(&mut self, tokens: &[Token], sources: &Sources) -> Fallible<Vec<Token>> {
        let marked = tokens.iter().map(|token| Marked { token: token.clone(), is_inert: false }).collect();
        Ok(self.rescan(marked, sources, 0)?.into_iter().map(|marked| marked.token).collect())
    }

    fn rescan(&mut self, tokens: Vec<Marked>, sources: &Sources, depth: usize) -> Fallible<Vec<Marked>> {
        let mut output = Vec::with_capacity(tokens.len());
        let mut pending: Vec<_> = tokens.into_iter().rev().map(Pending::Token).collect();
        while let Some(mut next) = self.next(&mut pending) {
            let is_word = matches!(next.token.kind, TokenKind::Name | TokenKind::Number);
            if is_word && limits::NAME_LENGTH.is_passed_by(next.token.text.len()) {
                return Err(Fault::past_limit(next.token.span, "this", limits::NAME_LENGTH));
            }
            let Some(definition) = self.definitions.get(&next.token.text).filter(|_| !next.is_inert).cloned() else {
                if let Some(replacement) = self.built_in(&next.token, sources) {
                    self.count(weight(&replacement), &next.token)?;
                    next.token = replacement;
                }
                output.push(next);
                continue;
            };
            next.is_inert = self.active.contains(&next.token.text);
            let upcoming =
                pending.iter().rev().find_map(|item| if let Pending::Token(next) = item { Some(next) } else { None });
            if next.is_inert || definition.parameters.is_some() && !upcoming.is_some_and(|next| next.token.is("(")) {
                output.push(next);
                continue;
            }
            if limits::NESTING.is_passed_by(depth + self.active.len()) {
                return Err(Fault::past_limit(next.token.span, "this macro", limits::NESTING));
            }
            let arguments = self.arguments(&next.token, &definition, &mut pending)?;
            let replacement = self.substitute(&next.token, &definition, &arguments, sources, depth)?;
            self.active.insert(next.token.text.clone());
            pending.push(Pending::EndOf(next.token.text));
            pending.extend(replacement.into_iter().rev().map(Pending::Token));
        }
        Ok(output)
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Marked> {
        loop {
            match pending.pop()? {
                Pending::Token(next) => return Some(next),
                Pending::EndOf(name) => drop(self.active.remove(&name)),
            }
        }
    }

    fn count(&mut self, tokens: usize, name: &Token) -> Fallible<()> {
        self.tokens_handled += tokens;
        if limits::MACRO_EXPANSION.is_passed_by(self.tokens_handled) {
            return Err(Fault::past_limit(name.span, "this macro", limits::MACRO_EXPANSION));
        }
        Ok(())
    }

    fn arguments(
        &mut self,
        name: &Token,
        definition: &Macro,
        pending: &mut Vec<Pending>,
    ) -> Fallible<Vec<Vec<Marked>>> {
        let Some(parameters) = &definition.parameters else { return Ok(Vec::new()) };
        let is_variadic = parameters.contains_key(VARIADIC);
        let (mut arguments, mut argument) = (Vec::new(), Vec::new());
        self.next(pending);
        let mut depth = 1;
        loop {
            let next = self.next(pending).ok_or_else(|| Fault::new(name.span, "this macro's `(` is never closed"))?;
            self.count(weight(&next.token), name)?;
            depth += i32::from(next.token.is("(")) - i32::from(next.token.is(")"));
            if depth == 0 {
                break;
            } else if depth == 1 && next.token.is(",") && !(is_variadic && arguments.len() + 1 == parameters.len()) {
                arguments.push(std::mem::take(&mut argument));
            } else {
                argument.push(next);
            }
        }
        if !(parameters.is_empty() && arguments.is_empty() && argument.is_empty()) {
            arguments.push(argument);
        }
        if is_variadic && arguments.len() + 1 == parameters.len() {
            arguments.push(Vec::new());
        }
        if arguments.len() != parameters.len() {
            let (wanted, given) = (parameters.len(), arguments.len());
            return Err(Fault::new(name.span, format!("`{}` takes {wanted} arguments, not {given}", name.text)));
        }
        Ok(arguments)
    }

    fn substitute(
        &mut self,
        name: &Token,
        definition: &Macro,
        arguments: &[Vec<Marked>],
        sources: &Sources,
        depth: usize,
    ) -> Fallible<Vec<Marked>> {
        let argument = |token: &Token| definition.parameters.as_ref()?.get(&token.text).map(|&index| &arguments[index]);
        let here = |token: Token| Marked { token: Token { span: name.span, ..token }, is_inert: false };
        let mut output: Vec<Marked> = Vec::new();
        let mut body = definition.body.iter().peekable();
        let (mut pastes, mut left_is_empty) = (false, true);
        while let Some(token) = body.next() {
            if token.is("##") {
                pastes = true;
                continue;
            }
            let quoted = body.peek().filter(|_| token.is("#")).and_then(|next| argument(next));
            let mut piece = if let Some(quoted) = quoted {
                body.next();
                let text = format!("\"{}\"", spell(quoted.iter().map(|marked| &marked.token)));
                self.count(text.len(), name)?;
                vec![here(Token { kind: TokenKind::String, text: text.into(), ..token.clone() })]
            } else {
                match argument(token) {
                    Some(raw) if pastes || body.peek().is_some_and(|next| next.is("##")) => raw.clone(),
                    Some(raw) => {
                        self.count(raw.iter().map(|marked| weight(&marked.token)).sum(), name)?;
                        self.rescan(raw.clone(), sources, depth + 1)?
                    }
                    None => vec![here(token.clone())],
                }
            };
            self.count(piece.iter().map(|marked| weight(&marked.token)).sum::<usize>() + weight(token), name)?;
            let is_empty = piece.is_empty();
            if let Some(left) = output.pop_if(|_| pastes && !left_is_empty && !is_empty) {
                let text = format!("{}{}", left.token.text, piece[0].token.text);
                self.count(text.len(), name)?;
                let mut joined = tokenize(&text, name.span.file, Syntax::Hlsl).map_err(|_| {
                    Fault::new(name.span, format!("`##` in this macro makes `{text}`, which is not a token"))
                })?;
                joined.pop();
                piece.splice(..1, joined.into_iter().map(here));
            }
            left_is_empty = is_empty && (left_is_empty || !pastes);
            pastes = false;
            output.extend(piece);
        }
        // Assembly goes by lines, and the replacement stands where the macro's name stood.
        for (index, marked) in output.iter_mut().enumerate() {
            marked.token.starts_line = index == 0 && name.starts_line;
        }
        Ok(output)
    }
}
