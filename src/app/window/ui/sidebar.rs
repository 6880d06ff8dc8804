//! The panel at the right: the stack, what its selected effect is, its parameters, and how it is drawn.

use egui::collapsing_header::CollapsingState;
use egui::{Frame, Label, Margin, RichText, ScrollArea, TextStyle, Ui};
use madfx::{About, Effect, Parameter, Widget};

use super::{Action, controls, drawing, macros, parameter, stack, theme};
use crate::app::window::document::Document;
use crate::app::window::text;

pub fn show(ui: &mut Ui, document: &mut Document, actions: &mut Vec<Action>) {
    ScrollArea::vertical().id_salt(&document.step().effect).auto_shrink(false).show(ui, |ui| {
        Frame::new().inner_margin(Margin::same(theme::GUTTER)).show(ui, |ui| {
            effects(ui, document);
            let effect = document.effect().cloned();
            match (&effect, document.path()) {
                (Some(effect), _) => {
                    about(ui, effect.about());
                    parameters(ui, effect, document, actions);
                }
                (None, Some(path)) => title(ui, &text::file_name(path)),
                (None, None) => title(ui, "No effect"),
            }
            let options = macros::options(document);
            if !options.is_empty() {
                section(ui, "Macros", |_| ());
                macros::show(ui, &options, document.step_mut());
            }
            section(ui, "Drawing", |_| ());
            drawing::of_effect(ui, effect.as_ref(), document);
            section(ui, "Pictures", |_| ());
            drawing::of_scene(ui, document, actions);
        });
    });
}

/// A lone effect needs no list, only the way to a second.
fn effects(ui: &mut Ui, document: &mut Document) {
    section_title(ui, "Stack", |ui| {
        let button =
            ui.add_enabled(document.path().is_some(), egui::Button::new(RichText::new("Add an effect").small()));
        if button.on_hover_text("Draw another effect on this one's result (A)").clicked() {
            document.add();
        }
    });
    if let Some(path) = document.origin() {
        controls::note(ui, &(text::file_name(path) + if document.is_unsaved() { ", not saved" } else { "" }));
    }
    if document.recipe.steps.len() > 1 || document.origin().is_some() || document.step().off {
        stack::show(ui, document);
    }
    ui.separator();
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
    section_title(ui, name, buttons);
}

fn section_title(ui: &mut Ui, name: &str, buttons: impl FnOnce(&mut Ui)) {
    let name = RichText::new(name.to_uppercase()).small().weak().extra_letter_spacing(1.0);
    controls::row(ui, buttons, |ui| ui.label(name));
}

fn parameters(ui: &mut Ui, effect: &Effect, document: &mut Document, actions: &mut Vec<Action>) {
    let step = document.step_mut();
    section(ui, "Parameters", |ui| {
        let is_tuned = !(step.values.is_empty() && step.images.is_empty() && step.ranges.is_empty());
        if is_tuned && ui.button(RichText::new("Reset all").small()).clicked() {
            (step.values, step.images, step.ranges) = Default::default();
        }
    });
    if effect.parameters().iter().all(|parameter| parameter.widget == Widget::Spacer) {
        controls::note(ui, "This effect has nothing to set.");
    }
    for (index, run) in effect.parameters().chunk_by(|a, b| a.category == b.category).enumerate() {
        let mut contents = |ui: &mut Ui| category(ui, effect, run, document, actions);
        ui.push_id(index, |ui| match text::line(&run[0].category) {
            name if name.is_empty() => contents(ui),
            name => {
                let name = Label::new(RichText::new(name).color(theme::VALUE)).truncate();
                let is_open = !run.iter().any(|parameter| parameter.starts_folded);
                let state = CollapsingState::load_with_default_open(ui.ctx(), ui.id().with("category"), is_open);
                state.show_header(ui, |ui| ui.add(name)).body_unindented(contents);
            }
        });
    }
}

fn category(
    ui: &mut Ui,
    effect: &Effect,
    parameters: &[Parameter],
    document: &mut Document,
    actions: &mut Vec<Action>,
) {
    // A gap is of use only between two things, and authors often put several in a row.
    let mut follows_gap = true;
    for (index, parameter) in parameters.iter().enumerate() {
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
                heading.on_hover_text(text::lines(&parameter.description));
            }
        } else if parameter.label.trim().is_empty() && parameter.description.contains(char::is_alphanumeric) {
            controls::excerpt(ui, &text::lines(&parameter.description), TextStyle::Small, theme::WEAK, 6);
        }
    }
}

/// A spacer's label without the rules that authors type around it; none if it is all rule.
fn heading(label: &str) -> Option<String> {
    let words = label.trim_matches(|c: char| c.is_whitespace() || "-_=*#~|/\\<>.─━═".contains(c));
    words.contains(char::is_alphanumeric).then(|| text::line(words))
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
