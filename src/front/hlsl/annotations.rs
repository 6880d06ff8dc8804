//! Annotations: the notes in `< >` that an effect leaves for its host.

use super::tree::{Definition, Unit, Variable};
use super::{Handle, Lowerer, Object, Scalar, Type};
use crate::source::{Fallible, Span};

/// The annotations of one global, technique or pass. Their names match in any case.
#[derive(Clone, Debug, Default)]
pub(crate) struct Annotations(Vec<(String, Span, Annotation)>);

#[derive(Clone, Debug)]
enum Annotation {
    Text(String),
    Numbers(Vec<f32>),
}

impl Annotations {
    fn find(&self, wanted: &str) -> Option<&(String, Span, Annotation)> {
        self.0.iter().find(|(name, ..)| name.eq_ignore_ascii_case(wanted))
    }

    pub fn span(&self, name: &str) -> Option<Span> {
        self.find(name).map(|&(_, span, _)| span)
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        if let (.., Annotation::Text(text)) = self.find(name)? { Some(text) } else { None }
    }

    pub fn numbers(&self, name: &str) -> Option<&[f32]> {
        if let (.., Annotation::Numbers(numbers)) = self.find(name)? { Some(numbers) } else { None }
    }

    pub fn number(&self, name: &str) -> Option<f32> {
        self.numbers(name)?.first().copied()
    }
}

impl Annotations {
    /// Annotations belong to other programs, so one that cannot be worked out is left out.
    pub(in crate::front) fn of(
        variables: &[Handle<Variable>],
        unit: &Unit,
        defaults: &mut Lowerer<'_>,
    ) -> Fallible<Self> {
        let mut annotations = Vec::new();
        for &variable in variables {
            let (name, annotation) = (&unit[variable].name, Annotation::of(variable, unit, defaults));
            annotations.extend(annotation.map(|annotation| (name.text.to_string(), name.span, annotation)));
            defaults.flow.check_limits(name.span)?;
        }
        Ok(Self(annotations))
    }
}

impl Annotation {
    fn of(variable: Handle<Variable>, unit: &Unit, defaults: &mut Lowerer<'_>) -> Option<Self> {
        let ty = &unit[variable].declared.ty;
        let Type::Numeric(_, shape) = *ty else { return text_of(&unit[variable], unit, defaults).map(Self::Text) };
        let words = defaults.first_value(variable).ok()?;
        let floats = defaults.convert(words, ty, &Type::Numeric(Scalar::Float, shape));
        let numbers = floats.iter().map(|&word| defaults.flow.ir.constant(word).map(f32::from_bits));
        numbers.collect::<Option<_>>().map(Self::Numbers)
    }
}

/// What a `string` holds.
pub(super) fn text_of(variable: &Variable, unit: &Unit, defaults: &mut Lowerer<'_>) -> Option<String> {
    let value = variable.initializer.filter(|_| variable.declared.ty == Type::Object(Object::String))?;
    let Definition::Text(text) = &unit[defaults.object(value).ok()?.definition?] else { return None };
    defaults.flow.charge(text.len() / 16);
    Some(text.clone())
}
