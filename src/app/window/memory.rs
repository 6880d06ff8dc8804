//! What the window remembers from one run to the next. docs/window.md has the format.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{self, Path, PathBuf};
use std::{env, mem};

use serde::{Deserialize, Serialize};

use crate::app::write::write_whole;

const VERSION: u32 = 1;
const MOST_RECENT: usize = 12;
const MOST_BYTES: u64 = 1 << 20;

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub struct Memory {
    /// The width and height in points, while it is not maximised.
    pub size: Option<[u16; 2]>,
    pub maximized: bool,
    /// The newest first.
    pub recent: Vec<PathBuf>,
    /// Where the last dialog ended.
    pub folder: Option<PathBuf>,
}

#[derive(Deserialize, Serialize)]
struct Stored<T> {
    madfx_window: u32,
    #[serde(flatten)]
    rest: T,
}

/// A [`Memory`] and its file.
pub struct Keeper {
    pub memory: Memory,
    /// None if there is no such place, or the file is not this version's to replace.
    path: Option<PathBuf>,
    /// What the file is taken to hold.
    saved: Memory,
}

impl Memory {
    /// JSON holds only names that are Unicode.
    pub fn note_opened(&mut self, path: &Path) {
        if let Some(path) = storable(path) {
            self.recent.retain(|known| *known != path);
            self.recent.insert(0, path);
            self.recent.truncate(MOST_RECENT);
        }
    }

    pub fn note_folder(&mut self, folder: &Path) {
        self.folder = storable(&Path::new(".").join(folder)).or(self.folder.take());
    }
}

fn storable(path: &Path) -> Option<PathBuf> {
    path::absolute(path).ok().filter(|path| path.to_str().is_some())
}

fn usual_path() -> Option<PathBuf> {
    let named = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = match env::consts::OS {
        "windows" => named("APPDATA"),
        "macos" => Some(named("HOME")?.join("Library/Application Support")),
        _ => named("XDG_CONFIG_HOME").or_else(|| Some(named("HOME")?.join(".config"))),
    };
    Some(folder?.join("madfx").join("window.json"))
}

impl Keeper {
    /// Also gives a warning if there is a file that cannot be used.
    pub fn open() -> (Self, Option<String>) {
        Self::at(usual_path())
    }

    fn at(mut path: Option<PathBuf>) -> (Self, Option<String>) {
        let (mut memory, mut warning) = (Memory::default(), None);
        if let Some(file) = path.clone() {
            let mut ignore = |why: String| warning = Some(format!("warning: `{}` is ignored: {why}", file.display()));
            match read(&file) {
                Ok(Stored { madfx_window: VERSION, rest }) => match serde_json::from_value(rest) {
                    Ok(read) => memory = read,
                    Err(error) => ignore(error.to_string()),
                },
                Ok(Stored { madfx_window: other, .. }) => {
                    ignore(format!("this madfx reads version {VERSION}, and found {other}"));
                    path = None;
                }
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => ignore(error.to_string()),
            }
        }
        memory.recent.truncate(MOST_RECENT);
        (Self { saved: memory.clone(), memory, path }, warning)
    }

    /// Writes the file if anything has changed. Returns a warning if that fails.
    pub fn save(&mut self) -> Option<String> {
        let path = self.path.as_ref().filter(|_| mem::replace(&mut self.saved, self.memory.clone()) != self.memory)?;
        let write = || {
            let text = serde_json::to_string_pretty(&Stored { madfx_window: VERSION, rest: &self.memory })?;
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            write_whole(path, (text + "\n").as_bytes())
        };
        write().err().map(|error| format!("warning: cannot write `{}`: {error}", path.display()))
    }
}

fn read(path: &Path) -> io::Result<Stored<serde_json::Value>> {
    let mut bytes = Vec::new();
    if File::open(path)?.take(MOST_BYTES + 1).read_to_end(&mut bytes)? as u64 > MOST_BYTES {
        return Err(io::Error::other(format!("it is past the limit of {MOST_BYTES} bytes")));
    }
    // An editor may have added a byte-order mark.
    Ok(serde_json::from_str(&encoding_rs::UTF_8.decode(&bytes).0)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERSION_1: &str = include_str!("../../../tests/window/fixtures/window-1.json");

    fn opened(text: &str) -> (tempfile::TempDir, Keeper, Option<String>) {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("window.json"), text).unwrap();
        let (keeper, warning) = Keeper::at(Some(folder.path().join("window.json")));
        (folder, keeper, warning)
    }

    #[test]
    fn version_1_opens_whole() {
        let recent = vec!["/games/Look.ini".into(), "/games/shots/画面.png".into()];
        let expected = Memory { size: Some([900, 600]), maximized: false, recent, folder: Some("/games".into()) };
        for text in [VERSION_1.to_owned(), format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"))] {
            let (_, keeper, warning) = opened(&text);
            assert_eq!((&keeper.memory, warning), (&expected, None));
        }
    }

    #[test]
    fn a_damaged_file_is_replaced_and_a_later_versions_is_not() {
        let (wrong_size, later) = (VERSION_1.replace("900", "-1"), VERSION_1.replace(": 1,", ": 2,"));
        for (text, is_replaced) in [(&VERSION_1[..40], true), ("", true), (&wrong_size, true), (&later, false)] {
            let (folder, mut keeper, warning) = opened(text);
            assert!(warning.unwrap().contains("window.json` is ignored") && keeper.memory == Memory::default());
            keeper.memory.size = Some([800, 520]);
            assert_eq!(keeper.save(), None);
            let (again, _) = Keeper::at(Some(folder.path().join("window.json")));
            assert_eq!(again.memory == keeper.memory, is_replaced);
        }
    }
}
