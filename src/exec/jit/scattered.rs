//! Reads texels at indices that only the running code knows. Those of a block often lie within one window even so.
//!
//! A texel that is read together with the one after it, as by a linear filter, is loaded as a pair.

use iced_x86::Code::*;
use iced_x86::Register::{EAX, R11, RAX};
use rustc_hash::FxHashMap;

use super::assembler::{Operand, Vector, asm};
use super::emit::Emitter;
use super::encodings::InstructionSet::{Avx2, Avx512};
use super::encodings::*;
use super::registers::TEMPORARIES;
use crate::ir::{Binary, Op, Program, Value};

/// How many second texels can wait at once: one for each plane of a float format.
pub(super) const WAITING: usize = 4;

pub(super) struct Pairs {
    /// For a read, the one of the next texel.
    seconds: FxHashMap<Op, Value>,
    /// The reads whose words have been loaded, by their place in the scratch memory.
    waiting: [Option<Value>; WAITING],
    latest: usize,
}

impl Pairs {
    pub fn find(program: &Program) -> Self {
        let pair = |(value, op)| {
            let Op::Fetch(image, [next, row_start]) = op else { return None };
            let Op::Binary(Binary::IntAdd, [column, step]) = program.op(next) else { return None };
            (program.op(step) == Op::Const(1)).then_some((Op::Fetch(image, [column, row_start]), value))
        };
        Self { seconds: program.computed().filter_map(pair).collect(), waiting: [None; WAITING], latest: 0 }
    }

    /// For a place that a path may reach without having loaded them.
    pub fn forget(&mut self) {
        self.waiting.fill(None);
    }
}

