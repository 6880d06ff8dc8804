//! The rules by which a builder replaces an operation with a cheaper one.

use super::Binary::*;
use super::{Arithmetic, Binary, Builder, Op, Ternary, Unary, Value, pack};

impl Builder {
    /// Orders commutative operands, so that equal operations look equal. A constant comes last.
    pub(super) fn canonical(&self, op: Op) -> Op {
        let rank = |value: Value| (self.constant(value).is_some(), value);
        match op {
            Op::Binary(op, [a, b]) if op.is_commutative() && rank(a) > rank(b) => Op::Binary(op, [b, a]),
            Op::Ternary(op, [a, b, c]) if op == Ternary::Mad && rank(a) > rank(b) => Op::Ternary(op, [b, a, c]),
            _ => op,
        }
    }

    pub(super) fn simplify(&mut self, op: Op) -> Option<Value> {
        if let Some(word) = self.fold(op) {
            return Some(self.word(word));
        }
        match op {
            Op::Unary(op, a) => self.simplify_unary(op, a),
            Op::Binary(op @ (Add | Sub | Mul | LegacyMul | Div), [a, b]) => self.simplify_arithmetic(op, a, b),
            Op::Binary(op @ (Min | Max | Lesser | Greater), [a, b]) => self.simplify_extremum(op, a, b),
            Op::Binary(op @ (Less | LessEqual | Equal | NotEqual), [a, b]) => self.simplify_comparison(op, a, b),
            Op::Binary(op, [a, b]) => self.simplify_integer(op, a, b),
            Op::Ternary(Ternary::Select, [condition, a, b]) => self.simplify_select(condition, a, b),
            Op::Ternary(Ternary::Mad, [a, b, c]) => self.simplify_mad(a, b, c),
            Op::Ternary(Ternary::MixBytes(index), [a, _, weights]) => {
                let only =
                    self.constant(weights).filter(|&weights| weights & Ternary::WEIGHT_BITS & 0xffff == weights)?;
                let byte = self.unary(Unary::Byte(index), a);
                Some(self.with_float(Mul, byte, only as f32))
            }
            Op::Pack(channels) => self.simplify_pack(channels),
            _ => None,
        }
    }

    fn fold(&self, op: Op) -> Option<u32> {
        let word = |value| self.constant(value);
        Some(match op {
            Op::Unary(op, a) => op.eval(word(a)?),
            Op::Binary(op, [a, b]) => op.eval(word(a)?, word(b)?),
            Op::Ternary(op, [a, b, c]) => op.eval(word(a)?, word(b)?, word(c)?),
            Op::Pack([r, g, b, a]) => pack([word(r)?, word(g)?, word(b)?, word(a)?]),
            Op::Derivative(_, a) => Sub.eval(word(a)?, word(a)?),
            Op::Lookup(table, index) => {
                let table = &self.tables[table.0 as usize];
                table[(word(index)? as usize).min(table.len() - 1)]
            }
            _ => return None,
        })
    }

    fn is(&self, value: Value, number: f32) -> bool {
        self.constant(value).is_some_and(|word| f32::from_bits(word) == number)
    }

    fn ignores_zero_sign(&self) -> bool {
        self.arithmetic == Arithmetic::Legacy
    }

    fn negated(&self, value: Value) -> Option<Value> {
        if let Op::Unary(Unary::Neg, inner) = self.op(value) { Some(inner) } else { None }
    }

    /// The condition that `value` is the opposite of.
    fn inverted(&self, value: Value) -> Option<Value> {
        if let Op::Binary(Xor, [inner, Value::TRUE]) = self.op(value) { Some(inner) } else { None }
    }

    /// Whether plain multiplication gives the legacy product.
    fn is_plain_product(&self, a: Value, b: Value) -> bool {
        let never_zeroes = |x, other| !self.facts(x).may_be_zero() || self.facts(other).is_finite();
        a == b || never_zeroes(a, b) && never_zeroes(b, a)
    }

