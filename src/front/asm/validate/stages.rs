//! The rules of ps.1.0 to ps.1.3, where each texture instruction sets up one stage.

use rustc_hash::{FxHashMap, FxHashSet};

use super::components::{self, Components, W, XYZ, XYZW};
use super::{Codes, Validator};
use crate::front::asm::instruction::{Instruction, Operand, Selector};
use crate::front::asm::modifier::{Prefix, Suffix};
use crate::front::asm::opcode::{Action, Math, ProductUse, Texture};
use crate::front::asm::register::{Kind, Register};
use crate::front::asm::version::Version::*;
use crate::front::asm::version::*;

/// What the texture instructions so far have done with the registers.
#[derive(Default)]
struct Stages {
    used: FxHashSet<Register>,
    /// Sampled at coordinates that came from another register.
    dependent: FxHashSet<Register>,
    /// Read by `texbem` or `texbeml`.
    bumps: FxHashSet<Register>,
}

impl Validator<'_> {
    pub(super) fn stages(&mut self) {
        let mut stages = Stages::default();
        for (index, instruction) in self.instructions.iter().enumerate() {
            let action = instruction.opcode().action;
            if !matches!(action, Action::Texture(Texture::Bump | Texture::BumpWithLuminance)) {
                self.spare_bumps(instruction, &mut stages);
            }
            match action {
                Action::Texture(texture) => self.stage(instruction, texture, &mut stages),
                Action::Math(math) => self.stage_arithmetic(instruction, math),
                _ => {}
            }
            if action == Action::Texture(Texture::Pad) {
                let next = self.instructions.get(index + 1).map(|next| next.opcode().name).unwrap_or_default();
                let family = instruction.opcode().name.trim_end_matches("pad");
                let message = format_args!("another `{family}…` instruction must follow this one");
                self.require(next.starts_with(family), &[(PS, "X5056")], instruction.span, message);
            }
        }
        self.saturation();
        self.at_most(3, &[(PS, "X5060")], "`cmp`", |instruction| instruction.does(Math::ChooseBySign));
        self.at_most(4, &[(PS, "X5067")], "`dp4`", |instruction| instruction.does(Math::Dot(4)));
    }

    /// The documentation forbids any later read. The validator sees only the first use, and only if it reads all.
    fn spare_bumps(&mut self, instruction: &Instruction, stages: &mut Stages) {
        let is_texture = matches!(instruction.opcode().action, Action::Texture(_));
        for (position, Operand { register, span, .. }) in instruction.operands.iter().enumerate().skip(1) {
            let is_whole = is_texture || components::read_flat(instruction, position, self.version) == XYZW;
            let message = format_args!("after `texbem` has read `{register}`, only another `texbem` can");
            self.require(!is_whole || !stages.bumps.contains(register), &[(PS, "X5034")], *span, message);
        }
        instruction.operands.iter().for_each(|operand| _ = stages.bumps.remove(&operand.register));
    }

    fn saturation(&mut self) {
        let mut saturated = FxHashMap::default();
        for together in self.instructions.chunk_by(|_, next| next.is_coissued) {
            together.iter().for_each(|instruction| self.negations(instruction, &saturated));
            for (instruction, target) in together.iter().filter_map(|own| Some((own, own.target()?))) {
                let (known, written) = (saturated.entry(target.register).or_default(), target.selector.into());
                *known = if instruction.saturates() { *known | written } else { *known - written };
            }
        }
    }

    /// `saturated` has the components of each register that were last written with `_sat`.
    fn negations(&mut self, instruction: &Instruction, saturated: &FxHashMap<Register, Components>) {
        for (position, source) in instruction.operands.iter().enumerate() {
            let read = components::read_flat(instruction, position, self.version);
            let is_saturated = saturated.get(&source.register).is_some_and(|components| components.overlaps(read));
            let message = "before ps.1.2, what was written with `_sat` cannot be negated";
            let holds = !is_saturated || source.prefix != Some(Prefix::Negate);
            self.require(holds, &[(Ps10.to(Ps11), "X5028")], source.span, message);
        }
    }

    fn stage(&mut self, instruction: &Instruction, texture: Texture, stages: &mut Stages) {
        let Operand { register, selector, span, .. } = instruction.operands[0];
        self.require(selector == Selector::ALL, &[(PS, "X5041")], span, "a texture instruction cannot have a mask");
        if stages.used.insert(register) {
            let is_in_order = stages.used.iter().all(|&earlier| earlier <= register);
            self.require(
                is_in_order,
                &[(PS, "X5054")],
                span,
                "texture instructions must be in the order of their stages",
            );
        } else {
            self.require(false, &[(PS, "X5053")], span, format_args!("`{register}` already has a texture instruction"));
        }
        let Some(source) = instruction.operands.get(1) else { return };
        self.stage_source(instruction, source, texture);
        if let Some(eye) = instruction.operands.get(2) {
            self.require(eye.selector == Selector::ALL, &[(PS, "X5013")], eye.span, "this constant takes no swizzle");
            self.unmodified_constant(eye);
        }
        if matches!(texture, Texture::Bump | Texture::BumpWithLuminance) {
            stages.bumps.insert(source.register);
        }
        if !matches!(texture, Texture::Pad | Texture::Product(_, ProductUse::Keep | ProductUse::Depth)) {
            let message =
                format_args!("`{}` was itself read at computed coordinates, so it cannot give any", source.register);
            self.require(!stages.dependent.contains(&source.register), &[(PS, "X5035")], source.span, message);
            stages.dependent.insert(register);
        }
    }

    fn stage_source(&mut self, instruction: &Instruction, source: &Operand, texture: Texture) {
        let (name, span) = (instruction.opcode().name, source.span);
        self.require(
            source.selector == Selector::ALL,
            &[(PS, "X5021")],
            span,
            format_args!("`{name}` takes no swizzle"),
        );
        let is_signed = source.prefix.is_none() && source.suffix == Some(Suffix::SignedScale);
        let codes: Codes = match texture {
            _ if !is_signed => &[(PS, "X5020")],
            Texture::Bump | Texture::BumpWithLuminance => &[(Ps10.to(Ps11), "X5017"), (PS, "X5019")],
            Texture::StageAt(3, 0) | Texture::StageAt(1, 2) => &[(Ps10.to(Ps11), "X5017"), (PS, "X5018")],
            _ => &[],
        };
        self.require(!source.has_modifier(), codes, span, format_args!("`{name}` cannot take this modifier"));
    }

    fn stage_arithmetic(&mut self, instruction: &Instruction, math: Math) {
        let (name, result) = (instruction.opcode().name, components::written(instruction));
        let (target, first) = (&instruction.operands[0], &instruction.operands[1]);
        for source in instruction.sources() {
            let is_in_alpha_pipe = result == W && !matches!(math, Math::Dot(_));
            let message = "only an instruction that writes just alpha can read `.b`";
            self.require(source.selector.0 != [2; 4] || is_in_alpha_pipe, &[(PS, "X5026")], source.span, message);
            self.unmodified_constant(source);
            if matches!(math, Math::ChooseBySign | Math::Dot(4)) {
                let message = format_args!("`{name}` cannot read the register that it writes");
                self.require(source.register != target.register, &[(PS, "X5024")], source.span, message);
            }
        }
        match math {
            Math::ChooseByHalf => {
                let is_alpha = first.selector == Selector::ALPHA && !first.has_modifier();
                let is_r0_alpha = is_alpha && first.register == Register::first(Kind::Temporary);
                self.require(is_r0_alpha, &[(PS, "X5059")], first.span, "before ps.1.4, `cnd` can test only `r0.a`");
            }
            Math::Lerp => {
                let is_weight = first.suffix.is_none() && first.prefix != Some(Prefix::Negate);
                self.require(is_weight, &[(PS, "X5061")], first.span, "the weight of `lrp` takes no modifier but `1-`");
            }
            Math::Dot(3) => {
                self.require(result.overlaps(XYZ), &[(PS, "X5066")], target.span, "`dp3` must write colour")
            }
            _ => {}
        }
    }

    pub(super) fn unmodified_constant(&mut self, source: &Operand) {
        let holds = source.register.kind != Kind::Float || !source.has_modifier();
        let message = format_args!("in {}, a constant cannot have a modifier", { self.version });
        self.require(holds, &[(PS_10_TO_13, "X5539"), (PS_14, "X5097")], source.span, message);
    }
}
