//! Gives a geometry shader its primitive, by running the vertex shader for each corner within the same program.

use rustc_hash::FxHashMap;

use super::bind::Binder;
use super::job::Reads;
use super::surfaces::Surfaces;
use super::vertices::check_derivatives;
use crate::frame::{Code, Primitives, Topology};
use crate::ir::{Binary, Builder, Input, Op, Output, Semantic, Value};
use crate::opt::Unrolling;
use crate::source::Fallible;

/// The list of primitives with so many corners.
fn list_of(corners: u8) -> Topology {
    match corners {
        1 => Topology::Points,
        2 => Topology::Lines,
        _ => Topology::Triangles,
    }
}

impl Primitives {
    /// A geometry shader that takes another kind of primitive than is drawn gets the vertices as a list of its own kind.
    fn given(&self) -> (usize, Topology) {
        match (self.vertices.layout(), self.emission.takes) {
            (strip @ (_, Topology::TriangleStrip), 3) | (strip @ (_, Topology::LineStrip), 2) => strip,
            ((count, _), corners) => (count, list_of(corners)),
        }
    }

    /// That of the geometry shader's list.
    pub(super) fn layout(&self) -> (usize, Topology) {
        let (count, topology) = self.given();
        (topology.primitives(count) * self.emission.per_primitive() as usize, list_of(self.emission.gives))
    }

    /// [`Topology::corners`], for a primitive whose number is computed.
    fn vertex(&self, ir: &mut Builder, primitive: Value, corner: u8) -> Value {
        let first = match (self.given().1, corner) {
            (Topology::TriangleStrip, 0 | 1) => {
                let parity = ir.with_word(Binary::And, primitive, 1);
                let step = ir.with_word(Binary::Xor, parity, corner.into());
                return ir.binary(Binary::IntAdd, primitive, step);
            }
            (Topology::TriangleStrip | Topology::LineStrip, _) => primitive,
            _ => ir.with_word(Binary::IntMul, primitive, self.emission.takes.into()),
        };
        ir.with_word(Binary::IntAdd, first, corner.into())
    }

    /// The [`Input::Corner`]s that `geometry` reads when it runs for the vertex `number` of its list.
    pub(super) fn corners(
        &self,
        surfaces: &mut Surfaces<'_>,
        reads: &mut Reads,
        ir: &mut Builder,
        geometry: &Code,
        number: Value,
        size: [usize; 2],
    ) -> Fallible<FxHashMap<Input, Value>> {
        self.code.iter().try_for_each(check_derivatives)?;
        let primitive = ir.with_word(Binary::UintDiv, number, self.emission.per_primitive());
        let mut values = FxHashMap::default();
        for corner in 0..self.emission.takes {
            let source = self.vertices.source(self.vertex(ir, primitive, corner));
            let bind = |code| Binder::new(surfaces, reads, code, source, size).bind(ir, Unrolling::NONE, Value::TRUE);
            let outputs = self.code.as_ref().map(bind).transpose()?;
            for op in &geometry.shader.program.ops {
                let Op::Input(input @ Input::Corner(own, semantic, component)) = *op else { continue };
                let value = match &outputs {
                    _ if own != corner => continue,
                    Some(outputs) => outputs.get(&Output::Varying(semantic, component)).copied().unwrap_or(Value::ZERO),
                    None => {
                        let is_position = semantic == Semantic::between_stages("POSITION");
                        let semantic = if is_position { Semantic::POSITION } else { semantic };
                        source.read(ir, reads, &surfaces.planes, size, semantic, component.into())
                    }
                };
                values.insert(input, value);
            }
        }
        Ok(values)
    }
}
