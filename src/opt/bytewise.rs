//! Replaces costly functions of one or two bytes with tables, as a gamma curve is of one channel and a blend of two.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Unrolling, prune, rewrite};
use crate::ir::{Axis, Binary, Builder, Input, Op, Output, Program, Step, Unary, Value};

/// In operations, by the number of bytes: what looking up costs with its index, and so the least that it must replace.
const LOOKUP_COST: [usize; 3] = [0, 26, 40];
/// Making a table may take one part in this many of the work that it saves in one draw.
const LEAST_RETURN: usize = 6;
const MOST_TABLES: usize = 128;
/// Tables of two bytes are large, and slow to read unless they stay in the cache.
const MOST_LARGE_TABLES: usize = 6;
/// Bounds the search for the value through which all uses of another pass.
const MOST_STEPS: usize = 512;

/// Each is a word, and which of its bytes.
type Bytes = SmallVec<[(Value, u8); 2]>;

/// The program with tables for a picture of so many pixels, if any repay.
///
/// `compute` gives a program's output for each column up to a number.
pub(crate) fn tabulate_bytes(
    program: &Program,
    pixels: usize,
    mut compute: impl FnMut(&Program, usize) -> Option<Vec<u32>>,
) -> Option<Program> {
    let mut made: Vec<(Program, Arc<[u32]>)> = Vec::new();
    let mut tables = FxHashMap::default();
    for (value, saving) in candidates(program).into_iter().take(MOST_TABLES) {
        let (function, bytes) = function_of(program, value);
        let (length, cost) = (1 << (8 * bytes.len()), function.computed().map(|(_, op)| op.cost()).sum::<usize>());
        let same = made.iter().position(|(known, _)| known.ops == function.ops && known.tables == function.tables);
        let has_room = length == 256 || made.iter().filter(|(_, words)| words.len() > 256).count() < MOST_LARGE_TABLES;
        if same.is_none() && has_room && length * cost * LEAST_RETURN <= pixels * saving {
            let words = compute(&function, length)?.into();
            made.push((function, words));
        } else if same.is_none() {
            continue;
        }
        tables.insert(value, (made[same.unwrap_or(made.len() - 1)].1.clone(), bytes));
    }
    (!tables.is_empty()).then(|| looking_up(program, &tables))
}

fn byte_of(op: Op) -> Option<(Value, u8)> {
    let Op::Unary(Unary::Byte(index) | Unary::Channel(index), word) = op else { return None };
    Some((word, index))
}

/// For each value, the bytes that it depends on, if it depends on no more than two and on nothing else.
fn sources(program: &Program) -> Vec<Option<Bytes>> {
    let mut sources: Vec<Option<Bytes>> = vec![None; program.ops.len()];
    for (value, op) in program.computed() {
        let add = |mut all: Bytes, operand: &Value| {
            for byte in sources[operand.index()].as_ref()? {
                if !all.contains(byte) {
                    all.push(*byte);
                }
            }
            (all.len() <= 2).then_some(all)
        };
        sources[value.index()] = match (byte_of(op), op) {
            (Some(byte), _) => Some(smallvec![byte]),
            (_, Op::Input(_) | Op::Fetch(..)) => None,
            _ => op.operands().iter().try_fold(Bytes::new(), add),
        };
    }
    sources
}

/// For each value, the nearest function of bytes through which all its uses pass.
fn owners(program: &Program, computed: &[(Value, Op)], sources: &[Option<Bytes>]) -> Vec<Option<Value>> {
    let (mut owners, mut is_used) = (vec![None; program.ops.len()], vec![false; program.ops.len()]);
    program.outputs.iter().for_each(|(_, value)| is_used[value.index()] = true);
    let mut blocks = vec![&program.body];
    while let Some(block) = blocks.pop() {
        for inner in block.iter().filter_map(|step| if let Step::Loop(inner) = step { Some(inner) } else { None }) {
            let carried = inner.carries.iter().flat_map(|carry| [carry.init, carry.next]);
            carried.chain([inner.enter, inner.again]).for_each(|value| is_used[value.index()] = true);
            blocks.push(&inner.body);
        }
    }
    for &(value, op) in computed.iter().rev() {
        let user = Some(value).filter(|_| sources[value.index()].is_some() && byte_of(op).is_none());
        for operand in op.operands() {
            let was_used = std::mem::replace(&mut is_used[operand.index()], true);
            owners[operand.index()] = if was_used { meeting(&owners, [owners[operand.index()], user]) } else { user };
        }
    }
    owners
}

