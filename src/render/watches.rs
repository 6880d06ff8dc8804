//! Looks inside pixel shaders. The values come from the programs that draw the picture, so they agree with it.

use std::array::from_fn;
use std::collections::BTreeMap;

use smallvec::smallvec;

use super::bind::Outputs;
use super::compose::Goal;
use super::job::OpenJob;
use super::merge::color_of;
use super::planes::Planes;
use super::surfaces::Level;
use crate::frame::{Draw, View, Watch};
use crate::front::WordKind;
use crate::ir::{Builder, Op, Output, Unary, Value};
use crate::source::{Fallible, Fault};

/// A variable or register at one place, over all the times that its function was inlined.
#[derive(Clone, Debug)]
pub(crate) struct Watched<T> {
    pub name: String,
    pub kind: WordKind,
    is_reached: T,
    pub components: Vec<T>,
}

/// What one draw shows of itself.
#[derive(Debug)]
pub(super) struct Observed<T = Value> {
    has_nan: T,
    is_discarded: T,
    values: BTreeMap<Watch, Watched<T>>,
}

impl Default for Observed {
    fn default() -> Self {
        Self { has_nan: Value::FALSE, is_discarded: Value::FALSE, values: BTreeMap::new() }
    }
}

/// What a frame computed for one pixel.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub color: [u8; 4],
    pub has_nan: bool,
    pub is_discarded: bool,
    /// The words of the places that the pixel reached.
    pub values: BTreeMap<Watch, Watched<u32>>,
}

#[derive(Debug)]
pub(super) struct Watches {
    goal: Goal,
    /// RGBA8 pictures that stand in for the result.
    layers: Vec<Level>,
    /// For each draw, the places of its values among the probes.
    draws: Vec<Observed<usize>>,
    /// The picture's word is the last.
    pub probes: usize,
}

impl Watches {
    pub fn new(goal: Goal) -> Self {
        Self { goal, layers: Vec::new(), draws: Vec::new(), probes: 0 }
    }

    /// Whether the draw's pixel shader must keep its watches.
    pub fn needs(&self, draw: &Draw) -> bool {
        match self.goal {
            Goal::Picture(View::Value(watch)) => draw.pass == Some(watch.pass),
            Goal::Picture(_) => false,
            Goal::Pixel(_) => true,
        }
    }

    /// Adds one run of a draw's pixel shader to `observed`.
    pub fn observe(
        &self,
        ir: &mut Builder,
        draw: &Draw,
        outputs: &Outputs,
        [covered, survives]: [Value; 2],
        observed: &mut Observed,
    ) {
        let Some(pass) = draw.pass.filter(|_| self.goal != Goal::Picture(View::Result)) else { return };
        let nans = color_of(outputs, 0).unwrap_or([Value::ZERO; 4]).map(|channel| ir.not_equal(channel, channel));
        let (has_nan, is_dropped) = (ir.any(nans), ir.not(survives));
        let (has_nan, is_discarded) = (ir.all([covered, survives, has_nan]), ir.and(covered, is_dropped));
        observed.has_nan = ir.or(observed.has_nan, has_nan);
        observed.is_discarded = ir.or(observed.is_discarded, is_discarded);

        for source in draw.pixel.shader.watches.iter().filter(|_| self.needs(draw)) {
            let output =
                |offset| outputs.get(&Output::Numbered(source.first_output + offset)).copied().unwrap_or(Value::ZERO);
            let entry = observed.values.entry(Watch { pass, span: source.span }).or_insert_with(|| Watched {
                name: source.name.clone(),
                kind: source.kind,
                is_reached: Value::FALSE,
                components: vec![Value::ZERO; source.components as usize],
            });
            // One macro can assign to several variables at one span; the first stands for it.
            if (&entry.name, entry.components.len()) == (&source.name, source.components as usize) {
                let is_reached = ir.and(covered, output(0));
                entry.is_reached = ir.or(entry.is_reached, is_reached);
                for (component, offset) in entry.components.iter_mut().zip(1..) {
                    *component = ir.select(is_reached, output(offset), *component);
                }
            }
        }
    }

