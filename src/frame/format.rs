//! How a surface stores a colour.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Format {
    pub encoding: Encoding,
    /// Of red, green, blue and alpha; 0 for a channel that it lacks.
    pub bits: [u8; 4],
    /// Whether a colour channel that it lacks reads as 1, as in Direct3D 9, and not as 0. Absent alpha is always 1.
    pub fills_with_one: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// Evenly spaced levels from 0 to 1.
    Levels,
    /// Floats of 16 or 32 bits.
    Float,
    /// Floats from 0 to 1, for a result that is rounded only once it is whole.
    Unit,
}

impl Format {
    pub const RGBA8: Self = Self::new(Encoding::Levels, [8; 4]);
    pub const RGBA32F: Self = Self::new(Encoding::Float, [32; 4]);
    pub const UNROUNDED: Self = Self::new(Encoding::Unit, [32; 4]);
    pub const R8: Self = Self::new(Encoding::Levels, [8, 0, 0, 0]);
    /// A stencil's numbers are the levels of red.
    pub const STENCIL: Self = Self::R8;

    pub const fn new(encoding: Encoding, bits: [u8; 4]) -> Self {
        Self { encoding, bits, fills_with_one: false }
    }

    /// Reads a `D3DFORMAT`'s name, such as `A8R8G8B8` or `D3DFMT_G16R16F`, in any case.
    pub fn of_direct3d_9(name: &str) -> Option<Self> {
        let name = name.trim().to_ascii_uppercase();
        let name = name.trim_start_matches("D3D").trim_start_matches("FMT_");
        let (mut rest, encoding) =
            name.strip_suffix('F').map_or((name, Encoding::Levels), |rest| (rest, Encoding::Float));
        let mut bits = [0; 4];
        while let Some(letter) = rest.chars().next() {
            let digits = rest.get(1..)?;
            let width;
            (width, rest) = digits.split_at(digits.find(|c: char| !c.is_ascii_digit()).unwrap_or(digits.len()));
            let width = width.parse().ok().filter(|width| match encoding {
                Encoding::Float => matches!(width, 16 | 32),
                _ => (1..=16).contains(width),
            })?;
            if letter != 'X' {
                bits["RGBA".find(letter)?] = width;
            }
        }
        (bits != [0; 4]).then_some(Self { encoding, bits, fills_with_one: true })
    }

    /// Whether a texel is one word with a byte for each channel, which is the fastest to read and write.
    pub fn is_bytes(self) -> bool {
        self.encoding == Encoding::Levels && self.bits.iter().all(|bits| matches!(bits, 0 | 8))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut present = "RGBA".chars().zip(self.bits).filter(|&(_, bits)| bits > 0);
        present.try_for_each(|(letter, bits)| write!(f, "{letter}{bits}"))?;
        f.write_str(if self.encoding == Encoding::Levels { "" } else { "F" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_names_of_direct3d_9() {
        let read = |name| Format::of_direct3d_9(name).map(|format| (format.encoding, format.bits));
        assert_eq!(read("X8R8G8B8"), Some((Encoding::Levels, [8, 8, 8, 0])));
        assert_eq!(read("D3DFMT_A2B10G10R10"), Some((Encoding::Levels, [10, 10, 10, 2])));
        assert_eq!(read("fmt_g16r16f"), Some((Encoding::Float, [16, 16, 0, 0])));
        for unknown in ["", "DXT1", "D24S8", "R8F", "R32", "Rü"] {
            assert_eq!(read(unknown), None, "{unknown}");
        }
    }
}
