//! Operations on a whole batch. Each match arm names one operation, so that its loop is compiled for that alone.

use crate::exec::Texels;
use crate::ir::{Binary, Ternary, Unary};

/// Wide enough to hide the cost of decoding an instruction, and narrow enough for the first-level cache.
pub(in crate::exec) const LANES: usize = 128;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes(pub [u32; LANES]);

/// Sets each lane of `$out` to an expression of the same lane of the inputs.
macro_rules! each_lane {
    ($out:ident, $($input:ident),* => $result:expr) => {
        for lane in 0..LANES {
            $(let $input = $input.0[lane];)*
            $out.0[lane] = $result;
        }
    };
}

pub(super) use each_lane;

#[inline(always)]
pub(super) fn unary(op: Unary, out: &mut Lanes, a: &Lanes) {
    macro_rules! arms {
        ($($plain:ident)*) => {
            match op {
                $(Unary::$plain => each_lane!(out, a => Unary::$plain.eval(a)),)*
                Unary::Byte(index) => each_lane!(out, a => Unary::Byte(index & 3).eval(a)),
                Unary::Channel(index) => each_lane!(out, a => Unary::Channel(index & 3).eval(a)),
            }
        };
    }
    arms!(Neg Abs Floor Ceil Trunc RoundEven Sqrt LegacyRcp Sin Cos Exp2 Log2 FloatToInt IntToFloat);
}

#[inline(always)]
pub(super) fn binary(op: Binary, out: &mut Lanes, a: &Lanes, b: &Lanes) {
    macro_rules! arms {
        ($($name:ident)*) => { match op { $(Binary::$name => each_lane!(out, a, b => Binary::$name.eval(a, b)),)* } };
    }
    arms!(Add Sub Mul LegacyMul Div Min Max Lesser Greater Less LessEqual Equal NotEqual And Or Xor
          IntAdd IntSub IntMul IntLess IntEqual UintDiv ShiftLeft ShiftRight ShiftRightSigned);
}

#[inline(always)]
pub(super) fn ternary(op: Ternary, out: &mut Lanes, a: &Lanes, b: &Lanes, c: &Lanes) {
    match op {
        Ternary::Mad => each_lane!(out, a, b, c => Ternary::Mad.eval(a, b, c)),
        Ternary::Select => each_lane!(out, a, b, c => Ternary::Select.eval(a, b, c)),
        Ternary::MixBytes(index) => each_lane!(out, a, b, c => Ternary::MixBytes(index & 3).eval(a, b, c)),
    }
}

/// Whether the condition is as given in any lane.
#[inline(always)]
pub(super) fn any(condition: &Lanes, holds: bool) -> bool {
    let flip = if holds { 0 } else { u32::MAX };
    let mut all = 0;
    for lane in condition.0 {
        all |= lane ^ flip;
    }
    (all as i32) < 0
}

/// Replaces each index with its texel. Most runs of pixels read a run of texels, which is a plain copy.
#[inline(always)]
pub(super) fn fetch(indices: &mut Lanes, texels: Texels<'_>) {
    const RUN: usize = 16;
    let Some(last) = texels.len().checked_sub(1) else { return };
    for run in indices.0.as_chunks_mut::<RUN>().0 {
        let first = run[0];
        let mut strays = 0;
        for (step, &index) in run.iter().enumerate() {
            strays |= index ^ first.wrapping_add(step as u32);
        }
        match texels.get(first as usize..).and_then(|rest| rest.first_chunk::<RUN>()) {
            Some(adjacent) if strays == 0 => {
                for (word, texel) in run.iter_mut().zip(adjacent) {
                    *word = u32::from_le_bytes(*texel);
                }
            }
            _ => {
                for word in run {
                    *word = u32::from_le_bytes(texels[(*word as usize).min(last)]);
                }
            }
        }
    }
}
