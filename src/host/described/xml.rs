//! Reads XML into elements that know where they are.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::source::{Fallible, Fault, FileId, Span};

#[derive(Debug)]
pub(super) struct Element {
    pub name: String,
    /// Of its opening tag.
    pub span: Span,
    attributes: Vec<(String, String)>,
    /// What lies between its tags, as it is written.
    pub content: Range<usize>,
    pub children: Vec<Element>,
}

/// The root, its children and theirs, which is as deep as a description goes.
const DEEPEST: usize = 3;

pub(super) fn parse(text: &str, file: FileId) -> Fallible<Element> {
    let mut reader = Reader::from_str(text);
    let mut open: Vec<Element> = Vec::new();
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| {
            let at = text.floor_char_boundary(reader.error_position() as usize);
            Fault::new(Span::new(file, at..at), format!("this is not well-formed XML: {error}"))
        })?;
        let span = Span::new(file, start..reader.buffer_position() as usize);
        let finished = match event {
            Event::Start(_) | Event::Empty(_) if open.len() == DEEPEST => {
                return Err(Fault::new(span, "no tag belongs this deep").help("write `<` in an expression as `&lt;`"));
            }
            Event::Start(tag) => {
                open.push(Element::new(&tag, span)?);
                continue;
            }
            Event::Empty(tag) => Some(Element::new(&tag, span)?),
            Event::End(_) => open.pop().map(|element| Element { content: element.content.start..start, ..element }),
            Event::Eof => {
                return Err(match open.last() {
                    Some(element) => Fault::new(element.span, format!("this `<{}>` is never closed", element.name)),
                    None => Fault::new(span, "expected `<host>`, but the file has no tag"),
                });
            }
            _ => continue,
        };
        match (finished, open.last_mut()) {
            (Some(root), None) => return Ok(root),
            (child, Some(parent)) => parent.children.extend(child),
            (None, None) => {}
        }
    }
}

impl Element {
    fn new(tag: &BytesStart<'_>, span: Span) -> Fallible<Self> {
        let faulty =
            |error: &dyn std::fmt::Display| Fault::new(span, format!("this tag's attributes cannot be read: {error}"));
        let attribute = |attribute: Result<quick_xml::events::attributes::Attribute<'_>, _>| {
            let attribute = attribute.map_err(|error| faulty(&error))?;
            let value = quick_xml::escape::unescape(&attribute.value).map_err(|error| faulty(&error))?;
            Ok((attribute.key.0.to_owned(), value.trim().to_owned()))
        };
        let attributes = tag.attributes().map(attribute).collect::<Fallible<_>>()?;
        let content = span.end as usize..span.end as usize;
        Ok(Self { name: tag.name().0.to_owned(), span, attributes, content, children: Vec::new() })
    }

    /// Fails if it has an attribute that is not among `known`.
    pub fn allow(&self, known: &[&str]) -> Fallible<&Self> {
        let Some((name, _)) = self.attributes.iter().find(|(name, _)| !known.contains(&name.as_str())) else {
            return Ok(self);
        };
        let fault = Fault::new(self.span, format!("`<{}>` has no attribute `{name}`", self.name));
        let listed = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
        Err(fault.help(format!("it has {listed}")).suggest(name, known.iter().copied()))
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    pub fn need(&self, name: &str) -> Fallible<&str> {
        self.get(name)
            .ok_or_else(|| Fault::new(self.span, format!("this `<{}>` needs the attribute `{name}`", self.name)))
    }

    /// An attribute's words.
    pub fn list(&self, name: &str) -> impl Iterator<Item = String> {
        self.get(name).unwrap_or_default().split_whitespace().map(str::to_owned)
    }

    /// What the attribute's word stands for; without the attribute, `None`.
    pub fn choice<T: Clone>(&self, name: &str, choices: &[(&str, T)]) -> Fallible<Option<T>> {
        let Some(word) = self.get(name) else { return Ok(None) };
        let found = choices.iter().find(|(own, _)| own.eq_ignore_ascii_case(word)).map(|(_, choice)| choice.clone());
        found.map(Some).ok_or_else(|| {
            let words: Vec<_> = choices.iter().map(|&(word, _)| word).collect();
            Fault::new(self.span, format!("`{name}` cannot be `{word}`")).help(format!("it takes {}", words.join(", ")))
        })
    }

    pub fn flag(&self, name: &str) -> Fallible<bool> {
        Ok(self.choice(name, &[("true", true), ("false", false)])?.unwrap_or(false))
    }

    pub fn number(&self, name: &str) -> Fallible<Option<u8>> {
        let read = |text: &str| text.parse().ok().filter(|&number| number < 16);
        let fault = || Fault::new(self.span, format!("`{name}` must be a whole number from 0 to 15"));
        self.get(name).map(|text| read(text).ok_or_else(fault)).transpose()
    }
}

/// An element's content with its entities read and its comments left out. It is no longer than it was.
pub(super) fn plain_text(written: &str) -> String {
    let mut text = written.replace("<![CDATA[", "").replace("]]>", "");
    while let Some((start, length)) = text.find("<!--").and_then(|start| Some((start, text[start..].find("-->")? + 3)))
    {
        let blanks: String = text[start..start + length].chars().map(|c| if c == '\n' { c } else { ' ' }).collect();
        text.replace_range(start..start + length, &blanks);
    }
    quick_xml::escape::unescape(&text).map(|plain| plain.into_owned()).unwrap_or_else(|_| text.clone())
}
