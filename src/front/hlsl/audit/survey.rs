//! Runs a program with its inputs unknown, to see what a compiler that unrolls its loops would see.

use smallvec::SmallVec;

use super::{Notes, Trigger};
use crate::ir::{Binary, Input, Loop, Op, Program, SampleMode, Step, Ternary, Value};

/// Past this the survey gives up, and nothing is claimed.
pub(super) const MOST_STEPS: usize = 100_000;
/// Microsoft's compiler unrolls no further.
const MOST_ROUNDS: usize = 1024;

/// What is known of a value in the present round.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Knowledge {
    pub word: Option<u32>,
    /// Where an instruction would read it from, unless it is a literal or an input.
    source: Option<Source>,
    /// Whether it differs from pixel to pixel.
    pub varies: bool,
    /// The longest chain of varying operations that leads to it.
    pub depth: u32,
    /// The longest chain of texture reads that does.
    pub reads: u32,
    unwritten: Option<Unwritten>,
}

/// A variable that was never written, or something computed from one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unwritten {
    pub placeholder: u32,
    pub is_used: bool,
}

impl Knowledge {
    fn word(word: u32) -> Self {
        Self { word: Some(word), ..Self::default() }
    }

    fn truth(self) -> Option<bool> {
        self.word.map(|word| (word as i32) < 0)
    }

    /// Of a value that is somehow made from both.
    fn and(self, other: Self) -> Self {
        Self {
            word: None,
            source: None,
            varies: self.varies || other.varies,
            depth: self.depth.max(other.depth),
            reads: self.reads.max(other.reads),
            unwritten: self.unwritten.or(other.unwritten).map(|unwritten| Unwritten { is_used: true, ..unwritten }),
        }
    }

    /// Of one of several values that a branch or loop chooses from. The compiler takes an unwritten one for another.
    fn as_choice(self) -> Self {
        Self { unwritten: self.unwritten.filter(|unwritten| unwritten.is_used), ..self }
    }
}

/// What a value has been in all rounds so far.
#[derive(Clone, Copy, Debug, Default)]
struct History {
    was_true: bool,
    was_false: bool,
    was_unknown: bool,
}

/// What an instruction reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Literal(u32),
    Global(u32),
    /// It is worked out from globals.
    Derived(Value),
    /// The result of an earlier one, by its place among all.
    Execution(u32),
}

/// One time that a varying operation is done.
pub(super) struct Execution {
    pub value: Value,
    pub depth: u32,
    pub reads: u32,
    pub operands: SmallVec<[Source; 4]>,
}

/// A loop that does not unroll.
pub(super) struct Rolled<'p> {
    pub inner: &'p Loop,
    /// Whether its length differs from pixel to pixel.
    pub varies: bool,
}

pub(super) struct Survey<'p> {
    program: &'p Program,
    live: &'p [bool],
    notes: &'p Notes,
    known: Vec<Knowledge>,
    history: Vec<History>,
    pub steps: usize,
    executions: Vec<Execution>,
    /// What went into the results of loops that end at different times, and is no longer followed.
    merged: Vec<Source>,
    pub loops: Vec<Rolled<'p>>,
}

impl<'p> Survey<'p> {
    pub fn of(program: &'p Program, live: &'p [bool], notes: &'p Notes) -> Option<Self> {
        let mut survey = Self {
            program,
            live,
            notes,
            known: vec![Knowledge::default(); program.ops.len()],
            history: vec![History::default(); program.ops.len()],
            steps: 0,
            executions: Vec::new(),
            merged: Vec::new(),
            loops: Vec::new(),
        };
        survey.block(&program.body)?;
        Some(survey)
    }

    pub fn saw(&self, trigger: Trigger) -> bool {
        let history = |value: Value| self.history[value.index()];
        match trigger {
            Trigger::Always => true,
            Trigger::EverHolds(condition) => history(condition).was_true,
            Trigger::EverFails(condition) => history(condition).was_false || history(condition).was_unknown,
            Trigger::EverUnknown(value) => history(value).was_unknown,
        }
    }

