//! The card that lies over the picture with an error, or with the warnings.

use egui::{Color32, Frame, Label, Rect, RichText, ScrollArea, Sense, Stroke, Ui, UiBuilder};

use super::{controls, theme};
use crate::app::window::document::Document;
use crate::app::window::text;

pub fn show(ui: &mut Ui, canvas: Rect, document: &Document, shows_warnings: &mut bool) {
    if let Some(error) = document.error() {
        let has_result = document.frame().is_some_and(|frame| frame.time.is_some());
        let title = if has_result { "Showing the last good picture" } else { "This effect cannot be drawn" };
        card(ui, canvas, theme::ERROR, title, &[error.to_owned()], None);
    } else if *shows_warnings {
        let warnings = document.warnings();
        if !warnings.is_empty() {
            card(
                ui,
                canvas,
                theme::WARNING,
                &controls::count(warnings.len(), "warning"),
                &warnings,
                Some(shows_warnings),
            );
        }
    }
}

fn card(ui: &mut Ui, canvas: Rect, color: Color32, title: &str, reports: &[String], is_open: Option<&mut bool>) {
    let frame = Frame::new().fill(theme::WELL).stroke(Stroke::new(1.0, color)).corner_radius(6).inner_margin(10);
    let contents = |ui: &mut Ui| {
        let buttons = |ui: &mut Ui| {
            if let Some(is_open) = is_open {
                *is_open = !controls::icon_button(ui, "🗙", false, "Close").clicked();
            }
            if ui.button("Copy").clicked() {
                ui.ctx().copy_text(reports.join("\n\n"));
            }
        };
        controls::row(ui, buttons, |ui| {
            ui.add(Label::new(RichText::new(format!("⚠ {title}")).color(color)).truncate())
        });
        let width = ui.available_width();
        ScrollArea::both().max_height(canvas.height() * 0.4).auto_shrink([false, true]).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            for report in reports {
                report_lines(ui, report, color, width);
                ui.add_space(8.0);
            }
        });
    };
    // It senses clicks so that they do not reach the picture under it.
    let area = UiBuilder::new().id_salt("problems").max_rect(canvas.shrink(10.0)).sense(Sense::click_and_drag());
    ui.scope_builder(area, |ui| frame.show(ui, contents));
}

/// Prose wraps. The excerpt does not, so that its marks stay under what they point at.
fn report_lines(ui: &mut Ui, report: &str, color: Color32, width: f32) {
    for (index, line) in report.lines().enumerate() {
        let is_excerpt = line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit()).starts_with('|');
        if is_excerpt {
            let color = if line.trim_start().starts_with('|') { color } else { theme::TEXT };
            ui.add(Label::new(RichText::new(text::code(line)).monospace().color(color)).extend());
        } else {
            let prose = RichText::new(text::paragraph(line));
            let prose = if index == 0 { prose.color(theme::STRONG) } else { prose.monospace().weak() };
            ui.allocate_ui(egui::vec2(width, 0.0), |ui| ui.add(Label::new(prose).wrap()));
        }
    }
}
