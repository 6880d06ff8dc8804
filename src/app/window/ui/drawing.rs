//! The sidebar's choices of how the selected effect is drawn, and on what.

use std::num::NonZeroU32;

use egui::Ui;
use madfx::{Api, Effect, Host};

use super::controls::{self, CHOICE_WIDTH};
use super::{Action, theme};
use crate::app::recipe::{Mouse, Picture, Recipe, Step};
use crate::app::window::dialog::Purpose;
use crate::app::window::document::Document;
use crate::app::window::text;

/// The command line takes larger ones too.
const LARGEST_SCALE: u32 = 8;

/// The choices that belong to the selected effect.
pub fn of_effect(ui: &mut Ui, effect: Option<&Effect>, document: &mut Document) {
    let step = document.step_mut();
    host(ui, effect, step);
    version(ui, effect, step);
    let names: Vec<_> = effect.into_iter().flat_map(Effect::techniques).collect();
    let offered = [None].into_iter().chain(names.iter().map(|&name| Some(name.to_owned())));
    let name = |technique: &Option<String>| text::line(technique.as_deref().unwrap_or("The usual one"));
    let has_changed = names.len() > 1 && controls::pick(ui, "Technique", &mut step.technique, offered, name);

    let name = |scale: &Option<NonZeroU32>| scale.map_or("Its own".into(), |scale| format!("{scale}×"));
    controls::pick(ui, "Scale", &mut step.scale, (0..=LARGEST_SCALE).map(NonZeroU32::new), name);
    controls::labelled(ui, "Smooth", |ui| {
        ui.add(egui::Checkbox::without_text(&mut step.smooth)).on_hover_text("Filter textures linearly");
    });
    if has_changed {
        document.look.show_result();
    }
}

fn host(ui: &mut Ui, effect: Option<&Effect>, step: &mut Step) {
    let current = effect.map(|effect| effect.host().title).or(step.host.clone());
    controls::choice(ui, "Host", &text::line(current.as_deref().unwrap_or("As the file says")), |ui| {
        ui.selectable_value(&mut step.host, None, "As the file says");
        for Host { name, title, .. } in Host::built_in() {
            ui.selectable_value(&mut step.host, Some(name), title);
        }
    });
}

fn version(ui: &mut Ui, effect: Option<&Effect>, step: &mut Step) {
    let current = step.api.map(Api::from).or(effect.map(Effect::api));
    controls::labelled(ui, "Direct3D", |ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        for (api, label) in [(Api::Direct3d11, "11"), (Api::Direct3d9, "9")] {
            // When one version does not load, the other may.
            let exists = effect.is_none_or(|effect| effect.has_api(api));
            let button = egui::Button::new(label).selected(current == Some(api));
            let button = ui.add_enabled_ui(exists, |ui| ui.add_sized([CHOICE_WIDTH / 2.0, theme::ROW], button)).inner;
            if button.on_disabled_hover_text(format!("This effect has no {api} version")).clicked() {
                step.api = Some(api.into());
            }
        }
    });
}

/// Where the mouse rests while it is off the picture, and which buttons are held for good.
fn mouse(ui: &mut Ui, resting: &mut Option<Mouse>) {
    let mut mouse = resting.unwrap_or_default();
    controls::labelled(ui, "Mouse", |ui| {
        for (share, hint) in mouse.position.iter_mut().zip(["Across, from 0 to 1", "Down, from 0 to 1"]).rev() {
            let mut number = f64::from(*share);
            let field = controls::number(&mut number, false).range(0.0..=1.0).speed(0.002);
            if ui.add_sized([controls::NUMBER_WIDTH + 8.0, theme::ROW], field).on_hover_text(hint).changed() {
                *share = number as f32;
            }
        }
    });
    controls::labelled(ui, "Held", |ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        for (is_held, name) in mouse.buttons.iter_mut().zip(Mouse::BUTTONS).rev() {
            *is_held ^= controls::toggle(ui, *is_held, name, "Keep this button down");
        }
    });
    if mouse != resting.unwrap_or_default() {
        *resting = Some(mouse);
    }
}

/// The choices that all effects share.
pub fn of_scene(ui: &mut Ui, document: &mut Document, actions: &mut Vec<Action>) {
    let mut picture = |ui: &mut Ui, label, current: Option<Picture>, offered: &[Option<Picture>], purpose| {
        let none = if purpose == Purpose::Background { "The image itself" } else { "None" };
        let name = |picture: &Option<Picture>| picture.as_ref().map_or(none.into(), text::picture);
        let mut chosen = None;
        controls::choice(ui, label, &name(&current), |ui| {
            for picture in offered {
                if ui.selectable_label(*picture == current, name(picture)).clicked() {
                    chosen = Some(picture.clone());
                }
            }
            actions.extend(ui.selectable_label(false, "File…").clicked().then_some(Action::Ask(purpose)));
        });
        chosen
    };
    let reads_mouse = document.reads_mouse();
    let (source, behind, recipe) = (document.source(), document.behind(), &mut document.recipe);
    if let Some(image) =
        picture(ui, "Image", Some(source), &[Some(Picture::Scene), Some(Picture::Sprite)], Purpose::Image)
    {
        recipe.image = image;
    }
    let backgrounds = [Some(Picture::Scene), None];
    let offered = &backgrounds[..if recipe.composite { 1 } else { 2 }];
    if let Some(background) = picture(ui, "Background", behind, offered, Purpose::Background) {
        (recipe.background, recipe.at) = (background, None);
    }
    if let Some(depth) = picture(ui, "Depth", recipe.depth.clone(), &[None], Purpose::Depth) {
        recipe.depth = depth;
    }
    if reads_mouse {
        mouse(ui, &mut recipe.mouse);
    }
    controls::labelled(ui, "Tint", |ui| {
        recipe.tint = controls::color(ui, recipe.tint, true).unwrap_or(recipe.tint);
        if recipe.tint != Recipe::NO_TINT && controls::icon_button(ui, "⟲", false, "Reset").clicked() {
            recipe.tint = Recipe::NO_TINT;
        }
    });
}
