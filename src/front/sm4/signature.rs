//! The tables, in a listing's opening comment, that give each input and output its semantic.

use std::fmt;

use super::register::{COMPONENTS, File};
use crate::ir::Semantic;
use crate::source::{Fallible, Fault, Span};

/// The register number of an input or output, such as `oDepth`, that has a register of its own.
pub(super) const NO_REGISTER: u32 = u32::MAX;

/// One row of a table, as it is printed.
#[derive(Debug)]
pub(super) struct Element<'a> {
    pub name: &'a str,
    pub index: u32,
    pub mask: u32,
    pub register: u32,
    pub system_value: u32,
    pub format: u32,
    pub used: u32,
}

/// A table with its title, which is `Input` or `Output`.
pub(super) struct Table<'a>(pub &'static str, pub &'a [Element<'a>]);

impl fmt::Display for Table<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(title, elements) = self;
        writeln!(f, "//\n// {title} signature:\n//")?;
        writeln!(f, "// Name                 Index   Mask Register SysValue  Format   Used")?;
        writeln!(f, "// -------------------- ----- ------ -------- -------- ------- ------")?;
        elements.iter().try_for_each(|element| writeln!(f, "// {}", element.to_string().trim_end()))?;
        writeln!(f, "//")
    }
}

impl fmt::Display for Element<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SYSTEM_VALUES: [&str; 11] = [
            "NONE", "POS", "CLIPDST", "CULLDST", "RTINDEX", "VPINDEX", "VERTID", "PRIMID", "INSTID", "FFACE", "SAMPLE",
        ];
        const FORMATS: [&str; 4] = ["unknown", "uint", "int", "float"];
        let Self { name, index, .. } = self;
        let format = FORMATS.get(self.format as usize).unwrap_or(&FORMATS[0]);
        // A pixel shader's outputs are told apart by name alone.
        let (system_value, own_register) = match name.to_ascii_lowercase().as_str() {
            "sv_target" => ("TARGET", File::Output),
            "sv_depth" => ("DEPTH", File::Depth),
            "sv_depthgreaterequal" => ("DEPTHGE", File::DepthAtLeast),
            "sv_depthlessequal" => ("DEPTHLE", File::DepthAtMost),
            "sv_primitiveid" => ("PRIMID", File::PrimitiveId),
            "sv_gsinstanceid" => ("NONE", File::Instance),
            "sv_coverage" => ("COVERAGE", File::CoverageOut),
            _ => (SYSTEM_VALUES.get(self.system_value as usize).copied().unwrap_or("unknown"), File::Null),
        };
        let (mask, register, used) = if self.register == NO_REGISTER {
            ("N/A".into(), own_register.name().into(), if self.used & 1 == 1 { "YES" } else { "NO" }.into())
        } else {
            (spaced_letters(self.mask), self.register.to_string(), spaced_letters(self.used))
        };
        write!(f, "{name:<20} {index:>5} {mask:>6} {register:>8} {system_value:>8} {format:>7} {used:>6}")
    }
}

fn spaced_letters(mask: u32) -> String {
    (0..4).map(|component| if mask >> component & 1 == 1 { COMPONENTS[component] } else { ' ' }).collect()
}

/// One row of a table, as it is read back.
#[derive(Debug)]
pub(super) struct Row {
    /// `None` for one that Direct3D 9 did not have.
    pub semantic: Option<Semantic>,
    /// What it is to the shader before or after.
    pub link: Semantic,
    /// Whether the name starts with `SV_`. Any other name, even `POSITION`, is only a label to Direct3D 11.
    pub is_system_value: bool,
    pub register: u32,
    /// Several inputs may share a register.
    pub components: Vec<usize>,
    pub span: Span,
}

/// Reads the `Input` or `Output` table, if there is one, from the text that `span` covers.
pub(super) fn read(side: &str, source: &str, span: Span) -> Fallible<Vec<Row>> {
    let Some(title) = source.find(&format!("{side} signature:")) else { return Ok(Vec::new()) };
    let lines = source[title..].split_inclusive('\n').scan(span.start as usize + title, |start, line| {
        let place = Span::new(span.file, *start..*start + line.trim_end().len());
        *start += line.len();
        Some((line.trim(), place))
    });
    let comments = lines.skip(1).map_while(|(line, place)| Some((line.strip_prefix("//")?.trim_start(), place)));
    let rows = comments
        .skip_while(|(text, _)| text.is_empty() || text.starts_with("Name ") || text.starts_with("--"))
        .take_while(|(text, _)| !text.is_empty() && !text.starts_with("no ") && !text.ends_with(':'));
    // One with a register of its own is known by that.
    let rows = rows.filter(|(text, _)| text.split_whitespace().nth(2) != Some("N/A"));
    // Only the first stream of a geometry shader is drawn.
    let rows = rows.filter(|(text, _)| !["m1:", "m2:", "m3:"].iter().any(|stream| text.starts_with(stream)));
    rows.map(|(text, place)| {
        read_row(text, place).ok_or_else(|| {
            Fault::new(place, format!("this row of the {} signature cannot be read", side.to_lowercase()))
                .help("a row has a name, an index, a mask and a register, as in `// TEXCOORD 0 xy 1`")
        })
    })
    .collect()
}

fn read_row(text: &str, span: Span) -> Option<Row> {
    let mut columns = text.trim_start_matches("m0:").split_whitespace();
    let (name, index, mask) = (columns.next()?, columns.next()?.parse::<u32>().ok()?, columns.next()?);
    let components = mask.chars().map(|letter| COMPONENTS.iter().position(|&known| known == letter));
    Some(Row {
        semantic: Semantic::parse(&format!("{name}{index}")),
        link: Semantic::between_stages(&format!("{name}{index}")),
        is_system_value: name.to_ascii_lowercase().starts_with("sv_"),
        register: columns.next()?.parse().ok().filter(|&number| Some(number) < File::Input.count())?,
        components: components.take(4).collect::<Option<_>>()?,
        span,
    })
}
