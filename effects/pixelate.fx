// Pixelate: a mosaic of square blocks.

sampler2D source : register(s0);

int size;

// The host sets these to the size of one pixel, as a part of the picture.
float fPixelWidth;
float fPixelHeight;

float4 ps_main(float2 uv : TEXCOORD0) : COLOR0
{
    float2 pixel = float2(fPixelWidth, fPixelHeight);

    // A manifest's <min> bounds only the widget, so the effect guards itself.
    float side = max(size, 1);
    float2 corner = floor(uv / pixel / side) * side;

    // Aim at the centre of a pixel. On the line between two, cards differ in which they pick.
    return tex2D(source, (corner + floor(side / 2) + 0.5) * pixel);
}

technique tech_main
{
    pass P0
    {
        PixelShader = compile ps_2_0 ps_main();
    }
}
