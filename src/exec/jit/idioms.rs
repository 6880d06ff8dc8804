//! The few things that AVX2 and AVX-512 do with different instructions.
//!
//! A condition is a vector in both. AVX-512 blends by a mask register, of which each block has one for its latest
//! condition.

use iced_x86::Code::{self, *};
use iced_x86::Register::{self, K1, K6, K7, R8, R11, RAX};

use super::assembler::{Assembler, Operand, Vector, asm};
use super::emit::Emitter;
use super::encodings::InstructionSet::{Avx2, Avx512};
use super::encodings::{
    BROADCAST, COMPARE, Encodings, INT_EQUAL, LOAD, MUL, OR, PERMUTE, SHIFT_RIGHT, SHUFFLE_BYTES, STORE, XOR,
};
use super::registers::{Need, TEMPORARIES};
use crate::ir::Value;

/// Free for use within one idiom.
const TEMPORARY_MASK: Register = K7;
/// Always has the low byte of each half of a word.
const EVEN_BYTES: Register = K6;
/// AVX-512's choice among the words of two vectors, which overwrites the numbers that choose.
const PERMUTE_TWO: Code = EVEX_Vpermi2ps_zmm_k1z_zmm_zmmm512b32;

/// A condition that is ready for [`Assembler::blend`].
#[derive(Clone, Copy)]
pub(super) struct Selector(Operand);

impl Selector {
    /// Whether it holds until its block's next comparison or selector, whatever becomes of the vector registers.
    pub fn lasts(self) -> bool {
        matches!(self.0, Operand::Register(_))
    }
}

fn mask_of(block: usize) -> Register {
    K1 + block as u32
}

impl Assembler {
    pub fn load(&mut self, to: Vector, from: Operand) {
        match from {
            Operand::Word(..) => asm!(self, BROADCAST, to, from.without_broadcast()),
            _ if from == to.into() => {}
            _ => asm!(self, LOAD, to, from),
        }
    }

    pub fn selector(&mut self, condition: Vector, block: usize) -> Selector {
        if self.set == Avx2 {
            return Selector(condition.into());
        }
        asm!(self, EVEX_Vpmovd2m_kr_zmm, mask_of(block), condition);
        Selector(mask_of(block).into())
    }

    pub fn blend(&mut self, result: Vector, Selector(selector): Selector, then: Operand, otherwise: Vector) {
        match selector {
            Operand::Register(mask) => {
                asm!(self, EVEX_Vblendmps_zmm_k1z_zmm_zmmm512b32, Operand::Masked(result, mask), otherwise, then);
            }
            _ => asm!(self, VEX_Vblendvps_ymm_ymm_ymmm256_ymm, result, otherwise, then, selector),
        }
    }

    /// Gives `words` where the condition holds, and zero elsewhere. The selector must be one that lasts.
    pub fn keep_where(&mut self, result: Vector, Selector(selector): Selector, words: Operand) {
        let Operand::Register(mask) = selector else { unreachable!("a selector that lasts is a mask") };
        let code = if matches!(words, Operand::Word(..)) { BROADCAST } else { LOAD };
        asm!(self, code, Operand::Zeroed(result, mask), words.without_broadcast());
    }

    /// Sets the zero flag if the condition holds in no lane, and the carry flag if it holds in all. `ones` is all ones.
    pub fn test_condition(&mut self, condition: Vector, ones: Operand) {
        match self.set {
            Avx2 => asm!(self, VEX_Vtestps_ymm_ymmm256, condition, ones),
            Avx512 => {
                asm!(self, EVEX_Vpmovd2m_kr_zmm, TEMPORARY_MASK, condition);
                asm!(self, VEX_Kortestw_kr_kr, TEMPORARY_MASK, TEMPORARY_MASK);
            }
        }
    }

