//! Lowers a listing to IR.

mod control;
mod inputs;
mod outline;
mod outputs;
mod storage;
mod texture;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::inputs::Inputs;
use self::outline::Outline;
use self::outputs::Outputs;
use self::storage::Storage;
use super::integer;
use super::listing::{Instruction, Listing, Operand, Place, Resource};
use super::opcode::{Action, Formula, Role};
use super::register::{File, Register};
use super::signature::Row;
use crate::front::flow::Flow;
use crate::front::{Emitter, InputOrder, Shader, Stage};
use crate::ir::{Arithmetic, Axis, Binary, Unary, Value};
use crate::source::{Fallible, Fault, Span};

/// `tables` are those of the inputs and of the outputs.
pub(super) fn lower(listing: &Listing, tables: [&[Row]; 2], order: InputOrder, span: Span) -> Fallible<Shader> {
    let (outline, stage) = (Outline::of(&listing.instructions)?, listing.profile.stage);
    let mut flow = Flow::new(Arithmetic::Ieee);
    let storage = Storage::declare(listing, &mut flow)?;
    let inputs = Inputs::new(stage, tables[0], &listing.declarations.inputs, order);
    let outputs = Outputs::new(listing, tables[1], &mut flow, span)?;
    let resources = listing.declarations.resources.iter().copied().collect();
    let mut lowerer = Lowerer { stage, flow, storage, inputs, outputs, resources };
    lowerer.run(&listing.instructions, &outline)?;

    let Lowerer { mut flow, storage, inputs, outputs, .. } = lowerer;
    if let Some([coverage, ..]) = storage.contents(Register(File::CoverageOut, 0), &flow) {
        let covered = flow.ir.with_word(Binary::And, coverage, 1);
        let is_uncovered = integer::equal(&mut flow.ir, covered, Value::ZERO);
        flow.discard_if(is_uncovered);
    }
    let results = outputs.results(&storage, &flow);
    let mut shader = flow.finish(listing.profile.clone(), span, results);
    shader.emission = outputs.emitter.map(|emitter| emitter.emission);
    shader.signature = inputs.signature;
    shader.warnings = inputs.warnings;
    shader.warnings.extend(outputs.warnings);
    shader.warnings.extend(listing.instructions.iter().find_map(integer_as_color).filter(|_| stage == Stage::Pixel));
    Ok(shader)
}

/// Warns of `mov o0, l(1, 0, 0, 1)`, which is black.
fn integer_as_color(instruction: &Instruction) -> Option<Fault> {
    let [result] = instruction.results() else { return None };
    let is_integer = |(source, role): &(&Operand, &Role)| match (&source.place, role) {
        (Place::Literal(words), Role::Untyped) => {
            let word = |lane: usize| words[usize::from(source.components.lanes[lane])];
            result.components.iter().any(|lane| f32::from_bits(word(lane)).is_subnormal())
        }
        _ => false,
    };
    let (source, _) = instruction.sources().iter().zip(instruction.opcode.sources).find(is_integer)?;
    (result.register() == Some(Register(File::Output, 0))).then(|| {
        Fault::new(source.span, "this moves an integer's bits into the colour, where they mean 0")
            .help("write floats with a point, as in `l(1.0)`")
    })
}

struct Lowerer {
    stage: Stage,
    flow: Flow,
    storage: Storage,
    inputs: Inputs,
    outputs: Outputs,
    resources: FxHashMap<Register, Resource>,
}

/// The four lanes of each of an instruction's results.
type Results = [[Value; 4]; 2];

