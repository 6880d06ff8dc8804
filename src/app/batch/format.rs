//! The flags that choose a result's format and layout.

use std::num::NonZeroU32;

use clap::{Args, ValueEnum};
use madfx::{DdsFormat, EncodeOptions, ImageFile, ImageFormat};

use crate::app::failure::Failure;
use crate::app::images::Format;

#[derive(Args, Default)]
#[command(next_help_heading = "Format")]
pub struct FormatArgs {
    /// The format to write [default: by OUT's extension, else as the input, but PNG for a DDS]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Choice>,
    /// Hold the result to the input's palette, by nearest colour
    #[arg(long)]
    keep_palette: bool,
    /// Write DDS, as DXT1, DXT3, DXT5, A8R8G8B8, R5G6B5 or another Direct3D format [default: as the input]
    #[arg(long, value_name = "NAME", value_parser = parse_dds_format)]
    dds_format: Option<DdsFormat>,
    /// The mip levels of a DDS: full, none, or their number with the largest [default: as the input]
    #[arg(long, value_name = "LEVELS", value_parser = parse_levels, num_args = 0..=1, default_missing_value = "full")]
    mipmaps: Option<NonZeroU32>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Choice {
    /// That of each input, DDS too
    Same,
    /// PNG, or APNG for an animation
    #[value(alias = "apng")]
    Png,
    /// JPEG, with transparency drawn over black
    #[value(alias = "jpg")]
    Jpeg,
    /// Windows bitmap
    Bmp,
    /// Truevision TGA
    Tga,
    /// GIF: 256 colours, and no partial transparency
    Gif,
    /// Lossless WebP
    Webp,
    /// Direct3D texture
    Dds,
    /// PCX, with transparency drawn over black
    Pcx,
    /// TIFF
    #[value(alias = "tif")]
    Tiff,
    /// Bare RGBA bytes, frame after frame
    #[value(alias = "rgba")]
    Raw,
}

impl FormatArgs {
    /// The one format that `--format` names.
    pub fn named(&self) -> Option<Format> {
        Some(Format::Image(match self.format? {
            Choice::Same => return None,
            Choice::Raw => return Some(Format::Raw),
            Choice::Png => ImageFormat::Png,
            Choice::Jpeg => ImageFormat::Jpeg,
            Choice::Bmp => ImageFormat::Bmp,
            Choice::Tga => ImageFormat::Tga,
            Choice::Gif => ImageFormat::Gif,
            Choice::Webp => ImageFormat::Webp,
            Choice::Dds => ImageFormat::Dds,
            Choice::Pcx => ImageFormat::Pcx,
            Choice::Tiff => ImageFormat::Tiff,
        }))
    }

    pub fn is_same(&self) -> bool {
        self.format == Some(Choice::Same)
    }

    /// The format for an input of format `own`, where the output's name does not say.
    pub fn for_input(&self, own: Option<Format>) -> Format {
        let implied = self.dds_format.filter(|_| !self.is_same()).map(|_| Format::DDS);
        let own = own.filter(|&own| own != Format::DDS || self.is_same() || self.mipmaps.is_some());
        self.named().or(implied).or(own).unwrap_or(Format::PNG)
    }

    /// Fails if a flag means nothing to `format`, which every result is to have.
    pub fn check(&self, format: Format) -> Result<(), Failure> {
        let flags = [
            ("--dds-format", self.dds_format.is_some() && format != Format::DDS),
            ("--mipmaps", self.mipmaps.is_some() && format != Format::DDS),
            ("--keep-palette", self.keep_palette && format == Format::Raw),
        ];
        match flags.into_iter().find(|(_, is_idle)| *is_idle) {
            Some((flag, _)) => Err(Failure::Usage(format!("`{flag}` does not apply to {format}"))),
            None => Ok(()),
        }
    }

    pub fn options<'a>(&self, original: &'a ImageFile) -> EncodeOptions<'a> {
        let mut options = EncodeOptions::default();
        (options.original, options.keep_palette) = (Some(original), self.keep_palette);
        (options.dds_format, options.mip_levels) = (self.dds_format, self.mipmaps);
        options
    }
}

fn parse_dds_format(text: &str) -> Result<DdsFormat, String> {
    text.parse().map_err(|error: madfx::Diagnostic| error.message().into())
}

/// Zero is refused, as it means all levels to some tools and none to others.
fn parse_levels(text: &str) -> Result<NonZeroU32, &'static str> {
    match &*text.to_ascii_lowercase() {
        "full" | "all" => Ok(NonZeroU32::MAX),
        "none" => Ok(NonZeroU32::MIN),
        number => number.parse().map_err(|_| "expected `full`, `none`, or a number of levels from 1"),
    }
}
