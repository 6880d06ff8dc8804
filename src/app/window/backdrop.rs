//! Paints the picture straight into the window's pixels, under the widgets.
//!
//! As a texture of the widget renderer it would be copied three times for each frame, and its pixels would not be
//! exact. All measures here are in the screen's pixels.

use std::ops::Range;

use egui::{Color32, Pos2, Rect};
use madfx::Image;

/// The checkerboard's two greys.
const SQUARES: [u32; 2] = [0x55_5559, 0x6e_6e73];

/// A picture, and where it goes.
pub struct Backdrop {
    pub after: Image,
    /// A picture of the same size, and the column left of which it is shown instead.
    pub before: Option<(Image, f32)>,
    /// The part of the window that may be painted.
    pub clip: Rect,
    /// The picture's top left corner.
    pub origin: Pos2,
    /// The side of one of its pixels.
    pub zoom: f32,
    /// The side of a checkerboard square.
    pub square: usize,
}

/// A colour as the window stores it.
pub fn word(color: Color32) -> u32 {
    u32::from_be_bytes([0, color.r(), color.g(), color.b()])
}

/// What one row or column of the screen shows.
#[derive(Clone, Copy, PartialEq)]
struct Line {
    /// Two rows or columns of the picture. They differ only when it is shrunk.
    taps: [usize; 2],
    parity: usize,
}

impl Backdrop {
    /// Paints into `screen`, whose rows are `width` long.
    pub fn paint(&self, screen: &mut [u32], width: usize) {
        let picture_width = self.after.width() as usize;
        let (xs, columns) = self.lines(0, picture_width, width);
        let (ys, rows) = self.lines(1, self.after.height() as usize, screen.len() / width);
        let (before, split) = match &self.before {
            Some((before, split)) => (before, (split.round() as usize).clamp(xs.start, xs.end) - xs.start),
            None => (&self.after, 0),
        };
        let mut previous = None;
        for (y, row) in ys.zip(rows) {
            let span = y * width + xs.start..y * width + xs.end;
            if previous.replace(row) == Some(row) {
                screen.copy_within(span.start - width..span.end - width, span.start);
                continue;
            }
            let (left, right) = screen[span].split_at_mut(split);
            for (image, pixels, columns) in [(before, left, &columns[..split]), (&self.after, right, &columns[split..])]
            {
                let texels = row.taps.map(|y| &image.pixels()[y * picture_width..][..picture_width]);
                self.paint_row(pixels, texels, columns, row.parity);
            }
        }
    }

    fn paint_row(&self, pixels: &mut [u32], [upper, lower]: [&[[u8; 4]]; 2], columns: &[Line], parity: usize) {
        let squares = [SQUARES[parity], SQUARES[parity ^ 1]];
        if self.zoom >= 1.0 {
            for (pixel, column) in pixels.iter_mut().zip(columns) {
                *pixel = over(u32::from_be_bytes(upper[column.taps[0]]), squares[column.parity & 1]);
            }
            return;
        }
        for (pixel, &Line { taps: [left, right], parity }) in pixels.iter_mut().zip(columns) {
            let [a, b, c, d] = [upper[left], upper[right], lower[left], lower[right]].map(u32::from_be_bytes);
            *pixel = if is_opaque(a & b & c & d) {
                mean(mean(a, b), mean(c, d)) >> 8
            } else {
                let [a, b, c, d] = [a, b, c, d].map(|texel| over(texel, squares[parity & 1]));
                mean(mean(a, b), mean(c, d))
            };
        }
    }

    /// The lines of the screen that the picture covers along one axis.
    fn lines(&self, axis: usize, length: usize, screen_length: usize) -> (Range<usize>, Vec<Line>) {
        let (origin, zoom) = (f64::from(self.origin[axis].round()), f64::from(self.zoom));
        let on_screen = |place: f64| (place.round() as usize).min(screen_length);
        let start = on_screen(origin.max(self.clip.min[axis].into()));
        let end = on_screen((origin + length as f64 * zoom).min(self.clip.max[axis].into())).max(start);
        let within = if zoom >= 1.0 { [0.5, 0.5] } else { [0.25, 0.75] };
        let line = |place: usize| {
            let offset = place as f64 - origin;
            Line {
                taps: within.map(|within| (((offset + within) / zoom) as usize).min(length - 1)),
                parity: offset as usize / self.square % 2,
            }
        };
        (start..end, (start..end).map(line).collect())
    }
}

#[inline]
fn is_opaque(texel: u32) -> bool {
    texel as u8 == 255
}

/// A straight-alpha texel, as `0xRRGGBBAA`, over a grey.
#[inline]
fn over(texel: u32, square: u32) -> u32 {
    let (color, alpha) = (texel >> 8, texel & 0xff);
    if is_opaque(texel) {
        return color;
    }
    let weight = alpha + (alpha >> 7);
    let mix = |mask: u32| ((color & mask) * weight + (square & mask) * (256 - weight)) >> 8 & mask;
    mix(0xff_00ff) | mix(0x00_ff00)
}

/// The mean of each channel, rounded down.
#[inline]
fn mean(a: u32, b: u32) -> u32 {
    (a & b) + ((a ^ b) >> 1 & 0x7f7f_7f7f)
}

#[cfg(test)]
mod tests {
    use egui::pos2;

    use super::*;

    fn row(pixels: &[[u8; 4]]) -> Image {
        Image::new(pixels.len() as u32, 1, pixels.concat()).unwrap()
    }

    fn backdrop(after: Image, x: f32, zoom: f32) -> Backdrop {
        Backdrop { after, before: None, clip: Rect::EVERYTHING, origin: pos2(x, 0.0), zoom, square: 1 }
    }

    fn painted<const WIDTH: usize>(backdrop: &Backdrop) -> [u32; WIDTH] {
        let mut screen = [0; WIDTH];
        backdrop.paint(&mut screen, WIDTH);
        screen
    }

    #[test]
    fn enlarges_crisply_with_squares_under_transparency() {
        let picture = row(&[[1, 2, 3, 255], [9, 9, 9, 0]]);
        assert_eq!(painted(&backdrop(picture.clone(), 1.0, 2.0)), [0, 0x010203, 0x010203, SQUARES[0], SQUARES[1], 0]);
        assert_eq!(painted(&backdrop(picture.clone(), -1.0, 2.0)), [0x010203, SQUARES[0]]);
        assert_eq!(painted(&backdrop(picture, 50.0, 2.0)), [0, 0]);
    }

    #[test]
    fn shrinks_by_averaging() {
        assert_eq!(painted(&backdrop(row(&[[0, 10, 200, 255], [20, 30, 100, 255]]), 0.0, 0.5)), [0x0a1496]);
    }

    #[test]
    fn shows_the_source_left_of_the_split() {
        let before = Some((row(&[[0, 0, 1, 255]]), 1.0));
        assert_eq!(painted(&Backdrop { before, ..backdrop(row(&[[0, 0, 2, 255]]), 0.0, 3.0) }), [1, 2, 2]);
    }
}
