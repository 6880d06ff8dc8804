//! Direct3D's own format, with its mip levels, faces and slices.

mod coded;
mod color_block;
mod header;
mod mipmaps;
mod pixel_format;
mod storage;
mod write;

pub(super) use coded::decode as decode_blocks;
use header::Header;
pub use storage::DdsFormat;
use storage::Storage;
pub(super) use write::write;

use super::file::{self, Contents, Request};
use super::raster::{Coding, Number, Packing, Palette, Raster, Sheet};
use super::{Layers, Level, Outcome, Shape, Texels};
use crate::source::{Fault, limits};

pub(super) struct Layout {
    header: Header,
    /// The largest level as the file has it, where its raster cannot give that back.
    top: Vec<u8>,
}

pub(super) fn read(bytes: &[u8], request: &mut Request<'_>) -> Outcome<Contents> {
    let (header, data) = Header::read(bytes)?;
    let count = if request.wants_all { header.size[2] } else { 1 };
    request.admit([header.size[0], header.size[1], count], coding(&header).step())?;
    let raster = read_level(&header, data, 0, count)?;
    let keeps_top =
        request.wants_all && matches!(header.storage, Storage::Coded(_) | Storage::Indexed { has_alpha: true });
    let top = header.surfaces(0).filter(|_| keeps_top).flat_map(|surface| &data[surface]).copied().collect();
    Ok(Contents::still(raster, file::Layout::Dds(Box::new(Layout { header, top }))))
}

/// That of its rasters.
fn coding(header: &Header) -> Coding {
    match header.storage {
        Storage::Packed(packing) => Coding::Packed(packing),
        Storage::Coded(format) => Coding::Packed(coded::packing(format)),
        Storage::Indexed { has_alpha: true } => Coding::Packed(Packing::RGBA),
        Storage::Indexed { has_alpha: false } => Coding::Indexed(palette(header)),
    }
}

/// An entry's fourth byte is alpha, or flags that are all clear.
fn palette(header: &Header) -> Palette {
    let is_opaque = header.storage == Storage::Indexed { has_alpha: true } || header.palette.iter().all(|c| c[3] == 0);
    let color = |&[red, green, blue, alpha]: &[u8; 4]| [red, green, blue, if is_opaque { 255 } else { alpha }];
    Palette { colors: header.palette.iter().map(color).collect(), depth: 8 }
}

/// The first `count` faces or slices of a level.
fn read_level(header: &Header, data: &[u8], level: usize, count: usize) -> Outcome<Raster> {
    let ([width, height, _], coding) = (header.level_size(level), coding(header));
    let (size, surfaces) = ([width, height, count], header.surfaces(level).take(count).map(|surface| &data[surface]));
    if let Storage::Coded(format) = header.storage {
        let mut texels = vec![0; width * height * count * coding.step()];
        for (surface, texels) in surfaces.zip(texels.chunks_mut(width * height * coding.step())) {
            coded::decode(format, surface, [width, height], texels)?;
        }
        return Ok(Raster::new(size, coding, texels));
    }
    let rows = surfaces.flat_map(|surface| surface.chunks(surface.len() / height));
    if header.storage == (Storage::Indexed { has_alpha: true }) {
        let colors = palette(header).colors;
        let color =
            |&[index, alpha]: &[u8; 2]| [0, 1, 2].map(|c| colors[usize::from(index)][c]).into_iter().chain([alpha]);
        let bytes = rows.flat_map(|row| row.as_chunks().0[..width].iter().flat_map(color)).collect();
        return Ok(Sheet { size, bytes }.pack(Packing::RGBA));
    }
    Ok(Raster::of_rows(size, coding, rows))
}

/// All that a shader can read of it, if that is more than one 8-bit picture. Of an array it is the first element.
pub(super) fn layers(
    Layout { header, .. }: &Layout,
    bytes: &[u8],
    request: &mut Request<'_>,
) -> Outcome<Option<Layers>> {
    let (shape, most) = match (header.shape, header.size) {
        (Shape::Cube, [width, height, faces]) if width == height && faces >= 6 => (Shape::Cube, 6),
        (Shape::Volume, [.., depth]) => (Shape::Volume, depth),
        _ => (Shape::Flat, 1),
    };
    let is_signed = matches!(header.storage, Storage::Coded(format) if coded::is_signed(format));
    let is_fine = is_signed || coding(header).is_fine();
    let step = if is_fine { size_of::<[f32; 4]>() } else { size_of::<[u8; 4]>() };
    let sizes = (0..header.levels).map(|level| header.level_size(level)).map(|[x, y, count]| [x, y, count.min(most)]);
    let total = sizes.clone().map(|size| size.iter().product::<usize>() * step).sum();
    match (shape, limits::UNPACKED_IMAGE_SIZE.is_passed_by(total)) {
        (Shape::Flat, is_too_large) if is_too_large || header.levels == 1 && !is_fine => return Ok(None),
        (_, true) => return Err(Fault::past_limit(None, "the texture", limits::UNPACKED_IMAGE_SIZE).into()),
        _ => {}
    }
    let data = Header::read(bytes)?.1;
    let read = |(level, size): (usize, [usize; 3])| {
        request.admit_level(size, step)?;
        let raster = read_level(header, data, level, size[2])?;
        let texels = match is_fine {
            true => Texels::Floats(raster.texels().map(|texel| sampled(header, is_signed, texel)).collect()),
            false => Texels::Bytes(raster.pixels()),
        };
        Ok(Level { size, texels })
    };
    Ok(Some(Layers { shape, levels: sizes.enumerate().map(read).collect::<Outcome<_>>()? }))
}

/// A colour that the format lacks reads as 1 in Direct3D 9, and as 0 in later versions. Luminance lacks none.
fn sampled(header: &Header, is_signed: bool, mut texel: [f32; 4]) -> [f32; 4] {
    if is_signed {
        texel[..3].iter_mut().for_each(|value| *value = *value * 2.0 - 1.0);
    }
    if let Storage::Packed(packing) = header.storage
        && (!packing.is_grey() || packing.fields[0].number == Number::Float || header.is_extended())
    {
        let lacks = packing.fields.map(|field| field.bits == 0 && field.number != Number::Remainder);
        (1..3).filter(|&channel| lacks[channel]).for_each(|channel| texel[channel] = f32::from(!header.is_extended()));
    }
    texel
}
