//! Several effects that are drawn as one, on surfaces that they share: a ReShade preset, or part of a chain.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::load::{Loader, Part, Shared};
use super::{LoadOptions, Loaded, locate};
use crate::front::effect::{Module, Technique};
use crate::host::fusion::{Family, stem_of};
use crate::host::reshade::preset::{Listed, Preset};
use crate::host::reshade::{Reshade, search};
use crate::host::{Api, Device, Host, Parameter, Scene, Settings, Staged, Subject};
use crate::source::{Fallible, Fault, Files, decode, limits};

#[derive(Debug)]
pub(super) struct Stack {
    /// Each effect, with what the names of its parameters start with.
    pub members: Vec<(String, Subject)>,
    /// The member and the technique of each run, in order.
    runs: Vec<(usize, String)>,
}

/// One technique of a chain that is [joined](super::Effect::joined).
#[derive(Clone, Debug)]
pub(super) struct Member {
    pub path: PathBuf,
    pub options: LoadOptions,
    pub technique: String,
}

pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The file of a technique, among `effects`.
pub(super) fn file_of<'a>(
    listed: &Listed,
    preset: &Preset,
    effects: &'a [PathBuf],
    files: &Files,
) -> Option<&'a PathBuf> {
    if let Some(wanted) = listed.file_key() {
        return effects.iter().find(|path| file_name(path).to_lowercase() == wanted);
    }
    let declares = |path: &&PathBuf| {
        let text = decode(&files.read(path, limits::SOURCE_SIZE).unwrap_or_default());
        let mut names =
            text.split("technique").skip(1).filter(|rest| rest.starts_with(char::is_whitespace)).map(str::trim_start);
        names.any(|rest| {
            rest.split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
                .is_some_and(|name| name.eq_ignore_ascii_case(&listed.name))
        })
    };
    // An old preset has a section for each effect that was installed, which tells two with one technique apart.
    let (tuned, others): (Vec<_>, Vec<_>) = effects.iter().partition(|path| preset.has_section(&file_name(path)));
    tuned.into_iter().chain(others).find(declares)
}

/// Loads the preset that `family` names.
pub(super) fn load(family: &Family, options: &LoadOptions, shared: &mut Shared) -> Fallible<(Part, Stack)> {
    let Family { named, files, stem, .. } = family;
    let file = shared.sources.add(named, decode(&files.read(named, limits::SOURCE_SIZE)?));
    let mut warnings = Vec::new();
    let preset = Preset::parse(shared.sources.text(file), file, &mut warnings)?;
    if preset.techniques.is_empty() {
        warnings.push(Fault::new(None, format!("`{}` enables no technique, so it changes nothing", named.display())));
    }
    let effects = search::effects_for(named, files, &options.include_folders);
    let found: Vec<_> =
        preset.techniques.iter().map(|listed| (listed, file_of(listed, &preset, &effects, files))).collect();
    refuse_missing(found.iter().filter(|(_, path)| path.is_none()).map(|(listed, _)| *listed))?;

    let (host, mut paths) = (Arc::new(Reshade) as Arc<dyn Host>, vec![named.clone()]);
    let (mut stack, mut loaded) = (Stack { members: Vec::new(), runs: Vec::new() }, Vec::new());
    for (listed, path) in found.into_iter().filter_map(|(listed, path)| Some((listed, path?))) {
        if !loaded.contains(&path) {
            let defines = [preset.defines_for(&file_name(path)), options.defines.clone()].concat();
            let options = LoadOptions { defines, ..options.clone() };
            let mut part =
                Loader::new(Family::of(path.clone(), files.clone()), &options, shared).part(Some(host.clone()))?;
            warnings.extend(part.warnings);
            preset.tune(&file_name(path), &mut part.subject, &mut warnings)?;
            paths.extend(part.paths);
            stack.members.push((format!("{}.", stem_of(path)), part.subject));
            loaded.push(path);
        }
        let member = loaded.iter().position(|&own| own == path).unwrap_or_default();
        let technique = stack.members[member].1.technique(&listed.name).map_err(|fault| fault.or_at(listed.span))?;
        stack.runs.push((member, technique.name.clone()));
    }
    Ok(stack.with_head(stem, warnings, paths))
}

/// Their warnings are known from loading each by itself.
pub(super) fn join(members: &[Member], shared: &mut Shared) -> Fallible<(Part, Stack)> {
    let mut stack = Stack { members: Vec::new(), runs: Vec::new() };
    for (index, Member { path, options, technique }) in members.iter().enumerate() {
        let part = Loader::new(locate::family(path, &options.files)?, options, shared).part(Some(Arc::new(Reshade)))?;
        stack.members.push((format!("{index}."), part.subject));
        stack.runs.push((index, technique.clone()));
    }
    Ok(stack.with_head("the chain", Vec::new(), Vec::new()))
}

