//! `info`, `list`, `check` and `compare`, and the smaller commands.

use serde_json::json;

use crate::sandbox::*;

const MANIFEST: &str =
    "<effect><name>Glow</name><description>Shines.\nBrightly.</description><author>Me\u{9b}2J</author>
    <BackgroundTexture>1</BackgroundTexture>
    <parameter><name>Strength</name><code>gain</code><type>float</type><property>slider</property>
        <value>0.1</value><min>0</min><max>2</max></parameter>
    <parameter><name>Heading</name><code>_</code></parameter>
    <parameter><code>mask</code><type>image</type></parameter></effect>";

/// An effect in `fx/` that scales the colour by `gain`, and a Direct3D 11 port that scales it by `factor`.
fn with_port(factor: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("fx/Glow.fx", sandbox.read("gain.fx"));
    sandbox.write("fx/Glow.xml", MANIFEST);
    let port = format!(
        "Texture2D image; SamplerState point_; cbuffer Values {{ float gain; }};
         float4 ps_main(float4 tint : COLOR0, float2 uv : TEXCOORD0) : SV_TARGET {{
             return image.Sample(point_, uv) * float4(({factor}).xxx, 1); }}"
    );
    sandbox.write("fx/Glow.hlsl", port);
    sandbox
}

#[test]
fn info_describes_an_effect() {
    let sandbox = with_port("gain");
    insta::assert_snapshot!(sandbox.run("info fx/Glow.xml").succeeds().stdout(), @"
    Glow
    Shines.
    Brightly.

    Author    Me\u{fffd}2J
    Code      fx/Glow.fx
    Manifest  fx/Glow.xml
    Host      fusion (Clickteam Fusion 2.5): it has a manifest
    Version   Direct3D 9; also has Direct3D 11

    Parameters
      gain  float  0.1   0 to 2  Strength
      mask  image  none

    Textures
      0  source
      1  background      not read
      2  parameter mask  not read

    Techniques
      tech_main  pass 1  ps_2_0
    ");
    sandbox.run("info fx/Glw.fx").exits(1, "did you mean `Glow.fx`");
    sandbox.write("a-folder-with-a-long-name/Five.ini", "");
    let unlike = sandbox.run("info a-folder-with-a-long-name/Gone.fx").exits(1, "there is no effect");
    assert!(!unlike.stderr().contains("did you mean"));
}

#[test]
fn info_as_json_has_every_field() {
    let run = with_port("gain").run("info fx/Glow.fx --json").succeeds();
    let info = run.json();
    assert!(!run.stdout().contains('\u{9b}') && info["author"] == "Me\u{9b}2J");
    assert_eq!((&info["api"], &info["apis"], &info["dx8"]), (&json!("d3d9"), &json!(["d3d9", "d3d11"]), &json!(false)));
    let gain = json!({
        "name": "gain", "label": "Strength", "description": "", "type": "float", "widget": "slider",
        "default": 0.1, "preview": null, "min": 0.0, "max": 2.0, "step": null,
    });
    assert_eq!((&info["parameters"][0], &info["parameters"][1]["widget"]), (&gain, &json!("spacer")));
    assert_eq!(info["textures"][2], json!({ "stage": 2, "content": "parameter", "parameter": "mask", "read": false }));
    let passes = json!([{ "vertex_shader": null, "pixel_shader": "ps_2_0" }]);
    assert_eq!(info["techniques"], json!([{ "name": "tech_main", "passes": passes }]));
}

#[test]
fn list_gives_a_line_for_each_effect() {
    let sandbox = with_port("gain");
    sandbox.write("fx/old/Lost.xml", "<effect/>");
    insta::assert_snapshot!(sandbox.run("list fx").succeeds().stdout(), @"
    fx/Glow.fx       d3d9,d3d11  Glow: Shines.
    fx/old/Lost.xml  error       `fx/old/Lost.xml` is only a manifest, and its effect is missing
    ");
    assert_eq!(sandbox.run("list").succeeds().stdout().lines().count(), madfx::Effect::built_in_names().len());
    sandbox.run("list nowhere").exits(1, "nowhere");
}

#[test]
fn check_passes_with_warnings_and_fails_with_an_error_in_any_version() {
    let sandbox = with_port("gain");
    assert_eq!(sandbox.run("check fx/Glow.* same.fx").succeeds().stdout(), "2 effects: 0 errors, 0 warnings\n");
    sandbox.write("fx/Glow.xml", MANIFEST.replace("<name>Glow", "<dx8>yes</dx8><name>Glow"));
    assert!(sandbox.run("check fx").succeeds().stdout().ends_with("1 effect: 0 errors, 1 warning\n"));

    sandbox.write("fx/Glow.hlsl", "\n  ?");
    let found = sandbox.run("check fx/Glow.fx gone.fx --json").exits(1, "").json();
    assert_eq!(
        (&found["errors"], &found["warnings"], &found["effects"][1]["path"]),
        (&json!(2), &json!(1), &json!("gone.fx"))
    );
    let error = &found["effects"][0]["diagnostics"][1];
    assert_eq!((&error["severity"], &error["line"], &error["column"]), (&json!("error"), &json!(2), &json!(3)));
    assert!(error["file"].as_str().unwrap().ends_with("Glow.hlsl"));

    sandbox.write("empty/notes.txt", "");
    sandbox.run("check empty").exits(1, "found no effect in `empty`");
}

#[test]
fn the_built_in_effects_pass_check_and_agree_with_their_ports() {
    let sandbox = Sandbox::new();
    let report = Run(sandbox.command("check").arg(concat!(env!("CARGO_MANIFEST_DIR"), "/effects")).output().unwrap());
    assert!(report.stdout().ends_with(": 0 errors, 0 warnings\n"), "{}", report.stdout());
    let names = madfx::Effect::built_in_names().into_iter();
    let has_both =
        |effect: madfx::Effect| effect.has_api(madfx::Api::Direct3d9) && effect.has_api(madfx::Api::Direct3d11);
    for name in names.filter(|name| has_both(madfx::Effect::load(name).unwrap())) {
        sandbox.run(&format!("compare {name}")).succeeds();
    }
}

#[test]
fn compare_says_how_far_a_port_differs() {
    assert_eq!(with_port("gain").run("compare fx/Glow.fx").succeeds().stdout(), "Direct3D 9 and 11 agree exactly\n");

    let sandbox = with_port("gain * gain");
    sandbox.image("in.png", &[ORANGE, [255, 0, 0, 0]]);
    // Red is 200 × 0.5 in one and 200 × 0.25 in the other. The second pixel is invisible in both.
    let figures = sandbox.run("compare fx/Glow.fx in.png --set gain=0.5 --json -o diff.png").exits(1, "").json();
    let expected = json!({ "pixels": 2, "differing_pixels": 1, "largest_difference": 50, "mean_difference": 25.0, "tolerance": 2 });
    assert_eq!(figures, expected);
    let diff = sandbox.pixels("diff.png");
    assert_eq!(
        [diff[0], diff[2], diff[4], diff[5]],
        [[100, 50, 0, 255], [50, 25, 0, 255], [153, 0, 0, 255], [0, 0, 0, 255]]
    );
    sandbox.run("compare fx/Glow.fx in.png --set gain=0.5 --tolerance 50").succeeds();
    sandbox.run("compare fx/Glow.fx in.png -o in.png").exits(1, "also reads it");
    sandbox.run("compare fx/Glow.fx --set gain=1 --time 2").exits(0, "`--time` changes nothing");
    sandbox.run("compare gain.fx").exits(1, "has no Direct3D 11 version");
}

#[test]
fn bench_times_each_frame() {
    let sandbox = Sandbox::new();
    let times = sandbox.run("bench gain.fx in.png --set gain=2 --frames 3 --json").succeeds().json();
    assert!(times["load_ms"].is_f64() && times["frame_ms"].as_array().unwrap().len() == 3);
    sandbox.run("bench gain.fx in.png --frames 0").exits(2, "--frames");
}

#[test]
fn disassemble_lists_only_compiled_shaders() {
    let sandbox = Sandbox::new();
    // ps_1_1, `mov r0, v0`, and the end.
    sandbox.write("tiny.fxc", [0xffff_0101_u32, 1, 0x800f_0000, 0x90e4_0000, 0xffff].map(u32::to_le_bytes).concat());
    assert!(sandbox.run("disassemble tiny.fxc").succeeds().stdout().contains("mov r0, v0"));
    sandbox.run("disassemble same.fx").exits(1, "not a compiled shader");
}

#[test]
fn every_command_has_help_with_an_example_and_completions() {
    let sandbox = Sandbox::new();
    let script = sandbox.run("completions bash").succeeds().stdout();
    assert!(script.contains("--skip-existing"));
    for command in
        ["apply", "info", "list", "hosts", "check", "compare", "gallery", "bench", "disassemble", "completions"]
    {
        let help = sandbox.run(&format!("{command} --help")).succeeds().stdout();
        assert!(help.contains(&format!("\n  madfx {command} ")) && script.contains(command), "{command}");
    }
    sandbox.run("completions cmd").exits(2, "powershell");
}
