//! Writes an image file of any format.

use std::num::NonZeroU32;
use std::time::Duration;

use super::file::Layout;
use super::raster::Sheet;
use super::task::Task;
use super::{DdsFormat, Frame, Image, ImageFile, ImageFormat, Outcome};
use super::{bmp, dds, gif, jpeg, pcx, png, tga, tiff, webp, xnb};
use crate::source::{Diagnostic, Fault, limits};

/// How an [`Encoder`] lays out its file. What does not apply to a format is ignored.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct EncodeOptions<'a> {
    /// The file that the frames were made from. If the format is the same, so is the layout, as far as they fit it.
    pub original: Option<&'a ImageFile>,
    /// Holds each pixel to the nearest colour that the original can store, in place of widening its layout.
    pub keep_palette: bool,
    /// The red, green and blue that stand for transparency in a layout that has no alpha.
    pub key: Option<[u8; 3]>,
    /// Lets a still PNG that has no layout to keep use a palette, or no alpha, where that loses nothing.
    pub compact: bool,
    /// How many times an animation plays; `None` is for ever.
    pub plays: Option<NonZeroU32>,
    /// How a DDS stores its texels. By default as the original does, or else as A8R8G8B8.
    pub dds_format: Option<DdsFormat>,
    /// The most mip levels of a DDS, the largest included. By default as many as the original has, or else one.
    pub mip_levels: Option<NonZeroU32>,
}

/// A file that an [`Encoder`] made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Encoded {
    /// The same frames and options always give the same bytes.
    pub bytes: Vec<u8>,
    /// How the original's layout was changed because the frames did not fit it, such as "from 8-bit grey to 24-bit RGB".
    pub widening: Option<String>,
    /// What had to be lost. They name no file, so equal ones need to be shown only once.
    pub warnings: Vec<String>,
}

/// Makes an image file from its frames, which it compresses a few at a time on all cores.
///
/// ```
/// use madfx::{EncodeOptions, Encoder, Image, ImageFile, ImageFormat};
///
/// let image = Image::new(1, 1, vec![200, 100, 0, 255])?;
/// let tga = image.encode(ImageFormat::Tga, &EncodeOptions::default())?.bytes;
///
/// // Write a file's frames back in its own layout.
/// let file = ImageFile::decode(&tga)?;
/// let mut options = EncodeOptions::default();
/// options.original = Some(&file);
/// let mut encoder = Encoder::new(file.format(), file.frames().len(), &options)?;
/// for frame in file.frames() {
///     encoder.add(frame.clone())?;
/// }
/// assert_eq!(encoder.finish()?.bytes, tga);
/// # Ok::<(), madfx::Diagnostic>(())
/// ```
pub struct Encoder<'a> {
    task: Task<'a>,
    /// The frames that are added and not yet in the file.
    waiting: Sheet,
    at_once: usize,
    file: Vec<u8>,
}

impl<'a> Encoder<'a> {
    /// Gets ready for `count` frames of one size. One makes a still image.
    ///
    /// # Errors
    /// If the format cannot hold so many. A DDS or a TIFF holds as many faces or pages as its original has.
    pub fn new(format: ImageFormat, count: usize, options: &EncodeOptions<'a>) -> Result<Self, Diagnostic> {
        let mut task = Task::new(format, count, *options);
        if let Some(Layout::Tiff(layout)) = options.original.map(|original| &original.layout) {
            task.warnings.extend(layout.loss().map(String::from));
        }
        let is_whole = task.original().is_some_and(|original| original.frames().len() == count);
        if count == 0 || count > 1 && !format.animates() && !is_whole {
            return Err(cannot_animate(format, count));
        }
        // Whether frames fit the original's layout is a question about all of them.
        let at_once = if is_whole { count } else { 2 * rayon::current_num_threads() };
        Ok(Self { task, waiting: Sheet::default(), at_once, file: Vec::new() })
    }

    /// Takes the next frame. A face or a page must have no duration.
    ///
    /// # Errors
    /// If it is one too many or of another size than the first, or the file would pass the image file size limit.
    pub fn add(&mut self, Frame { image, duration }: Frame) -> Result<(), Diagnostic> {
        let Task { format, count, .. } = self.task;
        let ([width, height], [old_width, old_height, waiting]) = (image.size(), self.waiting.size);
        let added = self.task.first + waiting;
        if added == count {
            return Err(Diagnostic::error(format!("there are more frames than the {count} that were announced")));
        } else if added > 0 && [width, height] != [old_width, old_height] {
            return Err(Diagnostic::error(format!("frame {} is not of the first one's size", added + 1)));
        } else if count > 1 && !format.animates() && duration != Duration::ZERO {
            return Err(cannot_animate(format, count));
        }
        match waiting {
            0 => self.waiting.bytes = image.into_bytes(),
            _ => self.waiting.bytes.extend_from_slice(image.as_bytes()),
        }
        self.waiting.size = [width, height, waiting + 1];
        self.task.durations.push(duration);
        if waiting + 1 == self.at_once || added + 1 == count { self.write_waiting() } else { Ok(()) }
    }

    /// Gives the file.
    ///
    /// # Errors
    /// If frames are missing.
    pub fn finish(self) -> Result<Encoded, Diagnostic> {
        let Task { first, count, widening, warnings, .. } = self.task;
        if first < count {
            return Err(Diagnostic::error(format!("only {first} of {count} frames are written")));
        }
        Ok(Encoded { bytes: self.file, widening, warnings })
    }

    fn write_waiting(&mut self) -> Outcome<()> {
        let [width, height, _] = self.waiting.size;
        let mut sheet = std::mem::replace(&mut self.waiting, Sheet { size: [width, height, 0], bytes: Vec::new() });
        self.task.hold_to_palette(&mut sheet);
        let write = match self.task.format {
            ImageFormat::Bmp => bmp::write,
            ImageFormat::Dds => dds::write,
            ImageFormat::Gif => gif::write,
            ImageFormat::Jpeg => jpeg::write,
            ImageFormat::Pcx => pcx::write,
            ImageFormat::Png => png::write,
            ImageFormat::Tga => tga::write,
            ImageFormat::Tiff => tiff::write,
            ImageFormat::Webp => webp::write,
            ImageFormat::Xnb => xnb::write,
        };
        write(&mut self.file, sheet, &mut self.task)?;
        // A larger one could not be read back.
        if limits::IMAGE_FILE_SIZE.is_passed_by(self.file.len()) {
            return Err(Fault::past_limit(None, "the result", limits::IMAGE_FILE_SIZE).into());
        }
        self.task.advance();
        Ok(())
    }
}

impl Image {
    /// Makes a file of this one picture. An [`Encoder`] makes one of several.
    ///
    /// # Errors
    /// If the file would be past the image file size limit, or would lose pages of its original.
    pub fn encode(&self, format: ImageFormat, options: &EncodeOptions<'_>) -> Result<Encoded, Diagnostic> {
        let mut encoder = Encoder::new(format, 1, options)?;
        encoder.add(Frame { image: self.clone(), duration: Duration::ZERO })?;
        encoder.finish()
    }
}

fn cannot_animate(format: ImageFormat, count: usize) -> Diagnostic {
    Diagnostic::error(format!(
        "{format} cannot hold {count} frames; write GIF, PNG or WebP, or numbered files such as `frame-%03d.{}`",
        format.extensions()[0]
    ))
}
