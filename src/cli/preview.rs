//! `madfx preview`.

use std::path::PathBuf;

use madfx::{Effect, Image};

use super::effect_args::{DrawArgs, LoadArgs};
use crate::failure::Failure;
use crate::preset::{Color, Preset};
use crate::preview::{self, Picture, Recipe, Start};

/// Find, tune and debug effects in a window
#[derive(clap::Args)]
pub struct Preview {
    /// An effect, or a folder or zip of them [default: the built-in effects]
    #[arg(value_name = "EFFECT|FOLDER|ZIP")]
    effect: Option<PathBuf>,
    /// The image to draw it on [default: a sample]
    image: Option<PathBuf>,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    draw: DrawArgs,
}

impl Preview {
    pub fn run(self) -> Result<(), Failure> {
        let is_list =
            |path: &PathBuf| path.is_dir() || path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zip"));
        let folder = self.effect.clone().filter(is_list);
        let options = self.load.options();
        let preset = Preset {
            effect: self.effect.filter(|_| folder.is_none()).unwrap_or_default(),
            api: options.api.map(Into::into),
            premultiplied: options.premultiplied,
            entry: options.entry,
            defines: options.defines.into_iter().collect(),
            include_folders: options.include_folders,
            technique: self.draw.technique,
            values: self.draw.values.into_iter().collect(),
            smooth: self.draw.smooth,
            tint: self.draw.tint.map(Color),
            background: self.draw.background,
            ..Preset::default()
        };
        check(&preset)?;
        self.image.iter().try_for_each(|image| Image::open(image).map(drop))?;
        let recipe = Recipe { image: self.image.map(Picture::File), ..preset.into() };
        preview::run(Start { folder, recipe }).map_err(Failure::Message)
    }
}

/// A slip on the command line is reported there. A fault in the effect is for the window to show, while it is mended.
fn check(preset: &Preset) -> Result<(), Failure> {
    if preset.effect.as_os_str().is_empty() {
        return Ok(());
    }
    match Effect::load_with(&preset.effect, &preset.load_options()) {
        Ok(effect) => preset.settings(&effect).map(drop),
        Err(error) if error.place().is_none() && !preset.effect.exists() => Err(error.into()),
        Err(_) => Ok(()),
    }
}
