//! `register` and `packoffset`.

use super::Checker;
use crate::front::hlsl::tree::{Register, Storage};
use crate::front::hlsl::{Shape, Type};
use crate::front::syntax::Bindings;
use crate::source::Fallible;

/// The letter and number of a name such as `s1`. With no number, it is the first.
fn split(name: &str) -> Option<(char, usize)> {
    let (letter, digits) = name.split_at_checked(1)?;
    let number: u16 = if digits.is_empty() { 0 } else { digits.parse().ok()? };
    Some((letter.chars().next()?.to_ascii_lowercase(), number.into()))
}

impl<'a> Checker<'a> {
    pub(super) fn registers(&mut self, bindings: &'a Bindings) -> Fallible<Vec<Register>> {
        let mut registers = Vec::new();
        for written in &bindings.registers {
            let span = written.name.span;
            let Some((letter, first)) = split(&written.name.text) else {
                self.refuse(span, "X3530", format!("there is no register `{}`", written.name.text));
                continue;
            };
            let offset = written.offset.as_ref().map(|offset| self.literal_integer(offset, "X3530")).transpose()?;
            let number = first + offset.unwrap_or(0).clamp(0, u16::MAX.into()) as usize;
            let profile = written.profile.as_ref().map(|profile| profile.text.to_ascii_lowercase());
            registers.push(Register { profile, letter, number, span });
        }
        Ok(registers)
    }

    /// The word of its buffer at which a variable asks to lie.
    pub(super) fn pack_offset(&mut self, bindings: &Bindings, ty: &Type) -> Option<usize> {
        let (name, component) = bindings.pack_offset.as_ref()?;
        let Some(('c', register)) = split(&name.text) else {
            self.refuse(name.span, "X3530", "`packoffset` takes a `c` register");
            return None;
        };
        let component = component.as_ref().and_then(|component| "xyzwrgba".find(&*component.text)).unwrap_or(0) % 4;
        let fits = matches!(ty, Type::Numeric(_, Shape::Single | Shape::Vector(_))) && component + ty.size() <= 4;
        if component > 0 && !fits {
            self.refuse(
                name.span,
                "X3530",
                format!("from this component, a `{ty}` would cross into the next register"),
            );
        }
        Some(register * 4 + component)
    }

    /// The globals from `first` on are the members of one buffer.
    pub(super) fn refuse_mixed_offsets(&mut self, first: usize) {
        let members = self.unit.globals[first..].iter().map(|&member| &self.unit[member]);
        let mut packed =
            members.filter(|member| member.storage != Storage::Static && !member.declared.ty.has_objects());
        if packed.clone().any(|member| member.pack_offset.is_some())
            && let Some(loose) = packed.find(|member| member.pack_offset.is_none())
        {
            self.refuse(loose.name.span, "X3530", "either every member of a buffer has a `packoffset`, or none");
        }
    }
}
