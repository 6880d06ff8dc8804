//! Types as they are written.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::names::{Origin, Symbol, declared_twice};
use super::stream::is_stream;
use super::{Checker, mistake};
use crate::front::hlsl::declared::Declared;
use crate::front::hlsl::intrinsic::hlsl_for_glsl;
use crate::front::hlsl::types::{Member, Struct};
use crate::front::hlsl::{Object, Scalar, Shape, Type};
use crate::front::syntax::{self, Declaration, Expr, Item, Modifiers, Name, TypeName};
use crate::source::limits;
use crate::source::{Fallible, Fault, Span};

fn within_limits(ty: Type, span: Span) -> Fallible<Type> {
    if limits::ARRAY_SIZE.is_passed_by(ty.size()) {
        Err(Fault::past_limit(span, "this", limits::ARRAY_SIZE))
    } else if limits::TYPE_NESTING.is_passed_by(ty.depth()) {
        Err(Fault::past_limit(span, "this", limits::TYPE_NESTING))
    } else {
        Ok(ty)
    }
}

impl<'a> Checker<'a> {
    pub(super) fn named_type(&mut self, name: &Name) -> Fallible<Declared> {
        let Some(found) = self.names.ty(&name.text) else {
            let fault = mistake(name.span, "X3000", format!("`{}` is not a type", name.text));
            let common = ["float", "float2", "float3", "float4", "int", "bool", "sampler2D", "texture"];
            return Err(match hlsl_for_glsl(&name.text) {
                Some(hlsl) => fault.help(format!("HLSL calls it `{hlsl}`")),
                None => fault
                    .suggest(&name.text, self.known_names().filter(|name| self.names.ty(name).is_some()).chain(common)),
            });
        };
        if found.is_early {
            self.refuse_early(name, "X3000");
        }
        found.meaning
    }

    /// The type that a declaration starts with, with what its modifiers add.
    pub(super) fn modified_type(&mut self, written: &'a TypeName, modifiers: Modifiers) -> Fallible<Declared> {
        let mut declared = self.written_type(written)?;
        let is_matrix = matches!(declared.ty.element(), Type::Numeric(_, Shape::Matrix(..)));
        if let (TypeName::Named(name) | TypeName::Template { name, .. }, Some(_)) = (written, modifiers.packs_rows)
            && !is_matrix
        {
            self.refuse(name.span, "X3077", "only a matrix can be `row_major` or `column_major`");
        }
        let by_pragma = (!modifiers.is_typedef).then_some(modifiers.packs_rows_by_default);
        declared.traits.packs_rows = modifiers.packs_rows.or(declared.traits.packs_rows).or(by_pragma);
        Ok(declared)
    }

    pub(super) fn written_type(&mut self, written: &'a TypeName) -> Fallible<Declared> {
        match written {
            TypeName::Named(name) => self.named_type(name),
            TypeName::Template { name, element, .. } if is_stream(name) => Ok(self.stream_type(name, element)?.into()),
            TypeName::Template { name, element, sizes } => self.template(name, element, sizes),
            TypeName::Inferred(span) => Err(mistake(*span, "X3000", "expected a type")),
            TypeName::Struct(written) => self.define_struct(written),
        }
    }

    fn template(&mut self, name: &Name, element: &Name, sizes: &'a [Expr]) -> Fallible<Declared> {
        let sizes = sizes.iter().map(|size| self.length(size)).collect::<Fallible<Vec<_>>>()?;
        let (mut outer, inner) = (self.named_type(name)?, self.named_type(element)?);
        let (scalar, shape) = match (&outer.ty, inner.ty.numeric(), &sizes[..]) {
            (Type::Object(Object::Texture(_) | Object::Sampler | Object::Opaque(_)), texel, _) => {
                let (scalar, length) = texel.map_or((Scalar::Float, 4), |(scalar, shape)| (scalar, shape.size()));
                if matches!(outer.ty, Type::Object(Object::Texture(_)))
                    && (inner.ty.size() > 4 || inner.ty.has_objects())
                {
                    self.refuse(element.span, "X3037", "a texel has at most four numbers");
                }
                outer.traits.texel = Some((scalar, length.min(4) as u8)).filter(|&texel| texel != (Scalar::Float, 4));
                return Ok(outer);
            }
            (Type::Numeric(_, Shape::Vector(_)), Some((scalar, Shape::Single)), &[length @ 1..=4]) => {
                (scalar, Shape::Vector(length as u8))
            }
            (Type::Numeric(_, Shape::Matrix(..)), Some((scalar, Shape::Single)), &[rows @ 1..=4, columns @ 1..=4]) => {
                (scalar, Shape::Matrix(rows as u8, columns as u8))
            }
            _ => {
                let message = "expected a type such as `vector<float, 3>` or `matrix<float, 4, 4>`";
                return Err(mistake(name.span, "X3000", message));
            }
        };
        Ok(inner.with(Type::Numeric(scalar, shape)))
    }

