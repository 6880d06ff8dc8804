//! Where variables are kept, and what they start as.

use super::{Lowerer, ObjectSource, Uniforms, Words, not_constant};
use crate::front::WordKind;
use crate::front::flow;
use crate::front::hlsl::tree::{Dependence, Function, Storage, Variable};
use crate::front::hlsl::{Handle, Object, Scalar, Shape, Type};
use crate::ir::{Binary, Input, Unary, Value};
use crate::source::{Fallible, Span};

/// A variable has at least one of the two.
#[derive(Clone, Debug)]
pub(super) struct Binding {
    /// Its value, if nothing can change it here. That keeps a constant known inside a loop.
    pub fixed: Option<Words>,
    pub storage: Option<flow::Variable>,
}

impl Variable {
    /// Whether it is a matrix that an engine would fill with a transform, and which so starts as the identity.
    pub(in crate::front::hlsl) fn is_transform(&self) -> bool {
        self.semantic.as_ref().is_some_and(|semantic| {
            let semantic = semantic.text.to_ascii_lowercase();
            ["world", "view", "proj"].iter().any(|part| semantic.contains(part)) && !semantic.starts_with("viewport")
        })
    }
}

impl Lowerer<'_> {
    /// Sets up the globals whose order can matter. The others wait until they are read.
    pub(super) fn start_globals(&mut self) -> Fallible<()> {
        for &handle in &self.unit.globals {
            let variable = &self.unit[handle];
            if variable.is_written || variable.dependence > Dependence::Literal {
                self.declare(handle)?;
            }
        }
        Ok(())
    }

    /// Sets up the `static` variables of `function` and of all that it calls, which last from call to call.
    pub(super) fn start_statics(&mut self, function: Handle<Function>) -> Fallible<()> {
        let (mut pending, mut seen) = (vec![function], rustc_hash::FxHashSet::default());
        while let Some(function) = pending.pop() {
            if let Some(body) = self.unit[function].body.as_ref().filter(|_| seen.insert(function)) {
                self.flow.charge(1 + body.callees.len());
                pending.extend(&body.callees);
                body.statics.iter().try_for_each(|&variable| self.declare(variable))?;
            }
        }
        Ok(())
    }

    /// Starts a variable's life, unless it is a `static` one that has begun already.
    pub(super) fn declare(&mut self, handle: Handle<Variable>) -> Fallible<()> {
        let variable = &self.unit[handle];
        if variable.storage != Storage::Local && self.bindings.contains_key(&handle) {
            return Ok(());
        }
        let words = self.first_value(handle)?;
        if variable.storage == Storage::Local && variable.initializer.is_some() {
            self.watch(variable.name.span, &variable.name.text, &variable.declared.ty, &words);
        }
        self.bind(handle, words);
        self.flow.check_limits(variable.name.span)
    }

    pub(super) fn bind(&mut self, handle: Handle<Variable>, words: Words) {
        let variable = &self.unit[handle];
        let is_own = !matches!(variable.storage, Storage::Uniform { .. });
        // Storage is what the limit on all variables counts, so it is given even if nothing assigns to it.
        let storage = (variable.is_written || is_own && !variable.is_const).then(|| self.flow.declare(words.clone()));
        self.bindings.insert(handle, Binding { fixed: (!variable.is_written).then_some(words), storage });
        self.open.push(handle);
    }

    /// Runs `step`, and ends the variables that it declares.
    pub(super) fn scoped<T>(&mut self, step: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        let (first_word, outer) = (self.flow.declare([]), self.open.len());
        let result = step(self)?;
        self.open.drain(outer..).for_each(|handle| drop(self.bindings.remove(&handle)));
        self.flow.release(first_word);
        Ok(result)
    }

    pub(super) fn read(&mut self, handle: Handle<Variable>, span: Span) -> Fallible<Words> {
        let variable = &self.unit[handle];
        match self.bindings.get(&handle) {
            Some(Binding { fixed: Some(words), .. }) => return Ok(words.clone()),
            Some(&Binding { storage: Some(first), .. }) => {
                return Ok((0..variable.declared.ty.size())
                    .map(|offset| self.flow.get(first.offset(offset)))
                    .collect());
            }
            _ => {}
        }
        // A function's own variables are unbound only while a constant is worked out for the checker.
        if variable.storage == Storage::Parameter || variable.storage == Storage::Local && variable.is_written {
            return Err(not_constant(span));
        }
        let words = self.first_value(handle)?;
        self.bindings.insert(handle, Binding { fixed: Some(words.clone()), storage: None });
        Ok(words)
    }

    /// What a variable holds before anything assigns to it.
    pub fn first_value(&mut self, handle: Handle<Variable>) -> Fallible<Words> {
        let variable = &self.unit[handle];
        let ty = &variable.declared.ty;
        self.flow.charge(ty.size() / 16);
        let is_input = self.uniforms == Uniforms::Inputs && matches!(variable.storage, Storage::Uniform { .. });
        let mut words = match variable.initializer.filter(|_| !is_input || ty.has_objects()) {
            Some(initializer) => self.expression(initializer)?,
            None if variable.storage == Storage::Local => self.unwritten(handle),
            None => Words::from_elem(Value::ZERO, ty.size()),
        };
        match (variable.storage, ty) {
            (Storage::Uniform { first_word, .. }, _) if is_input => {
                for ((word, scalar), index) in words.iter_mut().zip(ty.scalars()).zip(first_word as u32..) {
                    *word = scalar.map_or(*word, |scalar| self.host_word(index, scalar));
                }
            }
            (Storage::Uniform { .. }, &Type::Numeric(Scalar::Float, Shape::Matrix(rows, columns)))
                if variable.initializer.is_none() && variable.is_transform() =>
            {
                (0..rows.min(columns)).for_each(|row| words[usize::from(row * columns + row)] = Value::ONE);
            }
            _ => {}
        }
        if variable.storage != Storage::Local && ty.has_objects() {
            self.identify_objects(handle, &mut words);
        }
        Ok(words)
    }

    /// Gives each object of a global an identity that leads back to it, unless it is a copy of another's.
    fn identify_objects(&mut self, handle: Handle<Variable>, words: &mut Words) {
        let kinds = self.unit[handle].declared.ty.scalars();
        self.flow.charge(kinds.len());
        let objects = words.iter_mut().zip(kinds).filter(|(_, scalar)| scalar.is_none());
        for (element, (word, _)) in objects.enumerate() {
            let given = self.flow.ir.constant(*word).and_then(|index| self.objects.get(index as usize));
            if let Some(&ObjectSource { variable: None, definition, .. }) = given {
                *word = self.new_object(ObjectSource { variable: Some(handle), element, definition });
            }
        }
    }

    /// Reads one of the words that the host stores.
    fn host_word(&mut self, index: u32, scalar: Scalar) -> Value {
        let ir = &mut self.flow.ir;
        let stored = ir.input(Input::Global(index));
        match scalar {
            Scalar::Bool => {
                let is_zero = ir.binary(Binary::IntEqual, stored, Value::ZERO);
                ir.not(is_zero)
            }
            Scalar::Int | Scalar::Uint if ir.is_legacy() => ir.unary(Unary::IntToFloat, stored),
            Scalar::Float if !ir.is_legacy() => {
                self.unflushed.insert(stored);
                stored
            }
            _ => stored,
        }
    }

    /// Runs `step` with the value fixed of each variable that it leaves alone, which are those not among `writes`.
    pub(super) fn fixing_all_but<T>(
        &mut self,
        writes: &rustc_hash::FxHashSet<Handle<Variable>>,
        step: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        self.flow.charge(self.open.len());
        let is_left_alone = |handle: &Handle<Variable>| {
            // A call may change any other variable. An object must stay known even so.
            let Variable { storage, declared, .. } = &self.unit[*handle];
            let is_object = matches!(declared.ty.element(), Type::Object(Object::Sampler | Object::Texture(_)));
            (matches!(storage, Storage::Local | Storage::Parameter) || is_object)
                && !writes.contains(handle)
                && self.bindings.get(handle).is_some_and(|binding| binding.fixed.is_none())
        };
        let fixed: Vec<_> = self.open.iter().copied().filter(is_left_alone).collect();
        for &handle in &fixed {
            let words = self.read(handle, Span::default())?;
            self.bindings.entry(handle).and_modify(|binding| binding.fixed = Some(words));
        }
        let result = step(self)?;
        for handle in fixed {
            self.bindings.entry(handle).and_modify(|binding| binding.fixed = None);
        }
        Ok(result)
    }

    /// Shows a number, vector or matrix to the pixel inspector.
    pub(super) fn watch(&mut self, span: Span, name: &str, ty: &Type, words: &[Value]) {
        const LONGEST_NAME: usize = 60;
        let kind = match ty {
            _ if self.target.is_none() => return,
            Type::Numeric(Scalar::Bool, _) => WordKind::Bool,
            Type::Numeric(Scalar::Int, _) if self.has_true_integers() => WordKind::Int,
            Type::Numeric(Scalar::Uint, _) if self.has_true_integers() => WordKind::Uint,
            Type::Numeric(..) => WordKind::Float,
            _ => return,
        };
        self.flow.watch(span, &name[..name.floor_char_boundary(LONGEST_NAME)], kind, words);
    }
}
