//! Talks to the user: results on standard output, and everything else on standard error.

use std::fmt::Write as _;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::{LazyLock, Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use madfx::Diagnostic;
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::app::failure::Failure;
pub use crate::app::standard_output::print;

/// There is one terminal, so there is one bar, which messages must write around.
static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

/// Shows a bar with the time left for as long as it exists, if standard error is a terminal.
pub struct Progress(());

impl Progress {
    pub fn new(steps: usize, unit: &'static str) -> Self {
        if steps > 1 {
            let style = ProgressStyle::with_template("[{wide_bar}] {pos}/{len} {msg}, {eta} left");
            BAR.set_style(style.expect("the template is well formed").progress_chars("=> "));
            BAR.set_length(steps as u64);
            BAR.set_message(unit);
            BAR.reset();
            BAR.set_draw_target(ProgressDrawTarget::stderr());
        }
        Self(())
    }

    pub fn step(&self) {
        BAR.inc(1);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        BAR.finish_and_clear();
        BAR.set_draw_target(ProgressDrawTarget::hidden());
    }
}

impl Failure {
    /// Shows it, and gives the exit status.
    pub fn report(&self) -> ExitCode {
        match self {
            Self::Diagnostic(diagnostic) => show(diagnostic),
            Self::Message(message) | Self::Usage(message) => note(&format!("error: {message}")),
            Self::Reported => {}
        }
        ExitCode::from(if matches!(self, Self::Usage(_)) { 2 } else { 1 })
    }
}

pub fn show(diagnostic: &Diagnostic) {
    for each in std::iter::once(diagnostic).chain(diagnostic.further()) {
        say(&render(each, &io::stderr()));
    }
}

/// The whole report, in colour if that suits `stream`.
pub fn render(diagnostic: &Diagnostic, stream: &impl IsTerminal) -> String {
    let has_color = stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if has_color { diagnostic.to_colored_string() } else { diagnostic.to_string() }
}

/// Shows one line on standard error.
pub fn note(line: &str) {
    say(&printable(line));
}

/// Shows a warning, unless it has been shown already for another image or frame.
pub fn warn(message: &str) {
    say_once(printable(&format!("warning: {message}")));
}

/// [`warn`] for a diagnostic.
pub fn show_once(diagnostic: &Diagnostic) {
    say_once(render(diagnostic, &io::stderr()));
}

fn say_once(text: String) {
    static SAID: LazyLock<Mutex<FxHashSet<String>>> = LazyLock::new(Mutex::default);
    if SAID.lock().unwrap_or_else(PoisonError::into_inner).insert(text.clone()) {
        say(&text);
    }
}

fn say(text: &str) {
    // There is nowhere to report that standard error is closed.
    let _ = BAR.suspend(|| io::stderr().write_all(format!("{text}\n").as_bytes()));
}

/// Prints one line of JSON.
pub fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    let json = serde_json::to_string(value).map_err(|error| Failure::Message(error.to_string()))?;
    let escaped = json.chars().fold(String::new(), |mut text, c| {
        let _ = if steers_a_terminal(c) { write!(text, "\\u{:04x}", u32::from(c)) } else { text.write_char(c) };
        text
    });
    print(escaped + "\n")
}

/// A stranger's text or file name as one line, which a terminal only shows.
pub fn printable(text: &str) -> String {
    text.replace(['\n', '\t'], " ").replace(steers_a_terminal, "\u{fffd}")
}

/// Control codes, and the marks that reverse the direction of text.
fn steers_a_terminal(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Such as "1 image" and "2 images".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