    /// The index and word of a byte that has been given the whole weight of a blend.
    fn whole_mix(&self, value: Value) -> Option<(u8, Value)> {
        let Op::Binary(Mul, [byte, weight]) = self.op(value) else { return None };
        let Op::Unary(Unary::Byte(index), word) = self.op(byte) else { return None };
        self.is(weight, Ternary::MIX_STEPS).then_some((index, word))
    }

    /// A blend of two such bytes by a constant, as one operation. Both ways are exact.
    fn mix_of_bytes(&mut self, distance: Value, weight: Value, from: Value) -> Option<Value> {
        let Op::Binary(Sub, [to, _]) = self.op(distance) else { return None };
        let ((index, a), (other, b)) = (self.whole_mix(from)?, self.whole_mix(to)?);
        let steps = f32::from_bits(self.constant(weight)?) * 256.0;
        let fits = self.op(distance) == Op::Binary(Sub, [to, from]) && index == other;
        (fits && steps.fract() == 0.0 && (0.0..=256.0).contains(&steps)).then(|| {
            let weights = self.word(3 * ((steps as u32) << 16 | (256 - steps as u32)));
            self.ternary(Ternary::MixBytes(index), [a, b, weights])
        })
    }

    fn simplify_unary(&mut self, op: Unary, a: Value) -> Option<Value> {
        use Unary::*;
        let facts = self.facts(a);
        match (op, self.op(a)) {
            (Neg, Op::Unary(Neg, inner)) => Some(inner),
            (Abs, Op::Unary(Neg | Abs, inner)) => Some(self.unary(Abs, inner)),
            (Abs, _) if facts.low >= 0.0 && self.ignores_zero_sign() => Some(a),
            (Abs, _) if facts.low.is_sign_positive() && !facts.may_be_nan => Some(a),
            (Floor | Ceil | Trunc | RoundEven, Op::Unary(Floor | Ceil | Trunc | RoundEven | IntToFloat, _)) => Some(a),
            (Floor | Ceil | Trunc | RoundEven, _) if !facts.may_be_nan => {
                let [low, high] = [facts.low, facts.high].map(|bound| op.eval(bound.to_bits()));
                (low == high).then(|| self.word(low))
            }
            (FloatToInt, Op::Unary(Trunc, inner)) => Some(self.unary(FloatToInt, inner)),
            _ => None,
        }
    }

    fn simplify_arithmetic(&mut self, op: Binary, a: Value, b: Value) -> Option<Value> {
        let loose = self.ignores_zero_sign();
        let facts = self.facts(a);
        match op {
            Add | Sub if self.is(b, 0.0) && (loose || !facts.may_be_minus_zero()) => Some(a),
            Sub if a == b && facts.is_finite() => Some(Value::ZERO),
            Add | Sub if self.negated(b).is_some() => {
                self.negated(b).map(|inner| self.binary(if op == Add { Sub } else { Add }, a, inner))
            }
            Add => self.negated(a).map(|inner| self.binary(Sub, b, inner)),
            Mul | LegacyMul | Div if self.is(b, 1.0) => Some(a),
            Mul | LegacyMul | Div if self.is(b, -1.0) => Some(self.neg(a)),
            LegacyMul if self.is(b, 0.0) => Some(Value::ZERO),
            LegacyMul if self.is_plain_product(a, b) => Some(self.binary(Mul, a, b)),
            Mul if self.is(b, 255.0) && matches!(self.op(a), Op::Unary(Unary::Channel(_), _)) => {
                let Op::Unary(Unary::Channel(index), word) = self.op(a) else { return None };
                Some(self.unary(Unary::Byte(index), word))
            }
            Mul if self.is(b, Ternary::MIX_SCALE) => {
                let (index, word) = self.whole_mix(a)?;
                Some(self.unary(Unary::Channel(index), word))
            }
            Mul if self.is(b, 0.0) && facts.is_finite() && (loose || facts.low.is_sign_positive()) => Some(b),
            Div => {
                let divisor = f32::from_bits(self.constant(b)?);
                let is_power_of_two = divisor.to_bits() << 9 == 0 && divisor.is_normal() && divisor.recip().is_normal();
                let factor = is_power_of_two.then(|| self.float(divisor.recip()))?;
                Some(self.binary(Mul, a, factor))
            }
            _ => None,
        }
    }

