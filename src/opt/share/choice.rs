//! Decides which patterns are worth computing once and storing.

use rustc_hash::FxHashSet;

use super::patterns::{Patterns, Shift, Work};
use crate::ir::{Op, Program, Value};

/// In operations: reading a texel at a known place, or a stored word.
const READ_COST: usize = 2;
/// Storing a plane, and bringing one of its rows back into the nearest cache.
const ROW_COST: usize = 3;
/// Sharing must save at least one part in this many of the program.
const LEAST_SAVING: usize = 10;
/// The most words that a thread keeps. Beyond this they would come from main memory, which costs more than it saves.
const MOST_WORDS: usize = 1 << 19;
/// How many of the numbers of instances are tried as the least, from the highest down.
const MOST_TRIALS: usize = 8;

/// A value that is read from a stored plane.
pub(super) struct Cut {
    pub value: Value,
    pub plane: usize,
    /// Within the planes, which start at [`Choice::origin`].
    pub offset: [usize; 2],
}

pub(super) struct Choice {
    /// The pattern that each plane holds.
    pub planes: Vec<usize>,
    pub cuts: Vec<Cut>,
    /// The shift of the planes' first pixel.
    pub origin: Shift,
    /// How much wider and higher the planes are than the picture.
    pub margin: [usize; 2],
    saving: usize,
}

fn cost(op: Op) -> usize {
    if matches!(op, Op::Fetch(..)) { READ_COST } else { op.cost() }
}

/// The best way to share work for a picture of this width, if any repays.
pub(super) fn choose(program: &Program, patterns: &Patterns<'_>, width: usize) -> Option<Choice> {
    let mut counts: Vec<_> = patterns.all.iter().map(|pattern| pattern.instances).filter(|&count| count > 1).collect();
    counts.sort_unstable();
    counts.dedup();
    let fits =
        |choice: &Choice| choice.planes.len() * (width + choice.margin[0]) * (1 + choice.margin[1]) <= MOST_WORDS;
    let choices = counts.into_iter().rev().take(MOST_TRIALS).filter_map(|least| sharing(program, patterns, least));
    let total: usize = program.computed().map(|(_, op)| cost(op)).sum();
    choices.filter(fits).max_by_key(|choice| choice.saving).filter(|choice| choice.saving * LEAST_SAVING > total)
}

/// Shares every pattern that has `least` instances or more.
fn sharing(program: &Program, patterns: &Patterns<'_>, least: usize) -> Option<Choice> {
    let is_shared = |value: Value| patterns.common(value, least).is_some();
    let mut is_wanted = vec![false; program.ops.len()];
    program.outputs.iter().for_each(|(_, value)| is_wanted[value.index()] = true);
    let mut saved = 0;
    for (value, op) in program.computed() {
        if is_shared(value) {
            saved += cost(op);
        } else {
            op.operands().iter().for_each(|operand| is_wanted[operand.index()] = true);
        }
    }

    let (mut planes, mut reads, mut rows, mut spent) = (Vec::new(), Vec::new(), FxHashSet::default(), 0);
    for (value, _) in program.computed().filter(|(value, _)| is_wanted[value.index()]) {
        let Some((pattern, shift)) = patterns.common(value, least) else { continue };
        spent += READ_COST;
        // A texel itself is as cheap to read from its image.
        if matches!(patterns.all[pattern].work, Work::Compute(..)) {
            let plane = planes.iter().position(|&held| held == pattern).unwrap_or_else(|| {
                planes.push(pattern);
                planes.len() - 1
            });
            rows.insert((plane, shift[1]));
            reads.push((value, plane, shift));
        }
    }
    for pattern in patterns.all.iter().filter(|pattern| pattern.instances >= least) {
        spent += if let Work::Compute(op, _) = pattern.work { cost(op) } else { READ_COST };
    }
    let saving = saved.checked_sub(spent + ROW_COST * (planes.len() + rows.len()))?;

    let along = |axis: usize| reads.iter().map(move |(.., shift)| shift[axis]);
    let origin = [along(0).min()?, along(1).min()?];
    let offset = |shift: Shift| [0, 1].map(|axis| shift[axis].abs_diff(origin[axis]));
    let margin = offset([along(0).max()?, along(1).max()?]);
    let cuts = reads.iter().map(|&(value, plane, shift)| Cut { value, plane, offset: offset(shift) }).collect();
    Some(Choice { planes, cuts, origin, margin, saving })
}
