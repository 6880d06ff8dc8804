//! The `madfx` program. It uses only the library's public face.

mod cli;

fn main() -> std::process::ExitCode {
    cli::run()
}
