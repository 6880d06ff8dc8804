//! One frame, held so that its draws can be looked at one by one.

mod frames;

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use self::frames::{Parts, Spot};
use super::{Effect, Inspection};
use crate::exec::Executor;
use crate::frame::{Alpha, Draw, Encoding, Frame, View};
use crate::picture::Image;
use crate::render::{Carry, Findings, Goal, Memory, Options, Schedule};
use crate::source::{Diagnostic, Fallible, Fault};

/// One frame of an effect, with what earlier frames left for it. [`Player::capture`](crate::Player::capture) makes one.
///
/// A `target` is an index among its [`Self::targets`], and stands for that surface just after that draw.
///
/// ```
/// use std::sync::atomic::AtomicBool;
/// use madfx::{Effect, Image, Player, Settings};
///
/// let (white, go_on) = (Image::new(8, 8, vec![255; 256])?, AtomicBool::new(false));
/// let capture = Player::new(&Effect::load("auto-exposure")?).capture(&white, &Settings::default(), &go_on)?;
/// let light = &capture.targets()[0];
/// assert_eq!((&*light.name, light.size_at(6)), ("Exposure::LightTex", (1, 1)));
/// assert!(capture.texels(0, 6, &go_on)?[0][0] > 0.99, "the mean light of white is 1");
/// # Ok::<(), madfx::Diagnostic>(())
/// ```
#[derive(Debug)]
pub struct Capture {
    /// As it is for the source's size.
    pub(super) effect: Effect,
    pub(super) frame: Frame,
    pub(super) source: Image,
    /// None for a first frame.
    pub(super) memory: Option<Memory>,
    pub(super) executor: Executor,
}

/// What one draw of a [`Capture`] draws into. A draw may have several.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DrawTarget {
    /// The name of the draw's pass; may be empty.
    pub pass: String,
    /// The texture's name, or `output`.
    pub name: String,
    /// Its format, for people.
    pub format: String,
    /// Whether it can hold numbers outside 0 to 1.
    pub is_float: bool,
    /// Whether its alpha says how opaque it is.
    pub has_opacity: bool,
    /// Its mip levels, with the largest.
    pub levels: usize,
    size: [usize; 2],
}

impl DrawTarget {
    /// The width and height of a mip level, from 0.
    pub fn size_at(&self, level: usize) -> (u32, u32) {
        self.size.map(|side| (side >> level.min(self.levels - 1)).max(1) as u32).into()
    }
}

impl Capture {
    /// The targets of the effect's draws, in order.
    pub fn targets(&self) -> Vec<DrawTarget> {
        frames::spots(&self.frame).map(|(spot, draw)| self.describe(spot, draw)).collect()
    }

    /// The red, green, blue and alpha of each texel in one mip level of a target, row by row.
    ///
    /// # Errors
    /// If there is no such target, the level has a side of more than half the image size limit, or the draw fails or
    /// is cancelled.
    pub fn texels(&self, target: usize, level: usize, cancel: &AtomicBool) -> Result<Vec<[f32; 4]>, Diagnostic> {
        let read = self.spot(target).and_then(|(spot, draw)| {
            let (width, height) = self.describe(spot, draw).size_at(level);
            let size @ [width, height] = [width, height].map(|side| side as usize);
            let frame = frames::show_floats(frames::until(&self.frame, spot), spot.surface, level, size)?;
            let (picture, _) = self.run(&frame, Goal::Picture(View::Result), cancel)?;
            let (words, starts) = (picture.pixels(), [0, 1, 2 * height, 2 * height + 1].map(|rows| rows * width));
            let places = (0..height).flat_map(|y| (0..width).map(move |x| 2 * y * width + x));
            Ok(places.map(|place| starts.map(|start| f32::from_le_bytes(words[start + place]))).collect())
        });
        self.effect.0.reported(read)
    }

    /// Runs each draw by itself. For each target, it gives the draw's time, and a picture that fits in `side` × `side`.
    ///
    /// A whole frame is quicker than these times say, as its draws are fused, and what nothing reads is left out.
    ///
    /// # Errors
    /// If a draw fails or is cancelled, or the targets do not all fit in memory at once.
    pub fn profile(&self, side: u32, cancel: &AtomicBool) -> Result<Vec<(Duration, Image)>, Diagnostic> {
        self.effect.0.reported(self.step_through(side.max(1) as usize, cancel))
    }

    /// A view of the result, or of one target at its own size.
    ///
    /// # Errors
    /// If there is no such target or value, or the draw fails or is cancelled.
    pub fn view(&self, target: Option<usize>, view: View, cancel: &AtomicBool) -> Result<Image, Diagnostic> {
        let drawn = self.until(target).and_then(|frame| self.run(&frame, Goal::Picture(view), cancel));
        self.effect.0.reported(drawn).map(|(picture, _)| picture)
    }

