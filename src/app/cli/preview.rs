//! `madfx preview`.

use std::path::PathBuf;

use super::recipe_args::{AnimationArgs, RecipeArgs};
use crate::app::failure::Failure;
use crate::app::paths::is_collection;
use crate::app::recipe::{Chain, Picture, Recipe};
use crate::app::window::{self, Start, USUAL_TIMING};

const EXAMPLES: &str = "\
Examples:
  madfx preview Effects
  madfx preview pack.zip hero.png
  madfx preview Glow.fx hero.png --background level.png --composite --set radius=4
  madfx preview wave --animate time=0:1
  madfx preview bevel-pixels hero.png --scale 3 --then bloom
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
    #[command(flatten)]
    recipe: RecipeArgs,
    #[command(flatten)]
    animation: AnimationArgs,
}

impl Preview {
    pub fn run(mut self) -> Result<(), Failure> {
        let folder = self.effect.take_if(|path| is_collection(path));
        self.recipe.shift(&mut self.effect, &mut self.image)?;
        self.animation.assume_frames(USUAL_TIMING.frames);
        let mut recipe = self.recipe.recipe(self.effect.as_deref(), &self.animation)?;
        recipe.image = self.image.map(Picture::File);
        recipe.find_depth()?;
        check(&recipe)?;
        window::run(Start { folder, recipe }).map_err(Failure::Message)
    }
}

/// A slip on the command line is reported there. A fault in an effect is for the window to show, while it is mended.
fn check(recipe: &Recipe) -> Result<(), Failure> {
    recipe.pictures().try_for_each(|picture| picture.read().map(drop))?;
    for (_, step) in recipe.drawn_steps().filter(|(_, step)| step.has_effect()) {
        match step.load() {
            Ok(effect) => {
                let alone = Recipe::of(vec![step.clone()]);
                Chain::new(&alone, |_, _| Ok(effect.clone()), &|picture| Ok(picture.read()?))?;
            }
            Err(error) if error.place().is_none() && !step.effect.exists() => return Err(error.into()),
            Err(_) => {}
        }
    }
    Ok(())
}
