//! A DDS's header: what the file holds, and where.

use dds::PixelInfo;
use dds::header::DxgiFormat;

use super::pixel_format::{self, EXTENDED};
use super::storage::Storage;
use crate::picture::bytes::{cut_short, number_at, take};
use crate::picture::file::unusable;
use crate::picture::raster::Size;
use crate::picture::{ImageFormat, Outcome, Pixel, Shape, check_size};
use crate::source::{Diagnostic, Fault, limits};

/// Places among the words of the file, whose first is its signature.
const OWN_LENGTH: usize = 1;
const FLAGS: usize = 2;
const HEIGHT: usize = 3;
const WIDTH: usize = 4;
const PITCH: usize = 5;
const DEPTH: usize = 6;
const LEVELS: usize = 7;
const FORMAT_LENGTH: usize = 19;
const FORMAT: usize = 20;
const CAPS: usize = 27;
const SHAPE: usize = 28;
const WORDS: usize = 32;
/// Those of the second header.
const DXGI: usize = 32;
const DIMENSIONS: usize = 33;
const OTHER_FLAGS: usize = 34;
const ARRAY_LENGTH: usize = 35;
const ALPHA_MODE: usize = 36;
const EXTENDED_WORDS: usize = 37;

/// Flags.
const REQUIRED: u32 = 0x1007;
const HAS_PITCH: u32 = 0x8;
const HAS_LEVELS: u32 = 0x2_0000;
const HAS_LENGTH: u32 = 0x8_0000;
const HAS_DEPTH: u32 = 0x80_0000;
/// Capabilities.
const COMPLEX: u32 = 0x8;
const TEXTURE: u32 = 0x1000;
const MIPMAP: u32 = 0x40_0000;
/// Shapes.
const CUBE: u32 = 0x200;
const ALL_FACES: u32 = 0xfc00;
const VOLUME: u32 = 0x20_0000;
/// Values in the second header.
const TWO_DIMENSIONS: u32 = 3;
const THREE_DIMENSIONS: u32 = 4;
const IS_CUBE: u32 = 4;
const PREMULTIPLIED: u32 = 2;

#[derive(Clone)]
pub(super) struct Header {
    /// As the file had them, so that what madfx does not know goes back as it came.
    words: Vec<u32>,
    pub storage: Storage,
    pub palette: Vec<Pixel>,
    pub shape: Shape,
    /// The third is the number of slices, or of faces and array elements.
    pub size: Size,
    pub levels: usize,
    /// Some tools pad each row to four bytes.
    pub pads_rows: bool,
}

impl Header {
    /// Of one flat picture.
    pub fn new(storage: Storage) -> Self {
        let (mut words, palette) = (vec![0; WORDS], Vec::new());
        words[0] = u32::from_le_bytes(*b"DDS ");
        Self { words, storage, palette, shape: Shape::Flat, size: [1; 3], levels: 1, pads_rows: false }
    }

