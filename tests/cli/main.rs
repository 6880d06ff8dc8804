//! Runs the `madfx` program as its users do, each test in a folder of its own.

mod animation;
mod batch;
mod chain;
mod check;
mod clock;
mod depth;
mod formats;
mod gallery;
mod hosts;
mod layouts;
mod lists;
mod presets;
mod reshade;
mod sandbox;
#[cfg(unix)]
mod stopping;
mod understanding;
mod zips;
