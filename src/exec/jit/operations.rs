//! The instructions for each operation.

use std::array::from_fn;

use iced_x86::Code::{self, *};
use iced_x86::Register;

use super::assembler::{Operand, asm};
use super::emit::Emitter;
use super::registers::TEMPORARIES;
use crate::ir::{Binary, Op, SIGN_BIT, Ternary, Unary, Value};

/// A byte of a shuffle's pattern that gives zero.
const ZERO_BYTES: u32 = 0x8080_8000;

impl Emitter<'_> {
    /// Returns the register that holds the result; `None` for an operation that has no instruction.
    pub fn operation(&mut self, value: Value) -> Option<Register> {
        match self.program.op(value) {
            Op::Unary(op, a) => self.unary(value, op, a),
            Op::Binary(op, [a, b]) => self.binary(value, op, a, b),
            Op::Ternary(Ternary::Mad, operands) => Some(self.mad(value, operands)),
            Op::Ternary(Ternary::Select, [condition, then, otherwise]) => {
                let (condition, otherwise, then) =
                    (self.in_register(condition), self.in_register(otherwise), self.source(then));
                let result = self.result(value);
                asm!(self.code, VEX_Vblendvps_ymm_ymm_ymmm256_ymm, result, otherwise, then, condition);
                Some(result)
            }
            Op::Pack(channels) => Some(self.pack(value, channels)),
            Op::Lookup(table, index) => Some(self.gather(value, self.first_table + table.0 as usize, index, None)),
            Op::Fetch(image, [column, row_start]) => Some(self.fetch(value, image.into(), column, row_start)),
            _ => None,
        }
    }

    fn unary(&mut self, value: Value, op: Unary, a: Value) -> Option<Register> {
        let (code, mode) = match op {
            Unary::Neg | Unary::Abs | Unary::Byte(_) | Unary::Channel(_) => {
                return Some(self.with_pattern(value, op, a));
            }
            Unary::RoundEven => (VEX_Vroundps_ymm_ymmm256_imm8, Some(8)),
            Unary::Floor => (VEX_Vroundps_ymm_ymmm256_imm8, Some(9)),
            Unary::Ceil => (VEX_Vroundps_ymm_ymmm256_imm8, Some(10)),
            Unary::Trunc => (VEX_Vroundps_ymm_ymmm256_imm8, Some(11)),
            Unary::Sqrt => (VEX_Vsqrtps_ymm_ymmm256, None),
            Unary::FloatToInt => (VEX_Vcvttps2dq_ymm_ymmm256, None),
            Unary::IntToFloat => (VEX_Vcvtdq2ps_ymm_ymmm256, None),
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
    fn with_pattern(&mut self, value: Value, op: Unary, a: Value) -> Register {
        let (a, result) = (self.in_register(a), self.result(value));
        match op {
            Unary::Byte(index) => {
                let pattern = self.constant(from_fn(|lane| ZERO_BYTES | (lane as u32 % 4 * 4 + u32::from(index))));
                asm!(self.code, VEX_Vpshufb_ymm_ymm_ymmm256, result, a, pattern);
                asm!(self.code, VEX_Vcvtdq2ps_ymm_ymmm256, result, result);
            }
            Unary::Channel(index) => {
                // This picks the byte and triples it at once. Bytes 2 and 3 land in the upper half of the word.
                let scale = if index < 2 { Unary::CHANNEL_SCALE } else { Unary::CHANNEL_SCALE / 65_536.0 };
                asm!(self.code, VEX_Vpmaddubsw_ymm_ymm_ymmm256, result, a, self.splat(3 << (8 * index)));
                asm!(self.code, VEX_Vcvtdq2ps_ymm_ymmm256, result, result);
                asm!(self.code, VEX_Vmulps_ymm_ymm_ymmm256, result, result, self.splat(scale.to_bits()));
            }
            Unary::Neg => asm!(self.code, VEX_Vxorps_ymm_ymm_ymmm256, result, a, self.splat(SIGN_BIT)),
            _ => asm!(self.code, VEX_Vandps_ymm_ymm_ymmm256, result, a, self.splat(!SIGN_BIT)),
        }
        result
    }

    fn binary(&mut self, value: Value, op: Binary, a: Value, b: Value) -> Option<Register> {
        use Binary::*;
        const COMPARE: Code = VEX_Vcmpps_ymm_ymm_ymmm256_imm8;
        let prefers_swap = self.registers.find(a).is_none() && self.registers.find(b).is_some();
        let swaps = op == IntLess || prefers_swap && (op.is_commutative() || matches!(op, Less | LessEqual));
        let (code, predicate) = match op {
            Add => (VEX_Vaddps_ymm_ymm_ymmm256, None),
            Sub => (VEX_Vsubps_ymm_ymm_ymmm256, None),
            Mul => (VEX_Vmulps_ymm_ymm_ymmm256, None),
            Div => (VEX_Vdivps_ymm_ymm_ymmm256, None),
            Lesser => (VEX_Vminps_ymm_ymm_ymmm256, None),
            Greater => (VEX_Vmaxps_ymm_ymm_ymmm256, None),
            Less => (COMPARE, Some(if swaps { 0x1e } else { 0x11 })),
            LessEqual => (COMPARE, Some(if swaps { 0x1d } else { 0x12 })),
            Equal => (COMPARE, Some(0)),
            NotEqual => (COMPARE, Some(4)),
            And => (VEX_Vandps_ymm_ymm_ymmm256, None),
            Or => (VEX_Vorps_ymm_ymm_ymmm256, None),
            Xor => (VEX_Vxorps_ymm_ymm_ymmm256, None),
            IntAdd => (VEX_Vpaddd_ymm_ymm_ymmm256, None),
            IntSub => (VEX_Vpsubd_ymm_ymm_ymmm256, None),
            IntMul => (VEX_Vpmulld_ymm_ymm_ymmm256, None),
            IntLess => (VEX_Vpcmpgtd_ymm_ymm_ymmm256, None),
            IntEqual => (VEX_Vpcmpeqd_ymm_ymm_ymmm256, None),
            ShiftLeft => (VEX_Vpsllvd_ymm_ymm_ymmm256, None),
            ShiftRight => (VEX_Vpsrlvd_ymm_ymm_ymmm256, None),
            ShiftRightSigned => (VEX_Vpsravd_ymm_ymm_ymmm256, None),
            UintDiv | LegacyMul | Min | Max => return None,
        };
        let (a, b) = if swaps { (b, a) } else { (a, b) };
        let (a, b, result) = (self.in_register(a), self.source(b), self.result(value));
        match predicate {
            Some(predicate) => asm!(self.code, code, result, a, b, Operand::Byte(predicate)),
            None => asm!(self.code, code, result, a, b),
        }
        Some(result)
    }

    /// The instruction overwrites one of its operands, so it is best given one that is not needed again.
    fn mad(&mut self, value: Value, [a, b, c]: [Value; 3]) -> Register {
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
            _ if overwritten == c => VEX_Vfmadd231ps_ymm_ymm_ymmm256,
            true => VEX_Vfmadd132ps_ymm_ymm_ymmm256,
            false => VEX_Vfmadd213ps_ymm_ymm_ymmm256,
        };
        let (first, second) = (self.in_register(first), self.source(second));
        let result = if spent.is_some() {
            let register = self.in_register(overwritten);
            self.registers.take_over(overwritten, value);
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
    fn pack(&mut self, value: Value, channels: [Value; 4]) -> Register {
        let result = self.registers.take(value);
        let [low, high] = TEMPORARIES;
        for (index, (channel, level)) in channels.into_iter().zip([low, high, result, high]).enumerate() {
            let mut source = self.source(channel);
            if self.program.facts[channel.index()].high > 1e6 {
                asm!(self.code, VEX_Vmovaps_ymm_ymmm256, level, self.splat(1f32.to_bits()));
                asm!(self.code, VEX_Vminps_ymm_ymm_ymmm256, level, level, source);
                source = level.into();
            } else if !matches!(source, Operand::Register(_)) {
                asm!(self.code, VEX_Vmovaps_ymm_ymmm256, level, source);
                source = level.into();
            }
            asm!(self.code, VEX_Vmulps_ymm_ymm_ymmm256, level, source, self.splat(255f32.to_bits()));
            asm!(self.code, VEX_Vcvtps2dq_ymm_ymmm256, level, level);
            if index % 2 == 1 {
                let pair = if index == 1 { low } else { result };
                asm!(self.code, VEX_Vpackssdw_ymm_ymm_ymmm256, pair, pair, high);
            }
        }
        asm!(self.code, VEX_Vpackuswb_ymm_ymm_ymmm256, result, low, result);
        let interleave = self.constant(from_fn(|lane| 0x0c08_0400 + lane as u32 % 4 * 0x0101_0101));
        asm!(self.code, VEX_Vpshufb_ymm_ymm_ymmm256, result, result, interleave);
        result
    }
}
