//! Errors and warnings as the compiler stages raise them.

use super::Span;
use crate::source::limits::Limit;

pub(crate) type Fallible<T> = Result<T, Fault>;

/// A problem in an effect. Whether it is an error or a warning depends on whether it is returned or collected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault(pub(super) Box<Details>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Details {
    pub message: String,
    pub span: Option<Span>,
    pub label: Option<String>,
    pub help: Option<String>,
    pub is_refusal: bool,
    pub code: Option<&'static str>,
    /// None of these has further faults of its own.
    pub further: Vec<Fault>,
}

impl Fault {
    pub fn new(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), span: span.into(), ..Details::default() }))
    }

    /// Says that `subject` ("this array") is too large.
    pub fn past_limit(span: impl Into<Option<Span>>, subject: &str, limit: Limit) -> Self {
        Self::new(span, format!("{subject} is past {limit}"))
    }

    /// Adds a few words that are printed under the span.
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.0.label = Some(label.into());
        self
    }

    /// Adds advice on how to mend the problem.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Says that the game would refuse the file for this, with Microsoft's `code` ("X3004") where there is one.
    pub fn refused(mut self, code: impl Into<Option<&'static str>>) -> Self {
        (self.0.is_refusal, self.0.code) = (true, code.into());
        self
    }

    /// Carries the other errors of the same file along with this one, which is the first.
    pub fn with_further(mut self, further: Vec<Self>) -> Self {
        self.0.further.extend(further.into_iter().flat_map(Self::flatten));
        self
    }

    /// This fault alone, then each of its further ones.
    pub(super) fn flatten(mut self) -> impl Iterator<Item = Self> {
        let further = std::mem::take(&mut self.0.further);
        std::iter::once(self).chain(further)
    }

    /// Suggests the candidate that `name` is probably a misspelling of, if there is one.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(name, candidates) {
            Some(candidate) => self.help(format!("did you mean `{candidate}`?")),
            None => self,
        }
    }

    /// Gives the fault a place if it has none.
    pub fn or_at(mut self, span: Span) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    /// Names the file, for a fault that has no span.
    pub fn in_file(mut self, path: &std::path::Path) -> Self {
        self.0.message = format!("cannot load `{}`: {}", path.display(), self.0.message);
        self
    }

    #[cfg(test)]
    pub fn message(&self) -> &str {
        &self.0.message
    }
}

/// The candidate closest to `name`, if it is close enough to be a slip of the hand.
fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_NAME: usize = 100;
    /// Each costs the product of two lengths.
    const MOST_COMPARED: usize = 5_000;
    let name = name.to_lowercase();
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let edits = strsim::osa_distance(&name, &candidate);
        let is_part = name.len() >= 3 && candidate.contains(&name);
        (edits <= name.len().max(candidate.len()) / 3 || is_part).then_some(edits)
    };
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().max(name.len()) <= LONGEST_NAME)
        .take(MOST_COMPARED)
        .filter_map(|candidate| Some((distance(candidate)?, candidate)))
        .min()
        .map(|(_, candidate)| candidate)
}
