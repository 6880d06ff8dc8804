//! Fits pixels to a palette. Games swap palettes by index, so all of this moves as few indices as it can.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::picture::Pixel;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Palette {
    pub colors: Vec<Pixel>,
    /// The bits of an index in a file, at most 8.
    pub depth: usize,
}

impl Palette {
    /// From three bytes for each opaque colour.
    pub fn of_rgb(bytes: &[u8], depth: usize) -> Self {
        let colors = bytes.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, 255]);
        Self { colors: colors.collect(), depth }
    }

    pub fn to_rgb(&self) -> Vec<u8> {
        self.colors.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect()
    }
}

/// The colours in order of first use, and each pixel's index among them. `None` if there are more than 256.
pub fn gather(pixels: &[Pixel]) -> Option<(Vec<Pixel>, Vec<u8>)> {
    let (mut colors, mut known) = (Vec::new(), FxHashMap::default());
    let mut indices = Vec::with_capacity(pixels.len());
    for run in pixels.chunk_by(|a, b| a == b) {
        let index = *known.entry(u32::from_le_bytes(run[0])).or_insert_with(|| {
            colors.push(run[0]);
            colors.len() - 1
        });
        indices.resize(indices.len() + run.len(), u8::try_from(index).ok()?);
    }
    Some((colors, indices))
}

/// The colours with which the same indices give `pixels`. `None` if one index would need two.
pub fn recolor(old: &[Pixel], indices: &[u8], pixels: &[Pixel]) -> Option<Vec<Pixel>> {
    let mut found = [None; 256];
    let agree = indices.iter().zip(pixels).all(|(&at, pixel)| found[usize::from(at)].get_or_insert(*pixel) == pixel);
    agree.then(|| old.iter().zip(found).map(|(&old, new)| new.unwrap_or(old)).collect())
}

/// Colours and indices that give `pixels`. An old colour that is still used keeps its place, and a pixel that has not
/// changed its index. `None` if there are more than 256 colours.
pub fn rebuild(old: &Palette, old_indices: Option<&[u8]>, pixels: &[Pixel]) -> Option<(Vec<Pixel>, Vec<u8>)> {
    let (needed, mut indices) = gather(pixels)?;
    let kept: Vec<_> = needed.iter().map(|color| old.colors.iter().position(|old| old == color)).collect();
    let (length, room) = (old.colors.len(), 1 << old.depth);
    let mut free = (length..room).chain((0..length).rev().filter(|&at| !kept.contains(&Some(at)))).chain(room..256);
    let places: Vec<_> = kept.iter().map(|place| place.or_else(|| free.next())).collect::<Option<_>>()?;
    let mut colors = old.colors.clone();
    for (&place, color) in places.iter().zip(needed) {
        colors.resize(colors.len().max(place + 1), color);
        colors[place] = color;
    }
    indices.iter_mut().for_each(|index| *index = places[usize::from(*index)] as u8);
    prefer(old_indices, &colors, &mut indices);
    Some((colors, indices))
}

/// The index of the nearest colour to each pixel.
pub fn nearest(colors: &[Pixel], old_indices: Option<&[u8]>, pixels: &[Pixel]) -> Vec<u8> {
    // It bounds what each task remembers.
    const PIXELS_OF_A_TASK: usize = 1 << 16;
    let search = |pixel| (0..colors.len()).min_by_key(|&at| distance(pixel, colors[at])).unwrap_or(0) as u8;
    let mut indices = vec![0; pixels.len()];
    indices.par_chunks_mut(PIXELS_OF_A_TASK).zip(pixels.par_chunks(PIXELS_OF_A_TASK)).for_each(|(indices, pixels)| {
        let mut known = FxHashMap::default();
        for (index, &pixel) in indices.iter_mut().zip(pixels) {
            *index = *known.entry(u32::from_le_bytes(pixel)).or_insert_with(|| search(pixel));
        }
    });
    prefer(old_indices, colors, &mut indices);
    indices
}

/// Among entries of one colour, goes back to the one that each pixel had.
fn prefer(old_indices: Option<&[u8]>, colors: &[Pixel], indices: &mut [u8]) {
    for (index, &old) in indices.iter_mut().zip(old_indices.unwrap_or_default()) {
        if colors[usize::from(*index)] == colors[usize::from(old)] {
            *index = old;
        }
    }
}

/// No likeness of colour makes up for a hole in the wrong place. Colour then counts as far as it shows.
fn distance(pixel: Pixel, entry: Pixel) -> (bool, u32, u32) {
    let square = |channel: usize| u32::from(pixel[channel].abs_diff(entry[channel])).pow(2);
    let color = square(0) + square(1) + square(2);
    let is_opposite = matches!((pixel[3], entry[3]), (128.., 0) | (..128, 255));
    (is_opposite, color * u32::from(pixel[3].min(entry[3])) + square(3) * 255, color)
}
