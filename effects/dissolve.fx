// Dissolve: burns the object away. Animate `progress` from 0 to 1.

sampler2D source : register(s0);

// Image parameters take the free stages from 1 up, in the manifest's order. Dark parts of this one burn first.
sampler2D pattern : register(s1);

float progress;
float edgeWidth;
float4 edgeColor;
float tileSize;
float fPixelWidth;
float fPixelHeight;

float4 ps_main(float2 uv : TEXCOORD0) : COLOR0
{
    // Stages other than 0 wrap, so the pattern repeats.
    float2 tiled = uv / float2(fPixelWidth, fPixelHeight) / max(tileSize, 1);

    // The front starts an edge's width below black and ends above white, so 0 shows all and 1 shows nothing.
    float front = lerp(-edgeWidth, 1.001, progress);
    float ahead = tex2D(pattern, tiled).r - front;

    // `clip` discards the pixel if its argument is negative.
    clip(ahead);

    float4 color = tex2D(source, uv);
    float3 ember = edgeColor.rgb + 0.7 * saturate(1 - 2 * ahead / max(edgeWidth, 0.001));
    return float4(ahead < edgeWidth ? ember : color.rgb, color.a);
}

technique tech_main
{
    pass P0
    {
        PixelShader = compile ps_2_0 ps_main();
    }
}