    /// Takes what the goal needs of a draw that is now part of `job`.
    pub fn keep(&mut self, job: &mut OpenJob, planes: &mut Planes, mut observed: Observed) {
        let ir = &mut job.ir;
        let color = match self.goal {
            Goal::Pixel(_) => return self.probe_all(job, observed),
            Goal::Picture(View::Faults) => {
                let either = ir.or(observed.has_nan, observed.is_discarded);
                [observed.has_nan, Value::FALSE, observed.is_discarded, either].map(|condition| ir.one_if(condition))
            }
            Goal::Picture(View::Value(watch)) => {
                let Some(Watched { kind, is_reached, components, .. }) = observed.values.remove(&watch) else { return };
                self.layers.clear();
                from_fn(|channel| match components.get(if components.len() == 1 { 0 } else { channel }) {
                    _ if channel == 3 => ir.one_if(is_reached),
                    Some(&word) => as_float(ir, kind, word),
                    None => Value::ZERO,
                })
            }
            Goal::Picture(View::Result) => return,
        };
        let word = ir.push(Op::Pack(color));
        self.layers.push(Level { size: [job.size[0], job.size[1], 1], planes: smallvec![job.write(planes, word)] });
    }

    fn probe(&mut self, job: &mut OpenJob, value: Value) -> usize {
        job.probes.push((self.probes, value));
        self.probes += 1;
        self.probes - 1
    }

    fn probe_all(&mut self, job: &mut OpenJob, observed: Observed) {
        let [has_nan, is_discarded] = [observed.has_nan, observed.is_discarded].map(|value| self.probe(job, value));
        let values =
            observed.values.into_iter().map(|(watch, watched)| (watch, watched.map(|value| self.probe(job, value))));
        let values = values.collect();
        self.draws.push(Observed { has_nan, is_discarded, values });
    }

    pub fn keep_picture(&mut self, job: &mut OpenJob, word: Value) {
        if let Goal::Pixel(_) = self.goal {
            self.probe(job, word);
        }
    }

    /// The layers to show in place of the result, if the view is another.
    pub fn shown(&self) -> Fallible<Option<Vec<Level>>> {
        match self.goal {
            Goal::Picture(View::Result) | Goal::Pixel(_) => Ok(None),
            Goal::Picture(View::Value(_)) if self.layers.is_empty() => {
                Err(Fault::new(None, "the effect has no such value to show"))
            }
            Goal::Picture(_) => Ok(Some(self.layers.clone())),
        }
    }

    /// Makes sense of the probes' words. Of a pass that is drawn more than once, the last time counts.
    pub fn findings(&self, words: &[u32]) -> Findings {
        let holds = |probe: usize| (words[probe] as i32) < 0;
        let reached = self.draws.iter().flat_map(|draw| &draw.values).filter(|(_, watched)| holds(watched.is_reached));
        Findings {
            color: words.last().copied().unwrap_or_default().to_le_bytes(),
            has_nan: self.draws.iter().any(|draw| holds(draw.has_nan)),
            is_discarded: self.draws.iter().any(|draw| holds(draw.is_discarded)),
            values: reached.map(|(&watch, watched)| (watch, watched.clone().map(|probe| words[probe]))).collect(),
        }
    }
}

impl<T> Watched<T> {
    fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Watched<U> {
        let is_reached = convert(self.is_reached);
        Watched {
            name: self.name,
            kind: self.kind,
            is_reached,
            components: self.components.into_iter().map(convert).collect(),
        }
    }
}

fn as_float(ir: &mut Builder, kind: WordKind, word: Value) -> Value {
    match kind {
        WordKind::Float | WordKind::Untyped => word,
        WordKind::Int => ir.unary(Unary::IntToFloat, word),
        WordKind::Uint => ir.uint_to_float(word),
        WordKind::Bool => ir.one_if(word),
    }
}
