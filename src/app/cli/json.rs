//! The parts that the commands' JSON shares. docs/commands.md has the shapes; a field is never renamed or removed.

use std::path::Path;

use madfx::{Diagnostic, Place, Severity};
use serde_json::{Value, json};

pub fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let place = diagnostic.place();
    json!({
        "severity": severity(diagnostic),
        "message": diagnostic.message(),
        "help": diagnostic.help(),
        "refused": diagnostic.is_refusal(),
        "code": diagnostic.code(),
        "file": place.map(|place| path(place.file())),
        "line": place.map(Place::line),
        "column": place.map(Place::column),
    })
}

pub fn severity(diagnostic: &Diagnostic) -> &'static str {
    if diagnostic.severity() == Severity::Error { "error" } else { "warning" }
}

/// JSON has no room for a name that is not Unicode.
pub fn path(path: &Path) -> Value {
    path.to_string_lossy().into()
}

/// With the fewest digits that give the same float: 0.1, and not 0.10000000149011612.
pub fn float(number: f32) -> Value {
    number.to_string().parse::<f64>().ok().into()
}
