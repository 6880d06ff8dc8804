//! The types of calls to intrinsics.

use super::{Checker, mistake};
use crate::front::hlsl::declared::{Declared, Precision};
use crate::front::hlsl::intrinsic::{Intrinsic, Signature};
use crate::front::hlsl::tree::{ExpressionKind, Operand};
use crate::front::hlsl::{Scalar, Shape, Type};
use crate::front::syntax::BinaryOperator;
use crate::source::{Fallible, Span};

fn shape_of(declared: &Declared) -> Shape {
    declared.ty.numeric().map_or(Shape::Single, |(_, shape)| shape)
}

fn is_matrix(shape: Shape) -> bool {
    matches!(shape, Shape::Matrix(..))
}

/// Whether Microsoft's compiler has a form of the intrinsic for operands that madfx can make fit.
fn has_form(signature: Signature, operands: &[(Scalar, Shape)]) -> bool {
    let mut shapes = operands.iter().map(|&(_, shape)| shape).filter(|shape| shape.size() > 1);
    match signature {
        Signature::Floats(_) | Signature::Numbers(_) => shapes.clone().all(is_matrix) || !shapes.any(is_matrix),
        Signature::Vectors(_) | Signature::Measure(_) | Signature::Dot | Signature::Refract => !shapes.any(is_matrix),
        Signature::Transpose | Signature::Determinant => shapes.all(is_matrix),
        Signature::Bits(None, _) => operands[0].0 != Scalar::Bool,
        _ => true,
    }
}

impl Checker<'_> {
    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, arguments: &[Operand], span: Span) -> Fallible<Operand> {
        let (name, signature) = (intrinsic.name(), intrinsic.signature());
        let count = signature.argument_count();
        if arguments.len() != count {
            let plural = if count == 1 { "" } else { "s" };
            return Err(mistake(
                span,
                "X3013",
                format!("`{name}` takes {count} argument{plural}, not {}", arguments.len()),
            ));
        }
        let given = arguments.iter().map(|&argument| self.numeric(argument)).collect::<Fallible<Vec<_>>>();
        let given = given.map_err(|_| self.cannot_call(name, arguments, span))?;
        if intrinsic == Intrinsic::Mul && given.iter().any(|&(_, shape)| shape == Shape::Single) {
            return self.binary(BinaryOperator::Multiply, arguments[0], arguments[1]);
        }
        let typed = self.intrinsic_types(signature, arguments, &given).ok().flatten();
        let (mut result, inputs) = typed.ok_or_else(|| self.cannot_call(name, arguments, span))?;
        if !has_form(signature, &given) || intrinsic == Intrinsic::Fma && result.traits.precision != Precision::Double {
            self.refuse_for(self.cannot_call(name, arguments, span));
        }
        let mut outputs = Vec::new();
        for &target in &arguments[inputs.len()..] {
            let is_repeated = result.ty.size() == 1;
            let from = if is_repeated { self.unit[target].declared.clone() } else { result.clone() };
            outputs.push(self.output(target, &from)?);
        }
        if signature == Signature::Split(2) {
            result = Type::Void.into();
        }
        Ok(self.add(ExpressionKind::Intrinsic(intrinsic, inputs, outputs), result, span))
    }

    /// The result's type, and the inputs converted; `None` if they cannot be.
    fn intrinsic_types(
        &mut self,
        signature: Signature,
        arguments: &[Operand],
        given: &[(Scalar, Shape)],
    ) -> Fallible<Option<(Declared, Vec<Operand>)>> {
        let (scalar, shape) = given.first().copied().unwrap_or((Scalar::Float, Shape::Single));
        let (rows, columns) = shape.rows_and_columns();
        let mut one =
            |scalar, shape| self.convert_to(arguments[0], Type::Numeric(scalar, shape)).map(|input| vec![input]);
        Ok(Some(match signature {
            Signature::FloatsTo(to) => (Type::Numeric(to, shape).into(), one(Scalar::Float, shape)?),
            Signature::Bits(from, to) => {
                (Type::Numeric(to, shape).into(), one(from.unwrap_or(scalar.max(Scalar::Int)), shape)?)
            }
            Signature::Reduce => (Type::BOOL.into(), one(Scalar::Bool, shape)?),
            Signature::Clip => (Type::Void.into(), one(Scalar::Float, shape)?),
            Signature::Transpose => {
                (Type::Numeric(scalar, Shape::Matrix(columns as u8, rows as u8)).into(), one(scalar, shape)?)
            }
            Signature::Determinant if !is_matrix(shape) && shape.size() > 1 => return Ok(None),
            Signature::Determinant => {
                let side = rows.min(columns) as u8;
                (Type::FLOAT.into(), one(Scalar::Float, Shape::Matrix(side, side))?)
            }
            Signature::Floats(_) => self.unify(arguments, Scalar::Float)?,
            Signature::Numbers(_) => self.unify(arguments, Scalar::Int)?,
            Signature::Split(_) => self.unify(&arguments[..1], Scalar::Float)?,
            Signature::Dot => {
                let (common, inputs) = self.unify(arguments, Scalar::Int)?;
                (common.with(Type::vector(scalar.max(given[1].0).max(Scalar::Int), 1)), inputs)
            }
            Signature::Vectors(_) | Signature::Measure(_) | Signature::Refract => {
                let vectors = if signature == Signature::Refract { 2 } else { arguments.len() };
                let (common, mut inputs) = self.unify(&arguments[..vectors], Scalar::Float)?;
                if shape_of(&common).size() > 4 {
                    return Ok(None);
                }
                for &ratio in &arguments[vectors..] {
                    inputs.push(self.convert_to(ratio, Type::FLOAT)?);
                }
                let length = if matches!(signature, Signature::Measure(_)) { 1 } else { common.ty.size() };
                (common.with(Type::vector(Scalar::Float, length)), inputs)
            }
            Signature::Fixed(lengths, to, length) => {
                let inputs = arguments.iter().zip(lengths);
                let inputs =
                    inputs.map(|(&input, &length)| self.convert_to(input, Type::vector(Scalar::Float, length)));
                (Type::vector(to, length).into(), inputs.collect::<Fallible<_>>()?)
            }
            // A vector is a row on the left and a column on the right.
            Signature::Product => {
                let scalar = scalar.max(given[1].0).max(Scalar::Int);
                let result = match (shape, given[1].1) {
                    (Shape::Matrix(rows, _), Shape::Matrix(_, columns)) => Shape::Matrix(rows, columns),
                    (_, Shape::Matrix(_, columns)) => Shape::of_length(columns.into()),
                    _ => Shape::of_length(rows),
                };
                let inputs = vec![self.convert_kind(arguments[0], scalar)?, self.convert_kind(arguments[1], scalar)?];
                (Type::Numeric(scalar, result).into(), inputs)
            }
        }))
    }
}