/// Where two chains of owners meet. An owner is always a later value.
fn meeting(owners: &[Option<Value>], [a, b]: [Option<Value>; 2]) -> Option<Value> {
    let (mut a, mut b) = (a?, b?);
    for _ in 0..MOST_STEPS {
        if a == b {
            return Some(a);
        }
        (a, b) = (owners[a.min(b).index()]?, a.max(b));
    }
    None
}

/// The values that are worth looking up, each with the operations that this saves.
fn candidates(program: &Program) -> Vec<(Value, usize)> {
    let (computed, sources) = (program.computed().collect::<Vec<_>>(), sources(program));
    let owners = owners(program, &computed, &sources);
    let width = |value: Value| sources[value.index()].as_ref().map_or(0, Bytes::len);
    let (mut owned, mut candidates) = (vec![0; program.ops.len()], Vec::new());
    for &(value, op) in computed.iter().filter(|(value, _)| width(*value) > 0) {
        let (mut cost, owner) = (owned[value.index()] + op.cost(), owners[value.index()]);
        let least = LOOKUP_COST[width(value)];
        if cost > least && owner.is_none_or(|owner| width(owner) > width(value)) {
            candidates.push((value, cost - least));
            cost = least;
        }
        owner.into_iter().for_each(|owner| owned[owner.index()] += cost);
    }
    candidates
}

/// A program that computes `value` from the bytes of its column's number, and the bytes that those stand for.
fn function_of(program: &Program, value: Value) -> (Program, Bytes) {
    let mut ir = Builder::new(program.arithmetic);
    let column = ir.input(Input::Pixel(Axis::X));
    let number = ir.unary(Unary::FloatToInt, column);
    let (mut bytes, mut made, mut pending) = (Bytes::new(), FxHashMap::default(), vec![value]);
    while let Some(&next) = pending.last() {
        let op = match (program.op(next), byte_of(program.op(next))) {
            (Op::Unary(kind, _), Some(byte)) => {
                bytes.extend((!bytes.contains(&byte)).then_some(byte));
                let place = u8::from(bytes[0] != byte);
                Op::Unary(if let Unary::Byte(_) = kind { Unary::Byte(place) } else { Unary::Channel(place) }, number)
            }
            (op, _) => match op.operands().iter().find(|operand| !made.contains_key(*operand)) {
                Some(&missing) => {
                    pending.push(missing);
                    continue;
                }
                None => ir.with_own_table(program, op.map(|operand| made[&operand])),
            },
        };
        made.insert(next, ir.push(op));
        pending.pop();
    }
    (prune(ir.finish(vec![(Output::Numbered(0), made[&value])])), bytes)
}

fn looking_up(program: &Program, tables: &FxHashMap<Value, (Arc<[u32]>, Bytes)>) -> Program {
    let (mut builder, mut words) = (Builder::new(program.arithmetic), FxHashMap::default());
    let outputs = rewrite(program, &mut builder, Unrolling::NONE, Value::TRUE, |ir, value, op| {
        words.extend(byte_of(program.op(value)).zip(byte_of(op)).map(|(old, new)| (old.0, new.0)));
        let (table, bytes) = tables.get(&value)?;
        let index = bytes.iter().zip(0..).fold(Value::ZERO, |index, (&(word, byte), place)| {
            let moved = ir.moved_byte(words[&word], byte, place);
            ir.binary(Binary::Or, moved, index)
        });
        let table = ir.table(table.clone());
        Some(ir.push(Op::Lookup(table, index)))
    });
    prune(builder.finish(outputs))
}
