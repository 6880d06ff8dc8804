//! A ReShade preset (`.ini`) as the steps of a recipe, and those steps as one.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use madfx::{Diagnostic, Effect, PresetEntry, ReshadePreset};

use super::MOST_BYTES;
use crate::app::failure::Failure;
use crate::app::paths::{has_extension, identity};
use crate::app::recipe::{Range, Step};
use crate::app::write::replace_original;

pub const EXTENSION: &str = "ini";
pub const HOST: &str = "reshade";

/// A preset, taken apart.
pub struct Unpacked {
    /// Each with its effect, if that loads.
    pub steps: Vec<(Step, Option<Effect>)>,
    pub bytes: Vec<u8>,
    /// The macros that it gives every effect.
    pub defines: BTreeMap<String, String>,
    pub warnings: Vec<Diagnostic>,
}

/// By its name alone. A zip may hold one, and one is built in.
pub fn may_be_preset(step @ Step { effect, .. }: &Step) -> bool {
    step.has_effect() && effect.extension().is_none()
        || has_extension(effect, EXTENSION)
        || has_extension(effect, "zip")
}

/// `None` if the step's effect is no preset. The step's own values go to the effects that they are for.
pub fn unpack(whole: &Step) -> Result<Option<Unpacked>, Diagnostic> {
    if !may_be_preset(whole) {
        return Ok(None);
    }
    let Some(preset) = ReshadePreset::open(&whole.effect, &whole.load_options())? else { return Ok(None) };
    let step = |PresetEntry { path, effect, technique, is_enabled, defines, values, .. }| {
        let is_wanted = whole.technique.as_ref().is_none_or(|only| *only == technique);
        let (off, host, technique) = (whole.off || !is_enabled || !is_wanted, Some(HOST.into()), Some(technique));
        let mut step = Step { effect: path, off, host, technique, defines, values, ..whole.loading() };
        take_own_values(&mut step, effect.as_ref(), whole);
        (step, effect)
    };
    let ReshadePreset { bytes, defines, entries, warnings, .. } = preset;
    Ok(Some(Unpacked { steps: entries.into_iter().map(step).collect(), bytes, defines, warnings }))
}

/// A preset's values are named `Effect.uniform`, or only `uniform`.
fn take_own_values(step: &mut Step, effect: Option<&Effect>, whole: &Step) {
    let prefix = format!("{}.", step.effect.file_stem().unwrap_or_default().to_string_lossy());
    let own = |name: &String| {
        let name = name.strip_prefix(&prefix).unwrap_or(name);
        let mut names = effect?.parameters().iter().map(|parameter| &parameter.name);
        let listed = names.find(|whole| *whole == name || whole.rsplit("::").next() == Some(name));
        listed.cloned().or_else(|| effect?.parse_value(name, "0").is_ok().then(|| name.to_owned()))
    };
    step.values.extend(whole.values.iter().filter_map(|(name, text)| Some((own(name)?, text.clone()))));
    step.images.extend(whole.images.iter().filter_map(|(name, path)| Some((own(name)?, path.clone()))));
    step.ranges
        .extend(whole.ranges.iter().filter_map(|range| Some(Range { name: own(&range.name)?, ..range.clone() })));
}

/// `None` if there is no such file.
pub fn read(path: &Path) -> Result<Option<Vec<u8>>, Failure> {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes)) {
        Ok(length) if length > MOST_BYTES => {
            Err(Failure::cannot("read", path, format!("it is past the preset size limit of {MOST_BYTES} bytes")))
        }
        Ok(_) => Ok(Some(bytes)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Failure::io("read", path, &error)),
    }
}

/// Writes the file whole or not at all, and returns its bytes. It keeps all else that it has; a new one, all else that
/// `template` has. The steps must have their images apart.
pub fn save(steps: &[(Step, Option<Effect>)], template: &[u8], path: &Path) -> Result<Vec<u8>, Failure> {
    let refusal = |why: &str| {
        Failure::Message(format!("a ReShade preset cannot hold this stack: {why}. A madfx preset (.json) can"))
    };
    let entries = steps.iter().map(|(step, effect)| entry(step, effect.as_ref()).map_err(|why| refusal(&why)));
    let entries = entries.collect::<Result<Vec<_>, _>>()?;
    if let Some(name) = namesakes(steps) {
        return Err(refusal(&format!("it knows an effect by its file's name, and two are called `{name}`")));
    }
    ReshadePreset::rewrite(&[], &entries).map_err(|error| refusal(error.message()))?;
    let bytes = ReshadePreset::rewrite(read(path)?.as_deref().unwrap_or(template), &entries);
    let bytes = bytes.map_err(|error| Failure::cannot("write", path, error.message()))?;
    replace_original(path, &bytes).map_err(|error| Failure::io("write", path, &error))?;
    Ok(bytes)
}

fn entry(step: &Step, effect: Option<&Effect>) -> Result<PresetEntry, String> {
    let name = step.effect.file_name().unwrap_or_default().to_string_lossy();
    if let Some(image) = step.images.keys().next() {
        return Err(format!("it names no images, and `{name}` has one for `{image}`"));
    } else if step.pass.is_some() || step.entry.is_some() {
        return Err(format!("it runs whole techniques, and `{name}` runs one pass or function"));
    }
    let is_known = effect.is_some() || step.host.as_deref() == Some(HOST);
    let technique = step.technique.clone().or_else(|| Some(effect?.techniques().next().unwrap_or_default().to_owned()));
    let mut entry = PresetEntry::default();
    entry.technique = technique.filter(|_| is_known).ok_or_else(|| format!("`{name}` does not load"))?;
    (entry.path, entry.effect, entry.is_enabled) = (step.effect.clone(), effect.cloned(), !step.off);
    (entry.defines, entry.values) = (step.defines.clone(), step.values.clone());
    Ok(entry)
}

/// The name of two different files.
fn namesakes(steps: &[(Step, Option<Effect>)]) -> Option<String> {
    let mut known = BTreeMap::new();
    steps.iter().filter_map(|(_, effect)| effect.as_ref()?.paths().first()).find_map(|path| {
        let name = path.file_name()?.to_string_lossy();
        known.insert(name.to_lowercase(), identity(path)).filter(|other| *other != identity(path)).map(|_| name.into())
    })
}
