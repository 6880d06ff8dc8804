//! Builds programs, and improves them on the way.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Axis, Binary, Carry, Facts, Input, Loop, Op, Output, Program, Step, TableId, Value};
use crate::source::Span;

const WITH_COLUMN: u8 = 1;
const WITH_MORE: u8 = 2;

/// Which generation's rules for floats a program follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    /// Direct3D 8 and 9: zero times anything is zero, and nothing can tell -0 from +0.
    Legacy,
    /// Direct3D 11.
    Ieee,
}

/// Makes a [`Program`] one operation at a time.
///
/// Each operation is folded or simplified where [`Facts`] allow, merged with an equal earlier one, and placed
/// outside every loop that it does not depend on. None of that changes a result's bits, but for the sign of a zero
/// under [`Arithmetic::Legacy`] and the payload of a NaN.
#[derive(Debug)]
pub(crate) struct Builder {
    pub(super) arithmetic: Arithmetic,
    simplifies: bool,
    ops: Vec<Op>,
    facts: Vec<Facts>,
    /// For each value, how many loops enclose its definition.
    depths: Vec<u16>,
    /// For each value, what it varies with from pixel to pixel.
    variations: Vec<u8>,
    known: FxHashMap<Op, Value>,
    pub(super) tables: Vec<Arc<[u32]>>,
    known_tables: FxHashMap<Arc<[u32]>, TableId>,
    /// The program's body, then the body of each open loop.
    blocks: Vec<Vec<Step>>,
    work: usize,
}

/// A state that a builder can return to.
#[derive(Debug)]
pub(crate) struct Checkpoint {
    ops: usize,
    blocks: Vec<usize>,
}

impl Builder {
    pub fn new(arithmetic: Arithmetic) -> Self {
        let mut builder = Self {
            arithmetic,
            simplifies: true,
            ops: Vec::new(),
            facts: Vec::new(),
            depths: Vec::new(),
            variations: Vec::new(),
            known: FxHashMap::default(),
            tables: Vec::new(),
            known_tables: FxHashMap::default(),
            blocks: vec![Vec::new()],
            work: 0,
        };
        for word in [0, u32::MAX, 1f32.to_bits()] {
            builder.push(Op::Const(word));
        }
        builder
    }

    /// A builder that keeps every operation as it is given, for checking the optimisations against.
    pub fn literal(arithmetic: Arithmetic) -> Self {
        Self { simplifies: false, ..Self::new(arithmetic) }
    }

    pub fn arithmetic(&self) -> Arithmetic {
        self.arithmetic
    }

    pub fn push(&mut self, op: Op) -> Value {
        self.work += 1;
        let op = if self.simplifies { self.canonical(op) } else { op };
        if let Some(&value) = self.known.get(&op) {
            return value;
        }
        if self.simplifies
            && let Some(value) = self.simplify(op)
        {
            return value;
        }
        let facts = match op {
            Op::Lookup(table, _) => Facts::of_words(&self.tables[table.0 as usize]),
            _ => Facts::of(op, &self.ops, &self.facts),
        };
        self.compute(op, facts)
    }

    /// The operation with any table of `program` that it names taken over.
    pub fn with_own_table(&mut self, program: &Program, op: Op) -> Op {
        let Op::Lookup(table, index) = op else { return op };
        Op::Lookup(self.table(program.tables[table.0 as usize].clone()), index)
    }

    /// An input about which the caller knows something.
    pub fn input_with(&mut self, input: Input, facts: Facts) -> Value {
        let op = Op::Input(input);
        self.known.get(&op).copied().unwrap_or_else(|| self.compute(op, facts))
    }

    fn compute(&mut self, op: Op, facts: Facts) -> Value {
        let depth = op.operands().iter().map(|operand| self.depths[operand.index()]).max().unwrap_or(0);
        let value = self.define(op, facts, depth.into());
        self.blocks[usize::from(depth)].push(Step::Compute(value));
        self.known.insert(op, value);
        value
    }

    fn define(&mut self, op: Op, facts: Facts, depth: usize) -> Value {
        self.variations.push(match op {
            Op::Input(Input::Global(_) | Input::Register(..)) => 0,
            Op::Input(Input::Pixel(Axis::X)) => WITH_COLUMN,
            Op::Input(_) | Op::Carried | Op::Sample(..) | Op::Fetch(..) => WITH_MORE,
            _ => op.operands().iter().fold(0, |all, operand| all | self.variations[operand.index()]),
        });
        self.ops.push(op);
        self.facts.push(facts);
        self.depths.push(depth as u16);
        Value(self.ops.len() as u32 - 1)
    }

