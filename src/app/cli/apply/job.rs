//! One input, from its file to its output.

use std::fs;
use std::io::{self, ErrorKind};
use std::num::NonZeroU32;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use madfx::{Animation, Frame};

use super::chain::{Chain, Moment};
use super::inputs::Input;
use super::outputs::{Destination, Numbering};
use super::{Apply, is_standard_stream};
use crate::app::cli::guard::Guard;
use crate::app::cli::report::{self, Progress};
use crate::app::failure::Failure;
use crate::app::paths::identity;
use crate::app::picture::{self, Draw, Format, Picture};
use crate::app::sweep::frame_duration;
use crate::app::write;

/// Viewers slow down a GIF that is any faster.
const FASTEST_GIF: f64 = 50.0;

/// What all jobs of a run share.
pub struct Worker<'a> {
    pub flags: &'a Apply,
    pub chain: &'a Chain,
    pub destination: &'a Destination,
    pub guard: &'a Guard,
}

pub enum Done {
    Written,
    Skipped,
}

/// What went wrong with a job, by how far it reaches.
pub enum Setback {
    /// The input cannot be read. The failure names it.
    Unreadable(Failure),
    /// Other inputs may fare better.
    Image(Failure),
    /// Every other input would fail too.
    Run(Failure),
}

impl Worker<'_> {
    /// `is_alone` says that there is no other job, so that the progress bar is free to count frames.
    pub fn run(&self, input: &Input, is_alone: bool) -> Result<Done, Setback> {
        let output = self.destination.path(input, self.flags.format);
        if self.flags.skip_existing && output.as_deref().is_some_and(Path::is_file) {
            return Ok(Done::Skipped);
        }
        let picture =
            if is_standard_stream(&input.path) { Picture::from_standard_input() } else { Picture::open(&input.path) };
        let picture = picture.map_err(Setback::Unreadable)?;
        let format = self.format(&picture, output.as_deref())?;
        let timeline = self.timeline(&picture.animation, format)?;
        self.chain.prepare(&picture.animation.frames[0].image).map_err(|error| Setback::Run(error.into()))?;

        let (count, progress) = (timeline.count(), is_alone.then(|| Progress::new(timeline.count(), "frames")));
        let draw = |index| {
            let Frame { image, duration } = timeline.frame(index);
            let image = self.chain.draw(&image, Moment { index, count })?;
            if format == Format::Jpeg && image.pixels().iter().any(|pixel| pixel[3] < 255) {
                report::warn("JPEG has no transparency, so the result is drawn over black");
            }
            progress.iter().for_each(Progress::step);
            Ok(Frame { image, duration })
        };
        let encode = || {
            let bytes = match count {
                1 if !is_alone => draw(0).and_then(|frame| picture::encode_compact(&frame.image, format)),
                _ => picture::encode_animation(format, timeline.plays(), count, draw),
            };
            bytes.map_err(Setback::Image)
        };
        match (self.destination, output) {
            (Destination::Numbered(numbering), _) => self.write_numbered(numbering, input, format, count, &draw)?,
            (_, Some(output)) => self.write(&output, &encode()?, input)?,
            (_, None) if format == Format::Raw => stream(count, &draw).map_err(Setback::Run)?,
            (_, None) => report::print(encode()?).map_err(Setback::Run)?,
        }
        Ok(Done::Written)
    }

    fn format(&self, picture: &Picture, output: Option<&Path>) -> Result<Format, Setback> {
        let named = match self.destination {
            Destination::InPlace => {
                let refusal = || Setback::Image(Failure::Message("madfx does not write DDS, so use `-o`".into()));
                return picture.format.ok_or_else(refusal);
            }
            Destination::Numbered(numbering) => Format::of_path(&numbering.path(0)),
            _ => output.and_then(Format::of_path),
        };
        Ok(self.flags.format.or(named).or(picture.format).unwrap_or(Format::Png))
    }

    fn timeline<'a>(&self, source: &'a Animation, format: Format) -> Result<Timeline<'a>, Setback> {
        let (frames, fps) = (self.flags.animation.frames, self.flags.animation.fps);
        if frames.is_none() && self.chain.is_animated() && source.frames.len() == 1 {
            return Err(Setback::Image(Failure::Usage(
                "`--animate` needs `--frames`, as the input is a still image".into(),
            )));
        }
        if format == Format::Gif && fps > FASTEST_GIF {
            report::warn(&format!("most viewers slow down a GIF of more than {FASTEST_GIF} frames a second"));
        }
        Ok(Timeline { source, clock: frames.map(|count| (count as usize, frame_duration(fps))) })
    }

    fn write_numbered(
        &self,
        numbering: &Numbering,
        input: &Input,
        format: Format,
        count: usize,
        draw: &Draw<'_>,
    ) -> Result<(), Setback> {
        let own = Guard::new([input.path.as_path()]);
        let mut paths = (0..count).map(|index| numbering.path(index));
        paths.try_for_each(|path| own.check(&path).and_then(|()| self.guard.check(&path))).map_err(Setback::Run)?;
        let write_frame = |index| {
            let path = numbering.path(index);
            if self.flags.skip_existing && path.is_file() {
                return Ok(());
            }
            let bytes = draw(index).and_then(|frame| picture::encode(&frame.image, format)).map_err(Setback::Image)?;
            self.write(&path, &bytes, input)
        };
        picture::in_order(count, write_frame, Ok)
    }

    fn write(&self, output: &Path, bytes: &[u8], input: &Input) -> Result<(), Setback> {
        let replaces_input = self.flags.in_place && identity(output) == identity(&input.path);
        if replaces_input && write::has_other_names(output) {
            report::warn(&format!("`{}` has hard links, which keep the old picture", output.display()));
        }
        let write = || {
            if replaces_input { write::replace_original(output, bytes) } else { write::write_whole(output, bytes) }
        };
        let makes_folders = matches!(self.destination, Destination::Folder(_) | Destination::Numbered(_));
        let written = match (write(), output.parent()) {
            (Err(error), Some(folder)) if makes_folders && error.kind() == ErrorKind::NotFound => {
                fs::create_dir_all(folder).and_then(|()| write())
            }
            (outcome, _) => outcome,
        };
        written.map_err(|error| {
            let failure = Failure::io("write", output, &error);
            if stops_the_run(&error) { Setback::Run(failure) } else { Setback::Image(failure) }
        })
    }
}

