//! Drawing: an effect with its settings, compiled for one size of image.

use std::sync::atomic::AtomicBool;

use super::Settings;
use super::compose::{Composition, texels};
use crate::effect::Effect;
use crate::exec::{Kernel, Stop};
use crate::ir::Op;
use crate::picture::{Image, check_size};
use crate::source::{Diagnostic, Fallible};

/// An effect that is ready to be drawn on any number of images of one size, from any number of threads.
#[derive(Debug)]
pub struct Plan {
    effect: Effect,
    size: [usize; 2],
    kernel: Kernel,
    images: Vec<Image>,
    warnings: Vec<Diagnostic>,
}

impl Effect {
    /// Draws the effect on `source`. The result has the source's size, and is the effect's own RGBA.
    ///
    /// # Errors
    /// If the settings name what the effect lacks, or a loop does not end.
    pub fn render(&self, source: &Image, settings: &Settings) -> Result<Image, Diagnostic> {
        self.plan(source.width(), source.height(), settings)?.draw(source)
    }

    /// Does the part of [`Self::render`] that is the same for every source of this size.
    ///
    /// # Errors
    /// If the settings name what the effect lacks, or a loop does not end.
    pub fn plan(&self, width: u32, height: u32, settings: &Settings) -> Result<Plan, Diagnostic> {
        check_size(width, height)?;
        self.compile([width as usize, height as usize], settings).map_err(|fault| self.0.sources.error(fault))
    }

    fn compile(&self, size: [usize; 2], settings: &Settings) -> Fallible<Plan> {
        let mut whole = Composition::new(&self.0, settings, size, settings.view.needs_watches())?;
        let shown = settings.view.color(&self.0, settings, &mut whole)?;
        let Composition { mut ir, images, warnings, .. } = whole;
        let word = ir.push(Op::Pack(shown));
        let program = Composition::finish(ir, settings.executor, [word])?;
        let kernel = Kernel::new(program, size, &texels(&[], &images), settings.executor)?;
        Ok(Plan { effect: self.clone(), size, kernel, images, warnings: self.0.sources.warnings(warnings) })
    }
}

impl Plan {
    /// What is doubtful about drawing with these settings, such as a texture that the effect reads but lacks.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Draws the effect on `source`.
    ///
    /// # Errors
    /// If the source is not of the plan's size, or a loop does not end.
    pub fn draw(&self, source: &Image) -> Result<Image, Diagnostic> {
        let mut result = Image::blank(self.size);
        self.draw_into(source, &mut result, &AtomicBool::new(false))?;
        Ok(result)
    }

    /// [`Self::draw`], reusing the memory of `result` if it has the right size. Setting `cancel` ends the draw soon.
    ///
    /// # Errors
    /// If the source is not of the plan's size, a loop does not end, or the draw is cancelled. `result` may then be
    /// partly drawn.
    pub fn draw_into(&self, source: &Image, result: &mut Image, cancel: &AtomicBool) -> Result<(), Diagnostic> {
        if source.size() != self.size {
            let ([width, height], [planned_width, planned_height]) = (source.size(), self.size);
            return Err(Diagnostic::error(format!(
                "the image is {width}×{height}, but the plan is for {planned_width}×{planned_height}"
            )));
        }
        self.kernel.draw(&texels(source.pixels(), &self.images), vec![result.reuse(self.size)], cancel).map_err(
            |stop| match stop {
                Stop::Endless(endless) => self.effect.0.sources.error(endless.into()),
                Stop::Cancelled => Diagnostic::error("the draw was cancelled"),
            },
        )
    }
}
