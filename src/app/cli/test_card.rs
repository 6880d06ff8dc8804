//! The pictures that `compare` and `gallery` draw on when they are given none.

use madfx::Image;

use crate::app::recipe::stretched;
use crate::app::samples::{SCENE, SPRITE};

const SIZE: (u32, u32) = (320, 180);

/// A sprite with transparency beside an opaque piece of scenery, so that every kind of effect has something to show.
pub fn object() -> Image {
    let scenery = sample(SCENE).over(&blank(SIZE.0 / 2, SIZE.1), (-410, -80));
    let with_scenery = scenery.over(&blank(SIZE.0, SIZE.1), (SIZE.0 as i32 / 2, 0));
    let sprite = sample(SPRITE);
    stretched(&sprite, (sprite.width() * 2, sprite.height() * 2)).over(&with_scenery, (8, 18))
}

/// What lies behind [`object`].
pub fn background() -> Image {
    sample(SCENE).over(&blank(SIZE.0, SIZE.1), (-90, -40))
}

fn sample(png: &[u8]) -> Image {
    Image::decode(png).expect("the samples are whole")
}

fn blank(width: u32, height: u32) -> Image {
    Image::new(width, height, vec![0; (width * height * 4) as usize]).expect("the size is small")
}
