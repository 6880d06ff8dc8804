//! Turns a frame's steps into tasks, fusing each draw into the program of the one before where that changes nothing.

use smallvec::SmallVec;

use super::bind::{Binder, Outputs};
use super::job::OpenJob;
use super::merge::merge;
use super::planes::{PlaneId, Planes, Task};
use super::raster::Screen;
use super::scatter;
use super::surfaces::{Lasting, Surfaces};
use super::texel::Words;
use super::varyings::Varyings;
use super::vertices::{BoundVertices, MOST_FOLDED, Shaded};
use super::watches::{Observed, Watches};
use crate::exec::Executor;
use crate::frame::{Code, Draw, Frame, Geometry, Step, SurfaceId, Topology, Vertices, View};
use crate::front::effect::words::Cull;
use crate::ir::{Arithmetic, Value};
use crate::opt::Unrolling;
use crate::source::Fallible;

/// A longer program gains nothing more from fusing, and no longer fits the processor's caches.
const LONGEST_FUSED: usize = 8_000;
/// The operations that unrolling may add to all of a frame's programs.
const MOST_UNROLLED: usize = 400_000;

/// How to compile a frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options<'a> {
    /// Which of the frame's words are read when it runs. The others, and any past the end, are folded in.
    pub live: &'a [bool],
    pub carry: Carry,
    pub executor: Executor,
    pub goal: Goal,
    pub fuses: bool,
}

/// What a frame leaves in lasting surfaces for the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Carry {
    /// There is no other frame, so those surfaces are simply zeros.
    Nothing,
    /// What a frame like itself reads.
    WhatItReads,
    /// The next frame is of another kind.
    Everything,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Picture(View),
    /// All that is computed for the pixel at this column and row of the picture.
    Pixel([usize; 2]),
}

/// A frame as tasks, with those that nothing needs still among them.
pub(super) struct Composed {
    pub planes: Planes,
    pub tasks: Vec<Task>,
    pub picture: PlaneId,
    pub lasting: Vec<Lasting>,
    pub watches: Watches,
}

pub(super) struct Composer<'a> {
    pub surfaces: Surfaces<'a>,
    pub watches: Watches,
    open: Option<OpenJob>,
    unrolling_left: usize,
}

pub(super) fn compose(frame: &Frame, options: Options<'_>) -> Fallible<Composed> {
    let (surfaces, watches) = (Surfaces::new(frame, options), Watches::new(options.goal));
    let mut composer = Composer { surfaces, watches, open: None, unrolling_left: MOST_UNROLLED };
    frame.steps.iter().try_for_each(|step| composer.step(step))?;
    let picture = composer.present()?;
    composer.close();
    let lasting = composer.surfaces.lasting();
    let Composer { surfaces: Surfaces { planes, tasks, .. }, watches, .. } = composer;
    Ok(Composed { planes, tasks, picture, lasting, watches })
}

