//! What Direct3D puts in the registers of a shader or a preshader, going by the table of constants in its code.

use std::collections::BTreeMap;

use nom::number::complete::{le_u16, le_u32};

use super::{Effect, read};
use crate::front::asm::{self, NamedConstant};
use crate::front::compiled::text::{Term, float};
use crate::ir::Bank;
use crate::source::{Cursor, Fallible};

/// The components of each register that has a value, up to the last of those.
pub(super) type Registers = BTreeMap<(Bank, u16), Vec<Term>>;

/// The comment with this tag, from among those that follow the version at the start of `code`.
pub(super) fn section<'a>(mut code: Cursor<'a>, tag: &[u8; 4]) -> Fallible<Option<Cursor<'a>>> {
    const COMMENT: u16 = 0xfffe;
    code.word()?;
    while let (COMMENT, length) = code.read((le_u16, le_u16))? {
        let comment = code.part(4 * usize::from(length & 0x7fff))?;
        if comment.rest().starts_with(tag) {
            return Ok(Some(comment.skipping(tag.len())));
        }
    }
    Ok(None)
}

/// Each sampler register with the name of its sampler, and the number of its element.
pub(super) fn samplers(code: Cursor<'_>) -> Fallible<Vec<(u16, String, u16)>> {
    const SAMPLER: u16 = 3;
    const MOST: u16 = 16;
    let Some(table) = section(code, b"CTAB")? else { return Ok(Vec::new()) };
    let mut header = table.skipping(12);
    let (count, mut entries) = (header.word()?, header.pointer_into(table)?);
    let mut samplers = BTreeMap::new();
    entries.list(count, |entry| {
        let name = entry.pointer_into(table)?;
        if let (SAMPLER, first, count, ..) = entry.read((le_u16, le_u16, le_u16, le_u16, le_u32, le_u32))? {
            samplers.extend((first..MOST).zip(0..count).map(|(register, element)| (register, (name, element))));
        }
        Ok(())
    })?;
    Ok(samplers.into_iter().map(|(register, (name, element))| (register, read::text(name), element)).collect())
}

/// The constants of a preshader, whose table is laid out as a shader's is.
pub(super) fn preshader_constants(code: Cursor<'_>) -> Fallible<Vec<NamedConstant>> {
    let Some(table) = section(code, b"CTAB")? else { return Ok(Vec::new()) };
    let length = (table.rest().len() as u32 / 4 + 1) << 16 | 0xfffe;
    let shader = [&[0, 2, 0xff, 0xff], &length.to_le_bytes(), b"CTAB", table.rest(), &[0xff, 0xff, 0, 0]].concat();
    asm::disassemble(&shader)
        .map(|it| it.constants)
        .map_err(|_| table.damaged("this is not a valid table of constants"))
}

/// A constant that is no parameter keeps the value that the table gives it.
pub(super) fn of_constants(constants: &[NamedConstant], effect: &Effect<'_>) -> Registers {
    let mut registers = Registers::new();
    for constant in constants {
        let found = effect.parameter(&constant.name).and_then(|(value, path)| value.variable.follow(path));
        for (index, place) in constant.places().enumerate() {
            let Some((register, component)) = place.map(|(register, at)| (register, usize::from(at))) else { continue };
            let own = found.as_ref().and_then(|(part, name)| part.term(name, index, |_, it| format!("float({it})")));
            let default = || Some(Term::scalar(float(*constant.default.as_ref()?.get(index)?)));
            // An integer register is a loop's count, start and step.
            let unset: &[_] = if constant.bank == Bank::Int { &["0.0", "0.0", "1.0", "0.0"] } else { &[] };
            let terms = registers.entry((constant.bank, register));
            let terms = terms.or_insert_with(|| unset.iter().copied().map(Term::scalar).collect());
            terms.resize(terms.len().max(component + 1), Term::zero());
            terms[component] = own.or_else(default).unwrap_or_else(Term::zero);
        }
    }
    registers
}
