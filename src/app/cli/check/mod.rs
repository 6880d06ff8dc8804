//! `madfx check`.

mod sarif;

use std::io;
use std::path::{Path, PathBuf};

use madfx::{Api, Diagnostic, Effect, Severity};
use rayon::prelude::*;
use serde_json::json;

use super::collection::Collection;
use super::effect_args::PreprocessorArgs;
use super::json;
use super::report::{self, Progress, counted};
use crate::app::failure::Failure;

/// Find errors in effects, and what would go wrong in the game
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  madfx check Glow.fx\n  madfx check Effects pack.zip --json\n  madfx check Effects --strict --format sarif"
)]
pub struct Check {
    /// Effects, folders, zips or patterns
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// How to print the findings
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Fail on a warning too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    preprocessor: PreprocessorArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Each with its source line
    Text,
    /// A line for each, as `file(line,column): error X3004: message`
    #[value(alias = "short", alias = "msvc")]
    Line,
    /// One JSON object
    Json,
    /// SARIF 2.1.0
    Sarif,
}

struct Findings {
    effect: PathBuf,
    diagnostics: Vec<Diagnostic>,
}

impl Check {
    pub fn run(self) -> Result<(), Failure> {
        let mut all = Vec::new();
        for path in &self.paths {
            let collection = match Collection::at(path, self.preprocessor.options()) {
                Ok(collection) => collection,
                // A damaged zip is a finding like a damaged effect.
                Err(Failure::Diagnostic(error)) => {
                    all.push(Findings { effect: path.clone(), diagnostics: vec![error] });
                    continue;
                }
                Err(other) => return Err(other),
            };
            let progress = Progress::new(collection.paths.len(), "effects");
            all.par_extend(
                collection.paths.par_iter().map(|path| examine(&collection, path)).inspect(|_| progress.step()),
            );
        }
        let count = |severity| {
            all.iter().flat_map(|findings| &findings.diagnostics).filter(|found| found.severity() == severity).count()
        };
        let (errors, warnings) = (count(Severity::Error), count(Severity::Warning));
        let totals = [(all.len(), "effect"), (errors, "error"), (warnings, "warning")];
        let totals = totals.map(|(count, noun)| counted(count, noun));
        let summary = format!("{}: {}, {}", totals[0], totals[1], totals[2]);
        match if self.json { Format::Json } else { self.format } {
            Format::Text => report::print(all.iter().map(Findings::to_text).collect::<String>() + &summary + "\n")?,
            Format::Line => {
                report::print(all.iter().map(Findings::to_lines).collect::<String>())?;
                report::note(&summary);
            }
            Format::Json => {
                let effects: Vec<_> = all.iter().map(Findings::to_json).collect();
                report::print_json(&json!({ "effects": effects, "errors": errors, "warnings": warnings }))?;
            }
            Format::Sarif => report::print_json(&sarif::log(&all))?,
        }
        if errors > 0 || self.strict && warnings > 0 { Err(Failure::Reported) } else { Ok(()) }
    }
}

/// Loads every version of one effect. What they share, such as the manifest, is reported once.
fn examine(collection: &Collection, effect: &Path) -> Findings {
    let mut diagnostics = Vec::new();
    for version in collection.options.files.versions(effect) {
        let found = match collection.load(&version) {
            Ok(effect) => findings_in(&effect),
            Err(error) => [std::slice::from_ref(&error), error.further()].concat(),
        };
        // Versions are ports of one another, so the same words about another file would be no news.
        let is_news = |new: &Diagnostic| {
            let is_advice = new.severity() == Severity::Warning && !new.is_refusal();
            let repeats = |old: &Diagnostic| old == new || is_advice && old.message() == new.message();
            !diagnostics.iter().any(repeats)
        };
        diagnostics.extend(found.into_iter().filter(is_news).collect::<Vec<_>>());
    }
    Findings { effect: effect.to_owned(), diagnostics }
}

/// A refusal is sure only in Direct3D 11. The compilers in older games take more than Microsoft's later ones do.
fn findings_in(effect: &Effect) -> Vec<Diagnostic> {
    let judge = |found: Diagnostic| {
        if found.is_refusal() && effect.api() == Api::Direct3d11 { found.into_error() } else { found }
    };
    effect.warnings().iter().cloned().chain(effect.lints()).map(judge).collect()
}

impl Findings {
    fn to_json(&self) -> serde_json::Value {
        let diagnostics: Vec<_> = self.diagnostics.iter().map(json::diagnostic).collect();
        json!({ "path": json::path(&self.effect), "diagnostics": diagnostics })
    }

    /// In the form of Microsoft's compilers, which editors know.
    fn to_lines(&self) -> String {
        let line = |diagnostic: &Diagnostic| {
            let origin = diagnostic.place().map_or_else(
                || self.effect.display().to_string(),
                |place| format!("{}({},{})", place.file().display(), place.line(), place.column()),
            );
            let code = diagnostic.code().map(|code| format!(" {code}")).unwrap_or_default();
            let (severity, message) = (json::severity(diagnostic), diagnostic.message());
            report::printable(&format!("{origin}: {severity}{code}: {message}")) + "\n"
        };
        self.diagnostics.iter().map(line).collect()
    }

    fn to_text(&self) -> String {
        let name = report::printable(&self.effect.to_string_lossy());
        let text = |diagnostic: &Diagnostic| {
            let whose = if diagnostic.place().is_none() { format!("\n  = in: {name}") } else { String::new() };
            format!("{}{whose}\n\n", report::render(diagnostic, &io::stdout()))
        };
        self.diagnostics.iter().map(text).collect()
    }
}
