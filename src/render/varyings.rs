//! Where a shader's inputs with a semantic come from.

use rustc_hash::FxHashMap;

use super::job::Reads;
use super::planes::Planes;
use super::scatter::Fragments;
use super::vertices::{Layer, Shaded};
use crate::frame::{Quad, Rectangle, Surface};
use crate::ir::{Axis, Binary, Builder, Input, Semantic, Unary, Usage, Value};
use crate::picture::Shape;

#[derive(Clone, Copy)]
pub(super) enum Varyings<'a> {
    /// A pixel of a quad that fills the target.
    Filling(&'a Quad),
    /// The corner of a quad that has this number.
    Corner(&'a Quad, Value),
    /// A vertex that has only this number.
    Numbered(Value),
    /// A vertex of a geometry shader's list, with its number and the values of that shader's [`Input::Corner`]s.
    Emitted(Value, &'a FxHashMap<Input, Value>),
    /// A pixel of triangles whose places are known.
    Layer(&'a Layer, &'a Shaded),
    /// A pixel of whatever primitive it turns out to belong to.
    Fragment(&'a Fragments),
    /// A texel that a function fills. Faces and slices lie one below the other.
    Texels(&'a Surface),
}

/// The pixel's centre, from 0 to 1.
pub(super) fn centre(ir: &mut Builder, axis: Axis, size: [usize; 2]) -> Value {
    let pixel = ir.input(Input::Pixel(axis));
    centre_of(ir, pixel, size[axis as usize])
}

fn centre_of(ir: &mut Builder, position: Value, length: usize) -> Value {
    let centre = ir.with_float(Binary::Add, position, 0.5);
    ir.with_float(Binary::Div, centre, length as f32)
}

/// What a vertex has where it was given nothing.
fn unset(component: usize) -> Value {
    if component == 3 { Value::ONE } else { Value::ZERO }
}

impl Varyings<'_> {
    pub fn read(
        self,
        ir: &mut Builder,
        reads: &mut Reads,
        planes: &Planes,
        size: [usize; 2],
        semantic: Semantic,
        component: usize,
    ) -> Value {
        match (self, semantic, component) {
            (Self::Corner(quad, corner), ..) => at_corner(ir, quad, corner, semantic, component),
            (Self::Numbered(_) | Self::Emitted(..), ..) => unset(component),
            (Self::Texels(surface), ..) => of_texel(ir, surface, semantic, component),
            (_, Semantic::POSITION, 0 | 1) => {
                let pixel = ir.input(Input::Pixel([Axis::X, Axis::Y][component]));
                ir.with_float(Binary::Add, pixel, 0.5)
            }
            (_, Semantic::POSITION, _) => unset(component),
            (Self::Layer(layer, shaded), ..) => {
                layer.interpolate(ir, reads, planes, shaded, (semantic, component as u8))
            }
            (Self::Fragment(fragments), ..) => fragments.interpolate(ir, reads, planes, (semantic, component as u8)),
            (Self::Filling(quad), Semantic(Usage::TexCoord, set), 0 | 1) => {
                let part = centre(ir, [Axis::X, Axis::Y][component], size);
                match ends(quad.coordinates_of(set), component) {
                    [0.0, 1.0] => part,
                    [from, to] => ir.scale_bias(part, to - from, from),
                }
            }
            (Self::Filling(_), Semantic(Usage::TexCoord, _), _) => unset(component),
            (Self::Filling(quad), Semantic(Usage::Color, 0), _) => ir.float(quad.diffuse[component]),
            (Self::Filling(_), ..) => Value::ZERO,
        }
    }

    /// 1.0 on a clockwise triangle, else -1.0.
    pub fn face(self, ir: &mut Builder, reads: &mut Reads, planes: &Planes) -> Value {
        match self {
            Self::Layer(layer, _) => layer.face(ir),
            Self::Fragment(fragments) => fragments.face(ir, reads, planes),
            _ => Value::ONE,
        }
    }
}

fn ends(rectangle: Rectangle, axis: usize) -> [f32; 2] {
    [rectangle[axis], rectangle[axis + 2]]
}

fn at_corner(ir: &mut Builder, quad: &Quad, corner: Value, semantic: Semantic, component: usize) -> Value {
    let rectangle = match (semantic, component) {
        (Semantic::POSITION, 0 | 1) => quad.positions,
        (Semantic(Usage::TexCoord, set), 0 | 1) => quad.coordinates_of(set),
        (Semantic(Usage::Color, 0), _) => return ir.float(quad.diffuse[component]),
        _ => return unset(component),
    };
    let side = ir.with_word(Binary::And, corner, 1 << component);
    let is_first = ir.binary(Binary::IntEqual, side, Value::ZERO);
    let [first, second] = ends(rectangle, component).map(|end| ir.float(end));
    ir.select(is_first, first, second)
}

/// `POSITION` is the texel's centre, or on a cube the direction to it. `PSIZE` is a texel's size.
fn of_texel(ir: &mut Builder, surface: &Surface, Semantic(usage, _): Semantic, component: usize) -> Value {
    let ([_, height, _], is_flat) = (surface.size, surface.shape == Shape::Flat);
    if component == 3 || component == 2 && is_flat {
        return Value::ZERO;
    } else if usage == Usage::PointSize {
        return ir.float(1.0 / surface.size[component] as f32);
    }
    let [column, line] = [Axis::X, Axis::Y].map(|axis| ir.input(Input::Pixel(axis)));
    let layer = centre_of(ir, line, height);
    let layer = ir.floor(layer);
    let rows_before = ir.with_float(Binary::Mul, layer, height as f32);
    let place = [column, ir.sub(line, rows_before), layer];
    if surface.shape != Shape::Cube {
        return centre_of(ir, place[component], surface.size[component]);
    }
    let [s, t] = [0, 1].map(|axis| {
        let part = centre_of(ir, place[axis], surface.size[axis]);
        ir.scale_bias(part, 2.0, -1.0)
    });
    let (one, [minus_s, minus_t, minus_one]) = (Value::ONE, [s, t, Value::ONE].map(|value| ir.neg(value)));
    let faces = [
        [one, minus_t, minus_s],
        [minus_one, minus_t, s],
        [s, one, t],
        [s, minus_one, minus_t],
        [s, minus_t, one],
        [minus_s, minus_t, minus_one],
    ];
    let face = ir.unary(Unary::FloatToInt, layer);
    ir.element(&faces.map(|direction| direction[component]), face)
}
