//! The part of a header that says how texels are stored, read as leniently as the tools of its time wrote it.

use dds::Format;
use dds::header::{DxgiFormat, FourCC};

use super::storage::{KNOWN, Storage};
use crate::picture::raster::{Number, Packing};

/// Its flags, its four-character code, its bit count and four masks.
pub(super) type PixelFormat = [u32; 7];

const HAS_ALPHA: u32 = 0x1;
const ONLY_ALPHA: u32 = 0x2;
const HAS_CODE: u32 = 0x4;
const INDEXED: u32 = 0x20;
const RGB: u32 = 0x40;
const YUV: u32 = 0x200;
const LUMINANCE: u32 = 0x2_0000;
const BUMP_WITH_LUMINANCE: u32 = 0x4_0000;
const BUMP: u32 = 0x8_0000;

/// It says that a second header follows.
pub(super) const EXTENDED: PixelFormat = [HAS_CODE, u32::from_le_bytes(*b"DX10"), 0, 0, 0, 0, 0];

/// The `D3DFORMAT`s that have a palette.
const A8P8: u32 = 40;
const P8: u32 = 41;

pub(super) fn storage(&[flags, code, bits, red, green, blue, alpha]: &PixelFormat) -> Result<Storage, String> {
    let has_masks = flags & (ONLY_ALPHA | INDEXED | RGB | LUMINANCE | BUMP_WITH_LUMINANCE | BUMP) != 0 && bits > 0;
    let by_code = of_code(code).filter(|_| flags & HAS_CODE != 0 || !has_masks);
    if let Some(storage) = by_code {
        Ok(storage)
    } else if code != 0 && (flags & HAS_CODE != 0 || !has_masks) {
        let letters = code.to_le_bytes();
        let name = if letters.iter().all(u8::is_ascii_graphic) {
            letters.escape_ascii().to_string()
        } else {
            code.to_string()
        };
        Err(format!("madfx does not read its format, {name}"))
    } else if flags & INDEXED != 0 {
        Ok(Storage::Indexed { has_alpha: bits == 16 })
    } else {
        let packing = of_masks(flags, bits, [red, green, blue, alpha]).filter(|_| flags & YUV == 0);
        packing.map(Storage::Packed).ok_or_else(|| "its header describes no known kind of pixel".into())
    }
}

fn of_code(code: u32) -> Option<Storage> {
    match KNOWN.iter().find(|known| known.code == code && code != 0) {
        Some(known) => Some(known.storage),
        None if matches!(code, A8P8 | P8) => Some(Storage::Indexed { has_alpha: code == A8P8 }),
        None => {
            let capitals = u32::from_le_bytes(code.to_le_bytes().map(|letter| letter.to_ascii_uppercase()));
            Format::from_four_cc(FourCC(capitals)).map(Storage::Coded)
        }
    }
}

