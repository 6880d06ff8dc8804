//! Drives an effect as Clickteam Fusion does; docs/formats.md has the rules.
//!
//! A whole technique becomes one program: its values folded in, its texture reads spelt out, and its passes
//! rasterised and blended. That program is then compiled for the picture's size.

mod bind;
mod blend;
mod compose;
mod geometry;
mod inspect;
mod plan;
mod raster;
mod sampling;
mod settings;
mod textures;
mod uniforms;

pub use inspect::{Inspection, Reading, View, Watch};
pub use plan::Plan;
pub use settings::Settings;

/// Red, green, blue and alpha.
type Color = [crate::ir::Value; 4];
