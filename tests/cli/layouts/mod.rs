//! A game's files go back as it can load them.

mod animations;
pub mod build;
mod dds;
mod headers;
mod palettes;
mod round_trip;
mod widening;

use madfx::ImageFile;

use crate::sandbox::*;

const MAGENTA: Pixel = [255, 0, 255, 255];

/// Those of every frame, face or page.
#[track_caller]
fn pixels(file: &[u8]) -> Vec<Pixel> {
    ImageFile::decode(file).unwrap().frames().iter().flat_map(|frame| frame.image.pixels()).copied().collect()
}

/// Runs `apply` on one file in place, and gives the new file and the messages. Beside the sandbox's own effects there
/// are `flip.fx`, `red.fx`, `half.fx`, which halves alpha, and `ramp.fx`, which adds a level of red for each column.
#[track_caller]
fn in_place(arguments: &str, name: &str, file: &[u8]) -> (Vec<u8>, String) {
    let sandbox = with_effects();
    sandbox.write(name, file);
    let messages = sandbox.run(&format!("apply {arguments} {name} --in-place")).exits(0, "").stderr();
    (sandbox.read(name), messages)
}

/// [`in_place`] with nothing to say.
#[track_caller]
fn quietly(arguments: &str, name: &str, file: &[u8]) -> Vec<u8> {
    let (file, messages) = in_place(arguments, name, file);
    assert_eq!(messages, "", "{name}");
    file
}

fn with_effects() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("flip.fx", effect("", "tex2D(image, float2(1 - uv.x, uv.y))"));
    sandbox.write("red.fx", effect("", "source * float4(1, 0, 0, 1)"));
    sandbox.write("half.fx", effect("", "source * float4(1, 1, 1, 128.0 / 255)"));
    sandbox.write("ramp.fx", effect("float width;", "source + float4(floor(uv.x * width) / 255, 0, 0, 0)"));
    sandbox
}

fn opaque(colors: &[[u8; 3]]) -> Vec<Pixel> {
    colors.iter().map(|&[red, green, blue]| [red, green, blue, 255]).collect()
}
