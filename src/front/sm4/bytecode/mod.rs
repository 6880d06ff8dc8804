//! Prints compiled shaders as listings, in the form that Microsoft's disassembler uses.
//!
//! Every length and offset in the file is checked against the part that holds it, and nothing is allocated on a
//! count's say-so. Whatever cannot be printed as a valid line is an error with its byte offset.

mod checksum;
mod container;
mod declaration;
mod operand;
mod reader;

use std::fmt::{Display, Write};

pub(crate) use self::checksum::checksum_warning;
use self::container::{Container, foreign};
use self::reader::{Reader, Word};
use super::keyword::{Keywords, LAYOUTS, SIZE_FORMATS, TEXEL_TYPES};
use super::opcode::{self, Access, Action, Control, Form, Opcode};
use super::register::mask_letters;
use super::signature::Table;
use crate::source::limits;
use crate::source::{Fallible, Fault};

/// Whether a file claims to be a DXBC container.
pub(crate) fn is_bytecode(bytes: &[u8]) -> bool {
    bytes.starts_with(container::MAGIC)
}

/// The listing of a compiled shader.
///
/// `name_of(buffer, word)` names the word of a constant buffer, for a comment on each line that reads it.
pub(crate) fn disassemble(bytes: &[u8], name_of: &dyn Fn(u8, u32) -> Option<String>) -> Fallible<String> {
    if limits::SOURCE_SIZE.is_passed_by(bytes.len()) {
        return Err(Fault::past_limit(None, "this compiled shader", limits::SOURCE_SIZE));
    }
    let Container { inputs, outputs, mut program } = Container::read(bytes)?;
    let mut printer = Printer { text: String::new(), name_of, names: Vec::new(), depth: 0 };
    printer.put(Table("Input", &inputs));
    printer.put(Table("Output", &outputs));
    printer.version(program.word()?)?;
    let length = program.word()?;
    let mut program = program.take_words(length.value, 2, "the program", length)?;
    while !program.is_empty() {
        printer.statement(&mut program)?;
        if limits::SOURCE_SIZE.is_passed_by(printer.text.len()) {
            return Err(Fault::past_limit(None, "the listing of this compiled shader", limits::SOURCE_SIZE));
        }
    }
    if printer.depth > 0 {
        return Err(reader::damaged(program.offset(), "the program ends inside an `if`, `loop` or `switch`"));
    }
    Ok(printer.text)
}

struct Printer<'a> {
    text: String,
    name_of: &'a dyn Fn(u8, u32) -> Option<String>,
    /// The names of the constants that the current line reads.
    names: Vec<String>,
    /// How many constructs are open.
    depth: usize,
}

