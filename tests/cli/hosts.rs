//! What the commands say of hosts, and `--host`.

use serde_json::json;

use crate::sandbox::*;

/// `fx/` has an effect for Construct Classic, and one that is right only for the host in `engine.xml`.
fn with_effects() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("engine.xml", ENGINE);
    sandbox.write("fx/a.fx", effect("", "source.bgra").replace("tech_main", "ConstructEffect"));
    sandbox.write("fx/b.fx", engine_effect("float4(source.r, now, DEPTH, 0)"));
    sandbox
}

fn page(sandbox: &Sandbox) -> String {
    String::from_utf8(sandbox.read("site/index.html")).unwrap()
}

#[test]
fn hosts_lists_each_name_that_host_takes() {
    let sandbox = Sandbox::new();
    let (text, listed) = (sandbox.run("hosts").succeeds().stdout(), sandbox.run("hosts --json").succeeds().json());
    let hosts = listed["hosts"].as_array().unwrap();
    assert_eq!(text.lines().count(), hosts.len() + 1);
    for (name, has_clock) in
        [("fusion", false), ("dosbox", false), ("construct", true), ("sas", true), ("mpc-hc", true)]
    {
        assert!(hosts.iter().any(|host| host["name"] == name && host["clock"] == has_clock), "{name}");
        assert!(text.contains(&format!("\n{name} ")), "{name}");
    }
    sandbox.run("info same.fx --host dosbocks").exits(1, "there is no host `dosbocks`");
}

#[test]
fn info_says_which_host_and_why_and_what_its_stages_hold() {
    let sandbox = with_effects();
    let text = sandbox.run("info fx/a.fx").succeeds().stdout();
    let host = text.lines().find(|line| line.starts_with("Host")).unwrap();
    assert!(host.contains("construct (Construct Classic)") && host.contains("ConstructEffect"), "{host}");

    let info = sandbox.run("info fx/b.fx --host engine.xml --json").succeeds().json();
    assert_eq!((&info["host"], &info["textures"][1]["content"]), (&json!("engine"), &json!("depth")));
    let trails = sandbox.run("info trails --json").succeeds().json();
    assert_eq!(
        (&trails["textures"][0]["content"], &trails["textures"][0]["surface"]),
        (&json!("surface"), &json!("scene_target"))
    );
}

#[test]
fn info_prints_a_frame() {
    let sandbox = Sandbox::new();
    let frame = sandbox.run("info bevel-pixels --frame --size 10x7 --scale 3").succeeds().stdout();
    assert!(frame.contains("30×21"), "{frame}");
    sandbox.run("info bevel-pixels --scale 3").exits(2, "--frame");
}

#[test]
fn list_adds_the_host_after_its_columns() {
    let sandbox = with_effects();
    insta::assert_snapshot!(sandbox.run("list fx").succeeds().stdout(), @"
    fx/a.fx  d3d9  a  [construct]
    fx/b.fx  d3d9  b
    ");
    let listed = sandbox.run("list fx --host engine.xml --json").succeeds().json();
    assert_eq!((&listed["effects"][1]["host"], &listed["effects"][1]["apis"]), (&json!("engine"), &json!(["d3d9"])));
}

#[test]
fn each_effect_of_a_chain_has_its_own_host() {
    let sandbox = with_effects();
    let pixels =
        sandbox.apply("invert in.png --then fx/b.fx --host engine.xml --time 0.2 --depth in.png --then fx/a.fx");
    assert_eq!(pixels, [[200, 51, 55, 255]]);
    sandbox.run("apply fx/b.fx in.png --host engine.xml -o engine.xml --format png").exits(1, "also reads it");
}

#[test]
fn an_invisible_result_is_pointed_out_once() {
    let sandbox = Sandbox::new();
    sandbox.write("fx/gone.fx", effect("", "float4(source.rgb, 0)"));
    sandbox.image("other.png", &[BLUE; 2]);
    let run = sandbox.run("apply fx/gone.fx in.png other.png -o out/").exits(0, "");
    assert_eq!(run.stderr().matches("the result is invisible").count(), 1);
    sandbox.run("gallery fx in.png -o site").exits(0, "");
    assert!(page(&sandbox).contains("the result is invisible"));
}

#[test]
fn check_and_gallery_take_a_host() {
    let sandbox = with_effects();
    sandbox.write(
        "fx/b.fx",
        "#ifndef MPC_HC_SHADER_PROFILE\n#error for another host\n#endif\n".to_owned() + &effect("", "source.grba"),
    );
    sandbox.run("check fx/b.fx").exits(1, "");
    sandbox.run("check fx/b.fx --host mpc-hc").succeeds();
    sandbox.run("gallery fx/b.fx in.png --host mpc-hc -o site").exits(0, "0 without a picture");
    assert_eq!(sandbox.pixels("site/pictures/0001-b.png"), [[100, 200, 0, 255]]);
    assert!(page(&sandbox).contains("MPC-HC"));
}

#[test]
fn a_gallery_shows_an_effect_that_only_blends_over_the_background() {
    let sandbox = Sandbox::new();
    sandbox.write("fx/add.fx", "technique ConstructEffect { pass { SrcBlend = One; DestBlend = One; } }");
    sandbox.image("sky.png", &[[0, 0, 10, 255]]);
    sandbox.run("gallery fx in.png --background sky.png -o site").exits(0, "");
    assert_eq!(sandbox.pixels("site/pictures/0001-add.png"), [[200, 100, 10, 255]]);
}

#[test]
fn an_image_that_is_too_large_to_scale_does_not_stop_a_batch() {
    let sandbox = Sandbox::new();
    sandbox.image("a-wide.png", &[BLUE; 5000]);
    sandbox.run("apply bevel-pixels a-wide.png in.png -o out/").exits(1, "1 written, 1 failed");
    assert_eq!(sandbox.pixels("out/in.png"), [ORANGE; 16]);
}
