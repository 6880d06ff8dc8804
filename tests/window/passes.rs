//! The pass strip.

use crate::desktop::wait_for;
use crate::studio::{LEFT, RIGHT, Studio, scaled};

/// Its first pass keeps the picture in floats, four times as bright and with a mip level of one texel.
const TWO_PASSES: &str = "#include \"ReShade.fxh\"
    texture BrightTex { Width = 16; Height = 16; Format = RGBA32F; MipLevels = 5; };
    sampler Bright { Texture = BrightTex; };
    float4 brighten(float4 at : SV_Position, float2 uv : TEXCOORD) : SV_Target { return 4 * tex2D(ReShade::BackBuffer, uv); }
    float4 dim(float4 at : SV_Position, float2 uv : TEXCOORD) : SV_Target { return tex2D(Bright, uv) / 8; }
    technique Both {
        pass { VertexShader = PostProcessVS; PixelShader = brighten; RenderTarget = BrightTex; }
        pass { VertexShader = PostProcessVS; PixelShader = dim; }
    }";

#[test]
fn a_target_is_shown_by_channel_and_level_in_a_range() {
    let studio = Studio::new();
    studio.write("Both.fx", TWO_PASSES);
    let desktop = studio.open(&["preview", "Both.fx", "in.png"]);
    desktop.see(scaled(LEFT, 0.5));
    desktop.press("p");
    // Only the first card has the target's colour, of which green and blue are past 1.
    let bright = [160, 255, 255];
    let [x, y] = wait_for("the target's card", || desktop.screenshot().find(bright).nth(50));
    desktop.click([x, y]);
    desktop.see(bright);

    // The row of choices is above the cards, between the list and the sidebar.
    let [fit, green] = [[desktop.size[0] - 335, y - 20], [x + 20, y - 20]];
    desktop.click(fit);
    // From 0 to the greatest number, which is that of 200.
    desktop.see(RIGHT.map(|channel| (f32::from(channel) / 200.0 * 255.0).round() as u8));
    desktop.click(green);
    desktop.see([102; 3]);
    // The mean of 100 and 80.
    (0..4).for_each(|_| desktop.press("l"));
    desktop.see([115; 3]);
    desktop.press("Escape");
    desktop.see(scaled(LEFT, 0.5));
}

#[test]
fn the_strip_has_every_effect_of_the_stack_and_exports_have_the_result() {
    let studio = Studio::new();
    let desktop = studio.open(&["preview", "my fx/Gain.fx", "in.png", "--then", "my fx/Swap.fx", "--then", "invert"]);
    desktop.see([255, 205, 155]);
    desktop.press("p");
    let card = wait_for("the second effect's card", || desktop.screenshot().find([0, 50, 100]).nth(50));
    desktop.click(card);
    desktop.see([0, 50, 100]);
    desktop.see_title("Swap - madfx");
    desktop.press("Left");
    desktop.see(scaled(LEFT, 0.5));
    assert_eq!(studio.save(&desktop, "ctrl+e", "out.png"), studio.run_copied_command(&desktop));
}
