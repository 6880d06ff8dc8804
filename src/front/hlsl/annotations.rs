//! Annotations: the notes in `< >` that an effect leaves for its host.

use super::{Lowerer, Scalar, Type, Typed};
use crate::front::syntax::{Declaration, ExprKind};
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

impl<'a> Lowerer<'a> {
    /// Annotations belong to other programs, so one that cannot be worked out is left out.
    pub fn annotations(&mut self, declarations: &'a [Declaration]) -> Fallible<Annotations> {
        let mut annotations = Vec::new();
        for declaration in declarations {
            for declarator in &declaration.declarators {
                let name = &declarator.name;
                let annotation = self.tentative_value(declaration, declarator).and_then(|value| self.annotation(value));
                annotations.extend(annotation.map(|annotation| (name.text.to_string(), name.span, annotation)));
                self.flow.check_limits(name.span)?;
            }
        }
        Ok(Annotations(annotations))
    }

    fn annotation(&mut self, value: Typed) -> Option<Annotation> {
        if let Type::Numeric(_, shape) = value.ty {
            let floats = self.convert(value, &Type::Numeric(Scalar::Float, shape)).ok()?.words;
            let numbers = floats.iter().map(|&word| self.flow.ir.constant(word).map(f32::from_bits));
            return numbers.collect::<Option<_>>().map(Annotation::Numbers);
        }
        match &self.object(&value).ok()?.definition?.kind {
            ExprKind::String(text) => {
                self.flow.charge(text.len() / 16);
                Some(Annotation::Text(text.clone()))
            }
            _ => None,
        }
    }
}
