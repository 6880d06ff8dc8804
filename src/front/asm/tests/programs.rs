use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{assemble, constant_output, output};
use crate::front::WordKind;
use crate::front::asm::opcode::OPCODES;
use crate::front::asm::version::Version;
use crate::ir::{Input, Op, Semantic, Step, Usage};

#[test]
fn no_two_rows_of_the_opcode_table_clash() {
    for version in Version::all() {
        let rows: Vec<_> = OPCODES.iter().filter(|opcode| version.is_in(opcode.versions)).collect();
        for (index, row) in rows.iter().enumerate() {
            for other in &rows[..index] {
                assert_ne!(row.code, other.code, "{} in {version}", row.name);
                assert_ne!((row.name, row.compares), (other.name, other.compares), "{version}");
            }
        }
    }
}

#[test]
fn texdepth_divides_red_by_green() {
    let depth =
        |pair| constant_output(&format!("ps.1.4 def c0, {pair}, 1, 1 mov r5, c0 phase texdepth r5"), Usage::Depth);
    assert_eq!(depth("0.125, 0.5"), 0.25);
    assert_eq!(depth("0.125, 0"), 1.0);
}

#[test]
fn texm3x2depth_divides_the_first_row_by_the_second() {
    let text = "ps.1.3 def c0, 1, 0, 0, 0 mov t0, c0 texm3x2pad t1, t0 texm3x2depth t2, t0";
    let program = assemble(text).unwrap().program;
    let depth = |first_row: f32, second_row: f32| {
        let mut words = vec![0; program.ops.len()];
        for (value, op) in program.computed() {
            words[value.index()] = match op {
                Op::Const(word) => word,
                Op::Input(Input::Varying(Semantic(_, 1), _)) => first_row.to_bits(),
                Op::Input(_) => second_row.to_bits(),
                Op::Unary(op, a) => op.eval(words[a.index()]),
                Op::Binary(op, [a, b]) => op.eval(words[a.index()], words[b.index()]),
                Op::Ternary(op, [a, b, c]) => op.eval(words[a.index()], words[b.index()], words[c.index()]),
                _ => panic!("unexpected {op:?}"),
            };
        }
        f32::from_bits(words[output(&program, Usage::Depth).index()])
    };
    assert_eq!(depth(3.0, 4.0), 0.75);
    assert_eq!(depth(3.0, 0.0), 1.0);
}

#[test]
fn each_write_is_watched() {
    let text = "ps_3_0 mov r3.x, c0 setp_gt p0, r3, c0 texkill r3 mov oC0, r3";
    let watches = assemble(text).unwrap().watches;
    let seen: Vec<_> = (watches.iter())
        .map(|watch| (&*watch.name, watch.kind, &text[watch.span.start as usize..watch.span.end as usize]))
        .collect();
    let expected = [
        ("r3", WordKind::Float, "mov r3.x, c0"),
        ("p0", WordKind::Bool, "setp_gt p0, r3, c0"),
        ("oC0", WordKind::Float, "mov oC0, r3"),
    ];
    assert_eq!(seen, expected);
}

#[test]
fn a_short_loop_reads_only_the_constants_that_it_reaches() {
    let text = "vs_3_sw defi i0, 3, 100, 2, 0 loop aL, i0 add r0, r0, c[aL] endloop";
    let program = assemble(text).unwrap().program;
    let read = program.computed().filter_map(|(_, op)| match op {
        Op::Input(Input::Register(_, number, 0)) => Some(number),
        _ => None,
    });
    assert_eq!(read.collect::<Vec<_>>(), [100, 102, 104]);
    assert!(program.body.iter().all(|step| matches!(step, Step::Compute(_))));
}

#[test]
fn deep_and_explosive_shaders_are_refused_on_a_small_stack() {
    let chain = |labels: usize, calls: usize| {
        let routine = |label: usize| format!("label l{label} {} ret ", format!("call l{} ", label + 1).repeat(calls));
        format!("ps_3_0 call l0 ret {} label l{labels} ret", (0..labels).map(routine).collect::<String>())
    };
    let cases = [
        (format!("ps_3_0 {}", "if b0 ".repeat(10_000)), "nesting limit"),
        (format!("ps_3_0 {} nop {}", "rep i0 ".repeat(200), "endrep ".repeat(200)), "nesting limit"),
        (chain(2000, 1), "nesting limit"),
        (chain(60, 2), "program size limit"),
    ];
    let check = move || {
        for (text, limit) in cases {
            let error = assemble(&text).unwrap_err();
            assert!(error.message().contains(limit), "{}", error.message());
        }
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(check).unwrap().join().unwrap();
}

/// Lines that are valid in ps_3_0, and constructs around them.
fn nested_code() -> impl Strategy<Value = String> {
    let lines =
        ["add r0, r0, v[aL]", "setp_lt p0, r0, v0", "(p0) mul r1, r0, c0", "texkill r1", "break", "breakp p0.y"];
    let constructs = [
        ("if_gt r0.x, r1.y", "endif"),
        ("if b0 nop else", "endif"),
        ("rep i0", "endrep"),
        ("loop aL, i0", "endloop"),
        ("loop aL, i1", "endloop"),
    ];
    select(lines.to_vec()).prop_map(str::to_owned).prop_recursive(4, 24, 4, move |inner| {
        (select(constructs.to_vec()), prop::collection::vec(inner, 0..4))
            .prop_map(|((opening, closing), body)| format!("{opening} {} {closing}", body.join(" ")))
    })
}

fn any_line() -> impl Strategy<Value = String> {
    let operands =
        "r0 r1.x -r1 t0 t1 1-t2 v0 c0 c[a0.x] c[aL] a0.x aL i0 b0 !p0.x p0 s0 l0 o0 o[aL] oC0 oPos vPos r0_dz";
    let operands = prop::collection::vec(select(operands.split(' ').collect::<Vec<_>>()), 5);
    (0..OPCODES.len(), operands).prop_map(|(row, operands)| {
        let opcode = &OPCODES[row];
        let comparison = if opcode.compares { "_gt" } else { "" };
        format!("{}{comparison} {}", opcode.name, operands[..opcode.roles.len()].join(", "))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_nesting_gives_a_valid_program(code in nested_code()) {
        let text = format!("ps_3_0 defi i0, 3, 0, 1, 0 dcl_color v0 loop aL, i1 {code} endloop mov oC0, r0");
        prop_assert_eq!(assemble(&text).unwrap().program.validate(), Ok(()));
    }

    #[test]
    fn any_instruction_gives_a_program_or_a_placed_error(line in any_line()) {
        for version in Version::all() {
            match assemble(&format!("{version} {line}")) {
                Ok(shader) => prop_assert_eq!(shader.program.validate(), Ok(())),
                Err(error) => prop_assert!(error.place().is_some()),
            }
        }
    }
}
