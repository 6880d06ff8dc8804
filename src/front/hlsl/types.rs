//! HLSL's types. A value of any type is a flat list of words.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::declared::Declared;
use crate::front::Dimension;

/// In order of rank: an operation on two kinds is done in the later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Scalar {
    Bool,
    Int,
    Uint,
    /// Of any [`Precision`].
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Single,
    Vector(u8),
    /// Rows and columns. The words go row by row.
    Matrix(u8, u8),
}

/// Something that is not a number. Its one word is a constant that says which it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Object {
    Sampler,
    Texture(Dimension),
    String,
    Shader,
    /// An object of the named type, which may be declared but not used: a block of states, or a kind of resource
    /// that madfx lacks.
    Opaque(&'static str),
}

#[derive(Clone, Debug)]
pub(crate) enum Type {
    Void,
    Numeric(Scalar, Shape),
    Array(Arc<Type>, usize),
    Struct(Arc<Struct>),
    Object(Object),
}

#[derive(Clone, Debug)]
pub(crate) struct Struct {
    pub name: String,
    /// The struct that it extends, whose members come first.
    pub base: Option<Arc<Struct>>,
    /// In order, without those that have no words.
    pub members: Vec<Member>,
    /// The type and first word of every member.
    pub by_name: FxHashMap<String, (Declared, usize)>,
    /// Kept, because types can share members and so be exponentially large to walk.
    pub size: usize,
    pub depth: usize,
    pub has_objects: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub name: String,
    pub ty: Type,
    pub semantic: Option<String>,
    pub packs_rows: bool,
}

impl PartialEq for Type {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Void, Self::Void) | (Self::Object(Object::Texture(_)), Self::Object(Object::Texture(_))) => true,
            (Self::Numeric(a, a_shape), Self::Numeric(b, b_shape)) => (a, a_shape) == (b, b_shape),
            (Self::Array(a, a_length), Self::Array(b, b_length)) => a_length == b_length && a == b,
            (Self::Struct(a), Self::Struct(b)) => Arc::ptr_eq(a, b),
            (Self::Object(a), Self::Object(b)) => a == b,
            _ => false,
        }
    }
}

impl Shape {
    /// A vector, or for one component a plain number.
    pub fn of_length(length: usize) -> Self {
        if length == 1 { Self::Single } else { Self::Vector(length as u8) }
    }

    /// A vector counts as one row.
    pub fn rows_and_columns(self) -> (usize, usize) {
        match self {
            Self::Single => (1, 1),
            Self::Vector(length) => (1, length.into()),
            Self::Matrix(rows, columns) => (rows.into(), columns.into()),
        }
    }

    pub fn size(self) -> usize {
        let (rows, columns) = self.rows_and_columns();
        rows * columns
    }
}

impl Type {
    pub const FLOAT: Self = Self::Numeric(Scalar::Float, Shape::Single);
    pub const BOOL: Self = Self::Numeric(Scalar::Bool, Shape::Single);
    pub const INT: Self = Self::Numeric(Scalar::Int, Shape::Single);
    pub const UINT: Self = Self::Numeric(Scalar::Uint, Shape::Single);

    pub fn vector(scalar: Scalar, length: usize) -> Self {
        Self::Numeric(scalar, Shape::of_length(length))
    }

    pub fn built_in(name: &str) -> Option<Self> {
        Declared::built_in(name).map(|declared| declared.ty)
    }

    /// How many words a value has.
    pub fn size(&self) -> usize {
        match self {
            Self::Void => 0,
            Self::Numeric(_, shape) => shape.size(),
            Self::Array(element, length) => element.size().saturating_mul(*length),
            Self::Struct(definition) => definition.size,
            Self::Object(_) => 1,
        }
    }

    /// How many arrays and structs are nested in one another.
    pub fn depth(&self) -> usize {
        match self {
            Self::Array(element, _) => 1 + element.depth(),
            Self::Struct(definition) => definition.depth,
            _ => 0,
        }
    }

    pub fn has_objects(&self) -> bool {
        match self.element() {
            Self::Struct(definition) => definition.has_objects,
            element => matches!(element, Self::Object(_)),
        }
    }

    /// The kind and shape of a number, vector or matrix.
    pub fn numeric(&self) -> Option<(Scalar, Shape)> {
        if let Self::Numeric(scalar, shape) = *self { Some((scalar, shape)) } else { None }
    }

