//! Sorts a program's values into patterns: the same work on the texels around different pixels.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::shifts::Shifts;
use crate::ir::{Input, Op, Step, Value};
use crate::opt::Tabulated;

/// Columns, then rows.
pub(super) type Shift = [isize; 2];

/// What a value is to the search.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    /// The same at every pixel.
    Uniform(Value),
    /// What the pattern with this index gives for the pixel that is so far from this one.
    Instance(usize, Shift),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Work {
    /// An image's word, at a family of columns and one of rows.
    Fetch(u16, [usize; 2]),
    /// An operation with its operands blanked, and their forms, shifted from the first that is an instance.
    Compute(Op, SmallVec<[Form; 3]>),
}

pub(super) struct Pattern {
    pub work: Work,
    /// No pattern has more of them than those of its operands have.
    pub instances: usize,
}

pub(super) struct Patterns<'a> {
    pub shifts: [Shifts<'a>; 2],
    pub all: Vec<Pattern>,
    /// By value.
    pub forms: Vec<Option<Form>>,
    known: FxHashMap<Work, usize>,
}

impl<'a> Patterns<'a> {
    pub fn find(code: &'a Tabulated) -> Self {
        let mut patterns = Self {
            shifts: code.tables.each_ref().map(|tables| Shifts::new(tables)),
            all: Vec::new(),
            forms: vec![None; code.program.ops.len()],
            known: FxHashMap::default(),
        };
        for step in &code.program.body {
            if let Step::Compute(value) = *step {
                patterns.forms[value.index()] = patterns.form_of(code, value);
            }
        }
        patterns
    }

    fn form_of(&mut self, code: &Tabulated, value: Value) -> Option<Form> {
        let op = code.program.op(value);
        if let Op::Fetch(image, operands) = op
            && let [Op::Input(Input::Tabulated(across, columns)), Op::Input(Input::Tabulated(down, rows))] =
                operands.map(|operand| code.program.op(operand))
            && [across as usize, down as usize] == [0, 1]
        {
            let members = [self.shifts[0].member(columns as usize)?, self.shifts[1].member(rows as usize)?];
            let work = Work::Fetch(image, members.map(|member| member.family));
            return Some(self.instance(work, members.map(|member| member.shift)));
        } else if matches!(op, Op::Input(_)) {
            return None;
        }
        let mut forms =
            op.operands().iter().map(|operand| self.forms[operand.index()]).collect::<Option<SmallVec<_>>>()?;
        let mut anchor = None;
        for form in &mut forms {
            if let Form::Instance(_, shift) = form {
                let [column, row] = *anchor.get_or_insert(*shift);
                *shift = [shift[0] - column, shift[1] - row];
            }
        }
        let work = Work::Compute(op.map(|_| Value::ZERO), forms);
        Some(anchor.map_or(Form::Uniform(value), |anchor| self.instance(work, anchor)))
    }

    fn instance(&mut self, work: Work, shift: Shift) -> Form {
        let index = *self.known.entry(work).or_insert_with_key(|work| {
            self.all.push(Pattern { work: work.clone(), instances: 0 });
            self.all.len() - 1
        });
        self.all[index].instances += 1;
        Form::Instance(index, shift)
    }

    /// The pattern and shift of a value, if its pattern has at least so many instances.
    pub fn common(&self, value: Value, least: usize) -> Option<(usize, Shift)> {
        let Form::Instance(index, shift) = self.forms[value.index()]? else { return None };
        (self.all[index].instances >= least).then_some((index, shift))
    }
}
