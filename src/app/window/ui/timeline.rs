//! The controls of the clock and of the values that move, under the picture.

use egui::{Button, DragValue, Label, RichText, Slider, Ui};
use madfx::{Effect, Value};

use super::shortcuts::{self, Command};
use super::{controls, theme};
use crate::app::recipe::Range;
use crate::app::window::document::Document;
use crate::app::window::text;

const MOST_FRAMES: usize = 10_000;
/// The library's settle limit.
const MOST_SETTLING: u32 = 1_000;

/// Returns what a button asks for.
pub fn show(ui: &mut Ui, document: &mut Document) -> Option<Command> {
    let command = transport(ui, document);
    timing(ui, document);
    for index in 0..document.recipe.steps.len() {
        let effect = document.effect_at(index).cloned();
        let step = &mut document.recipe.steps[index];
        if !step.off {
            step.ranges.retain_mut(|own| range(ui, own, effect.as_ref()));
        }
    }
    command
}

fn transport(ui: &mut Ui, document: &mut Document) -> Option<Command> {
    let (frames, moment) = (document.timing.frames, document.moment());
    let clock = document.has_clock().then(|| format!("{:.2} s · ", document.recipe.time + moment.elapsed));
    let count = format!("{}{} / {frames}", clock.as_deref().unwrap_or_default(), moment.index + 1);
    let right = |ui: &mut Ui| {
        let width = if clock.is_some() { 110.0 } else { 64.0 };
        ui.add_sized([width, theme::ROW], Label::new(RichText::new(count).small().weak()));
    };
    controls::row(ui, right, |ui| {
        let is_playing = document.is_playing();
        let buttons = [
            ("⏮", Command::Rewind, "Back to the start"),
            (if is_playing { "⏸" } else { "▶" }, Command::Play, "Play or pause"),
            ("⏭", Command::NextFrame, "Next frame"),
        ];
        let mut chosen = None;
        for (icon, command, hint) in buttons {
            let button = ui.add_sized([34.0, theme::ROW], Button::new(icon).selected(command == Command::Play));
            if button.on_hover_text(format!("{hint} ({})", shortcuts::keys(ui, command))).clicked() {
                chosen = Some(command);
            }
        }
        let mut frame = moment.index;
        if controls::wide_slider(ui, Slider::new(&mut frame, 0..=frames.max(2) - 1)).changed() {
            document.seek(frame);
        }
        chosen
    })
}

fn timing(ui: &mut Ui, document: &mut Document) {
    let has_clock = document.has_clock();
    let Document { timing, recipe, .. } = document;
    let fields = |ui: &mut Ui| {
        let rate = DragValue::new(&mut timing.fps).range(1..=100).speed(0.2).suffix(" fps");
        ui.add(rate.clamp_existing_to_range(false).custom_formatter(|rate, _| rate.to_string()));
        let frames = DragValue::new(&mut timing.frames).range(2..=MOST_FRAMES).suffix(" frames");
        ui.add(frames.clamp_existing_to_range(false));
    };
    controls::row(ui, fields, |ui| {
        if has_clock {
            ui.add(controls::number(&mut recipe.time, false).prefix("From ").suffix(" s"))
                .on_hover_text("The clock at the first frame");
            ui.add(DragValue::new(&mut recipe.settle).range(1..=MOST_SETTLING).speed(0.2).prefix("Settle "))
                .on_hover_text("How many times the first frame is drawn");
        }
    });
}

/// Returns whether it stays.
fn range(ui: &mut Ui, range: &mut Range, effect: Option<&Effect>) -> bool {
    let parameter = effect.into_iter().flat_map(Effect::parameters).find(|known| known.name == range.name);
    let label = text::line(parameter.map_or(&range.name, |known| &known.label));
    let is_whole = parameter.is_some_and(|known| matches!(known.default, Value::Int(_)));
    let mut stays = true;
    controls::labelled(ui, &label, |ui| {
        stays = !controls::icon_button(ui, "🗙", false, "Stop animating").clicked();
        end(ui, &mut range.to, is_whole);
        ui.weak("to");
        end(ui, &mut range.from, is_whole);
    });
    stays
}

/// One end of the range. The command line can also animate colours and vectors, whose ends are only shown.
fn end(ui: &mut Ui, written: &mut String, is_whole: bool) {
    let Ok(mut number) = written.parse() else { return drop(ui.label(text::line(written))) };
    if ui.add(controls::number(&mut number, is_whole)).changed() {
        *written = number.to_string();
    }
}
