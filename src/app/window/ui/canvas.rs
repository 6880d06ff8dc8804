//! The picture's area: what the pointer does there, and the marks that lie over the picture.

use egui::{Align2, Color32, CursorIcon, Event, FontId, Id, MouseWheelUnit, Painter, PointerButton, Pos2, Rect};
use egui::{Response, Sense, Stroke, StrokeKind, Ui, Vec2, pos2, vec2};
use madfx::View;

use super::theme;
use super::viewport::Viewport;
use crate::app::recipe::Mouse;
use crate::app::window::backdrop::Backdrop;
use crate::app::window::document::Document;
use crate::app::window::task::wake;
use crate::app::window::text;

/// How near to the split, in points, the pointer takes hold of it.
const SPLIT_REACH: f32 = 12.0;
/// How far a touchpad scrolls, in points, for one step of zoom.
const POINTS_PER_STEP: f32 = 60.0;
const SQUARE_SIDE: f32 = 8.0;

pub struct Canvas {
    pub viewport: Viewport,
    /// The pixel of the result that is under the pointer.
    pub hovered: Option<[u32; 2]>,
    /// Whether the mouse is for the effects, if they ask for it.
    pub feeds_mouse: bool,
    /// Where the split is, as a share of the area's width.
    split: f32,
    grip: Option<Grip>,
    /// Steps of zoom that the wheel has not yet completed.
    wheel: f32,
}

/// What a drag moves.
#[derive(Clone, Copy)]
enum Grip {
    View,
    Split,
    /// With the place on the object that the pointer holds.
    Object(Vec2),
}

impl Default for Canvas {
    fn default() -> Self {
        Self { viewport: Viewport::default(), hovered: None, feeds_mouse: true, split: 0.5, grip: None, wheel: 0.0 }
    }
}

impl Canvas {
    pub fn show(&mut self, ui: &Ui, area: Rect, document: &mut Document) -> Option<Backdrop> {
        let scale = ui.pixels_per_point();
        let frame = document.frame()?;
        let (after, before, object) = (frame.after.clone(), frame.before.clone(), frame.object);
        let target = frame.target.as_ref().map(|shown| text::line(&shown.target.name));
        let size = vec2(after.width() as f32, after.height() as f32);
        let zoom = self.viewport.zoom();
        self.viewport.arrange(area * scale, size);

        let response = ui.interact(area, Id::new("canvas"), Sense::CLICK | Sense::DRAG);
        let feeds_mouse = self.feeds_mouse && document.reads_mouse();
        self.drag(ui, &response, object, feeds_mouse, document);
        self.turn_wheel(ui, &response);
        let hovered = response.hover_pos().and_then(|place| self.pixel_at(place * scale, object));
        let is_for_effect = feeds_mouse && self.grip.is_none();
        feed(ui, &response, hovered.filter(|_| is_for_effect), object, document);
        if response.clicked() && !feeds_mouse {
            document.pixel = hovered.or(document.pixel);
        }
        // The status bar and the inspector were laid out before any of this was known.
        if std::mem::replace(&mut self.hovered, hovered) != hovered
            || zoom != self.viewport.zoom()
            || response.clicked()
        {
            wake(ui.ctx());
        }

        let painter = ui.painter_at(area);
        let on_screen = |rect: Rect| {
            Rect::from_min_max(self.viewport.to_screen(rect.min), self.viewport.to_screen(rect.max)) / scale
        };
        if is_scene(document) && (hovered.is_some() || matches!(self.grip, Some(Grip::Object(_)))) {
            outline(&painter, on_screen(object), Color32::from_white_alpha(170));
        }
        if let Some([x, y]) = document.pixel {
            let pixel = on_screen(Rect::from_min_size(object.min + vec2(x as f32, y as f32), Vec2::splat(1.0)));
            mark_pixel(&painter, pixel);
        }
        if before.is_some() {
            draw_split(&painter, area, self.split_x(area));
        }
        if ui.input(|input| !input.raw.hovered_files.is_empty()) {
            painter.rect_stroke(area.shrink(6.0), 6, Stroke::new(2.0, theme::ACCENT), StrokeKind::Inside);
            tag(&painter, area.center(), Align2::CENTER_CENTER, "Drop to open");
        } else if document.look.view != View::Result {
            tag(&painter, area.center_top() + vec2(0.0, 14.0), Align2::CENTER_TOP, "Showing one value. Esc goes back.");
        } else if let Some(name) = target {
            let label = format!("Showing {name}. Esc goes back.");
            tag(&painter, area.center_top() + vec2(0.0, 14.0), Align2::CENTER_TOP, &label);
        }
        Some(Backdrop {
            after,
            before: before.map(|before| (before, self.split_x(area) * scale)),
            clip: area * scale,
            origin: self.viewport.origin(),
            zoom: self.viewport.zoom(),
            square: (SQUARE_SIDE * scale).ceil() as usize,
        })
    }

