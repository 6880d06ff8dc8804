//! Reads a ReShade preset: an `.ini` file that lists techniques, macros and values.

mod text;
mod write;

use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use write::{Wanted, rewrite};

use crate::front::hlsl::{Global, Scalar, Type};
use crate::host::value::parse_number;
use crate::host::{Subject, Value};
use crate::source::{Fallible, Fault, FileId, Span, limits};

/// With more techniques than this that are tuned but switched off, a preset is taken to list all that were installed.
const MOST_SWITCHED_OFF: usize = 12;

#[derive(Debug, Default)]
pub(crate) struct Preset {
    /// The enabled ones, in the order in which they run.
    pub techniques: Vec<Listed>,
    /// What `TechniqueSorting` lists, enabled or not.
    order: Vec<Listed>,
    techniques_line: usize,
    order_line: Option<usize>,
    /// Those for every effect.
    pub defines: Vec<(String, String)>,
    /// By the effect's file name in lowercase.
    sections: FxHashMap<String, Section>,
}

/// `Name@File.fx`, or in old presets only `Name`.
#[derive(Clone, Debug)]
pub(crate) struct Listed {
    pub name: String,
    pub file: Option<String>,
    pub span: Span,
}

#[derive(Debug, Default)]
struct Section {
    defines: Vec<(String, String)>,
    define_lines: Vec<usize>,
    values: Vec<Line>,
    /// That of its last value, or of its heading.
    last_line: usize,
}

/// `key=value`
#[derive(Debug)]
struct Line {
    key: String,
    value: String,
    span: Span,
    /// From 0.
    number: usize,
}

fn unquoted(text: &str) -> &str {
    let text = text.trim();
    ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text)
}

fn last_part(path: &str) -> &str {
    unquoted(path).rsplit(['/', '\\']).next().unwrap_or_default()
}

fn file_key(written: &str) -> String {
    last_part(written).to_lowercase()
}

impl Line {
    fn is(&self, key: &str) -> bool {
        self.key.eq_ignore_ascii_case(key)
    }

    /// Its items. Two commas stand for one inside an item.
    fn items(&self) -> impl Iterator<Item = String> {
        let whole = if self.value.matches('"').count() == 2 { unquoted(&self.value) } else { &self.value };
        let items: Vec<_> =
            whole.replace(",,", "\0").split(',').map(|item| unquoted(item).replace('\0', ",")).collect();
        items.into_iter().filter(|item| !item.is_empty())
    }

    fn defines(&self) -> impl Iterator<Item = (String, String)> {
        self.items().map(|item| match item.split_once('=') {
            Some((name, text)) => (name.trim().to_owned(), text.trim().to_owned()),
            None => (item, "1".to_owned()),
        })
    }

    fn techniques(&self) -> impl Iterator<Item = Listed> {
        self.items()
            .flat_map(|item| item.split(',').map(str::to_owned).collect::<Vec<_>>())
            .filter(|item| !item.trim().is_empty())
            .map(|item| {
                let (name, file) =
                    item.split_once('@').map_or((&*item, None), |(name, file)| (name, Some(file.trim().to_owned())));
                Listed { name: name.trim().to_owned(), file, span: self.span }
            })
    }
}

impl Listed {
    pub fn file_key(&self) -> Option<String> {
        self.file.as_deref().map(file_key)
    }

    /// That of its file, or else the likeliest.
    pub fn file_name(&self) -> String {
        self.file.as_deref().map_or_else(|| format!("{}.fx", self.name), |file| last_part(file).to_owned())
    }

    fn key(&self) -> (String, Option<String>) {
        (self.name.to_lowercase(), self.file_key())
    }

    fn is(&self, other: &Self) -> bool {
        let is_same_file = || self.file.is_none() || other.file.is_none() || self.file_key() == other.file_key();
        self.name.eq_ignore_ascii_case(&other.name) && is_same_file()
    }
}

impl Preset {
    /// Whether a text looks like a preset, and not like one of ReShade's or a game's other `.ini` files.
    pub fn is_preset(text: &str) -> bool {
        text.lines()
            .any(|line| line.split_once('=').is_some_and(|(key, _)| key.trim().eq_ignore_ascii_case("Techniques")))
    }

