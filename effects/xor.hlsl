// XOR for Direct3D 11, whose true integers do in one operator what xor.fx needs two functions for.

Texture2D<float4> source : register(t0);
SamplerState sourceSampler : register(s0);

// The stage that the manifest's <BackgroundTexture> names.
Texture2D<float4> background : register(t1);
SamplerState backgroundSampler : register(s1);

struct Pixel
{
    float4 tint : COLOR0;
    float2 uv : TEXCOORD0;
};

uint3 toBytes(float3 color)
{
    return (uint3)round(color * 255);
}

float4 ps_main(Pixel pixel) : SV_TARGET
{
    float4 color = source.Sample(sourceSampler, pixel.uv) * pixel.tint;
    float3 behind = background.Sample(backgroundSampler, pixel.uv).rgb;
    return float4((toBytes(color.rgb) ^ toBytes(behind)) / 255.0, color.a);
}
