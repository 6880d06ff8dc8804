//! ReShade's controls and presets, in the commands.

use serde_json::json;

use crate::sandbox::*;

const MIX: &str = include_str!("fixtures/Mix.fx");

/// A game's folder, whose preset halves the picture and shows its green.
fn with_game() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("game/reshade-shaders/Shaders/Mix.fx", MIX);
    sandbox.write("game/Look.ini", "Techniques=Mix@Mix.fx\n\n[Mix.fx]\nchannel=1\ngain=0.5,0.5,0.5\n");
    sandbox.write("Mix.fx", MIX);
    sandbox
}

#[test]
fn info_shows_items_categories_and_macros() {
    let sandbox = with_game();
    let text = sandbox.run("info Mix.fx").succeeds().stdout();
    for words in ["\n  Source\n    channel ", "0 Red, 1 Green, 2 Blue", "Which one to show", "\nMacros\n  DIVISOR  1\n"]
    {
        assert!(text.contains(words), "{words}\n{text}");
    }
    let info = sandbox.run("info Mix.fx --json").succeeds().json();
    let [side, channel] = [0, 1].map(|index| &info["parameters"][index]);
    assert_eq!([&side["widget"], &channel["widget"], &channel["category"]], ["radio", "list", "Source"]);
    assert_eq!(channel["items"], json!(["Red", "Green", "Blue"]));
    assert_eq!(info["macros"], json!([{ "name": "DIVISOR", "default": "1" }]));
}

#[test]
fn an_item_is_set_by_its_name_and_a_macro_by_a_define() {
    assert_eq!(with_game().apply("Mix.fx in.png --set channel=Green -D DIVISOR=4"), [[25, 25, 25, 255]]);
}

#[test]
fn a_preset_works_wherever_an_effect_does() {
    let sandbox = with_game();
    sandbox.write("look.json", r#"{"madfx_preset": 2, "effects": [{"effect": "game/Look.ini"}]}"#);
    for start in [
        "game/Look.ini in.png",
        "--preset game/Look.ini in.png",
        "--preset look.json in.png",
        "same.fx in.png --then game/Look.ini",
    ] {
        assert_eq!(sandbox.apply(start), [[50, 50, 50, 255]], "{start}");
    }
    sandbox.run("apply game/Look.ini in.png -o game/Look.ini --format png").exits(1, "also reads it");
    sandbox.run("bench game/Look.ini in.png --frames 1").succeeds();
    assert!(sandbox.run("list game/*.ini").succeeds().stdout().ends_with("[reshade]\n"));
    assert!(sandbox.run("check game").succeeds().stdout().starts_with("2 effects"));
}

#[test]
fn a_gallery_shows_items_categories_macros_and_presets() {
    let sandbox = with_game();
    sandbox.run("gallery game in.png -o site").exits(0, "shows 2 effects");
    let page = String::from_utf8(sandbox.read("site/index.html")).unwrap();
    for words in [">Source<", "Red, 1 Green", "<code>DIVISOR</code>", "Which one to show"] {
        assert!(page.contains(words), "{words}");
    }
    assert_eq!(sandbox.pixels("site/pictures/0001-look.png"), [[50, 50, 50, 255]]);
}
