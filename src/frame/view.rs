//! What a picture shows of a frame.

use crate::source::Span;

/// What a picture shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// The effect's result.
    #[default]
    Result,
    /// One value at every pixel: a single number as grey, more as red, green and blue. It is transparent where the
    /// pixel does not reach that line.
    Value(Watch),
    /// A mask: red where a pass gave NaN, blue where one discarded the pixel, and transparent elsewhere.
    Faults,
}

/// A place in a pass's pixel shader that computes a value. It means something only to the effect that it came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Watch {
    pub(crate) pass: usize,
    pub(crate) span: Span,
}
