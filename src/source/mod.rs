//! Text and where it came from: files, decoding, spans and diagnostics.
//!
//! Inside the crate a problem is a [`Fault`], which points at a [`Span`]. At the public face, [`Sources`] turns it
//! into a [`Diagnostic`] that carries its own excerpt.

mod cursor;
mod decode;
mod diagnostic;
mod fault;
mod files;
pub(crate) mod limits;
mod span;
pub(crate) mod xnb;
mod zip;

pub(crate) use cursor::Cursor;
pub(crate) use decode::{decode, encoding_of};
pub use diagnostic::{Diagnostic, Place, Severity};
pub(crate) use fault::{Fallible, Fault};
pub use files::Files;
pub(crate) use span::{FileId, Sources, Span};
