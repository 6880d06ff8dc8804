//! `madfx list`.

use std::path::{Path, PathBuf};

use madfx::Effect;
use rayon::prelude::*;
use serde_json::json;

use super::collection::Collection;
use super::effect_args::PreprocessorArgs;
use super::table::table;
use super::{json, report, summary};
use crate::app::failure::Failure;
use crate::app::recipe::ApiName;

/// A description is cut to this many characters.
const LONGEST_DESCRIPTION: usize = 80;

/// List effects, one on each line
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  madfx list\n  madfx list Effects\n  madfx list pack.zip")]
pub struct List {
    /// A folder, zip or pattern [default: the built-in effects]
    folder: Option<PathBuf>,
    /// Print them as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    preprocessor: PreprocessorArgs,
}

impl List {
    pub fn run(self) -> Result<(), Failure> {
        let collection = match &self.folder {
            Some(folder) => Collection::existing(folder, self.preprocessor.options())?,
            None => Collection::built_in(self.preprocessor.options()),
        };
        if self.json {
            let effects: Vec<_> = collection.paths.par_iter().map(|path| to_json(&collection, path)).collect();
            return report::print_json(&json!({ "effects": effects }));
        }
        let rows: Vec<_> = collection.paths.par_iter().map(|path| row(&collection, path)).collect();
        report::print(table("", &rows))
    }
}

fn row(collection: &Collection, path: &Path) -> [String; 3] {
    let (versions, words) = match collection.load(path) {
        Ok(effect) => {
            let (about, apis) = (effect.about(), summary::apis(&effect).map(|api| ApiName::from(api).to_string()));
            let words = match about.description.lines().next() {
                Some(first) => format!("{}: {}", about.name, shortened(first)),
                None => about.name.clone(),
            };
            // It comes last, so that the columns are the same for every effect.
            let host = summary::notable_host(&effect).map(|host| format!("  [{}]", host.name));
            (apis.collect::<Vec<_>>().join(","), words + &host.unwrap_or_default())
        }
        Err(error) => ("error".into(), error.message().to_owned()),
    };
    [path.display().to_string(), versions, words]
}

fn to_json(collection: &Collection, path: &Path) -> serde_json::Value {
    let loaded = collection.load(path);
    let effect = loaded.as_ref().ok();
    let about = effect.map(Effect::about);
    json!({
        "path": json::path(path),
        "name": about.map(|about| &about.name),
        "description": about.map(|about| &about.description),
        "host": effect.map(|effect| effect.host().name),
        "apis": effect.into_iter().flat_map(summary::apis).map(ApiName::from).collect::<Vec<_>>(),
        "error": loaded.as_ref().err().map(json::diagnostic),
    })
}

fn shortened(text: &str) -> String {
    text.char_indices()
        .nth(LONGEST_DESCRIPTION)
        .map_or(text.to_owned(), |(end, _)| format!("{}…", text[..end].trim_end()))
}
