//! The kinds of image file, and how to tell them apart.

use std::fmt;
use std::path::Path;

use crate::source::xnb::is_xnb;

/// A kind of image file that madfx reads and writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ImageFormat {
    /// PNG, or APNG for an animation.
    Png,
    /// JPEG, which has no transparency.
    Jpeg,
    /// A Windows or OS/2 bitmap.
    Bmp,
    /// Truevision TGA.
    Tga,
    /// GIF, still or animated.
    Gif,
    /// WebP, still or animated. It is written without loss.
    Webp,
    /// A Direct3D texture.
    Dds,
    /// ZSoft PCX.
    Pcx,
    /// TIFF.
    Tiff,
    /// A `Texture2D` of XNA, FNA or MonoGame.
    Xnb,
}

impl ImageFormat {
    const ALL: [Self; 10] = [
        Self::Png,
        Self::Jpeg,
        Self::Bmp,
        Self::Tga,
        Self::Gif,
        Self::Webp,
        Self::Dds,
        Self::Pcx,
        Self::Tiff,
        Self::Xnb,
    ];

    /// The format that a file's extension names, in any case.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?;
        Self::ALL.into_iter().find(|format| format.extensions().iter().any(|own| extension.eq_ignore_ascii_case(own)))
    }

    /// What the names of its files end in, after the dot. The usual one is first.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Png => &["png", "apng"],
            Self::Jpeg => &["jpg", "jpeg", "jpe", "jfif"],
            Self::Bmp => &["bmp", "dib"],
            Self::Tga => &["tga"],
            Self::Gif => &["gif"],
            Self::Webp => &["webp"],
            Self::Dds => &["dds"],
            Self::Pcx => &["pcx"],
            Self::Tiff => &["tif", "tiff"],
            Self::Xnb => &["xnb"],
        }
    }

    /// TGA has no signature, so it is what remains.
    pub(super) fn of_content(bytes: &[u8]) -> Self {
        match bytes {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            [b'B', b'M', ..] => Self::Bmp,
            [b'G', b'I', b'F', b'8', ..] => Self::Gif,
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Self::Webp,
            [b'D', b'D', b'S', b' ', ..] => Self::Dds,
            [10, 0 | 2..=5, 0 | 1, 1 | 2 | 4 | 8, ..] => Self::Pcx,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            _ if is_xnb(bytes) => Self::Xnb,
            _ => Self::Tga,
        }
    }

    pub(super) fn animates(self) -> bool {
        matches!(self, Self::Png | Self::Gif | Self::Webp)
    }
}

impl fmt::Display for ImageFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Png => "PNG",
            Self::Jpeg => "JPEG",
            Self::Bmp => "BMP",
            Self::Tga => "TGA",
            Self::Gif => "GIF",
            Self::Webp => "WebP",
            Self::Dds => "DDS",
            Self::Pcx => "PCX",
            Self::Tiff => "TIFF",
            Self::Xnb => "XNB",
        })
    }
}
