//! ZSoft PCX. The `pcx` crate writes only two of its layouts, and lets runs cross rows, which old loaders do not take.

use super::bytes::{cut_short, number_at, pack_bits, set_number, take, unpack_bits};
use super::file::{self, Contents, Request, unusable};
use super::raster::{Coding, Packing, Palette, Raster, Sheet};
use super::task::{Abilities, Task, indexed};
use super::{ImageFormat, Outcome};

const ABILITIES: Abilities =
    Abilities { index_depths: &[8], has_palette_alpha: false, marks_key: false, packings: &[Packing::RGB] };

/// Places in the header.
const VERSION: usize = 1;
const IS_COMPRESSED: usize = 2;
const BITS: usize = 3;
/// Left, top, right and bottom, the last two included.
const WINDOW: usize = 4;
const SHORT_PALETTE: usize = 16;
const PLANES: usize = 65;
const PITCH: usize = 66;
const PALETTE_KIND: usize = 68;
const HEADER: usize = 128;

/// The version whose files have no palette, and the one that has 256 colours and more.
const WITHOUT_PALETTE: u8 = 3;
const LATEST: u8 = 5;
/// Kinds of palette.
const COLOR: u8 = 1;
const GREY: u8 = 2;
/// What comes before the 256 colours at the end of a file.
const PALETTE_MARK: u8 = 12;
/// The top bits of a count.
const RUN: u8 = 0xc0;

const BLACK_AND_WHITE: Packing = Packing::named("L1");

pub(super) struct Layout {
    header: Vec<u8>,
}

pub(super) fn read(bytes: &[u8], request: &mut Request<'_>) -> Outcome<Contents> {
    let mut rest = bytes;
    let header = take(&mut rest, HEADER)?;
    let side = |at| (number_at(header, at + 4, 2) + 1).saturating_sub(number_at(header, at, 2));
    let (size @ [width, height, _], pitch) = ([side(WINDOW), side(WINDOW + 2), 1], number_at(header, PITCH, 2));
    let [bits, planes] = [BITS, PLANES].map(|at| usize::from(header[at]));
    if !matches!((bits, planes), (_, 1) | (1, 2..=4) | (8, 3 | 4)) {
        return Err(unusable(ImageFormat::Pcx, format!("madfx does not read {planes} planes of {bits} bits")));
    } else if pitch * 8 < width * bits {
        return Err(unusable(ImageFormat::Pcx, "its rows are too short for its width"));
    }
    let step = (bits * planes).div_ceil(8);
    request.admit(size, step)?;

    let (mut data, mut line) = (Vec::new(), Vec::new());
    for _ in 0..height {
        // A run may go on into the next row.
        while line.len() < pitch * planes {
            match *rest.split_off_first().ok_or_else(cut_short)? {
                count @ RUN.. if header[IS_COMPRESSED] == 1 => {
                    line.resize(line.len() + usize::from(count - RUN), take(&mut rest, 1)?[0]);
                }
                byte => line.push(byte),
            }
        }
        let start = data.len();
        data.resize(start + width * step, 0);
        for (plane, samples) in line.chunks(pitch).take(planes).enumerate() {
            let (place, shift) = if bits == 8 { (plane, 0) } else { (0, plane) };
            let pixels = data[start..].chunks_mut(step);
            pixels.zip(unpack_bits(samples, bits)).for_each(|(pixel, sample)| pixel[place] |= sample << shift);
        }
        line.drain(..pitch * planes);
    }
    let raster = Raster::new(size, coding(header, bits * planes, rest)?, data);
    Ok(Contents::still(raster, file::Layout::Pcx(Layout { header: header.into() })))
}

/// `tail` is what follows the pixels.
fn coding(header: &[u8], depth: usize, tail: &[u8]) -> Outcome<Coding> {
    let short = &header[SHORT_PALETTE..][..3 << depth.min(4)];
    let is_blank = header[VERSION] == WITHOUT_PALETTE || short.chunks(3).all(|color| *color == short[..3]);
    let places = [tail.last_chunk::<769>(), tail.first_chunk()];
    let long = places.into_iter().flatten().find(|place| place[0] == PALETTE_MARK).map(|place| &place[1..]);
    Ok(match (depth, long) {
        (24, _) => Coding::Packed(Packing::RGB),
        (32, _) => Coding::Packed(Packing::RGBA),
        (8, Some(colors)) if header[PALETTE_KIND] != GREY || !colors.iter().copied().eq(grey_ramp()) => {
            Coding::Indexed(Palette::of_rgb(colors, 8))
        }
        (8, None) if tail.first() == Some(&PALETTE_MARK) => return Err(cut_short()),
        (8, _) => Coding::Packed(Packing::GREY),
        // Most readers take one bit for black or white, whatever the palette.
        (1, _) if is_blank || short == [0, 0, 0, 255, 255, 255] => Coding::Packed(BLACK_AND_WHITE),
        _ if is_blank => Coding::Indexed(Palette::of_rgb(&(0..16).flat_map(ega_color).collect::<Vec<_>>(), depth)),
        _ => Coding::Indexed(Palette::of_rgb(short, depth)),
    })
}

