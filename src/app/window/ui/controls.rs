//! Small widgets and layouts that several panels use.

use egui::text::LayoutJob;
use egui::{
    Align, Button, Color32, ComboBox, DragValue, Label, Layout, Response, RichText, Sense, Slider, SliderClamping,
};
use egui::{Stroke, StrokeKind, TextStyle, Ui, vec2};

use super::theme;

pub const NUMBER_WIDTH: f32 = 62.0;
pub const CHOICE_WIDTH: f32 = 146.0;

/// A row that is filled from its right end, and then from its left with the room that remains.
pub fn row<T>(ui: &mut Ui, right: impl FnOnce(&mut Ui), left: impl FnOnce(&mut Ui) -> T) -> T {
    let (size, layout) = (vec2(ui.available_width(), theme::ROW), Layout::right_to_left(Align::Center));
    let contents = |ui: &mut Ui| {
        let spacing = ui.spacing().item_spacing;
        right(ui);
        ui.spacing_mut().item_spacing = spacing;
        ui.with_layout(Layout::left_to_right(Align::Center), left).inner
    };
    ui.allocate_ui_with_layout(size, layout, contents).inner
}

/// A label, cut short if need be, with controls at the right.
pub fn labelled(ui: &mut Ui, label: &str, controls: impl FnOnce(&mut Ui)) {
    row(ui, controls, |ui| ui.add(Label::new(label).truncate()));
}

/// A square button that has a frame only under the pointer, or when it is on.
pub fn icon_button(ui: &mut Ui, icon: &str, is_on: bool, tooltip: &str) -> Response {
    let size = vec2(22.0, 22.0);
    let button = |ui: &mut Ui| {
        ui.spacing_mut().button_padding = vec2(0.0, 0.0);
        ui.spacing_mut().interact_size = size;
        ui.visuals_mut().widgets.inactive.fg_stroke.color = theme::WEAK;
        ui.add_sized(size, Button::selectable(is_on, RichText::new(icon).size(13.0)))
    };
    ui.scope(button).inner.on_hover_text(tooltip)
}

/// A button that stays lit while `is_on`.
pub fn toggle(ui: &mut Ui, is_on: bool, label: &str, tooltip: &str) -> bool {
    ui.add(Button::new(label).selected(is_on)).on_hover_text(tooltip).clicked()
}

/// A field for a shader's number, which shows all of a 32-bit float's digits and takes only what one can hold.
pub fn number(value: &mut f64, is_whole: bool) -> DragValue<'_> {
    let parse = move |text: &str| {
        let number = text.trim().replace(',', ".").parse().ok().filter(|number: &f64| (*number as f32).is_finite())?;
        Some(if is_whole { number.round() } else { number })
    };
    let format = move |number: f64, _| match (number as f32).to_string() {
        _ if is_whole => format!("{number:.0}"),
        digits if digits.len() > 10 => format!("{:.3e}", number),
        digits => digits,
    };
    let field = DragValue::new(value).custom_parser(parse).custom_formatter(format).clamp_existing_to_range(false);
    if is_whole { field.max_decimals(0).speed(0.2) } else { field.speed(0.01) }
}

/// A slider that fills the row, and leaves a value outside its range alone until it is moved.
pub fn wide_slider(ui: &mut Ui, slider: Slider<'_>) -> Response {
    let slim = |ui: &mut Ui| {
        ui.spacing_mut().slider_width = ui.available_width();
        ui.spacing_mut().interact_size.y = 16.0;
        ui.add(slider.show_value(false).clamping(SliderClamping::Edits))
    };
    ui.scope(slim).inner
}

/// A picker for red, green and blue, for a row that fills from the right. Alpha is a number beside it: manifests'
/// colours mostly have none, and a picker that blended with it would show them all as blank.
pub fn color(ui: &mut Ui, [red, green, blue, alpha]: [u8; 4], has_alpha: bool) -> Option<[u8; 4]> {
    let (mut rgb, mut new_alpha) = ([red, green, blue], alpha);
    let is_picked = ui.color_edit_button_srgb(&mut rgb).changed();
    if has_alpha {
        ui.add(DragValue::new(&mut new_alpha).prefix("A ")).on_hover_text("Alpha, from 0 to 255");
    }
    (is_picked || new_alpha != alpha).then_some([rgb[0], rgb[1], rgb[2], new_alpha])
}

/// A square of a colour, whatever its alpha.
pub fn swatch(ui: &mut Ui, [red, green, blue, _]: [u8; 4]) {
    let (rect, _) = ui.allocate_exact_size(vec2(14.0, 14.0), Sense::hover());
    ui.painter().rect(rect, 2, Color32::from_rgb(red, green, blue), Stroke::new(1.0, theme::WEAK), StrokeKind::Outside);
}

/// Small, quiet text.
pub fn note(ui: &mut Ui, text: &str) {
    excerpt(ui, text, TextStyle::Small, theme::WEAK, 2);
}

/// The first few lines of a text that may be an essay. The rest shows under the pointer.
pub fn excerpt(ui: &mut Ui, text: &str, style: TextStyle, color: Color32, most_lines: usize) {
    if !text.is_empty() {
        let mut job = LayoutJob::simple(text.to_owned(), style.resolve(ui.style()), color, ui.available_width());
        job.wrap.max_rows = most_lines;
        let galley = ui.painter().layout_job(job);
        let is_cut = galley.elided;
        let label = ui.add(Label::new(galley).show_tooltip_when_elided(false));
        if is_cut {
            label.on_hover_text(text);
        }
    }
}

/// A row of a menu, with its keys. Returns whether it was chosen.
pub fn menu_item(ui: &mut Ui, label: &str, keys: &str) -> bool {
    ui.add(Button::new(label).shortcut_text(keys)).clicked()
}

/// "1 warning" or "2 warnings".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A box that opens a list.
pub fn drop_down(ui: &mut Ui, id: &str, current: &str, options: impl FnOnce(&mut Ui)) {
    ui.allocate_ui_with_layout(vec2(CHOICE_WIDTH, theme::ROW), Layout::left_to_right(Align::Center), |ui| {
        ComboBox::from_id_salt(id).selected_text(current).width(CHOICE_WIDTH).truncate().show_ui(ui, options);
    });
}

/// A [`drop_down`] with a label.
pub fn choice(ui: &mut Ui, label: &str, current: &str, options: impl FnOnce(&mut Ui)) {
    labelled(ui, label, |ui| drop_down(ui, label, current, options));
}

/// A [`choice`] among values, of which `current` need not be one. Returns whether it was changed.
pub fn pick<T: PartialEq>(
    ui: &mut Ui,
    label: &str,
    current: &mut T,
    offered: impl IntoIterator<Item = T>,
    name: impl Fn(&T) -> String,
) -> bool {
    let mut is_changed = false;
    choice(ui, label, &name(current), |ui| {
        for value in offered {
            let name = name(&value);
            is_changed |= ui.selectable_value(current, value, name).changed();
        }
    });
    is_changed
}
