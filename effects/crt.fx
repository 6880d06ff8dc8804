// CRT: the bulge, scanlines and dark corners of a picture tube.
//
// Its manifest groups the parameters under headings. A heading is a parameter that no global matches, called `_`, `__`
// and so on by custom.

sampler2D source : register(s0);

// Tube
float curvature;
float vignette;

// Beam
float scanlines;
float lineHeight;
float fringe;
float brightness;

float fPixelWidth;
float fPixelHeight;

static const float FULL_TURN = 6.2831853;

// Red and blue land a little to either side of green.
float4 misconverged(float2 uv)
{
    float2 offset = float2(fringe * fPixelWidth, 0);
    float4 color = tex2D(source, uv);
    color.r = tex2D(source, uv + offset).r;
    color.b = tex2D(source, uv - offset).b;
    return color;
}

float4 ps_main(float2 uv : TEXCOORD0) : COLOR0
{
    // From -1 to 1 across the glass. Each axis is stretched most at the ends of the other.
    float2 glass = uv * 2 - 1;
    glass *= 1 + curvature * glass.yx * glass.yx;
    float4 color = misconverged(glass / 2 + 0.5);

    // The lines follow the real rows: curved ones would shimmer against them.
    float row = uv.y / fPixelHeight - 0.5;
    float beam = 1 - scanlines * (0.5 - 0.5 * cos(FULL_TURN * row / max(lineHeight, 1)));
    float corners = saturate(1 - vignette * dot(glass, glass) / 2);

    // Black beyond the glass, with an edge one pixel soft.
    float2 inside = saturate((1 - abs(glass)) / float2(fPixelWidth, fPixelHeight));
    return float4(color.rgb * brightness * beam * corners * inside.x * inside.y, color.a);
}

technique tech_main
{
    pass P0
    {
        PixelShader = compile ps_2_a ps_main();
    }
}
