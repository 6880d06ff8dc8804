// AND: keeps the bits that are set in both the object and the background, like Fusion's "AND" ink.
//
// Direct3D 9 has no bit operators, so this finds the bits with fractions.

sampler2D source : register(s0);
sampler2D background : register(s1);

// The values of the four low bits of a byte.
static const float4 LOW_BITS = float4(1, 2, 4, 8);

// The sum of those of `bits` that are set in both bytes. A bit is set when the byte divided by twice the bit's value
// leaves a fraction of at least a half. The added 0.5 keeps rounding errors away from that edge.
float sharedBits(float a, float b, float4 bits)
{
    float4 inA = frac((a + 0.5) / (2 * bits));
    float4 inB = frac((b + 0.5) / (2 * bits));
    return dot(step(0.5, min(inA, inB)), bits);
}

float bitwiseAnd(float a, float b)
{
    return sharedBits(a, b, LOW_BITS) + sharedBits(a, b, LOW_BITS * 16);
}

float4 ps_main(float2 uv : TEXCOORD0) : COLOR0
{
    float4 color = tex2D(source, uv);
    float3 a = color.rgb * 255;
    float3 b = tex2D(background, uv).rgb * 255;
    float3 both = float3(bitwiseAnd(a.r, b.r), bitwiseAnd(a.g, b.g), bitwiseAnd(a.b, b.b));
    return float4(both / 255, color.a);
}

technique tech_main
{
    pass P0
    {
        PixelShader = compile ps_2_0 ps_main();
    }
}
