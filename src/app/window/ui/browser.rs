//! The searchable list of effects. Only the rows in view are laid out.

use egui::containers::menu::MenuButton;
use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, FontId, Frame, Id, Key, Label, Margin, Modifiers, Pos2, Rect, Response, RichText};
use egui::{Button, RectAlign, ScrollArea, Sense, TextEdit, Tooltip, Ui, pos2, vec2};

use super::{Action, controls, theme};
use crate::app::window::catalog::{Card, Catalog};
use crate::app::window::document::Document;
use crate::app::window::text;

const ROW_HEIGHT: f32 = 56.0;
const THUMBNAIL_SIDE: f32 = 48.0;
const SEARCH_FIELD: &str = "search";

#[derive(Default)]
pub struct Browser {
    search: String,
    /// The title of the one host whose effects are listed.
    host: Option<String>,
    /// The entry that was last scrolled into view for being the open one.
    revealed: Option<usize>,
}

impl Browser {
    pub fn focus_search(&mut self, ui: &Ui) {
        self.search.clear();
        ui.memory_mut(|memory| memory.request_focus(Id::new(SEARCH_FIELD)));
    }

    pub fn show(&mut self, ui: &mut Ui, catalog: &mut Catalog, document: &Document, actions: &mut Vec<Action>) {
        let open = document.listed_path().and_then(|path| catalog.include(path));
        let step = arrow_keys(ui);
        let margin = Margin { left: theme::GUTTER, right: theme::GUTTER, top: 10, bottom: 4 };
        let (field, matches) = Frame::new().inner_margin(margin).show(ui, |ui| self.header(ui, catalog)).inner;

        let position = matches.iter().position(|&index| Some(index) == open);
        let mut chosen = match step {
            _ if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) => position.or(Some(0)),
            0 => None,
            _ => position.map_or(Some(0), |position| position.checked_add_signed(step)),
        };
        let revealed = position.filter(|_| self.revealed != open);
        self.revealed = open;

        ui.spacing_mut().item_spacing.y = 0.0;
        let list = ScrollArea::vertical().id_salt(catalog.folder()).auto_shrink(false);
        list.show_rows(ui, ROW_HEIGHT, matches.len(), |ui, rows| {
            if let Some(position) = revealed {
                let top = ui.max_rect().top() + (position as f32 - rows.start as f32) * ROW_HEIGHT;
                ui.scroll_to_rect(Rect::from_x_y_ranges(ui.max_rect().x_range(), top..=top + ROW_HEIGHT), None);
            }
            catalog.hurry(&matches[rows.clone()]);
            for row in rows {
                if entry(ui, catalog, matches[row], position == Some(row)).clicked() {
                    chosen = Some(row);
                }
            }
        });
        let chosen = chosen.and_then(|position| matches.get(position));
        actions.extend(chosen.map(|&index| Action::Choose(catalog.entries()[index].path.clone())));
    }

    /// Returns the search field, and the entries that match it.
    fn header(&mut self, ui: &mut Ui, catalog: &Catalog) -> (Response, Vec<usize>) {
        let field = TextEdit::singleline(&mut self.search).id(Id::new(SEARCH_FIELD)).hint_text("🔍 Search effects");
        let field = ui.add(field.margin(vec2(8.0, 5.0)).desired_width(f32::INFINITY));
        let (matches, total) = (catalog.matching(&self.search, self.host.as_deref()), catalog.entries().len());
        let tally = match catalog.pending() {
            _ if catalog.is_scanning() => "Looking…".to_owned(),
            _ if matches.len() < total => format!("{} of {total}", matches.len()),
            0 | 1 => controls::count(total, "effect"),
            pending => format!("{} of {total} read", total.saturating_sub(pending)),
        };
        let place = catalog.folder().and_then(|folder| std::path::absolute(folder).ok());
        let place = place.as_deref().map_or("Built in".into(), text::file_name);
        let small = |text: String| Label::new(RichText::new(text).small().weak()).truncate();
        let right = |ui: &mut Ui| {
            self.host_filter(ui, catalog);
            ui.add(small(tally));
        };
        controls::row(ui, right, |ui| ui.add(small(place)));
        match catalog.failure() {
            Some(failure) => drop(ui.colored_label(theme::ERROR, failure)),
            None if catalog.is_scanning() || !matches.is_empty() => {}
            None if total == 0 => controls::note(ui, "No .fx, .hlsl or .fxc files here."),
            None => controls::note(ui, "No effect matches."),
        }
        (field, matches)
    }

    fn host_filter(&mut self, ui: &mut Ui, catalog: &Catalog) {
        let hosts = catalog.hosts();
        if hosts.len() < 2 && self.host.is_none() {
            return;
        }
        let label = self.host.as_deref().and_then(|title| title.split(',').next()).unwrap_or("All hosts");
        let button = Button::new(RichText::new(format!("{label} ⏷")).small()).selected(self.host.is_some());
        MenuButton::from_button(button).ui(ui, |ui| {
            ui.selectable_value(&mut self.host, None, "All hosts");
            for (title, count) in hosts {
                ui.selectable_value(&mut self.host, Some(title.to_owned()), format!("{title} ({count})"));
            }
        });
    }
}

