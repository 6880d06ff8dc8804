//! The panel at the right: what the effect is, its parameters, and how it is drawn.

use egui::{ComboBox, Frame, Label, Margin, RichText, ScrollArea, TextStyle, Ui};
use madfx::{About, Api, Effect, View, Widget};

use super::{Action, controls, parameter, theme};
use crate::app::window::dialog::Purpose;
use crate::app::window::document::Document;
use crate::app::window::recipe::{Picture, Recipe, Tuning};
use crate::app::window::text;

const CHOICE_WIDTH: f32 = 146.0;

pub fn show(ui: &mut Ui, document: &mut Document, actions: &mut Vec<Action>) {
    let effect = document.effect().cloned();
    ScrollArea::vertical().id_salt(&document.recipe.effect).auto_shrink(false).show(ui, |ui| {
        Frame::new().inner_margin(Margin::same(theme::GUTTER)).show(ui, |ui| {
            match (&effect, &document.recipe.effect) {
                (Some(effect), _) => {
                    about(ui, effect.about());
                    parameters(ui, effect, document, actions);
                }
                (None, Some(path)) => title(ui, &text::file_name(path)),
                (None, None) => title(ui, "No effect"),
            }
            section(ui, "Drawing", |_| ());
            let technique = document.recipe.tuning.technique.clone();
            versions(ui, effect.as_ref(), &mut document.recipe.tuning);
            if document.recipe.tuning.technique != technique {
                document.look.view = View::Result;
            }
            drawing(ui, &mut document.recipe, actions);
        });
    });
}

fn title(ui: &mut Ui, name: &str) {
    ui.add(Label::new(RichText::new(name).heading().color(theme::STRONG)).wrap());
}

fn about(ui: &mut Ui, about: &About) {
    title(ui, &text::line(&about.name));
    if !about.author.trim().is_empty() {
        let credits = [&about.company, &about.copyright, &about.website, &about.email].map(|credit| text::line(credit));
        let credits: Vec<_> = credits.into_iter().filter(|credit| !credit.is_empty()).collect();
        let author =
            ui.add(Label::new(RichText::new(format!("by {}", text::line(&about.author))).small().weak()).wrap());
        if !credits.is_empty() {
            author.on_hover_text(credits.join("\n"));
        }
    }
    controls::excerpt(ui, &text::paragraph(&about.description), TextStyle::Body, theme::TEXT, 4);
}

fn section(ui: &mut Ui, name: &str, buttons: impl FnOnce(&mut Ui)) {
    ui.add_space(6.0);
    ui.separator();
    let name = RichText::new(name.to_uppercase()).small().weak().extra_letter_spacing(1.0);
    controls::row(ui, buttons, |ui| ui.label(name));
}

fn parameters(ui: &mut Ui, effect: &Effect, document: &mut Document, actions: &mut Vec<Action>) {
    let tuning = &mut document.recipe.tuning;
    section(ui, "Parameters", |ui| {
        let is_tuned = !tuning.values.is_empty() || tuning.animation.is_some();
        if is_tuned && ui.button(RichText::new("Reset all").small()).clicked() {
            (tuning.values, tuning.animation) = Default::default();
        }
    });
    if effect.parameters().iter().all(|parameter| parameter.widget == Widget::Spacer) {
        controls::note(ui, "This effect has nothing to set.");
    }
    // A gap is of use only between two things, and authors often put several in a row.
    let mut follows_gap = true;
    for (index, parameter) in effect.parameters().iter().enumerate() {
        if parameter.widget != Widget::Spacer {
            ui.push_id(index, |ui| parameter::show(ui, effect, parameter, document, actions));
            ui.add_space(4.0);
            follows_gap = false;
            continue;
        }
        if !std::mem::replace(&mut follows_gap, true) {
            ui.add_space(8.0);
        }
        if let Some(heading) = heading(&parameter.label) {
            let heading = ui.add(Label::new(RichText::new(heading).color(theme::VALUE)).wrap());
            if parameter.description.contains(char::is_alphanumeric) {
                heading.on_hover_text(text::paragraph(&parameter.description));
            }
        }
    }
}

