// Rotate: turns and scales the picture about its centre.
//
// A vertex shader runs once for each of the picture's four corners, and says where it goes. Pixels that the moved
// picture does not cover stay transparent.

sampler2D source : register(s0);

float angle;
float scale;
float fPixelWidth;
float fPixelHeight;

struct Corner
{
    float4 position : POSITION;
    float2 uv : TEXCOORD0;
};

// The incoming position is in the frame's pixels, whose number an effect is not told, so this starts from `uv`.
Corner vs_main(Corner corner)
{
    // Turn in pixels from the centre, so that a picture that is not square keeps its shape.
    float2 pixel = float2(fPixelWidth, fPixelHeight);
    float sine, cosine;
    sincos(radians(angle), sine, cosine);
    float2 turned = mul((corner.uv - 0.5) / pixel, float2x2(cosine, sine, -sine, cosine)) * scale;

    // The result goes from -1 to 1, with y up. Direct3D 9 wants it half a pixel up and to the left.
    corner.position = float4((turned - 0.5) * pixel * float2(2, -2), 0, 1);
    return corner;
}

float4 ps_main(float2 uv : TEXCOORD0) : COLOR0
{
    return tex2D(source, uv);
}

technique tech_main
{
    pass P0
    {
        VertexShader = compile vs_2_0 vs_main();
        PixelShader = compile ps_2_0 ps_main();
    }
}
