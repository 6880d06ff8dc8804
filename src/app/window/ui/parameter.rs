//! The controls for one parameter. They write its value as the text that `--set` takes.

use std::ops::RangeInclusive;
use std::path::Path;

use egui::{Button, Checkbox, CollapsingHeader, Label, RichText, Slider, TextStyle, Ui};
use madfx::{Effect, Parameter, Value, Widget};

use super::{Action, controls, theme};
use crate::app::recipe::Range;
use crate::app::value_text::Color;
use crate::app::window::dialog::Purpose;
use crate::app::window::document::Document;
use crate::app::window::playback::{Playback, text_at};
use crate::app::window::text;

/// An array with more numbers than a matrix starts folded, and shows only this many.
const MOST_COMPONENTS: usize = 256;

pub fn show(ui: &mut Ui, effect: &Effect, parameter: &Parameter, document: &mut Document, actions: &mut Vec<Action>) {
    let Parameter { name, default, .. } = parameter;
    let moving = document.step().ranges.iter().find(|range| range.name == *name);
    let is_animated = moving.is_some();
    let written = moving.and_then(|range| text_at(range, effect, document.moment())).or(document.step().written(name));
    // Parsing an image's path would read the file.
    let parsed =
        written.as_ref().filter(|_| parameter.widget != Widget::Image).map(|text| effect.parse_value(name, text));
    let value = parsed.and_then(Result::ok).unwrap_or(default.clone());

    let mut numbers = numbers(&value);
    if let Value::Numbers(defaults) = default {
        numbers.resize(defaults.len(), numbers.last().copied().unwrap_or_default());
    }
    if is_animated {
        // Every digit of a moving number would shake the row.
        numbers.iter_mut().for_each(|number| *number = (*number * 100.0).round() / 100.0);
    }
    let is_number = matches!(parameter.widget, Widget::Number | Widget::Slider);
    let is_scalar = is_number && numbers.len() == 1;
    let (before, is_whole) = (numbers.clone(), parameter.is_whole);
    let (mut edit, mut resets, mut plays) = (None, false, false);

    controls::excerpt(ui, &text::lines(&parameter.preface), TextStyle::Small, theme::VALUE, 6);
    let description = text::lines(&parameter.description);
    let is_set =
        is_animated || written.is_some() && (parameter.widget == Widget::Image || numbers != self::numbers(default));
    let buttons = |ui: &mut Ui| {
        match parameter.widget {
            Widget::Checkbox => edit = checkbox(ui, &numbers),
            Widget::Color => edit = color(ui, default, &value, &numbers),
            Widget::List => edit = list(ui, parameter, &numbers),
            Widget::Image => actions.extend(image(ui, parameter, written.as_deref(), &mut edit)),
            _ if is_scalar => {
                field(ui, parameter, &mut numbers[0], is_whole, controls::NUMBER_WIDTH);
                ui.spacing_mut().item_spacing.x = 2.0;
                let hint = if is_animated { "Stop animating" } else { "Animate this number" };
                plays = controls::icon_button(ui, "▶", is_animated, hint).clicked();
            }
            _ => {}
        }
        resets = is_set && controls::icon_button(ui, "⟲", false, "Reset").clicked();
    };
    let label = text::line(&parameter.label);
    let response = controls::row(ui, buttons, |ui| ui.add(Label::new(&label).truncate()));
    if !description.is_empty() {
        response.on_hover_text(&description);
    }
    match range(parameter) {
        Some(range) if is_scalar && parameter.widget == Widget::Slider => {
            slider(ui, parameter, &mut numbers[0], range);
        }
        Some(range) if parameter.widget == Widget::Slider => {
            for (axis, number) in ["x", "y", "z", "w"].into_iter().zip(&mut numbers) {
                let mut typed = *number;
                let right = |ui: &mut Ui| field(ui, parameter, &mut typed, is_whole, controls::NUMBER_WIDTH);
                let (before, dragged) = (*number, &mut *number);
                controls::row(ui, right, |ui| {
                    ui.add_sized([10.0, theme::ROW], Label::new(RichText::new(axis).weak()));
                    slider(ui, parameter, dragged, range.clone());
                });
                if typed.to_bits() != before.to_bits() {
                    *number = typed;
                }
            }
        }
        _ if is_number && !is_scalar => components(ui, parameter, &mut numbers),
        _ if parameter.widget == Widget::Radio => edit = radio(ui, parameter, &numbers),
        _ => {}
    }
    if description != label {
        controls::note(ui, &description);
    }

    let has_moved = numbers.iter().zip(&before).any(|(new, old)| new.to_bits() != old.to_bits());
    let edit = edit.or_else(|| has_moved.then(|| numbers_text(&numbers, is_whole)));
    if is_animated && (edit.is_some() || resets || plays) {
        document.step_mut().ranges.retain(|range| range.name != *name);
    } else if plays {
        document.step_mut().ranges.push(first_range(parameter, numbers[0], is_whole));
        document.playback = Playback::started();
    }
    if resets {
        document.step_mut().reset(name);
    } else if let Some(text) = edit {
        document.step_mut().set(name, text);
    }
}