    /// Adds to `warnings` each line that it cannot make sense of.
    pub fn parse(text: &str, file: FileId, warnings: &mut Vec<Fault>) -> Fallible<Self> {
        let (mut preset, mut section) = (Self::default(), None);
        let (mut enabled, mut sorting) = (None, None);
        let mut start = 0;
        for (number, whole) in text.split_inclusive('\n').enumerate() {
            let (indent, line) = (whole.len() - whole.trim_start().len(), without_comment(whole));
            let span = Span::new(file, start + indent..start + indent + line.len());
            start += whole.len();
            if let Some(name) = line.strip_prefix('[') {
                section = Some(file_key(name.trim_end_matches(']'))).filter(|name| name.ends_with(".fx"));
                if let Some(name) = &section {
                    preset.sections.entry(name.clone()).or_default().last_line = number;
                }
                continue;
            }
            let Some((key, value)) = line.split_once('=') else {
                warnings
                    .extend((!line.is_empty()).then(|| Fault::new(span, "this line has no `=`, and is passed over")));
                continue;
            };
            let line = Line { key: unquoted(key).to_owned(), value: value.trim().to_owned(), span, number };
            // Lines that belong at the top are sometimes typed under a heading that is no effect's.
            match section.as_ref().and_then(|name| preset.sections.get_mut(name)) {
                Some(own) if line.is("PreprocessorDefinitions") => {
                    own.defines.extend(line.defines());
                    own.define_lines.push(number);
                    own.last_line = number;
                }
                Some(own) if !line.is("Techniques") && !line.is("TechniqueSorting") => {
                    own.values.push(line);
                    own.last_line = number;
                }
                _ if line.is("PreprocessorDefinitions") => preset.defines.extend(line.defines()),
                _ if line.is("Techniques") => enabled = Some(line),
                _ if line.is("TechniqueSorting") => sorting = Some(line),
                _ => {}
            }
        }
        let enabled = enabled.ok_or_else(|| {
            Fault::new(Span::new(file, 0..0), "this is no ReShade preset, as it has no line `Techniques=`")
                .help("`ReShade.ini` has ReShade's own settings; its `PresetPath` names the preset")
        })?;
        let mut seen = FxHashSet::default();
        preset.techniques = enabled.techniques().filter(|listed| seen.insert(listed.key())).collect();
        if limits::PRESET_TECHNIQUES.is_passed_by(preset.techniques.len()) {
            return Err(Fault::past_limit(enabled.span, "this list", limits::PRESET_TECHNIQUES));
        }
        preset.order = sorting.iter().flat_map(Line::techniques).collect();
        (preset.techniques_line, preset.order_line) = (enabled.number, sorting.map(|line| line.number));
        preset.techniques.sort_by_cached_key(|listed| place_among(&preset.order, listed));
        Ok(preset)
    }

    /// The techniques that an editor shows, in order, and whether each is enabled.
    pub fn entries(&self) -> Vec<(&Listed, bool)> {
        let is_off = |listed: &&Listed| {
            self.has_section(&listed.file_name()) && !self.techniques.iter().any(|enabled| enabled.is(listed))
        };
        let mut seen = FxHashSet::default();
        let mut off: Vec<_> = self.order.iter().filter(is_off).filter(|listed| seen.insert(listed.key())).collect();
        if off.len() > MOST_SWITCHED_OFF {
            off.clear();
        }
        let enabled = self.techniques.iter().map(|listed| (listed, true));
        let mut entries: Vec<_> = enabled.chain(off.into_iter().map(|listed| (listed, false))).collect();
        entries.sort_by_cached_key(|(listed, _)| place_among(&self.order, listed));
        entries
    }

    fn section(&self, file_name: &str) -> Option<&Section> {
        self.sections.get(&file_key(file_name))
    }

    pub fn has_section(&self, file_name: &str) -> bool {
        self.section(file_name).is_some()
    }

    /// The macros for one effect. A later one takes the place of an earlier.
    pub fn defines_for(&self, file_name: &str) -> Vec<(String, String)> {
        let own = self.section(file_name).into_iter().flat_map(|section| &section.defines);
        self.defines.iter().chain(own).cloned().collect()
    }

    /// The keys and values of an effect's section, as they are written.
    pub fn texts_for(&self, file_name: &str) -> impl Iterator<Item = (String, String)> {
        let lines = self.section(file_name).into_iter().flat_map(|section| &section.values);
        lines.map(|line| (line.key.clone(), line.value.clone()))
    }

