//! `--files-from`, with lists as Windows and its shells save them.

use crate::sandbox::*;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// Inverts what `list` names, in place, among the `images`. Gives the run, and the images that changed.
fn replaced<'a>(images: &[&'a str], list: &[u8]) -> (Run, Vec<&'a str>) {
    let sandbox = Sandbox::new();
    images.iter().for_each(|name| sandbox.image(name, &[ORANGE]));
    let run = sandbox.pipe("apply invert --files-from - --in-place", list);
    (run, images.iter().copied().filter(|name| sandbox.pixels(name) != [ORANGE]).collect())
}

#[test]
fn a_list_means_the_same_however_it_is_saved() {
    let text = "hero.png\r\nart\\café.png\r\n";
    let lists = [
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16("hero.png\0art\\café.png\0", u16::to_le_bytes),
        b"hero.png\r\nart\\caf\xe9.png\r\n".into(),
        // As `dir /b` writes it.
        b"hero.png\r\nart\\caf\x82.png\r\n\x1a".into(),
        b"hero.png\rart\\caf\xe9.*\r".into(),
        format!("{text}\0\0\0").into(),
        "\u{feff}hero.png\n\u{feff}\"art\\café.png\"\n".into(),
    ];
    for list in lists {
        let (run, changed) = replaced(&["hero.png", "art/café.png", "o/other.png", "art/other.png"], &list);
        run.succeeds();
        assert_eq!(changed, ["hero.png", "art/café.png"], "{list:?}");
    }
}

#[test]
fn the_files_show_which_code_page_is_meant() {
    // In Shift-JIS, the second byte of the kanji is that of a backslash.
    assert_eq!(replaced(&["表.png"], b"\x95\x5c.png\r\n").1, ["表.png"]);
    assert_eq!(replaced(&["Да.png"], b"\xc4\xe0.png\r\n").1, ["Да.png"]);
    assert_eq!(replaced(&["日本/a.png"], &utf16("日本\n", u16::to_le_bytes)).1, ["日本/a.png"]);
}

#[test]
fn names_of_one_letter_may_end_in_nuls() {
    assert_eq!(replaced(&["a/1.png", "b/2.png", "hero.png"], b"a\0hero.png\0").1, ["a/1.png", "hero.png"]);
}

#[test]
fn a_list_with_two_meanings_is_refused_before_any_work() {
    let wide = utf16("hero.png\r\n", u16::to_le_bytes);
    let utf32: Vec<_> = "\u{feff}hero.png".chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    for (list, words) in [
        (&b"h\0e\0"[..], "UTF-16"),
        (&wide[..wide.len() - 5], "UTF-16"),
        (&[&wide[..], b"hero.png\r\n"].concat(), "UTF-16"),
        (&[b"\xff\xfe", &wide[..], b"hero.png\r\n"].concat(), "UTF-16"),
        (&utf32, "UTF-16"),
        (&utf32[4..], "UTF-16"),
        (b"hero.png\n\xe9.png\n", "`é.png` in one code page and `й.png` in another"),
    ] {
        let (run, changed) = replaced(&["hero.png", "h/1.png", "e/2.png", "he/3.png", "é.png", "й.png"], list);
        run.exits(1, words);
        assert_eq!(changed, [""; 0], "{list:?}");
    }
}
