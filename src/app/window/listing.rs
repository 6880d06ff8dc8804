//! Sets the values that one pixel computed beside the lines that computed them.

use madfx::{Diagnostic, Effect, Inspection, Reading};

use super::projector::Stage;
use super::text;

/// The lines shown before a file's first value and after its last.
const CONTEXT_LINES: usize = 2;

/// What happened at one pixel, ready to be shown.
pub struct Listing {
    pub inspection: Inspection,
    pub rows: Vec<Row>,
}

pub enum Row {
    /// Names the file, and the pass, of the rows below.
    Heading(String),
    /// A line's second value, and each after it, has a row with no source.
    Line { source: Option<(usize, String)>, reading: Option<Reading> },
}

impl Listing {
    /// The pixel is one of a result of this size, which later effects may have made larger than the stage's.
    pub fn of(stage: &Stage, [x, y]: [u32; 2], [width, height]: [u32; 2]) -> Result<Self, Diagnostic> {
        let (x, y) = (x * stage.output.width() / width, y * stage.output.height() / height);
        let inspection = stage.effect.inspect(&stage.input, &stage.settings, x, y)?;
        let has_passes = inspection.readings.iter().any(|reading| reading.pass > 0);
        let mut rows = Vec::new();
        for readings in inspection.readings.chunk_by(|a, b| (a.pass, a.place.file()) == (b.pass, b.place.file())) {
            let (pass, file) = (readings[0].pass + 1, text::file_name(readings[0].place.file()));
            rows.push(Row::Heading(if has_passes { format!("{file}, pass {pass}") } else { file }));
            add_lines(&mut rows, &stage.effect, readings);
        }
        Ok(Self { inspection, rows })
    }
}

/// The readings are of one file, in its order.
fn add_lines(rows: &mut Vec<Row>, effect: &Effect, readings: &[Reading]) {
    let (Some(first), Some(last)) = (readings.first(), readings.last()) else { return };
    let shown = first.place.line().saturating_sub(CONTEXT_LINES)..=last.place.line() + CONTEXT_LINES;
    let lines = (1..).zip(effect.source_text(first.place.file()).unwrap_or_default().lines());
    let mut readings = readings.iter().peekable();
    for (number, line) in lines.filter(|(number, _)| shown.contains(number)) {
        let mut next = || readings.next_if(|reading| reading.place.line() <= number).cloned();
        rows.push(Row::Line { source: Some((number, text::code(line))), reading: next() });
        rows.extend(std::iter::from_fn(next).map(|reading| Row::Line { source: None, reading: Some(reading) }));
    }
}

#[cfg(test)]
mod tests {
    use madfx::{Files, Image, LoadOptions, Settings};

    use super::*;

    #[test]
    fn each_value_is_beside_its_line() {
        let source = "float4 main(float2 uv : TEXCOORD0) : COLOR {
            float a = uv.x * 2; float b = a + 3;
            return b;
        }
        technique t { pass { PixelShader = compile ps_2_0 main(); } }";
        let mut options = LoadOptions::default();
        options.files = Files::in_memory([("a.fx", source)]);
        let (effect, input) = (Effect::load_with("a.fx", &options).unwrap(), Image::new(2, 1, vec![0; 8]).unwrap());
        let stage = Stage { effect, output: input.clone(), input, settings: Settings::default() };
        let rows = Listing::of(&stage, [5, 2], [6, 3]).unwrap().rows;
        let values: Vec<_> = (rows.iter())
            .filter_map(|row| match row {
                Row::Line { source, reading: Some(reading) } if reading.name.len() == 1 => {
                    Some((source.as_ref().map(|(number, _)| *number), format!("{} = {reading}", reading.name)))
                }
                _ => None,
            })
            .collect();
        // The second of two pixels is at u = 0.75.
        assert_eq!(values, [(Some(2), "a = 1.5".to_owned()), (None, "b = 4.5".to_owned())]);
    }
}
