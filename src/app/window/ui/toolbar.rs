//! The row at the top: files on the left, and ways of looking on the right.

use std::path::PathBuf;

use egui::Ui;

use super::controls::{self, menu_item, toggle};
use super::shortcuts::{self, Command};
use super::{Action, Interface};
use crate::app::window::dialog::Purpose;
use crate::app::window::document::Document;
use crate::app::window::text;

pub fn show(ui: &mut Ui, interface: &mut Interface, document: &mut Document, recent: &[PathBuf]) {
    let (mut viewing, mut filing) = (None, None);
    let Interface { actions, canvas, .. } = interface;
    let right = |ui: &mut Ui| viewing = views(ui, document, canvas.feeds_mouse);
    controls::row(ui, right, |ui| filing = files(ui, document, recent, actions));
    if let Some(command) = viewing.or(filing) {
        command.run(ui, interface, document);
    }
}

fn files(ui: &mut Ui, document: &Document, recent: &[PathBuf], actions: &mut Vec<Action>) -> Option<Command> {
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
        item(ui, "Paste an image", Command::Paste);
        if !recent.is_empty() {
            ui.separator();
        }
        for path in recent {
            let entry = ui.add(egui::Button::new(text::file_name(path)).truncate());
            actions.extend(
                entry
                    .on_hover_text(text::line(&path.to_string_lossy()))
                    .clicked()
                    .then(|| Action::Reopen(path.clone())),
            );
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
            let is_reshades = document.origin().is_some();
            for (label, purpose, has_keys) in [
                ("Preset…", Purpose::SavePreset, !is_reshades),
                ("ReShade preset…", Purpose::SaveForReshade, is_reshades),
            ] {
                let keys = if has_keys { shortcuts::keys(ui, Command::SavePreset) } else { String::new() };
                actions.extend(menu_item(ui, label, &keys).then_some(Action::Ask(purpose)));
            }
            ui.separator();
            item(ui, "Copy the picture", Command::CopyPicture);
            item(ui, "Apply to folder…", Command::Batch);
        });
        let copy =
            ui.button("Copy command").on_hover_text("Copy the madfx apply command that gives exactly this result");
        actions.extend(copy.clicked().then_some(Action::CopyCommand));
    });
    for (icon, command, name, is_possible) in
        [("⮪", Command::Undo, "Undo", document.can_undo()), ("⮫", Command::Redo, "Redo", document.can_redo())]
    {
        let button = ui.add_enabled(is_possible, egui::Button::new(icon));
        if button.on_hover_text(format!("{name} ({})", shortcuts::keys(ui, command))).clicked() {
            chosen = Some(command);
        }
    }
    chosen
}

/// Laid out from the right.
fn views(ui: &mut Ui, document: &Document, feeds_mouse: bool) -> Option<Command> {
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
    button(ui, document.shows_passes, "Passes", Command::Passes, "See each draw's target and time");
    button(ui, look.marks_faults, "Faults", Command::Faults, "Mark NaN in red, and discarded pixels in blue");
    button(ui, look.compares, "Compare", Command::Compare, "Split the picture into before and after");
    if document.reads_mouse() {
        button(ui, feeds_mouse, "Mouse", Command::Mouse, "Give the mouse to the effect while it is over the picture");
    }
    ui.add_space(10.0);
    ui.spacing_mut().item_spacing.x = 1.0;
    button(ui, is_scene, "Scene", Command::Scene, "Drag the image across a background, as in a game");
    button(ui, !is_scene, "Picture", Command::Scene, "Show the effect's own pixels");
    chosen
}
