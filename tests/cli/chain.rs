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
}

#[test]
fn each_effect_takes_its_own_technique_and_entry() {
    let sandbox = Sandbox::new();
    let half = "float4 halve(float2 uv : TEXCOORD0) : COLOR { return tex2D(image, uv) * float4(0.5, 0.5, 0.5, 1); }
        technique half_of { pass { PixelShader = compile ps_2_0 halve(); } }";
    sandbox.write("two.fx", effect("", "source.bgra") + half);
    assert_eq!(sandbox.apply("two.fx in.png --then two.fx --technique half_of"), [[0, 50, 100, 255]]);
    assert_eq!(sandbox.apply("two.fx in.png --entry halve --then two.fx --technique half_of"), [[50, 25, 0, 255]]);
    sandbox.run("apply two.fx in.png -o o.png --then same.fx --technique half_of").exits(1, "half_of");
}

#[test]
fn a_macro_is_for_every_effect_unless_they_are_taken_separately() {
    let sandbox = Sandbox::new();
    sandbox.write("m.fx", effect("#ifndef GAIN\n#define GAIN 1\n#endif", "float4(source.rgb * GAIN, 1)"));
    assert_eq!(sandbox.apply("m.fx in.png --then m.fx -D GAIN=0.5"), [[50, 25, 0, 255]]);
    assert_eq!(sandbox.apply("m.fx in.png --then m.fx -D GAIN=0.5 --separately"), [[100, 50, 0, 255]]);
}

#[test]
fn an_enlarged_result_is_drawn_on_and_centred_at_its_own_size() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.apply("bevel-pixels in.png --scale 2 --then invert"), [INVERTED; 4]);
    assert_eq!(sandbox.apply("bevel-pixels in.png --scale 2 --then bevel-pixels --scale 3"), [ORANGE; 36]);
    sandbox.image("sky.png", &[BLUE; 5]);
    let scene = sandbox.apply("bevel-pixels in.png --scale 3 --background sky.png --composite");
    assert_eq!(scene, [BLUE, ORANGE, ORANGE, ORANGE, BLUE]);
}

#[test]
fn only_the_last_effect_blends_with_the_background() {
    let sandbox = Sandbox::new();
    sandbox.write("add.fx", "technique ConstructEffect { pass { SrcBlend = One; DestBlend = One; } }");
    sandbox.image("sky.png", &[[0, 0, 10, 255]]);
    let scene = "--background sky.png --composite";
    assert_eq!(sandbox.apply(&format!("same.fx in.png --then add.fx {scene}")), [[200, 100, 10, 255]]);
    sandbox.run(&format!("apply add.fx in.png --then same.fx {scene} -o out.png")).exits(0, "nothing to blend with");
    assert_eq!(sandbox.pixels("out.png"), [ORANGE]);
}

#[test]
fn a_chain_has_a_limit() {
    let long = " --then invert".repeat(64);
    Sandbox::new().run(&format!("apply invert in.png -o out.png {long}")).exits(2, "chain length limit");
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
    for flag in ["--depth in.png", "--time 2", "--settle 3"] {
        let warning = format!("`{}` changes nothing", flag.split(' ').next().unwrap());
        sandbox.run(&format!("apply invert in.png -o out.png {flag}")).exits(0, &warning);
    }
    sandbox.run("apply invert in.png -o out.png --frames 2").exits(0, "every frame is the same");
    sandbox.run("apply invert in.png --then trails -o out.png --time 2 --settle 3 --frames 2").succeeds();
}
