//! The rules of ps.1.4, which has one or two phases of texture instructions and then arithmetic.

use rustc_hash::FxHashMap;

use super::Validator;
use super::components::{self, Components, XY, XYZ, XYZW};
use crate::front::asm::instruction::{Instruction, Operand, Selector};
use crate::front::asm::modifier::Suffix;
use crate::front::asm::opcode::{Action, Math, Texture};
use crate::front::asm::register::{Kind, Register};
use crate::front::asm::version::*;
use crate::source::Span;

const DEPTH: Register = Register { kind: Kind::Temporary, number: 5 };
const XYW: Selector = Selector([0, 1, 3, 3]);
const BY_Z: Option<Suffix> = Some(Suffix::Project(2));
const BY_W: Option<Suffix> = Some(Suffix::Project(3));

impl Validator<'_> {
    pub(super) fn phases(&mut self) {
        let is_marker = |instruction: &Instruction| instruction.opcode().action == Action::Phase;
        let has_marker = self.instructions.iter().any(is_marker);
        for (index, phase) in self.instructions.split(is_marker).enumerate() {
            // A shader without a marker is all second phase.
            self.phase(phase, has_marker && index == 0);
            let is_late = |instruction: &&Instruction| index > 0 && instruction.does(Math::Bump);
            if let Some(late) = phase.iter().find(is_late) {
                self.demand(false, "X5147", late.span, "`bem` must come before `phase`");
            }
        }
        self.at_most(1, &[(PS, "X5142")], "`phase`", is_marker);
        self.at_most(1, &[(PS, "X5146")], "`bem`", |instruction| instruction.does(Math::Bump));
        self.at_most(2, &[(PS, "X5117")], "`_dz`", |instruction| {
            instruction.sources().any(|source| source.suffix == BY_Z)
        });

        let mut third_components = FxHashMap::default();
        let sources = self.instructions.iter().flat_map(Instruction::sources);
        for Operand { register, selector, span, .. } in sources.filter(|source| source.register.kind == Kind::Texture) {
            let is_alike = *third_components.entry(register).or_insert(selector.0[2]) == selector.0[2];
            self.demand(is_alike, "X5111", *span, &format!("every read of `{register}` must have the same swizzle"));
        }
        let is_depth = |instruction: &&Instruction| instruction.opcode().action == Action::Texture(Texture::Depth);
        let after_depth = self.instructions.iter().skip_while(|instruction| !is_depth(instruction)).skip(1);
        for operand in after_depth.flat_map(|instruction| &instruction.operands) {
            self.demand(operand.register != DEPTH, "X5153", operand.span, "`r5` cannot be used after `texdepth`");
        }
    }

    fn demand(&mut self, holds: bool, code: &'static str, span: Span, message: &str) {
        self.require(holds, &[(PS_14, code)], span, message);
    }

    fn phase(&mut self, phase: &[Instruction], is_first: bool) {
        let mut taken = FxHashMap::default();
        for instruction in phase {
            for source in instruction.sources() {
                let is_early_colour = is_first && source.register.kind == Kind::Input;
                self.demand(!is_early_colour, "X5144", source.span, "a colour can be read only after `phase`");
                self.unmodified_constant(source);
            }
            match instruction.opcode().action {
                Action::Math(Math::Bump) => self.bump(instruction),
                Action::Texture(texture) => self.phase_texture(instruction, texture, is_first, &mut taken),
                _ => {}
            }
        }
    }

    fn bump(&mut self, instruction: &Instruction) {
        let [target, base, offset] = [0, 1, 2].map(|position| instruction.operands[position]);
        self.demand(components::written(instruction) == XY, "X5148", target.span, "`bem` must have the mask `.rg`");
        self.demand(base.register.kind != Kind::Input, "X5149", base.span, "`bem` cannot read a colour");
        self.demand(offset.register.kind == Kind::Temporary, "X5150", offset.span, "`bem` needs an `r` register here");
    }

    /// `taken` has the registers that this phase's texture instructions have taken, each with its instruction.
    fn phase_texture(
        &mut self,
        instruction: &Instruction,
        texture: Texture,
        is_first: bool,
        taken: &mut FxHashMap<Register, Texture>,
    ) {
        let (name, Operand { register, selector, span, .. }) = (instruction.opcode().name, instruction.operands[0]);
        let source = instruction.operands.get(1);
        let (mask, code) = match texture {
            Texture::CopyCoordinates if source.is_some_and(|source| source.suffix == BY_W) => (XY, "X5125"),
            Texture::CopyCoordinates => (XYZ, "X5126"),
            _ => (XYZW, "X5127"),
        };
        self.demand(
            Components::from(selector) == mask,
            code,
            span,
            &format!("this `{name}` must have the mask `{mask}`"),
        );
        match texture {
            Texture::Kill => self.demand(!is_first, "X5145", span, "`texkill` must come after `phase`"),
            Texture::Depth => {
                self.demand(register == DEPTH, "X5152", span, "`texdepth` works only on `r5`");
                self.demand(!is_first, "X5154", span, "`texdepth` must come after `phase`");
            }
            _ => {}
        }
        let read = source.unwrap_or(&instruction.operands[0]);
        let message =
            format!("`{}` was loaded in this phase, so it can give coordinates only in the next", read.register);
        let is_loaded = taken.get(&read.register).is_some_and(|&taker| taker != Texture::Kill);
        self.demand(!is_loaded, "X5122", read.span, &message);
        let is_free = register.kind != Kind::Temporary || taken.insert(register, texture).is_none();
        self.demand(is_free, "X5140", span, &format!("`{register}` already has a texture instruction in this phase"));
        if let Some(source) = source {
            self.coordinates(source, texture == Texture::CopyCoordinates);
        }
    }

    fn coordinates(&mut self, source: &Operand, is_copied: bool) {
        let Operand { register, selector, prefix, suffix, span, .. } = *source;
        let is_computed = register.kind == Kind::Temporary;
        let is_xyz = [Selector::ALL, Selector::COLOR].contains(&selector);
        self.demand(!is_copied || !is_computed, "X5098", span, "`texcrd` can read only a `t` register");
        match suffix {
            BY_Z if is_copied => self.demand(false, "X5103", span, "`texcrd` cannot take `_dz`"),
            BY_Z if !is_computed => self.demand(false, "X5101", span, "`_dz` is only for an `r` register"),
            BY_Z => self.demand(is_xyz, "X5102", span, "`_dz` needs the swizzle `.xyz`"),
            BY_W if is_computed => self.demand(false, "X5104", span, "`_dw` is only for a `t` register"),
            BY_W => self.demand(selector == XYW, "X5105", span, "`_dw` needs the swizzle `.xyw`"),
            _ if is_computed => self.demand(is_xyz, "X5109", span, "computed coordinates take no swizzle but `.xyz`"),
            _ => {
                let code = if is_copied { "X5107" } else { "X5108" };
                self.demand(is_xyz || selector == XYW, code, span, "coordinates take no swizzle but `.xyz` or `.xyw`");
            }
        }
        let only_divides = prefix.is_none() && matches!(suffix, None | Some(Suffix::Project(_)));
        self.demand(only_divides, "X5106", span, "coordinates take no modifier but `_dz` or `_dw`");
    }
}
