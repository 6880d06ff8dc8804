//! Where the globals that the host sets lie in constant registers and buffers.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::registers::{Claim, assign, written_register};
use crate::front::hlsl::packing::Packer;
use crate::front::hlsl::tree::{Storage, Variable};
use crate::front::hlsl::{BufferMember, Scalar, Target, Type};
use crate::ir::{Bank, Input};
use crate::source::Fault;

/// A global that the host sets, with its first word among those.
type Uniform<'a> = (&'a Variable, usize);

impl<'a> Lowerer<'a> {
    /// The globals that the host sets and that have numbers.
    fn numeric_uniforms(&self) -> impl Iterator<Item = Uniform<'a>> + use<'a> {
        let unit = self.unit;
        unit.globals.iter().map(move |&handle| &unit[handle]).filter_map(|variable| match variable.storage {
            Storage::Uniform { first_word, .. } if !matches!(variable.declared.ty.element(), Type::Object(_)) => {
                Some((variable, first_word))
            }
            _ => None,
        })
    }

    /// In Direct3D 9: each float of a global that names its register, and that register's component.
    pub(super) fn placed_globals(&self, target: &Target) -> Vec<(Input, Input)> {
        let mut placed = Vec::new();
        for (variable, first_word) in self.numeric_uniforms() {
            let Some(register) = written_register(&variable.registers, 'c', target.name) else { continue };
            let positions = Packer { cursor: register * 4 }.place(&variable.declared);
            let words = (first_word as u32..).zip(positions).zip(variable.declared.ty.scalars());
            let floats = words.filter(|(_, scalar)| *scalar == Some(Scalar::Float));
            placed
                .extend(floats.map(|((word, position), _)| (Input::Global(word), register_at(Bank::Float, position))));
        }
        placed
    }

    /// Lays out the constant buffers. Also returns the register that stands for each [`Input::Global`].
    pub(super) fn buffers(
        &self,
        target: &Target,
        used_words: &FxHashSet<usize>,
        warnings: &mut Vec<Fault>,
    ) -> (Vec<BufferMember>, FxHashMap<Input, Input>) {
        let is_used = |&(variable, first): &Uniform<'_>| {
            (first..first + variable.declared.ty.size()).any(|word| used_words.contains(&word))
        };
        let buffer_of = |(variable, _): &Uniform<'_>| {
            if let Storage::Uniform { buffer, .. } = variable.storage { buffer } else { None }
        };
        // Globals outside any `cbuffer` make up one of their own, which comes first.
        let (loose, enclosed): (Vec<_>, Vec<_>) =
            self.numeric_uniforms().partition(|uniform| buffer_of(uniform).is_none());
        let same_buffer = |a: &Uniform<'_>, b: &Uniform<'_>| buffer_of(a) == buffer_of(b);
        let buffers: Vec<_> = loose.chunk_by(same_buffer).chain(enclosed.chunk_by(same_buffer)).collect();
        let claims = buffers.iter().map(|members| Claim {
            written: buffer_of(&members[0])
                .and_then(|buffer| written_register(&self.unit[buffer].registers, 'b', target.name)),
            length: 1,
            is_used: members.iter().any(is_used),
        });
        let claims: Vec<_> = claims.collect();

        let (mut members, mut inputs, mut taken) = (Vec::new(), FxHashMap::default(), FxHashSet::default());
        for ((uniforms, claim), register) in buffers.iter().zip(&claims).zip(assign(&claims)) {
            let Some(buffer) = register.and_then(|register| u8::try_from(register).ok()) else { continue };
            if claim.is_used && !taken.insert(buffer) {
                let message = format!("this shader reads two buffers in the register `b{buffer}`");
                warnings.push(Fault::new(uniforms[0].0.name.span, message).refused("X4578"));
            }
            let is_loose = buffer_of(&uniforms[0]).is_none();
            let wanted = |variable: &Variable| {
                let register = written_register(&variable.registers, 'c', target.name).filter(|_| is_loose);
                variable.pack_offset.or(register.map(|register| register * 4))
            };
            let layout = Packer::lay_out(uniforms.iter().map(|(variable, _)| (&variable.declared, wanted(variable))));
            for (uniform @ &(variable, first_word), positions) in uniforms.iter().zip(layout) {
                let registers = positions.iter().map(|&position| register_at(Bank::Buffer(buffer), position));
                inputs.extend((first_word as u32..).map(Input::Global).zip(registers));
                let words = variable.declared.ty.scalars().into_iter().zip(positions);
                members.push(BufferMember {
                    name: variable.name.text.to_string(),
                    span: variable.name.span,
                    buffer,
                    words: words.filter_map(|(scalar, position)| Some((scalar?, position))).collect(),
                    is_used: is_used(uniform),
                });
            }
        }
        (members, inputs)
    }
}

fn register_at(bank: Bank, position: usize) -> Input {
    Input::Register(bank, u16::try_from(position / 4).unwrap_or(u16::MAX), (position % 4) as u8)
}
