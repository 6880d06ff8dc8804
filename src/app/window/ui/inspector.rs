//! The source, with the values that each line computed for one pixel.

use egui::text::{LayoutJob, TextFormat};
use egui::{
    Align, Button, DragValue, FontId, Frame, Label, Layout, Margin, Rect, RichText, ScrollArea, Sense, Ui, UiBuilder,
    vec2,
};
use madfx::{Inspection, Reading, View};

use super::{controls, theme};
use crate::app::window::document::Document;
use crate::app::window::listing::Row;
use crate::app::window::syntax::Kind;
use crate::app::window::text;

const LINE_HEIGHT: f32 = 19.0;
const NUMBER_COLUMN: f32 = 46.0;
/// Room for a short name and four components. A wide panel gives the source no more than its lines need.
const VALUE_COLUMN: f32 = 330.0;
const WIDEST_SOURCE: f32 = 780.0;

pub fn show(ui: &mut Ui, document: &mut Document) {
    let Some(mut pixel) = document.pixel else { return };
    let size = document.frame().map_or(vec2(1.0, 1.0), |frame| frame.object.size());
    let (mut view, mut is_closed) = (document.look.view, false);
    let listing = document.listing();

    Frame::new().inner_margin(Margin::symmetric(theme::GUTTER, 6)).show(ui, |ui| {
        let close = |ui: &mut Ui| is_closed = controls::icon_button(ui, "🗙", false, "Close (I)").clicked();
        controls::row(ui, close, |ui| {
            ui.horizontal_wrapped(|ui| {
                for (axis, name) in ["x ", "y "].into_iter().enumerate() {
                    ui.add(DragValue::new(&mut pixel[axis]).range(0..=size[axis] as u32 - 1).speed(0.2).prefix(name));
                }
                if let Some(Ok(listing)) = listing {
                    summary(ui, &listing.inspection);
                }
            })
        });
    });
    Frame::new().fill(theme::WELL).show(ui, |ui| {
        ui.set_min_size(ui.available_size());
        let message =
            |ui: &mut Ui, text: &str| Frame::new().inner_margin(theme::GUTTER).show(ui, |ui| controls::note(ui, text));
        match listing {
            Some(Ok(listing)) if !listing.rows.is_empty() => rows(ui, &listing.rows, &mut view),
            Some(Ok(_)) => drop(message(ui, "No line of a pixel shader ran for this pixel.")),
            Some(Err(error)) => drop(message(ui, &text::line(error.lines().next().unwrap_or_default()))),
            None => {}
        }
    });
    (document.pixel, document.look.view) = if is_closed { (None, View::Result) } else { (Some(pixel), view) };
}

fn summary(ui: &mut Ui, inspection: &Inspection) {
    for (name, color @ [red, green, blue, alpha]) in [("In", inspection.input), ("Out", inspection.output)] {
        ui.add_space(6.0);
        ui.weak(name);
        controls::swatch(ui, color);
        ui.add(Label::new(RichText::new(format!("{red} {green} {blue} {alpha}")).monospace()).extend())
            .on_hover_text("Red, green, blue and alpha");
    }
    if inspection.has_nan {
        ui.colored_label(theme::ERROR, "NaN");
    }
    if inspection.is_discarded {
        ui.colored_label(theme::VALUE, "Discarded");
    }
}

fn rows(ui: &mut Ui, rows: &[Row], view: &mut View) {
    let spacing = ui.spacing_mut();
    (spacing.item_spacing.y, spacing.interact_size.y, spacing.button_padding) =
        (0.0, LINE_HEIGHT - 2.0, vec2(5.0, 0.0));
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, LINE_HEIGHT, rows.len(), |ui, shown| {
        for index in shown {
            let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), LINE_HEIGHT), Sense::hover());
            if response.contains_pointer() {
                ui.painter().rect_filled(rect, 0, theme::PANEL);
            }
            row(ui, rect, index, &rows[index], view);
        }
    });
}

fn row(ui: &mut Ui, rect: Rect, index: usize, row: &Row, view: &mut View) {
    let (numbers, rest) = rect.split_left_right_at_x(rect.left() + NUMBER_COLUMN);
    let source_width = (rest.width() - VALUE_COLUMN).max(rest.width() * 0.5).min(WIDEST_SOURCE);
    let (code, values) = rest.split_left_right_at_x(rest.left() + source_width);
    let mut cell = |column: u8, rect: Rect, layout| {
        ui.new_child(UiBuilder::new().id_salt((index, column)).max_rect(rect.shrink2(vec2(6.0, 0.0))).layout(layout))
    };
    let from_left = Layout::left_to_right(Align::Center);
    match row {
        Row::Heading(heading) => {
            cell(1, code, from_left).add(Label::new(RichText::new(heading).small().weak()).truncate());
            let hint = RichText::new("Click a value to see it across the picture").small().weak();
            cell(2, values, from_left).add(Label::new(hint).truncate());
        }
        Row::Gap => drop(cell(0, numbers, Layout::right_to_left(Align::Center)).weak("…")),
        Row::Line { source, reading } => {
            if let Some((number, line)) = source {
                let number = RichText::new(number.to_string()).monospace().color(theme::WEAK.gamma_multiply(0.7));
                cell(0, numbers, Layout::right_to_left(Align::Center)).label(number);
                cell(1, code, from_left).add(Label::new(colored(line, reading.is_some())).truncate());
            }
            if let Some(reading) = reading {
                value(&mut cell(2, values, from_left), reading, view);
            }
        }
    }
}

/// A line with no value is fainter.
fn colored(pieces: &[(String, Kind)], has_value: bool) -> LayoutJob {
    let mut job = LayoutJob::default();
    for (text, kind) in pieces {
        let color = theme::syntax(*kind).gamma_multiply(if has_value { 1.0 } else { 0.6 });
        job.append(text, 0.0, TextFormat::simple(FontId::monospace(12.0), color));
    }
    job
}

fn value(ui: &mut Ui, reading: &Reading, view: &mut View) {
    let is_shown = *view == View::Value(reading.watch);
    let is_finite = reading.components.iter().all(|component| component.is_finite());
    let color = match is_shown {
        true => theme::STRONG,
        false if is_finite => theme::VALUE,
        false => theme::ERROR,
    };
    let text = text::paragraph(&format!("{} = {reading}", reading.name));
    let button = Button::new(RichText::new(&text).monospace().color(color)).truncate();
    let button = ui.add(button.fill(if is_shown { theme::ACCENT } else { theme::HOVER }));
    if button.on_hover_text(text).on_hover_cursor(egui::CursorIcon::PointingHand).clicked() {
        *view = if is_shown { View::Result } else { View::Value(reading.watch) };
    }
}
