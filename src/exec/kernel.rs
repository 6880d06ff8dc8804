//! Prepares a bound program for one size of picture, and spreads a draw over the cores.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use fearless_simd::Level;
use rayon::prelude::*;

use super::interpreter::{Interpreter, LANES, Machine};
#[cfg(target_arch = "x86_64")]
use super::jit::Jit;
use super::scalar::Evaluator;
use super::{Endless, Fuel, Texels};
use crate::ir::{Axis, Program, Step};
use crate::opt::{Separable, Tabulated, Unrolling};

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
    Cancelled,
}

impl From<Endless> for Stop {
    fn from(endless: Endless) -> Self {
        Self::Endless(endless)
    }
}

/// A program whose one output is a pixel's RGBA8 word, ready to draw.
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
        let level = Level::new();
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

    /// Fills `picture`, which has the kernel's size. Each image must have the same length in every draw.
    pub fn draw(&self, images: &[Texels<'_>], picture: &mut [[u8; 4]], cancel: &AtomicBool) -> Result<(), Stop> {
        let [width, height] = self.size;
        let pixels = self.pixels_drawn.fetch_add(picture.len(), Ordering::Relaxed).saturating_add(picture.len());
        let wants_jit =
            self.executor == Executor::MachineCode || self.executor == Executor::Auto && pixels >= PIXELS_TO_REPAY_JIT;
        #[cfg(target_arch = "x86_64")]
        let jit =
            wants_jit.then(|| self.jit.get_or_init(|| Jit::compile(&self.code, self.size, images)).as_ref()).flatten();

        let start_thread = || Worker {
            kernel: self,
            images,
            machine: None,
            #[cfg(target_arch = "x86_64")]
            runner: jit.map(|jit| jit.runner(images)),
        };
        let draw_band = |worker: &mut Worker<'_>, first_row: usize, band: &mut [[u8; 4]]| {
            band.chunks_mut(width).zip(first_row..).try_for_each(|(pixels, row)| {
                if cancel.load(Ordering::Relaxed) { Err(Stop::Cancelled) } else { Ok(worker.draw_row(row, pixels)?) }
            })
        };
        if picture.len().saturating_mul(self.cost + 8) < WORK_TO_REPAY_THREADS {
            return draw_band(&mut start_thread(), 0, picture);
        }
        let rows = height.div_ceil(rayon::current_num_threads() * BANDS_PER_THREAD);
        let bands = picture.par_chunks_mut(rows * width).enumerate();
        bands.try_for_each_init(start_thread, |worker, (index, band)| draw_band(worker, index * rows, band))
    }

    fn interpreter(&self) -> &Interpreter {
        self.interpreter.get_or_init(|| Interpreter::new(&self.code.program, &self.code.tables))
    }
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
    fn draw_row(&mut self, row: usize, pixels: &mut [[u8; 4]]) -> Result<(), Endless> {
        let Kernel { executor, level, ref code, .. } = *self.kernel;
        if executor == Executor::Scalar {
            let mut evaluator = Evaluator::new(&code.program, self.images);
            return pixels.iter_mut().enumerate().try_for_each(|(column, pixel)| {
                evaluator.run([column, row], &mut Fuel::default())?;
                *pixel = evaluator.get(code.program.outputs[0].1).to_le_bytes();
                Ok(())
            });
        }
        // Machine code only gives up on a long loop. The interpreter then decides, and knows which loop it was.
        #[cfg(target_arch = "x86_64")]
        if self.runner.as_mut().is_some_and(|runner| runner.draw_row(row, pixels)) {
            return Ok(());
        }
        let machine = self.machine.get_or_insert_with(|| Machine::new(self.kernel.interpreter(), self.images, level));
        for (batch, first) in pixels.chunks_mut(LANES).zip((0..).step_by(LANES)) {
            machine.run(first..first + batch.len(), row)?;
            batch.iter_mut().zip(machine.output(0)).for_each(|(pixel, word)| *pixel = word.to_le_bytes());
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
