//! Runs a vertex shader while a frame is compiled, so that a few triangles become arithmetic in the pixel's program.
//!
//! Coverage is a span for each row, and a varying is a gradient. Only the positions must be known beforehand: a varying
//! that depends on a live value or on a surface gets its gradient anew in each frame.

use std::array::from_fn;

use rustc_hash::FxHashMap;

use super::bind::Binder;
use super::job::{Reads, bound_part, new_builder, whole_position};
use super::planes::{Origin, PlaneId, Planes, Task};
use super::raster::{Gradient, Primitive, Screen};
use super::surfaces::Surfaces;
use super::varyings::Varyings;
use crate::exec::scalar::evaluate;
use crate::exec::{Endless, Fuel, Texels};
use crate::frame::{Code, Topology, Vertices};
use crate::ir::{Axis, Binary, Builder, Input, Op, Output, Program, Semantic, Ternary, Value};
use crate::opt::Unrolling;
use crate::source::{Fallible, Fault};

/// More vertices than this are [scattered](super::scatter).
pub(super) const MOST_FOLDED: usize = 12;

/// One component of a vertex shader's output.
pub(super) type Varying = (Semantic, u8);

/// A vertex shader with everything filled in. The vertex's number is the pixel's column, plus any first number.
#[derive(Debug)]
pub(super) struct BoundVertices {
    pub program: Program,
    pub reads: Reads,
    pub position: [Value; 4],
    /// Those that the pixel shader reads.
    pub varyings: Vec<(Varying, Value)>,
}

impl Vertices {
    pub(super) fn layout(&self) -> (usize, Topology) {
        match *self {
            Self::Quad(_) => (4, Topology::TriangleStrip),
            Self::Numbered { count, topology } => (count, topology),
            Self::Emitted(ref given) => given.layout(),
        }
    }

    /// Where the inputs of the vertex with this number come from, if no shader came before.
    pub(super) fn source(&self, number: Value) -> Varyings<'_> {
        if let Self::Quad(quad) = self { Varyings::Corner(quad, number) } else { Varyings::Numbered(number) }
    }
}

impl BoundVertices {
    /// `first` is a plane whose one word is the number of the vertex in column 0.
    pub fn new(
        surfaces: &mut Surfaces<'_>,
        [vertex, pixel]: [&Code; 2],
        vertices: &Vertices,
        (columns, first): (usize, Option<PlaneId>),
    ) -> Fallible<Self> {
        check_derivatives(vertex)?;
        let (size, mut reads) = ([columns, 1], Reads::default());
        let mut ir = new_builder(surfaces.options.executor, vertex.shader.program.arithmetic, size);
        let mut number = whole_position(&mut ir, Axis::X);
        if let Some(first) = first {
            let first = reads.word_at(&mut ir, &surfaces.planes, first, 0);
            number = ir.binary(Binary::IntAdd, number, first);
        }
        let corners = match vertices {
            Vertices::Emitted(given) => Some(given.corners(surfaces, &mut reads, &mut ir, vertex, number, size)?),
            _ => None,
        };
        let source = corners.as_ref().map_or(vertices.source(number), |corners| Varyings::Emitted(number, corners));
        let outputs =
            Binder::new(surfaces, &mut reads, vertex, source, size).bind(&mut ir, Unrolling::NONE, Value::TRUE)?;
        let output = |(semantic, component): Varying| outputs.get(&Output::Varying(semantic, component)).copied();
        let read = pixel.shader.program.ops.iter().filter_map(|op| match *op {
            Op::Input(Input::Varying(semantic, component)) if semantic != Semantic::POSITION => {
                Some((semantic, component))
            }
            _ => None,
        });
        surfaces.operations += ir.size();
        Ok(Self {
            position: from_fn(|component| output((Semantic::POSITION, component as u8)).unwrap_or(Value::ZERO)),
            varyings: read.filter_map(|varying| Some((varying, output(varying)?))).collect(),
            program: ir.finish(Vec::new()),
            reads,
        })
    }

    fn is_fixed(&self, planes: &Planes, values: impl IntoIterator<Item = Value>) -> bool {
        let is_fixed = |id: &PlaneId| matches!(planes[*id].origin, Origin::Fixed(_));
        self.reads.planes.iter().all(is_fixed) || self.reads.needed_for(&self.program, values).iter().all(is_fixed)
    }

