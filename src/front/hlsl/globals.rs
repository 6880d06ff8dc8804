//! Global variables: those that the host sets, and the file's own.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::registers::written_register;
use super::{Annotations, Binding, Lowerer, Object, Scalar, Shape, Type, Typed, Unit};
use crate::front::flow::Flow;
use crate::front::syntax::{Buffer, Declaration, Declarator, ExprKind, Item, Statement, StatementKind};
use crate::ir::{Arithmetic, Binary, Input, Unary, Value};
use crate::source::{Fallible, Fault, Span};

/// The variables that the host can set.
#[derive(Clone, Debug, Default)]
pub(crate) struct Globals {
    pub variables: Vec<Global>,
    /// What each [`Input::Global`] starts as: a float, a 32-bit integer, or for a `bool` 0 or 1.
    pub defaults: Vec<u32>,
    pub texts: Vec<GlobalText>,
    by_name: FxHashMap<String, usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Global {
    pub name: String,
    pub span: Span,
    pub ty: Type,
    pub first_word: usize,
    pub semantic: Option<String>,
    pub annotations: Annotations,
    /// Whether it starts with a value of its own, and not merely as 0.
    pub has_default: bool,
    /// The first constant register, if the declaration names one.
    pub register: Option<u16>,
}

/// A global `string`.
#[derive(Clone, Debug)]
pub(crate) struct GlobalText {
    pub span: Span,
    pub semantic: Option<String>,
    pub text: String,
}

/// A global that the host sets, as one lowerer sees it.
pub(super) struct Uniform<'a> {
    pub declarator: &'a Declarator,
    pub ty: Type,
    pub first_word: usize,
    pub buffer: Option<&'a Buffer>,
    pub packs_rows: bool,
    /// Its words before the shader runs.
    initial: Vec<Value>,
}

impl Global {
    /// Its places among the [`Input::Global`]s.
    pub fn words(&self) -> Range<usize> {
        self.first_word..self.first_word + self.ty.size()
    }

    pub fn has_semantic(&self, wanted: &str) -> bool {
        self.semantic.as_ref().is_some_and(|semantic| semantic.eq_ignore_ascii_case(wanted))
    }

    pub fn is_texture(&self) -> bool {
        matches!(self.ty, Type::Object(Object::Texture(_)))
    }
}

impl Globals {
    /// Works out every initializer. Also returns the work that took.
    pub fn of(unit: Unit<'_>, arithmetic: Arithmetic) -> Fallible<(Self, usize)> {
        let mut lowerer = Lowerer::new(unit, None, arithmetic, 0)?;
        let mut globals = Self { texts: texts(unit.items), ..Self::default() };
        for index in 0..lowerer.uniforms.len() {
            let Uniform { declarator, ref ty, first_word, ref initial, .. } = lowerer.uniforms[index];
            let (ty, span) = (ty.clone(), declarator.name.span);
            for (scalar, &value) in ty.scalars().into_iter().zip(initial) {
                let word = lowerer.flow.ir.constant(value).ok_or_else(|| {
                    Fault::new(span, "a global's initializer must be a constant")
                        .help("declare it `static` to have it computed")
                })?;
                globals.defaults.push(match scalar {
                    Some(Scalar::Bool) => word & 1,
                    Some(Scalar::Int | Scalar::Uint) if !lowerer.has_true_integers() => {
                        f32::from_bits(word) as i64 as u32
                    }
                    _ => word,
                });
            }
            globals.by_name.insert(declarator.name.text.to_string(), index);
            globals.variables.push(Global {
                name: declarator.name.text.to_string(),
                span,
                ty,
                first_word,
                semantic: declarator.bindings.semantic.as_ref().map(|semantic| semantic.text.to_string()),
                annotations: lowerer.annotations(&declarator.annotations)?,
                has_default: declarator.initializer.is_some() || is_transform(declarator),
                register: written_register(&declarator.bindings, 'c').map(|register| register as u16),
            });
        }
        Ok((globals, lowerer.flow.work()))
    }

    pub fn named(&self, name: &str) -> Option<&Global> {
        self.by_name.get(name).map(|&index| &self.variables[index])
    }

