//! A file once it is checked: every name is a handle, every expression has a type, and every conversion is written.
//!
//! What could not be given a meaning is an [`ExpressionKind::Invalid`], which fails only if it is lowered.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::arena::{Arena, Handle};
use super::declared::{Declared, Layout};
use super::intrinsic::Intrinsic;
use super::profile::Target;
use crate::front::states::State;
use crate::front::syntax::{BinaryOperator, Name, UnaryOperator};
use crate::front::{Grammar, Stage, Token};
use crate::source::{Fallible, Fault, Span};

pub(crate) type Operand = Handle<Expression>;

#[derive(Debug, Default)]
pub(crate) struct Unit {
    pub grammar: Grammar,
    pub expressions: Arena<Expression>,
    pub variables: Arena<Variable>,
    pub functions: Arena<Function>,
    pub definitions: Arena<Definition>,
    pub buffers: Arena<Buffer>,
    /// The variables outside functions, in order.
    pub globals: Vec<Handle<Variable>>,
    /// How many words the uniforms among them have.
    pub uniform_words: usize,
    pub techniques: Vec<Technique>,
    /// Whether those are of Direct3D 10 or 11.
    pub is_modern_effect: bool,
    /// All that is wrong with the file. None of it need keep a shader from being drawn.
    pub faults: Vec<Fault>,
    /// What checking took, towards the program size limit.
    pub work: usize,
}

macro_rules! arenas {
    ($($field:ident: $item:ty),+) => {$(
        impl Index<Handle<$item>> for Unit {
            type Output = $item;

            fn index(&self, handle: Handle<$item>) -> &$item {
                &self.$field[handle]
            }
        }

        impl IndexMut<Handle<$item>> for Unit {
            fn index_mut(&mut self, handle: Handle<$item>) -> &mut $item {
                &mut self.$field[handle]
            }
        }
    )+};
}

arenas!(expressions: Expression, variables: Variable, functions: Function, definitions: Definition, buffers: Buffer);

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// With its namespaces, if it is a global.
    pub name: Name,
    pub declared: Declared,
    pub storage: Storage,
    pub is_const: bool,
    /// Whether any code assigns to it.
    pub is_written: bool,
    /// Or a parameter's default.
    pub initializer: Option<Operand>,
    /// That of the initializer.
    pub dependence: Dependence,
    pub semantic: Option<Name>,
    pub registers: Vec<Register>,
    /// The word of its buffer that `packoffset` names.
    pub pack_offset: Option<usize>,
    pub annotations: Vec<Handle<Variable>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Storage {
    /// The host sets it. Its words are the [`Input::Global`](crate::ir::Input::Global)s from `first_word` on.
    Uniform {
        first_word: usize,
        buffer: Option<Handle<Buffer>>,
    },
    /// It lasts as long as the shader runs, though it may be declared in a function.
    Static,
    Local,
    Parameter,
}

/// The most changeable thing that an expression reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Dependence {
    #[default]
    Literal,
    Static,
    Uniform,
    Call,
    Local,
}

#[derive(Clone, Debug)]
pub(crate) struct Register {
    /// Such as `ps` or `vs_3_0`, if it holds only there.
    pub profile: Option<String>,
    pub letter: char,
    pub number: usize,
    pub span: Span,
}

/// A `cbuffer`.
#[derive(Debug)]
pub(crate) struct Buffer {
    pub registers: Vec<Register>,
}

