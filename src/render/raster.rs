//! Rasterises points, lines and triangles: which pixels each covers, and how a value varies over them.

use std::array::from_fn;
use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use crate::frame::{PixelCentres, Topology};
use crate::front::effect::words::Cull;

/// Corners snap to this fraction of a pixel.
const SUBPIXELS: i64 = 256;

/// x, y, z and w in clip space.
type Position = [f64; 4];

/// A change for each column, a change for each row, and the value at pixel (0, 0).
type Slopes = [f64; 3];

/// From the top: a row, and its columns. A point's one span takes no allocation.
type Spans = SmallVec<[(usize, Range<usize>); 1]>;

/// The pixels that primitives are drawn on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Screen {
    pub size: [usize; 2],
    pub centres: PixelCentres,
    pub cull: Cull,
}

#[derive(Clone, Debug)]
pub(super) struct Primitive {
    /// The vertices' numbers. A point or a line repeats one.
    pub corners: [usize; 3],
    /// For each corner, its weight divided by w.
    weights: [Slopes; 3],
    pub has_perspective: bool,
    pub is_clockwise: bool,
    pub spans: Spans,
}

/// A value over a primitive: its slopes, and a last term that is added once they are divided by those of 1 / w.
pub(super) type Gradient = [f32; 4];

impl Topology {
    pub(super) fn primitives(self, vertices: usize) -> usize {
        match self {
            Self::Points => vertices,
            Self::Lines => vertices / 2,
            Self::LineStrip => vertices.saturating_sub(1),
            Self::Triangles => vertices / 3,
            Self::TriangleStrip => vertices.saturating_sub(2),
        }
    }

    /// The vertices of a primitive. Every other triangle of a strip is turned, so that all face one way.
    pub(super) fn corners(self, index: usize) -> [usize; 3] {
        match self {
            Self::Points => [index; 3],
            Self::Lines => [2 * index, 2 * index + 1, 2 * index],
            Self::LineStrip => [index, index + 1, index],
            Self::Triangles => [3 * index, 3 * index + 1, 3 * index + 2],
            Self::TriangleStrip => [index + index % 2, index + 1 - index % 2, index + 2],
        }
    }
}

/// How far inside each plane of the view a position is.
const PLANES: [fn(&Position) -> f64; 7] = {
    /// Clipping at the sides only keeps the numbers small, so it happens well outside the picture.
    const GUARD_BAND: f64 = 16.0;
    [
        |p| p[2],
        |p| p[3] - p[2],
        |p| p[3] - f32::MIN_POSITIVE as f64,
        |p| GUARD_BAND * p[3] - p[0],
        |p| GUARD_BAND * p[3] + p[0],
        |p| GUARD_BAND * p[3] - p[1],
        |p| GUARD_BAND * p[3] + p[1],
    ]
};

