//! Frames that follow each other.

use madfx::{Effect, Image, Player, Settings, Value};

use super::{load, row};

const WAVE: &str = "
    float script : STANDARDSGLOBAL = 0.8, seconds : TIME, gain = 1;
    sampler picture;
    void vs(inout float4 at : POSITION, inout float2 uv : TEXCOORD0) { uv.x += sin(seconds); }
    float4 ps(float2 uv : TEXCOORD0) : COLOR { return tex2D(picture, uv) * gain + frac(seconds * uv.x) / 4; }
    technique { pass { VertexShader = compile vs_3_0 vs(); PixelShader = compile ps_3_0 ps(); } }";

fn ramp() -> Image {
    row(&(0..50).map(|step| [5 * step, 250 - 5 * step, 30, 255]).collect::<Vec<_>>())
}

#[test]
fn the_clock_and_a_dragged_value_need_no_more_compiling() {
    let effect = load(&[("test.fx", WAVE)], None).unwrap();
    let (mut player, mut settings) = (Player::new(&effect), Settings::default());
    for frame in 0..12 {
        settings.time = f64::from(frame) / 7.0;
        if frame >= 6 {
            settings.values.insert("gain".into(), Value::Float(frame as f32 / 20.0));
        }
        assert_eq!(
            player.draw(&ramp(), &settings).unwrap(),
            effect.render(&ramp(), &settings).unwrap(),
            "frame {frame}"
        );
        assert_eq!(player.compilations(), if frame < 6 { 1 } else { 2 });
    }
}

#[test]
fn a_draw_that_is_not_repeated_still_follows_the_source_and_the_depth() {
    let source = r#"#include "ReShade.fxh"
        uniform float gain = 1;
        texture half_size { Width = BUFFER_WIDTH / 2; };
        sampler halved { Texture = half_size; };
        float4 shrink(float4 at : SV_Position, float2 uv : TEXCOORD) : SV_Target {
            return tex2D(ReShade::BackBuffer, uv) + tex2D(ReShade::DepthBuffer, uv).r;
        }
        float4 grow(float4 at : SV_Position, float2 uv : TEXCOORD) : SV_Target { return tex2D(halved, uv) * gain; }
        technique t {
            pass { VertexShader = PostProcessVS; PixelShader = shrink; RenderTarget = half_size; }
            pass { VertexShader = PostProcessVS; PixelShader = grow; }
        }"#;
    let (mut player, mut settings) = (Player::new(&load(&[("test.fx", source)], None).unwrap()), Settings::default());
    let [dark, light, near, far] = [20, 100, 0, 40].map(|level| row(&[[level, level, level, 255]; 4]));
    let frames = [(&dark, &near), (&dark, &near), (&dark, &near), (&light, &near), (&light, &near), (&light, &far)];
    for ((image, depth), quarters) in frames.into_iter().zip(1u8..) {
        settings.depth = Some(depth.clone());
        settings.values.insert("gain".into(), Value::Float(f32::from(quarters) / 4.0));
        let expected = (image.pixels()[0][0] + depth.pixels()[0][0]) / 4 * quarters;
        assert_eq!(player.draw(image, &settings).unwrap().pixels()[0][0], expected, "frame {quarters}");
    }
    assert_eq!(player.compilations(), 2);
}

#[test]
fn another_depth_of_the_same_size_needs_no_more_compiling() {
    let source = "texture depthframe; sampler s = sampler_state { Texture = <depthframe>; };
        float4 ps() : COLOR { return tex2D(s, 0).r / 7000; }
        technique t < string MGEinterface = \"\"; > { pass { PixelShader = compile ps_2_0 ps(); } }";
    let (mut player, mut settings) = (Player::new(&load(&[("test.fx", source)], None).unwrap()), Settings::default());
    for level in [10, 200] {
        settings.depth = Some(row(&[[level, 1, 2, 3]]));
        assert_eq!(player.draw(&ramp(), &settings).unwrap().pixels()[0], [level, level, level, 255]);
    }
    assert_eq!(player.compilations(), 1);
}

#[test]
fn trails_fade_from_frame_to_frame_until_the_player_is_rewound() {
    let (white, black) = (row(&[[255; 4]]), row(&[[0, 0, 0, 255]]));
    let (mut player, mut settings) = (Player::new(&Effect::load("trails").unwrap()), Settings::default());
    player.draw(&white, &settings).unwrap();
    assert_eq!(player.draw(&black, &settings).unwrap().pixels()[0][0], 204);
    // Changing a value keeps what the targets hold.
    settings.values.insert("persistence".into(), Value::Float(0.25));
    assert_eq!(player.draw(&black, &settings).unwrap().pixels()[0][0], 51);
    player.rewind();
    assert_eq!(player.draw(&black, &settings).unwrap(), black);
}

#[test]
fn each_image_of_a_plan_starts_afresh() {
    let mut settings = Settings::default();
    settings.settle = 3;
    let (plan, black) = (Effect::load("trails").unwrap().plan(1, 1, &settings).unwrap(), row(&[[0, 0, 0, 255]]));
    plan.draw(&row(&[[255; 4]])).unwrap();
    assert_eq!(plan.draw(&black).unwrap(), black);
}

#[test]
fn the_inspector_follows_a_pixel_through_targets() {
    let (effect, settings) = (Effect::load("bloom").unwrap(), Settings::default());
    let inspection = effect.inspect(&ramp(), &settings, 45, 0).unwrap();
    assert_eq!(inspection.output, effect.render(&ramp(), &settings).unwrap().pixels()[45]);
    let passes: std::collections::BTreeSet<_> = inspection.readings.iter().map(|reading| reading.pass).collect();
    assert_eq!(passes, [0, 1, 2, 3].into());
}

#[test]
fn an_invisible_result_gets_a_warning_unless_there_is_a_manifest() {
    let code = ("test.fx", "float4 main() : COLOR { return float4(1, 1, 1, 0); }");
    for (files, warns) in [(&[code][..], true), (&[code, ("test.xml", "<effect/>")], false)] {
        let effect = load(files, None).unwrap();
        let result = effect.render(&ramp(), &Settings::default()).unwrap();
        assert_eq!(effect.check_result(&ramp(), &result).is_some(), warns);
        assert_eq!(effect.check_result(&result, &result), None);
    }
}

#[test]
fn a_plan_lists_its_draws() {
    insta::assert_snapshot!(Effect::load("gaussian").unwrap().plan(64, 32, &Settings::default()).unwrap(), @r"
    surface `source` (64×32, R8G8B8A8)
    surface `output` (64×32, R8G8B8A8)
    surface `scene_target` (64×32, R8G8B8A8, lasting)
    surface `across_target` (64×32, R16G16B16A16, lasting)
    copy `source` to `scene_target`
    draw pass 0 from `scene_target` into `across_target`
    draw pass 1 from `across_target` into `output`
    show `output`
    ");
}
