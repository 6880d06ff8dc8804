// Bloom, as a SAS script. It shows targets that are smaller than the picture, a float format, a script's loop, and a
// pass that is blended onto what the output already holds.

float Script : STANDARDSGLOBAL <
    string UIName = "Bloom";
    string UIHelp = "Bright parts glow.";
    string Author = "madfx";
    string ScriptOrder = "postprocess";
    string Script = "Technique=Bloom;";
> = 0.8;

float threshold < string UIName = "Threshold"; string UIHelp = "What is darker does not glow."; float UIMin = 0; float UIMax = 1; > = 0.6;
float strength < string UIName = "Strength"; string UIHelp = "How bright the glow is."; float UIMin = 0; float UIMax = 4; > = 1.5;
int rounds < string UIName = "Spread"; string UIHelp = "How many times the glow is blurred."; int UIMin = 0; int UIMax = 8; > = 3;

float2 screen_size : VIEWPORTPIXELSIZE;
static float2 glow_size = max(floor(screen_size / 4), 1);

texture scene_target : RENDERCOLORTARGET;
sampler scene = sampler_state
{
    Texture = <scene_target>;
    MinFilter = Linear; MagFilter = Linear;
    AddressU = Clamp; AddressV = Clamp;
};

// The blur goes back and forth between these two.
texture glow_target : RENDERCOLORTARGET < float2 ViewportRatio = { 0.25, 0.25 }; string Format = "A16B16G16R16F"; >;
sampler glow = sampler_state
{
    Texture = <glow_target>;
    MinFilter = Linear; MagFilter = Linear;
    AddressU = Clamp; AddressV = Clamp;
};

texture spare_target : RENDERCOLORTARGET < float2 ViewportRatio = { 0.25, 0.25 }; string Format = "A16B16G16R16F"; >;
sampler spare = sampler_state
{
    Texture = <spare_target>;
    MinFilter = Linear; MagFilter = Linear;
    AddressU = Clamp; AddressV = Clamp;
};

// The quad arrives in clip space, and is not moved by the half pixel that Direct3D 9 needs. So its coordinates are.
void corner(inout float4 position : POSITION, inout float2 uv : TEXCOORD0, uniform float2 target_size)
{
    uv += 0.5 / target_size;
}

// Each read falls between four pixels, so four reads take in all sixteen.
float4 keep_bright(float2 uv : TEXCOORD0) : COLOR
{
    float3 sum = 0;
    for (int y = -1; y <= 1; y += 2)
        for (int x = -1; x <= 1; x += 2)
            sum += max(tex2D(scene, uv + float2(x, y) / screen_size).rgb - threshold, 0);
    return float4(sum / 4, 1);
}

// The weights 1, 4, 6, 4, 1 in three reads: the filter blends each outer pair.
float4 blur(float2 uv : TEXCOORD0, uniform sampler image, uniform float2 direction) : COLOR
{
    float2 reach = 1.2 * direction / glow_size;
    return (6 * tex2D(image, uv) + 5 * tex2D(image, uv - reach) + 5 * tex2D(image, uv + reach)) / 16;
}

float4 shine(float2 uv : TEXCOORD0) : COLOR
{
    return float4(strength * tex2D(glow, uv).rgb, 0);
}

technique Bloom < string Script =
    "RenderColorTarget=scene_target; ScriptExternal=Color; Pass=Bright;"
    "LoopByCount=rounds; Pass=Across; Pass=Down; LoopEnd=;"
    "RenderColorTarget=; ScriptExternal=Color; Pass=Shine;"; >
{
    pass Bright < string Script = "RenderColorTarget=glow_target; Draw=Buffer;"; >
    {
        VertexShader = compile vs_2_0 corner(glow_size);
        PixelShader = compile ps_2_0 keep_bright();
    }

    pass Across < string Script = "RenderColorTarget=spare_target; Draw=Buffer;"; >
    {
        VertexShader = compile vs_2_0 corner(glow_size);
        PixelShader = compile ps_2_0 blur(glow, float2(1, 0));
    }

    pass Down < string Script = "RenderColorTarget=glow_target; Draw=Buffer;"; >
    {
        VertexShader = compile vs_2_0 corner(glow_size);
        PixelShader = compile ps_2_0 blur(spare, float2(0, 1));
    }

    pass Shine
    {
        AlphaBlendEnable = true; SrcBlend = One; DestBlend = One;
        VertexShader = compile vs_2_0 corner(screen_size);
        PixelShader = compile ps_2_0 shine();
    }
}