    fn split_x(&self, area: Rect) -> f32 {
        (area.left() + area.width() * self.split).round()
    }

    fn pixel_at(&self, place: Pos2, object: Rect) -> Option<[u32; 2]> {
        let pixel = (self.viewport.to_picture(place) - object.min).floor();
        let is_inside = pixel.min_elem() >= 0.0 && (object.size() - pixel).min_elem() > 0.0;
        is_inside.then_some([pixel.x as u32, pixel.y as u32])
    }

    fn drag(&mut self, ui: &Ui, response: &Response, object: Rect, feeds_mouse: bool, document: &mut Document) {
        let (area, scale) = (response.rect, ui.pixels_per_point());
        let grip_at = |place: Pos2| match self.viewport.to_picture(place * scale) {
            _ if document.look.compares && (place.x - self.split_x(area)).abs() < SPLIT_REACH => Grip::Split,
            held if is_scene(document) && object.contains(held) => Grip::Object(held - object.min),
            _ => Grip::View,
        };
        let hovered = response.hover_pos().map(grip_at);
        if response.drag_started() {
            let start = ui.input(|input| input.pointer.press_origin());
            let start = start.filter(|_| response.dragged_by(PointerButton::Primary));
            let is_kept =
                |grip: &Grip| !feeds_mouse || matches!(grip, Grip::Split) || response.dragged_by(PointerButton::Middle);
            self.grip = Some(start.map_or(Grip::View, grip_at)).filter(is_kept);
        }
        match (self.grip, response.interact_pointer_pos()) {
            (Some(Grip::View), _) => self.viewport.pan(response.drag_delta() * scale),
            (Some(Grip::Split), Some(place)) => self.split = ((place.x - area.left()) / area.width()).clamp(0.02, 0.98),
            (Some(Grip::Object(held)), Some(place)) => {
                let corner = (self.viewport.to_picture(area.clamp(place) * scale) - held).round();
                document.recipe.at = Some((corner.x as i32, corner.y as i32));
            }
            _ => {}
        }
        self.grip = self.grip.filter(|_| response.dragged());
        match self.grip.or(hovered) {
            Some(Grip::Split) => ui.ctx().set_cursor_icon(CursorIcon::ResizeHorizontal),
            Some(Grip::Object(_)) => ui.ctx().set_cursor_icon(CursorIcon::Move),
            Some(Grip::View) if self.grip.is_some() => ui.ctx().set_cursor_icon(CursorIcon::Grabbing),
            Some(Grip::View) if self.hovered.is_some() => ui.ctx().set_cursor_icon(CursorIcon::Crosshair),
            _ => {}
        }
    }

    fn turn_wheel(&mut self, ui: &Ui, response: &Response) {
        let Some(pointer) = response.hover_pos() else { return };
        let steps = |event: &Event| match *event {
            Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => delta.y / POINTS_PER_STEP,
            Event::MouseWheel { delta, .. } => delta.y.clamp(-1.0, 1.0),
            Event::Zoom(factor) => 2.0 * factor.log2().clamp(-1.0, 1.0),
            _ => 0.0,
        };
        self.wheel += ui.input(|input| input.events.iter().map(steps).sum::<f32>());
        let whole = self.wheel as i32;
        self.wheel = self.wheel.fract();
        for _ in 0..whole.unsigned_abs() {
            self.viewport.step(whole.signum(), Some(pointer * ui.pixels_per_point()));
        }
    }
}

