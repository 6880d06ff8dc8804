//! A component must be declared or written before it is read, and some versions lose it again.

use rustc_hash::FxHashMap;

use super::components::{self, Components, W, X, XY, XYZ, XYZW, Z};
use super::{Codes, Validator};
use crate::front::Dimension;
use crate::front::asm::instruction::{Declaration, Instruction};
use crate::front::asm::opcode::{Action, Math, ProductUse, Texture};
use crate::front::asm::register::{Kind, Register};
use crate::front::asm::role::Role;
use crate::front::asm::version::Version::*;
use crate::front::asm::version::*;
use crate::source::{Fault, Span};

const UNWRITTEN: Codes = &[(PS_10_TO_13, "X5036"), (PS_14, "X5121"), (Ps20.only(), "X5204"), (VS_1, "X5326")];

/// Why components that were written can no longer be read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Loss {
    Phase,
    ProjectedCoordinates,
    NoResult,
    SineAndCosine,
}

impl Loss {
    fn explanation(self) -> (Codes<'static>, &'static str) {
        match self {
            Self::Phase => (&[(PS_14, "X5119")], "alpha does not last past `phase`: carry it in a colour component"),
            Self::ProjectedCoordinates => (&[(PS_14, "X5120")], "`texcrd` with the mask `.xy` spoils z"),
            Self::SineAndCosine => (UNWRITTEN, "`sincos` spoils whichever of x, y and z it does not write"),
            Self::NoResult => (&[(PS_10_TO_13, "X5031")], "its texture instruction gives no result"),
        }
    }
}

#[derive(Default)]
struct Registers {
    known: FxHashMap<Register, Components>,
    lost: FxHashMap<Register, (Components, Loss)>,
    dimensions: FxHashMap<Register, Dimension>,
}

impl Registers {
    fn missing(&self, register: Register, wanted: Components) -> Components {
        wanted - self.known.get(&register).copied().unwrap_or_default()
    }

    fn loss(&self, register: Register, missing: Components) -> Option<Loss> {
        self.lost.get(&register).filter(|(lost, _)| lost.overlaps(missing)).map(|&(_, loss)| loss)
    }

    fn lose(&mut self, register: Register, components: Components, loss: Loss) {
        let known = self.known.entry(register).or_default();
        if known.overlaps(components) {
            *known = *known - components;
            self.lost.insert(register, (components, loss));
        }
    }

    fn run(&mut self, instruction: &Instruction, version: Version) {
        if instruction.opcode().action == Action::Phase {
            let temporary = |number| Register { kind: Kind::Temporary, number };
            (0..Kind::Temporary.count(version)).for_each(|number| self.lose(temporary(number), W, Loss::Phase));
        }
        let Some((first, role)) = instruction.with_roles().next() else { return };
        let is_taken = role == Role::Tested && version.is_in(PS_10_TO_13);
        if role.is_written() || role == Role::Declared || is_taken {
            // In vs.1.1 a matrix product needs no mask, and writes a component for each row.
            let rows = if let [.., Role::Rows(rows)] = instruction.opcode().roles { (*rows).into() } else { 4 };
            let unwritten = XYZW - Components::first(rows);
            *self.known.entry(first.register).or_default() |= Components::from(first.selector) - unwritten;
        }
        match (instruction.opcode().action, instruction.mnemonic.declaration) {
            (_, Some(Declaration::Sampler(dimension))) => _ = self.dimensions.insert(first.register, dimension),
            (Action::Texture(Texture::Kill), _) if !is_taken => {}
            (Action::Texture(Texture::Kill | Texture::Pad | Texture::Product(_, ProductUse::Depth)), _) => {
                self.lose(first.register, XYZW, Loss::NoResult);
            }
            (Action::Texture(Texture::CopyCoordinates), _) if Components::from(first.selector) == XY => {
                self.lose(first.register, Z, Loss::ProjectedCoordinates);
            }
            (Action::Math(Math::SinCos), _) => {
                self.lose(first.register, XYZ - first.selector.into(), Loss::SineAndCosine)
            }
            _ => {}
        }
    }
}

