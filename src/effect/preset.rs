//! A ReShade preset taken apart into its techniques, and written again.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::stack::{file_name, file_of};
use super::{Effect, LoadOptions, built_in, locate};
use crate::host::fusion::{Family, folder_of, has_suffix};
use crate::host::reshade::preset::{self, Listed, Preset, Wanted};
use crate::host::reshade::{Reshade, search};
use crate::host::{Host, Value};
use crate::source::{Diagnostic, Fallible, Fault, Sources, decode, limits};

/// A ReShade preset (`.ini`), for an editor. To draw one as it is, [load](Effect::load) it as an effect.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReshadePreset {
    /// The file's content.
    pub bytes: Vec<u8>,
    /// The macros that it defines for every effect.
    pub defines: BTreeMap<String, String>,
    /// The techniques that it runs, in order, among a few that are tuned but switched off.
    pub entries: Vec<PresetEntry>,
    /// What is doubtful about its lines.
    pub warnings: Vec<Diagnostic>,
}

/// One technique of a [`ReshadePreset`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PresetEntry {
    /// What [`Effect::load`] takes. The effect's host is `reshade`, whatever its file says.
    pub path: PathBuf,
    /// The effect with these macros, unless it is missing or does not load.
    pub effect: Option<Effect>,
    /// The technique's name.
    pub technique: String,
    /// Whether it is drawn.
    pub is_enabled: bool,
    /// Each macro with its text.
    pub defines: BTreeMap<String, String>,
    /// By name, as [`Effect::parse_value`] takes them.
    pub values: BTreeMap<String, String>,
}

impl ReshadePreset {
    /// Reads the preset that `path` names, and loads its effects. `None` if it names another kind of effect.
    ///
    /// # Errors
    /// If it cannot be found or read, is no preset, has a value that is no number, or enables a technique that its effect lacks.
    pub fn open(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Option<Self>, Diagnostic> {
        let family = locate::family(path.as_ref(), &options.files)?;
        if !has_suffix(&family.named, ".ini") {
            return Ok(None);
        }
        let is_built_in = !options.files.is_file(path.as_ref()) && built_in::find(path.as_ref()).is_some();
        let mut sources = Sources::default();
        read(&family, is_built_in, options, &mut sources).map(Some).map_err(|fault| sources.error(fault))
    }

    /// The content of a preset with these entries. It is `before`, which may be empty, with only the lines changed that
    /// must be: its other lines, their order, its encoding and its line ends stay.
    ///
    /// # Errors
    /// If `before` is no preset, or a preset cannot hold the entries. The message says why.
    pub fn rewrite(before: &[u8], entries: &[PresetEntry]) -> Result<Vec<u8>, Diagnostic> {
        let wanted = entries.iter().map(PresetEntry::wanted).collect::<Fallible<Vec<_>>>()?;
        Ok(preset::rewrite(before, &wanted)?)
    }
}

impl PresetEntry {
    fn wanted(&self) -> Fallible<Wanted<'_>> {
        let effect = self.effect.as_ref().map(|effect| &*effect.0);
        let file_name = file_name(effect.and_then(|effect| effect.paths.first()).unwrap_or(&self.path));
        let refusal = match effect.map(|effect| (effect.host.identity(), &effect.stack)) {
            Some((_, Some(_))) => Some("is a preset itself".to_owned()),
            Some((host, _)) if host.name != Reshade.identity().name => {
                Some(format!("is not ReShade's: its host is {}", host.title))
            }
            _ => (!has_suffix(file_name.as_ref(), ".fx")).then(|| "does not end in `.fx`, as ReShade needs".to_owned()),
        };
        if let Some(refusal) = refusal {
            return Err(Fault::new(None, format!("`{file_name}` {refusal}")));
        }
        let (effect, Self { technique, is_enabled, defines, values, .. }) =
            (effect.map(|effect| (&effect.subject, &effect.sources)), self);
        Ok(Wanted { file_name, technique, is_enabled: *is_enabled, defines, values, effect })
    }
}

fn read(family: &Family, is_built_in: bool, options: &LoadOptions, sources: &mut Sources) -> Fallible<ReshadePreset> {
    let Family { named, files, .. } = family;
    let bytes = files.read(named, limits::SOURCE_SIZE)?;
    let (file, mut warnings) = (sources.add(named, decode(&bytes)), Vec::new());
    let preset = Preset::parse(sources.text(file), file, &mut warnings)?;
    let effects = search::effects_for(named, files, &options.include_folders);
    let options = LoadOptions { files: files.clone(), host: Some(Reshade.identity().name.into()), ..options.clone() };

    let mut entries = Vec::<PresetEntry>::new();
    for (listed, is_enabled) in preset.entries() {
        let found = file_of(listed, &preset, &effects, files);
        let path = match found {
            Some(path) if is_built_in => path.file_stem().unwrap_or_default().into(),
            Some(path) => path.clone(),
            None if is_enabled => folder_of(named).join(listed.file_name()),
            None => continue,
        };
        let mut entry = match entries.iter().find(|earlier| earlier.path == path) {
            Some(earlier) => earlier.clone(),
            None => tuned(&preset, listed, found.map(PathBuf::as_path), &options, &mut warnings)?,
        };
        (entry.path, entry.is_enabled) = (path, is_enabled);
        entry.technique = match entry.effect.as_ref().map(|effect| effect.0.subject.technique(&listed.name)) {
            Some(Ok(technique)) => technique.name.clone(),
            Some(Err(fault)) if is_enabled => return Err(fault.or_at(listed.span)),
            Some(Err(_)) => continue,
            None => listed.name.clone(),
        };
        entries.push(entry);
    }
    let defines = preset.defines.iter().chain(&options.defines).cloned().collect();
    Ok(ReshadePreset { bytes, defines, entries, warnings: sources.warnings(warnings) })
}

/// The effect at `path`, with the macros and values of its section.
fn tuned(
    preset: &Preset,
    listed: &Listed,
    path: Option<&Path>,
    options: &LoadOptions,
    warnings: &mut Vec<Fault>,
) -> Fallible<PresetEntry> {
    let name = path.map_or_else(|| listed.file_name(), file_name);
    let defines: BTreeMap<_, _> = preset.defines_for(&name).into_iter().chain(options.defines.clone()).collect();
    let options = LoadOptions { defines: defines.clone().into_iter().collect(), ..options.clone() };
    let effect = path.and_then(|path| Effect::load_with(path, &options).ok());
    let values = match &effect {
        Some(effect) => {
            let values = preset.values_for(&name, &effect.0.subject, warnings)?;
            values.into_iter().map(|(name, value)| (name, text_of(&value))).collect()
        }
        None => preset.texts_for(&name).collect(),
    };
    Ok(PresetEntry { effect, defines, values, ..PresetEntry::default() })
}

/// Floats keep their point, as `1,2,3` may be read as a colour in bytes.
fn text_of(value: &Value) -> String {
    let text =
        |number: f64| if let Value::Int(_) = value { number.to_string() } else { format!("{:?}", number as f32) };
    value.numbers().unwrap_or_default().into_iter().map(text).collect::<Vec<_>>().join(",")
}
