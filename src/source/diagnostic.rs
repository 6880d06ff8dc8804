//! Errors and warnings as users see them.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Fault, Sources, Span, fault};

/// Whether a [`Diagnostic`] stops an effect from running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// There is no picture.
    Error,
    /// There is a picture, but perhaps not the one that the author meant.
    Warning,
}

/// An error or a warning. Its `Display` form is the whole report, with the source excerpt.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    severity: Severity,
    message: String,
    place: Option<Place>,
    label: Option<String>,
    help: Option<String>,
}

/// Where in a source file something is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    file: PathBuf,
    line: usize,
    column: usize,
    line_text: String,
    marked: Range<usize>,
}

impl Place {
    /// The file, as it was named when the effect was loaded.
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.column
    }
}

impl Diagnostic {
    /// An error that has no place in any source text.
    pub(crate) fn error(message: impl Into<String>) -> Self {
        Fault::new(None, message).into()
    }

    /// Whether this is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it is wrong, if that is in source text.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// How to mend it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The whole report, coloured with ANSI escape codes.
    pub fn to_colored_string(&self) -> String {
        self.render(Renderer::styled())
    }

    fn render(&self, renderer: Renderer) -> String {
        let Details { severity, message, place, label, help } = &*self.0;
        let level = if *severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let snippet = place.as_ref().map(|place| {
            Snippet::source(&place.line_text)
                .line_start(place.line)
                .path(printable(&place.file.to_string_lossy()))
                .annotation(AnnotationKind::Primary.span(place.marked.clone()).label(label.as_deref()))
        });
        let help = help.as_deref().map(|help| Level::HELP.message(help));
        renderer.render(&[Group::with_title(level.primary_title(message)).elements(snippet).elements(help)])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Renderer::plain()))
    }
}

impl std::error::Error for Diagnostic {}

/// For a fault that has no span.
impl From<Fault> for Diagnostic {
    fn from(Fault(fault): Fault) -> Self {
        Sources::default().error(Fault(Box::new(fault::Details { span: None, ..*fault })))
    }
}

impl Sources {
    pub fn error(&self, fault: Fault) -> Diagnostic {
        self.diagnose(Severity::Error, fault)
    }

    pub fn warning(&self, fault: Fault) -> Diagnostic {
        self.diagnose(Severity::Warning, fault)
    }

    /// Leaves out repeats, and stops at more than anyone would read.
    pub fn warnings(&self, faults: impl IntoIterator<Item = Fault>) -> Vec<Diagnostic> {
        const MOST: usize = 100;
        let mut distinct = Vec::new();
        for fault in faults {
            if distinct.len() < MOST && !distinct.contains(&fault) {
                distinct.push(fault);
            }
        }
        distinct.into_iter().map(|fault| self.warning(fault)).collect()
    }

    fn diagnose(&self, severity: Severity, Fault(fault): Fault) -> Diagnostic {
        Diagnostic(Box::new(Details {
            severity,
            message: printable(&fault.message),
            place: fault.span.map(|span| self.place(span)),
            label: fault.label.as_deref().map(printable),
            help: fault.help.as_deref().map(printable),
        }))
    }

    pub fn place(&self, span: Span) -> Place {
        let text = self.text(span.file);
        let start = text.floor_char_boundary(span.start as usize);
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        let end = text.floor_char_boundary((span.end as usize).clamp(start, line_end));
        // A generated file can be one huge line.
        const MARGIN: usize = 300;
        let shown_end = text.floor_char_boundary(line_end.min(start + 2 * MARGIN));
        let (shown_start, end) =
            (text.floor_char_boundary(line_start.max(start.saturating_sub(MARGIN))), end.min(shown_end));
        let [before, marked, after] =
            [shown_start..start, start..end, end..shown_end].map(|part| printable(&text[part]));
        Place {
            column: 1 + text[line_start..start].chars().count(),
            file: self.path(span.file).to_owned(),
            line: self.line(span),
            marked: before.len()..before.len() + marked.len(),
            line_text: before + &marked + &after,
        }
    }
}

/// Messages quote strangers' files, whose escape codes must not reach a terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}")
}
