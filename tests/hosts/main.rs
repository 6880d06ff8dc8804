//! Hosts through the library: descriptions, and frames that follow each other.

mod capture;
mod descriptions;
mod player;
mod presets;
mod rewriting;

use madfx::{Diagnostic, Effect, Files, Image, LoadOptions};

/// Loads the first file.
fn load(files: &[(&str, &str)], host: Option<&str>) -> Result<Effect, Diagnostic> {
    let mut options = LoadOptions::default();
    (options.files, options.host) = (Files::in_memory(files.iter().copied()), host.map(str::to_owned));
    Effect::load_with(files[0].0, &options)
}

fn row(pixels: &[[u8; 4]]) -> Image {
    Image::new(pixels.len() as u32, 1, pixels.concat()).unwrap()
}