    /// The type and words of a global or a part of one, such as `lights[1].color`.
    pub fn resolve(&self, path: &str) -> Option<(Type, Vec<usize>)> {
        let split = |text: &'_ str| text.find(['.', '[']).unwrap_or(text.len());
        let (name, mut rest) = path.split_at(split(path));
        let global = self.named(name)?;
        let mut ty = global.ty.clone();
        let mut words: Vec<_> = global.words().collect();
        while !rest.is_empty() {
            if let Some(after) = rest.strip_prefix('.') {
                let (member, positions);
                (member, rest) = after.split_at(split(after));
                (ty, positions) = ty.member(member)?;
                words = positions.into_iter().map(|position| words[position]).collect();
            } else {
                let index;
                (index, rest) = rest.strip_prefix('[')?.split_once(']')?;
                ty = ty.indexed()?.0;
                words = words.chunks(ty.size()).nth(index.trim().parse().ok()?)?.to_vec();
            }
        }
        Some((ty, words))
    }
}

fn texts(items: &[Item]) -> Vec<GlobalText> {
    let declarations = items.iter().filter_map(|item| if let Item::Declaration(one) = item { Some(one) } else { None });
    let text = |declarator: &Declarator| {
        let ExprKind::String(text) = &declarator.initializer.as_ref()?.kind else { return None };
        let semantic = declarator.bindings.semantic.as_ref().map(|semantic| semantic.text.to_string());
        Some(GlobalText { span: declarator.name.span, semantic, text: text.clone() })
    };
    declarations.flat_map(|declaration| &declaration.declarators).filter_map(text).collect()
}

/// Whether a matrix is one that an engine would fill with a transform.
fn is_transform(declarator: &Declarator) -> bool {
    declarator.bindings.semantic.as_ref().is_some_and(|semantic| {
        let semantic = semantic.text.to_ascii_lowercase();
        ["world", "view", "proj"].iter().any(|part| semantic.contains(part)) && !semantic.starts_with("viewport")
    })
}

/// The `static` variables among `statements`, which keep their values from call to call.
fn find_statics<'a>(statements: &'a [Statement], flow: &mut Flow) -> Vec<&'a Declaration> {
    let mut found = Vec::new();
    let mut pending: Vec<_> = statements.iter().collect();
    while let Some(statement) = pending.pop() {
        flow.charge(1);
        match &statement.kind {
            StatementKind::Declaration(declaration) => found.push(declaration),
            StatementKind::Block(body) => pending.extend(body),
            StatementKind::If(_, then, otherwise) => pending.extend([&**then].into_iter().chain(otherwise.as_deref())),
            StatementKind::Loop(inner) => pending.push(&inner.body),
            StatementKind::Switch(_, cases) => pending.extend(cases.iter().flat_map(|case| &case.body)),
            _ => {}
        }
    }
    found.retain(|declaration| declaration.modifiers.is_static && !declaration.modifiers.is_const);
    found
}

impl<'a> Lowerer<'a> {
    pub(super) fn declare_items(&mut self) -> Fallible<()> {
        for item in self.unit.items {
            match item {
                Item::Declaration(declaration) => self.declare_globals(declaration, None)?,
                Item::Buffer(buffer) => {
                    buffer.members.iter().try_for_each(|member| self.declare_globals(member, Some(buffer)))?
                }
                Item::Function(function) => {
                    self.declare_function(function)?;
                    self.declare_statics(function.body.as_deref().unwrap_or_default())?;
                }
                Item::Technique(_) => {}
            }
        }
        Ok(())
    }

    /// A variable's first value, if it can be worked out here and without calling a function.
    pub(super) fn tentative_value(
        &mut self,
        declaration: &'a Declaration,
        declarator: &'a Declarator,
    ) -> Option<Typed> {
        self.is_tentative = true;
        let value = self.resolve_type(&declaration.ty).and_then(|base| self.initial_value(&base, declarator));
        self.is_tentative = false;
        value.ok()
    }

    /// The names that a misspelling may have meant. A fault that will be passed over needs none.
    pub(super) fn known_names(&self) -> impl Iterator<Item = &str> {
        let functions = self.functions.keys().map(|name| &**name);
        self.scopes.names().chain(functions).take(if self.is_tentative { 0 } else { usize::MAX })
    }

