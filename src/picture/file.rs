//! Reads an image file of any format, and remembers how it was laid out.

use std::fmt;
use std::num::NonZeroU32;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use super::raster::{Raster, Size};
use super::{Frame, Image, ImageFormat, Layers, Level, Outcome, Shape, Texels, check_size};
use super::{bmp, dds, gif, jpeg, pcx, png, tga, tiff, webp, xnb};
use crate::source::{Diagnostic, Fault, limits};

/// The pictures in an image file, with the layout that an [`Encoder`](super::Encoder) can give back to their results.
pub struct ImageFile {
    format: ImageFormat,
    frames: Vec<Frame>,
    plays: Option<NonZeroU32>,
    pub(super) raster: Raster,
    pub(super) layout: Layout,
}

/// What a format's writer wants to know of the original, beside its raster.
pub(super) enum Layout {
    Plain,
    Bmp(bmp::Layout),
    Dds(Box<dds::Layout>),
    Gif(gif::Layout),
    Pcx(pcx::Layout),
    Png(png::Layout),
    /// An XNB file whose colours are not premultiplied.
    StraightXnb,
    Tga(tga::Layout),
    Tiff(tiff::Layout),
}

/// What a format's reader gives.
pub(super) struct Contents {
    pub raster: Raster,
    pub layout: Layout,
    /// One for each frame of an animation; otherwise none.
    pub durations: Vec<Duration>,
    pub plays: Option<NonZeroU32>,
}

impl Contents {
    pub fn still(raster: Raster, layout: Layout) -> Self {
        Self { raster, layout, durations: Vec::new(), plays: None }
    }
}

/// What is asked of a format's reader.
pub(super) struct Request<'a> {
    /// Whether to read every frame or face, or only the first.
    pub wants_all: bool,
    admit: &'a mut dyn FnMut(u32, u32) -> Outcome<()>,
}

impl Request<'_> {
    /// A reader asks this before it takes memory for pixels, each of `step` bytes as they are stored.
    pub fn admit(&mut self, [width, height, count]: Size, step: usize) -> Outcome<()> {
        let [narrow_width, narrow_height] = [width, height].map(|side| side.try_into().unwrap_or(u32::MAX));
        check_size(narrow_width, narrow_height)?;
        let pixels = count.saturating_mul(width * height);
        let subject = match count {
            1 => format!("a {width}×{height} image of {} bits a pixel", 8 * step),
            _ => format!("an image of {count} frames of {width}×{height}"),
        };
        let amounts = [(limits::ANIMATION_SIZE, pixels), (limits::UNPACKED_IMAGE_SIZE, pixels.saturating_mul(step))];
        if let Some((limit, _)) = amounts.into_iter().find(|(limit, amount)| limit.is_passed_by(*amount)) {
            return Err(Fault::past_limit(None, &subject, limit).into());
        }
        (self.admit)(narrow_width, narrow_height)
    }

    /// [`Self::admit`] for a level of a texture, which counts as the RGBA images that would take as much memory.
    pub fn admit_level(&mut self, [width, height, count]: Size, step: usize) -> Outcome<()> {
        (0..count * step / 4).try_for_each(|_| (self.admit)(width as u32, height as u32))
    }
}

impl ImageFile {
    /// Reads whatever [`Image::decode`] reads, with every frame, face, slice or page.
    ///
    /// # Errors
    /// As [`Image::decode`], or if the pictures together are past the animation size limit.
    pub fn decode(bytes: &[u8]) -> Result<Self, Diagnostic> {
        surviving(|| {
            let format = ImageFormat::of_content(bytes);
            let request = &mut Request { wants_all: true, admit: &mut |_, _| Ok(()) };
            let Contents { mut raster, layout, durations, plays } = read(format, bytes, request)?;
            let (durations, plays) = if durations.len() > 1 { (durations, plays) } else { (Vec::new(), None) };
            let durations = durations.into_iter().chain(std::iter::repeat(Duration::ZERO));
            let frames = images(&mut raster)?.into_iter().zip(durations);
            let frames = frames.map(|(image, duration)| Frame { image, duration }).collect();
            Ok(Self { format, frames, plays, raster, layout })
        })
    }

    /// The format that its content has.
    pub fn format(&self) -> ImageFormat {
        self.format
    }

    /// At least one, all of one size: the frames of an animation, the faces or slices of a DDS, or a TIFF's pages.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// Whether it has several frames that follow one another in time.
    pub fn is_animated(&self) -> bool {
        self.format.animates() && self.frames.len() > 1
    }

    /// How many times an animation plays; `None` is for ever.
    pub fn plays(&self) -> Option<NonZeroU32> {
        self.plays
    }
}

impl fmt::Debug for ImageFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [width, height, count] = self.raster.size;
        write!(f, "ImageFile({}, {count} of {width}×{height}, {})", self.format, self.raster.coding)
    }
}

/// The first picture of a file, with its layers.
pub(super) fn read_texture(bytes: &[u8], admit: &mut dyn FnMut(u32, u32) -> Outcome<()>) -> Outcome<Image> {
    surviving(|| {
        let request = &mut Request { wants_all: false, admit };
        let Contents { mut raster, layout, .. } = read(ImageFormat::of_content(bytes), bytes, request)?;
        let layers = match layout {
            Layout::Dds(layout) => dds::layers(&layout, bytes, request)?,
            _ => fine_layers(&raster, request)?,
        };
        Ok(images(&mut raster)?.remove(0).with_layers(layers))
    })
}

fn fine_layers(raster: &Raster, request: &mut Request<'_>) -> Outcome<Option<Layers>> {
    let step = size_of::<[f32; 4]>();
    if !raster.coding.is_fine() || limits::UNPACKED_IMAGE_SIZE.is_passed_by(raster.size[0] * raster.size[1] * step) {
        return Ok(None);
    }
    request.admit_level(raster.size, step)?;
    let level = Level { size: raster.size, texels: Texels::Floats(raster.texels().collect()) };
    Ok(Some(Layers { shape: Shape::Flat, levels: vec![level] }))
}

fn read(format: ImageFormat, bytes: &[u8], request: &mut Request<'_>) -> Outcome<Contents> {
    let read = match format {
        ImageFormat::Bmp => bmp::read,
        ImageFormat::Dds => dds::read,
        ImageFormat::Gif => gif::read,
        ImageFormat::Jpeg => jpeg::read,
        ImageFormat::Pcx => pcx::read,
        ImageFormat::Png => png::read,
        ImageFormat::Tga => tga::read,
        ImageFormat::Tiff => tiff::read,
        ImageFormat::Webp => webp::read,
        ImageFormat::Xnb => xnb::read,
    };
    read(bytes, request)
}

fn images(raster: &mut Raster) -> Outcome<Vec<Image>> {
    let ([width, height, count], bytes) = (raster.size, raster.extract());
    let image = |bytes| Image::new(width as u32, height as u32, bytes);
    if count == 1 {
        Ok(vec![image(bytes)?])
    } else {
        bytes.chunks(width * height * 4).map(|b| image(b.into())).collect()
    }
}

/// A damaged file can make a decoder panic. That must fail the one image, and not a whole batch.
fn surviving<T>(decode: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| Err(Diagnostic::error("the image is damaged")))
}

/// Says why a file of `format` cannot be read.
pub(super) fn unusable(format: ImageFormat, reason: impl fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("it is not a usable {format} image: {reason}"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_decoder_that_panics_gives_an_error() {
        let result = super::surviving::<()>(|| panic!("index out of bounds"));
        assert_eq!(result.unwrap_err().message(), "the image is damaged");
    }
}
