//! Uniforms: those that ReShade feeds, and the widgets of the others.

use crate::front::hlsl::{Global, Scalar, Type};
use crate::host::{FRAME_RATE, Parameter, Scene, Value, Widget};

/// The day that `date` always gives.
const DATE: [f32; 3] = [2020.0, 6.0, 15.0];
const SECONDS_A_DAY: f64 = 86_400.0;

/// The numbers of a uniform with the annotation `source`.
pub(super) fn supplied(global: &Global, scene: &Scene<'_>) -> Option<Vec<f32>> {
    let (notes, seconds, frame) = (&global.annotations, scene.settings.time, scene.frame_count());
    let number = |name, usual: f64| notes.number(name).map_or(usual, f64::from);
    Some(match notes.text("source").filter(|source| !source.is_empty())? {
        "timer" => vec![(1000.0 * seconds) as f32],
        "frametime" => vec![(1000.0 / FRAME_RATE) as f32],
        "framecount" if matches!(global.ty, Type::Numeric(Scalar::Bool, _)) => vec![f32::from(frame % 2.0 == 0.0)],
        "framecount" => vec![frame],
        "pingpong" => {
            let (low, high) = (number("min", 0.0), number("max", 1.0));
            let length = (high - low).max(f64::MIN_POSITIVE);
            let travelled = (seconds * number("step", 0.0)).rem_euclid(2.0 * length);
            vec![(high - (length - travelled).abs()) as f32, if travelled < length { 1.0 } else { -1.0 }]
        }
        "random" => {
            let (low, high) = (number("min", 0.0), number("max", 32_767.0));
            let scrambled =
                (frame as i64 as u64).wrapping_add(global.first_word as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
                    >> 33;
            vec![(low + (scrambled as f64) % ((high - low).abs() + 1.0).floor()) as f32]
        }
        "date" => DATE.into_iter().chain([(SECONDS_A_DAY / 2.0 + seconds).rem_euclid(SECONDS_A_DAY) as f32]).collect(),
        "bufready_depth" => vec![f32::from(scene.settings.depth.is_some())],
        "mousepoint" => {
            let pixel = |(share, side): (f32, f32)| (share * side).floor().min(side - 1.0);
            scene.settings.mouse.into_iter().zip(scene.sides()).map(pixel).collect()
        }
        "mousebutton" => {
            let is_held = scene.settings.mouse_buttons.get(number("keycode", 0.0) as usize) == Some(&true);
            vec![f32::from(is_held && (scene.is_first || notes.text("mode") != Some("press")))]
        }
        // Keys, the mouse's movement and the overlay.
        _ => vec![0.0],
    })
}

/// Gives a parameter what the `ui_` annotations say. Returns whether it is worth listing.
pub(super) fn describe(parameter: &mut Parameter, global: &Global) -> bool {
    let notes = &global.annotations;
    let text = |name| notes.text(name).map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned);
    let short_name = global.name.rsplit("::").next().unwrap_or_default();
    parameter.label = text("ui_label").unwrap_or_else(|| short_name.to_owned());
    parameter.description = text("ui_tooltip").unwrap_or_default();
    parameter.category = text("ui_category").unwrap_or_default();
    parameter.starts_folded = notes.number("ui_category_closed").is_some_and(|is_closed| is_closed != 0.0);
    (parameter.preface, parameter.units) = (text("ui_text").unwrap_or_default(), text("ui_units").unwrap_or_default());
    (parameter.min, parameter.max, parameter.step) =
        (notes.number("ui_min"), notes.number("ui_max"), notes.number("ui_step"));
    let items = notes.text("ui_items").unwrap_or_default().split_terminator('\0');
    parameter.items = items.map(|item| item.trim().to_owned()).collect();

    let (has_range, has_items) = (parameter.min.is_some() && parameter.max.is_some(), !parameter.items.is_empty());
    parameter.widget = match (notes.text("ui_type").unwrap_or_default(), &parameter.default) {
        (_, Value::Image(_)) => return notes.text("source").is_some(),
        (_, Value::Bool(_)) => Widget::Checkbox,
        ("radio", Value::Int(_)) if has_items => Widget::Radio,
        ("combo" | "list", Value::Int(_)) if has_items => Widget::List,
        // Authors use radio buttons with no items to show a text.
        ("radio", _) => {
            (parameter.label, parameter.description) =
                (text("ui_label").unwrap_or_default(), std::mem::take(&mut parameter.preface));
            Widget::Spacer
        }
        ("color", Value::Numbers(numbers)) if matches!(numbers.len(), 3 | 4) => Widget::Color,
        (_, Value::Int(_) | Value::Float(_)) if has_range => Widget::Slider,
        ("slider", Value::Numbers(numbers)) if has_range && numbers.len() <= 4 => Widget::Slider,
        _ => Widget::Number,
    };
    if !matches!(parameter.widget, Widget::List | Widget::Radio) {
        parameter.items.clear();
    }
    true
}
