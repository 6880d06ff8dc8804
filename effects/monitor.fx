// A picture tube for DOSBox. Each row of the picture is a beam that widens as it brightens, seen through stripes of red,
// green and blue. It shows sRGB reading and writing: beams add up in linear light.

string name : NAME = "Monitor";
string description : DESCRIPTION = "Enlarges a picture as a CRT shows it, with beams and phosphor stripes.";
string author : AUTHOR = "madfx";
string last_technique : COMBINETECHNIQUE = "Tube";
float scaling : SCALING = 3;

float beam < string UIName = "Beam"; string UIHelp = "How wide a dark row is."; float UIMin = 0.15; float UIMax = 0.5; > = 0.25;
float stripes < string UIName = "Stripes"; string UIHelp = "How strongly the phosphors show."; float UIMin = 0; float UIMax = 1; > = 0.3;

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
    SRGBTexture = true;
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

// The light that one row's beam sheds at a place. A wider beam is flatter, so that it sheds as much in all.
float3 shed(float2 at, float row)
{
    float left = floor(at.x - 0.5);
    float3 color = lerp(pixel(float2(left, row)), pixel(float2(left + 1, row)), smoothstep(0, 1, at.x - 0.5 - left));
    float3 width = beam + 0.15 * color;
    float3 away = (at.y - row - 0.5) / width;
    return color * exp(-0.5 * away * away) / (2.5066 * width);
}

float4 tube(float2 at : TEXCOORD0) : COLOR
{
    float upper = floor(at.y - 0.5);
    float3 light = shed(at, upper) + shed(at, upper + 1);

    float phosphor = floor(3 * frac(at.x / picture_size.x * output_size.x / 3));
    float3 mask = phosphor == float3(0, 1, 2) ? 1 + stripes : 1 - stripes / 2;
    return float4(light * mask, 1);
}

technique Tube
{
    pass
    {
        SRGBWriteEnable = true;
        VertexShader = compile vs_2_0 place();
        PixelShader = compile ps_2_a tube();
    }
}
