//! Draws any number of points, lines or triangles, wherever the vertex shader puts them when the frame runs.
//!
//! Vertices are shaded in batches, and so are the fragments that their primitives cover. Fragments then meet the targets
//! in order, so the result does not depend on the batches or on the number of threads.

mod batch;

use std::array::from_fn;
use std::sync::atomic::AtomicBool;

use smallvec::SmallVec;

use self::batch::{Batch, Rasterizer};
use super::bind::{Binder, Outputs};
use super::job::{Compiled, Reads, bound_part, new_builder, whole_position};
use super::merge::merge;
use super::planes::{Origin, PlaneId, Planes, Task};
use super::raster::Screen;
use super::surfaces::Surfaces;
use super::texel::Words;
use super::varyings::Varyings;
use super::vertices::{BoundVertices, Varying, at_pixel};
use crate::exec::scalar::evaluate;
use crate::exec::{Executor, Fuel, Stop, Texels};
use crate::frame::{Code, Draw, Topology, Vertices};
use crate::ir::{Axis, Builder, Input, Op, Output, Program, Value};
use crate::opt::{Unrolling, prune, rewrite};
use crate::source::{Fallible, Span};

/// The most vertices or fragments that are shaded together.
const BATCH: usize = 4096;
/// The most fragments that meet the targets together.
const MOST_MERGED: usize = 128;
/// Fewer than this are quicker one by one.
const LEAST_MERGED: usize = 3;
/// A fragment's column and row as floats, its primitive's place in the table, and its index in the targets.
const FRAGMENT_WORDS: usize = 4;
/// A primitive's row in the table has its divisor and its face, and then a gradient for each varying.
const PRIMITIVE_HEAD: usize = 4;

type Plane = Vec<[u8; 4]>;

/// The planes through which a pixel shader learns of its fragment.
#[derive(Debug)]
pub(super) struct Fragments {
    /// A batch's first words, then its second words, and so on.
    list: PlaneId,
    table: PlaneId,
    varyings: Vec<Varying>,
}

impl Fragments {
    fn row_length(&self) -> usize {
        PRIMITIVE_HEAD + 4 * self.varyings.len()
    }

    fn own(&self, ir: &mut Builder, reads: &mut Reads, planes: &Planes, number: Value, word: usize) -> Value {
        let start = ir.word((word * BATCH) as u32);
        reads.fetch(ir, planes, self.list, [number, start])
    }

    fn of_primitive(&self, ir: &mut Builder, reads: &mut Reads, planes: &Planes, word: usize) -> Value {
        // Until derivatives are expanded, the pixel's position must mean what it says. This stands for the fragment's number.
        let number = ir.input(Input::VertexId);
        let at = [self.own(ir, reads, planes, number, 2), ir.word(word as u32)];
        reads.fetch(ir, planes, self.table, at)
    }

    pub fn interpolate(&self, ir: &mut Builder, reads: &mut Reads, planes: &Planes, varying: Varying) -> Value {
        let Some(index) = self.varyings.iter().position(|&own| own == varying) else { return Value::ZERO };
        let divisor = from_fn(|term| self.of_primitive(ir, reads, planes, term));
        let gradient = from_fn(|term| self.of_primitive(ir, reads, planes, PRIMITIVE_HEAD + 4 * index + term));
        at_pixel(ir, gradient, Some(divisor))
    }

    pub fn face(&self, ir: &mut Builder, reads: &mut Reads, planes: &Planes) -> Value {
        self.of_primitive(ir, reads, planes, 3)
    }
}

/// One of the three programs.
#[derive(Debug)]
struct Stage {
    program: Program,
    compiled: Compiled,
    reads: Reads,
    columns: usize,
}

impl Stage {
    fn new(surfaces: &Surfaces<'_>, program: Program, reads: Reads, columns: usize) -> Fallible<Self> {
        let fixed = surfaces.planes.fixed(&reads.planes);
        let compiled = Compiled::new(program.clone(), [columns, 1], &fixed, surfaces.options.executor)?;
        Ok(Self { program, compiled, reads, columns })
    }

