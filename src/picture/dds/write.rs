//! Writes a DDS, with its mip levels made afresh.

use dds::{Channels, Format, PixelInfo};

use super::header::Header;
use super::storage::Storage;
use super::{Layout, coded, mipmaps};
use crate::picture::raster::{Coding, Packing, Raster, Sheet, is_cut_out, is_opaque, palette, units};
use crate::picture::task::{Abilities, Task};
use crate::picture::{Outcome, Pixel, Shape, file};
use crate::source::{Fault, limits};

const ABILITIES: Abilities = Abilities {
    index_depths: &[8],
    has_palette_alpha: true,
    marks_key: false,
    packings: &[
        Packing::BGRX,
        Packing::BGRA,
        Packing::named("Q8W8V8U8"),
        Packing::named("Q16W16V16U16"),
        Packing::RGBA_16,
        Packing::named("A16B16G16R16F"),
        Packing::RGBA_FLOAT,
    ],
};

pub(in crate::picture) fn write(file: &mut Vec<u8>, sheet: Sheet, task: &mut Task<'_>) -> Outcome<()> {
    let layout = if let file::Layout::Dds(layout) = task.layout() { Some(&**layout) } else { None };
    let mut header = layout.map_or_else(|| Header::new(Storage::Packed(Packing::BGRA)), |layout| layout.header.clone());
    if header.size[2] != sheet.size[2] {
        header.shape = Shape::Flat;
    }
    let had_all_levels = header.levels > 1 && header.levels == header.most_levels();
    (header.size, header.pads_rows) = (sheet.size, false);
    let own_levels = if had_all_levels { usize::MAX } else { header.levels };
    header.levels = task.options.mip_levels.map_or(own_levels, |count| count.get() as usize).min(header.most_levels());

    let chosen = task.options.dds_format.map(|format| format.0.storage);
    let (top, indexed) = match (chosen, layout) {
        (None, Some(layout)) => keep_storage(&mut header, sheet, layout, task),
        _ => {
            header.storage = chosen.unwrap_or(header.storage);
            (force_storage(header.storage, sheet, task), None)
        }
    };
    // Of a palette with alpha beside it, the colours are apart from the raster.
    let colors = indexed.as_ref().unwrap_or(&top).coding.palette().map(|palette| palette.colors.clone());
    let is_flagless = layout.is_some_and(|layout| layout.header.palette.iter().all(|color| color[3] == 0));
    header.palette = colors.clone().unwrap_or_default();
    if is_flagless && is_opaque(&header.palette) {
        header.palette.iter_mut().for_each(|color| color[3] = 0);
    }
    if limits::IMAGE_FILE_SIZE.is_passed_by(header.data_length().try_into().unwrap_or(usize::MAX)) {
        return Err(Fault::past_limit(None, "the result", limits::IMAGE_FILE_SIZE).into());
    }

    *file = header.to_bytes()?;
    let start = file.len();
    file.resize(start + header.data_length() as usize, 0);
    let mut place = |level, bytes: &[u8]| {
        for (surface, bytes) in header.surfaces(level).zip(bytes.chunks(bytes.len() / header.level_size(level)[2])) {
            file[start..][surface].copy_from_slice(bytes);
        }
    };
    place(0, &top_level(&header, &top, indexed.as_ref(), layout, task)?);
    let key = task.options.key.filter(|_| !top.coding.has_alpha());
    let mut texels = Vec::new();
    for level in 1..header.levels {
        texels = next_level(&header, level, &top, &texels, key);
        place(level, &small_level(&header, level, &top, &texels, colors.as_deref(), key)?);
    }
    Ok(())
}

