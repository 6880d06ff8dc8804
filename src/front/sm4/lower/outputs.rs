//! Decides what each component of the `o#` registers is for.

use super::inputs::semantic_by_rank;
use super::storage::Storage;
use crate::front::flow::Flow;
use crate::front::sm4::keyword::SystemValue;
use crate::front::sm4::listing::{Declarations, Listing};
use crate::front::sm4::register::{File, Register};
use crate::front::sm4::signature::Row;
use crate::front::{Emission, Emitter, Stage};
use crate::ir::{Output, Semantic, Usage, Value};
use crate::source::{Fallible, Fault, Span};

/// The render targets that Direct3D has.
const TARGETS: u32 = 8;

#[derive(Debug)]
pub(super) struct Outputs {
    /// Each with its register and component.
    places: Vec<(Output, u32, usize)>,
    pub emitter: Option<Emitter>,
    pub warnings: Vec<Fault>,
}

impl Outputs {
    pub fn new(listing: &Listing, table: &[Row], flow: &mut Flow, span: Span) -> Fallible<Self> {
        let Listing { profile, declarations, instructions } = listing;
        let results = instructions.iter().flat_map(|instruction| instruction.results());
        let written = results.filter(|result| result.register().is_some_and(|Register(file, _)| file == File::Output));
        if let Some(excess) = written.clone().find(|it| profile.stage == Stage::Pixel && it.number() >= TARGETS) {
            let fault = Fault::new(excess.span, format!("there is no register `o{}`", excess.number()));
            return Err(fault.help(format!("the last is `o{}`", TARGETS - 1)));
        }
        let count = written.map(|result| result.number() + 1).max().unwrap_or(1);
        let system_outputs = || declarations.system_outputs.iter();
        let position = system_outputs().find(|(_, value, _)| *value == SystemValue::Position).map_or(0, |it| it.0);
        let usual = |number| match profile.stage {
            Stage::Pixel => Semantic(Usage::Color, number as u8),
            _ => semantic_by_rank(number, Some(position)),
        };
        let place = |semantic, part, register, component| (Output::Varying(semantic, part), register, component);
        let places: Vec<_> = if table.is_empty() {
            (0..count).flat_map(|number| (0..4).map(move |at| place(usual(number), at, number, at.into()))).collect()
        } else {
            let parts = table.iter().flat_map(|row| (0..).zip(&row.components).map(move |part| (row, part)));
            parts.map(|(row, (part, &component))| place(row.link, part, row.register, component)).collect()
        };
        let ignored = system_outputs().filter(|(_, value, _)| *value == SystemValue::Unknown);
        let warnings =
            ignored.map(|it| Fault::new(it.2, "madfx does not honour this output, so the picture may differ"));
        let emission = (profile.stage == Stage::Geometry).then(|| emission(declarations, span)).transpose()?;
        let emitter = emission.map(|emission| Emitter::declare(flow, emission, places.len()));
        Ok(Self { places, emitter, warnings: warnings.collect() })
    }

    /// What the registers hold now.
    pub fn words(&self, storage: &Storage, flow: &Flow) -> Vec<Value> {
        let word = |&(_, number, component): &(_, u32, usize)| {
            storage.contents(Register(File::Output, number), flow).map_or(Value::ZERO, |words| words[component])
        };
        self.places.iter().map(word).collect()
    }

    /// What the shader gives at its end.
    pub fn results(&self, storage: &Storage, flow: &Flow) -> Vec<(Output, Value)> {
        let words = self.emitter.map_or_else(|| self.words(storage, flow), |emitter| emitter.kept(flow));
        self.places.iter().map(|&(output, ..)| output).zip(words).collect()
    }
}

fn emission(declarations: &Declarations, span: Span) -> Fallible<Emission> {
    let start = Span { end: span.start, ..span };
    let lacking = |line: &str| Fault::new(start, format!("this geometry shader needs a line such as `{line}`"));
    let emission = Emission {
        takes: declarations.takes.ok_or_else(|| lacking("dcl_inputprimitive triangle"))?,
        gives: declarations.gives.ok_or_else(|| lacking("dcl_outputtopology trianglestrip"))?,
        most: declarations.most_vertices.ok_or_else(|| lacking("dcl_maxout 3"))?,
        instances: declarations.instances.unwrap_or(1),
    };
    emission.checked(start)
}
