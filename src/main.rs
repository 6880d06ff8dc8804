//! The `madfx` program. It uses only the library's public face.

mod cli;
mod failure;
#[allow(dead_code, unused_imports)]
mod picture;
#[allow(dead_code)]
mod preset;
#[cfg(feature = "window")]
mod preview;
#[allow(dead_code)]
mod sweep;

fn main() -> std::process::ExitCode {
    cli::run()
}
