//! How much a shader may have: slots, registers read at once, and reads that depend on one another.

use rustc_hash::FxHashMap;

use super::{Codes, Validator};
use crate::front::asm::instruction::{Instruction, Operand};
use crate::front::asm::opcode::{Action, Texture};
use crate::front::asm::register::{Kind, Register};
use crate::front::asm::version::Version::*;
use crate::front::asm::version::*;
use crate::source::Fault;

/// The instructions that share a number of slots.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pool {
    Texture,
    Arithmetic,
    All,
}

/// Each pool with its slots, and the code for too many.
type Pools = &'static [(Pool, usize, &'static str)];

/// For a shader with no `phase`. Model 3 has as many slots as its card.
const POOLS: &[(Versions, Pools)] = &[
    (PS_10_TO_13, &[(Pool::Arithmetic, 8, "X5088")]),
    (PS_14, &[(Pool::Texture, 6, "X5180"), (Pool::Arithmetic, 8, "X5181")]),
    (Ps20.only(), &[(Pool::Texture, 32, "X5607"), (Pool::Arithmetic, 64, "X5234")]),
    (PS_2, &[(Pool::All, 512, "X5617")]),
    (VS_1, &[(Pool::All, 128, "X5349")]),
    (VS_2, &[(Pool::All, 256, "X5755")]),
];

const POOLS_BY_PHASE: [Pools; 2] = [
    &[(Pool::Texture, 6, "X5176"), (Pool::Arithmetic, 8, "X5486")],
    &[(Pool::Texture, 6, "X5178"), (Pool::Arithmetic, 8, "X5179")],
];

/// How many different registers of some kinds one instruction can read, and the code for too many.
const READ_PORTS: &[(Versions, &[Kind], usize, &str)] = &[
    (PS_10_TO_13, &[Kind::Float], 2, "X5049"),
    (Ps10.to(Ps11), &[Kind::Texture], 2, "X5050"),
    (PS_14, &[Kind::Float], 2, "X5134"),
    (PS_2, &[Kind::Input, Kind::Texture], 1, "X5212"),
    (PS_2, &[Kind::Float], 1, "X5213"),
    (PS_3, &[Kind::Input], 1, "X5583"),
    (PS_3, &[Kind::Float], 1, "X5584"),
    (VS_1, &[Kind::Input], 1, "X5345"),
    (VS_1, &[Kind::Float], 1, "X5346"),
    (VS_2, &[Kind::Input], 1, "X5392"),
    (VS_2, &[Kind::Float], 1, "X5393"),
    (VS_3, &[Kind::Input], 1, "X5751"),
    (VS_3, &[Kind::Float], 1, "X5752"),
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

impl Validator<'_> {
    pub(super) fn size(&mut self) {
        let phases: Vec<_> =
            self.instructions.split(|instruction| instruction.opcode().action == Action::Phase).collect();
        let pools = if phases.len() > 1 { POOLS_BY_PHASE } else { [self.version.pick(POOLS).unwrap_or_default(); 2] };
        for (phase, pools) in phases.into_iter().zip(pools) {
            for &(pool, most, code) in pools {
                self.slots(phase, pool, most, code);
            }
            self.late_texture(phase);
        }
        self.instructions.iter().for_each(|instruction| self.read_ports(instruction));
        self.dependent_reads();
    }

    /// Allows only so many of the instructions that `counts` picks.
    pub(super) fn at_most(&mut self, most: usize, codes: Codes<'_>, what: &str, counts: impl Fn(&Instruction) -> bool) {
        if let Some(over) = self.instructions.iter().filter(|instruction| counts(instruction)).nth(most) {
            self.require(false, codes, over.span, format!("{} allows only {most} {what}", self.version));
        }
    }

    fn slots(&mut self, phase: &[Instruction], pool: Pool, most: usize, code: &'static str) {
        let (version, mut used) = (self.version, 0);
        let first_over = phase.iter().find(|instruction| {
            used += cost(instruction, pool, version);
            used > most
        });
        let Some(first_over) = first_over else { return };
        let total: usize = phase.iter().map(|instruction| cost(instruction, pool, version)).sum();
        let whole = if version == Ps14 { "phase" } else { "shader" };
        let kind = match pool {
            Pool::Texture => "texture",
            Pool::Arithmetic => "arithmetic",
            Pool::All => "instruction",
        };
        let message = format!("this {whole} takes {total} {kind} slots, but {version} has {most}");
        self.refuse(&[(ALL, code)], first_over.span, |span| Fault::new(span, message).label("they run out here"));
    }

    fn late_texture(&mut self, phase: &[Instruction]) {
        let mut from_math =
            phase.iter().skip_while(|instruction| !matches!(instruction.opcode().action, Action::Math(_)));
        if let Some(late) = from_math.find(|instruction| is_texture(instruction)) {
            let message = format!("in {}, texture instructions must come before arithmetic", self.version);
            self.require(false, &[(PS_10_TO_13, "X5055"), (PS_14, "X5141")], late.span, message);
        }
    }

    fn read_ports(&mut self, instruction: &Instruction) {
        let version = self.version;
        for &(versions, kinds, most, code) in READ_PORTS.iter().filter(|(versions, ..)| version.is_in(*versions)) {
            let sources = instruction.sources().filter(|source| kinds.contains(&source.register.kind));
            let registers: Vec<_> = sources.map(|source| (source.register, source.index)).collect();
            let count = (0..registers.len()).filter(|&last| !registers[..last].contains(&registers[last])).count();
            let indexed = registers.iter().filter(|(_, index)| index.is_some()).count();
            if kinds == [Kind::Float] && indexed > 0 && indexed < registers.len() {
                // Microsoft has a code for each order.
                let codes: Codes = match registers[0].1 {
                    Some(_) => &[(VS_1, "X5343"), (VS_2, "X5747"), (VS_3, "X5749")],
                    None => &[(VS_1, "X5341"), (VS_2, "X5739"), (VS_3, "X5741")],
                };
                self.require(false, codes, instruction.span, "this reads both an indexed constant and a fixed one");
            } else if count > most {
                let kind = if kinds.contains(&Kind::Input) { "input".into() } else { format!("`{}`", kinds[0].name()) };
                let message = format!("this reads {count} {kind} registers at once, but {version} can read {most}");
                let fault = |span| Fault::new(span, message).help("copy one to a temporary register first");
                self.refuse(&[(versions, code)], instruction.span, fault);
            }
        }
    }

    /// A read must wait for the register with its coordinates, and also for the last write of its own target.
    fn dependent_reads(&mut self) {
        const MOST: usize = 3;
        // For each register that has been written, the longest chain of reads that leads to it.
        let mut orders = FxHashMap::<Register, usize>::default();
        for instruction in self.instructions {
            let order_of = |operand: &Operand| orders.get(&operand.register).copied();
            let longest = instruction.operands.iter().filter_map(order_of).max();
            let order = longest.map_or(0, |longest| longest + usize::from(is_texture(instruction)));
            if order > MOST {
                let message = format!("this read waits for a chain of {order} others, but ps_2_0 allows {MOST}");
                let help = "a read also waits for the last write of its target, so give each a register of its own";
                return self
                    .refuse(&[(Ps20.only(), "X5775")], instruction.span, |span| Fault::new(span, message).help(help));
            }
            // `texkill` counts as a write.
            let target = instruction.operands.first().filter(|target| target.register.kind == Kind::Temporary);
            orders.extend(target.map(|target| (target.register, order)));
        }
    }
}
