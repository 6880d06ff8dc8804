// A separable blur, as a SAS script: one pass blurs across into a target, and a second blurs that downwards.
// Two passes of 25 reads do the work of one with 625.

float Script : STANDARDSGLOBAL <
    string UIName = "Gaussian blur";
    string UIHelp = "A wide, smooth blur in two passes.";
    string Author = "madfx";
    string ScriptOrder = "postprocess";
    string Script = "Technique=Blur;";
> = 0.8;

float radius < string UIName = "Radius"; string UIHelp = "In pixels."; float UIMin = 0; float UIMax = 12; > = 6;

float2 screen_size : VIEWPORTPIXELSIZE;

texture scene_target : RENDERCOLORTARGET;
sampler scene = sampler_state
{
    Texture = <scene_target>;
    MinFilter = Linear; MagFilter = Linear;
    AddressU = Clamp; AddressV = Clamp;
};

// Sixteen bits keep the first pass from being rounded to bytes.
texture across_target : RENDERCOLORTARGET < string Format = "A16B16G16R16"; >;
sampler across = sampler_state
{
    Texture = <across_target>;
    MinFilter = Linear; MagFilter = Linear;
    AddressU = Clamp; AddressV = Clamp;
};

// The quad arrives in clip space, and is not moved by the half pixel that Direct3D 9 needs. So its coordinates are.
void corner(inout float4 position : POSITION, inout float2 uv : TEXCOORD0, uniform float2 target_size)
{
    uv += 0.5 / target_size;
}

float4 blur(float2 uv : TEXCOORD0, uniform sampler image, uniform float2 direction) : COLOR
{
    // The radius is where the bell has all but ended: three standard deviations out.
    float deviation = max(radius, 0.01) / 3;
    float4 sum = 0;
    float total = 0;
    for (int offset = -12; offset <= 12; offset++)
    {
        float weight = abs(offset) <= radius ? exp(-offset * offset / (2 * deviation * deviation)) : 0;
        sum += weight * tex2D(image, uv + offset * direction / screen_size);
        total += weight;
    }
    return sum / total;
}

technique Blur < string Script = "RenderColorTarget=scene_target; ScriptExternal=Color; Pass=Across; Pass=Down;"; >
{
    pass Across < string Script = "RenderColorTarget=across_target; Draw=Buffer;"; >
    {
        VertexShader = compile vs_3_0 corner(screen_size);
        PixelShader = compile ps_3_0 blur(scene, float2(1, 0));
    }

    pass Down < string Script = "RenderColorTarget=; Draw=Buffer;"; >
    {
        VertexShader = compile vs_3_0 corner(screen_size);
        PixelShader = compile ps_3_0 blur(across, float2(0, 1));
    }
}
