//! The ways in which a DDS stores texels, and their names and numbers.

use std::fmt;
use std::str::FromStr;

use dds::{Format, PixelInfo};

use crate::picture::raster::Packing;
use crate::source::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Storage {
    Packed(Packing),
    /// A byte that picks one of 256 colours, and perhaps a byte of alpha.
    Indexed {
        has_alpha: bool,
    },
    /// Blocks, and whatever else is left to the `dds` crate.
    Coded(Format),
}

/// A way to store a DDS's texels. It is parsed from a name in any case, such as `DXT5`, `BC7` or `A8R8G8B8`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct DdsFormat(pub(super) &'static Known);

#[derive(PartialEq, Eq)]
pub(super) struct Known {
    name: &'static str,
    /// Its `D3DFORMAT`, which for some is four characters. Zero if it has none.
    pub code: u32,
    /// Its `DXGI_FORMAT`. Zero if it has none.
    pub dxgi: u32,
    pub storage: Storage,
}

const fn packed(name: &'static str, code: u32, dxgi: u32) -> Known {
    Known { name, code, dxgi, storage: Storage::Packed(Packing::named(name)) }
}

const fn coded(name: &'static str, code: &[u8; 4], dxgi: u32, format: Format) -> Known {
    Known { name, code: u32::from_le_bytes(*code), dxgi, storage: Storage::Coded(format) }
}

pub(super) static KNOWN: &[Known] = &[
    coded("DXT1", b"DXT1", 71, Format::BC1_UNORM),
    coded("DXT2", b"DXT2", 0, Format::BC2_UNORM_PREMULTIPLIED_ALPHA),
    coded("DXT3", b"DXT3", 74, Format::BC2_UNORM),
    coded("DXT4", b"DXT4", 0, Format::BC3_UNORM_PREMULTIPLIED_ALPHA),
    coded("DXT5", b"DXT5", 77, Format::BC3_UNORM),
    coded("ATI1", b"ATI1", 80, Format::BC4_UNORM),
    coded("ATI2", b"ATI2", 83, Format::BC5_UNORM),
    coded("BC7", &[0; 4], 98, Format::BC7_UNORM),
    packed("R8G8B8", 20, 0),
    packed("A8R8G8B8", 21, 87),
    packed("X8R8G8B8", 22, 88),
    packed("R5G6B5", 23, 85),
    packed("X1R5G5B5", 24, 0),
    packed("A1R5G5B5", 25, 86),
    packed("A4R4G4B4", 26, 115),
    packed("R3G3B2", 27, 0),
    packed("A8", 28, 65),
    packed("A8R3G3B2", 29, 0),
    packed("X4R4G4B4", 30, 0),
    packed("A2B10G10R10", 31, 24),
    packed("A8B8G8R8", 32, 28),
    packed("X8B8G8R8", 33, 0),
    packed("G16R16", 34, 35),
    packed("A2R10G10B10", 35, 0),
    packed("A16B16G16R16", 36, 11),
    packed("L8", 50, 61),
    packed("A8L8", 51, 0),
    packed("A4L4", 52, 0),
    packed("L16", 81, 56),
    packed("V8U8", 60, 51),
    packed("L6V5U5", 61, 0),
    packed("X8L8V8U8", 62, 0),
    packed("Q8W8V8U8", 63, 31),
    packed("V16U16", 64, 37),
    packed("A2W10V10U10", 67, 0),
    packed("Q16W16V16U16", 110, 13),
    packed("CxV8U8", 117, 0),
    packed("R16F", 111, 54),
    packed("G16R16F", 112, 34),
    packed("A16B16G16R16F", 113, 10),
    packed("R32F", 114, 41),
    packed("G32R32F", 115, 16),
    packed("A32B32G32R32F", 116, 2),
];

const OTHER_NAMES: [(&str, &str); 7] = [
    ("BC1", "DXT1"),
    ("BC2", "DXT3"),
    ("BC3", "DXT5"),
    ("BC4", "ATI1"),
    ("BC5", "ATI2"),
    ("ARGB", "A8R8G8B8"),
    ("RGBA", "A8B8G8R8"),
];

impl Storage {
    pub fn known(self) -> Option<&'static Known> {
        KNOWN.iter().find(|known| known.storage == self)
    }

    pub fn info(self) -> PixelInfo {
        match self {
            Self::Packed(packing) => PixelInfo::fixed(packing.step() as u8),
            Self::Indexed { has_alpha } => PixelInfo::fixed(1 + u8::from(has_alpha)),
            Self::Coded(format) => format.into(),
        }
    }

    /// The bytes of one face or slice, within the image size limit.
    pub fn length(self, width: usize, height: usize) -> u64 {
        self.info().surface_bytes(dds::Size::new(width as u32, height as u32)).unwrap_or(u64::MAX)
    }
}

impl fmt::Display for Storage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.known(), self) {
            (Some(known), _) => f.write_str(known.name),
            (_, Self::Packed(packing)) => packing.fmt(f),
            (_, Self::Indexed { has_alpha }) => f.write_str(if *has_alpha { "A8P8" } else { "P8" }),
            (_, Self::Coded(format)) => write!(f, "{format:?}"),
        }
    }
}

impl FromStr for DdsFormat {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let name = OTHER_NAMES.iter().find(|(other, _)| other.eq_ignore_ascii_case(text)).map_or(text, |names| names.1);
        KNOWN.iter().find(|known| known.name.eq_ignore_ascii_case(name)).map(Self).ok_or_else(|| {
            let names: Vec<_> = KNOWN.iter().map(|known| known.name).collect();
            Diagnostic::error(format!("the DDS formats are {}", names.join(", ")))
        })
    }
}

impl fmt::Debug for DdsFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name)
    }
}
