//! Joins the widgets to the document, and does what they ask: opening, exporting and copying.

use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Context, Ui};
use winit::window::Window;

use super::Start;
use super::backdrop::Backdrop;
use super::catalog::Catalog;
use super::command::{self, Samples};
use super::dialog::{Dialog, Purpose, Request};
use super::document::Document;
use super::export::{Export, report};
use super::task::{Outcome, wake};
use super::text;
use super::ui::file_picker::Answer;
use super::ui::{Action, Interface};
use crate::app::paths::{IMAGE_EXTENSIONS, has_extension, is_collection};
use crate::app::recipe::{Picture, Recipe, preset};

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
    samples: Samples,
    /// Where the last dialog ended, and the next begins.
    dialog_folder: PathBuf,
    /// Whether to open the list's first effect once there is one.
    awaits_list: bool,
    wants_to_quit: bool,
}

impl App {
    pub fn new(context: &Context, window: Arc<Window>, Start { folder, mut recipe }: Start) -> Self {
        if folder.is_none() && !recipe.steps[0].has_effect() {
            recipe.steps[0].effect = FIRST_EFFECT.into();
        }
        let document = Document::new(context, recipe);
        Self {
            context: context.clone(),
            window,
            awaits_list: document.path().is_none(),
            catalog: Catalog::open(context, folder, document.load_options()),
            document,
            interface: Interface::default(),
            dialog: None,
            export: None,
            samples: Samples::default(),
            dialog_folder: ".".into(),
            wants_to_quit: false,
        }
    }

    /// One pass: takes in finished work, lays out the widgets, and starts the work that they call for.
    pub fn update(&mut self, ui: &mut Ui) -> Option<Backdrop> {
        self.receive();
        let backdrop = self.interface.show(ui, &mut self.document, &mut self.catalog);
        if let Some(answer) = self.dialog.as_mut().and_then(|dialog| dialog.poll(ui)) {
            if let (Some(dialog), Answer::Chosen(path)) = (self.dialog.take(), answer) {
                self.dialog_folder = path.parent().unwrap_or(&path).to_owned();
                self.use_path(dialog.purpose, path);
            }
            self.context.request_repaint();
        }
        for path in ui.input(|input| input.raw.dropped_files.clone()).into_iter().filter_map(|file| file.path) {
            self.use_path(Purpose::Open, path);
            wake(&self.context);
        }
        for action in mem::take(&mut self.interface.actions) {
            self.perform(action);
            wake(&self.context);
        }
        self.catalog.work(&self.context);
        self.document.follow(&self.context);
        backdrop
    }

