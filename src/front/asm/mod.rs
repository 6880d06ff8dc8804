//! Direct3D 8 and 9 shader assembly, and the bytecode that it assembles to.
//!
//! Tokens are parsed into instructions, checked against their version, grouped into routines and lowered. The tables
//! in [`opcode`], [`register`] and [`modifier`] say what each version has; every step reads them, and so does
//! [`disassemble`].
//!
//! What a version lacks is an error. What only a card's limits forbid is an excess, and the shader still runs.

mod bytecode;
mod check;
mod excess;
mod instruction;
mod lower;
mod modifier;
mod opcode;
mod parse;
mod register;
mod role;
mod structure;
#[cfg(test)]
mod tests;
mod version;

pub(crate) use bytecode::{Listing, NamedConstant, disassemble, is_bytecode};

use super::{Shader, Token};
use crate::source::{Fallible, Span};

/// Compiles the preprocessed tokens of a listing, or of the inside of the `asm { }` at `span`.
pub(crate) fn compile(tokens: &[Token], span: Span) -> Fallible<Shader> {
    let (version, instructions) = parse::shader(tokens, span)?;
    for instruction in &instructions {
        check::instruction(instruction, version)?;
    }
    let routines = structure::routines(&instructions)?;
    let shader = lower::shader(version, &instructions, &routines, span)?;
    let warnings = Vec::from_iter(instructions.iter().find_map(check::unclear_scalar));
    Ok(Shader { warnings, excesses: excess::find(&instructions, version), ..shader })
}
