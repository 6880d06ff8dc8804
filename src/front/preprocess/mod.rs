//! The C preprocessor: macros, conditions and includes, on tokens.

mod condition;
mod macros;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use macros::Macros;
use rustc_hash::FxHashSet;

use super::lexer::{Syntax, tokenize};
use super::{Token, TokenKind};
use crate::source::limits;
use crate::source::{Fallible, Fault, FileId, Files, Sources, Span, decode};

/// Finding a file costs time even if it is empty, so it counts as this many bytes.
const SEARCH_COST: usize = 256;

/// What a compiler's `-D` and `-I` flags give.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Environment<'a> {
    pub files: &'a Files,
    pub defines: &'a [(String, String)],
    pub include_folders: &'a [PathBuf],
    /// The name and text of each header that stands in for an include that is nowhere else.
    pub built_in: &'a [(&'a str, &'a str)],
}

#[derive(Debug, Default)]
pub(crate) struct Preprocessed {
    /// The last is [`TokenKind::End`]. A qualified name, such as `A::b`, is one token.
    pub tokens: Vec<Token>,
    /// For each `#pragma pack_matrix`: the index of the token after it, and whether it says `row_major`.
    pub packing: Vec<(usize, bool)>,
    /// The macros that `#ifndef X` and `#define X value` leave open, with those values, even where `X` was defined.
    pub open_macros: Vec<(String, String)>,
    /// From `#warning`.
    pub warnings: Vec<Fault>,
}

impl Preprocessed {
    fn push(&mut self, mut token: Token) -> Fallible<()> {
        if let Some(colons) = self.tokens.pop_if(|last| token.kind == TokenKind::Name && last.is("::")) {
            let is_scope = |last: &mut Token| {
                last.kind == TokenKind::Name && !matches!(&*last.text, "return" | "else" | "case" | "do")
            };
            let scope = self.tokens.pop_if(is_scope);
            let text = format!("{}::{}", scope.as_ref().map_or("", |scope| &scope.text), token.text).into();
            let first = scope.unwrap_or(colons);
            token = Token { kind: TokenKind::Name, text, span: first.span.to(token.span), ..first };
            if limits::NAME_LENGTH.is_passed_by(token.text.len()) {
                return Err(Fault::past_limit(token.span, "this", limits::NAME_LENGTH));
            }
        }
        self.tokens.push(token);
        Ok(())
    }
}

pub(crate) fn preprocess(
    sources: &mut Sources,
    file: FileId,
    syntax: Syntax,
    environment: Environment<'_>,
) -> Fallible<Preprocessed> {
    let mut macros = Macros::default();
    for (name, value) in environment.defines {
        let definition = sources.add(Path::new("-D"), format!("{name} {value}"));
        let tokens = tokenize(sources.text(definition), definition, Syntax::Hlsl)?;
        macros.define(&tokens[..tokens.len() - 1], tokens[0].span)?;
    }

    let mut preprocessor = Preprocessor {
        sources,
        environment,
        syntax,
        macros,
        output: Preprocessed::default(),
        open_names: FxHashSet::default(),
        open_files: Vec::new(),
        once: FxHashSet::default(),
        bytes_read: 0,
    };
    let end = preprocessor.file(file)?;
    preprocessor.output.tokens.extend(end);
    Ok(preprocessor.output)
}

struct Preprocessor<'a> {
    sources: &'a mut Sources,
    environment: Environment<'a>,
    syntax: Syntax,
    macros: Macros,
    output: Preprocessed,
    /// Those of [`Preprocessed::open_macros`].
    open_names: FxHashSet<Rc<str>>,
    /// The file being read, after those that include it.
    open_files: Vec<OpenFile>,
    /// The files that said `#pragma once`, by [`Files::identity`].
    once: FxHashSet<PathBuf>,
    bytes_read: usize,
}

struct OpenFile {
    id: FileId,
    /// Whether it has said `#pragma once` yet.
    is_once: bool,
}

/// An `#if` whose `#endif` is still to come.
struct Conditional {
    span: Span,
    is_active: bool,
    /// No later branch can be active.
    is_settled: bool,
    has_else: bool,
    /// The macro that it asks to be undefined, unless it was skipped.
    absent: Option<Rc<str>>,
}

