//! The sample pictures that are compiled into the program.

/// An opaque landscape, as a PNG.
pub const SCENE: &[u8] = include_bytes!("../../samples/scene.png");
/// A character with transparency, as a PNG.
pub const SPRITE: &[u8] = include_bytes!("../../samples/sprite.png");
