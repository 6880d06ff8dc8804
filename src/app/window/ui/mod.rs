//! The widgets, one file for each part of the window. They edit the document, and ask for the rest as [`Action`]s.

mod batch;
mod browser;
mod canvas;
mod controls;
mod drawing;
pub mod file_picker;
mod inspector;
mod macros;
mod parameter;
mod problems;
mod shortcuts;
mod sidebar;
mod stack;
mod status;
mod strip;
pub mod theme;
mod timeline;
mod toolbar;
mod viewport;

use std::path::PathBuf;

use egui::{Frame, Margin, Panel, Ui};
pub use status::Status;

use super::backdrop::Backdrop;
use super::catalog::Catalog;
use super::dialog::Purpose;
use super::document::Document;

/// What a widget or a key asks the application to do.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Choose(PathBuf),
    ListBuiltIn,
    /// Ask the user for a path.
    Ask(Purpose),
    /// Open a file or a folder again.
    Reopen(PathBuf),
    CopyCommand,
    CopyPicture,
    Paste,
    AskBatch,
    StartBatch,
    CancelExport,
    Quit,
}

/// What the widgets remember that is no part of the document.
#[derive(Default)]
pub struct Interface {
    pub status: Status,
    pub actions: Vec<Action>,
    pub batch: batch::BatchDialog,
    browser: browser::Browser,
    canvas: canvas::Canvas,
    strip: strip::Strip,
    shows_warnings: bool,
    shows_help: bool,
}

impl Interface {
    /// Lays out the window, and returns the picture that goes under the widgets.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        catalog: &mut Catalog,
        recent: &[PathBuf],
    ) -> Option<Backdrop> {
        if ui.memory(|memory| memory.top_modal_layer().is_none()) {
            shortcuts::handle(ui, self, document);
        }
        let size = ui.available_size();
        let panel = |x, y| Frame::new().fill(theme::PANEL).inner_margin(Margin::symmetric(x, y));

        Panel::top("toolbar").frame(panel(10, 7)).show_inside(ui, |ui| toolbar::show(ui, self, document, recent));
        Panel::bottom("status").frame(panel(10, 3)).show_inside(ui, |ui| status::show(ui, self, document));
        (Panel::right("sidebar").frame(panel(0, 0)).default_size(310.0))
            .size_range(260.0..=(size.x * 0.3).max(260.0))
            .show_inside(ui, |ui| sidebar::show(ui, document, &mut self.actions));
        if document.pixel.is_some() {
            (Panel::bottom("inspector").frame(panel(0, 0)).resizable(true).default_size(size.y * 0.36))
                .size_range(120.0..=(size.y * 0.45).max(120.0))
                .show_inside(ui, |ui| inspector::show(ui, document));
        }
        (Panel::left("browser").frame(panel(0, 0)).default_size(260.0))
            .size_range(180.0..=(size.x * 0.23).max(180.0))
            .show_inside(ui, |ui| self.browser.show(ui, catalog, document, &mut self.actions));
        if document.recipe.has_ranges() || document.moves_by_itself() {
            let panel = Panel::bottom("timeline").frame(panel(10, 8));
            if let Some(command) = panel.show_inside(ui, |ui| timeline::show(ui, document)).inner {
                command.run(ui, self, document);
            }
        }

        if document.shows_passes {
            Panel::bottom("passes").frame(panel(8, 4)).show_inside(ui, |ui| self.strip.show(ui, document));
        }

        let area = ui.available_rect_before_wrap();
        let backdrop = self.canvas.show(ui, area, document);
        problems::show(ui, area, document, &mut self.shows_warnings);
        if self.shows_help {
            self.shows_help = shortcuts::show_help(ui);
        }
        self.batch.show(ui, &mut self.actions);
        backdrop
    }

    /// Shows all of a list that has just been opened.
    pub fn clear_search(&mut self) {
        self.browser = browser::Browser::default();
    }
}
