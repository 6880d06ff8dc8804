//! Makes strangers' text fit to show: no control characters, and no more of it than a window can lay out.

use std::path::Path;

use crate::app::recipe::Picture;

const LONGEST_LINE: usize = 300;
const LONGEST_PARAGRAPH: usize = 2000;
const MOST_LINES: usize = 40;

/// The text on one line, with single spaces.
pub fn line(text: &str) -> String {
    flatten(text, LONGEST_LINE)
}

/// The same for text that will be wrapped.
pub fn paragraph(text: &str) -> String {
    flatten(text, LONGEST_PARAGRAPH)
}

/// The same with the lines that its author gave it.
pub fn lines(text: &str) -> String {
    let mut characters = text.trim().chars();
    let start: String = characters.by_ref().take(LONGEST_PARAGRAPH).collect();
    let lines: Vec<_> = start.lines().take(MOST_LINES).map(paragraph).collect();
    lines.join("\n") + if characters.next().is_some() || start.lines().count() > MOST_LINES { "…" } else { "" }
}

/// A line of source, with its indentation.
pub fn code(text: &str) -> String {
    let start: String = text.chars().take(LONGEST_LINE).collect();
    start.replace('\t', "    ").replace(char::is_control, " ")
}

pub fn file_name(path: &Path) -> String {
    line(&path.file_name().unwrap_or(path.as_os_str()).to_string_lossy())
}

pub fn picture(picture: &Picture) -> String {
    match picture {
        Picture::Scene => "Sample scene".into(),
        Picture::Sprite => "Sample sprite".into(),
        Picture::File(path) => file_name(path),
    }
}

fn flatten(text: &str, longest: usize) -> String {
    let mut characters = text.trim_start().chars();
    let start: String = characters.by_ref().take(longest).collect();
    let words = start.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ") + if characters.next().is_some() { "…" } else { "" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drops_control_characters_and_excess() {
        assert_eq!(line("  Glow\0\r\n\tv2\u{1b} "), "Glow v2");
        assert_eq!(lines("\n0: off\r\n1:\0 on\n"), "0: off\n1: on");
        assert_eq!(line(&"é".repeat(1000)), "é".repeat(LONGEST_LINE) + "…");
    }
}
