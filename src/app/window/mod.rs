//! The preview window.
//!
//! A [`Recipe`] is all that the user has chosen, and the widgets in [`ui`] do nothing but edit it. The [`document`]
//! follows the recipe: it loads, draws and inspects on other threads, each a [`task`] that wakes the window when it
//! ends. So the interface never waits for an effect, and sleeps when nothing changes.

mod app;
mod backdrop;
mod batch;
mod catalog;
mod clipboard;
mod command;
mod dialog;
mod document;
mod event_loop;
mod export;
mod fonts;
mod job;
mod listing;
mod memory;
mod passes;
mod playback;
mod projector;
mod raster;
mod scratch;
mod sketch;
mod stage;
mod syntax;
mod task;
mod text;
mod ui;
mod watch;

use std::path::PathBuf;

pub use event_loop::run;

use crate::app::recipe::{Recipe, Timing};

/// That of an animation, until the user changes it.
pub const USUAL_TIMING: Timing = Timing { frames: 50, fps: Timing::USUAL_FPS };

/// What the window opens with.
pub struct Start {
    /// The folder or zip to browse. Without one, the built-in effects are listed.
    pub folder: Option<PathBuf>,
    /// If its first step has no effect, the window chooses one from the list. That step's way of loading goes for every effect.
    pub recipe: Recipe,
}
