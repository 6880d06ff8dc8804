//! Every limit on what madfx accepts. Each is far above real use; docs/limits.md lists them for users.

use std::fmt;

/// An upper bound, with the words that name it in an error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    pub most: usize,
    name: &'static str,
    unit: &'static str,
}

const fn limit(name: &'static str, most: usize, unit: &'static str) -> Limit {
    Limit { most, name, unit }
}

/// An effect's text with all its includes, a manifest, or a compiled shader.
pub(crate) const SOURCE_SIZE: Limit = limit("source size", 4 << 20, "bytes");
pub(crate) const INCLUDE_DEPTH: Limit = limit("include depth", 32, "levels");
/// The tokens of an effect with its includes, and apart from those the tokens that macros produce.
pub(crate) const MACRO_EXPANSION: Limit = limit("macro expansion", 1_000_000, "tokens");
/// A name or a number is hashed and copied at each use, and macros and calls multiply the uses.
pub(crate) const NAME_LENGTH: Limit = limit("name length", 255, "characters");
/// Brackets, blocks, macros and calls inside one another.
pub(crate) const NESTING: Limit = limit("nesting", 500, "levels");
/// Loops and types are walked on ordinary stacks after loading, so they have a lower limit.
pub(crate) const LOOP_NESTING: Limit = limit("loop nesting", 64, "levels");
pub(crate) const TYPE_NESTING: Limit = limit("type nesting", 32, "levels");
/// The numbers in one variable, and in all variables that exist at one time.
pub(crate) const ARRAY_SIZE: Limit = limit("array size", 65_536, "numbers");
/// The work of compiling an effect, with every call inlined.
pub(crate) const PROGRAM_SIZE: Limit = limit("program size", 2_000_000, "operations");
/// In one technique. A pass with a vertex shader needs memory for each row of the image.
pub(crate) const PASSES: Limit = limit("pass", 256, "passes");
/// Those that one frame uses: images, targets and stencils.
pub(crate) const SURFACES: Limit = limit("surface", 1_024, "surfaces");
/// What one frame holds at one time, apart from the images that it is given and its result.
pub(crate) const SURFACE_MEMORY: Limit = limit("surface memory", 4_096, "MB");
/// Clears and copies count too.
pub(crate) const DRAWS: Limit = limit("draw", 4_096, "draws a frame");
pub(crate) const VERTICES: Limit = limit("vertex", 1 << 26, "vertices a draw");
/// Both are Direct3D's own limits on a geometry shader.
pub(crate) const EMITTED: Limit = limit("emitted vertex", 1_024, "vertices a run");
pub(crate) const INSTANCES: Limit = limit("instance", 32, "runs a primitive");
/// The pixels that one draw's points, lines and triangles cover, counted as often as they are covered.
pub(crate) const FRAGMENTS: Limit = limit("overdraw", 1 << 28, "pixels a draw");
pub(crate) const SETTLE: Limit = limit("settle", 1_000, "frames");
/// Those that a ReShade preset enables.
pub(crate) const PRESET_TECHNIQUES: Limit = limit("preset technique", 128, "techniques");
/// In a manifest, spacers included.
pub(crate) const PARAMETERS: Limit = limit("parameter", 2_000, "parameters");
/// Counted in operations, so that the time to reach it does not grow with the loop's body.
pub(crate) const LOOP_ITERATIONS: Limit = limit("loop iteration", 30_000_000, "operations for one pixel");
pub(crate) const IMAGE_SIDE: Limit = limit("image size", 16_384, "pixels a side");
/// The files and pixels of the images that one effect loads by itself.
pub(crate) const DEFAULT_IMAGES: Limit = limit("default images", 256 << 20, "bytes");
pub(crate) const IMAGE_FILE_SIZE: Limit = limit("image file size", 1 << 30, "bytes");
/// The pixels of one file as it stores them, once unpacked; and a texture's levels as a shader reads them.
pub(crate) const UNPACKED_IMAGE_SIZE: Limit = limit("unpacked image size", 1 << 30, "bytes");
/// The faces or slices of a DDS, or the pages of a TIFF.
pub(crate) const IMAGE_FACES: Limit = limit("image face", 16_384, "faces");
/// All frames of an animated image together.
pub(crate) const ANIMATION_SIZE: Limit = limit("animation size", 1 << 28, "pixels");
pub(crate) const ZIP_FILE_SIZE: Limit = limit("zip file size", 256 << 20, "bytes");
pub(crate) const ZIP_ENTRIES: Limit = limit("zip entries", 65_536, "files");
/// What all entries say that they unpack to. None is unpacked before it is needed, or further than it says.
pub(crate) const ZIP_UNPACKED_SIZE: Limit = limit("unpacked zip size", 1 << 30, "bytes");

impl Limit {
    pub fn is_passed_by(self, amount: usize) -> bool {
        amount > self.most
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the {} limit of {} {}", self.name, self.most, self.unit)
    }
}
