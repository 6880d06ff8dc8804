//! The intrinsic `noise`. Microsoft says only that it is Perlin's, from -1 to 1, so the pattern is madfx's own.

use crate::ir::{Binary, Builder, Unary, Value};

/// Gradient noise in up to four dimensions: smooth, and 0 wherever all coordinates are whole.
pub(super) fn noise(ir: &mut Builder, point: &[Value]) -> Value {
    let cells: Vec<_> = point.iter().map(|&coordinate| ir.floor(coordinate)).collect();
    let within: Vec<_> = point.iter().zip(&cells).map(|(&coordinate, &cell)| ir.sub(coordinate, cell)).collect();
    let mut heights: Vec<_> = (0..1 << point.len()).map(|corner| height(ir, &cells, &within, corner)).collect();
    for &part in &within {
        // 6t⁵ - 15t⁴ + 10t³, which is flat at both ends.
        let inner = ir.scale_bias(part, 6.0, -15.0);
        let ten = ir.float(10.0);
        let inner = ir.mad(inner, part, ten);
        let weight = (0..3).fold(inner, |product, _| ir.mul(product, part));
        heights = heights.chunks(2).map(|pair| ir.lerp(pair[0], pair[1], weight)).collect();
    }
    ir.clamp(heights[0], -1.0, 1.0)
}

/// The height at the point of the random slope through one corner of its cell. `corner` has a bit for each axis.
fn height(ir: &mut Builder, cells: &[Value], within: &[Value], corner: u32) -> Value {
    let side = |axis: usize| corner >> axis & 1;
    let hash = cells.iter().enumerate().fold(Value::ONE, |hash, (axis, &cell)| {
        let whole = ir.unary(Unary::FloatToInt, cell);
        let whole = ir.with_word(Binary::IntAdd, whole, side(axis));
        let sum = ir.binary(Binary::IntAdd, hash, whole);
        scrambled(ir, sum)
    });
    within.iter().enumerate().fold(Value::ZERO, |sum, (axis, &part)| {
        let byte = ir.unary(Unary::Channel(axis as u8), hash);
        let slope = ir.scale_bias(byte, 2.0, -1.0);
        let distance = ir.with_float(Binary::Sub, part, side(axis) as f32);
        ir.mad(slope, distance, sum)
    })
}

/// Makes each bit of a word depend on all of them.
fn scrambled(ir: &mut Builder, word: Value) -> Value {
    /// 2³² over the golden ratio.
    const FACTOR: u32 = 0x9e37_79b9;
    (0..2).fold(word, |word, _| {
        let product = ir.with_word(Binary::IntMul, word, FACTOR);
        let high = ir.with_word(Binary::ShiftRight, product, 15);
        ir.binary(Binary::Xor, product, high)
    })
}