/// The effects follow the mouse while it is over `pixel`. Afterwards it is back where a button last put it.
fn feed(ui: &Ui, response: &Response, pixel: Option<[u32; 2]>, object: Rect, document: &mut Document) {
    let is_held = |button| response.is_pointer_button_down_on() && ui.input(|input| input.pointer.button_down(button));
    let held = [PointerButton::Primary, PointerButton::Secondary, PointerButton::Middle].map(is_held);
    let resting = document.recipe.mouse.unwrap_or_default().buttons;
    document.hand = pixel.map(|pixel| {
        // Five places tell the pixels of the largest image apart, and keep a command short.
        let position = [0, 1].map(|axis| ((pixel[axis] as f32 + 0.5) / object.size()[axis] * 1e5).round() / 1e5);
        Mouse { position, buttons: std::array::from_fn(|button| held[button] || resting[button]) }
    });
    if let Some(hand) = document.hand.filter(|_| held.contains(&true) || response.clicked()) {
        document.recipe.mouse = Some(Mouse { buttons: resting, ..hand });
    }
}

fn is_scene(document: &Document) -> bool {
    document.recipe.composite && document.look.target.is_none()
}

/// A light line in a dark one, which shows on any picture.
fn outline(painter: &Painter, rect: Rect, color: Color32) {
    // Zoomed far in, the rest would be tessellated for nothing.
    let rect = rect.intersect(painter.clip_rect().expand(4.0));
    painter.rect_stroke(rect.expand(1.0), 0, Stroke::new(1.0, Color32::from_black_alpha(170)), StrokeKind::Outside);
    painter.rect_stroke(rect, 0, Stroke::new(1.0, color), StrokeKind::Outside);
}

fn mark_pixel(painter: &Painter, pixel: Rect) {
    let ring = pixel.union(Rect::from_center_size(pixel.center(), Vec2::splat(7.0)));
    outline(painter, ring, Color32::WHITE);
    for direction in [Vec2::X, -Vec2::X, Vec2::Y, -Vec2::Y] {
        let start = ring.center() + direction * (ring.width() / 2.0 + 3.0);
        let arm = [start, start + direction * 7.0];
        painter.line_segment(arm, Stroke::new(3.0, Color32::from_black_alpha(170)));
        painter.line_segment(arm, Stroke::new(1.0, Color32::WHITE));
    }
}

fn draw_split(painter: &Painter, area: Rect, x: f32) {
    painter.vline(x, area.y_range(), Stroke::new(2.0, Color32::WHITE));
    let knob = pos2(x, area.bottom() - 24.0);
    painter.circle(knob, 12.0, Color32::WHITE, Stroke::new(1.0, Color32::from_black_alpha(120)));
    for side in [-1.0, 1.0] {
        let chevron = [(3.0, -4.0), (7.0, 0.0), (3.0, 4.0)].map(|(x, y)| knob + vec2(x * side, y));
        painter.line(chevron.to_vec(), Stroke::new(1.5, theme::CANVAS));
    }
    tag(painter, knob - vec2(28.0, 0.0), Align2::RIGHT_CENTER, "Before");
    tag(painter, knob + vec2(28.0, 0.0), Align2::LEFT_CENTER, "After");
}

fn tag(painter: &Painter, place: Pos2, anchor: Align2, text: &str) {
    let galley = painter.layout_no_wrap(text.to_owned(), FontId::proportional(13.0), theme::STRONG);
    let rect = anchor.anchor_size(place, galley.size());
    painter.rect_filled(rect.expand2(vec2(8.0, 4.0)), 4, Color32::from_black_alpha(200));
    painter.galley(rect.min, galley, theme::STRONG);
}
