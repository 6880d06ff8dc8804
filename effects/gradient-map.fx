// Gradient map: recolours the picture by its brightness, from a strip of colours.

sampler2D source : register(s0);

// An image parameter as a look-up table: shadows take its left end, highlights its right. The manifest's <sampler>
// clamps it, or the two ends would bleed into each other.
sampler2D gradient : register(s1);

float amount;

static const float3 LUMA = float3(0.299, 0.587, 0.114);

float4 ps_main(float2 uv : TEXCOORD0) : COLOR0
{
    float4 color = tex2D(source, uv);
    float3 mapped = tex2D(gradient, float2(dot(color.rgb, LUMA), 0.5)).rgb;
    return float4(lerp(color.rgb, mapped, amount), color.a);
}

technique tech_main
{
    pass P0
    {
        PixelShader = compile ps_2_0 ps_main();
    }
}
