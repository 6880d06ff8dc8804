//! Windows and OS/2 bitmaps. No crate gives back a file's masks, indices and compression.

use image::metadata::Orientation;

use super::bytes::{Span, cut_short, number_at, pack_bits, set_number, spans, take, unpack_bits};
use super::file::{self, Contents, Request, unusable};
use super::raster::{Coding, Packing, Palette, Raster, Sheet, is_opaque};
use super::task::{Abilities, Task};
use super::{ImageFormat, Outcome};

const ABILITIES: Abilities = Abilities {
    index_depths: &[1, 4, 8],
    has_palette_alpha: false,
    marks_key: false,
    packings: &[Packing::BGR, Packing::BGRA],
};

/// Places in the file.
const FILE_LENGTH: usize = 2;
const PIXELS_START: usize = 10;
const HEADER_LENGTH: usize = 14;
const WIDTH: usize = 18;
const HEIGHT: usize = 22;
const PLANES: usize = 26;
const DEPTH: usize = 28;
const COMPRESSION: usize = 30;
const PIXELS_LENGTH: usize = 34;
const COLORS: usize = 46;
const IMPORTANT_COLORS: usize = 50;
const MASKS: usize = 54;
const COLOR_SPACE: usize = 70;
const PROFILE: usize = 126;

/// The lengths of headers: OS/2's, whose numbers have 16 bits; the usual one; and the first with alpha.
const CORE: usize = 12;
const INFO: usize = 40;
const V4: usize = 108;

/// Kinds of compression.
const PLAIN: usize = 0;
const RLE_8: usize = 1;
const RLE_4: usize = 2;
const BIT_FIELDS: usize = 3;
const ALPHA_BIT_FIELDS: usize = 6;

const SRGB: &[u8] = b"BGRs";

pub(super) struct Layout {
    /// All that comes before the palette.
    head: Vec<u8>,
}

/// What a head says, whichever kind it is.
struct Header {
    is_core: bool,
    size: [usize; 3],
    is_from_top: bool,
    depth: usize,
    compression: usize,
}

impl Header {
    fn of(head: &[u8]) -> Self {
        let is_core = number_at(head, HEADER_LENGTH, 4) == CORE;
        let (width, height, depth) = match is_core {
            true => (number_at(head, WIDTH, 2), number_at(head, WIDTH + 2, 2) as i32, number_at(head, WIDTH + 6, 2)),
            false => (number_at(head, WIDTH, 4), number_at(head, HEIGHT, 4) as i32, number_at(head, DEPTH, 2)),
        };
        let size = [width, height.unsigned_abs() as usize, 1];
        Self { is_core, size, is_from_top: height < 0, depth, compression: number_at(head, COMPRESSION, 4) }
    }

    fn entry_length(&self) -> usize {
        if self.is_core { 3 } else { 4 }
    }

    fn orientation(&self) -> Orientation {
        if self.is_from_top { Orientation::NoTransforms } else { Orientation::FlipVertical }
    }
}

