//! Asks the user for a path: with the desktop's dialog, on another thread, or else with the window's own.

use std::env;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::{Context, Ui};
use winit::window::Window;

use super::task::Task;
use super::ui::file_picker::{Answer, FilePicker};

pub const IMAGE_EXTENSIONS: &[&str] = &["png", "jpg", "jpeg", "bmp", "tga", "gif", "webp", "dds"];
pub const PRESET_EXTENSION: &str = "json";

/// A dialog that is "cancelled" sooner than this never appeared.
const LEAST_HUMAN_DELAY: Duration = Duration::from_millis(400);

/// What a path is wanted for.
#[derive(Clone, Debug, PartialEq)]
pub enum Purpose {
    /// Anything that can be opened.
    Open,
    Folder,
    Image,
    Background,
    /// The image parameter of this name.
    Texture(String),
    Preset,
    ExportPicture,
    ExportAnimation,
    SavePreset,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    File,
    Folder,
    Save,
}

type Filters = &'static [(&'static str, &'static [&'static str])];

/// What a dialog shows.
#[derive(Clone)]
pub struct Request {
    pub title: &'static str,
    pub kind: Kind,
    pub folder: PathBuf,
    /// The name to save under, until the user gives another.
    pub file_name: String,
    filters: Filters,
}

impl Request {
    /// A saved file is called `stem` at first.
    pub fn new(purpose: &Purpose, folder: PathBuf, stem: &str) -> Self {
        const IMAGES: Filters = &[("Images", IMAGE_EXTENSIONS)];
        const PRESETS: Filters = &[("Presets", &[PRESET_EXTENSION])];
        const STILLS: Filters = &[
            ("PNG", &["png"]),
            ("JPEG", &["jpg", "jpeg"]),
            ("BMP", &["bmp"]),
            ("TGA", &["tga"]),
            ("GIF", &["gif"]),
            ("WebP", &["webp"]),
        ];
        let (title, kind, filters): (_, _, Filters) = match purpose {
            Purpose::Open => {
                ("Open an effect", Kind::File, &[("Effects and packs", &["fx", "xml", "hlsl", "fxc", "zip"])])
            }
            Purpose::Folder => ("Open a folder of effects", Kind::Folder, &[]),
            Purpose::Image => ("Open an image", Kind::File, IMAGES),
            Purpose::Background => ("Open a background", Kind::File, IMAGES),
            Purpose::Texture(_) => ("Choose an image", Kind::File, IMAGES),
            Purpose::Preset => ("Open a preset", Kind::File, PRESETS),
            Purpose::ExportPicture => ("Export the picture", Kind::Save, STILLS),
            Purpose::ExportAnimation => {
                ("Export the animation", Kind::Save, &[("GIF", &["gif"]), ("Animated PNG", &["png", "apng"])])
            }
            Purpose::SavePreset => ("Save a preset", Kind::Save, PRESETS),
        };
        let mut request = Self { title, kind, folder, file_name: String::new(), filters };
        if kind == Kind::Save {
            request.file_name = format!("{stem}.{}", request.extensions().next().unwrap_or_default());
        }
        request
    }

    pub fn extensions(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.filters.iter().flat_map(|(_, extensions)| extensions.iter().copied())
    }

    pub fn suits(&self, path: &Path) -> bool {
        self.extensions().any(|extension| has_extension(path, extension))
    }

    /// The path to save at, which gets the usual extension if it has none.
    pub fn with_extension(&self, path: PathBuf) -> PathBuf {
        match self.extensions().next() {
            Some(usual) if self.kind == Kind::Save && path.extension().is_none() => path.with_extension(usual),
            _ => path,
        }
    }
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// A dialog that is open.
pub struct Dialog {
    pub purpose: Purpose,
    request: Request,
    /// It ends with no answer if the desktop turns out to have no dialog.
    desktop: Option<Task<Option<Answer>>>,
    own: Option<FilePicker>,
}

impl Dialog {
    pub fn open(context: &Context, window: &Window, purpose: Purpose, request: Request) -> Self {
        if !desktop_may_have_dialogs() {
            return Self { purpose, desktop: None, own: Some(FilePicker::new(context, request.clone())), request };
        }
        let mut dialog = rfd::FileDialog::new().set_parent(window).set_title(request.title);
        dialog = dialog.set_directory(std::path::absolute(&request.folder).unwrap_or_default());
        for (name, extensions) in request.filters {
            dialog = dialog.add_filter(*name, extensions);
        }
        let (kind, file_name) = (request.kind, request.file_name.clone());
        let ask = move |_: &_| {
            let opened = Instant::now();
            let path = match kind {
                Kind::File => dialog.pick_file(),
                Kind::Folder => dialog.pick_folder(),
                Kind::Save => dialog.set_file_name(file_name).save_file(),
            };
            Ok(path.map(Answer::Chosen).or((opened.elapsed() > LEAST_HUMAN_DELAY).then_some(Answer::Cancelled)))
        };
        Self { purpose, request, desktop: Some(Task::spawn(context, ask)), own: None }
    }

    pub fn poll(&mut self, ui: &Ui) -> Option<Answer> {
        let mut request = self.request.clone();
        match Task::finish(&mut self.desktop) {
            Some(Ok(Some(Answer::Chosen(path)))) => {
                let whole = request.with_extension(path.clone());
                if whole == path || !whole.exists() {
                    return Some(Answer::Chosen(whole));
                }
                // The desktop has not asked about replacing a file of the completed name.
                request.file_name = whole.to_string_lossy().into_owned();
                self.own = Some(FilePicker::new(ui.ctx(), request));
            }
            Some(Ok(Some(answer))) => return Some(answer),
            Some(_) => self.own = Some(FilePicker::new(ui.ctx(), request)),
            None => {}
        }
        self.own.as_mut()?.show(ui)
    }
}

/// Other than on Windows and macOS, dialogs come from a portal on the session's message bus.
fn desktop_may_have_dialogs() -> bool {
    let has_bus = || env::var_os("XDG_RUNTIME_DIR").is_some_and(|folder| Path::new(&folder).join("bus").exists());
    cfg!(any(windows, target_os = "macos")) || env::var_os("DBUS_SESSION_BUS_ADDRESS").is_some() || has_bus()
}
