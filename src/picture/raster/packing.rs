//! Pixels whose channels are fields of one little-endian number.

use std::fmt;

use half::f16;

use crate::picture::Pixel;

/// What a field's bits mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    /// From 0 to 1.
    Unsigned,
    /// From -1 to 1, which a byte shows as 0 to 255.
    Signed,
    Float,
    /// No bits: what the first two channels leave of a vector of length 1.
    Remainder,
}

/// Where one channel lies. It has no bits if the pixel lacks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub shift: u32,
    /// At most 32.
    pub bits: u32,
    pub number: Number,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packing {
    /// The bits of a pixel, spare ones included. At most 128.
    pub depth: usize,
    /// Red, green, blue and alpha. Red alone is grey.
    pub fields: [Field; 4],
    /// The one value that stands for transparency, where there is no alpha.
    pub hole: Option<u64>,
}

impl Field {
    const ABSENT: Self = Self { shift: 0, bits: 0, number: Number::Unsigned };

    /// `None` if the bits of `mask` are not side by side.
    fn of_mask(mask: u32) -> Option<Self> {
        let shift = mask.trailing_zeros() % 32;
        let field = Self { shift, bits: mask.count_ones(), number: Number::Unsigned };
        (field.mask() == mask.into()).then_some(field)
    }

    pub fn mask(self) -> u128 {
        u128::from(self.largest()) << self.shift
    }

    fn largest(self) -> u64 {
        (1 << self.bits) - 1
    }

    pub(super) fn get(self, word: u128) -> u32 {
        ((word >> self.shift) as u64 & self.largest()) as u32
    }

    pub(super) fn set(self, word: u128, raw: u32) -> u128 {
        word & !self.mask() | u128::from(raw) << self.shift & self.mask()
    }

    pub(super) fn value(self, raw: u32) -> f32 {
        match self.number {
            Number::Float if self.bits == 16 => f16::from_bits(raw as u16).to_f32(),
            Number::Float => f32::from_bits(raw),
            Number::Signed => {
                let signed = (raw << (32 - self.bits)).cast_signed() >> (32 - self.bits);
                (signed as f32 / (self.largest() / 2).max(1) as f32).max(-1.0)
            }
            _ => raw as f32 / self.largest() as f32,
        }
    }

    pub(super) fn raw(self, value: f32) -> u32 {
        let scaled = |least, steps: u64| (f64::from(value).clamp(least, 1.0) * steps as f64).round() as i64;
        match self.number {
            Number::Float if self.bits == 16 => f16::from_f32(value).to_bits().into(),
            Number::Float => value.to_bits(),
            Number::Signed => (scaled(-1.0, self.largest() / 2).cast_unsigned() & self.largest()) as u32,
            _ => scaled(0.0, self.largest()) as u32,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self.number, Number::Signed | Number::Remainder)
    }

    pub(super) fn byte_of_value(self, value: f32) -> u8 {
        let unit = if self.is_signed() { value * 0.5 + 0.5 } else { value };
        (unit * 255.0 + 0.5) as u8
    }

    pub(super) fn raw_of_byte(self, byte: u8) -> u32 {
        let unit = f32::from(byte) / 255.0;
        self.raw(if self.is_signed() { unit * 2.0 - 1.0 } else { unit })
    }

    /// Whether it can store each level of a byte. Signed fields have no level in common with one, so they all count.
    pub(super) fn levels(self) -> [bool; 256] {
        std::array::from_fn(|level| {
            self.is_signed() || self.byte_of_value(self.value(self.raw_of_byte(level as u8))) == level as u8
        })
    }
}

impl Packing {
    pub const RGB: Self = Self::named("B8G8R8");
    pub const RGBA: Self = Self::named("A8B8G8R8");
    pub const RGBA_16: Self = Self::named("A16B16G16R16");
    pub const RGBA_FLOAT: Self = Self::named("A32B32G32R32F");
    pub const BGR: Self = Self::named("R8G8B8");
    pub const BGRX: Self = Self::named("X8R8G8B8");
    pub const BGRA: Self = Self::named("A8R8G8B8");
    pub const GREY: Self = Self::named("L8");

