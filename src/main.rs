//! The `madfx` program. It uses only the library's public face.

mod app;

fn main() -> std::process::ExitCode {
    app::run()
}