    /// `None` if the positions are known only when the frame runs.
    pub fn fold(self, surfaces: &mut Surfaces<'_>, vertices: &Vertices, screen: Screen) -> Fallible<Option<Shaded>> {
        let (planes, executor, (count, topology)) = (&surfaces.planes, surfaces.options.executor, vertices.layout());
        if !self.is_fixed(planes, self.position) {
            return Ok(None);
        }
        let (fixed, live): (Vec<(Varying, Value)>, Vec<_>) =
            self.varyings.iter().partition(|(_, value)| self.is_fixed(planes, [*value]));
        let program =
            bound_part(&self.program, executor, self.position.into_iter().chain(fixed.iter().map(|pair| pair.1)))?;
        let at_vertices = run(&program, &planes.fixed(&self.reads.planes), count, &mut surfaces.fuel)?;
        let position = |vertex: usize| from_fn(|component| at_vertices[vertex][component]);
        let primitives: Vec<_> =
            (0..topology.primitives(count)).filter_map(|index| screen.rasterize(topology, index, position)).collect();

        let mut gradients = FxHashMap::default();
        for (&(varying, _), output) in fixed.iter().zip(4..) {
            let of = |primitive: &Primitive| primitive.gradient(|vertex| at_vertices[vertex][output]);
            gradients.insert(varying, Gradients::Fixed(primitives.iter().map(of).collect()));
        }
        if !live.is_empty() && !primitives.is_empty() {
            let plane = surfaces.planes.add(4 * live.len() * primitives.len(), Origin::Made);
            let firsts = (0..).step_by(4 * primitives.len());
            gradients
                .extend(live.iter().zip(firsts).map(|(&(varying, _), first)| (varying, Gradients::Live(plane, first))));
            let program = bound_part(&self.program, executor, live.iter().map(|pair| pair.1))?;
            let corners = Corners { program, reads: self.reads, count, primitives: primitives.clone(), plane };
            surfaces.tasks.push(Task::Corners(Box::new(corners)));
        }
        Ok(Some(Shaded { layers: Layer::all(primitives, screen.size), gradients }))
    }
}

pub(super) fn check_derivatives(Code { shader, .. }: &Code) -> Fallible<()> {
    let stage = if shader.emission.is_some() { "geometry" } else { "vertex" };
    if shader.program.has_derivatives() {
        return Err(Fault::new(shader.span, format!("a {stage} shader cannot take derivatives")));
    }
    Ok(())
}

