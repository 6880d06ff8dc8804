//! Drives the real window, each test on an X server of its own. Expected colours are worked out from the shaders.

#![cfg(all(target_os = "linux", feature = "window"))]

mod batch;
mod clock;
mod controls;
mod desktop;
mod dropping;
mod history;
mod mouse;
mod passes;
mod presets;
mod stack;
mod studio;
mod system;

use std::fs;

use desktop::{Desktop, Rgb, wait_for};
use madfx::{Animation, Image};
use studio::{LEFT, RIGHT, SCREEN, Studio, effect, scaled};

/// Colours of the window's theme.
const ERROR: Rgb = [0xff, 0x7b, 0x72];
const WARNING: Rgb = [0xf0, 0xc0, 0x5a];
const VALUE_BUTTON: Rgb = [0x2b, 0x2b, 0x31];

const GAIN: [&str; 3] = ["preview", "my fx/Gain.fx", "in.png"];

#[test]
fn shows_the_effects_pixels() {
    let studio = Studio::new();
    let desktop = studio.open(&GAIN);
    let (left, right) = (desktop.see([100, 50, 0]), desktop.see([20, 40, 60]));
    assert!(left[0] < right[0] && left[1] == right[1]);
    assert_eq!(desktop.title(), "Gain - madfx");
}

#[test]
fn opens_a_built_in_effect_with_no_arguments_and_then_sleeps() {
    let studio = Studio::new();
    let desktop = studio.open(&[]);
    desktop.see_title("CRT - madfx");
    wait_for("a second in which no thread runs", || desktop.is_asleep().then_some(()));
}

#[test]
fn without_a_display_it_points_to_apply() {
    let output = Studio::new().madfx().output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(message.contains("no display") && message.contains("madfx apply"), "{message}");
}

#[test]
fn without_the_keyboard_library_it_names_it() {
    let (studio, libraries) = (Studio::new(), tempfile::tempdir().unwrap());
    for name in ["libxkbcommon-x11.so", "libxkbcommon-x11.so.0"] {
        std::fs::write(libraries.path().join(name), "no library").unwrap();
    }
    // It stops before it looks for the display.
    let output = studio.madfx().env("DISPLAY", "none").env("LD_LIBRARY_PATH", libraries.path()).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(message.contains("needs the system's library libxkbcommon-x11"), "{message}");
}

#[test]
fn a_mistyped_command_line_is_an_error_and_not_a_window() {
    let studio = Studio::new();
    for (arguments, expected) in [
        (&["my fx/Gian.fx"][..], "no effect"),
        (&["my fx/Gain.fx", "missing.png"], "missing.png"),
        (&["my fx/Gain.fx", "--set", "gian=1"], "did you mean `gain`"),
        (&["my fx/Gain.fx", "--animate", "gain=0:lots"], "`lots` is not a value"),
    ] {
        let output = studio.madfx().arg("preview").args(arguments).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && message.contains(expected), "{message}");
    }
}

#[test]
fn chooses_effects_by_search_key_and_click() {
    let studio = Studio::new();
    let desktop = studio.open(&["preview", "my fx", "in.png"]);
    desktop.see(scaled(LEFT, 0.5));
    desktop.press("Down");
    desktop.see([0, 100, 200]);
    desktop.click([120, 130]);
    desktop.see(scaled(LEFT, 0.5));

    // Only the manifest has the author's name, and the list may not have read it yet.
    wait_for("the search to find its effect", || {
        desktop.press("ctrl+f");
        desktop.xdotool(&["type", "francis"]);
        desktop.press("Return");
        (desktop.title() == "Swap - madfx").then_some(())
    });
    desktop.see([0, 100, 200]);
}

#[test]
fn a_slow_effect_does_not_hold_up_the_next() {
    let studio = Studio::new();
    let endless = "while (color.a > -1) { color = abs(sin(color + uv.xyxy)); } return color;";
    studio.write("my fx/Endless.fx", &effect("", endless));
    let desktop = studio.open(&["preview", "my fx", "in.png"]);
    wait_for("the endless effect", || desktop.title().starts_with("Endless").then_some(()));
    desktop.press("Down");
    desktop.see(scaled(LEFT, 0.5));
}

