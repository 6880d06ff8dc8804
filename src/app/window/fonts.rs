//! Finds fonts for Japanese, Chinese and Korean among the system's, once such text is on the screen.
//!
//! They are tens of megabytes each, so none is read before it is needed, and only on another thread.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::{env, fs, mem};

use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::epaint::{ClippedShape, Shape};
use egui::{Context, FontData, FontFamily};
use skrifa::{FontRef, MetadataProvider};

use super::task::Task;

/// How the names of their files start, in lowercase and best first: those of Windows, then macOS, then other systems.
const NAMES: &[&str] = &[
    "yugothm",
    "meiryo.",
    "msyh.",
    "malgun.",
    "msjh.",
    "msgothic",
    "simsun.",
    "gulim",
    "mingliu.",
    "hiragino sans",
    "pingfang",
    "applesdgothicneo",
    "arial unicode",
    "notosanscjk-regular",
    "notosanscjk-vf",
    "notosanscjkjp-regular",
    "notosanscjksc-regular",
    "notosanscjkkr-regular",
    "notosansjp-regular",
    "notosanssc-regular",
    "notosanstc-regular",
    "notosanskr-regular",
    "sourcehansans-regular",
    "sourcehansans.",
    "wqy-microhei",
    "wqy-zenhei",
    "droidsansfallback",
    "ipaexg",
    "ipag",
    "takaopgothic",
    "vl-pgothic",
    "nanumgothic.",
    "unifont.",
];
/// Also ends the search where links lead in a circle.
const DEEPEST_FOLDER: usize = 4;

#[derive(Default)]
pub struct Fonts {
    /// Every such character that has been on the screen.
    seen: HashSet<char>,
    /// Those that no font has been looked for yet.
    new: BTreeSet<char>,
    /// A search has it while that lasts.
    shelf: Shelf,
    search: Option<Task<Shelf>>,
}

#[derive(Default)]
struct Shelf {
    /// None until the folders have been looked through.
    unused: Option<Vec<PathBuf>>,
    used: Vec<&'static [u8]>,
}

impl Fonts {
    /// Call it with what each pass has drawn.
    pub fn supply(&mut self, context: &Context, shapes: &[ClippedShape]) {
        shapes.iter().for_each(|clipped| self.note(&clipped.shape));
        if let Some(Ok(shelf)) = Task::finish(&mut self.search) {
            self.shelf = shelf;
        }
        if self.search.is_none() && !self.new.is_empty() {
            let (mut shelf, wanted, window) = (mem::take(&mut self.shelf), mem::take(&mut self.new), context.clone());
            self.search = Some(Task::spawn(context, move |_| {
                shelf.cover(wanted, &window);
                Ok(shelf)
            }));
        }
    }

    fn note(&mut self, shape: &Shape) {
        match shape {
            Shape::Vec(shapes) => shapes.iter().for_each(|shape| self.note(shape)),
            Shape::Text(text) => {
                self.new.extend(text.galley.text().chars().filter(|&c| is_east_asian(c) && self.seen.insert(c)));
            }
            _ => {}
        }
    }
}

fn is_east_asian(c: char) -> bool {
    matches!(c,
        '\u{1100}'..='\u{11ff}' | '\u{2e80}'..='\u{d7ff}' | '\u{f900}'..='\u{faff}' | '\u{ff00}'..='\u{ffef}'
        | '\u{20000}'..='\u{3ffff}')
}

impl Shelf {
    /// Gives the window further fonts until it has all of `wanted`, or there are no more.
    fn cover(&mut self, mut wanted: BTreeSet<char>, context: &Context) {
        for bytes in &self.used {
            take_covered(&mut wanted, bytes);
        }
        self.unused.get_or_insert_with(installed).retain(|path| {
            let bytes = if wanted.is_empty() { Vec::new() } else { fs::read(path).unwrap_or_default() };
            if !take_covered(&mut wanted, &bytes) {
                return true;
            }
            // The window keeps a font until it closes.
            let bytes = &*bytes.leak();
            let last_in = |family| InsertFontFamily { family, priority: FontPriority::Lowest };
            let families = [FontFamily::Proportional, FontFamily::Monospace].map(last_in).into();
            context.add_font(FontInsert::new(&path.to_string_lossy(), FontData::from_static(bytes), families));
            context.request_repaint();
            self.used.push(bytes);
            false
        });
    }
}

/// Returns whether the font has any of them. A damaged one has none.
fn take_covered(wanted: &mut BTreeSet<char>, font: &[u8]) -> bool {
    let Ok(font) = FontRef::from_index(font, 0) else { return false };
    let (characters, before) = (font.charmap(), wanted.len());
    wanted.retain(|&c| characters.map(c).is_none());
    wanted.len() < before
}

/// The files that [`NAMES`] knows, in its order.
fn installed() -> Vec<PathBuf> {
    let below = |name, rest: &str| env::var_os(name).map(|folder| Path::new(&folder).join(rest));
    let folders: Vec<_> = match env::consts::OS {
        "windows" => vec![below("WINDIR", "Fonts"), below("LOCALAPPDATA", "Microsoft/Windows/Fonts")],
        "macos" => {
            vec![Some("/System/Library/Fonts".into()), Some("/Library/Fonts".into()), below("HOME", "Library/Fonts")]
        }
        _ => {
            let shared = env::var_os("XDG_DATA_DIRS").unwrap_or_default();
            let shared = env::split_paths(&shared).chain(["/usr/local/share".into(), "/usr/share".into()]);
            let own = [below("XDG_DATA_HOME", "fonts"), below("HOME", ".local/share/fonts"), below("HOME", ".fonts")];
            shared.map(|folder| Some(folder.join("fonts"))).chain(own).collect()
        }
    };
    let mut found = BTreeSet::new();
    folders.iter().flatten().filter(|folder| folder.is_absolute()).for_each(|folder| look_in(folder, 0, &mut found));
    found.into_iter().map(|(_, path)| path).collect()
}

fn look_in(folder: &Path, depth: usize, found: &mut BTreeSet<(usize, PathBuf)>) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let (name, path) = (entry.file_name().to_string_lossy().to_lowercase(), entry.path());
        if !path.is_dir() {
            found.extend(NAMES.iter().position(|start| name.starts_with(start)).map(|rank| (rank, path)));
        } else if depth < DEEPEST_FOLDER {
            look_in(&path, depth + 1, found);
        }
    }
}
