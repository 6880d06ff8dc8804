//! What each line of an effect computes for one pixel.

use std::fmt;
use std::path::Path;
use std::sync::atomic::AtomicBool;

use super::{Effect, Player};
use crate::frame::Watch;
use crate::front::WordKind;
use crate::host::Settings;
use crate::picture::Image;
use crate::render::{Findings, Watched};
use crate::source::{Diagnostic, Place, Sources};

/// What happened at one pixel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// The source's pixel.
    pub input: [u8; 4],
    /// The result's pixel.
    pub output: [u8; 4],
    /// Whether a pass's colour had a NaN.
    pub has_nan: bool,
    /// Whether a pass discarded the pixel.
    pub is_discarded: bool,
    /// The values of the lines that the pixel reached, by pass and then in the source's order.
    pub readings: Vec<Reading>,
}

/// The value that one place computed for one pixel. If it ran more than once, this is the last.
///
/// Its `Display` form is the components, with commas between them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// Selects this value in [`View::Value`](crate::View::Value).
    pub watch: Watch,
    /// The pass, from 0.
    pub pass: usize,
    /// Where it is in the source.
    pub place: Place,
    /// The variable or register.
    pub name: String,
    /// Its components. A `bool` is 0 or 1.
    pub components: Vec<f64>,
    is_bool: bool,
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |&number: &f64| match number.abs() {
            _ if self.is_bool => (number != 0.0).to_string(),
            size if size.fract() == 0.0 && size < 1e10 => format!("{}", number + 0.0),
            1e-3..1e6 => format!("{number:.4}").trim_end_matches('0').trim_end_matches('.').to_owned(),
            _ => format!("{number:.3e}"),
        };
        f.write_str(&self.components.iter().map(show).collect::<Vec<_>>().join(", "))
    }
}

fn as_number(kind: WordKind, word: u32) -> f64 {
    let float = f32::from_bits(word);
    match kind {
        // Small integers of either sign are the floats that shaders never make.
        WordKind::Untyped if float.is_subnormal() || word >= 0xffff_0000 => f64::from(word as i32),
        WordKind::Float | WordKind::Untyped => f64::from(float),
        WordKind::Int => f64::from(word as i32),
        WordKind::Uint => f64::from(word),
        WordKind::Bool => f64::from(word >> 31),
    }
}

impl Inspection {
    pub(super) fn of(findings: Findings, input: [u8; 4], sources: &Sources) -> Self {
        let Findings { color, has_nan, is_discarded, values } = findings;
        let reading = |(watch, Watched { name, kind, components, .. }): (Watch, Watched<u32>)| Reading {
            watch,
            pass: watch.pass,
            place: sources.place(watch.span),
            name,
            components: components.into_iter().map(|word| as_number(kind, word)).collect(),
            is_bool: kind == WordKind::Bool,
        };
        Self { input, output: color, has_nan, is_discarded, readings: values.into_iter().map(reading).collect() }
    }
}

impl Effect {
    /// Runs the effect for the result's pixel at (`x`, `y`), and reports what each line computed.
    ///
    /// A pass that draws into a target of another size reports the pixel at the same place in the picture.
    ///
    /// # Errors
    /// As for [`Self::render`], and if the pixel is outside the result.
    pub fn inspect(&self, source: &Image, settings: &Settings, x: u32, y: u32) -> Result<Inspection, Diagnostic> {
        let go_on = AtomicBool::new(false);
        Player::new(self).capture(source, settings, &go_on)?.inspect(None, x, y, &go_on)
    }

    /// The text of a file that a [`Place`] names. For a compiled shader, that is its listing.
    pub fn source_text(&self, file: &Path) -> Option<&str> {
        self.0.sources.iter().filter(|(path, _)| *path == file).last().map(|(_, text)| text)
    }
}