fn grey_ramp() -> impl Iterator<Item = u8> {
    (0..=255).flat_map(|level| [level; 3])
}

/// The bits are blue, green, red and brightness. Dark yellow is shown as brown.
fn ega_color(index: u8) -> [u8; 3] {
    if index == 6 { [0xaa, 0x55, 0] } else { [2, 1, 0].map(|bit| (index >> bit & 1) * 0xaa + (index >> 3) * 0x55) }
}

pub(super) fn write(file: &mut Vec<u8>, mut sheet: Sheet, task: &mut Task<'_>) -> Outcome<()> {
    // Few programs read a fourth plane, so only a file that had one gets one.
    if task.held().is_none() && !task.original().is_some_and(|original| original.raster.coding.has_alpha()) {
        task.flatten(&mut sheet);
    }
    let fresh = |sheet: Sheet| indexed(&sheet, &ABILITIES).unwrap_or_else(|| sheet.pack(Packing::RGB));
    let mut raster = task.fit(sheet, &ABILITIES).unwrap_or_else(fresh);
    // A short palette of one colour would be taken for none at all.
    if let Coding::Indexed(Palette { colors, depth: ..8 }) = &mut raster.coding
        && colors.iter().all(|color| *color == colors[0])
    {
        colors[1] = [!colors[0][0], 0, 0, 255];
        raster.data.fill(0);
    }
    *file = header(&raster, task);
    let ([bits, planes], pitch) = ([BITS, PLANES].map(|at| usize::from(file[at])), number_at(file, PITCH, 2));
    let step = raster.coding.step();
    for row in raster.data.chunks(raster.size[0] * step) {
        for plane in 0..planes {
            let sample = |pixel: &[u8]| if bits == 1 { pixel[0] >> plane & 1 } else { pixel[plane] };
            let mut line: Vec<_> = pack_bits(&row.chunks(step).map(sample).collect::<Vec<_>>(), bits).collect();
            line.resize(pitch, 0);
            if file[IS_COMPRESSED] == 0 {
                file.append(&mut line);
            }
            for run in line.chunk_by(u8::eq).flat_map(|run| run.chunks(usize::from(!RUN))) {
                file.extend((run.len() > 1 || run[0] >= RUN).then_some(RUN | run.len() as u8));
                file.push(run[0]);
            }
        }
    }
    if raster.coding.depth() == 8 {
        let colors = raster.coding.palette().map_or_else(|| grey_ramp().collect(), Palette::to_rgb);
        file.push(PALETTE_MARK);
        file.extend(colors.into_iter().chain(std::iter::repeat(0)).take(768));
    }
    Ok(())
}

fn header(raster: &Raster, task: &Task<'_>) -> Vec<u8> {
    let mut header = match task.layout() {
        file::Layout::Pcx(layout) => layout.header.clone(),
        _ => [&[10, LATEST, 1][..], &[0; HEADER - 3]].concat(),
    };
    let ([width, height, _], depth) = (raster.size, raster.coding.depth());
    let old = task.original().map(|original| &original.raster);
    if old.is_none_or(|old| old.coding.depth() != depth) {
        (header[VERSION], header[BITS], header[PLANES], header[PALETTE_KIND]) = (LATEST, 8, depth as u8 / 8, COLOR);
    }
    // Loaders that ignore the pitch need it to be what it was.
    if old.is_none_or(|old| old.coding.depth() != depth || old.size != raster.size) {
        let pitch = (width * usize::from(header[BITS])).div_ceil(16) * 2;
        for (at, number) in
            [(WINDOW, 0), (WINDOW + 2, 0), (WINDOW + 4, width - 1), (WINDOW + 6, height - 1), (PITCH, pitch)]
        {
            set_number(&mut header, at, 2, number);
        }
    }
    if let Some(palette) = raster.coding.palette().filter(|_| old.is_none_or(|old| old.coding != raster.coding)) {
        (header[VERSION], header[PALETTE_KIND]) = (LATEST, COLOR);
        if depth < 8 {
            header[SHORT_PALETTE..][..3 * palette.colors.len()].copy_from_slice(&palette.to_rgb());
        }
    }
    header
}