/// How many rows down the keys move. They also work while searching.
fn arrow_keys(ui: &Ui) -> isize {
    let is_elsewhere = ui.memory(|memory| {
        memory.focused().is_some_and(|id| id != Id::new(SEARCH_FIELD)) || memory.top_modal_layer().is_some()
    });
    if is_elsewhere {
        return 0;
    }
    let presses = |key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)) as isize;
    presses(Key::ArrowDown) - presses(Key::ArrowUp)
}

fn entry(ui: &mut Ui, catalog: &mut Catalog, index: usize, is_open: bool) -> Response {
    let (_, row) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
    let response = ui.interact(row, Id::new(("entry", index)), Sense::CLICK);
    if is_open || response.hovered() {
        ui.painter().rect_filled(row, 0, if is_open { theme::SELECTED } else { theme::HOVER });
    }
    let corner = pos2(row.left() + f32::from(theme::GUTTER), row.center().y - THUMBNAIL_SIDE / 2.0);
    let square = Rect::from_min_size(corner, vec2(THUMBNAIL_SIDE, THUMBNAIL_SIDE));
    match catalog.thumbnail(ui.ctx(), index) {
        Some(texture) => {
            ui.painter().image(texture, square, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE)
        }
        None => ui.painter().rect_filled(square, 0, theme::WELL),
    };

    let entry = &catalog.entries()[index];
    let Card { name, author, description, host, failure, .. } = &entry.card;
    let (detail, color) = match failure {
        Some(failure) => {
            ui.painter().text(square.center(), Align2::CENTER_CENTER, "⚠", FontId::proportional(20.0), theme::ERROR);
            (failure, theme::ERROR)
        }
        None => (if description.is_empty() { author } else { description }, theme::WEAK),
    };
    let (left, width) = (square.right() + 10.0, row.right() - square.right() - 22.0);
    let line = |text: &str, size: f32, color: Color32, y: f32| {
        let mut job = LayoutJob::simple_singleline(text::line(text), FontId::proportional(size), color);
        job.wrap = TextWrapping::truncate_at_width(width);
        ui.painter().galley(pos2(left, row.center().y + y), ui.painter().layout_job(job), color);
    };
    line(name, 14.0, theme::STRONG, if detail.is_empty() { -8.0 } else { -17.0 });
    line(detail, 12.0, color, 2.0);

    // Beside the list, it hides none of the other rows.
    let mut tooltip = Tooltip::for_enabled(&response);
    tooltip.popup = tooltip.popup.align(RectAlign::RIGHT_START);
    tooltip.show(|ui| {
        ui.colored_label(theme::STRONG, name);
        controls::note(ui, author);
        controls::note(ui, host);
        if !description.is_empty() {
            ui.label(description);
        }
        if let Some(failure) = failure {
            ui.colored_label(theme::ERROR, failure);
        }
        let path = catalog.folder().and_then(|folder| entry.path.strip_prefix(folder).ok()).unwrap_or(&entry.path);
        controls::note(ui, &text::line(&path.to_string_lossy()));
    });
    response
}
