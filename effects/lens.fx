// Lens: a round magnifying glass over whatever is behind the object.
//
// It never reads stage 0: the object only says where the lens is, and how large.

sampler2D background : register(s1);

float zoom;
float size;
float fPixelWidth;
float fPixelHeight;

float4 ps_main(float2 uv : TEXCOORD0) : COLOR0
{
    // Measured in the shorter side, the lens is round on any object.
    float2 aspect = max(fPixelWidth, fPixelHeight) / float2(fPixelWidth, fPixelHeight);
    float2 fromCentre = uv - 0.5;
    float radius = length(fromCentre * aspect) * 2 / max(size, 0.001);

    // The magnification fades to none at the rim, where the glass darkens.
    float rim = pow(saturate(radius), 4);
    float3 seen = tex2D(background, 0.5 + fromCentre * lerp(1 / max(zoom, 0.001), 1, rim)).rgb;
    float shade = radius < 1 ? 1 - 0.5 * rim * rim * rim : 1;
    return float4(seen * shade, 1);
}

technique tech_main
{
    pass P0
    {
        PixelShader = compile ps_2_0 ps_main();
    }
}
