// A colour grade for ReShade. It shows the shape of an effect there, and the widgets that annotations ask for.
#include "ReShade.fxh"

uniform int Look <
    ui_type = "combo"; ui_items = "Neutral\0Warm\0Cold\0Faded\0";
    ui_category = "Colour"; ui_tooltip = "The tint of the shadows and the highlights.";
> = 1;

uniform float Saturation <
    ui_type = "slider"; ui_min = 0; ui_max = 2;
    ui_category = "Colour"; ui_tooltip = "0 is grey.";
> = 1.15;

uniform float Contrast <
    ui_type = "slider"; ui_min = 0; ui_max = 1;
    ui_category = "Light"; ui_tooltip = "How much of an S-curve is applied.";
> = 0.4;

static const float3 SHADOWS[4] = { float3(0, 0, 0), float3(0.04, 0, 0.06), float3(0, 0.02, 0.08), float3(0.12, 0.12, 0.14) };
static const float3 HIGHLIGHTS[4] = { float3(1, 1, 1), float3(1.05, 0.95, 0.8), float3(0.85, 0.97, 1.05), float3(0.92, 0.9, 0.85) };

float4 GradePS(float4 position : SV_Position, float2 uv : TEXCOORD) : SV_Target
{
    float3 color = tex2D(ReShade::BackBuffer, uv).rgb;
    color = lerp(color, smoothstep(0, 1, color), Contrast);
    color = lerp(dot(color, float3(0.299, 0.587, 0.114)), color, Saturation);
    return float4(lerp(SHADOWS[Look], HIGHLIGHTS[Look], color), 1);
}

technique Grade < ui_label = "Grade"; ui_tooltip = "Contrast, saturation and a choice of tints."; author = "madfx"; >
{
    pass { VertexShader = PostProcessVS; PixelShader = GradePS; }
}
