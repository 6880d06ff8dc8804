//! Turns a checked [`Unit`] into IR, inlining every call.
//!
//! A value is a flat list of words, and its type is in the tree. In Direct3D 9 an integer is a whole float; in
//! Direct3D 11 it is a true integer. A `bool` is a condition, and an object is a constant that says which it is.

mod buffers;
mod call;
mod convert;
mod doubt;
mod entry;
mod expansion;
mod expression;
mod geometry;
mod intrinsic;
mod noise;
mod operator;
mod place;
mod registers;
mod semantics;
mod statement;
mod texture;
mod variable;

pub(crate) use entry::{Compiled, Entry};
pub(super) use registers::written_register;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::audit::Notes;
use super::tree::{Definition, Function, Operand, Unit, Variable};
use super::{Handle, Scalar, Target, Type};
use crate::front::flow::{self, Flow};
use crate::front::{Emitter, Grammar};
use crate::ir::{Arithmetic, Value};
use crate::source::limits;
use crate::source::{Fallible, Fault, Sources, Span};

pub(crate) type Words = SmallVec<[Value; 4]>;

/// A sampler, texture, string or shader.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ObjectSource {
    /// The global that it is, or is a part of.
    pub variable: Option<Handle<Variable>>,
    /// How many objects come before it in that global.
    pub element: usize,
    pub definition: Option<Handle<Definition>>,
}

/// What the globals that the host sets stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Uniforms {
    Inputs,
    Defaults,
}

/// The function being inlined.
struct Frame {
    function: Handle<Function>,
    result: flow::Variable,
    end: flow::Target,
    break_to: Option<flow::Target>,
    continue_to: Option<flow::Target>,
}

pub(crate) struct Lowerer<'a> {
    pub flow: Flow,
    unit: &'a Unit,
    sources: &'a Sources,
    uniforms: Uniforms,
    /// The profile, once a shader is being compiled.
    target: Option<&'static Target>,
    bindings: FxHashMap<Handle<Variable>, variable::Binding>,
    /// The variables of the open scopes, oldest first.
    open: Vec<Handle<Variable>>,
    /// An object's word is its index here. The first is `NULL`.
    objects: Vec<ObjectSource>,
    frames: Vec<Frame>,
    /// A geometry shader's stream, and the type of its vertices.
    emitter: Option<(Emitter, &'a Type)>,
    /// The objects that were sampled through. Until registers are assigned, a stage is an index here.
    sampled: Vec<usize>,
    /// Floats that were given as bits, and so may be denormal.
    unflushed: FxHashSet<Value>,
    /// How many of the open loops are marked `[loop]`.
    rolled_loops: usize,
    /// How often an array has been indexed by something that a loop may change.
    changing_indices: usize,
    depth: usize,
    notes: Notes,
}

impl<'a> Lowerer<'a> {
    /// `spent` is the work already done for this effect, which counts towards the same limit.
    pub fn new(
        unit: &'a Unit,
        sources: &'a Sources,
        arithmetic: Arithmetic,
        uniforms: Uniforms,
        spent: usize,
    ) -> Fallible<Self> {
        let mut lowerer = Self::without_globals(unit, sources, arithmetic, uniforms);
        lowerer.flow.charge(spent + unit.globals.len());
        lowerer.start_globals()?;
        Ok(lowerer)
    }

    fn without_globals(unit: &'a Unit, sources: &'a Sources, arithmetic: Arithmetic, uniforms: Uniforms) -> Self {
        Self {
            flow: Flow::new(arithmetic),
            unit,
            sources,
            uniforms,
            target: None,
            bindings: FxHashMap::default(),
            open: Vec::new(),
            objects: vec![ObjectSource::default()],
            frames: Vec::new(),
            emitter: None,
            sampled: Vec::new(),
            unflushed: FxHashSet::default(),
            rolled_loops: 0,
            changing_indices: 0,
            depth: 0,
            notes: Notes::default(),
        }
    }

    /// Works out an `int`, such as an array's length, in a unit that is still being checked. Also returns the work.
    pub(super) fn integer(
        unit: &'a Unit,
        sources: &'a Sources,
        arithmetic: Arithmetic,
        value: Operand,
    ) -> (Fallible<i32>, usize) {
        let mut lowerer = Self::without_globals(unit, sources, arithmetic, Uniforms::Defaults);
        lowerer.flow.charge(unit.work);
        let whole = lowerer.word(value).and_then(|word| {
            let word = lowerer.true_integer(word);
            lowerer.flow.ir.constant(word).map(|word| word as i32).ok_or_else(|| not_constant(unit[value].span))
        });
        (whole, lowerer.flow.work() - unit.work)
    }

    /// Whether a sampler alone says what is read, so that textures have no registers.
    fn has_combined_samplers(&self) -> bool {
        self.flow.ir.is_legacy() || self.unit.grammar == Grammar::ReshadeFx
    }

    fn has_true_integers(&self) -> bool {
        !self.flow.ir.is_legacy()
    }

    fn ty(&self, value: Operand) -> &'a Type {
        &self.unit[value].declared.ty
    }

    /// Runs a step that may lead back to itself.
    fn nested<T>(&mut self, span: Span, step: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        self.flow.check_limits(span)?;
        // The parser has bounded each function by itself; this bounds them inside one another.
        if limits::NESTING.is_passed_by(self.depth / 4) {
            return Err(Fault::past_limit(span, "with every call inlined, this", limits::NESTING));
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn new_object(&mut self, source: ObjectSource) -> Value {
        self.objects.push(source);
        self.flow.ir.word(self.objects.len() as u32 - 1)
    }

    /// Which object an expression gives.
    fn object_index(&mut self, value: Operand) -> Fallible<usize> {
        let word = self.word(value)?;
        let index = self.flow.ir.constant(word).map(|index| index as usize);
        index.filter(|&index| index < self.objects.len()).ok_or_else(|| {
            let message = format!("which {} this is must be known when the effect is compiled", self.ty(value));
            Fault::new(self.unit[value].span, message)
        })
    }

    pub fn object(&mut self, value: Operand) -> Fallible<ObjectSource> {
        self.object_index(value).map(|index| self.objects[index])
    }

    /// The object that has this word.
    pub fn object_with(&self, word: u32) -> ObjectSource {
        self.objects.get(word as usize).copied().unwrap_or_default()
    }
}

fn not_constant(span: Span) -> Fault {
    Fault::new(span, "this must be a constant").refused("X3058")
}

/// The kind of a number, vector or matrix.
fn kind_of(ty: &Type) -> Scalar {
    ty.numeric().map_or(Scalar::Float, |(scalar, _)| scalar)
}
