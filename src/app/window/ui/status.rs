//! The row at the bottom: what has just happened on the left, and the picture's figures on the right.

use std::time::{Duration, Instant};

use egui::{Button, Color32, Id, Label, Modal, RichText, Ui};

use super::shortcuts::Command;
use super::{Action, Interface, controls, theme};
use crate::app::window::document::{Document, SLOW_DRAW};

const NOTICE_TIME: Duration = Duration::from_secs(6);

/// News of what the user asked for.
#[derive(Default)]
pub struct Status {
    /// How far an export has come, in frames done and to do.
    pub export: Option<(usize, usize)>,
    notice: Option<(String, Instant)>,
    failure: Option<String>,
}

impl Status {
    /// Success is shown for a while, and failure until it is dismissed.
    pub fn report(&mut self, outcome: Result<String, String>) {
        match outcome {
            Ok(notice) => self.notice = Some((notice, Instant::now())),
            Err(failure) => self.failure = Some(failure),
        }
    }
}

pub fn show(ui: &mut Ui, interface: &mut Interface, document: &mut Document) {
    ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
    ui.spacing_mut().interact_size.y = 20.0;
    let Interface { status, actions, canvas, shows_warnings, .. } = interface;
    let (mut zooming, mut stops) = (None, false);
    let right = |ui: &mut Ui| {
        zooming = zoom(ui, canvas.viewport.zoom(), canvas.viewport.is_fitted());
        stops = figures(ui, document, shows_warnings);
    };
    controls::row(ui, right, |ui| news(ui, status, document, canvas.hovered, actions));
    if stops {
        document.stop_drawing();
    }
    show_failure(ui, &mut status.failure);
    if let Some(command) = zooming {
        command.run(ui, interface, document);
    }
}

fn zoom(ui: &mut Ui, zoom: f32, is_fitted: bool) -> Option<Command> {
    let fit = ui.add(Button::new("Fit").frame_when_inactive(is_fitted)).on_hover_text("Fit the window (0)");
    let closer = controls::icon_button(ui, "+", false, "Zoom in (+)");
    let percent = Button::new(format!("{:.0}%", zoom * 100.0)).frame_when_inactive(false);
    let actual = ui.add_sized([52.0, 20.0], percent).on_hover_text("Actual size (1)");
    let further = controls::icon_button(ui, "−", false, "Zoom out (-)");
    let buttons =
        [(fit, Command::Fit), (closer, Command::ZoomIn), (actual, Command::ActualSize), (further, Command::ZoomOut)];
    buttons.into_iter().find_map(|(button, command)| button.clicked().then_some(command))
}

/// Returns whether the user stops the draw.
fn figures(ui: &mut Ui, document: &Document, shows_warnings: &mut bool) -> bool {
    let mut stops = false;
    ui.spacing_mut().item_spacing.x = 14.0;
    ui.add_space(8.0);
    match document.drawing_for().map(|age| SLOW_DRAW.checked_sub(age)) {
        Some(None) => {
            stops = ui.button("Stop").clicked();
            ui.label("Drawing…");
        }
        waiting => {
            if let Some(rest) = waiting.flatten() {
                // A little late, so that the document finds the draw slow on the same pass.
                ui.ctx().request_repaint_after(rest + Duration::from_millis(20));
            }
            if let Some(time) = document.frame().and_then(|frame| frame.time) {
                let time = RichText::new(format!("{:.1} ms", time.as_secs_f64() * 1e3)).weak();
                ui.add_sized([50.0, 20.0], Label::new(time)).on_hover_text("The time to compile and draw this frame");
            }
        }
    }
    if let Some(frame) = document.frame() {
        if frame.is_coarse {
            ui.colored_label(theme::WARNING, "Coarse").on_hover_text("The true picture is still being drawn");
        }
        ui.weak(format!("{} × {}", frame.after.width(), frame.after.height()));
        if let Some(faults) = frame.faults {
            let mut figure = |count: usize, what: &str, color: Color32| {
                ui.colored_label(if count > 0 { color } else { theme::WEAK }, format!("{count} {what}"))
            };
            figure(faults.discarded, "discarded", theme::VALUE);
            figure(faults.nan, "NaN", theme::ERROR);
        }
    }
    let warnings = document.warnings().len();
    if warnings > 0 {
        let label = RichText::new(format!("⚠ {}", controls::count(warnings, "warning"))).color(theme::WARNING);
        *shows_warnings ^= ui.button(label).clicked();
    }
    stops
}

fn news(ui: &mut Ui, status: &mut Status, document: &Document, hovered: Option<[u32; 2]>, actions: &mut Vec<Action>) {
    if let Some((done, total)) = status.export {
        ui.label(if total > 1 {
            format!("Exporting frame {} of {total}…", total.min(done + 1))
        } else {
            "Exporting…".into()
        });
        actions.extend(ui.button("Cancel").clicked().then_some(Action::CancelExport));
        return;
    }
    status.notice.take_if(|(_, since)| since.elapsed() >= NOTICE_TIME);
    let text = match (&status.notice, hovered) {
        (Some((notice, since)), _) => {
            ui.ctx().request_repaint_after(NOTICE_TIME.saturating_sub(since.elapsed()));
            RichText::new(format!("✔ {notice}")).color(theme::STRONG)
        }
        (None, Some(_)) if document.hand.is_some() => {
            RichText::new("The effect follows the mouse. Click to leave it there, or press M to inspect.").weak()
        }
        (None, Some(pixel @ [x, y])) => {
            let texel = document.frame().and_then(|frame| frame.target.as_ref()?.texel(pixel));
            let holds = texel.map(|texel| format!(" holds {}", texel.map(|number| number.to_string()).join(", ")));
            RichText::new(format!("Pixel {x}, {y}{}. Click to inspect it.", holds.unwrap_or_default())).weak()
        }
        (None, None) if document.recipe.composite => RichText::new("Drag the object across the background.").weak(),
        (None, None) => RichText::new("Drop an effect, an image or a folder here to open it.").weak(),
    };
    ui.add(Label::new(text).truncate());
}

fn show_failure(ui: &Ui, failure: &mut Option<String>) {
    let Some(text) = failure else { return };
    let frame = egui::Frame::popup(ui.style()).inner_margin(18);
    let modal = Modal::new(Id::new("failure")).frame(frame).show(ui.ctx(), |ui| {
        ui.set_width(520.0);
        ui.label(RichText::new("That did not work").heading().color(theme::ERROR));
        ui.add_space(6.0);
        egui::ScrollArea::vertical().max_height(280.0).show(ui, |ui| ui.monospace(text.as_str()));
        ui.add_space(10.0);
        let mut is_dismissed = ui.input(|input| input.key_pressed(egui::Key::Enter));
        controls::row(ui, |ui| is_dismissed |= ui.button("Close").clicked(), |_| ());
        is_dismissed
    });
    if modal.inner || modal.should_close() {
        *failure = None;
    }
}
