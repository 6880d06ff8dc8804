//! Rasterises the two triangles of a quad that a vertex shader has moved, by Direct3D 9's rules.
//!
//! Coverage is worked out exactly, as a span for each row. Interpolation becomes arithmetic in the pixel's program.

use std::array::from_fn;

use crate::front::effect::words::Cull;
use crate::ir::{Axis, Binary, Builder, Input, Op, Ternary, Unary, Value};

/// Corners snap to this fraction of a pixel.
const SUBPIXELS: i64 = 256;
/// The strip starts at the top left. Both of its triangles are clockwise unless the shader flips them.
const STRIP: [[usize; 3]; 2] = [[0, 1, 2], [2, 1, 3]];

/// x, y, z and w in clip space.
type Position = [f64; 4];

pub(super) struct Triangle {
    corners: [usize; 3],
    /// For each corner, the plane over the screen that is its weight divided by w.
    weights: [[f64; 3]; 3],
    has_perspective: bool,
    is_clockwise: bool,
    /// For each row, the first column covered and the one after the last.
    spans: Vec<[i64; 2]>,
}

/// Triangles that share no pixel, so that one run of the pixel shader serves them all.
pub(super) struct Layer(Vec<Triangle>);

pub(super) fn rasterize(positions: [[f32; 4]; 4], size: [usize; 2], cull: Cull) -> Vec<Layer> {
    let triangles = STRIP
        .into_iter()
        .filter_map(|corners| Triangle::new(corners, corners.map(|corner| positions[corner].map(f64::from)), size));
    let triangles: Vec<_> =
        triangles.filter(|triangle| cull != if triangle.is_clockwise { Cull::Cw } else { Cull::Ccw }).collect();
    match &triangles[..] {
        [] => Vec::new(),
        [first, second] if first.overlaps(second) => {
            triangles.into_iter().map(|triangle| Layer(vec![triangle])).collect()
        }
        _ => vec![Layer(triangles)],
    }
}

/// What is left of a polygon where `distance` is not negative.
fn clip(polygon: &[Position], distance: impl Fn(&Position) -> f64) -> Vec<Position> {
    let mut kept = Vec::new();
    for (index, from) in polygon.iter().enumerate() {
        let to = &polygon[(index + 1) % polygon.len()];
        kept.extend((distance(from) >= 0.0).then_some(from));
        if (distance(from) >= 0.0) != (distance(to) >= 0.0) {
            // Always from the inside, so that two triangles cut their shared edge at the same point.
            let (inner, outer) = if distance(from) >= 0.0 { (from, to) } else { (to, from) };
            let part = distance(inner) / (distance(inner) - distance(outer));
            kept.push(from_fn(|axis| inner[axis] + part * (outer[axis] - inner[axis])));
        }
    }
    kept
}

impl Triangle {
    fn new(corners: [usize; 3], positions: [Position; 3], [width, height]: [usize; 2]) -> Option<Self> {
        /// Clipping at the sides only keeps the numbers small, so it happens well outside the picture.
        const GUARD_BAND: f64 = 16.0;
        let screen = |&[x, y, _, w]: &Position| [(x + w) * width as f64 / 2.0, (w - y) * height as f64 / 2.0, w];
        let [a, b, c] = positions.map(|position| screen(&position));
        let cross = |p: [f64; 3], q: [f64; 3]| {
            from_fn::<_, 3, _>(|axis| p[(axis + 1) % 3] * q[(axis + 2) % 3] - p[(axis + 2) % 3] * q[(axis + 1) % 3])
        };
        let determinant: f64 = a.iter().zip(cross(b, c)).map(|(p, q)| p * q).sum();
        if !determinant.is_normal() || !positions.as_flattened().iter().all(|number| number.is_finite()) {
            return None;
        }

        let planes: [fn(&Position) -> f64; 7] = [
            |p| p[2],
            |p| p[3] - p[2],
            |p| p[3] - f64::from(f32::MIN_POSITIVE),
            |p| GUARD_BAND * p[3] - p[0],
            |p| GUARD_BAND * p[3] + p[0],
            |p| GUARD_BAND * p[3] - p[1],
            |p| GUARD_BAND * p[3] + p[1],
        ];
        let polygon = planes.iter().fold(positions.to_vec(), |polygon, distance| clip(&polygon, distance));
        let snap = |position: &Position| {
            let [x, y, w] = screen(position);
            [x, y].map(|coordinate| (coordinate / w * SUBPIXELS as f64).round().clamp(-1e9, 1e9) as i64)
        };
        Some(Self {
            corners,
            weights: [cross(b, c), cross(c, a), cross(a, b)].map(|plane| plane.map(|term| term / determinant)),
            has_perspective: a[2] != b[2] || a[2] != c[2],
            is_clockwise: determinant > 0.0,
            spans: spans(&polygon.iter().map(snap).collect::<Vec<_>>(), height),
        })
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.spans.iter().zip(&other.spans).any(|(own, other)| own[0].max(other[0]) < own[1].min(other[1]))
    }

