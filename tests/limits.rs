//! Input past a limit is refused with a message that names the limit, even on a small stack.

use madfx::{Diagnostic, Effect, Executor, Files, Image, LoadOptions, Settings};

/// The size of the main thread's stack on Windows.
const SMALL_STACK: usize = 1 << 20;

fn draw_with(source: String, executor: Executor) -> Result<Image, Diagnostic> {
    let work = move || {
        let (mut options, mut settings) = (LoadOptions::default(), Settings::default());
        options.files = Files::in_memory([("test.fx", source)]);
        settings.executor = executor;
        Effect::load_with("test.fx", &options)?.render(&Image::new(1, 1, vec![255; 4])?, &settings)
    };
    std::thread::Builder::new().stack_size(SMALL_STACK).spawn(work).unwrap().join().unwrap()
}

fn shader(globals: &str, body: &str) -> String {
    format!("{globals}\nfloat4 main(float2 uv : TEXCOORD0) : COLOR {{\n{body}\nreturn uv.x; }}")
}

#[track_caller]
fn assert_refused(source: String, limit: &str) {
    let error = draw_with(source, Executor::Auto).unwrap_err();
    assert!(error.message().contains(&format!("the {limit} limit")), "{}", error.message());
}

fn nest(open: &str, inside: &str, close: &str, depth: usize) -> String {
    format!("{}{inside}{}", open.repeat(depth), close.repeat(depth))
}

/// Lines made from `template`, in which `@N` is the line's number and `@M` is the one before.
fn ladder(template: &str, steps: usize) -> String {
    let line = |step: usize| template.replace("@N", &step.to_string()).replace("@M", &(step - 1).to_string()) + "\n";
    (1..=steps).map(line).collect()
}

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
fn a_huge_image() {
    let error = Effect::load("sepia").unwrap().plan(100_000, 1, &Settings::default()).unwrap_err();
    assert!(error.message().contains("the image size limit"), "{error}");
}
