//! The limits on what source becomes: variables, operations, passes and loops.

use madfx::{Executor, StageContent};

use crate::*;

/// `count` names with commas between them, each followed by `initializer`.
fn declarators(initializer: &str, count: usize) -> String {
    ladder(&format!("v@N{initializer},"), count - 1) + "v0" + initializer
}

fn technique(globals: &str, pass: &str, count: usize) -> String {
    format!("{globals}\ntechnique {{ {} }}", format!("pass {{ {pass} }}\n").repeat(count))
}

#[test]
fn huge_arrays() {
    assert_refused(shader("float4 a[2000000000];", ""), "array size");
    assert_refused(shader("float a[1000][1000][1000];", ""), "array size");
    assert_refused(shader("", &ladder("float a@N[60000];", 10)), "array size");
}

#[test]
fn calls_that_double_and_double() {
    let functions = ladder("float f@N(float x) { return f@M(f@M(x)); }", 40);
    assert_refused(
        shader(&format!("float f0(float x) {{ return x * x; }}\n{functions}"), "uv.x = f40(uv.x);"),
        "program size",
    );
}

#[test]
fn an_endless_loop_is_pointed_at_and_not_the_loop_inside_it() {
    let body = "while (uv.x > 0) {\nfor (int i = 0; i < 3; i++) uv.y = sin(uv.y);\nuv.x += uv.y * uv.y; }";
    let error = draw_with(shader("", body), Executor::Scalar).unwrap_err();
    assert!(error.message().contains("the loop iteration limit"), "{error}");
    assert_eq!(error.place().unwrap().line(), 3);
}

#[test]
fn an_endless_loop_ends_in_machine_code_too() {
    let body = "uv = tex2D(image, uv); while (uv.x > 0) uv.x += 1;";
    let error = draw_with(shader("sampler2D image;", body), Executor::MachineCode).unwrap_err();
    assert_eq!(error.place().unwrap().line(), 3);
}

#[test]
fn an_endless_loop_is_reported_even_if_it_computes_nothing() {
    assert!(draw_with(shader("", "while (true) {}"), Executor::Scalar).is_err());
    assert!(draw_with(shader("", "if (uv.x > 1) while (true) {}"), Executor::Scalar).is_ok());
}

#[test]
fn an_endless_loop_in_assembly_is_pointed_at() {
    let model_3 =
        "ps_3_0\ndefi i0, 2000000000, 0, 0, 0\ndef c0, 1, 1, 1, 1\nrep i0\nadd r0, r0, c0\nendrep\nmov oC0, r0";
    let model_4 = "ps_4_0\nmov r0, v1\nmov r1, v1\nloop\nadd r0, r0, r1\nbreakc_z r0.x\nendloop\nmov o0, r0";
    for listing in [model_3, model_4] {
        let error = draw_with(listing.into(), Executor::Scalar).unwrap_err();
        assert_names(&error, "loop iteration");
        assert_eq!(error.place().unwrap().line(), 4);
    }
}

#[test]
fn the_loops_of_all_states_and_corners_share_one_limit() {
    let count = "float count() { float n = 0; while (n < 100000) n += 1; return n; }";
    assert_draws(technique(count, "AlphaRef = count();", 1), 255);
    assert_refused(technique(count, "AlphaRef = count();", 50), "loop iteration");
    let vertex = format!("{count} float4 corner(float4 place : POSITION) : POSITION {{ return place * count(); }}");
    assert_refused(technique(&vertex, "VertexShader = compile vs_3_0 corner();", 10), "loop iteration");
}

#[test]
fn recursion() {
    let hlsl = shader("float b(float x); float a(float x) { return b(x); } float b(float x) { return a(x); }", "a(1);");
    let model_3 = "ps_3_0\ncall l0\nret\nlabel l0\ncall l0\nret";
    let model_4 = "ps_4_0\ncall l0\nret\nlabel l0\ncall l0\nret";
    for source in [&hlsl, model_3, model_4] {
        assert!(draw_with(source.into(), Executor::Auto).unwrap_err().to_string().contains("recurs"));
    }
}