fn of_masks(flags: u32, bits: u32, mut masks: [u32; 4]) -> Option<Packing> {
    let is_bump = flags & (BUMP | BUMP_WITH_LUMINANCE) != 0;
    let is_grey = flags & LUMINANCE != 0 && !is_bump || masks[0] != 0 && masks[..3] == [masks[0]; 3];
    if flags & (ONLY_ALPHA | RGB | LUMINANCE) == ONLY_ALPHA {
        masks = [0, 0, 0, if masks[3] == 0 { 0xff } else { masks[3] }];
    } else if is_grey && (masks[0] != 0 || bits == 8) {
        // Some tools place the masks of luminance as if it had 32 bits.
        let is_astray = |mask: u32| bits > 0 && mask.checked_shr(bits.max(16)).is_some_and(|rest| rest != 0);
        let luminance = if masks[0] == 0 || is_astray(masks[0]) { 0xff } else { masks[0] };
        masks = [
            luminance,
            0,
            0,
            if bits == 16 && is_astray(masks[3]) && flags & HAS_ALPHA != 0 { 0xff00 } else { masks[3] },
        ];
    } else if masks == [0; 4] {
        masks = match bits {
            16 if is_grey => [0xffff, 0, 0, 0],
            16 => Packing::named("R5G6B5").masks(),
            _ => Packing::BGRA.masks(),
        };
    }
    // The bit count may be missing, or may leave out the alpha of luminance.
    let span = (32 - masks.iter().fold(0, |all, mask| all | mask).leading_zeros()).next_multiple_of(8);
    let bits = if bits == 0 || is_grey && bits < span && span == 16 && flags & HAS_ALPHA != 0 { span } else { bits };
    let bits = Some(bits).filter(|bits| (1..=32).contains(bits))?.next_multiple_of(8);
    let has_alpha = flags & (HAS_ALPHA | ONLY_ALPHA) != 0 || is_grey || is_bump;
    if !has_alpha || u64::from(masks[3]) >> bits != 0 || masks[..3].iter().any(|mask| mask & masks[3] != 0) {
        masks[3] = 0;
    }
    // D3DX swaps red and blue in the masks of 10-bit formats, and other tools do not. Either way it is nearly always
    // the one with red in the low bits, as only that outlived Direct3D 9.
    if masks[..3] == [0x3ff0_0000, 0xf_fc00, 0x3ff] {
        masks.swap(0, 2);
    }
    let mut packing = Packing::of_masks(bits as usize, masks)?;
    let signed = match is_bump {
        false => 0,
        true if flags & (BUMP_WITH_LUMINANCE | LUMINANCE) != 0 => 2,
        true if packing.fields[3].bits == 2 => 3,
        true => 4,
    };
    packing.fields[..signed].iter_mut().filter(|field| field.bits > 0).for_each(|field| field.number = Number::Signed);
    Some(packing)
}

/// `is_premultiplied` is what the second header says of alpha.
pub(super) fn storage_of_dxgi(number: u32, is_premultiplied: bool) -> Result<Storage, String> {
    let format = DxgiFormat::try_from(number).ok();
    let linear = format.map(|format| u32::from(format.to_linear()));
    let known = KNOWN.iter().find(|known| known.dxgi != 0 && Some(known.dxgi) == linear).map(|known| known.storage);
    match known.or_else(|| Format::from_dxgi(format?).map(Storage::Coded)) {
        Some(Storage::Coded(Format::BC2_UNORM)) if is_premultiplied => {
            Ok(Storage::Coded(Format::BC2_UNORM_PREMULTIPLIED_ALPHA))
        }
        Some(Storage::Coded(Format::BC3_UNORM)) if is_premultiplied => {
            Ok(Storage::Coded(Format::BC3_UNORM_PREMULTIPLIED_ALPHA))
        }
        Some(storage) => Ok(storage),
        None => Err(format!("madfx does not read its format, number {number} of DXGI")),
    }
}

/// As Direct3D 9 would have it. `None` if only the second header can say it.
pub(super) fn describe(storage: Storage) -> Option<PixelFormat> {
    let by_code = || storage.known().filter(|known| known.code != 0).map(|known| [HAS_CODE, known.code, 0, 0, 0, 0, 0]);
    let Storage::Packed(packing) = storage else { return by_code() };
    let masks @ [red, green, blue, alpha] = packing.masks();
    let kind = match packing.fields.map(|field| field.is_signed()) {
        [true, _, false, _] if blue != 0 => BUMP_WITH_LUMINANCE,
        [true, ..] => BUMP,
        _ if masks[..3] == [0; 3] => ONLY_ALPHA,
        _ if packing.is_grey() => LUMINANCE,
        _ => RGB,
    };
    let flags =
        if alpha != 0 && kind != ONLY_ALPHA && !packing.fields[3].is_signed() { kind | HAS_ALPHA } else { kind };
    let by_masks = [flags, 0, packing.depth as u32, red, green, blue, alpha];
    if self::storage(&by_masks) == Ok(storage) { Some(by_masks) } else { by_code() }
}