    /// Also gives what follows it, which is long enough for all that it describes.
    pub fn read(bytes: &[u8]) -> Outcome<(Self, &[u8])> {
        let is_extended = number_at(bytes, 4 * (FORMAT + 1), 4) == EXTENDED[1] as usize;
        let mut rest = bytes;
        let words = take(&mut rest, 4 * if is_extended { EXTENDED_WORDS } else { WORDS })?;
        let words: Vec<_> = words.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word)).collect();
        check_size(words[WIDTH], words[HEIGHT])?;
        let storage = stated_storage(&words).map_err(|reason| unusable(ImageFormat::Dds, reason))?;
        let palette = take(&mut rest, if matches!(storage, Storage::Indexed { .. }) { 4 * 256 } else { 0 })?;
        let (shape, count) = shape(&words);
        if limits::IMAGE_FACES.is_passed_by(count) {
            return Err(Fault::past_limit(None, "the DDS", limits::IMAGE_FACES).into());
        }
        let (size, palette) = ([words[WIDTH] as usize, words[HEIGHT] as usize, count], palette.as_chunks().0.into());
        let mut header = Self { words, storage, palette, shape, size, levels: 1, pads_rows: false };
        let mut measured = header.measure(rest.len() as u64);
        if measured.is_err() && header.is_extended() && shape == Shape::Cube && count == 36 {
            // Some tools count a cube's faces as its elements.
            header.size[2] = 6;
            measured = header.measure(rest.len() as u64);
        }
        measured?;
        Ok((header, rest))
    }

    /// Old tools miscount levels, and forget the flags that go with them. So the length of the data has the last word.
    fn measure(&mut self, length: u64) -> Outcome<()> {
        let most = self.most_levels();
        let stated = (self.words[LEVELS] as usize).clamp(1, most);
        let with = |levels, pads_rows| Self { levels, pads_rows, ..self.clone() };
        let exact =
            [(stated, false), (stated, true), (1, false), (most, false), (stated - 1, false), (stated + 1, false)];
        let exact = exact.into_iter().filter(|(levels, _)| (1..=most).contains(levels)).map(|(n, pads)| with(n, pads));
        // With several faces a wrong count would misplace all but the first. With one, levels can only be missing.
        let (fewest, most) = if self.chains() == 1 { (1, stated) } else { (stated, most) };
        let mut exact = exact.filter(|header| header.levels <= most && header.data_length() == length);
        let fitting = || (fewest..=stated).rev().map(|n| with(n, false)).find(|header| header.data_length() <= length);
        *self = exact.next().or_else(fitting).ok_or_else(cut_short)?;
        Ok(())
    }

    /// Down to one texel.
    pub fn most_levels(&self) -> usize {
        let sides = &self.size[..if self.shape == Shape::Volume { 3 } else { 2 }];
        sides.iter().map(|side| side.ilog2() as usize + 1).max().unwrap_or(1)
    }

    /// The file has all levels of one face before the next, but all slices of one level.
    pub fn chains(&self) -> usize {
        if self.shape == Shape::Volume { 1 } else { self.size[2] }
    }

    pub fn level_size(&self, level: usize) -> Size {
        let [width, height, depth] = self.size.map(|side| (side >> level).max(1));
        [width, height, if self.shape == Shape::Volume { depth } else { self.size[2] }]
    }

    /// The bytes of one face or slice.
    fn surface_length(&self, level: usize) -> u64 {
        let [width, height, _] = self.level_size(level);
        match self.storage.info() {
            PixelInfo::Fixed { .. } if self.pads_rows => {
                self.storage.length(width, 1).next_multiple_of(4) * height as u64
            }
            _ => self.storage.length(width, height),
        }
    }

    /// The bytes that the levels before `level` take in each chain.
    fn level_start(&self, level: usize) -> u64 {
        (0..level).map(|level| self.surface_length(level) * (self.level_size(level)[2] / self.chains()) as u64).sum()
    }

    pub fn data_length(&self) -> u64 {
        self.level_start(self.levels) * self.chains() as u64
    }

    /// Where each face or slice of a level lies in the data.
    pub fn surfaces(&self, level: usize) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
        let (first, length) = (self.level_start(level) as usize, self.surface_length(level) as usize);
        let stride = if self.shape == Shape::Volume { length } else { self.level_start(self.levels) as usize };
        (0..self.level_size(level)[2]).map(move |index| first + index * stride..first + index * stride + length)
    }

    pub fn is_extended(&self) -> bool {
        self.words.len() > WORDS
    }

    /// With its palette.
    pub fn to_bytes(&self) -> Outcome<Vec<u8>> {
        let (mut words, [width, height, count]) = (self.words.clone(), self.size);
        let (is_volume, has_levels) = (self.shape == Shape::Volume, self.levels > 1);
        let is_array = self.shape == Shape::Flat && count > 1 || self.shape == Shape::Cube && count > 6;
        if stated_storage(&words) != Ok(self.storage) {
            self.describe_storage(&mut words, is_array)?;
        }
        let is_block = !matches!(self.storage.info(), PixelInfo::Fixed { .. });
        let flag = |is_set, flag| if is_set { flag } else { 0 };
        (words[OWN_LENGTH], words[FORMAT_LENGTH], words[WIDTH], words[HEIGHT]) = (124, 32, width as u32, height as u32);
        words[FLAGS] = REQUIRED | if is_block { HAS_LENGTH } else { HAS_PITCH };
        words[FLAGS] |= flag(has_levels, HAS_LEVELS) | flag(is_volume, HAS_DEPTH);
        words[PITCH] = (self.surface_length(0) / if is_block { 1 } else { height as u64 }) as u32;
        words[DEPTH] = flag(is_volume, count as u32);
        words[LEVELS] = if has_levels { self.levels as u32 } else { words[LEVELS].min(1) };
        words[CAPS] = TEXTURE | flag(has_levels, MIPMAP) | flag(has_levels || self.shape != Shape::Flat, COMPLEX);
        words[SHAPE] = match self.shape {
            Shape::Flat => 0,
            Shape::Cube if count < 6 => words[SHAPE],
            Shape::Cube => CUBE | ALL_FACES,
            Shape::Volume => VOLUME,
        };
        if words.len() > WORDS {
            words[DIMENSIONS] = if is_volume { THREE_DIMENSIONS } else { TWO_DIMENSIONS };
            words[OTHER_FLAGS] = flag(self.shape == Shape::Cube, IS_CUBE);
            words[ARRAY_LENGTH] = (self.chains() / if self.shape == Shape::Cube { 6 } else { 1 }) as u32;
        }
        Ok(words.into_iter().flat_map(u32::to_le_bytes).chain(self.palette.concat()).collect())
    }

    /// With the kind of header that the file had, if that can.
    fn describe_storage(&self, words: &mut Vec<u32>, is_array: bool) -> Outcome<()> {
        let old = words.get(DXGI).and_then(|&number| DxgiFormat::try_from(number).ok());
        let new = self.storage.known().map(|known| known.dxgi).filter(|&number| number != 0);
        let has_all_faces = self.shape != Shape::Cube || self.size[2] >= 6;
        let plain = pixel_format::describe(self.storage).filter(|_| !is_array);
        words.truncate(WORDS);
        let format = match (plain, new.and_then(|number| DxgiFormat::try_from(number).ok())) {
            (_, Some(new)) if has_all_faces && (old.is_some() || plain.is_none()) => {
                words.resize(EXTENDED_WORDS, 0);
                words[DXGI] = if old.is_some_and(DxgiFormat::is_srgb) { new.to_srgb() } else { new }.into();
                EXTENDED
            }
            (Some(plain), _) => plain,
            _ => return Err(Diagnostic::error(format!("a DDS of {} cannot hold these faces", self.storage))),
        };
        words[FORMAT..][..format.len()].copy_from_slice(&format);
        Ok(())
    }
}

