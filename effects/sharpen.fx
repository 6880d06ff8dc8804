// An unsharp mask for ReShade. It shows a macro that is left open, which `-D SHARPEN_REACH=2` sets, and reads at offsets.
#include "ReShade.fxh"

#ifndef SHARPEN_REACH
#define SHARPEN_REACH 1
#endif

uniform float Strength < ui_type = "slider"; ui_min = 0; ui_max = 4; ui_tooltip = "How much of the detail is added again."; > = 1;

float4 SharpenPS(float4 position : SV_Position, float2 uv : TEXCOORD) : SV_Target
{
    float4 own = tex2D(ReShade::BackBuffer, uv);
    float4 around = tex2D(ReShade::BackBuffer, uv, int2(-SHARPEN_REACH, 0)) + tex2D(ReShade::BackBuffer, uv, int2(SHARPEN_REACH, 0))
                  + tex2D(ReShade::BackBuffer, uv, int2(0, -SHARPEN_REACH)) + tex2D(ReShade::BackBuffer, uv, int2(0, SHARPEN_REACH));
    return own + Strength * (own - around / 4);
}

technique Sharpen < ui_label = "Sharpen"; ui_tooltip = "Brings out fine detail."; author = "madfx"; >
{
    pass { VertexShader = PostProcessVS; PixelShader = SharpenPS; }
}
