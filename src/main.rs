//! The `madfx` program. It uses only the library's public face.

mod cli;
mod failure;
mod picture;
mod preset;
#[cfg(feature = "window")]
mod preview;
mod sweep;

fn main() -> std::process::ExitCode {
    cli::run()
}