impl Printer<'_> {
    fn put(&mut self, item: impl Display) {
        // Writing to a string cannot fail.
        let _ = write!(self.text, "{item}");
    }

    /// Prints the word for the number `code`, which is a field of `word`.
    fn keyword<T: Copy>(&mut self, keywords: Keywords<T>, code: u32, word: Word) -> Fallible<()> {
        let unknown = || word.damaged(format_args!("{code} does not stand for {}", keywords.description));
        self.text.push_str(keywords.word(code).ok_or_else(unknown)?);
        Ok(())
    }

    fn version(&mut self, word: Word) -> Fallible<()> {
        const STAGES: [&str; 6] = ["pixel", "vertex", "geometry", "hull", "domain", "compute"];
        match (word.bits(16, 16) as usize, word.bits(4, 4), word.bits(0, 4)) {
            (stage @ 0..3, major @ 4, minor @ (0 | 1)) | (stage @ 0..3, major @ 5, minor @ 0) => {
                self.put(format_args!("{}s_{major}_{minor}\n", &STAGES[stage][..1]));
                Ok(())
            }
            (_, 5, 1) => Err(foreign("a shader of model 5.1, for Direct3D 12")),
            (stage @ 3..6, 4 | 5, _) => Err(foreign(&format!("a {} shader", STAGES[stage]))),
            _ => Err(word.damaged(format_args!("{:#x} is not a shader version", word.value))),
        }
    }

    /// Prints the next instruction or declaration.
    fn statement(&mut self, program: &mut Reader<'_>) -> Fallible<()> {
        let head = program.word()?;
        let code = head.bits(0, 11);
        let opcode = Opcode::numbered(code)
            .ok_or_else(|| head.damaged(format_args!("{code} is not the number of an instruction")))?;
        if let Action::Declare(Form::ImmediateBuffer) = opcode.action {
            return self.custom_data(opcode, head, program);
        }
        let mut body = program.take_words(head.bits(24, 7), 1, "the instruction", head)?;
        match opcode.action {
            Action::Needs(feature) => {
                return Err(opcode::unsupported(None, &format!("`{}` at byte {}", opcode.name, head.offset), feature));
            }
            Action::Declare(form) => self.declaration(opcode, form, head, &mut body)?,
            _ => self.instruction(opcode, head, &mut body)?,
        }
        // Microsoft's compiler pads some instructions with zeros.
        if body.rest().iter().any(|&byte| byte != 0) {
            return Err(head.damaged(format_args!("`{}` is longer than its operands", opcode.name)));
        }
        self.end_line();
        Ok(())
    }

    fn end_line(&mut self) {
        for (index, name) in self.names.drain(..).enumerate() {
            self.text.push_str(if index == 0 { "  // " } else { ", " });
            // A name must neither end the comment nor continue it on the next line.
            self.text.extend(name.chars().map(|c| if c.is_control() || c == '\\' { '?' } else { c }));
        }
        self.text.push('\n');
    }

    fn instruction(&mut self, opcode: &Opcode, head: Word, body: &mut Reader<'_>) -> Fallible<()> {
        self.indent(opcode, head)?;
        self.text.push_str(opcode.name);
        self.suffixes(opcode, head, body)?;
        for (index, (role, is_written)) in opcode.operands().enumerate() {
            self.text.push_str(if index == 0 { " " } else { ", " });
            let word = body.word()?;
            let file = self.operand(word, role, body, 0)?;
            if !role.admits(file, is_written) {
                return Err(word.damaged(format_args!("`{}` cannot take this kind of operand", opcode.name)));
            }
        }
        Ok(())
    }

    fn indent(&mut self, opcode: &Opcode, head: Word) -> Fallible<()> {
        use Control::*;
        if let Some(Else | EndIf | EndLoop | EndSwitch) = opcode.control() {
            let stray = || head.damaged(format_args!("`{}` has nothing to end", opcode.name));
            self.depth = self.depth.checked_sub(1).ok_or_else(stray)?;
        }
        self.text.extend(std::iter::repeat_n("  ", self.depth));
        self.depth += usize::from(matches!(opcode.control(), Some(If | Else | Loop | Switch)));
        if limits::NESTING.is_passed_by(self.depth) {
            return Err(Fault::past_limit(None, &format!("the instruction at byte {}", head.offset), limits::NESTING));
        }
        Ok(())
    }

    fn suffixes(&mut self, opcode: &Opcode, head: Word, body: &mut Reader<'_>) -> Fallible<()> {
        let Extensions { offset, layout, texel_types } = Extensions::read(opcode, head, body)?;
        if let Action::When(_) = opcode.action {
            self.text.push_str(if head.has(18) { "_nz" } else { "_z" });
        }
        self.text.extend(offset.map(|_| "_aoffimmi"));
        self.text.extend(layout.map(|_| "_indexable"));
        if head.has(13) && opcode.can_saturate() {
            self.text.push_str("_sat");
        }
        match head.bits(19, 4) {
            0 => {}
            0b1111 => self.text.push_str(" [precise]"),
            mask => self.put(format_args!(" [precise({})]", String::from_iter(mask_letters(mask)))),
        }
        if let Some(word) = offset {
            let [u, v, w] = [9, 13, 17].map(|first| (word.bits(first, 4) << 28).cast_signed() >> 28);
            self.put(format_args!("({u},{v},{w})"));
        }
        if let Some(word) = layout {
            self.text.push('(');
            self.keyword(LAYOUTS, word.bits(6, 5), word)?;
            self.text.push(')');
        }
        if let Some(word) = texel_types {
            self.texel_types(word, 6)?;
        }
        if matches!(opcode.action, Action::Access(Access::Size)) && head.bits(11, 2) != 0 {
            self.text.push('_');
            self.keyword(SIZE_FORMATS, head.bits(11, 2), head)?;
        }
        Ok(())
    }

    /// Prints the four types that start at bit `first`.
    fn texel_types(&mut self, word: Word, first: u32) -> Fallible<()> {
        for channel in 0..4 {
            self.text.push(if channel == 0 { '(' } else { ',' });
            self.keyword(TEXEL_TYPES, word.bits(first + 4 * channel, 4), word)?;
        }
        self.text.push(')');
        Ok(())
    }
}

/// The words that may follow the opcode of a texture instruction.
#[derive(Default)]
struct Extensions {
    offset: Option<Word>,
    layout: Option<Word>,
    texel_types: Option<Word>,
}

impl Extensions {
    fn read(opcode: &Opcode, head: Word, body: &mut Reader<'_>) -> Fallible<Self> {
        let (mut extensions, mut word) = (Self::default(), head);
        while word.is_extended() {
            word = body.word()?;
            match (opcode.action, word.bits(0, 6)) {
                (Action::Access(_), 1) => extensions.offset = Some(word),
                (Action::Access(_), 2) => extensions.layout = Some(word),
                (Action::Access(_), 3) => extensions.texel_types = Some(word),
                _ => return Err(word.damaged(format_args!("`{}` cannot have this extension", opcode.name))),
            }
        }
        Ok(extensions)
    }
}
