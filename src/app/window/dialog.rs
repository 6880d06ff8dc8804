//! Asks the user for a path: with the desktop's dialog, on another thread, or else with the window's own.

use std::env;
use std::path::{Path, PathBuf};

use egui::{Context, Ui};
use winit::window::Window;

use super::task::Task;
use super::ui::file_picker::{Answer, FilePicker};
use crate::app::paths::{IMAGE_EXTENSIONS, has_extension};
use crate::app::recipe::preset::{self, reshade};

/// Elsewhere, dialogs come from a portal on the session's message bus, and either may be missing.
const ALWAYS_HAS_DIALOGS: bool = cfg!(any(windows, target_os = "macos"));

/// What a path is wanted for.
#[derive(Clone, Debug, PartialEq)]
pub enum Purpose {
    /// Anything that can be opened.
    Open,
    Folder,
    Image,
    Background,
    Depth,
    /// The image parameter of this name.
    Texture(String),
    Preset,
    ExportPicture,
    ExportAnimation,
    SavePreset,
    SaveForReshade,
    BatchImages,
    BatchResults,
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
        const EFFECTS: Filters = &[("Effects and packs", &["fx", "xml", "hlsl", "fxc", "fxb", "xnb", "ini", "zip"])];
        const PRESETS: Filters = &[("madfx presets", &[preset::EXTENSION]), ("ReShade presets", &[reshade::EXTENSION])];
        const STILLS: Filters = &[
            ("PNG", &["png"]),
            ("JPEG", &["jpg", "jpeg"]),
            ("BMP", &["bmp"]),
            ("TGA", &["tga"]),
            ("GIF", &["gif"]),
            ("WebP", &["webp"]),
            ("DDS", &["dds"]),
            ("PCX", &["pcx"]),
            ("TIFF", &["tif", "tiff"]),
        ];
        let (title, kind, filters): (_, _, Filters) = match purpose {
            Purpose::Open => ("Open an effect", Kind::File, EFFECTS),
            Purpose::Folder => ("Open a folder of effects", Kind::Folder, &[]),
            Purpose::BatchImages => ("Choose the folder of images", Kind::Folder, &[]),
            Purpose::BatchResults => ("Choose the folder for the results", Kind::Folder, &[]),
            Purpose::Image => ("Open an image", Kind::File, IMAGES),
            Purpose::Background => ("Open a background", Kind::File, IMAGES),
            Purpose::Depth => ("Open a depth image", Kind::File, IMAGES),
            Purpose::Texture(_) => ("Choose an image", Kind::File, IMAGES),
            Purpose::Preset => ("Open a preset", Kind::File, &[("Presets", &[preset::EXTENSION, reshade::EXTENSION])]),
            Purpose::ExportPicture => ("Export the picture", Kind::Save, STILLS),
            Purpose::ExportAnimation => {
                ("Export the animation", Kind::Save, &[("GIF", &["gif"]), ("Animated PNG", &["png", "apng"])])
            }
            Purpose::SavePreset => ("Save a preset", Kind::Save, PRESETS),
            Purpose::SaveForReshade => ("Save a ReShade preset", Kind::Save, &PRESETS[1..]),
        };
        let mut request = Self { title, kind, folder, file_name: String::new(), filters };
        if kind == Kind::Save {
            request.file_name = format!("{stem}.{}", request.extensions().next().unwrap_or_default());
        }
        request
    }

    /// Starts a dialog for saving at this file.
    pub fn offer(&mut self, path: &Path) {
        if let Some((folder, name)) = path.parent().zip(path.file_name()) {
            (self.folder, self.file_name) = (Path::new(".").join(folder), name.to_string_lossy().into_owned());
        }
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

/// A dialog that is open.
pub struct Dialog {
    pub purpose: Purpose,
    request: Request,
    desktop: Option<Task<Option<PathBuf>>>,
    /// A dialog that fails gives the same answer as one that is cancelled, but it never takes the focus.
    has_appeared: bool,
    own: Option<FilePicker>,
}

impl Dialog {
    pub fn open(context: &Context, window: &Window, purpose: Purpose, request: Request) -> Self {
        let desktop = (ALWAYS_HAS_DIALOGS || has_message_bus()).then(|| ask_desktop(context, window, &request));
        let own = desktop.is_none().then(|| FilePicker::new(context, request.clone()));
        Self { purpose, request, desktop, has_appeared: ALWAYS_HAS_DIALOGS, own }
    }

    pub fn poll(&mut self, ui: &Ui) -> Option<Answer> {
        self.has_appeared |= !ui.input(|input| input.focused);
        if let Some(outcome) = Task::finish(&mut self.desktop) {
            let mut request = self.request.clone();
            match outcome {
                Ok(Some(path)) => {
                    let whole = request.with_extension(path.clone());
                    if whole == path || !whole.exists() {
                        return Some(Answer::Chosen(whole));
                    }
                    // The desktop has not asked about replacing a file of the completed name.
                    request.file_name = whole.to_string_lossy().into_owned();
                }
                Ok(None) if self.has_appeared => return Some(Answer::Cancelled),
                Ok(None) | Err(_) => {}
            }
            self.own = Some(FilePicker::new(ui.ctx(), request));
        }
        self.own.as_mut()?.show(ui)
    }
}

fn ask_desktop(context: &Context, window: &Window, request: &Request) -> Task<Option<PathBuf>> {
    let mut dialog = rfd::FileDialog::new().set_parent(window).set_title(request.title);
    dialog = dialog.set_directory(std::path::absolute(&request.folder).unwrap_or_default());
    for (name, extensions) in request.filters {
        dialog = dialog.add_filter(*name, extensions);
    }
    let (kind, file_name) = (request.kind, request.file_name.clone());
    Task::spawn(context, move |_| {
        Ok(match kind {
            Kind::File => dialog.pick_file(),
            Kind::Folder => dialog.pick_folder(),
            Kind::Save => dialog.set_file_name(file_name).save_file(),
        })
    })
}

fn has_message_bus() -> bool {
    let has_usual_socket = |folder| Path::new(&folder).join("bus").exists();
    env::var_os("DBUS_SESSION_BUS_ADDRESS").is_some() || env::var_os("XDG_RUNTIME_DIR").is_some_and(has_usual_socket)
}
