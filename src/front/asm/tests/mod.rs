//! Tests of what no picture shows: messages, excesses, depth, listings and robustness.
//!
//! What each instruction draws is tested in tests/shaders/asm.

mod bytecode;
mod messages;
mod programs;
mod validation;

use std::path::Path;

use super::compile;
use crate::front::Shader;
use crate::front::lexer::{Syntax, tokenize};
use crate::ir::{Op, Output, Program, Semantic, Usage, Value};
use crate::source::{Diagnostic, Sources};

fn assemble(text: &str) -> Result<Shader, Diagnostic> {
    let mut sources = Sources::default();
    let file = sources.add(Path::new("test.psh"), text);
    tokenize(text, file, Syntax::Assembly)
        .and_then(|tokens| compile(&tokens, tokens[0].span))
        .map_err(|fault| sources.error(fault))
}

fn output(program: &Program, usage: Usage) -> Value {
    program.outputs.iter().find(|(output, _)| *output == Output::Varying(Semantic(usage, 0), 0)).unwrap().1
}

/// The first component of an output that does not depend on the pixel.
fn constant_output(text: &str, usage: Usage) -> f32 {
    let program = assemble(text).unwrap().program;
    match program.op(output(&program, usage)) {
        Op::Const(word) => f32::from_bits(word),
        other => panic!("the output is {other:?}"),
    }
}
