//! Prints declarations.

use super::Printer;
use super::reader::{Reader, Word};
use crate::front::sm4::keyword::{
    BUFFER_INDEXING, GLOBAL_FLAGS, INTERPOLATIONS, LAYOUTS, PRIMITIVES, SAMPLER_MODES, SYSTEM_VALUES, TOPOLOGIES,
};
use crate::front::sm4::literal::Literal;
use crate::front::sm4::opcode::{Form, Opcode, Role};
use crate::source::Fallible;

impl Printer<'_> {
    pub(super) fn declaration(
        &mut self,
        opcode: &Opcode,
        form: Form,
        head: Word,
        body: &mut Reader<'_>,
    ) -> Fallible<()> {
        self.text.push_str(opcode.name);
        self.text.push(if form == Form::Resource { '_' } else { ' ' });
        match form {
            Form::GlobalFlags => {
                for (index, flag) in (0..13).filter(|flag| head.has(11 + flag)).enumerate() {
                    self.text.push_str(if index == 0 { "" } else { " | " });
                    self.keyword(GLOBAL_FLAGS, flag, head)?;
                }
            }
            Form::ConstantBuffer => {
                self.declared(form, body)?;
                self.text.push_str(", ");
                self.keyword(BUFFER_INDEXING, head.bits(11, 1), head)?;
            }
            Form::Sampler => {
                self.declared(form, body)?;
                self.text.push_str(", ");
                self.keyword(SAMPLER_MODES, head.bits(11, 4), head)?;
            }
            Form::Resource => self.resource(head, body)?,
            Form::Input | Form::SystemInput | Form::SystemOutput => self.linked(form, head, body)?,
            Form::Output | Form::Stream => self.declared(form, body)?,
            Form::Primitive => self.keyword(PRIMITIVES, head.bits(11, 6), head)?,
            Form::Topology => self.keyword(TOPOLOGIES, head.bits(11, 7), head)?,
            Form::Temps | Form::MostVertices | Form::Instances => self.put(body.word()?.value),
            Form::IndexableTemp => {
                let (number, length, components) = (body.word()?.value, body.word()?.value, body.word()?.value);
                self.put(format_args!("x{number}[{length}], {components}"));
            }
            Form::IndexRange => {
                self.declared(form, body)?;
                self.put(format_args!(" {}", body.word()?.value));
            }
            // Its length is encoded differently, so it has a way of its own.
            Form::ImmediateBuffer => {}
        }
        Ok(())
    }

    fn resource(&mut self, head: Word, body: &mut Reader<'_>) -> Fallible<()> {
        self.keyword(LAYOUTS, head.bits(11, 5), head)?;
        if let samples @ 1.. = head.bits(16, 7) {
            self.put(format_args!("({samples})"));
        }
        self.text.push(' ');
        // The texel types follow the register in the file, and precede it in the listing.
        let start = self.text.len();
        self.declared(Form::Resource, body)?;
        let register = self.text.split_off(start);
        self.texel_types(body.word()?, 0)?;
        self.put(format_args!(" {register}"));
        Ok(())
    }

    /// An input, or an output that is a system value.
    fn linked(&mut self, form: Form, head: Word, body: &mut Reader<'_>) -> Fallible<()> {
        if let interpolation @ 1.. = head.bits(11, 4) {
            self.keyword(INTERPOLATIONS, interpolation, head)?;
            self.text.push(' ');
        }
        self.declared(form, body)?;
        if form != Form::Input {
            let word = body.word()?;
            self.text.push_str(", ");
            self.keyword(SYSTEM_VALUES, word.bits(0, 16), word)?;
        }
        Ok(())
    }

    /// Prints the register that is being declared.
    fn declared(&mut self, form: Form, body: &mut Reader<'_>) -> Fallible<()> {
        let word = body.word()?;
        let file = if form == Form::ConstantBuffer {
            Some(self.register(word, body, 0)?.0.0)
        } else {
            self.operand(word, Role::Untyped, body, 0)?
        };
        if file.is_some_and(|file| form.declares(file)) {
            Ok(())
        } else {
            Err(word.damaged("the wrong kind of register is declared"))
        }
    }

    /// Prints a block of data if it is the immediate constant buffer. The other kinds are notes for debuggers.
    pub(super) fn custom_data(&mut self, opcode: &Opcode, head: Word, program: &mut Reader<'_>) -> Fallible<()> {
        const IMMEDIATE_BUFFER: u32 = 3;
        let length = program.word()?;
        let mut data = program.take_words(length.value, 2, "the block of data", length)?;
        if head.bits(11, 21) != IMMEDIATE_BUFFER {
            return Ok(());
        }
        let opening = format!("{} {{ ", opcode.name);
        self.put(&opening);
        while !data.is_empty() {
            let row = [data.word()?, data.word()?, data.word()?, data.word()?];
            let [x, y, z, w] = row.map(|word| Literal(word.value, Role::Untyped));
            self.put(format_args!("{{ {x}, {y}, {z}, {w}}}"));
            if !data.is_empty() {
                self.put(format_args!(",\n{:1$}", "", opening.len()));
            }
        }
        self.text.push_str(" }\n");
        Ok(())
    }
}
