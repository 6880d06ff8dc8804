// Sepia for Direct3D 11. It gives the same picture as sepia.fx, and shares its manifest.

// A texture and the way it is sampled are two objects here, with the stage's number in both registers.
Texture2D<float4> source : register(t0);
SamplerState sourceSampler : register(s0);

// Buffer 0 holds the manifest's parameters by order. Their names play no part.
cbuffer Parameters : register(b0)
{
    float amount;
};

// Fusion needs these two, in this order.
struct Pixel
{
    float4 tint : COLOR0;
    float2 uv : TEXCOORD0;
};

static const float3 LUMA = float3(0.299, 0.587, 0.114);
static const float3 TONE = float3(1.2, 1.0, 0.75);

float4 sepia(float4 color)
{
    float3 toned = saturate(dot(color.rgb, LUMA) * TONE);
    return float4(lerp(color.rgb, toned, amount), color.a);
}

// Unlike in Direct3D 9, the shader applies the object's tint itself.
float4 ps_main(Pixel pixel) : SV_TARGET
{
    return sepia(source.Sample(sourceSampler, pixel.uv) * pixel.tint);
}

// For games whose colours are premultiplied by alpha: divide it out, do the work, and multiply it back in.
float4 ps_main_pm(Pixel pixel) : SV_TARGET
{
    float4 color = source.Sample(sourceSampler, pixel.uv) * pixel.tint;
    if (color.a > 0)
        color.rgb /= color.a;
    color = sepia(color);
    return float4(color.rgb * color.a, color.a);
}
