//! What a format's writer is asked to do, and the rules by which a result gets its original's layout.

use std::fmt::Display;
use std::time::Duration;

use super::file::Layout;
use super::image::over;
use super::raster::{Coding, Packing, Palette, Raster, Sheet, is_cut_out, is_opaque, palette};
use super::{EncodeOptions, ImageFile, ImageFormat, Pixel};
use crate::source::Diagnostic;

/// The layouts that a format has to widen into.
pub(super) struct Abilities {
    /// The bits that an index can have, the fewest first.
    pub index_depths: &'static [usize],
    pub has_palette_alpha: bool,
    /// Whether a file can say which colour is transparent.
    pub marks_key: bool,
    /// The narrowest first.
    pub packings: &'static [Packing],
}

/// A writer is called once for a still image, and for an animation again and again with the next few frames.
pub(super) struct Task<'a> {
    pub format: ImageFormat,
    pub options: EncodeOptions<'a>,
    /// The frames of the whole file.
    pub count: usize,
    /// How many are in it already.
    pub first: usize,
    /// How long those take.
    elapsed: Duration,
    /// Of the frames in hand.
    pub durations: Vec<Duration>,
    pub widening: Option<String>,
    pub warnings: Vec<String>,
}

impl<'a> Task<'a> {
    pub fn new(format: ImageFormat, count: usize, options: EncodeOptions<'a>) -> Self {
        Self {
            format,
            options,
            count,
            first: 0,
            elapsed: Duration::ZERO,
            durations: Vec::new(),
            widening: None,
            warnings: Vec::new(),
        }
    }

    /// Counts the frames in hand as written.
    pub fn advance(&mut self) {
        self.first += self.durations.len();
        self.elapsed = self.durations.drain(..).fold(self.elapsed, Duration::saturating_add);
    }

    /// Whether the frames in hand end the file.
    pub fn is_last(&self) -> bool {
        self.first + self.durations.len() == self.count
    }

    /// The durations in a format's ticks. Each ends at the nearest tick, so that the whole keeps its length.
    pub fn ticks(&self, ticks_a_second: f64) -> impl Iterator<Item = f64> {
        let tick = move |time: Duration| (time.as_secs_f64() * ticks_a_second).round();
        self.durations.iter().scan(self.elapsed, move |time, &duration| {
            let start = std::mem::replace(time, time.saturating_add(duration));
            Some(tick(*time) - tick(start))
        })
    }

    pub fn warn(&mut self, message: String) {
        if !self.warnings.contains(&message) {
            self.warnings.push(message);
        }
    }

    pub fn note_widening(&mut self, old: impl Display, new: impl Display) {
        self.widening = Some(format!("from {old} to {new}"));
    }

