//! Pictures in memory.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::{Layers, Pixel, file};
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

    /// Reads the bytes of a PNG, JPEG, BMP, TGA, GIF, WebP, DDS, PCX or TIFF file. The content decides the format.
    ///
    /// # Errors
    /// If they are not an image of a known format, or it is past the image size limit.
    pub fn decode(bytes: &[u8]) -> Result<Self, Diagnostic> {
        Self::decode_if(bytes, check_size)
    }

    /// [`Self::decode`], which takes no memory for the pixels unless `admit` accepts the width and the height.
    /// It is asked again for as many images as would take the memory of the layers.
    pub(crate) fn decode_if(
        bytes: &[u8],
        mut admit: impl FnMut(u32, u32) -> Result<(), Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        file::read_texture(bytes, &mut admit)
    }

    pub(super) fn with_layers(self, layers: Option<Layers>) -> Self {
        Self { layers: layers.map(Arc::new), ..self }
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

    /// A copy of `background` with this image drawn over it. `origin` is where its top left corner lies, as
    /// [`Settings::origin`](crate::Settings::origin) gives it.
    #[must_use]
    pub fn over(&self, background: &Self, origin: (i32, i32)) -> Self {
        // How many of its own and the background's rows or columns come before the two overlap.
        let skipped = |offset: i32| (offset.min(0).unsigned_abs() as usize, offset.max(0) as usize);
        let ((own_left, left), (own_top, top)) = (skipped(origin.0), skipped(origin.1));
        let mut pixels = background.pixels().to_vec();
        let own_rows = self.pixels().chunks(self.width as usize).skip(own_top);
        for (row, own_row) in pixels.chunks_mut(background.width as usize).skip(top).zip(own_rows) {
            for (below, &above) in row.iter_mut().skip(left).zip(own_row.iter().skip(own_left)) {
                *below = over(above, *below);
            }
        }
        Self { bytes: Arc::new(pixels.into_flattened()), layers: None, ..*background }
    }

    /// What its file holds beyond these pixels, if anything.
    pub(crate) fn layers(&self) -> Option<&Layers> {
        self.layers.as_deref()
    }

    pub(crate) fn size(&self) -> [usize; 2] {
        [self.width as usize, self.height as usize]
    }

    /// The 8-bit picture alone at another size, with each channel filtered by itself. The size must be that of some image.
    pub(crate) fn resized(&self, size: [usize; 2]) -> Self {
        let whole = image::ImageBuffer::<image::Rgba<u8>, _>::from_raw(self.width, self.height, self.as_bytes());
        let (whole, [width, height]) = (whole.expect("it has four bytes for each pixel"), size.map(|side| side as u32));
        let bytes = image::imageops::resize(&whole, width, height, image::imageops::FilterType::CatmullRom).into_raw();
        Self { width, height, bytes: Arc::new(bytes), layers: None }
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

/// Porter and Duff's "over" for straight alpha, rounded to nearest.
pub(super) fn over(above: Pixel, below: Pixel) -> Pixel {
    match above[3] {
        0 => below,
        255 => above,
        alpha => {
            let (upper, lower) = (u32::from(alpha) * 255, u32::from(below[3]) * u32::from(255 - alpha));
            let total = upper + lower;
            let mix =
                |index: usize| (u32::from(above[index]) * upper + u32::from(below[index]) * lower + total / 2) / total;
            [mix(0), mix(1), mix(2), (total + 127) / 255].map(|level| level as u8)
        }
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
    use super::*;

    #[test]
    fn over_weighs_colours_by_their_coverage() {
        // 0.2 over 1: 0.2 × 255 and 0.8 × 255.
        assert_eq!(over([255, 0, 0, 51], [0, 0, 255, 255]), [51, 0, 204, 255]);
        // 0.2 over 0.2 covers 0.36, of which the upper colour has 5/9.
        assert_eq!(over([90, 0, 0, 51], [0, 90, 0, 51]), [50, 40, 0, 92]);
        assert_eq!(over([90, 0, 0, 51], [9, 9, 9, 0]), [90, 0, 0, 51]);
    }

    #[test]
    fn an_object_is_cut_at_the_edges() {
        let object = Image::new(2, 2, (1..=4).flat_map(|red| [red, 0, 0, 255]).collect()).unwrap();
        let background = Image::new(2, 2, vec![0; 16]).unwrap();
        let reds = |origin| object.over(&background, origin).pixels().iter().map(|p| p[0]).collect::<Vec<_>>();
        assert_eq!(reds((-1, 1)), [0, 0, 2, 0]);
        assert_eq!(reds((1, -1)), [0, 3, 0, 0]);
        assert_eq!(reds((i32::MIN, i32::MAX)), [0; 4]);
    }
}
