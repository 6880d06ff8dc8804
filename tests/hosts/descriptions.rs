//! A user's own description of a host.

use madfx::{Host, Settings, Value};

use super::{load, row};

const VERSION_1: &str = include_str!("version-1.xml");

const EFFECT: &str = "
    texture LanternScreen;
    sampler screen : register(s0) = sampler_state { Texture = <LanternScreen>; };
    sampler depth : register(s3);
    float2 PixelSize;
    float time : CLOCK, flicker;
    float4 facts : register(c4);
    float4 first(float2 uv : TEXCOORD0, float2 at : TEXCOORD1) : COLOR {
        return tex2D(screen, uv + 1) + float4(at.x * 40 + 300, time + facts.x, LANTERN_VERSION + PixelSize.x, 0) / 255;
    }
    float4 second(float2 uv : TEXCOORD0) : COLOR { return tex2D(screen, uv) + float4(-1, flicker, tex2D(depth, uv).r, 0); }
    technique Light2 { pass { PixelShader = compile ps_3_0 second(); } }
    technique Light { pass { PixelShader = compile ps_3_0 first(); } pass { PixelShader = compile ps_3_0 second(); } }";

#[test]
fn version_1_is_read_whole() {
    let effect = load(&[("test.fx", EFFECT), ("lantern.xml", VERSION_1)], Some("lantern.xml")).unwrap();
    let Host { name, title, has_clock, .. } = effect.host();
    assert_eq!((&*name, &*title, has_clock), ("lantern", "The Lantern engine", true));
    let parameters: Vec<_> =
        effect.parameters().iter().map(|parameter| (&*parameter.name, &parameter.default)).collect();
    assert_eq!(parameters, [("flicker", &Value::Float(0.2))]);

    let mut settings = Settings::default();
    (settings.time, settings.scale, settings.depth) = (99.0, Some(2), Some(row(&[[7, 0, 0, 0]])));
    let plan = effect.plan(1, 1, &settings).unwrap();
    assert_eq!(plan.warnings(), []);
    // Red passes 1 between the techniques: 5 + 300 + (10 or 30) - 255. Green is 10 + 2 + 51, and blue 3 + 1 + 7.
    assert_eq!(plan.draw(&row(&[[5, 0, 0, 9]])).unwrap().pixels(), [[60, 63, 11, 255], [80, 63, 11, 255]].repeat(2));
}

#[test]
fn errors_point_into_the_description() {
    for (right, wrong, line, message) in [
        ("version=\"1\" name", "version=\"2\" name", 3, "reads version 1"),
        ("<entry name", "<entri name", 6, "did you mean `entry`?"),
        ("1 / size", "1 / sise", 8, "did you mean `size`?"),
        ("seconds &lt; 10", "seconds < 10", 9, ""),
        ("register=\"c4\"", "register=\"r4\"", 10, "not a register"),
        ("from=\"output\"", "from=\"screen\"", 13, "it takes source, background, depth, output"),
        ("stage=\"3\"", "stag=\"3\"", 14, "did you mean `stage`?"),
        ("= Clamp", "= Clamped", 17, "did you mean `Clamp`?"),
        ("</host>", "", 3, "never closed"),
    ] {
        let text = VERSION_1.replace(right, wrong);
        let error = load(&[("test.fx", EFFECT), ("lantern.xml", &text)], Some("lantern.xml")).unwrap_err();
        let place = error.place().unwrap_or_else(|| panic!("{error}"));
        assert_eq!((place.file().to_str(), place.line()), (Some("lantern.xml"), line), "{error}");
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[test]
fn no_cut_or_gap_in_a_description_makes_a_panic() {
    let outcomes = (0..VERSION_1.len()).step_by(7).flat_map(|at| {
        let damaged = [VERSION_1[..at].to_owned(), [&VERSION_1[..at], VERSION_1.get(at + 3..).unwrap_or("")].concat()];
        damaged.map(|text| load(&[("test.fx", EFFECT), ("lantern.xml", &text)], Some("lantern.xml")).is_ok())
    });
    let outcomes: Vec<_> = outcomes.collect();
    assert!(outcomes.contains(&true) && outcomes.contains(&false));
}

#[test]
fn each_host_is_known_by_its_mark_and_says_why() {
    const SHADER: &str = "float4 main() : COLOR { return 1; }";
    for (mark, host, reason) in [
        ("string s : combinetechnique = \"main\";", "dosbox", "the semantic `COMBINETECHNIQUE`"),
        ("technique ConstructEffect { pass {} }", "construct", "the technique `ConstructEffect`"),
        ("float s : STANDARDSGLOBAL;", "sas", "the semantic `STANDARDSGLOBAL`"),
        ("float4 p1 : register(c1);", "mpc-hc", "a global at `c1` with no value"),
        ("texture TargetMap;", "gamestudio", "`TargetMap`"),
        ("float4 p1 : register(c1) = 1; // STANDARDSGLOBAL TargetMap", "plain", "no mark"),
    ] {
        let effect = load(&[("test.fx", &format!("{mark}\n{SHADER}"))], None).unwrap();
        assert_eq!(effect.host().name, host);
        assert!(effect.host_reason().contains(reason), "{}", effect.host_reason());
    }
    let with_manifest = [("test.fx", "texture TargetMap; technique { pass {} }"), ("test.xml", "<effect/>")];
    assert_eq!(load(&with_manifest, None).unwrap().host().name, "fusion");
    assert_eq!(load(&with_manifest, Some("GameStudio")).unwrap().host().name, "gamestudio");
}