    /// The values of an effect's section, by its parameters' names. A later one takes the place of an earlier.
    pub fn values_for(
        &self,
        file_name: &str,
        subject: &Subject,
        warnings: &mut Vec<Fault>,
    ) -> Fallible<Vec<(String, Value)>> {
        let mut values = Vec::new();
        for line in self.section(file_name).into_iter().flat_map(|section| &section.values) {
            let Some(global) = uniform_named(subject, &line.key) else {
                let names = uniforms(subject).map(|global| global.name.as_str());
                let message = format!("`{file_name}` has no uniform `{}`, so this is passed over", line.key);
                let fault = Fault::new(line.span, message).help("the preset may be for another version of the effect");
                warnings.push(fault.suggest(&line.key, names));
                continue;
            };
            // What ReShade feeds is not the preset's to set.
            if let Some(parameter) = subject.parameters.iter().find(|parameter| parameter.name == global.name) {
                values.push((global.name.clone(), value(line, global, &parameter.default, warnings)?));
            }
        }
        Ok(values)
    }

    /// Makes the values of an effect's section its defaults.
    pub fn tune(&self, file_name: &str, subject: &mut Subject, warnings: &mut Vec<Fault>) -> Fallible<()> {
        for (name, value) in self.values_for(file_name, subject, warnings)? {
            let parameters = subject.parameters.iter_mut().filter(|parameter| parameter.name == name);
            parameters.for_each(|parameter| parameter.default = value.clone());
            subject.defaults.push((name, value));
        }
        Ok(())
    }
}

fn place_among(order: &[Listed], listed: &Listed) -> usize {
    order.iter().position(|other| other.is(listed)).unwrap_or(usize::MAX)
}

fn uniforms(subject: &Subject) -> impl Iterator<Item = &Global> {
    subject.module.globals.variables.iter().filter(|global| matches!(global.ty.element(), Type::Numeric(..)))
}

/// A key has no namespace, and may be in another case.
fn uniform_named<'a>(subject: &'a Subject, key: &str) -> Option<&'a Global> {
    let named = |is_equal: fn(&str, &str) -> bool| {
        uniforms(subject).find(|global| is_equal(global.name.rsplit("::").next().unwrap_or_default(), key))
    };
    named(str::eq).or_else(|| named(str::eq_ignore_ascii_case))
}

/// A line without its white space, and without a comment that takes all of it or follows a space.
fn without_comment(line: &str) -> &str {
    let starts = [";", "#", "//"].into_iter().flat_map(|mark| line.match_indices(mark)).map(|(at, _)| at);
    let comment = starts.filter(|&at| at == 0 || line[..at].ends_with(char::is_whitespace)).min();
    line[..comment.unwrap_or(line.len())].trim().trim_end_matches(';')
}

fn value(line: &Line, global: &Global, default: &Value, warnings: &mut Vec<Fault>) -> Fallible<Value> {
    let (length, is_float) = (global.ty.size(), matches!(global.ty.element(), Type::Numeric(Scalar::Float, _)));
    let parts: Vec<_> = line.items().collect();
    let unreadable = |text: &str| Fault::new(line.span, format!("`{text}` is not a number"));
    let numbers: Vec<_> = match &parts[..] {
        // One number that was typed with a decimal comma.
        [whole, fraction] if length == 1 && is_float && !line.value.contains('.') => {
            vec![parse_number(&format!("{whole}.{fraction}")).ok_or_else(|| unreadable(&line.value))?]
        }
        _ => parts.iter().map(|part| parse_number(part).ok_or_else(|| unreadable(part))).collect::<Fallible<_>>()?,
    };
    if numbers.len() != length {
        let message = format!(
            "`{}` has {length} number{}, and this line gives {}",
            line.key,
            if length == 1 { "" } else { "s" },
            numbers.len()
        );
        warnings.push(
            Fault::new(line.span, message)
                .help("any more are passed over, and any that are missing keep the effect's default"),
        );
    }
    Ok(shaped_like(default, &numbers))
}

/// `default`, with as many of its numbers replaced as there are.
fn shaped_like(default: &Value, numbers: &[f64]) -> Value {
    match (default, numbers.first()) {
        (Value::Bool(_), Some(&first)) => Value::Bool(first != 0.0),
        (Value::Int(_), Some(&first)) => Value::Int(first as i64 as i32),
        (Value::Float(_), Some(&first)) => Value::Float(first as f32),
        (Value::Numbers(usual), _) => Value::Numbers(
            usual
                .iter()
                .enumerate()
                .map(|(index, &usual)| numbers.get(index).map_or(usual, |&own| own as f32))
                .collect(),
        ),
        _ => default.clone(),
    }
}
