//! The macros that an effect leaves open. Setting one loads the effect again.

use std::collections::BTreeMap;

use egui::{Align, Id, TextEdit, Ui};
use madfx::Effect;

use super::{controls, theme};
use crate::app::recipe::Step;
use crate::app::window::document::Document;
use crate::app::window::text;

const FIELD_WIDTH: f32 = 84.0;

/// Each with its default, if that is known. One that is set stays, even if the effect no longer loads with it,
/// unless the preset gives it to every effect: most of those are for others.
pub fn options(document: &Document) -> BTreeMap<String, String> {
    let is_own =
        |(name, text): &(&String, &String)| document.shared_macros().is_none_or(|all| all.get(*name) != Some(text));
    let open = document
        .effect()
        .into_iter()
        .flat_map(Effect::macros)
        .map(|option| (option.name.clone(), option.default.clone()));
    document.step().defines.iter().filter(is_own).map(|(name, _)| (name.clone(), String::new())).chain(open).collect()
}

pub fn show(ui: &mut Ui, options: &BTreeMap<String, String>, step: &mut Step) {
    for (name, default) in options {
        controls::labelled(ui, &text::line(name), |ui| {
            let current = step.defines.get(name).unwrap_or(default);
            if let Some(typed) = field(ui, Id::new(("macro", &step.effect, name)), current) {
                step.defines.insert(name.clone(), typed);
            }
            if step.defines.contains_key(name) && controls::icon_button(ui, "⟲", false, "Reset").clicked() {
                step.defines.remove(name);
            }
        });
    }
}

/// Returns new text once the user has finished it, as half of a macro would not compile.
fn field(ui: &mut Ui, id: Id, current: &str) -> Option<String> {
    let mut typed = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_else(|| current.to_owned());
    let response =
        ui.add_sized([FIELD_WIDTH, theme::ROW], TextEdit::singleline(&mut typed).id(id).vertical_align(Align::Center));
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, typed));
        return None;
    }
    let is_given_up = ui.input(|input| input.key_pressed(egui::Key::Escape));
    (response.lost_focus() && !is_given_up && typed != current).then_some(typed)
}
