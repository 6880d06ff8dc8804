//! Puts arbitrary bytes in each place that madfx reads, and goes on to draw whatever loads.
//!
//! An error is a right answer. A panic is not, and nor are two executors that give different pictures or errors.

use std::num::NonZeroU32;

use madfx::{
    Effect, EncodeOptions, Encoder, Executor, Files, Frame, Image, ImageFile, ImageFormat, LoadOptions, Settings,
};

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

/// As a ReShade effect.
pub fn reshade(bytes: &[u8]) {
    exercise(&[("test.fx", b"#include \"ReShade.fxh\"\n#include \"test.fxh\""), ("test.fxh", bytes)]);
}

/// As a ReShade preset, beside two of the effects that the built-in one names.
pub fn preset(bytes: &[u8]) {
    exercise(&[
        ("test.ini", bytes),
        ("grade.fx", include_bytes!("../effects/grade.fx")),
        ("sharpen.fx", include_bytes!("../effects/sharpen.fx")),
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

/// As a compiled effect, bare or in any container, and as the image that an XNB file may hold.
pub fn compiled(bytes: &[u8]) {
    exercise(&[("test.fxo", bytes)]);
    if bytes.starts_with(b"XNB") {
        image(bytes);
    }
}

/// As the manifest of a small effect.
pub fn manifest(bytes: &[u8]) {
    exercise(&[("test.xml", bytes), ("test.fx", SHADER.as_bytes())]);
}

/// As a pack of one effect.
pub fn zip(bytes: &[u8]) {
    exercise(&[("test.zip", bytes)]);
}

/// As an image file of any format. A small one is also written back, as it is and changed, and must then read as that.
pub fn image(bytes: &[u8]) {
    let file = match Image::decode(bytes).and_then(|_| ImageFile::decode(bytes)) {
        Ok(file) => file,
        Err(error) => return assert!(error.to_string().starts_with("error")),
    };
    if file.frames().len() * file.frames()[0].image.pixels().len() > 1024 {
        return;
    }
    let mut options = EncodeOptions::default();
    options.original = Some(&file);
    let is_exact = !matches!(file.format(), ImageFormat::Jpeg | ImageFormat::Gif);
    write_back(&file, file.format(), &options, is_exact, |_, level| level);
    let is_exact = is_exact && !matches!(file.format(), ImageFormat::Dds | ImageFormat::Pcx);
    write_back(&file, file.format(), &options, is_exact, |_, level| !level);
    write_back(&file, file.format(), &options, is_exact, |index, level| level ^ (index % 5) as u8);

    // The file's last bytes choose the rest.
    let [.., format, flags] = *bytes else { return };
    let others =
        [ImageFormat::Png, ImageFormat::Bmp, ImageFormat::Tga, ImageFormat::Gif, ImageFormat::Pcx, ImageFormat::Tiff];
    let format = others.get(usize::from(format % 12)).copied().unwrap_or(file.format());
    options.keep_palette = flags & 1 != 0;
    options.key = (flags & 2 != 0).then_some([0; 3]);
    options.mip_levels = NonZeroU32::new(u32::from(flags >> 2 & 3));
    options.dds_format =
        ["DXT1", "DXT5", "A4L4", "V8U8", "R16F"].get(usize::from(flags >> 4)).and_then(|name| name.parse().ok());
    write_back(&file, format, &options, false, |index, level| level ^ (index % 7 * 40) as u8);
}

/// `change` gets each byte of a frame with its index. What madfx writes, it must be able to read.
fn write_back(
    file: &ImageFile,
    format: ImageFormat,
    options: &EncodeOptions,
    is_exact: bool,
    change: fn(usize, u8) -> u8,
) {
    let change = |Frame { image, duration }: &Frame| {
        let bytes = image.as_bytes().iter().enumerate().map(|(index, &level)| change(index, level));
        Frame { image: Image::new(image.width(), image.height(), bytes.collect()).unwrap(), duration: *duration }
    };
    let frames: Vec<_> = file.frames().iter().map(change).collect();
    let encoded = Encoder::new(format, frames.len(), options).and_then(|mut encoder| {
        frames.iter().try_for_each(|frame| encoder.add(frame.clone()))?;
        encoder.finish()
    });
    let Ok(encoded) = encoded else { return };
    let visible = |frames: &[Frame]| -> Vec<_> {
        frames.iter().flat_map(|frame| frame.image.pixels()).map(|&pixel| (pixel[3] > 0).then_some(pixel)).collect()
    };
    let read = ImageFile::decode(&encoded.bytes).unwrap();
    assert_eq!((read.format(), read.frames().len()), (format, frames.len()));
    assert!(!is_exact || visible(read.frames()) == visible(&frames), "the pixels changed");
}
