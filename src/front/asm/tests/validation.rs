use std::path::Path;

use super::compile;
use crate::front::lexer::{Syntax, tokenize};
use crate::source::{Diagnostic, Sources};

/// What the validator would refuse in a shader that madfx runs. In `text`, `; ` ends a line.
fn refusals(text: &str) -> Vec<Diagnostic> {
    let (mut sources, text) = (Sources::default(), text.replace("; ", "\n"));
    let file = sources.add(Path::new("test.psh"), &*text);
    let shader = tokenize(&text, file, Syntax::Assembly).and_then(|tokens| compile(&tokens, tokens[0].span));
    sources.warnings(shader.expect(&text).excesses)
}

fn codes(text: &str) -> Vec<String> {
    refusals(text).iter().map(|refusal| refusal.code().unwrap().to_owned()).collect()
}

#[test]
fn verdicts_are_those_of_microsofts_assembler() {
    for case in include_str!("verdicts.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (verdict, text) = case.split_once(' ').unwrap();
        let found = codes(text);
        assert!(
            if verdict == "taken" { found.is_empty() } else { found.contains(&verdict.into()) },
            "{case}: {found:?}"
        );
    }
}

#[test]
fn a_refusal_shows_its_place_and_cause() {
    insta::assert_snapshot!(refusals("ps.1.4; texld r1, t0; phase; mov r0, r1")[0], @r"
    warning[X5119]: this reads `r1.w`, which holds nothing
     --> test.psh:4:9
      |
    4 | mov r0, r1
      |         ^^
      |
      = note: the game would refuse this file
      = help: alpha does not last past `phase`: carry it in a colour component
    ");
}

#[test]
fn slots_are_counted_by_version() {
    let moves = |count| "mov r0, c0 ".repeat(count);
    assert!(refusals(&format!("ps.1.1 {} mov r0.rgb, c0 +mov r0.a, c0", moves(7))).is_empty());
    assert!(refusals(&format!("ps.1.4 {} phase {}", moves(8), moves(8))).is_empty());
    assert!(refusals(&format!("ps_2_sw {}", moves(600))).is_empty());
    for (text, code, message) in [
        (format!("ps.1.2 {} dp4 r1, r0, r0", moves(7)), "X5088", "shader takes 9 arithmetic slots, but ps.1.2 has 8"),
        (format!("ps.1.4 phase {}", moves(10)), "X5179", "phase takes 10 arithmetic slots, but ps.1.4 has 8"),
        (
            format!("ps_2_0 {} nrm r1, r0 mov oC0, r1", moves(61)),
            "X5234",
            "takes 65 arithmetic slots, but ps_2_0 has 64",
        ),
        (format!("ps_2_0 dcl t0 {} mov oC0, c0", "texkill t0 ".repeat(33)), "X5607", "takes 33 texture slots"),
        (format!("vs.1.1 {} exp oPos, r0.x", moves(119)), "X5349", "129 instruction slots, but vs.1.1 has 128"),
    ] {
        let found = refusals(&text);
        assert!(found.len() == 1 && found[0].code() == Some(code) && found[0].message().contains(message), "{found:?}");
    }
}

#[test]
fn flow_control_has_limits() {
    let nested = |version, opening: &str, closing: &str, depth| {
        codes(&format!("{version} {} nop {}", opening.repeat(depth), closing.repeat(depth)))
    };
    for (version, opening, closing, most, code) in [
        ("vs_2_0", "rep i0 ", "endrep ", 1, "X5829"),
        ("vs_2_0", "if b0 ", "endif ", 16, "X5520"),
        ("ps_2_x", "rep i0 ", "endrep ", 4, "X5493"),
        ("ps_3_0", "if b0 ", "endif ", 24, "X5856"),
        ("vs_3_0", "if_gt c0.x, c0.y ", "endif ", 24, "X5575"),
    ] {
        assert!(nested(version, opening, closing, most).is_empty());
        assert_eq!(nested(version, opening, closing, most + 1), [code]);
    }
}

#[test]
fn a_vertex_shader_for_direct3d_8_needs_no_declarations() {
    assert!(refusals("vs.1.1 m4x4 oPos, v0, c0 mov oT0, v7").is_empty());
}