#[test]
fn one_declaration_of_many_large_variables() {
    let (large, names) = ("typedef float Large[60000];", declarators("", 50_000));
    assert_refused(shader(large, &format!("Large {names};")), "array size");
    assert_refused(shader(&format!("{large} void used() {{ static Large {names}; }}"), "used();"), "array size");
    // An annotation with no value takes no room.
    assert_draws(shader(&format!("{large} float annotated < Large {names}; >;"), "uv.x = 1;"), 255);
}

#[test]
fn many_copies_of_a_long_string() {
    let (text, copies) = ("a".repeat(1_000_000), declarators(" = text", 50_000));
    let globals = format!("static string text = \"{text}\"; float annotated < string {copies}; >;");
    assert_refused(shader(&globals, ""), "program size");
}

#[test]
fn many_faulty_annotations_are_passed_over() {
    assert_draws(shader(&ladder("float g@N < float a = unknown@N; >;", 10_000), "uv.x = 0.2;"), 51);
}

#[test]
fn a_struct_of_many_empty_members() {
    let types = format!("struct Empty {{}}; struct Wide {{ Empty {}; float x; }};", declarators("", 30_000));
    assert_draws(shader(&types, &format!("Wide wide; {}", "wide = (Wide)0.2; uv.x = wide.x;".repeat(10_000))), 51);
}

#[test]
fn a_loop_variable_declared_again_and_again() {
    let again = format!("for (const int {}f = 0; false;);", "f = 0, ".repeat(50_000));
    assert_draws(shader("float f() { return 0.2; }", &(again + &"uv.x = f();".repeat(20_000))), 51);
}

#[test]
fn too_many_passes() {
    assert_draws(technique("", "", 256), 255);
    assert_refused(technique("", "", 257), "pass");
}

#[test]
fn declarations_are_checked_once_however_many_passes_there_are() {
    for globals in [
        format!("void unused() {{ {{ {} }} }}", ";".repeat(50_000)),
        format!("typedef float {};", declarators("", 50_000)),
        format!("struct S {{ {} }};", "float;".repeat(50_000)),
    ] {
        assert_draws(technique(&globals, "", 200), 255);
    }
    assert_refused(technique(&format!("static float {};", declarators("", 50_000)), "", 200), "program size");
}

#[test]
fn derivatives_count_four_times() {
    let step = "sampler2D image = sampler_state { MinFilter = Linear; MagFilter = Linear; };
        float2 f0(float2 uv) { return tex2D(image, tex2D(image, uv).xy).xy; }";
    let functions = format!("{step}\n{}", ladder("float2 f@N(float2 uv) { return f@M(f@M(uv)); }", 13));
    let work = load([("test.fx", shader(&functions, "uv = ddx(f13(uv));"))]).unwrap().plan(9, 9, &Settings::default());
    assert!(work.unwrap_err().message().contains("derivatives need, this effect is past the program size limit"));
}

#[test]
fn many_texture_variables_on_one_stage() {
    let reader =
        "sampler2D image : register(s1); float4 read(float2 uv : TEXCOORD0) : COLOR { return tex2D(image, uv); }";
    let globals = ladder("texture a@N, b@N;", 15_000) + reader;
    let pass = ladder("Texture[0] = <a@N>; Texture[1] = <b@N>;", 15_000) + "PixelShader = compile ps_2_0 read();";
    let effect = load([("test.fx", technique(&globals, &pass, 1))]).unwrap();
    assert_eq!(effect.parameters().len(), 15_000);
    assert_eq!(effect.outline().textures[0].content, StageContent::Parameter("b1".into()));
    assert_eq!(effect.plan(1, 1, &Settings::default()).unwrap().warnings().len(), 1);
}
