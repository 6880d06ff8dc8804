//! Finds the work that only one arm of a select needs, and brackets it so that it can be skipped.
//!
//! The IR has no branches, so they are recovered here from demand: each value gets the narrowest *context* that
//! covers all its uses. Contexts form a tree, in which a child adds one condition to its parent.

use rustc_hash::FxHashMap;

use super::Entry;
use crate::ir::{Op, Program, Step, Ternary, Value};

const EVERYWHERE: usize = 0;
/// Deeper conditions are not told apart, which bounds the time to compare two contexts.
const DEEPEST: usize = 128;

struct Context {
    parent: usize,
    depth: usize,
    condition: Value,
    holds: bool,
}

/// The entries so far of one context that is being gathered.
struct Region<'a> {
    context: usize,
    entries: Vec<Entry<'a>>,
    cost: usize,
    /// Values numbered from here on were placed after the region was opened.
    opened_at: usize,
}

struct Scheduler<'a> {
    program: &'a Program,
    least_saving: usize,
    contexts: Vec<Context>,
    children: FxHashMap<(usize, Value, bool), usize>,
    demand: Vec<Option<usize>>,
    /// For each value placed so far, the `opened_at` of its region.
    placed: Vec<Option<usize>>,
    clock: usize,
}

pub(super) fn schedule(program: &Program, least_saving: usize) -> Vec<Entry<'_>> {
    let mut scheduler = Scheduler {
        program,
        least_saving,
        contexts: vec![Context { parent: EVERYWHERE, depth: 0, condition: Value::TRUE, holds: true }],
        children: FxHashMap::default(),
        demand: vec![None; program.ops.len()],
        placed: vec![None; program.ops.len()],
        clock: 0,
    };
    program.outputs.iter().for_each(|&(_, value)| scheduler.require(value, EVERYWHERE));
    scheduler.trace(&program.body);
    scheduler.place(&program.body)
}

impl<'a> Scheduler<'a> {
    fn child(&mut self, parent: usize, condition: Value, holds: bool) -> usize {
        let depth = self.contexts[parent].depth + 1;
        if depth > DEEPEST {
            return parent;
        }
        *self.children.entry((parent, condition, holds)).or_insert_with(|| {
            self.contexts.push(Context { parent, depth, condition, holds });
            self.contexts.len() - 1
        })
    }

    fn common_ancestor(&self, mut a: usize, mut b: usize) -> usize {
        while a != b && a.min(b) != EVERYWHERE {
            let deeper = if self.contexts[a].depth > self.contexts[b].depth { &mut a } else { &mut b };
            *deeper = self.contexts[*deeper].parent;
        }
        a.min(b)
    }

    fn require(&mut self, value: Value, context: usize) {
        let known = self.demand[value.index()];
        self.demand[value.index()] = Some(known.map_or(context, |known| self.common_ancestor(known, context)));
    }

    /// Works out demand, from the last step to the first. A loop skips itself, so all that it reads is required.
    fn trace(&mut self, steps: &[Step]) {
        for step in steps.iter().rev() {
            match step {
                Step::Compute(value) => {
                    let context = self.demand[value.index()].unwrap_or(EVERYWHERE);
                    if let Op::Ternary(Ternary::Select, [condition, then, otherwise]) = self.program.op(*value) {
                        self.require(condition, context);
                        for (arm, holds) in [(then, true), (otherwise, false)] {
                            let narrower = self.child(context, condition, holds);
                            self.require(arm, narrower);
                        }
                    } else {
                        self.program.op(*value).operands().iter().for_each(|&operand| self.require(operand, context));
                    }
                }
                Step::Loop(inner) => {
                    let program = self.program;
                    for entry in [Entry::Loop(inner), Entry::EndLoop(inner)] {
                        entry.uses(program, |value| self.require(value, EVERYWHERE));
                    }
                    self.trace(&inner.body);
                    self.require_outer_values(&inner.body);
                }
            }
        }
    }

    fn require_outer_values(&mut self, body: &[Step]) {
        let own: rustc_hash::FxHashSet<_> = body.iter().flat_map(Step::defined).collect();
        for step in body {
            let Step::Compute(value) = step else { continue };
            for operand in self.program.op(*value).operands().iter().filter(|operand| !own.contains(operand)) {
                self.require(*operand, EVERYWHERE);
            }
        }
    }

    /// Keeps the program's order, but lets a value that is needed more widely go ahead of the open regions.
    fn place(&mut self, steps: &'a [Step]) -> Vec<Entry<'a>> {
        self.clock += 1;
        let mut open = vec![Region { context: EVERYWHERE, entries: Vec::new(), cost: 0, opened_at: self.clock }];
        for step in steps {
            match step {
                Step::Compute(value) => self.place_value(*value, &mut open),
                Step::Loop(inner) => {
                    self.close_down_to(0, &mut open);
                    inner.carries.iter().for_each(|carry| self.placed[carry.inside.index()] = Some(0));
                    let body = self.place(&inner.body);
                    inner.carries.iter().for_each(|carry| self.placed[carry.after.index()] = Some(0));
                    open[0].entries.extend([Entry::Loop(inner)].into_iter().chain(body).chain([Entry::EndLoop(inner)]));
                }
            }
        }
        self.close_down_to(0, &mut open);
        open.swap_remove(0).entries
    }

    fn place_value(&mut self, value: Value, open: &mut Vec<Region<'a>>) {
        let op = self.program.op(value);
        let wanted =
            if op.operands().is_empty() { EVERYWHERE } else { self.demand[value.index()].unwrap_or(EVERYWHERE) };
        // The contexts between the value's and the nearest open one, narrowest first.
        let mut missing = Vec::new();
        let mut context = wanted;
        let mut level = loop {
            match open.iter().rposition(|region| region.context == context) {
                Some(level) => break level,
                None => missing.push(context),
            }
            context = self.contexts[context].parent;
        };
        missing.retain(|&context| self.placed[self.contexts[context].condition.index()].is_some());
        let waits_for_open_region = open.get(level + 1).is_some_and(|next| {
            op.operands()
                .iter()
                .any(|operand| self.placed[operand.index()].is_some_and(|region| region >= next.opened_at))
        });
        if waits_for_open_region || !missing.is_empty() {
            self.close_down_to(level, open);
        }
        for context in missing.into_iter().rev() {
            self.clock += 1;
            open.push(Region { context, entries: Vec::new(), cost: 0, opened_at: self.clock });
            level += 1;
        }
        let region = &mut open[level];
        region.entries.push(Entry::Compute(value));
        region.cost += op.cost();
        self.placed[value.index()] = Some(region.opened_at);
    }

    fn close_down_to(&self, level: usize, open: &mut Vec<Region<'a>>) {
        while open.len() > level + 1
            && let Some(region) = open.pop()
            && let Some(parent) = open.last_mut()
        {
            let Context { condition, holds, .. } = self.contexts[region.context];
            let is_worthwhile = region.cost >= self.least_saving;
            parent.entries.extend(is_worthwhile.then_some(Entry::Guard { condition, holds }));
            parent.entries.extend(region.entries);
            parent.entries.extend(is_worthwhile.then_some(Entry::EndGuard));
            parent.cost += region.cost;
        }
    }
}
