//! Finds what Direct3D would refuse although its meaning is plain: too many slots, too many reads, and the like.
//!
//! Where cards differ, the limits are those of the most capable.

use rustc_hash::FxHashSet;

use super::check::versions_with_swizzle;
use super::instruction::{Instruction, Selector};
use super::opcode::{Action, Texture};
use super::register::Kind;
use super::role::Role;
use super::version::Version::*;
use super::version::*;
use crate::source::Fault;

/// At most one of each kind, so that a long shader does not repeat itself.
pub(super) fn find(instructions: &[Instruction], version: Version) -> Vec<Fault> {
    let mut excesses = Vec::new();
    for phase in instructions.split(|instruction| instruction.opcode().action == Action::Phase).take(2) {
        let pools = version.pick(POOLS).unwrap_or_default();
        excesses.extend(pools.iter().filter_map(|&(pool, most)| slots(phase, pool, most, version)));
        excesses.extend(late_texture(phase, version));
    }
    for rule in [read_ports, swizzle] {
        excesses.extend(instructions.iter().find_map(|instruction| rule(instruction, version)));
    }
    excesses.extend(third_phase(instructions));
    excesses.extend(unbalanced_pair(instructions));
    excesses.extend(undeclared(instructions, version));
    excesses
}

/// The instructions that share a number of slots.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pool {
    Texture,
    Arithmetic,
    All,
}

const POOLS: &[(Versions, &[(Pool, usize)])] = &[
    (SOFTWARE, &[]),
    (PS_10_TO_13, &[(Pool::Texture, 4), (Pool::Arithmetic, 8)]),
    (PS_14, &[(Pool::Texture, 6), (Pool::Arithmetic, 8)]),
    (Ps20.only(), &[(Pool::Texture, 32), (Pool::Arithmetic, 64)]),
    (PS_2, &[(Pool::All, 512)]),
    (MODEL_3, &[(Pool::All, 32_768)]),
    (VS_1, &[(Pool::All, 128)]),
    (VS, &[(Pool::All, 256)]),
];

/// How many different registers of a kind one instruction can read.
const READ_PORTS: [(Kind, &[(Versions, usize)]); 3] = [
    (Kind::Float, &[(PS_1, 2), (ALL, 1)]),
    (Kind::Input, &[(PS_1, 2), (ALL, 1)]),
    (Kind::Texture, &[(Ps10.to(Ps11), 2), (PS_12_TO_13, 3), (ALL, 1)]),
];

fn is_texture(instruction: &Instruction) -> bool {
    matches!(instruction.opcode().action, Action::Texture(_))
}

fn cost(instruction: &Instruction, pool: Pool, version: Version) -> usize {
    let opcode = instruction.opcode();
    match pool {
        _ if instruction.is_coissued => 0,
        Pool::Arithmetic if opcode.action == Action::Texture(Texture::BumpWithLuminance) => 1,
        Pool::Arithmetic if is_texture(instruction) => 0,
        Pool::Texture if !is_texture(instruction) => 0,
        _ => opcode.slots(version) + usize::from(instruction.predicate.is_some()),
    }
}

fn slots(phase: &[Instruction], pool: Pool, most: usize, version: Version) -> Option<Fault> {
    let mut used = 0;
    let first_over = phase.iter().find(|instruction| {
        used += cost(instruction, pool, version);
        used > most
    })?;
    let total: usize = phase.iter().map(|instruction| cost(instruction, pool, version)).sum();
    let whole = if version == Ps14 { "phase" } else { "shader" };
    let kind = match pool {
        Pool::Texture => "texture",
        Pool::Arithmetic => "arithmetic",
        Pool::All => "instruction",
    };
    let message = format!("this {whole} takes {total} {kind} slots, but {version} has {most}");
    Some(Fault::new(first_over.span, message).label("they run out here"))
}

fn late_texture(phase: &[Instruction], version: Version) -> Option<Fault> {
    let mut from_math = phase.iter().skip_while(|instruction| !matches!(instruction.opcode().action, Action::Math(_)));
    let late = from_math.find(|instruction| is_texture(instruction)).filter(|_| version.is_in(PS_1))?;
    Some(Fault::new(late.span, format!("in {version}, texture instructions must come before arithmetic")))
}

fn third_phase(instructions: &[Instruction]) -> Option<Fault> {
    let marker = instructions.iter().filter(|instruction| instruction.opcode().action == Action::Phase).nth(1)?;
    Some(Fault::new(marker.span, "ps.1.4 allows only one `phase`"))
}

fn read_ports(instruction: &Instruction, version: Version) -> Option<Fault> {
    if version.is_in(SOFTWARE) {
        return None;
    }
    READ_PORTS.iter().find_map(|&(kind, ports)| {
        let registers: Vec<_> = (instruction.with_roles())
            .filter(|&(operand, role)| operand.register.kind == kind && role.registers_read() > 0)
            .map(|(operand, _)| (operand.register, operand.index))
            .collect();
        let count = (0..registers.len()).filter(|&last| !registers[..last].contains(&registers[last])).count();
        let most = version.pick(ports).filter(|&most| count > most)?;
        let message = format!("this reads {count} `{}` registers at once, but {version} can read {most}", kind.name());
        Some(Fault::new(instruction.span, message).help("copy one to a temporary register first"))
    })
}

fn swizzle(instruction: &Instruction, version: Version) -> Option<Fault> {
    instruction.with_roles().filter(|&(_, role)| role == Role::Source).find_map(|(operand, _)| {
        let subject = format_args!("the swizzle `{}`", operand.selector);
        version.require(versions_with_swizzle(operand.selector), subject, operand.span).err()
    })
}

fn unbalanced_pair(instructions: &[Instruction]) -> Option<Fault> {
    instructions.windows(2).filter(|pair| pair[1].is_coissued).find_map(|pair| {
        let masks = [pair[0].target()?.selector, pair[1].target()?.selector];
        let is_balanced = masks.contains(&Selector::ALPHA) && masks.iter().any(|mask| !mask.has(3));
        (!is_balanced).then(|| Fault::new(pair[1].span, "one of a `+` pair must write only colour, and one only alpha"))
    })
}

/// Registers whose meaning is fixed, but which must be declared all the same.
fn undeclared(instructions: &[Instruction], version: Version) -> Option<Fault> {
    let needs_declaring = |kind| match kind {
        Kind::Sampler | Kind::PixelPosition | Kind::Face => true,
        Kind::Texture | Kind::Input => version.is_in(PS_2),
        _ => false,
    };
    let operands = || instructions.iter().flat_map(Instruction::with_roles);
    let declared: FxHashSet<_> =
        operands().filter(|&(_, role)| role == Role::Declared).map(|(operand, _)| operand.register).collect();
    let (operand, _) = operands()
        .find(|(operand, _)| needs_declaring(operand.register.kind) && !declared.contains(&operand.register))?;
    Some(Fault::new(operand.span, format!("{version} needs a `dcl` for `{}`", operand.register)))
}
