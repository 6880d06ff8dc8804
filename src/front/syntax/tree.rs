//! The syntax tree of an effect file.

use std::rc::Rc;

use crate::front::{Number, Token};
use crate::source::Span;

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
    pub is_typedef: bool,
    pub is_in: bool,
    pub is_out: bool,
    /// From `row_major` or `column_major`.
    pub packs_rows: Option<bool>,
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
    Struct {
        name: Option<Name>,
        members: Vec<Declaration>,
        span: Span,
    },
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
    /// Such as `s1`.
    pub registers: Vec<Name>,
    /// Such as `c1`, and perhaps a component.
    pub pack_offset: Option<(Name, Option<Name>)>,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub result: TypeName,
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub semantic: Option<Name>,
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
    /// Of the first token.
    pub span: Span,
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
    Number(Number),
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
    SamplerState(Vec<StateAssignment>),
    /// The tokens inside `asm { }`.
    Assembly(Vec<Token>),
    Compile {
        profile: Name,
        function: Name,
        arguments: Vec<Expr>,
    },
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
