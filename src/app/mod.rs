//! The program: the command line, the window, and what both use.

mod cli;
mod failure;
mod images;
mod parallel;
mod paths;
mod recipe;
mod samples;
mod value_text;
#[cfg(feature = "window")]
mod window;
mod write;

pub use cli::run;
