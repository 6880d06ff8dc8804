//! Types as they are written, and declarations of variables.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::types::{Member, Struct};
use super::{Binding, Lowerer, Object, ObjectSource, Scalar, Shape, Type, Typed, Words};
use crate::front::WordKind;
use crate::front::syntax::{Declaration, Declarator, Expr, ExprKind, Name, TypeName};
use crate::ir::Value;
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

impl<'a> Lowerer<'a> {
    fn named_type(&self, name: &Name) -> Fallible<Type> {
        self.scopes.ty(&name.text).ok_or_else(|| {
            let fault = Fault::new(name.span, format!("`{}` is not a type", name.text));
            match name.text.strip_prefix("vec").or(name.text.strip_prefix("mat")) {
                Some(size @ ("2" | "3" | "4")) if name.text.starts_with('v') => {
                    fault.help(format!("HLSL calls it `float{size}`"))
                }
                Some(size @ ("2" | "3" | "4")) => fault.help(format!("HLSL calls it `float{size}x{size}`")),
                _ => {
                    let common = ["float", "float2", "float3", "float4", "int", "bool", "sampler2D", "texture"];
                    fault.suggest(
                        &name.text,
                        self.known_names().filter(|name| self.scopes.ty(name).is_some()).chain(common),
                    )
                }
            }
        })
    }

    pub(super) fn resolve_type(&mut self, written: &'a TypeName) -> Fallible<Type> {
        self.flow.charge(1);
        match written {
            TypeName::Named(name) => self.named_type(name),
            TypeName::Template { name, element, sizes } => {
                let sizes = sizes.iter().map(|size| self.constant_length(size)).collect::<Fallible<Vec<_>>>()?;
                match (self.named_type(name)?, self.named_type(element)?, &sizes[..]) {
                    (texture @ Type::Object(Object::Texture(_)), ..) => Ok(texture),
                    (Type::Numeric(_, Shape::Vector(_)), Type::Numeric(scalar, Shape::Single), &[length @ 1..=4]) => {
                        Ok(Type::Numeric(scalar, Shape::Vector(length as u8)))
                    }
                    (
                        Type::Numeric(_, Shape::Matrix(..)),
                        Type::Numeric(scalar, Shape::Single),
                        &[rows @ 1..=4, columns @ 1..=4],
                    ) => Ok(Type::Numeric(scalar, Shape::Matrix(rows as u8, columns as u8))),
                    _ => Err(Fault::new(
                        name.span,
                        "expected a type such as `vector<float, 3>` or `matrix<float, 4, 4>`",
                    )),
                }
            }
            TypeName::Struct { name, members, span } => {
                let ty = self.nested(*span, |this| this.define_struct(name.as_ref(), members, *span))?;
                if let Some(name) = name {
                    self.scopes.declare(name, Binding::Type(ty.clone()), false)?;
                }
                Ok(ty)
            }
        }
    }

    fn define_struct(&mut self, name: Option<&Name>, declarations: &'a [Declaration], span: Span) -> Fallible<Type> {
        let name = name.map_or("struct".into(), |name| name.text.to_string());
        let mut definition = Struct { name, members: Vec::new(), by_name: FxHashMap::default(), size: 0, depth: 1 };
        for declaration in declarations {
            let base = self.resolve_type(&declaration.ty)?;
            for declarator in &declaration.declarators {
                let ty = self.array_type(&base, &declarator.lengths, None, declarator.name.span)?;
                let name = declarator.name.text.to_string();
                definition.by_name.entry(name.clone()).or_insert((ty.clone(), definition.size));
                definition.size += ty.size();
                definition.depth = definition.depth.max(1 + ty.depth());
                definition.members.extend((ty.size() > 0).then(|| Member {
                    name,
                    ty,
                    semantic: declarator.bindings.semantic.as_ref().map(|semantic| semantic.text.to_string()),
                    packs_rows: declaration.modifiers.packs_rows,
                }));
            }
        }
        within_limits(Type::Struct(Arc::new(definition)), span)
    }

    /// Applies `[…]` to `base`. An empty pair gets its length from `initial_words`.
    pub(super) fn array_type(
        &mut self,
        base: &Type,
        lengths: &'a [Option<Expr>],
        initial_words: Option<usize>,
        span: Span,
    ) -> Fallible<Type> {
        // Every declarator comes by here.
        self.flow.check_limits(span)?;
        lengths.iter().rev().try_fold(base.clone(), |element, length| {
            let length = match (length, initial_words) {
                (Some(length), _) => self.constant_length(length)?,
                (None, Some(words)) => words.div_ceil(element.size().max(1)).max(1),
                (None, None) => return Err(Fault::new(span, "this array needs a length")),
            };
            if element.size() == 0 {
                return Err(Fault::new(span, format!("there cannot be an array of `{element}`")));
            }
            within_limits(Type::Array(Arc::new(element), length), span)
        })
    }

    /// The value of an expression that must be known now. In it, a global stands for its default.
    pub fn at_defaults(&mut self, expression: &'a Expr) -> Fallible<Typed> {
        let outer = std::mem::replace(&mut self.wants_constant, true);
        self.used_default &= outer;
        let value = self.expression(expression);
        self.wants_constant = outer;
        value
    }

