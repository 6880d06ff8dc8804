//! Gives samplers, textures and constant buffers their registers.
//!
//! One with `register()` keeps it, used or not. The others take the lowest free ones in order of declaration,
//! counting only those that still matter once dead code is gone.

use rustc_hash::{FxHashMap, FxHashSet};

use super::globals::Uniform;
use super::packing::Packer;
use super::{BufferMember, Compiled, Lowerer, Object, ObjectSource, Type};
use crate::front::Profile;
use crate::front::flow::Flow;
use crate::front::syntax::{Bindings, Name};
use crate::ir::{Arithmetic, Bank, Input, Op, Output, SampleMode, Value};
use crate::source::{Fallible, Fault, Span};

/// The stage of a texture that no result depends on. Only the pixel inspector reads it, and finds it empty.
const NO_STAGE: u8 = u8::MAX;

fn number_after(letter: char, name: &Name) -> Option<usize> {
    name.text.strip_prefix([letter, letter.to_ascii_uppercase()])?.parse::<u16>().ok().map(Into::into)
}

pub(super) fn written_register(bindings: &Bindings, letter: char) -> Option<usize> {
    bindings.registers.iter().find_map(|register| number_after(letter, register))
}

/// Assigns registers to candidates given as (written register, whether it is used).
fn assign(candidates: &[(Option<usize>, bool)]) -> Vec<Option<usize>> {
    let taken: FxHashSet<_> = candidates.iter().filter_map(|&(written, _)| written).collect();
    let mut free = (0..).filter(|register| !taken.contains(register));
    candidates.iter().map(|&(written, is_used)| written.or_else(|| is_used.then(|| free.next()).flatten())).collect()
}

/// Which provisional stages and global words the results depend on.
#[derive(Default)]
struct Uses {
    textures: FxHashSet<u8>,
    samplers: FxHashSet<u8>,
    globals: FxHashSet<usize>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn assign_registers(
        mut self,
        profile: Profile,
        span: Span,
        outputs: Vec<(Output, Value)>,
        by_position: bool,
    ) -> Fallible<Compiled<'a>> {
        let is_legacy = !self.has_true_integers();
        let flow = std::mem::replace(&mut self.flow, Flow::new(Arithmetic::Legacy));
        let mut shader = flow.finish(profile, span, outputs);
        let mut uses = Uses::default();
        for op in shader.live_ops() {
            match op {
                Op::Sample(sample, _) => {
                    uses.textures.insert(sample.texture);
                    uses.samplers.extend((sample.mode != SampleMode::Load).then_some(sample.sampler));
                }
                Op::Input(Input::TextureSize(stage, _)) => drop(uses.textures.insert(stage)),
                Op::Input(Input::Global(word)) => drop(uses.globals.insert(word as usize)),
                _ => {}
            }
        }

        let samplers = self.stages('s', &uses.samplers)?;
        let textures = if is_legacy { samplers.clone() } else { self.stages('t', &uses.textures)? };
        let (buffer_members, positions) = if is_legacy { Default::default() } else { self.buffers(&uses.globals) };
        for op in &mut shader.program.ops {
            match op {
                Op::Sample(sample, _) => {
                    sample.texture = textures[usize::from(sample.texture)];
                    sample.sampler = samplers[usize::from(sample.sampler)];
                }
                Op::Input(Input::TextureSize(stage, _)) => *stage = textures[usize::from(*stage)],
                Op::Input(input @ Input::Global(_)) if by_position => {
                    *input = positions.get(input).copied().unwrap_or(*input)
                }
                _ => {}
            }
        }
        shader.textures.retain(|texture| uses.textures.contains(&texture.stage));
        shader.textures.iter_mut().for_each(|texture| texture.stage = textures[usize::from(texture.stage)]);
        shader.warnings = std::mem::take(&mut self.warnings);

