//! What readers and writers do with a file's bytes.

use super::Outcome;
use crate::source::Diagnostic;

pub(super) fn cut_short() -> Diagnostic {
    Diagnostic::error("the image is cut short")
}

/// Takes `count` bytes from the front of `rest`.
pub(super) fn take<'a>(rest: &mut &'a [u8], count: usize) -> Outcome<&'a [u8]> {
    rest.split_off(..count).ok_or_else(cut_short)
}

/// The little-endian number of `length` bytes at `at`. What lies past the end counts as zero.
pub(super) fn number_at(bytes: &[u8], at: usize, length: usize) -> usize {
    bytes.iter().skip(at).take(length).rev().fold(0, |number, &byte| number << 8 | usize::from(byte))
}

/// The opposite of [`number_at`].
pub(super) fn set_number(bytes: &mut [u8], at: usize, length: usize, number: usize) {
    bytes[at..at + length].copy_from_slice(&number.to_le_bytes()[..length]);
}

/// Turns big-endian numbers of `length` bytes into little-endian ones, or back.
pub(super) fn swap_bytes(bytes: &mut [u8], length: usize) {
    if length > 1 {
        bytes.chunks_exact_mut(length).for_each(<[u8]>::reverse);
    }
}

/// The numbers of `bits` bits in `bytes`, from each byte's top bit down.
pub(super) fn unpack_bits(bytes: &[u8], bits: usize) -> impl Iterator<Item = u8> {
    bytes.iter().flat_map(move |byte| (0..8).step_by(bits).map(move |place| byte << place >> (8 - bits)))
}

/// The opposite of [`unpack_bits`].
pub(super) fn pack_bits(numbers: &[u8], bits: usize) -> impl Iterator<Item = u8> {
    numbers.chunks(8 / bits).map(move |group| group.iter().zip(1..).map(|(n, place)| n << (8 - place * bits)).sum())
}

/// A stretch of a row, for run-length coding.
pub(super) enum Span<'a> {
    /// One pixel, and how many times it comes.
    Run(&'a [u8], usize),
    Literal(&'a [u8]),
}

/// Splits a row of pixels of `step` bytes into spans of at most `longest` pixels.
pub(super) fn spans(mut row: &[u8], step: usize, longest: usize) -> impl Iterator<Item = Span<'_>> {
    // A run of two would cost as much as it saves, if it parts two literals.
    const SHORTEST_RUN: usize = 3;
    let run_at = move |row: &[u8], most| row.chunks(step).take(most).take_while(|pixel| **pixel == row[..step]).count();
    std::iter::from_fn(move || {
        let most = longest.min(row.len() / step);
        let run = run_at(row, most);
        if run >= SHORTEST_RUN {
            return Some(Span::Run(&row.split_off(..run * step)?[..step], run));
        }
        let length = (1..most).find(|at| run_at(&row[at * step..], SHORTEST_RUN) == SHORTEST_RUN).unwrap_or(most);
        row.split_off(..length * step).filter(|pixels| !pixels.is_empty()).map(Span::Literal)
    })
}
