//! Changes lines of an `.ini` file, and leaves every other byte as it is.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::without_comment;
use crate::source::encoding_of;

/// A change to the line of this number, from 0.
#[derive(Debug)]
pub(super) enum Edit {
    /// Replaces what stands between the `=` and any comment.
    Value(usize, String),
    Remove(usize),
    AddAfter(usize, String),
}

/// Bytes, or in UTF-16 pairs of them. In every encoding that is read, ASCII's marks are one unit each.
type Units = Vec<u16>;

const CR: u16 = b'\r' as u16;
const LF: u16 = b'\n' as u16;

/// New lines get the file's encoding, and the end of its first line.
pub(super) fn edited(bytes: &[u8], edits: &[Edit]) -> Vec<u8> {
    let (encoding, mark) = encoding_of(bytes);
    let units = to_units(&bytes[mark..], encoding);
    let body = without_padding(&units);
    let lines = lines(body);
    let usual_end = lines.first().map(|line| line.1).filter(|end| !end.is_empty()).unwrap_or(&[CR, LF]);

    let mut rows: Vec<Vec<Units>> = lines.iter().map(|line| vec![line.0.to_vec()]).collect();
    let mut is_removed = vec![false; rows.len()];
    for edit in edits {
        match edit {
            Edit::Value(line, value) => rows[*line][0] = with_value(lines[*line].0, &encode(value, encoding)),
            Edit::Remove(line) => is_removed[*line] = true,
            Edit::AddAfter(line, text) => rows[*line].push(encode(text, encoding)),
        }
    }
    let mut result = Units::new();
    for ((row, is_removed), (_, end)) in rows.iter().zip(is_removed).zip(&lines) {
        if let kept @ [_, ..] = &row[usize::from(is_removed)..] {
            result.extend(kept.join(usual_end).iter().chain(*end));
        }
    }
    let body_end = mark + to_bytes(body, encoding).len();
    [&bytes[..mark], &to_bytes(&result, encoding), &bytes[body_end..]].concat()
}

fn to_units(bytes: &[u8], encoding: &'static Encoding) -> Units {
    let pairs = bytes.as_chunks().0.iter().copied();
    match encoding {
        _ if encoding == UTF_16LE => pairs.map(u16::from_le_bytes).collect(),
        _ if encoding == UTF_16BE => pairs.map(u16::from_be_bytes).collect(),
        _ => bytes.iter().copied().map(u16::from).collect(),
    }
}

fn to_bytes(units: &[u16], encoding: &'static Encoding) -> Vec<u8> {
    match encoding {
        _ if encoding == UTF_16LE => units.iter().flat_map(|unit| unit.to_le_bytes()).collect(),
        _ if encoding == UTF_16BE => units.iter().flat_map(|unit| unit.to_be_bytes()).collect(),
        _ => units.iter().map(|&unit| unit as u8).collect(),
    }
}

fn encode(text: &str, encoding: &'static Encoding) -> Units {
    if [UTF_16LE, UTF_16BE].contains(&encoding) {
        return text.encode_utf16().collect();
    }
    to_units(&encoding.encode(text).0, encoding)
}

/// Up to the NULs or the end-of-file mark of DOS that may end the text.
fn without_padding(units: &[u16]) -> &[u16] {
    let is_padding = |unit: &u16| matches!(unit, 0 | 0x1a);
    let is_text = |unit: &u16| !is_padding(unit) && !u8::try_from(*unit).is_ok_and(|byte| byte.is_ascii_whitespace());
    let end = units.iter().rposition(is_text).map_or(0, |last| last + 1);
    &units[..units[end..].iter().position(is_padding).map_or(units.len(), |padding| end + padding)]
}

/// Each line and its end, as [`decode`](crate::source::decode) counts them.
fn lines(mut rest: &[u16]) -> Vec<(&[u16], &[u16])> {
    let mut lines = Vec::new();
    while !rest.is_empty() {
        let (line, after) = rest.split_at(rest.iter().position(|unit| [CR, LF].contains(unit)).unwrap_or(rest.len()));
        let length = match after {
            [CR, CR, LF, ..] => 3,
            [CR, LF, ..] => 2,
            _ => after.len().min(1),
        };
        lines.push((line, &after[..length]));
        rest = &after[length..];
    }
    lines
}

fn with_value(line: &[u16], value: &[u16]) -> Units {
    // With one byte for each unit, places in it are places in the line.
    let shape: String = line.iter().map(|&unit| if unit < 0x80 { char::from(unit as u8) } else { '?' }).collect();
    let end = shape.len() - shape.trim_start().len() + without_comment(&shape).len();
    let start = shape[..end].split_once('=').map_or(end, |(_, old)| end - old.trim_start().len());
    [&line[..start], value, &line[end..]].concat()
}