        let used = |stages: &[u8]| -> Vec<(u8, ObjectSource<'a>)> {
            let assigned = stages.iter().zip(&self.sampled).filter(|&(&stage, _)| stage != NO_STAGE);
            assigned.map(|(&stage, &object)| (stage, self.objects[object])).collect()
        };
        Ok(Compiled { samplers: used(&samplers), textures: used(&textures), shader, buffer_members })
    }

    /// The real stage for each provisional one, among the registers that start with `letter`.
    fn stages(&self, letter: char, used: &FxHashSet<u8>) -> Fallible<Vec<u8>> {
        let provisional = |object| {
            self.sampled.iter().position(|&known| known == object).filter(|&stage| used.contains(&(stage as u8)))
        };
        let candidates: Vec<_> = (self.objects.iter().enumerate())
            .map(|(object, source)| {
                let written = source.declarator.and_then(|declarator| written_register(&declarator.bindings, letter));
                (written.map(|first| first + source.element), provisional(object).is_some())
            })
            .collect();
        let mut stages = vec![NO_STAGE; self.sampled.len()];
        for (object, register) in assign(&candidates).into_iter().enumerate() {
            if let Some((stage, register)) = provisional(object).zip(register) {
                stages[stage] = u8::try_from(register).ok().filter(|&register| register < 128).ok_or_else(|| {
                    let span = self.objects[object].declarator.map(|declarator| declarator.name.span);
                    Fault::new(span, format!("there is no register `{letter}{register}`"))
                })?;
            }
        }
        Ok(stages)
    }

    /// Lays out the constant buffers. Also returns the register that stands for each [`Input::Global`].
    fn buffers(&self, used_words: &FxHashSet<usize>) -> (Vec<BufferMember>, FxHashMap<Input, Input>) {
        let is_used = |uniform: &Uniform<'_>| {
            (0..uniform.ty.size()).any(|word| used_words.contains(&(uniform.first_word + word)))
        };
        let numeric = self
            .uniforms
            .iter()
            .filter(|uniform| !matches!(uniform.ty.element(), Type::Object(Object::Sampler | Object::Texture(_))));
        // Globals outside any `cbuffer` make up one of their own, which comes first.
        let (loose, enclosed): (Vec<_>, Vec<_>) = numeric.partition(|uniform| uniform.buffer.is_none());
        let same_buffer =
            |a: &&Uniform<'_>, b: &&Uniform<'_>| a.buffer.map(std::ptr::from_ref) == b.buffer.map(std::ptr::from_ref);
        let buffers: Vec<_> = loose.chunk_by(same_buffer).chain(enclosed.chunk_by(same_buffer)).collect();
        let candidates = buffers.iter().map(|members| {
            (
                members[0].buffer.and_then(|buffer| written_register(&buffer.bindings, 'b')),
                members.iter().any(|member| is_used(member)),
            )
        });

        let (mut members, mut inputs) = (Vec::new(), FxHashMap::default());
        for (uniforms, register) in buffers.iter().zip(assign(&candidates.collect::<Vec<_>>())) {
            let Some(buffer) = register.and_then(|register| u8::try_from(register).ok()) else { continue };
            let mut packer = Packer::default();
            for uniform in *uniforms {
                let Bindings { pack_offset, .. } = &uniform.declarator.bindings;
                let register = pack_offset.as_ref().and_then(|(register, _)| number_after('c', register));
                let loose_register =
                    written_register(&uniform.declarator.bindings, 'c').filter(|_| uniform.buffer.is_none());
                if let Some(register) = register.or(loose_register) {
                    let component =
                        pack_offset.as_ref().and_then(|(_, component)| "xyzwrgba".find(&*component.as_ref()?.text));
                    packer.cursor = register * 4 + component.unwrap_or(0) % 4;
                }
                let mut positions = Vec::new();
                packer.place(&uniform.ty, uniform.packs_rows, &mut positions);
                for (word, &position) in (uniform.first_word as u32..).zip(&positions) {
                    let register = u16::try_from(position / 4).unwrap_or(u16::MAX);
                    inputs.insert(
                        Input::Global(word),
                        Input::Register(Bank::Buffer(buffer), register, (position % 4) as u8),
                    );
                }
                let words = uniform
                    .ty
                    .scalars()
                    .into_iter()
                    .zip(positions)
                    .filter_map(|(scalar, position)| Some((scalar?, position)));
                let Name { text, span } = &uniform.declarator.name;
                members.push(BufferMember {
                    name: text.to_string(),
                    span: *span,
                    buffer,
                    words: words.collect(),
                    is_used: is_used(uniform),
                });
            }
        }
        (members, inputs)
    }
}
