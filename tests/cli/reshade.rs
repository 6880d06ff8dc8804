//! ReShade's controls and presets, in the commands.

use serde_json::json;

use crate::sandbox::*;

const MIX: &str = include_str!("fixtures/Mix.fx");

/// A game's folder, whose preset halves the picture and shows its green.
fn with_game() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("game/reshade-shaders/Shaders/Mix.fx", MIX);
    sandbox.write("game/Look.ini", "Techniques=Mix@Mix.fx\n\n[Mix.fx]\nchannel=1\ngain=0.5,0.5,0.5\n");
    sandbox.write("Mix.fx", MIX);
    sandbox
}

#[test]
fn info_shows_items_categories_and_macros() {
    let sandbox = with_game();
    let text = sandbox.run("info Mix.fx").succeeds().stdout();
    for words in ["\n  Source\n    channel ", "0 Red, 1 Green, 2 Blue", "Which one to show", "\nMacros\n  DIVISOR  1\n"]
    {
        assert!(text.contains(words), "{words}\n{text}");
    }
    let info = sandbox.run("info Mix.fx --json").succeeds().json();
    let [side, channel] = [0, 1].map(|index| &info["parameters"][index]);
    assert_eq!([&side["widget"], &channel["widget"], &channel["category"]], ["radio", "list", "Source"]);
    assert_eq!(channel["items"], json!(["Red", "Green", "Blue"]));
    assert_eq!(info["macros"], json!([{ "name": "DIVISOR", "default": "1" }]));
}

#[test]
fn an_item_is_set_by_its_name_and_a_macro_by_a_define() {
    assert_eq!(with_game().apply("Mix.fx in.png --set channel=Green -D DIVISOR=4"), [[25, 25, 25, 255]]);
}

#[test]
fn a_preset_works_wherever_an_effect_does() {
    let sandbox = with_game();
    sandbox.write("look.json", r#"{"madfx_preset": 2, "effects": [{"effect": "game/Look.ini"}]}"#);
    for start in [
        "game/Look.ini in.png",
        "--preset game/Look.ini in.png",
        "--preset look.json in.png",
        "same.fx in.png --then game/Look.ini",
    ] {
        assert_eq!(sandbox.apply(start), [[50, 50, 50, 255]], "{start}");
    }
    sandbox.run("apply game/Look.ini in.png -o game/Look.ini --format png").exits(1, "also reads it");
    sandbox.run("bench game/Look.ini in.png --frames 1").succeeds();
    assert!(sandbox.run("list game/*.ini").succeeds().stdout().ends_with("[reshade]\n"));
    assert!(sandbox.run("check game").succeeds().stdout().starts_with("2 effects"));
}

#[test]
fn a_gallery_shows_items_categories_macros_and_presets() {
    let sandbox = with_game();
    sandbox.run("gallery game in.png -o site").exits(0, "shows 2 effects");
    let page = String::from_utf8(sandbox.read("site/index.html")).unwrap();
    for words in [">Source<", "Red, 1 Green", "<code>DIVISOR</code>", "Which one to show"] {
        assert!(page.contains(words), "{words}");
    }
    assert_eq!(sandbox.pixels("site/pictures/0001-look.png"), [[50, 50, 50, 255]]);
}

/// Its technique draws `color`, in which `c` is the picture so far.
fn technique(name: &str, globals: &str, color: &str, states: &str) -> String {
    format!(
        "#include \"ReShade.fxh\"\n{globals}
        float4 ps(float4 at : SV_Position, float2 uv : TEXCOORD) : SV_Target {{ float4 c = tex2D(ReShade::BackBuffer, uv); return {color}; }}
        technique {name} {{ pass {{ VertexShader = PostProcessVS; PixelShader = ps; {states} }} }}"
    )
}

#[test]
fn effects_of_a_chain_share_textures_and_settle_together_as_in_a_preset() {
    let sandbox = Sandbox::new();
    let texture =
        |name| format!("texture {name}Tex {{ Format = RGBA32F; }}; sampler {name} {{ Texture = {name}Tex; }};");
    for name in ["A", "B"] {
        let (globals, own) = (texture(name) + "uniform float Gain = 1;", format!("tex2D({name}, uv)"));
        let target = format!("RenderTarget = {name}Tex;");
        sandbox.write(&format!("Sum{name}.fx"), technique("Sum", &globals, &format!("{own} + Gain * c"), &target));
        sandbox.write(&format!("Show{name}.fx"), technique("Show", &texture(name), &own, ""));
    }
    let draw = |chain: &str| {
        sandbox.run(&format!("apply {chain} in.png -o out.png")).succeeds();
        sandbox.pixels("out.png")[0]
    };
    assert_eq!(draw("SumA.fx --set Gain=0.5 --then ShowA.fx"), [100, 50, 0, 255]);
    // Another host's effect parts them.
    assert_eq!(draw("SumA.fx --then same.fx --then ShowA.fx"), [0, 0, 0, 255]);
    // The second sum takes one, two and three tenths of the input.
    let sums = "SumA.fx --set Gain=0.1 --then ShowA.fx --then SumB.fx --then ShowB.fx --settle 3";
    assert_eq!(draw(sums), [120, 60, 0, 255]);
}

#[test]
fn the_mouse_is_in_pixels_for_reshade_and_in_shares_for_a_script() {
    let sandbox = Sandbox::new();
    sandbox.image("wide.png", &[ORANGE; 10]);
    let globals = "uniform float2 spot < source = \"mousepoint\"; >; uniform bool right < source = \"mousebutton\"; keycode = 1; >;";
    sandbox.write("Follow.fx", technique("Follow", globals, "float4(spot / 255, right, 1)", ""));
    let globals = "float script : STANDARDSGLOBAL; float3 spot : MOUSEPOSITION; float4 left : LEFTMOUSEDOWN;";
    sandbox.write("Paint.fx", effect(globals, "float4(spot.xy, left.z, 1)"));
    sandbox
        .write("held.json", r#"{"madfx_preset": 2, "effects": [{"effect": "Paint.fx"}], "mouse": "0.2, 0.6, Left"}"#);
    for (arguments, expected) in [
        ("Follow.fx --mouse 0.75,0.5,right", [7, 0, 255, 255]),
        ("Follow.fx --mouse 1,1,left,middle", [9, 0, 0, 255]),
        ("Paint.fx --mouse 0.4,1,right", [102, 255, 0, 255]),
        ("--preset held.json", [51, 153, 255, 255]),
    ] {
        sandbox.run(&format!("apply {arguments} wide.png -o out.png")).succeeds();
        assert_eq!(sandbox.pixels("out.png")[0], expected, "{arguments}");
    }
    sandbox.run("apply Follow.fx in.png -o out.png --mouse 640,360").exits(2, "from 0 to 1");
    sandbox.run("apply same.fx in.png -o out.png --mouse 0,1").exits(0, "`--mouse` changes nothing");
}