    fn define_struct(&mut self, written: &'a syntax::Struct) -> Fallible<Declared> {
        let unnamed = Name { text: "struct".into(), span: written.span };
        let name = written.name.as_ref().unwrap_or(&unnamed);
        let declared = self.struct_layout(written, name).map(Declared::from);
        if written.name.is_some() {
            self.declare(name, Symbol::Type(declared.clone()), Origin::Statement)?;
        }
        let declared = declared?;
        self.within(name, |this| {
            written.members.iter().try_for_each(|member| match member {
                Item::Function(method) => this.declare_function(method, Some(&declared)),
                _ => Ok(()),
            })
        })??;
        Ok(declared)
    }

    fn struct_layout(&mut self, written: &'a syntax::Struct, name: &Name) -> Fallible<Type> {
        let mut definition = Struct {
            name: self.names.qualified(name)?.text.to_string(),
            base: None,
            members: Vec::new(),
            by_name: FxHashMap::default(),
            size: 0,
            depth: 1,
            has_objects: false,
        };
        if let Some(base_name) = &written.base {
            let Type::Struct(base) = self.named_type(base_name)?.ty else {
                return Err(mistake(base_name.span, "X3000", "a struct can extend only another struct"));
            };
            self.charge(8 * base.by_name.len(), base_name.span)?;
            let (name, depth) = (definition.name, base.depth + 1);
            definition = Struct { name, depth, base: Some(base.clone()), ..Struct::clone(&base) };
        }
        let inherited = definition.size;
        for member in &written.members {
            match member {
                Item::Declaration(declaration) if declaration.modifiers.is_static && self.function.is_none() => {
                    self.within(name, |this| this.globals(declaration, None))?;
                }
                Item::Declaration(declaration) => self.add_members(&mut definition, declaration, inherited)?,
                _ => {}
            }
        }
        within_limits(Type::Struct(Arc::new(definition)), written.span)
    }

    /// A member may hide one of those in the first `inherited` words.
    fn add_members(&mut self, definition: &mut Struct, written: &'a Declaration, inherited: usize) -> Fallible<()> {
        let base = self.modified_type(&written.ty, written.modifiers)?;
        for declarator in &written.declarators {
            let (name, declared) =
                (&declarator.name, self.array_type(&base, &declarator.lengths, None, declarator.name.span)?);
            self.refuse_keyword(name);
            if declarator.initializer.is_some() {
                self.refuse(name.span, "X3009", "a member cannot have a default");
            }
            if definition.by_name.get(&*name.text).is_some_and(|&(_, offset)| offset >= inherited) {
                self.report(declared_twice(name));
            } else {
                definition.by_name.insert(name.text.to_string(), (declared.clone(), definition.size));
            }
            let Declared { ty, traits } = declared;
            definition.size += ty.size();
            definition.depth = definition.depth.max(1 + ty.depth());
            definition.has_objects |= ty.has_objects();
            definition.members.extend((ty.size() > 0).then(|| Member {
                name: name.text.to_string(),
                ty,
                semantic:
                    self.semantic(declarator.bindings.semantic.as_ref()).map(|semantic| semantic.text.to_string()),
                packs_rows: traits.packs_rows == Some(true),
            }));
        }
        Ok(())
    }

    /// Applies `[…]` to `base`. An empty pair gets its length from `initial_words`.
    pub(super) fn array_type(
        &mut self,
        base: &Declared,
        lengths: &'a [Option<Expr>],
        initial_words: Option<usize>,
        span: Span,
    ) -> Fallible<Declared> {
        let ty = lengths.iter().rev().try_fold(base.ty.clone(), |element, length| {
            let length = match (length, initial_words) {
                (Some(length), _) => self.length(length)?,
                (None, Some(words)) => words.div_ceil(element.size().max(1)).max(1),
                (None, None) => return Err(mistake(span, "X3074", "this array needs a length")),
            };
            if element.size() == 0 {
                return Err(Fault::new(span, format!("there cannot be an array of `{element}`")));
            }
            within_limits(Type::Array(Arc::new(element), length), span)
        })?;
        Ok(base.with(ty))
    }

    fn length(&mut self, expression: &'a Expr) -> Fallible<usize> {
        let length = usize::try_from(self.literal_integer(expression, "X3058")?).ok().filter(|&length| length > 0);
        length.ok_or_else(|| mistake(expression.span, "X3059", "a length must be at least 1"))
    }
}
