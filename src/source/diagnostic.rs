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
    is_refusal: bool,
    code: Option<&'static str>,
    further: Vec<Diagnostic>,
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

    /// Whether the game would refuse to load the effect for this. If it is only a warning, madfx still draws it.
    pub fn is_refusal(&self) -> bool {
        self.0.is_refusal
    }

    /// The code that Microsoft's compiler gives for the same fault, such as `X3004`.
    pub fn code(&self) -> Option<&str> {
        self.0.code
    }

    /// The other errors that were found along with this one. They are not part of its report.
    pub fn further(&self) -> &[Self] {
        &self.0.further
    }

    /// The same as an error, for a caller that will not let this warning pass.
    #[must_use]
    pub fn into_error(mut self) -> Self {
        self.0.severity = Severity::Error;
        self
    }

    /// The whole report, coloured with ANSI escape codes.
    pub fn to_colored_string(&self) -> String {
        self.render(Renderer::styled())
    }

    fn render(&self, renderer: Renderer) -> String {
        let Details { severity, message, place, label, help, is_refusal, code, .. } = &*self.0;
        let level = if *severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let snippet = place.as_ref().map(|place| {
            Snippet::source(&place.line_text)
                .line_start(place.line)
                .path(printable(&place.file.to_string_lossy()))
                .annotation(AnnotationKind::Primary.span(place.marked.clone()).label(label.as_deref()))
        });
        let help = help.as_deref().map(|help| Level::HELP.message(help));
        let refusal = is_refusal.then(|| Level::NOTE.message("the game would refuse this file"));
        let title = level.primary_title(message);
        let title = if let Some(code) = *code { title.id(code) } else { title };
        renderer.render(&[Group::with_title(title).elements(snippet).elements(refusal).elements(help)])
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
    fn from(fault: Fault) -> Self {
        let unplaced = |Fault(fault)| Fault(Box::new(fault::Details { span: None, ..*fault }));
        Sources::default().errors(fault.flatten().map(unplaced))
    }
}

impl Sources {
    pub fn error(&self, fault: Fault) -> Diagnostic {
        self.errors(fault.flatten())
    }

    /// The first of `faults`, which carries the rest.
    fn errors(&self, faults: impl Iterator<Item = Fault>) -> Diagnostic {
        let mut errors = worth_reading(faults).into_iter().map(|fault| self.diagnose(Severity::Error, fault));
        let mut first = errors.next().expect("a fault is the first of its own list");
        first.0.further = errors.collect();
        first
    }

    pub fn warning(&self, fault: Fault) -> Diagnostic {
        self.diagnose(Severity::Warning, fault)
    }

    pub fn warnings(&self, faults: impl IntoIterator<Item = Fault>) -> Vec<Diagnostic> {
        worth_reading(faults.into_iter().flat_map(Fault::flatten))
            .into_iter()
            .map(|fault| self.warning(fault))
            .collect()
    }

    fn diagnose(&self, severity: Severity, Fault(fault): Fault) -> Diagnostic {
        Diagnostic(Box::new(Details {
            severity,
            message: printable(&fault.message),
            place: fault.span.map(|span| self.place(span)),
            label: fault.label.as_deref().map(printable),
            help: fault.help.as_deref().map(printable),
            is_refusal: fault.is_refusal,
            code: fault.code,
            further: Vec::new(),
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

/// Leaves out repeats, and stops at more than anyone would read. Other faults never crowd out the first refusal.
fn worth_reading(faults: impl Iterator<Item = Fault>) -> Vec<Fault> {
    const MOST: usize = 100;
    let (mut distinct, mut has_refusal) = (Vec::new(), false);
    for fault in faults {
        if (distinct.len() < MOST || fault.0.is_refusal && !has_refusal) && !distinct.contains(&fault) {
            has_refusal |= fault.0.is_refusal;
            distinct.push(fault);
        }
    }
    distinct
}

/// Messages quote strangers' files, whose escape codes must not reach a terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_shows_its_code() {
        let error = Diagnostic::from(Fault::new(None, "`x` is not declared").refused("X3004"));
        assert_eq!((error.is_refusal(), error.code()), (true, Some("X3004")));
        assert!(error.to_string().starts_with("error[X3004]: `x` is not declared"), "{error}");
    }

    #[test]
    fn further_errors_are_one_list_without_repeats() {
        let fault = |message| Fault::new(None, message);
        let nested = fault("b").with_further(vec![fault("c"), fault("a")]);
        let error = Diagnostic::from(fault("a").with_further(vec![nested, fault("c")]));
        assert_eq!(error.further().iter().map(Diagnostic::message).collect::<Vec<_>>(), ["b", "c"]);
    }

    #[test]
    fn a_refusal_is_kept_after_any_number_of_warnings() {
        let warnings = (0..500).map(|index| Fault::new(None, index.to_string()));
        let kept = Sources::default().warnings(warnings.chain([Fault::new(None, "last").refused(None)]));
        assert!(kept.len() < 500 && kept.iter().any(Diagnostic::is_refusal));
    }
}
