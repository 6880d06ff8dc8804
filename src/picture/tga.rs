//! Truevision TGA. Games' loaders each know only some of its layouts, so all of one is kept; no crate does that.

use image::metadata::Orientation;

use super::Outcome;
use super::bytes::{Span, cut_short, number_at, set_number, spans, take};
use super::file::{self, Contents, Request};
use super::raster::{Coding, Packing, Palette, Raster, Sheet};
use super::task::{Abilities, Task};
use crate::source::Diagnostic;

const ABILITIES: Abilities = Abilities {
    index_depths: &[8],
    has_palette_alpha: true,
    marks_key: false,
    packings: &[Packing::GREY, Packing::BGR, Packing::BGRA],
};

/// Places in the header.
const ID_LENGTH: usize = 0;
const HAS_MAP: usize = 1;
const KIND: usize = 2;
const FIRST_ENTRY: usize = 3;
const ENTRIES: usize = 5;
const ENTRY_DEPTH: usize = 7;
const WIDTH: usize = 12;
const HEIGHT: usize = 14;
const DEPTH: usize = 16;
const DESCRIPTOR: usize = 17;
const HEADER: usize = 18;

/// Kinds of image.
const MAPPED: u8 = 1;
const TRUE_COLOR: u8 = 2;
const GREY: u8 = 3;
const RUN_LENGTH: u8 = 8;

/// Bits of the descriptor.
const ALPHA_BITS: u8 = 0x0f;
const FROM_RIGHT: u8 = 0x10;
const FROM_TOP: u8 = 0x20;

/// The end of a file of version 2 that has no extensions.
const FOOTER: &[u8] = b"\0\0\0\0\0\0\0\0TRUEVISION-XFILE.\0";

pub(super) struct Layout {
    /// With the text that follows it.
    header: Vec<u8>,
    /// How the palette's colours are stored.
    entry: Packing,
    has_footer: bool,
}

/// Rows from the bottom are what every loader takes, whether or not it reads the descriptor.
impl Default for Layout {
    fn default() -> Self {
        let mut header = vec![0; HEADER];
        header[KIND] = RUN_LENGTH;
        Self { header, entry: Packing::BGR, has_footer: false }
    }
}

impl Layout {
    fn is_mapped(&self) -> bool {
        self.header[KIND] & !RUN_LENGTH == MAPPED
    }

    /// The index of the palette's first stored colour.
    fn first_entry(&self) -> usize {
        if self.is_mapped() { number_at(&self.header, FIRST_ENTRY, 2) } else { 0 }
    }
}

fn true_color(depth: u8, descriptor: u8) -> Option<Packing> {
    match depth {
        16 if descriptor & ALPHA_BITS > 0 => Some(Packing::named("A1R5G5B5")),
        15 | 16 => Some(Packing::named("X1R5G5B5")),
        24 => Some(Packing::BGR),
        32 => Some(Packing::BGRA),
        _ => None,
    }
}

/// What turns the file's rows upright, and back.
fn orientation(descriptor: u8) -> Orientation {
    match (descriptor & FROM_TOP > 0, descriptor & FROM_RIGHT > 0) {
        (true, false) => Orientation::NoTransforms,
        (true, true) => Orientation::FlipHorizontal,
        (false, false) => Orientation::FlipVertical,
        (false, true) => Orientation::Rotate180,
    }
}

pub(super) fn read(bytes: &[u8], request: &mut Request<'_>) -> Outcome<Contents> {
    let unknown = || Diagnostic::error("it is not a whole PNG, JPEG, BMP, TGA, GIF, WebP, DDS, PCX or TIFF image");
    let mut rest = bytes;
    let header = take(&mut rest, HEADER + number_at(bytes, ID_LENGTH, 1)).map_err(|_| unknown())?;
    let (depth, descriptor) = (header[DEPTH], header[DESCRIPTOR]);
    let size = [number_at(header, WIDTH, 2), number_at(header, HEIGHT, 2), 1];
    // Without the flag, the rest of the palette's description may be anything.
    let map_length =
        usize::from(header[HAS_MAP]) * number_at(header, ENTRIES, 2) * number_at(header, ENTRY_DEPTH, 1).div_ceil(8);
    let map =
        take(&mut rest, map_length).ok().filter(|_| header[HAS_MAP] <= 1 && !size.contains(&0)).ok_or_else(unknown)?;
    let (mut entry, mut colors) = (Packing::BGR, Vec::new());
    let packing = match (header[KIND] & !RUN_LENGTH, depth) {
        (MAPPED, 8 | 16) if !map.is_empty() => {
            let packing = true_color(header[ENTRY_DEPTH], descriptor).ok_or_else(unknown)?;
            let mut entries = Raster::new([map.len() / packing.step(), 1, 1], Coding::Packed(packing), map.into());
            entries.doubt_alpha();
            entry = entries.coding.packing().copied().unwrap_or(packing);
            colors = [vec![[0, 0, 0, 255]; number_at(header, FIRST_ENTRY, 2)], entries.pixels()].concat();
            Packing::named(if depth == 8 { "L8" } else { "L16" })
        }
        (TRUE_COLOR | GREY, 8) => Packing::GREY,
        (GREY, 16) => Packing::named("A8L8"),
        (TRUE_COLOR, _) => true_color(depth, descriptor).ok_or_else(unknown)?,
        _ => return Err(unknown()),
    };
    request.admit(size, packing.step())?;
    let length = size[0] * size[1] * packing.step();
    let data = if header[KIND] & RUN_LENGTH > 0 {
        expand(rest, packing.step(), length)?
    } else {
        take(&mut rest, length)?.into()
    };
    let mut raster = match depth {
        _ if colors.is_empty() => Raster::new(size, Coding::Packed(packing), data),
        8 => Raster::new(size, Coding::Indexed(Palette { colors, depth: 8 }), data),
        _ => {
            let color = |at: &[u8; 2]| colors.get(usize::from(u16::from_le_bytes(*at))).unwrap_or(&[0, 0, 0, 255]);
            Sheet { size, bytes: data.as_chunks().0.iter().flat_map(color).copied().collect() }.pack(Packing::BGRA)
        }
    };
    // Many tools declare the top bit of 16 as alpha and leave it clear.
    if raster.coding.has_alpha()
        && (descriptor & ALPHA_BITS == 0 || header[KIND] & !RUN_LENGTH == TRUE_COLOR && depth == 16)
    {
        raster.doubt_alpha();
    }
    raster.turn(orientation(descriptor));
    let layout = Layout { header: header.into(), entry, has_footer: bytes.ends_with(&FOOTER[8..]) };
    Ok(Contents::still(raster, file::Layout::Tga(layout)))
}

