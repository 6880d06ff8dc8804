//! Preset files: an effect, and how to load and draw it. docs/presets.md has the format.

use std::collections::BTreeMap;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use madfx::{Api, Effect, Image, LoadOptions, Settings, Value};
use serde::{Deserialize, Deserializer, Serialize};

use crate::app::failure::Failure;
use crate::app::paths::{is_remote, names_built_in, relative, resolved};
use crate::app::value_text::Color;
use crate::app::write::write_whole;

const VERSION: u32 = 1;
/// The preset size limit.
const MOST_BYTES: usize = 16 << 20;

const LONE_BACKSLASH: &str = r"JSON needs each backslash twice, as in `fx\\Glow.fx`; a forward slash also works";

/// In memory its paths are from the working folder, and in a file they are from that file's folder.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Preset {
    #[serde(rename = "madfx_preset")]
    pub version: Version,
    /// A path, or a built-in effect's name.
    pub effect: PathBuf,
    #[serde(default, skip_serializing_if = "is_default")]
    pub api: Option<ApiName>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub premultiplied: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub entry: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub defines: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub include_folders: Vec<PathBuf>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub technique: Option<String>,
    /// As `--set` takes them; see [`crate::app::value_text`].
    #[serde(default, deserialize_with = "texts")]
    pub values: BTreeMap<String, String>,
    /// The files for image parameters. An empty path is no image.
    #[serde(default, skip_serializing_if = "is_default")]
    pub images: BTreeMap<String, PathBuf>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub smooth: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tint: Option<Color>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub background: Option<PathBuf>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: Option<(i32, i32)>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub composite: bool,
    #[serde(skip)]
    pub host: Option<String>,
    #[serde(skip)]
    pub depth: Option<PathBuf>,
    #[serde(skip)]
    pub time: Option<f64>,
    #[serde(skip)]
    pub settle: Option<u32>,
    #[serde(skip)]
    pub scale: Option<u32>,
}

/// The format's version. In memory it is always the current one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(try_from = "u32", into = "u32")]
pub struct Version;

/// An [`Api`], as files and the command line spell it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum ApiName {
    D3d9,
    D3d11,
}

