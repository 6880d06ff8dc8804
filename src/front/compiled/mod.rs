//! Compiled effects, as games ship them.
//!
//! Each is printed as a whole `.fx` file, which is then compiled like any other. So a file and its disassembly cannot
//! disagree, errors have a line, and every host can drive it.

mod fx2;
mod mgfx;
mod text;
mod variable;

use crate::source::xnb::{self, Asset};
use crate::source::{Cursor, Fallible, limits};

/// Starts the header that XNA 4 puts before an effect.
const XNA_MAGIC: &[u8] = &[0xcf, 0x0b, 0xf0, 0xbc];
/// What an XNB file calls an effect.
const XNB_KIND: &str = "Effect";

/// A compiled effect as source.
#[derive(Debug)]
pub(crate) struct Disassembly {
    pub text: String,
    /// Whether it was in one of the containers of XNA and its successors.
    pub was_wrapped: bool,
}

/// Whether a file claims to be a compiled effect, or a container that may hold one.
pub(crate) fn is_compiled(bytes: &[u8]) -> bool {
    xnb::is_xnb(bytes) || mgfx::is_mgfx(bytes) || [fx2::MAGIC, XNA_MAGIC].iter().any(|magic| bytes.starts_with(magic))
}

/// [`is_compiled`], but for a container that holds something else.
pub(crate) fn holds_effect(bytes: &[u8]) -> bool {
    let is_effect = || xnb::kind(bytes, limits::SOURCE_SIZE).is_ok_and(|kind| kind == XNB_KIND);
    if xnb::is_xnb(bytes) { is_effect() } else { is_compiled(bytes) }
}

/// Fails on damage, with its offset.
pub(crate) fn disassemble(bytes: &[u8]) -> Fallible<Disassembly> {
    let text = if xnb::is_xnb(bytes) {
        let asset = Asset::read(bytes, limits::SOURCE_SIZE)?.expect(XNB_KIND, "an effect")?;
        effect(asset.content().counted()?)?
    } else {
        effect(Cursor::new("this compiled effect", bytes))?
    };
    Ok(Disassembly { text, was_wrapped: !bytes.starts_with(fx2::MAGIC) })
}

fn effect(file: Cursor<'_>) -> Fallible<String> {
    if mgfx::is_mgfx(file.rest()) {
        mgfx::disassemble(file)
    } else if file.rest().starts_with(XNA_MAGIC) {
        fx2::disassemble(file.skipping(XNA_MAGIC.len()).pointer_into(file)?)
    } else {
        fx2::disassemble(file)
    }
}