fn stops_the_run(error: &io::Error) -> bool {
    use ErrorKind::{FileTooLarge, PermissionDenied, QuotaExceeded, ReadOnlyFilesystem, StorageFull};
    matches!(error.kind(), StorageFull | QuotaExceeded | FileTooLarge | ReadOnlyFilesystem | PermissionDenied)
}

/// Writes raw frames as they are drawn, until the reader has had enough.
fn stream(count: usize, draw: &Draw<'_>) -> Result<(), Failure> {
    // The error is `None` where the pipe has closed.
    let write = |frame: Frame| match report::print_part(frame.image.as_bytes())? {
        ControlFlow::Continue(()) => Ok(()),
        ControlFlow::Break(()) => Err(None),
    };
    picture::in_order(count, |index| draw(index).map_err(Some), write).or_else(|failure| failure.map_or(Ok(()), Err))
}

/// Which source image each frame of the result is drawn on.
struct Timeline<'a> {
    source: &'a Animation,
    /// How many frames, and how long each is. Without it, the source keeps its own frames.
    clock: Option<(usize, Duration)>,
}

impl Timeline<'_> {
    fn count(&self) -> usize {
        self.clock.map_or(self.source.frames.len(), |(count, _)| count)
    }

    fn plays(&self) -> Option<NonZeroU32> {
        self.source.plays.filter(|_| self.clock.is_none())
    }

    fn frame(&self, index: usize) -> Frame {
        let frames = &self.source.frames;
        let Some((_, duration)) = self.clock else { return frames[index].clone() };
        // The source plays in a loop at its own speed, and is seen at the middle of each frame.
        let length: f64 = frames.iter().map(|frame| frame.duration.as_secs_f64()).sum();
        let mut time = (index as f64 + 0.5) * duration.as_secs_f64() % length;
        let showing = frames.iter().find(|frame| {
            time -= frame.duration.as_secs_f64();
            time < 0.0
        });
        // A source with no timing gives its frames in turn.
        Frame { image: showing.unwrap_or(&frames[index % frames.len()]).image.clone(), duration }
    }
}
