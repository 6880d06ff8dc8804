// Hue shift: turns every colour round the colour wheel. One sprite becomes a whole team.

sampler2D source : register(s0);

float angle;
float saturation;

// The line from black to white through the cube of all colours, with length 1.
static const float3 GREY_AXIS = 0.57735027;

float4 ps_main(float2 uv : TEXCOORD0) : COLOR0
{
    float4 color = tex2D(source, uv);

    // A colour is a grey plus an offset at right angles to the axis. The offset's direction is the hue.
    float3 grey = GREY_AXIS * dot(GREY_AXIS, color.rgb);
    float3 offset = color.rgb - grey;

    // What depends only on parameters is worked out once, not for every pixel.
    float turn = radians(angle);
    offset = offset * cos(turn) + cross(GREY_AXIS, offset) * sin(turn);

    return float4(grey + offset * saturation, color.a);
}

technique tech_main
{
    pass P0
    {
        PixelShader = compile ps_2_0 ps_main();
    }
}