fn refuse_missing<'a>(missing: impl Iterator<Item = &'a Listed>) -> Fallible<()> {
    let (mut names, mut span) = (Vec::new(), None);
    for listed in missing {
        let name = listed
            .file
            .as_ref()
            .map_or_else(|| format!("the one with the technique `{}`", listed.name), |file| format!("`{file}`"));
        names.extend((!names.contains(&name)).then_some(name));
        span = Some(listed.span);
    }
    span.map_or(Ok(()), |span| {
        let count =
            if names.len() == 1 { "an effect that is".to_owned() } else { format!("{} effects that are", names.len()) };
        Err(Fault::new(span, format!("the preset needs {count} missing: {}", names.join(", ")))
            .help("put `reshade-shaders` beside the preset or above it, or name the effects' folder with `-I`"))
    })
}

impl Stack {
    fn with_head(self, name: &str, warnings: Vec<Fault>, paths: Vec<PathBuf>) -> (Part, Self) {
        let (subject, host, reason) = (self.head(name), Arc::new(Reshade), "it is a ReShade preset".to_owned());
        let (other_api, manifest_path) = (None, None);
        (Part { subject, host, reason, other_api, manifest_path, claims_direct3d_8: false, warnings, paths }, self)
    }

    /// What describes the whole. It has no source of its own.
    fn head(&self, name: &str) -> Subject {
        let mut head = Subject::new(name, Module::default(), false);
        head.api = Api::Direct3d11;
        let names: Vec<_> = self.runs.iter().map(|(_, name)| name.as_str()).collect();
        head.about.description = if names.is_empty() { String::new() } else { format!("Runs {}.", names.join(", ")) };
        let parameters = self.members.iter().flat_map(|(prefix, subject)| {
            subject.parameters.iter().map(move |parameter| {
                let headings =
                    [prefix.trim_end_matches('.'), &parameter.category].into_iter().filter(|part| !part.is_empty());
                let category = headings.collect::<Vec<_>>().join(": ");
                Parameter { name: format!("{prefix}{}", parameter.name), category, ..parameter.clone() }
            })
        });
        head.set_parameters(parameters.collect());
        for option in self.members.iter().flat_map(|(_, subject)| &subject.macros) {
            head.macros.extend(head.macros.iter().all(|known| known.name != option.name).then(|| option.clone()));
        }
        head
    }

    pub fn techniques(&self) -> impl Iterator<Item = &Technique> {
        self.runs.iter().filter_map(|(member, name)| self.members[*member].1.technique(name).ok())
    }

    /// The member that a parameter's name is for, and the name within it. The prefix may be left out if only one has it.
    fn route<'a>(&self, name: &'a str) -> Option<(usize, &'a str)> {
        let members = || self.members.iter().enumerate();
        let prefixed = members().find_map(|(index, (prefix, _))| Some((index, name.strip_prefix(prefix)?)));
        let mut owners = members().filter(|(_, (_, subject))| subject.takes_image(name).is_ok());
        prefixed.or_else(|| owners.next().filter(|_| owners.next().is_none()).map(|(index, _)| (index, name)))
    }

    pub fn stage(&self, loaded: &Loaded, scene: Scene<'_>) -> Fallible<Staged> {
        let mut own = vec![Settings { values: Default::default(), ..scene.settings.clone() }; self.members.len()];
        for (name, value) in &scene.settings.values {
            let (member, name) = self.route(name).ok_or_else(|| self.unknown(&loaded.subject, name))?;
            own[member].values.insert(name.to_owned(), value.clone());
        }
        let wanted = scene.settings.technique.as_deref();
        let mut runs = self.runs.iter().filter(|(_, name)| wanted.is_none_or(|wanted| wanted == name)).peekable();
        if let (Some(wanted), None) = (wanted, runs.peek()) {
            return Err(Fault::new(None, format!("the preset does not run `{wanted}`"))
                .help(loaded.subject.about.description.clone()));
        }
        runs.try_fold(Staged::new(scene.size), |before, (member, technique)| {
            own[*member].technique = Some(technique.clone());
            Device::record(
                &*loaded.host,
                Scene { subject: &self.members[*member].1, settings: &own[*member], ..scene },
                before,
            )
        })
    }

    /// The effect that has a parameter, and its name there.
    pub fn owner<'a>(&self, head: &Subject, name: &'a str) -> Fallible<(&Subject, &'a str)> {
        self.route(name).map(|(member, name)| (&self.members[member].1, name)).ok_or_else(|| self.unknown(head, name))
    }

    fn unknown(&self, head: &Subject, name: &str) -> Fault {
        let fault = Fault::new(None, format!("`{}` has no one parameter `{name}`", head.about.name));
        let names = head.parameters.iter().map(|parameter| parameter.name.as_str());
        fault.help("a preset's parameters are named `Effect.uniform`; `madfx info` lists them").suggest(name, names)
    }
}