    /// Its outputs, one after the other.
    fn run<'a>(&self, plane: impl Fn(PlaneId) -> Texels<'a>, cancel: &AtomicBool) -> Result<Plane, Stop> {
        let images: Vec<_> = self.reads.planes.iter().map(|&id| plane(id)).collect();
        let mut outputs = vec![[0; 4]; self.columns * self.program.outputs.len()];
        self.compiled.draw(&images, outputs.chunks_mut(self.columns).collect(), cancel)?;
        Ok(outputs)
    }

    /// [`Self::run`] for only the first columns.
    fn run_first<'a>(&self, count: usize, plane: impl Fn(PlaneId) -> Texels<'a>) -> Result<Plane, Stop> {
        let images: SmallVec<[_; 8]> = self.reads.planes.iter().map(|&id| plane(id)).collect();
        let mut outputs = vec![[0; 4]; self.columns * self.program.outputs.len()];
        for column in 0..count {
            let words = evaluate(&self.program, &images, [column, 0], &mut Fuel::default())?;
            outputs.chunks_mut(self.columns).zip(words).for_each(|(output, word)| output[column] = word.to_le_bytes());
        }
        Ok(outputs)
    }
}

#[derive(Debug)]
pub(super) struct Scatter {
    vertex: Stage,
    pixel: Stage,
    merge: Stage,
    /// The number of a batch's first vertex.
    first_vertex: PlaneId,
    fragments: Fragments,
    /// The pixel stage's outputs.
    shaded: PlaneId,
    /// The numbers of the fragments that the merge stage is given.
    merging: PlaneId,
    /// Each plane of the targets before the draw, and the one that it becomes.
    pub before: Vec<PlaneId>,
    pub after: Vec<PlaneId>,
    count: usize,
    topology: Topology,
    screen: Screen,
    span: Span,
}

/// Adds the task for a draw. No plane may be open.
pub(super) fn compose(
    surfaces: &mut Surfaces<'_>,
    draw: &Draw,
    code: &Code,
    vertices: &Vertices,
    screen: Screen,
) -> Fallible<()> {
    let ((count, topology), executor) = (vertices.layout(), surfaces.options.executor);
    let (columns, first_vertex) = (count.clamp(1, BATCH), surfaces.planes.add(1, Origin::Given));
    let bound = BoundVertices::new(surfaces, [code, &draw.pixel], vertices, (columns, Some(first_vertex)))?;
    let (varyings, values): (Vec<_>, Vec<_>) = bound.varyings.into_iter().unzip();
    let program = bound_part(&bound.program, executor, bound.position.into_iter().chain(values))?;
    let vertex = Stage::new(surfaces, program, bound.reads, columns)?;

    let [list, table, shaded, merging] = [(); 4].map(|()| surfaces.planes.add(0, Origin::Given));
    let fragments = Fragments { list, table, varyings };
    let (pixel, outputs) = pixel_stage(surfaces, draw, &fragments, screen.size, executor)?;

    let length = screen.size[0] * screen.size[1];
    let (mut ir, mut reads) = (new_builder(executor, pixel.program.arithmetic, [MOST_MERGED, 1]), Reads::default());
    let column = whole_position(&mut ir, Axis::X);
    let number = reads.fetch(&mut ir, &surfaces.planes, merging, [column, Value::ZERO]);
    let outputs = outputs.into_iter().zip((0..).step_by(BATCH)).map(|(output, start)| {
        let start = ir.word(start);
        (output, reads.fetch(&mut ir, &surfaces.planes, shaded, [number, start]))
    });
    let outputs: Outputs = outputs.collect();
    let index = fragments.own(&mut ir, &mut reads, &surfaces.planes, number, 3);
    let (mut before, mut after, mut held) = (Vec::new(), Vec::new(), Vec::<Words>::new());
    for id in draw.written() {
        let old = surfaces.top(id).planes;
        let new: SmallVec<_> = old.iter().map(|_| surfaces.planes.add(length, Origin::Made)).collect();
        held.push(
            new.iter().map(|&plane| reads.fetch(&mut ir, &surfaces.planes, plane, [index, Value::ZERO])).collect(),
        );
        before.extend(old);
        after.extend_from_slice(&new);
        surfaces.set_top(id, new);
    }
    merge(&mut ir, surfaces.frame, draw, &outputs, Value::TRUE, &mut held);
    let program = bound_part(&ir.finish(Vec::new()), executor, held.into_iter().flatten())?;
    let merge = Stage::new(surfaces, program, reads, MOST_MERGED)?;
    let span = draw.span;
    let scatter = Scatter {
        vertex,
        pixel,
        merge,
        first_vertex,
        fragments,
        shaded,
        merging,
        before,
        after,
        count,
        topology,
        screen,
        span,
    };
    surfaces.tasks.push(Task::Scatter(Box::new(scatter)));
    Ok(())
}

