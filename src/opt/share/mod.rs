//! Does once what neighbouring pixels would each do to the same texels.
//!
//! A blur of 49 reads unpacks and weighs every texel 49 times. Here that work becomes a program of its own, whose rows
//! are kept for as long as the picture's rows need them. No result changes.

mod choice;
mod patterns;
mod shifts;

use std::sync::Arc;

use choice::{Choice, Cut};
use patterns::{Form, Patterns, Shift, Work};
use rustc_hash::FxHashMap;
use shifts::Member;

use super::{Tabulated, Unrolling, prune, rewrite};
use crate::ir::{Axis, Builder, Facts, Input, Op, Output, Program, Value};

/// In a smaller picture, the margins and the second program cost more than is saved.
const LEAST_SIZE: [usize; 2] = [128, 32];
/// Executors read whole vectors, so a row is rounded up by more than the most that they take at once.
const PADDING: usize = 80;

/// A program in two parts.
pub(crate) struct Shared {
    /// Makes the shared rows.
    pub rows: Tabulated,
    pub layout: RowLayout,
    pub rest: Tabulated,
}

#[derive(Debug)]
pub(crate) struct RowLayout {
    pub size: [usize; 2],
    /// A row has this many words for each output of the program that makes it.
    pub stride: usize,
    /// The rest of the work reads as further images, from `first_image` on, the rows that are so far below its own.
    pub offsets: Vec<usize>,
    pub first_image: usize,
}

/// Splits the work for a picture of `size` into the shared rows and the rest, if that repays.
pub(crate) fn share(code: &Tabulated, size: [usize; 2]) -> Option<Shared> {
    let images =
        || code.program.computed().filter_map(|(_, op)| if let Op::Fetch(id, _) = op { Some(id) } else { None });
    if size[0] < LEAST_SIZE[0] || size[1] < LEAST_SIZE[1] || images().nth(2).is_none() {
        return None;
    }
    let patterns = Patterns::find(code);
    let choice = choice::choose(&code.program, &patterns, size[0])?;
    let own_size = [0, 1].map(|axis| size[axis] + choice.margin[axis]);
    let mut offsets: Vec<_> = choice.cuts.iter().map(|cut| cut.offset[1]).collect();
    offsets.sort_unstable();
    offsets.dedup();
    let first_image = usize::from(images().max()?) + 1;
    let layout = RowLayout { size: own_size, stride: own_size[0] + PADDING, offsets, first_image };
    let rows = RowWriter::write(&code.program, &patterns, &choice, own_size);
    Some(Shared { rows, rest: reading(code, &choice.cuts, &layout, size[0]), layout })
}

/// The program with each cut read from the shared rows.
fn reading(code: &Tabulated, cuts: &[Cut], layout: &RowLayout, width: usize) -> Tabulated {
    let (mut tables, mut builder) = (code.tables.clone(), Builder::new(code.program.arithmetic));
    let cuts: FxHashMap<_, _> = cuts.iter().map(|cut| (cut.value, cut)).collect();
    let mut columns = FxHashMap::default();
    let outputs = rewrite(&code.program, &mut builder, Unrolling::NONE, Value::TRUE, |ir, value, _| {
        let &&Cut { plane, offset: [across, down], .. } = cuts.get(&value)?;
        let words = || (across as u32..).take(width).collect();
        let column = *columns.entry(across).or_insert_with(|| add_table(ir, &mut tables, Axis::X, words()));
        let image = layout.first_image + layout.offsets.binary_search(&down).ok()?;
        let start = ir.word((plane * layout.stride) as u32);
        let word = ir.push(Op::Fetch(image as u16, [column, start]));
        ir.assume(word, code.program.facts[value.index()]);
        Some(word)
    });
    Tabulated { program: prune(builder.finish(outputs)), tables }
}

fn add_table(ir: &mut Builder, tables: &mut [Vec<Arc<[u32]>>; 2], axis: Axis, words: Arc<[u32]>) -> Value {
    let tables = &mut tables[axis as usize];
    tables.push(words);
    ir.input_with(Input::Tabulated(axis, tables.len() as u32 - 1), Facts::UNKNOWN)
}

/// Builds the program of the shared rows.
struct RowWriter<'a> {
    program: &'a Program,
    patterns: &'a Patterns<'a>,
    size: [usize; 2],
    ir: Builder,
    tables: [Vec<Arc<[u32]>>; 2],
    made: FxHashMap<Form, Value>,
}

impl<'a> RowWriter<'a> {
    fn write(program: &'a Program, patterns: &'a Patterns<'a>, choice: &Choice, size: [usize; 2]) -> Tabulated {
        let (ir, tables, made) = (Builder::new(program.arithmetic), Default::default(), FxHashMap::default());
        let mut writer = Self { program, patterns, size, ir, tables, made };
        let planes = choice.planes.iter().map(|&pattern| writer.make(Form::Instance(pattern, choice.origin)));
        let outputs = (0..).map(Output::Numbered).zip(planes).collect();
        Tabulated { program: prune(writer.ir.finish(outputs)), tables: writer.tables }
    }

    /// Makes operands first, without recursion: a chain of them can be as long as the program.
    fn make(&mut self, wanted: Form) -> Value {
        let mut pending = vec![wanted];
        while let Some(&form) = pending.last() {
            let operands = self.operands(form);
            match operands.iter().find(|operand| !self.made.contains_key(operand)) {
                Some(&missing) => pending.push(missing),
                None => {
                    let value = self.compute(form, &operands);
                    self.made.insert(form, value);
                    pending.pop();
                }
            }
        }
        self.made[&wanted]
    }

    fn operands(&self, form: Form) -> Vec<Form> {
        match form {
            Form::Uniform(value) => self.program.op(value).operands().iter().copied().map(Form::Uniform).collect(),
            Form::Instance(pattern, [column, row]) => {
                let Work::Compute(_, forms) = &self.patterns.all[pattern].work else { return Vec::new() };
                let moved = |form: &Form| match *form {
                    Form::Instance(inner, [across, down]) => Form::Instance(inner, [column + across, row + down]),
                    uniform => uniform,
                };
                forms.iter().map(moved).collect()
            }
        }
    }

    fn compute(&mut self, form: Form, operands: &[Form]) -> Value {
        let op = match form {
            Form::Uniform(value) => self.program.op(value),
            Form::Instance(pattern, shift) => match self.patterns.all[pattern].work {
                Work::Fetch(image, families) => return self.fetch(image, families, shift),
                Work::Compute(op, _) => op,
            },
        };
        let mut operands = operands.iter().map(|operand| self.made[operand]);
        let op = self.ir.with_own_table(self.program, op.map(|blank| operands.next().unwrap_or(blank)));
        self.ir.push(op)
    }

    fn fetch(&mut self, image: u16, families: [usize; 2], shift: Shift) -> Value {
        let at = [Axis::X, Axis::Y].map(|axis| {
            let member = Member { family: families[axis as usize], shift: shift[axis as usize] };
            let words = self.patterns.shifts[axis as usize].table(member, self.size[axis as usize]);
            add_table(&mut self.ir, &mut self.tables, axis, words)
        });
        self.ir.push(Op::Fetch(image, at))
    }
}
