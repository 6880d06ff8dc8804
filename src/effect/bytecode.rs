//! Compiled shaders and effects. One is run by compiling its listing, so the two cannot disagree and errors have a line.

use std::fmt::Write;
use std::path::Path;

use crate::front::asm::{self, Listing, NamedConstant};
use crate::front::{compiled, sm4};
use crate::host::fusion::manifest::Manifest;
use crate::host::fusion::{constant_names, has_suffix};
use crate::ir::Bank;
use crate::source::Fallible;

/// Stands in the text for an effect's container, so that the two have the same host.
const XNA_MARK: &str = "#define COMPILED_FOR_XNA // By this, madfx knows whose effect it is.\n\n";

pub(super) fn is_bytecode(bytes: &[u8]) -> bool {
    sm4::is_bytecode(bytes) || asm::is_bytecode(bytes) || compiled::is_compiled(bytes)
}

/// An effect's whole source, or a shader's listing with the manifest's names as comments on the constants.
pub(super) fn listing(bytes: &[u8], path: &Path, manifest: Option<&Manifest>) -> Fallible<String> {
    if compiled::is_compiled(bytes) {
        let compiled::Disassembly { text, was_wrapped } = compiled::disassemble(bytes)?;
        return Ok(if was_wrapped || has_suffix(path, ".fxb") { XNA_MARK.to_owned() + &text } else { text });
    }
    if asm::is_bytecode(bytes) {
        return Ok(asm::disassemble(bytes)?.text);
    }
    let names = constant_names(manifest);
    sm4::disassemble(bytes, &|buffer, word| names(buffer, word as usize))
}

/// Source text that runs the bytecode.
pub(super) fn source(bytes: &[u8], path: &Path, manifest: Option<&Manifest>) -> Fallible<String> {
    if !asm::is_bytecode(bytes) {
        return listing(bytes, path, manifest);
    }
    let Listing { text, constants } = asm::disassemble(bytes)?;
    if constants.is_empty() {
        return Ok(text);
    }
    // Direct3D 9 bytecode names its constants, so it becomes an effect with those globals.
    let stage = if text.lines().any(|line| line.trim_start().starts_with("vs")) { "Vertex" } else { "Pixel" };
    let mut effect = format!("technique main {{ pass {{ {stage}Shader = asm {{ {text}\n}};\n");
    let mut globals = String::new();
    let mut declared = rustc_hash::FxHashSet::default();
    for constant in &constants {
        let name = constant.name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if declared.insert(name.clone()) {
            globals += &declaration(constant, &name);
        }
        effect += &assignments(constant, &name, stage);
    }
    Ok(effect + "} }\n" + &globals)
}

fn declaration(constant: &NamedConstant, name: &str) -> String {
    let NamedConstant { rows, columns, elements, default, .. } = constant;
    let shape = if *rows > 1 { format!("{rows}x{columns}") } else { columns.to_string() };
    let length = if *elements > 1 { format!("[{elements}]") } else { String::new() };
    let literal = |number: &f32| format!("{:e}", if number.is_nan() { 0.0 } else { number.clamp(f32::MIN, f32::MAX) });
    let values = default
        .as_ref()
        .map(|numbers| format!(" = {{ {} }}", numbers.iter().map(literal).collect::<Vec<_>>().join(", ")));
    format!("float{shape} {name}{length}{};\n", values.unwrap_or_default())
}

fn assignments(constant: &NamedConstant, name: &str, stage: &str) -> String {
    let (rows, columns) = (usize::from(constant.rows), usize::from(constant.columns));
    let mut registers = std::collections::BTreeMap::<u16, [String; 4]>::new();
    for (index, place) in constant.places().enumerate() {
        let Some((register, component)) = place else { continue };
        let element = if constant.elements > 1 { format!("[{}]", index / (rows * columns)) } else { String::new() };
        let row = if rows > 1 { format!("[{}]", index / columns % rows) } else { String::new() };
        // An integer register is a loop's count, start and step.
        let unset = ["0", "0", if constant.bank == Bank::Int { "1" } else { "0" }, "0"].map(String::from);
        registers.entry(register).or_insert(unset)[usize::from(component) % 4] =
            format!("{name}{element}{row}[{}]", index % columns);
    }
    registers.into_iter().fold(String::new(), |mut text, (register, parts)| {
        let _ = match constant.bank {
            Bank::Bool => writeln!(text, "{stage}ShaderConstantB[{register}] = ({});", parts[0]),
            Bank::Int => writeln!(text, "{stage}ShaderConstantI[{register}] = float4({});", parts.join(", ")),
            _ => writeln!(text, "{stage}ShaderConstantF[{register}] = float4({});", parts.join(", ")),
        };
        text
    })
}
