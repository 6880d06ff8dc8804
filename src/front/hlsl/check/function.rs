//! Declarations and bodies of functions.

use super::names::{Origin, Symbol, declared_twice};
use super::{Checker, Pending, flow, mistake};
use crate::front::hlsl::declared::Declared;
use crate::front::hlsl::tree::{Body, Function, Parameter, Storage, Unit, Variable};
use crate::front::hlsl::{Handle, Type};
use crate::front::syntax::{self, Name};
use crate::source::Fallible;

/// A function whose body is being checked.
pub(super) struct OpenFunction {
    pub handle: Handle<Function>,
    pub this: Option<Handle<Variable>>,
    pub body: Body,
    /// The target of each assignment so far.
    pub writes: Vec<Handle<Variable>>,
    pub can_break: bool,
    pub can_continue: bool,
}

impl Function {
    /// The parameters that a call gives in its brackets.
    pub(super) fn written_parameters(&self) -> &[Parameter] {
        &self.parameters[usize::from(self.is_method)..]
    }
}

impl Unit {
    /// The last function of this whole name.
    pub fn function_named(&self, name: &str) -> Option<Handle<Function>> {
        self.functions.iter().rev().find(|(_, function)| *function.name.text == *name).map(|(handle, _)| handle)
    }

    pub fn function_names(&self) -> impl Iterator<Item = &str> {
        self.functions.iter().map(|(_, function)| &*function.name.text)
    }

    fn are_same(&self, a: &[Parameter], b: &[Parameter]) -> bool {
        let is_same = |(a, b): (&Parameter, &Parameter)| {
            a.is_out == b.is_out && self[a.variable].declared.is_same(&self[b.variable].declared)
        };
        a.len() == b.len() && a.iter().zip(b).all(is_same)
    }
}

impl<'a> Checker<'a> {
    /// `owner` is the struct in whose braces it is written.
    pub(super) fn declare_function(&mut self, written: &'a syntax::Function, owner: Option<&Declared>) -> Fallible<()> {
        let name = self.names.qualified(&written.name)?;
        let span = name.span;
        self.refuse_keyword(&written.name);
        let result = self.written_type(&written.result)?;
        if result.ty == Type::Void && written.semantic.is_some() {
            self.refuse(span, "X3076", "a `void` function cannot have a semantic");
        }
        let mut parameters = self.parameters(&written.parameters)?;
        let overloads: Vec<_> = self.names.functions_named(&name.text, 0).map(|found| found.meaning).collect();
        self.charge(overloads.len() * (1 + parameters.len()), span)?;

        // A method that is defined outside its struct has its `this` from the prototype.
        let is_same_owner = |other: &Function| match owner.filter(|_| other.is_method) {
            Some(owner) => self.unit[other.parameters[0].variable].declared.ty == owner.ty,
            None => true,
        };
        let earlier = overloads.into_iter().find(|&other| {
            self.unit.are_same(self.unit[other].written_parameters(), &parameters) && is_same_owner(&self.unit[other])
        });
        let this = match earlier.map(|earlier| &self.unit[earlier]) {
            Some(earlier) => earlier.is_method.then(|| earlier.parameters[0]),
            None => owner.filter(|_| !written.modifiers.is_static).map(|owner| {
                let this = Variable::new(Name { text: "this".into(), span }, owner.clone(), Storage::Parameter);
                Parameter { variable: self.unit.variables.add(this), is_in: true, is_out: true, is_uniform: false }
            }),
        };
        parameters.splice(..0, this);
        let variables = parameters.iter().map(|parameter| parameter.variable).collect();
        let (semantic, is_method) = (self.semantic(written.semantic.as_ref()), this.is_some());
        let body = written.body.as_ref().map(|_| Body::default());
        let most_vertices = self.count_in(&written.attributes, "maxvertexcount")?;
        let instances = self.count_in(&written.attributes, "instance")?;
        let function =
            Function { name: name.clone(), result, semantic, parameters, is_method, most_vertices, instances, body };
        let handle = match earlier {
            Some(earlier) => self.redeclare(earlier, function)?,
            None => {
                let handle = self.unit.functions.add(function);
                self.names.declare_function(&name, handle).into_iter().for_each(|refusal| self.refuse_for(refusal));
                handle
            }
        };
        if let Some(statements) = &written.body {
            let mut place = self.names.place.clone();
            place.namespace = name.text[..name.text.rfind(':').map_or(0, |last| last + 1)].into();
            self.pending.push_back((place, Pending::Body(handle, variables, statements)));
        }
        Ok(())
    }

