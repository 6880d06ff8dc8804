//! Reads an instruction's name and suffixes, such as `mad_x2_sat`, and finds its row in the opcode table.

use std::mem::discriminant;

use crate::front::asm::instruction::{Declaration, Mnemonic};
use crate::front::asm::modifier::{Comparison, ResultModifier, Spelled};
use crate::front::asm::opcode::{Action, OPCODES, Opcode};
use crate::front::asm::version::{NONE, PS_2_ON, PS_10_TO_13, PS_14, VS_1, Version};
use crate::front::{Dimension, Token};
use crate::ir::Semantic;
use crate::source::{Fallible, Fault};

pub(super) fn mnemonic(word: &Token, version: Version) -> Fallible<Mnemonic> {
    let text = word.text.to_ascii_lowercase();
    let mut parts = text.split('_').peekable();
    let name = parts.next().unwrap_or_default();
    let comparison = parts.next_if(|part| Comparison::named(part).is_some()).and_then(Comparison::named);
    let opcode = opcode(name, comparison.is_some(), word, version)?;
    let declares = |part: &&str| opcode.action == Action::Declare && declaration(part).is_some();
    let declaration = parts.next_if(declares).and_then(declaration);

    let mut modifiers = Vec::new();
    for part in parts {
        let Some(modifier) = ResultModifier::named(part) else {
            let fault = Fault::new(word.span, format!("`_{part}` is not a modifier of `{name}`"));
            return Err(fault.suggest(part, ResultModifier::TABLE.iter().map(|row| row.1)));
        };
        if let Some(earlier) = modifiers.iter().find(|&earlier| discriminant(earlier) == discriminant(&modifier)) {
            let earlier = ResultModifier::name(*earlier);
            return Err(Fault::new(word.span, format!("`_{part}` cannot be added to `_{earlier}`")));
        }
        modifiers.push(modifier);
    }
    Ok(Mnemonic { opcode, comparison, modifiers, declaration, span: word.span })
}

fn declaration(suffix: &str) -> Option<Declaration> {
    Dimension::named(suffix).map(Declaration::Sampler).or_else(|| Semantic::parse(suffix).map(Declaration::Varying))
}

fn opcode(name: &str, compares: bool, word: &Token, version: Version) -> Fallible<&'static Opcode> {
    let named = || OPCODES.iter().filter(|opcode| opcode.name == name);
    let forms = || named().filter(|opcode| opcode.compares == compares);
    if let Some(opcode) = forms().find(|opcode| version.is_in(opcode.versions)) {
        return Ok(opcode);
    }
    let having = forms().fold(NONE, |having, opcode| having.and(opcode.versions));
    Err(if having != NONE {
        let fault = version.lacks(having, format_args!("`{}`", if compares { &word.text } else { name }), word.span);
        match substitute(name, version) {
            Some(substitute) => fault.help(format!("in {version}, write `{substitute}`")),
            None => fault,
        }
    } else if named().next().is_none() {
        Fault::new(word.span, format!("`{}` is not an instruction", word.text))
            .suggest(name, OPCODES.iter().map(|opcode| opcode.name))
    } else if compares {
        Fault::new(word.span, format!("`{name}` takes no comparison"))
    } else {
        Fault::new(word.span, format!("`{name}` needs a comparison"))
            .help("add `_gt`, `_ge`, `_lt`, `_le`, `_eq` or `_ne`")
    })
}

/// How `version` does the job of an instruction that it lacks.
fn substitute(name: &str, version: Version) -> Option<&'static str> {
    version.pick(match name {
        "tex" | "texld" => &[(PS_10_TO_13, "tex t0"), (PS_14, "texld r0, t0"), (PS_2_ON, "texld r0, t0, s0")],
        "texcoord" | "texcrd" => &[(PS_10_TO_13, "texcoord t0"), (PS_14, "texcrd r0.rgb, t0"), (PS_2_ON, "mov r0, t0")],
        "mova" => &[(VS_1, "mov a0.x, r0.x")],
        _ => &[],
    })
}
