//! The vocabulary that front ends build with. Where Direct3D 9 and 11 differ, it follows the builder's rules.

use super::Binary::*;
use super::{Arithmetic, Axis, Binary, Builder, Input, Op, SIGN_BIT, Sample, Ternary, Unary, Value};

/// Defines methods that are one operation each.
macro_rules! shorthands {
    ($($name:ident($($operand:ident),+) = $kind:ident::$op:ident;)+) => {$(
        pub fn $name(&mut self, $($operand: Value),+) -> Value {
            self.push(Op::$kind($kind::$op, shorthands!(@operands $($operand),+)))
        }
    )+};
    (@operands $only:ident) => { $only };
    (@operands $($operand:ident),+) => { [$($operand),+] };
}

impl Builder {
    shorthands! {
        neg(a) = Unary::Neg;
        abs(a) = Unary::Abs;
        floor(a) = Unary::Floor;
        trunc(a) = Unary::Trunc;
        exp2(a) = Unary::Exp2;
        add(a, b) = Binary::Add;
        sub(a, b) = Binary::Sub;
        min(a, b) = Binary::Min;
        max(a, b) = Binary::Max;
        less(a, b) = Binary::Less;
        less_equal(a, b) = Binary::LessEqual;
        equal(a, b) = Binary::Equal;
        not_equal(a, b) = Binary::NotEqual;
        and(a, b) = Binary::And;
        or(a, b) = Binary::Or;
        select(condition, then, otherwise) = Ternary::Select;
    }

    pub fn word(&mut self, bits: u32) -> Value {
        self.push(Op::Const(bits))
    }

    pub fn float(&mut self, number: f32) -> Value {
        self.word(number.to_bits())
    }

    pub fn input(&mut self, input: Input) -> Value {
        self.push(Op::Input(input))
    }

    pub fn unary(&mut self, op: Unary, a: Value) -> Value {
        self.push(Op::Unary(op, a))
    }

    pub fn binary(&mut self, op: Binary, a: Value, b: Value) -> Value {
        self.push(Op::Binary(op, [a, b]))
    }

    pub fn ternary(&mut self, op: Ternary, operands: [Value; 3]) -> Value {
        self.push(Op::Ternary(op, operands))
    }

    /// `op` with a float constant as its second operand.
    pub fn with_float(&mut self, op: Binary, a: Value, number: f32) -> Value {
        self.with_word(op, a, number.to_bits())
    }

    /// `op` with an integer constant as its second operand.
    pub fn with_word(&mut self, op: Binary, a: Value, bits: u32) -> Value {
        let b = self.word(bits);
        self.binary(op, a, b)
    }

    pub fn derivative(&mut self, axis: Axis, a: Value) -> Value {
        self.push(Op::Derivative(axis, a))
    }

    /// All four channels of a texture read; `sample.channel` is ignored.
    pub fn sample(&mut self, sample: Sample, operands: [Value; 4]) -> [Value; 4] {
        [0, 1, 2, 3].map(|channel| self.push(Op::Sample(Sample { channel, ..sample }, operands)))
    }

    pub fn is_legacy(&self) -> bool {
        self.arithmetic == Arithmetic::Legacy
    }

    pub fn mul(&mut self, a: Value, b: Value) -> Value {
        self.binary(if self.is_legacy() { LegacyMul } else { Mul }, a, b)
    }

    /// A shader's `mad` rounds twice, so that it agrees with a product and a sum written out.
    pub fn mad(&mut self, a: Value, b: Value, c: Value) -> Value {
        let product = self.mul(a, b);
        self.add(product, c)
    }

    /// `a * factor + addend`, for constants that are finite and not zero.
    pub fn scale_bias(&mut self, a: Value, factor: f32, addend: f32) -> Value {
        let operands = [a, self.float(factor), self.float(addend)];
        self.ternary(Ternary::Mad, operands)
    }

    pub fn rcp(&mut self, a: Value) -> Value {
        if self.is_legacy() { self.unary(Unary::LegacyRcp, a) } else { self.binary(Div, Value::ONE, a) }
    }

    /// Direct3D 9 has no division: it multiplies by the reciprocal.
    pub fn div(&mut self, a: Value, b: Value) -> Value {
        if !self.is_legacy() {
            return self.binary(Div, a, b);
        }
        let reciprocal = self.rcp(b);
        self.mul(a, reciprocal)
    }

    /// Direct3D 9 takes roots and logarithms of the magnitude.
    fn legacy_magnitude(&mut self, a: Value) -> Value {
        if self.is_legacy() { self.abs(a) } else { a }
    }

    pub fn sqrt(&mut self, a: Value) -> Value {
        let a = self.legacy_magnitude(a);
        self.unary(Unary::Sqrt, a)
    }

    pub fn rsqrt(&mut self, a: Value) -> Value {
        let root = self.sqrt(a);
        self.rcp(root)
    }

    pub fn log2(&mut self, a: Value) -> Value {
        let a = self.legacy_magnitude(a);
        self.unary(Unary::Log2, a)
    }

    pub fn pow(&mut self, base: Value, power: Value) -> Value {
        let logarithm = self.log2(base);
        let scaled = self.mul(logarithm, power);
        self.exp2(scaled)
    }

    pub fn frac(&mut self, a: Value) -> Value {
        let whole = self.floor(a);
        self.sub(a, whole)
    }

    /// NaN gives `low`.
    pub fn clamp(&mut self, a: Value, low: f32, high: f32) -> Value {
        let raised = self.with_float(Greater, a, low);
        self.with_float(Lesser, raised, high)
    }

    pub fn saturate(&mut self, a: Value) -> Value {
        self.clamp(a, 0.0, 1.0)
    }