impl Preset {
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map_err(|error| Failure::io("read", path, &error))?;
        let unreadable = |reason| Failure::cannot("read the preset", path, reason);
        let mut preset = Self::parse(&bytes).map_err(unreadable)?;
        preset.refuse_remote_paths().map_err(unreadable)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        preset.change_paths(|written| folder.join(written.to_string_lossy().replace('\\', "/")));
        preset.refuse_escaped_paths().map_err(unreadable)?;
        Ok(preset)
    }

    fn parse(bytes: &[u8]) -> Result<Self, String> {
        /// Read first, because a later version may have other fields.
        #[derive(Deserialize)]
        struct Header {
            #[serde(rename = "madfx_preset")]
            _version: Version,
        }
        if bytes.len() > MOST_BYTES {
            return Err(format!("it is past the preset size limit of {MOST_BYTES} bytes"));
        }
        // JSON starts with ASCII, which shows UTF-16 even without the byte-order mark that `decode` follows.
        let encoding = match bytes {
            [0, ..] => encoding_rs::UTF_16BE,
            [_, 0, ..] => encoding_rs::UTF_16LE,
            _ => encoding_rs::UTF_8,
        };
        let (text, _, is_malformed) = encoding.decode(bytes);
        if is_malformed {
            return Err("it is not UTF-8 text".into());
        }
        serde_json::from_str::<Header>(&text).and_then(|_| serde_json::from_str(&text)).map_err(|error| {
            // A backslash before a closing quote is noticed only at the start of the next line.
            let mut lines = text.lines().take(error.line()).skip(error.line().saturating_sub(2));
            let has_backslash = lines.any(|line| line.replace(r"\\", "").contains('\\'));
            if has_backslash && !error.is_data() { format!("{error}. {LONE_BACKSLASH}") } else { error.to_string() }
        })
    }

    /// Every path, and every value that may be one: only the effect knows which parameters take an image.
    fn possible_paths(&self) -> impl Iterator<Item = &Path> {
        let paths = self.images.values().chain(&self.background).chain(&self.include_folders).chain([&self.effect]);
        paths.map(PathBuf::as_path).chain(self.values.values().map(Path::new))
    }

    /// Presets come from strangers, as effects do.
    fn refuse_remote_paths(&self) -> Result<(), String> {
        self.possible_paths().find(|path| is_remote(path)).map_or(Ok(()), |path| {
            Err(format!("a preset may not name a network share or a device, as `{}` does", path.display()))
        })
    }

    /// `fx\tint.fx` is valid JSON, with a tab in it.
    fn refuse_escaped_paths(&self) -> Result<(), String> {
        let is_garbled = |path: &&Path| {
            let text = path.to_string_lossy();
            text.trim_end().contains(char::is_control) && text.contains(char::is_alphabetic) && !path.exists()
        };
        self.possible_paths().find(is_garbled).map_or(Ok(()), |path| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            Err(format!("`{}` has a control character. {LONE_BACKSLASH}", name.escape_debug()))
        })
    }

    /// Writes the file whole or not at all.
    #[cfg_attr(not(feature = "window"), allow(dead_code, reason = "only the window saves presets"))]
    pub fn save(&self, path: &Path) -> Result<(), Failure> {
        let mut stored = self.clone();
        let file = resolved(path);
        stored.change_paths(|target| relative(&resolved(target), file.parent().unwrap_or(&file)));
        stored.refuse_remote_paths().map_err(|reason| Failure::cannot("write", path, reason))?;
        let text = serde_json::to_string_pretty(&stored).map_err(|error| Failure::cannot("write", path, error))?;
        write_whole(path, (text + "\n").as_bytes()).map_err(|error| Failure::io("write", path, &error))
    }

    fn change_paths(&mut self, change: impl Fn(&Path) -> PathBuf) {
        let effect = (!names_built_in(&self.effect)).then_some(&mut self.effect);
        let paths = self.images.values_mut().chain(&mut self.background).chain(&mut self.include_folders).chain(effect);
        paths.filter(|path| !path.as_os_str().is_empty()).for_each(|path| *path = change(path));
    }

    pub fn load_options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        options.host.clone_from(&self.host);
        options.api = self.api.map(Api::from);
        options.premultiplied = self.premultiplied;
        options.entry.clone_from(&self.entry);
        options.defines = self.defines.clone().into_iter().collect();
        options.include_folders.clone_from(&self.include_folders);
        options
    }

    /// Reads the values for `effect`, and the images.
    pub fn settings(&self, effect: &Effect) -> Result<Settings, Failure> {
        let mut settings = Settings::default();
        for (name, text) in &self.values {
            settings.values.insert(name.clone(), effect.parse_value(name, text)?);
        }
        for (name, path) in &self.images {
            let image = (!path.as_os_str().is_empty()).then(|| Image::open(path)).transpose()?;
            settings.values.insert(name.clone(), Value::Image(image));
        }
        settings.background = self.background.as_ref().map(Image::open).transpose()?;
        settings.depth = self.depth.as_ref().map(Image::open).transpose()?;
        (settings.time, settings.settle, settings.scale) =
            (self.time.unwrap_or(0.0), self.settle.unwrap_or(1), self.scale);
        settings.composite = self.composite;
        settings.position = self.at;
        settings.technique.clone_from(&self.technique);
        settings.smooth = self.smooth;
        settings.tint = self.tint.map_or(settings.tint, |tint| tint.0);
        Ok(settings)
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Takes JSON's own numbers and truth values too, as people write them by hand.
fn texts<'de, D: Deserializer<'de>>(deserializer: D) -> Result<BTreeMap<String, String>, D::Error> {
    use serde_json::Value::{Array, String as Text};
    let text = |value| match value {
        Text(text) => text,
        Array(numbers) => numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    };
    Ok(BTreeMap::deserialize(deserializer)?.into_iter().map(|(name, value)| (name, text(value))).collect())
}

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        if version == VERSION {
            Ok(Self)
        } else {
            Err(format!("this madfx reads version {VERSION}, and found {version}"))
        }
    }
}

impl From<Version> for u32 {
    fn from(_: Version) -> Self {
        VERSION
    }
}

impl From<ApiName> for Api {
    fn from(name: ApiName) -> Self {
        if name == ApiName::D3d9 { Self::Direct3d9 } else { Self::Direct3d11 }
    }
}

impl From<Api> for ApiName {
    fn from(api: Api) -> Self {
        if api == Api::Direct3d9 { Self::D3d9 } else { Self::D3d11 }
    }
}

impl fmt::Display for ApiName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::D3d9 { "d3d9" } else { "d3d11" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERSION_1: &str = include_str!("../../tests/cli/fixtures/version-1.json");

    #[test]
    fn reads_and_writes_version_1() {
        let preset = Preset::parse(VERSION_1.as_bytes()).unwrap();
        assert_eq!((preset.api, preset.at), (Some(ApiName::D3d9), Some((1, 0))));
        assert_eq!((preset.tint, &*preset.values["gain"]), (Some(Color([255, 255, 0, 255])), "0.5"));
        let as_json = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
        assert_eq!(as_json(&serde_json::to_string(&preset).unwrap()), as_json(VERSION_1));
    }

    #[test]
    fn saves_paths_from_its_own_folder() {
        let folder = tempfile::tempdir().unwrap();
        let (root, path) = (resolved(folder.path()), folder.path().join("presets/glow.json"));
        std::fs::create_dir(root.join("presets")).unwrap();
        let preset = Preset { effect: "sepia".into(), background: Some(root.join("art/sky.png")), ..Preset::default() };
        preset.save(&path).unwrap();
        let stored = Preset::parse(&std::fs::read(&path).unwrap()).unwrap();
        assert_eq!((stored.effect, stored.background), ("sepia".into(), Some("../art/sky.png".into())));
        assert_eq!(Preset::open(&path).unwrap().background.map(|path| resolved(&path)), preset.background);
    }
}
