// Pixelate for Direct3D 11. It gives the same picture as pixelate.fx.

Texture2D<float4> source : register(t0);
SamplerState sourceSampler : register(s0);

// The bits arrive unconverted, so each type must be the one in the manifest.
cbuffer Parameters : register(b0)
{
    int size;
};

// Buffer 1 always holds the size of one pixel.
cbuffer PixelSize : register(b1)
{
    float fPixelWidth;
    float fPixelHeight;
};

struct Pixel
{
    float4 tint : COLOR0;
    float2 uv : TEXCOORD0;
};

float4 ps_main(Pixel pixel) : SV_TARGET
{
    float2 pixelSize = float2(fPixelWidth, fPixelHeight);
    uint side = max(size, 1);
    uint2 corner = (uint2)(pixel.uv / pixelSize) / side * side;
    return source.Sample(sourceSampler, (corner + side / 2 + 0.5) * pixelSize) * pixel.tint;
}

// Moving pixels about is the same whether or not they are premultiplied.
float4 ps_main_pm(Pixel pixel) : SV_TARGET
{
    return ps_main(pixel);
}
