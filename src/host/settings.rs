//! Choices that are made when an effect is drawn.

use std::collections::BTreeMap;

use super::Value;
use crate::exec::Executor;
use crate::frame::View;
use crate::picture::Image;

/// How to draw an effect. Start from `default()` and set the fields that matter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Values by the name of a parameter, a global variable or part of one (`lights[0].color`), or a register.
    pub values: BTreeMap<String, Value>,
    /// What lies behind the object. Without it, an effect that reads the background reads the source.
    pub background: Option<Image>,
    /// Where on the background the object's top left corner is. By default the object is centred.
    pub position: Option<(i32, i32)>,
    /// Says that the result will be laid over the background. An effect whose blend states need what is behind it then
    /// draws on the background itself, and its result is opaque.
    pub composite: bool,
    /// The depth buffer, in the red channel. Without it, depth is 0.
    pub depth: Option<Image>,
    /// The clock, in seconds. A frame lasts 1/60 s.
    pub time: f64,
    /// Where the mouse is, for an effect that asks: from 0 to 1, across and down the picture.
    pub mouse: [f32; 2],
    /// Whether its left, right and middle buttons are held. They were pressed at the first frame.
    pub mouse_buttons: [bool; 3],
    /// How many frames to draw, with the clock standing still, before the last is given. At least 1.
    pub settle: u32,
    /// How many times as large as the source the result is, for a host that scales. By default the effect decides.
    pub scale: Option<u32>,
    /// The technique to draw. By default the host decides.
    pub technique: Option<String>,
    /// The one pass to draw, by its name or its number from 0. By default the host decides.
    pub pass: Option<String>,
    /// Filters textures linearly, unless the effect or its manifest says otherwise.
    pub smooth: bool,
    /// The object's colour, in RGBA. White by default.
    pub tint: [u8; 4],
    /// What the picture shows.
    pub view: View,
    /// What computes it.
    pub executor: Executor,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            values: BTreeMap::new(),
            background: None,
            position: None,
            composite: false,
            depth: None,
            time: 0.0,
            mouse: [0.0; 2],
            mouse_buttons: [false; 3],
            settle: 1,
            scale: None,
            technique: None,
            pass: None,
            smooth: false,
            tint: [255; 4],
            view: View::Result,
            executor: Executor::Auto,
        }
    }
}

impl Settings {
    /// Where a `width` × `height` object lies on the background: [`Self::position`], or else the centre.
    pub fn origin(&self, width: u32, height: u32) -> (i32, i32) {
        let centred = |outer: u32, inner: u32| (i64::from(outer) - i64::from(inner)).div_euclid(2) as i32;
        let centre =
            self.background.as_ref().map(|behind| (centred(behind.width(), width), centred(behind.height(), height)));
        self.position.or(centre).unwrap_or_default()
    }
}