impl Composer<'_> {
    fn step(&mut self, step: &Step) -> Fallible<()> {
        let surfaces = &mut self.surfaces;
        match *step {
            Step::Clear(id, color) => surfaces.prepare(id).map(|()| surfaces.clear(id, color)),
            Step::Mipmaps(id) => surfaces.prepare(id).map(|()| surfaces.renew_mipmaps(id)),
            Step::Copy { from, to } => {
                [from, to].into_iter().try_for_each(|id| surfaces.prepare(id))?;
                let planes = surfaces.top(from).planes;
                surfaces.set_top(to, planes);
                Ok(())
            }
            Step::Draw(ref draw) => self.draw(draw),
        }
    }

    pub fn close(&mut self) {
        if let Some(job) = self.open.take() {
            self.surfaces.close(job);
        }
    }

    /// The arithmetic of the open program, which anything that is indifferent to it can join.
    pub fn open_arithmetic(&self) -> Arithmetic {
        self.open.as_ref().map_or(Arithmetic::Ieee, |job| job.ir.arithmetic())
    }

    /// Runs `build` in the open program if that can be done, and otherwise in a new one. `keep` gets what it built.
    pub fn in_job<T, U>(
        &mut self,
        (size, arithmetic): ([usize; 2], Arithmetic),
        build: impl Fn(&mut Self, &mut OpenJob) -> Fallible<T>,
        keep: impl FnOnce(&mut Self, &mut OpenJob, T) -> U,
    ) -> Fallible<U> {
        let options = self.surfaces.options;
        let fits = |job: &mut OpenJob| {
            options.fuses && (job.size, job.ir.arithmetic()) == (size, arithmetic) && job.ir.size() < LONGEST_FUSED
        };
        let mut joined = None;
        if let Some(mut job) = self.open.take_if(fits) {
            let checkpoint = job.ir.checkpoint();
            job.reads.is_fused = false;
            let built = build(self, &mut job)?;
            // At the edge of the picture a derivative's neighbour is no texel, so there a fused read would differ.
            if job.reads.is_blocked || job.reads.is_fused && job.ir.has_derivatives() {
                job.ir.roll_back(&checkpoint);
                self.open = Some(job);
            } else {
                joined = Some((job, built));
            }
        }
        let (mut job, built) = match joined {
            Some(joined) => joined,
            None => {
                self.close();
                let mut job = OpenJob::new(options.executor, arithmetic, size);
                let built = build(self, &mut job)?;
                (job, built)
            }
        };
        let kept = keep(self, &mut job, built);
        self.open = Some(job);
        Ok(kept)
    }

    fn draw(&mut self, draw: &Draw) -> Fallible<()> {
        let read = draw.codes().flat_map(|code| code.textures.values());
        draw.written().chain(read.map(|texture| texture.surface)).try_for_each(|id| self.surfaces.prepare(id))?;
        let size = self.surfaces.frame.size_of(draw.written().next().unwrap_or(SurfaceId::SOURCE));
        match &draw.geometry {
            Geometry::Filling(_) if draw.cull == Cull::Cw => Ok(()),
            Geometry::Filling(quad) => self.shade(draw, size, &[Varyings::Filling(quad)]),
            Geometry::Shaded { code, vertices, centres } => {
                let screen = Screen { size, centres: *centres, cull: draw.cull };
                let Some(shaded) = self.fold([code, &draw.pixel], vertices, screen)? else {
                    self.close();
                    return scatter::compose(&mut self.surfaces, draw, code, vertices, screen);
                };
                let layers: Vec<_> = shaded.layers.iter().map(|layer| Varyings::Layer(layer, &shaded)).collect();
                self.shade(draw, size, &layers)
            }
        }
    }

    /// `None` if the vertices must be scattered.
    fn fold(&mut self, codes: [&Code; 2], vertices: &Vertices, screen: Screen) -> Fallible<Option<Shaded>> {
        let (count @ ..=MOST_FOLDED, Topology::Triangles | Topology::TriangleStrip) = vertices.layout() else {
            return Ok(None);
        };
        let mut bound = BoundVertices::new(&mut self.surfaces, codes, vertices, (count, None))?;
        if bound.reads.is_blocked {
            self.close();
            bound = BoundVertices::new(&mut self.surfaces, codes, vertices, (count, None))?;
        }
        bound.fold(&mut self.surfaces, vertices, screen)
    }

    /// Runs the pixel shader once for each of `layers`, and merges its colours into the targets.
    fn shade(&mut self, draw: &Draw, size: [usize; 2], layers: &[Varyings<'_>]) -> Fallible<()> {
        let build = |composer: &mut Self, job: &mut OpenJob| {
            let surfaces = &mut composer.surfaces;
            let texel = |id| -> Words {
                let planes = surfaces.top(id).planes.into_iter();
                planes.map(|plane| job.reads.own_word(&mut job.ir, &surfaces.planes, plane, size[0])).collect()
            };
            let before: Vec<_> = draw.written().map(texel).collect();
            let (mut held, mut observed) = (before.clone(), Observed::default());
            for &varyings in layers {
                let covered =
                    if let Varyings::Layer(layer, _) = varyings { layer.covers(&mut job.ir) } else { Value::TRUE };
                let outputs = composer.bind_pixel(job, draw, varyings, covered)?;
                let survives = merge(&mut job.ir, composer.surfaces.frame, draw, &outputs, covered, &mut held);
                composer.watches.observe(&mut job.ir, draw, &outputs, [covered, survives], &mut observed);
            }
            Ok((before, held, observed))
        };
        self.in_job((size, draw.pixel.shader.program.arithmetic), build, |composer, job, (before, held, observed)| {
            let surfaces = &mut composer.surfaces;
            for ((id, before), after) in draw.written().zip(before).zip(held) {
                let old = surfaces.top(id).planes;
                let plane = |index: usize| match after[index] == before[index] {
                    true => old[index],
                    false => job.write(&mut surfaces.planes, after[index]),
                };
                let planes: SmallVec<_> = (0..old.len()).map(plane).collect();
                surfaces.set_top(id, planes);
            }
            composer.watches.keep(job, &mut surfaces.planes, observed);
        })
    }

    fn bind_pixel(
        &mut self,
        job: &mut OpenJob,
        draw: &Draw,
        varyings: Varyings<'_>,
        covered: Value,
    ) -> Fallible<Outputs> {
        let (size, ir) = (job.size, &mut job.ir);
        let most = self.surfaces.options.executor.unrolling(size[0] * size[1]).0;
        let (size_before, work_before) = (ir.size(), ir.work());
        let binder = Binder::new(&mut self.surfaces, &mut job.reads, &draw.pixel, varyings, size);
        let outputs = binder.with_watches(self.watches.needs(draw)).bind(
            ir,
            Unrolling(most.min(self.unrolling_left)),
            covered,
        )?;
        let spent = (ir.size() - size_before).max((ir.work() - work_before) / Unrolling::WORK_FACTOR);
        self.unrolling_left = self.unrolling_left.saturating_sub(spent);
        Ok(outputs)
    }
}