/// What is left of a polygon where `distance` is not negative.
fn clip(polygon: Vec<Position>, distance: impl Fn(&Position) -> f64) -> Vec<Position> {
    if polygon.iter().all(|corner| distance(corner) >= 0.0) {
        return polygon;
    }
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

impl Screen {
    /// `None` if it is culled or covers nothing. `position` gives a vertex's by its number.
    pub fn rasterize(
        self,
        topology: Topology,
        index: usize,
        position: impl Fn(usize) -> [f32; 4],
    ) -> Option<Primitive> {
        let corners = topology.corners(index);
        let finite = |corner: usize| {
            let [x, y, z, w] = position(corners[corner]);
            let position: Position = [x.into(), y.into(), z.into(), w.into()];
            position.iter().all(|number| number.is_finite()).then_some(position)
        };
        let primitive = match topology {
            Topology::Points => self.point(corners, finite(0)?),
            Topology::Lines | Topology::LineStrip => self.line(corners, [finite(0)?, finite(1)?]),
            Topology::Triangles | Topology::TriangleStrip => {
                self.triangle(corners, [finite(0)?, finite(1)?, finite(2)?])
            }
        };
        primitive.filter(|primitive| !primitive.spans.is_empty())
    }

    /// x and y times w, where pixel centres are at whole coordinates, and w.
    fn project(self, &[x, y, _, w]: &Position) -> [f64; 3] {
        let shift = if self.centres == PixelCentres::Half { 0.5 * w } else { 0.0 };
        [(x + w) * self.size[0] as f64 / 2.0 - shift, (w - y) * self.size[1] as f64 / 2.0 - shift, w]
    }

    fn snap(self, position: &Position) -> [i64; 2] {
        let [x, y, w] = self.project(position);
        // `round` would be a call.
        let nearest = |fine: f64| (fine.clamp(-1e9, 1e9) + 0.5f64.copysign(fine)) as i64;
        [nearest(x / w * SUBPIXELS as f64), nearest(y / w * SUBPIXELS as f64)]
    }

    /// The span of the pixel whose centre is nearest, if that is on the screen.
    fn pixel(self, position: [i64; 2]) -> Option<(usize, Range<usize>)> {
        let [column, row] = position.map(|fine| usize::try_from(divide_up(fine - SUBPIXELS / 2, SUBPIXELS)).ok());
        let (column, row) = (column.filter(|&at| at < self.size[0])?, row.filter(|&at| at < self.size[1])?);
        Some((row, column..column + 1))
    }

    fn point(self, corners: [usize; 3], position: Position) -> Option<Primitive> {
        let span =
            self.pixel(self.snap(&position)).filter(|_| PLANES.iter().all(|distance| distance(&position) >= 0.0))?;
        let weights = [[0.0, 0.0, 1.0], [0.0; 3], [0.0; 3]];
        Some(Primitive { corners, weights, has_perspective: false, is_clockwise: true, spans: smallvec![span] })
    }

    /// One pixel for each step along the longer axis, from the start up to but not including the end.
    fn line(self, corners: [usize; 3], ends: [Position; 2]) -> Option<Primitive> {
        let visible = PLANES.iter().fold(ends.to_vec(), clip);
        let [a, b] = ends.map(|end| self.project(&end));
        let visible: Vec<_> = visible.iter().map(|end| self.snap(end)).collect();
        let reach = |axis: usize| visible.iter().map(|end| (end[axis] - visible[0][axis]).abs()).max();
        let major = usize::from(reach(1)? > reach(0)?);
        let (low, high) = (visible.iter().min_by_key(|end| end[major])?, visible.iter().max_by_key(|end| end[major])?);
        let determinant = b[major] * a[2] - a[major] * b[2];
        if !determinant.is_normal() || low[major] == high[major] {
            return None;
        }
        let backwards = i64::from(determinant < 0.0);
        let [first, end] =
            [low, high].map(|end| divide_up(end[major] + backwards, SUBPIXELS).clamp(0, self.size[major] as i64));
        let spans = (first..end).filter_map(|step| {
            let mut at = [step * SUBPIXELS; 2];
            let rise = (at[major] - low[major]) * (high[1 - major] - low[1 - major]);
            at[1 - major] = low[1 - major] + rise.div_euclid(high[major] - low[major]);
            self.pixel(at)
        });
        let slopes = |per_step: f64, at_origin: f64| -> Slopes {
            from_fn(|term| if term == 2 { at_origin } else { per_step * f64::from(term == major) } / determinant)
        };
        let weights = [slopes(-b[2], b[major]), slopes(a[2], -a[major]), [0.0; 3]];
        Some(Primitive { corners, weights, has_perspective: a[2] != b[2], is_clockwise: true, spans: spans.collect() })
    }

    fn triangle(self, corners: [usize; 3], positions: [Position; 3]) -> Option<Primitive> {
        let [a, b, c] = positions.map(|position| self.project(&position));
        let cross = |p: [f64; 3], q: [f64; 3]| {
            from_fn::<_, 3, _>(|axis| p[(axis + 1) % 3] * q[(axis + 2) % 3] - p[(axis + 2) % 3] * q[(axis + 1) % 3])
        };
        let determinant: f64 = a.iter().zip(cross(b, c)).map(|(p, q)| p * q).sum();
        let is_clockwise = determinant > 0.0;
        if !determinant.is_normal() || self.cull == if is_clockwise { Cull::Cw } else { Cull::Ccw } {
            return None;
        }
        let polygon = PLANES.iter().fold(positions.to_vec(), clip);
        Some(Primitive {
            corners,
            weights: [cross(b, c), cross(c, a), cross(a, b)].map(|slopes| slopes.map(|term| term / determinant)),
            has_perspective: a[2] != b[2] || a[2] != c[2],
            is_clockwise,
            spans: self.spans(&polygon.iter().map(|corner| self.snap(corner)).collect::<Vec<_>>())?,
        })
    }

    /// The spans of a convex polygon. Top and left edges count as inside.
    fn spans(self, polygon: &[[i64; 2]]) -> Option<Spans> {
        let row_from = |fine: i64| divide_up(fine, SUBPIXELS).clamp(0, self.size[1] as i64);
        let rows = || polygon.iter().map(|corner| row_from(corner[1]));
        let first = rows().min()?;
        let mut crossings = vec![[i64::MAX, i64::MIN]; (rows().max()? - first) as usize];
        for (index, &from) in polygon.iter().enumerate() {
            let to = polygon[(index + 1) % polygon.len()];
            let ([top_x, top_y], [bottom_x, bottom_y]) = if from[1] < to[1] { (from, to) } else { (to, from) };
            let rise = bottom_y - top_y;
            for row in row_from(top_y)..row_from(bottom_y) {
                let column = divide_up(top_x * rise + (row * SUBPIXELS - top_y) * (bottom_x - top_x), rise * SUBPIXELS);
                let [start, end] = &mut crossings[(row - first) as usize];
                (*start, *end) = (column.min(*start), column.max(*end));
            }
        }
        let columns = crossings.into_iter().map(|ends| ends.map(|end| end.clamp(0, self.size[0] as i64) as usize));
        let spans = (first as usize..).zip(columns.map(|[start, end]| start..end));
        Some(spans.filter(|(_, columns)| !columns.is_empty()).collect())
    }
}

fn divide_up(dividend: i64, divisor: i64) -> i64 {
    (dividend + divisor - 1).div_euclid(divisor)
}

impl Primitive {
    /// The slopes of what takes the given values at the corners, when each is divided by its w.
    fn slopes(&self, values: [f64; 3]) -> Slopes {
        from_fn(|term| {
            let parts: [f64; 3] = from_fn(|corner| self.weights[corner][term] * values[corner]);
            let sum: f64 = parts.iter().sum();
            // A slope that is only rounding error would hide that a value depends on one axis alone.
            if sum.abs() < 1e-12 * parts.iter().map(|part| part.abs()).sum::<f64>() { 0.0 } else { sum }
        })
    }

    /// What every [`Gradient`]'s slopes are divided by.
    pub fn divisor(&self) -> [f32; 3] {
        if self.has_perspective { self.slopes([1.0; 3]).map(|term| term as f32) } else { [0.0, 0.0, 1.0] }
    }

    /// `value` gives a vertex's by its number. Equal values stay exactly as they are.
    pub fn gradient(&self, value: impl Fn(usize) -> f32) -> Gradient {
        let values = self.corners.map(value);
        let first = values[0];
        let (slopes, last) = if self.has_perspective {
            (self.slopes(values.map(|value| f64::from(value) - f64::from(first))), first)
        } else if values.iter().all(|&value| value == first) {
            ([0.0, 0.0, first.into()], 0.0)
        } else {
            let scale = self.slopes([1.0; 3])[2];
            (self.slopes(values.map(f64::from)).map(|term| term / scale), 0.0)
        };
        [slopes[0] as f32, slopes[1] as f32, slopes[2] as f32, last]
    }
}