    /// Sets the zero flag if no lane has any of `bits`.
    pub fn test_bits(&mut self, words: Vector, bits: Operand) {
        match self.set {
            Avx2 => asm!(self, VEX_Vptest_ymm_ymmm256, words, bits),
            Avx512 => {
                asm!(self, EVEX_Vptestmd_kr_k1_zmm_zmmm512b32, TEMPORARY_MASK, words, bits);
                asm!(self, VEX_Kortestw_kr_kr, TEMPORARY_MASK, TEMPORARY_MASK);
            }
        }
    }

    /// Replaces each lane's number with that one of the `span` words from `r11[rax + skipped]`, and reads no others.
    /// `span` is a vector or a window. Overwrites the second temporary.
    pub fn permute_from_memory(&mut self, order: Vector, skipped: usize, span: usize) {
        let words = |skipped: usize| Operand::Indexed(R11, RAX, (skipped * size_of::<u32>()).cast_signed());
        if span == self.set.lanes() {
            return asm!(self, PERMUTE, order, order, words(skipped));
        }
        asm!(self, LOAD, TEMPORARIES[1], words(skipped));
        asm!(self, PERMUTE_TWO, order, TEMPORARIES[1], words(skipped + self.set.lanes()));
    }

    /// Reads from `r11` at the indices in the first temporary. Overwrites the second.
    pub fn gather(&mut self, result: Vector) {
        let [indices, mask] = TEMPORARIES;
        let words = Operand::Scattered(R11, indices);
        match self.set {
            Avx2 => {
                self.clear_for_gather(result);
                asm!(self, VEX_Vpcmpeqd_ymm_ymm_ymmm256, mask, mask, mask);
                asm!(self, VEX_Vpgatherdd_ymm_vm32y_ymm, result, words, mask);
            }
            Avx512 => self.gather_every_lane(EVEX_Vpgatherdd_zmm_k1_vm32z, result, words),
        }
    }

    /// `code` is one of AVX-512's gathers.
    fn gather_every_lane(&mut self, code: Code, result: Vector, from: Operand) {
        self.clear_for_gather(result);
        asm!(self, VEX_Kxnorw_kr_kr_kr, TEMPORARY_MASK, Register::K0, Register::K0);
        asm!(self, code, Operand::Masked(result, TEMPORARY_MASK), from);
    }

    /// A gather merges into its destination, and would wait for whatever last wrote it.
    fn clear_for_gather(&mut self, result: Vector) {
        asm!(self, XOR, result, result, result);
    }
}

