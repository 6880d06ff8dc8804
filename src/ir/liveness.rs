//! Finds the values that others depend on.

use rustc_hash::FxHashMap;

use super::{Op, Program, Step, Value};

impl Program {
    /// For each value, whether any of `roots` depends on it.
    pub fn needed_for(&self, roots: impl IntoIterator<Item = Value>) -> Vec<bool> {
        let mut carried = FxHashMap::default();
        let mut blocks = vec![&self.body];
        while let Some(block) = blocks.pop() {
            for step in block {
                let Step::Loop(inner) = step else { continue };
                blocks.push(&inner.body);
                for carry in &inner.carries {
                    let sources = [carry.init, carry.next, inner.enter, inner.again];
                    carried.extend([(carry.inside, sources), (carry.after, sources)]);
                }
            }
        }

        let mut needed = vec![false; self.ops.len()];
        let mut pending: Vec<_> = roots.into_iter().collect();
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut needed[value.index()], true) {
                match self.op(value) {
                    Op::Carried => pending.extend(carried.get(&value).into_iter().flatten()),
                    op => pending.extend(op.operands()),
                }
            }
        }
        needed
    }
}
