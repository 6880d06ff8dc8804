//! Looks inside the pixel shader. The values come from the program that draws the picture, so they agree with it.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use super::compose::{Composition, texels};
use super::{Color, Settings};
use crate::effect::{Effect, Loaded};
use crate::exec::Fuel;
use crate::exec::scalar::Evaluator;
use crate::front::{self, WordKind};
use crate::ir::{Builder, Op, Output, Unary, Value};
use crate::picture::Image;
use crate::source::{Diagnostic, Fallible, Fault, Place, Span};

/// What a picture shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// The effect's result.
    #[default]
    Result,
    /// One value at every pixel: a single number as grey, more as red, green and blue. It is transparent where the
    /// pixel does not reach that line.
    Value(Watch),
    /// A mask: red where a pass gave NaN, blue where one discarded the pixel, and transparent elsewhere.
    Faults,
}

/// A place in a pass's pixel shader that computes a value. It means something only to the effect that it came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Watch {
    pass: usize,
    span: Span,
}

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
    /// Selects this value in [`View::Value`].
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

/// A watch over all the times that its function was inlined.
struct Merged<'a> {
    source: &'a front::Watch,
    is_reached: Value,
    components: Vec<Value>,
}

fn merged_watches<'a>(
    effect: &'a Loaded,
    settings: &Settings,
    whole: &mut Composition,
) -> Fallible<BTreeMap<Watch, Merged<'a>>> {
    let mut merged = BTreeMap::new();
    let passes = &effect.technique(settings.technique.as_deref())?.passes;
    for (index, (pass, outputs)) in passes.iter().zip(&whole.pass_outputs).enumerate() {
        for source in pass.pixel.iter().flat_map(|shader| &shader.watches) {
            let output = |offset: u32| {
                outputs.get(&Output::Numbered(source.first_output + offset)).copied().unwrap_or(Value::ZERO)
            };
            let empty = || Merged {
                source,
                is_reached: Value::FALSE,
                components: vec![Value::ZERO; source.components as usize],
            };
            let entry = merged.entry(Watch { pass: index, span: source.span }).or_insert_with(empty);
            // One macro can assign to several variables at one span; the first stands for it.
            if (&entry.source.name, entry.source.components) == (&source.name, source.components) {
                entry.is_reached = whole.ir.or(entry.is_reached, output(0));
                for (component, offset) in entry.components.iter_mut().zip(1..) {
                    *component = whole.ir.select(output(0), output(offset), *component);
                }
            }
        }
    }
    Ok(merged)
}

fn as_float(ir: &mut Builder, kind: WordKind, word: Value) -> Value {
    match kind {
        WordKind::Float | WordKind::Untyped => word,
        WordKind::Int => ir.unary(Unary::IntToFloat, word),
        WordKind::Uint => ir.uint_to_float(word),
        WordKind::Bool => ir.one_if(word),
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

impl View {
    pub(super) fn needs_watches(self) -> bool {
        matches!(self, Self::Value(_))
    }

    pub(super) fn color(self, effect: &Loaded, settings: &Settings, whole: &mut Composition) -> Fallible<Color> {
        match self {
            Self::Result => Ok(whole.color),
            Self::Faults => {
                let either = whole.ir.or(whole.has_nan, whole.is_discarded);
                Ok([whole.has_nan, Value::FALSE, whole.is_discarded, either]
                    .map(|condition| whole.ir.one_if(condition)))
            }
            Self::Value(watch) => {
                let merged = merged_watches(effect, settings, whole)?.remove(&watch);
                let Merged { source, is_reached, components } =
                    merged.ok_or_else(|| Fault::new(None, "the effect has no such value to show"))?;
                Ok(from_fn(|channel| match components.get(if components.len() == 1 { 0 } else { channel }) {
                    _ if channel == 3 => whole.ir.one_if(is_reached),
                    Some(&word) => as_float(&mut whole.ir, source.kind, word),
                    None => Value::ZERO,
                }))
            }
        }
    }
}

impl Effect {
    /// Runs the effect for the one pixel at (`x`, `y`), and reports what each line computed.
    ///
    /// # Errors
    /// As for [`Self::render`], and if the pixel is outside the source.
    pub fn inspect(&self, source: &Image, settings: &Settings, x: u32, y: u32) -> Result<Inspection, Diagnostic> {
        if x >= source.width() || y >= source.height() {
            return Err(Diagnostic::error(format!("pixel ({x}, {y}) is outside the image")));
        }
        inspect(&self.0, source, settings, [x as usize, y as usize]).map_err(|fault| self.0.sources.error(fault))
    }

    /// The text of a file that a [`Place`] names. For a compiled shader, that is its listing.
    pub fn source_text(&self, file: &Path) -> Option<&str> {
        self.0.sources.iter().filter(|(path, _)| *path == file).last().map(|(_, text)| text)
    }
}

fn inspect(effect: &Loaded, source: &Image, settings: &Settings, pixel: [usize; 2]) -> Fallible<Inspection> {
    let mut whole = Composition::new(effect, settings, source.size(), true)?;
    let watches = merged_watches(effect, settings, &mut whole)?;
    let summary = [whole.ir.push(Op::Pack(whole.color)), whole.has_nan, whole.is_discarded];
    let watched =
        watches.values().flat_map(|merged| [merged.is_reached].into_iter().chain(merged.components.iter().copied()));
    let program = Composition::finish(whole.ir, settings.executor, summary.into_iter().chain(watched))?;

    let images = texels(source.pixels(), &whole.images);
    let mut evaluator = Evaluator::new(&program, &images);
    evaluator.run(pixel, &mut Fuel::default())?;
    let mut words = program.outputs.iter().map(|&(_, value)| evaluator.get(value));
    let mut next = || words.next().unwrap_or(0);
    let holds = |word: u32| (word as i32) < 0;
    let (output, has_nan, is_discarded) = (next().to_le_bytes(), holds(next()), holds(next()));
    let mut readings = Vec::new();
    for (watch, Merged { source, components, .. }) in watches {
        let is_reached = holds(next());
        let components = components.iter().map(|_| as_number(source.kind, next())).collect();
        if is_reached {
            let (place, name) = (effect.sources.place(watch.span), source.name.clone());
            readings.push(Reading {
                watch,
                pass: watch.pass,
                place,
                name,
                components,
                is_bool: source.kind == WordKind::Bool,
            });
        }
    }
    Ok(Inspection {
        input: source.pixels()[pixel[1] * source.size()[0] + pixel[0]],
        output,
        has_nan,
        is_discarded,
        readings,
    })
}
