//! Makes a preset's file say what is wanted, with the fewest changes.

use std::collections::BTreeMap;

use super::text::{Edit, edited};
use super::{Line, Listed, Preset, file_key, uniform_named, value};
use crate::front::hlsl::Global;
use crate::host::constants::spread;
use crate::host::{Subject, Value};
use crate::source::{Fallible, Fault, FileId, Sources, Span, decode};

/// What a new file starts as. ReShade runs on Windows.
const BLANK: &[u8] = b"Techniques=\r\n";

/// One technique that the file is to list.
pub(crate) struct Wanted<'a> {
    pub file_name: String,
    pub technique: &'a str,
    pub is_enabled: bool,
    pub defines: &'a BTreeMap<String, String>,
    /// As [`Subject::parse_value`] takes them.
    pub values: &'a BTreeMap<String, String>,
    /// Without the effect and its source, the file's values for it stay as they are.
    pub effect: Option<(&'a Subject, &'a Sources)>,
}

/// `before`, which is empty or a preset, with these techniques in this order.
pub(crate) fn rewrite(before: &[u8], wanted: &[Wanted<'_>]) -> Fallible<Vec<u8>> {
    refuse_repeats(wanted)?;
    let before = if decode(before).trim().is_empty() { BLANK } else { before };
    if !Preset::is_preset(&decode(before)) {
        return Err(Fault::new(None, "the file that is there is no ReShade preset, so it is left alone"));
    }
    let after = edited(before, &edits(before, wanted)?);
    // A name may have a comma or a comment's mark in it, or a letter that the file's encoding lacks.
    match edits(&after, wanted)?.into_iter().next() {
        None => Ok(after),
        Some(Edit::Value(_, text) | Edit::AddAfter(_, text)) => {
            Err(Fault::new(None, format!("`{text}` would not be read back from this file as it is meant")))
        }
        Some(Edit::Remove(_)) => Err(Fault::new(None, "a value would not be read back from this file as it is meant")),
    }
}

fn refuse_repeats(wanted: &[Wanted<'_>]) -> Fallible<()> {
    for (index, own) in wanted.iter().enumerate() {
        let Wanted { file_name, technique, .. } = own;
        for other in wanted[..index].iter().filter(|other| file_key(&other.file_name) == file_key(file_name)) {
            if other.technique.eq_ignore_ascii_case(technique) {
                return Err(Fault::new(
                    None,
                    format!("ReShade runs a technique once, and `{technique}` is there twice"),
                ));
            } else if (other.defines, other.values) != (own.defines, own.values) {
                let message =
                    format!("ReShade keeps one set of values and macros for `{file_name}`, and there are two");
                return Err(Fault::new(None, message));
            }
        }
    }
    Ok(())
}

fn edits(bytes: &[u8], wanted: &[Wanted<'_>]) -> Fallible<Vec<Edit>> {
    let text = decode(bytes);
    let preset = Preset::parse(&text, FileId::default(), &mut Vec::new())?;
    let mut edits = preset.list(wanted);
    let mut new_sections = Vec::new();
    for (index, own) in wanted.iter().enumerate() {
        let is_same_file = |other: &&Wanted<'_>| file_key(&other.file_name) == file_key(&own.file_name);
        if wanted[..index].iter().any(|other| is_same_file(&other)) {
            continue;
        }
        let mut added = preset.define(own, &mut edits)?;
        added.extend(preset.set(own, &mut edits)?);
        match preset.section(&own.file_name) {
            Some(section) => edits.extend(added.into_iter().map(|line| Edit::AddAfter(section.last_line, line))),
            // A technique that is switched off is known by its section.
            None if added.is_empty() && wanted.iter().filter(is_same_file).all(|own| own.is_enabled) => {}
            None => new_sections.extend([String::new(), format!("[{}]", own.file_name)].into_iter().chain(added)),
        }
    }
    let last_line = text.trim_end().matches('\n').count();
    edits.extend(new_sections.into_iter().map(|line| Edit::AddAfter(last_line, line)));
    Ok(edits)
}

/// Two commas stand for one inside an item.
fn joined(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().map(|item| item.replace(',', ",,")).collect::<Vec<_>>().join(",")
}

fn spelled<'a>(list: impl IntoIterator<Item = &'a Listed>) -> String {
    let item = |Listed { name, file, .. }: &Listed| file.as_ref().map_or(name.clone(), |file| format!("{name}@{file}"));
    joined(list.into_iter().map(item))
}

impl Preset {
    /// Changes the two lists of techniques.
    fn list(&self, wanted: &[Wanted<'_>]) -> Vec<Edit> {
        let as_listed = |own: &Wanted<'_>| {
            let new = Listed { name: own.technique.into(), file: Some(own.file_name.clone()), span: Span::default() };
            self.techniques.iter().chain(&self.order).find(|known| known.is(&new)).cloned().unwrap_or(new)
        };
        let all: Vec<_> = wanted.iter().map(as_listed).collect();
        let enabled: Vec<_> = all.iter().zip(wanted).filter_map(|(item, own)| own.is_enabled.then_some(item)).collect();
        let mut edits = Vec::new();
        let is_changed = !self.techniques.iter().map(Listed::key).eq(enabled.iter().map(|listed| listed.key()));
        edits.extend(is_changed.then(|| Edit::Value(self.techniques_line, spelled(enabled.iter().copied()))));
        if enabled.len() == all.len() && (!is_changed || self.order_line.is_none()) {
            return edits;
        }
        // They take each other's places, among the techniques that are only installed.
        let mut next = all.iter();
        let refill = |known| if all.iter().any(|own| own.is(known)) { next.next() } else { Some(known) };
        let mut order: Vec<_> = self.order.iter().filter_map(refill).collect();
        order.extend(next);
        let order = spelled(order);
        edits.extend(match self.order_line {
            Some(line) => (order != spelled(&self.order)).then_some(Edit::Value(line, order)),
            None => Some(Edit::AddAfter(self.techniques_line, format!("TechniqueSorting={order}"))),
        });
        edits
    }

    /// Changes an effect's own macros. Returns the lines that its section lacks.
    fn define(&self, wanted: &Wanted<'_>, edits: &mut Vec<Edit>) -> Fallible<Vec<String>> {
        let section = self.section(&wanted.file_name);
        let before: BTreeMap<_, _> = section.iter().flat_map(|section| section.defines.clone()).collect();
        let shared: BTreeMap<_, _> = self.defines.iter().cloned().collect();
        let mut needed = wanted.defines.clone();
        for name in shared.keys().filter(|name| !wanted.defines.contains_key(*name)) {
            let Some((subject, sources)) = wanted.effect else { continue };
            // Those about depth are in a header, and are not listed for an effect that reads none.
            let is_used = !name.starts_with("RESHADE_DEPTH_") && sources.iter().any(|(_, text)| text.contains(name));
            match subject.macros.iter().find(|option| option.name == *name) {
                Some(option) => drop(needed.insert(name.clone(), option.default.clone())),
                None if is_used => {
                    let file_name = &wanted.file_name;
                    let message = format!("the file defines `{name}` for every effect, and `{file_name}` must lack it");
                    return Err(Fault::new(None, message));
                }
                None => {}
            }
        }
        needed.retain(|name, text| before.get(name) == Some(text) || shared.get(name) != Some(text));
        if needed == before {
            return Ok(Vec::new());
        }
        let mut text = (!needed.is_empty()).then(|| joined(needed.iter().map(|(name, text)| format!("{name}={text}"))));
        let lines = section.iter().flat_map(|section| &section.define_lines);
        edits.extend(lines.map(|&line| text.take().map_or(Edit::Remove(line), |text| Edit::Value(line, text))));
        Ok(text.map(|text| format!("PreprocessorDefinitions={text}")).into_iter().collect())
    }

    /// Changes an effect's values. Returns the lines that its section lacks.
    fn set(&self, wanted: &Wanted<'_>, edits: &mut Vec<Edit>) -> Fallible<Vec<String>> {
        let Some((subject, _)) = wanted.effect else { return Ok(Vec::new()) };
        let chosen = wanted.values.iter().map(|(name, text)| chosen(subject, name, text));
        let chosen: BTreeMap<_, _> = chosen.collect::<Fallible<_>>()?;
        let lines = self.section(&wanted.file_name).into_iter().flat_map(|section| &section.values);
        let lines: Vec<(&Line, &Global)> =
            lines.filter_map(|line| Some((line, uniform_named(subject, &line.key)?))).collect();
        let mut added = Vec::new();
        for parameter in &subject.parameters {
            let (new, default) = (chosen.get(&parameter.name), &parameter.default);
            let own: Vec<_> = lines.iter().filter(|(_, global)| global.name == parameter.name).collect();
            let Some((line, global)) = own.last() else {
                let key = parameter.name.rsplit("::").next().unwrap_or_default();
                added.extend(new.map(|new| format!("{key}={}", written(new))));
                continue;
            };
            if value(line, global, default, &mut Vec::new()).ok().as_ref() != Some(new.unwrap_or(default)) {
                let edit = |line| new.map_or(Edit::Remove(line), |new| Edit::Value(line, written(new)));
                edits.extend(own.iter().map(|(line, _)| edit(line.number)));
            }
        }
        Ok(added)
    }
}

/// A parameter's whole name, and its value in the form of its default.
fn chosen(subject: &Subject, name: &str, text: &str) -> Fallible<(String, Value)> {
    let (whole, effect) = (subject.qualified(name), &subject.about.name);
    let refusal = || Fault::new(None, format!("a preset sets only whole uniforms, and `{name}` of `{effect}` is none"));
    let parameter = subject.parameters.iter().find(|parameter| parameter.name == whole).ok_or_else(refusal)?;
    let length = parameter.default.numbers().ok_or_else(refusal)?.len();
    let numbers = spread(&subject.parse_value(name, text)?, length);
    Ok((whole.into_owned(), super::shaped_like(&parameter.default, &numbers)))
}

fn written(value: &Value) -> String {
    match value {
        Value::Int(whole) => whole.to_string(),
        _ => joined(value.numbers().unwrap_or_default().into_iter().map(|number| (number as f32).to_string())),
    }
}
