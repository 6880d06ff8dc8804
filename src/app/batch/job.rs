//! One input, from its file to its output.

use std::fs;
use std::io::{self, ErrorKind};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::OnceLock;

use madfx::{Frame, Image, ImageFile, ImageFormat};

use super::inputs::Input;
use super::outputs::{Destination, Numbering};
use super::{Batch, is_standard_stream};
use crate::app::failure::Failure;
use crate::app::guard::Guard;
use crate::app::images::{self, Draw, Format};
use crate::app::parallel::in_order;
use crate::app::paths::identity;
use crate::app::recipe::{Chain, Size, Timeline, Warning, size_of};
use crate::app::{standard_output, write};

/// Viewers slow down a GIF that is any faster.
const FASTEST_GIF: f64 = 50.0;

/// An effect that fails alike at this size and at an image's has a fault of its own.
const ORDINARY_SIZE: Size = (64, 64);

/// What all jobs of a run share.
pub struct Worker<'a> {
    pub batch: &'a Batch<'a>,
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
        let output = self.batch.destination.path(input, &self.batch.order.format);
        if self.batch.order.skip_existing && output.as_deref().is_some_and(Path::is_file) {
            return Ok(Done::Skipped);
        }
        let source =
            if is_standard_stream(&input.path) { images::from_standard_input() } else { images::open(&input.path) };
        let source = source.map_err(Setback::Unreadable)?;
        let format = self.format(&source, output.as_deref())?;
        let timeline = self.timeline(&source, format)?;
        let chain = self.prepare(input, size_of(timeline.first()))?;

        let (count, audience) = (timeline.count(), self.batch.audience);
        if is_alone {
            audience.begin(count, "frames");
        }
        let on_frame = |warnings: &[Warning]| {
            audience.doubt(warnings);
            if is_alone {
                audience.step();
            }
        };
        let mut options = self.batch.order.format.options(&source);
        (options.key, options.compact) = (self.batch.recipe.key, !is_alone && count == 1);
        options.plays = source.plays().filter(|_| self.batch.recipe.timing.is_none());
        let widening = OnceLock::new();
        let encode = |count, draw: &Draw<'_>| {
            let output = format.encode(&options, count, draw).map_err(Setback::Image)?;
            output.warnings.iter().for_each(|warning| self.batch.audience.warn(warning));
            output.widening.into_iter().for_each(|how| drop(widening.set(how)));
            Ok(output.bytes)
        };
        chain.film(&timeline, self.batch.cancel, on_frame, |draw| match (self.batch.destination, output) {
            (Destination::Numbered(numbering), _) => {
                // Later frames need those whose files are there already.
                let skip = |index| if chain.plays(&timeline) { draw(index).map(drop) } else { Ok(()) };
                self.write_numbered(numbering, input, count, |index| encode(1, &|_| draw(index)), skip)
            }
            (_, Some(output)) => self.write(&output, &encode(count, draw)?, input),
            (_, None) if format == Format::Raw => stream(count, draw).map_err(Setback::Run),
            (_, None) => standard_output::print(encode(count, draw)?).map_err(Setback::Run),
        })?;
        Ok(Done::Written { widening: widening.into_inner() })
    }

    /// The chain for one input, compiled for its size.
    fn prepare(&self, input: &Input, size: Size) -> Result<Chain, Setback> {
        self.batch.chain.plans(size).map_err(|error| {
            let is_general = self.batch.chain.plans(ORDINARY_SIZE).is_err_and(|other| other == error);
            if is_general { Setback::Run(error.into()) } else { Setback::Image(error.into()) }
        })?;
        let Some(depths) = self.batch.depths.filter(|_| self.batch.chain.reads_depth()) else {
            return Ok(self.batch.chain.clone());
        };
        let depth = depths.find(&input.path, &input.mirrored).and_then(|path| Ok(Image::open(path)?));
        Ok(self.batch.chain.with_depth(&depth.map_err(Setback::Image)?))
    }

    fn format(&self, source: &ImageFile, output: Option<&Path>) -> Result<Format, Setback> {
        let (flags, own) = (&self.batch.order.format, Format::Image(source.format()));
        match (self.batch.destination, self.batch.destination.named_format()) {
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
        let (timing, is_moving) = (self.batch.recipe.timing, self.batch.recipe.has_ranges());
        if timing.is_none() && is_moving && !source.is_animated() {
            return Err(Setback::Image(Failure::Usage(
                "`--animate` needs `--frames`, as the input is a still image".into(),
            )));
        }
        if timing.is_some_and(|timing| timing.frames > 1)
            && !(is_moving || self.batch.chain.has_clock() || source.is_animated())
        {
            self.batch
                .audience
                .warn("every frame is the same, as the effect's host has no clock; `--animate` would move a value");
        }
        if format == Format::Image(ImageFormat::Gif) && timing.is_some_and(|timing| timing.fps > FASTEST_GIF) {
            self.batch
                .audience
                .warn(&format!("most viewers slow down a GIF of more than {FASTEST_GIF} frames a second"));
        }
        let (own, count) = (source.format(), source.frames().len());
        let has_room = format == Format::Image(own) || matches!(self.batch.destination, Destination::Numbered(_));
        let mut frames = source.frames();
        if count > 1 && !source.is_animated() && (timing.is_some() || !has_room) {
            self.batch.audience.warn(&format!(
                "only the first of a {own}'s faces, slices or pages is drawn; write {own} or numbered files for all"
            ));
            frames = &frames[..1];
        }
        Ok(Timeline::new(frames, source.is_animated(), timing))
    }

    fn write_numbered(
        &self,
        numbering: &Numbering,
        input: &Input,
        count: usize,
        encode: impl Fn(usize) -> Result<Vec<u8>, Setback> + Sync,
        skip: impl Fn(usize) -> Result<(), Failure> + Sync,
    ) -> Result<(), Setback> {
        let own = Guard::new([input.path.as_path()]);
        let mut paths = (0..count).map(|index| numbering.path(index));
        paths.try_for_each(|path| own.check(&path).and_then(|()| self.guard.check(&path))).map_err(Setback::Run)?;
        let write_frame = |index| {
            let path = numbering.path(index);
            if self.batch.order.skip_existing && path.is_file() {
                return skip(index).map_err(Setback::Image);
            }
            self.write(&path, &encode(index)?, input)
        };
        in_order(count, write_frame, Ok)
    }

    fn write(&self, output: &Path, bytes: &[u8], input: &Input) -> Result<(), Setback> {
        let replaces_input = self.batch.order.in_place && identity(output) == identity(&input.path);
        if replaces_input && write::has_other_names(output) {
            self.batch.audience.warn(&format!("`{}` has hard links, which keep the old picture", output.display()));
        }
        let write = || {
            if replaces_input { write::replace_original(output, bytes) } else { write::write_whole(output, bytes) }
        };
        let makes_folders = matches!(self.batch.destination, Destination::Folder(_) | Destination::Numbered(_));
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
    let write = |frame: Frame| match standard_output::print_part(frame.image.as_bytes())? {
        ControlFlow::Continue(()) => Ok(()),
        ControlFlow::Break(()) => Err(None),
    };
    in_order(count, |index| draw(index).map_err(Some), write).or_else(|failure| failure.map_or(Ok(()), Err))
}
