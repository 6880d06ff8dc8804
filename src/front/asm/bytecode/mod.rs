//! Turns Direct3D 8 and 9 bytecode into assembly, so that it is checked, lowered and shown like any other listing.

mod constants;
mod decode;

use self::constants::ConstantTable;
pub(crate) use self::constants::NamedConstant;
use super::version::Version;
use crate::source::limits;
use crate::source::{Fallible, Fault};

const END: u32 = 0xffff;
/// The low half of a word that starts a comment. The high half counts the words that follow.
const COMMENT: u32 = 0xfffe;

/// A compiled shader as text.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Listing {
    /// Assembly that [`compile`](super::compile) accepts if the shader is valid.
    pub text: String,
    /// The variables that the compiler put in constant registers; none if it left no table of them.
    pub constants: Vec<NamedConstant>,
}

/// Whether the bytes start with the version of a Direct3D 8 or 9 shader.
pub(crate) fn is_bytecode(bytes: &[u8]) -> bool {
    Words { bytes, offset: 0 }.next().is_ok_and(|word| Version::decode(word).is_some())
}

/// Fails on damage, with its offset. Bytes after the end of the shader are ignored.
pub(crate) fn disassemble(bytes: &[u8]) -> Fallible<Listing> {
    if limits::SOURCE_SIZE.is_passed_by(bytes.len()) {
        return Err(Fault::past_limit(None, "this compiled shader", limits::SOURCE_SIZE));
    }
    let mut words = Words { bytes, offset: 0 };
    let version = Version::decode(words.next()?).ok_or_else(|| damaged(0, "this is not a shader version"))?;
    let mut table = None;
    let mut lines = vec![version.name().to_owned()];
    loop {
        let word = words.next()?;
        if word == END {
            break;
        } else if word & 0xffff == COMMENT {
            let start = words.offset;
            let comment = words.skip((word >> 16 & 0x7fff) as usize)?;
            if let Some(contents) = comment.strip_prefix(b"CTAB").filter(|_| table.is_none()) {
                table = Some(ConstantTable::read(contents, start + 4)?);
            }
        } else {
            lines.push(decode::instruction(word, &mut words, version)?);
        }
    }
    let ConstantTable { constants, comments } = table.unwrap_or_default();
    Ok(Listing { text: comments.into_iter().chain(lines).map(|line| line + "\n").collect(), constants })
}

fn damaged(offset: usize, problem: &str) -> Fault {
    Fault::new(None, format!("this compiled shader is damaged at byte {offset}: {problem}"))
}

/// Reads little-endian words in order.
struct Words<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> Words<'a> {
    fn next(&mut self) -> Fallible<u32> {
        self.skip(1).map(little_endian)
    }

    fn skip(&mut self, count: usize) -> Fallible<&'a [u8]> {
        let cut_short = || Fault::new(None, format!("this compiled shader is cut short at byte {}", self.bytes.len()));
        let skipped = self.bytes.get(self.offset..self.offset + 4 * count).ok_or_else(cut_short)?;
        self.offset += skipped.len();
        Ok(skipped)
    }

    /// Blames the word that was read last.
    fn damaged(&self, problem: &str) -> Fault {
        damaged(self.offset - 4, problem)
    }
}

fn little_endian(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte))
}
