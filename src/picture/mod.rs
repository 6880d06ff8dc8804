//! Images and animations in memory, and their files.

mod animation;
mod image;
#[allow(dead_code)]
mod layers;
mod webp;

pub use animation::{Animation, Frame};
#[allow(unused_imports)]
pub(crate) use layers::{Layers, Level, Shape, Texels};

pub use self::image::Image;
pub(crate) use self::image::check_size;
