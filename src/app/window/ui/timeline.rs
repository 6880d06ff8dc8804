//! The controls of the animation, under the picture.

use egui::{Button, DragValue, Label, Slider, Ui};
use madfx::Value;

use super::{controls, theme};
use crate::app::window::document::Document;
use crate::app::window::text;

const MOST_FRAMES: usize = 10_000;

pub fn show(ui: &mut Ui, document: &mut Document) {
    let Some(mut animation) = document.recipe.tuning.animation.clone() else { return };
    let mut parameters = document.effect().into_iter().flat_map(|effect| effect.parameters());
    let parameter = parameters.find(|known| known.name == animation.name);
    let label = text::line(parameter.map_or(&animation.name, |known| &known.label));
    let is_whole = parameter.is_some_and(|known| matches!(known.default, Value::Int(_)));
    let playback = &mut document.playback;
    let (mut frame, mut is_closed) = (playback.frame(), false);

    let count = format!("{} / {}", frame + 1, animation.frames);
    let right = |ui: &mut Ui| {
        is_closed = controls::icon_button(ui, "🗙", false, "Stop animating").clicked();
        ui.add_sized([64.0, theme::ROW], Label::new(egui::RichText::new(count).small().weak()));
    };
    controls::row(ui, right, |ui| {
        let button = Button::new(if playback.is_playing() { "⏸" } else { "▶" }).selected(true);
        if ui.add_sized([34.0, theme::ROW], button).on_hover_text("Play or pause (Space)").clicked() {
            playback.toggle();
        }
        if controls::wide_slider(ui, Slider::new(&mut frame, 0..=animation.frames.max(2) - 1)).changed() {
            playback.seek(frame);
        }
    });
    let fields = |ui: &mut Ui| {
        let rate = DragValue::new(&mut animation.fps).range(1..=100).speed(0.2).suffix(" fps");
        ui.add(rate.clamp_existing_to_range(false).custom_formatter(|rate, _| rate.to_string()));
        let frames = DragValue::new(&mut animation.frames).range(2..=MOST_FRAMES).suffix(" frames");
        ui.add(frames.clamp_existing_to_range(false));
        end(ui, &mut animation.to, is_whole);
        ui.weak("to");
        end(ui, &mut animation.from, is_whole);
    };
    controls::row(ui, fields, |ui| ui.add(Label::new(label).truncate()));
    document.recipe.tuning.animation = (!is_closed).then_some(animation);
}

/// One end of the range. The command line can also animate colours and vectors, whose ends are only shown.
fn end(ui: &mut Ui, written: &mut String, is_whole: bool) {
    let Ok(mut number) = written.parse() else { return drop(ui.label(text::line(written))) };
    if ui.add(controls::number(&mut number, is_whole)).changed() {
        *written = number.to_string();
    }
}