    /// The executions that `results` depend on. Unrolling can leave work dead in one round that is live in another.
    pub fn needed_for(&self, results: impl Iterator<Item = Value>) -> Vec<&Execution> {
        let mut pending: Vec<_> =
            results.filter_map(|value| self.get(value).source).chain(self.merged.iter().copied()).collect();
        let (mut needed, mut is_seen) = (Vec::new(), vec![false; self.executions.len()]);
        while let Some(source) = pending.pop() {
            if let Source::Execution(index) = source
                && !std::mem::replace(&mut is_seen[index as usize], true)
            {
                needed.push(&self.executions[index as usize]);
                pending.extend(&self.executions[index as usize].operands);
            }
        }
        needed
    }

    pub fn unwritten(&self, value: Value) -> Option<Unwritten> {
        self.get(value).unwritten
    }

    fn get(&self, value: Value) -> Knowledge {
        self.known[value.index()]
    }

    fn set(&mut self, value: Value, knowledge: Knowledge) {
        self.known[value.index()] = knowledge;
        let history = &mut self.history[value.index()];
        match knowledge.truth() {
            Some(true) => history.was_true = true,
            Some(false) => history.was_false = true,
            None => history.was_unknown = true,
        }
    }

    fn block(&mut self, steps: &'p [Step]) -> Option<()> {
        self.spend(steps.len())?;
        for step in steps {
            match step {
                Step::Compute(value) => {
                    let op = self.program.op(*value);
                    let knowledge = self.resolved(op).unwrap_or_else(|| self.computed(*value, op));
                    self.set(*value, knowledge);
                }
                Step::Loop(inner) => self.repeat(inner)?,
            }
        }
        Some(())
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps += 1 + steps;
        (self.steps <= MOST_STEPS).then_some(())
    }

    /// What an operation gives, if that takes no instruction.
    fn resolved(&self, op: Op) -> Option<Knowledge> {
        let word = |value| self.get(value).word;
        Some(match op {
            Op::Const(word) => Knowledge::word(word),
            Op::Input(Input::Placeholder(placeholder)) => {
                let is_variable = self.notes.placeholders[placeholder as usize].is_some();
                Knowledge {
                    unwritten: is_variable.then_some(Unwritten { placeholder, is_used: false }),
                    ..Knowledge::default()
                }
            }
            Op::Input(input) => {
                let is_uniform = matches!(input, Input::Global(_) | Input::Register(..) | Input::TextureSize(..));
                let source = if let Input::Global(word) = input { Some(Source::Global(word)) } else { None };
                Knowledge { source, varies: !is_uniform, ..Knowledge::default() }
            }
            Op::Ternary(Ternary::Select, [_, a, b]) if word(a).is_some() && word(a) == word(b) => self.get(a),
            Op::Ternary(Ternary::Select, [condition, a, b]) => {
                self.get(if self.get(condition).truth()? { a } else { b })
            }
            Op::Binary(Binary::Or, [a, b]) if a == b => self.get(a),
            Op::Binary(op @ (Binary::And | Binary::Or), [a, b]) if word(a).is_some() != word(b).is_some() => {
                let (fixed, other) = if word(a).is_some() { (a, b) } else { (b, a) };
                match (op, word(fixed)?) {
                    (Binary::And, 0) | (Binary::Or, u32::MAX) => self.get(fixed),
                    (Binary::And, u32::MAX) | (Binary::Or, 0) => self.get(other),
                    _ => return None,
                }
            }
            Op::Unary(op, a) => Knowledge::word(op.eval(word(a)?)),
            Op::Binary(op, [a, b]) => Knowledge::word(op.eval(word(a)?, word(b)?)),
            Op::Ternary(op, [a, b, c]) => Knowledge::word(op.eval(word(a)?, word(b)?, word(c)?)),
            Op::Lookup(table, index) => {
                let table = &self.program.tables[table.0 as usize];
                Knowledge::word(table[(word(index)? as usize).min(table.len() - 1)])
            }
            _ => return None,
        })
    }

