//! Builds an animation's whole frames from the patches in its file, in their own coding for as long as that can.

use std::ops::Range;

use super::packing::store;
use super::{Coding, Packing, Raster, is_opaque};
use crate::picture::Pixel;
use crate::picture::image::over;

/// What becomes of a patch's area once it has been shown.
#[derive(Clone, Copy)]
pub enum Disposal {
    Keep,
    Clear,
    Undo,
}

pub struct Patch {
    pub raster: Raster,
    /// Its top left corner. What lies outside the canvas is cut off.
    pub at: [usize; 2],
    /// Whether it is drawn over the canvas, or in its place.
    pub blends: bool,
    pub disposal: Disposal,
}

/// Columns and rows.
type Area = [Range<usize>; 2];

pub struct Canvas {
    frames: Raster,
    /// The frame that the next one starts from.
    base: Option<usize>,
    /// The part of it that is cleared first.
    cleared: Option<Area>,
}

impl Canvas {
    pub fn new([width, height]: [usize; 2], coding: Coding) -> Self {
        let frames = Raster { size: [width, height, 0], coding, data: Vec::new() };
        Self { frames, base: None, cleared: Some([0..width, 0..height]) }
    }

    /// Adds a frame.
    pub fn paint(&mut self, Patch { raster: mut patch, at, blends, disposal }: Patch) {
        let [width, height, index] = self.frames.size;
        let span = |axis: usize, room: usize| at[axis].min(room)..(at[axis] + patch.size[axis]).min(room);
        let (area, pixels) = ([span(0, width), span(1, height)], patch.pixels());
        // A finer alpha may be short of full where its byte is not.
        let is_fine = patch.coding.is_fine();
        let blends = blends && (is_fine && patch.coding.has_alpha() || !is_opaque(&pixels));
        let within = |(own, other): (&Range<usize>, &Range<usize>)| other.start <= own.start && own.end <= other.end;
        let cleared = self.cleared.clone().filter(|cleared| blends || !cleared.iter().zip(&area).all(within));
        if cleared.is_some() && self.clear_pixel().is_none() || !self.takes(&patch, &pixels, blends) {
            let packing = if is_fine { Packing::RGBA_16 } else { Packing::RGBA };
            convert(&mut self.frames, packing);
            convert(&mut patch, packing);
        }

        let (step, clear) = (self.frames.coding.step(), self.clear_pixel().unwrap_or_default());
        let length = width * height * step;
        match self.base {
            Some(base) => self.frames.data.extend_from_within(base * length..(base + 1) * length),
            None => self.frames.data.resize((index + 1) * length, 0),
        }
        self.frames.size[2] += 1;
        let place = |x, y| ((index * height + y) * width + x) * step;
        for (x, y) in cleared.into_iter().flat_map(points) {
            self.frames.data[place(x, y)..][..step].copy_from_slice(&clear);
        }
        for (x, y) in points(area.clone()) {
            let (from, to) = ((y - at[1]) * patch.size[0] + x - at[0], place(x, y));
            let (above, below) = (&patch.data[from * step..][..step], &mut self.frames.data[to..][..step]);
            match (&self.frames.coding, pixels[from][3]) {
                (Coding::Packed(packing), _) if blends && is_fine => blend(packing, patch.texel(from), below),
                (_, 0) if blends => {}
                (Coding::Packed(packing), 1..=254) if blends => {
                    store(packing.word(over(pixels[from], packing.pixel(super::load(below)))), below);
                }
                _ => below.copy_from_slice(above),
            }
        }
        match disposal {
            Disposal::Keep => (self.base, self.cleared) = (Some(index), None),
            Disposal::Clear => (self.base, self.cleared) = (Some(index), Some(area)),
            Disposal::Undo => {}
        }
    }

    pub fn finish(self) -> Raster {
        self.frames
    }

    /// The bytes of a transparent pixel, if its coding has one.
    fn clear_pixel(&self) -> Option<Vec<u8>> {
        match &self.frames.coding {
            Coding::Indexed(palette) => palette.colors.iter().position(|color| color[3] == 0).map(|at| vec![at as u8]),
            Coding::Packed(packing) => {
                let word = u128::from(packing.hole.unwrap_or(0));
                packing.has_alpha().then(|| word.to_le_bytes()[..packing.step()].into())
            }
        }
    }

    /// Whether its coding can show what the patch does.
    fn takes(&self, patch: &Raster, pixels: &[Pixel], blends: bool) -> bool {
        let (Coding::Indexed(palette), Coding::Indexed(_)) = (&self.frames.coding, &patch.coding) else {
            return self.frames.coding == patch.coding;
        };
        patch.data.iter().zip(pixels).all(|(&index, pixel)| match pixel[3] {
            0 if blends => true,
            1..=254 if blends => false,
            _ => palette.colors.get(usize::from(index)) == Some(pixel),
        })
    }
}

fn points([columns, rows]: Area) -> impl Iterator<Item = (usize, usize)> {
    rows.flat_map(move |y| columns.clone().map(move |x| (x, y)))
}

fn convert(raster: &mut Raster, packing: Packing) {
    if raster.coding == Coding::Packed(packing) {
    } else if packing == Packing::RGBA {
        *raster = Raster { size: raster.size, coding: Coding::Packed(packing), data: raster.extract() };
    } else {
        *raster = Raster::of_floats(raster.size, packing, raster.texels());
    }
}

/// [`over`] for channels finer than a byte.
fn blend(packing: &Packing, above: [f32; 4], bytes: &mut [u8]) {
    let word = super::load(bytes);
    let below = packing.values(word);
    if above[3] > 0.0 {
        let lower = below[3] * (1.0 - above[3]);
        let total = above[3] + lower;
        let mix = |channel: usize| (above[channel] * above[3] + below[channel] * lower) / total;
        let fields = packing.fields.iter().zip([mix(0), mix(1), mix(2), total]);
        store(fields.fold(word, |word, (field, value)| field.set(word, field.raw(value))), bytes);
    }
}