#[derive(Debug)]
pub(crate) struct Function {
    /// With its namespaces, and for a method its struct.
    pub name: Name,
    pub result: Declared,
    pub semantic: Option<Name>,
    /// A method's first is `this`.
    pub parameters: Vec<Parameter>,
    pub is_method: bool,
    /// A geometry shader's `[maxvertexcount]` and `[instance]`.
    pub most_vertices: Option<u32>,
    pub instances: Option<u32>,
    /// `None` if there is only a prototype.
    pub body: Option<Body>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameter {
    pub variable: Handle<Variable>,
    pub is_in: bool,
    pub is_out: bool,
    /// In a shader, it takes an argument of `compile` and no input.
    pub is_uniform: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Body {
    pub statements: Vec<Statement>,
    pub statics: Vec<Handle<Variable>>,
    pub callees: Vec<Handle<Function>>,
    /// Whether some path may reach the end without a `return`.
    pub may_run_out: bool,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

/// Each list of statements is a scope.
#[derive(Debug)]
pub(crate) enum StatementKind {
    Block(Vec<Statement>),
    Declare(Handle<Variable>),
    Evaluate(Operand),
    If { condition: Operand, then: Vec<Statement>, otherwise: Vec<Statement>, must_branch: bool },
    Loop(Box<Loop>),
    Switch(Operand, Vec<Case>),
    Return(Option<Operand>),
    Break,
    Continue,
    Discard,
}

#[derive(Debug)]
pub(crate) struct Loop {
    pub condition: Option<Operand>,
    pub step: Option<Operand>,
    pub body: Vec<Statement>,
    pub tests_first: bool,
    pub unrolling: Unrolling,
    /// The variables that the loop's own code assigns to.
    pub writes: FxHashSet<Handle<Variable>>,
}

/// What a loop's attributes ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unrolling {
    Free,
    /// `[loop]`.
    Never,
    /// `[unroll]`.
    Whole,
    /// `[unroll(N)]`, which ends the loop after that many rounds.
    AtMost(u32),
}

#[derive(Debug)]
pub(crate) struct Case {
    /// `None` for `default`.
    pub label: Option<Operand>,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub(crate) struct Expression {
    pub kind: ExpressionKind,
    pub declared: Declared,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExpressionKind {
    /// One number of any kind, still in 64 bits.
    Literal(f64),
    /// `None` for `NULL`.
    Object(Option<Handle<Definition>>),
    Variable(Handle<Variable>),
    /// The words from this offset on.
    Member(Operand, usize),
    Swizzle(Operand, SmallVec<[u8; 16]>),
    /// The index is an `int`.
    Index(Operand, Operand),
    Convert(Operand),
    /// The words of all the parts, each converted to the kind that its place has.
    Compose(Vec<Operand>),
    Unary(UnaryOperator, Operand),
    /// The operands have one type.
    Binary(BinaryOperator, Operand, Operand),
    /// The condition is one `bool`, or one for each word.
    Select([Operand; 3]),
    Assign {
        target: Operand,
        value: Operand,
    },
    /// `+=`, `++` and their like. The operand has the target's shape, and the kind in which the work is done.
    Update {
        operator: BinaryOperator,
        target: Operand,
        operand: Operand,
        gives_old: bool,
    },
    Sequence(Vec<Operand>),
    /// There is an argument for each parameter.
    Call(Handle<Function>, Vec<Argument>),
    /// Its inputs, and the targets of its outputs.
    Intrinsic(Intrinsic, Vec<Operand>, Vec<Operand>),
    Texture(Box<TextureCall>),
    /// A stream's `Append`, or with no vertex its `RestartStrip`.
    Emit(Option<Operand>),
    /// It has a value, but Microsoft's compiler refuses a shader whose results depend on it.
    Suspect(Operand, Fault),
    Invalid(Fault),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Argument {
    Value(Operand),
    /// It is assigned to afterwards, and converted on the way in and out.
    Target(Operand),
}

#[derive(Debug)]
pub(crate) struct TextureCall {
    /// The texture, or for `tex2D` and its relatives the sampler.
    pub object: Operand,
    pub layout: Layout,
    pub access: Access,
}

#[derive(Debug)]
pub(crate) enum Access {
    Sample {
        sampler: Option<Operand>,
        position: Operand,
        level: Level,
        offset: Option<Operand>,
    },
    /// One channel of four texels, with no offset, one, or one for each.
    Gather {
        sampler: Option<Operand>,
        position: Operand,
        channel: Option<usize>,
        offsets: Vec<Operand>,
    },
    /// With no `level`, a component after the coordinates may give it.
    Load {
        position: Operand,
        level: Option<Operand>,
        offset: Option<Operand>,
    },
    LevelOfDetail {
        position: Operand,
        is_clamped: bool,
    },
    /// Gives the sides, as floats.
    Sides {
        level: Option<Operand>,
    },
    /// Assigns the sides and then, if a level is given, the number of levels.
    Size {
        level: Option<Operand>,
        targets: Vec<Operand>,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Level {
    Usual,
    Bias(Operand),
    Exact(Operand),
    Gradients(Operand, Operand),
    /// The position is a `float4`, whose last component is a divisor, a bias or a level.
    Projected,
    BiasInPosition,
    ExactInPosition,
}

/// What a string, sampler or shader is.
#[derive(Debug)]
pub(crate) enum Definition {
    Text(String),
    States(Vec<Setting>),
    Assembly(Vec<Token>, Span),
    Compile(Fallible<Compilation>),
}

#[derive(Clone, Debug)]
pub(crate) struct Compilation {
    pub target: &'static Target,
    pub function: Handle<Function>,
    /// One for each `uniform` parameter.
    pub arguments: Vec<Operand>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Technique {
    pub name: Option<Name>,
    pub span: Span,
    pub annotations: Vec<Handle<Variable>>,
    pub passes: Vec<Pass>,
}

#[derive(Debug)]
pub(crate) struct Pass {
    pub name: Option<Name>,
    pub span: Span,
    pub annotations: Vec<Handle<Variable>>,
    pub settings: Vec<Setting>,
}

/// One state that a pass or a sampler sets.
#[derive(Debug)]
pub(crate) struct Setting {
    pub name: Name,
    /// In a sampler, the stage that it is bound to takes the place of this.
    pub index: u16,
    pub kind: SettingKind,
    pub value: Operand,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum SettingKind {
    Shader {
        stage: Stage,
        is_chosen_by_uniform: bool,
    },
    Sampler,
    Texture,
    /// The index is that of the output which is drawn into the texture.
    Target,
    /// The value means nothing.
    Compute,
    /// The value is one word, or for a shader's constants any numbers.
    Words(State),
    /// The value is `0xAARRGGBB`, a `float3` or a `float4`.
    Color(State),
    /// Any value but this one could change the picture.
    NotHonoured(u32),
}
