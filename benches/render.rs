//! The figures in docs/performance.md that need no other renderer.
//!
//! `cargo bench --no-default-features --bench render [-- FOLDER]`. With a folder, its effects are the ones whose
//! loading is timed; without, the built-in ones are.

use std::hint::black_box;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use madfx::{Effect, Executor, Files, Image, Settings};

const FULL_HD: (u32, u32) = (1920, 1080);

fn milliseconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(work());
    start.elapsed().as_secs_f64() * 1000.0
}

fn percentile(mut times: Vec<f64>, percent: usize) -> f64 {
    times.sort_by(f64::total_cmp);
    times[(times.len() - 1) * percent / 100]
}

fn median_of<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    percentile((0..runs).map(|_| milliseconds(&mut work)).collect(), 50)
}

fn picture((width, height): (u32, u32)) -> Image {
    let bytes = (0..width * height * 4).map(|index| (index.wrapping_mul(0x9e37_79b9) >> 24) as u8);
    Image::new(width, height, bytes.collect()).unwrap()
}

fn frame_time(effect: &Effect, source: &Image, executor: Executor, runs: usize) -> f64 {
    let mut settings = Settings::default();
    settings.executor = executor;
    let plan = effect.plan(source.width(), source.height(), &settings).unwrap();
    let mut result = plan.draw(source).unwrap();
    median_of(runs, || plan.draw_into(source, &mut result, &AtomicBool::new(false)).unwrap())
}

/// The most memory that the process has held, in megabytes. Only Linux tells.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? / 1024.0)
}

/// Runs first and from small to large, since the peak only rises.
fn growth_with_pixels() {
    println!("blur, by size:");
    let effect = Effect::load("blur").unwrap();
    for side in [512, 1024, 2048, 4096, 8192] {
        let pixels = f64::from(side * side);
        let time = frame_time(&effect, &picture((side, side)), Executor::Auto, 3);
        let beyond = peak_megabytes().map_or(f64::NAN, |peak| peak - 2.0 * 4.0 * pixels / f64::from(1 << 20));
        println!(
            "  {side:5}²  {time:8.2} ms  {:5.2} ns a pixel  {beyond:5.1} MB beyond the images",
            time * 1e6 / pixels
        );
    }
}

fn against_a_copy() {
    let source = picture(FULL_HD);
    let mut copy = source.as_bytes().to_vec();
    let copying = median_of(51, || black_box(&mut copy).copy_from_slice(source.as_bytes()));
    println!("1920×1080, where a copy takes {copying:.2} ms:");
    for name in ["invert", "sepia", "wave", "blur"] {
        let effect = Effect::load(name).unwrap();
        let [best, interpreted] =
            [Executor::Auto, Executor::Interpreter].map(|executor| frame_time(&effect, &source, executor, 21));
        println!("  {name:7} {best:6.2} ms  {:5.1} copies  (interpreter {interpreted:.2} ms)", best / copying);
    }
}

fn waiting(paths: &[PathBuf]) {
    let (sprite, frame, settings) = (picture((32, 32)), picture(FULL_HD), Settings::default());
    let (mut first_pixels, mut changes, mut sprites) = (Vec::new(), Vec::new(), Vec::new());
    let cancelled = AtomicBool::new(true);
    let mut result = picture(FULL_HD);
    for path in paths {
        let Ok(effect) = Effect::load(path) else { continue };
        first_pixels.push(milliseconds(|| Effect::load(path).and_then(|effect| effect.render(&sprite, &settings))));
        sprites.push(milliseconds(|| effect.render(&sprite, &settings)));
        // A draw that is cancelled from the start does all but the pixels, machine code included.
        changes.push(milliseconds(|| {
            effect.plan(FULL_HD.0, FULL_HD.1, &settings)?.draw_into(&frame, &mut result, &cancelled)
        }));
    }
    println!("{} effects, median and 99th percentile:", changes.len());
    for (what, times) in [
        ("file to a 32×32 picture", first_pixels),
        ("new values, then 32×32", sprites),
        ("new values for 1920×1080", changes),
    ] {
        println!("  {what:25} {:6.2} ms  {:6.2} ms", percentile(times.clone(), 50), percentile(times, 99));
    }
}

fn main() {
    let paths = match std::env::args().skip(1).find(|argument| !argument.starts_with('-')) {
        Some(folder) => Files::default().effects(folder),
        None => Effect::built_in_names().into_iter().map(PathBuf::from).collect(),
    };
    growth_with_pixels();
    against_a_copy();
    waiting(&paths);
}
