//! Estimates how many instructions and registers Microsoft's compiler would need for a shader.
//!
//! The estimate is meant to be low. Any four like operations at one depth are taken to share an instruction, and
//! what is the same at every pixel is taken to be worked out beforehand, as an effect's preshader does.

use rustc_hash::{FxHashMap, FxHashSet};

use super::survey::{Execution, Source};
use crate::front::Stage;
use crate::front::hlsl::Target;
use crate::front::hlsl::profile::Feature;
use crate::front::hlsl::tree::{Storage, Unit};
use crate::front::hlsl::{Shape, Type};
use crate::ir::{Binary, Op, Program, Step, Ternary, Unary, Value};
use crate::source::{Fault, Span};

/// How far over a limit an estimate of slots must be, in hundredths. Against Microsoft's compiler on 327 shaders, the
/// median estimate was 56 hundredths of its count. The highest was 107, or 147 where it could merge a loop's rounds.
const SLOT_MARGIN: usize = 107;
const SLOT_MARGIN_WITH_LOOPS: usize = 150;

/// `is_unrolled` says that no loop is left among the executions.
pub(super) fn excesses(
    executions: &[&Execution],
    is_unrolled: bool,
    program: &Program,
    target: &Target,
    unit: &Unit,
    span: Span,
) -> Vec<Fault> {
    let capacity = target.capacity;
    let excess = |code: &'static str, what: &str, needed: usize, most: Option<usize>, margin: usize| {
        let most = most.filter(|most| needed * 100 > most * margin)?;
        let message = format!("this shader needs about {needed} {what}, and {} has {most}", target.name);
        Some(Fault::new(span, message).refused(code).help("compile it for a later profile, or make it simpler"))
    };
    let mut faults = Vec::new();
    faults.extend(excess("X5589", "constant registers", constant_registers(executions, unit), capacity.constants, 100));
    let chain = executions.iter().map(|execution| execution.reads as usize).max().unwrap_or(0);
    if let Some(most) = capacity.chained_reads.filter(|&most| chain > most) {
        let name = target.name;
        let message =
            format!("this shader has a chain of {chain} reads that depend on one another, and {name} allows {most}");
        faults.push(Fault::new(span, message).refused("X5426").help("ps_2_a and ps_3_0 have no such limit"));
    }
    // A vertex shader has instructions for loops and for indexing, which the IR writes out at length.
    let has_loops = program.body.iter().any(|step| matches!(step, Step::Loop(_)));
    let is_index = |execution: &&Execution| matches!(program.op(execution.value), Op::Binary(Binary::IntEqual, _));
    let is_shorter = has_loops && target.has(Feature::UniformLoops)
        || target.stage == Stage::Vertex && executions.iter().any(is_index);
    if capacity.slots.is_some() && is_unrolled && !is_shorter {
        let margin = if has_loops { SLOT_MARGIN_WITH_LOOPS } else { SLOT_MARGIN };
        let (arithmetic, reads) = slots(executions, program);
        faults.extend(match capacity.reads {
            Some(_) => excess("X5608", "arithmetic slots", arithmetic, capacity.slots, margin),
            None => excess("X5609", "instruction slots", arithmetic + reads, capacity.slots, margin),
        });
        faults.extend(excess("X5608", "texture slots", reads, capacity.reads, 100));
    }
    faults
}

/// What an operation becomes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Instruction {
    /// A modifier, or a part of another instruction.
    None,
    /// It works on four numbers at once, and takes this many slots.
    Vector(&'static str, usize),
    Scalar,
    Read,
}

