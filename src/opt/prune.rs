//! Removes what no output depends on.

use crate::ir::{Program, Step};

pub(crate) fn prune(mut program: Program) -> Program {
    let needed = program.needed_for(program.outputs.iter().map(|&(_, value)| value));
    prune_block(&mut program.body, &needed);
    program
}

fn prune_block(steps: &mut Vec<Step>, needed: &[bool]) {
    steps.retain_mut(|step| match step {
        Step::Compute(value) => needed[value.index()],
        Step::Loop(inner) => {
            inner.carries.retain(|carry| needed[carry.inside.index()] || needed[carry.after.index()]);
            prune_block(&mut inner.body, needed);
            !inner.carries.is_empty()
        }
    });
}
