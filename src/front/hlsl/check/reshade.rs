//! What ReShade FX has that HLSL lacks: its texture functions, the bodies of its textures, and its semantics.

use super::{Checker, mistake};
use crate::front::hlsl::declared::Layout;
use crate::front::hlsl::tree::{Access, Compilation, Definition, ExpressionKind, Level, Operand, Storage, Variable};
use crate::front::hlsl::{Handle, Object, Scalar, Shape, Target, Type};
use crate::front::states::table::FILTERS;
use crate::front::syntax::{Expr, ExprKind, Name, StateAssignment};
use crate::front::{Grammar, Stage};
use crate::ir::Semantic;
use crate::source::{Fallible, Fault, Span};

/// What follows `tex2D` in the name of a function.
#[rustfmt::skip]
pub(super) const TEXTURE_VARIANTS: [&str; 15] = [
    "", "offset", "lod", "lodoffset", "grad", "proj", "fetch", "size", "store", "gather", "gatheroffset", "gatherR",
    "gatherG", "gatherB", "gatherA",
];

/// Whether a function is one that only a compute shader can call.
pub(super) fn is_for_compute(name: &str) -> bool {
    let atomics = ["Add", "And", "Or", "Xor", "Min", "Max", "Exchange", "CompareExchange"];
    matches!(name, "barrier" | "memoryBarrier" | "groupMemoryBarrier")
        || name.strip_prefix("atomic").is_some_and(|operation| atomics.contains(&operation))
}

/// The text of a string, with its escapes read.
pub(super) fn unescaped(written: &str) -> String {
    let (mut text, mut characters) = (String::with_capacity(written.len()), written.chars());
    while let Some(character) = characters.next() {
        text.extend(match (character == '\\').then(|| characters.next()).flatten() {
            None => Some(character),
            Some('0') => Some('\0'),
            Some('n') => Some('\n'),
            Some('r') => Some('\r'),
            Some('t') => Some('\t'),
            Some('\n') => None,
            other => other,
        });
    }
    text
}

impl<'a> Checker<'a> {
    pub(super) fn is_reshade(&self) -> bool {
        self.unit.grammar == Grammar::ReshadeFx
    }

    /// The semantic of an input or output, as Direct3D 11 would have it. ReShade links two shaders by any name, so
    /// one that the IR lacks gets a set of coordinates of its own.
    pub(super) fn semantic(&mut self, written: Option<&Name>) -> Option<Name> {
        /// Above any set that is written as one, and far enough apart for a matrix.
        const SPARE_SETS: (usize, usize) = (64, 4);
        let Some(name) = written.filter(|_| self.is_reshade()) else { return written.cloned() };
        let upper = name.text.to_ascii_uppercase();
        let text = match Semantic::parse(&upper) {
            Some(Semantic::POSITION) => "SV_POSITION".to_owned(),
            None if upper == "VPOS" => "SV_POSITION".to_owned(),
            None if upper == "VERTEXID" => "SV_VERTEXID".to_owned(),
            None if !upper.starts_with("SV_") => {
                let count = self.labels.len();
                format!("TEXCOORD{}", SPARE_SETS.0 + SPARE_SETS.1 * *self.labels.entry(upper).or_insert(count))
            }
            _ => upper,
        };
        Some(Name { text: text.into(), span: name.span })
    }

    /// In an assignment or a cast, ReShade lengthens a vector that is too short by repeating its last component.
    pub(super) fn padded(&mut self, value: Operand, to: Type) -> Operand {
        match (self.ty(value), to) {
            (&Type::Numeric(scalar, Shape::Vector(own)), Type::Numeric(_, Shape::Vector(wanted)))
                if own < wanted && self.is_reshade() =>
            {
                let picked = (0..wanted).map(|position| position.min(own - 1)).collect();
                self.add(
                    ExpressionKind::Swizzle(value, picked),
                    Type::vector(scalar, wanted.into()),
                    self.unit[value].span,
                )
            }
            _ => value,
        }
    }

    /// A texture's size and format, as annotations.
    pub(super) fn texture_body(&mut self, states: &'a [StateAssignment]) -> Fallible<Vec<Handle<Variable>>> {
        const SIZES: [&str; 4] = ["Width", "Height", "Depth", "MipLevels"];
        let mut annotations = Vec::new();
        // The last of a name counts, and an annotation is looked for from the front.
        for StateAssignment { name, value, .. } in states.iter().rev() {
            let value = match &value.kind {
                ExprKind::Name(format) if &*name.text == "Format" => {
                    self.define(Object::String, Definition::Text(format.to_ascii_uppercase()), value.span).0
                }
                _ if &*name.text == "Format" => {
                    return Err(mistake(value.span, "X3004", "expected a format such as `RGBA8`"));
                }
                // ReShade takes the name of a filter for a number, and some effects give one for `MipLevels`.
                ExprKind::Name(word) if FILTERS.find(word).is_some() && !self.names.is_variable(word) => continue,
                _ if SIZES.contains(&&*name.text) => {
                    let (size, _) = self.known_integer(value)?;
                    self.add(ExpressionKind::Literal(size.into()), Type::INT, value.span)
                }
                // Old effects repeat a sampler's states here.
                _ if crate::front::states::reshade::find(&name.text).is_some() => continue,
                _ => {
                    let fault = mistake(name.span, "X3004", format!("a texture has no `{}`", name.text));
                    return Err(fault.suggest(&name.text, SIZES.into_iter().chain(["Format"])));
                }
            };
            let variable = Variable::new(name.clone(), self.unit[value].declared.clone(), Storage::Static);
            annotations.push(self.unit.variables.add(Variable { initializer: Some(value), ..variable }));
        }
        Ok(annotations)
    }

