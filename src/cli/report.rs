//! Tells the user what went wrong.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use madfx::Diagnostic;

pub use crate::failure::Failure;

impl Failure {
    pub fn report(&self) -> ExitCode {
        match self {
            Self::Diagnostic(diagnostic) => show(diagnostic),
            Self::Message(message) => drop(writeln!(io::stderr(), "error: {message}")),
        }
        ExitCode::FAILURE
    }
}

pub fn show(diagnostic: &Diagnostic) {
    let has_color = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let text = if has_color { diagnostic.to_colored_string() } else { diagnostic.to_string() };
    // There is nowhere to report that standard error is closed.
    let _ = writeln!(io::stderr(), "{text}");
}

/// Writes to standard output. A reader that has stopped listening is no failure.
pub fn print(text: &str) -> Result<(), Failure> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Message(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}