/// A float as it is written, and not as it is stored: 0.1, not 0.10000000149.
fn widen(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(number.into())
}

fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Bool(truth) => vec![f64::from(*truth)],
        Value::Int(whole) => vec![f64::from(*whole)],
        Value::Float(number) => vec![widen(*number)],
        Value::Color(channels) => channels.iter().map(|&channel| f64::from(channel) / 255.0).collect(),
        Value::Numbers(numbers) => numbers.iter().copied().map(widen).collect(),
        _ => Vec::new(),
    }
}

fn numbers_text(numbers: &[f64], is_whole: bool) -> String {
    let text = |&number: &f64| if is_whole { (number.round() as i32).to_string() } else { (number as f32).to_string() };
    numbers.iter().map(text).collect::<Vec<_>>().join(",")
}

fn range(parameter: &Parameter) -> Option<RangeInclusive<f64>> {
    let (min, max) = (widen(parameter.min.unwrap_or(0.0)), widen(parameter.max?));
    (min < max && (max - min).is_finite()).then_some(min..=max)
}

fn first_range(parameter: &Parameter, value: f64, is_whole: bool) -> Range {
    let nearby = value..=value + if is_whole { 10.0 } else { 1.0 };
    // The range of a plain field often says only "any number".
    let range =
        range(parameter).filter(|range| parameter.widget == Widget::Slider || range.end() - range.start() <= 1e3);
    let range = range.unwrap_or(nearby);
    let [from, to] = [range.start(), range.end()].map(|&end| numbers_text(&[end], is_whole));
    Range { name: parameter.name.clone(), from, to }
}

fn slider(ui: &mut Ui, parameter: &Parameter, number: &mut f64, range: RangeInclusive<f64>) {
    // A step that misses the end of the range would put that out of reach.
    let fits = |step: &f64| *step > 0.0 && ((range.end() - range.start()) / step + 1e-3).fract() < 2e-3;
    let step = parameter.step.map(widen).filter(fits);
    let slider = Slider::new(number, range);
    let slider = if parameter.is_whole { slider.integer() } else { slider };
    controls::wide_slider(ui, step.into_iter().fold(slider, Slider::step_by));
}

fn field(ui: &mut Ui, parameter: &Parameter, number: &mut f64, is_whole: bool, width: f32) {
    let mut field = controls::number(number, is_whole);
    if !parameter.units.is_empty() {
        field = field.suffix(format!(" {}", text::line(&parameter.units)));
    }
    if let Some(step) = parameter.step.filter(|step| *step > 0.0 && step.is_finite()) {
        field = field.speed(step / 4.0);
    }
    if let Some(range) = range(parameter).filter(|_| parameter.min.is_some()) {
        field = field.range(range);
    }
    ui.add_sized([width, theme::ROW], field)
        .on_hover_text(format!("{}: drag, or click to type", text::line(&parameter.name)));
}

