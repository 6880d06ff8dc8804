//! Refuses operands and modifiers that an instruction or its version cannot have.

use super::instruction::{Declaration, Instruction, Operand, Selector};
use super::modifier::{Prefix, ResultModifier, Spelled, Suffix};
use super::opcode::{Action, Math};
use super::register::{Kind, Register};
use super::role::Role;
use super::version::Version::*;
use super::version::*;
use crate::source::{Fallible, Fault, Span};

pub(super) fn instruction(instruction: &Instruction, version: Version) -> Fallible<()> {
    let checker = Checker { instruction, version };
    if instruction.is_coissued {
        version.require(PS_1, "pairing with `+`", instruction.span)?;
    }
    checker.predicate()?;
    checker.modifiers()?;
    instruction.with_roles().try_for_each(|(operand, role)| checker.operand(operand, role))?;
    if instruction.opcode().action == Action::Declare { checker.declaration() } else { Ok(()) }
}

/// Warns of a scalar source with no single component. The documentation says that x is read; other runtimes read w.
pub(super) fn unclear_scalar(instruction: &Instruction, version: Version) -> Option<Fault> {
    let is_vector = |operand: &Operand| !matches!(operand.register.kind, Kind::Face | Kind::Counter);
    let (operand, _) = (instruction.with_roles())
        .find(|&(operand, role)| role == Role::Scalar && is_vector(operand) && !operand.selector.is_single())?;
    let message = format!("`{}` reads one component, and this does not say which", instruction.opcode().name);
    let fault = Fault::new(operand.span, message).help("madfx reads the first; choose one with a swizzle such as `.x`");
    // Direct3D 8 lets a vertex shader leave it out.
    Some(if version.is_in(VS_1) { fault } else { fault.refused(None) })
}

/// The versions whose cards can swizzle an arithmetic source in this way.
pub(super) fn versions_with_swizzle(selector: Selector) -> Versions {
    let first = match selector.0 {
        [0, 1, 2, 3] | [2, 2, 2, 2] | [3, 3, 3, 3] => Ps10,
        [0, 0, 0, 0] | [1, 1, 1, 1] => Ps14,
        [1, 2, 0, 3] | [2, 0, 1, 3] | [3, 2, 1, 0] => Ps20,
        _ => Ps2x,
    };
    first.onwards().and(VS)
}

struct Checker<'a> {
    instruction: &'a Instruction,
    version: Version,
}