/// The arithmetic and the texture slots.
fn slots(executions: &[&Execution], program: &Program) -> (usize, usize) {
    let values: FxHashSet<_> = executions.iter().map(|execution| execution.value).collect();
    // Each value's user, if it has just one.
    let mut users: FxHashMap<Value, Option<Op>> = FxHashMap::default();
    for op in values.iter().map(|&value| program.op(value)) {
        for &operand in op.operands() {
            users.entry(operand).and_modify(|user| *user = user.filter(|&user| user == op)).or_insert(Some(op));
        }
    }
    let (mut lanes, mut channels, mut scalars) =
        (FxHashMap::<_, usize>::default(), FxHashMap::<_, usize>::default(), 0);
    for &&Execution { value, depth, .. } in executions {
        let op = program.op(value);
        match instruction(op, users.get(&value).copied().flatten(), program) {
            Instruction::None => {}
            Instruction::Vector(name, slots) => *lanes.entry((name, slots, depth)).or_default() += 1,
            Instruction::Scalar => scalars += 1,
            Instruction::Read => *channels.entry(op).or_default() += 1,
        }
    }
    let mut reads = FxHashMap::<_, usize>::default();
    for (op, times) in channels {
        if let Op::Sample(sample, position) = op {
            let most = reads.entry((sample.texture, position)).or_default();
            *most = times.max(*most);
        }
    }
    let vectors: usize = lanes.into_iter().map(|((_, slots, _), lanes)| lanes.div_ceil(4) * slots).sum();
    // A read takes a whole register, so the last steps to two places cannot share an instruction.
    let places: FxHashSet<_> = executions
        .iter()
        .filter(|execution| matches!(program.op(execution.value), Op::Sample(..)))
        .map(|read| &read.operands[..read.operands.len().min(2)])
        .collect();
    let computed = places.into_iter().filter(|place| place.iter().any(|source| matches!(source, Source::Execution(_))));
    (vectors + scalars + computed.count() / 2, reads.into_values().sum())
}

fn instruction(op: Op, only_user: Option<Op>, program: &Program) -> Instruction {
    use Binary::*;
    let is_product = |value: Value| matches!(program.op(value), Op::Binary(Mul | LegacyMul, _));
    match (op, only_user) {
        (Op::Sample(..), _) => Instruction::Read,
        (Op::Unary(Unary::Neg | Unary::Abs | Unary::FloatToInt | Unary::IntToFloat, _), _) => Instruction::None,
        (Op::Binary(Lesser | Greater | Xor, _), _) => Instruction::None,
        // `cmp` tests a sign as it selects.
        (Op::Binary(Less | LessEqual | Equal | NotEqual | IntEqual | IntLess, _), _) => Instruction::None,
        // `mad`, `frc` and `rsq`.
        (Op::Binary(Mul | LegacyMul, _), Some(Op::Binary(Add | Sub, _))) => Instruction::None,
        (Op::Unary(Unary::Floor, _), Some(Op::Binary(Sub, _))) => Instruction::None,
        (Op::Unary(Unary::Sqrt, _), Some(Op::Unary(Unary::LegacyRcp, _))) => Instruction::None,
        // `dp3` and `dp4`.
        (Op::Binary(Add, [a, b]), Some(Op::Binary(Add, [c, d])))
            if (is_product(a) || is_product(b)) && (is_product(c) || is_product(d)) =>
        {
            Instruction::Vector("dp", 1)
        }
        (Op::Unary(Unary::LegacyRcp | Unary::Sqrt | Unary::Exp2 | Unary::Log2, _), _) => Instruction::Scalar,
        (Op::Unary(Unary::Sin | Unary::Cos, _), _) => Instruction::Vector("sincos", 6),
        (Op::Unary(Unary::Floor | Unary::Ceil | Unary::Trunc, _), _) => Instruction::Vector("frc", 2),
        (Op::Binary(Add | Sub | Mul | LegacyMul, _) | Op::Ternary(Ternary::Mad, _), _) => Instruction::Vector("mad", 1),
        (Op::Binary(Min, _), _) => Instruction::Vector("min", 1),
        (Op::Binary(Max, _), _) => Instruction::Vector("max", 1),
        _ => Instruction::Vector("cmp", 1),
    }
}

/// A global has registers of its own. Literals, and values that are worked out beforehand, go four to a register.
fn constant_registers(executions: &[&Execution], unit: &Unit) -> usize {
    let uniforms = unit.globals.iter().filter_map(|&handle| match unit[handle].storage {
        Storage::Uniform { first_word, .. } => Some((first_word, &unit[handle].declared.ty)),
        _ => None,
    });
    let uniforms: Vec<_> = uniforms.collect();
    let (mut registers, mut literals, mut derived) = (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
    for &source in executions.iter().flat_map(|execution| &execution.operands) {
        match source {
            Source::Execution(_) => {}
            Source::Literal(word) => drop(literals.insert(f32::from_bits(word).abs().to_bits())),
            Source::Global(word) => {
                let (first, ty) = uniforms[uniforms.partition_point(|&(first, _)| first <= word as usize) - 1];
                let width = match *ty.element() {
                    Type::Numeric(_, shape @ (Shape::Single | Shape::Vector(_))) => shape.size(),
                    _ => 4,
                };
                registers.insert((first, (word as usize - first) / width));
            }
            Source::Derived(value) => drop(derived.insert(value)),
        }
    }
    registers.len() + (literals.len() + derived.len()) / 4
}
