//! Prepares a bound program for one size of picture, and spreads a draw over the cores.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use fearless_simd::Level;

use super::bands::draw_rows;
use super::interpreter::{Interpreter, LANES, Machine};
#[cfg(target_arch = "x86_64")]
use super::jit::Jit;
use super::worker::Worker;
use super::{Endless, Texels};
use crate::ir::{Axis, Program, Step};
use crate::opt::{RowLayout, Separable, Shared, Tabulated, Unrolling, share, tabulate_bytes};
use crate::source::{Fault, Span, limits};

/// Machine code takes about as long to make as interpreting this many pixels does.
const PIXELS_TO_REPAY_JIT: usize = 8192;
/// Less work than this, in operations, is done sooner than another thread can be woken.
const WORK_TO_REPAY_A_THREAD: usize = 400_000;

/// How pixels are computed. Every executor gives the same bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Executor {
    /// The fastest for this processor and this amount of work.
    #[default]
    Auto,
    /// One pixel at a time, with no optimisation. It defines the right result.
    Scalar,
    /// Many pixels at a time, with the best SIMD instructions that the processor has.
    Interpreter,
    /// Generated machine code. Where there is none for the processor or the effect, the interpreter stands in.
    MachineCode,
}

impl Executor {
    /// How much unrolling a picture of this many pixels can repay.
    pub(crate) fn unrolling(self, pixels: usize) -> Unrolling {
        const MOST: usize = 40_000;
        match self {
            Self::Scalar => Unrolling::NONE,
            Self::Auto => Unrolling(pixels.min(MOST)),
            Self::Interpreter | Self::MachineCode => Unrolling(MOST),
        }
    }
}

/// Why a draw did not finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Endless(Endless),
    /// The draw at this place covered more pixels than the limit.
    Overdrawn(Span),
    Cancelled,
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Endless(endless) => endless.into(),
            Stop::Overdrawn(span) => Self::past_limit(span, "this pass", limits::FRAGMENTS),
            Stop::Cancelled => Self::new(None, "the draw was cancelled"),
        }
    }
}

impl From<Endless> for Stop {
    fn from(endless: Endless) -> Self {
        Self::Endless(endless)
    }
}

/// A program whose outputs are a pixel's words in as many planes, ready to draw.
#[derive(Debug)]
pub(crate) struct Kernel {
    pub(super) executor: Executor,
    pub(super) level: Level,
    pub(super) size: [usize; 2],
    pub(super) code: Tabulated,
    /// What neighbouring pixels have in common, and how `code` reads it.
    pub(super) shared: Option<Box<(Kernel, RowLayout)>>,
    cost: usize,
    interpreter: OnceLock<Interpreter>,
    #[cfg(target_arch = "x86_64")]
    jit: OnceLock<Option<Jit>>,
    pixels_drawn: AtomicUsize,
}

