//! What ReShade makes of a texture's declaration.

use crate::frame::{Encoding, Format, Surface};
use crate::front::hlsl::Global;
use crate::host::{Device, Feed};
use crate::picture::Shape;
use crate::source::Fault;

/// Reads a name such as `RG16F`, in any case.
fn format_named(name: &str) -> Option<Format> {
    let name = name.to_ascii_uppercase();
    match name.as_str() {
        "RGB10A2" => return Some(Format::new(Encoding::Levels, [10, 10, 10, 2])),
        // Halves hold all that its shorter floats do.
        "R11G11B10F" => return Some(Format::new(Encoding::Float, [16, 16, 16, 0])),
        _ => {}
    }
    let (letters, kind) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    let (encoding, bits) = match kind {
        "8" => (Encoding::Levels, 8),
        "16" => (Encoding::Levels, 16),
        "16F" => (Encoding::Float, 16),
        "32F" | "32I" | "32U" => (Encoding::Float, 32),
        _ => return None,
    };
    let channels = ["R", "RG", "RGBA"].contains(&letters).then_some(letters.len())?;
    Some(Format::new(encoding, std::array::from_fn(|channel| if channel < channels { bits } else { 0 })))
}

pub(super) fn unknown_format(global: &Global) -> Option<Fault> {
    let name = global.annotations.text("Format").filter(|name| global.is_texture() && format_named(name).is_none())?;
    Some(Fault::new(global.span, format!("there is no format `{name}`, so this texture is RGBA8")).refused(None))
}

pub(super) fn has_file(global: &Global) -> bool {
    global.is_texture() && global.annotations.text("source").is_some_and(|file| !file.is_empty())
}

pub(super) fn is_depth(global: &Global) -> bool {
    global.has_semantic("DEPTH") || global.has_semantic("SV_DEPTH")
}

/// The surface that a texture with no semantic declares.
pub(super) fn surface(global: &Global) -> Surface {
    let notes = &global.annotations;
    let number = |name| (notes.number(name).unwrap_or(1.0) as usize).max(1);
    let format = notes.text("Format").and_then(format_named).unwrap_or(Format::RGBA8);
    let flat = Device::lasting(&global.name, [number("Width"), number("Height")], format);
    match number("Depth") {
        1 => flat.with_levels(number("MipLevels")),
        depth => Surface { size: [flat.size[0], flat.size[1], depth], shape: Shape::Volume, ..flat },
    }
}

/// `None` for a semantic that only an add-on fills.
pub(super) fn feed(global: &Global) -> Option<Feed> {
    match &global.semantic {
        None if has_file(global) => {
            // An image file is read as bytes, of which the format keeps the first channels.
            let declared = surface(global);
            let bits = declared.format.bits.map(|bits| if bits == 0 { 0 } else { 8 });
            Some(Feed::Fitted(Surface { format: Format::new(Encoding::Levels, bits), ..declared }))
        }
        None => Some(Feed::Target(surface(global))),
        Some(_) if is_depth(global) => Some(Feed::Depth(1.0)),
        Some(_) => (global.has_semantic("COLOR") || global.has_semantic("SV_TARGET")).then_some(Feed::Output),
    }
}
