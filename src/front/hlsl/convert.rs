//! Conversions between types, implicit and explicit.

use super::{Lowerer, Scalar, Shape, Type, Typed, Words};
use crate::front::syntax::{Expr, ExprKind};
use crate::ir::{Binary, Unary, Value};
use crate::source::limits;
use crate::source::{Fallible, Fault, Span};

/// One word of a flattened value, with its kind; `None` for an object.
pub(super) type Part = (Value, Option<Scalar>);

/// For each word of a value of shape `to`, the word of a value of shape `from` that it takes.
fn reshaping(from: Shape, to: Shape) -> Option<Vec<usize>> {
    let ((from_rows, from_columns), (to_rows, to_columns)) = (from.rows_and_columns(), to.rows_and_columns());
    let is_line = |rows: usize, columns: usize| rows == 1 || columns == 1;
    match (from, to) {
        _ if from.size() == 1 => Some(vec![0; to.size()]),
        (Shape::Matrix(..), Shape::Matrix(..)) => (to_rows <= from_rows && to_columns <= from_columns)
            .then(|| (0..to.size()).map(|index| index / to_columns * from_columns + index % to_columns).collect()),
        _ => {
            let cuts_line = to.size() < from.size() && is_line(from_rows, from_columns) && is_line(to_rows, to_columns);
            (to.size() == from.size() || to.size() == 1 || cuts_line).then(|| (0..to.size()).collect())
        }
    }
}

