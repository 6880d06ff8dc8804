//! Effects that move by themselves.

use madfx::{Animation, Image};

use crate::studio::Studio;

/// For MPC-HC. Its red is the seconds, and its green falls from 0.8 to 0 after the first frame.
const CLOCK: &str = "float4 p0 : register(c0);
    float4 main(float2 uv : TEXCOORD0) : COLOR { return float4(p0.w, p0.w > 0 ? 0 : 0.8, 1, 1); }";

#[test]
fn the_clock_stands_until_it_is_stepped_or_played() {
    let studio = Studio::new();
    studio.write("Clock.fx", CLOCK);
    let desktop = studio.open(&["preview", "Clock.fx", "in.png", "--time", "0.2"]);
    desktop.see([51, 0, 255]);
    // A frame is 1/25 s.
    (0..5).for_each(|_| desktop.press("period"));
    desktop.see([102, 0, 255]);
    desktop.press("Home");
    desktop.see([51, 0, 255]);
    desktop.press("space");
    desktop.see([255, 0, 255]);
}

#[test]
fn a_frame_has_the_trails_of_those_before_it_on_screen_and_in_exports() {
    let studio = Studio::new();
    studio.write("Clock.fx", CLOCK);
    let line = "preview Clock.fx in.png --frames 4 --fps 5 --then trails --set persistence=0.5";
    let desktop = studio.open(&line.split(' ').collect::<Vec<_>>());
    desktop.see([51, 102, 255]);
    desktop.press("Home");
    desktop.see([0, 204, 255]);
    // Back from the first frame is the last, and then the third.
    desktop.press("comma");
    desktop.press("comma");
    desktop.see([102, 51, 255]);
    assert_eq!(Image::decode(&studio.save(&desktop, "ctrl+e", "out.png")).unwrap().pixels()[0], [102, 51, 255, 255]);

    let exported = studio.save(&desktop, "ctrl+shift+e", "out.gif");
    let frames = Animation::decode(&exported).unwrap().frames;
    assert_eq!(frames[2].image.pixels()[0], [102, 51, 255, 255]);
    assert_eq!(studio.run_copied_command(&desktop), exported);
}

#[test]
fn an_animated_image_plays_under_the_effects() {
    let studio = Studio::new();
    studio.write("Clock.fx", CLOCK);
    let making = "apply Clock.fx in.png --frames 2 --fps 5 -o in.gif";
    assert!(studio.madfx().args(making.split(' ')).status().unwrap().success());
    let desktop = studio.open(&["preview", "invert", "in.gif", "--frames", "2", "--fps", "5"]);
    desktop.see([204, 255, 0]);
    desktop.see([255, 51, 0]);
    assert_eq!(studio.save(&desktop, "ctrl+shift+e", "out.gif"), studio.run_copied_command(&desktop));
}
