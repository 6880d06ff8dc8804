//! A geometry shader's stream, which is a struct with one vertex in it and two methods.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Checker, mistake};
use crate::front::hlsl::Type;
use crate::front::hlsl::tree::{Dependence, ExpressionKind, Operand};
use crate::front::hlsl::types::{Member, Struct};
use crate::front::syntax::{Attribute, Name};
use crate::source::{Fallible, Span};

/// By the number of corners that their primitives have, from 1.
const STREAMS: [&str; 3] = ["PointStream", "LineStream", "TriangleStream"];

impl Type {
    /// For a stream: the corners of its primitives, and the type of its vertices.
    pub fn stream(&self) -> Option<(u8, &Self)> {
        let Self::Struct(definition) = self else { return None };
        let (kind, _) = definition.name.split_once('<')?;
        Some((STREAMS.iter().position(|own| *own == kind)? as u8 + 1, &definition.members.first()?.ty))
    }
}

pub(super) fn is_stream(name: &Name) -> bool {
    STREAMS.contains(&&*name.text)
}

impl<'a> Checker<'a> {
    pub(super) fn stream_type(&mut self, kind: &Name, element: &Name) -> Fallible<Type> {
        let ty = self.named_type(element)?.ty;
        if !matches!(ty, Type::Struct(_)) || ty.size() == 0 || ty.has_objects() {
            return Err(mistake(element.span, "X3000", "a stream's vertices must be structs of numbers"));
        }
        let name = format!("{}<{ty}>", kind.text);
        let stream = self.streams.entry(name.clone()).or_insert_with(|| {
            let (size, depth) = (ty.size(), ty.depth() + 1);
            let members = vec![Member { name: String::new(), ty, semantic: None, packs_rows: false }];
            let by_name = FxHashMap::default();
            Type::Struct(Arc::new(Struct { name, base: None, members, by_name, size, depth, has_objects: false }))
        });
        Ok(stream.clone())
    }

    /// `vertex` is the type of the stream's vertices.
    pub(super) fn stream_method(
        &mut self,
        vertex: Type,
        name: &Name,
        arguments: &[Operand],
        span: Span,
    ) -> Fallible<Operand> {
        let emitted = match (&*name.text, arguments) {
            ("Append", &[value]) => Some(self.convert_to(value, vertex)?),
            ("RestartStrip", []) => None,
            _ => return Err(mistake(name.span, "X3088", "a stream has only `Append(vertex)` and `RestartStrip()`")),
        };
        self.depend_on(Dependence::Call);
        Ok(self.add(ExpressionKind::Emit(emitted), Type::Void, span))
    }

    /// The number in a function's `[name(number)]`.
    pub(super) fn count_in(&mut self, attributes: &'a [Attribute], name: &str) -> Fallible<Option<u32>> {
        let attribute = attributes.iter().find(|attribute| attribute.name.text.eq_ignore_ascii_case(name));
        let count = attribute.and_then(|attribute| attribute.argument.as_ref()).map(|count| self.known_integer(count));
        Ok(count.transpose()?.map(|(count, _)| count.max(0).cast_unsigned()))
    }
}
