//! `madfx compare`.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use madfx::Image;
use serde::Serialize;

use super::effect_args::{DrawArgs, PreprocessorArgs};
use super::report::{self, counted};
use super::{loading, test_card};
use crate::app::failure::Failure;
use crate::app::guard::Guard;
use crate::app::images::Format;
use crate::app::recipe::{ApiName, Chain, Moment, Picture, size_of};
use crate::app::write;

/// Compare an effect's Direct3D 9 and 11 versions
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  madfx compare Glow.fx\n  madfx compare Glow.hlsl sprite.png --set radius=4 -o diff.png"
)]
pub struct Compare {
    /// An effect's file or manifest, or a built-in effect's name
    effect: PathBuf,
    /// The image to draw it on [default: a sample]
    image: Option<PathBuf>,
    /// Write both results and their difference, side by side
    #[arg(short, long, value_name = "DIFF")]
    output: Option<PathBuf>,
    /// How many levels of 255 a channel may differ by
    #[arg(long, value_name = "LEVELS", default_value_t = 2)]
    tolerance: u8,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    preprocessor: PreprocessorArgs,
    #[command(flatten)]
    draw: DrawArgs,
}

#[derive(Serialize)]
struct Difference {
    pixels: usize,
    differing_pixels: usize,
    largest_difference: u8,
    mean_difference: f64,
    tolerance: u8,
}

impl Compare {
    pub fn run(self) -> Result<(), Failure> {
        let output = self.output.as_deref().map(|path| format_of(path).map(|format| (path, format))).transpose()?;
        let source = self.image.as_ref().map_or_else(|| Ok(test_card::object()), Image::open)?;
        let (old, new) = (self.render(ApiName::D3d9, &source)?, self.render(ApiName::D3d11, &source)?);
        if size_of(&old) != size_of(&new) {
            let [old, new] = [old, new].map(|image| format!("{}×{}", image.width(), image.height()));
            return Err(Failure::Message(format!("Direct3D 9 and 11 differ in size: {old} and {new}")));
        }
        let distances: Vec<_> = old.pixels().iter().zip(new.pixels()).map(|(&old, &new)| distance(old, new)).collect();
        if let Some((path, format)) = output {
            let bytes = format.encode_still(&side_by_side(&old, &new, &distances, self.tolerance)?)?;
            write::write_whole(path, &bytes).map_err(|error| Failure::io("write", path, &error))?;
        }
        let difference = Difference {
            pixels: distances.len(),
            differing_pixels: distances.iter().filter(|&&distance| distance > self.tolerance).count(),
            largest_difference: distances.iter().copied().max().unwrap_or_default(),
            mean_difference: distances.iter().copied().map(f64::from).sum::<f64>() / distances.len() as f64,
            tolerance: self.tolerance,
        };
        if self.json { report::print_json(&difference) } else { report::print(difference.to_text()) }?;
        if difference.differing_pixels == 0 { Ok(()) } else { Err(Failure::Reported) }
    }

    fn render(&self, api: ApiName, source: &Image) -> Result<Image, Failure> {
        let mut recipe = self.draw.recipe(self.preprocessor.step(&self.effect));
        recipe.image = self.image.clone().map(Picture::File);
        recipe.find_depth()?;
        let step = &mut recipe.steps[0];
        step.api = Some(api);
        // Direct3D 11 has no techniques.
        step.technique.take_if(|_| api == ApiName::D3d11);
        step.pass.take_if(|_| api == ApiName::D3d11);
        let effect = loading::effect(step)?;
        let guard = Guard::new(recipe.possible_paths().chain(effect.paths().iter().map(PathBuf::as_path)));
        self.output.iter().try_for_each(|output| guard.check(output))?;

        // With the image as its own background, a port that mixed the two up would pass.
        let outline = effect.outline();
        if self.image.is_none() && (outline.manifest.is_some() || outline.reads_background) {
            recipe.background.get_or_insert(Picture::Scene);
        }
        let read = |picture: &Picture| Ok(picture.path().map_or_else(|| Ok(test_card::background()), Image::open)?);
        let chain = Chain::new(&recipe, |_, _| Ok(effect.clone()), &read)?;
        loading::warn_of_idle_flags(&recipe, &chain);
        let drawn = chain.draw(source, Moment::STILL, &AtomicBool::new(false))?;
        loading::show(&drawn.warnings);
        Ok(drawn.object)
    }
}

fn format_of(path: &Path) -> Result<Format, Failure> {
    Format::of_path(path)
        .ok_or_else(|| Failure::Usage(format!("`{}` must end in an image's extension, such as .png", path.display())))
}

/// The largest difference in any channel. Colour that neither picture shows does not count.
fn distance(a: [u8; 4], b: [u8; 4]) -> u8 {
    let is_invisible = a[3] == 0 && b[3] == 0;
    a.iter().zip(b).map(|(a, b)| a.abs_diff(b)).max().filter(|_| !is_invisible).unwrap_or_default()
}

/// Both pictures, then a map that is black where they agree and redder the more they differ.
fn side_by_side(old: &Image, new: &Image, distances: &[u8], tolerance: u8) -> Result<Image, Failure> {
    let width = old.width() as usize;
    let shade = |&distance: &u8| [if distance > tolerance { 128 + distance / 2 } else { 0 }, 0, 0, 255];
    let mut pixels = Vec::with_capacity(distances.len() * 3);
    for ((old, new), distances) in
        old.pixels().chunks(width).zip(new.pixels().chunks(width)).zip(distances.chunks(width))
    {
        pixels.extend(old.iter().chain(new).copied().chain(distances.iter().map(shade)));
    }
    Ok(Image::new(old.width() * 3, old.height(), pixels.into_flattened())?)
}

impl Difference {
    fn to_text(&self) -> String {
        let Self { pixels, differing_pixels, largest_difference, mean_difference, .. } = self;
        let largest = counted(usize::from(*largest_difference), "level");
        match (differing_pixels, largest_difference) {
            (0, 0) => "Direct3D 9 and 11 agree exactly\n".into(),
            (0, _) => format!("Direct3D 9 and 11 agree to within {largest} of 255\n"),
            _ => format!(
                "Direct3D 9 and 11 differ in {differing_pixels} of {} ({:.1}%), by up to {largest} of 255; the mean over all is {mean_difference:.1}\n",
                counted(*pixels, "pixel"),
                100.0 * *differing_pixels as f64 / *pixels as f64,
            ),
        }
    }
}
