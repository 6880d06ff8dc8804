//! Shader models 4 and 5: Direct3D 11's compiled vertex, geometry and pixel shaders, and their assembly.
//!
//! There is one way in. [`disassemble`] turns bytecode into a listing that loses nothing which affects the picture,
//! and [`compile`] turns a listing into IR. So a `.fxc` file and its listing cannot disagree, and errors and the
//! pixel inspector always have a line to point at. The table in [`opcode`] drives both directions.

mod bytecode;
mod integer;
mod keyword;
mod listing;
mod literal;
mod lower;
mod opcode;
mod register;
mod signature;
mod syntax;

pub(crate) use bytecode::{checksum_warning, disassemble, is_bytecode};
pub(crate) use syntax::is_listing;

use super::{InputOrder, Shader, Stage, Token};
use crate::source::{Fallible, Span};

/// The index at which a pass sets `cb<buffer>[register]`, as if all buffers lay end to end among the float registers.
pub(crate) fn constant_index(buffer: u8, register: u16) -> Option<u16> {
    let index = u32::from(buffer) * register::LONGEST_ARRAY + u32::from(register);
    u16::try_from(index).ok().filter(|_| u32::from(register) < register::LONGEST_ARRAY)
}

/// Compiles the preprocessed tokens of a listing.
///
/// `source` is the text that `span` covers. It is needed because a listing names its inputs and outputs only in a comment.
pub(crate) fn compile(tokens: &[Token], span: Span, source: &str, order: InputOrder) -> Fallible<Shader> {
    let listing = syntax::parse(tokens, span)?;
    let inputs = signature::read("Input", source, span)?;
    // A pixel shader's outputs are known by their registers.
    let outputs =
        if listing.profile.stage == Stage::Pixel { Vec::new() } else { signature::read("Output", source, span)? };
    lower::lower(&listing, [&inputs, &outputs], order, span)
}
