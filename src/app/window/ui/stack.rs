//! The effects that are drawn one after another, at the top of the sidebar.

use egui::{Button, Checkbox, RichText, Ui};

use super::{controls, theme};
use crate::app::window::document::Document;
use crate::app::window::text;

/// What a row's buttons ask for. It is done once all rows are laid out.
enum Edit {
    Select,
    Shift(isize),
    Remove,
}

pub fn show(ui: &mut Ui, document: &mut Document) {
    let mut asked = None;
    for index in 0..document.recipe.steps.len() {
        asked = ui.push_id(index, |ui| row(ui, document, index)).inner.map(|edit| (index, edit)).or(asked);
    }
    match asked {
        Some((index, Edit::Select)) => document.select(index),
        Some((index, Edit::Shift(by))) => document.shift(index, by),
        Some((index, Edit::Remove)) => document.remove(index),
        None => return,
    }
    ui.ctx().request_repaint();
}

fn row(ui: &mut Ui, document: &mut Document, index: usize) -> Option<Edit> {
    let (step, count) = (&document.recipe.steps[index], document.recipe.steps.len());
    let name = match document.effect_at(index) {
        Some(effect) => {
            let technique = step.technique.as_ref().filter(|_| effect.techniques().nth(1).is_some());
            text::line(technique.unwrap_or(&effect.about().name))
        }
        None if step.has_effect() => text::file_name(&step.effect),
        None => "Choose from the list".into(),
    };
    let color = match step.off {
        _ if document.is_broken(index) => theme::ERROR,
        true => theme::WEAK,
        false => theme::STRONG,
    };
    let (mut is_on, mut edit) = (!step.off, None);
    let buttons = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        for (icon, hint, is_possible, meaning) in [
            ("🗙", "Remove", count > 1, Edit::Remove),
            ("⏷", "Draw it later", index + 1 < count, Edit::Shift(1)),
            ("⏶", "Draw it earlier", index > 0, Edit::Shift(-1)),
        ] {
            if ui.add_enabled_ui(is_possible, |ui| controls::icon_button(ui, icon, false, hint)).inner.clicked() {
                edit = Some(meaning);
            }
        }
    };
    let is_clicked = controls::row(ui, buttons, |ui| {
        ui.add(Checkbox::without_text(&mut is_on)).on_hover_text("Draw this effect");
        ui.visuals_mut().selection.bg_fill = theme::SELECTED;
        let button = Button::selectable(index == document.selected(), RichText::new(name).color(color));
        ui.add(button.right_text("").truncate().min_size(egui::vec2(ui.available_width(), theme::ROW))).clicked()
    });
    document.recipe.steps[index].off = !is_on;
    edit.or(is_clicked.then_some(Edit::Select))
}
