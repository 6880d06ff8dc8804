//! A program for every pixel of one size: while it is built, once it is whole, and compiled.

use std::sync::atomic::AtomicBool;

use super::planes::{Origin, PlaneId, Planes};
use crate::exec::scalar::evaluate;
use crate::exec::{Executor, Fuel, Kernel, Stop, Texels};
use crate::ir::{Arithmetic, Axis, Binary, Builder, Facts, Input, Op, Output, Program, Unary, Value};
use crate::opt::{expand_derivatives, hoist, prune};
use crate::source::{Fallible, Fault, limits};

/// The planes that a program reads, in the order of its image numbers.
#[derive(Clone, Debug, Default)]
pub(super) struct Reads {
    pub planes: Vec<PlaneId>,
    /// The size of the open planes, if this is the program that they are values of.
    pub own_size: Option<[usize; 2]>,
    /// It took a texture's texel straight from an open plane's value.
    pub is_fused: bool,
    /// It needed an open plane at another pixel, so what was built since is worthless.
    pub is_blocked: bool,
}

impl Reads {
    /// A plane's word at a column plus the index of a row's start.
    pub fn fetch(&mut self, ir: &mut Builder, planes: &Planes, id: PlaneId, at: [Value; 2]) -> Value {
        let known = ir.constant(at[0]).zip(ir.constant(at[1])).map(|(column, start)| column.wrapping_add(start));
        match (&planes[id].origin, known) {
            (&Origin::Constant(word), _) => ir.word(word),
            (Origin::Fixed(buffer), Some(index)) if (index as usize) < planes[id].length => {
                ir.word(u32::from_le_bytes(buffer.texels()[index as usize]))
            }
            (Origin::Open(_), _) => self.block(),
            _ => {
                let image = self.planes.iter().position(|&known| known == id).unwrap_or_else(|| {
                    self.planes.push(id);
                    self.planes.len() - 1
                });
                ir.push(Op::Fetch(image as u16, at))
            }
        }
    }

    pub fn word_at(&mut self, ir: &mut Builder, planes: &Planes, id: PlaneId, index: usize) -> Value {
        let index = ir.word(index as u32);
        self.fetch(ir, planes, id, [index, Value::ZERO])
    }

    /// The word at the pixel's own place in a plane that is `width` wide.
    pub fn own_word(&mut self, ir: &mut Builder, planes: &Planes, id: PlaneId, width: usize) -> Value {
        if let Origin::Open(value) = planes[id].origin {
            return value;
        }
        let [column, row] = [Axis::X, Axis::Y].map(|axis| whole_position(ir, axis));
        let row_start = ir.with_word(Binary::IntMul, row, width as u32);
        self.fetch(ir, planes, id, [column, row_start])
    }

    pub fn block(&mut self) -> Value {
        self.is_blocked = true;
        Value::ZERO
    }

    /// The planes that the given values of `program` depend on.
    pub fn needed_for(&self, program: &Program, roots: impl IntoIterator<Item = Value>) -> Vec<PlaneId> {
        let mut is_read = vec![false; self.planes.len()];
        for (op, _) in program.ops.iter().zip(program.needed_for(roots)).filter(|&(_, is_needed)| is_needed) {
            if let Op::Fetch(image, _) = op {
                is_read[usize::from(*image)] = true;
            }
        }
        self.planes.iter().zip(is_read).filter_map(|(&id, is_read)| is_read.then_some(id)).collect()
    }
}

/// The pixel's column or row as an integer.
pub(super) fn whole_position(ir: &mut Builder, axis: Axis) -> Value {
    let position = ir.input(Input::Pixel(axis));
    ir.unary(Unary::FloatToInt, position)
}

fn builder_for(executor: Executor, arithmetic: Arithmetic) -> Builder {
    if executor == Executor::Scalar { Builder::literal(arithmetic) } else { Builder::new(arithmetic) }
}

/// A builder that knows the range of the pixel's position.
pub(super) fn new_builder(executor: Executor, arithmetic: Arithmetic, size: [usize; 2]) -> Builder {
    let mut ir = builder_for(executor, arithmetic);
    for (axis, side) in [Axis::X, Axis::Y].into_iter().zip(size) {
        // The last pixel of an odd side has a neighbour past the edge.
        ir.input_with(Input::Pixel(axis), Facts::between(0.0, side as f32));
    }
    ir
}

