//! Reads a file's words, and knows where in the file it is.

use std::fmt::Display;

use crate::source::{Fallible, Fault};

/// What remains of one part of a file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reader<'a> {
    rest: &'a [u8],
    offset: usize,
    /// Such as "the instruction".
    part: &'static str,
}

/// A word, with its place for an error about it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    pub value: u32,
    pub offset: usize,
}

pub(super) fn damaged(offset: usize, problem: impl Display) -> Fault {
    Fault::new(None, format!("the compiled shader is damaged at byte {offset}: {problem}"))
}

impl<'a> Reader<'a> {
    pub fn new(file: &'a [u8]) -> Self {
        Self { rest: file, offset: 0, part: "the file" }
    }

    pub fn offset(self) -> usize {
        self.offset
    }

    pub fn rest(self) -> &'a [u8] {
        self.rest
    }

    pub fn is_empty(self) -> bool {
        self.rest.is_empty()
    }

    pub fn word(&mut self) -> Fallible<Word> {
        let too_short = || damaged(self.offset, format_args!("{} ends too soon", self.part));
        let (bytes, rest) = self.rest.split_first_chunk().ok_or_else(too_short)?;
        let word = Word { value: u32::from_le_bytes(*bytes), offset: self.offset };
        (self.rest, self.offset) = (rest, self.offset + bytes.len());
        Ok(word)
    }

    /// Splits off the next `length` bytes as `part`. The length comes from the word `claim`.
    pub fn take(&mut self, length: usize, part: &'static str, claim: Word) -> Fallible<Self> {
        let too_long = || claim.damaged(format_args!("{part} runs past the end of {}", self.part));
        let (taken, rest) = self.rest.split_at_checked(length).ok_or_else(too_long)?;
        let taken = Self { rest: taken, offset: self.offset, part };
        (self.rest, self.offset) = (rest, self.offset + length);
        Ok(taken)
    }

    /// Like [`take`](Self::take), for a length in words that counts `header` words which were already read.
    pub fn take_words(&mut self, length: u32, header: u32, part: &'static str, claim: Word) -> Fallible<Self> {
        let words = length.checked_sub(header).ok_or_else(|| claim.damaged(format_args!("{part} is too short")))?;
        self.take((words as usize).saturating_mul(4), part, claim)
    }

    /// The reader at the distance from here that `pointer` holds.
    pub fn follow(mut self, pointer: Word) -> Fallible<Self> {
        self.take(pointer.value as usize, "an offset", pointer)?;
        Ok(self)
    }
}

impl Word {
    /// The field of `width` bits that starts at bit `first`.
    pub fn bits(self, first: u32, width: u32) -> u32 {
        self.value >> first & ((1 << width) - 1)
    }

    pub fn has(self, bit: u32) -> bool {
        self.bits(bit, 1) == 1
    }

    /// Whether another word follows that says more about the same opcode or operand.
    pub fn is_extended(self) -> bool {
        self.has(31)
    }

    pub fn damaged(self, problem: impl Display) -> Fault {
        damaged(self.offset, problem)
    }
}
