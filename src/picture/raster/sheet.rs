//! A result on its way into a file.

use super::packing::{load, luminance, store};
use super::{Coding, Packing, Raster, Size};
use crate::picture::Pixel;

/// Frames of one size in 8-bit RGBA, one after another.
#[derive(Default)]
pub struct Sheet {
    pub size: Size,
    pub bytes: Vec<u8>,
}

impl Sheet {
    pub fn pixels(&self) -> &[Pixel] {
        self.bytes.as_chunks().0
    }

    pub fn pixels_mut(&mut self) -> &mut [Pixel] {
        self.bytes.as_chunks_mut().0
    }

    /// The nearest to each pixel that `packing` can store.
    pub fn pack(self, packing: Packing) -> Raster {
        let (size, coding) = (self.size, Coding::Packed(packing));
        if packing == Packing::RGBA {
            return Raster { size, coding, data: self.bytes };
        }
        let mut data = vec![255; self.pixels().len() * packing.step()];
        let pairs = data.chunks_exact_mut(packing.step()).zip(self.pixels());
        match (packing.byte_places(), packing.is_grey()) {
            (Some((places, alpha)), is_grey) => pairs.for_each(|(bytes, &pixel)| {
                let color = if is_grey { [luminance(pixel); 4] } else { pixel };
                places.into_iter().zip(color).for_each(|(at, level)| bytes[at] = level);
                alpha.into_iter().for_each(|at| bytes[at] = pixel[3]);
            }),
            (None, _) => pairs.for_each(|(bytes, &pixel)| {
                store(packing.mind_hole(packing.word(pixel), pixel[3]), bytes);
            }),
        }
        Raster { size, coding, data }
    }

    /// [`Self::pack`] in which spare bits, and channels that still show the same byte, are as `original` has them.
    ///
    /// It also says whether any channel that changed had been finer than its byte.
    pub fn pack_over(self, packing: Packing, original: &Raster) -> (Raster, bool) {
        let (Some(old), Some(old_data)) = (original.coding.packing(), original.data_for(self.size)) else {
            return (self.pack(packing), false);
        };
        let (old_fields, mut loses_steps) = (old.sources(), false);
        let mut data = vec![0; self.pixels().len() * packing.step()];
        let olds = old_data.chunks_exact(old.step()).map(load);
        for ((bytes, &pixel), old_word) in data.chunks_exact_mut(packing.step()).zip(self.pixels()).zip(olds) {
            let old_pixel = old.pixel(old_word);
            if packing == *old && pixel == old_pixel {
                store(old_word, bytes);
                continue;
            }
            let fresh = packing.word(pixel);
            let mut word = if packing.fields == old.fields && packing.depth == old.depth { old_word } else { fresh };
            for (channel, field) in packing.fields.into_iter().enumerate().filter(|(_, field)| field.bits > 0) {
                let (old_field, mut raw) = (old_fields[channel], field.get(fresh));
                let is_same =
                    pixel[channel] == old_pixel[channel] && (!packing.is_grey() || pixel[..3] == old_pixel[..3]);
                if is_same && old_field.bits > 0 && old_field.is_signed() == field.is_signed() {
                    raw = field.raw(old_field.value(old_field.get(old_word)));
                } else if old_field.bits > 8 {
                    loses_steps |= old_field.get(old_word) != old_field.raw_of_byte(old_pixel[channel]);
                }
                word = field.set(word, raw);
            }
            store(packing.mind_hole(word, pixel[3]), bytes);
        }
        (Raster { size: self.size, coding: Coding::Packed(packing), data }, loses_steps)
    }

    /// Gives `key` to each pixel that is more transparent than not, with `alpha`, and makes the others opaque.
    /// One of those that has the key's colour would be a hole, so it moves by the least step of `packing`.
    pub fn restore_key(&mut self, [red, green, blue]: [u8; 3], alpha: u8, packing: &Packing) {
        let key = [red, green, blue, 255];
        let beside = packing.pixel(packing.word(key) ^ 1 << packing.source(2).shift);
        for pixel in self.pixels_mut() {
            *pixel = match *pixel {
                [.., ..128] => [red, green, blue, alpha],
                [r, g, b, _] if [r, g, b, 255] == key => beside,
                [r, g, b, _] => [r, g, b, 255],
            };
        }
    }
}