pub(super) fn read(bytes: &[u8], request: &mut Request<'_>) -> Outcome<Contents> {
    let refusal = |reason: String| unusable(ImageFormat::Bmp, reason);
    let header_length = number_at(bytes, HEADER_LENGTH, 4);
    if !matches!(header_length, CORE | 16..=124) {
        return Err(refusal(format!("no header has {header_length} bytes")));
    }
    // The usual header has its masks after it.
    let masks = match (header_length, number_at(bytes, COMPRESSION, 4)) {
        (INFO, BIT_FIELDS) => 12,
        (INFO, ALPHA_BIT_FIELDS) => 16,
        _ => 0,
    };
    let mut rest = bytes;
    let head = take(&mut rest, HEADER_LENGTH + header_length + masks)?;
    let header @ Header { size, depth, compression, .. } = Header::of(head);
    let mut start = number_at(head, PIXELS_START, 4);
    let coding = match (depth, compression) {
        (1 | 2 | 4 | 8, PLAIN) | (8, RLE_8) | (4, RLE_4) => {
            let stated = Some(number_at(head, COLORS, 4)).filter(|count| (1..1 << depth).contains(count));
            let room = start.checked_sub(head.len()).filter(|&room| room > 0).unwrap_or(usize::MAX);
            let count = stated.unwrap_or(1 << depth).min(room / header.entry_length());
            let entries = take(&mut rest, count * header.entry_length())?.chunks(header.entry_length());
            Coding::Indexed(Palette { colors: entries.map(|bgr| [bgr[2], bgr[1], bgr[0], 255]).collect(), depth })
        }
        (16, PLAIN) => Coding::Packed(Packing::named("X1R5G5B5")),
        (24, PLAIN) => Coding::Packed(Packing::BGR),
        (32, PLAIN) => Coding::Packed(Packing::BGRA),
        (16 | 24 | 32, BIT_FIELDS | ALPHA_BIT_FIELDS) => {
            let masks = [0, 4, 8, 12].map(|at| number_at(head, MASKS + at, 4) as u32);
            Coding::Packed(Packing::of_masks(depth, masks).ok_or_else(|| refusal("its masks make no sense".into()))?)
        }
        _ => return Err(refusal(format!("madfx does not read {depth} bits a pixel with compression {compression}"))),
    };
    request.admit(size, coding.step())?;
    // Some writers leave the place of the pixels at zero.
    start = start.max(bytes.len() - rest.len());
    let data = bytes.get(start..).ok_or_else(cut_short)?;
    let mut raster = if matches!(compression, RLE_8 | RLE_4) {
        Raster::new(size, coding, expand(data, &header)?)
    } else {
        let pitch = coding.row_length(size[0]).next_multiple_of(4);
        // The last row's padding may be missing.
        if data.len() < pitch * (size[1] - 1) + coding.row_length(size[0]) {
            return Err(cut_short());
        }
        Raster::of_rows(size, coding, data.chunks(pitch))
    };
    if (depth, compression) == (32, PLAIN) {
        raster.doubt_alpha();
    }
    raster.turn(header.orientation());
    Ok(Contents::still(raster, file::Layout::Bmp(Layout { head: head.into() })))
}

/// Pixels that the codes pass over have index 0.
fn expand(mut rest: &[u8], &Header { size: [width, height, _], depth, .. }: &Header) -> Outcome<Vec<u8>> {
    let (mut indices, mut x, mut y) = (vec![0; width * height], 0, 0);
    // The closing code may be missing.
    while y < height && !(rest.is_empty() && y == height - 1 && x >= width) {
        let row = indices[y * width..][..width].iter_mut().skip(x);
        match *take(&mut rest, 2)? {
            [0, 0] => (x, y) = (0, y + 1),
            [0, 2] => {
                let offset = take(&mut rest, 2)?;
                (x, y) = (x + usize::from(offset[0]), y + usize::from(offset[1]));
            }
            [0, count @ 3..=255] => {
                let literal = take(&mut rest, (usize::from(count) * depth).div_ceil(16) * 2)?;
                row.zip(unpack_bits(literal, depth).take(count.into())).for_each(|(index, new)| *index = new);
                x += usize::from(count);
            }
            [count @ 1..=255, byte] => {
                let pair = if depth == 4 { [byte >> 4, byte & 15] } else { [byte; 2] };
                row.zip(pair.into_iter().cycle().take(count.into())).for_each(|(index, new)| *index = new);
                x += usize::from(count);
            }
            _ => break,
        }
    }
    Ok(indices)
}

pub(super) fn write(file: &mut Vec<u8>, sheet: Sheet, task: &mut Task<'_>) -> Outcome<()> {
    let is_invisible = sheet.pixels().iter().all(|pixel| pixel[3] == 0);
    let mut raster = task.fit(sheet, &ABILITIES).unwrap_or_else(|sheet| {
        // Old tools read only the 24-bit kind.
        let packing = if is_opaque(sheet.pixels()) { Packing::BGR } else { Packing::BGRA };
        sheet.pack(packing)
    });
    *file = head(&raster.coding, is_invisible, task);
    let (header, [width, height, _]) = (Header::of(file), raster.size);
    if let Coding::Indexed(Palette { colors, depth }) = &raster.coding {
        // OS/2's header cannot say that a palette is short.
        let count = if header.is_core { 1 << depth } else { colors.len() };
        for &[red, green, blue, _] in colors.iter().chain(std::iter::repeat(&[0; 4])).take(count) {
            file.extend(&[blue, green, red, 0][..header.entry_length()]);
        }
    }
    let start = file.len();
    raster.turn(header.orientation());
    if matches!(header.compression, RLE_8 | RLE_4) {
        raster.data.chunks(width).for_each(|row| compress(file, row, raster.coding.depth()));
        file.extend([0, 1]);
    } else {
        for row in raster.rows() {
            file.extend_from_slice(&row);
            file.resize(file.len() + row.len().next_multiple_of(4) - row.len(), 0);
        }
    }
    let (length, depth) = (file.len(), raster.coding.depth());
    let height = if header.is_from_top { height.wrapping_neg() } else { height };
    let mut numbers = vec![(FILE_LENGTH, 4, length), (PIXELS_START, 4, start)];
    if header.is_core {
        numbers.extend([(WIDTH, 2, width), (WIDTH + 2, 2, height), (WIDTH + 6, 2, depth)]);
    } else {
        let colors = raster.coding.palette().map_or(0, |palette| palette.colors.len());
        numbers.extend([(WIDTH, 4, width), (HEIGHT, 4, height), (DEPTH, 2, depth), (PIXELS_LENGTH, 4, length - start)]);
        // Zero stands for all that the depth allows.
        if number_at(file, COLORS, 4) > 0 || colors as u64 != 1 << depth {
            numbers.push((COLORS, 4, colors));
        }
        numbers.push((IMPORTANT_COLORS, 4, number_at(file, IMPORTANT_COLORS, 4).min(colors)));
    }
    numbers.into_iter().for_each(|(at, length, number)| set_number(file, at, length, number));
    Ok(())
}