impl<'a> Preprocessor<'a> {
    /// Returns the file's end token.
    fn file(&mut self, file: FileId) -> Fallible<Option<Token>> {
        self.open_files.push(OpenFile { id: file, is_once: false });
        let mut tokens = tokenize(self.sources.text(file), file, self.syntax)?;
        let end = tokens.pop();
        let is_directive = |token: &Token| token.starts_line && token.is("#");
        let mut conditionals: Vec<Conditional> = Vec::new();
        let mut rest = &tokens[..];
        while let Some((first, after)) = rest.split_first() {
            let ends_run = |token: &Token| if is_directive(first) { token.starts_line } else { is_directive(token) };
            let run;
            (run, rest) = rest.split_at(1 + after.iter().position(ends_run).unwrap_or(after.len()));
            if let ([_, directive, operands @ ..], true) = (run, is_directive(first)) {
                self.directive(directive, operands, &mut conditionals)?;
            } else if !is_directive(first) && conditionals.last().is_none_or(|open| open.is_active) {
                let expanded = self.macros.expand(run, self.sources)?;
                self.output.tokens.reserve(expanded.len());
                expanded.into_iter().try_for_each(|token| self.output.push(token))?;
                if limits::MACRO_EXPANSION.is_passed_by(self.output.tokens.len()) {
                    return Err(Fault::past_limit(first.span, "from here on, the effect", limits::MACRO_EXPANSION));
                }
            }
        }
        self.open_files.pop();
        match conditionals.pop() {
            Some(open) => Err(Fault::new(open.span, "this condition has no `#endif`")),
            None => Ok(end),
        }
    }

    fn directive(&mut self, directive: &Token, operands: &[Token], open: &mut Vec<Conditional>) -> Fallible<()> {
        let span = directive.span;
        let is_active = open.last().is_none_or(|open| open.is_active);
        let unmatched = || Fault::new(span, format!("this `#{}` has no `#if`", directive.text));
        let macro_name = || operands.first().ok_or_else(|| Fault::new(span, "expected a macro's name after this"));
        if directive.is("define") {
            self.note_open_macro(operands, open.last());
        }
        match &*directive.text {
            "if" | "ifdef" | "ifndef" => {
                let holds = is_active
                    && match &*directive.text {
                        "if" => self.holds(operands, span)?,
                        kind => self.macros.is_defined(&macro_name()?.text) == (kind == "ifdef"),
                    };
                let absent =
                    operands.first().filter(|_| is_active && directive.is("ifndef")).map(|name| name.text.clone());
                open.push(Conditional {
                    span,
                    is_active: holds,
                    is_settled: holds || !is_active,
                    has_else: false,
                    absent,
                });
            }
            "elif" | "else" => {
                let inner = open.last_mut().filter(|inner| !inner.has_else).ok_or_else(unmatched)?;
                inner.has_else = directive.is("else");
                inner.is_active = !inner.is_settled && (inner.has_else || self.holds(operands, span)?);
                inner.is_settled |= inner.is_active;
            }
            "endif" => _ = open.pop().ok_or_else(unmatched)?,
            _ if !is_active => {}
            "define" => self.macros.define(operands, span)?,
            "undef" => self.macros.undefine(&macro_name()?.text),
            "include" => self.include(operands, span)?,
            "pragma" => self.pragma(operands),
            "error" | "warning" => {
                let message = operands.last().map_or("", |last| self.sources.excerpt(operands[0].span.to(last.span)));
                let fault = Fault::new(span, format!("#{} {message}", directive.text));
                if directive.is("error") {
                    return Err(fault);
                }
                self.output.warnings.push(fault);
            }
            "line" => self.macros.renumber(operands, span, self.sources)?,
            _ if directive.kind == TokenKind::Number => {}
            unknown => {
                let known = ["define", "undef", "include", "if", "ifdef", "ifndef", "elif", "else", "endif", "pragma"];
                return Err(Fault::new(span, format!("unknown directive `#{unknown}`")).suggest(unknown, known));
            }
        }
        Ok(())
    }

