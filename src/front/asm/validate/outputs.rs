//! How output registers may be written, and which must be.

use std::collections::BTreeMap;

use super::components::{self, Components, XYZW};
use super::{Codes, Validator};
use crate::front::asm::instruction::{Declaration, Instruction, Operand, Selector};
use crate::front::asm::opcode::{Action, Math};
use crate::front::asm::register::{Kind, Register};
use crate::front::asm::role::Role;
use crate::front::asm::version::Version::*;
use crate::front::asm::version::*;
use crate::ir::{Semantic, Usage};
use crate::source::Span;

/// Each output with all that is written of it, and its last write.
type Written = BTreeMap<Register, (Components, Span)>;

impl Validator<'_> {
    pub(super) fn outputs(&mut self) {
        let (mut written, mut declared, mut point_size) = (Written::new(), BTreeMap::<_, Components>::new(), None);
        for instruction in self.instructions {
            let Some((target, role)) = instruction.with_roles().next() else { continue };
            let (register, mask) = (target.register, Components::from(target.selector));
            if role == Role::Declared {
                *declared.entry(register).or_default() |= mask;
                if instruction.mnemonic.declaration == Some(Declaration::Varying(Semantic(Usage::PointSize, 0))) {
                    point_size = Some(register);
                }
            } else if register.kind.is_output() && target.index.is_none() {
                if matches!(register.kind, Kind::Depth | Kind::Fog | Kind::PointSize) || point_size == Some(register) {
                    self.scalar_output(instruction, target);
                }
                if matches!(register.kind, Kind::PixelColor | Kind::Depth) {
                    self.pixel_output(instruction, target, written.contains_key(&register));
                }
                let undeclared = mask - declared.get(&register).copied().unwrap_or_default();
                let message = format_args!("this writes `{register}{undeclared}`, which has no `dcl`");
                self.require(undeclared.is_empty(), &[(VS_3, "X5704")], target.span, message);
                let earlier = written.get(&register).map(|&(mask, _)| mask).unwrap_or_default();
                written.insert(register, (earlier | components::written(instruction), target.span));
            }
        }
        self.required_outputs(&written);
    }

    fn pixel_output(&mut self, instruction: &Instruction, target: &Operand, is_repeated: bool) {
        let (register, source) = (target.register, &instruction.operands[1]);
        let mut require = |holds, versions, [of_colour, of_depth]: [&'static str; 2], span, rule: &str| {
            let code = if register.kind == Kind::Depth { of_depth } else { of_colour };
            self.require(holds, &[(versions, code)], span, format_args!("`{register}` {rule}"));
        };
        require(!is_repeated, Ps20.only(), ["X5411", "X5416"], target.span, "can be written only once");
        if !instruction.does(Math::Move) {
            return require(false, PS_2, ["X5406", "X5412"], instruction.span, "can be written only by `mov`");
        }
        require(
            !instruction.saturates(),
            PS_2,
            ["X5512", "X5511"],
            instruction.mnemonic.span,
            "cannot be written with `_sat`",
        );
        require(!source.has_modifier(), PS_2, ["X5407", "X5413"], source.span, "takes no source with a modifier");
        if register.kind == Kind::PixelColor {
            require(
                source.selector == Selector::ALL,
                PS_2,
                ["X5408"; 2],
                source.span,
                "takes no source with a swizzle",
            );
            require(target.selector == Selector::ALL, PS_2, ["X5410"; 2], target.span, "must be written whole");
        }
    }

    fn scalar_output(&mut self, instruction: &Instruction, target: &Operand) {
        let (name, register) = (instruction.opcode().name, target.register);
        let is_bare = target.selector == Selector::ALL || register.kind == Kind::Output;
        self.require(
            is_bare,
            &[(ALL, "X2022")],
            target.span,
            format_args!("`{register}` is one number, and takes no mask"),
        );
        if let Some(predicate) = &instruction.predicate {
            let codes = [(PS_3, "X6069"), (VS_2, "X6070"), (VS_3, "X6071")];
            let message = format_args!("`{register}` is one number, so the predicate must pick one component");
            self.require(predicate.selector.is_single(), &codes, predicate.span, message);
        }
        let unfit: Codes = match instruction.opcode().action {
            Action::Math(Math::Dot(_) | Math::Dot2Add) => return,
            Action::Math(Math::Matrix(_)) => &[(PS_3, "X5758"), (VS_1, "X5482"), (VS_2, "X5484"), (VS_3, "X5811")],
            Action::Math(Math::Fraction) if self.version.is_in(VS_1) => &[(VS_1, "X5441")],
            Action::Math(Math::Distance | Math::Lighting | Math::Cross | Math::Normalize) | Action::Texture(_) => {
                &[(PS_3, "X5758"), (VS_1, "X5441"), (VS_2, "X5436"), (VS_3, "X5781")]
            }
            _ => {
                let codes = [(PS_2, "X5414"), (PS_3, "X6062"), (VS_1, "X5430"), (VS_2, "X5398"), (VS_3, "X5776")];
                let message = format_args!("`{register}` is one number, so this must pick one component");
                for source in instruction.sources() {
                    self.require(source.selector.is_single(), &codes, source.span, message);
                }
                return;
            }
        };
        self.require(
            false,
            unfit,
            target.span,
            format_args!("`{register}` is one number, which `{name}` cannot write"),
        );
    }

    /// Only the versions without flow control are held to these.
    fn required_outputs(&mut self, written: &Written) {
        let has_colour = written.contains_key(&Register::first(Kind::PixelColor));
        self.require(has_colour, &[(Ps20.only(), "X5405")], self.end(), "the shader never writes `oC0`");
        let has_position = written.contains_key(&Register::first(Kind::Position));
        self.require(has_position, &[(VS_1, "X5351")], self.end(), "the shader never writes `oPos`");
        for (&register, &(mask, span)) in written {
            match register.kind {
                Kind::Position => {
                    let message = format_args!("the shader never writes `oPos{}`", XYZW - mask);
                    self.require(mask == XYZW, &[(VS_1, "X5350")], span, message);
                }
                Kind::TexCoord => {
                    let message = format_args!("what is written of `{register}` must start at x and skip nothing");
                    self.require(mask.has_no_gap(), &[(VS_1, "X5427")], span, message);
                }
                Kind::PixelColor if register.number > 1 => {
                    let before = Register { number: register.number - 1, ..register };
                    let message = format_args!("a shader that writes `{register}` must also write `{before}`");
                    self.require(written.contains_key(&before), &[(Ps20.only(), "X5573")], span, message);
                }
                _ => {}
            }
        }
    }
}
