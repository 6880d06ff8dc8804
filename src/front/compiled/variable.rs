//! The parameters and annotations of a compiled effect, and their declarations.

use rustc_hash::FxHashMap;

use super::text::{Term, float, identifier, vector};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variable {
    pub name: String,
    /// Empty if it has none.
    pub semantic: String,
    pub kind: Kind,
    /// 0 unless it is an array.
    pub elements: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Numeric(Number, Shape),
    Text,
    /// This and the next two have the name of their type.
    Texture(&'static str),
    Sampler(&'static str),
    Shader(&'static str),
    Struct(Vec<Variable>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Number {
    Bool,
    Int,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Scalar,
    Vector(usize),
    /// Rows and columns.
    Matrix(usize, usize),
}

impl Number {
    fn name(self) -> &'static str {
        match self {
            Self::Bool => "bool",
            Self::Int => "int",
            Self::Float => "float",
        }
    }

    pub fn literal(self, word: u32) -> String {
        match self {
            Self::Bool => (word != 0).to_string(),
            Self::Int => word.cast_signed().to_string(),
            Self::Float => float(f32::from_bits(word)),
        }
    }
}

impl Shape {
    /// Rows and columns.
    pub fn sides(self) -> [usize; 2] {
        match self {
            Self::Scalar => [1, 1],
            Self::Vector(length) => [1, length],
            Self::Matrix(rows, columns) => [rows, columns],
        }
    }

    pub fn size(self) -> usize {
        self.sides().iter().product()
    }

    fn suffix(self) -> String {
        match self {
            Self::Scalar => String::new(),
            Self::Vector(length) => length.to_string(),
            Self::Matrix(rows, columns) => format!("{rows}x{columns}"),
        }
    }
}

impl Variable {
    /// The part of it that `path`, such as `[1].color`, leads to, with the expression for that.
    ///
    /// A shader's table of constants leaves out the index of an array of one struct.
    pub fn follow(&self, mut path: &str) -> Option<(&Self, String)> {
        let (mut part, mut expression) = (self, identifier(&self.name));
        while let Some((index, rest)) = path.split_once('.') {
            let Kind::Struct(members) = &part.kind else { return None };
            let name;
            let element =
                if index.is_empty() { 0 } else { index.strip_prefix('[')?.strip_suffix(']')?.parse().ok()? };
            if part.elements > 0 {
                expression += &format!("[{}]", Some(element).filter(|&element| element < part.elements)?);
            }
            (name, path) = rest.split_at(rest.find(['.', '[']).unwrap_or(rest.len()));
            part = members.iter().find(|member| member.name == name)?;
            expression += &format!(".{}", identifier(name));
        }
        path.is_empty().then_some((part, expression))
    }

    /// One of the numbers of the variable that `expression` names, counted element by element and row by row.
    /// `cast` makes a float of one that is not.
    pub fn term(&self, expression: &str, index: usize, cast: fn(Number, &str) -> String) -> Option<Term> {
        let Kind::Numeric(number, shape) = self.kind else { return None };
        let ([rows, columns], element) = (shape.sides(), index / shape.size());
        let mut base = expression.to_owned();
        if self.elements > 0 {
            base += &format!("[{element}]");
        }
        if let Shape::Matrix(..) = shape {
            base += &format!("[{}]", index / columns % rows);
        }
        let term = Term { base, component: (shape != Shape::Scalar).then_some(index % columns) };
        let term = if number == Number::Float { term } else { Term::scalar(cast(number, &vector(&[term]))) };
        (element < self.elements.max(1) as usize).then_some(term)
    }
}

/// Writes declarations, and gives names to the structs in them.
#[derive(Debug, Default)]
pub(super) struct Declarer {
    /// What the names of structs start with.
    prefix: String,
    structs: FxHashMap<Vec<Variable>, String>,
    /// Those of the structs, inner ones first.
    pub definitions: String,
}

impl Declarer {
    pub fn new(prefix: String) -> Self {
        Self { prefix, ..Self::default() }
    }

    /// Its type, name, length and semantic.
    pub fn head(&mut self, Variable { name, semantic, kind, elements }: &Variable) -> String {
        let length = if *elements > 0 { format!("[{elements}]") } else { String::new() };
        let semantic = if semantic.is_empty() { String::new() } else { format!(" : {}", identifier(semantic)) };
        format!("{} {}{length}{semantic}", self.type_name(kind), identifier(name))
    }

    fn type_name(&mut self, kind: &Kind) -> String {
        match kind {
            Kind::Numeric(number, shape) => format!("{}{}", number.name(), shape.suffix()),
            Kind::Text => "string".into(),
            Kind::Texture(name) | Kind::Sampler(name) | Kind::Shader(name) => (*name).into(),
            Kind::Struct(members) => self.structs.get(members).cloned().unwrap_or_else(|| {
                let body: String = members.iter().map(|member| format!("    {};\n", self.head(member))).collect();
                let name = format!("{}{}", self.prefix, self.structs.len());
                self.definitions += &format!("struct {name}\n{{\n{body}}};\n\n");
                self.structs.insert(members.clone(), name.clone());
                name
            }),
        }
    }
}

/// ` = …` for a variable with these literals.
pub(super) fn initializer(variable: &Variable, literals: &[String]) -> String {
    let is_single = !matches!(variable.kind, Kind::Struct(_) | Kind::Numeric(_, Shape::Vector(_) | Shape::Matrix(..)));
    match literals {
        [only] if is_single && variable.elements == 0 => format!(" = {only}"),
        _ => format!(" = {{ {} }}", literals.join(", ")),
    }
}

/// `wanted`, with as many underscores after it as keep it apart from every variable, with or without a number.
pub(super) fn unused_name<'a>(wanted: &str, variables: impl Iterator<Item = &'a Variable>) -> String {
    let underscores = |variable: &Variable| {
        let name = identifier(&variable.name);
        let rest = name.strip_prefix(wanted)?.trim_end_matches(|c: char| c.is_ascii_digit());
        rest.bytes().all(|byte| byte == b'_').then_some(rest.len() + 1)
    };
    wanted.to_owned() + &"_".repeat(variables.filter_map(underscores).max().unwrap_or(0))
}
