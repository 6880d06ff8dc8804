//! How many new pictures reach the screen each second while a slider is dragged.
//!
//!     cargo bench --bench window [-- [FOLDER] [PRESET.ini]]
//!
//! It runs the real window under Xvfb, with FOLDER in its list and then with a ReShade preset of three effects.
//! Frames are counted from outside, as changes of a patch of the picture, so each includes the effect's compilation and
//! draw, the widgets and the X server's copy.

#[cfg(target_os = "linux")]
#[allow(dead_code, reason = "the tests use more of it")]
#[path = "../tests/window/desktop.rs"]
mod desktop;

#[cfg(not(target_os = "linux"))]
fn main() {
    println!("This benchmark needs Xvfb, so it runs only on Linux.");
}

#[cfg(target_os = "linux")]
fn main() {
    slider::measure();
}

#[cfg(target_os = "linux")]
mod slider {
    use std::path::Path;
    use std::time::{Duration, Instant};
    use std::{env, fs, path, thread};

    use x11rb::protocol::xproto::ConnectionExt;

    use crate::desktop::{Desktop, Point, madfx, wait_for};

    const EFFECT: &str = "sampler2D image;
        float amount <float UIMin = 0; float UIMax = 1;> = 0.5;
        float4 fade(float2 uv : TEXCOORD0) : COLOR { return lerp(tex2D(image, uv), 1, amount); }
        technique tech_main { pass { PixelShader = compile ps_2_0 fade(); } }";
    /// Three built-in effects for ReShade. The first slider of each is dragged.
    const PRESET: &str = "evening";
    const DRAG_TIME: Duration = Duration::from_secs(3);
    /// As often as a good mouse reports.
    const POINTER_PERIOD: Duration = Duration::from_millis(2);

    pub fn measure() {
        let arguments = env::args().skip(1).filter(|argument| !argument.starts_with('-'));
        let (presets, lists): (Vec<_>, Vec<_>) = arguments
            .map(|argument| path::absolute(argument).unwrap())
            .partition(|path| path.extension().is_some_and(|extension| extension == "ini"));
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        fs::write(folder.join("Fade.fx"), EFFECT).unwrap();
        let noise = |x: u32, y: u32| image::Rgb([0, (x * 7 + y * 13) as u8, (x ^ y) as u8]);
        image::RgbImage::from_fn(1280, 720, noise).save(folder.join("in.png")).unwrap();
        let scene = image::load_from_memory(include_bytes!("../samples/scene.png")).unwrap();
        scene.resize_exact(1280, 720, image::imageops::Nearest).save(folder.join("shot.png")).unwrap();

        for size in [[1280, 800], [1920, 1080]] {
            let desktop = open(folder, lists.first().map_or(folder, |list| list), "in.png", size);
            desktop.answer_dialog("ctrl+o", "Fade.fx");
            wait_for("the effect", || desktop.title().starts_with("Fade").then_some(()));
            drag(&desktop, "one effect, while thumbnails are made");
            wait_for("the thumbnails", || desktop.is_asleep().then_some(()));
            drag(&desktop, "one effect, afterwards");
            drop(desktop);

            let desktop = open(folder, presets.first().map_or(Path::new(PRESET), |preset| preset), "shot.png", size);
            for _ in 0..3 {
                wait_for("the picture", || desktop.is_asleep().then_some(()));
                drag(&desktop, &format!("{} in a preset", desktop.title().trim_end_matches(" - madfx")));
                desktop.press("Next");
            }
        }
    }

    fn open(folder: &Path, effects: &Path, image: &str, size: Point) -> Desktop {
        let mut desktop = Desktop::open(madfx(folder).arg("preview").arg(effects).arg(image), [1920, 1080]);
        let [window, width, height] = [desktop.window as usize, size[0], size[1]].map(|number| number.to_string());
        desktop.xdotool(&["windowmove", &window, "0", "0", "windowsize", &window, &width, &height]);
        desktop.size = size;
        wait_for("an effect", || (desktop.title() != "madfx").then_some(()));
        desktop
    }

    fn drag(desktop: &Desktop, when: &str) {
        let [left, y] = desktop.slider();
        // One pixel might round to the same colour for two values.
        let seen = || desktop.part(desktop.size.map(|side| side / 2), [96, 8]);
        desktop.point_at([left + 60, y]);
        desktop.xdotool(&["mousedown", "1"]);
        let (start, mut shown, mut changes) = (Instant::now(), seen(), Vec::new());
        for step in (0..).take_while(|_| start.elapsed() < DRAG_TIME) {
            let x = left + 60 + step * 3 % 160;
            desktop.connection.warp_pointer(x11rb::NONE, desktop.window, 0, 0, 0, 0, x as i16, y as i16).unwrap();
            if std::mem::replace(&mut shown, seen()) != shown {
                changes.push(start.elapsed());
            }
            thread::sleep(POINTER_PERIOD);
        }
        desktop.xdotool(&["mouseup", "1"]);

        let mut gaps: Vec<_> = changes.windows(2).map(|pair| (pair[1] - pair[0]).as_secs_f64() * 1e3).collect();
        gaps.sort_by(f64::total_cmp);
        let [width, height] = desktop.size;
        println!(
            "{width}×{height} window, {when}: {:.0} frames a second; gaps: median {:.1} ms, 95th percentile {:.1} ms",
            changes.len() as f64 / DRAG_TIME.as_secs_f64(),
            gaps[gaps.len() / 2],
            gaps[gaps.len() * 95 / 100],
        );
    }
}
