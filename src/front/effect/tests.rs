//! What a ReShade FX file becomes, before any host has a say.

use std::path::Path;

use super::*;
use crate::front::lexer::Syntax;
use crate::front::preprocess::{Environment, preprocess};
use crate::ir::{Op, Output, Semantic, Usage};
use crate::source::Files;

const HEADER: &str = "#pragma once
    void Corners(uint id : SV_VertexID, out float4 place : POSITION, out float2 size : SIZE) { place = id; size = 1; }";

fn compiled(text: &str) -> (Preprocessed, Module) {
    let (mut sources, files) = (Sources::default(), Files::in_memory([("Tint.fx", text)]));
    let file = sources.add(Path::new("Tint.fx"), text);
    let defines = [("QUALITY".to_owned(), "3".to_owned())];
    let environment =
        Environment { files: &files, defines: &defines, include_folders: &[], built_in: &[("Own.fxh", HEADER)] };
    let source = preprocess(&mut sources, file, Syntax::Hlsl, environment).unwrap();
    let options = Options {
        grammar: Grammar::ReshadeFx,
        arithmetic: Arithmetic::Ieee,
        entry: None,
        usual_entries: &[],
        other_entries: &[],
        input_order: InputOrder::default(),
        is_lenient: false,
        by_position: false,
    };
    let module = compile(&source, Span::new(file, 0..text.len()), &sources, options).unwrap();
    (source, module)
}

fn setting(pass: &Pass, state: State, index: u16) -> Option<Op> {
    let assignment = pass.states.iter().find(|set| (set.state, set.index) == (state, index))?;
    Some(pass.setup.op(pass.setup.outputs[assignment.words.start].1))
}

#[test]
fn textures_samplers_and_passes_are_described() {
    let (_, module) = compiled(
        r#"#include "own.fxh"
        #include "../Own.fxh"
        namespace Look {
            uniform int mode < ui_items = "a\0" "b\0"; int ui_max = 1 + 1; ui_label = __FILE_STEM__; > = 1;
            texture2D small { Width = 64 / 2; Format = rg16f; };
            sampler2D reader { Texture = small; AddressU = REPEAT; };
            float4 Shade(float2 size : SIZE) : SV_Target1 { return tex2Dfetch(reader, size) + tex2Dsize(reader).x; }
            float4 First(out float4 other : SV_Target1) : COLOR { other = Shade(0); return mode; }
        }
        technique Plain { pass {
            VertexShader = Corners; PixelShader = Look::First; RenderTarget1 = Look::small;
            BlendEnable = true; SrcBlend1 = SRCALPHA; PrimitiveTopology = LINESTRIP;
        } }"#,
    );
    let (mode, small) = (module.globals.named("Look::mode").unwrap(), module.globals.named("Look::small").unwrap());
    assert_eq!((mode.annotations.text("ui_items"), mode.annotations.number("ui_max")), (Some("a\0b\0"), Some(2.0)));
    assert_eq!(mode.annotations.text("ui_label"), Some("Tint"));
    assert_eq!((small.annotations.number("Width"), small.annotations.text("Format")), (Some(32.0), Some("RG16F")));
    let pass = &module.techniques[0].passes[0];
    assert_eq!(pass.targets, [(1, "Look::small".to_owned())]);
    assert!(pass.texture_names.contains(&(0, "Look::small".to_owned())));
    assert_eq!(setting(pass, State::AddressU, 0), Some(Op::Const(words::Address::Wrap as u32)));
    assert_eq!(setting(pass, State::AlphaBlendEnable, 0), Some(Op::Const(1)));
    assert_eq!(setting(pass, State::SrcBlend(Channels::Color), 2), Some(Op::Const(words::Blend::SrcAlpha as u32)));
    assert_eq!(setting(pass, State::Topology, 0), Some(Op::Const(3)));
    assert_eq!(module.warnings, []);
}

#[test]
fn its_own_rules_of_scope_and_conversion_hold() {
    let (_, module) = compiled(
        "float4 Shade() : SV_Target {
            int i = 5, blank;
            for (int i = 0; i < 2; i++) {}
            float4 color;
            color = float3(i, -1 < 0x1, float2(2, 7).t + blank);
            return color;
        }
        technique Plain { pass { PixelShader = Shade; } }",
    );
    let program = &module.techniques[0].passes[0].pixel.as_ref().unwrap().program;
    let channels = [0, 1, 2, 3].map(|channel| {
        let wanted = Output::Varying(Semantic(Usage::Color, 0), channel);
        program.outputs.iter().find(|(output, _)| *output == wanted).map(|&(_, value)| program.op(value))
    });
    assert_eq!(channels, [5.0, 1.0, 7.0, 7.0].map(|number: f32| Some(Op::Const(number.to_bits()))));
}

#[test]
fn a_compute_shader_stops_only_its_own_technique() {
    let (_, module) = compiled(
        "texture2D sums; storage writer { Texture = sums; }; groupshared int total;
        void Add(uint3 id : SV_DispatchThreadID) { atomicAdd(total, 1); barrier(); tex2Dstore(writer, id.xy, total); }
        float4 Shade() : SV_Target { return 1; }
        technique Counting { pass { ComputeShader = Add<8, 8>; DispatchSizeX = 1; DispatchSizeY = 1; } }
        technique Plain { pass { PixelShader = Shade; } }",
    );
    let [counting, plain] = &module.techniques[..] else { panic!("expected two techniques") };
    assert!(counting.fault.as_ref().unwrap().message().contains("has a compute shader"));
    assert_eq!((&plain.fault, plain.passes.len(), &module.warnings[..]), (&None, 1, &[][..]));
}

#[test]
fn open_macros_are_listed_even_where_they_are_given() {
    let (source, module) = compiled(
        "#ifndef GUARD\n#define GUARD\n#ifndef QUALITY\n#define QUALITY (1 + 1)\n#endif\n#define CLOSED 1\n#endif
        #if exists \"Own.fxh\" && !exists(\"Other.fxh\")\n#warning slow\n#endif
        technique Plain { pass {} }",
    );
    assert_eq!(source.open_macros, [("QUALITY".to_owned(), "(1 + 1)".to_owned())]);
    assert_eq!(module.warnings.iter().map(Fault::message).collect::<Vec<_>>(), ["#warning slow"]);
}
