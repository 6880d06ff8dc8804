//! Declarations of variables, annotations and aliases.

use super::names::{Origin, Symbol, declared_twice};
use super::{Checker, mistake};
use crate::front::hlsl::declared::Declared;
use crate::front::hlsl::tree::{
    Buffer, Dependence, ExpressionKind, Function, Operand, Statement, StatementKind, Storage, Unit, Variable,
};
use crate::front::hlsl::{Handle, Object, Type};
use crate::front::syntax::{self, Declaration, Declarator, Expr, ExprKind, Name};
use crate::source::limits;
use crate::source::{Fallible, Fault, Span};

impl Variable {
    pub(super) fn new(name: Name, declared: Declared, storage: Storage) -> Self {
        Self {
            name,
            declared,
            storage,
            is_const: false,
            is_written: false,
            initializer: None,
            dependence: Dependence::Literal,
            semantic: None,
            registers: Vec::new(),
            pack_offset: None,
            annotations: Vec::new(),
        }
    }
}

impl Unit {
    fn add_uniform(&mut self, variable: Variable, buffer: Option<Handle<Buffer>>) -> Fallible<Handle<Variable>> {
        let first_word = self.uniform_words;
        self.uniform_words += variable.declared.ty.size();
        if limits::ARRAY_SIZE.is_passed_by(self.uniform_words) {
            return Err(Fault::past_limit(variable.name.span, "the total of the variables here", limits::ARRAY_SIZE));
        }
        let handle = self.variables.add(Variable { storage: Storage::Uniform { first_word, buffer }, ..variable });
        self.globals.push(handle);
        Ok(handle)
    }

    /// Makes a global of each `uniform` parameter, as when a function is compiled by itself. Returns their values.
    pub fn expose_uniform_parameters(&mut self, function: Handle<Function>) -> Fallible<Vec<Operand>> {
        let buffer = self.buffers.add(Buffer { registers: Vec::new() });
        let parameters = self[function].parameters.clone();
        let exposed = parameters.iter().filter(|parameter| parameter.is_uniform).map(|parameter| {
            let variable = Variable { is_written: false, ..self[parameter.variable].clone() };
            let (declared, span) = (variable.declared.clone(), variable.name.span);
            let kind = ExpressionKind::Variable(self.add_uniform(variable, Some(buffer))?);
            Ok(self.expressions.add(super::Expression { kind, declared, span }))
        });
        exposed.collect()
    }
}

impl<'a> Checker<'a> {
    pub(super) fn declare(&mut self, name: &Name, symbol: Symbol, origin: Origin) -> Fallible<()> {
        self.refuse_keyword(name);
        // ReShade takes a constant for its value, and no longer counts its name as taken.
        let is_constant =
            |earlier| matches!(self.unit[earlier], Variable { is_const: true, storage: Storage::Static, .. });
        if self.is_reshade() && self.names.hide(name, &symbol, is_constant) {
            return Ok(());
        }
        if let Some(refusal) = self.names.declare(name, symbol, origin)? {
            self.refuse_for(refusal);
        }
        Ok(())
    }

