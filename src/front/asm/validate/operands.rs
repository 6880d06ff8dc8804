//! What single instructions ask of their operands, in vertex shaders and from ps_2_0 on.
//!
//! Most of these are macros, which a card expands using the target to hold what is half done.

use super::components::{self, Components, X, XY, XYZ, XYZW, Y};
use super::{Codes, Validator, since_model_2, since_vs_1};
use crate::front::asm::check::versions_with_swizzle;
use crate::front::asm::instruction::{Instruction, Operand, Selector};
use crate::front::asm::modifier::Suffix;
use crate::front::asm::opcode::{Action, Control, Math, Texture};
use crate::front::asm::register::Kind;
use crate::front::asm::role::Role;
use crate::front::asm::version::Version::*;
use crate::front::asm::version::*;

impl Validator<'_> {
    pub(super) fn operands(&mut self) {
        for instruction in self.instructions {
            match instruction.opcode().action {
                Action::Math(math) => self.arithmetic(instruction, math),
                Action::Texture(Texture::Kill) => self.kill(instruction),
                Action::Texture(_) => self.sampling(instruction),
                _ => {}
            }
            self.predicates(instruction);
            self.constants(instruction);
            for (position, (operand, role)) in instruction.with_roles().enumerate() {
                self.source_operand(instruction, position, operand, role);
            }
        }
    }

    fn source_operand(&mut self, instruction: &Instruction, position: usize, operand: &Operand, role: Role) {
        let (version, having) = (self.version, versions_with_swizzle(operand.selector));
        if role == Role::Source && !version.is_in(having) {
            let subject = format_args!("the swizzle `{}`", operand.selector);
            self.refuse(&[(Ps20.only(), "X5202")], operand.span, |span| version.lacks(having, subject, span));
        }
        if let Some(index) = operand.index {
            self.require(index.component == 0, &[(VS_1, "X2007")], operand.span, "vs.1.1 can index only by `a0.x`");
        }
        if operand.register.kind == Kind::Face && role != Role::Declared {
            let is_tested = instruction.opcode().compares || instruction.does(Math::ChooseBySign) && position == 1;
            self.require(
                is_tested,
                &[(PS_3, "X5692")],
                operand.span,
                "`vFace` can only be compared, or tested by `cmp`",
            );
            self.require(operand.suffix.is_none(), &[(PS_3, "X6079")], operand.span, "`vFace` cannot take `_abs`");
        }
    }

    fn arithmetic(&mut self, instruction: &Instruction, math: Math) {
        match math {
            Math::Cross => {
                self.temporary_target(instruction, &[(PS_2, "X5206"), (VS_2, "X5451"), (VS_3, "X5785")]);
                self.apart(instruction, &[1, 2], &since_model_2(["X5418", "X5761", "X5452", "X5786"]));
                self.unswizzled(instruction, &[1, 2], &since_model_2(["X5419", "X5762", "X5453", "X5787"]));
                let (codes, target) = (since_model_2(["X5420", "X5763", "X5454", "X5788"]), &instruction.operands[0]);
                self.require(!target.selector.has(3), &codes, target.span, "`crs` cannot write w");
            }
            Math::Normalize => {
                self.temporary_target(instruction, &[(PS_2, "X5206"), (VS_2, "X5464"), (VS_3, "X5791")]);
                self.apart(instruction, &[1], &since_model_2(["X5225", "X5604", "X5449", "X5783"]));
                self.masked(instruction, &[XYZ, XYZW], &since_model_2(["X5194", "X5530", "X5450", "X5784"]));
            }
            Math::Power => {
                self.temporary_target(instruction, &[(PS_2, "X5206"), (VS_2, "X5465"), (VS_3, "X5792")]);
                self.apart(instruction, &[2], &since_model_2(["X5421", "X5764", "X5455", "X5789"]));
            }
            Math::Lerp => {
                self.temporary_target(instruction, &[(VS_2, "X5467"), (VS_3, "X5796")]);
                self.apart(instruction, &[1, 3], &since_model_2(["X5765", "X5766", "X5456", "X5790"]));
            }
            Math::Fraction => {
                self.masked(instruction, &[Y, XY], &[(VS_1, "X5340")]);
                self.unsaturated(instruction, &[(PS_2, "X5509"), (PS_3, "X5912"), (VS_3, "X5722")]);
            }
            Math::Derivative(_) => self.unmodified(instruction, &[1], &[(PS_3, "X5690")]),
            Math::Move if instruction.operands[0].register.kind == Kind::Address => {
                self.masked(instruction, &[X], &[(VS_1, "X5328")]);
            }
            Math::SinCos => self.sine_and_cosine(instruction),
            Math::Sign => self.sign(instruction),
            Math::Matrix(_) => self.matrix(instruction),
            _ => {}
        }
    }

    fn sine_and_cosine(&mut self, instruction: &Instruction) {
        self.temporary_target(instruction, &since_model_2(["X5206", "X6075", "X5469", "X6076"]));
        self.masked(instruction, &[X, Y, XY], &since_model_2(["X5209", "X5580", "X5545", "X5983"]));
        self.apart(instruction, &[1], &since_model_2(["X5423", "X5767", "X5457", "X5768"]));
        self.unsaturated(instruction, &[(PS_2, "X5510"), (PS_3, "X6061"), (VS_3, "X5722")]);
        if let [_, _, first, second] = &instruction.operands[..] {
            let (span, message) = (first.span.to(second.span), "`sincos` needs two different constants here");
            let are_constants = first.register.kind == Kind::Float && second.register.kind == Kind::Float;
            self.require(are_constants, &[(PS_2, "X5226"), (VS_2, "X5458")], span, message);
            self.require(first.register != second.register, &[(PS_2, "X5228"), (VS_2, "X5460")], span, message);
            self.unmodified(instruction, &[2, 3], &[(PS_2, "X5230"), (VS_2, "X5462")]);
        }
    }

    fn sign(&mut self, instruction: &Instruction) {
        let [source, first, second] = [1, 2, 3].map(|position| instruction.operands[position].register);
        let (span, message) = (instruction.span, "`sgn` needs two spare `r` registers after its source");
        let are_spare = first != second && first.kind == Kind::Temporary && second.kind == Kind::Temporary;
        self.require(are_spare, &[(VS_2, "X5470"), (VS_3, "X5797")], span, message);
        self.require(source != first && source != second, &[(VS_2, "X5471"), (VS_3, "X5798")], span, message);
    }

    fn matrix(&mut self, instruction: &Instruction) {
        let rows = instruction.opcode().roles[2].registers_read();
        let mask = Components::first(rows.into());
        let (target, vector, matrix) = (&instruction.operands[0], &instruction.operands[1], &instruction.operands[2]);
        if !self.version.is_in(VS_1) || target.selector != Selector::ALL {
            self.masked(instruction, &[mask], &since_vs_1("X5477", ["X5568", "X6014", "X5478", "X5807"]));
        }
        if components::read_flat(instruction, 1, self.version).overlaps(mask) {
            self.apart(instruction, &[1], &since_vs_1("X5335", ["X5569", "X6015", "X5479", "X5808"]));
        }
        let are_constants = vector.register.kind == Kind::Float && matrix.register.kind == Kind::Float;
        let message = "the vector and the matrix cannot both be constants";
        self.require(!are_constants, &since_vs_1("X5347", ["X5571", "X6017", "X5394", "X5753"]), vector.span, message);
        self.unswizzled(instruction, &[2], &since_vs_1("X5367", ["X5567", "X5327", "X5640", "X5641"]));
        self.unmodified(instruction, &[2], &since_vs_1("X5321", ["X5566", "X5689", "X5693", "X5695"]));
        let is_apart = (1..rows).all(|row| matrix.register.plus(row) != target.register);
        let codes = since_vs_1("X5336", ["X5570", "X6016", "X5480", "X5809"]);
        self.require(is_apart, &codes, target.span, "this register is also a row of the matrix");
    }

    fn kill(&mut self, instruction: &Instruction) {
        let Operand { register, span, .. } = instruction.operands[0];
        self.require(register.kind != Kind::Input, &[(PS_2, "X5206")], span, "`texkill` cannot test a colour");
        self.masked(instruction, &[XYZW], &[(PS_2, "X5208")]);
    }

    fn sampling(&mut self, instruction: &Instruction) {
        let coordinates = &instruction.operands[1];
        let is_fit = matches!(coordinates.register.kind, Kind::Temporary | Kind::Texture);
        self.require(is_fit, &[(PS_2, "X5192")], coordinates.span, "coordinates must be in an `r` or `t` register");
        let is_fit = !matches!(coordinates.register.kind, Kind::PixelPosition | Kind::Face);
        self.require(
            is_fit,
            &[(PS_3, "X5525")],
            coordinates.span,
            "coordinates must be in an `r`, `v` or `c` register",
        );
        for Operand { register, span, .. } in instruction.operands.iter().skip(3) {
            let is_fit = !matches!(register.kind, Kind::PixelPosition | Kind::Face);
            self.require(is_fit, &[(PS_3, "X5526")], *span, "a gradient must be in an `r`, `v` or `c` register");
        }
        self.temporary_target(instruction, &[(PS_2, "X5206")]);
        self.masked(instruction, &[XYZW], &[(PS_2, "X5773")]);
        self.unsaturated(instruction, &[(PS_2, "X5508"), (PS_3, "X5911"), (VS_3, "X5722")]);
        let sources: Vec<_> = (1..instruction.operands.len()).collect();
        self.unswizzled(instruction, &sources, &[(PS_2, "X5198")]);
        self.unmodified(instruction, &sources, &[(PS_2, "X5197"), (PS_3, "X5561"), (VS_3, "X6064")]);
    }

    fn predicates(&mut self, instruction: &Instruction) {
        if let Some(Operand { selector, span, .. }) = instruction.predicate {
            let codes = since_model_2(["X5663", "X5667", "X5672", "X5677"]);
            let is_plain = selector.is_single() || selector == Selector::ALL;
            self.require(is_plain, &codes, span, "a predicate's swizzle can only pick one component");
        }
        if instruction.opcode().action == Action::Control(Control::If) {
            let Operand { register, selector, span, .. } = instruction.operands[0];
            let codes = since_model_2(["X5944", "X5949", "X5955", "X5960"]);
            let is_one = register.kind != Kind::Predicate || selector.is_single();
            self.require(is_one, &codes, span, "`if` tests one component, such as `p0.x`");
        }
    }

    fn constants(&mut self, instruction: &Instruction) {
        let constants = || instruction.sources().filter(|source| source.register.kind == Kind::Float);
        let is_absolute = |constant: &Operand| constant.suffix == Some(Suffix::Abs);
        let are_alike = constants().all(is_absolute) || !constants().any(is_absolute);
        let message = "either every read of a constant here has `_abs`, or none";
        self.require(are_alike, &[(PS_3, "X6045"), (VS_3, "X6046")], instruction.span, message);
        let message = "an instruction can read a constant at most twice";
        self.require(constants().count() <= 2, &[(PS_2, "X6038"), (VS_2, "X5366")], instruction.span, message);
    }

    fn temporary_target(&mut self, instruction: &Instruction, codes: Codes<'_>) {
        let (name, target) = (instruction.opcode().name, &instruction.operands[0]);
        let message = format_args!("`{name}` can write only an `r` register");
        self.require(target.register.kind == Kind::Temporary, codes, target.span, message);
    }

    fn masked(&mut self, instruction: &Instruction, allowed: &[Components], codes: Codes<'_>) {
        let target = &instruction.operands[0];
        if !allowed.contains(&target.selector.into()) {
            let masks: Vec<_> = allowed.iter().map(|mask| format!("`{mask}`")).collect();
            let message = format!("`{}` must have the mask {}", instruction.opcode().name, masks.join(" or "));
            self.require(false, codes, target.span, message);
        }
    }

    fn unsaturated(&mut self, instruction: &Instruction, codes: Codes<'_>) {
        let holds = !instruction.saturates();
        let message = format_args!("`{}` cannot have `_sat`", instruction.opcode().name);
        self.require(holds, codes, instruction.mnemonic.span, message);
    }

    fn apart(&mut self, instruction: &Instruction, positions: &[usize], codes: Codes<'_>) {
        let holds = |source: &Operand| source.register != instruction.operands[0].register;
        self.each(instruction, positions, holds, codes, "cannot read the register that it writes here");
    }

    fn unswizzled(&mut self, instruction: &Instruction, positions: &[usize], codes: Codes<'_>) {
        self.each(instruction, positions, |source| source.selector == Selector::ALL, codes, "takes no swizzle here");
    }

    fn unmodified(&mut self, instruction: &Instruction, positions: &[usize], codes: Codes<'_>) {
        self.each(instruction, positions, |source| !source.has_modifier(), codes, "takes no modifier here");
    }

    fn each(
        &mut self,
        instruction: &Instruction,
        positions: &[usize],
        holds: impl Fn(&Operand) -> bool,
        codes: Codes<'_>,
        complaint: &str,
    ) {
        for source in positions.iter().map(|&position| &instruction.operands[position]) {
            self.require(
                holds(source),
                codes,
                source.span,
                format_args!("`{}` {complaint}", instruction.opcode().name),
            );
        }
    }
}