    /// Adds a table, which must not be empty.
    pub fn table(&mut self, words: Arc<[u32]>) -> TableId {
        self.work += words.len() / 16;
        *self.known_tables.entry(words).or_insert_with_key(|words| {
            self.tables.push(words.clone());
            TableId(self.tables.len() as u32 - 1)
        })
    }

    pub fn op(&self, value: Value) -> Op {
        self.ops[value.index()]
    }

    pub fn facts(&self, value: Value) -> Facts {
        self.facts[value.index()]
    }

    /// Tells the builder what it could not work out of a computed value.
    pub fn assume(&mut self, value: Value, facts: Facts) {
        if !self.op(value).operands().is_empty() {
            self.facts[value.index()] = facts;
        }
    }

    /// Whether the value depends on nothing but constants and parameters.
    pub fn is_uniform(&self, value: Value) -> bool {
        self.variations[value.index()] == 0
    }

    /// Whether the value depends on more than those and the pixel's column.
    pub fn is_scattered(&self, value: Value) -> bool {
        self.variations[value.index()] & WITH_MORE != 0
    }

    /// The value's word, if it is a constant.
    pub fn constant(&self, value: Value) -> Option<u32> {
        if let Op::Const(word) = self.op(value) { Some(word) } else { None }
    }

    /// Whether a condition holds, if it is a constant.
    pub fn truth(&self, condition: Value) -> Option<bool> {
        self.constant(condition).map(|word| (word as i32) < 0)
    }

    /// Whether any value so far is a derivative, needed or not.
    pub fn has_derivatives(&self) -> bool {
        self.ops.iter().any(|op| matches!(op, Op::Derivative(..)))
    }

    /// How many values have been defined.
    pub fn size(&self) -> usize {
        self.ops.len()
    }

    /// How many operations have been asked for, including those that were simplified away.
    pub fn work(&self) -> usize {
        self.work
    }

    pub fn begin_loop(&mut self) {
        self.blocks.push(Vec::new());
    }

    /// A new value for [`Carry::inside`] of the innermost open loop.
    pub fn carried(&mut self) -> Value {
        self.work += 1;
        self.define(Op::Carried, Facts::UNKNOWN, self.blocks.len() - 1)
    }

    /// Closes the innermost loop. Each carry is `[init, inside, next]`; returns their values after the loop.
    pub fn end_loop(&mut self, enter: Value, carries: &[[Value; 3]], again: Value, span: Span) -> Vec<Value> {
        debug_assert!(self.blocks.len() > 1, "no loop is open");
        let again = self.detach(again);
        let nexts: Vec<_> =
            carries.iter().map(|&[_, inside, next]| if next == inside { next } else { self.detach(next) }).collect();
        let body = self.blocks.pop().unwrap_or_default();
        let carries: Vec<_> = (carries.iter().zip(nexts))
            .map(|(&[init, inside, _], next)| Carry { init, inside, next, after: self.carried() })
            .collect();
        let results = carries.iter().map(|carry| if carry.next == carry.inside { carry.init } else { carry.after });
        let results = results.collect();
        let depth = self.blocks.len() - 1;
        self.blocks[depth].push(Step::Loop(Box::new(Loop { enter, carries, body, again, span })));
        results
    }

    /// A value that stays as it is while the innermost loop's carries are updated.
    fn detach(&mut self, value: Value) -> Value {
        let is_carry =
            self.op(value) == Op::Carried && usize::from(self.depths[value.index()]) == self.blocks.len() - 1;
        if is_carry { self.compute(Op::Binary(Binary::Or, [value, value]), Facts::UNKNOWN) } else { value }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { ops: self.ops.len(), blocks: self.blocks.iter().map(Vec::len).collect() }
    }

    /// Forgets everything built since `checkpoint`.
    pub fn roll_back(&mut self, checkpoint: &Checkpoint) {
        for op in self.ops.drain(checkpoint.ops..) {
            self.known.remove(&op);
        }
        self.facts.truncate(checkpoint.ops);
        self.depths.truncate(checkpoint.ops);
        self.variations.truncate(checkpoint.ops);
        self.blocks.truncate(checkpoint.blocks.len());
        for (block, &length) in self.blocks.iter_mut().zip(&checkpoint.blocks) {
            block.truncate(length);
        }
    }

    pub fn finish(mut self, outputs: Vec<(Output, Value)>) -> Program {
        let body = self.blocks.swap_remove(0);
        let Self { arithmetic, ops, facts, tables, .. } = self;
        let program = Program { arithmetic, ops, facts, tables, body, outputs };
        debug_assert_eq!(program.validate(), Ok(()), "{program}");
        program
    }
}
