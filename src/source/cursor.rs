//! Reads binary files with nom, and says at which byte one is damaged.

use std::fmt::Display;

use nom::Parser;
use nom::bytes::complete::take;
use nom::number::complete::{le_u16, le_u32, u8 as byte};

use super::{Fallible, Fault};

/// A place in one part of a file. It reads nothing past that part, and takes no memory on a count's word.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor<'a> {
    /// What errors call the file, such as "this compiled effect".
    subject: &'static str,
    file: &'a [u8],
    offset: usize,
    end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(subject: &'static str, file: &'a [u8]) -> Self {
        Self { subject, file, offset: 0, end: file.len() }
    }

    /// From the start of the file.
    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.file[self.offset..self.end]
    }

    /// The place `length` bytes further on, or the end.
    pub fn skipping(self, length: usize) -> Self {
        Self { offset: self.offset.saturating_add(length).min(self.end), ..self }
    }

    /// Blames what is here.
    pub fn damaged(&self, problem: impl Display) -> Fault {
        Fault::new(None, format!("{} is damaged at byte {}: {problem}", self.subject, self.offset))
    }

    fn overrun(&self) -> Fault {
        if self.end == self.file.len() {
            let message = format!("{} is cut short at byte {}", self.subject, self.end);
            Fault::new(None, message).help(format!("what starts at byte {} needs more", self.offset))
        } else {
            self.damaged("this runs past the end of the part that holds it")
        }
    }

    /// Runs a parser that fails only for lack of bytes.
    pub fn read<T>(&mut self, mut parser: impl Parser<&'a [u8], Output = T, Error = ()>) -> Fallible<T> {
        let (rest, value) = parser.parse(self.rest()).map_err(|_| self.overrun())?;
        self.offset = self.end - rest.len();
        Ok(value)
    }

    pub fn byte(&mut self) -> Fallible<u8> {
        self.read(byte)
    }

    pub fn short(&mut self) -> Fallible<u16> {
        self.read(le_u16)
    }

    pub fn word(&mut self) -> Fallible<u32> {
        self.read(le_u32)
    }

    /// Reads something, and gives what `meaning` makes of it. If that is nothing, it is not a valid `what`.
    pub fn valid<T, U>(
        &mut self,
        what: &str,
        read: impl FnOnce(&mut Self) -> Fallible<T>,
        meaning: impl FnOnce(T) -> Option<U>,
    ) -> Fallible<U> {
        let start = *self;
        meaning(read(self)?).ok_or_else(|| start.damaged(format_args!("this is not a valid {what}")))
    }

    /// Splits off the next `length` bytes.
    pub fn part(&mut self, length: usize) -> Fallible<Self> {
        let start = *self;
        self.read(take(length))?;
        Ok(Self { end: self.offset, ..start })
    }

    /// A word that counts bytes, and those bytes.
    pub fn counted(&mut self) -> Fallible<Self> {
        let length = self.word()?;
        self.part(length as usize)
    }

    /// Reads a word that counts bytes from the start of `area`, and gives the rest of `area` from there.
    pub fn pointer_into(&mut self, area: Self) -> Fallible<Self> {
        let within = |distance: u32| area.offset.checked_add(distance as usize).filter(|&offset| offset <= area.end);
        Ok(Self { offset: self.valid("offset", Self::word, within)?, ..area })
    }

    /// `count` items, each of at least one byte.
    pub fn list<T>(&mut self, count: u32, mut item: impl FnMut(&mut Self) -> Fallible<T>) -> Fallible<Vec<T>> {
        if count as usize > self.rest().len() {
            return Err(self.overrun());
        }
        (0..count).map(|_| item(self)).collect()
    }

    /// A number as .NET packs it: seven bits to a byte, from the lowest.
    pub fn packed_number(&mut self) -> Fallible<u32> {
        let (start, mut number) = (*self, 0);
        for shift in (0..32).step_by(7) {
            let byte = self.byte()?;
            number |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(start.damaged("this number is too long"))
    }

    /// A string as .NET writes it.
    pub fn packed_text(&mut self) -> Fallible<String> {
        let length = self.packed_number()?;
        Ok(String::from_utf8_lossy(self.part(length as usize)?.rest()).into_owned())
    }
}
