//! Finds all the effects in a folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::{built_in, locate};
use crate::front::compiled;
use crate::host::fusion::{Family, folder_of, has_suffix, is_premultiplied, is_xml_folder, stem_of};
use crate::host::reshade::preset::Preset;
use crate::source::limits;
use crate::source::{Files, decode};

/// What a file is to its effect. The first that an effect has stands for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Fx,
    Manifest,
    Fxc,
    Hlsl,
    Premultiplied,
}

/// Compiled effects. Each stands for itself, as it need not be what the source beside it would give.
const COMPILED: [&str; 4] = [".fxb", ".fxo", ".mgfx", ".mgfxo"];
/// Files that may hold a compiled effect, or something else.
const CONTAINERS: [&str; 2] = [".xnb", ".cso"];

impl Role {
    fn of(path: &Path) -> Option<Self> {
        let roles = [(".fx", Self::Fx), (".xml", Self::Manifest), (".fxc", Self::Fxc), (".hlsl", Self::Hlsl)];
        let role = roles.into_iter().find(|(suffix, _)| has_suffix(path, suffix))?.1;
        Some(if is_premultiplied(path) { Self::Premultiplied } else { role })
    }
}

impl Files {
    /// One path for each effect or ReShade preset in `folder` and the folders under it, in alphabetical order. It compiles nothing.
    ///
    /// It leaves out hidden files, XML that is no manifest, `.xnb` files that hold no effect, and
    /// source without a manifest that other source includes.
    pub fn effects(&self, folder: impl AsRef<Path>) -> Vec<PathBuf> {
        // By folder and lowercase stem.
        let mut families = BTreeMap::<(PathBuf, String), BTreeMap<Role, PathBuf>>::new();
        let key = |path: &Path| (folder_of(path).to_owned(), stem_of(path).to_lowercase());
        let mut effects = Vec::new();
        for path in self.walk(folder.as_ref()) {
            if let Some(role) = Role::of(&path) {
                families.entry(key(&path)).or_default().insert(role, path);
            } else if self.is_compiled_effect(&path) || self.is_preset(&path) {
                effects.push(path);
            }
        }
        let is_only_manifest = |family: &BTreeMap<Role, PathBuf>| family.keys().eq(&[Role::Manifest]);
        let compiled: BTreeSet<_> = effects.iter().map(|path| key(path)).collect();
        families.retain(|key, family| !is_only_manifest(family) || !compiled.contains(key));
        // A manifest in `xml/` belongs to code in the folder above, or in one beside it.
        let code_homes: BTreeSet<_> = (families.iter().filter(|(_, family)| !is_only_manifest(family)))
            .flat_map(|((folder, stem), _)| [(folder.as_path(), stem), (folder_of(folder), stem)])
            .collect();
        let mut included = None;
        for ((folder, stem), family) in &families {
            let Some(path) = family.values().next() else { continue };
            let is_effect = if is_only_manifest(family) {
                let has_code = is_xml_folder(folder) && code_homes.contains(&(folder_of(folder), stem));
                !has_code && self.text(path).is_none_or(|text| text.contains("<effect"))
            } else if family.len() == 1 {
                let included = included.get_or_insert_with(|| self.included_names(families.values().flatten()));
                !included.contains(&path.file_name().unwrap_or_default().to_string_lossy().to_lowercase())
            } else {
                true
            };
            effects.extend(is_effect.then(|| path.clone()));
        }
        effects.sort_by_cached_key(|path| PathBuf::from(path.to_string_lossy().to_lowercase()));
        effects
    }

    pub(super) fn is_preset(&self, path: &Path) -> bool {
        has_suffix(path, ".ini") && self.text(path).is_some_and(|text| Preset::is_preset(&text))
    }

    /// A path for each version of the effect that `path` names: its `.fx`, `.fxc`, `.premultiplied.fxc` and `.hlsl`.
    ///
    /// A built-in effect, or a path that names nothing, gives just `path`.
    pub fn versions(&self, path: impl AsRef<Path>) -> Vec<PathBuf> {
        let path = path.as_ref();
        let family = locate::family(path, self).ok().filter(|_| self.is_file(path) || built_in::find(path).is_none());
        family.map_or_else(|| vec![path.to_owned()], Family::versions)
    }

    fn is_compiled_effect(&self, path: &Path) -> bool {
        let is_among = |suffixes: &[&str]| suffixes.iter().any(|suffix| has_suffix(path, suffix));
        let holds_effect = || self.read(path, limits::SOURCE_SIZE).is_ok_and(|bytes| compiled::holds_effect(&bytes));
        is_among(&COMPILED) || is_among(&CONTAINERS) && holds_effect()
    }

    /// In lowercase.
    fn text(&self, path: &Path) -> Option<String> {
        Some(decode(&self.read(path, limits::SOURCE_SIZE).ok()?).to_lowercase())
    }

    /// The lowercase file names in the sources' `#include` lines.
    fn included_names<'a>(&self, files: impl Iterator<Item = (&'a Role, &'a PathBuf)>) -> BTreeSet<String> {
        let included_name = |line: &str| {
            let operand = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("include")?;
            Some(operand.split(['"', '<', '>']).nth(1)?.rsplit(['/', '\\']).next()?.to_owned())
        };
        let sources = files.filter(|(role, _)| matches!(role, Role::Fx | Role::Hlsl));
        let texts = sources.filter_map(|(_, path)| self.text(path));
        texts.flat_map(|text| text.lines().filter_map(included_name).collect::<Vec<_>>()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_each_effect_once() {
        let files = Files::in_memory([
            ("pack/Glow.fx", "#include \"lib\\Common.fx\""),
            ("pack/GLOW.xml", "<effect/>"),
            ("pack/glow.premultiplied.fxc", ""),
            ("pack/lib/common.fx", ""),
            ("pack/dumped.fxc", ""),
            ("pack/dumped.xml", "<effect/>"),
            ("pack/fx/apart.fx", ""),
            ("pack/xml/apart.xml", "<effect/>"),
            ("pack/xml/inline.xml", "<Effect><sourcecode/></Effect>"),
            ("pack/settings.xml", "<settings/>"),
            ("pack/__MACOSX/._Glow.fx", ""),
        ]);
        let expected = ["pack/dumped.xml", "pack/fx/apart.fx", "pack/Glow.fx", "pack/xml/inline.xml"];
        assert_eq!(files.effects("pack"), expected.map(PathBuf::from));
    }
}
