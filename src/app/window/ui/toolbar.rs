//! The row at the top: files on the left, and ways of looking on the right.

use egui::Ui;

use super::controls::{self, menu_item, toggle};
use super::shortcuts::{self, Command};
use super::{Action, Interface};
use crate::app::window::dialog::Purpose;
use crate::app::window::document::Document;

pub fn show(ui: &mut Ui, interface: &mut Interface, document: &mut Document) {
    let (mut viewing, mut filing) = (None, None);
    controls::row(ui, |ui| viewing = views(ui, document), |ui| filing = files(ui, document, &mut interface.actions));
    if let Some(command) = viewing.or(filing) {
        command.run(ui, interface, document);
    }
}

fn files(ui: &mut Ui, document: &Document, actions: &mut Vec<Action>) -> Option<Command> {
    let mut chosen = None;
    let mut item = |ui: &mut Ui, label: &str, command: Command| {
        if menu_item(ui, label, &shortcuts::keys(ui, command)) {
            chosen = Some(command);
        }
    };
    ui.menu_button("Open ⏷", |ui| {
        item(ui, "Effect or zip…", Command::Open);
        item(ui, "Folder of effects…", Command::OpenFolder);
        actions.extend(menu_item(ui, "Built-in effects", "").then_some(Action::ListBuiltIn));
        ui.separator();
        for (label, purpose) in
            [("Image…", Purpose::Image), ("Background…", Purpose::Background), ("Preset…", Purpose::Preset)]
        {
            actions.extend(menu_item(ui, label, "").then_some(Action::Ask(purpose)));
        }
        ui.separator();
        item(ui, "Reload", Command::Reload);
    });
    ui.add_enabled_ui((0..document.recipe.steps.len()).any(|step| document.effect_at(step).is_some()), |ui| {
        ui.menu_button("Export ⏷", |ui| {
            item(ui, "Picture…", Command::ExportPicture);
            ui.add_enabled_ui(document.animation().is_some(), |ui| item(ui, "Animation…", Command::ExportAnimation))
                .response
                .on_disabled_hover_text("Press ▶ beside a number, or under the picture");
            item(ui, "Preset…", Command::SavePreset);
        });
        let copy =
            ui.button("Copy command").on_hover_text("Copy the madfx apply command that gives exactly this result");
        actions.extend(copy.clicked().then_some(Action::CopyCommand));
    });
    chosen
}

/// Laid out from the right.
fn views(ui: &mut Ui, document: &Document) -> Option<Command> {
    let (look, is_scene) = (document.look, document.recipe.composite);
    let mut chosen = None;
    let mut button = |ui: &mut Ui, is_on: bool, label: &str, command: Command, hint: &str| {
        let is_clicked = toggle(ui, is_on, label, &format!("{hint} ({})", shortcuts::keys(ui, command)));
        // A lit half of the Picture and Scene pair has nothing to switch to.
        if is_clicked && !(is_on && command == Command::Scene) {
            chosen = Some(command);
        }
    };
    button(ui, false, "?", Command::Help, "Keys and gestures");
    ui.add_space(10.0);
    button(ui, document.pixel.is_some(), "Inspect", Command::Inspect, "See what each line computes for one pixel");
    button(ui, look.marks_faults, "Faults", Command::Faults, "Mark NaN in red, and discarded pixels in blue");
    button(ui, look.compares, "Compare", Command::Compare, "Split the picture into before and after");
    ui.add_space(10.0);
    ui.spacing_mut().item_spacing.x = 1.0;
    button(ui, is_scene, "Scene", Command::Scene, "Drag the image across a background, as in a game");
    button(ui, !is_scene, "Picture", Command::Scene, "Show the effect's own pixels");
    chosen
}