    /// Declares each name of a declaration, as a type or as the variable that `define` makes, or else as a fault.
    /// Returns the variables and the faults.
    fn declare_all(
        &mut self,
        declaration: &'a Declaration,
        origin: Origin,
        mut define: impl FnMut(&mut Self, &Declared, &'a Declarator) -> Fallible<Handle<Variable>>,
    ) -> Vec<Fallible<Handle<Variable>>> {
        let base = self.modified_type(&declaration.ty, declaration.modifiers);
        let mut results: Vec<_> = base.clone().err().map(Err).into_iter().collect();
        for declarator in &declaration.declarators {
            let Declarator { name, lengths, .. } = declarator;
            let symbol = if declaration.modifiers.is_typedef {
                let alias = base.clone().and_then(|base| self.array_type(&base, lengths, None, name.span));
                results.extend(alias.clone().err().map(Err));
                Symbol::Type(alias)
            } else {
                let variable = base.clone().and_then(|base| define(self, &base, declarator));
                results.push(variable.clone());
                Symbol::Variable(variable)
            };
            results.extend(self.declare(name, symbol, origin).err().map(Err));
        }
        results
    }

    /// A faulty initializer is kept as an invalid one, so that the variable's uses can still be checked.
    pub(super) fn variable(
        &mut self,
        base: &Declared,
        declarator: &'a Declarator,
        storage: Storage,
    ) -> Fallible<Variable> {
        let Declarator { name, lengths, bindings, initializer, .. } = declarator;
        if base.ty == Type::Void {
            return Err(Fault::new(name.span, "a variable cannot be `void`").refused(None));
        }
        // Of these, only a sampler is given a value by its states.
        let is_body = |written: &Expr| match base.ty.element() {
            Type::Object(Object::Texture(_)) => matches!(written.kind, ExprKind::States(_)),
            element => matches!(element, Type::Object(Object::Opaque(_))),
        };
        let initializer = initializer.as_ref().filter(|written| !is_body(written));
        let (parts, dependence) = self.tracking(|this| initializer.map(|written| this.initial_parts(written)));
        let words = match &parts {
            Some(Ok(parts)) => Some(parts.iter().map(|&part| self.ty(part).size()).sum()),
            Some(Err(fault)) if lengths.iter().any(Option::is_none) => return Err(fault.clone()),
            _ => None,
        };
        let declared = self.array_type(base, lengths, words, name.span)?;
        let initializer = initializer.zip(parts).map(|(written, parts)| {
            let value = parts.and_then(|parts| match written.kind {
                ExprKind::List(_) => self.compose(parts, declared.clone(), written.span, "X3017"),
                _ => self.convert(parts[0], &declared),
            });
            self.recover(value, declared.clone(), written.span)
        });
        let semantic = bindings.semantic.clone();
        Ok(Variable { initializer, dependence, semantic, ..Variable::new(name.clone(), declared, storage) })
    }

    fn initial_parts(&mut self, initializer: &'a Expr) -> Fallible<Vec<Operand>> {
        self.flatten(std::slice::from_ref(initializer))
    }

    /// Why a variable has no first value, if its initializer is faulty.
    fn initial_fault(&self, variable: &Variable) -> Option<Fault> {
        let ExpressionKind::Invalid(fault) = &self.unit[variable.initializer?].kind else { return None };
        Some(fault.clone())
    }

    pub(super) fn buffer(&mut self, buffer: &'a syntax::Buffer) -> Fallible<()> {
        let registers = self.registers(&buffer.bindings)?;
        if let Some(other) = registers.iter().find(|register| !matches!(register.letter, 'b' | 'c' | 't')) {
            self.refuse(other.span, "X3530", "a buffer goes in a `b` register");
        }
        let (handle, first) = (self.unit.buffers.add(Buffer { registers }), self.unit.globals.len());
        buffer.members.iter().for_each(|member| self.globals(member, Some(handle)));
        self.refuse_mixed_offsets(first);
        Ok(())
    }

    pub(super) fn globals(&mut self, declaration: &'a Declaration, buffer: Option<Handle<Buffer>>) {
        let define = |this: &mut Self, base: &Declared, declarator| this.global(declaration, base, declarator, buffer);
        for result in self.declare_all(declaration, Origin::Statement, define) {
            if let Some(fault) = result.map_or_else(Some, |variable| self.initial_fault(&self.unit[variable])) {
                self.fail(fault);
            }
        }
    }

    fn global(
        &mut self,
        Declaration { modifiers, .. }: &Declaration,
        base: &Declared,
        declarator: &'a Declarator,
        buffer: Option<Handle<Buffer>>,
    ) -> Fallible<Handle<Variable>> {
        let span = declarator.name.span;
        let mut variable = self.variable(base, declarator, Storage::Static)?;
        variable.name = self.names.qualified(&variable.name)?;
        if let Some(ExprKind::States(body)) = declarator.initializer.as_ref().map(|written| &written.kind) {
            self.bodies.insert(variable.name.text.clone(), body);
        }
        variable.is_const = modifiers.is_const;
        variable.registers = self.registers(&declarator.bindings)?;
        variable.pack_offset = self.pack_offset(&declarator.bindings, &variable.declared.ty);
        if let (Type::Object(Object::Texture(_)), Some(Expr { kind: ExprKind::States(body), .. })) =
            (&base.ty, &declarator.initializer)
            && self.is_reshade()
        {
            variable.annotations = self.texture_body(body)?;
        }
        variable.annotations.extend(self.annotations(&declarator.annotations));
        if modifiers.is_in || modifiers.is_out {
            self.refuse(span, "X3000", "only a parameter can be `in` or `out`");
        } else if modifiers.is_static && (modifiers.is_extern || modifiers.is_uniform) {
            self.refuse(span, "X3007", "a `static` variable cannot be `extern` or `uniform`");
        }
        let element = variable.declared.ty.element();
        if modifiers.is_static || matches!(element, Type::Object(Object::String | Object::Shader | Object::Opaque(_))) {
            let handle = self.unit.variables.add(variable);
            self.unit.globals.push(handle);
            return Ok(handle);
        }
        if variable.dependence > Dependence::Literal {
            let fault = mistake(span, "X3011", "a global's default must be made of literals");
            self.refuse_for(fault.help("declare it `static` to have it computed"));
        }
        self.unit.add_uniform(variable, buffer)
    }

    pub(super) fn locals(
        &mut self,
        declaration: &'a Declaration,
        origin: Origin,
        span: Span,
        statements: &mut Vec<Statement>,
    ) {
        let define = |this: &mut Self, base: &Declared, declarator| this.local(declaration, base, declarator);
        for result in self.declare_all(declaration, origin, define) {
            statements.push(match result {
                Ok(variable) => {
                    Statement { kind: StatementKind::Declare(variable), span: self.unit[variable].name.span }
                }
                Err(fault) => {
                    Statement { kind: StatementKind::Evaluate(self.recover(Err(fault), Type::Void, span)), span }
                }
            });
        }
    }

    fn local(
        &mut self,
        Declaration { modifiers, .. }: &Declaration,
        base: &Declared,
        declarator: &'a Declarator,
    ) -> Fallible<Handle<Variable>> {
        let Name { text, span } = declarator.name.clone();
        self.being_declared = Some(text.clone());
        let variable = self.variable(base, declarator, Storage::Local);
        self.being_declared = None;
        let mut variable = Variable { is_const: modifiers.is_const, ..variable? };
        if modifiers.is_uniform || modifiers.is_extern {
            self.refuse(span, "X3047", "a local variable cannot be `uniform` or `extern`");
        } else if variable.semantic.is_some() {
            self.refuse(span, "X3043", "a local variable cannot have a semantic");
        } else if modifiers.is_const && !modifiers.is_static && variable.initializer.is_none() {
            self.refuse(span, "X3012", format!("the constant `{text}` needs a value"));
        }
        // ReShade passes over `static` in a function, which only a constant cannot tell.
        let is_constant = modifiers.is_const && variable.dependence <= Dependence::Static;
        let lasts = modifiers.is_static && (is_constant || !self.is_reshade());
        if lasts && variable.dependence == Dependence::Local {
            self.refuse(span, "X3691", "a `static` variable cannot start from a local one");
        } else if lasts {
            variable.storage = Storage::Static;
        }
        let is_static = variable.storage == Storage::Static;
        let handle = self.unit.variables.add(variable);
        if let Some(function) = self.function.as_mut().filter(|_| is_static) {
            function.body.statics.push(handle);
        }
        Ok(handle)
    }

    /// ReShade passes over an annotation's type, if it has one.
    fn untyped(&mut self, declarator: &'a Declarator) -> Fallible<Variable> {
        let Declarator { name, initializer, .. } = declarator;
        let written =
            initializer.as_ref().ok_or_else(|| mistake(name.span, "X3000", "this annotation needs a value"))?;
        let (value, dependence) = self.tracking(|this| this.expression(written));
        let variable = Variable::new(name.clone(), self.unit[value.clone()?].declared.clone(), Storage::Static);
        Ok(Variable { initializer: value.ok(), dependence, ..variable })
    }

    /// Annotations belong to other programs, so one that cannot be worked out is left out.
    pub(super) fn annotations(&mut self, declarations: &'a [Declaration]) -> Vec<Handle<Variable>> {
        let (mut annotations, mut names) = (Vec::new(), rustc_hash::FxHashSet::default());
        for declaration in declarations {
            let base = (!self.is_reshade()).then(|| self.modified_type(&declaration.ty, declaration.modifiers));
            for declarator in &declaration.declarators {
                if !names.insert(&declarator.name.text) {
                    self.refuse_for(declared_twice(&declarator.name));
                }
                let variable = match base.clone() {
                    Some(base) => base.and_then(|base| self.variable(&base, declarator, Storage::Static)),
                    None => self.untyped(declarator),
                };
                match variable {
                    Ok(variable) if variable.dependence >= Dependence::Call => {}
                    Ok(variable) => annotations.push(self.unit.variables.add(variable)),
                    Err(fault) => self.report(fault),
                }
            }
        }
        annotations
    }
}