    fn covers(&self, ir: &mut Builder) -> Value {
        let [x, y] = [Axis::X, Axis::Y].map(|axis| ir.input(Input::Pixel(axis)));
        let row = ir.unary(Unary::FloatToInt, y);
        let [start, end] = [0, 1].map(|side| {
            let table = ir.table(self.spans.iter().map(|span| (span[side] as f32).to_bits()).collect());
            ir.push(Op::Lookup(table, row))
        });
        let sides = [ir.less_equal(start, x), ir.less(x, end)];
        ir.all(sides)
    }

    /// The plane that takes the given values at the corners, when each is divided by its w.
    fn plane(&self, values: [f64; 3]) -> [f64; 3] {
        from_fn(|term| {
            let parts: [f64; 3] = from_fn(|corner| self.weights[corner][term] * values[corner]);
            let sum: f64 = parts.iter().sum();
            // A slope that is only rounding error would hide that a value depends on one axis alone.
            if sum.abs() < 1e-12 * parts.iter().map(|part| part.abs()).sum::<f64>() { 0.0 } else { sum }
        })
    }

    fn interpolate(&self, ir: &mut Builder, at_corners: [f32; 4]) -> Value {
        let values = self.corners.map(|corner| at_corners[corner]);
        if values.iter().all(|&value| value == values[0]) {
            return ir.float(values[0]);
        }
        let (numerator, denominator) = (self.plane(values.map(f64::from)), self.plane([1.0; 3]));
        if !self.has_perspective {
            return evaluate(ir, numerator.map(|term| term / denominator[2]));
        }
        let [numerator, denominator] = [numerator, denominator].map(|plane| evaluate(ir, plane));
        let w = ir.binary(Binary::Div, Value::ONE, denominator);
        ir.binary(Binary::Mul, numerator, w)
    }
}

fn evaluate(ir: &mut Builder, [per_column, per_row, at_origin]: [f64; 3]) -> Value {
    [(Axis::Y, per_row), (Axis::X, per_column)].into_iter().fold(ir.float(at_origin as f32), |sum, (axis, slope)| {
        let operands = [ir.input(Input::Pixel(axis)), ir.float(slope as f32), sum];
        ir.ternary(Ternary::Mad, operands)
    })
}

/// The spans of a convex polygon. Pixel centres are at whole coordinates, and top and left edges count as inside.
fn spans(polygon: &[[i64; 2]], height: usize) -> Vec<[i64; 2]> {
    let divide_up = |dividend: i64, divisor: i64| (dividend + divisor - 1).div_euclid(divisor);
    let mut crossings: Vec<Option<[i64; 2]>> = vec![None; height];
    for (index, &from) in polygon.iter().enumerate() {
        let to = polygon[(index + 1) % polygon.len()];
        let ([top_x, top_y], [bottom_x, bottom_y]) = if from[1] < to[1] { (from, to) } else { (to, from) };
        let rise = bottom_y - top_y;
        for row in divide_up(top_y, SUBPIXELS).max(0)..divide_up(bottom_y, SUBPIXELS).min(height as i64) {
            let column = divide_up(top_x * rise + (row * SUBPIXELS - top_y) * (bottom_x - top_x), rise * SUBPIXELS);
            let [start, end] = crossings[row as usize].unwrap_or([column; 2]);
            crossings[row as usize] = Some([start.min(column), end.max(column)]);
        }
    }
    crossings.into_iter().map(Option::unwrap_or_default).collect()
}

impl Layer {
    pub fn covers(&self, ir: &mut Builder) -> Value {
        let covered: Vec<_> = self.0.iter().map(|triangle| triangle.covers(ir)).collect();
        ir.any(covered)
    }

    /// What `of` gives for the triangle that the pixel is in.
    fn choose(&self, ir: &mut Builder, of: impl Fn(&Triangle, &mut Builder) -> Value) -> Value {
        let first = of(&self.0[0], ir);
        self.0[1..].iter().fold(first, |other, triangle| {
            let (is_here, own) = (triangle.covers(ir), of(triangle, ir));
            ir.select(is_here, own, other)
        })
    }

    pub fn interpolate(&self, ir: &mut Builder, at_corners: [f32; 4]) -> Value {
        self.choose(ir, |triangle, ir| triangle.interpolate(ir, at_corners))
    }

    /// 1.0 on a clockwise triangle, else -1.0.
    pub fn face(&self, ir: &mut Builder) -> Value {
        self.choose(ir, |triangle, ir| ir.float(if triangle.is_clockwise { 1.0 } else { -1.0 }))
    }
}