    /// From its name in Direct3D 9, which lists the fields from the top bit down.
    pub const fn named(name: &str) -> Self {
        let name = name.as_bytes();
        let is_float = name[name.len() - 1] == b'F';
        let (mut fields, mut shift, mut at) = ([Field::ABSENT; 4], 0, name.len() - is_float as usize);
        while at > 0 {
            let (mut bits, mut weight) = (0, 1);
            while name[at - 1].is_ascii_digit() {
                (bits, weight, at) = (bits + (name[at - 1] - b'0') as u32 * weight, weight * 10, at - 1);
            }
            // The `x` of CxV8U8 stands where a number would.
            at -= 1 + (name[at - 1] == b'x') as usize;
            let field = Field { shift, bits, number: if is_float { Number::Float } else { Number::Unsigned } };
            let signed = Field { number: Number::Signed, ..field };
            match name[at] {
                // After U and V, luminance is the third channel.
                b'L' if fields[0].bits > 0 => fields[2] = field,
                b'R' | b'L' => fields[0] = field,
                b'G' => fields[1] = field,
                b'B' => fields[2] = field,
                b'A' => fields[3] = field,
                b'U' => fields[0] = signed,
                b'V' => fields[1] = signed,
                b'W' => fields[2] = signed,
                b'Q' => fields[3] = signed,
                b'C' => fields[2] = Field { number: Number::Remainder, ..Field::ABSENT },
                _ => {}
            }
            shift += bits;
        }
        Self { depth: shift as usize, fields, hole: None }
    }

    /// Grey, grey and alpha, RGB or RGBA, by the `count` of samples.
    pub fn of_samples(count: usize, bits: u32, number: Number) -> Self {
        let channels: &[usize] = if count == 2 { &[0, 3] } else { &[0, 1, 2, 3][..count] };
        let mut fields = [Field::ABSENT; 4];
        for (&channel, place) in channels.iter().zip(0..) {
            fields[channel] = Field { shift: place * bits, bits, number };
        }
        Self { depth: count * bits as usize, fields, hole: None }
    }

    /// `None` if the masks are empty, overlap, have gaps or lie past `depth`.
    pub fn of_masks(depth: usize, masks: [u32; 4]) -> Option<Self> {
        let [red, green, blue, alpha] = masks.map(Field::of_mask);
        let fields = [red?, green?, blue?, alpha?];
        let all = masks.iter().fold(0, |all, mask| all | mask);
        let are_apart = all.count_ones() == fields.iter().map(|field| field.bits).sum::<u32>();
        let fits = all.checked_ilog2().is_some_and(|top| (top as usize) < depth);
        (are_apart && fits).then_some(Self { depth, fields, hole: None })
    }

    pub fn masks(&self) -> [u32; 4] {
        self.fields.map(|field| field.mask() as u32)
    }

    /// The same, with the bits of alpha as spare ones.
    pub fn without_alpha(mut self) -> Self {
        self.fields[3] = Field::ABSENT;
        self
    }

    /// The bytes that a pixel takes in memory.
    pub fn step(&self) -> usize {
        self.depth.div_ceil(8)
    }

    pub fn is_grey(&self) -> bool {
        matches!(self.fields.map(|field| field.bits), [1..=32, 0, 0, _])
    }

    pub fn has_alpha(&self) -> bool {
        self.fields[3].bits > 0 || self.hole.is_some()
    }

    /// Whether it holds more than a byte for each channel can show.
    pub fn is_fine(&self) -> bool {
        self.fields.iter().any(|field| field.bits > 8 || field.is_signed())
    }

    /// The field that gives a channel. One that is absent is signed if red is.
    pub(super) fn source(&self, channel: usize) -> Field {
        match self.fields[channel] {
            _ if channel < 3 && self.is_grey() => self.fields[0],
            Field::ABSENT if channel < 3 => Field { bits: 0, ..self.fields[0] },
            field => field,
        }
    }

    pub(super) fn sources(&self) -> [Field; 4] {
        std::array::from_fn(|channel| self.source(channel))
    }

    /// Absent colours are 0, and absent alpha is 1.
    pub(super) fn values(&self, word: u128) -> [f32; 4] {
        let value = |field: Field, absent| if field.bits == 0 { absent } else { field.value(field.get(word)) };
        let [red, green, blue, alpha] = self.sources();
        let (x, y) = (value(red, 0.0), value(green, 0.0));
        let z = if blue.number == Number::Remainder { (1.0 - x * x - y * y).max(0.0).sqrt() } else { value(blue, 0.0) };
        [x, y, z, value(alpha, if self.hole.is_some_and(|hole| word == hole.into()) { 0.0 } else { 1.0 })]
    }

    pub fn pixel(&self, word: u128) -> Pixel {
        let (values, sources) = (self.values(word), self.sources());
        std::array::from_fn(|channel| sources[channel].byte_of_value(values[channel]))
    }