fn components(ui: &mut Ui, parameter: &Parameter, numbers: &mut [f64]) {
    let length = numbers.len();
    let columns = if length.is_multiple_of(3) && !length.is_multiple_of(4) { 3 } else { length.clamp(1, 4) };
    let mut rows = |ui: &mut Ui| {
        let width = (ui.available_width() - ui.spacing().item_spacing.x * (columns - 1) as f32) / columns as f32;
        ui.spacing_mut().button_padding.x = 2.0;
        for row in numbers[..length.min(MOST_COMPONENTS)].chunks_mut(columns) {
            ui.horizontal_wrapped(|ui| {
                for number in row {
                    field(ui, parameter, number, parameter.is_whole, width.floor());
                }
            });
        }
    };
    if length > 16 {
        CollapsingHeader::new(controls::count(length, "number")).show_unindented(ui, rows);
    } else {
        rows(ui);
    }
}

/// Each item's number and name, and whether it is the one chosen.
fn items<'a>(parameter: &'a Parameter, numbers: &'a [f64]) -> impl Iterator<Item = (usize, String, bool)> + 'a {
    parameter.items.iter().enumerate().map(move |(number, item)| (number, text::line(item), numbers == [number as f64]))
}

fn list(ui: &mut Ui, parameter: &Parameter, numbers: &[f64]) -> Option<String> {
    let current = items(parameter, numbers).find_map(|(_, name, is_chosen)| is_chosen.then_some(name));
    let mut edit = None;
    controls::drop_down(ui, "items", &current.unwrap_or_else(|| numbers_text(numbers, true)), |ui| {
        for (number, name, is_chosen) in items(parameter, numbers) {
            if ui.selectable_label(is_chosen, name).clicked() {
                edit = Some(number.to_string());
            }
        }
    });
    edit
}

fn radio(ui: &mut Ui, parameter: &Parameter, numbers: &[f64]) -> Option<String> {
    let mut edit = None;
    ui.horizontal_wrapped(|ui| {
        for (number, name, is_chosen) in items(parameter, numbers) {
            if ui.radio(is_chosen, name).clicked() {
                edit = Some(number.to_string());
            }
        }
    });
    edit
}

fn checkbox(ui: &mut Ui, numbers: &[f64]) -> Option<String> {
    let mut is_on = numbers.iter().any(|&number| number != 0.0);
    ui.add(Checkbox::without_text(&mut is_on)).changed().then(|| u8::from(is_on).to_string())
}

/// The default tells how the effect stores the colour: as one, as an integer, or as three or four floats.
fn color(ui: &mut Ui, default: &Value, value: &Value, numbers: &[f64]) -> Option<String> {
    let channels = match value {
        Value::Int(packed) => packed.to_le_bytes(),
        _ => std::array::from_fn(|index| numbers.get(index).map_or(255, |number| (number * 255.0).round() as u8)),
    };
    let picked = controls::color(ui, channels, numbers.len() != 3)?;
    Some(match default {
        Value::Int(_) => i32::from_le_bytes(picked).to_string(),
        Value::Numbers(defaults) => {
            numbers_text(&picked.map(|channel| f64::from(channel) / 255.0)[..defaults.len().min(4)], false)
        }
        _ => Color(picked).into(),
    })
}

fn image(ui: &mut Ui, parameter: &Parameter, written: Option<&str>, edit: &mut Option<String>) -> Option<Action> {
    let name = match (written, &parameter.default) {
        (None, Value::Image(Some(image))) => Some(format!("Its own, {}×{}", image.width(), image.height())),
        (None | Some(""), _) => None,
        (Some(path), _) => Some(text::file_name(Path::new(path))),
    };
    if name.is_some() && controls::icon_button(ui, "🗙", false, "Use no image").clicked() {
        *edit = Some(String::new());
    }
    let button = Button::new(name.unwrap_or("Choose…".into())).truncate();
    let is_clicked = ui.add_sized([118.0, theme::ROW], button).on_hover_text("Choose an image").clicked();
    is_clicked.then(|| Action::Ask(Purpose::Texture(parameter.name.clone())))
}
