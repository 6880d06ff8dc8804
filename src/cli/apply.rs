//! `madfx apply`.

use std::path::PathBuf;

use madfx::Image;

use super::effect_args::{DrawArgs, LoadArgs};
use super::report::{self, Failure};
use crate::picture::{self, Format};

/// Draw an effect on an image
#[derive(clap::Args)]
pub struct Apply {
    /// An effect's file or manifest, or a built-in effect's name
    effect: PathBuf,
    /// The image to draw it on
    image: PathBuf,
    /// The PNG file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    draw: DrawArgs,
}

impl Apply {
    pub fn run(self) -> Result<(), Failure> {
        let effect = self.load.load(&self.effect)?;
        let (source, settings) = (Image::open(&self.image)?, self.draw.settings(&effect)?);
        let plan = effect.plan(source.width(), source.height(), &settings)?;
        plan.warnings().iter().for_each(report::show);
        let result = plan.draw(&source)?;
        picture::write_whole(&self.output, &picture::encode(&result, Format::Png)?)
            .map_err(|error| Failure::io("write", &self.output, &error))
    }
}
