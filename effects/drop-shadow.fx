// Drop shadow: the sprite's silhouette, moved and drawn behind it. The picture does not grow, so leave a margin in it.
//
// It has two passes. Each reads the same source, and is drawn over what the passes before it drew.

// The manifest's <sampler> gives this a transparent border.
sampler2D source : register(s0);

int offsetX;
int offsetY;
float4 color;
float opacity;
float fPixelWidth;
float fPixelHeight;

float4 ps_shadow(float2 uv : TEXCOORD0) : COLOR0
{
    float2 offset = float2(offsetX * fPixelWidth, offsetY * fPixelHeight);
    return float4(color.rgb, tex2D(source, uv - offset).a * opacity);
}

float4 ps_sprite(float2 uv : TEXCOORD0) : COLOR0
{
    return tex2D(source, uv);
}

technique tech_main
{
    pass Shadow
    {
        PixelShader = compile ps_2_0 ps_shadow();
    }

    pass Sprite
    {
        PixelShader = compile ps_2_0 ps_sprite();
    }
}
