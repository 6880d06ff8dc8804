//! Turns variables, branches and jumps into the IR's selects and loops.
//!
//! A front end walks its program once, top to bottom, as if it were running it. [`Flow`] keeps the current value of
//! each variable; where paths meet, it selects between their values. Calls to `begin_…` and `end_…` must pair up,
//! and a variable ends with the construct that it was declared in.

use super::{Profile, Shader, TextureUse, Watch, WordKind};
use crate::ir::{Arithmetic, Binary, Builder, Output, Value};
use crate::opt::settle_nans;
use crate::source::limits;
use crate::source::{Fallible, Fault, Span};

/// One word of mutable storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Variable(u32);

impl Variable {
    const DISCARDED: Self = Self(0);

    /// A later variable of the same declaration.
    pub fn offset(self, words: usize) -> Self {
        Self(self.0 + words as u32)
    }

    /// How many words this lies after `earlier`.
    pub fn distance_from(self, earlier: Self) -> usize {
        (self.0 - earlier.0) as usize
    }
}

/// The end of an open block or loop, which [`Flow::leave`] jumps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Target(usize);

#[derive(Debug)]
pub(crate) struct Flow {
    pub ir: Builder,
    variables: Vec<Value>,
    /// No pixel gets here, because a jump came just before.
    unreachable: bool,
    branches: Vec<Branch>,
    blocks: Vec<Block>,
    loops: Vec<OpenLoop>,
    watches: Vec<(Watch, Vec<Value>)>,
    textures: Vec<TextureUse>,
    /// Work that the builder does not count.
    extra_work: usize,
}

#[derive(Debug)]
struct Branch {
    /// Holds in the arm that is being built.
    condition: Value,
    /// The variables and reachability at the end of the other arm, which for an `if` with no `else` is empty.
    other: (Vec<Value>, bool),
}

#[derive(Debug)]
struct Block {
    branches: usize,
    variables: usize,
    /// For each jump to the end, in order: the condition for it, and the variables then.
    exits: Vec<(Value, Vec<Value>)>,
    /// Whether the pixel has taken any of those.
    left: Value,
}

#[derive(Debug)]
struct OpenLoop {
    end: Target,
    enter: Value,
    was_unreachable: bool,
    /// Each variable's value before the loop, and at the start of a round.
    carried: Vec<[Value; 2]>,
    /// One more than the index of the outer target that the pixel is jumping to, or 0.
    escape: Variable,
    escapes_to: Vec<Target>,
    again: Variable,
    first_watch: usize,
}

impl Flow {
    pub fn new(arithmetic: Arithmetic) -> Self {
        Self {
            ir: Builder::new(arithmetic),
            variables: vec![Value::FALSE],
            unreachable: false,
            branches: Vec::new(),
            blocks: Vec::new(),
            loops: Vec::new(),
            watches: Vec::new(),
            textures: Vec::new(),
            extra_work: 0,
        }
    }

    /// Declares one variable for each value, and returns the first.
    pub fn declare(&mut self, values: impl IntoIterator<Item = Value>) -> Variable {
        let first = Variable(self.variables.len() as u32);
        self.variables.extend(values);
        first
    }

    /// Ends `first` and every variable declared after it.
    pub fn release(&mut self, first: Variable) {
        self.variables.truncate(first.0 as usize);
    }

    pub fn get(&self, variable: Variable) -> Value {
        self.variables[variable.0 as usize]
    }

    /// The value of every variable, oldest first.
    pub fn values(&self) -> &[Value] {
        &self.variables
    }

    pub fn set(&mut self, variable: Variable, value: Value) {
        self.variables[variable.0 as usize] = value;
    }

    /// Marks the pixel as discarded. It runs on, because its neighbours' derivatives need it.
    pub fn discard_if(&mut self, condition: Value) {
        let discarded = self.ir.or(self.get(Variable::DISCARDED), condition);
        self.set(Variable::DISCARDED, discarded);
    }

    pub(super) fn note_texture(&mut self, read: TextureUse) {
        self.textures.push(read);
    }

    /// Counts work, such as copying a large array, towards the program size limit.
    pub fn charge(&mut self, work: usize) {
        self.extra_work += work;
    }