    fn computed(&mut self, value: Value, op: Op) -> Knowledge {
        // The builder makes `and` and `or` of selects between conditions.
        let first_choice = match op {
            Op::Ternary(Ternary::Select, _) => 1,
            Op::Binary(Binary::And | Binary::Or, _) => 0,
            _ => usize::MAX,
        };
        let operands = op.operands().iter().map(|&operand| self.get(operand)).enumerate();
        let operands =
            operands.map(|(index, operand)| if index >= first_choice { operand.as_choice() } else { operand });
        let mut knowledge = operands.fold(Knowledge::default(), Knowledge::and);
        if let Op::Sample(sample, _) = op {
            knowledge.varies |=
                self.program.arithmetic == crate::ir::Arithmetic::Legacy || sample.mode != SampleMode::Load;
            knowledge.reads += 1;
        }
        if !knowledge.varies {
            knowledge.source = Some(Source::Derived(value));
        } else if self.live[value.index()] {
            knowledge.depth += 1;
            knowledge.source = Some(Source::Execution(self.executions.len() as u32));
            let operands = op.operands().iter().map(|&operand| self.get(operand));
            let operands = operands.filter_map(|known| known.word.map(Source::Literal).or(known.source)).collect();
            self.executions.push(Execution { value, depth: knowledge.depth, reads: knowledge.reads, operands });
        }
        knowledge
    }

    fn repeat(&mut self, inner: &'p Loop) -> Option<()> {
        let carries = || inner.carries.iter().filter(|carry| carry.next != carry.inside);
        self.spend(inner.carries.len() / 4)?;
        inner.carries.iter().for_each(|carry| self.known[carry.inside.index()] = self.get(carry.init));
        let mut results: Vec<_> = carries().map(|carry| self.get(carry.init)).collect();
        // What decides whether a pixel is still in the loop; `None` while every one is.
        let mut doubt = Some(self.get(inner.enter)).filter(|enter| enter.word.is_none());
        let mut goes_on = self.get(inner.enter).truth() != Some(false);
        for _ in 0..MOST_ROUNDS {
            if !goes_on {
                break;
            }
            self.block(&inner.body)?;
            self.spend(results.len())?;
            for (result, carry) in results.iter_mut().zip(carries()) {
                let next = self.get(carry.next);
                self.merged.extend(doubt.and(result.source).into_iter().chain(doubt.and(next.source)));
                *result = doubt.map_or(next, |doubt| doubt.and(result.as_choice()).and(next.as_choice()));
            }
            let again = self.get(inner.again);
            goes_on = again.truth() != Some(false);
            if again.word.is_none() {
                self.merged.extend(again.source);
                doubt = Some(doubt.unwrap_or_default().and(again));
                if !self.has_known_part(inner.again) {
                    break;
                }
            }
            let next_of = |inside, next| {
                self.notes
                    .next_round
                    .get(&inside)
                    .map_or(Knowledge::default().and(self.get(next)), |&next| self.get(next))
            };
            let nexts: Vec<_> = carries().map(|carry| next_of(carry.inside, carry.next)).collect();
            carries().zip(nexts).for_each(|(carry, next)| self.known[carry.inside.index()] = next);
        }
        if goes_on {
            results = self.keep_rolled(inner)?;
        }
        carries().zip(results).for_each(|(carry, result)| self.set(carry.after, result));
        Some(())
    }

    /// Runs a loop's body as one that stays a loop, in which nothing that changes is known. Returns its results.
    fn keep_rolled(&mut self, inner: &'p Loop) -> Option<Vec<Knowledge>> {
        let carries = || inner.carries.iter().filter(|carry| carry.next != carry.inside);
        let blurred = |knowledge: Knowledge| Knowledge { word: None, unwritten: None, ..knowledge };
        for carry in carries() {
            self.set(carry.inside, blurred(self.get(carry.init).and(self.get(carry.next))));
        }
        self.block(&inner.body)?;
        // A branch around the whole loop is no part of its length.
        let again = blurred(self.get(inner.again));
        self.merged.extend(carries().filter_map(|carry| self.known[carry.next.index()].source));
        if inner.carries.iter().any(|carry| self.live[carry.after.index()]) {
            self.loops.push(Rolled { inner, varies: again.varies });
        }
        Some(carries().map(|carry| blurred(again.and(self.get(inner.enter)).and(self.get(carry.next)))).collect())
    }

    /// Whether any of the comparisons that make up a condition is known, so that a later round may settle it.
    fn has_known_part(&self, condition: Value) -> bool {
        const ENOUGH: usize = 64;
        let mut parts = vec![condition];
        for index in 0..ENOUGH {
            let Some(&part) = parts.get(index) else { return false };
            match self.program.op(part) {
                Op::Const(_) => {}
                _ if self.get(part).word.is_some() => return true,
                Op::Binary(Binary::And | Binary::Or | Binary::Xor, operands) => parts.extend(operands),
                Op::Ternary(Ternary::Select, operands) => parts.extend(operands),
                _ => {}
            }
        }
        true
    }
}