/// The original's head, as far as it can describe `coding`. Its sizes are still to be set.
fn head(coding: &Coding, is_invisible: bool, task: &Task<'_>) -> Vec<u8> {
    let mut head = if let file::Layout::Bmp(layout) = task.layout() { layout.head.clone() } else { b"BM".to_vec() };
    let (old, old_length) = (Header::of(&head), number_at(&head, HEADER_LENGTH, 4));
    let old_packing = task.original().and_then(|original| original.raster.coding.packing());
    // Without a mask, alpha is believed only if it shows something.
    let would_be_doubted = is_invisible && coding.has_alpha() && old.compression == PLAIN;
    let is_same = coding.packing().is_some_and(|packing| Some(packing) == old_packing) && !would_be_doubted;
    if head.get(COLOR_SPACE..COLOR_SPACE + 4).is_some_and(|space| space == b"DEBM" || space == b"KNIL") {
        // The profile, or its name, lay after the pixels.
        head[COLOR_SPACE..][..4].copy_from_slice(SRGB);
        head.iter_mut().skip(PROFILE).for_each(|byte| *byte = 0);
    }
    let masks = coding.packing().filter(|packing| **packing != Packing::BGR && (packing.has_alpha() || !is_same));
    if old.is_core && masks.is_none() || is_same && old_length >= INFO {
        return head;
    }
    if old_length < INFO {
        head.truncate(HEADER_LENGTH);
    }
    let length = old_length.max(if masks.is_some() { V4 } else { INFO });
    head.resize(HEADER_LENGTH + length, 0);
    let compression = match (coding.depth(), old.compression) {
        _ if masks.is_some() => BIT_FIELDS,
        (8, RLE_8 | RLE_4) => RLE_8,
        (4, RLE_4) => RLE_4,
        _ => PLAIN,
    };
    for (at, length, number) in [(HEADER_LENGTH, 4, length), (PLANES, 2, 1), (COMPRESSION, 4, compression)] {
        set_number(&mut head, at, length, number);
    }
    if let Some(packing) = masks {
        head[MASKS..COLOR_SPACE].copy_from_slice(packing.masks().map(u32::to_le_bytes).as_flattened());
        if old_length < V4 {
            head[COLOR_SPACE..][..4].copy_from_slice(SRGB);
        }
    }
    head
}

fn compress(file: &mut Vec<u8>, row: &[u8], depth: usize) {
    // Some readers drop the last pixel of an odd literal of 4-bit indices.
    let group = 8 / depth;
    let run = |index: u8, count: usize| [count as u8, if depth == 4 { index * 0x11 } else { index }];
    for span in spans(row, 1, 254) {
        match span {
            Span::Run(index, count) => file.extend(run(index[0], count)),
            Span::Literal(indices) => {
                // Counts below 3 are other codes.
                let count = Some(indices.len() / group * group).filter(|&count| count >= 3).unwrap_or(0);
                if count > 0 {
                    file.extend([0, count as u8].into_iter().chain(pack_bits(&indices[..count], depth)));
                    file.resize(file.len() + count / group % 2, 0);
                }
                file.extend(indices[count..].iter().flat_map(|&index| run(index, 1)));
            }
        }
    }
    file.extend([0, 0]);
}
