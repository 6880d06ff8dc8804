//! A frame's draws, looked at one by one.

use std::sync::atomic::AtomicBool;

use madfx::{Capture, Player, Settings, View};

use super::{load, row};

static GO_ON: AtomicBool = AtomicBool::new(false);

/// It adds red to a sum that lasts, keeps the picture negated and doubled in two targets at once, and shows the sum.
const EFFECT: &str = "#include \"ReShade.fxh\"
texture SumTex { Width = 2; Format = R32F; }; sampler Sum { Texture = SumTex; };
texture LowTex { Width = 2; Format = RGBA32F; MipLevels = 2; };
texture HighTex { Width = 2; Format = RG16F; };
float add(float4 at : SV_Position, float2 uv : TEXCOORD) : SV_Target {
    float before = tex2D(Sum, uv).r;
    return before + tex2D(ReShade::BackBuffer, uv).r;
}
void both(float4 at : SV_Position, float2 uv : TEXCOORD, out float4 low : SV_Target0, out float4 high : SV_Target1) {
    float4 color = tex2D(ReShade::BackBuffer, uv);
    low = -color * float4(1, 2, 3, 4);
    high = 2 * color;
}
float4 show(float4 at : SV_Position, float2 uv : TEXCOORD) : SV_Target { return tex2D(Sum, uv).r / 5; }
technique All {
    pass Add { VertexShader = PostProcessVS; PixelShader = add; RenderTarget = SumTex; }
    pass Both { VertexShader = PostProcessVS; PixelShader = both; RenderTarget0 = LowTex; RenderTarget1 = HighTex; }
    pass { VertexShader = PostProcessVS; PixelShader = show; }
}";

/// The frame after `earlier` others.
fn capture(earlier: usize, settle: u32) -> Capture {
    let (mut player, mut settings) = (Player::new(&load(&[("All.fx", EFFECT)], None).unwrap()), Settings::default());
    settings.settle = settle;
    let source = row(&[[255, 0, 255, 255], [0, 255, 255, 255]]);
    (0..earlier).for_each(|_| drop(player.draw(&source, &settings).unwrap()));
    player.capture(&source, &settings, &GO_ON).unwrap()
}

#[test]
fn each_target_has_its_floats_at_each_level() {
    let capture = capture(0, 1);
    let names: Vec<_> =
        capture.targets().iter().map(|own| format!("{} {} {}", own.pass, own.name, own.format)).collect();
    assert_eq!(names, ["Add SumTex R32F", "Both LowTex R32G32B32A32F", "Both HighTex R16G16F", " output R8G8B8A8"]);
    let texels = |target, level| capture.texels(target, level, &GO_ON).unwrap();
    assert_eq!(texels(1, 0), [[-1.0, 0.0, -3.0, -4.0], [0.0, -2.0, -3.0, -4.0]]);
    assert_eq!(texels(1, 1), [[-0.5, -1.0, -3.0, -4.0]]);
    assert_eq!(texels(2, 0), [[2.0, 0.0, 0.0, 1.0], [0.0, 2.0, 0.0, 1.0]]);
    assert!(capture.texels(4, 0, &GO_ON).is_err());
}

#[test]
fn it_has_what_earlier_frames_left_whether_they_were_played_or_settled() {
    for capture in [capture(2, 1), capture(0, 3)] {
        assert_eq!(capture.texels(0, 0, &GO_ON).unwrap()[0][0], 3.0);
        let readings = capture.inspect(Some(0), 0, 0, &GO_ON).unwrap().readings;
        let before = readings.iter().find(|reading| reading.name == "before").unwrap();
        assert_eq!((before.place.line(), &*before.components), (6, &[2.0][..]));
        let grey = capture.view(Some(0), View::Value(before.watch), &GO_ON).unwrap();
        assert_eq!(grey.pixels(), [[255; 4], [0, 0, 0, 255]]);

        // Drawn one at a time, the passes end in three fifths too.
        let profile = capture.profile(16, &GO_ON).unwrap();
        assert_eq!((profile.len(), profile[3].1.pixels()[0]), (4, [153, 153, 153, 255]));
        assert_eq!(capture.inspect(None, 0, 0, &GO_ON).unwrap().output, [153, 153, 153, 255]);
    }
}
