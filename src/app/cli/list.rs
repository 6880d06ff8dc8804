//! `madfx list`.

use std::path::{Path, PathBuf};

use madfx::LoadOptions;
use rayon::prelude::*;

use super::collection::Collection;
use super::report;
use super::summary;
use super::table::table;
use crate::app::failure::Failure;
use crate::app::preset::ApiName;

/// A description is cut to this many characters.
const LONGEST_DESCRIPTION: usize = 80;

/// List effects, one on each line
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  madfx list\n  madfx list Effects\n  madfx list pack.zip")]
pub struct List {
    /// A folder, zip or pattern [default: the built-in effects]
    folder: Option<PathBuf>,
}

impl List {
    pub fn run(self) -> Result<(), Failure> {
        let collection = match &self.folder {
            Some(folder) => Collection::existing(folder, LoadOptions::default())?,
            None => Collection::built_in(),
        };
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
            (apis.collect::<Vec<_>>().join(","), words)
        }
        Err(error) => ("error".into(), error.message().to_owned()),
    };
    [path.display().to_string(), versions, words]
}

fn shortened(text: &str) -> String {
    text.char_indices()
        .nth(LONGEST_DESCRIPTION)
        .map_or(text.to_owned(), |(end, _)| format!("{}…", text[..end].trim_end()))
}
