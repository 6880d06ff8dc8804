// Blur: a soft focus that leaves no dark fringe round transparent parts.
//
// Its 49 reads are more than ps_2_0 allows, so it is compiled for ps_3_0.

// The manifest's <sampler> makes this linear, which fills the gaps between the reads.
sampler2D source : register(s0);

float radius;
float fPixelWidth;
float fPixelHeight;

// Reads on each side of the centre.
static const int REACH = 3;

float4 ps_main(float2 uv : TEXCOORD0) : COLOR0
{
    float2 spacing = float2(fPixelWidth, fPixelHeight) * radius / REACH;
    float4 sum = 0;
    float totalWeight = 0;

    for (int y = -REACH; y <= REACH; y++)
    {
        for (int x = -REACH; x <= REACH; x++)
        {
            float weight = exp(-2.0 * (x * x + y * y) / (REACH * REACH));
            float4 color = tex2D(source, uv + float2(x, y) * spacing);

            // A colour counts only as far as it can be seen.
            sum += float4(color.rgb, 1) * color.a * weight;
            totalWeight += weight;
        }
    }
    return float4(sum.rgb / max(sum.a, 0.0001), sum.a / totalWeight);
}

technique tech_main
{
    pass P0
    {
        PixelShader = compile ps_3_0 ps_main();
    }
}
