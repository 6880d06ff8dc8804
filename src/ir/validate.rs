//! Checks the rule that executors rely on: a value is used only where its definition is visible.

use super::{Program, Step, Value};

impl Program {
    /// Fails with the first value that is used out of its scope.
    pub fn validate(&self) -> Result<(), Value> {
        let mut validator = Validator { program: self, visible: vec![false; self.ops.len()] };
        validator.block(&self.body)?;
        validator.require(self.outputs.iter().map(|&(_, value)| value))
    }
}

struct Validator<'a> {
    program: &'a Program,
    visible: Vec<bool>,
}

impl Validator<'_> {
    fn require(&self, values: impl IntoIterator<Item = Value>) -> Result<(), Value> {
        values.into_iter().find(|value| !self.visible[value.index()]).map_or(Ok(()), Err)
    }

    fn set_visible(&mut self, values: impl IntoIterator<Item = Value>, visible: bool) {
        for value in values {
            self.visible[value.index()] = visible;
        }
    }

    fn block(&mut self, steps: &[Step]) -> Result<(), Value> {
        for step in steps {
            match step {
                Step::Compute(value) => self.require(self.program.op(*value).operands().iter().copied())?,
                Step::Loop(inner) => {
                    let carries = || inner.carries.iter();
                    self.require(carries().map(|carry| carry.init).chain([inner.enter]))?;
                    self.set_visible(carries().map(|carry| carry.inside), true);
                    self.block(&inner.body)?;
                    self.require(carries().map(|carry| carry.next).chain([inner.again]))?;
                    self.set_visible(carries().map(|carry| carry.inside), false);
                    self.set_visible(inner.body.iter().flat_map(Step::defined), false);
                }
            }
            self.set_visible(step.defined(), true);
        }
        Ok(())
    }
}

impl Step {
    /// The values that later steps of the same block can use.
    pub fn defined(&self) -> impl Iterator<Item = Value> {
        let (value, carries) = match self {
            Self::Compute(value) => (Some(*value), &[][..]),
            Self::Loop(inner) => (None, &inner.carries[..]),
        };
        value.into_iter().chain(carries.iter().map(|carry| carry.after))
    }
}
