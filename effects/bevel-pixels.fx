// A pixel-art scaler for DOSBox. Where two neighbours of one colour meet at a pixel's corner, it cuts that corner off, so
// that staircases become slopes. The output is larger than the input, by any `--scale`.

string name : NAME = "Bevel pixels";
string description : DESCRIPTION = "Enlarges pixel art, and turns its staircases into slopes.";
string author : AUTHOR = "madfx";
string last_technique : COMBINETECHNIQUE = "Bevel";
float scaling : SCALING = 4;

float tolerance < string UIName = "Tolerance"; string UIHelp = "How far apart two colours may be and still count as one."; float UIMin = 0; float UIMax = 0.5; > = 0.05;

float2 output_size : OUTPUTDIMS;
float4x4 to_screen : WORLDVIEWPROJECTION;
// The picture lies in the top left corner of a larger, square texture. This is that texture's size.
float2 texture_size : SOURCEDIMS;
float2 picture_size : INPUTDIMS;

texture source_texture : SOURCETEXTURE;
sampler source = sampler_state
{
    Texture = <source_texture>;
    MinFilter = Point; MagFilter = Point;
};

void place(inout float4 position : POSITION, inout float2 uv : TEXCOORD0)
{
    position = mul(position, to_screen);
    uv *= texture_size;
}

// One of the picture's pixels. Past its edge the texture is black, so the edge is repeated.
float3 pixel(float2 at)
{
    return tex2D(source, (clamp(at, 0, picture_size - 1) + 0.5) / texture_size).rgb;
}

bool is_like(float3 a, float3 b)
{
    return distance(a, b) <= tolerance;
}

float4 bevel(float2 at : TEXCOORD0) : COLOR
{
    float2 own = floor(at);
    float2 from_centre = at - own - 0.5;
    float2 toward = from_centre < 0 ? -1 : 1;

    float3 beside = pixel(own + float2(toward.x, 0));
    float3 above = pixel(own + float2(0, toward.y));
    // A pixel that has the same colour on its far sides too is a dot or a thin line, and keeps its corners.
    bool is_corner = is_like(beside, above)
        && !is_like(beside, pixel(own - float2(0, toward.y)))
        && !is_like(above, pixel(own - float2(toward.x, 0)));

    // The cut runs between the middles of two sides, and is smoothed over one pixel of the output.
    float past_cut = (abs(from_centre.x) + abs(from_centre.y) - 0.5) * output_size.x / picture_size.x;
    return float4(lerp(pixel(own), beside, is_corner ? saturate(past_cut + 0.5) : 0), 1);
}

technique Bevel
{
    pass
    {
        VertexShader = compile vs_2_0 place();
        PixelShader = compile ps_2_a bevel();
    }
}
