//! `madfx apply`.

use std::error::Error;
use std::io::Write;
use std::path::{Path, PathBuf};

use image::ImageEncoder;
use image::codecs::png::PngEncoder;
use madfx::Image;

use super::effect_args::{DrawArgs, LoadArgs};
use super::report::{self, Failure};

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
        save(&result, &self.output)
            .map_err(|error| Failure::Message(format!("cannot write `{}`: {error}", self.output.display())))
    }
}

/// Writes the file whole or not at all.
fn save(picture: &Image, path: &Path) -> Result<(), Box<dyn Error>> {
    let mut png = Vec::new();
    PngEncoder::new(&mut png).write_image(
        picture.as_bytes(),
        picture.width(),
        picture.height(),
        image::ExtendedColorType::Rgba8,
    )?;
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    file.write_all(&png)?;
    file.persist(path)?;
    Ok(())
}
