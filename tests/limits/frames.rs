//! Frames that are too large.

use madfx::Settings;

use super::{assert_names, assert_refused, ladder, load};

const SCRIPTED: &str = "float script : STANDARDSGLOBAL; float many = 1e9; float4 ps() : COLOR { return 1; }";

fn scripted(globals: &str, script: &str, states: &str) -> String {
    format!("{SCRIPTED}\n{globals}\ntechnique t < string Script = \"{script}\"; > {{ pass p {{ {states} }} }}")
}

#[test]
fn a_script_cannot_draw_or_idle_without_end() {
    assert_refused(scripted("", "LoopByCount=many; Pass=p; LoopEnd=;", "PixelShader = compile ps_2_0 ps();"), "draw");
    assert_refused(scripted("", "LoopByCount=many; LoopByCount=many; LoopEnd=; LoopEnd=;", ""), "draw");
    assert_refused(scripted("", &super::nest("LoopByCount=1;", "", "LoopEnd=;", 100), ""), "loop nesting");
}

#[test]
fn surfaces_are_limited_in_size_and_number() {
    let wide = "texture wide : RENDERCOLORTARGET < float2 Dimensions = { 1e6, 1 }; >;";
    assert_refused(scripted(wide, "RenderColorTarget=wide; Pass=p;", ""), "image size");
    let binds = ladder("RenderColorTarget=t@N;", 1100).replace('\n', "");
    assert_refused(scripted(&ladder("texture t@N : RENDERCOLORTARGET;", 1100), &binds, ""), "surface");
    let volume = "texture v < string function = \"ps\"; float3 Dimensions = { 2048, 2048, 2048 }; >;
                  sampler s = sampler_state { Texture = <v>; }; float4 read() : COLOR { return tex3D(s, 0); }";
    assert_refused(scripted(volume, "Pass=p;", "PixelShader = compile ps_2_0 read();"), "default images");
}

#[test]
fn memory_is_refused_before_it_is_taken() {
    let huge =
        "texture t : RENDERCOLORTARGET < float2 Dimensions = { 16384, 16384 }; string Format = \"A32B32G32R32F\"; >;
                sampler s = sampler_state { Texture = <t>; };
                float4 mix(float2 uv : TEXCOORD0) : COLOR { return tex2D(s, uv.yx) + uv.x * float4(1, 2, 3, 4); }";
    let script = "RenderColorTarget=t; Pass=p; Pass=p; RenderColorTarget=; Pass=p;";
    assert_refused(scripted(huge, script, "PixelShader = compile ps_2_0 mix();"), "surface memory");
}

#[test]
fn settling_is_limited() {
    let mut settings = Settings::default();
    settings.settle = 1001;
    let effect = load([("test.fx", scripted("", "Pass=p;", ""))]).unwrap();
    assert_names(&effect.plan(1, 1, &settings).unwrap_err(), "settle");
}
