//! Which types become which, and how well.

use std::cmp::Ordering;
use std::sync::Arc;

use smallvec::SmallVec;

use super::declared::{Declared, Precision};
use super::{Scalar, Shape, Type};

/// For each word of a value of shape `to`, the word of a value of shape `from` that it takes.
pub(super) fn reshaping(from: Shape, to: Shape) -> Option<SmallVec<[u8; 16]>> {
    let ((from_rows, from_columns), (to_rows, to_columns)) = (from.rows_and_columns(), to.rows_and_columns());
    let is_line = |rows: usize, columns: usize| rows == 1 || columns == 1;
    let words = 0..to.size() as u8;
    match (from, to) {
        _ if from.size() == 1 => Some(words.map(|_| 0).collect()),
        (Shape::Matrix(_, stride), Shape::Matrix(_, width)) => (to_rows <= from_rows && to_columns <= from_columns)
            .then(|| words.map(|index| index / width * stride + index % width).collect()),
        _ => {
            let cuts_line = to.size() < from.size() && is_line(from_rows, from_columns) && is_line(to_rows, to_columns);
            (to.size() == from.size() || to.size() == 1 || cuts_line).then(|| words.collect())
        }
    }
}

/// The shape in which an operation on two shapes is done. The larger is cut down, as in Direct3D.
pub(super) fn common_shape(a: Shape, b: Shape) -> Option<Shape> {
    match (a, b) {
        (Shape::Single, other) | (other, Shape::Single) => Some(other),
        _ if a.size() == 1 => Some(b),
        _ if b.size() == 1 => Some(a),
        (Shape::Matrix(a_rows, a_columns), Shape::Matrix(b_rows, b_columns)) => {
            Some(Shape::Matrix(a_rows.min(b_rows), a_columns.min(b_columns)))
        }
        _ => [a, b].into_iter().find(|&shape| reshaping(a, shape).is_some() && reshaping(b, shape).is_some()),
    }
}

/// What each step of a conversion costs when an overload is chosen. One outweighs any number of those before it.
/// The order is the one that Microsoft's compiler shows.
mod costs {
    pub const PROMOTION: u64 = 1;
    pub const SIGN: u64 = 1 << 8;
    pub const REPEAT: u64 = 1 << 16;
    pub const KIND: u64 = 1 << 24;
    pub const CUT: u64 = 1 << 32;
    pub const REFUSED: u64 = 1 << 40;
}

/// How poor a match an implicit conversion is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cost(pub u64);

impl Cost {
    /// Whether madfx makes the conversion, though Microsoft's compiler does not.
    pub fn is_refused(self) -> bool {
        self.0 >= costs::REFUSED
    }

    /// `None` if there is no such conversion.
    pub fn of(from: &Declared, to: &Declared) -> Option<Self> {
        let is_numeric = |ty: &Type| matches!(ty.element(), Type::Numeric(..));
        let is_alike = from.ty.size() == to.ty.size() && !from.ty.has_objects() && !to.ty.has_objects();
        Some(Self(match (&from.ty, &to.ty) {
            (&Type::Numeric(from_scalar, from_shape), &Type::Numeric(to_scalar, to_shape)) => {
                reshaping(from_shape, to_shape)?;
                let of_shape = match to_shape.size().cmp(&from_shape.size()) {
                    Ordering::Equal => 0,
                    Ordering::Greater => costs::REPEAT,
                    Ordering::Less => costs::CUT,
                };
                of_shape + of_kind((from_scalar, from.traits.precision), (to_scalar, to.traits.precision))
            }
            _ if from.ty == to.ty => match (from.traits.layout, to.traits.layout) {
                (own, wanted) if own == wanted => 0,
                (Some(_), _) if matches!(from.ty, Type::Object(super::Object::Sampler)) => costs::REFUSED,
                _ => costs::PROMOTION,
            },
            (_, Type::Struct(base)) if from.ty.lineage().any(|ancestor| Arc::ptr_eq(ancestor, base)) => costs::REFUSED,
            (Type::Array(..) | Type::Struct(_), Type::Array(..) | Type::Struct(_)) if is_alike => costs::KIND,
            _ if is_alike && is_numeric(&from.ty) && is_numeric(&to.ty) => costs::REFUSED,
            _ => return None,
        }))
    }
}

fn of_kind((from, from_precision): (Scalar, Precision), (to, to_precision): (Scalar, Precision)) -> u64 {
    let are_integers = [from, to].iter().all(|scalar| matches!(scalar, Scalar::Int | Scalar::Uint));
    match from_precision.cmp(&to_precision) {
        _ if from_precision == Precision::Literal && (from == to || are_integers) => 0,
        _ if from != to && are_integers => costs::SIGN,
        Ordering::Equal if from == to => 0,
        Ordering::Less if from == to => costs::PROMOTION,
        _ => costs::KIND,
    }
}
