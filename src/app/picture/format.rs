//! The formats that madfx writes.

use std::fmt;
use std::path::Path;

use clap::ValueEnum;
use image::ImageFormat;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// PNG, or APNG for an animation
    #[value(alias = "apng")]
    Png,
    /// JPEG, with transparency drawn over black
    #[value(alias = "jpg")]
    Jpeg,
    /// 32-bit BMP, or 24-bit if opaque
    Bmp,
    /// 32-bit TGA
    Tga,
    /// GIF: 256 colours, and no partial transparency
    Gif,
    /// Lossless WebP
    Webp,
    /// Bare RGBA bytes, frame after frame
    #[value(alias = "rgba")]
    Raw,
}

impl Format {
    /// The format that a file's extension names, in any case.
    pub fn of_path(path: &Path) -> Option<Self> {
        // Cameras' `.raw` files are something else.
        let extension = path.extension()?.to_str().filter(|extension| !extension.eq_ignore_ascii_case("raw"))?;
        Self::from_str(extension, true).ok()
    }

    /// The format of a file that has been decoded.
    pub(super) fn of_content(bytes: &[u8]) -> Option<Self> {
        match image::guess_format(bytes) {
            Ok(ImageFormat::Png) => Some(Self::Png),
            Ok(ImageFormat::Jpeg) => Some(Self::Jpeg),
            Ok(ImageFormat::Bmp) => Some(Self::Bmp),
            Ok(ImageFormat::Gif) => Some(Self::Gif),
            Ok(ImageFormat::WebP) => Some(Self::Webp),
            Ok(ImageFormat::Dds) => None,
            _ => Some(Self::Tga),
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Jpeg => "jpg",
            Self::Bmp => "bmp",
            Self::Tga => "tga",
            Self::Gif => "gif",
            Self::Webp => "webp",
            Self::Raw => "rgba",
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Png => "PNG",
            Self::Jpeg => "JPEG",
            Self::Bmp => "BMP",
            Self::Tga => "TGA",
            Self::Gif => "GIF",
            Self::Webp => "WebP",
            Self::Raw => "raw RGBA",
        })
    }
}