    fn simplify_extremum(&mut self, op: Binary, a: Value, b: Value) -> Option<Value> {
        let (x, y) = (self.facts(a), self.facts(b));
        let wants_least = matches!(op, Min | Lesser);
        // Of two zeros the result is `b`, so `a` can stand for it only if their signs agree or do not matter.
        let zeros_agree = self.ignores_zero_sign()
            || !(x.may_be_zero() && y.may_be_zero())
            || x.low.is_sign_positive() && y.low.is_sign_positive();
        let (a_wins, b_wins) =
            if wants_least { (x.high <= y.low, y.high <= x.low) } else { (x.low >= y.high, y.low >= x.high) };
        let primitive = if wants_least { Lesser } else { Greater };
        match op {
            _ if a == b => Some(a),
            Lesser | Greater if b_wins => Some(b),
            Lesser | Greater if a_wins && zeros_agree && !x.may_be_nan && !y.may_be_nan => Some(a),
            Min | Max if !y.may_be_nan => Some(self.binary(primitive, a, b)),
            Min | Max if !x.may_be_nan && zeros_agree => Some(self.binary(primitive, b, a)),
            _ => None,
        }
    }

    fn simplify_comparison(&mut self, op: Binary, a: Value, b: Value) -> Option<Value> {
        // A difference compares with zero as its terms do with each other, unless both are infinite.
        for (difference, zero) in [(a, b), (b, a)] {
            if let Op::Binary(Sub, [left, right]) = self.op(difference)
                && self.is(zero, 0.0)
                && (self.facts(left).is_finite() || self.facts(right).is_finite())
            {
                return Some(if difference == a { self.binary(op, left, right) } else { self.binary(op, right, left) });
            }
        }
        let (x, y) = (self.facts(a), self.facts(b));
        let ordered = !x.may_be_nan && !y.may_be_nan;
        let apart = x.high < y.low || y.high < x.low;
        let outcome = match op {
            Less if a == b || x.low >= y.high => false,
            Less if ordered && x.high < y.low => true,
            LessEqual if x.low > y.high => false,
            LessEqual if ordered && (a == b || x.high <= y.low) => true,
            Equal | NotEqual if apart => op == NotEqual,
            Equal | NotEqual if ordered && a == b => op == Equal,
            Equal | NotEqual if self.is(b, 0.0) => {
                // A condition that became a number and is now tested again.
                let Op::Binary(And, [condition, Value::ONE]) = self.op(a) else { return None };
                let is_mask = self.facts(condition).is_mask;
                return is_mask.then(|| if op == Equal { self.not(condition) } else { condition });
            }
            _ => return None,
        };
        Some(if outcome { Value::TRUE } else { Value::FALSE })
    }

    fn simplify_integer(&mut self, op: Binary, a: Value, b: Value) -> Option<Value> {
        let opposite = self.inverted(a) == Some(b) || self.inverted(b) == Some(a);
        match (op, b) {
            (And | IntMul, Value::ZERO) | (Or, Value::TRUE) => Some(b),
            (And, Value::TRUE) => Some(a),
            (Or | Xor | IntAdd | IntSub | ShiftLeft | ShiftRight | ShiftRightSigned, Value::ZERO) => Some(a),
            (And | Or, _) if a == b => Some(a),
            (And, _) if opposite => Some(Value::FALSE),
            (Or, _) if opposite => Some(Value::TRUE),
            (Xor | IntSub | IntLess, _) if a == b => Some(Value::ZERO),
            (Xor, Value::TRUE) => self.inverted(a).or_else(|| self.opposite_comparison(a)),
            (IntEqual, _) if a == b => Some(Value::TRUE),
            (IntEqual, Value::ZERO) if self.facts(a).is_mask => Some(self.not(a)),
            (And, _) => {
                // A channel that is masked away need not be computed.
                let (Op::Pack(channels), mask) = (self.op(a), self.constant(b)?.to_le_bytes()) else { return None };
                let kept = std::array::from_fn(|index| if mask[index] == 0 { Value::ZERO } else { channels[index] });
                mask.iter().all(|byte| matches!(byte, 0 | 255)).then(|| self.push(Op::Pack(kept)))
            }
            (IntMul | UintDiv, _) => {
                let factor = self.constant(b).filter(|factor| factor.is_power_of_two())?;
                let shift = self.word(factor.ilog2());
                Some(self.binary(if op == IntMul { ShiftLeft } else { ShiftRight }, a, shift))
            }
            _ => None,
        }
    }

