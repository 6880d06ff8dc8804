//! A recipe with its files read, and the pictures that are made from it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use madfx::{Diagnostic, Image, ImageFile, View};

use super::passes::{Shown, TargetLook};
use super::projector::Projector;
use super::stage::Stage;
use crate::app::recipe::{Chain, Drawn, Moment, Recipe, Timeline, Warning, size_of, stretched};

/// All that a draw needs.
#[derive(Clone)]
pub struct Job {
    pub chain: Chain,
    pub source: Arc<ImageFile>,
    /// What the chain was made from.
    pub recipe: Recipe,
    pub moment: Moment,
}

/// What the canvas asks of a job.
#[derive(Clone, Copy, PartialEq)]
pub struct Request {
    pub look: Look,
    /// The step whose values and faults are looked at.
    pub step: usize,
    /// Whether keeping time matters more than drawing every frame.
    pub haste: bool,
}

/// Ways of looking at a result. None of them reaches an export.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Look {
    pub view: View,
    /// What is shown in place of the result.
    pub target: Option<TargetLook>,
    pub marks_faults: bool,
    pub compares: bool,
}

impl Look {
    pub fn show_result(&mut self) {
        (self.view, self.target) = (View::Result, None);
    }
}

/// How many pixels went wrong in each way.
#[derive(Clone, Copy, Default)]
pub struct Faults {
    pub nan: usize,
    pub discarded: usize,
}

/// What the canvas shows.
pub struct Frame {
    pub after: Image,
    /// Whether that is only a sketch. All else is then of the picture before.
    pub is_coarse: bool,
    /// The same without the effect, when comparing.
    pub before: Option<Image>,
    /// Where the object is in those pictures, and its size.
    pub object: egui::Rect,
    /// How long the effect took to compile and draw; none if the frame shows only the source.
    pub time: Option<Duration>,
    pub faults: Option<Faults>,
    pub warnings: Vec<Warning>,
    /// Each effect's part in it.
    pub stages: Vec<Arc<Stage>>,
    /// What it shows, if that is not the result.
    pub target: Option<Shown>,
}

impl Frame {
    /// Stands in for an effect that has never been drawn.
    pub fn plain(source: Image) -> Self {
        let object = rectangle((0, 0), &source);
        let (warnings, stages) = Default::default();
        Self {
            after: source,
            is_coarse: false,
            before: None,
            object,
            time: None,
            faults: None,
            warnings,
            stages,
            target: None,
        }
    }

    /// Its picture alone, to stand in while other effects load.
    pub fn outdated(self) -> Self {
        Self { time: None, warnings: Vec::new(), stages: Vec::new(), ..self }
    }
}

fn rectangle((x, y): (i32, i32), image: &Image) -> egui::Rect {
    egui::Rect::from_min_size(egui::pos2(x as f32, y as f32), egui::vec2(image.width() as f32, image.height() as f32))
}

impl Job {
    /// Without an animation, it has only the source's first frame.
    pub fn timeline(&self) -> Timeline<'_> {
        let (frames, timing) = (self.source.frames(), self.recipe.timing);
        let plays = timing.is_some() && self.source.is_animated();
        Timeline::new(if plays { frames } else { &frames[..1] }, plays, timing)
    }

    /// The image that a frame is drawn on.
    pub fn input(&self, index: usize) -> Image {
        self.timeline().frame(index).image
    }

    /// The picture that `madfx apply` writes for this frame.
    pub fn picture(&self, cancel: &AtomicBool) -> Result<Image, Diagnostic> {
        Ok(self.chain.place(Projector::default().draw(self, false, cancel)?.object))
    }

    pub fn frame(&self, projector: &mut Projector, request: Request, cancel: &AtomicBool) -> Result<Frame, Diagnostic> {
        let (Request { look, step, haste }, started) = (request, Instant::now());
        let Drawn { mut object, warnings } = projector.draw(self, haste, cancel)?;
        let (time, stages, mut faults) = (Some(started.elapsed()), projector.stages(self), None);
        let stage = stages.iter().find(|stage| stage.steps.contains(&step)).filter(|_| !self.recipe.steps[step].off);
        let target = stage.zip(look.target).map(|(stage, look)| Shown::of(stage, look, cancel)).transpose()?.flatten();
        if let Some(shown) = &target {
            object = shown.picture()?;
        }
        let (size, index) = (size_of(&object), target.as_ref().map(|shown| shown.look.index));
        let view = |stage: &Stage, view| {
            Ok::<_, Diagnostic>(stretched(&stage.capture(cancel)?.view(index, view, cancel)?, size))
        };
        if let Some(stage) = stage.filter(|_| look.view != View::Result) {
            object = view(stage, look.view)?;
        }
        if let Some(stage) = stage.filter(|_| look.marks_faults) {
            object = mark(object, &view(stage, View::Faults)?, faults.insert(Faults::default()))?;
        }
        // A target is no part of the scene.
        let place = |image| if target.is_some() { image } else { self.chain.place(image) };
        Ok(Frame {
            object: rectangle(if target.is_some() { (0, 0) } else { self.chain.corner(size) }, &object),
            after: place(object),
            is_coarse: false,
            before: look.compares.then(|| place(stretched(&self.input(self.moment.index), size))),
            time,
            faults,
            warnings,
            stages,
            target,
        })
    }
}

/// Lays the mask of [`View::Faults`] over a result, and counts its pixels.
fn mark(result: Image, mask: &Image, faults: &mut Faults) -> Result<Image, Diagnostic> {
    let mut bytes = result.into_bytes();
    for (pixel, &mark @ [nan, _, discarded, either]) in bytes.as_chunks_mut().0.iter_mut().zip(mask.pixels()) {
        faults.nan += usize::from(nan != 0);
        faults.discarded += usize::from(discarded != 0);
        if either != 0 {
            *pixel = mark;
        }
    }
    Image::new(mask.width(), mask.height(), bytes)
}
