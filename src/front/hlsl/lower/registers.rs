//! Gives samplers, textures and constant buffers their registers.
//!
//! One with `register()` keeps it, used or not. The others take the lowest free ones, counting only those that still
//! matter once dead code is gone: in order of declaration, but in Direct3D 9 the longest arrays first.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Compiled, Lowerer, ObjectSource};
use crate::front::flow::Flow;
use crate::front::hlsl::audit::audit;

use crate::front::hlsl::tree::{Register, Storage};
use crate::front::hlsl::{Object, Target, Type};
use crate::ir::{Input, Op, Output, SampleMode, Value};
use crate::source::{Fallible, Fault, Span};

/// The stage of a texture that no result depends on. Only the pixel inspector reads it, and finds it empty.
const NO_STAGE: u8 = u8::MAX;

/// The register of one bank that a declaration names for a profile. One for that very profile comes first.
pub(in crate::front::hlsl) fn written_register(registers: &[Register], letter: char, profile: &str) -> Option<usize> {
    let applies = |register: &&Register| {
        register.profile.as_ref().is_none_or(|own| profile.starts_with(&own[..own.len().min(2)]))
    };
    let exactness = |register: &&Register| register.profile.as_ref().map(|own| own == profile);
    let candidates = registers.iter().rev().filter(|register| register.letter == letter).filter(applies);
    candidates.max_by_key(exactness).map(|register| register.number)
}

/// Something that wants a run of registers.
pub(super) struct Claim {
    pub written: Option<usize>,
    pub length: usize,
    pub is_used: bool,
}

/// The first register of each claim that has any.
pub(super) fn assign(claims: &[Claim]) -> Vec<Option<usize>> {
    /// Past this no register exists, so nothing is gained by looking for a gap.
    const BANK: usize = 256;
    let mut is_taken = [false; BANK];
    let take = |is_taken: &mut [bool; BANK], first: usize, length| {
        is_taken.iter_mut().skip(first).take(length).for_each(|slot| *slot = true)
    };
    for claim in claims {
        claim.written.inspect(|&first| take(&mut is_taken, first, claim.length));
    }
    let first_of = |claim: &Claim| {
        claim.written.or_else(|| {
            claim.is_used.then(|| {
                let is_free = |&first: &usize| !is_taken.iter().skip(first).take(claim.length).any(|&slot| slot);
                let first = (0..BANK).find(is_free).unwrap_or(BANK);
                take(&mut is_taken, first, claim.length);
                first
            })
        })
    };
    claims.iter().map(first_of).collect()
}

/// Which provisional stages and global words the results depend on.
#[derive(Default)]
struct Uses {
    textures: FxHashSet<u8>,
    samplers: FxHashSet<u8>,
    globals: FxHashSet<usize>,
}

