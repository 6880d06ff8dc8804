//! Pixels as a file stores them, and the ways to and from 8-bit RGBA.

mod canvas;
mod packing;
pub(super) mod palette;
mod sheet;

use std::borrow::Cow;
use std::fmt;

pub(super) use canvas::{Canvas, Disposal, Patch};
use image::metadata::Orientation;
pub(super) use packing::{Number, Packing, is_cut_out, is_opaque};
use packing::{load, store};
pub(super) use palette::Palette;
pub(super) use sheet::Sheet;

use super::Pixel;
use super::bytes::{pack_bits, unpack_bits};

/// The width, the height, and the number of frames or faces.
pub(super) type Size = [usize; 3];

/// What the bytes of a pixel mean.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Coding {
    Indexed(Palette),
    Packed(Packing),
}

#[derive(Clone)]
pub(super) struct Raster {
    pub size: Size,
    pub coding: Coding,
    /// Frame after frame, in rows from the top with no padding. A pixel of less than a byte still takes one.
    pub data: Vec<u8>,
}

impl Coding {
    /// The bits of a pixel in a file.
    pub fn depth(&self) -> usize {
        match self {
            Self::Indexed(palette) => palette.depth,
            Self::Packed(packing) => packing.depth,
        }
    }

    /// The bytes of a pixel in memory.
    pub fn step(&self) -> usize {
        self.depth().div_ceil(8)
    }

    /// The bytes of a row in a file, with no padding.
    pub fn row_length(&self, width: usize) -> usize {
        (width * self.depth()).div_ceil(8)
    }

    pub fn has_alpha(&self) -> bool {
        match self {
            Self::Indexed(palette) => !is_opaque(&palette.colors),
            Self::Packed(packing) => packing.has_alpha(),
        }
    }

    pub fn palette(&self) -> Option<&Palette> {
        if let Self::Indexed(palette) = self { Some(palette) } else { None }
    }

    pub fn packing(&self) -> Option<&Packing> {
        if let Self::Packed(packing) = self { Some(packing) } else { None }
    }

    /// Whether it holds more than a byte for each channel can show.
    pub fn is_fine(&self) -> bool {
        self.packing().is_some_and(Packing::is_fine)
    }
}

impl fmt::Display for Coding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Indexed(palette) => write!(f, "{}-bit palette", palette.depth),
            Self::Packed(packing) => packing.fmt(f),
        }
    }
}

impl Raster {
    /// An index past the end of the palette gets a black entry.
    pub fn new(size: Size, mut coding: Coding, data: Vec<u8>) -> Self {
        if let Coding::Indexed(Palette { colors, depth }) = &mut coding {
            let used = data.iter().max().map_or(0, |&index| usize::from(index) + 1);
            colors.resize(colors.len().clamp(used, 1 << *depth), [0, 0, 0, 255]);
        }
        Self { size, coding, data }
    }