    /// `PixelShader = name;`. Passes that name one function share its shader.
    pub(super) fn named_shader(&mut self, written: &'a Expr, stage: Stage) -> Fallible<Operand> {
        let ExprKind::Name(text) = &written.kind else {
            return Err(mistake(written.span, "X3020", "expected the name of a function"));
        };
        let (name, target) = (Name { text: text.clone(), span: written.span }, Target::reshade(stage));
        let compilation @ Compilation { function, .. } = self.compile_function(target, &name, &[])?;
        let definitions = &mut self.unit.definitions;
        let known = self.shaders.entry((function, stage));
        let definition = *known.or_insert_with(|| definitions.add(Definition::Compile(Ok(compilation))));
        Ok(self.add(ExpressionKind::Object(Some(definition)), Type::Object(Object::Shader), written.span))
    }

    /// A call that is right in a compute shader, and fails in any shader that madfx runs.
    pub(super) fn compute_call(&mut self, name: &Name, result: Type, span: Span) -> Operand {
        let fault = Fault::new(span, format!("`{}` works like this only in a compute shader", name.text));
        self.add(ExpressionKind::Invalid(fault), result, span)
    }

    pub(super) fn reshade_texture_function(
        &mut self,
        (layout, variant): (Layout, &str),
        name: &Name,
        arguments: &[Operand],
        span: Span,
    ) -> Fallible<Operand> {
        let Some((&sampler, rest)) = arguments.split_first() else {
            return Err(self.cannot_call(&name.text, &[], span));
        };
        let (scalar, channels) = self.unit[sampler].declared.traits.texel.unwrap_or((Scalar::Float, 4));
        let result = match variant {
            "size" => Type::vector(Scalar::Int, layout.sides()),
            "store" => Type::Void,
            _ => Type::vector(scalar, if variant.starts_with("gather") { 4 } else { channels.into() }),
        };
        let access = match self.ty(sampler) {
            Type::Object(Object::Opaque(_)) => return Ok(self.compute_call(name, result, span)),
            Type::Object(Object::Sampler) => self.reshade_access(layout, variant, rest),
            _ => None,
        };
        let access = access.ok_or_else(|| self.cannot_call(&name.text, arguments, span))?;
        let floats = self.add_access(sampler, layout, access, Type::vector(Scalar::Float, result.size()), span);
        self.convert_to(floats, result)
    }

    /// `arguments` are those after the sampler.
    fn reshade_access(&mut self, layout: Layout, variant: &str, arguments: &[Operand]) -> Option<Access> {
        let count = layout.coordinates();
        let (level, length, offsets) = match (variant, arguments) {
            ("size", []) => return Some(Access::Sides { level: None }),
            ("size", &[level]) => return Some(Access::Sides { level: Some(self.vector(level, Scalar::Int, 1)?) }),
            ("fetch", &[position, ref level @ ..]) if level.len() <= 1 => {
                return self.fetch(position, level.first(), count);
            }
            ("" | "offset", [_, offsets @ ..]) => (Level::Usual, count, offsets),
            ("lod" | "lodoffset", [_, offsets @ ..]) => (Level::ExactInPosition, 4, offsets),
            ("proj", [_]) => (Level::Projected, 4, &[][..]),
            ("grad", [_, across, down, offsets @ ..]) => (self.gradients(*across, *down, layout)?, count, offsets),
            (_, [position, rest @ ..]) => return self.gather(variant.strip_prefix("gather")?, *position, rest),
            _ => return None,
        };
        let offset = match offsets {
            [] => None,
            &[offset] => Some(self.vector(offset, Scalar::Int, count)?),
            _ => return None,
        };
        Some(Access::Sample {
            sampler: None,
            position: self.vector(arguments[0], Scalar::Float, length)?,
            level,
            offset,
        })
    }

    /// Old effects give an `int4`, whose last component is the level.
    fn fetch(&mut self, position: Operand, level: Option<&Operand>, count: usize) -> Option<Access> {
        let (position, level) = match level {
            Some(&level) => (self.vector(position, Scalar::Int, count)?, Some(self.vector(level, Scalar::Int, 1)?)),
            None if self.ty(position).size() == 4 => {
                let (whole, span) = (self.vector(position, Scalar::Int, 4)?, self.unit[position].span);
                let picked = ExpressionKind::Swizzle(whole, (0..count as u8).chain([3]).collect());
                (self.add(picked, Type::vector(Scalar::Int, count + 1), span), None)
            }
            None => (self.vector(position, Scalar::Int, count)?, None),
        };
        Some(Access::Load { position, level, offset: None })
    }

    /// `suffix` is a channel's letter. In the old forms, a last argument gives the channel.
    fn gather(&mut self, suffix: &str, position: Operand, rest: &[Operand]) -> Option<Access> {
        let (channel, offsets) = match ["R", "G", "B", "A"].iter().position(|letter| *letter == suffix) {
            Some(channel) => (channel, rest),
            None => {
                let (&channel, offsets) = rest.split_last()?;
                (self.literal(channel).filter(|channel| (0.0..4.0).contains(channel))? as usize, offsets)
            }
        };
        let offsets = offsets.iter().map(|&offset| self.vector(offset, Scalar::Int, 2)).collect::<Option<Vec<_>>>()?;
        let position = self.vector(position, Scalar::Float, 2)?;
        matches!(offsets.len(), 0 | 1 | 4).then_some(Access::Gather {
            sampler: None,
            position,
            channel: Some(channel),
            offsets,
        })
    }
}
