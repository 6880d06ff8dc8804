//! The syntax tree of an effect file.

use std::rc::Rc;

use crate::front::{Number, Token};
use crate::source::Span;

/// It may be qualified, as `Outer::Inner::name` or `::name`.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

impl From<&Token> for Name {
    fn from(token: &Token) -> Self {
        Self { text: token.text.clone(), span: token.span }
    }
}

#[derive(Debug)]
pub(crate) enum Item {
    Declaration(Declaration),
    Function(Function),
    Buffer(Buffer),
    Technique(Technique),
    Namespace(Name, Vec<Item>),
}

/// Variables, or with `typedef` types, or only a struct.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub modifiers: Modifiers,
    pub ty: TypeName,
    pub declarators: Vec<Declarator>,
}

/// The modifiers that make a difference on a CPU.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Modifiers {
    pub is_const: bool,
    pub is_static: bool,
    pub is_uniform: bool,
    pub is_extern: bool,
    pub is_typedef: bool,
    pub is_in: bool,
    pub is_out: bool,
    /// From `row_major` or `column_major`.
    pub packs_rows: Option<bool>,
    /// Whether `#pragma pack_matrix(row_major)` holds here.
    pub packs_rows_by_default: bool,
}

#[derive(Debug)]
pub(crate) enum TypeName {
    Named(Name),
    /// `vector<float, 3>`, `matrix<int, 2, 2>` or `Texture2D<float4>`.
    Template {
        name: Name,
        element: Name,
        sizes: Vec<Expr>,
    },
    Struct(Box<Struct>),
    /// That of the initializer, in an annotation of ReShade FX.
    Inferred(Span),
}

/// A `struct` or `class` with its body.
#[derive(Debug)]
pub(crate) struct Struct {
    pub name: Option<Name>,
    pub base: Option<Name>,
    /// Declarations and methods.
    pub members: Vec<Item>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Declarator {
    pub name: Name,
    /// `None` for `[]`.
    pub lengths: Vec<Option<Expr>>,
    pub bindings: Bindings,
    pub annotations: Vec<Declaration>,
    pub initializer: Option<Expr>,
}

/// What may follow a name after colons.
#[derive(Debug, Default)]
pub(crate) struct Bindings {
    pub semantic: Option<Name>,
    pub registers: Vec<Register>,
    /// Such as `c1`, and perhaps a component.
    pub pack_offset: Option<(Name, Option<Name>)>,
}

/// `register(ps, s1[2])`.
#[derive(Debug)]
pub(crate) struct Register {
    pub profile: Option<Name>,
    pub name: Name,
    pub offset: Option<Expr>,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub modifiers: Modifiers,
    pub result: TypeName,
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub semantic: Option<Name>,
    pub attributes: Vec<Attribute>,
    /// `None` for a prototype.
    pub body: Option<Vec<Statement>>,
}

#[derive(Debug)]
pub(crate) struct Parameter {
    pub modifiers: Modifiers,
    pub ty: TypeName,
    pub declarator: Declarator,
}

/// A `cbuffer`.
#[derive(Debug)]
pub(crate) struct Buffer {
    pub bindings: Bindings,
    pub members: Vec<Declaration>,
}

#[derive(Debug)]
pub(crate) struct Technique {
    pub name: Option<Name>,
    pub span: Span,
    /// Whether it is a `technique10` or a `technique11`.
    pub is_modern: bool,
    pub annotations: Vec<Declaration>,
    pub passes: Vec<Pass>,
}

#[derive(Debug)]
pub(crate) struct Pass {
    pub name: Option<Name>,
    pub span: Span,
    pub annotations: Vec<Declaration>,
    pub states: Vec<StateAssignment>,
}

/// `Name[index] = value;`
#[derive(Debug)]
pub(crate) struct StateAssignment {
    pub name: Name,
    pub index: Option<Expr>,
    pub value: Expr,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub attributes: Vec<Attribute>,
    /// Of the first token.
    pub span: Span,
}

/// `[name]` or `[name(argument)]`.
#[derive(Debug)]
pub(crate) struct Attribute {
    pub name: Name,
    pub argument: Option<Expr>,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    Block(Vec<Statement>),
    Declaration(Declaration),
    Expression(Expr),
    If(Expr, Box<Statement>, Option<Box<Statement>>),
    Loop(Box<Loop>),
    Switch(Expr, Vec<Case>),
    Return(Option<Expr>),
    Break,
    Continue,
    Discard,
}

/// `for`, `while` or `do`.
#[derive(Debug)]
pub(crate) struct Loop {
    pub start: Option<Statement>,
    pub condition: Option<Expr>,
    pub step: Option<Expr>,
    pub body: Statement,
    pub tests_first: bool,
}

#[derive(Debug)]
pub(crate) struct Case {
    /// `None` for `default`.
    pub label: Option<Expr>,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Number(Number, Notation),
    Bool(bool),
    String(String),
    Name(Rc<str>),
    Unary(UnaryOperator, Box<Expr>),
    /// Operators applied from left to right. It is a list, so that a long sum is not a deep tree.
    Chain(Box<Expr>, Vec<(BinaryOperator, Expr)>),
    /// `=`, or with an operator `+=` and its like.
    Assign(Option<BinaryOperator>, Box<[Expr; 2]>),
    /// `++` or `--`.
    Step {
        operator: BinaryOperator,
        is_prefix: bool,
        target: Box<Expr>,
    },
    /// `a ? b : c`.
    Choice(Box<[Expr; 3]>),
    /// `a, b`.
    Sequence(Vec<Expr>),
    Call(Name, Vec<Expr>),
    Method(Box<Expr>, Name, Vec<Expr>),
    /// `float3(…)`.
    Construct(Box<TypeName>, Vec<Expr>),
    Cast(Box<TypeName>, Vec<Option<Expr>>, Box<Expr>),
    Member(Box<Expr>, Name),
    Index(Box<[Expr; 2]>),
    /// `{ a, b }`.
    List(Vec<Expr>),
    /// The body of a sampler, or of another object that is made of states.
    States(Vec<StateAssignment>),
    /// The tokens inside `asm { }`.
    Assembly(Vec<Token>),
    Compile {
        profile: Name,
        function: Name,
        arguments: Vec<Expr>,
    },
}

/// What the spelling of a number says of its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    Plain,
    /// Hexadecimal or octal.
    Bits,
    /// The suffix `h`.
    Half,
    /// The suffix `f`.
    Single,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOperator {
    Plus,
    Minus,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOperator {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
    BitAnd,
    BitXor,
    BitOr,
    LogicalAnd,
    LogicalOr,
}