    /// [`Effect::inspect`] for this frame. With a target, the pixel is one of that, and only its draw is reported.
    ///
    /// # Errors
    /// If there is no such target or pixel, or the draw fails or is cancelled.
    pub fn inspect(
        &self,
        target: Option<usize>,
        x: u32,
        y: u32,
        cancel: &AtomicBool,
    ) -> Result<Inspection, Diagnostic> {
        let inspection = self.until(target).and_then(|frame| {
            let (pixel, size) = ([x as usize, y as usize], frame.size_of(frame.output));
            if pixel[0] >= size[0] || pixel[1] >= size[1] {
                return Err(Fault::new(None, format!("pixel ({x}, {y}) is outside the image")));
            }
            let [column, row] = [0, 1].map(|axis| pixel[axis] * self.source.size()[axis] / size[axis]);
            let input = self.source.pixels()[row * self.source.size()[0] + column];
            Ok(Inspection::of(self.run(&frame, Goal::Pixel(pixel), cancel)?.1, input, &self.effect.0.sources))
        });
        self.effect.0.reported(inspection)
    }

    /// [`Effect::source_text`] for this frame's places.
    pub fn source_text(&self, file: &Path) -> Option<&str> {
        self.effect.source_text(file)
    }

    fn spot(&self, target: usize) -> Fallible<(Spot, &Draw)> {
        frames::spots(&self.frame).nth(target).ok_or_else(|| Fault::new(None, "the frame has no such target"))
    }

    fn until(&self, target: Option<usize>) -> Fallible<Frame> {
        target.map_or_else(|| Ok(self.frame.clone()), |target| Ok(frames::until(&self.frame, self.spot(target)?.0)))
    }

    fn describe(&self, spot: Spot, draw: &Draw) -> DrawTarget {
        let (Frame { output, alpha, .. }, surface) = (&self.frame, self.frame.surface(spot.surface));
        let mut passes = self.effect.0.subjects().into_iter().flat_map(|subject| subject.module.passes());
        DrawTarget {
            pass: passes.find(|pass| pass.span == draw.span).map(|pass| pass.name.clone()).unwrap_or_default(),
            name: surface.name.clone(),
            format: surface.format.to_string(),
            is_float: surface.format.encoding == Encoding::Float,
            has_opacity: spot.surface == *output && matches!(alpha, Alpha::Straight | Alpha::Premultiplied),
            levels: surface.levels,
            size: self.frame.size_of(spot.surface),
        }
    }

    fn compile(&self, frame: &Frame, goal: Goal, carry: Carry) -> Fallible<Schedule> {
        Schedule::new(frame, Options { live: &[], carry, executor: self.executor, goal, fuses: true })
    }

    fn run(&self, frame: &Frame, goal: Goal, cancel: &AtomicBool) -> Fallible<(Image, Findings)> {
        let carry = if self.memory.is_some() { Carry::WhatItReads } else { Carry::Nothing };
        let (mut memory, mut picture) = (self.memory.clone().unwrap_or_default(), self.source.clone());
        let findings = self.compile(frame, goal, carry)?.run(&self.source, frame, &mut memory, &mut picture, cancel)?;
        Ok((picture, findings))
    }

    fn step_through(&self, side: usize, cancel: &AtomicBool) -> Fallible<Vec<(Duration, Image)>> {
        let (parts, mut memory) = (Parts::of(&self.frame)?, self.memory.clone().unwrap_or_default());
        let mut run = |frame: Frame| -> Fallible<_> {
            let schedule = self.compile(&frame, Goal::Picture(View::Result), Carry::Everything)?;
            let (mut picture, started) = (Image::blank(schedule.size), Instant::now());
            schedule.run(&self.source, &frame, &mut memory, &mut picture, cancel)?;
            Ok((started.elapsed(), picture))
        };
        run(parts.with(&parts.beginning))?;
        let (mut done, mut time, mut found) = (0, Duration::ZERO, Vec::new());
        for (spot, draw) in frames::spots(&self.frame) {
            if done < spot.step {
                run(parts.with(&self.frame.steps[done..spot.step]))?;
            }
            if done <= spot.step {
                (time, _) = run(parts.with(&self.frame.steps[spot.step..=spot.step]))?;
                done = spot.step + 1;
            }
            let DrawTarget { size, has_opacity, .. } = self.describe(spot, draw);
            let fitted = size.map(|own| (own * side / size[0].max(size[1])).clamp(1, own));
            found.push((time, run(frames::show_colors(parts.with(&[]), spot.surface, fitted, has_opacity)?)?.1));
        }
        Ok(found)
    }
}
