//! ReShade's presets as stacks.

use std::fs;

use crate::desktop::wait_for;
use crate::studio::{LEFT, Studio, reshade, scaled};
use crate::{ERROR, WARNING};

const LOOK: &str = "; Mine\r
Techniques=Dim@Dim.fx,Turn@Turn.fx\r
KeyDim@Dim.fx=35,0,0,0\r
\r
[Dim.fx]\r
Gain = 0.500000 ; half\r
\r
[Notes]\r
By=me\r
";

fn pack() -> Studio {
    const KEPT: &str =
        "texture KeptTex { Width = BUFFER_WIDTH; Height = BUFFER_HEIGHT; }; sampler Kept { Texture = KeptTex; };";
    let studio = Studio::new();
    let gain = "uniform float Gain < ui_type = \"slider\"; ui_min = 0.25; ui_max = 1.25; > = 1;";
    studio.write("Dim.fx", &reshade("Dim", gain, "color * Gain", ""));
    studio.write("Turn.fx", &reshade("Turn", "", "color.gbra", ""));
    studio.write("Flip.fx", &reshade("Flip", "", "1 - color", ""));
    studio.write("Keep.fx", &reshade("Keep", KEPT, "color", "RenderTarget = KeptTex;"));
    studio.write("Blend.fx", &reshade("Blend", KEPT, "(color + tex2D(Kept, uv)) / 2", ""));
    studio.write("Look.ini", LOOK);
    studio
}

#[test]
fn a_preset_is_tuned_added_to_and_saved_and_then_opens_the_same() {
    let studio = pack();
    let desktop = studio.open(&["preview", "Look.ini", "in.png"]);
    desktop.see([50, 0, 100]);
    desktop.drag_slider_to_end([125, 0, 250]);
    desktop.press("a");
    desktop.answer_dialog("ctrl+o", "Flip.fx");
    desktop.see([130, 255, 5]);
    desktop.press("Next");
    desktop.press("o");
    desktop.see([5, 130, 255]);
    let exported = studio.save(&desktop, "ctrl+e", "out.png");
    assert_eq!(studio.run_copied_command(&desktop), exported);

    // The dialog offers the preset's own name, and asks before it replaces that.
    desktop.change([1, 1], [1, 1], || desktop.press("ctrl+s"));
    let saved = wait_for("the preset to be saved", || {
        desktop.press("Return");
        fs::read_to_string(studio.path("Look.ini")).ok().filter(|text| text != LOOK)
    });
    let lists = "Flip@Flip.fx\r\nTechniqueSorting=Dim@Dim.fx,Flip@Flip.fx,Turn@Turn.fx";
    assert_eq!(saved, LOOK.replace("Turn@Turn.fx", lists).replace("0.500000", "1.25") + "\r\n[Turn.fx]\r\n");
    assert_eq!(studio.apply(&["Look.ini", "in.png"]), exported);
    drop(desktop);

    let desktop = studio.open(&["preview", "invert", "in.png"]);
    desktop.see([55, 155, 255]);
    desktop.drop_file(&studio.path("Look.ini"));
    desktop.see([5, 130, 255]);
    desktop.xdotool(&["key", "Next", "Next"]);
    desktop.see_title("Turn - madfx");
    desktop.press("o");
    desktop.see([130, 255, 5]);
}

#[test]
fn its_techniques_share_textures_and_follow_its_file() {
    let studio = pack();
    studio.write("Look.ini", "Techniques=Keep@Keep.fx,Turn@Turn.fx,Blend@Blend.fx");
    let desktop = studio.open(&["preview", "Look.ini", "in.png"]);
    // The mean of the input and of its turned channels.
    desktop.see([150, 50, 100]);
    let exported = studio.save(&desktop, "ctrl+e", "out.png");
    assert_eq!(
        [studio.apply(&["Look.ini", "in.png"]), studio.run_copied_command(&desktop)],
        [exported.clone(), exported]
    );

    studio.write("Look.ini", "Techniques=Turn@Turn.fx,Blend@Blend.fx");
    desktop.see([50, 0, 100]);
    desktop.press("ctrl+z");
    desktop.see([150, 50, 100]);
}

#[test]
fn one_whose_effect_is_missing_is_drawn_once_that_is_switched_off() {
    let studio = pack();
    studio.write("Look.ini", &LOOK.replace("Turn@Turn.fx", "Gone@Gone.fx"));
    let desktop = studio.open(&["preview", "Look.ini", "in.png"]);
    desktop.see_title("Dim (error) - madfx");
    desktop.press("Next");
    desktop.see_title("Gone.fx (error) - madfx");
    desktop.press("o");
    desktop.see(scaled(LEFT, 0.5));
}

#[test]
fn a_stack_with_another_hosts_effect_is_not_saved_as_one() {
    let studio = pack();
    let desktop = studio.open(&["preview", "Look.ini", "in.png", "--then", "invert"]);
    desktop.see([205, 255, 155]);
    desktop.change([1, 1], [1, 1], || desktop.press("ctrl+s"));
    desktop.enter("New.ini");
    wait_for("the refusal", || desktop.screenshot().find(ERROR).next());
    assert!(!studio.path("New.ini").exists());
}

#[test]
fn a_copy_that_is_saved_away_from_its_effects_has_a_warning() {
    let studio = pack();
    let desktop = studio.open(&["preview", "Look.ini", "in.png"]);
    desktop.see([50, 0, 100]);
    assert_eq!(studio.save(&desktop, "ctrl+s", "my fx/Copy.ini"), LOOK.as_bytes());
    wait_for("the count of warnings", || desktop.screenshot().find(WARNING).next());
}

#[test]
fn one_that_names_itself_is_an_error() {
    let studio = pack();
    studio.write("Look.ini", "Techniques=Again@Look.ini");
    studio.open(&["preview", "Look.ini", "in.png"]).see_title("Look.ini (error) - madfx");
}

#[test]
fn the_list_goes_through_a_preset_as_through_an_effect() {
    let studio = pack();
    let desktop = studio.open(&["preview", ".", "in.png"]);
    desktop.see_title("Blend - madfx");
    desktop.press("ctrl+f");
    desktop.enter("look");
    desktop.see([50, 0, 100]);
    desktop.press("ctrl+f");
    desktop.enter("swap");
    desktop.see([0, 100, 200]);
}
