//! `--depth`: one for all images, or one for each.

use crate::sandbox::*;

const SHOW: &str = "apply depth.fx --host engine.xml";

fn red(level: u8) -> Pixel {
    [level, 0, 0, 255]
}

/// `depth.fx` shows the depth in red, and `shots/` has the images `a` and `old/b`.
fn with_shots() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("engine.xml", ENGINE);
    sandbox.write("depth.fx", engine_effect("float4(DEPTH, 0, 0, 1)"));
    sandbox.image("shots/a.png", &[ORANGE]);
    sandbox.image("shots/old/b.png", &[ORANGE]);
    sandbox
}

fn results(sandbox: &Sandbox) -> Vec<Pixel> {
    assert_eq!(sandbox.files("out"), ["a.png", "old/b.png"]);
    [sandbox.pixels("out/a.png"), sandbox.pixels("out/old/b.png")].concat()
}

#[test]
fn one_depth_serves_a_whole_batch() {
    let sandbox = with_shots();
    sandbox.run(&format!("{SHOW} shots -o out --depth in.png")).succeeds();
    assert_eq!(results(&sandbox), [red(200); 2]);
}

#[test]
fn a_pattern_finds_each_depth_beside_its_image_and_those_are_no_inputs() {
    let sandbox = with_shots();
    sandbox.image("shots/a-depth.png", &[red(10)]);
    sandbox.image("shots/old/b-depth.png", &[red(20)]);
    sandbox.run(&format!("{SHOW} shots -o out --depth {{stem}}-depth.png")).succeeds();
    assert_eq!(results(&sandbox), [red(10), red(20)]);

    let effects = r#"[{"effect": "../depth.fx", "host": "../engine.xml"}]"#;
    sandbox.write(
        "looks/fog.json",
        format!(r#"{{"madfx_preset": 2, "effects": {effects}, "depth": "{{stem}}-depth.png"}}"#),
    );
    assert_eq!(sandbox.apply("--preset looks/fog.json shots/old/b.png"), [red(20)]);
    sandbox.run("bench --preset looks/fog.json shots/a.png --frames 1").succeeds();
    sandbox.run("apply --preset looks/fog.json shots/a.png -o shots/a-depth.png").exits(1, "also reads it");
}

#[test]
fn a_folder_has_each_depth_under_its_images_name() {
    let sandbox = with_shots();
    sandbox.image("far/a.png", &[red(10)]);
    sandbox.run(&format!("{SHOW} shots -o out --depth far")).exits(1, "its depth `far/old/b.png` is missing");
    assert_eq!(sandbox.files("out"), ["a.png"]);
    sandbox.image("far/old/b.bmp", &[red(20)]);
    sandbox.run(&format!("{SHOW} shots -o out --depth far")).succeeds();
    assert_eq!(results(&sandbox), [red(10), red(20)]);
    sandbox.run(&format!("{SHOW} shots -o far --depth far")).exits(1, "also reads it");
    sandbox.run(&format!("{SHOW} shots -o out --depth shots")).exits(2, "names the inputs themselves");
}
