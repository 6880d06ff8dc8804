//! What the window shares with the system: the clipboard, fonts, and the user's own folder.

use std::fs;

use madfx::Image;

use crate::desktop::wait_for;
use crate::studio::{LEFT, Studio, scaled};
use crate::{GAIN, WARNING};

const MEMORY: &str = ".config/madfx/window.json";

#[test]
fn an_image_is_pasted_and_its_result_copied() {
    let studio = Studio::new();
    studio.paint("other.png", [4, 4], |_| [20, 60, 240]);
    let desktop = studio.open(&GAIN);
    desktop.see(scaled(LEFT, 0.5));
    desktop.paste_png(&fs::read(studio.path("other.png")).unwrap());
    desktop.see([10, 30, 120]);

    let owner = || desktop.clipboard_owner();
    let before = owner();
    desktop.press("ctrl+shift+c");
    wait_for("the window to take the clipboard", || (owner() != before).then_some(()));
    assert_eq!(Image::decode(&desktop.clipboard_as("image/png").unwrap()).unwrap().pixels(), [[10, 30, 120, 255]; 16]);
    assert_eq!(studio.run_copied_command(&desktop), studio.save(&desktop, "ctrl+e", "out.png"));
}

#[test]
fn each_east_asian_script_has_letters_of_its_own() {
    let studio = Studio::new();
    let desktop = studio.open(&GAIN);
    let mut seen = Vec::new();
    // Without a font, each would be the same three boxes.
    for name in ["ぼかし", "模糊化", "흐리게"] {
        studio.write("my fx/Gain.xml", &format!("<effect><name>{name}</name></effect>"));
        desktop.see_title(&format!("{name} - madfx"));
        wait_for("the window to rest", || desktop.is_asleep().then_some(()));
        let heading = desktop.part([desktop.size[0] - 300, 85], [120, 30]);
        assert!(!seen.contains(&heading), "`{name}` has no letters; is the package `fonts-noto-cjk` installed?");
        seen.push(heading);
    }
}

#[test]
fn its_size_recent_files_and_last_folder_are_remembered() {
    let studio = Studio::new();
    let desktop = studio.open(&["preview", "invert", "in.png"]);
    desktop.answer_dialog("ctrl+o", "my fx/Swap.fx");
    desktop.see([0, 100, 200]);
    desktop.change([0, 560], [300, 40], || desktop.xdotool(&["windowsize", &desktop.window.to_string(), "900", "600"]));
    desktop.quit();

    let desktop = studio.open(&[]);
    assert_eq!(desktop.size, [900, 600]);
    desktop.answer_dialog("ctrl+o", "Gain.fx");
    desktop.see_title("Gain - madfx");
    // The recent files end the Open menu, but for Reload. The oldest is `in.png`.
    desktop.choose([40, 19], [60, 322]);
    desktop.see(scaled(LEFT, 0.5));
}

#[test]
fn a_damaged_memory_is_a_warning() {
    let studio = Studio::new();
    fs::create_dir_all(studio.path(MEMORY).parent().unwrap()).unwrap();
    studio.write(MEMORY, "{\"madfx_window\": 1, \"size\": [9");
    let desktop = studio.open(&GAIN);
    desktop.see(scaled(LEFT, 0.5));
    wait_for("the count of warnings", || desktop.screenshot().find(WARNING).next());
}
