//! Joins the widgets to the document, and does what they ask.

mod files;

use std::mem;
use std::path::Path;
use std::sync::Arc;

use egui::{Context, Ui};
use winit::window::Window;

use super::Start;
use super::backdrop::Backdrop;
use super::batch::Run;
use super::catalog::Catalog;
use super::clipboard::{self, Exchange};
use super::dialog::{Dialog, Purpose};
use super::document::Document;
use super::export::Export;
use super::memory::{Keeper, Memory};
use super::scratch::Scratch;
use super::task::{Outcome, Task, wake};
use super::text;
use super::ui::file_picker::Answer;
use super::ui::{Action, Interface};
use crate::app::recipe::Picture;

/// The built-in effect that the window opens with. It changes the whole picture, and has sliders to try.
const FIRST_EFFECT: &str = "crt";

pub struct App {
    context: Context,
    window: Arc<Window>,
    document: Document,
    catalog: Catalog,
    interface: Interface,
    dialog: Option<Dialog>,
    export: Option<Export>,
    clipboard: Option<Task<Exchange>>,
    scratch: Scratch,
    keeper: Keeper,
    /// Whether to open the list's first effect once there is one.
    awaits_list: bool,
    wants_to_quit: bool,
}

impl App {
    pub fn new(
        context: &Context,
        window: Arc<Window>,
        Start { folder, mut recipe }: Start,
        (mut keeper, warning): (Keeper, Option<String>),
    ) -> Self {
        let named = [recipe.image.as_ref().and_then(Picture::path), folder.as_deref(), Some(&recipe.steps[0].effect)];
        let named: Vec<_> = named.into_iter().flatten().filter(|path| path.exists()).collect();
        named.iter().for_each(|path| keeper.memory.note_opened(path));
        // Whoever names files on a command line is at work in its folder.
        if !named.is_empty() {
            keeper.memory.note_folder(Path::new("."));
        }
        if folder.is_none() && !recipe.steps[0].has_effect() {
            recipe.steps[0].effect = FIRST_EFFECT.into();
        }
        let mut document = Document::new(context, recipe);
        document.remarks.extend(warning);
        Self {
            context: context.clone(),
            window,
            awaits_list: document.path().is_none(),
            catalog: Catalog::open(context, folder, document.load_options()),
            document,
            interface: Interface::default(),
            dialog: None,
            export: None,
            clipboard: None,
            scratch: Scratch::default(),
            keeper,
            wants_to_quit: false,
        }
    }

    /// One pass: takes in finished work, lays out the widgets, and starts the work that they call for.
    pub fn update(&mut self, ui: &mut Ui) -> Option<Backdrop> {
        self.receive();
        let backdrop = self.interface.show(ui, &mut self.document, &mut self.catalog, &self.keeper.memory.recent);
        if let Some(answer) = self.dialog.as_mut().and_then(|dialog| dialog.poll(ui)) {
            if let (Some(dialog), Answer::Chosen(path)) = (self.dialog.take(), answer) {
                self.keeper.memory.note_folder(path.parent().unwrap_or(&path));
                self.open_or_save(dialog.purpose, path);
            }
            self.context.request_repaint();
        }
        for path in ui.input(|input| input.raw.dropped_files.clone()).into_iter().filter_map(|file| file.path) {
            self.open_or_save(Purpose::Open, path);
            wake(&self.context);
        }
        for action in mem::take(&mut self.interface.actions) {
            self.perform(action).unwrap_or_else(|failure| self.interface.status.report(Err(failure)));
            wake(&self.context);
        }
        self.catalog.work(&self.context);
        self.document.follow(&self.context);
        // A drag, or a number that is being typed, is one step to undo.
        if !ui.input(|input| input.pointer.any_down()) && !self.context.egui_wants_keyboard_input() {
            self.document.end_step();
        }
        backdrop
    }

    fn receive(&mut self) {
        let (revision, had_origin) = (self.document.revision(), self.document.origin().is_some());
        self.document.receive();
        self.catalog.receive();
        if self.document.revision() != revision
            && let Some(index) = self.document.path().and_then(|path| self.catalog.include(path))
        {
            self.catalog.refresh(index);
        }
        // What is added to a preset most likely comes from where its effects are.
        if !had_origin
            && self.catalog.folder().is_none()
            && let Some(folder) = self.document.installed_effects()
        {
            self.list(Some(folder));
            self.awaits_list = false;
        }
        if self.awaits_list && !self.catalog.is_scanning() {
            self.awaits_list = false;
            if let Some(first) = self.catalog.first() {
                self.document.browse(first.to_owned());
            }
        }
        if let Some(outcome) = self.export.as_mut().and_then(Export::poll) {
            self.export = None;
            self.interface.status.report(outcome);
        }
        if let Some(outcome) = Task::finish(&mut self.clipboard) {
            let outcome = outcome.and_then(|exchange| self.take_from_clipboard(exchange));
            self.interface.status.report(outcome);
        }
        self.interface.status.export = self.export.as_ref().map(Export::progress);
    }

    pub fn title(&self) -> String {
        let name = self.document.effect().map(|effect| text::line(&effect.about().name));
        let name = name.or_else(|| self.document.path().map(text::file_name));
        let state = if self.document.error().is_some() { " (error)" } else { "" };
        name.map_or("madfx".into(), |name| format!("{name}{state} - madfx"))
    }

    pub fn memory(&mut self) -> &mut Memory {
        &mut self.keeper.memory
    }

    pub fn wants_to_quit(&self) -> bool {
        self.wants_to_quit
    }

    /// An export that the user has asked for is not lost by closing the window.
    pub fn close(mut self) {
        self.keeper.memory.maximized = self.window.is_maximized();
        self.window.set_visible(false);
        self.keeper.save().into_iter().for_each(|warning| eprintln!("{warning}"));
        self.interface.batch.run.into_iter().for_each(Run::close);
        self.export.into_iter().for_each(Export::wait);
    }

    fn perform(&mut self, action: Action) -> Outcome<()> {
        match action {
            Action::Choose(path) => self.document.browse(path),
            Action::ListBuiltIn => self.list(None),
            Action::Ask(purpose) => self.ask(purpose)?,
            Action::Reopen(path) if !path.exists() => {
                self.keeper.memory.recent.retain(|known| *known != path);
                return Err(format!("error: `{}` is no longer there", path.display()));
            }
            Action::Reopen(path) => self.open_or_save(Purpose::Open, path),
            Action::CopyCommand => {
                let outcome = self.copy_command();
                self.interface.status.report(outcome);
            }
            Action::CopyPicture => self.clipboard = Some(clipboard::copy(&self.context, self.document.job()?)),
            Action::Paste => self.clipboard = Some(clipboard::paste(&self.context)),
            Action::AskBatch => self.ask_batch()?,
            Action::StartBatch => {
                let (job, dialog) = (self.document.batch_job()?, &mut self.interface.batch);
                dialog.run = Some(Run::start(&self.context, job, &dialog.form, self.document.origin()));
            }
            Action::CancelExport => self.export.iter().for_each(Export::cancel),
            Action::Quit => self.wants_to_quit = true,
        }
        Ok(())
    }
}