/// The largest level in the original's storage or a wider one. Of A8P8 it also gives the indices.
fn keep_storage(
    header: &mut Header,
    mut sheet: Sheet,
    layout: &Layout,
    task: &mut Task<'_>,
) -> (Raster, Option<Raster>) {
    let (old, mut indexed) = (header.storage, None);
    let top = match old {
        Storage::Coded(format) => {
            if let Some(key) = task.options.key.filter(|_| format.channels() != Channels::Rgba) {
                task.restore_key(&mut sheet, key, &Packing::RGB);
            }
            header.storage = widened(format, &sheet);
            if header.storage != old {
                task.note_widening(old, header.storage);
            } else if lacks_blue(format, &sheet) {
                task.warn(format!("{old} has no blue, so the result's is left out"));
            }
            let packing = if let Storage::Packed(packing) = header.storage { packing } else { coded::packing(format) };
            task.pack(sheet, packing)
        }
        Storage::Indexed { has_alpha: true } => {
            let indices = layout.top.iter().step_by(2).copied().collect();
            let original = Raster::new(layout.header.size, Coding::Indexed(super::palette(header)), indices);
            let mut opaque = Sheet { size: sheet.size, bytes: sheet.bytes.clone() };
            opaque.pixels_mut().iter_mut().for_each(|pixel| pixel[3] = 255);
            indexed = task.fit_palette(&opaque, &original, &ABILITIES);
            if indexed.is_none() {
                header.storage = Storage::Packed(Packing::BGRA);
                task.note_widening(old, header.storage);
            }
            sheet.pack(Packing::BGRA)
        }
        _ => {
            let top = task.fit(sheet, &ABILITIES).unwrap_or_else(|sheet| sheet.pack(Packing::BGRA));
            header.storage = top.coding.packing().map_or(old, |packing| Storage::Packed(*packing));
            top
        }
    };
    (top, indexed)
}

/// What takes the place of `format`, if that cannot be written or lacks a channel that the result needs.
fn widened(format: Format, sheet: &Sheet) -> Storage {
    let size = dds::Size::new(sheet.size[0] as u32, sheet.size[1] as u32);
    let is_compressed = matches!(format.into(), PixelInfo::Block(block) if block.size() == (4, 4));
    match format.encoding_support() {
        Some(support) if support.supports_size(size) && holds(format, sheet.pixels()) => Storage::Coded(format),
        Some(_) if is_compressed && is_cut_out(sheet.pixels()) => Storage::Coded(Format::BC1_UNORM),
        Some(_) if is_compressed => Storage::Coded(Format::BC3_UNORM),
        _ if coded::packing(format).is_fine() => Storage::Packed(Packing::RGBA_FLOAT),
        _ => Storage::Packed(Packing::BGRA),
    }
}

/// A normal map of two channels is never widened, as a game would then work out its third from the wrong ones.
fn lacks_blue(format: Format, sheet: &Sheet) -> bool {
    let absent = match format {
        Format::BC5_UNORM | Format::R8G8_UNORM => 0,
        Format::BC5_SNORM => 128,
        _ => return false,
    };
    sheet.pixels().iter().any(|pixel| pixel[2] != absent)
}

/// Whether it has the alpha and the colour that the pixels need.
fn holds(format: Format, pixels: &[Pixel]) -> bool {
    match format.channels() {
        _ if format == Format::BC1_UNORM => is_cut_out(pixels),
        Channels::Rgba => true,
        Channels::Rgb => is_opaque(pixels),
        Channels::Grayscale => Packing::GREY.holds(pixels, false),
        Channels::Alpha => Packing::named("A8").holds(pixels, false),
    }
}

/// The largest level as nearly as `storage` can have it.
fn force_storage(storage: Storage, mut sheet: Sheet, task: &mut Task<'_>) -> Raster {
    let (packing, has_alpha) = match storage {
        Storage::Coded(format) => (Packing::RGBA, format.channels() == Channels::Rgba),
        Storage::Packed(packing) => (packing, packing.has_alpha()),
        Storage::Indexed { .. } => unreachable!("a palette cannot be asked for"),
    };
    if let Some(key) = task.options.key.filter(|_| !has_alpha && !is_opaque(sheet.pixels())) {
        task.restore_key(&mut sheet, key, &packing);
    }
    if !has_alpha && !is_opaque(sheet.pixels()) {
        task.warn(format!("{storage} has no alpha, so the result's is left out"));
    } else if (storage == Storage::Coded(Format::BC1_UNORM) || packing.fields[3].bits == 1)
        && !is_cut_out(sheet.pixels())
    {
        task.warn(format!("{storage} has one bit of alpha, so partial transparency is rounded"));
    }
    task.pack(sheet, packing)
}