impl Kernel {
    /// `fixed` has the images that are the same in every draw, and an empty slice for each of the others.
    pub fn new(program: Program, size: [usize; 2], fixed: &[Texels<'_>], executor: Executor) -> Result<Self, Endless> {
        Self::at_level(program, size, fixed, executor, Level::new())
    }

    /// [`Self::new`] for a SIMD level that need not be the processor's best.
    pub(super) fn at_level(
        program: Program,
        size: [usize; 2],
        fixed: &[Texels<'_>],
        executor: Executor,
        level: Level,
    ) -> Result<Self, Endless> {
        if executor == Executor::Scalar {
            return Ok(Self::as_given(program, size, executor, level));
        }
        let separable = Separable::find(&program, size, |image| !fixed[usize::from(image)].is_empty());
        let along = |axis: Axis| tabulate(&separable.program_for(&program, axis), size[axis as usize], fixed, level);
        let computed = [along(Axis::X)?, along(Axis::Y)?];
        let mut code = separable.apply(&program, computed);
        let table = |function: &Program, length| tabulate(function, length, &[], level).ok()?.pop();
        if let Some(program) = tabulate_bytes(&code.program, size[0] * size[1], table) {
            code.program = program;
        }
        Ok(match share(&code, size) {
            None => Self::from_code(code, size, executor, level),
            Some(Shared { rows, layout, rest }) => Self {
                shared: Some(Box::new((Self::from_code(rows, layout.size, executor, level), layout))),
                ..Self::from_code(rest, size, executor, level)
            },
        })
    }

    /// A kernel that runs the program as it is.
    pub(super) fn as_given(program: Program, size: [usize; 2], executor: Executor, level: Level) -> Self {
        Self::from_code(Tabulated { program, tables: Default::default() }, size, executor, level)
    }

    fn from_code(code: Tabulated, size: [usize; 2], executor: Executor, level: Level) -> Self {
        let has_loops = code.program.body.iter().any(|step| matches!(step, Step::Loop(_)));
        let cost = code.program.computed().map(|(_, op)| op.cost()).sum::<usize>() * if has_loops { 16 } else { 1 };
        Self {
            executor,
            level,
            size,
            code,
            shared: None,
            cost,
            interpreter: OnceLock::new(),
            #[cfg(target_arch = "x86_64")]
            jit: OnceLock::new(),
            pixels_drawn: AtomicUsize::new(0),
        }
    }

    /// Fills a plane of the kernel's size for each output. Each image must have the same length in every draw.
    pub fn draw(&self, images: &[Texels<'_>], planes: Vec<&mut [[u8; 4]]>, cancel: &AtomicBool) -> Result<(), Stop> {
        let [width, height] = self.size;
        let pixels = self.pixels_drawn.fetch_add(width * height, Ordering::Relaxed).saturating_add(width * height);
        let wants_jit =
            self.executor == Executor::MachineCode || self.executor == Executor::Auto && pixels >= PIXELS_TO_REPAY_JIT;
        let repaid = (width * height).saturating_mul(self.cost + 8) / WORK_TO_REPAY_A_THREAD;
        // Asking for the number of threads starts them, which a small draw is spared.
        let threads = if repaid == 0 { 1 } else { rayon::current_num_threads().min(1 + repaid).min(height) };
        let start = || Worker::new(self, images, wants_jit);
        draw_rows(planes.into(), self.size, threads, start, |worker, row, planes| {
            if cancel.load(Ordering::Relaxed) { Err(Stop::Cancelled) } else { Ok(worker.draw_row(row, planes)?) }
        })
    }

    /// Whether the draws so far needed no interpreter. Nothing else shows it, as the bytes are the same.
    #[cfg(test)]
    pub(super) fn ran_only_machine_code(&self) -> bool {
        let is_shared_so = self.shared.as_ref().is_none_or(|shared| shared.0.ran_only_machine_code());
        self.executor != Executor::Scalar && self.interpreter.get().is_none() && is_shared_so
    }

    /// Machine code for images of these lengths, if there can be any.
    #[cfg(target_arch = "x86_64")]
    pub(super) fn jit(&self, images: &[Texels<'_>]) -> Option<&Jit> {
        self.jit.get_or_init(|| Jit::compile(&self.code, self.size, images, self.level)).as_ref()
    }

    pub(super) fn interpreter(&self) -> &Interpreter {
        self.interpreter.get_or_init(|| Interpreter::new(&self.code.program, &self.code.tables))
    }
}

/// Each of a program's outputs, for the columns up to `length`.
fn tabulate(program: &Program, length: usize, images: &[Texels<'_>], level: Level) -> Result<Vec<Vec<u32>>, Endless> {
    let interpreter = Interpreter::new(program, &Default::default());
    let mut machine = Machine::new(&interpreter, level);
    let mut tables: Vec<_> = program.outputs.iter().map(|_| Vec::with_capacity(length)).collect();
    for first in (0..length).step_by(LANES) {
        let count = LANES.min(length - first);
        machine.run(images, first..first + count, 0)?;
        tables
            .iter_mut()
            .enumerate()
            .for_each(|(index, table)| table.extend_from_slice(&machine.output(index)[..count]));
    }
    Ok(tables)
}