impl Checker<'_> {
    fn name(&self) -> &'static str {
        self.instruction.opcode().name
    }

    fn predicate(&self) -> Fallible<()> {
        let Some(predicate) = &self.instruction.predicate else { return Ok(()) };
        self.version.require(DYNAMIC_FLOW, "a predicate", predicate.span)?;
        if !matches!(self.instruction.opcode().action, Action::Math(_) | Action::Texture(_)) {
            return Err(Fault::new(predicate.span, format!("`{}` cannot have a predicate", self.name()))
                .help("to branch on a predicate, use `if p0.x`, `breakp p0.x` or `callnz l0, p0.x`"));
        }
        self.operand(predicate, Role::Read(Kind::Predicate))
    }

    fn modifiers(&self) -> Fallible<()> {
        let (opcode, span) = (self.instruction.opcode(), self.instruction.mnemonic.span);
        for &modifier in &self.instruction.mnemonic.modifiers {
            self.version.require(modifier.versions(), format_args!("`_{}`", modifier.name()), span)?;
            let applies = match modifier {
                ResultModifier::Shift(_) | ResultModifier::Saturate => opcode.roles.first() == Some(&Role::Target),
                ResultModifier::PartialPrecision | ResultModifier::Centroid => !opcode.roles.is_empty(),
            };
            if !applies {
                return Err(Fault::new(span, format!("`{}` cannot have `_{}`", self.name(), modifier.name())));
            }
        }
        Ok(())
    }

    fn operand(&self, operand: &Operand, role: Role) -> Fallible<()> {
        self.exists(operand.register, operand.span)?;
        self.plays(operand, role)?;
        if let Role::Rows(rows) = role {
            self.exists(operand.register.plus(rows - 1), operand.span)?;
        }
        if let Some(index) = operand.index {
            let kind = operand.register.kind;
            let subject = format_args!("`{}[{}]`", kind.name(), index.register);
            self.version.require(kind.indexed_in(index.register.kind), subject, operand.span)?;
            self.exists(index.register, operand.span)?;
            if matches!(role, Role::Declared | Role::Defined(_)) {
                return Err(Fault::new(operand.span, format!("`{}` needs a fixed register", self.name())));
            }
        }
        if role.has_mask() { self.masked(operand) } else { self.swizzled(operand, role) }
    }

    fn exists(&self, register: Register, span: Span) -> Fallible<()> {
        let count = register.kind.count(self.version);
        if register.number < count {
            return Ok(());
        }
        let fault = self.version.lacks(register.versions(), format_args!("`{register}`"), span);
        Err(match (count, register.kind) {
            (0, Kind::PixelColor) if self.version.is_in(PS_1) => fault.help("here the colour is what `r0` ends with"),
            (0, _) => fault,
            _ => {
                fault.help(format!("the last in {} is `{}`", self.version, Register { number: count - 1, ..register }))
            }
        })
    }

    fn plays(&self, operand: &Operand, role: Role) -> Fallible<()> {
        let (name, register) = (self.name(), operand.register);
        let is_move = self.instruction.opcode().action == Action::Math(Math::Move);
        if role.accepts(register.kind, self.version) && (register.kind != Kind::Address || is_move) {
            return Ok(());
        }
        let fault = |message| Fault::new(operand.span, message);
        let refused = |verb| fault(format!("`{name}` cannot {verb} `{register}`"));
        Err(match (role, register.kind) {
            (Role::Written(kind) | Role::Defined(kind) | Role::Read(kind), _) => {
                fault(format!("`{name}` needs a register such as `{}` here", Register::first(kind)))
            }
            (Role::Condition, _) => fault(format!("`{name}` needs a condition here, such as `b0` or `p0.x`")),
            (Role::Declared, _) => refused("declare"),
            (Role::Target, Kind::Address) if self.version.is_in(VS_1) => refused("write").help("set it with `mov`"),
            (Role::Target, Kind::Address) => refused("write").help("set it with `mova`"),
            (Role::Target, _) => refused("write"),
            (_, Kind::Texture) => refused("read")
                .help(format!("in ps.1.4, first write `texld r0, {register}` or `texcrd r0.rgb, {register}`")),
            (_, kind) if kind.is_output() => refused("read").help("outputs can only be written: keep a copy in `r0`"),
            _ => refused("read"),
        })
    }

    fn masked(&self, &Operand { selector, prefix, suffix, span, .. }: &Operand) -> Fallible<()> {
        if prefix.is_some() || suffix.is_some() {
            return Err(Fault::new(span, format!("the first operand of `{}` cannot have a modifier", self.name())));
        }
        if !selector.is_mask() {
            return Err(Fault::new(span, "a write mask must be in the order `xyzw` or `rgba`"));
        }
        if [Selector::ALL, Selector::COLOR, Selector::ALPHA].contains(&selector) {
            return Ok(());
        }
        self.version.require(Ps14.onwards().and(VS), "a mask other than `.rgb` and `.a`", span)
    }

    fn swizzled(&self, &Operand { selector, prefix, suffix, span, .. }: &Operand, role: Role) -> Fallible<()> {
        if let Some(prefix) = prefix {
            self.version.require(prefix.versions(), format_args!("`{}`", prefix.text()), span)?;
        }
        if let Some(suffix) = suffix {
            self.version.require(suffix.versions(), format_args!("`_{}`", suffix.name()), span)?;
        }
        let holds_numbers = !role.is_condition()
            && !matches!(role, Role::Read(Kind::Sampler | Kind::Label | Kind::Int | Kind::Counter));
        let problem = match (prefix, suffix) {
            (None, None) => None,
            (Some(Prefix::Not), None) if role.is_condition() => None,
            (Some(Prefix::Not), _) if holds_numbers => Some("`!` is only for conditions, such as `b0` and `p0`"),
            _ if !holds_numbers => Some("this register holds nothing that the modifier could change"),
            (Some(Prefix::Invert), Some(_)) => Some("`1-` cannot be combined with another modifier"),
            (_, Some(Suffix::Project(_))) if role != Role::Coordinates => {
                Some("only `texld` and `texcrd` can divide by a component")
            }
            _ => None,
        };
        if let Some(problem) = problem {
            return Err(Fault::new(span, problem));
        }
        // Some assemblers let ps_2_0 swizzle freely, so there it is only an excess.
        if self.version.is_in(PS_1) && role != Role::Coordinates {
            self.version.require(versions_with_swizzle(selector), format_args!("the swizzle `{selector}`"), span)?;
        }
        Ok(())
    }

    fn declaration(&self) -> Fallible<()> {
        let (register, span) = (self.instruction.operands[0].register, self.instruction.span);
        let takes_semantic = matches!(register.kind, Kind::Input | Kind::Output) && !self.version.is_in(PS_2);
        let example = match (self.instruction.mnemonic.declaration, register.kind) {
            (Some(Declaration::Sampler(_)), Kind::Sampler) => return Ok(()),
            (_, Kind::Sampler) => "dcl_2d",
            (Some(Declaration::Varying(_)), _) if takes_semantic => return Ok(()),
            _ if takes_semantic => "dcl_texcoord0",
            (None, _) => return Ok(()),
            _ => "dcl",
        };
        Err(Fault::new(span, format!("this is not how {} declares `{register}`", self.version))
            .help(format!("write it like `{example} {register}`")))
    }
}
