//! One input, from its file to its output.

use std::fs;
use std::io::{self, ErrorKind};
use std::num::NonZeroU32;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;

use madfx::{Frame, ImageFile, ImageFormat};

use super::chain::{Chain, Moment};
use super::inputs::Input;
use super::outputs::{Destination, Numbering};
use super::{Apply, is_standard_stream};
use crate::app::cli::guard::Guard;
use crate::app::cli::report::{self, Progress};
use crate::app::failure::Failure;
use crate::app::images::{self, Draw, Format};
use crate::app::parallel::in_order;
use crate::app::paths::identity;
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
    Written {
        /// How the layout of the input had to change.
        widening: Option<String>,
    },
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
        let output = self.destination.path(input, &self.flags.format);
        if self.flags.skip_existing && output.as_deref().is_some_and(Path::is_file) {
            return Ok(Done::Skipped);
        }
        let source =
            if is_standard_stream(&input.path) { images::from_standard_input() } else { images::open(&input.path) };
        let source = source.map_err(Setback::Unreadable)?;
        let format = self.format(&source, output.as_deref())?;
        let timeline = self.timeline(&source, format)?;
        self.chain.prepare(&timeline.frames[0].image).map_err(|error| Setback::Run(error.into()))?;

        let (count, progress) = (timeline.count(), is_alone.then(|| Progress::new(timeline.count(), "frames")));
        let draw = |index| {
            let Frame { image, duration } = timeline.frame(index);
            let image = self.chain.draw(&image, Moment { index, count })?;
            progress.iter().for_each(Progress::step);
            Ok(Frame { image, duration })
        };
        let mut options = self.flags.format.options(&source);
        options.key = self.flags.transparent.map(|[red, green, blue, _]| [red, green, blue]);
        (options.compact, options.plays) = (!is_alone && count == 1, timeline.plays);
        let widening = OnceLock::new();
        let encode = |count, draw: &Draw<'_>| {
            let output = format.encode(&options, count, draw).map_err(Setback::Image)?;
            output.warnings.iter().for_each(|warning| report::warn(warning));
            output.widening.into_iter().for_each(|how| drop(widening.set(how)));
            Ok(output.bytes)
        };
        match (self.destination, output) {
            (Destination::Numbered(numbering), _) => {
                self.write_numbered(numbering, input, count, |index| encode(1, &|_| draw(index)))?;
            }
            (_, Some(output)) => self.write(&output, &encode(count, &draw)?, input)?,
            (_, None) if format == Format::Raw => stream(count, &draw).map_err(Setback::Run)?,
            (_, None) => report::print(encode(count, &draw)?).map_err(Setback::Run)?,
        }
        Ok(Done::Written { widening: widening.into_inner() })
    }

    fn format(&self, source: &ImageFile, output: Option<&Path>) -> Result<Format, Setback> {
        let (flags, own) = (&self.flags.format, Format::Image(source.format()));
        match (self.destination, self.destination.named_format()) {
            (_, Some(named)) if flags.is_same() && named != own => Err(Setback::Image(Failure::Usage(format!(
                "`-o` is a name for {named}, but `--format same` asks for {own}"
            )))),
            (Destination::InPlace, _) => Ok(own),
            _ if flags.is_same() => Ok(own),
            (_, named) => {
                let named = flags.named().or(named).or_else(|| Format::of_path(output?));
                Ok(named.unwrap_or_else(|| flags.for_input(Some(own))))
            }
        }
    }

    fn timeline<'a>(&self, source: &'a ImageFile, format: Format) -> Result<Timeline<'a>, Setback> {
        let (frames, fps) = (self.flags.animation.frames, self.flags.animation.fps);
        if frames.is_none() && self.chain.is_animated() && !source.is_animated() {
            return Err(Setback::Image(Failure::Usage(
                "`--animate` needs `--frames`, as the input is a still image".into(),
            )));
        }
        if format == Format::Image(ImageFormat::Gif) && fps > FASTEST_GIF {
            report::warn(&format!("most viewers slow down a GIF of more than {FASTEST_GIF} frames a second"));
        }
        let clock = frames.map(|count| (count as usize, frame_duration(fps)));
        let (own, count) = (source.format(), source.frames().len());
        let has_room = format == Format::Image(own) || matches!(self.destination, Destination::Numbered(_));
        let mut frames = source.frames();
        if count > 1 && !source.is_animated() && (clock.is_some() || !has_room) {
            report::warn(&format!(
                "only the first of a {own}'s faces, slices or pages is drawn; write {own} or numbered files for all"
            ));
            frames = &frames[..1];
        }
        Ok(Timeline { frames, plays: source.plays().filter(|_| clock.is_none()), clock })
    }

    fn write_numbered(
        &self,
        numbering: &Numbering,
        input: &Input,
        count: usize,
        encode: impl Fn(usize) -> Result<Vec<u8>, Setback> + Sync,
    ) -> Result<(), Setback> {
        let own = Guard::new([input.path.as_path()]);
        let mut paths = (0..count).map(|index| numbering.path(index));
        paths.try_for_each(|path| own.check(&path).and_then(|()| self.guard.check(&path))).map_err(Setback::Run)?;
        let write_frame = |index| {
            let path = numbering.path(index);
            if self.flags.skip_existing && path.is_file() {
                return Ok(());
            }
            self.write(&path, &encode(index)?, input)
        };
        in_order(count, write_frame, Ok)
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
    in_order(count, |index| draw(index).map_err(Some), write).or_else(|failure| failure.map_or(Ok(()), Err))
}

/// Which source image each frame of the result is drawn on.
struct Timeline<'a> {
    /// The source's own, or its faces, which have no duration.
    frames: &'a [Frame],
    plays: Option<NonZeroU32>,
    /// How many frames, and how long each is. Without it, the source keeps its own frames.
    clock: Option<(usize, Duration)>,
}

impl Timeline<'_> {
    fn count(&self) -> usize {
        self.clock.map_or(self.frames.len(), |(count, _)| count)
    }

    fn frame(&self, index: usize) -> Frame {
        let frames = self.frames;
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
