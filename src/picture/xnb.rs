//! XNA's `.xnb` files that hold a `Texture2D`.
//!
//! XNA's builder premultiplies colour unless it is told not to, and the file does not say which it did. So the pixels
//! decide: no premultiplied colour is brighter than its alpha.

use ::dds::Format;
use nom::number::complete::le_u32;

use super::file::{Contents, Layout, Request, unusable};
use super::raster::{Coding, Packing, Raster, Sheet};
use super::task::Task;
use super::{ImageFormat, Outcome, Pixel, dds};
use crate::source::limits;
use crate::source::xnb::{self, Asset};

const READER: &str = "Microsoft.Xna.Framework.Content.Texture2DReader";

#[derive(Clone, Copy)]
enum Storage {
    Packed(Packing),
    /// With the bytes that 4×4 texels take.
    Blocks(Format, usize),
}

/// By its `SurfaceFormat`, whose numbers changed in XNA 4.
fn storage(number: u32, version: u8) -> Option<Storage> {
    let packed = |name| Some(Storage::Packed(Packing::named(name)));
    match (version == xnb::NEWEST_VERSION, number) {
        (true, 4 | 33 | 70) | (false, 28) => Some(Storage::Blocks(Format::BC1_UNORM, 8)),
        (true, 5 | 34) | (false, 30) => Some(Storage::Blocks(Format::BC2_UNORM, 16)),
        (true, 6 | 35) | (false, 32) => Some(Storage::Blocks(Format::BC3_UNORM, 16)),
        (true, 0 | 30) => packed("A8B8G8R8"),
        (true, 21 | 32) | (false, 1) => packed("A8R8G8B8"),
        (true, 20 | 31) | (false, 2) => packed("X8R8G8B8"),
        (true, 1) => packed("R5G6B5"),
        (true, 2) => packed("A1R5G5B5"),
        (true, 3) => packed("A4R4G4B4"),
        (true, 7) => packed("V8U8"),
        (true, 8) => packed("Q8W8V8U8"),
        (true, 9) => packed("A2B10G10R10"),
        (true, 10) => packed("G16R16"),
        (true, 11) => packed("A16B16G16R16"),
        (true, 12) => packed("A8"),
        (true, 13) => packed("R32F"),
        (true, 14) => packed("G32R32F"),
        (true, 15) => packed("A32B32G32R32F"),
        (true, 16) => packed("R16F"),
        (true, 17) => packed("G16R16F"),
        (true, 18 | 19) => packed("A16B16G16R16F"),
        _ => None,
    }
}

/// Reads the largest level.
pub(super) fn read(bytes: &[u8], request: &mut Request<'_>) -> Outcome<Contents> {
    let asset = Asset::read(bytes, limits::UNPACKED_IMAGE_SIZE)?.expect("Texture2D", "an image")?;
    let mut content = asset.content();
    let (number, width, height, _levels) = content.read((le_u32, le_u32, le_u32, le_u32))?;
    let storage = storage(number, asset.version)
        .ok_or_else(|| unusable(ImageFormat::Xnb, format!("madfx does not read the surface format {number}")))?;
    let size @ [width, height, _] = [width as usize, height as usize, 1];
    let packing = if let Storage::Packed(packing) = storage { packing } else { Packing::RGBA };
    request.admit(size, packing.step())?;
    let length = match storage {
        Storage::Packed(packing) => width * height * packing.step(),
        Storage::Blocks(_, block) => width.div_ceil(4) * height.div_ceil(4) * block,
    };
    let stored = content.counted()?.part(length)?.rest();
    let data = if let Storage::Blocks(format, _) = storage {
        let mut texels = vec![0; width * height * packing.step()];
        dds::decode_blocks(format, stored, [width, height], &mut texels)?;
        texels
    } else {
        stored.to_vec()
    };
    let raster = Raster::new(size, Coding::Packed(packing), data);
    // Finer formats hold numbers more often than colours.
    if packing.is_fine() || !packing.has_alpha() || packing.fields[0].is_signed() {
        return Ok(Contents::still(raster, Layout::Plain));
    }
    let mut pixels = raster.pixels();
    let is_premultiplied = is_premultiplied(&pixels, matches!(storage, Storage::Blocks(..)));
    if is_premultiplied {
        pixels.iter_mut().for_each(divide);
    }
    let layout = if is_premultiplied { Layout::Plain } else { Layout::StraightXnb };
    Ok(Contents::still(Sheet { size, bytes: pixels.into_flattened() }.pack(Packing::RGBA), layout))
}

/// Compression makes some colours too bright, so there most of the translucent pixels decide.
fn is_premultiplied(pixels: &[Pixel], is_lossy: bool) -> bool {
    const LOSS: u8 = 16;
    if !is_lossy {
        return pixels.iter().all(|&[red, green, blue, alpha]| red.max(green).max(blue) <= alpha);
    }
    let translucent = pixels.iter().filter(|pixel| (1..128).contains(&pixel[3]));
    let too_bright = translucent.clone().filter(|pixel| pixel[..3].iter().any(|&level| level > pixel[3] + LOSS));
    2 * too_bright.count() <= translucent.count()
}

/// Multiplying again gives the same bytes.
fn divide([color @ .., alpha]: &mut Pixel) {
    let alpha = u32::from(*alpha);
    *color = color.map(|level| (u32::from(level) * 255 + alpha / 2).checked_div(alpha).unwrap_or(0).min(255) as u8);
}

fn multiply([color @ .., alpha]: &mut Pixel) {
    *color = color.map(|level| ((u32::from(level) * u32::from(*alpha) + 127) / 255) as u8);
}

/// As XNA 4 builds it for Windows: one level of `Color`, not packed, and premultiplied unless its original was not.
pub(super) fn write(file: &mut Vec<u8>, mut sheet: Sheet, task: &mut Task<'_>) -> Outcome<()> {
    if !task.original().is_some_and(|original| matches!(original.layout, Layout::StraightXnb)) {
        sheet.pixels_mut().iter_mut().for_each(multiply);
    }
    let ([width, height, _], word) = (sheet.size, |number: usize| (number as u32).to_le_bytes());
    // One reader of version 0, no shared objects, and an asset for that reader.
    let readers = [&[1, READER.len() as u8], READER.as_bytes(), &word(0), &[0, 1]].concat();
    let texture = [0, width, height, 1, sheet.bytes.len()].map(word).concat();
    let size = word(xnb::HEADER_SIZE + readers.len() + texture.len() + sheet.bytes.len());
    *file = [xnb::MAGIC, &[b'w', xnb::NEWEST_VERSION, 0], &size, &readers, &texture, &sheet.bytes].concat();
    Ok(())
}
