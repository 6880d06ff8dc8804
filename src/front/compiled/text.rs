//! Pieces of HLSL text.

use std::fmt::{Display, Write};

use crate::source::{Fallible, Fault, limits};

const COMPONENTS: [char; 4] = ['x', 'y', 'z', 'w'];

/// Source that is being written. It cannot grow past what could then be compiled.
#[derive(Debug, Default)]
pub(super) struct Source(pub String);

impl Source {
    /// Adds a line, or several, inside `depth` blocks.
    pub fn line(&mut self, depth: usize, text: impl Display) -> Fallible<()> {
        for line in text.to_string().split('\n') {
            // Writing to a string cannot fail.
            let _ = writeln!(self.0, "{:1$}{line}", "", if line.is_empty() { 0 } else { 4 * depth });
        }
        check_length(self.0.len())
    }
}

pub(super) fn check_length(length: usize) -> Fallible<()> {
    if limits::SOURCE_SIZE.is_passed_by(length) {
        return Err(Fault::past_limit(None, "the disassembly of this compiled effect", limits::SOURCE_SIZE));
    }
    Ok(())
}

/// The shortest literal that gives the same number back.
pub(super) fn float(number: f32) -> String {
    match number {
        _ if number.is_nan() => "1.#QNAN".into(),
        f32::INFINITY => "1.#INF".into(),
        f32::NEG_INFINITY => "-1.#INF".into(),
        _ => format!("{number:?}"),
    }
}

pub(super) fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\r', "\\r");
    format!("\"{}\"", escaped.replace(|c: char| c.is_control() && c != '\t', " "))
}

/// A name as source can spell it. Compilers make up some, such as `Space::name`, that it cannot.
pub(super) fn identifier(name: &str) -> String {
    let start = if name.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
    start.to_owned() + &name.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

/// A shader's listing as a value.
pub(super) fn assembly(listing: &str) -> String {
    listing.lines().fold("asm\n{\n".to_owned(), |text, line| text + "    " + line + "\n") + "}"
}

/// One float: a scalar, or a component of a vector.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Term {
    pub base: String,
    pub component: Option<usize>,
}

impl Term {
    pub fn scalar(base: impl Into<String>) -> Self {
        Self { base: base.into(), component: None }
    }

    pub fn zero() -> Self {
        Self::scalar("0.0")
    }

    pub fn of_vector(base: impl Into<String>, component: usize) -> Self {
        Self { base: base.into(), component: Some(component) }
    }
}

/// One to four terms as one value, with swizzles where they will do.
pub(super) fn vector(terms: &[Term]) -> String {
    let swizzled = |run: &[Term]| {
        let letters: String = run.iter().filter_map(|term| Some(COMPONENTS[term.component?])).collect();
        if letters.is_empty() { run[0].base.clone() } else { format!("{}.{letters}", run[0].base) }
    };
    let runs: Vec<_> = terms.chunk_by(|a, b| a.component.is_some() && a.base == b.base).map(swizzled).collect();
    match &runs[..] {
        [only] => only.clone(),
        _ => format!("float{}({})", terms.len(), runs.join(", ")),
    }
}
