//! ReShade's presets.

use madfx::{Diagnostic, Effect, Files, Image, LoadOptions, Settings, Value};

use super::row;

/// An effect whose technique `name` draws `color`, in which `c` is the picture so far.
fn effect(name: &str, globals: &str, color: &str, states: &str) -> String {
    format!(
        "#include \"ReShade.fxh\"\n{globals}
        float4 ps(float4 at : SV_Position, float2 uv : TEXCOORD) : SV_Target {{ float4 c = tex2D(ReShade::BackBuffer, uv); return {color}; }}
        technique {name} {{ pass {{ VertexShader = PostProcessVS; PixelShader = ps; {states} }} }}"
    )
}

pub fn pack(preset: impl Into<Vec<u8>>) -> LoadOptions {
    const SHARED: &str = "texture KeptTex { Width = BUFFER_WIDTH; }; sampler Kept { Texture = KeptTex; };";
    let effects = [
        (
            "Add.fx",
            effect("Add", "namespace N { uniform float3 Amount = 0; }", "float4(c.rgb + N::Amount / 255, 0)", ""),
        ),
        (
            "Deep/Scale.fx",
            effect(
                "Scale",
                "uniform float Gain = 1;\n#ifndef EXTRA\n#define EXTRA 0\n#endif",
                "c * Gain + EXTRA / 255.0",
                "",
            ),
        ),
        ("Shift.fx", effect("Shift", "", "tex2D(ReShade::BackBuffer, uv, int2(1, 0))", "")),
        ("Fade.fx", effect("Fade", "", "c * c.a", "")),
        ("Swap.fx", effect("Swap", "", "c.gbra", "")),
        ("Keep.fx", effect("Keep", SHARED, "c", "RenderTarget = KeptTex;")),
        ("Restore.fx", effect("Restore", SHARED, "tex2D(Kept, uv)", "")),
    ];
    let effects = effects.map(|(name, text)| (format!("game/reshade-shaders/Shaders/{name}"), text.into_bytes()));
    let mut options = LoadOptions::default();
    options.files = Files::in_memory(effects.into_iter().chain([("game/Presets/Look.ini".into(), preset.into())]));
    options
}

pub fn load(preset: impl Into<Vec<u8>>) -> Result<Effect, Diagnostic> {
    Effect::load_with("game/Presets/Look.ini", &pack(preset))
}

pub fn draw(effect: &Effect) -> [u8; 4] {
    effect.render(&row(&[[10, 20, 30, 255]]), &Settings::default()).unwrap().pixels()[0]
}

pub const LOOK: &str = "Techniques=Scale@Scale.fx,Add@Add.fx
TechniqueSorting=Swap@Swap.fx,Add@Add.fx,Scale@Scale.fx
PreprocessorDefinitions=EXTRA=100

[Add.fx]
Amount=1.000000,2.000000,3.000000

[Scale.fx]
Gain=2.500000
PreprocessorDefinitions=EXTRA=0.5
";
/// Red is (10 + 1) × 2.5 + 0.5, and blue (30 + 3) × 2.5 + 0.5. Green lies between two levels.
const GRADED: [u8; 2] = [28, 83];

#[test]
fn techniques_run_in_their_order_with_their_values_and_macros() {
    let preset = load(LOOK).unwrap();
    assert_eq!((preset.warnings(), preset.techniques().collect()), (&[][..], vec!["Add", "Scale"]));
    let [red, _, blue, _] = draw(&preset);
    assert_eq!([red, blue], GRADED);
    let gain = preset.parameters().iter().find(|parameter| parameter.name == "Scale.Gain").unwrap();
    assert_eq!((&gain.default, &*preset.macros()[0].name), (&Value::Float(2.5), "EXTRA"));

    for name in ["Scale.Gain", "Gain"] {
        let mut settings = Settings::default();
        settings.values.insert(name.into(), preset.parse_value(name, "0.5").unwrap());
        assert_eq!(preset.render(&row(&[[10, 20, 30, 255]]), &settings).unwrap().pixels()[0][0], 6);
    }
}

#[test]
fn presets_as_people_save_them_give_the_same_picture() {
    let utf_16 =
        |text: &str| [0xff, 0xfe].into_iter().chain(text.encode_utf16().flat_map(u16::to_le_bytes)).collect::<Vec<_>>();
    let texts = [
        LOOK.replace('\n', "\r\n"),
        format!(
            "\u{feff}; Made by hand\n{}",
            LOOK.replace('=', " = ").replace(',', " , ").replace("500000", "5 ; brighter")
        ),
        LOOK.to_lowercase().replace("extra", "EXTRA"),
        LOOK.replace("2.500000", "2,5"),
        LOOK.replace("@Scale.fx", "").replace("@Add.fx", ""),
        format!("[GENERAL]\n{LOOK}\n[Unused.fx]\nAnything=goes"),
    ];
    for bytes in texts.into_iter().map(String::into_bytes).chain([utf_16(LOOK)]) {
        let shown = String::from_utf8_lossy(&bytes).into_owned();
        let preset = load(bytes).unwrap_or_else(|error| panic!("{error}"));
        let [red, _, blue, _] = draw(&preset);
        assert_eq!(([red, blue], preset.warnings()), (GRADED, &[][..]), "{shown}");
    }
}

#[test]
fn faults_are_named_with_their_line() {
    let error = load("Techniques=A@Gone.fx,Add@Add.fx,B@Gone.fx,C@Lost.fx,Old").unwrap_err();
    assert!(
        error.message().ends_with("3 effects that are missing: `Gone.fx`, `Lost.fx`, the one with the technique `Old`"),
        "{error}"
    );
    assert_eq!(load(LOOK.replace("2.500000", "much")).unwrap_err().place().unwrap().line(), 9);
    assert!(load("[GENERAL]\nPresetPath=.\\Look.ini").unwrap_err().message().contains("no ReShade preset"));
    let preset = load(LOOK.replace("Gain=", "Gian=")).unwrap();
    assert_eq!(preset.warnings()[0].place().unwrap().line(), 9);
}

#[test]
fn effects_share_a_texture_by_its_name() {
    assert_eq!(draw(&load("Techniques=Keep@Keep.fx,Swap@Swap.fx,Restore@Restore.fx").unwrap()), [10, 20, 30, 255]);
}

#[test]
fn five_effects_give_the_same_bytes_as_their_chain() {
    let names = ["Shift", "Add", "Fade", "Swap", "Deep/Scale"];
    let listed = names.map(|path| format!("{0}@{0}.fx", path.rsplit('/').next().unwrap()));
    let options = pack(format!("Techniques={}", listed.join(",")));
    let source = row(&[[10, 20, 30, 255], [200, 100, 50, 128], [1, 2, 3, 40]]);
    let draw = |image: Image, path: String| {
        Effect::load_with(path, &options).unwrap().render(&image, &Settings::default()).unwrap()
    };
    let chained = names.iter().map(|name| format!("game/reshade-shaders/Shaders/{name}.fx")).fold(source.clone(), draw);
    // The first pixel takes the second's colour and keeps its own alpha, and then its channels turn.
    assert_eq!(chained.pixels()[0], [100, 50, 200, 255]);
    assert_eq!(draw(source, "game/Presets/Look.ini".into()), chained);
}
