//! What each value of a program varies with.

use crate::ir::{Axis, Facts, Input, Op, Program, Step, Value};

/// A set of the two axes and [`PER_DRAW`].
pub(super) type Dependence = u8;
pub(super) const PER_DRAW: Dependence = 4;

pub(super) fn along(axis: Axis) -> Dependence {
    1 << axis as u8
}

/// For the values of a program's outermost steps.
pub(super) struct Dependences {
    own: Vec<Dependence>,
    /// What the steps that use a value vary with, if that is more than one thing. An output varies with everything.
    users: Vec<Dependence>,
}

impl Dependences {
    /// `is_fixed` says whether an image is the same in every draw.
    pub fn of(program: &Program, is_fixed: impl Fn(u16) -> bool) -> Self {
        let (mut own, mut users) = (vec![0; program.ops.len()], vec![0; program.ops.len()]);
        let mut uses = Vec::new();
        for step in &program.body {
            let besides = uses_of(program, step, &is_fixed, &mut uses);
            let dependence = uses.iter().fold(besides, |all, used| all | own[used.index()]);
            step.defined().for_each(|value| own[value.index()] = dependence);
            let mixed = if dependence > along(Axis::Y) { dependence } else { 0 };
            uses.drain(..).for_each(|used| users[used.index()] |= mixed);
        }
        program.outputs.iter().for_each(|(_, value)| users[value.index()] = Dependence::MAX);
        Self { own, users }
    }

    pub fn of_value(&self, value: Value) -> Dependence {
        self.own[value.index()]
    }

    /// Whether something uses it that varies with more than it does, and not only along one axis.
    pub fn is_used_by_more(&self, value: Value) -> bool {
        self.users[value.index()] & !self.of_value(value) != 0
    }
}

/// Appends every value that a step uses, and returns what it varies with besides.
fn uses_of(program: &Program, step: &Step, is_fixed: &impl Fn(u16) -> bool, uses: &mut Vec<Value>) -> Dependence {
    match step {
        Step::Compute(value) => {
            let op = program.op(*value);
            uses.extend(op.operands());
            match op {
                Op::Input(Input::Pixel(axis)) => along(axis),
                Op::Fetch(image, _) if !is_fixed(image) => PER_DRAW,
                _ => 0,
            }
        }
        Step::Loop(inner) => {
            uses.extend(
                inner.carries.iter().flat_map(|carry| [carry.init, carry.next]).chain([inner.enter, inner.again]),
            );
            inner.body.iter().fold(0, |all, step| all | uses_of(program, step, is_fixed, uses))
        }
    }
}

/// Gives values of the outermost steps other operations, which have no operands. A loop's result can be among them.
pub(super) fn with_replacements(program: &Program, replacement: impl Fn(Value) -> Option<(Op, Facts)>) -> Program {
    let mut replaced = program.clone();
    replaced.body.clear();
    for step in &program.body {
        let mut changed = step.defined().filter_map(|value| Some((value, replacement(value)?))).peekable();
        let is_whole = matches!(step, Step::Compute(_)) && changed.peek().is_some();
        replaced.body.extend((!is_whole).then(|| step.clone()));
        for (value, (op, facts)) in changed {
            (replaced.ops[value.index()], replaced.facts[value.index()]) = (op, facts);
            replaced.body.push(Step::Compute(value));
        }
    }
    replaced
}
