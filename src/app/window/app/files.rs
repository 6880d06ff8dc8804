//! Asks for paths, and opens or writes what they name.

use std::path::{Path, PathBuf};

use super::App;
use crate::app::paths::{IMAGE_EXTENSIONS, has_extension, is_collection};
use crate::app::recipe::preset::{self, reshade};
use crate::app::recipe::{Picture, Recipe};
use crate::app::window::catalog::Catalog;
use crate::app::window::clipboard::Exchange;
use crate::app::window::dialog::{Dialog, Purpose, Request};
use crate::app::window::export::{Export, report};
use crate::app::window::task::Outcome;
use crate::app::window::{command, text};

impl App {
    pub(super) fn ask(&mut self, purpose: Purpose) -> Outcome<()> {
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
            if let Some(origin) = self.document.origin().filter(|path| has_extension(path, reshade::EXTENSION))
                && purpose == Purpose::SaveForReshade
                && origin.is_file()
            {
                request.offer(origin);
            }
            self.dialog = Some(Dialog::open(&self.context, &self.window, purpose, request));
        }
        Ok(())
    }

    pub(super) fn take_from_clipboard(&mut self, exchange: Exchange) -> Outcome<String> {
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

    pub(super) fn ask_batch(&mut self) -> Outcome<()> {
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
    pub(super) fn open_or_save(&mut self, purpose: Purpose, path: PathBuf) {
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

    pub(super) fn list(&mut self, folder: Option<PathBuf>) {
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

    pub(super) fn copy_command(&mut self) -> Outcome<String> {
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