impl Emitter<'_> {
    pub fn fetch_anywhere(&mut self, value: Value, image: usize, [column, row_start]: [Value; 2]) -> Vector {
        if let Some(place) = self.pairs.waiting.iter().position(|&second| second == Some(value)) {
            let result = self.result(value);
            asm!(self.code, LOAD, result, self.waiting_word(place));
            return result;
        }
        self.point_at(image, None);
        asm!(self.code, INT_ADD, TEMPORARIES[0], self.in_register(column), self.source(row_start));
        let (result, length) = (self.result(value), self.lengths[image]);
        let second = self.pairs.seconds.get(&self.program.op(value)).copied();
        let pitch = self.prefetches.pitch(value);
        match second.filter(|_| length > self.code.set.window()) {
            Some(second) => self.read_pairs(result, second, length, pitch),
            None => self.read_singles(result, length, pitch),
        }
        result
    }

    /// Reads at the indices in the first temporary.
    fn read_singles(&mut self, result: Vector, length: usize, pitch: Option<usize>) {
        let ([indices, _], window) = (TEMPORARIES, self.code.set.window());
        let (scattered, done) = (self.code.label(), self.code.label());
        if let Some(last_start) = length.checked_sub(window) {
            self.find_window(result, last_start, pitch);
            self.code.jump(Jne_rel32_64, scattered);
            self.code.permute_from_memory(result, 0, window);
            self.code.jump(Jmp_rel32_64, done);
        }
        self.code.place(scattered);
        asm!(self.code, UINT_MIN, indices, indices, self.splat(length as u32 - 1));
        self.read_each(result, indices.into());
        self.code.place(done);
    }

    /// Puts the start of a window in `rax`, and each index's place within it in `places`. Sets the zero flag if all are
    /// within it. With the `pitch` of the image's rows, it prefetches what lies around. Overwrites the second temporary.
    fn find_window(&mut self, places: Vector, last_start: usize, pitch: Option<usize>) {
        let ([indices, start], set) = (TEMPORARIES, self.code.set);
        if set.window() > set.lanes() {
            // With room to spare it is centred on the middle lane, so that it also serves a mirrored picture.
            let middle = self.splat(set.lanes() as u32 / 2);
            self.code.load(start, middle);
            asm!(self.code, PERMUTE, start, start, indices);
            asm!(self.code, INT_SUB, start, start, self.splat(set.window() as u32 / 2));
        } else {
            asm!(self.code, VEX_Vbroadcastss_ymm_xmm, start, Operand::Low(indices));
        }
        asm!(self.code, UINT_MIN, start, start, self.splat(last_start as u32));
        asm!(self.code, FIRST_LANE, EAX, Operand::Low(start));
        if let Some(pitch) = pitch {
            self.prefetch_around_window(pitch);
        }
        asm!(self.code, INT_SUB, places, indices, start);
        let beyond = self.splat(!(set.window() as u32 - 1));
        self.code.test_bits(places, beyond);
    }

    /// Reads from `r11` at indices that are in the image. Overwrites the temporaries.
    ///
    /// With AVX2, plain loads took 6 ns a vector on Zen 1, and a gather 8 to 15. With AVX-512 on Zen 5 there was no gain.
    pub fn read_each(&mut self, result: Vector, indices: Operand) {
        if self.code.set != Avx2 {
            self.code.load(TEMPORARIES[0], indices);
            return self.code.gather(result);
        }
        let (indices, upper) = (self.in_memory(indices), TEMPORARIES[1]);
        for lane in 0..8 {
            let (half, word) = (Operand::Low(if lane < 4 { result } else { upper }), self.word_at(indices, lane));
            match lane % 4 {
                0 => asm!(self.code, VEX_Vmovd_xmm_rm32, half, word),
                place => asm!(self.code, VEX_Vpinsrd_xmm_xmm_rm32_imm8, half, half, word, Operand::Byte(place as u8)),
            }
        }
        self.join(result, upper);
    }

    /// Reads at the indices in the first temporary, and leaves the words after those waiting for `second`.
    fn read_pairs(&mut self, result: Vector, second: Value, length: usize, pitch: Option<usize>) {
        if self.registers.block == 0 {
            self.pairs.latest = (self.pairs.latest + 1) % WAITING;
            self.pairs.waiting[self.pairs.latest] = Some(second);
        }
        let ([indices, other], waiting) = (TEMPORARIES, self.waiting_word(self.pairs.latest));
        let ([scattered, at_end, done], window) = ([(); 3].map(|()| self.code.label()), self.code.set.window());
        self.find_window(result, length - window - 1, pitch);
        self.code.jump(Jne_rel32_64, scattered);
        self.code.load(indices, result.into());
        self.code.permute_from_memory(indices, 1, window);
        asm!(self.code, STORE, waiting, indices);
        self.code.permute_from_memory(result, 0, window);
        self.code.jump(Jmp_rel32_64, done);

        self.code.place(scattered);
        asm!(self.code, UINT_MIN, other, indices, self.splat(length as u32 - 2));
        asm!(self.code, XOR, other, other, indices);
        self.code.test_bits(other, other.into());
        self.code.jump(Jne_rel32_64, at_end);
        match self.code.set {
            Avx2 => self.load_pairs(result, waiting),
            Avx512 => self.gather_pairs(result, waiting),
        }
        self.code.place(done);

        // A pair would reach past the image, so each word is clamped by itself.
        self.code.set_cold(true);
        self.code.place(at_end);
        let stored = self.in_memory(indices.into());
        for step in [1, 0] {
            self.code.load(indices, stored);
            asm!(self.code, INT_ADD, indices, indices, self.splat(step));
            asm!(self.code, UINT_MIN, indices, indices, self.splat(length as u32 - 1));
            self.code.gather(result);
            if step == 1 {
                asm!(self.code, STORE, waiting, result);
            }
        }
        self.code.jump(Jmp_rel32_64, done);
        self.code.set_cold(false);
    }

    /// [`Self::gather_pairs`] with plain loads, for AVX2.
    fn load_pairs(&mut self, firsts: Vector, seconds: Operand) {
        let ([low, high], indices) = (TEMPORARIES, self.in_memory(TEMPORARIES[0].into()));
        for (pairs, first) in [(low, 0), (high, 2)] {
            for (half, lane) in [(pairs, first), (firsts, first + 4)].map(|(half, lane)| (Operand::Low(half), lane)) {
                asm!(self.code, VEX_Vmovq_xmm_xmmm64, half, self.word_at(indices, lane));
                asm!(self.code, VEX_Vmovhps_xmm_xmm_m64, half, half, self.word_at(indices, lane + 1));
            }
            self.join(pairs, firsts);
        }
        let [evens, odds] = [0x88, 0xdd].map(Operand::Byte);
        asm!(self.code, VEX_Vshufps_ymm_ymm_ymmm256_imm8, firsts, low, high, odds);
        asm!(self.code, STORE, seconds, firsts);
        asm!(self.code, VEX_Vshufps_ymm_ymm_ymmm256_imm8, firsts, low, high, evens);
    }

    /// Makes the low half of `upper` the high half of `whole`.
    fn join(&mut self, whole: Vector, upper: Vector) {
        asm!(self.code, VEX_Vinsertf128_ymm_ymm_xmmm128_imm8, whole, whole, Operand::Low(upper), Operand::Byte(1));
    }

    fn in_memory(&mut self, indices: Operand) -> Operand {
        let Operand::Vector(register) = indices else { return indices };
        let place = self.waiting_word(WAITING);
        asm!(self.code, STORE, place, register);
        place
    }

    /// The word of the image at one lane of the stored indices, until `rax` is next changed.
    fn word_at(&mut self, indices: Operand, lane: usize) -> Operand {
        let Operand::Memory(base, offset) = indices else { unreachable!("AVX2 stores whole vectors") };
        asm!(self.code, Mov_r32_rm32, EAX, Operand::Memory(base, offset + lane * size_of::<u32>()));
        Operand::Indexed(R11, RAX, 0)
    }
}
