// Trails, as a SAS script. A target keeps its contents from frame to frame, so each frame can fade the last.
// Try it on an animation, or with `--frames` and another effect's `--animate` before it in a chain.

float Script : STANDARDSGLOBAL <
    string UIName = "Trails";
    string UIHelp = "Whatever is bright and moves leaves a fading trail.";
    string Author = "madfx";
    string ScriptOrder = "postprocess";
    string Script = "Technique=Trails;";
> = 0.8;

float persistence <
    string UIName = "Persistence";
    string UIHelp = "How much of a trail is left after one frame.";
    float UIMin = 0;
    float UIMax = 1;
> = 0.8;

float2 screen_size : VIEWPORTPIXELSIZE;

texture scene_target : RENDERCOLORTARGET;
sampler scene = sampler_state
{
    Texture = <scene_target>;
    MinFilter = Linear; MagFilter = Linear;
    AddressU = Clamp; AddressV = Clamp;
};

// In bytes, a slow fade would round back up and never end.
texture history_target : RENDERCOLORTARGET < string Format = "A16B16G16R16F"; >;
sampler history = sampler_state
{
    Texture = <history_target>;
    MinFilter = Linear; MagFilter = Linear;
    AddressU = Clamp; AddressV = Clamp;
};

texture newest_target : RENDERCOLORTARGET < string Format = "A16B16G16R16F"; >;
sampler newest = sampler_state
{
    Texture = <newest_target>;
    MinFilter = Linear; MagFilter = Linear;
    AddressU = Clamp; AddressV = Clamp;
};

// The quad arrives in clip space, and is not moved by the half pixel that Direct3D 9 needs. So its coordinates are.
void corner(inout float4 position : POSITION, inout float2 uv : TEXCOORD0, uniform float2 target_size)
{
    uv += 0.5 / target_size;
}

float4 fade(float2 uv : TEXCOORD0) : COLOR
{
    return max(tex2D(scene, uv), persistence * tex2D(history, uv));
}

float4 copy(float2 uv : TEXCOORD0) : COLOR
{
    return tex2D(newest, uv);
}

technique Trails < string Script =
    "RenderColorTarget=scene_target; ScriptExternal=Color;"
    "RenderColorTarget=newest_target; Pass=Fade;"
    "RenderColorTarget=history_target; Pass=Copy;"
    "RenderColorTarget=; Pass=Copy;"; >
{
    pass Fade
    {
        VertexShader = compile vs_2_0 corner(screen_size);
        PixelShader = compile ps_2_0 fade();
    }

    pass Copy
    {
        VertexShader = compile vs_2_0 corner(screen_size);
        PixelShader = compile ps_2_0 copy();
    }
}
