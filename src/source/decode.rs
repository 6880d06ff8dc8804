//! Turns the bytes that any editor saved into text.

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes a file by its content, since declared encodings are often wrong. Every line end becomes `\n`.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let bytes = &bytes[mark..];
    let text =
        if encoding == UTF_8 { decode_mixed(bytes) } else { encoding.decode_without_bom_handling(bytes).0.into() };
    let is_padding = |c: char| matches!(c, '\0' | '\x1a');
    let end = text.trim_end_matches(|c: char| is_padding(c) || c.is_ascii_whitespace()).len();
    let end = text[end..].find(is_padding).map_or(text.len(), |padding| end + padding);
    // A file that went through a text-mode transfer twice ends its lines in CR CR LF.
    text[..end].replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

/// The encoding in which to add to a file that [`decode`] reads, and the length of its byte-order mark.
pub(crate) fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| match guess_encoding(bytes) {
        mixed if mixed == UTF_8 && str::from_utf8(bytes).is_err() => (WINDOWS_1252, 0),
        guessed => (guessed, 0),
    })
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(256)];
    let mostly_zero = |first: usize| head.iter().skip(first).step_by(2).filter(|&&b| b == 0).count() * 4 > head.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => match declared_encoding(head) {
            Some(page) if page.decode_without_bom_handling_and_without_replacement(bytes).is_some() => page,
            _ if is_japanese(bytes) => SHIFT_JIS,
            _ => UTF_8,
        },
    }
}

/// The code page in an XML declaration. Unicode and Latin-1 say nothing: templates name them whatever is saved.
fn declared_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(head);
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes())
        .filter(|page| ![UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252].contains(page))
}

/// Reads UTF-8 where there is any, and Windows-1252 elsewhere. A file that two editors have saved may hold both.
fn decode_mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for (index, chunk) in bytes.utf8_chunks().enumerate() {
        // In East Asia's code pages this is the second half of a character, and must not join two lines.
        let is_half = index > 0 && matches!(chunk.valid().as_bytes(), [b'\\', b'\r' | b'\n', ..]);
        text += &chunk.valid()[usize::from(is_half)..];
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

/// Accented Latin letters can be valid Shift-JIS by chance, but they give neither kana, nor runs of kanji, nor a
/// kanji that is a file's whole name.
pub(super) fn is_japanese(bytes: &[u8]) -> bool {
    let Some(text) = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes) else { return false };
    let is_kanji = |c: char| matches!(c, '\u{4e00}'..='\u{9fff}');
    let before = std::iter::once('\n').chain(text.chars());
    let mut neighbours = before.zip(text.chars()).zip(text.chars().skip(1));
    text.contains(|c| matches!(c, '\u{3000}'..='\u{30ff}'))
        || neighbours.any(|((before, own), after)| {
            let is_name = !before.is_alphabetic() && matches!(after, '.' | '/' | '_' | '0'..='9');
            is_kanji(own) && (is_kanji(after) || is_name)
        })
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn reads_utf16_with_or_without_a_mark() {
        assert_eq!(decode(b"\xff\xfea\0\xe9\0"), "a\u{e9}");
        assert_eq!(decode(b"\0a\0b\0c"), "abc");
    }

    #[test]
    fn tells_shift_jis_from_windows_1252() {
        assert_eq!(decode(b"// \x82\xcc\x95\x5c\nx"), "// \u{306e}\u{8868}\nx");
        assert_eq!(decode(b"// d\xe9grad\xe9s"), "// d\u{e9}grad\u{e9}s");
    }

    #[test]
    fn reads_utf8_and_windows_1252_in_one_file() {
        assert_eq!(decode(b"// \xa9\nfloat\xc2\xa0x"), "// \u{a9}\nfloat\u{a0}x");
        assert_eq!(decode(b"\xef\xbb\xbfcaf\xe9"), "caf\u{e9}");
    }

    #[test]
    fn a_declared_code_page_counts_only_where_the_content_cannot_tell() {
        let declaring = |page: &str, text: &[u8]| {
            let declaration = format!("<?xml version='1.0' encoding = '{page}'?>");
            decode(&[declaration.as_bytes(), text].concat()).replace(&declaration, "")
        };
        assert_eq!(declaring("windows-1251", b"\xc4\xe0"), "\u{414}\u{430}");
        assert_eq!(declaring("windows-1251", b"\xc3\xa9"), "\u{e9}");
        assert_eq!(declaring("Shift_JIS", b"\xe9<"), "\u{e9}<");
        assert_eq!(declaring("ISO-8859-1", b"\x82\xcc"), "\u{306e}");
    }

    #[test]
    fn half_a_character_never_continues_a_line() {
        // One kanji alone in Shift-JIS, and one character in Big5.
        for line in [b"// \x95\x5c\nx", b"// \xa5\x5c\nx"] {
            assert!(!decode(line).contains('\\'));
        }
        assert_eq!(decode(b"// \xe9 \\\nx"), "// \u{e9} \\\nx");
    }

    #[test]
    fn unifies_line_ends_and_drops_padding() {
        assert_eq!(decode(b"a\r\nb\rc\n\x1a\0\0"), "a\nb\nc\n");
    }
}
