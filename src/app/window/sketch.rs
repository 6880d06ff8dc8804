//! Coarse pictures, which stand in while a slow stack is tuned.
//!
//! A sketch is the stack drawn on a smaller image. That is wrong for an effect that counts pixels, and no rule can
//! tell which do. So sketches are shown only while the last that could be checked was like its true picture.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use madfx::{Diagnostic, Image};

use super::job::Job;
use super::projector::Projector;
use super::stage;
use crate::app::recipe::{Recipe, Size, size_of, stretched};

/// A picture that takes less needs no sketch.
pub const SLOW: Duration = Duration::from_millis(100);
/// The time that a sketch is made small enough for.
const QUICK: Duration = Duration::from_millis(30);
const MOST_SHRINKING: u32 = 4;
const LEAST_SIDE: u32 = 32;
/// The mean difference from the true picture that is allowed: in levels, and as a share of what the stack changes.
const MOST_ERROR: f64 = 4.0;
const MOST_ERROR_SHARE: f64 = 0.25;

pub struct Sketch {
    /// At the size of the true picture.
    pub picture: Image,
    input: Image,
    output: Image,
    time: Duration,
}

/// Draws the sketches of one image.
pub struct Sketcher {
    projector: Projector,
    /// How many times as wide the image is.
    shrinking: u32,
    input: Option<Image>,
}

/// Whether a recipe has nothing but the image that depends on its size, or on earlier frames.
pub fn suits(recipe: &Recipe) -> bool {
    recipe.timing.is_none() && recipe.background.is_none()
}

impl Sketcher {
    /// `None` if a picture of this size that takes this long is better drawn whole.
    pub fn for_picture((width, height): Size, time: Duration) -> Option<Self> {
        let shrinking = (time.div_duration_f64(QUICK).sqrt().ceil() as u32).min(MOST_SHRINKING);
        let is_worthwhile = time >= SLOW && width.min(height) / shrinking >= LEAST_SIDE;
        is_worthwhile.then(|| Self { projector: Projector::default(), shrinking, input: None })
    }

    pub fn draw(&mut self, job: &Job, size: Size, cancel: &AtomicBool) -> Result<Sketch, Diagnostic> {
        let source = job.input(0);
        let small = [source.width(), source.height()].map(|side| (side / self.shrinking).max(1));
        let input = self.input.get_or_insert_with(|| shrunk(&source, small.into())).clone();
        let output = self.projector.draw_still(job, &input, cancel)?.object;
        Ok(Sketch { picture: stretched(&output, size), input, output, time: stage::work(&self.projector.stages(job)) })
    }
}

impl Sketch {
    /// Whether it looks like the true picture of the same recipe, which took `time`.
    pub fn can_stand_for(&self, picture: &Image, time: Duration) -> bool {
        let truth = shrunk(picture, size_of(&self.output));
        let change = difference(&truth, &stretched(&self.input, size_of(&truth)));
        2 * self.time <= time && difference(&truth, &self.output) <= MOST_ERROR.min(MOST_ERROR_SHARE * change)
    }
}

/// The mean over the colour channels, in levels. Alpha counts as much as a channel.
fn difference(a: &Image, b: &Image) -> f64 {
    let sum: u64 = a.as_bytes().iter().zip(b.as_bytes()).map(|(a, b)| u64::from(a.abs_diff(*b))).sum();
    sum as f64 / (3 * a.pixels().len()) as f64
}

/// Each pixel is the mean of those that it covers.
fn shrunk(image: &Image, (width, height): Size) -> Image {
    let spans = |from: u32, to: u32| {
        (0..to as usize).map(move |at| {
            let [start, end] = [at, at + 1].map(|edge| edge * from as usize / to as usize);
            start..end.max(start + 1)
        })
    };
    let columns: Vec<_> = spans(image.width(), width).collect();
    let mut pixels = Vec::with_capacity(columns.len() * height as usize);
    for rows in spans(image.height(), height) {
        pixels.extend(columns.iter().map(|columns| {
            let covered = rows.clone().flat_map(|y| &image.pixels()[y * image.width() as usize..][columns.clone()]);
            let sums = covered
                .fold([0; 4], |sums: [usize; 4], pixel| std::array::from_fn(|at| sums[at] + usize::from(pixel[at])));
            let count = rows.len() * columns.len();
            sums.map(|sum| ((sum + count / 2) / count) as u8)
        }));
    }
    Image::new(width, height, pixels.into_flattened()).expect("the size is that of an image")
}

#[cfg(test)]
mod tests {
    use madfx::ImageFile;

    use super::*;
    use crate::app::images::Format;
    use crate::app::recipe::{Chain, Moment, Step};

    fn is_faithful(effect: &str) -> bool {
        // Upright stripes of 8 pixels.
        let stripes =
            (0..128 * 128).flat_map(|index| if index / 8 % 2 == 0 { [200, 40, 0, 255] } else { [0, 90, 250, 255] });
        let png = Format::PNG.encode_still(&Image::new(128, 128, stripes.collect()).unwrap()).unwrap();
        let recipe = Recipe::of(vec![Step::of(effect)]);
        let chain = Chain::new(&recipe, |_, step| Ok(step.load()?), &|picture| Ok(picture.read()?)).unwrap();
        let job = Job { chain, source: ImageFile::decode(&png).unwrap().into(), recipe, moment: Moment::STILL };
        let (go_on, time) = (AtomicBool::new(false), Duration::from_secs(3600));
        let sketch = Sketcher::for_picture((128, 128), time).unwrap().draw(&job, (128, 128), &go_on).unwrap();
        sketch.can_stand_for(&job.picture(&go_on).unwrap(), time)
    }

    #[test]
    fn a_change_of_colours_can_be_sketched_and_a_blur_of_so_many_pixels_cannot() {
        assert_eq!(["sepia", "grade", "blur"].map(is_faithful), [true, true, false]);
    }
}
