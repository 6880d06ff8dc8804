// Dither: few colours, mixed in a regular pattern, as on early computers.

sampler2D source : register(s0);

int levels;
int dotSize;

// A checkbox is an int in the manifest. Direct3D 9 converts it to the global's type.
bool grey;

float fPixelWidth;
float fPixelHeight;

static const float3 LUMA = float3(0.299, 0.587, 0.114);

// The order in which the cells of a 2 by 2 square light up: 0 and 2 above, 3 and 1 below.
float rank(float2 cell)
{
    float2 odd = step(0.5, frac(cell / 2));
    return 2 * abs(odd.x - odd.y) + odd.y;
}

float4 ps_main(float2 uv : TEXCOORD0) : COLOR0
{
    float4 color = tex2D(source, uv);
    if (grey)
        color.rgb = dot(color.rgb, LUMA);

    // That square inside itself is the 4 by 4 Bayer matrix.
    float2 cell = uv / float2(fPixelWidth, fPixelHeight) / max(dotSize, 1);
    float threshold = (4 * rank(cell) + rank(cell / 2) + 0.5) / 16;

    float steps = max(levels - 1, 1);
    return float4(floor(color.rgb * steps + threshold) / steps, color.a);
}

technique tech_main
{
    pass P0
    {
        PixelShader = compile ps_2_0 ps_main();
    }
}
