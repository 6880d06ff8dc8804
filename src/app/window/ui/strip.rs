//! The pass strip: a card for each target of each draw, and the choices of how to show one.

use std::collections::HashMap;

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Button, Color32, ColorImage, DragValue, FontId, Pos2, Rect, Response, RichText, ScrollArea, Sense};
use egui::{Stroke, StrokeKind, TextureHandle, TextureOptions, Ui, pos2, vec2};
use madfx::Image;

use super::{controls, theme};
use crate::app::window::document::Document;
use crate::app::window::passes::{Card, Channels, TargetLook};
use crate::app::window::text;

const CARD: egui::Vec2 = vec2(116.0, 104.0);
const THUMBNAIL: egui::Vec2 = vec2(104.0, 58.0);

#[derive(Default)]
pub struct Strip {
    /// By the card's place, for those in view.
    textures: HashMap<usize, (Image, TextureHandle)>,
    /// The card that was last scrolled into view for being the one shown.
    revealed: Option<usize>,
}

impl Strip {
    pub fn show(&mut self, ui: &mut Ui, document: &mut Document) {
        choices(ui, document);
        let shown = document.shown_card();
        let mut clicked = None;
        ui.allocate_ui(vec2(ui.available_width(), CARD.y + 6.0), |ui| {
            ui.set_min_size(vec2(ui.available_width(), CARD.y + 6.0));
            match document.cards() {
                Some(Ok(cards)) => clicked = self.cards(ui, cards, shown, document),
                Some(Err(error)) => controls::note(ui, &text::line(error.lines().next().unwrap_or_default())),
                None if document.error().is_some() => {
                    controls::note(ui, "There are no passes while there is an error.")
                }
                None => controls::note(ui, "Timing each draw…"),
            }
        });
        if let Some(place) = clicked {
            document.show_card(if shown == Some(place) { usize::MAX } else { place });
            ui.ctx().request_repaint();
        }
    }

    /// Only those in view are laid out. Returns the one that was clicked.
    fn cards(&mut self, ui: &mut Ui, cards: &[Card], shown: Option<usize>, document: &Document) -> Option<usize> {
        ui.style_mut().always_scroll_the_only_direction = true;
        let slowest = cards.iter().map(|card| card.time).max().unwrap_or_default().as_secs_f32().max(1e-9);
        let row = ScrollArea::horizontal().auto_shrink(false).show_viewport(ui, |ui, view| {
            let (_, all) = ui.allocate_space(vec2(CARD.x * cards.len() as f32, CARD.y));
            let rect_of = |place: usize| Rect::from_min_size(all.min + vec2(CARD.x * place as f32, 0.0), CARD);
            if let Some(place) = shown.filter(|_| std::mem::replace(&mut self.revealed, shown) != shown) {
                ui.scroll_to_rect(rect_of(place), None);
            }
            let in_view = (view.left() / CARD.x) as usize..cards.len().min((view.right() / CARD.x) as usize + 1);
            self.textures.retain(|place, (image, _)| in_view.contains(place) && *image == cards[*place].thumbnail);
            let mut clicked = None;
            for (place, card) in in_view.map(|place| (place, &cards[place])) {
                let response = ui.interact(rect_of(place), ui.id().with(place), Sense::CLICK);
                let texture = &self.textures.entry(place).or_insert_with(|| upload(ui, &card.thumbnail)).1;
                paint(ui, &response, card, texture, shown == Some(place), card.time.as_secs_f32() / slowest);
                if card.index == 0 && place > 0 {
                    ui.painter().vline(response.rect.left(), all.y_range(), Stroke::new(1.0, theme::WEAK));
                }
                clicked =
                    response.on_hover_ui(|ui| describe(ui, card, document)).clicked().then_some(place).or(clicked);
            }
            clicked
        });
        row.inner
    }
}

fn upload(ui: &Ui, image: &Image) -> (Image, TextureHandle) {
    let colors =
        ColorImage::from_rgba_unmultiplied([image.width() as usize, image.height() as usize], image.as_bytes());
    (image.clone(), ui.ctx().load_texture("target", colors, TextureOptions::LINEAR))
}

fn milliseconds(card: &Card) -> String {
    format!("{:.1} ms", card.time.as_secs_f64() * 1e3)
}

