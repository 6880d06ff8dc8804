//! Decodes one instruction into a line of assembly.

use std::ops::Range;

use super::{Words, damaged};
use crate::front::Dimension;
use crate::front::asm::instruction::Selector;
use crate::front::asm::modifier::{Comparison, Prefix, ResultModifier, Spelled, Suffix};
use crate::front::asm::opcode::{OPCODES, Opcode};
use crate::front::asm::parse::EXACT_NAN;
use crate::front::asm::register::{Kind, Register};
use crate::front::asm::role::Role;
use crate::front::asm::version::{PS_2, Version};
use crate::source::Fallible;

// The fields of an instruction's first word.
const CODE: Range<u32> = 0..24;
const COMPARING_CODE: Range<u32> = 0..16;
const COMPARISON: Range<u32> = 16..24;
const LENGTH: Range<u32> = 24..28;
const IS_PREDICATED: Range<u32> = 28..29;
const IS_COISSUED: Range<u32> = 30..31;

// The fields of an operand.
const NUMBER: Range<u32> = 0..11;
const HIGH_TYPE: Range<u32> = 11..13;
const IS_RELATIVE: Range<u32> = 13..14;
const MASK: Range<u32> = 16..20;
const RESULT_MODIFIERS: Range<u32> = 20..28;
const SWIZZLE: Range<u32> = 16..24;
const SOURCE_MODIFIER: Range<u32> = 24..28;
const LOW_TYPE: Range<u32> = 28..31;
const IS_OPERAND: Range<u32> = 31..32;

// The fields of the word that follows `dcl`.
const USAGE: Range<u32> = 0..5;
const USAGE_INDEX: Range<u32> = 16..20;
const DIMENSION: Range<u32> = 27..31;

const USAGES: [&str; 14] = [
    "position",
    "blendweight",
    "blendindices",
    "normal",
    "psize",
    "texcoord",
    "tangent",
    "binormal",
    "tessfactor",
    "positiont",
    "color",
    "fog",
    "depth",
    "sample",
];

fn field(word: u32, bits: Range<u32>) -> u32 {
    word >> bits.start & ((1 << bits.len()) - 1)
}

/// Decodes the instruction whose first word has just been read.
pub(super) fn instruction(first: u32, words: &mut Words<'_>, version: Version) -> Fallible<String> {
    let start = words.offset;
    let mut decoder = Decoder { words, version, name: String::new() };
    let opcode = decoder.opcode(first)?;
    let mut predicate = String::new();
    let mut operands = Vec::new();
    for &role in opcode.roles {
        operands.push(decoder.operand(role)?);
        if role.has_mask() && field(first, IS_PREDICATED) == 1 {
            predicate = format!("({}) ", decoder.source()?);
        }
    }
    // Model 1 leaves the length out.
    if version.model() > 1 && decoder.words.offset - start != 4 * field(first, LENGTH) as usize {
        return Err(damaged(start - 4, &format!("this `{}` has the wrong length", opcode.name)));
    }
    let plus = if field(first, IS_COISSUED) == 1 { "+" } else { "" };
    Ok(format!("{plus}{predicate}{} {}", decoder.name, operands.join(", ")).trim_end().to_owned())
}

struct Decoder<'a, 'bytes> {
    words: &'a mut Words<'bytes>,
    version: Version,
    /// The instruction's name with the suffixes found so far. Most of them are kept in its first operand.
    name: String,
}

impl Decoder<'_, '_> {
    fn add_suffix(&mut self, suffix: &str) {
        self.name.extend(["_", suffix]);
    }