#[test]
fn a_dragged_value_outlives_a_broken_save() {
    let studio = Studio::new();
    let desktop = studio.open(&GAIN);
    desktop.drag_slider_to_end([250, 125, 0]);

    studio.write("my fx/Gain.fx", &effect("float gain;", "return colour;"));
    desktop.see_title("Gain (error) - madfx");
    wait_for("the error's card", || desktop.screenshot().find(ERROR).nth(500));
    desktop.see([250, 125, 0]);

    studio.write("my fx/Gain.fx", &effect("float gain;", "return float4(color.bgr * gain, 1);"));
    desktop.see([0, 125, 250]);
    desktop.see_title("Gain - madfx");
}

#[test]
fn follows_includes_manifests_and_textures() {
    let studio = Studio::new();
    let manifest = |gain: f32| {
        format!(
            "<effect><parameter><code>gain</code><type>float</type><value>{gain}</value></parameter>
            <parameter><code>paint</code><type>image</type><value>paint.png</value></parameter></effect>"
        )
    };
    let declarations = "#include \"../order.h\"\nfloat gain; sampler2D paint : register(s1);";
    studio.write("my fx/Gain.fx", &effect(declarations, "return float4(tex2D(paint, uv).ORDER * gain, 1);"));
    studio.write("my fx/Gain.xml", &manifest(1.0));
    studio.write("order.h", "#define ORDER rgb");
    studio.paint("my fx/paint.png", [1, 1], |_| [10, 20, 240]);
    let desktop = studio.open(&GAIN);
    desktop.see([10, 20, 240]);

    studio.write("order.h", "#define ORDER bgr");
    desktop.see([240, 20, 10]);
    studio.write("my fx/Gain.xml", &manifest(0.5));
    desktop.see([120, 10, 5]);
    studio.paint("my fx/paint.png", [1, 1], |_| [60, 180, 2]);
    desktop.see([1, 90, 30]);
}

#[test]
fn inspects_a_pixel_and_shows_a_value_across_the_picture() {
    let studio = Studio::new();
    let desktop = studio.open(&GAIN);
    let [x, y] = desktop.see(scaled(RIGHT, 0.5));
    desktop.click([x + 20, y + 20]);

    // The input's colour is nowhere but in its swatch. The output's is beside it.
    let [_, y] = wait_for("the input's swatch", || desktop.screenshot().find(RIGHT).nth(50));
    assert!(desktop.part([0, y], [desktop.size[0], 1]).find(scaled(RIGHT, 0.5)).count() > 5);

    // The first value is `color`, which is the source.
    let button = wait_for("a value", || {
        let points: Vec<_> = desktop.part([0, y + 20], [desktop.size[0] - 320, 120]).find(VALUE_BUTTON).collect();
        points.chunk_by(|a, b| a[1] == b[1]).find(|row| row.len() > 150).map(|row| row[40])
    });
    desktop.click([button[0], button[1] + 5]);
    desktop.see(LEFT);
    desktop.press("Escape");
    desktop.see(scaled(LEFT, 0.5));
}

#[test]
fn compares_and_marks_faults() {
    let studio = Studio::new();
    studio.write("my fx/Gain.fx", &effect("", "if (uv.y > 0.5) discard; return color.bgra;"));
    let desktop = studio.open(&GAIN);
    desktop.see([0, 100, 200]);
    desktop.press("c");
    desktop.see(LEFT);
    desktop.see([120, 80, 40]);
    desktop.press("f");
    desktop.see([0, 0, 255]);
}

#[test]
fn the_export_equals_the_copied_commands_output() {
    let studio = Studio::new();
    let desktop = studio.open(&[&GAIN[..], &["--tint", "#ff00ff"]].concat());
    desktop.drag_slider_to_end([250, 0, 0]);
    let exported = studio.save(&desktop, "ctrl+e", "out.png");
    assert_eq!(Image::decode(&exported).unwrap().pixels()[7..9], [[250, 0, 0, 255], [50, 0, 150, 255]]);
    assert_eq!(studio.run_copied_command(&desktop), exported);
}

