//! HLSL, for shader models 1 to 5.
//!
//! A [`Lowerer`] checks types and emits IR in one walk, inlining every call. There is one for each shader and each
//! pass's states, and each starts by declaring the file's globals afresh.
//!
//! In Direct3D 9 an integer is a whole float; in Direct3D 11 it is a true integer. A `bool` is a condition.

mod annotations;
mod call;
mod convert;
mod declare;
mod entry;
mod expansion;
mod expression;
mod globals;
mod intrinsic;
mod operator;
mod packing;
mod place;
mod registers;
mod scope;
mod statement;
mod texture;
mod types;

use std::rc::Rc;

pub(crate) use annotations::Annotations;
pub(crate) use entry::Compiled;
pub(crate) use globals::{Global, Globals};
pub(crate) use packing::BufferMember;
use rustc_hash::FxHashMap;
use scope::{Binding, Scopes};
use smallvec::{SmallVec, smallvec};
pub(crate) use types::{Object, Scalar, Shape, Type};

use super::flow::{Flow, Target, Variable};
use super::syntax::{Declarator, Expr, Item};
use crate::ir::{Arithmetic, Value};
use crate::source::limits;
use crate::source::{Fallible, Fault, Sources, Span};

type Words = SmallVec<[Value; 4]>;

/// The value of an expression.
#[derive(Clone, Debug)]
pub(crate) struct Typed {
    pub ty: Type,
    pub words: Words,
    pub span: Span,
}

impl Typed {
    fn single(scalar: Scalar, word: Value, span: Span) -> Self {
        Self { ty: Type::vector(scalar, 1), words: smallvec![word], span }
    }

    fn void(span: Span) -> Self {
        Self { ty: Type::Void, words: Words::new(), span }
    }
}

/// A parsed file, and how to read it.
#[derive(Clone, Copy)]
pub(crate) struct Unit<'a> {
    pub items: &'a [Item],
    pub sources: &'a Sources,
    /// Whether matrices in constant buffers go row by row unless they say otherwise.
    pub packs_rows: bool,
}

/// A sampler, texture, string or shader.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ObjectSource<'a> {
    /// The variable that it is, or is an element of.
    pub declarator: Option<&'a Declarator>,
    pub element: usize,
    /// Its `sampler_state`, `asm`, `compile` or string.
    pub definition: Option<&'a Expr>,
    /// How many of a texture's channels a read gives, where it is not 4.
    channels: Option<usize>,
    is_one_dimensional: bool,
}

/// The function being inlined.
struct Frame {
    function: Span,
    result: (Variable, Type),
    end: Target,
    break_to: Option<Target>,
    continue_to: Option<Target>,
}

pub(crate) struct Lowerer<'a> {
    pub flow: Flow,
    unit: Unit<'a>,
    /// The values that the globals start with. While those are being worked out, it is `None`.
    globals: Option<&'a Globals>,
    scopes: Scopes,
    functions: FxHashMap<Rc<str>, Vec<Rc<call::Signature<'a>>>>,
    /// An object's word is its index here. The first is `NULL`.
    objects: Vec<ObjectSource<'a>>,
    uniforms: Vec<globals::Uniform<'a>>,
    /// The `static` variables of functions, by where they are declared.
    statics: FxHashMap<Span, Binding>,
    frames: Vec<Frame>,
    /// The objects that were sampled through. Until registers are assigned, a stage is an index here.
    sampled: Vec<usize>,
    /// Something like an array's length is being worked out, in which a global stands for its default.
    wants_constant: bool,
    used_default: bool,
    /// A fault will be passed over, so nothing may be started that it would leave half done.
    is_tentative: bool,
    depth: usize,
    warnings: Vec<Fault>,
}

impl<'a> Lowerer<'a> {
    /// `spent` is the work already done for this effect, which counts towards the same limit.
    pub fn new(unit: Unit<'a>, globals: Option<&'a Globals>, arithmetic: Arithmetic, spent: usize) -> Fallible<Self> {
        let mut lowerer = Self {
            flow: Flow::new(arithmetic),
            unit,
            globals,
            scopes: Scopes::default(),
            functions: FxHashMap::default(),
            objects: vec![ObjectSource::default()],
            uniforms: Vec::new(),
            statics: FxHashMap::default(),
            frames: Vec::new(),
            sampled: Vec::new(),
            wants_constant: false,
            used_default: false,
            is_tentative: false,
            depth: 0,
            warnings: Vec::new(),
        };
        lowerer.flow.charge(spent + unit.items.len());
        lowerer.declare_items()?;
        Ok(lowerer)
    }

    fn has_true_integers(&self) -> bool {
        !self.flow.ir.is_legacy()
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

    fn new_object(&mut self, source: ObjectSource<'a>) -> Value {
        self.objects.push(source);
        self.flow.ir.word(self.objects.len() as u32 - 1)
    }

    /// Which object `value` is.
    fn object_index(&self, value: &Typed) -> Fallible<usize> {
        let index = value.words.first().and_then(|&word| self.flow.ir.constant(word)).map(|index| index as usize);
        index.filter(|&index| index < self.objects.len() && matches!(value.ty, Type::Object(_))).ok_or_else(|| {
            Fault::new(value.span, format!("which {} this is must be known when the effect is compiled", value.ty))
        })
    }

    pub fn object(&self, value: &Typed) -> Fallible<ObjectSource<'a>> {
        Ok(self.objects[self.object_index(value)?])
    }
}
