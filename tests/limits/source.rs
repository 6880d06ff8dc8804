//! The limits on text: its size, its macros and its nesting.

use madfx::Executor;

use crate::*;

#[test]
fn a_huge_source() {
    assert_refused(" ".repeat(5 << 20), "source size");
}

#[test]
fn macros_that_double_and_double() {
    assert_refused(shader(&ladder("#define m@N m@M m@M", 40), "m40"), "macro expansion");
}

#[test]
fn deep_nesting_of_every_kind() {
    const DEEP: usize = 20_000;
    for body in [
        format!("uv.x = {};", nest("(", "1", ")", DEEP)),
        format!("uv.x = {};", nest("-", "1", "", DEEP).replace('-', "- ")),
        format!("uv.x = {};", nest("", "uv", ".xy", DEEP)),
        format!("float a[1] = {};", nest("{", "1", "}", DEEP)),
        nest("{", "", "}", DEEP),
        nest("if (uv.x) ", ";", "", DEEP),
        nest("struct {", "float x;", "} s;", DEEP),
    ] {
        assert_refused(shader("", &body), "nesting");
    }
    assert_refused(shader(&format!("#if {}\n#endif", nest("(", "1", ")", DEEP)), ""), "nesting");
    assert_refused(shader(&ladder("#define m@N m@M", 600), "m600"), "nesting");
    assert_refused(shader("#define f(x) x", &nest("f(", "1", ")", DEEP)), "macro expansion");
    assert_refused(
        shader(&format!("void f0() {{}}\n{}", ladder("void f@N() { f@M(); }", 5000)), "f5000();"),
        "nesting",
    );
    assert_refused(shader("", &nest("while (uv.x < 0) ", ";", "", 100)), "loop nesting");
    assert_refused(shader(&format!("typedef float t0;\n{}", ladder("typedef t@M t@N[1];", 100)), ""), "type nesting");
}

#[test]
fn nesting_below_the_limits_is_drawn() {
    let body =
        format!("uv.x = {}; {}", nest("(0 + ", "0.2", ")", 200), nest("do ", "uv.x += 0.2;", " while (uv.y < 0);", 60));
    for executor in [Executor::Scalar, Executor::Interpreter, Executor::MachineCode] {
        assert_eq!(draw_with(shader("", &body), executor).unwrap().pixels(), [[102; 4]]);
    }
}

#[test]
fn a_long_sum_is_not_deep() {
    let sum = shader("", &format!("uv.x = (0{}) / 25000;", " + uv.x".repeat(10_000)));
    assert_eq!(draw_with(sum, Executor::Auto).unwrap().pixels(), [[51; 4]]);
}

#[test]
fn a_line_full_of_unclosed_strings_is_read_once() {
    let error = draw_with("string s = \"".to_owned() + &"\\\"".repeat(500_000), Executor::Auto).unwrap_err();
    assert_eq!(error.message(), "this string is never closed");
}

#[test]
fn a_macro_counts_by_the_length_of_its_text() {
    let string = format!("#define text \"{}\"\nstring s = {};", "a".repeat(100_000), "text ".repeat(10_000));
    assert_refused(string, "macro expansion");
}

#[test]
fn a_long_name_or_number_unless_it_is_skipped() {
    let (name, number) = ("a".repeat(256), "1".repeat(256));
    assert_refused(shader(&format!("float {name};"), ""), "name length");
    assert_refused(shader(&format!("#define n {number}"), "uv.x = n;"), "name length");
    assert_draws(shader(&format!("#if 0\n{name}\n#endif\nfloat {};", &name[1..]), "uv.x = 0.2;"), 51);
}

#[test]
fn many_line_numbers_far_down_a_file() {
    let body = format!("{}uv.x = ({}0) / 5e9;", "\n".repeat(99_997), "__LINE__ + ".repeat(10_000));
    // They are all on line 100,000. Floats may lose a thousandth of the sum, which is less than a level.
    assert_draws(shader("", &body), 51);
}

#[test]
fn brackets_that_may_be_types_within_one_another() {
    for (open, close) in [("(float[", "])"), ("(vector<float, ", ">)")] {
        let error = draw_with(shader("", &format!("uv.x = {};", nest(open, "1", close, 60))), Executor::Auto);
        assert_eq!(error.unwrap_err().message(), "too many brackets here could be either a type or a value");
    }
}