impl Lowerer {
    /// Lowers an instruction that computes something.
    fn compute(&mut self, instruction: &Instruction) -> Fallible<()> {
        let mut results = match instruction.opcode.action {
            Action::Each(formula) => self.each(instruction, formula)?,
            Action::Dot(length) => [[self.dot(instruction, length)?; 4]; 2],
            Action::Snap => [self.snap(instruction)?; 2],
            Action::Access(access) => [self.access(instruction, access)?; 2],
            Action::Emit { adds_vertex, ends_strip } => return self.emit(instruction, adds_vertex, ends_strip),
            Action::Always(_) | Action::When(_) | Action::Declare(_) | Action::Needs(_) => return Ok(()),
        };
        // Both results are addressed before either is written.
        let mut indices = [Value::ZERO; 2];
        for (index, operand) in indices.iter_mut().zip(instruction.results()) {
            *index = self.index(operand)?;
        }
        for ((operand, values), index) in instruction.results().iter().zip(&mut results).zip(indices) {
            if instruction.suffixes.saturates {
                operand.components.iter().for_each(|lane| values[lane] = self.flow.ir.saturate(values[lane]));
            }
            self.write(operand, index, *values, instruction.span);
        }
        Ok(())
    }

    fn emitter(&self, span: Span) -> Fallible<Emitter> {
        self.outputs.emitter.ok_or_else(|| Fault::new(span, "this belongs in a geometry shader"))
    }

    fn emit(&mut self, instruction: &Instruction, adds_vertex: bool, ends_strip: bool) -> Fallible<()> {
        let emitter = self.emitter(instruction.span)?;
        // Only the first stream is drawn.
        let is_drawn = instruction.operands.iter().all(|stream| stream.number() == 0);
        if is_drawn && adds_vertex {
            let words = self.outputs.words(&self.storage, &self.flow);
            emitter.emit(&mut self.flow, &words);
        }
        if is_drawn && ends_strip {
            emitter.cut(&mut self.flow);
        }
        Ok(())
    }

    /// One lane of the source at `position`.
    fn source(&mut self, instruction: &Instruction, position: usize, lane: usize) -> Fallible<Value> {
        self.read(&instruction.sources()[position], instruction.opcode.sources[position], lane)
    }

    /// The first two lanes of the source at `position`.
    fn pair(&mut self, instruction: &Instruction, position: usize) -> Fallible<[Value; 2]> {
        Ok([self.source(instruction, position, 0)?, self.source(instruction, position, 1)?])
    }

    fn each(&mut self, instruction: &Instruction, formula: Formula) -> Fallible<Results> {
        let is_written = |lane: &usize| {
            let mut kept = instruction.results().iter().filter(|result| !result.is_null());
            kept.any(|result| result.components.iter().any(|written| written == *lane))
        };
        let mut results = [[Value::ZERO; 4]; 2];
        for lane in (0..4).filter(is_written) {
            let sources = (0..instruction.sources().len()).map(|position| self.source(instruction, position, lane));
            let sources: SmallVec<[Value; 4]> = sources.collect::<Fallible<_>>()?;
            [results[0][lane], results[1][lane]] = formula.apply(&mut self.flow.ir, &sources);
        }
        Ok(results)
    }

    fn dot(&mut self, instruction: &Instruction, length: usize) -> Fallible<Value> {
        let [mut a, mut b] = [[Value::ZERO; 4]; 2];
        for lane in 0..length {
            (a[lane], b[lane]) = (self.source(instruction, 0, lane)?, self.source(instruction, 1, lane)?);
        }
        Ok(self.flow.ir.dot(&a[..length], &b[..length]))
    }

    /// Inputs vary linearly, so their derivatives lead to any point. The offset is in sixteenths of a pixel.
    fn snap(&mut self, instruction: &Instruction) -> Fallible<[Value; 4]> {
        let offset = self.pair(instruction, 1)?.map(|sixteenths| {
            let ir = &mut self.flow.ir;
            let width = ir.word(4);
            let sixteenths = integer::low_bits(ir, Binary::ShiftRightSigned, sixteenths, width);
            let sixteenths = ir.unary(Unary::IntToFloat, sixteenths);
            ir.with_float(Binary::Div, sixteenths, 16.0)
        });
        let mut moved = [Value::ZERO; 4];
        for lane in instruction.results()[0].components.iter() {
            let center = self.source(instruction, 0, lane)?;
            let slopes = [Axis::X, Axis::Y].map(|axis| self.flow.ir.derivative(axis, center));
            let change = self.flow.ir.dot(&slopes, &offset);
            moved[lane] = self.flow.ir.add(center, change);
        }
        Ok(moved)
    }
}
