//! `madfx check`.

use std::io;
use std::path::{Path, PathBuf};

use madfx::{Diagnostic, Severity};
use rayon::prelude::*;
use serde_json::json;

use super::collection::Collection;
use super::effect_args::PreprocessorArgs;
use super::json;
use super::report::{self, Progress, counted};
use crate::app::failure::Failure;

/// Find errors in effects, and what would go wrong in the game
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  madfx check Glow.fx\n  madfx check Effects pack.zip --json")]
pub struct Check {
    /// Effects, folders, zips or patterns
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    preprocessor: PreprocessorArgs,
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
        if self.json {
            let effects: Vec<_> = all.iter().map(Findings::to_json).collect();
            report::print_json(&json!({ "effects": effects, "errors": errors, "warnings": warnings }))?;
        } else {
            let totals = [(all.len(), "effect"), (errors, "error"), (warnings, "warning")];
            let [effects, errors, warnings] = totals.map(|(count, noun)| counted(count, noun));
            let reports: String = all.iter().map(Findings::to_text).collect();
            report::print(format!("{reports}{effects}: {errors}, {warnings}\n"))?;
        }
        if errors == 0 { Ok(()) } else { Err(Failure::Reported) }
    }
}

/// Loads every version of one effect. What they share, such as the manifest, is reported once.
fn examine(collection: &Collection, effect: &Path) -> Findings {
    let mut diagnostics = Vec::new();
    for version in collection.options.files.versions(effect) {
        let found = match collection.load(&version) {
            Ok(effect) => [effect.warnings(), &effect.lints()].concat(),
            Err(error) => vec![error],
        };
        // Versions are ports of one another, so the same words about another file would be no news.
        let is_news = |new: &Diagnostic| {
            let repeats =
                |old: &Diagnostic| old == new || new.severity() == Severity::Warning && old.message() == new.message();
            !diagnostics.iter().any(repeats)
        };
        diagnostics.extend(found.into_iter().filter(is_news).collect::<Vec<_>>());
    }
    Findings { effect: effect.to_owned(), diagnostics }
}

impl Findings {
    fn to_json(&self) -> serde_json::Value {
        let diagnostics: Vec<_> = self.diagnostics.iter().map(json::diagnostic).collect();
        json!({ "path": json::path(&self.effect), "diagnostics": diagnostics })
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