/// How poor a match an implicit conversion is, for choosing among overloads; `None` if there is none.
pub(super) fn conversion_cost(from: &Type, to: &Type) -> Option<u64> {
    match (from, to) {
        _ if from == to => Some(0),
        (&Type::Numeric(from_scalar, from_shape), &Type::Numeric(to_scalar, to_shape)) => {
            reshaping(from_shape, to_shape)?;
            let shape_cost = match to_shape.size().cmp(&from_shape.size()) {
                std::cmp::Ordering::Equal => u64::from(from_shape != to_shape),
                std::cmp::Ordering::Greater => 1 << 20,
                std::cmp::Ordering::Less => 1 << 30,
            };
            let is_integer = |scalar| matches!(scalar, Scalar::Int | Scalar::Uint);
            let scalar_cost = if is_integer(from_scalar) && is_integer(to_scalar) { 1 << 5 } else { 1 << 10 };
            Some(shape_cost + u64::from(from_scalar != to_scalar) * scalar_cost)
        }
        (Type::Array(..), Type::Array(..) | Type::Numeric(..)) | (Type::Numeric(..), Type::Array(..)) => {
            let are_numeric = [from, to].iter().all(|ty| matches!(ty.element(), Type::Numeric(..)));
            (are_numeric && from.size() == to.size()).then_some(1 << 25)
        }
        _ => None,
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

impl Typed {
    pub(super) fn numeric(&self) -> Fallible<(Scalar, Shape)> {
        match self.ty {
            Type::Numeric(scalar, shape) => Ok((scalar, shape)),
            ref other => Err(Fault::new(self.span, format!("expected a number, vector or matrix, found `{other}`"))),
        }
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = Part> {
        self.words.iter().copied().zip(self.ty.scalars())
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn convert_word(&mut self, word: Value, from: Scalar, to: Scalar) -> Value {
        use Scalar::*;
        let is_float = |scalar| scalar == Float || !self.has_true_integers();
        let (from_float, to_float) = (is_float(from), is_float(to));
        let ir = &mut self.flow.ir;
        match (from, to) {
            _ if from == to => word,
            (Bool, _) if to_float => ir.one_if(word),
            (Bool, _) => ir.with_word(Binary::And, word, 1),
            (_, Bool) if from_float => ir.not_equal(word, Value::ZERO),
            (_, Bool) => {
                let is_zero = ir.binary(Binary::IntEqual, word, Value::ZERO);
                ir.not(is_zero)
            }
            (Float, _) if to_float => ir.trunc(word),
            (Float, Int) => ir.float_to_int(word),
            (Float, _) => ir.float_to_uint(word),
            (Int, Float) if !from_float => ir.unary(Unary::IntToFloat, word),
            (Uint, Float) if !from_float => ir.uint_to_float(word),
            _ => word,
        }
    }

    /// An implicit conversion.
    pub fn convert(&mut self, value: Typed, to: &Type) -> Fallible<Typed> {
        if value.ty == *to {
            return Ok(Typed { ty: to.clone(), ..value });
        }
        if conversion_cost(&value.ty, to).is_none() {
            return Err(Fault::new(value.span, format!("expected `{to}`, found `{}`", value.ty)));
        }
        self.cast(value, to)
    }

    /// An explicit conversion, which may also fill or cut structs and arrays.
    pub(super) fn cast(&mut self, value: Typed, to: &Type) -> Fallible<Typed> {
        let parts: Vec<_> = value.parts().collect();
        let positions = match (&value.ty, to) {
            (Type::Numeric(_, from), Type::Numeric(_, to)) => reshaping(*from, *to),
            _ if parts.len() == 1 => Some(vec![0; to.size()]),
            _ => (parts.len() >= to.size()).then(|| (0..to.size()).collect()),
        };
        let positions =
            positions.ok_or_else(|| Fault::new(value.span, format!("`{}` cannot become `{to}`", value.ty)))?;
        self.assemble(
            &positions.into_iter().map(|position| parts[position]).collect::<Vec<_>>(),
            to.clone(),
            value.span,
        )
    }

    /// Every word of every item, with nested lists opened.
    pub(super) fn flatten(&mut self, items: &'a [Expr]) -> Fallible<Vec<Part>> {
        let mut parts = Vec::new();
        for item in items {
            match &item.kind {
                ExprKind::List(inner) => parts.extend(self.nested(item.span, |this| this.flatten(inner))?),
                _ => parts.extend(self.expression(item)?.parts()),
            }
            if limits::ARRAY_SIZE.is_passed_by(parts.len()) {
                return Err(Fault::past_limit(item.span, "this list", limits::ARRAY_SIZE));
            }
        }
        Ok(parts)
    }

    /// A value of type `ty` from exactly as many parts as it has words.
    pub(super) fn assemble(&mut self, parts: &[Part], ty: Type, span: Span) -> Fallible<Typed> {
        if parts.len() != ty.size() {
            return Err(Fault::new(span, format!("`{ty}` needs {} values, but has {} here", ty.size(), parts.len())));
        }
        self.flow.charge(parts.len() / 4);
        let words = parts.iter().zip(ty.scalars()).map(|(&(word, from), to)| match (from, to) {
            (Some(from), Some(to)) => Ok(self.convert_word(word, from, to)),
            (None, None) => Ok(word),
            _ => Err(Fault::new(span, "numbers and objects such as samplers cannot stand for one another")),
        });
        Ok(Typed { words: words.collect::<Fallible<_>>()?, ty, span })
    }

    /// The words of `value` with its shape kept and its kind changed.
    pub(super) fn words_as(&mut self, value: &Typed, scalar: Scalar) -> Fallible<Words> {
        let (from, _) = value.numeric()?;
        Ok(value.words.iter().map(|&word| self.convert_word(word, from, scalar)).collect())
    }

    /// The words of `value` as a float vector of the given length.
    pub(super) fn floats<const N: usize>(&mut self, value: &Typed) -> Fallible<[Value; N]> {
        let words = self.convert(value.clone(), &Type::vector(Scalar::Float, N))?.words;
        Ok(std::array::from_fn(|index| words[index]))
    }

    /// Brings operands to one shape, and to one kind of at least the rank `least`.
    pub(super) fn unify(&mut self, operands: &[Typed], least: Scalar) -> Fallible<(Scalar, Shape, Vec<Words>)> {
        let (mut scalar, mut shape) = (least, Shape::Single);
        for operand in operands {
            let (own_scalar, own_shape) = operand.numeric()?;
            scalar = scalar.max(own_scalar);
            shape = common_shape(shape, own_shape).ok_or_else(|| {
                Fault::new(operand.span, format!("`{}` and `{}` do not go together", operands[0].ty, operand.ty))
            })?;
        }
        let ty = Type::Numeric(scalar, shape);
        let words = operands.iter().map(|operand| Ok(self.convert(operand.clone(), &ty)?.words));
        Ok((scalar, shape, words.collect::<Fallible<_>>()?))
    }

    /// A true integer, whatever the arithmetic.
    pub(super) fn as_index(&mut self, value: Typed) -> Fallible<Value> {
        let word = self.convert(value, &Type::vector(Scalar::Int, 1))?.words[0];
        Ok(self.true_integer(word))
    }

    /// Takes an `int` of this lowerer to a true integer.
    pub(super) fn true_integer(&mut self, word: Value) -> Value {
        if self.has_true_integers() { word } else { self.flow.ir.unary(Unary::FloatToInt, word) }
    }

    /// Takes a true integer to an `int` of this lowerer.
    pub(super) fn own_integer(&mut self, word: Value) -> Value {
        if self.has_true_integers() { word } else { self.flow.ir.unary(Unary::IntToFloat, word) }
    }

    pub(super) fn condition(&mut self, expression: &'a Expr) -> Fallible<Value> {
        let value = self.expression(expression)?;
        Ok(self.convert(value, &Type::BOOL)?.words[0])
    }
}
