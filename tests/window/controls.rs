//! Lists, radio buttons and macros, and the list's hosts.

use crate::desktop::wait_for;
use crate::studio::{LEFT, Studio, reshade, scaled};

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
fn each_part_of_a_vector_has_its_own_slider() {
    let studio = Studio::new();
    let gain = "uniform float3 gain < ui_type = \"slider\"; ui_min = 0; ui_max = 1.25; > = 0.5;";
    studio.write("Parts.fx", &reshade("Parts", gain, "color * gain.rgbb", ""));
    let desktop = studio.open(&["preview", "Parts.fx", "in.png"]);
    desktop.see(scaled(LEFT, 0.5));
    desktop.drag_slider_to_end([250, 50, 0]);
}

#[test]
fn the_list_is_narrowed_to_one_host() {
    let studio = Studio::new();
    studio.write("my fx/Turn.fx", &reshade("Turn", "", "color.gbra", ""));
    let desktop = studio.open(&["preview", "my fx", "in.png"]);
    desktop.see(scaled(LEFT, 0.5));
    wait_for("the list to be read", || desktop.is_asleep().then_some(()));
    // After all hosts and Fusion comes ReShade. Without the filter, the next effect would be Swap.
    desktop.choose([190, 90], [200, 179]);
    wait_for("the menu to close", || desktop.is_asleep().then_some(()));
    desktop.press("Down");
    desktop.see([100, 0, 200]);
}
