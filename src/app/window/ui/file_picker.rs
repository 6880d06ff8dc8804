//! A file dialog inside the window, for desktops that offer none.

use std::path::{self, Path, PathBuf};

use egui::text::{CCursor, CCursorRange};
use egui::{Button, Context, Frame, Id, Key, Label, Modal, RichText, ScrollArea, TextEdit, Ui, vec2};

use super::{controls, theme};
use crate::app::window::dialog::{Kind, Request};
use crate::app::window::task::Task;
use crate::app::window::text;

const WIDTH: f32 = 520.0;
const LIST_HEIGHT: f32 = 250.0;

pub struct FilePicker {
    request: Request,
    folder: PathBuf,
    /// A folder may be on a slow share.
    reading: Option<Task<Vec<Item>>>,
    items: Vec<Item>,
    /// A name in the folder, or a whole path.
    typed: String,
    wants_focus: bool,
    complaint: Option<String>,
    /// The file that the user has been warned would be replaced.
    doomed: Option<PathBuf>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Item {
    is_file: bool,
    sort_name: String,
    path: PathBuf,
}

pub enum Answer {
    Chosen(PathBuf),
    Cancelled,
}

impl FilePicker {
    pub fn new(context: &Context, request: Request) -> Self {
        let (folder, typed) = (path::absolute(&request.folder).unwrap_or_default(), request.file_name.clone());
        let mut picker = Self {
            request,
            folder: PathBuf::new(),
            reading: None,
            items: Vec::new(),
            typed,
            wants_focus: true,
            complaint: None,
            doomed: None,
        };
        picker.enter(context, folder);
        picker
    }

    fn enter(&mut self, context: &Context, folder: PathBuf) {
        let (listed, request) = (folder.clone(), self.request.clone());
        self.reading = Some(Task::spawn(context, move |_| list(&listed, &request)));
        (self.folder, self.items, self.complaint, self.wants_focus) = (folder, Vec::new(), None, true);
    }

    pub fn show(&mut self, ui: &Ui) -> Option<Answer> {
        match Task::finish(&mut self.reading) {
            Some(Ok(items)) => self.items = items,
            Some(Err(failure)) => self.complaint = Some(failure),
            None => {}
        }
        let frame = Frame::popup(ui.style()).inner_margin(18);
        let modal = Modal::new(Id::new("file picker")).frame(frame).show(ui.ctx(), |ui| self.contents(ui));
        let is_dismissed = modal.should_close();
        modal.inner.or(is_dismissed.then_some(Answer::Cancelled))
    }

    fn contents(&mut self, ui: &mut Ui) -> Option<Answer> {
        ui.set_width(WIDTH);
        ui.spacing_mut().item_spacing.y = 8.0;
        ui.heading(self.request.title);
        ui.horizontal(|ui| {
            let parent = self.folder.parent().map(Path::to_owned);
            if let (true, Some(parent)) = (ui.add_enabled(parent.is_some(), Button::new("⬆ Up")).clicked(), parent) {
                self.enter(ui.ctx(), parent);
            }
            ui.add(Label::new(RichText::new(text::line(&self.folder.to_string_lossy())).weak()).truncate());
        });
        let mut accepts =
            Frame::new().fill(theme::WELL).corner_radius(4).inner_margin(4).show(ui, |ui| self.items(ui)).inner;
        accepts |= self.name_field(ui);

        let mut cancels = false;
        let verb = match self.request.kind {
            Kind::Save if self.doomed.is_some() => "Replace",
            Kind::Save => "Save",
            Kind::File => "Open",
            Kind::Folder => "Open this folder",
        };
        let buttons = |ui: &mut Ui| {
            accepts |= ui.add(Button::new(verb).selected(true)).clicked();
            cancels = ui.button("Cancel").clicked();
        };
        controls::row(ui, buttons, |ui| {
            let endings =
                self.request.extensions().map(|extension| format!(".{extension}")).collect::<Vec<_>>().join(" ");
            let text = self
                .complaint
                .as_ref()
                .map_or(RichText::new(endings).small().weak(), |text| RichText::new(text).color(theme::WARNING));
            ui.add(Label::new(text).truncate());
        });
        if cancels { Some(Answer::Cancelled) } else { accepts.then(|| self.accept(ui.ctx()))?.map(Answer::Chosen) }
    }

