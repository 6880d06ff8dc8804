//! A recipe with its files read, and the pictures that are made from it.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use madfx::{Diagnostic, Effect, Image, Settings, View};

/// All that a draw needs. It is cheap to clone.
#[derive(Clone)]
pub struct Job {
    pub effect: Effect,
    pub source: Image,
    pub settings: Settings,
    pub is_scene: bool,
}

/// Ways of looking at a result. None of them reaches an export.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Look {
    pub view: View,
    pub marks_faults: bool,
    pub compares: bool,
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
    /// The same without the effect, when comparing.
    pub before: Option<Image>,
    /// Where the object is in those pictures, and its size.
    pub object: egui::Rect,
    /// How long the effect took to compile and draw; none if the frame shows only the source.
    pub time: Option<Duration>,
    pub faults: Option<Faults>,
    pub warnings: Vec<Diagnostic>,
}

impl Frame {
    /// Stands in for an effect that has never been drawn.
    pub fn plain(source: Image) -> Self {
        let object = rectangle((0, 0), &source);
        Self { after: source, before: None, object, time: None, faults: None, warnings: Vec::new() }
    }
}

fn rectangle((x, y): (i32, i32), image: &Image) -> egui::Rect {
    egui::Rect::from_min_size(egui::pos2(x as f32, y as f32), egui::vec2(image.width() as f32, image.height() as f32))
}

impl Job {
    /// The picture that `madfx apply` writes.
    pub fn picture(&self, cancel: &AtomicBool) -> Result<Image, Diagnostic> {
        Ok(self.place(self.draw(View::Result, cancel)?.0))
    }

    pub fn frame(&self, look: Look, cancel: &AtomicBool) -> Result<Frame, Diagnostic> {
        let started = Instant::now();
        let (mut result, warnings) = self.draw(look.view, cancel)?;
        let time = Some(started.elapsed());
        let mut faults = None;
        if look.marks_faults {
            result = mark(result, &self.draw(View::Faults, cancel)?.0, faults.insert(Faults::default()))?;
        }
        Ok(Frame {
            after: self.place(result),
            before: look.compares.then(|| self.place(self.source.clone())),
            object: rectangle(if self.is_scene { self.origin() } else { (0, 0) }, &self.source),
            time,
            faults,
            warnings,
        })
    }

    fn draw(&self, view: View, cancel: &AtomicBool) -> Result<(Image, Vec<Diagnostic>), Diagnostic> {
        let mut settings = self.settings.clone();
        settings.view = view;
        let plan = self.effect.plan(self.source.width(), self.source.height(), &settings)?;
        let mut result = self.source.clone();
        plan.draw_into(&self.source, &mut result, cancel)?;
        Ok((result, plan.warnings().to_vec()))
    }

    fn origin(&self) -> (i32, i32) {
        self.settings.origin(self.source.width(), self.source.height())
    }

    fn place(&self, object: Image) -> Image {
        match &self.settings.background {
            Some(background) if self.is_scene => object.over(background, self.origin()),
            _ => object,
        }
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
