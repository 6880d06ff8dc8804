//! Which part of the picture is in view, and how large. Measures are in the screen's pixels, not in points.

use egui::{Pos2, Rect, Vec2};

/// Above 1 they are whole, so that all of a picture's pixels have one size.
const ZOOMS: [f32; 19] = [
    0.03125,
    0.0625,
    0.125,
    0.25,
    1.0 / 3.0,
    0.5,
    0.75,
    1.0,
    2.0,
    3.0,
    4.0,
    6.0,
    8.0,
    12.0,
    16.0,
    24.0,
    32.0,
    48.0,
    64.0,
];
/// The share of the area that a picture fills when it must be shrunk to fit.
const SHRUNK_SHARE: f32 = 0.96;

pub struct Viewport {
    area: Rect,
    picture: Vec2,
    zoom: f32,
    /// The place in the picture that is at the area's centre.
    centre: Vec2,
    is_fitted: bool,
}

impl Default for Viewport {
    fn default() -> Self {
        Self { area: Rect::ZERO, picture: Vec2::ZERO, zoom: 1.0, centre: Vec2::ZERO, is_fitted: true }
    }
}

impl Viewport {
    /// A picture of another size is fitted anew.
    pub fn arrange(&mut self, area: Rect, picture: Vec2) {
        self.is_fitted |= picture != self.picture;
        (self.area, self.picture) = (area, picture);
        if self.is_fitted {
            self.fit();
        }
    }

    pub fn fit(&mut self) {
        let room = (self.area.size() / self.picture.max(Vec2::splat(1.0))).min_elem();
        self.zoom = if room >= 1.0 { room.floor() } else { (room * SHRUNK_SHARE).max(1e-3) };
        (self.centre, self.is_fitted) = (self.picture / 2.0, true);
    }

    pub fn zoom(&self) -> f32 {
        self.zoom
    }

    pub fn is_fitted(&self) -> bool {
        self.is_fitted
    }

    /// Where the picture's top left corner is.
    pub fn origin(&self) -> Pos2 {
        (self.area.center() - self.centre * self.zoom).round()
    }

    pub fn to_picture(&self, place: Pos2) -> Pos2 {
        ((place - self.origin()) / self.zoom).to_pos2()
    }

    pub fn to_screen(&self, place: Pos2) -> Pos2 {
        self.origin() + place.to_vec2() * self.zoom
    }

    /// Goes to the next zoom in (1) or out (-1).
    pub fn step(&mut self, direction: i32, anchor: Option<Pos2>) {
        let next = match direction {
            1.. => ZOOMS.into_iter().find(|&zoom| zoom > self.zoom),
            _ => ZOOMS.into_iter().rfind(|&zoom| zoom < self.zoom),
        };
        self.zoom_to(next.unwrap_or(self.zoom), anchor);
    }

    /// What is under `anchor`, or else under the centre, stays there.
    pub fn zoom_to(&mut self, zoom: f32, anchor: Option<Pos2>) {
        let offset = anchor.map_or(Vec2::ZERO, |anchor| anchor - self.area.center());
        self.centre += offset / self.zoom;
        self.zoom = zoom;
        self.pan(offset);
    }

    /// The picture cannot be moved out of sight.
    pub fn pan(&mut self, distance: Vec2) {
        self.centre = (self.centre - distance / self.zoom).clamp(Vec2::ZERO, self.picture);
        self.is_fitted = false;
    }
}

#[cfg(test)]
mod tests {
    use egui::{pos2, vec2};

    use super::*;

    #[test]
    fn fits_at_a_whole_zoom_and_zooms_about_the_pointer() {
        let mut viewport = Viewport::default();
        viewport.arrange(Rect::from_min_size(Pos2::ZERO, vec2(290.0, 290.0)), vec2(100.0, 50.0));
        assert_eq!((viewport.zoom(), viewport.origin()), (2.0, pos2(45.0, 95.0)));

        let pointer = pos2(65.0, 105.0);
        viewport.step(1, Some(pointer));
        assert_eq!((viewport.zoom(), viewport.to_picture(pointer)), (3.0, pos2(10.0, 5.0)));
    }
}
