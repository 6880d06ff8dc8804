use super::assemble;

/// Each case is a shader, then `=>`, then its error.
fn assert_errors(cases: &[&str]) {
    for case in cases {
        let (text, message) = case.split_once(" => ").unwrap();
        assert_eq!(assemble(text).map(|_| ()).map_err(|error| error.message().to_owned()), Err(message.to_owned()));
    }
}

#[test]
fn an_error_shows_the_place_and_the_fix() {
    insta::assert_snapshot!(assemble("ps.1.1\ntexld r0, t0\n").unwrap_err(), @r"
    error: `texld` needs ps.1.4 or later
     --> test.psh:2:1
      |
    2 | texld r0, t0
      | ^^^^^ this shader is ps.1.1
      |
      = note: the game would refuse this file
      = help: in ps.1.1, write `tex t0`
    ");
}

#[test]
fn what_a_version_lacks_names_the_first_to_have_it() {
    assert_errors(&[
        "ps.1.1 dp4 r0, c0, c1 => `dp4` needs ps.1.2 or later",
        "ps.1.1 phase => `phase` needs ps.1.4",
        "ps.1.1 texdp3 t1, t0 => `texdp3` needs ps.1.2",
        "ps_2_0 phase => `phase` exists only in ps.1.4",
        "vs_3_0 mov r0, c256 => `c256` needs vs_3_sw",
        "ps_2_0 cnd r0, r0, r0, r0 => `cnd` exists only from ps.1.0 to ps.1.4",
        "ps_2_x loop aL, i0 => `loop` needs ps_3_0 or later",
        "vs_2_0 if_gt r0.x, r0.y => `if_gt` needs vs_2_x or later",
        "ps_3_0 lit r0, r0 => `lit` needs a vertex shader, such as vs.1.0",
        "vs_3_0 dsx r0, r0 => `dsx` needs a pixel shader, such as ps_2_x",
        "ps.1.3 mov r2, c0 => `r2` needs ps.1.4 or later",
        "ps.1.4 mov oC0, c0 => `oC0` needs ps_2_0 or later",
        "ps_2_0 mov r0, vPos => `vPos` needs ps_3_0 or later",
        "ps_3_0 mov r0, t0 => `t0` exists only from ps.1.0 to ps_2_sw",
        "ps_2_0 m4x4 r0, r1, c29 => `c32` needs ps_2_sw or later",
        "ps_3_0 mov r32, c0 => no shader version has `r32`",
        "vs_3_0 mov oPos, c0 => `oPos` exists only from vs.1.0 to vs_2_sw",
        "vs_2_0 mov r0, v[aL] => `v[aL]` needs vs_3_0 or later",
        "ps.1.3 mov_x8 r0, c0 => `_x8` needs ps.1.4",
        "ps.1.3 mov r0, r1_x2 => `_x2` needs ps.1.4",
        "ps.1.4 mov_pp r0, c0 => `_pp` needs ps_2_0 or later",
        "vs_2_0 mov_sat r0, c0 => `_sat` needs vs_3_0 or later",
        "ps_2_0 mov r0, c0_abs => `_abs` needs ps_3_0 or later",
        "ps_2_0 mov r0, 1-c0 => `1-` exists only from ps.1.0 to ps.1.4",
        "ps.1.3 mov r0, c0.r => the swizzle `.x` needs ps.1.4 or later",
        "ps.1.3 mov r0.rg, c0 => a mask other than `.rgb` and `.a` needs ps.1.4 or later",
        "ps_2_0 (p0) mov r0, c0 => a predicate needs ps_2_x or later",
        "ps_2_0 nop +nop => pairing with `+` exists only from ps.1.0 to ps.1.4",
    ]);
}

#[test]
fn slips_of_syntax() {
    assert_errors(&[
        "ps.1.5 nop => `ps.1.5` is not a version of shader assembly",
        "mov r0, c0 => `mov` is not a version of shader assembly",
        "ps.1.1 mob r0, c0 => `mob` is not an instruction",
        "ps.1.1 mov r0, c0 7 => expected an instruction, found `7`",
        "ps.1.1 mov r0 c0 => `mov` takes 2 operands in ps.1.1, but has 1",
        "ps_2_0 sincos r0.xy, c0.x => `sincos` takes 4 operands in ps_2_0, but has 2",
        "ps.1.1 mov r0, => expected a register after this",
        "ps.1.1 mov r0, 0.5 => expected a register, found `0.5`",
        "ps.1.1 mov r0, q0 => `q0` is not a register",
        "ps.1.1 mov r0, c99999 => `c99999` is not a register",
        "ps.1.1 mov r0, c0.q => `.q` is not a swizzle or mask",
        "ps.1.1 mov r0, c0_bais => `_bais` is not a modifier of registers",
        "ps.1.1 mov r0, c0_bias_bx2 => a register can have only one modifier after it",
        "ps.1.1 mov_x3 r0, c0 => `_x3` is not a modifier of `mov`",
        "ps.1.1 mov_x2_x4 r0, c0 => `_x4` cannot be added to `_x2`",
        "ps.1.1 def c0, 1, 2, 3 => `def` takes 4 numbers, but has 3",
        "ps_3_0 defi i0, 1.5, 0, 0, 0 => expected a whole number, found `1.5`",
        "ps_3_0 defb b0, yes => expected `true` or `false`, found `yes`",
        "ps_3_0 setp p0, c0, c0 => `setp` needs a comparison",
        "ps_3_0 add_gt r0, c0, c0 => `add` takes no comparison",
        "vs_2_0 mov r0, c[a0.x + aL] => an index can hold only one register",
        "vs_2_0 mov r0, c[1 - 2] => there is no register at this index",
    ]);
}

#[test]
fn operands_in_the_wrong_role() {
    assert_errors(&[
        "ps.1.1 mov c0, r0 => `mov` cannot write `c0`",
        "ps.1.4 mov r0, t0 => `mov` cannot read `t0`",
        "ps_2_0 mov r0, oC0 => `mov` cannot read `oC0`",
        "vs.1.1 add a0.x, c0, c0 => `add` cannot write `a0`",
        "vs_2_0 mov a0.x, c0 => `mov` cannot write `a0`",
        "ps.1.1 tex r0 => `tex` needs a register such as `t0` here",
        "ps_3_0 if r0.x endif => `if` needs a condition here, such as `b0` or `p0.x`",
        "ps_3_0 if -b0 endif => this register holds nothing that the modifier could change",
        "ps_3_0 mov r0, !c0 => `!` is only for conditions, such as `b0` and `p0`",
        "ps_3_0 mov r0.yx, c0 => a write mask must be in the order `xyzw` or `rgba`",
        "ps_3_0 mov -r0, c0 => the first operand of `mov` cannot have a modifier",
        "ps.1.1 tex_x2 t0 => `tex` cannot have `_x2`",
        "ps.1.1 mov r0, 1-t0_bias => `1-` cannot be combined with another modifier",
        "ps.1.4 mov r0, r1_dz => only `texld` and `texcrd` can divide by a component",
        "ps_3_0 (p0) call l0 => `call` cannot have a predicate",
        "vs_2_0 def c[a0.x], 0, 0, 0, 0 => `def` needs a fixed register",
        "ps_3_0 dcl v0 => this is not how ps_3_0 declares `v0`",
        "ps_2_0 dcl s0 => this is not how ps_2_0 declares `s0`",
        "ps_3_0 dcl_color v0.xy dcl_fog v0.y => `v0` is already declared",
        "ps_3_0 mov r0, v0 => `v0` is not declared",
        "vs.1.1 dcl_position v0 mov oD0, v5 => `v5` is not declared",
        "vs_3_0 mov o0, c0 => `o0` is not declared",
    ]);
}

#[test]
fn broken_structure() {
    assert_errors(&[
        "ps_3_0 if b0 => this `if` has no `endif`",
        "ps_3_0 endrep => this `endrep` has no `rep` before it",
        "ps_3_0 rep i0 if b0 endrep endif => expected `endif` to close the `if`, found `endrep`",
        "ps_3_0 if b0 else else endif => expected `endif` to close the `if`, found `else`",
        "ps_3_0 if b0 ret endif => expected `endif` to close the `if`, found `ret`",
        "ps_3_0 rep i0 call l0 endrep ret label l0 break ret => there is no loop here to break out of",
        "ps_3_0 call l1 ret => there is no `label l1`",
        "ps_3_0 nop label l0 ret => this `label` has no `ret` before it",
        "ps_3_0 ret label l0 ret label l0 ret => there is already a label `l0`",
        "ps_3_0 ret nop => nothing can reach this, because it follows `ret`",
        "ps_3_0 call l0 ret label l0 call l1 ret label l1 call l0 ret => this calls `l0` while `l0` is running",
        "vs_2_0 mov r0, c[aL] => `aL` has a value only between `loop` and `endloop`",
        "ps.1.1 tex t0 +mov r0.a, t0 => `+` must pair two arithmetic instructions",
        "ps.1.1 tex t0 texm3x2tex t2, t0 => `texm3x2tex` must follow one `texm3x2pad` on the stage before it",
    ]);
}

#[test]
fn every_wrong_instruction_is_an_error_and_a_refusal() {
    let error = assemble("ps.1.1 mov c0, r0 mov r0, c0 mov r9, c0").unwrap_err();
    let all = [std::slice::from_ref(&error), error.further()].concat();
    let told: Vec<_> = all.iter().map(|each| (each.message(), each.is_refusal())).collect();
    assert_eq!(told, [("`mov` cannot write `c0`", true), ("`r9` needs ps_2_0 or later", true)]);
}
