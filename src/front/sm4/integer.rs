//! The integer instructions that take more than one IR operation. Slices hold the sources in the listing's order.

use crate::ir::Binary::*;
use crate::ir::{Binary, Builder, Value};

type Comparison = fn(&mut Builder, Value, Value) -> Value;

pub(super) fn equal(ir: &mut Builder, a: Value, b: Value) -> Value {
    ir.binary(IntEqual, a, b)
}

pub(super) fn less(ir: &mut Builder, a: Value, b: Value) -> Value {
    ir.binary(IntLess, a, b)
}

/// The opposite of a comparison.
pub(super) fn unless(ir: &mut Builder, compare: Comparison, a: Value, b: Value) -> Value {
    let holds = compare(ir, a, b);
    ir.not(holds)
}

/// The lesser, then the greater.
pub(super) fn sort(ir: &mut Builder, less: Comparison, a: Value, b: Value) -> [Value; 2] {
    let is_sorted = less(ir, a, b);
    [ir.select(is_sorted, a, b), ir.select(is_sorted, b, a)]
}

/// `then` if any bit of `test` is set.
pub(super) fn choose(ir: &mut Builder, test: Value, then: Value, otherwise: Value) -> Value {
    let is_zero = equal(ir, test, Value::ZERO);
    ir.select(is_zero, otherwise, then)
}

pub(super) fn swap_if(ir: &mut Builder, sources: &[Value]) -> [Value; 2] {
    let (test, a, b) = (sources[0], sources[1], sources[2]);
    [choose(ir, test, b, a), choose(ir, test, a, b)]
}

pub(super) fn negate(ir: &mut Builder, a: Value) -> Value {
    ir.binary(IntSub, Value::ZERO, a)
}

pub(super) fn multiply_add(ir: &mut Builder, sources: &[Value]) -> Value {
    let product = ir.binary(IntMul, sources[0], sources[1]);
    ir.binary(IntAdd, product, sources[2])
}

/// The high and the low word, by long multiplication of 16-bit halves.
pub(super) fn unsigned_product(ir: &mut Builder, factors: &[Value]) -> [Value; 2] {
    let halves = |ir: &mut Builder, a| [ir.with_word(ShiftRight, a, 16), ir.with_word(And, a, 0xffff)];
    let ([a_high, a_low], [b_high, b_low]) = (halves(ir, factors[0]), halves(ir, factors[1]));
    let lowest = ir.binary(IntMul, a_low, b_low);
    let [carry, _] = halves(ir, lowest);
    let middle = multiply_add(ir, &[a_high, b_low, carry]);
    let [first_carry, middle] = halves(ir, middle);
    let middle = multiply_add(ir, &[a_low, b_high, middle]);
    let [second_carry, _] = halves(ir, middle);
    let carries = ir.binary(IntAdd, first_carry, second_carry);
    [multiply_add(ir, &[a_high, b_high, carries]), ir.binary(IntMul, factors[0], factors[1])]
}

/// The high and the low word.
pub(super) fn signed_product(ir: &mut Builder, factors: &[Value]) -> [Value; 2] {
    let [mut high, low] = unsigned_product(ir, factors);
    // Read as unsigned, a negative factor is 2³² too large, which adds the other factor to the high word.
    for (factor, other) in [(factors[0], factors[1]), (factors[1], factors[0])] {
        let excess = ir.select(factor, other, Value::ZERO);
        high = ir.binary(IntSub, high, excess);
    }
    [high, low]
}

pub(super) fn add_with_carry(ir: &mut Builder, terms: &[Value]) -> [Value; 2] {
    let sum = ir.binary(IntAdd, terms[0], terms[1]);
    let has_wrapped = ir.uint_less(sum, terms[0]);
    [sum, ir.with_word(And, has_wrapped, 1)]
}

pub(super) fn subtract_with_borrow(ir: &mut Builder, terms: &[Value]) -> [Value; 2] {
    let has_wrapped = ir.uint_less(terms[0], terms[1]);
    [ir.binary(IntSub, terms[0], terms[1]), ir.with_word(And, has_wrapped, 1)]
}

/// Adds to the third source the distances between the bytes of the first two, except where the first has a zero.
pub(super) fn masked_byte_distance(ir: &mut Builder, sources: &[Value]) -> Value {
    [0, 8, 16, 24].into_iter().fold(sources[2], |sum, position| {
        let [reference, byte] = [sources[0], sources[1]].map(|word| {
            let lowered = ir.with_word(ShiftRight, word, position);
            ir.with_word(And, lowered, 0xff)
        });
        let [low, high] = sort(ir, less, reference, byte);
        let distance = ir.binary(IntSub, high, low);
        let distance = choose(ir, reference, distance, Value::ZERO);
        ir.binary(IntAdd, sum, distance)
    })
}

/// Counts the bit that `find` finds from the top of the word, as the instructions do; HLSL counts from the bottom.
pub(super) fn from_the_top(ir: &mut Builder, find: fn(&mut Builder, Value) -> Value, a: Value) -> Value {
    let index = find(ir, a);
    let mirrored = ir.with_word(Xor, index, 31);
    // "None" is all ones, and stays so.
    ir.select(index, index, mirrored)
}

/// The low `width` bits of `a`, from 0 to 31 of them, extended by `shift_right`.
pub(super) fn low_bits(ir: &mut Builder, shift_right: Binary, a: Value, width: Value) -> Value {
    let word_size = ir.word(32);
    let unwanted = ir.binary(IntSub, word_size, width);
    let raised = ir.binary(ShiftLeft, a, unwanted);
    ir.binary(shift_right, raised, unwanted)
}

/// The sources are the width, the offset and the word.
pub(super) fn extract_field(ir: &mut Builder, shift_right: Binary, sources: &[Value]) -> Value {
    let width = ir.with_word(And, sources[0], 31);
    let lowered = ir.shift(shift_right, sources[2], sources[1]);
    low_bits(ir, shift_right, lowered, width)
}

/// The sources are the width, the offset, the field and the word.
pub(super) fn insert_field(ir: &mut Builder, sources: &[Value]) -> Value {
    let above_field = ir.shift(ShiftLeft, Value::TRUE, sources[0]);
    let field_bits = ir.not(above_field);
    let [mask, field] = [field_bits, sources[2]].map(|bits| ir.shift(ShiftLeft, bits, sources[1]));
    let differences = ir.binary(Xor, field, sources[3]);
    let changes = ir.and(differences, mask);
    ir.binary(Xor, sources[3], changes)
}