/// The pixel shader for the fragment whose number is the column, and what its outputs are.
fn pixel_stage(
    surfaces: &mut Surfaces<'_>,
    draw: &Draw,
    fragments: &Fragments,
    size: [usize; 2],
    executor: Executor,
) -> Fallible<(Stage, Vec<Output>)> {
    let (arithmetic, mut reads) = (draw.pixel.shader.program.arithmetic, Reads::default());
    let mut ir = new_builder(executor, arithmetic, size);
    let binder = Binder::new(surfaces, &mut reads, &draw.pixel, Varyings::Fragment(fragments), size);
    let (outputs, values): (Vec<_>, Vec<_>) = binder.bind(&mut ir, Unrolling::NONE, Value::TRUE)?.into_iter().unzip();
    surfaces.operations += ir.size();
    let for_pixels = bound_part(&ir.finish(Vec::new()), executor, values)?;

    let mut ir = new_builder(executor, arithmetic, [BATCH, 1]);
    let number = whole_position(&mut ir, Axis::X);
    let results = rewrite(&for_pixels, &mut ir, Unrolling::NONE, Value::TRUE, |ir, _, op| match op {
        Op::Input(Input::Pixel(axis)) => Some(fragments.own(ir, &mut reads, &surfaces.planes, number, axis as usize)),
        Op::Input(Input::VertexId) => Some(number),
        _ => None,
    });
    Ok((Stage::new(surfaces, prune(ir.finish(results)), reads, BATCH)?, outputs))
}

impl Scatter {
    /// The planes of other tasks that it reads.
    pub fn inputs(&self) -> impl Iterator<Item = PlaneId> {
        let own = [self.first_vertex, self.fragments.list, self.fragments.table];
        let read = self.vertex.reads.planes.iter().chain(&self.pixel.reads.planes).chain(&self.before);
        read.copied().filter(move |id| !own.contains(id))
    }

    /// `targets` are [`Self::after`], and begin as copies of [`Self::before`].
    pub fn run<'a>(
        &self,
        plane: &(impl Fn(PlaneId) -> Texels<'a> + Sync),
        targets: &mut [Plane],
        cancel: &AtomicBool,
    ) -> Result<(), Stop> {
        let mut rasterizer = Rasterizer::new(self);
        let (mut full, mut next) = (Batch::new(&self.fragments), Batch::new(&self.fragments));
        rasterizer.fill(&mut full, plane, cancel)?;
        // Joins are quick only on a thread of the pool, which the scope moves to.
        rayon::scope(|_| {
            while full.fragments > 0 {
                let (drawn, filled) = rayon::join(
                    || self.draw(&full, plane, targets, cancel),
                    || rasterizer.fill(&mut next, plane, cancel),
                );
                drawn.and(filled)?;
                std::mem::swap(&mut full, &mut next);
            }
            Ok(())
        })
    }

    fn draw<'a>(
        &self,
        batch: &Batch,
        plane: &impl Fn(PlaneId) -> Texels<'a>,
        targets: &mut [Plane],
        cancel: &AtomicBool,
    ) -> Result<(), Stop> {
        let for_pixel = |id| match id {
            _ if id == self.fragments.list => &batch.list[..],
            _ if id == self.fragments.table => &batch.table[..],
            _ => plane(id),
        };
        let shaded = self.pixel.run(for_pixel, cancel)?;
        for together in batch.turns().flat_map(|turn| turn.chunks(MOST_MERGED)) {
            let number = |column: usize| together[column.min(together.len() - 1)];
            let merging: [_; MOST_MERGED] = from_fn(|column| u32::from(number(column)).to_le_bytes());
            let for_merge = |id| match self.after.iter().position(|&own| own == id) {
                Some(target) => &targets[target][..],
                None if id == self.shaded => &shaded[..],
                None if id == self.merging => &merging[..],
                None => &batch.list[..],
            };
            let merged = match together.len() {
                LEAST_MERGED.. => self.merge.run(for_merge, cancel)?,
                count => self.merge.run_first(count, for_merge)?,
            };
            for (target, words) in targets.iter_mut().zip(merged.chunks(MOST_MERGED)) {
                together.iter().zip(words).for_each(|(&fragment, &word)| target[batch.place(fragment.into())] = word);
            }
        }
        Ok(())
    }
}
