// Sepia: the browns of an old photograph.
//
// The usual shape of an effect: a sampler, some globals, a function that gives one pixel's colour, and a technique
// that names the function.

// Stage 0 always holds the object's own picture.
sampler2D source : register(s0);

// The manifest's parameter whose <code> is `amount` sets this.
float amount;

// How bright red, green and blue look to the eye.
static const float3 LUMA = float3(0.299, 0.587, 0.114);
static const float3 TONE = float3(1.2, 1.0, 0.75);

// `uv` goes from (0, 0) at the top left to (1, 1) at the bottom right.
float4 ps_main(float2 uv : TEXCOORD0) : COLOR0
{
    float4 color = tex2D(source, uv);
    float3 toned = saturate(dot(color.rgb, LUMA) * TONE);
    return float4(lerp(color.rgb, toned, amount), color.a);
}

technique tech_main
{
    pass P0
    {
        PixelShader = compile ps_2_0 ps_main();
    }
}
