//! `madfx preview`.

use std::path::PathBuf;

use madfx::{Effect, Image};

use super::effect_args::{DrawArgs, LoadArgs, parse_range, parse_rate};
use crate::app::failure::Failure;
use crate::app::paths::is_collection;
use crate::app::preset::Preset;
use crate::app::window::{self, Animation, Picture, Recipe, Start};

const EXAMPLES: &str = "\
Examples:
  madfx preview Effects
  madfx preview pack.zip hero.png
  madfx preview Glow.fx hero.png --background level.png --composite --set radius=4
  madfx preview wave --animate time=0:1
  madfx preview --preset night.json hero.png";

/// Find, tune and debug effects in a window
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Preview {
    /// An effect, or a folder or zip of them [default: the built-in effects]
    #[arg(value_name = "EFFECT|FOLDER|ZIP")]
    effect: Option<PathBuf>,
    /// The image to draw it on [default: a sample]
    image: Option<PathBuf>,
    /// Take the effect and its values from a preset file; other flags override it
    #[arg(long, value_name = "FILE")]
    preset: Option<PathBuf>,
    /// Start in the scene view, with the result over the background
    #[arg(long)]
    composite: bool,
    /// Play a parameter from FROM to TO
    #[arg(long, value_name = "NAME=FROM:TO", value_parser = parse_animation)]
    animate: Option<Animation>,
    /// How many frames that takes
    #[arg(long, value_name = "N", requires = "animate", default_value_t = Animation::FRAMES as u32)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    frames: u32,
    /// Frames a second
    #[arg(long, value_name = "F", requires = "animate", default_value_t = Animation::FPS, value_parser = parse_rate)]
    fps: f64,
    #[command(flatten)]
    draw: DrawArgs,
    #[command(flatten)]
    load: LoadArgs,
}

fn parse_animation(text: &str) -> Result<Animation, &'static str> {
    parse_range(text).map(|range| Animation::new(range.name, range.from, range.to))
}

impl Preview {
    pub fn run(mut self) -> Result<(), Failure> {
        let mut preset = self.preset.as_deref().map(Preset::open).transpose()?.unwrap_or_default();
        let folder = self.effect.take_if(|path| is_collection(path));
        match self.effect {
            None => {}
            Some(effect) if self.preset.is_none() => preset.effect = effect,
            Some(image) if self.image.is_none() => self.image = Some(image),
            Some(_) => return Err(Failure::Usage("a preset names its effect, so give only an image".into())),
        }
        self.load.amend(&mut preset);
        self.draw.amend(&mut preset);
        preset.composite |= self.composite;
        let animation = self.animate.map(|range| Animation { frames: self.frames as usize, fps: self.fps, ..range });

        for image in self.image.iter().chain(&preset.background) {
            Image::open(image)?;
        }
        if !preset.effect.as_os_str().is_empty() {
            check(&preset, animation.as_ref())?;
        }
        let mut recipe = Recipe::from(preset);
        (recipe.image, recipe.executor) = (self.image.map(Picture::File), self.draw.executor.into());
        recipe.tuning.animation = animation;
        window::run(Start { folder, recipe }).map_err(Failure::Message)
    }
}

/// A slip on the command line is reported there. A fault in the effect is for the window to show, while it is mended.
fn check(preset: &Preset, animation: Option<&Animation>) -> Result<(), Failure> {
    match Effect::load_with(&preset.effect, &preset.load_options()) {
        Ok(effect) => {
            preset.settings(&effect)?;
            animation.map_or(Ok(()), |animation| animation.sweep(&effect).map(drop))
        }
        Err(error) if error.place().is_none() && !preset.effect.exists() => Err(error.into()),
        Err(_) => Ok(()),
    }
}