    /// This type and, for a struct, those that it extends.
    pub fn lineage(&self) -> impl Iterator<Item = &Arc<Struct>> {
        let own = if let Self::Struct(definition) = self { Some(definition) } else { None };
        std::iter::successors(own, |definition| definition.base.as_ref())
    }

    /// The objects among the words, in order.
    pub fn objects(&self) -> Vec<Object> {
        match self {
            Self::Object(object) => vec![*object],
            Self::Array(element, length) => element.objects().repeat(*length),
            Self::Struct(definition) if definition.has_objects => {
                definition.members.iter().flat_map(|member| member.ty.objects()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The kind of each word; `None` for an object.
    pub fn scalars(&self) -> Vec<Option<Scalar>> {
        match self {
            _ if self.size() == 0 => Vec::new(),
            Self::Numeric(scalar, shape) => vec![Some(*scalar); shape.size()],
            Self::Array(element, length) => element.scalars().repeat(*length),
            Self::Struct(definition) => definition.members.iter().flat_map(|member| member.ty.scalars()).collect(),
            Self::Void | Self::Object(_) => vec![None],
        }
    }

    /// The type under any arrays.
    pub fn element(&self) -> &Self {
        if let Self::Array(element, _) = self { element.element() } else { self }
    }

    /// What indexing gives, and how many of those there are.
    pub fn indexed(&self) -> Option<(Self, usize)> {
        match *self {
            Self::Array(ref element, length) => Some(((**element).clone(), length)),
            Self::Numeric(scalar, Shape::Matrix(rows, columns)) => {
                Some((Self::Numeric(scalar, Shape::Vector(columns)), rows.into()))
            }
            Self::Numeric(scalar, Shape::Vector(length)) => Some((Self::vector(scalar, 1), length.into())),
            _ => None,
        }
    }

    /// The type of a member or swizzle, and the positions of its words.
    pub fn member(&self, name: &str) -> Option<(Self, Vec<usize>)> {
        let (scalar, positions) = match self {
            Self::Struct(definition) => {
                let (Declared { ty, .. }, offset) = definition.by_name.get(name)?;
                return Some((ty.clone(), (*offset..offset + ty.size()).collect()));
            }
            Self::Numeric(scalar, Shape::Matrix(rows, columns)) => (scalar, matrix_swizzle(name, *rows, *columns)?),
            Self::Numeric(scalar, shape) => {
                let positions = |letters: &str| name.chars().map(|c| letters[..shape.size()].find(c)).collect();
                (scalar, Option::or(positions("xyzw"), positions("rgba"))?)
            }
            _ => return None,
        };
        (1..=4).contains(&positions.len()).then(|| (Self::vector(*scalar, positions.len()), positions))
    }
}

/// Reads `_m00_m11`, which counts from 0, or `_11_22`, which counts from 1.
fn matrix_swizzle(name: &str, rows: u8, columns: u8) -> Option<Vec<usize>> {
    let position = |part: &str| {
        let (row, column) = match *part.as_bytes() {
            [b'm', row, column] => (row.checked_sub(b'0')?, column.checked_sub(b'0')?),
            [row, column] => (row.checked_sub(b'1')?, column.checked_sub(b'1')?),
            _ => return None,
        };
        (row < rows && column < columns).then(|| usize::from(row * columns + column))
    };
    name.strip_prefix('_')?.split('_').map(position).collect()
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Void => write!(f, "void"),
            Self::Numeric(scalar, shape) => {
                write!(f, "{}", format!("{scalar:?}").to_lowercase())?;
                match shape {
                    Shape::Single => Ok(()),
                    Shape::Vector(length) => write!(f, "{length}"),
                    Shape::Matrix(rows, columns) => write!(f, "{rows}x{columns}"),
                }
            }
            Self::Array(..) => {
                write!(f, "{}", self.element())?;
                let mut inner = self;
                while let Self::Array(element, length) = inner {
                    write!(f, "[{length}]")?;
                    inner = element;
                }
                Ok(())
            }
            Self::Struct(definition) => write!(f, "{}", definition.name),
            Self::Object(Object::Texture(_)) => write!(f, "texture"),
            Self::Object(Object::Opaque(name)) => write!(f, "{name}"),
            Self::Object(object) => write!(f, "{}", format!("{object:?}").to_lowercase()),
        }
    }
}
