//! The `madfx` program. It uses only the library's public face.

mod cli;
mod failure;
#[allow(dead_code, reason = "most limits are the library's")]
mod limits;
mod paths;
mod picture;
mod preset;
#[cfg(feature = "window")]
mod preview;
mod samples;
mod sweep;
mod value_text;

fn main() -> std::process::ExitCode {
    cli::run()
}
