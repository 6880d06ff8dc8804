//! Apply to folder.

use std::fs;

use madfx::Image;

use crate::desktop::{Desktop, Rgb, wait_for};
use crate::studio::{LEFT, RIGHT, Studio, effect, scaled};
use crate::{ERROR, WARNING};

const SUCCESS: Rgb = [0x7d, 0xdc, 0x8a];

fn with_shots() -> Studio {
    let studio = Studio::new();
    fs::create_dir_all(studio.path("shots/night")).unwrap();
    studio.paint("shots/a.png", [16, 16], |_| LEFT);
    studio.paint("shots/night/b.bmp", [3, 2], |_| RIGHT);
    studio
}

/// The folder of images is that of the open one.
fn start(desktop: &Desktop, results: &str) {
    desktop.change([1, 1], [1, 1], || desktop.press("ctrl+b"));
    desktop.press("ctrl+a");
    desktop.enter(results);
}

fn await_text(desktop: &Desktop, color: Rgb) {
    wait_for("the batch's summary", || desktop.screenshot().find(color).next());
}

#[test]
fn the_tuned_stack_is_drawn_on_every_image_and_a_bad_one_is_named() {
    let studio = with_shots();
    let desktop = studio.open(&["preview", "my fx/Gain.fx", "shots/a.png", "--then", "my fx/Swap.fx"]);
    desktop.drag_slider_to_end([0, 125, 250]);
    start(&desktop, "out");
    await_text(&desktop, SUCCESS);
    let pixel = |name| Image::open(studio.path(name)).unwrap().pixels()[0];
    assert_eq!(["out/a.png", "out/night/b.bmp"].map(pixel), [[0, 125, 250, 255], [150, 100, 50, 255]]);

    desktop.change([1, 1], [1, 1], || desktop.press("Return"));
    studio.write("shots/broken.png", "no image");
    studio.write("out/a.png", "kept");
    start(&desktop, "out");
    await_text(&desktop, ERROR);
    await_text(&desktop, WARNING);
    assert_eq!(fs::read_to_string(studio.path("out/a.png")).unwrap(), "kept");
}

#[test]
fn it_never_replaces_its_images() {
    let studio = with_shots();
    let original = fs::read(studio.path("shots/a.png")).unwrap();
    let desktop = studio.open(&["preview", "my fx/Gain.fx", "shots/a.png"]);
    desktop.see(scaled(LEFT, 0.5));
    start(&desktop, "shots");
    await_text(&desktop, ERROR);
    assert_eq!(fs::read(studio.path("shots/a.png")).unwrap(), original);
}

#[test]
fn it_stops_within_an_image_and_leaves_only_whole_files() {
    let studio = with_shots();
    // It takes minutes on the large image, which alone has blue.
    studio.paint("shots/night/b.bmp", [2048, 2048], |_| RIGHT);
    let slow = "float4 x = color; [loop] for (int i = 0; i < color.b * 50000; i++) x = abs(sin(x + uv.xyxy));
        return color.bgra + x * color.b;";
    studio.write("Slow.fx", &effect("", slow));
    let desktop = studio.open(&["preview", "Slow.fx", "shots/a.png"]);
    desktop.see([0, 100, 200]);
    start(&desktop, "out");
    wait_for("the first result", || studio.path("out/a.png").exists().then_some(()));
    desktop.press("Escape");
    await_text(&desktop, WARNING);
    assert_eq!(fs::read_dir(studio.path("out")).unwrap().count(), 1);
}
