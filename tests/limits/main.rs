//! Input past a limit is refused with a message that names the limit, even on a small stack.
//!
//! Input that is merely awkward must be drawn. Those tests are of a size that would take hours if the work grew
//! faster than the input.

mod files;
mod frames;
mod programs;
mod source;

use madfx::{Diagnostic, Effect, Executor, Files, Image, LoadOptions, Settings};

/// The size of the main thread's stack on Windows.
const SMALL_STACK: usize = 1 << 20;

/// The effect is `test.fx`.
fn load(
    files: impl IntoIterator<Item = (impl AsRef<std::path::Path>, impl Into<Vec<u8>>)>,
) -> Result<Effect, Diagnostic> {
    let mut options = LoadOptions::default();
    options.files = Files::in_memory(files);
    Effect::load_with("test.fx", &options)
}

fn draw_with(source: String, executor: Executor) -> Result<Image, Diagnostic> {
    let work = move || {
        let mut settings = Settings::default();
        settings.executor = executor;
        load([("test.fx", source)])?.render(&Image::new(1, 1, vec![255; 4])?, &settings)
    };
    std::thread::Builder::new().stack_size(SMALL_STACK).spawn(work).unwrap().join().unwrap()
}

/// Every channel of its colour is what `body` leaves in `uv.x`.
fn shader(globals: &str, body: &str) -> String {
    format!("{globals}\nfloat4 main(float2 uv : TEXCOORD0) : COLOR {{\n{body}\nreturn uv.x; }}")
}

#[track_caller]
fn assert_names(error: &Diagnostic, limit: &str) {
    assert!(error.message().contains(&format!("the {limit} limit")), "{}", error.message());
}

#[track_caller]
fn assert_refused(source: String, limit: &str) {
    assert_names(&draw_with(source, Executor::Auto).unwrap_err(), limit);
}

#[track_caller]
fn assert_draws(source: String, level: u8) {
    assert_eq!(draw_with(source, Executor::Auto).unwrap().pixels(), [[level; 4]]);
}

fn nest(open: &str, inside: &str, close: &str, depth: usize) -> String {
    format!("{}{inside}{}", open.repeat(depth), close.repeat(depth))
}

/// Lines made from `template`, in which `@N` is the line's number and `@M` is the one before.
fn ladder(template: &str, steps: usize) -> String {
    let line = |step: usize| template.replace("@N", &step.to_string()).replace("@M", &(step - 1).to_string()) + "\n";
    (1..=steps).map(line).collect()
}