    /// The original, if it has the format that is being written.
    pub fn original(&self) -> Option<&'a ImageFile> {
        self.options.original.filter(|original| original.format() == self.format)
    }

    pub fn layout(&self) -> &'a Layout {
        self.original().map_or(&Layout::Plain, |original| &original.layout)
    }

    /// The original's raster and its palette, if the result is to be held to that.
    pub fn held(&self) -> Option<(&'a Raster, &'a Palette)> {
        let raster = &self.options.original.filter(|_| self.options.keep_palette)?.raster;
        Some((raster, raster.coding.palette()?))
    }

    /// The colours, with the key as the transparent one if they have no other.
    fn keyed(&self, palette: &Palette) -> Vec<Pixel> {
        let key = self.options.key.filter(|_| is_opaque(&palette.colors));
        let keyed = |&[r, g, b, alpha]: &Pixel| [r, g, b, if key == Some([r, g, b]) { 0 } else { alpha }];
        palette.colors.iter().map(keyed).collect()
    }

    /// Does what [`EncodeOptions::keep_palette`] asks of the pixels, whatever their format is to be.
    pub fn hold_to_palette(&mut self, sheet: &mut Sheet) {
        if let Some((_, palette)) = self.held() {
            let colors = self.keyed(palette);
            let indices = palette::nearest(&colors, None, sheet.pixels());
            sheet.pixels_mut().iter_mut().zip(indices).for_each(|(pixel, at)| *pixel = colors[usize::from(at)]);
        } else if let Some(original) = self.options.original.filter(|_| self.options.keep_palette) {
            let is_coarse = |packing: &Packing| packing.is_grey() || packing.depth <= 16;
            if self.original().is_none() || !original.raster.coding.packing().is_some_and(is_coarse) {
                self.warn("an image that has no single palette is not held to one".into());
            }
        }
    }

    /// Stores the frames as the original does, or as nearly as they allow. Gives them back if there is no original.
    pub fn fit(&mut self, mut sheet: Sheet, abilities: &Abilities) -> Result<Raster, Sheet> {
        if let Some((raster, palette)) = self.held().filter(|_| !abilities.index_depths.is_empty()) {
            return Ok(self.fit_held(&sheet, raster, palette, abilities));
        }
        // Only in these cases are all frames in hand at once.
        let is_whole = |original: &&ImageFile| self.count == 1 || self.count == original.frames().len();
        let Some(original) = self.original().filter(is_whole) else { return Err(sheet) };
        let original = &original.raster;
        let mut coding = original.coding.clone();
        if let Some(key) = self.options.key.filter(|_| !coding.has_alpha() && !is_opaque(sheet.pixels())) {
            let packing = coding.packing().copied().unwrap_or(Packing::RGB);
            if !abilities.marks_key {
                self.restore_key(&mut sheet, key, &packing);
            } else if is_cut_out(sheet.pixels()) {
                sheet.restore_key(key, 0, &packing);
                if let Coding::Packed(packing) = &mut coding {
                    packing.hole = Some(packing.word([key[0], key[1], key[2], 255]) as u64);
                }
            }
        }
        let rounds = self.options.keep_palette;
        match &coding {
            Coding::Packed(packing) if packing.holds(sheet.pixels(), rounds) => return Ok(self.pack(sheet, *packing)),
            Coding::Indexed(_) if abilities.has_palette_alpha || is_opaque(sheet.pixels()) => {
                if let Some(raster) = self.fit_palette(&sheet, original, abilities) {
                    return Ok(raster);
                }
            }
            _ => {}
        }
        let least = coding.packing().unwrap_or(&Packing::RGB);
        let suits = |wider: &&Packing| wider.covers(least) && wider.holds(sheet.pixels(), false);
        let Some(&wider) = abilities.packings.iter().find(suits).or(abilities.packings.last()) else {
            self.warn(format!("the result has more colours than a {} can hold, so they are reduced", self.format));
            return Err(sheet);
        };
        self.note_widening(&original.coding, wider);
        Ok(self.pack(sheet, wider))
    }

    fn fit_held(&self, sheet: &Sheet, original: &Raster, palette: &Palette, abilities: &Abilities) -> Raster {
        let keyed = self.keyed(palette);
        let indices = palette::nearest(&keyed, original.data_for(sheet.size), sheet.pixels());
        let colors = if abilities.marks_key { keyed } else { palette.colors.clone() };
        let depth = if self.original().is_some() { palette.depth } else { depth_for(1 << palette.depth, abilities) };
        Raster::new(sheet.size, Coding::Indexed(Palette { colors, depth }), indices)
    }

    /// With the palette of `original`, changed as little as it can be. `None` if no palette would do.
    pub fn fit_palette(&mut self, sheet: &Sheet, original: &Raster, abilities: &Abilities) -> Option<Raster> {
        let (old, old_indices) = (original.coding.palette()?, original.data_for(sheet.size));
        if self.options.keep_palette {
            return Some(self.fit_held(sheet, original, old, abilities));
        }
        let recolored =
            old_indices.and_then(|at| Some((palette::recolor(&old.colors, at, sheet.pixels())?, at.into())));
        let keeps_indices = recolored.is_some();
        let (colors, indices) = recolored.or_else(|| palette::rebuild(old, old_indices, sheet.pixels()))?;
        let depth = if colors.len() <= 1 << old.depth { old.depth } else { depth_for(colors.len(), abilities) };
        let adds_colors = !keeps_indices && !colors.iter().map(|c| &c[..3]).eq(old.colors.iter().map(|c| &c[..3]));
        let coding = Coding::Indexed(Palette { colors, depth });
        if depth > old.depth {
            self.note_widening(&original.coding, &coding);
        } else if adds_colors {
            self.note_widening(&original.coding, "one with other colours and indices");
        }
        Some(Raster::new(sheet.size, coding, indices))
    }

    /// Stores the frames in `packing`, with the original's own bits wherever they have not changed.
    pub fn pack(&mut self, sheet: Sheet, packing: Packing) -> Raster {
        let Some(original) = self.original() else { return sheet.pack(packing) };
        let (raster, loses_steps) = sheet.pack_over(packing, &original.raster);
        if loses_steps {
            self.warn("effects draw 8 bits a channel, so what changes in a finer image is no finer than that".into());
        }
        raster
    }

    pub fn restore_key(&mut self, sheet: &mut Sheet, key: [u8; 3], packing: &Packing) {
        if !is_cut_out(sheet.pixels()) {
            self.warn("a key colour has no degrees, so partial transparency is rounded".into());
        }
        sheet.restore_key(key, 255, packing);
    }

    /// Makes the frames opaque, for a format that has no transparency.
    pub fn flatten(&mut self, sheet: &mut Sheet) {
        if is_opaque(sheet.pixels()) {
        } else if let Some(key) = self.options.key {
            self.restore_key(sheet, key, &Packing::RGB);
        } else {
            self.warn(format!("{} has no transparency, so the result is drawn over black", self.format));
            sheet.pixels_mut().iter_mut().for_each(|pixel| *pixel = over(*pixel, [0, 0, 0, 255]));
        }
    }
}

/// The fewest bits for the indices of so many colours.
pub(super) fn depth_for(colors: usize, abilities: &Abilities) -> usize {
    abilities.index_depths.iter().copied().find(|depth| colors <= 1 << depth).unwrap_or(8)
}

/// With a palette of its own, if it has no more than 256 colours.
pub(super) fn indexed(sheet: &Sheet, abilities: &Abilities) -> Option<Raster> {
    let (colors, indices) = palette::gather(sheet.pixels())?;
    let depth = depth_for(colors.len(), abilities);
    Some(Raster::new(sheet.size, Coding::Indexed(Palette { colors, depth }), indices))
}

pub(super) fn encoding_failure(error: impl Display) -> Diagnostic {
    Diagnostic::error(format!("cannot encode the image: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thirty_frames_last_a_second_in_hundredths() {
        let (mut task, mut ticks) = (Task::new(ImageFormat::Gif, 30, EncodeOptions::default()), Vec::new());
        for _ in 0..15 {
            task.durations = vec![Duration::from_secs(1) / 30; 2];
            ticks.extend(task.ticks(100.0));
            task.advance();
        }
        assert_eq!((&ticks[..3], ticks.iter().sum()), (&[3.0, 4.0, 3.0][..], 100.0));
    }
}
