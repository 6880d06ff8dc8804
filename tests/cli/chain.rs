//! Several effects in a row, and the background.

use crate::sandbox::*;

#[test]
fn each_effect_takes_the_values_after_it() {
    let sandbox = Sandbox::new();
    // (255 - 200 × 0.5) × 0.2, and so on.
    assert_eq!(
        sandbox.apply("--set gain=0.5 gain.fx in.png --then invert --then gain.fx --set gain=0.2"),
        [[31, 41, 51, 255]]
    );
    sandbox.run("apply gain.fx in.png -o o.png --then same.fx --set gain=2").exits(1, "`same` has no parameter `gain`");
    sandbox.run("apply gain.fx in.png -o o.png --then same.fx --technique t").exits(2, "must come before `--then`");
    sandbox.run("apply gain.fx in.png -o o.png --then same.fx --premultiplied").exits(2, "must come before `--then`");
}

#[test]
fn the_tint_is_applied_once() {
    assert_eq!(Sandbox::new().apply("same.fx in.png --then same.fx --tint #333333"), [[40, 20, 0, 255]]);
}

#[test]
fn the_result_is_composited_where_it_is_placed() {
    let sandbox = Sandbox::new();
    sandbox.image("sky.png", &[BLUE; 3]);
    let scene = |flags: &str| sandbox.apply(&format!("same.fx in.png --background sky.png --composite {flags}"));
    assert_eq!(scene(""), [BLUE, ORANGE, BLUE]);
    assert_eq!(scene("--at -1,0"), [BLUE; 3]);
    // A fifth of orange, and four fifths of blue.
    assert_eq!(scene("--at 2,0 --tint #ffffff33"), [BLUE, BLUE, [40, 20, 204, 255]]);
    sandbox.run("apply same.fx in.png -o out.png --composite").exits(2, "needs a `--background`");
}

#[test]
fn every_effect_sees_the_background_under_the_object() {
    let sandbox = Sandbox::new();
    sandbox.image("sky.png", &[[0, 0, 10, 255], [0, 0, 20, 255]]);
    assert_eq!(sandbox.apply("add in.png --then add --background sky.png --at 1,0"), [[200, 100, 40, 255]]);
}

#[test]
fn flags_that_change_nothing_are_pointed_out() {
    let sandbox = Sandbox::new();
    sandbox.image("wide.png", &[ORANGE; 2]);
    sandbox.run("apply invert in.png -o out.png --background in.png").exits(0, "`--background` changes nothing");
    sandbox.run("apply add in.png -o out.png --at 1,1").exits(0, "`--at` changes nothing");
    sandbox.run("apply add wide.png -o out.png --background in.png").exits(0, "does not cover the whole image");
}