/// `share` is its time as a share of the slowest draw's.
fn paint(ui: &Ui, response: &Response, card: &Card, texture: &TextureHandle, is_shown: bool, share: f32) {
    let (painter, rect) = (ui.painter(), response.rect.shrink2(vec2(2.0, 0.0)));
    if is_shown || response.hovered() {
        painter.rect_filled(rect, 4, if is_shown { theme::SELECTED } else { theme::HOVER });
    }
    let well = Rect::from_min_size(rect.min + vec2(4.0, 4.0), THUMBNAIL);
    let fitted =
        Rect::from_center_size(well.center(), texture.size_vec2() * (THUMBNAIL / texture.size_vec2()).min_elem());
    painter.rect_filled(well, 0, theme::WELL);
    painter.image(texture.id(), fitted, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
    painter.rect_stroke(well, 0, Stroke::new(1.0, theme::LINE), StrokeKind::Outside);

    // Every effect has an output, so its own name says more.
    let is_output = card.target.name == "output" && card.stage.steps.start() == card.stage.steps.end();
    let name = if is_output { &card.stage.effect.about().name } else { &card.target.name };
    let name = text::line(name.rsplit("::").next().unwrap_or_default());
    let mut job = LayoutJob::simple_singleline(name, FontId::proportional(12.0), theme::STRONG);
    job.wrap = TextWrapping::truncate_at_width(well.width());
    painter.galley(well.left_bottom() + vec2(0.0, 4.0), painter.layout_job(job), theme::STRONG);
    let ((width, height), small) = (card.target.size_at(0), FontId::proportional(11.0));
    let [left, right] = [well.left_bottom(), well.right_bottom()].map(|corner| corner + vec2(0.0, 20.0));
    painter.text(left, Align2::LEFT_TOP, format!("{width}×{height}"), small.clone(), theme::WEAK);
    painter.text(right, Align2::RIGHT_TOP, milliseconds(card), small, theme::TEXT);
    painter.rect_filled(Rect::from_min_size(left + vec2(0.0, 16.0), vec2(well.width() * share, 2.0)), 0, theme::VALUE);
}

fn describe(ui: &mut Ui, card @ Card { stage, target, .. }: &Card, document: &Document) {
    let effects = stage.steps.clone().filter(|&step| document.recipe.steps.get(step).is_some_and(|own| !own.off));
    let names: Vec<_> = effects.filter_map(|step| Some(text::line(&document.effect_at(step)?.about().name))).collect();
    let pass = if target.pass.is_empty() { String::new() } else { format!(", pass {}", text::line(&target.pass)) };
    ui.colored_label(theme::STRONG, names.join(" + ") + &pass);
    let (width, height) = target.size_at(0);
    let levels = controls::count(target.levels, "level");
    ui.label(format!("Into {}: {width}×{height}, {}, {levels}", text::line(&target.name), target.format));
    controls::note(ui, &format!("{} by itself. In a whole frame, draws are fused and take less.", milliseconds(card)));
}

fn choices(ui: &mut Ui, document: &mut Document) {
    let shown = document.frame().and_then(|frame| frame.target.as_ref());
    let (Some(mut look), Some(shown)) = (document.look.target, shown) else {
        let hint = RichText::new("Click a target to see it as that draw leaves it.").small().weak();
        return controls::row(ui, |_| (), |ui| drop(ui.label(hint)));
    };
    let mut range = look.range;
    let bounds = |ui: &mut Ui| {
        if ui.button("Fit").on_hover_text("From the least number to the greatest").clicked() {
            range = shown.extremes();
        }
        for (end, hint) in range.iter_mut().zip(["Shown as black", "Shown as white"]).rev() {
            let mut number = f64::from(*end);
            let field = controls::number(&mut number, false);
            if ui.add_sized([controls::NUMBER_WIDTH, theme::ROW], field).on_hover_text(hint).changed() {
                *end = number as f32;
            }
        }
    };
    controls::row(ui, bounds, |ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        ui.spacing_mut().button_padding.x = 6.0;
        let alone = ["R", "G", "B", "A"].into_iter().zip((0..).map(Channels::One));
        for (label, channels) in [("RGB", Channels::Color), ("RGBA", Channels::WithAlpha)].into_iter().chain(alone) {
            if ui.add(Button::new(RichText::new(label).small()).selected(look.channels == channels)).clicked() {
                look.channels = channels;
            }
        }
        if shown.target.levels > 1 {
            ui.add_space(6.0);
            let level = DragValue::new(&mut look.level).range(0..=shown.target.levels - 1).speed(0.05);
            ui.add(level.prefix("Mip ")).on_hover_text("The mip level: drag, or press L");
        }
    });
    document.look.target = Some(TargetLook { range, ..look });
}
