// Wave: sways each row from side to side, as if seen through water.
//
// An effect has no clock. The game animates it by changing a parameter, here `time`. From 0 to 1 is one seamless loop.

// The manifest's <sampler> mirrors this at the sides, which hides the picture's edge.
sampler2D source : register(s0);

float time;
float amplitude;
float wavelength;
float fPixelWidth;
float fPixelHeight;

static const float FULL_TURN = 6.2831853;

float4 ps_main(float2 uv : TEXCOORD0) : COLOR0
{
    float row = uv.y / fPixelHeight;
    float sway = amplitude * sin(FULL_TURN * (row / max(wavelength, 1) + time));

    // A pixel cannot move itself. It reads from somewhere else instead.
    return tex2D(source, uv + float2(sway * fPixelWidth, 0));
}

technique tech_main
{
    pass P0
    {
        PixelShader = compile ps_2_0 ps_main();
    }
}