    /// From a file's rows, which may be longer than their pixels.
    pub fn of_rows<'a>(size: Size, coding: Coding, rows: impl Iterator<Item = &'a [u8]>) -> Self {
        let ([width, height, count], depth) = (size, coding.depth());
        let mut data = Vec::with_capacity(width * height * count * coding.step());
        for row in rows.take(height * count) {
            match depth {
                ..8 => data.extend(unpack_bits(row, depth).take(width)),
                _ => data.extend_from_slice(&row[..width * coding.step()]),
            }
        }
        Self::new(size, coding, data)
    }

    /// The nearest to each texel that `packing` can store.
    pub fn of_floats(size: Size, packing: Packing, texels: impl Iterator<Item = [f32; 4]>) -> Self {
        let mut data = vec![0; size.iter().product::<usize>() * packing.step()];
        for (bytes, texel) in data.chunks_exact_mut(packing.step()).zip(texels) {
            let fields = packing.fields.iter().zip(texel);
            store(fields.fold(packing.blank(), |word, (field, value)| field.set(word, field.raw(value))), bytes);
        }
        Self { size, coding: Coding::Packed(packing), data }
    }

    /// Each row as a file has it, with no padding.
    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Cow<'_, [u8]>> {
        self.data.chunks(self.size[0] * self.coding.step()).map(|row| match self.coding.depth() {
            depth @ ..8 => pack_bits(row, depth).collect(),
            _ => Cow::Borrowed(row),
        })
    }

    /// All of [`Self::rows`].
    pub fn joined_rows(&self) -> Cow<'_, [u8]> {
        if self.coding.depth() < 8 { self.rows().collect::<Vec<_>>().concat().into() } else { Cow::from(&self.data) }
    }

    pub fn pixels(&self) -> Vec<Pixel> {
        let packing = match &self.coding {
            Coding::Indexed(palette) => return self.data.iter().map(|&at| palette.colors[usize::from(at)]).collect(),
            Coding::Packed(packing) => packing,
        };
        let stored = self.data.chunks_exact(packing.step());
        match packing.byte_places() {
            Some(([red, green, blue], alpha)) => {
                stored.map(|bytes| [bytes[red], bytes[green], bytes[blue], alpha.map_or(255, |at| bytes[at])]).collect()
            }
            None => stored.map(|bytes| packing.pixel(load(bytes))).collect(),
        }
    }

    /// Gives its pixels as RGBA bytes, and lets go of its data if they say all that it did.
    pub fn extract(&mut self) -> Vec<u8> {
        let Coding::Packed(packing) = self.coding else { return self.pixels().into_flattened() };
        let bytes =
            if packing == Packing::RGBA { std::mem::take(&mut self.data) } else { self.pixels().into_flattened() };
        if !packing.is_fine() && packing.fields.iter().map(|field| field.bits as usize).sum::<usize>() == packing.depth
        {
            self.data = Vec::new();
        }
        bytes
    }

    /// Its data, if it still has it and is of this size.
    pub fn data_for(&self, size: Size) -> Option<&[u8]> {
        (self.size == size && !self.data.is_empty()).then_some(&self.data)
    }

    /// One pixel, as finely as it is stored.
    pub fn texel(&self, index: usize) -> [f32; 4] {
        match &self.coding {
            Coding::Indexed(palette) => units(palette.colors[usize::from(self.data[index])]),
            Coding::Packed(packing) => packing.values(load(&self.data[index * packing.step()..][..packing.step()])),
        }
    }

    pub fn texels(&self) -> impl Iterator<Item = [f32; 4]> {
        (0..self.size.iter().product()).map(|index| self.texel(index))
    }

    /// Old tools fill a byte that they do not use with zeros, and games put alpha there without saying so. So alpha
    /// that a header leaves in doubt counts only if it shows something.
    pub fn doubt_alpha(&mut self) {
        if let Coding::Packed(packing) = &mut self.coding {
            let alpha = packing.fields[3].mask();
            if self.data.chunks_exact(packing.step()).all(|bytes| load(bytes) & alpha == 0) {
                *packing = packing.without_alpha();
            }
        }
    }

    /// Turns or mirrors each frame.
    pub fn turn(&mut self, orientation: Orientation) {
        let (swaps, from_right, from_bottom) = match orientation {
            Orientation::NoTransforms => return,
            Orientation::FlipHorizontal => (false, true, false),
            Orientation::FlipVertical => (false, false, true),
            Orientation::Rotate180 => (false, true, true),
            Orientation::Rotate90FlipH => (true, false, false),
            Orientation::Rotate270 => (true, true, false),
            Orientation::Rotate90 => (true, false, true),
            Orientation::Rotate270FlipH => (true, true, true),
        };
        let ([width, height, count], step) = (self.size, self.coding.step());
        let row = width * step;
        for frame in self.data.chunks_exact_mut(row * height) {
            if from_bottom {
                let (upper, lower) = frame.split_at_mut(height / 2 * row);
                upper.chunks_exact_mut(row).zip(lower.rchunks_exact_mut(row)).for_each(|(a, b)| a.swap_with_slice(b));
            }
            if from_right {
                frame.chunks_exact_mut(row).for_each(<[u8]>::reverse);
                frame.chunks_exact_mut(step).for_each(<[u8]>::reverse);
            }
            if swaps {
                let old = frame.to_vec();
                for (index, pixel) in frame.chunks_exact_mut(step).enumerate() {
                    pixel.copy_from_slice(&old[index % height * row + index / height * step..][..step]);
                }
            }
        }
        if swaps {
            self.size = [height, width, count];
        }
    }
}

/// Each channel from 0 to 1.
pub(super) fn units(pixel: Pixel) -> [f32; 4] {
    pixel.map(|level| f32::from(level) / 255.0)
}