#[test]
fn a_dragged_scene_on_a_sample_equals_its_command() {
    let studio = Studio::new();
    studio.paint("in.png", [160, 160], |_| LEFT);
    let desktop = studio.open(&GAIN);
    let result = scaled(LEFT, 0.5);
    desktop.see(result);
    desktop.press("s");
    wait_for("the scene", || (desktop.screenshot().find(result).count() < 160 * 160).then_some(()));
    let [x, y] = desktop.see(result);
    desktop.point_at([x + 30, y + 30]);
    desktop.xdotool(&["mousedown", "1"]);
    desktop.point_at([x - 40, y + 10]);
    wait_for("the object to move", || (desktop.see(result)[0] < x - 60).then_some(()));
    desktop.xdotool(&["mouseup", "1"]);

    let exported = studio.save(&desktop, "ctrl+e", "out.png");
    let picture = Image::decode(&exported).unwrap();
    let corner = picture.pixels().iter().position(|pixel| pixel[..3] == result).unwrap();
    // Centred on the 640×360 sample, the object's left edge was at 240.
    assert!(picture.width() == 640 && corner % 640 < 180, "the object is at {corner}");
    assert_eq!(studio.run_copied_command(&desktop), exported);
}

#[test]
fn an_animation_plays_and_equals_its_command() {
    let studio = Studio::new();
    let desktop = studio.open(&[&GAIN[..], &["--animate", "gain=0.25:0.75", "--frames", "3", "--fps", "4"]].concat());
    desktop.see(scaled(LEFT, 0.75));
    desktop.see(scaled(LEFT, 0.25));
    let exported = studio.save(&desktop, "ctrl+shift+e", "out.gif");
    assert_eq!(studio.run_copied_command(&desktop), exported);

    let frames = Animation::decode(&studio.save(&desktop, "ctrl+shift+e", "out.png")).unwrap().frames;
    let frames: Vec<_> = frames.iter().map(|frame| (frame.image.pixels()[0][0], frame.duration.as_millis())).collect();
    assert_eq!(frames, [(50, 250), (100, 250), (150, 250)]);
}

#[test]
fn a_saved_preset_opens_again() {
    let studio = Studio::new();
    let desktop = studio.open(&GAIN);
    desktop.drag_slider_to_end([250, 125, 0]);
    studio.save(&desktop, "ctrl+s", "bright.json");
    drop(desktop);

    let desktop = studio.open(&["preview", "--preset", "bright.json", "in.png"]);
    desktop.see([250, 125, 0]);
    desktop.answer_dialog("ctrl+o", "my fx/Swap.fx");
    desktop.see([0, 100, 200]);
    studio.write("bright.json", &fs::read_to_string(studio.path("bright.json")).unwrap().replace("1.25", "0.75"));
    // A dialog starts where the last one ended.
    desktop.answer_dialog("ctrl+o", "../bright.json");
    desktop.see([150, 75, 0]);
}

#[test]
fn opens_what_is_dropped_on_it() {
    let studio = Studio::new();
    let desktop = studio.open(&["preview", "invert"]);
    desktop.drop_file(&studio.path("in.png"));
    desktop.see(LEFT.map(|channel| 255 - channel));
    desktop.drop_file(&studio.path("my fx/Swap.fx"));
    desktop.see([0, 100, 200]);
    desktop.drop_file(&studio.path("my fx"));
    desktop.see(scaled(LEFT, 0.5));
}

#[test]
fn exports_where_the_desktops_dialog_fails() {
    let studio = Studio::new();
    let mut command = studio.madfx();
    let nowhere = studio.path("nothing");
    command.env("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}", nowhere.display())).env("PATH", nowhere);
    let desktop = Desktop::open(command.args(GAIN), SCREEN);
    desktop.see(scaled(LEFT, 0.5));
    assert_eq!(Image::decode(&studio.save(&desktop, "ctrl+e", "out.png")).unwrap().pixels()[0], [100, 50, 0, 255]);
}

#[test]
fn never_exports_over_its_own_image() {
    let studio = Studio::new();
    let original = fs::read(studio.path("in.png")).unwrap();
    let desktop = studio.open(&GAIN);
    desktop.see(scaled(LEFT, 0.5));
    desktop.change([1, 1], [1, 1], || desktop.press("ctrl+e"));
    desktop.xdotool(&["type", "in.png"]);
    desktop.press("Return");
    wait_for("the question about replacing it", || desktop.screenshot().find(WARNING).next());
    desktop.press("Return");
    wait_for("the refusal", || desktop.screenshot().find(ERROR).next());
    assert_eq!(fs::read(studio.path("in.png")).unwrap(), original);
}
