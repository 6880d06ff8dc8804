//! Splits text that is roughly XML into tags and the text between them. What is not markup is text.

use std::ops::Range;

use crate::source::{Fallible, Fault, FileId, Span};

#[derive(Debug)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub range: Range<usize>,
}

#[derive(Debug)]
pub(super) enum TokenKind {
    Tag(Tag),
    /// Text in which `&lt;` and the like stand for characters.
    Text,
    /// The inside of a CDATA section.
    Verbatim,
}

#[derive(Debug)]
pub(super) struct Tag {
    /// In lower case.
    pub name: Box<str>,
    pub form: Form,
    pub has_attributes: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// `<a>`
    Open,
    /// `</a>`
    Close,
    /// `<a/>`
    Empty,
}

impl Token {
    pub fn tag(&self) -> Option<&Tag> {
        match &self.kind {
            TokenKind::Tag(tag) => Some(tag),
            TokenKind::Text | TokenKind::Verbatim => None,
        }
    }
}

/// Drops comments. Declarations come out as text, which means nothing outside a field.
pub(super) fn scan(text: &str, file: FileId) -> Fallible<Vec<Token>> {
    let mut tokens = Vec::new();
    let (mut text_start, mut position) = (0, 0);
    while let Some(distance) = text[position..].find('<') {
        let start = position + distance;
        let inside = |open: &str, close: &str| -> Fallible<_> {
            let first = start + open.len();
            let length = text[first..].find(close).ok_or_else(|| {
                Fault::new(Span::new(file, start..first), format!("this `{open}` hides the rest of the manifest"))
                    .help(format!("end it with `{close}`"))
            })?;
            Ok((first..first + length, first + length + close.len()))
        };
        let (token, end) = if text[start..].starts_with("<!--") {
            (None, inside("<!--", "-->")?.1)
        } else if text[start..].starts_with("<![CDATA[") {
            let (range, end) = inside("<![CDATA[", "]]>")?;
            (Some(Token { kind: TokenKind::Verbatim, range }), end)
        } else if let Some((tag, length)) = tag(&text[start..]) {
            (Some(Token { kind: TokenKind::Tag(tag), range: start..start + length }), start + length)
        } else {
            position = start + 1;
            continue;
        };
        if text_start < start {
            tokens.push(Token { kind: TokenKind::Text, range: text_start..start });
        }
        tokens.extend(token);
        (text_start, position) = (end, end);
    }
    tokens.push(Token { kind: TokenKind::Text, range: text_start..text.len() });
    Ok(tokens)
}

/// The tag that `text` starts with, and its length. Looking no further than the next `<` keeps scanning linear.
fn tag(text: &str) -> Option<(Tag, usize)> {
    let end = 1 + text[1..].find(['<', '>'])?;
    let inside = text[..=end].strip_suffix('>')?[1..].trim();
    let (form, inside) = match (inside.strip_prefix('/'), inside.strip_suffix('/')) {
        (Some(rest), _) => (Form::Close, rest.trim_start()),
        (None, Some(rest)) => (Form::Empty, rest),
        (None, None) => (Form::Open, inside),
    };
    let (name, attributes) = inside.split_once(char::is_whitespace).unwrap_or((inside, ""));
    let is_name = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | ':'));
    is_name.then(|| (Tag { name: name.to_lowercase().into(), form, has_attributes: attributes.contains('=') }, end + 1))
}

/// Resolves XML's references to characters, and takes any other `&` as itself.
pub(super) fn unescape(text: &str) -> String {
    const LONGEST_REFERENCE: usize = "&#x0010FFFF;".len();
    let mut plain = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(start) = rest.find('&') {
        plain.push_str(&rest[..start]);
        rest = &rest[start..];
        let reference = rest.bytes().take(LONGEST_REFERENCE).position(|byte| byte == b';').map(|end| &rest[..=end]);
        let resolved = reference.and_then(|written| Some((written.len(), quick_xml::escape::unescape(written).ok()?)));
        let (length, character) = resolved.unwrap_or((1, "&".into()));
        plain.push_str(&character);
        rest = &rest[length..];
    }
    plain + rest
}
