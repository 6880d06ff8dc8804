//! Numbers as manifests spell them.

use nom::Parser;
use nom::number::complete::recognize_float;

use crate::host::value::parse_number;

/// The number that `text` starts with, as C's `atof` finds it: 10 in `10px`.
pub(super) fn leading_number(text: &str) -> Option<f64> {
    let (_, digits) = recognize_float::<_, ()>.parse(text).ok()?;
    parse_number(digits)
}

/// Whether the comma in a number could also separate thousands, as in `1,500`.
pub(super) fn has_ambiguous_comma(text: &str) -> bool {
    text.trim_start_matches(['+', '-']).split_once(',').is_some_and(|(whole, fraction)| {
        let is_group = fraction.len() == 3 && fraction.bytes().all(|byte| byte.is_ascii_digit());
        is_group && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
    })
}