    fn holds(&mut self, condition: &[Token], directive: Span) -> Fallible<bool> {
        let mut macros = std::mem::take(&mut self.macros);
        let mut searches = 0;
        let holds = condition::evaluate(condition, directive, &mut macros, self.sources, |name| {
            searches += SEARCH_COST + name.text.len();
            if limits::SOURCE_SIZE.is_passed_by(self.bytes_read + searches) {
                return Err(Fault::past_limit(name.span, "with this search, the effect", limits::SOURCE_SIZE));
            }
            Ok(self.find(name.unquoted(), name.span)?.is_some())
        });
        (self.macros, self.bytes_read) = (macros, self.bytes_read + searches);
        holds
    }

    /// The file that an include names, and its text if it is built in.
    fn find(&self, written: &str, span: Span) -> Fallible<Option<(PathBuf, Option<&'a str>)>> {
        let Environment { files, include_folders, built_in, .. } = self.environment;
        let including = self.open_files.iter().rev().filter_map(|file| self.sources.path(file.id).parent());
        let folders = including.chain(include_folders.iter().map(PathBuf::as_path));
        let on_disk = files.find_for_effect(folders, written).map_err(|fault| fault.or_at(span))?;
        let file_name = written.rsplit(['/', '\\']).next().unwrap_or_default();
        let stand_in = built_in.iter().find(|(name, _)| name.eq_ignore_ascii_case(file_name));
        let stand_in = stand_in.map(|&(name, text)| (PathBuf::from(format!("{name} (built in)")), Some(text)));
        Ok(on_disk.map(|path| (path, None)).or(stand_in))
    }

    /// `operands` is what follows a `#define`, whether or not that is skipped.
    fn note_open_macro(&mut self, operands: &[Token], around: Option<&Conditional>) {
        if let [name, value @ ..] = operands
            && value.first().is_some_and(|first| first.follows_space)
            && around.is_some_and(|open| !open.has_else && open.absent.as_ref() == Some(&name.text))
            && self.open_names.insert(name.text.clone())
        {
            self.output.open_macros.push((name.text.to_string(), macros::spell(value)));
        }
    }

    fn pragma(&mut self, operands: &[Token]) {
        match operands {
            [once] if once.is("once") => {
                if let Some(file) = self.open_files.last_mut().filter(|file| !file.is_once) {
                    file.is_once = true;
                    self.once.insert(self.environment.files.identity(self.sources.path(file.id)));
                }
            }
            [pack, _, order, ..] if pack.is("pack_matrix") => {
                self.output.packing.push((self.output.tokens.len(), order.is("row_major")));
            }
            _ => {}
        }
    }

    fn include(&mut self, operands: &[Token], directive: Span) -> Fallible<()> {
        let is_macro = operands.first().is_some_and(|first| first.kind == TokenKind::Name);
        let operands = if is_macro { self.macros.expand(operands, self.sources)? } else { operands.to_vec() };
        let (written, span) = match &operands[..] {
            [name, ..] if name.kind == TokenKind::String => (name.unquoted().to_owned(), name.span),
            [open, inside @ .., close] if open.is("<") && close.is(">") => {
                (macros::spell(inside), open.span.to(close.span))
            }
            _ => return Err(Fault::new(directive, "expected a file name in quotes after this")),
        };
        if limits::INCLUDE_DEPTH.is_passed_by(self.open_files.len()) {
            return Err(Fault::past_limit(span, "this include", limits::INCLUDE_DEPTH)
                .help("if files include one another, start each with `#pragma once`"));
        }
        let (path, own_text) = self.find(&written, span)?.ok_or_else(|| {
            Fault::new(span, format!("cannot find `{written}`"))
                .help("put it beside the effect, or name its folder with -I")
        })?;
        let files = self.environment.files;
        self.bytes_read += SEARCH_COST + written.len() + path.as_os_str().len();
        if !self.once.contains(&files.identity(&path)) {
            let bytes = match own_text {
                Some(text) => text.as_bytes().into(),
                None => files.read(&path, limits::SOURCE_SIZE).map_err(|fault| fault.or_at(span))?,
            };
            self.bytes_read += bytes.len();
            let file = self.sources.add(&path, decode(&bytes));
            self.check_size(span)?;
            self.file(file)?;
        }
        self.check_size(span)
    }

    fn check_size(&self, span: Span) -> Fallible<()> {
        if limits::SOURCE_SIZE.is_passed_by(self.bytes_read) {
            return Err(Fault::past_limit(span, "with this include, the effect", limits::SOURCE_SIZE));
        }
        Ok(())
    }
}