    /// One whose type or initializer needs the function's own names cannot be set up here, and stays a local.
    fn declare_statics(&mut self, body: &'a [Statement]) -> Fallible<()> {
        for declaration in find_statics(body, &mut self.flow) {
            for declarator in &declaration.declarators {
                if let Some(value) = self.tentative_value(declaration, declarator) {
                    let binding = self.store_new(value, false);
                    self.statics.insert(declarator.name.span, binding);
                }
                self.flow.check_limits(declarator.name.span)?;
            }
        }
        Ok(())
    }

    fn declare_globals(&mut self, declaration: &'a Declaration, buffer: Option<&'a Buffer>) -> Fallible<()> {
        let base = self.resolve_type(&declaration.ty)?;
        if self.declare_aliases(declaration, &base)? {
            return Ok(());
        }
        for declarator in &declaration.declarators {
            let mut value = self.initial_value(&base, declarator)?;
            self.identify_objects(&mut value, &declaration.ty, declarator);
            let is_settable = matches!(
                value.ty.element(),
                Type::Numeric(..) | Type::Struct(_) | Type::Object(Object::Texture(_) | Object::Sampler)
            );
            let binding = if declaration.modifiers.is_static || !is_settable {
                self.store_new(value, declaration.modifiers.is_const)
            } else {
                let packs_rows = declaration.modifiers.packs_rows.unwrap_or(self.unit.packs_rows);
                self.declare_uniform(value, declarator, buffer, packs_rows)
            };
            self.scopes.declare(&declarator.name, binding, false)?;
            self.flow.check_limits(declarator.name.span)?;
        }
        Ok(())
    }

    fn declare_uniform(
        &mut self,
        mut value: Typed,
        declarator: &'a Declarator,
        buffer: Option<&'a Buffer>,
        packs_rows: bool,
    ) -> Binding {
        let first_word = self.uniforms.last().map_or(0, |last| last.first_word + last.ty.size());
        if self.globals.is_some() {
            for ((word, scalar), index) in value.words.iter_mut().zip(value.ty.scalars()).zip(first_word as u32..) {
                if let Some(scalar) = scalar {
                    let stored = self.flow.ir.input(Input::Global(index));
                    *word = self.read_stored(stored, scalar);
                }
            }
        } else if let Type::Numeric(Scalar::Float, Shape::Matrix(rows, columns)) = value.ty
            && declarator.initializer.is_none()
            && is_transform(declarator)
        {
            (0..rows.min(columns)).for_each(|row| value.words[usize::from(row * columns + row)] = Value::ONE);
        }
        let (ty, initial) = (value.ty.clone(), value.words.to_vec());
        self.uniforms.push(Uniform { declarator, ty, first_word, buffer, packs_rows, initial });
        match self.store_new(value, false) {
            Binding::Variable(ty, variable) => Binding::Uniform(ty, variable, self.uniforms.len() - 1),
            object => object,
        }
    }

    /// Turns a word as the host stores it into a value of this lowerer.
    fn read_stored(&mut self, stored: Value, scalar: Scalar) -> Value {
        let ir = &mut self.flow.ir;
        match scalar {
            Scalar::Bool => {
                let is_zero = ir.binary(Binary::IntEqual, stored, Value::ZERO);
                ir.not(is_zero)
            }
            Scalar::Int | Scalar::Uint if ir.is_legacy() => ir.unary(Unary::IntToFloat, stored),
            _ => stored,
        }
    }

    /// A uniform's default, if defaults are known and a constant is wanted.
    pub(super) fn default_as_constant(&mut self, uniform: usize, span: Span) -> Option<Typed> {
        let defaults = &self.globals.filter(|_| self.wants_constant)?.defaults;
        self.used_default = true;
        let Uniform { ty, first_word, .. } = &self.uniforms[uniform];
        let (ty, defaults) = (ty.clone(), defaults.get(*first_word..)?);
        let words = ty.scalars().into_iter().zip(defaults).map(|(scalar, &default)| {
            let stored = self.flow.ir.word(default);
            scalar.map_or(stored, |scalar| self.read_stored(stored, scalar))
        });
        Some(Typed { words: words.collect(), ty, span })
    }
}