    /// Returns whether a file was double-clicked.
    fn items(&mut self, ui: &mut Ui) -> bool {
        let (mut entered, mut accepts) = (None, false);
        ui.spacing_mut().item_spacing.y = 0.0;
        let list = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
        list.min_scrolled_height(LIST_HEIGHT).max_height(LIST_HEIGHT).show_rows(
            ui,
            theme::ROW,
            self.items.len(),
            |ui, rows| {
                for Item { is_file, path, .. } in &self.items[rows] {
                    let name = path.file_name().unwrap_or_default().to_string_lossy();
                    let label = format!("{}  {}", if *is_file { "🗋" } else { "🗀" }, text::line(&name));
                    let row = Button::selectable(*is_file && name == self.typed, label).right_text("").truncate();
                    let row = ui.add(row.min_size(vec2(ui.available_width(), theme::ROW)));
                    if row.clicked() && *is_file {
                        (self.typed, self.doomed, self.complaint) = (name.into_owned(), None, None);
                        accepts = row.double_clicked();
                    } else if row.clicked() && !row.double_clicked() {
                        entered = Some(path.clone());
                    }
                }
            },
        );
        if let Some(folder) = entered {
            self.enter(ui.ctx(), folder);
        }
        accepts
    }

    /// Returns whether Enter was pressed in it.
    fn name_field(&mut self, ui: &mut Ui) -> bool {
        let id = Id::new("file name");
        if !ui.is_sizing_pass() && std::mem::take(&mut self.wants_focus) {
            let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
            state
                .cursor
                .set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(self.typed.chars().count()))));
            state.store(ui.ctx(), id);
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        let field = TextEdit::singleline(&mut self.typed).id(id).hint_text("A name, or a whole path").return_key(None);
        let field = ui.add(field.margin(vec2(8.0, 5.0)).desired_width(f32::INFINITY));
        if field.changed() {
            (self.doomed, self.complaint) = (None, None);
        }
        field.has_focus() && ui.input(|input| input.key_pressed(Key::Enter))
    }

    fn accept(&mut self, context: &Context) -> Option<PathBuf> {
        let path = if self.typed.is_empty() { self.folder.clone() } else { self.folder.join(&self.typed) };
        match self.request.kind {
            Kind::Folder if path.is_dir() => return Some(path),
            _ if path.is_dir() => {
                self.typed = self.request.file_name.clone();
                self.enter(context, path);
            }
            Kind::File if path.is_file() => return Some(path),
            Kind::File | Kind::Folder => self.complaint = Some("There is nothing here by that name.".into()),
            Kind::Save => {
                let path = self.request.with_extension(path);
                if !path.exists() || self.doomed.as_ref() == Some(&path) {
                    return Some(path);
                }
                self.complaint = Some(format!("{} exists already.", text::file_name(&path)));
                self.doomed = Some(path);
            }
        }
        context.request_repaint();
        None
    }
}

/// The folders in `folder`, and then the files that suit the request.
fn list(folder: &Path, request: &Request) -> Result<Vec<Item>, String> {
    let entries = folder.read_dir().map_err(|error| format!("This folder cannot be read: {error}"))?;
    let item = |path: PathBuf| Item { is_file: !path.is_dir(), sort_name: text::file_name(&path).to_lowercase(), path };
    let is_offered = |item: &Item| !item.sort_name.starts_with('.') && (!item.is_file || request.suits(&item.path));
    let mut items: Vec<_> = entries.flatten().map(|entry| item(entry.path())).filter(is_offered).collect();
    items.sort();
    Ok(items)
}
