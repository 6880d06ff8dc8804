//! Puts arbitrary bytes in each place that madfx reads, and goes on to draw whatever loads.
//!
//! An error is a right answer. A panic is not, and nor are two executors that give different pictures or errors.

use madfx::{Animation, Effect, Executor, Files, Image, LoadOptions, Settings};

const SHADER: &str = "sampler2D image, other; float amount; int count; float4 shade, c[2];
float4 main(float2 uv : TEXCOORD0) : COLOR { return tex2D(image, uv * amount) * shade + tex2D(other, uv + count) * c[1]; }";

/// The first file is the effect.
fn exercise(files: &[(&str, &[u8])]) {
    let mut options = LoadOptions::default();
    options.files = Files::in_memory(files.iter().copied());
    let effect = match Effect::load_with(files[0].0, &options) {
        Ok(effect) => effect,
        Err(error) => return assert!(error.to_string().starts_with("error")),
    };
    assert!(effect.warnings().iter().chain(&effect.lints()).all(|warning| warning.to_string().starts_with("warning")));

    let source = Image::new(9, 2, (0..72).map(|index: u8| index.wrapping_mul(37)).collect()).unwrap();
    let draw = |executor| {
        let mut settings = Settings::default();
        settings.executor = executor;
        effect.render(&source, &settings).map(|picture| picture.pixels().to_vec())
    };
    let expected = draw(Executor::Scalar);
    // The others optimise, and may stay within a limit that the plain program passes.
    if expected.as_ref().is_err_and(|error| error.message().contains(" limit of ")) {
        return;
    }
    for executor in [Executor::Interpreter, Executor::MachineCode] {
        assert_eq!(draw(executor), expected, "{executor:?} disagrees");
    }
    let inspected = effect.inspect(&source, &Settings::default(), 0, 0).map(|inspection| inspection.output);
    assert_eq!(inspected, expected.map(|pixels| pixels[0]), "the inspector disagrees");
}

/// As an include, which may include itself.
pub fn preprocessor(bytes: &[u8]) {
    exercise(&[
        ("test.fx", b"#define A(x) x\n#include \"test.h\"\nfloat4 unused() : COLOR { return A(1); }"),
        ("test.h", bytes),
    ]);
}

/// As a Direct3D 9 effect.
pub fn effect(bytes: &[u8]) {
    exercise(&[("test.fx", bytes)]);
}

/// As Direct3D 11 source.
pub fn hlsl(bytes: &[u8]) {
    exercise(&[
        ("test.hlsl", bytes),
        ("test.xml", b"<effect><parameter><code>a</code><value>3</value></parameter></effect>"),
    ]);
}

/// As a bare listing of any version.
pub fn assembly(bytes: &[u8]) {
    exercise(&[("test.asm", bytes)]);
}

/// As a compiled shader.
pub fn bytecode(bytes: &[u8]) {
    exercise(&[("test.fxc", bytes)]);
}

/// As the manifest of a small effect.
pub fn manifest(bytes: &[u8]) {
    exercise(&[("test.xml", bytes), ("test.fx", SHADER.as_bytes())]);
}

/// As a pack of one effect.
pub fn zip(bytes: &[u8]) {
    exercise(&[("test.zip", bytes)]);
}

/// As an image file of any format.
pub fn image(bytes: &[u8]) {
    match Animation::decode(bytes) {
        Ok(animation) => assert!(!animation.frames.is_empty()),
        Err(error) => assert!(error.to_string().starts_with("error")),
    }
}
