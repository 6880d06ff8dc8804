//! Between the program's files and the library's images: opening an input, and encoding a result.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use madfx::{EncodeOptions, Encoded, Encoder, Frame, Image, ImageFile, ImageFormat};

use crate::app::failure::Failure;
use crate::app::parallel::in_order;

const MOST_BYTES: u64 = 1 << 30;

/// What a result can be written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Image(ImageFormat),
    /// Bare RGBA bytes, frame after frame.
    Raw,
}

/// Gives a frame by its index.
pub type Draw<'a> = dyn Fn(usize) -> Result<Frame, Failure> + Sync + 'a;

/// [`Encoded`] for any [`Format`].
#[derive(Default)]
pub struct Output {
    pub bytes: Vec<u8>,
    pub widening: Option<String>,
    pub warnings: Vec<String>,
}

impl Format {
    pub const PNG: Self = Self::Image(ImageFormat::Png);
    pub const DDS: Self = Self::Image(ImageFormat::Dds);

    /// The format that a file's extension names, in any case.
    pub fn of_path(path: &Path) -> Option<Self> {
        // Cameras' `.raw` files are something else.
        let is_raw = path.extension()?.eq_ignore_ascii_case(Self::Raw.extension());
        if is_raw { Some(Self::Raw) } else { ImageFormat::of_path(path).map(Self::Image) }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Image(format) => format.extensions()[0],
            Self::Raw => "rgba",
        }
    }

    /// The file of one picture that has no original.
    pub fn encode_still(self, image: &Image) -> Result<Vec<u8>, Failure> {
        match self {
            Self::Image(format) => Ok(image.encode(format, &EncodeOptions::default())?.bytes),
            Self::Raw => Ok(image.as_bytes().into()),
        }
    }

    /// The file of `count` frames of one size, which are drawn a few at a time on all cores.
    pub fn encode(self, options: &EncodeOptions<'_>, count: usize, draw: &Draw<'_>) -> Result<Output, Failure> {
        let Self::Image(format) = self else {
            return Ok(Output { bytes: concatenate(count, draw)?, ..Output::default() });
        };
        let failure = |error: madfx::Diagnostic| Failure::Message(error.message().into());
        let mut encoder = Encoder::new(format, count, options).map_err(failure)?;
        in_order(count, draw, |frame| encoder.add(frame).map_err(failure))?;
        let Encoded { bytes, widening, warnings, .. } = encoder.finish().map_err(failure)?;
        Ok(Output { bytes, widening, warnings })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Image(format) => format.fmt(f),
            Self::Raw => f.write_str("raw RGBA"),
        }
    }
}

fn concatenate(count: usize, draw: &Draw<'_>) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    in_order(count, draw, |Frame { image, .. }| {
        if (bytes.len() + image.as_bytes().len()) as u64 > MOST_BYTES {
            return Err(Failure::Message(format!("cannot encode the image: {}", past_file_size_limit())));
        }
        bytes.extend_from_slice(image.as_bytes());
        Ok(())
    })?;
    Ok(bytes)
}

pub fn open(path: &Path) -> Result<ImageFile, Failure> {
    let file = File::open(path).map_err(|error| Failure::io("read", path, &error))?;
    let length = file.metadata().map_or(0, |metadata| metadata.len());
    read(file, length, path)
}

pub fn from_standard_input() -> Result<ImageFile, Failure> {
    read(io::stdin().lock(), 0, Path::new("standard input"))
}

/// `known_length` is 0 for a stream.
fn read(reader: impl Read, known_length: u64, name: &Path) -> Result<ImageFile, Failure> {
    let too_large = || Failure::cannot("read", name, past_file_size_limit());
    if known_length > MOST_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(known_length as usize);
    reader.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(|error| Failure::io("read", name, &error))?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(too_large());
    }
    ImageFile::decode(&bytes).map_err(|error| Failure::cannot("read", name, error.message()))
}

fn past_file_size_limit() -> String {
    format!("it is past the image file size limit of {MOST_BYTES} bytes")
}

/// Makes every pixel of this red, green and blue transparent black, so that filtering does not spread the key.
pub fn key_out(image: &Image, key: [u8; 3]) -> Image {
    let pixels = image.pixels().iter().flat_map(|&pixel| if pixel[..3] == key { [0; 4] } else { pixel });
    Image::new(image.width(), image.height(), pixels.collect()).expect("the size is that of an image")
}
