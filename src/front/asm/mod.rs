//! Direct3D 8 and 9 shader assembly, and the bytecode that it assembles to.
//!
//! Tokens are parsed into instructions, checked against their version, grouped into routines and lowered. The tables
//! in [`opcode`], [`register`] and [`modifier`] say what each version has; every step reads them, and so does
//! [`disassemble`].
//!
//! What a version lacks is an error. What only Direct3D's validator forbids is an excess, and the shader still runs.

mod bytecode;
mod check;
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
mod validate;
mod version;

pub(crate) use bytecode::{Listing, NamedConstant, disassemble, is_bytecode};

use super::{Shader, Token};
use crate::source::{Fallible, Span};

/// Compiles the preprocessed tokens of a listing, or of the inside of the `asm { }` at `span`.
pub(crate) fn compile(tokens: &[Token], span: Span) -> Fallible<Shader> {
    let (version, instructions) = parse::shader(tokens, span).map_err(|fault| fault.refused(None))?;
    let mut faults = instructions.iter().filter_map(|instruction| check::instruction(instruction, version).err());
    if let Some(first) = faults.next() {
        return Err(first.refused(None).with_further(faults.map(|fault| fault.refused(None)).collect()));
    }
    let routines = structure::routines(&instructions).map_err(|fault| fault.refused(None))?;
    let shader = lower::shader(version, &instructions, &routines, span)?;
    let warnings =
        Vec::from_iter(instructions.iter().find_map(|instruction| check::unclear_scalar(instruction, version)));
    Ok(Shader { warnings, excesses: validate::refusals(&instructions, &routines, version), ..shader })
}
