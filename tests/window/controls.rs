//! Lists, radio buttons and macros, and ReShade's presets.

use crate::studio::Studio;

const MIX: &str = include_str!("../cli/fixtures/Mix.fx");

#[test]
fn each_kind_of_control_changes_the_picture_and_the_command() {
    let studio = Studio::new();
    studio.write("Mix.fx", MIX);
    let desktop = studio.open(&["preview", "Mix.fx", "in.png", "--then", "my fx/Swap.fx"]);
    // The sidebar's places are measured from the window's top right corner.
    let at = |left: usize, down: usize| [desktop.size[0] - left, down];
    let [negative, list, green, first_gain, divisor] =
        [at(223, 254), at(86, 318), at(120, 378), at(253, 428), at(55, 508)];
    let enter = |field, text| {
        desktop.change(at(300, 410), [290, 115], || desktop.click(field));
        desktop.press("ctrl+a");
        desktop.xdotool(&["type", text]);
        desktop.press("Return");
    };
    desktop.see([200; 3]);
    desktop.click(negative);
    desktop.see([55; 3]);
    desktop.change(green, [1, 1], || desktop.click(list));
    desktop.click(green);
    desktop.see([155; 3]);
    enter(divisor, "4");
    desktop.see([230; 3]);
    enter(first_gain, "0.5");
    desktop.see([230, 230, 115]);
    assert_eq!(studio.save(&desktop, "ctrl+e", "out.png"), studio.run_copied_command(&desktop));
}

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
