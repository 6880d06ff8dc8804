//! What a geometry shader emits, which is the same in every language.
//!
//! Its strips are taken apart into a list of points, lines or triangles, with room for as many as it could emit. The
//! shader then runs once for each vertex of that list, and keeps only that one. So it is as a vertex shader, and needs
//! no memory that grows. A vertex that is never emitted is at (0, 0, 0, 0), where nothing is drawn.

use super::flow::{Flow, Variable};
use crate::ir::{Binary, Input, Value};
use crate::source::{Fallible, Fault, Span, limits};

/// What a geometry shader takes and gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Emission {
    /// The corners of a primitive that it takes: 1, 2 or 3, or with its neighbours 4 or 6.
    pub takes: u8,
    /// The corners of one that it gives.
    pub gives: u8,
    /// The most vertices that one run emits.
    pub most: u32,
    /// How many times it runs for each primitive.
    pub instances: u32,
}

impl Emission {
    pub fn checked(self, span: Span) -> Fallible<Self> {
        let amounts = [(limits::EMITTED, self.most), (limits::INSTANCES, self.instances)];
        match amounts.into_iter().find(|(limit, amount)| limit.is_passed_by(*amount as usize)) {
            Some((limit, _)) => Err(Fault::past_limit(span, "this geometry shader", limit)),
            None if self.takes > 3 => Err(Fault::new(
                span,
                "this geometry shader takes the neighbours of each primitive, and madfx's quad has none",
            )),
            None if self.most == 0 || self.instances == 0 => {
                Err(Fault::new(span, "a geometry shader must run, and be allowed at least one vertex"))
            }
            None => Ok(self),
        }
    }

    /// The room in the list for one run. One long strip fills it.
    fn per_run(self) -> u32 {
        let corners = u32::from(self.gives);
        corners * (self.most + 1).saturating_sub(corners).max(1)
    }

    /// The room in the list for each primitive that it takes.
    pub fn per_primitive(self) -> u32 {
        self.per_run() * self.instances
    }
}

/// The stream of a geometry shader whose vertices have `width` words.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Emitter {
    pub emission: Emission,
    width: usize,
    /// The vertices emitted in all, and in this strip; and those in the list so far.
    emitted: Variable,
    in_strip: Variable,
    listed: Variable,
    /// The vertex before the last, the last, and the one that is kept.
    vertices: Variable,
}

impl Emitter {
    pub fn declare(flow: &mut Flow, emission: Emission, width: usize) -> Self {
        let [emitted, in_strip, listed] = [(); 3].map(|()| flow.declare([Value::ZERO]));
        let vertices = flow.declare(std::iter::repeat_n(Value::ZERO, 3 * width));
        Self { emission, width, emitted, in_strip, listed, vertices }
    }

    /// The number of the primitive that the shader is given, as a true integer.
    pub fn primitive(self, flow: &mut Flow) -> Value {
        let number = flow.ir.input(Input::VertexId);
        flow.ir.with_word(Binary::UintDiv, number, self.emission.per_primitive())
    }

    /// The number of this run among those for its primitive.
    pub fn instance(self, flow: &mut Flow) -> Value {
        let place = place_among(flow, self.emission.per_primitive());
        flow.ir.with_word(Binary::UintDiv, place, self.emission.per_run())
    }

    fn vertex(self, flow: &Flow, index: usize) -> Vec<Value> {
        (0..self.width).map(|word| flow.get(self.vertices.offset(index * self.width + word))).collect()
    }

    pub fn emit(self, flow: &mut Flow, words: &[Value]) {
        let corners = u32::from(self.emission.gives);
        let wanted = place_among(flow, self.emission.per_run());
        let [emitted, in_strip, listed] = [self.emitted, self.in_strip, self.listed].map(|count| flow.get(count));
        let [second_last, last, mut kept] = [0, 1, 2].map(|index| self.vertex(flow, index));
        let ir = &mut flow.ir;
        let is_short = ir.with_word(Binary::IntLess, in_strip, corners - 1);
        let conditions = [ir.not(is_short), ir.with_word(Binary::IntLess, emitted, self.emission.most)];
        let completes = ir.all(conditions);
        // Every other triangle of a strip is turned, so that all face one way.
        let parity = if corners == 3 { ir.with_word(Binary::And, in_strip, 1) } else { Value::ZERO };
        let is_upright = ir.binary(Binary::IntEqual, parity, Value::ZERO);
        let primitive = [&second_last[..], &last, words];
        for (corner, vertex) in (0..).zip(&primitive[3 - corners as usize..]) {
            let [upright, turned] =
                [corner, (3 - corner) % 3].map(|corner| ir.with_word(Binary::IntAdd, listed, corner));
            let place = ir.select(is_upright, upright, turned);
            let is_here = ir.binary(Binary::IntEqual, place, wanted);
            let is_wanted = ir.and(completes, is_here);
            kept.iter_mut().zip(*vertex).for_each(|(kept, &word)| *kept = ir.select(is_wanted, word, *kept));
        }
        let longer = ir.with_word(Binary::IntAdd, listed, corners);
        let [emitted, in_strip] = [emitted, in_strip].map(|count| ir.with_word(Binary::IntAdd, count, 1));
        let counts =
            [(self.listed, ir.select(completes, longer, listed)), (self.emitted, emitted), (self.in_strip, in_strip)];
        counts.into_iter().for_each(|(count, value)| flow.set(count, value));
        for (word, &value) in last.iter().chain(words).chain(&kept).enumerate() {
            flow.set(self.vertices.offset(word), value);
        }
    }

    /// Ends the strip.
    pub fn cut(self, flow: &mut Flow) {
        flow.set(self.in_strip, Value::ZERO);
    }

    /// The words of the vertex that this run is for.
    pub fn kept(self, flow: &Flow) -> Vec<Value> {
        self.vertex(flow, 2)
    }
}

/// The vertex's place in its stretch of the list, if each stretch has `length` vertices.
fn place_among(flow: &mut Flow, length: u32) -> Value {
    let (number, length) = (flow.ir.input(Input::VertexId), flow.ir.word(length));
    flow.ir.uint_rem(number, length)
}
