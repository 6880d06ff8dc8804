//! The gallery's HTML. Every word from an effect passes through [`Text`], so none can become markup.

use std::fmt::{self, Display, Write};
use std::path::Path;

use madfx::{Effect, MacroOption, Parameter};

use crate::app::cli::report::counted;
use crate::app::cli::summary;

/// Marks a page as one that may be replaced.
pub const SIGNATURE: &str = r#"<meta name="generator" content="madfx gallery">"#;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// Escapes text for an element's content or a quoted attribute.
struct Text<T>(T);

impl<T: Display> Display for Text<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|c| match c {
            '&' | '<' | '>' | '"' | '\'' => write!(f, "&#{};", u32::from(c)),
            _ if c.is_control() && !c.is_ascii_whitespace() => f.write_char('\u{fffd}'),
            _ => f.write_char(c),
        })
    }
}

/// `original` is the address of the picture without any effect.
pub fn whole(title: &str, original: &str, cards: &str) -> String {
    let (title, original) = (Text(title), Text(original));
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
{SIGNATURE}
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<header>
<h1>{title}</h1>
<input type="search" id="search" placeholder="Search names, authors and parameters" aria-label="Search" autofocus>
<output id="count" for="search"></output>
</header>
<main>
<figure><img src="{original}" alt=""><h2>No effect</h2><p>The picture that every effect is drawn on.</p></figure>
{cards}</main>
<script>
{SCRIPT}</script>
</body>
</html>
"#
    )
}

/// `picture` is its address. Without `effect`, the card has only the file's name.
pub fn card(path: &Path, effect: Option<&Effect>, picture: &str, notes: &[String]) -> String {
    let name = effect.map_or_else(|| stem(path), |effect| effect.about().name.clone());
    let (picture, alt) = (Text(picture), Text(&name));
    let mut html = format!(r#"<article><a href="{picture}"><img src="{picture}" alt="{alt}" loading="lazy"></a>"#);
    html += &heading(&name, path);
    html.extend(effect.map(description));
    html.extend(notes.iter().map(|note| paragraph("note", note)));
    html.extend(effect.and_then(parameter_table));
    html.extend(effect.and_then(macro_table));
    html + "</article>\n"
}

pub fn broken_card(path: &Path, report: &str) -> String {
    format!("<article><pre>{}</pre>{}</article>\n", Text(report), heading(&stem(path), path))
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn description(effect: &Effect) -> String {
    let about = effect.about();
    let apis = summary::apis(effect).map(|api| api.to_string());
    let background = effect.outline().reads_background.then(|| "reads the background".to_owned());
    let depth = effect.outline().reads_depth.then(|| "reads the depth".to_owned());
    let author = (!about.author.is_empty()).then(|| about.author.clone());
    paragraph(
        "facts",
        author
            .into_iter()
            .chain(summary::notable_host(effect).map(|host| host.title))
            .chain(apis)
            .chain(background)
            .chain(depth)
            .collect::<Vec<_>>()
            .join(" · "),
    ) + &paragraph("description", &about.description)
}

fn parameter_table(effect: &Effect) -> Option<String> {
    const HEADINGS: &str = "<tr><th>Name<th>Shown<th>Default<th>Range</tr>";
    let rows = summary::categories(effect).into_iter().flat_map(|(category, parameters)| {
        let heading = (!category.is_empty()).then(|| format!(r#"<tr><th colspan="4">{}</tr>"#, Text(category)));
        heading.into_iter().chain(parameters.into_iter().map(parameter_row))
    });
    folded_table(summary::parameters(effect).count(), "parameter", HEADINGS, rows)
}

fn macro_table(effect: &Effect) -> Option<String> {
    let row = |option: &MacroOption| {
        format!("<tr><td><code>{}</code> <td>{} </tr>", Text(&option.name), Text(&option.default))
    };
    folded_table(effect.macros().len(), "macro", "<tr><th>Name<th>Default</tr>", effect.macros().iter().map(row))
}

fn folded_table(count: usize, noun: &str, headings: &str, rows: impl Iterator<Item = String>) -> Option<String> {
    let (title, rows) = (counted(count, noun), rows.collect::<String>());
    (count > 0).then(|| format!("<details><summary>{title}</summary><table>{headings}{rows}</table></details>"))
}

fn heading(name: &str, path: &Path) -> String {
    format!("<h2>{}</h2>{}", Text(name), paragraph("path", path.display()))
}

fn paragraph(class: &'static str, text: impl Display) -> String {
    format!(r#"<p class="{class}">{}</p> "#, Text(text))
}

fn parameter_row(parameter: &Parameter) -> String {
    let Parameter { name, label, description, default, preview, .. } = parameter;
    let label = if label == name { "" } else { label };
    let values =
        [summary::value(preview.as_ref().unwrap_or(default)), summary::value(default), summary::range(parameter)];
    let cells = values.map(|value| format!("<td>{} ", Text(value))).concat();
    format!(r#"<tr title="{}"><td><code>{}</code> {} {cells}</tr>"#, Text(description), Text(name), Text(label))
}
