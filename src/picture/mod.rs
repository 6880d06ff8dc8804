//! Images and animations in memory, and their files.

mod animation;
mod image;
mod webp;

pub use animation::{Animation, Frame};

pub use self::image::Image;
pub(crate) use self::image::check_size;