fn top_level(
    header: &Header,
    top: &Raster,
    indexed: Option<&Raster>,
    layout: Option<&Layout>,
    task: &Task<'_>,
) -> Outcome<Vec<u8>> {
    let Storage::Coded(format) = header.storage else {
        return Ok(indexed.map_or_else(|| top.data.clone(), |indexed| with_alpha(&indexed.data, &top.pixels())));
    };
    let mut data = coded::encode(format, top)?;
    let is_alike = |layout: &&Layout| (layout.header.storage, layout.header.size) == (header.storage, header.size);
    if let Some((layout, original)) = layout.filter(is_alike).filter(|l| l.top.len() == data.len()).zip(task.original())
    {
        let ([width, height, count], pixels) = (header.size, top.pixels());
        let length = data.len() / count;
        let surfaces = data.chunks_mut(length).zip(layout.top.chunks(length));
        for ((data, old_data), (new, old)) in surfaces.zip(pixels.chunks(width * height).zip(original.frames())) {
            coded::keep_blocks(format, data, old_data, width, [new, old.image.pixels()]);
        }
    }
    Ok(data)
}

fn with_alpha(indices: &[u8], pixels: &[Pixel]) -> Vec<u8> {
    indices.iter().zip(pixels).flat_map(|(&index, pixel)| [index, pixel[3]]).collect()
}

/// `larger` is the level before, unless that is the top. The key is taken out, so that it does not tint its neighbours.
fn next_level(header: &Header, level: usize, top: &Raster, larger: &[[f32; 4]], key: Option<[u8; 3]>) -> Vec<[f32; 4]> {
    let (from, to, is_fine) = (header.level_size(level - 1), header.level_size(level), top.coding.is_fine());
    if level > 1 {
        mipmaps::shrink(from, to, !is_fine, |index| larger[index])
    } else if is_fine {
        mipmaps::shrink(from, to, false, |index| top.texel(index))
    } else {
        let mut pixels = top.pixels();
        pixels.iter_mut().filter(|pixel| key.is_some_and(|key| pixel[..3] == key)).for_each(|pixel| *pixel = [0; 4]);
        mipmaps::shrink(from, to, true, |index| units(pixels[index]))
    }
}

fn small_level(
    header: &Header,
    level: usize,
    top: &Raster,
    texels: &[[f32; 4]],
    colors: Option<&[Pixel]>,
    key: Option<[u8; 3]>,
) -> Outcome<Vec<u8>> {
    let (size, packing) = (header.level_size(level), top.coding.packing().copied().unwrap_or(Packing::RGBA));
    let raster = if packing.is_fine() {
        Raster::of_floats(size, packing, texels.iter().copied())
    } else {
        let mut sheet =
            Sheet { size, bytes: texels.as_flattened().iter().map(|unit| (unit * 255.0 + 0.5) as u8).collect() };
        key.into_iter().for_each(|key| sheet.restore_key(key, 255, &packing));
        sheet.pack(packing)
    };
    let colors = colors.unwrap_or_default();
    Ok(match header.storage {
        Storage::Packed(_) => raster.data,
        Storage::Coded(format) => coded::encode(format, &raster)?,
        Storage::Indexed { has_alpha: false } => palette::nearest(colors, None, &raster.pixels()),
        Storage::Indexed { has_alpha: true } => {
            let pixels = raster.pixels();
            let opaque: Vec<_> = pixels.iter().map(|&[red, green, blue, _]| [red, green, blue, 255]).collect();
            with_alpha(&palette::nearest(colors, None, &opaque), &pixels)
        }
    })
}
