//! Pictures in memory.

use std::fmt;
use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::{Layers, webp};
use crate::source::limits;
use crate::source::{Diagnostic, Fault, Files};

/// A picture in 8-bit RGBA with straight alpha, row by row from the top. Cheap to clone.
#[derive(Clone, PartialEq, Eq)]
pub struct Image {
    width: u32,
    height: u32,
    bytes: Arc<Vec<u8>>,
    layers: Option<Arc<Layers>>,
}

impl Image {
    /// Takes four bytes for each pixel.
    ///
    /// # Errors
    /// If a side is 0 or past the image size limit, or `bytes` has the wrong length.
    pub fn new(width: u32, height: u32, bytes: Vec<u8>) -> Result<Self, Diagnostic> {
        check_size(width, height)?;
        if bytes.len() != width as usize * height as usize * 4 {
            return Err(Diagnostic::error(format!("{} bytes are not a {width}×{height} RGBA image", bytes.len())));
        }
        Ok(Self { width, height, bytes: Arc::new(bytes), layers: None })
    }

    /// Reads an image file. Of an animation, it reads the first frame.
    ///
    /// # Errors
    /// If the file cannot be read, is not an image of a known format, or is past the image size limit.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Diagnostic> {
        let path = path.as_ref();
        Self::decode(&Files::default().read(path, limits::IMAGE_FILE_SIZE)?)
            .map_err(|error| Diagnostic::error(format!("cannot read `{}`: {}", path.display(), error.message())))
    }

    /// Reads the bytes of a PNG, JPEG, BMP, TGA, GIF, WebP or DDS file. The content decides the format.
    ///
    /// # Errors
    /// If they are not an image of a known format, or it is past the image size limit.
    pub fn decode(bytes: &[u8]) -> Result<Self, Diagnostic> {
        Self::decode_if(bytes, check_size)
    }

    /// [`Self::decode`], which takes no memory for the pixels unless `admit` accepts the width and the height.
    pub(crate) fn decode_if(
        bytes: &[u8],
        admit: impl FnOnce(u32, u32) -> Result<(), Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        surviving(|| match image::guess_format(bytes) {
            Ok(ImageFormat::Dds) => Self::decode_dds(bytes, admit),
            Ok(format @ ImageFormat::WebP) => {
                webp::count_frames(bytes).and_then(|_| Self::decode_as(format, bytes, admit))
            }
            Ok(format) if format.reading_enabled() => Self::decode_as(format, bytes, admit),
            // TGA has no signature, so it is what remains. Its header can pass for an icon's.
            _ => Self::decode_as(ImageFormat::Tga, bytes, admit),
        })
    }

    fn decode_as(
        format: ImageFormat,
        bytes: &[u8],
        admit: impl FnOnce(u32, u32) -> Result<(), Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let failure = |error: ImageError| match (format, error) {
            (ImageFormat::Tga, _) => Diagnostic::error("it is not a whole PNG, JPEG, BMP, TGA, GIF, WebP or DDS image"),
            (_, error) => decoding_failure(error),
        };
        let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
        reader.limits(header_limits());
        let mut decoder = reader.into_decoder().map_err(failure)?;
        let (width, height) = decoder.dimensions();
        admit(width, height)?;
        decoder.set_limits(pixel_limits()).map_err(failure)?;
        let orientation = decoder.orientation().map_err(failure)?;
        let mut decoded = DynamicImage::from_decoder(decoder).map_err(failure)?;
        decoded.apply_orientation(orientation);
        Self::new(decoded.width(), decoded.height(), decoded.into_rgba8().into_raw())
    }

    /// Reads the largest mipmap of the first surface.
    fn decode_dds(bytes: &[u8], admit: impl FnOnce(u32, u32) -> Result<(), Diagnostic>) -> Result<Self, Diagnostic> {
        let failure = |error: dds::DecodingError| Diagnostic::error(format!("it is not a usable DDS image: {error}"));
        // Old tools wrote wrong sizes and flags into the header.
        let options = dds::header::ParseOptions::new_permissive(Some(bytes.len() as u64));
        let mut decoder = dds::Decoder::new_with_options(Cursor::new(bytes), &options).map_err(failure)?;
        let size = decoder.main_size();
        admit(size.width, size.height)?;
        let mut pixels = vec![0; size.width as usize * size.height as usize * 4];
        let view = dds::ImageViewMut::new(&mut pixels, size, dds::ColorFormat::RGBA_U8);
        decoder.read_surface(view.expect("the buffer has four bytes for each pixel")).map_err(failure)?;
        Self::new(size.width, size.height, pixels)
    }

    /// The width in pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The height in pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Red, green, blue and alpha of every pixel.
    pub fn pixels(&self) -> &[[u8; 4]] {
        self.bytes.as_chunks().0
    }

    /// The same as one run of bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Gives up the bytes. It copies them only if a clone still has them.
    pub fn into_bytes(self) -> Vec<u8> {
        Arc::unwrap_or_clone(self.bytes)
    }

    /// What its file holds beyond these pixels, if anything.
    #[allow(dead_code)]
    pub(crate) fn layers(&self) -> Option<&Layers> {
        self.layers.as_deref()
    }

    pub(crate) fn size(&self) -> [usize; 2] {
        [self.width as usize, self.height as usize]
    }

    /// Transparent black. The size must be that of some image.
    pub(crate) fn blank([width, height]: [usize; 2]) -> Self {
        Self { width: width as u32, height: height as u32, bytes: Arc::new(vec![0; width * height * 4]), layers: None }
    }

    /// The pixels of an image of the given size that no clone shares, with any content.
    pub(crate) fn reuse(&mut self, size: [usize; 2]) -> &mut [[u8; 4]] {
        if self.size() != size || Arc::get_mut(&mut self.bytes).is_none() {
            *self = Self::blank(size);
        }
        self.layers = None;
        Arc::make_mut(&mut self.bytes).as_chunks_mut().0
    }
}

