//! `--preset`.

use crate::sandbox::*;

/// A preset of each version, in a folder with all that they name.
fn with_pack() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("pack/look.json", include_str!("fixtures/version-1.json"));
    sandbox.write("pack/include/gain.h", "float gain; sampler2D mask : register(s2);");
    let code = effect("#include <gain.h>", "float4(source.rgb * gain * SCALE + tex2D(mask, uv).rgb, 1)");
    sandbox.write(
        "pack/effects/masked.fx",
        "technique first { pass { } }\n".to_owned() + &code.replace("tech_main", "masked"),
    );
    sandbox.image("pack/mask.png", &[[1, 2, 3, 255]]);
    sandbox.image("pack/sky.png", &[BLUE; 2]);
    sandbox.write("pack/chain.json", include_str!("fixtures/version-2.json"));
    sandbox.write("pack/hosts/engine.xml", ENGINE);
    sandbox.write("pack/effects/fog.fx", engine_effect("source + float4(now, DEPTH, 0, 0)"));
    sandbox.image("pack/depth.png", &[[7, 0, 0, 255]]);
    sandbox
}

#[test]
fn a_version_1_preset_gives_its_picture_from_any_folder() {
    // Half of orange, and the mask, to the right of the sky.
    assert_eq!(with_pack().apply("--preset pack/look.json in.png"), [BLUE, [101, 52, 3, 255]]);
}

#[test]
fn a_version_2_preset_draws_its_chain() {
    let sandbox = with_pack();
    // The picture of version 1, with 0.2 more red and the depth added to green.
    let fogged = [152, 59, 3, 255];
    assert_eq!(sandbox.apply("--preset pack/chain.json in.png"), [BLUE, fogged]);
    // It is twice as wide as the image.
    assert_eq!(sandbox.apply("--preset pack/chain.json in.png --at 0,0"), [fogged; 2]);
    assert_eq!(
        sandbox.apply("--preset pack/chain.json in.png --time 0 --set gain=0 --then invert")[1],
        [254, 246, 252, 255]
    );
    sandbox.run("apply --preset pack/chain.json in.png -o pack/depth.png").exits(1, "also reads it");
    sandbox.run("bench --preset pack/chain.json in.png --frames 1").succeeds();
}

#[test]
fn flags_override_a_preset() {
    let pixels = with_pack().apply("--preset pack/look.json in.png --set gain=0 --set mask=in.png --at 0,0");
    assert_eq!(pixels, [ORANGE, BLUE]);
}

#[test]
fn a_preset_may_be_typed_in_notepad() {
    let sandbox = Sandbox::new();
    let text = "\u{feff}{\"madfx_preset\": 1, \"effect\": \"..\\\\gain.fx\",\r\n\"values\": {\"gain\": 0.5}}";
    for bytes in [text.into(), text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()] {
        sandbox.write("presets/half.json", bytes);
        assert_eq!(sandbox.apply("--preset presets/half.json in.png"), [[100, 50, 0, 255]]);
    }
}

#[test]
fn a_bad_preset_is_refused_with_its_line() {
    let sandbox = Sandbox::new();
    for (text, words) in [
        (r#"{"novelty": 1, "madfx_preset": 3}"#, "reads versions 1 and 2, and found 3"),
        (r#"{"madfx_preset": 2, "effects": []}"#, "names no effect"),
        ("{\"madfx_preset\": 2, \"effects\": [\n{\"effect\": \"invert\", \"scale\": 0}]}", "at line 2"),
        (r#"{"madfx_preset": 1, "effect": "invert", "scale": 2}"#, "unknown field `scale`"),
        ("{\"madfx_preset\": 1, \"effect\": \"invert\",\n\"smoth\": true}", "at line 2"),
        (r#"{"effect": "invert"}"#, "missing field `madfx_preset`"),
        (r#"{"madfx_preset": 1, "effect": "gain.fx", "values": {"gain": null}}"#, "not a value for `gain`"),
    ] {
        sandbox.write("bad.json", text);
        sandbox.run("apply --preset bad.json in.png -o out.png").exits(1, words);
    }
    sandbox.write("bad.json", " ".repeat((16 << 20) + 1));
    sandbox.run("apply --preset bad.json in.png -o out.png").exits(1, "the preset size limit");
    sandbox.run("apply --preset bad.json -o out.png").exits(2, "at least one image");
}

#[test]
fn a_preset_may_not_name_a_share_or_a_device() {
    let sandbox = Sandbox::new();
    for fields in [
        r#"1, "effect": "\\\\.\\none\\a.fx""#,
        r#"1, "effect": "invert", "background": "//./none/a.png""#,
        r#"1, "effect": "invert", "images": {"mask": "\\??\\none\\a.png"}"#,
        r#"1, "effect": "invert", "values": {"mask": "/\\./none/a.png"}"#,
        r#"1, "effect": "invert", "include_folders": ["\\\\?\\C:\\..\\none"]"#,
        r#"2, "effects": [{"effect": "invert"}, {"effect": "invert", "host": "//./none/a.xml"}]"#,
        r#"2, "effects": [{"effect": "invert"}], "depth": "//./none/{stem}.png""#,
    ] {
        sandbox.write("far.json", format!(r#"{{"madfx_preset": {fields}}}"#));
        sandbox.run("apply --preset far.json in.png -o out.png").exits(1, "may not name a network share or a device");
    }
}

#[test]
fn single_backslashes_are_named_as_the_cause() {
    let sandbox = Sandbox::new();
    for path in [r"fx\Glow.fx", r"fx\tint.fx", r"C:\users\a.fx", r"art\new\b.fx", r"fx\"] {
        sandbox.write("typed.json", format!("{{\"madfx_preset\": 1,\n\"effect\": \"{path}\"\n}}"));
        sandbox.run("apply --preset typed.json in.png -o out.png").exits(1, "each backslash twice");
    }
}
