//! The instructions for each operation.

use super::assembler::{Operand, Vector, asm};
use super::emit::Emitter;
use super::encodings::*;
use super::idioms::Selector;
use super::registers::TEMPORARIES;
use crate::ir::{Binary, Op, SIGN_BIT, Ternary, Unary, Value};

impl Emitter<'_> {
    /// Returns the register that holds the result; `None` for an operation that has no instruction.
    pub fn operation(&mut self, value: Value) -> Option<Vector> {
        match self.program.op(value) {
            Op::Unary(op, a) => self.unary(value, op, a),
            Op::Binary(Binary::LegacyMul, factors) => Some(self.legacy_product(value, factors)),
            Op::Binary(Binary::And, [a, b]) => self
                .masked(value, a, b)
                .or_else(|| self.masked(value, b, a))
                .or_else(|| self.binary(value, Binary::And, a, b)),
            Op::Binary(Binary::IntMul, [a, b]) => {
                self.short_product(value, a, b).or_else(|| self.binary(value, Binary::IntMul, a, b))
            }
            Op::Binary(op, [a, b]) => self.binary(value, op, a, b),
            Op::Ternary(Ternary::Mad, operands) => Some(self.mad(value, operands)),
            Op::Ternary(Ternary::Select, operands) => Some(self.select(value, operands)),
            Op::Ternary(Ternary::MixBytes(index), operands) => Some(self.mix_bytes(value, index, operands)),
            Op::Pack(channels) => Some(self.pack(value, channels)),
            Op::Lookup(table, index) => Some(self.look_up(value, table, index)),
            Op::Fetch(image, [column, row_start]) => Some(self.fetch(value, image.into(), column, row_start)),
            _ => None,
        }
    }

    fn unary(&mut self, value: Value, op: Unary, a: Value) -> Option<Vector> {
        let (code, mode) = match op {
            Unary::Neg | Unary::Abs | Unary::Byte(_) | Unary::Channel(_) => {
                return Some(self.with_pattern(value, op, a));
            }
            Unary::RoundEven => (ROUND, Some(8)),
            Unary::Floor => (ROUND, Some(9)),
            Unary::Ceil => (ROUND, Some(10)),
            Unary::Trunc => (ROUND, Some(11)),
            Unary::Sqrt => (SQRT, None),
            Unary::FloatToInt => (TRUNCATE_TO_INT, None),
            Unary::IntToFloat => (TO_FLOAT, None),
            Unary::LegacyRcp | Unary::Sin | Unary::Cos | Unary::Exp2 | Unary::Log2 => return None,
        };
        let (a, result) = (self.source(a), self.result(value));
        match mode {
            Some(mode) => asm!(self.code, code, result, a, Operand::Byte(mode)),
            None => asm!(self.code, code, result, a),
        }
        Some(result)
    }

    /// The unary operations that start by combining the operand with a constant.
    fn with_pattern(&mut self, value: Value, op: Unary, a: Value) -> Vector {
        let (a, result) = (self.in_register(a), self.result(value));
        match op {
            Unary::Byte(index) => {
                let pattern = self.byte_pattern(index, 0);
                asm!(self.code, SHUFFLE_BYTES, result, a, pattern);
                asm!(self.code, TO_FLOAT, result, result);
            }
            Unary::Channel(index) => {
                // This picks the byte and triples it at once. Bytes 2 and 3 land in the upper half of the word.
                let scale = if index < 2 { Unary::CHANNEL_SCALE } else { Unary::CHANNEL_SCALE / 65_536.0 };
                asm!(self.code, DOT_BYTES, result, a, self.constant(|_| 3 << (8 * index)));
                asm!(self.code, TO_FLOAT, result, result);
                asm!(self.code, MUL, result, result, self.splat(scale.to_bits()));
            }
            Unary::Neg => asm!(self.code, XOR, result, a, self.splat(SIGN_BIT)),
            _ => asm!(self.code, AND, result, a, self.splat(!SIGN_BIT)),
        }
        result
    }

    fn binary(&mut self, value: Value, op: Binary, a: Value, b: Value) -> Option<Vector> {
        use Binary::*;
        let prefers_swap = self.registers.find(a).is_none() && self.registers.find(b).is_some();
        let swaps = op == IntLess || prefers_swap && (op.is_commutative() || matches!(op, Less | LessEqual));
        let (code, predicate) = match op {
            Add => (ADD, None),
            Sub => (SUB, None),
            Mul => (MUL, None),
            Div => (DIV, None),
            Lesser => (MIN, None),
            Greater => (MAX, None),
            Less => (COMPARE, Some(if swaps { 0x1e } else { 0x11 })),
            LessEqual => (COMPARE, Some(if swaps { 0x1d } else { 0x12 })),
            Equal => (COMPARE, Some(0)),
            NotEqual => (COMPARE, Some(4)),
            And => (AND, None),
            Or => (OR, None),
            Xor => (XOR, None),
            IntAdd => (INT_ADD, None),
            IntSub => (INT_SUB, None),
            IntMul => (INT_MUL, None),
            IntLess => (INT_GREATER, None),
            IntEqual => (INT_EQUAL, None),
            ShiftLeft => (SHIFT_LEFT, None),
            ShiftRight => (SHIFT_RIGHT, None),
            ShiftRightSigned => (SHIFT_RIGHT_SIGNED, None),
            UintDiv | LegacyMul | Min | Max => return None,
        };
        let (a, b) = if swaps { (b, a) } else { (a, b) };
        let (a, b, result) = (self.in_register(a), self.source(b), self.result(value));
        let sources = [a.into(), b, Operand::Byte(predicate.unwrap_or_default())];
        if predicate.is_some() || matches!(op, IntLess | IntEqual) {
            let sources = &sources[..2 + usize::from(predicate.is_some())];
            let selector = self.compare(value, code, result, sources);
            self.remember_selector(value, selector);
        } else {
            asm!(self.code, code, result, a, b);
        }
        Some(result)
    }

    /// A row times a width, if both are known to fit half a word. That takes half as long as a whole product.
    fn short_product(&mut self, value: Value, a: Value, b: Value) -> Option<Vector> {
        let (Op::Unary(Unary::FloatToInt, row), Op::Const(width @ ..0x8000)) = (self.program.op(a), self.program.op(b))
        else {
            return None;
        };
        let facts = self.program.facts[row.index()];
        (!facts.may_be_nan && facts.low >= 0.0 && facts.high < 32_768.0).then(|| {
            let (a, result) = (self.in_register(a), self.result(value));
            asm!(self.code, DOT_HALVES, result, a, self.constant(|_| width));
            result
        })
    }

    fn mix_bytes(&mut self, value: Value, index: u8, operands: [Value; 3]) -> Vector {
        let [a, b, weights] = operands.map(|operand| self.in_register(operand));
        let (pair, result) = (self.pair_bytes(index, a, b), self.result(value));
        asm!(self.code, DOT_HALVES, result, pair, weights);
        asm!(self.code, TO_FLOAT, result, result);
        result
    }

    fn select(&mut self, value: Value, [condition, then, otherwise]: [Value; 3]) -> Vector {
        let selector = self.selector_at_hand(condition).unwrap_or_else(|| {
            let vector = self.in_register(condition);
            self.code.selector(vector, self.registers.block)
        });
        self.remember_selector(condition, selector);
        let (otherwise, then, result) = (self.in_register(otherwise), self.source(then), self.result(value));
        self.code.blend(result, selector, then, otherwise);
        result
    }

    /// `mask & words`, if that can be done without the mask's vector.
    fn masked(&mut self, value: Value, mask: Value, words: Value) -> Option<Vector> {
        let selector = self.selector_at_hand(mask).filter(|_| self.program.facts[mask.index()].is_mask)?;
        let (words, result) = (self.source(words), self.result(value));
        self.code.keep_where(result, selector, words);
        Some(result)
    }

    fn selector_at_hand(&self, condition: Value) -> Option<Selector> {
        self.selectors[self.registers.block].and_then(|(held, selector)| (held == condition).then_some(selector))
    }

    fn remember_selector(&mut self, condition: Value, selector: Selector) {
        self.selectors[self.registers.block] = selector.lasts().then_some((condition, selector));
    }

    /// The instruction overwrites one of its operands, so it is best given one that is not needed again.
    fn mad(&mut self, value: Value, [a, b, c]: [Value; 3]) -> Vector {
        let mut is_spent = |operand| self.registers.find(operand).is_some() && !self.registers.is_needed_again(operand);
        let spent = [c, a, b].into_iter().find(|&operand| is_spent(operand));
        let overwritten = spent
            .or_else(|| [c, a, b].into_iter().find(|&operand| self.registers.find(operand).is_none()))
            .unwrap_or(c);
        let (mut first, mut second) = match overwritten {
            _ if overwritten == c => (a, b),
            _ if overwritten == a => (b, c),
            _ => (a, c),
        };
        let swaps = self.registers.find(first).is_none();
        if swaps {
            (first, second) = (second, first);
        }
        let code = match swaps {
            _ if overwritten == c => MAD_231,
            true => MAD_132,
            false => MAD_213,
        };
        let (first, second) = (self.in_register(first), self.source(second));
        let result = if spent.is_some() {
            let register = self.in_register(overwritten);
            self.registers.assign(register, value);
            register
        } else {
            let register = self.registers.take(value);
            self.load(register, overwritten);
            register
        };
        asm!(self.code, code, result, first, second);
        result
    }

    /// The packing instructions clamp. NaN, and floats too large to convert, come out of them as 0.
    fn pack(&mut self, value: Value, channels: [Value; 4]) -> Vector {
        let result = self.registers.take(value);
        let [low, high] = TEMPORARIES;
        for (index, (channel, level)) in channels.into_iter().zip([low, high, result, high]).enumerate() {
            self.level(level, channel);
            if index % 2 == 1 {
                let pair = if index == 1 { low } else { result };
                asm!(self.code, PACK_WORDS, pair, pair, high);
            }
        }
        asm!(self.code, PACK_HALVES, result, low, result);
        let interleave = self.constant(|lane| 0x0c08_0400 + lane % 4 * 0x0101_0101);
        asm!(self.code, SHUFFLE_BYTES, result, result, interleave);
        result
    }

    /// Puts a channel times 255 in `level`, as an integer.
    fn level(&mut self, level: Vector, channel: Value) {
        if channel == Value::ZERO {
            return asm!(self.code, XOR, level, level, level);
        }
        let mut source = self.source(channel);
        if self.program.facts[channel.index()].high > 1e6 {
            let one = self.splat(1f32.to_bits());
            self.code.load(level, one);
            asm!(self.code, MIN, level, level, source);
            source = level.into();
        } else if !matches!(source, Operand::Vector(_)) {
            self.code.load(level, source);
            source = level.into();
        }
        asm!(self.code, MUL, level, source, self.splat(255f32.to_bits()));
        asm!(self.code, ROUND_TO_INT, level, level);
    }
}
