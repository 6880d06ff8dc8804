//! Sets the values that one pixel computed beside the lines that computed them.

use std::sync::atomic::AtomicBool;

use madfx::{Diagnostic, Inspection, Reading};

use super::stage::Stage;
use super::syntax::{Kind, Painter};
use super::text;
use crate::app::recipe::{Size, size_of};

/// The lines shown before and after each that has a value.
const CONTEXT_LINES: usize = 3;

/// What happened at one pixel, ready to be shown.
pub struct Listing {
    pub inspection: Inspection,
    pub rows: Vec<Row>,
}

pub enum Row {
    /// Names the file, and the pass, of the rows below.
    Heading(String),
    /// A line's second value, and each after it, has a row with no source.
    Line { source: Option<(usize, Vec<(String, Kind)>)>, reading: Option<Reading> },
    /// Stands for lines that are left out.
    Gap,
}

impl Listing {
    /// `target` is an index with its size. The pixel is one of a picture of `size`, which later effects or a mip level
    /// may have made another.
    pub fn of(
        stage: &Stage,
        target: Option<(usize, Size)>,
        pixel: [u32; 2],
        size: [u32; 2],
        cancel: &AtomicBool,
    ) -> Result<Self, Diagnostic> {
        let [x, y] = Self::same_place(pixel, size, target.map_or(size_of(&stage.output), |(_, size)| size).into());
        let capture = stage.capture(cancel)?;
        let inspection = capture.inspect(target.map(|(index, _)| index), x, y, cancel)?;
        let has_passes = inspection.readings.iter().any(|reading| reading.pass > 0);
        let mut rows = Vec::new();
        // A file that is included twice starts again from its top.
        let go_together = |a: &Reading, b: &Reading| {
            (a.pass, a.place.file()) == (b.pass, b.place.file()) && a.place.line() <= b.place.line()
        };
        for readings in inspection.readings.chunk_by(go_together) {
            let (pass, file) = (readings[0].pass + 1, readings[0].place.file());
            let name = text::file_name(file);
            rows.push(Row::Heading(if has_passes { format!("{name}, pass {pass}") } else { name }));
            add_lines(&mut rows, capture.source_text(file).unwrap_or_default(), readings);
        }
        Ok(Self { inspection, rows })
    }

    /// The pixel under the centre of `pixel`, in a picture of another size.
    pub fn same_place(pixel: [u32; 2], from: [u32; 2], to: [u32; 2]) -> [u32; 2] {
        [0, 1].map(|axis| ((2 * pixel[axis] + 1) * to[axis] / (2 * from[axis])).min(to[axis] - 1))
    }
}

/// The readings are of one file, in its order.
fn add_lines(rows: &mut Vec<Row>, source: &str, readings: &[Reading]) {
    let (mut painter, mut readings, mut last_value) = (Painter::default(), readings.iter().peekable(), None);
    for (number, line) in (1..).zip(source.lines()) {
        let pieces = painter.line(&text::code(line));
        let is_before = readings.peek().map(|next| next.place.line() <= number + CONTEXT_LINES);
        match (is_before, last_value.is_some_and(|last| number <= last + CONTEXT_LINES)) {
            (None, false) => return,
            (Some(false), false) if matches!(rows.last(), Some(Row::Line { .. })) => rows.push(Row::Gap),
            (Some(false), false) => {}
            _ => {
                let mut next = || readings.next_if(|reading| reading.place.line() <= number).cloned();
                let reading = next().inspect(|_| last_value = Some(number));
                rows.push(Row::Line { source: Some((number, pieces)), reading });
                rows.extend(std::iter::from_fn(next).map(|reading| Row::Line { source: None, reading: Some(reading) }));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use madfx::{Effect, Files, Image, LoadOptions, Settings};

    use super::*;
    use crate::app::recipe::{Chain, Moment};

    #[test]
    fn each_value_is_beside_its_line_in_its_own_file() {
        let source = "#include \"twice.h\"
        float4 main(float2 uv : TEXCOORD0) : COLOR {
            float a = twice(uv.x); float b = a + 3;
            return b;
        }
        technique t { pass { PixelShader = compile ps_2_0 main(); } }";
        let header = "\n".repeat(40) + "float twice(float given) {\nfloat c = given * 2; return c; }";
        let mut options = LoadOptions::default();
        options.files = Files::in_memory([("a.fx", source), ("twice.h", &header)]);
        let (effect, input) = (Effect::load_with("a.fx", &options).unwrap(), Image::new(2, 1, vec![0; 8]).unwrap());
        let (go_on, mut rows) = (AtomicBool::new(false), Vec::new());
        let drawn = Chain::of(&effect, Settings::default()).draw_with(&input, Moment::STILL, |turn| {
            let stage = Stage::new(turn, turn.afresh(&go_on)?, None);
            rows = Listing::of(&stage, None, [5, 2], [6, 3], &go_on)?.rows;
            Ok(stage.outcome())
        });
        drawn.unwrap();
        let told = rows.iter().filter_map(|row| match row {
            Row::Heading(heading) => Some(heading.clone()),
            Row::Line { source, reading: Some(reading) } if reading.name.len() == 1 => {
                Some(format!("{:?} {} = {reading}", source.as_ref().map(|(number, _)| *number), reading.name))
            }
            _ => None,
        });
        // The second of two pixels is at u = 0.75.
        assert_eq!(
            told.collect::<Vec<_>>(),
            ["a.fx", "Some(3) a = 1.5", "None b = 4.5", "twice.h", "Some(42) c = 1.5"]
        );
        assert!(rows.len() < 20, "the header's empty lines are left out");
    }
}