/// A program's outputs for each vertex.
fn run(program: &Program, images: &[Texels<'_>], count: usize, fuel: &mut Fuel) -> Result<Vec<Vec<f32>>, Endless> {
    let at = |vertex| Ok(evaluate(program, images, [vertex, 0], fuel)?.into_iter().map(f32::from_bits).collect());
    (0..count).map(at).collect()
}

/// The task that works out the gradients of live varyings.
#[derive(Debug)]
pub(super) struct Corners {
    pub program: Program,
    pub reads: Reads,
    count: usize,
    primitives: Vec<Primitive>,
    pub plane: PlaneId,
}

impl Corners {
    pub fn run(&self, images: &[Texels<'_>], plane: &mut [[u8; 4]]) -> Result<(), Endless> {
        let at_vertices = &run(&self.program, images, self.count, &mut Fuel::default())?;
        let gradients = (0..self.program.outputs.len()).flat_map(|output| {
            self.primitives.iter().flat_map(move |primitive| primitive.gradient(|vertex| at_vertices[vertex][output]))
        });
        plane.iter_mut().zip(gradients).for_each(|(word, term)| *word = term.to_le_bytes());
        Ok(())
    }
}

/// What a vertex shader made of a draw's vertices.
pub(super) struct Shaded {
    pub layers: Vec<Layer>,
    gradients: FxHashMap<Varying, Gradients>,
}

/// One varying's gradient on each primitive.
enum Gradients {
    Fixed(Vec<Gradient>),
    /// They start at this word of the plane.
    Live(PlaneId, usize),
}

/// Primitives that follow each other and share no pixel, so that one run of the pixel shader serves them all.
pub(super) struct Layer {
    /// Each with its number, and its columns in every row.
    members: Vec<(usize, Primitive, Vec<[usize; 2]>)>,
    size: [usize; 2],
}

impl Layer {
    fn all(primitives: Vec<Primitive>, size: [usize; 2]) -> Vec<Self> {
        let mut layers: Vec<Self> = Vec::new();
        for (number, primitive) in primitives.into_iter().enumerate() {
            let mut rows = vec![[0; 2]; size[1]];
            primitive.spans.iter().for_each(|(row, columns)| rows[*row] = [columns.start, columns.end]);
            let overlaps = |(.., other): &(_, _, Vec<[usize; 2]>)| {
                rows.iter().zip(other).any(|(own, other)| own[0].max(other[0]) < own[1].min(other[1]))
            };
            match layers.last_mut().filter(|layer| !layer.members.iter().any(overlaps)) {
                Some(layer) => layer.members.push((number, primitive, rows)),
                None => layers.push(Self { members: vec![(number, primitive, rows)], size }),
            }
        }
        layers
    }

    pub fn covers(&self, ir: &mut Builder) -> Value {
        let area: usize = self.members.iter().flat_map(|(.., rows)| rows).map(|[start, end]| end - start).sum();
        if area == self.size[0] * self.size[1] {
            return Value::TRUE;
        }
        let covered: Vec<_> = self.members.iter().map(|(.., rows)| is_within(ir, rows)).collect();
        ir.any(covered)
    }

    /// What `of` gives for the primitive that the pixel is in.
    fn choose(&self, ir: &mut Builder, mut of: impl FnMut(&mut Builder, usize, &Primitive) -> Value) -> Value {
        let values: Vec<_> = self.members.iter().map(|(number, primitive, _)| of(ir, *number, primitive)).collect();
        self.members.iter().zip(&values).skip(1).fold(values[0], |other, ((.., rows), &own)| {
            if own == other {
                return own;
            }
            let is_here = is_within(ir, rows);
            ir.select(is_here, own, other)
        })
    }

    pub fn interpolate(
        &self,
        ir: &mut Builder,
        reads: &mut Reads,
        planes: &Planes,
        shaded: &Shaded,
        varying: Varying,
    ) -> Value {
        let Some(gradients) = shaded.gradients.get(&varying) else { return Value::ZERO };
        self.choose(ir, |ir, number, primitive| {
            let gradient = from_fn(|term| match *gradients {
                Gradients::Fixed(ref gradients) => ir.float(gradients[number][term]),
                Gradients::Live(plane, first) => reads.word_at(ir, planes, plane, first + 4 * number + term),
            });
            let divisor = primitive.has_perspective.then(|| primitive.divisor().map(|term| ir.float(term)));
            at_pixel(ir, gradient, divisor)
        })
    }

    pub fn face(&self, ir: &mut Builder) -> Value {
        self.choose(ir, |ir, _, primitive| ir.float(if primitive.is_clockwise { 1.0 } else { -1.0 }))
    }
}

fn is_within(ir: &mut Builder, rows: &[[usize; 2]]) -> Value {
    let (x, row) = (ir.input(Input::Pixel(Axis::X)), whole_position(ir, Axis::Y));
    let [start, end] = [0, 1].map(|side| {
        let table = ir.table(rows.iter().map(|span| (span[side] as f32).to_bits()).collect());
        ir.push(Op::Lookup(table, row))
    });
    let sides = [ir.less_equal(start, x), ir.less(x, end)];
    ir.all(sides)
}

/// The value of a [`Gradient`] at the pixel.
pub(super) fn at_pixel(
    ir: &mut Builder,
    [per_column, per_row, at_origin, last]: [Value; 4],
    divisor: Option<[Value; 3]>,
) -> Value {
    let mut along = |[per_column, per_row, at_origin]: [Value; 3]| {
        [(Axis::Y, per_row), (Axis::X, per_column)].into_iter().fold(at_origin, |sum, (axis, slope)| {
            let position = ir.input(Input::Pixel(axis));
            if slope == Value::ZERO { sum } else { ir.ternary(Ternary::Mad, [position, slope, sum]) }
        })
    };
    let (value, divisor) = (along([per_column, per_row, at_origin]), divisor.map(along));
    let Some(divisor) = divisor else { return value };
    let w = ir.binary(Binary::Div, Value::ONE, divisor);
    ir.ternary(Ternary::Mad, [value, w, last])
}