impl Validator<'_> {
    /// Only the versions without flow control have their temporary registers followed.
    pub(super) fn reads(&mut self) {
        let mut registers = Registers::default();
        // A declaration that comes late is a fault of its own, and a `setp` may be in a subroutine.
        let counts_from_start = |instruction: &&Instruction| {
            matches!(instruction.opcode().action, Action::Declare | Action::Math(Math::Compare))
        };
        self.instructions.iter().filter(counts_from_start).for_each(|early| registers.run(early, self.version));
        for together in self.instructions.chunk_by(|_, next| next.is_coissued) {
            together.iter().for_each(|instruction| self.sources(instruction, &registers));
            together.iter().for_each(|instruction| registers.run(instruction, self.version));
        }
        let result = Register::first(Kind::Temporary);
        let missing = registers.missing(result, XYZW);
        if !missing.is_empty() {
            let loss = registers.loss(result, missing).filter(|&loss| loss == Loss::Phase);
            let codes = [(PS_10_TO_13, "X5090"), (PS_14, if loss.is_some() { "X5183" } else { "X5185" })];
            let help = loss.map_or("the pixel's colour is what `r0` ends with", |loss| loss.explanation().1);
            let message = format!("the shader ends with nothing in `r0{missing}`");
            self.refuse(&codes, self.end(), |span| Fault::new(span, message).help(help));
        }
    }

    fn sources(&mut self, instruction: &Instruction, registers: &Registers) {
        let action = instruction.opcode().action;
        let dimension_of = |sampler| registers.dimensions.get(&sampler).copied().unwrap_or(Dimension::Flat);
        if let Some(predicate) = &instruction.predicate {
            let is_unset = !registers.known.contains_key(&predicate.register);
            self.require(!is_unset, &[(VS_2, "X5368")], predicate.span, "no `setp` gives `p0` a value");
        }
        for (position, (operand, role)) in instruction.with_roles().enumerate() {
            let wanted = match role {
                Role::Read(Kind::Sampler) if action != Action::Texture(Texture::SampleWithGradients) => X,
                // This reads the stage's coordinates, not its register.
                Role::Tested if self.version.is_in(PS_10_TO_13) => continue,
                _ => components::read(instruction, position, self.version, dimension_of),
            };
            match operand.index {
                Some(index) => self.source(index.register, Components::only(index.component), operand.span, registers),
                None => (0..role.registers_read().max(1))
                    .for_each(|row| self.source(operand.register.plus(row), wanted, operand.span, registers)),
            }
        }
    }

    fn source(&mut self, register: Register, wanted: Components, span: Span, registers: &Registers) {
        let missing = registers.missing(register, wanted);
        if missing.is_empty() {
            return;
        }
        let undeclared: Codes = match register.kind {
            Kind::Sampler => &[(PS_2, "X5203"), (PS_3, "X5576"), (VS_3, "X5577")],
            Kind::Texture if !self.version.is_in(PS_10_TO_13) => &[(PS_2, "X5546")],
            // Direct3D 8 has no `dcl`, so vs.1.1 is let off.
            Kind::Input => &[(PS_2, "X5546"), (PS_3, "X5984"), (VS_2, "X5702"), (VS_3, "X5703")],
            Kind::PixelPosition if missing.overlaps(Z | W) => &[(PS_3, "X6063")],
            Kind::PixelPosition | Kind::Face => &[(PS_3, "X5985")],
            Kind::Temporary | Kind::Texture | Kind::Address => {
                let unwritten =
                    |span| Fault::new(span, format!("this reads `{register}{missing}`, which holds nothing"));
                return match registers.loss(register, missing).map(Loss::explanation) {
                    Some((codes, why)) => self.refuse(codes, span, |span| unwritten(span).help(why)),
                    None => self.refuse(UNWRITTEN, span, |span| unwritten(span).help("write it first")),
                };
            }
            _ => return,
        };
        let part = if registers.known.contains_key(&register) { missing.to_string() } else { String::new() };
        self.require(false, undeclared, span, format_args!("this reads `{register}{part}`, which has no `dcl`"));
    }
}