    /// `from + amount * (to - from)`.
    pub fn lerp(&mut self, from: Value, to: Value, amount: Value) -> Value {
        let distance = self.sub(to, from);
        self.mad(amount, distance, from)
    }

    /// Sums over the length of the shorter operand.
    pub fn dot(&mut self, a: &[Value], b: &[Value]) -> Value {
        let mut pairs = a.iter().zip(b);
        let first = pairs.next().map_or(Value::ZERO, |(&a, &b)| self.mul(a, b));
        pairs.fold(first, |sum, (&a, &b)| self.mad(a, b, sum))
    }

    pub fn cross(&mut self, a: [Value; 3], b: [Value; 3]) -> [Value; 3] {
        [(1, 2), (2, 0), (0, 1)].map(|(i, j)| {
            let (forward, backward) = (self.mul(a[i], b[j]), self.mul(a[j], b[i]));
            self.sub(forward, backward)
        })
    }

    /// -1.0, 0.0 or 1.0.
    pub fn sign(&mut self, a: Value) -> Value {
        let [positive, negative] = [self.less(Value::ZERO, a), self.less(a, Value::ZERO)];
        let [positive, negative] = [positive, negative].map(|condition| self.one_if(condition));
        self.sub(positive, negative)
    }

    /// Flips every bit, and so a condition.
    pub fn not(&mut self, a: Value) -> Value {
        self.binary(Xor, a, Value::TRUE)
    }

    /// 1.0 where the condition holds, else 0.0.
    pub fn one_if(&mut self, condition: Value) -> Value {
        self.select(condition, Value::ONE, Value::ZERO)
    }

    pub fn any(&mut self, conditions: impl IntoIterator<Item = Value>) -> Value {
        conditions.into_iter().fold(Value::FALSE, |any, condition| self.or(any, condition))
    }

    pub fn all(&mut self, conditions: impl IntoIterator<Item = Value>) -> Value {
        conditions.into_iter().fold(Value::TRUE, |all, condition| self.and(all, condition))
    }

    /// `elements[index]` for an integer index; 0 outside the array.
    pub fn element(&mut self, elements: &[Value], index: Value) -> Value {
        const LONGEST_CHAIN: usize = 4;
        if let Some(index) = self.constant(index) {
            return elements.get(index as usize).copied().unwrap_or(Value::ZERO);
        }
        let words = elements.iter().map(|&element| self.constant(element)).chain([Some(0)]).collect::<Option<_>>();
        if let Some(words) = words.filter(|_| elements.len() > LONGEST_CHAIN) {
            let table = self.table(words);
            return self.push(Op::Lookup(table, index));
        }
        (0..).zip(elements).fold(Value::ZERO, |chosen, (position, &element)| {
            let is_here = self.with_word(IntEqual, index, position);
            self.select(is_here, element, chosen)
        })
    }

    /// Sets `elements[index]` for an integer index; outside the array, nothing changes.
    pub fn set_element(&mut self, elements: &mut [Value], index: Value, value: Value) {
        for (position, element) in (0..).zip(elements) {
            let is_here = self.with_word(IntEqual, index, position);
            *element = self.select(is_here, value, *element);
        }
    }

    /// Direct3D 11's conversion: it truncates and saturates, and NaN gives 0.
    pub fn float_to_int(&mut self, a: Value) -> Value {
        let truncated = self.unary(Unary::FloatToInt, a);
        let limit = self.float(SIGN_BIT as f32);
        let too_large = self.less_equal(limit, a);
        let saturated = self.binary(Xor, truncated, too_large);
        let is_number = self.equal(a, a);
        self.and(saturated, is_number)
    }

    /// Direct3D 11's conversion: it truncates and saturates, and NaN gives 0.
    pub fn float_to_uint(&mut self, a: Value) -> Value {
        let a = self.with_float(Greater, a, 0.0);
        let low = self.unary(Unary::FloatToInt, a);
        let excess = self.with_float(Sub, a, SIGN_BIT as f32);
        let high = self.float_to_int(excess);
        let high = self.with_word(Or, high, SIGN_BIT);
        let is_low = self.with_float(Less, a, SIGN_BIT as f32);
        self.select(is_low, low, high)
    }

    pub fn uint_to_float(&mut self, a: Value) -> Value {
        let halves = [self.with_word(ShiftRight, a, 16), self.with_word(And, a, 0xffff)];
        let [high, low] = halves.map(|half| self.unary(Unary::IntToFloat, half));
        let scale = self.float(65_536.0);
        self.ternary(Ternary::Mad, [high, scale, low])
    }

    pub fn uint_less(&mut self, a: Value, b: Value) -> Value {
        let [a, b] = [a, b].map(|operand| self.with_word(Xor, operand, SIGN_BIT));
        self.binary(IntLess, a, b)
    }

    /// Direct3D 11's remainder: a divisor of zero gives all ones.
    pub fn uint_rem(&mut self, a: Value, b: Value) -> Value {
        let quotient = self.binary(UintDiv, a, b);
        let multiple = self.binary(IntMul, quotient, b);
        let remainder = self.binary(IntSub, a, multiple);
        let by_zero = self.binary(IntEqual, b, Value::ZERO);
        self.or(remainder, by_zero)
    }

    /// A word whose byte `to` is byte `from` of this one, and whose others are 0.
    pub fn moved_byte(&mut self, word: Value, from: u8, to: u8) -> Value {
        let moved =
            self.with_word(if from < to { ShiftLeft } else { ShiftRight }, word, 8 * u32::from(from.abs_diff(to)));
        self.with_word(And, moved, 0xff << (8 * to))
    }

    /// A shader's shift, which uses the low five bits of the count.
    pub fn shift(&mut self, op: Binary, a: Value, count: Value) -> Value {
        let count = self.with_word(And, count, 31);
        self.binary(op, a, count)
    }
}