    /// A definition takes the place of what came before it, and keeps its defaults.
    fn redeclare(&mut self, handle: Handle<Function>, function: Function) -> Fallible<Handle<Function>> {
        let Name { text, span } = &function.name;
        let earlier = &self.unit[handle];
        let is_alike = earlier.result.ty == function.result.ty
            && earlier.parameters.iter().zip(&function.parameters).all(|(a, b)| a.is_uniform == b.is_uniform);
        if !is_alike && self.used_early.contains(&handle) {
            return Err(mistake(*span, "X3068", format!("`{text}` was declared in another way, and has been used so")));
        }
        if function.body.is_some() && self.unit[handle].body.is_some() {
            self.report(declared_twice(&function.name));
        } else if self.unit[handle].result.ty != function.result.ty {
            self.refuse(*span, "X3068", format!("`{text}` was declared with another result"));
        }
        if function.body.is_some() {
            for (earlier, later) in self.unit[handle].parameters.clone().into_iter().zip(&function.parameters) {
                let default = self.unit[later.variable].initializer.or(self.unit[earlier.variable].initializer);
                self.unit[later.variable].initializer = default;
            }
            self.unit[handle] = function;
        }
        Ok(handle)
    }

    fn parameters(&mut self, written: &'a [syntax::Parameter]) -> Fallible<Vec<Parameter>> {
        let (mut parameters, mut has_default) = (Vec::new(), false);
        for syntax::Parameter { modifiers, ty, declarator } in written {
            let base = self.modified_type(ty, *modifiers)?;
            let mut variable = self.variable(&base, declarator, Storage::Parameter)?;
            variable.is_const = modifiers.is_const;
            variable.semantic = self.semantic(declarator.bindings.semantic.as_ref());
            variable.registers = self.registers(&declarator.bindings)?;
            let Name { text, span } = &declarator.name;
            if modifiers.is_static {
                self.refuse(*span, "X3000", "a parameter cannot be `static`");
            } else if has_default && variable.initializer.is_none() {
                self.refuse(*span, "X3044", format!("`{text}` needs a default, as a parameter before it has one"));
            }
            has_default |= variable.initializer.is_some();
            let is_uniform = modifiers.is_uniform || matches!(variable.declared.ty.element(), Type::Object(_));
            let (is_in, is_out) = (modifiers.is_in || !modifiers.is_out, modifiers.is_out);
            parameters.push(Parameter { variable: self.unit.variables.add(variable), is_in, is_out, is_uniform });
        }
        Ok(parameters)
    }

    pub(super) fn body(
        &mut self,
        handle: Handle<Function>,
        parameters: &[Handle<Variable>],
        statements: &'a [syntax::Statement],
    ) {
        let this = parameters.first().copied().filter(|_| self.unit[handle].is_method);
        let (body, writes) = (Body::default(), Vec::new());
        self.function = Some(OpenFunction { handle, this, body, writes, can_break: false, can_continue: false });
        self.names.open();
        for &parameter in &parameters[usize::from(this.is_some())..] {
            let name = self.unit[parameter].name.clone();
            let declared = self.declare(&name, Symbol::Variable(Ok(parameter)), Origin::Parameter);
            declared.unwrap_or_else(|fault| self.report(fault));
        }
        let statements = self.statements(statements);
        self.names.close();
        let may_run_out = flow::completes(&self.unit, &statements);
        self.unit[handle].body = self.function.take().map(|open| Body { statements, may_run_out, ..open.body });
    }
}
