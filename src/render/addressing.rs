//! Takes one texture coordinate to the texels that a filter reads.

use crate::front::effect::words::Address;
use crate::ir::Binary::*;
use crate::ir::{Builder, Ternary, Unary, Value};

/// Cards place a filter to this fraction of a texel, and a mip level to this fraction of a level.
pub(super) const SUBTEXELS: f32 = 256.0;

/// A texel's column, row or slice.
#[derive(Clone, Copy)]
pub(super) struct Tap {
    /// A float in the texture's range, whose whole part counts.
    pub position: Value,
    /// False in the border.
    pub is_inside: Value,
    /// A whole position that this one is either the same as or next after, if the two are best loaded as a pair.
    pub follows: Option<Value>,
}

impl Tap {
    pub fn at(position: Value) -> Self {
        Self { position, is_inside: Value::TRUE, follows: None }
    }
}

/// One side of a texture.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub address: Address,
    /// In texels, as a float.
    pub length: Value,
}

impl Side {
    pub fn nearest(self, ir: &mut Builder, coordinate: Value, offset: i8, snaps: bool) -> Tap {
        let coordinate = if snaps { coordinate } else { self.reduced(ir, coordinate) };
        let position = if snaps {
            let half_step = ir.float(0.5 / SUBTEXELS);
            ir.ternary(Ternary::Mad, [coordinate, self.length, half_step])
        } else {
            ir.binary(Mul, coordinate, self.length)
        };
        if offset == 0 && (self.address == Address::Clamp || self.address == Address::Wrap && !snaps) {
            return Tap::at(self.clamped(ir, position));
        }
        let texel = ir.floor(position);
        self.tap(ir, texel, offset)
    }

    /// The two texels to blend, and the weight of the second.
    pub fn linear(self, ir: &mut Builder, coordinate: Value, offset: i8) -> ([Tap; 2], Value) {
        const FAR: f32 = 1e9;
        let operands =
            [self.reduced(ir, coordinate), ir.with_float(Mul, self.length, SUBTEXELS), ir.float(-SUBTEXELS / 2.0)];
        let fine = ir.ternary(Ternary::Mad, operands);
        let fine = ir.clamp(fine, -FAR, FAR);
        let fine = ir.unary(Unary::RoundEven, fine);
        let position = ir.with_float(Mul, fine, 1.0 / SUBTEXELS);
        let (texel, weight) = (ir.floor(position), ir.frac(position));
        ([0, 1].map(|step| self.tap(ir, texel, offset.saturating_add(step))), weight)
    }

    /// Marks the columns of [`Self::linear`] as a pair, unless they will come from tables, which do better.
    pub fn paired(self, ir: &Builder, [first, second]: [Tap; 2], coordinate: Value) -> [Tap; 2] {
        let is_paired = matches!(self.address, Address::Clamp | Address::Border) && ir.is_scattered(coordinate);
        [first, Tap { follows: is_paired.then_some(first.position), ..second }]
    }

    /// Applies the address mode to a whole texel position plus `offset`.
    pub fn tap(self, ir: &mut Builder, texel: Value, offset: i8) -> Tap {
        let texel = if offset == 0 { texel } else { ir.with_float(Add, texel, offset.into()) };
        let position = match self.address {
            Address::Clamp | Address::Border => texel,
            Address::Wrap => wrapped(ir, texel, self.length),
            Address::Mirror => {
                let period = ir.add(self.length, self.length);
                let (forward, last) = (wrapped(ir, texel, period), ir.sub(period, Value::ONE));
                let backward = ir.sub(last, forward);
                ir.binary(Lesser, forward, backward)
            }
            Address::MirrorOnce => {
                let mirrored = ir.scale_bias(texel, -1.0, -1.0);
                ir.binary(Greater, texel, mirrored)
            }
        };
        let clamped = self.clamped(ir, position);
        let has_border = self.address == Address::Border;
        Tap { is_inside: if has_border { ir.equal(clamped, position) } else { Value::TRUE }, ..Tap::at(clamped) }
    }

    /// Takes whole turns out of a wrapping coordinate while it still has its precision.
    fn reduced(self, ir: &mut Builder, coordinate: Value) -> Value {
        if self.address == Address::Wrap { ir.frac(coordinate) } else { coordinate }
    }

    fn clamped(self, ir: &mut Builder, position: Value) -> Value {
        let (raised, last) = (ir.with_float(Greater, position, 0.0), ir.sub(self.length, Value::ONE));
        ir.binary(Lesser, raised, last)
    }
}

fn wrapped(ir: &mut Builder, texel: Value, period: Value) -> Value {
    let step = ir.binary(Div, Value::ONE, period);
    let half_step = ir.with_float(Mul, step, 0.5);
    let turns = ir.ternary(Ternary::Mad, [texel, step, half_step]);
    let operands = [ir.floor(turns), ir.neg(period), texel];
    ir.ternary(Ternary::Mad, operands)
}

/// Where a direction meets a cube: the coordinates on a face, that face's number, and the direction's longest component.
pub(super) fn on_cube(ir: &mut Builder, direction: [Value; 3]) -> ([Value; 3], Value) {
    let [x, _, z] = direction;
    let [along_x, along_y, along_z] = direction.map(|component| ir.abs(component));
    let longest_flat = ir.max(along_x, along_y);
    let (is_z, is_y) = (ir.less_equal(longest_flat, along_z), ir.less_equal(along_x, along_y));
    let by_axis = |ir: &mut Builder, [for_x, for_y, for_z]: [Value; 3]| {
        let flat = ir.select(is_y, for_y, for_x);
        ir.select(is_z, for_z, flat)
    };
    let major = by_axis(ir, direction);
    let (is_negative, longest) = (ir.less(major, Value::ZERO), ir.abs(major));
    let [minus_x, minus_y, minus_z] = direction.map(|component| ir.neg(component));
    let across = [ir.select(is_negative, z, minus_z), x, ir.select(is_negative, minus_x, x)];
    let down = [minus_y, ir.select(is_negative, minus_z, z), minus_y];
    let [u, v] = [across, down].map(|choices| {
        let component = by_axis(ir, choices);
        let ratio = ir.binary(Div, component, longest);
        ir.scale_bias(ratio, 0.5, 0.5)
    });
    let firsts = [0.0, 2.0, 4.0].map(|face| ir.float(face));
    let (first, second) = (by_axis(ir, firsts), ir.one_if(is_negative));
    ([u, v, ir.add(first, second)], longest)
}