    fn opposite_comparison(&mut self, comparison: Value) -> Option<Value> {
        let Op::Binary(op, [a, b]) = self.op(comparison) else { return None };
        let is_ordered = !self.facts(a).may_be_nan && !self.facts(b).may_be_nan;
        match op {
            Less if is_ordered => Some(self.less_equal(b, a)),
            LessEqual if is_ordered => Some(self.less(b, a)),
            _ => None,
        }
    }

    fn simplify_select(&mut self, condition: Value, a: Value, b: Value) -> Option<Value> {
        if let Some(holds) = self.truth(condition) {
            return Some(if holds { a } else { b });
        }
        if let Some(inner) = self.inverted(condition) {
            return Some(self.select(inner, b, a));
        }
        let arm = |value: Value, index: usize| match self.op(value) {
            Op::Ternary(Ternary::Select, operands) if operands[0] == condition => operands[index],
            _ => value,
        };
        let (inner_a, inner_b) = (arm(a, 1), arm(b, 2));
        if (inner_a, inner_b) != (a, b) {
            return Some(self.select(condition, inner_a, inner_b));
        }
        match (a, b) {
            _ if a == b => Some(a),
            _ if !self.facts(condition).is_mask => None,
            (Value::TRUE, _) => Some(self.or(condition, b)),
            (Value::FALSE, Value::TRUE) => Some(self.not(condition)),
            (_, Value::ZERO) if self.constant(a).is_some() || self.facts(a).is_mask => Some(self.and(condition, a)),
            _ => None,
        }
    }

    fn simplify_mad(&mut self, a: Value, b: Value, c: Value) -> Option<Value> {
        let loose = self.ignores_zero_sign();
        if self.is(b, 1.0) {
            Some(self.binary(Add, a, c))
        } else if self.is(b, -1.0) {
            Some(self.binary(Sub, c, a))
        } else if self.is(b, 0.0) && self.facts(a).is_finite() {
            (loose || !self.facts(c).may_be_minus_zero()).then_some(c)
        } else if self.is(c, 0.0) && loose {
            Some(self.binary(Mul, a, b))
        } else if let Some(mixed) = self.mix_of_bytes(a, b, c) {
            Some(mixed)
        } else {
            let factor = self.negated(a).filter(|_| self.constant(b).is_some())?;
            let opposite = self.neg(b);
            Some(self.ternary(Ternary::Mad, [factor, opposite, c]))
        }
    }

    fn simplify_pack(&mut self, channels: [Value; 4]) -> Option<Value> {
        if let Op::Unary(Unary::Channel(0), word) = self.op(channels[0])
            && (0..4).all(|index| self.op(channels[index]) == Op::Unary(Unary::Channel(index as u8), word))
        {
            return Some(word);
        }
        // Packing clamps anyway, and makes NaN 0.
        let unclamped = channels.map(|channel| match self.op(channel) {
            Op::Binary(Lesser, [inner, Value::ONE]) if !self.facts(inner).may_be_nan => inner,
            Op::Binary(Greater, [inner, Value::ZERO]) => inner,
            _ => channel,
        });
        (unclamped != channels).then(|| self.push(Op::Pack(unclamped)))
    }
}