/// A spacer's label without the rules that authors type around it; none if it is all rule.
fn heading(label: &str) -> Option<String> {
    let words = label.trim_matches(|c: char| c.is_whitespace() || "-_=*#~|/\\<>.─━═".contains(c));
    words.contains(char::is_alphanumeric).then(|| text::line(words))
}

fn versions(ui: &mut Ui, effect: Option<&Effect>, tuning: &mut Tuning) {
    let current = tuning.loading.api.or(effect.map(Effect::api));
    controls::labelled(ui, "Direct3D", |ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        for (api, label) in [(Api::Direct3d11, "11"), (Api::Direct3d9, "9")] {
            // When one version does not load, the other may.
            let exists = effect.is_none_or(|effect| effect.has_api(api));
            let button = egui::Button::new(label).selected(current == Some(api));
            let button = ui.add_enabled_ui(exists, |ui| ui.add_sized([CHOICE_WIDTH / 2.0, theme::ROW], button)).inner;
            if button.on_disabled_hover_text(format!("This effect has no {api} version")).clicked() {
                tuning.loading.api = Some(api);
            }
        }
    });
    let names: Vec<_> = effect.into_iter().flat_map(Effect::techniques).collect();
    if names.len() > 1 {
        let known = |wanted: &str| names.iter().copied().find(|name| *name == wanted);
        let current = tuning.technique.as_deref().and_then(known).or(known("tech_main")).unwrap_or(names[0]);
        choice(ui, "Technique", &text::line(current), |ui| {
            for name in &names {
                if ui.selectable_label(*name == current, text::line(name)).clicked() {
                    tuning.technique = Some((*name).to_owned());
                }
            }
        });
    }
}

fn drawing(ui: &mut Ui, recipe: &mut Recipe, actions: &mut Vec<Action>) {
    let mut picture = |ui: &mut Ui, label, current: Option<Picture>, offered: &[Option<Picture>], purpose| {
        let name = |picture: &Option<Picture>| picture.as_ref().map_or("The image itself".into(), Picture::label);
        let mut chosen = None;
        choice(ui, label, &name(&current), |ui| {
            for picture in offered {
                if ui.selectable_label(*picture == current, name(picture)).clicked() {
                    chosen = Some(picture.clone());
                }
            }
            actions.extend(ui.selectable_label(false, "File…").clicked().then_some(Action::Ask(purpose)));
        });
        chosen
    };
    let samples = [Some(Picture::Scene), Some(Picture::Sprite)];
    if let Some(image) = picture(ui, "Image", Some(recipe.source()), &samples, Purpose::Image) {
        recipe.image = image;
    }
    let backgrounds = [Some(Picture::Scene), None];
    let offered = &backgrounds[..if recipe.is_scene { 1 } else { 2 }];
    if let Some(background) = picture(ui, "Background", recipe.behind(), offered, Purpose::Background) {
        (recipe.background, recipe.position) = (background, None);
    }
    controls::labelled(ui, "Tint", |ui| {
        recipe.tint = controls::color(ui, recipe.tint, true).unwrap_or(recipe.tint);
        if recipe.tint != Recipe::NO_TINT && controls::icon_button(ui, "⟲", false, "Reset").clicked() {
            recipe.tint = Recipe::NO_TINT;
        }
    });
    controls::labelled(ui, "Smooth", |ui| {
        ui.add(egui::Checkbox::without_text(&mut recipe.smooth)).on_hover_text("Filter textures linearly");
    });
}

fn choice(ui: &mut Ui, label: &str, current: &str, options: impl FnOnce(&mut Ui)) {
    controls::labelled(ui, label, |ui| {
        ui.allocate_ui_with_layout(
            egui::vec2(CHOICE_WIDTH, theme::ROW),
            egui::Layout::left_to_right(egui::Align::Center),
            |ui| {
                ComboBox::from_id_salt(label)
                    .selected_text(current)
                    .width(CHOICE_WIDTH)
                    .truncate()
                    .show_ui(ui, options);
            },
        );
    });
}

#[cfg(test)]
mod tests {
    use super::heading;

    #[test]
    fn a_spacer_is_a_heading_only_if_it_has_words() {
        assert_eq!(heading("--- Colours (RGB) ---").as_deref(), Some("Colours (RGB)"));
        assert_eq!(heading(" ________ "), None);
    }
}