    /// Fails once the program is too large or too deep. Call it for every statement or instruction.
    pub fn check_limits(&mut self, span: Span) -> Fallible<()> {
        self.charge(1);
        if limits::PROGRAM_SIZE.is_passed_by(self.work()) {
            Err(Fault::past_limit(span, "with every call inlined, this effect", limits::PROGRAM_SIZE))
        } else if limits::ARRAY_SIZE.is_passed_by(self.variables.len()) {
            Err(Fault::past_limit(span, "the total of the variables here", limits::ARRAY_SIZE))
        } else if limits::NESTING.is_passed_by(self.branches.len().max(self.blocks.len())) {
            Err(Fault::past_limit(span, "this", limits::NESTING))
        } else if limits::LOOP_NESTING.is_passed_by(self.loops.len()) {
            Err(Fault::past_limit(span, "this", limits::LOOP_NESTING))
        } else {
            Ok(())
        }
    }

    /// Whether a jump came just before, so that no pixel gets here.
    pub fn is_unreachable(&self) -> bool {
        self.unreachable
    }

    /// Whether every pixel gets here.
    pub fn is_certain(&mut self) -> bool {
        self.loops.is_empty() && self.reach_in_round() == Value::TRUE
    }

    /// Whether the pixel gets here, in the present round of each loop.
    pub fn reached(&mut self) -> Value {
        if self.unreachable { Value::FALSE } else { self.reach(0, 0) }
    }

    /// Whether any jump has led to `target` so far.
    pub fn was_left(&self, target: Target) -> bool {
        !self.blocks[target.0].exits.is_empty()
    }

    pub fn work(&self) -> usize {
        self.ir.work() + self.extra_work
    }

    fn snapshot(&mut self, length: usize) -> Vec<Value> {
        self.charge(length / 16);
        self.variables[..length].to_vec()
    }

    /// Where `condition` holds the variables become `values`, and elsewhere they stay.
    fn merge(&mut self, condition: Value, values: &[Value]) {
        for (variable, &value) in self.variables.iter_mut().zip(values) {
            if *variable != value {
                *variable = self.ir.select(condition, value, *variable);
            }
        }
    }

    pub fn begin_if(&mut self, condition: Value) {
        let other = (self.snapshot(self.variables.len()), self.unreachable);
        self.branches.push(Branch { condition, other });
    }

    pub fn begin_else(&mut self) {
        let Some(branch) = self.branches.last_mut() else { return };
        self.variables.truncate(branch.other.0.len());
        std::mem::swap(&mut branch.other.0, &mut self.variables);
        std::mem::swap(&mut branch.other.1, &mut self.unreachable);
        branch.condition = self.ir.not(branch.condition);
    }

    pub fn end_if(&mut self) {
        let Some(Branch { condition, other: (mut values, other_unreachable) }) = self.branches.pop() else { return };
        self.variables.truncate(values.len());
        if !other_unreachable {
            std::mem::swap(&mut values, &mut self.variables);
            if !self.unreachable {
                self.merge(condition, &values);
            }
            self.unreachable = false;
        }
    }

    /// Opens a stretch of code that can be left early: a function, a `switch`, or the body of a loop.
    pub fn begin_block(&mut self) -> Target {
        let (branches, variables) = (self.branches.len(), self.variables.len());
        self.blocks.push(Block { branches, variables, exits: Vec::new(), left: Value::FALSE });
        Target(self.blocks.len() - 1)
    }

    pub fn end_block(&mut self) {
        let Some(block) = self.blocks.pop() else { return };
        self.variables.truncate(block.variables);
        for (condition, values) in block.exits.into_iter().rev() {
            if std::mem::take(&mut self.unreachable) {
                self.variables = values;
            } else {
                self.merge(condition, &values);
            }
        }
    }

    /// Jumps to the end of an open block or loop: `return`, `break` or `continue`.
    pub fn leave(&mut self, target: Target) {
        if self.unreachable {
            return;
        }
        if let Some(inner) = self.loops.last_mut().filter(|inner| inner.end.0 > target.0) {
            if !inner.escapes_to.contains(&target) {
                inner.escapes_to.push(target);
            }
            let (escape, end, code) = (inner.escape, inner.end, self.ir.word(target.0 as u32 + 1));
            self.set(escape, code);
            return self.leave(end);
        }
        // Earlier jumps to the same target need no mention, as they are merged over this one.
        let condition = self.reach(self.blocks[target.0].branches, target.0 + 1);
        let values = self.snapshot(self.blocks[target.0].variables);
        let block = &mut self.blocks[target.0];
        block.left = self.ir.or(block.left, condition);
        block.exits.push((condition, values));
        self.unreachable = true;
    }

    pub fn leave_if(&mut self, condition: Value, target: Target) {
        self.begin_if(condition);
        self.leave(target);
        self.end_if();
    }

