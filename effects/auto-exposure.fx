// Eye adaptation for ReShade. Mip levels take the picture's mean, a texture that lasts follows that mean from frame to
// frame, and the vertex shader reads it once for all pixels.
#include "ReShade.fxh"

uniform float Goal < ui_type = "slider"; ui_min = 0.05; ui_max = 0.8; ui_tooltip = "The mean light that the eye settles on."; > = 0.35;
uniform float Delay < ui_type = "slider"; ui_min = 0; ui_max = 3; ui_tooltip = "The seconds that it takes to go most of the way."; > = 0.5;
uniform float FrameTime < source = "frametime"; >;

namespace Exposure
{
    texture LightTex { Width = 64; Height = 64; Format = R16F; MipLevels = 7; };
    sampler Light { Texture = LightTex; };

    // A pass cannot read the texture that it draws into, so there are two. Green is 0 until a frame has been seen.
    texture NowTex { Format = RG32F; };
    sampler Now { Texture = NowTex; };
    texture BeforeTex { Format = RG32F; };
    sampler Before { Texture = BeforeTex; };

    sampler LinearPicture { Texture = ReShade::BackBufferTex; SRGBTexture = true; };

    float Measure(float4 position : SV_Position, float2 uv : TEXCOORD) : SV_Target
    {
        return dot(tex2D(LinearPicture, uv).rgb, float3(0.2126, 0.7152, 0.0722));
    }

    float2 Adapt(float4 position : SV_Position) : SV_Target
    {
        float mean = tex2Dlod(Light, float4(0.5, 0.5, 0, 6)).r;
        float2 before = tex2Dfetch(Before, int2(0, 0)).rg;
        float kept = before.g * exp(-FrameTime / max(1000 * Delay, 1));
        return float2(lerp(mean, before.r, kept), 1);
    }

    float2 Remember(float4 position : SV_Position) : SV_Target
    {
        return tex2Dfetch(Now, int2(0, 0)).rg;
    }

    void Corner(uint number : SV_VertexID, out float4 position : SV_Position, out float2 uv : TEXCOORD0, out float gain : TEXCOORD1)
    {
        PostProcessVS(number, position, uv);
        gain = Goal / max(tex2Dfetch(Now, int2(0, 0)).r, 0.01);
    }

    float4 Expose(float4 position : SV_Position, float2 uv : TEXCOORD0, float gain : TEXCOORD1) : SV_Target
    {
        return gain * tex2D(LinearPicture, uv);
    }
}

technique AutoExposure < ui_label = "Auto exposure"; ui_tooltip = "Brightens or darkens as an eye would."; author = "madfx"; >
{
    pass { VertexShader = PostProcessVS; PixelShader = Exposure::Measure; RenderTarget = Exposure::LightTex; }
    pass { VertexShader = PostProcessVS; PixelShader = Exposure::Adapt; RenderTarget = Exposure::NowTex; }
    pass { VertexShader = PostProcessVS; PixelShader = Exposure::Remember; RenderTarget = Exposure::BeforeTex; }
    pass { VertexShader = Exposure::Corner; PixelShader = Exposure::Expose; SRGBWriteEnable = true; }
}
