//! Lists, radio buttons and macros, which are reached with the Tab key, and ReShade's presets.

use crate::desktop::{Desktop, wait_for};
use crate::studio::Studio;

const MIX: &str = include_str!("../cli/fixtures/Mix.fx");

#[test]
fn a_reshade_preset_opens_like_an_effect_and_equals_its_command() {
    let studio = Studio::new();
    studio.write("Mix.fx", MIX);
    studio.write("Look.ini", "Techniques=Mix@Mix.fx\n[Mix.fx]\nchannel=1\ngain=1,0.5,0\n");
    let desktop = studio.open(&["preview", "invert", "in.png"]);
    desktop.see([55, 155, 255]);
    desktop.drop_file(&studio.path("Look.ini"));
    desktop.see([100, 50, 0]);
    studio.write("Look.ini", "Techniques=Mix@Mix.fx\n[Mix.fx]\ngain=1,0.5,0.2\n");
    desktop.see([200, 100, 40]);
    assert_eq!(studio.save(&desktop, "ctrl+e", "out.png"), studio.run_copied_command(&desktop));
}
