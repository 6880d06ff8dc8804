//! The program's error type.

use std::fmt;
use std::io;
use std::path::Path;

use madfx::Diagnostic;

/// Why something could not be done. Its `Display` form is the message alone, with no excerpt.
#[derive(Clone, Debug)]
pub enum Failure {
    Diagnostic(Diagnostic),
    Message(String),
    /// The command line asks for something that makes no sense.
    Usage(String),
    /// The command ran to its end, and has already said what it found wrong.
    Reported,
}

impl Failure {
    /// Says "cannot `verb` `path`", and why.
    pub fn cannot(verb: &str, path: &Path, reason: impl fmt::Display) -> Self {
        Self::Message(format!("cannot {verb} `{}`: {reason}", path.display()))
    }

    /// [`Self::cannot`] for the operating system's errors, whose own words vary and name temporary files.
    pub fn io(verb: &str, path: &Path, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::cannot(verb, path, "no such file or folder"),
            io::ErrorKind::PermissionDenied => Self::cannot(verb, path, "permission denied"),
            io::ErrorKind::StorageFull => Self::cannot(verb, path, "the disk is full"),
            io::ErrorKind::ReadOnlyFilesystem => Self::cannot(verb, path, "the disk is read-only"),
            _ => Self::cannot(verb, path, error),
        }
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Diagnostic(diagnostic)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Diagnostic(diagnostic) => f.write_str(diagnostic.message()),
            Self::Message(message) | Self::Usage(message) => f.write_str(message),
            Self::Reported => f.write_str("see the errors above"),
        }
    }
}