impl Lowerer<'_> {
    pub(super) fn assign_registers(
        mut self,
        target: &'static Target,
        span: Span,
        outputs: Vec<(Output, Value)>,
        by_position: bool,
    ) -> Fallible<Compiled> {
        let (arithmetic, is_legacy, work) = (self.flow.ir.arithmetic(), self.flow.ir.is_legacy(), self.flow.work());
        let flow = std::mem::replace(&mut self.flow, Flow::new(arithmetic));
        let mut shader = flow.finish(target.profile(arithmetic), span, outputs);
        let notes = std::mem::take(&mut self.notes);
        let work = work + if self.is_audited() { audit(&mut shader, target, self.unit, notes) } else { 0 };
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

        let is_combined = self.has_combined_samplers();
        if is_combined {
            uses.samplers.extend(&uses.textures);
        }
        let samplers = self.stages(target, 's', &uses.samplers, &mut shader.warnings)?;
        let textures = if is_combined {
            samplers.clone()
        } else {
            self.stages(target, 't', &uses.textures, &mut shader.warnings)?
        };
        let (buffer_members, positions) =
            if is_combined { Default::default() } else { self.buffers(target, &uses.globals, &mut shader.warnings) };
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

        let used = |stages: &[u8]| -> Vec<(u8, ObjectSource)> {
            let assigned = stages.iter().zip(&self.sampled).filter(|&(&stage, _)| stage != NO_STAGE);
            assigned.map(|(&stage, &object)| (stage, self.objects[object])).collect()
        };
        let placed_globals = if is_legacy { self.placed_globals(target) } else { Vec::new() };
        Ok(Compiled {
            samplers: used(&samplers),
            textures: used(&textures),
            shader,
            buffer_members,
            placed_globals,
            work,
        })
    }

    /// The real stage for each provisional one, among the registers that start with `letter`.
    fn stages(
        &self,
        target: &Target,
        letter: char,
        used: &FxHashSet<u8>,
        warnings: &mut Vec<Fault>,
    ) -> Fallible<Vec<u8>> {
        // For each variable: the provisional stages that it has, with their places in its run of registers.
        let mut uses: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let is_in_bank =
            |object: &Object| matches!((object, letter), (Object::Sampler, 's') | (Object::Texture(_), 't'));
        for (stage, &object) in self.sampled.iter().enumerate().filter(|&(stage, _)| used.contains(&(stage as u8))) {
            if let ObjectSource { variable: Some(variable), element, .. } = self.objects[object] {
                let before =
                    self.unit[variable].declared.ty.objects().into_iter().take(element).filter(is_in_bank).count();
                uses.entry(variable).or_default().push((stage, before));
            }
        }
        let is_legacy = !self.has_true_integers();
        let with_objects = self.unit.variables.iter().filter(|(handle, variable)| {
            uses.contains_key(handle)
                || variable.storage != Storage::Parameter
                    && !variable.registers.is_empty()
                    && variable.declared.ty.has_objects()
        });
        let claims = with_objects.map(|(handle, variable)| {
            let (written, own) = (written_register(&variable.registers, letter, target.name), uses.get(&handle));
            let whole = match variable.declared.ty.element() {
                Type::Struct(_) => variable.declared.ty.objects().into_iter().filter(is_in_bank).count(),
                _ => variable.declared.ty.size(),
            };
            // Direct3D 9 cuts an array after the last element that is used.
            let cut =
                own.filter(|_| is_legacy && written.is_none()).and_then(|own| own.iter().map(|&(_, at)| at + 1).max());
            ((variable, own), Claim { written, length: cut.unwrap_or(whole).max(1), is_used: own.is_some() })
        });
        let mut claims: Vec<_> = claims.collect();
        claims.sort_by_key(|(_, claim)| Reverse(if is_legacy { claim.length } else { 0 }));
        let (owners, claims): (Vec<_>, Vec<_>) = claims.into_iter().unzip();

        let (mut stages, mut taken) = (vec![NO_STAGE; self.sampled.len()], FxHashSet::default());
        for ((variable, own), first) in owners.into_iter().zip(assign(&claims)) {
            let fault = |code: &'static str, message: String| Fault::new(variable.name.span, message).refused(code);
            for &(stage, at) in own.into_iter().flatten() {
                let register = first.unwrap_or(0) + at;
                let missing =
                    || fault("X4509", format!("there is no register `{letter}{register}` in {}", target.name));
                stages[stage] = u8::try_from(register).ok().filter(|&register| register < 128).ok_or_else(missing)?;
                let is_in_other_bank =
                    !variable.registers.is_empty() && variable.registers.iter().all(|own| own.letter != letter);
                if letter == 's' && register >= target.capacity.samplers {
                    warnings.push(missing());
                } else if !taken.insert(register) {
                    warnings.push(fault(
                        "X4500",
                        format!("this shader reads two variables in the register `{letter}{register}`"),
                    ));
                } else if letter == 's'
                    && is_in_other_bank
                    && *variable.declared.ty.element() == Type::Object(Object::Sampler)
                {
                    warnings.push(fault("X4509", "a sampler goes in an `s` register".into()));
                }
            }
        }
        Ok(stages)
    }
}