impl Emitter<'_> {
    /// Sets up what the idioms rely on.
    pub fn prepare_idioms(&mut self) {
        if self.code.set == Avx512 {
            asm!(self.code, VEX_Kmovq_kr_km64, EVEN_BYTES, Operand::Memory(R8, self.data.constant(&[0x5555_5555; 2])));
        }
    }

    /// Makes `value`, in `result`, all ones or all zeros.
    pub fn compare(&mut self, value: Value, code: Encodings, result: Vector, sources: &[Operand]) -> Selector {
        let destination = if self.code.set == Avx2 { result.into() } else { mask_of(self.registers.block).into() };
        let mut operands = [destination; 4];
        operands[1..=sources.len()].copy_from_slice(sources);
        self.code.instruction(code, &operands[..=sources.len()]);
        if self.code.set == Avx512 {
            let need = Need::Vector(self.registers.key(value));
            self.code.if_needed(need, EVEX_Vpmovm2d_zmm_kr.into(), [result.into(), destination]);
        }
        Selector(destination)
    }

    /// Direct3D 9's product, for a set with masks: two or three instructions, where spelling it out takes up to five.
    pub fn legacy_product(&mut self, value: Value, factors: [Value; 2]) -> Vector {
        const NOT_EQUAL: Operand = Operand::Byte(4);
        let (vectors, zero) = (factors.map(|factor| self.in_register(factor)), self.splat(0));
        let facts = factors.map(|factor| self.program.facts[factor.index()]);
        let mut mask = None;
        for side in (0..2).filter(|&side| facts[side].may_be_zero() && !facts[1 - side].is_finite()) {
            asm!(
                self.code,
                COMPARE,
                mask.map_or(TEMPORARY_MASK.into(), Operand::Narrowed),
                vectors[side],
                zero,
                NOT_EQUAL
            );
            mask = Some(TEMPORARY_MASK);
        }
        let result = self.result(value);
        asm!(self.code, MUL, mask.map_or(result.into(), |mask| Operand::Zeroed(result, mask)), vectors[0], vectors[1]);
        result
    }

    /// Replaces each lane's number with that word of `table`, a window at a time. For a set with masks.
    pub fn permute_windows(&mut self, order: Vector, table: &[u32]) {
        let ([numbers, first_half], set) = (TEMPORARIES, self.code.set);
        let start = self.data.constant(table);
        asm!(self.code, SHIFT_RIGHT, numbers, order, self.splat(set.window().ilog2()));
        for number in 0..table.len() / set.window() {
            let half = |half: usize| Operand::Memory(R8, start + (2 * number + half) * set.vector_bytes());
            asm!(self.code, INT_EQUAL, TEMPORARY_MASK, numbers, self.splat(number as u32));
            asm!(self.code, LOAD, first_half, half(0));
            asm!(self.code, PERMUTE_TWO, Operand::Masked(order, TEMPORARY_MASK), first_half, half(1));
        }
    }

    /// Reads two words from `r11` at each index in the first temporary, for AVX-512, whose gathers take no longer
    /// for a pair than for a word. Overwrites the temporaries.
    pub fn gather_pairs(&mut self, firsts: Vector, seconds: Operand) {
        let [indices, upper] = TEMPORARIES;
        let pairs = Operand::HalfScattered(R11, indices);
        self.code.gather_every_lane(EVEX_Vpgatherdq_zmm_k1_vm32y, firsts, pairs);
        asm!(self.code, EVEX_Vextracti64x4_ymmm256_k1z_zmm_imm8, Operand::Half(indices), indices, Operand::Byte(1));
        self.code.gather_every_lane(EVEX_Vpgatherdq_zmm_k1_vm32y, upper, pairs);
        asm!(self.code, LOAD, indices, self.constant(|lane| 2 * lane + 1));
        asm!(self.code, PERMUTE_TWO, indices, firsts, upper);
        asm!(self.code, STORE, seconds, indices);
        asm!(self.code, LOAD, indices, self.constant(|lane| 2 * lane));
        asm!(self.code, EVEX_Vpermt2ps_zmm_k1z_zmm_zmmm512b32, firsts, indices, upper);
    }

    /// The pattern for [`SHUFFLE_BYTES`] that puts byte `from` of each word at `to`, and zero elsewhere.
    pub fn byte_pattern(&mut self, from: u8, to: u8) -> Operand {
        self.constant(|lane| (0x8080_8000 | (lane % 4 * 4 + u32::from(from))).rotate_left(8 * u32::from(to)))
    }

    /// Puts one byte of `low` and of `high` in the halves of the first temporary. Overwrites the second.
    pub fn pair_bytes(&mut self, index: u8, low: Vector, high: Vector) -> Vector {
        let [pair, other] = TEMPORARIES;
        match self.code.set {
            Avx2 => {
                asm!(self.code, SHUFFLE_BYTES, pair, low, self.byte_pattern(index, 0));
                asm!(self.code, SHUFFLE_BYTES, other, high, self.byte_pattern(index, 2));
                asm!(self.code, OR, pair, pair, other);
            }
            Avx512 => {
                asm!(
                    self.code,
                    LOAD,
                    pair,
                    self.constant(|lane| (4 * lane + u32::from(index)) * 0x1_0001 + (64 << 16))
                );
                asm!(self.code, EVEX_Vpermi2b_zmm_k1z_zmm_zmmm512, Operand::Zeroed(pair, EVEN_BYTES), low, high);
            }
        }
        pair
    }
}
