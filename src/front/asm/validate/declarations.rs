//! The rules for `dcl`, `def` and `defi`.

use rustc_hash::FxHashSet;

use super::components::{Components, XY, XYZW};
use super::{Codes, Validator};
use crate::front::asm::instruction::{Declaration, Instruction};
use crate::front::asm::opcode::Action;
use crate::front::asm::register::Kind;
use crate::front::asm::version::*;
use crate::ir::{Semantic, Usage};

const LATE_DEFINITION: Codes = &[
    (PS_10_TO_13, "X5063"),
    (PS_14, "X5155"),
    (PS_2, "X5378"),
    (PS_3, "X5729"),
    (VS_1, "X5337"),
    (VS_2, "X5730"),
    (VS_3, "X5731"),
];
const LATE_DECLARATION: Codes = &[(PS_2, "X5215"), (PS_3, "X5297"), (VS_1_TO_2, "X6020"), (VS_3, "X5623")];

impl Validator<'_> {
    pub(super) fn declarations(&mut self) {
        let (mut has_begun, mut registers, mut semantics) = (false, FxHashSet::default(), FxHashSet::default());
        for instruction in self.instructions {
            let late = match instruction.opcode().action {
                Action::Declare => LATE_DECLARATION,
                Action::Define => LATE_DEFINITION,
                _ => {
                    has_begun = true;
                    continue;
                }
            };
            let (name, span, register) =
                (instruction.opcode().name, instruction.span, instruction.operands[0].register);
            self.require(!has_begun, late, span, format_args!("`{name}` must come before all other instructions"));
            let repeated: Codes = match register.kind {
                Kind::Float => &[(PS_2, "X5590"), (PS_3, "X5594")],
                Kind::Sampler => &[(PS_2, "X5219"), (PS_3, "X5769"), (VS_3, "X5771")],
                Kind::Input | Kind::Texture => &[(PS_2, "X5219")],
                _ => &[],
            };
            self.require(
                registers.insert(register),
                repeated,
                span,
                format_args!("`{register}` already has a `{name}`"),
            );
            if let Some(Declaration::Varying(semantic)) = instruction.mnemonic.declaration {
                let repeated: Codes = match register.kind {
                    Kind::Output => &[(VS_3, "X5639")],
                    _ => &[(PS_3, "X5304"), (VS_1_TO_2, "X5637"), (VS_3, "X5638")],
                };
                let is_new = semantics.insert((register.kind, semantic));
                self.require(is_new, repeated, span, "an earlier `dcl` has the same usage and index");
            }
            if register.kind == Kind::Int { self.loop_constant(instruction) } else { self.declared(instruction) }
        }
    }

    fn declared(&mut self, instruction: &Instruction) {
        let (operand, span) = (&instruction.operands[0], instruction.span);
        let mask = Components::from(operand.selector);
        let is_point_size =
            instruction.mnemonic.declaration == Some(Declaration::Varying(Semantic(Usage::PointSize, 0)));
        match operand.register.kind {
            Kind::Texture => {
                self.require(mask.has_no_gap(), &[(PS_2, "X5220")], span, "this mask must start at x and skip nothing");
            }
            Kind::Input => {
                let is_bare = instruction.mnemonic.modifiers.is_empty();
                self.require(is_bare, &[(PS_2, "X5280")], span, "the `dcl` of a colour cannot have a modifier");
                self.require(mask == XYZW, &[(VS_1_TO_2, "X5800")], span, "the `dcl` of an input cannot have a mask");
                let is_position = instruction.mnemonic.declaration == Some(Declaration::Varying(Semantic::POSITION));
                self.require(!is_position, &[(PS_3, "X2000")], span, "a pixel shader finds its position in `vPos`");
                self.require(!is_point_size, &[(PS_3, "X5537")], span, "a pixel shader cannot read the point size");
            }
            Kind::PixelPosition => {
                self.require(
                    (mask - XY).is_empty(),
                    &[(PS_3, "X5631")],
                    span,
                    "`vPos` has only x and y: write `vPos.xy`",
                );
            }
            Kind::Output if is_point_size => {
                self.require(mask == XYZW, &[(VS_3, "X5981")], span, "the `dcl` of the point size cannot have a mask");
            }
            _ => {}
        }
    }

    fn loop_constant(&mut self, definition: &Instruction) {
        let [count, start, step, spare] = definition.words.map(f32::from_bits);
        let mut require = |holds, codes: [&'static str; 4], message: &str| {
            self.require(holds, &super::since_model_2(codes), definition.span, message);
        };
        require(count <= 255.0, ["X5556", "X5995", "X5998", "X6001"], "a loop can have at most 255 rounds");
        require(spare == 0.0, ["X5993", "X5996", "X5999", "X6002"], "the last number of a `defi` must be 0");
        let is_byte = |number: f32, least: f32| (least..least + 256.0).contains(&number);
        require(is_byte(start, 0.0), ["X5993", "X5558", "X6004", "X6005"], "a loop must start between 0 and 255");
        require(is_byte(step, -128.0), ["X5993", "X5560", "X6006", "X6007"], "a loop's step must be from -128 to 127");
        let has_only_count = start == 0.0 && step == 0.0;
        self.require(has_only_count, &[(PS_2, "X5993")], definition.span, "in ps_2_x, a `defi` must end in `0, 0, 0`");
    }
}
