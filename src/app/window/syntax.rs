//! Tells the kinds of words in HLSL and assembly apart, well enough to colour them.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Plain,
    Comment,
    Keyword,
    Type,
    Function,
    /// A number or a string.
    Literal,
    Directive,
}

const KEYWORDS: &[&str] = &[
    "asm",
    "break",
    "case",
    "cbuffer",
    "compile",
    "const",
    "continue",
    "default",
    "discard",
    "do",
    "else",
    "for",
    "if",
    "in",
    "inline",
    "inout",
    "namespace",
    "out",
    "pass",
    "register",
    "return",
    "static",
    "struct",
    "switch",
    "technique",
    "typedef",
    "uniform",
    "while",
];
const SCALARS: &[&str] = &["bool", "double", "float", "half", "int", "uint", "void", "matrix", "vector"];
const OBJECTS: &[&str] = &["sampler", "samplerstate", "samplercube", "texture", "texturecube"];

/// Goes through a file's lines in order.
#[derive(Default)]
pub struct Painter {
    is_in_comment: bool,
}

impl Painter {
    /// The line in pieces.
    pub fn line(&mut self, line: &str) -> Vec<(String, Kind)> {
        let (mut pieces, mut rest) = (Vec::<(String, Kind)>::new(), line);
        while let Some(first) = rest.chars().next() {
            let (length, kind) = self.next(rest, first, line[..line.len() - rest.len()].trim().is_empty());
            match pieces.last_mut() {
                Some((text, last)) if *last == kind => *text += &rest[..length],
                _ => pieces.push((rest[..length].to_owned(), kind)),
            }
            rest = &rest[length..];
        }
        pieces
    }

    /// The length and the kind of what `rest` starts with.
    fn next(&mut self, rest: &str, first: char, starts_line: bool) -> (usize, Kind) {
        let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
        let run = |is_in: &dyn Fn(char) -> bool| {
            rest.char_indices().skip(1).find(|&(_, c)| !is_in(c)).map_or(rest.len(), |(end, _)| end)
        };
        if self.is_in_comment {
            self.is_in_comment = !rest.contains("*/");
            return (rest.find("*/").map_or(rest.len(), |end| end + 2), Kind::Comment);
        }
        match first {
            '/' if rest.starts_with("//") => (rest.len(), Kind::Comment),
            '/' if rest.starts_with("/*") => {
                self.is_in_comment = true;
                (2, Kind::Comment)
            }
            '#' if starts_line => (run(&is_in_word), Kind::Directive),
            '"' => (rest[1..].find('"').map_or(rest.len(), |end| end + 2), Kind::Literal),
            '0'..='9' => (run(&|c| is_in_word(c) || c == '.'), Kind::Literal),
            _ if is_in_word(first) => {
                let (word, after) = rest.split_at(run(&is_in_word));
                (word.len(), kind_of(word, after, starts_line))
            }
            _ => (first.len_utf8(), Kind::Plain),
        }
    }
}

fn kind_of(word: &str, after: &str, starts_line: bool) -> Kind {
    let sized = |suffix: &str| word.trim_end_matches(|c| matches!(c, '1'..='4') || suffix.contains(c));
    // An instruction is followed by a register, such as `r0` or `oC0`.
    let operand = after.trim_start().split(['.', ',', '[', ' ']).next().unwrap_or_default();
    let is_register = operand.len() <= 4 && operand.ends_with(|c: char| c.is_ascii_digit());
    match word {
        _ if KEYWORDS.contains(&word) => Kind::Keyword,
        "true" | "false" => Kind::Literal,
        _ if SCALARS.contains(&sized("x")) || OBJECTS.contains(&&*sized("D").to_ascii_lowercase()) => Kind::Type,
        _ if after.trim_start().starts_with('(') => Kind::Function,
        _ if starts_line && after.starts_with(' ') && is_register && after.contains(',') => Kind::Keyword,
        _ => Kind::Plain,
    }
}

#[cfg(test)]
mod tests {
    use super::Kind::*;
    use super::*;

    fn marked(painter: &mut Painter, line: &str) -> Vec<(String, Kind)> {
        painter.line(line).into_iter().filter(|(_, kind)| *kind != Plain).collect()
    }

    #[test]
    fn tells_words_apart_and_carries_a_comment_over_lines() {
        let mut painter = Painter::default();
        let expected =
            [("const", Keyword), ("float3x3", Type), ("lerp", Function), ("0.5f", Literal), ("/* é", Comment)];
        let line = "const float3x3 floaty = lerp(0.5f, x2); /* é";
        assert_eq!(marked(&mut painter, line), expected.map(|(text, kind)| (text.into(), kind)));
        assert_eq!(marked(&mut painter, "if */ return"), [("if */".into(), Comment), ("return".into(), Keyword)]);
        assert_eq!(marked(&mut painter, "  mad_sat r0.xy, c1, v0"), [("mad_sat".into(), Keyword)]);
    }
}