/// A damaged file can make a decoder panic. That must fail the one image, and not a whole batch.
pub(crate) fn surviving<T>(decode: impl FnOnce() -> Result<T, Diagnostic>) -> Result<T, Diagnostic> {
    catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| Err(Diagnostic::error("the image is damaged")))
}

/// Room for what comes before the pixels. A small PNG's colour profile can unpack to any size.
pub(crate) fn header_limits() -> image::Limits {
    allowing(128 << 20)
}

/// Room for the largest image that [`check_size`] allows.
pub(crate) fn pixel_limits() -> image::Limits {
    allowing(4 * (limits::IMAGE_SIDE.most as u64).pow(2))
}

fn allowing(bytes: u64) -> image::Limits {
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(bytes);
    limits
}

pub(crate) fn decoding_failure(error: ImageError) -> Diagnostic {
    match error {
        // The bytes are in memory, so reading fails only at their end.
        ImageError::IoError(_) => Diagnostic::error("the image is cut short"),
        ImageError::Limits(_) => Fault::past_limit(None, "a part of the image", limits::IMAGE_SIDE).into(),
        other => Diagnostic::error(other.to_string()),
    }
}

pub(crate) fn check_size(width: u32, height: u32) -> Result<(), Diagnostic> {
    if width == 0 || height == 0 {
        Err(Diagnostic::error(format!("a {width}×{height} image has no pixels")))
    } else if limits::IMAGE_SIDE.is_passed_by(width.max(height) as usize) {
        Err(Fault::past_limit(None, &format!("a {width}×{height} image"), limits::IMAGE_SIDE).into())
    } else {
        Ok(())
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Image({}×{})", self.width, self.height)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_decoder_that_panics_gives_an_error() {
        let result = super::surviving::<()>(|| panic!("index out of bounds"));
        assert_eq!(result.unwrap_err().message(), "the image is damaged");
    }
}