    /// Whether the last [`Self::at_defaults`] needed any.
    pub fn used_default(&self) -> bool {
        self.used_default
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.scopes.value(name).is_some()
    }

    pub fn constant_integer(&mut self, expression: &'a Expr) -> Fallible<i32> {
        let value = self.at_defaults(expression)?;
        let index = self.as_index(value)?;
        let constant = self.flow.ir.constant(index).map(|word| word as i32);
        constant.ok_or_else(|| Fault::new(expression.span, "this must be a constant"))
    }

    fn constant_length(&mut self, expression: &'a Expr) -> Fallible<usize> {
        let length = usize::try_from(self.constant_integer(expression)?).ok().filter(|&length| length > 0);
        length.ok_or_else(|| Fault::new(expression.span, "a length must be at least 1"))
    }

    /// The type and first value of a variable.
    pub(super) fn initial_value(&mut self, base: &Type, declarator: &'a Declarator) -> Fallible<Typed> {
        let span = declarator.name.span;
        if *base == Type::Void {
            return Err(Fault::new(span, "a variable cannot be `void`"));
        }
        let Some(initializer) = &declarator.initializer else {
            let ty = self.array_type(base, &declarator.lengths, None, span)?;
            self.flow.charge(ty.size() / 16);
            return Ok(Typed { words: std::iter::repeat_n(Value::ZERO, ty.size()).collect(), ty, span });
        };
        let ExprKind::List(items) = &initializer.kind else {
            let value = self.expression(initializer)?;
            let ty = self.array_type(base, &declarator.lengths, Some(value.words.len()), span)?;
            return self.convert(value, &ty);
        };
        let parts = self.flatten(items)?;
        let ty = self.array_type(base, &declarator.lengths, Some(parts.len()), span)?;
        self.assemble(&parts, ty, initializer.span)
    }

    /// Gives each object of a global an identity that leads back to its declaration.
    pub(super) fn identify_objects(&mut self, value: &mut Typed, written: &TypeName, declarator: &'a Declarator) {
        let (name, channels) = match written {
            TypeName::Template { name, element, .. } => (Some(name), Type::built_in(&element.text).map(|ty| ty.size())),
            TypeName::Named(name) => (Some(name), None),
            TypeName::Struct { .. } => (None, None),
        };
        let is_one_dimensional = name.is_some_and(|name| name.text.eq_ignore_ascii_case("texture1d"));
        for (element, (word, scalar)) in value.words.iter_mut().zip(value.ty.scalars()).enumerate() {
            let given = self.flow.ir.constant(*word).and_then(|index| self.objects.get(index as usize));
            if let (None, Some(&ObjectSource { declarator: None, definition, .. })) = (scalar, given) {
                *word = self.new_object(ObjectSource {
                    declarator: Some(declarator),
                    element,
                    definition,
                    channels,
                    is_one_dimensional,
                });
            }
        }
    }

    /// Gives a value storage. Constants and objects need none, and stay known inside loops that way.
    pub(super) fn store_new(&mut self, value: Typed, is_const: bool) -> Binding {
        if is_const || matches!(value.ty.element(), Type::Object(_)) {
            Binding::Constant(value)
        } else {
            Binding::Variable(value.ty, self.flow.declare(value.words))
        }
    }

    /// Declares a `typedef`'s names, if that is what `declaration` is.
    pub(super) fn declare_aliases(&mut self, declaration: &'a Declaration, base: &Type) -> Fallible<bool> {
        for declarator in declaration.declarators.iter().filter(|_| declaration.modifiers.is_typedef) {
            // A name takes the memory of several operations.
            self.flow.charge(8);
            let ty = self.array_type(base, &declarator.lengths, None, declarator.name.span)?;
            self.scopes.declare(&declarator.name, Binding::Type(ty), false)?;
        }
        Ok(declaration.modifiers.is_typedef)
    }

    pub(super) fn declare_locals(&mut self, declaration: &'a Declaration, starts_loop: bool) -> Fallible<()> {
        let base = self.resolve_type(&declaration.ty)?;
        if self.declare_aliases(declaration, &base)? {
            return Ok(());
        }
        for declarator in &declaration.declarators {
            let name = &declarator.name;
            let binding = if let Some(binding) = self.statics.get(&name.span) {
                binding.clone()
            } else {
                let value = self.initial_value(&base, declarator)?;
                if declarator.initializer.is_some() {
                    self.watch(name.span, &name.text, &value.ty, &value.words);
                }
                self.store_new(value, declaration.modifiers.is_const)
            };
            self.scopes.declare(name, binding, starts_loop)?;
        }
        Ok(())
    }

    /// Shows a number, vector or matrix to the pixel inspector.
    pub(super) fn watch(&mut self, span: Span, name: &str, ty: &Type, words: &Words) {
        let kind = match ty {
            Type::Numeric(Scalar::Bool, _) => WordKind::Bool,
            Type::Numeric(Scalar::Int, _) if self.has_true_integers() => WordKind::Int,
            Type::Numeric(Scalar::Uint, _) if self.has_true_integers() => WordKind::Uint,
            Type::Numeric(..) => WordKind::Float,
            _ => return,
        };
        const LONGEST_NAME: usize = 60;
        self.flow.watch(span, &name[..name.floor_char_boundary(LONGEST_NAME)], kind, words);
    }
}
