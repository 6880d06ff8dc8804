//! The XML manifest beside an effect: what to call it, and which values and textures it wants.
//!
//! Real manifests are typed by hand or written by dumpers, and many are not XML. So [`scan`] finds the tags,
//! [`repair`] writes them again as well-formed XML, serde reads that into a [`document`] of texts, and [`read`] gives
//! the texts their meaning. Whatever is guessed on the way, and could change the picture, leaves a warning.

mod document;
mod layout;
mod number;
mod read;
mod repair;
mod scan;
#[cfg(test)]
mod tests;
mod warnings;

use crate::front::effect::words::{Address, Filter};
use crate::host::About;
use crate::host::value::Kind;
use crate::source::{Fallible, Fault, FileId, Sources, Span};
use warnings::Warnings;

/// What a manifest says.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Manifest {
    /// Its name is empty if the manifest gives none.
    pub about: About,
    /// Where it says that the effect also runs under Direct3D 8.
    pub dx8: Option<Span>,
    /// The stage that receives the background, from 1 to 15.
    pub background_stage: Option<u8>,
    /// In the order written, spacers included: Direct3D 11 lays out its constants by it.
    pub parameters: Vec<Parameter>,
    /// At most one for each stage.
    pub samplers: Vec<Sampler>,
    /// The effect itself, after as many blank lines as keep the manifest's line numbers true.
    pub source_code: Option<String>,
    pub warnings: Vec<Fault>,
}

/// A value or an image that the effect's user may set.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Parameter {
    /// The name in the effect. It may be an array element, such as `c[0]`, or empty.
    pub code: String,
    pub label: String,
    pub description: String,
    pub kind: Kind,
    pub property: Option<Property>,
    /// Always of the parameter's kind, as is `preview_value`.
    pub value: Literal,
    pub preview_value: Option<Literal>,
    /// `min` and `max` bound the widget, not the value.
    pub min: Option<f32>,
    pub max: Option<f32>,
    pub delta: Option<f32>,
    /// The code, else the opening tag.
    pub span: Span,
}

/// The widget that edits a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Property {
    Edit,
    Spin,
    Slider,
    Checkbox,
    Color,
    Image,
}

/// A parameter's value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    Int(i32),
    Float(f32),
    /// Red, green, blue and alpha.
    Color([u8; 4]),
    /// The path as written.
    Image(Option<String>),
}

/// How one stage is sampled. `None` leaves the host's default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sampler {
    /// The stage, from 0 to 15.
    pub index: u8,
    pub filter: Option<Filter>,
    /// Along u, then v.
    pub address: [Option<Address>; 2],
    /// Red, green, blue and alpha.
    pub border: Option<[u8; 4]>,
}

/// Reads the manifest in `file`. It fails only if the text is no manifest, or if its structure is lost.
pub(crate) fn parse(sources: &Sources, file: FileId) -> Fallible<Manifest> {
    let mut warnings = Warnings::default();
    let xml = repair::repair(sources.text(file), file, &mut warnings)?;
    let document = quick_xml::de::from_str(&xml)
        .map_err(|error| Fault::new(Span::new(file, 0..0), format!("cannot read this manifest: {error}")))?;
    Ok(read::read(document, sources, file, warnings))
}
