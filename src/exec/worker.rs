//! One thread's share of a draw.

use smallvec::SmallVec;

use super::bands::Rows;
use super::interpreter::{LANES, Machine};
#[cfg(target_arch = "x86_64")]
use super::jit::Runner;
use super::scalar::Evaluator;
use super::{Endless, Executor, Fuel, Kernel, Texels};
use crate::opt::RowLayout;

pub(super) struct Worker<'a> {
    images: &'a [Texels<'a>],
    own: RowDrawer<'a>,
    shared: Option<SharedRows<'a>>,
}

/// The latest of the rows that neighbouring pixels share, as a ring.
struct SharedRows<'a> {
    drawer: RowDrawer<'a>,
    layout: &'a RowLayout,
    /// Each with the number of the row that it holds.
    ring: Vec<(Option<usize>, Vec<[u8; 4]>)>,
}

/// Runs one kernel's own code.
struct RowDrawer<'a> {
    kernel: &'a Kernel,
    machine: Option<Machine<'a>>,
    #[cfg(target_arch = "x86_64")]
    runner: Option<Runner<'a>>,
}

impl<'a> Worker<'a> {
    /// It compiles any machine code that is wanted and not yet there.
    pub fn new(kernel: &'a Kernel, images: &'a [Texels<'a>], wants_jit: bool) -> Self {
        let shared = kernel.shared.as_deref().map(|(kernel, layout)| {
            let row = vec![[0; 4]; layout.stride * kernel.code.program.outputs.len()];
            let ring = vec![(None, row); layout.offsets.last().map_or(0, |last| last + 1)];
            SharedRows { drawer: RowDrawer::new(kernel, images, wants_jit), layout, ring }
        });
        let own = match &shared {
            Some(shared) => RowDrawer::new(kernel, &shared.beside(images, 0), wants_jit),
            None => RowDrawer::new(kernel, images, wants_jit),
        };
        Self { images, own, shared }
    }

    pub fn draw_row(&mut self, row: usize, planes: &mut [&mut [[u8; 4]]]) -> Result<(), Endless> {
        let Some(shared) = &mut self.shared else { return self.own.draw_row(self.images, row, planes) };
        shared.prepare(self.images, row)?;
        self.own.draw_row(&shared.beside(self.images, row), row, planes)
    }
}

impl SharedRows<'_> {
    /// Makes those that the picture's `row` reads, unless an earlier one did.
    fn prepare(&mut self, images: &[Texels<'_>], row: usize) -> Result<(), Endless> {
        let (RowLayout { size: [width, _], stride, offsets, .. }, slots) = (self.layout, self.ring.len());
        for wanted in offsets.iter().map(|offset| row + offset) {
            let (held, words) = &mut self.ring[wanted % slots];
            if held.replace(wanted) != Some(wanted) {
                let mut planes: Rows<'_> = words.chunks_exact_mut(*stride).map(|plane| &mut plane[..*width]).collect();
                self.drawer.draw_row(images, wanted, &mut planes)?;
            }
        }
        Ok(())
    }

    /// The images that the picture's `row` is drawn from.
    fn beside<'i>(&'i self, images: &[Texels<'i>], row: usize) -> SmallVec<[Texels<'i>; 16]> {
        let rows = self.layout.offsets.iter().map(|offset| &self.ring[(row + offset) % self.ring.len()].1[..]);
        images[..self.layout.first_image].iter().copied().chain(rows).collect()
    }
}

impl<'a> RowDrawer<'a> {
    fn new(kernel: &'a Kernel, images: &[Texels<'_>], wants_jit: bool) -> Self {
        #[cfg(not(target_arch = "x86_64"))]
        let _ = (images, wants_jit);
        Self {
            kernel,
            machine: None,
            #[cfg(target_arch = "x86_64")]
            runner: wants_jit.then(|| kernel.jit(images)).flatten().map(|jit| jit.runner()),
        }
    }

    fn draw_row(&mut self, images: &[Texels<'_>], row: usize, planes: &mut [&mut [[u8; 4]]]) -> Result<(), Endless> {
        let Kernel { executor, level, ref code, size: [width, _], .. } = *self.kernel;
        if executor == Executor::Scalar {
            let mut evaluator = Evaluator::new(&code.program, images);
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
        if self.runner.as_mut().is_some_and(|runner| runner.draw_row(images, row, planes)) {
            return Ok(());
        }
        let machine = self.machine.get_or_insert_with(|| Machine::new(self.kernel.interpreter(), level));
        for first in (0..width).step_by(LANES) {
            let columns = first..width.min(first + LANES);
            machine.run(images, columns.clone(), row)?;
            for (index, plane) in planes.iter_mut().enumerate() {
                let words = plane[columns.clone()].iter_mut().zip(machine.output(index));
                words.for_each(|(stored, word)| *stored = word.to_le_bytes());
            }
        }
        Ok(())
    }
}
