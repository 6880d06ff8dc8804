//! Images and animations in memory, and their files.
//!
//! Each format has a module that reads and writes it. They meet at a [`raster::Raster`], which holds pixels as a file
//! stores them, so that a result can go back in the layout of its input.

mod animation;
mod bmp;
mod bytes;
mod dds;
mod decoded;
mod encoder;
mod file;
mod format;
mod gif;
mod image;
mod jpeg;
mod layers;
mod pcx;
mod png;
mod raster;
mod task;
mod tga;
mod tiff;
mod webp;
mod xnb;

pub use animation::{Animation, Frame};
pub use encoder::{EncodeOptions, Encoded, Encoder};
pub use file::ImageFile;
pub use format::ImageFormat;
pub(crate) use layers::{Layers, Level, Shape, Texels};

pub use self::dds::DdsFormat;
pub use self::image::Image;
pub(crate) use self::image::check_size;

/// Red, green, blue and straight alpha.
type Pixel = [u8; 4];

type Outcome<T> = Result<T, crate::source::Diagnostic>;
