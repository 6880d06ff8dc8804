// Outline: a line round the solid parts of a sprite. The picture does not grow, so leave a margin in it.

// An effect may set its own sampler states. With these, everything outside the picture is transparent.
sampler2D source : register(s0) = sampler_state
{
    AddressU = Border;
    AddressV = Border;
    BorderColor = 0x00000000;
};

float4 color;
int thickness;
float fPixelWidth;
float fPixelHeight;

static const float2 NEIGHBOURS[8] =
{
    float2(-1, -1), float2(0, -1), float2(1, -1),
    float2(-1,  0),                float2(1,  0),
    float2(-1,  1), float2(0,  1), float2(1,  1)
};

float4 ps_main(float2 uv : TEXCOORD0) : COLOR0
{
    float2 reach = float2(fPixelWidth, fPixelHeight) * thickness;
    float nearby = 0;
    for (int i = 0; i < 8; i++)
        nearby = max(nearby, tex2D(source, uv + NEIGHBOURS[i] * reach).a);

    // Faint parts, such as a shadow, get no line. The sprite is drawn over the line.
    float4 sprite = tex2D(source, uv);
    return nearby > 0.5 ? float4(lerp(color.rgb, sprite.rgb, sprite.a), 1) : sprite;
}

technique tech_main
{
    pass P0
    {
        PixelShader = compile ps_2_0 ps_main();
    }
}