/// Packets may run on from one row into the next, and past the end of the last.
fn expand(mut rest: &[u8], step: usize, length: usize) -> Outcome<Vec<u8>> {
    let mut data = Vec::new();
    while data.len() < length {
        let &packet = rest.split_off_first().ok_or_else(cut_short)?;
        let bytes = ((usize::from(packet & 0x7f) + 1) * step).min(length - data.len());
        match packet {
            ..0x80 => data.extend_from_slice(take(&mut rest, bytes)?),
            _ => data.extend(take(&mut rest, step)?.iter().cycle().take(bytes)),
        }
    }
    Ok(data)
}

pub(super) fn write(file: &mut Vec<u8>, sheet: Sheet, task: &mut Task<'_>) -> Outcome<()> {
    let fresh = Layout::default();
    let layout = if let file::Layout::Tga(layout) = task.layout() { layout } else { &fresh };
    let is_invisible = sheet.pixels().iter().all(|pixel| pixel[3] == 0);
    let mut raster = task.fit(sheet, &ABILITIES).unwrap_or_else(|sheet| sheet.pack(Packing::BGRA));
    let is_invisible = is_invisible && raster.coding.has_alpha();
    // Alpha that shows nothing is believed only of whole bytes that the descriptor declares.
    let would_be_doubted = match &raster.coding {
        Coding::Indexed(palette) => palette.colors.iter().skip(layout.first_entry()).all(|color| color[3] == 0),
        Coding::Packed(packing) => packing.fields[3].bits == 1,
    };
    if is_invisible && would_be_doubted {
        task.note_widening(&raster.coding, Packing::BGRA);
        raster = Sheet { size: raster.size, bytes: raster.extract() }.pack(Packing::BGRA);
    }

    file.extend(&layout.header);
    let (old_kind, is_run_length) = (file[KIND] & !RUN_LENGTH, file[KIND] & RUN_LENGTH > 0);
    let old = task.original().map(|original| &original.raster.coding);
    let is_same = old_kind != MAPPED && old == Some(&raster.coding) && !is_invisible;
    file[HAS_MAP..=ENTRY_DEPTH].fill(0);
    let (kind, alpha_bits) = match &raster.coding {
        Coding::Indexed(palette) => {
            let entry = write_map(file, palette, &raster.data, layout, task);
            (MAPPED, (old_kind != MAPPED || entry != layout.entry).then_some(entry.fields[3].bits))
        }
        Coding::Packed(_) if is_same => (old_kind, None),
        Coding::Packed(packing) => (if packing.is_grey() { GREY } else { TRUE_COLOR }, Some(packing.fields[3].bits)),
    };
    file[KIND] = kind | layout.header[KIND] & RUN_LENGTH;
    if !is_same {
        file[DEPTH] = raster.coding.depth() as u8;
    }
    if let Some(bits) = alpha_bits {
        file[DESCRIPTOR] = file[DESCRIPTOR] & !ALPHA_BITS | bits as u8;
    }
    set_number(file, WIDTH, 2, raster.size[0]);
    set_number(file, HEIGHT, 2, raster.size[1]);

    raster.turn(orientation(file[DESCRIPTOR]));
    let step = raster.coding.step();
    for row in raster.rows() {
        if !is_run_length {
            file.extend_from_slice(&row);
            continue;
        }
        for span in spans(&row, step, 128) {
            let (packet, bytes) = match span {
                Span::Run(pixel, count) => (0x7f + count, pixel),
                Span::Literal(pixels) => (pixels.len() / step - 1, pixels),
            };
            file.push(packet as u8);
            file.extend_from_slice(bytes);
        }
    }
    file.extend(if layout.has_footer { FOOTER } else { &[] });
    Ok(())
}

/// Writes the palette and its part of the header, and says how its colours are stored.
fn write_map(file: &mut Vec<u8>, palette: &Palette, indices: &[u8], layout: &Layout, task: &mut Task<'_>) -> Packing {
    let was_mapped = layout.is_mapped();
    let first = indices.iter().fold(layout.first_entry(), |first, &index| first.min(index.into()));

    let colors = &palette.colors[first..];
    let entry =
        [layout.entry, Packing::BGR].into_iter().find(|entry| entry.holds(colors, false)).unwrap_or(Packing::BGRA);
    let is_same = was_mapped && entry == layout.entry;
    if was_mapped && !is_same {
        task.note_widening(format!("a palette of {}", layout.entry), entry);
    }
    (file[HAS_MAP], file[ENTRY_DEPTH]) = (1, if is_same { layout.header[ENTRY_DEPTH] } else { entry.depth as u8 });
    set_number(file, FIRST_ENTRY, 2, first);
    set_number(file, ENTRIES, 2, colors.len());
    file.extend(Sheet { size: [colors.len(), 1, 1], bytes: colors.concat() }.pack(entry).data);
    entry
}
