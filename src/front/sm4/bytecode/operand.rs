//! Prints operands.

use super::Printer;
use super::reader::{Reader, Word};
use crate::front::sm4::literal::Literal;
use crate::front::sm4::opcode::Role;
use crate::front::sm4::register::{COMPONENTS, DEEPEST_INDEX, File, LONGEST_ARRAY, Register};
use crate::source::Fallible;

/// The number that a literal has in place of a register file's.
const LITERAL: u32 = 4;

/// How an index is stored.
const FIXED: u32 = 0;
const RELATIVE: u32 = 2;
const FIXED_PLUS_RELATIVE: u32 = 3;

/// How many components an operand has.
const ONE_COMPONENT: u32 = 1;
const FOUR_COMPONENTS: u32 = 2;

impl Printer<'_> {
    /// Prints the operand that starts with `word`, inside `depth` indices. Returns its file; `None` for a literal.
    pub(super) fn operand(
        &mut self,
        word: Word,
        role: Role,
        body: &mut Reader<'_>,
        depth: usize,
    ) -> Fallible<Option<File>> {
        let (mut is_negated, mut is_absolute, mut extension) = (false, false, word);
        // An extension may also allow less precision, and full precision satisfies that.
        while extension.is_extended() {
            extension = body.word()?;
            is_negated |= extension.has(6);
            is_absolute |= extension.has(7);
        }
        self.text.extend(is_negated.then_some('-'));
        self.text.extend(is_absolute.then_some('|'));
        let file = if word.bits(12, 8) == LITERAL {
            self.literal(word, role, body)?;
            None
        } else {
            let (register, element) = self.register(word, body, depth)?;
            self.components(word, register, element)?;
            Some(register.0)
        };
        self.text.extend(is_absolute.then_some('|'));
        Ok(file)
    }

    fn literal(&mut self, word: Word, role: Role, body: &mut Reader<'_>) -> Fallible<()> {
        let count = match word.bits(0, 2) {
            ONE_COMPONENT => 1,
            FOUR_COMPONENTS => 4,
            _ => return Err(word.damaged("a literal must have one component or four")),
        };
        let separator = if role == Role::Untyped { "," } else { ", " };
        for index in 0..count {
            self.text.push_str(if index == 0 { "l(" } else { separator });
            self.put(Literal(body.word()?.value, role));
        }
        self.text.push(')');
        Ok(())
    }

    /// Prints a register with its index. Returns it, and the index if that is fixed.
    pub(super) fn register(
        &mut self,
        word: Word,
        body: &mut Reader<'_>,
        depth: usize,
    ) -> Fallible<(Register, Option<u32>)> {
        let code = word.bits(12, 8);
        let file = File::numbered(code)
            .ok_or_else(|| word.damaged(format_args!("{code} is not the number of a register file")))?;
        // A geometry shader's inputs have an index for the corner.
        let is_corner = file == File::Input && word.bits(20, 2) == 2;
        let index_count = u32::from(file.count().is_some()) + u32::from(file.holds_arrays() || is_corner);
        if word.bits(20, 2) != index_count {
            return Err(word.damaged(format_args!("`{}` has the wrong number of indices", file.name())));
        }
        let mut encodings = [22, 25].map(|first| word.bits(first, 3)).into_iter().take(index_count as usize);
        let mut register = Register(file, 0);
        match file.count().and_then(|count| Some((count, encodings.next()?))) {
            None => self.put(register),
            Some((count, FIXED)) if !is_corner => {
                let number = body.word()?;
                register.1 = number.value;
                if number.value >= count {
                    return Err(number.damaged(format_args!("there is no register {register}")));
                }
                self.put(register);
            }
            Some((_, encoding)) if file == File::Input => {
                self.put(file.name());
                self.index(word, encoding, body, depth)?;
            }
            Some(_) => return Err(word.damaged(format_args!("the number of `{}` must be fixed", file.name()))),
        }
        let element = encodings.next().map(|encoding| self.index(word, encoding, body, depth)).transpose()?;
        Ok((register, element.flatten()))
    }

    /// Prints an index of the operand `word` in brackets, and returns it if it is fixed.
    fn index(&mut self, word: Word, encoding: u32, body: &mut Reader<'_>, depth: usize) -> Fallible<Option<u32>> {
        let offset = match encoding {
            FIXED => {
                let index = body.word()?;
                // A declaration's index is a length, so it may be one past the last element.
                if index.value > LONGEST_ARRAY {
                    return Err(index.damaged(format_args!("no array has an element {}", index.value)));
                }
                self.put(format_args!("[{}]", index.value));
                return Ok(Some(index.value));
            }
            RELATIVE if depth < DEEPEST_INDEX => 0,
            FIXED_PLUS_RELATIVE if depth < DEEPEST_INDEX => body.word()?.value.cast_signed(),
            _ => return Err(word.damaged("an index is not valid")),
        };
        self.text.push('[');
        let relative = body.word()?;
        if !self.operand(relative, Role::Scalar, body, depth + 1)?.is_some_and(File::is_readable) {
            return Err(relative.damaged("this kind of operand cannot be an index"));
        }
        self.put(format_args!(" + {offset}]"));
        Ok(None)
    }

    /// Prints the mask or swizzle, and notes the names of the constants that it selects.
    fn components(&mut self, word: Word, register: Register, element: Option<u32>) -> Fallible<()> {
        if word.bits(0, 2) != FOUR_COMPONENTS {
            return Ok(());
        }
        let swizzle = [4, 6, 8, 10].map(|first| Some(word.bits(first, 2)));
        let components = match word.bits(2, 2) {
            0 if word.bits(4, 4) != 0 => [0, 1, 2, 3].map(|component| word.has(4 + component).then_some(component)),
            1 => swizzle,
            2 => [swizzle[0], None, None, None],
            _ => return Err(word.damaged(format_args!("no component of {register} is selected"))),
        };
        self.text.push('.');
        for component in components.into_iter().flatten() {
            self.text.push(COMPONENTS[component as usize]);
            if let (Register(File::ConstantBuffer, buffer), Some(element)) = (register, element)
                && let Some(name) = (self.name_of)(buffer as u8, 4 * element + component)
                && !self.names.contains(&name)
            {
                self.names.push(name);
            }
        }
        Ok(())
    }
}