    /// Whether the pixel gets here, going by the branches and blocks from the given ones inwards.
    fn reach(&mut self, first_branch: usize, first_block: usize) -> Value {
        let taken = self.ir.all(self.branches[first_branch..].iter().map(|branch| branch.condition));
        let left = self.ir.any(self.blocks[first_block..].iter().map(|block| block.left));
        let stayed = self.ir.not(left);
        self.ir.and(taken, stayed)
    }

    /// Whether the pixel gets here in this round of the innermost loop.
    fn reach_in_round(&mut self) -> Value {
        match self.loops.last() {
            _ if self.unreachable => Value::FALSE,
            Some(inner) => self.reach(self.blocks[inner.end.0].branches, inner.end.0),
            None => self.reach(0, 0),
        }
    }

    /// Opens `if (enter) do { … }`. Leaving the returned target is `break`.
    pub fn begin_loop(&mut self, enter: Value) -> Target {
        let reach = self.reach_in_round();
        let enter = self.ir.and(reach, enter);
        self.ir.begin_loop();
        let mut carried: Vec<_> = self.variables.iter().map(|&init| [init, self.ir.carried()]).collect();
        self.variables = carried.iter().map(|&[_, inside]| inside).collect();
        let escape = self.declare([Value::ZERO]);
        carried.push([Value::ZERO, self.ir.carried()]);
        let again = self.declare([Value::FALSE]);
        let end = self.begin_block();
        let (was_unreachable, first_watch) = (self.unreachable, self.watches.len());
        self.loops.push(OpenLoop {
            end,
            enter,
            was_unreachable,
            carried,
            escape,
            escapes_to: Vec::new(),
            again,
            first_watch,
        });
        end
    }

    /// Closes the loop with `while (again)`. An endless loop is reported at `span`.
    pub fn end_loop(&mut self, again: Value, span: Span) {
        let Some(open) = self.loops.pop() else { return };
        self.set(open.again, again);
        self.end_block();
        if self.ir.truth(self.get(open.again)) == Some(true) {
            // No pixel ever leaves. Having a result keeps the loop from being pruned, so that it is reported.
            self.set(Variable::DISCARDED, Value::TRUE);
        }
        let nexts = open.carried.iter().zip(&self.variables);
        let mut carries: Vec<_> = nexts.map(|(&[init, inside], &next)| [init, inside, next]).collect();
        // A watch keeps what it saw in the last round that reached it.
        for (_, values) in &self.watches[open.first_watch..] {
            for &value in values {
                let inside = self.ir.carried();
                carries.push([Value::ZERO, inside, self.ir.select(values[0], value, inside)]);
            }
        }
        let mut results = self.ir.end_loop(open.enter, &carries, self.get(open.again), span).into_iter();
        self.variables = results.by_ref().take(open.carried.len()).collect();
        let watched = self.watches[open.first_watch..].iter_mut().flat_map(|(_, values)| values);
        watched.zip(results).for_each(|(value, result)| *value = result);

        let escape = self.get(open.escape);
        self.release(open.escape);
        self.unreachable = open.was_unreachable;
        for target in open.escapes_to {
            let is_escaping = self.ir.with_word(Binary::IntEqual, escape, target.0 as u32 + 1);
            self.leave_if(is_escaping, target);
        }
    }

    /// Offers `values` to the pixel inspector as what `name` holds after the code at `span`.
    pub fn watch(&mut self, span: Span, name: impl Into<String>, kind: WordKind, values: &[Value]) {
        let reached = self.reach_in_round();
        let watch = Watch { span, name: name.into(), kind, first_output: 0, components: values.len() as u32 };
        self.watches.push((watch, std::iter::once(reached).chain(values.iter().copied()).collect()));
    }

    /// Every construct must be closed by now.
    pub fn finish(self, profile: Profile, span: Span, mut outputs: Vec<(Output, Value)>) -> Shader {
        outputs.push((Output::Discard, self.get(Variable::DISCARDED)));
        let mut numbers = 0..;
        let mut watches = Vec::new();
        for (watch, values) in self.watches {
            watches.push(Watch { first_output: numbers.start, ..watch });
            outputs
                .extend(values.into_iter().zip(&mut numbers).map(|(value, number)| (Output::Numbered(number), value)));
        }
        Shader {
            profile,
            span,
            program: settle_nans(self.ir.finish(outputs)),
            textures: self.textures,
            signature: Vec::new(),
            emission: None,
            watches,
            warnings: Vec::new(),
            excesses: Vec::new(),
        }
    }
}