    /// The nearest that it can store.
    pub fn word(&self, pixel: Pixel) -> u128 {
        let pixel = if self.is_grey() { [luminance(pixel), 0, 0, pixel[3]] } else { pixel };
        self.fields.iter().zip(pixel).fold(self.blank(), |word, (field, byte)| field.set(word, field.raw_of_byte(byte)))
    }

    /// What to store for `word` with this alpha: the hole if it is transparent, and otherwise anything but.
    pub(super) fn mind_hole(&self, word: u128, alpha: u8) -> u128 {
        match self.hole.map(u128::from) {
            Some(hole) if alpha == 0 => hole,
            Some(hole) if word == hole => word ^ 1,
            _ => word,
        }
    }

    /// Some readers take a spare byte for alpha, so it is full.
    pub(super) fn blank(&self) -> u128 {
        if self.depth == 32 { u32::MAX.into() } else { 0 }
    }

    /// Where each channel's byte lies, if all are whole bytes or only alpha is absent.
    pub(super) fn byte_places(&self) -> Option<([usize; 3], Option<usize>)> {
        let is_byte = |field: &Field| field.bits == 8 && field.shift.is_multiple_of(8) && !field.is_signed();
        let [red, green, blue, alpha] = self.sources().map(|field| is_byte(&field).then_some(field.shift as usize / 8));
        (alpha.is_some() || !self.has_alpha()).then_some(([red?, green?, blue?], alpha))
    }

    /// Whether it stores the pixels with no loss, or with `rounds` with no loss of a whole channel.
    pub fn holds(&self, pixels: &[Pixel], rounds: bool) -> bool {
        if self.byte_places().is_some() && !self.is_grey() {
            return self.has_alpha() || is_opaque(pixels);
        }
        let (sources, absent) = (self.sources(), self.pixel(0));
        let levels: [[bool; 256]; 4] = std::array::from_fn(|channel| match sources[channel] {
            Field { number: Number::Remainder, .. } => [true; 256],
            Field { bits: 0, .. } => std::array::from_fn(|level| level as u8 == [absent[channel], 255][channel / 3]),
            _ if rounds => [true; 256],
            field => field.levels(),
        });
        let keeps_hue = |&[red, green, blue, _]: &Pixel| rounds || !self.is_grey() || red == green && green == blue;
        // A finer colour can be the hole's to a byte, and still differ from it.
        let hole = self.hole.filter(|_| !self.is_fine()).map(|hole| self.pixel(hole.into()));
        pixels.iter().all(|pixel| match pixel[3] {
            0 if self.hole.is_some() => true,
            _ if hole.is_some_and(|hole| hole[..3] == pixel[..3]) => false,
            _ => keeps_hue(pixel) && levels.iter().zip(pixel).all(|(levels, &level)| levels[usize::from(level)]),
        })
    }

    /// Whether it has each channel of `other`, as finely and with the same kind of number.
    pub fn covers(&self, other: &Self) -> bool {
        let finest = |packing: &Self| packing.fields.iter().map(|field| field.bits).max();
        finest(self) >= finest(other)
            && self.fields[0].number == other.fields[0].number
            && (self.fields[3].bits > 0 || !other.has_alpha())
            && (other.is_grey() || !self.is_grey())
    }
}

impl fmt::Display for Packing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let channels = match self.fields.map(|field| field.bits > 0) {
            [false, false, false, _] => "alpha",
            [_, false, false, false] => "grey",
            [_, false, false, true] => "grey and alpha",
            [_, _, false, _] => "red and green",
            [.., false] => "RGB",
            [.., true] => "RGBA",
        };
        write!(f, "{}-bit {channels}", self.depth)
    }
}

pub(super) fn load(bytes: &[u8]) -> u128 {
    bytes.iter().rev().fold(0, |word, &byte| word << 8 | u128::from(byte))
}

pub(super) fn store(word: u128, bytes: &mut [u8]) {
    bytes.iter_mut().zip(word.to_le_bytes()).for_each(|(byte, part)| *byte = part);
}

pub fn is_opaque(pixels: &[Pixel]) -> bool {
    pixels.iter().all(|pixel| pixel[3] == 255)
}

/// Whether each pixel is either opaque or wholly transparent.
pub fn is_cut_out(pixels: &[Pixel]) -> bool {
    pixels.iter().all(|pixel| matches!(pixel[3], 0 | 255))
}

/// By the weights of Rec. 709, in 256ths, so that a grey keeps its level.
pub(super) fn luminance([red, green, blue, _]: Pixel) -> u8 {
    ((54 * u32::from(red) + 183 * u32::from(green) + 19 * u32::from(blue) + 128) >> 8) as u8
}
