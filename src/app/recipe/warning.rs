//! What is doubtful about a recipe or its result.

use std::fmt;

use madfx::Diagnostic;

/// Its `Display` form is the whole report.
#[derive(Clone, Debug, PartialEq)]
pub enum Warning {
    Diagnostic(Diagnostic),
    Message(&'static str),
}

impl Warning {
    pub fn message(&self) -> &str {
        match self {
            Self::Diagnostic(diagnostic) => diagnostic.message(),
            Self::Message(message) => message,
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Diagnostic(diagnostic) => diagnostic.fmt(f),
            Self::Message(message) => write!(f, "warning: {message}"),
        }
    }
}