fn stated_storage(words: &[u32]) -> Result<Storage, String> {
    match words.get(DXGI) {
        Some(&number) => pixel_format::storage_of_dxgi(number, words[ALPHA_MODE] & 7 == PREMULTIPLIED),
        None => pixel_format::storage(&std::array::from_fn(|at| words[FORMAT + at])),
    }
}

/// With the number of faces or slices.
fn shape(words: &[u32]) -> (Shape, usize) {
    let word = |at: usize| words.get(at).copied().unwrap_or(0);
    let (depth, elements) = (word(DEPTH) as usize, word(ARRAY_LENGTH).max(1) as usize);
    if depth > 1 && (word(SHAPE) & VOLUME != 0 || word(FLAGS) & HAS_DEPTH != 0 || word(DIMENSIONS) == THREE_DIMENSIONS)
        || depth == 1 && word(SHAPE) & VOLUME != 0
    {
        (Shape::Volume, depth)
    } else if word(OTHER_FLAGS) & IS_CUBE != 0 {
        (Shape::Cube, elements.saturating_mul(6))
    } else if word(SHAPE) & CUBE != 0 && words.len() == WORDS {
        (Shape::Cube, Some((word(SHAPE) & ALL_FACES).count_ones() as usize).filter(|&faces| faces > 0).unwrap_or(6))
    } else {
        (Shape::Flat, elements)
    }
}
