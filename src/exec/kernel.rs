//! Prepares a bound program for one size of picture, and spreads a draw over the cores.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use fearless_simd::Level;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::interpreter::{Interpreter, LANES, Machine};
#[cfg(target_arch = "x86_64")]
use super::jit::Jit;
use super::scalar::Evaluator;
use super::{Endless, Fuel, Texels};
use crate::ir::{Axis, Program, Step};
use crate::opt::{Separable, Tabulated, Unrolling};
use crate::source::{Fault, Span, limits};

/// Machine code takes about as long to make as interpreting this many pixels does.
const PIXELS_TO_REPAY_JIT: usize = 8192;
/// Less work than this, in operations, is done sooner than another thread can be woken.
const WORK_TO_REPAY_THREADS: usize = 400_000;
/// Enough bands that cores which are slowed by other work still finish together.
const BANDS_PER_THREAD: usize = 32;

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
    executor: Executor,
    level: Level,
    size: [usize; 2],
    code: Tabulated,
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
        Ok(Self::from_code(separable.apply(&program, computed), size, executor, level))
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
        #[cfg(target_arch = "x86_64")]
        let compiled = || self.jit.get_or_init(|| Jit::compile(&self.code, self.size, images, self.level)).as_ref();
        #[cfg(target_arch = "x86_64")]
        let jit = wants_jit.then(compiled).flatten();

        let start_thread = || Worker {
            kernel: self,
            images,
            machine: None,
            #[cfg(target_arch = "x86_64")]
            runner: jit.map(|jit| jit.runner(images)),
        };
        let draw_band = |worker: &mut Worker<'_>, first_row: usize, mut band: Rows<'_>| {
            for row in first_row..first_row + band[0].len() / width {
                if cancel.load(Ordering::Relaxed) {
                    return Err(Stop::Cancelled);
                }
                worker.draw_row(row, &mut split_off(&mut band, width))?;
            }
            Ok(())
        };
        let mut rest: Rows<'_> = planes.into();
        if (width * height).saturating_mul(self.cost + 8) < WORK_TO_REPAY_THREADS {
            return draw_band(&mut start_thread(), 0, rest);
        }
        let rows = height.div_ceil(rayon::current_num_threads() * BANDS_PER_THREAD);
        let bands: Vec<_> = (0..height).step_by(rows).map(|row| (row, split_off(&mut rest, rows * width))).collect();
        bands.into_par_iter().try_for_each_init(start_thread, |worker, (row, band)| draw_band(worker, row, band))
    }

    /// Whether the draws so far needed no interpreter. Nothing else shows it, as the bytes are the same.
    #[cfg(test)]
    pub(super) fn ran_only_machine_code(&self) -> bool {
        self.executor != Executor::Scalar && self.interpreter.get().is_none()
    }

    fn interpreter(&self) -> &Interpreter {
        self.interpreter.get_or_init(|| Interpreter::new(&self.code.program, &self.code.tables))
    }
}

/// The same rows of each plane that a kernel writes.
type Rows<'a> = SmallVec<[&'a mut [[u8; 4]]; 4]>;

/// Takes up to `length` words from the front of each plane.
fn split_off<'a>(planes: &mut Rows<'a>, length: usize) -> Rows<'a> {
    planes.iter_mut().filter_map(|plane| plane.split_off_mut(..length.min(plane.len()))).collect()
}

/// One thread's share of a draw.
struct Worker<'a> {
    kernel: &'a Kernel,
    images: &'a [Texels<'a>],
    machine: Option<Machine<'a>>,
    #[cfg(target_arch = "x86_64")]
    runner: Option<super::jit::Runner<'a>>,
}

impl Worker<'_> {
    fn draw_row(&mut self, row: usize, planes: &mut [&mut [[u8; 4]]]) -> Result<(), Endless> {
        let Kernel { executor, level, ref code, size: [width, _], .. } = *self.kernel;
        if executor == Executor::Scalar {
            let mut evaluator = Evaluator::new(&code.program, self.images);
            for column in 0..width {
                evaluator.run([column, row], &mut Fuel::default())?;
                for (plane, &(_, value)) in planes.iter_mut().zip(&code.program.outputs) {
                    plane[column] = evaluator.get(value).to_le_bytes();
                }
            }
            return Ok(());
        }
        // Machine code only gives up on a long loop. The interpreter then decides, and knows which loop it was.
        #[cfg(target_arch = "x86_64")]
        if self.runner.as_mut().is_some_and(|runner| runner.draw_row(row, planes)) {
            return Ok(());
        }
        let machine = self.machine.get_or_insert_with(|| Machine::new(self.kernel.interpreter(), self.images, level));
        for first in (0..width).step_by(LANES) {
            let columns = first..width.min(first + LANES);
            machine.run(columns.clone(), row)?;
            for (index, plane) in planes.iter_mut().enumerate() {
                let words = plane[columns.clone()].iter_mut().zip(machine.output(index));
                words.for_each(|(stored, word)| *stored = word.to_le_bytes());
            }
        }
        Ok(())
    }
}

/// Each of a program's outputs, for the columns up to `length`.
fn tabulate(program: &Program, length: usize, images: &[Texels<'_>], level: Level) -> Result<Vec<Vec<u32>>, Endless> {
    let interpreter = Interpreter::new(program, &Default::default());
    let mut machine = Machine::new(&interpreter, images, level);
    let mut tables: Vec<_> = program.outputs.iter().map(|_| Vec::with_capacity(length)).collect();
    for first in (0..length).step_by(LANES) {
        let count = LANES.min(length - first);
        machine.run(first..first + count, 0)?;
        tables
            .iter_mut()
            .enumerate()
            .for_each(|(index, table)| table.extend_from_slice(&machine.output(index)[..count]));
    }
    Ok(tables)
}