/// The part of `program` that computes `results`, with no derivatives left.
pub(super) fn bound_part(
    program: &Program,
    executor: Executor,
    results: impl IntoIterator<Item = Value>,
) -> Fallible<Program> {
    let program = prune(Program { outputs: (0..).map(Output::Numbered).zip(results).collect(), ..program.clone() });
    if !program.has_derivatives() {
        return Ok(program);
    }
    if limits::PROGRAM_SIZE.is_passed_by(4 * program.computed().count()) {
        let subject = "computed for the four pixels that its derivatives need, this effect";
        return Err(Fault::past_limit(None, subject, limits::PROGRAM_SIZE));
    }
    Ok(prune(expand_derivatives(&program, builder_for(executor, program.arithmetic))))
}

/// A program that further draws may still join.
pub(super) struct OpenJob {
    pub ir: Builder,
    pub reads: Reads,
    pub size: [usize; 2],
    pub writes: Vec<(PlaneId, Value)>,
    /// The values that the pixel inspector wants, each with its place among all such.
    pub probes: Vec<(usize, Value)>,
}

impl OpenJob {
    pub fn new(executor: Executor, arithmetic: Arithmetic, size: [usize; 2]) -> Self {
        let reads = Reads { own_size: Some(size), ..Reads::default() };
        Self { ir: new_builder(executor, arithmetic, size), reads, size, writes: Vec::new(), probes: Vec::new() }
    }

    /// A new plane that has `value` at each pixel.
    pub fn write(&mut self, planes: &mut Planes, value: Value) -> PlaneId {
        let length = self.size[0] * self.size[1];
        match self.ir.constant(value) {
            Some(word) => planes.add(length, Origin::Constant(word)),
            None => self.write_out(planes, value),
        }
    }

    /// [`Self::write`] for a plane that must exist even if it is constant.
    pub fn write_out(&mut self, planes: &mut Planes, value: Value) -> PlaneId {
        let id = planes.add(self.size[0] * self.size[1], Origin::Open(value));
        self.writes.push((id, value));
        id
    }

    pub fn close(self, planes: &mut Planes) -> Job {
        let Self { ir, reads, size, writes, probes } = self;
        writes.iter().for_each(|&(id, _)| planes[id].origin = Origin::Made);
        Job { program: ir.finish(Vec::new()), reads, size, writes, probes }
    }
}

#[derive(Debug)]
pub(super) struct Job {
    pub program: Program,
    pub reads: Reads,
    pub size: [usize; 2],
    pub writes: Vec<(PlaneId, Value)>,
    pub probes: Vec<(usize, Value)>,
}

/// A bound program that is ready to draw.
#[derive(Debug)]
pub(super) struct Compiled {
    /// Computes what is the same at every pixel but not in every frame. The kernel reads that as one more image.
    prologue: Option<Program>,
    kernel: Kernel,
}

impl Compiled {
    /// `fixed` is as for [`Kernel::new`].
    pub fn new(program: Program, size: [usize; 2], fixed: &[Texels<'_>], executor: Executor) -> Fallible<Self> {
        let is_fixed = |image: u16| !fixed[usize::from(image)].is_empty();
        let parts = (executor != Executor::Scalar).then(|| hoist(&program, is_fixed, fixed.len() as u16)).flatten();
        let (prologue, program) = parts.map_or((None, program), |(prologue, rest)| (Some(prologue), rest));
        Ok(Self { prologue, kernel: Kernel::new(program, size, &[fixed, &[&[]]].concat(), executor)? })
    }

    pub fn draw(&self, images: &[Texels<'_>], planes: Vec<&mut [[u8; 4]]>, cancel: &AtomicBool) -> Result<(), Stop> {
        let Some(prologue) = &self.prologue else { return self.kernel.draw(images, planes, cancel) };
        let hoisted = evaluate(prologue, images, [0, 0], &mut Fuel::default())?;
        let hoisted: Vec<_> = hoisted.into_iter().map(u32::to_le_bytes).collect();
        self.kernel.draw(&[images, &[&hoisted]].concat(), planes, cancel)
    }
}
