//! The program: the command line, the window, and what both use.

mod batch;
mod cli;
mod failure;
mod guard;
mod images;
mod memory;
mod parallel;
mod paths;
mod recipe;
mod samples;
mod search;
mod standard_output;
mod value_text;
#[cfg(feature = "window")]
mod window;
mod write;

pub use cli::run;

#[global_allocator]
static MEMORY: memory::Recycler = memory::Recycler::new();
