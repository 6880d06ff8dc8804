//! Joins the widgets to the document, and does what they ask: opening, exporting and copying.

use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Context, Ui};
use winit::window::Window;

use super::Start;
use super::backdrop::Backdrop;
use super::batch::Run;
use super::catalog::Catalog;
use super::clipboard::{self, Exchange};
use super::command;
use super::dialog::{Dialog, Purpose, Request};
use super::document::Document;
use super::export::{Export, report};
use super::memory::{Keeper, Memory};
use super::scratch::Scratch;
use super::task::{Outcome, Task, wake};
use super::text;
use super::ui::file_picker::Answer;
use super::ui::{Action, Interface};
use crate::app::paths::{IMAGE_EXTENSIONS, has_extension, is_collection};
use crate::app::recipe::preset::reshade;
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
            let folder = self.keeper.memory.folder.clone().filter(|folder| folder.is_dir());
            let mut request = Request::new(&purpose, folder.unwrap_or(".".into()), &self.output_stem());
            if let Some(origin) = self.document.origin().filter(|path| request.suits(path) && path.is_file()) {
                request.offer(origin);
            }
            self.dialog = Some(Dialog::open(&self.context, &self.window, purpose, request));
        }
        Ok(())
    }

    fn take_from_clipboard(&mut self, exchange: Exchange) -> Outcome<String> {
        match exchange {
            Exchange::Copied => return Ok("Copied the picture".into()),
            Exchange::Files(paths) => paths.into_iter().for_each(|path| self.open_or_save(Purpose::Open, path)),
            Exchange::Image(png) => {
                let path =
                    self.scratch.add_pasted(&png).map_err(|error| format!("error: cannot keep the image: {error}"))?;
                self.use_path(Purpose::Image, path);
            }
        }
        Ok("Pasted".into())
    }

    fn ask_batch(&mut self) -> Outcome<()> {
        self.document.batch_job()?;
        let (source, form) = (self.document.source(), &mut self.interface.batch.form);
        let file =
            source.path().filter(|path| !self.scratch.holds(path)).and_then(|path| std::path::absolute(path).ok());
        if let Some(folder) = file.as_deref().and_then(Path::parent).filter(|_| form.images.is_empty()) {
            form.images = folder.display().to_string();
            form.results = folder.file_name().map(|name| format!("{}-madfx", name.display())).unwrap_or_default();
        }
        self.interface.batch.open();
        Ok(())
    }

    /// [`Self::use_path`] for a file that the user has named, and may want again.
    fn open_or_save(&mut self, purpose: Purpose, path: PathBuf) {
        let is_document = matches!(
            purpose,
            Purpose::Open
                | Purpose::Folder
                | Purpose::Image
                | Purpose::Preset
                | Purpose::SavePreset
                | Purpose::SaveForReshade
        );
        self.use_path(purpose, path.clone());
        if is_document && path.exists() {
            self.keeper.memory.note_opened(&path);
        }
        let warning = self.keeper.save().filter(|warning| !self.document.remarks.contains(warning));
        self.document.remarks.extend(warning);
    }

    fn use_path(&mut self, purpose: Purpose, path: PathBuf) {
        let recipe = &mut self.document.recipe;
        let outcome = match purpose {
            Purpose::Open => match purpose_of(&path) {
                Some(purpose) => return self.use_path(purpose, path),
                None => return self.document.choose(path),
            },
            Purpose::Folder => return self.list(Some(path)),
            Purpose::BatchImages => return self.interface.batch.form.images = path.display().to_string(),
            Purpose::BatchResults => return self.interface.batch.form.results = path.display().to_string(),
            Purpose::Image => return recipe.image = Some(Picture::File(path)),
            Purpose::Background => return (recipe.background, recipe.at) = (Some(Picture::File(path)), None),
            Purpose::Depth => return recipe.depth = Some(Picture::File(path)),
            Purpose::Texture(name) => return drop(self.document.step_mut().images.insert(name, path)),
            // In a place that has just been added, its techniques join the stack.
            Purpose::Preset if has_extension(&path, reshade::EXTENSION) && self.document.path().is_none() => {
                return self.document.choose(path);
            }
            Purpose::Preset => self.open_preset(&path),
            Purpose::SavePreset | Purpose::SaveForReshade => self.save_preset(&path),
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
        let mut opened = match has_extension(path, reshade::EXTENSION) {
            // It says nothing of the pictures or the clock, nor of where its effects are.
            true => Recipe { steps: vec![self.document.fresh_step(path)], ..self.document.recipe.clone() },
            false => Recipe { image: self.document.recipe.image.clone(), ..opened },
        };
        opened.find_depth().map_err(|failure| report(&failure))?;
        self.document.adopt(opened);
        Ok(format!("Opened {}", text::file_name(path)))
    }

    fn save_preset(&mut self, path: &Path) -> Outcome<String> {
        self.document.check_is_no_input(path)?;
        if has_extension(path, reshade::EXTENSION) {
            return self.document.save_for_reshade(path).map(|()| format!("Saved {}", text::file_name(path)));
        }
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
        let command = command::apply(&self.document.command_recipe(), &self.output_stem(), &mut self.scratch);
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
        let effect = self.document.recipe.drawn_steps().map(|(_, step)| &*step.effect).next();
        let stems = [&*image].into_iter().chain(self.document.origin().or(effect)).filter_map(|path| path.file_stem());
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
        _ if has_extension(path, preset::EXTENSION) || has_extension(path, reshade::EXTENSION) => Some(Purpose::Preset),
        _ => IMAGE_EXTENSIONS.iter().any(|extension| has_extension(path, extension)).then_some(Purpose::Image),
    }
}
