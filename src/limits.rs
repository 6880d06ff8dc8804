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
pub(crate) const MACRO_EXPANSION: Limit = limit("macro expansion", 2_000_000, "tokens");
/// Brackets, blocks, macros, types and calls inside one another.
pub(crate) const NESTING: Limit = limit("nesting", 200, "levels");
/// The numbers in one variable, and in all variables that exist at one time.
pub(crate) const ARRAY_SIZE: Limit = limit("array size", 65_536, "numbers");
/// The work of compiling an effect, with every call inlined.
pub(crate) const PROGRAM_SIZE: Limit = limit("program size", 2_000_000, "operations");
/// Rounds of all loops together, for one pixel.
pub(crate) const LOOP_ITERATIONS: Limit = limit("loop iteration", 1 << 20, "rounds for one pixel");
pub(crate) const IMAGE_SIDE: Limit = limit("image size", 16_384, "pixels a side");
pub(crate) const IMAGE_FILE_SIZE: Limit = limit("image file size", 1 << 30, "bytes");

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