    fn receive(&mut self) {
        let revision = self.document.revision();
        self.document.receive();
        self.catalog.receive();
        if self.document.revision() != revision
            && let Some(index) = self.document.path().and_then(|path| self.catalog.include(path))
        {
            self.catalog.refresh(index);
        }
        if self.awaits_list && !self.catalog.is_scanning() {
            self.awaits_list = false;
            if let Some(first) = self.catalog.first() {
                self.document.choose(first.to_owned());
            }
        }
        if let Some(outcome) = self.export.as_mut().and_then(Export::poll) {
            self.export = None;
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

    pub fn wants_to_quit(&self) -> bool {
        self.wants_to_quit
    }

    /// An export that the user has asked for is not lost by closing the window.
    pub fn close(self) {
        self.window.set_visible(false);
        self.export.into_iter().for_each(Export::wait);
    }

    fn perform(&mut self, action: Action) {
        match action {
            Action::Choose(path) => self.document.choose(path),
            Action::ListBuiltIn => self.list(None),
            Action::Ask(purpose) => {
                self.ask(purpose).unwrap_or_else(|failure| self.interface.status.report(Err(failure)))
            }
            Action::CopyCommand => {
                let outcome = self.copy_command();
                self.interface.status.report(outcome);
            }
            Action::CancelExport => self.export.iter().for_each(Export::cancel),
            Action::Quit => self.wants_to_quit = true,
        }
    }

    fn ask(&mut self, purpose: Purpose) -> Outcome<()> {
        if matches!(purpose, Purpose::ExportPicture | Purpose::ExportAnimation) {
            self.document.job()?;
            if self.export.is_some() {
                return Err("Another export is still running.".into());
            }
        }
        if purpose == Purpose::ExportAnimation && self.document.animation().is_none() {
            return Err("Nothing is animated. Press ▶ beside a number or under the picture first.".into());
        }
        if self.dialog.is_none() {
            let request = Request::new(&purpose, self.dialog_folder.clone(), &self.output_stem());
            self.dialog = Some(Dialog::open(&self.context, &self.window, purpose, request));
        }
        Ok(())
    }

    fn use_path(&mut self, purpose: Purpose, path: PathBuf) {
        let recipe = &mut self.document.recipe;
        let outcome = match purpose {
            Purpose::Open => match purpose_of(&path) {
                Some(purpose) => return self.use_path(purpose, path),
                None => return self.document.choose(path),
            },
            Purpose::Folder => return self.list(Some(path)),
            Purpose::Image => return recipe.image = Some(Picture::File(path)),
            Purpose::Background => return (recipe.background, recipe.at) = (Some(Picture::File(path)), None),
            Purpose::Depth => return recipe.depth = Some(Picture::File(path)),
            Purpose::Texture(name) => return drop(self.document.step_mut().images.insert(name, path)),
            Purpose::Preset => self.open_preset(&path),
            Purpose::SavePreset => self.save_preset(&path),
            Purpose::ExportPicture | Purpose::ExportAnimation => {
                match self.export(path, purpose == Purpose::ExportAnimation) {
                    Ok(()) => return,
                    Err(failure) => Err(failure),
                }
            }
        };
        self.interface.status.report(outcome);
    }

    fn list(&mut self, folder: Option<PathBuf>) {
        self.catalog = Catalog::open(&self.context, folder, self.document.load_options());
        self.interface.clear_search();
        self.awaits_list = true;
    }

    fn open_preset(&mut self, path: &Path) -> Outcome<String> {
        let opened = preset::open(path).map_err(|failure| report(&failure))?;
        let mut opened = Recipe { image: self.document.recipe.image.clone(), ..opened };
        opened.find_depth().map_err(|failure| report(&failure))?;
        self.document.adopt(opened);
        Ok(format!("Opened {}", text::file_name(path)))
    }

    fn save_preset(&self, path: &Path) -> Outcome<String> {
        self.document.check_is_no_input(path)?;
        let recipe = self.document.still();
        recipe.check_length().map_err(|_| "No effect is open.")?;
        preset::save(&recipe, path).map_err(|failure| report(&failure))?;
        let remark = if recipe.background == Some(Picture::Scene) { ", without the sample background" } else { "" };
        Ok(format!("Saved {}{remark}", text::file_name(path)))
    }

    fn export(&mut self, path: PathBuf, is_animated: bool) -> Outcome<()> {
        self.document.check_is_no_input(&path)?;
        let job = self.document.job()?;
        self.export = Some(Export::start(&self.context, job, self.document.animation().filter(|_| is_animated), path));
        Ok(())
    }

    fn copy_command(&mut self) -> Outcome<String> {
        let command = command::apply(&self.document.effective().0, &self.output_stem(), &mut self.samples);
        self.context.copy_text(command.map_err(|error| format!("error: cannot write the command: {error}"))?);
        Ok("Copied the command".into())
    }

    /// Such as `hero-glow`, in characters that every file system takes.
    fn output_stem(&self) -> String {
        let image = match self.document.source() {
            Picture::File(path) => path,
            Picture::Scene => "scene".into(),
            Picture::Sprite => "sprite".into(),
        };
        let effect = self.document.recipe.drawn_steps().map(|(_, step)| &step.effect).next();
        let stems = [&image].into_iter().chain(effect).filter_map(|path| path.file_stem());
        let stem = stems.map(|stem| stem.to_string_lossy()).collect::<Vec<_>>().join(" ");
        stem.split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join("-")
    }
}

/// What a file that is dropped or opened is for, unless it is an effect.
fn purpose_of(path: &Path) -> Option<Purpose> {
    match path {
        _ if is_collection(path) => Some(Purpose::Folder),
        _ if has_extension(path, preset::EXTENSION) => Some(Purpose::Preset),
        _ => IMAGE_EXTENSIONS.iter().any(|extension| has_extension(path, extension)).then_some(Purpose::Image),
    }
}
