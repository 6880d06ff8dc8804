//! Image files: reading them with their frames, encoding them, and writing them safely.

mod animated;
mod format;
mod pixels;
mod png;
mod still;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub use animated::{Draw, encode_animation, in_order};
pub use format::Format;
use madfx::Animation;
pub use pixels::{composite, key_out};
pub use still::{encode, encode_compact};

use crate::app::failure::Failure;

const MOST_BYTES: usize = 1 << 30;

/// An image file, decoded.
pub struct Picture {
    pub animation: Animation,
    /// `None` for DDS, which madfx reads but does not write.
    pub format: Option<Format>,
}

impl Picture {
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let file = File::open(path).map_err(|error| Failure::io("read", path, &error))?;
        let length = file.metadata().map_or(0, |metadata| metadata.len());
        Self::read(file, length, path)
    }

    pub fn from_standard_input() -> Result<Self, Failure> {
        Self::read(io::stdin().lock(), 0, Path::new("standard input"))
    }

    /// `known_length` is 0 for a stream.
    fn read(reader: impl Read, known_length: u64, name: &Path) -> Result<Self, Failure> {
        let most = MOST_BYTES as u64;
        let too_large = || Failure::cannot("read", name, past_file_size_limit());
        if known_length > most {
            return Err(too_large());
        }
        let mut bytes = Vec::with_capacity(known_length as usize);
        reader.take(most + 1).read_to_end(&mut bytes).map_err(|error| Failure::io("read", name, &error))?;
        if bytes.len() as u64 > most {
            return Err(too_large());
        }
        let animation = Animation::decode(&bytes).map_err(|error| Failure::cannot("read", name, error.message()))?;
        Ok(Self { animation, format: Format::of_content(&bytes) })
    }
}

fn past_file_size_limit() -> String {
    format!("it is past the image file size limit of {MOST_BYTES} bytes")
}

fn encoding_failure(error: impl std::fmt::Display) -> Failure {
    Failure::Message(format!("cannot encode the image: {error}"))
}