    fn opcode(&mut self, word: u32) -> Fallible<&'static Opcode> {
        let fits = |opcode: &&Opcode| opcode.code == field(word, if opcode.compares { COMPARING_CODE } else { CODE });
        let opcode = (OPCODES.iter().filter(fits))
            .find(|opcode| self.version.is_in(opcode.versions) && field(word, IS_OPERAND) == 0)
            .ok_or_else(|| self.words.damaged(&format!("{word:#010x} is not an instruction of {}", self.version)))?;
        self.name.push_str(opcode.name);
        if opcode.compares {
            let comparison = Comparison::decode(field(word, COMPARISON));
            self.add_suffix(comparison.ok_or_else(|| self.words.damaged("the comparison is unknown"))?.name());
        }
        Ok(opcode)
    }

    fn operand(&mut self, role: Role) -> Fallible<String> {
        match role {
            Role::Declared => self.declaration(),
            Role::Defined(kind) => self.definition(kind),
            _ if role.has_mask() => self.target(),
            _ => self.source(),
        }
    }

    fn declaration(&mut self) -> Fallible<String> {
        let meaning = self.words.next()?;
        let unknown = self.words.damaged("the `dcl` is of an unknown kind");
        let (word, register) = self.register()?;
        match register.kind {
            Kind::Sampler => self.add_suffix(Dimension::decode(field(meaning, DIMENSION)).ok_or(unknown)?.name()),
            Kind::Input | Kind::Output if !self.version.is_in(PS_2) => {
                let usage = USAGES.get(field(meaning, USAGE) as usize).ok_or(unknown)?;
                self.add_suffix(&format!("{usage}{}", field(meaning, USAGE_INDEX)));
            }
            _ => {}
        }
        self.masked(word, register)
    }

    fn definition(&mut self, kind: Kind) -> Fallible<String> {
        let mut parts = vec![self.target()?];
        for _ in 0..if kind == Kind::Bool { 1 } else { 4 } {
            let word = self.words.next()?;
            parts.push(match kind {
                Kind::Bool => (word != 0).to_string(),
                Kind::Int => word.cast_signed().to_string(),
                _ => exact_literal(f32::from_bits(word)),
            });
        }
        Ok(parts.join(", "))
    }

    fn target(&mut self) -> Fallible<String> {
        let (word, register) = self.register()?;
        self.masked(word, register)
    }

    fn masked(&mut self, word: u32, register: Register) -> Fallible<String> {
        // A shift in the high four bits, and a flag in each of the others.
        let codes = [0xf0, 1, 2, 4, 8].map(|bits| field(word, RESULT_MODIFIERS) & bits);
        for code in codes.into_iter().filter(|&code| code != 0) {
            let modifier = ResultModifier::decode(code).ok_or_else(|| self.words.damaged("a modifier is unknown"))?;
            self.add_suffix(modifier.name());
        }
        let components: Vec<u8> = (0..4).filter(|component| field(word, MASK) >> component & 1 == 1).collect();
        let mask = Selector::new(&components).ok_or_else(|| self.words.damaged("the write mask is empty"))?;
        Ok(format!("{register}{}{mask}", self.index(word)?))
    }

    fn source(&mut self) -> Fallible<String> {
        let (word, register) = self.register()?;
        let (prefix, suffix) = match field(word, SOURCE_MODIFIER) {
            0 => (None, None),
            6 => (Some(Prefix::Invert), None),
            13 => (Some(Prefix::Not), None),
            // Each of these negates the code before it.
            code @ (1 | 3 | 5 | 8 | 12) => (Some(Prefix::Negate), Suffix::decode(code - 1)),
            code => (None, Some(Suffix::decode(code).ok_or_else(|| self.words.damaged("a modifier is unknown"))?)),
        };
        let prefix = prefix.map_or("", Prefix::text);
        let suffix = suffix.map(|suffix| format!("_{}", suffix.name())).unwrap_or_default();
        Ok(format!("{prefix}{register}{}{suffix}{}", self.index(word)?, swizzle(word)))
    }

    /// The brackets of relative addressing, if the operand `word` has them.
    fn index(&mut self, word: u32) -> Fallible<String> {
        if field(word, IS_RELATIVE) == 0 {
            return Ok(String::new());
        }
        if self.version.model() == 1 {
            return Ok("[a0.x]".to_owned());
        }
        Ok(match self.register()? {
            (_, register) if register.kind == Kind::Counter => format!("[{register}]"),
            (word, register) => format!("[{register}{}]", Selector([swizzle(word).0[0]; 4])),
        })
    }

    fn register(&mut self) -> Fallible<(u32, Register)> {
        let word = self.words.next()?;
        let code = field(word, HIGH_TYPE) << 3 | field(word, LOW_TYPE);
        match Register::decode(code, field(word, NUMBER) as u16, self.version) {
            Some(register) if field(word, IS_OPERAND) == 1 => Ok((word, register)),
            _ => Err(self.words.damaged(&format!("{word:#010x} is not a register of {}", self.version))),
        }
    }
}

fn swizzle(word: u32) -> Selector {
    Selector([0, 2, 4, 6].map(|shift| (field(word, SWIZZLE) >> shift & 3) as u8))
}

/// Text that the parser reads back as the same bits.
fn exact_literal(number: f32) -> String {
    if number.is_nan() {
        return format!("{EXACT_NAN}{:08x}", number.to_bits());
    }
    if number.is_infinite() {
        return format!("{}1.#INF", if number < 0.0 { "-" } else { "" });
    }
    // Literals are read as doubles first, and for a very few floats that second rounding goes astray.
    let shortest = format!("{number:?}");
    if shortest.parse::<f64>().is_ok_and(|double| double as f32 == number) {
        shortest
    } else {
        format!("{:?}", f64::from(number))
    }
}
