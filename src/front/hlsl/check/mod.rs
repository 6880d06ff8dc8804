//! Gives a syntax tree its meaning: it resolves every name, type and overload, and finds what is wrong.
//!
//! A mistake is of one of two kinds. Where madfx can tell what was meant, it is noted with [`Checker::refuse`] and
//! checking goes on. Otherwise a rule returns it, and the statement or declaration around it becomes invalid.

mod call;
mod convert;
mod expression;
mod flow;
mod function;
mod intrinsic;
mod keywords;
mod literal;
mod names;
mod operator;
mod register;
mod reshade;
mod state_object;
mod statement;
mod stream;
mod target;
mod technique;
mod texture;
mod types;
mod variable;

use std::collections::VecDeque;
use std::rc::Rc;

use names::{Names, Place};
use rustc_hash::{FxHashMap, FxHashSet};

use super::declared::Declared;
use super::tree::{Definition, Dependence, Expression, ExpressionKind, Function, Operand, Unit, Variable};
use super::{Handle, Type};
use crate::front::syntax::{self, Item};
use crate::front::{Grammar, Stage};
use crate::ir::Arithmetic;
use crate::source::limits;
use crate::source::{Fallible, Fault, Sources, Span};

/// More would help nobody, and each costs a search for what was meant.
const MOST_FAULTS: usize = 100;

/// Which compiler a file is written for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    pub grammar: Grammar,
    pub arithmetic: Arithmetic,
    /// Whether Direct3D 9 source goes to the loose compiler of 2004.
    pub is_lenient: bool,
}

/// Fails only for a mistake outside all functions and states, which would spoil any shader.
pub(crate) fn check(items: &[Item], sources: &Sources, rules: Rules) -> Fallible<Unit> {
    let mut checker = Checker {
        unit: Unit { grammar: rules.grammar, ..Unit::default() },
        sources,
        rules,
        names: Names::default(),
        pending: VecDeque::new(),
        function: None,
        dependence: Dependence::Literal,
        being_declared: None,
        bodies: FxHashMap::default(),
        streams: FxHashMap::default(),
        fatal: None,
        used_early: FxHashSet::default(),
        labels: FxHashMap::default(),
        shaders: FxHashMap::default(),
    };
    for name in syntax::STORAGE_TYPES.into_iter().filter(|_| rules.grammar == Grammar::ReshadeFx) {
        let symbol = names::Symbol::Type(Ok(Type::Object(super::Object::Opaque(name)).into()));
        checker.names.declare(
            &syntax::Name { text: name.into(), span: Span::default() },
            symbol,
            names::Origin::Statement,
        )?;
    }
    let is_modern = |item: &Item| matches!(item, Item::Technique(technique) if technique.is_modern);
    checker.unit.is_modern_effect = !checker.is_legacy() && items.iter().any(is_modern);
    checker.items(items);
    while let Some((place, pending)) = checker.pending.pop_front() {
        checker.names.place = place;
        match pending {
            Pending::Body(function, parameters, statements) => checker.body(function, &parameters, statements),
            Pending::States(definition, states) => checker.sampler_states(definition, states),
            Pending::Technique(technique) => checker.technique(technique),
        }
    }
    match checker.fatal {
        Some(fault) => Err(checker.unit.with_other_faults(fault)),
        None => Ok(checker.unit),
    }
}

impl Unit {
    /// Adds to the fault that stopped an effect all else that is wrong with it.
    pub fn with_other_faults(&self, fault: Fault) -> Fault {
        let others = self.faults.iter().filter(|other| **other != fault).cloned().collect();
        fault.with_further(others)
    }
}

/// What is checked once every global is declared, so that a name used too early can still be found.
enum Pending<'a> {
    Body(Handle<Function>, Vec<Handle<Variable>>, &'a [syntax::Statement]),
    States(Handle<Definition>, &'a [syntax::StateAssignment]),
    Technique(&'a syntax::Technique),
}

struct Checker<'a> {
    unit: Unit,
    sources: &'a Sources,
    rules: Rules,
    names: Names,
    pending: VecDeque<(Place, Pending<'a>)>,
    /// The function whose body is being checked.
    function: Option<function::OpenFunction>,
    /// Of all that was checked since [`Self::tracking`] began.
    dependence: Dependence,
    /// The local whose initializer is being checked.
    being_declared: Option<Rc<str>>,
    /// What is in the braces of each state object, by its whole name.
    bodies: FxHashMap<Rc<str>, &'a [syntax::StateAssignment]>,
    /// By their names, such as `PointStream<Vertex>`.
    streams: FxHashMap<String, Type>,
    fatal: Option<Fault>,
    /// The functions that were used outside any body, and so perhaps by their prototypes.
    used_early: FxHashSet<Handle<Function>>,
    /// A number for each of ReShade FX's semantics that the IR has no name for.
    labels: FxHashMap<String, usize>,
    /// The shader that each function is, in ReShade FX.
    shaders: FxHashMap<(Handle<Function>, Stage), Handle<Definition>>,
}

impl<'a> Checker<'a> {
    fn items(&mut self, items: &'a [Item]) {
        for item in items {
            self.names.place.position += 1;
            let checked = match item {
                Item::Declaration(declaration) => {
                    self.globals(declaration, None);
                    Ok(())
                }
                Item::Buffer(buffer) => self.buffer(buffer),
                Item::Function(function) => self.declare_function(function, None),
                Item::Technique(technique) => self.declare_technique(technique),
                Item::Namespace(name, items) => self.within(name, |this| this.items(items)),
            };
            checked.unwrap_or_else(|fault| self.fail(fault));
        }
    }

    /// Runs `step` in the namespace or struct of the given name.
    fn within<T>(&mut self, name: &syntax::Name, step: impl FnOnce(&mut Self) -> T) -> Fallible<T> {
        let inner = format!("{}::", self.names.qualified(name)?.text).into();
        let outer = std::mem::replace(&mut self.names.place.namespace, inner);
        let result = step(self);
        self.names.place.namespace = outer;
        Ok(result)
    }

    fn defer(&mut self, pending: Pending<'a>) {
        self.pending.push_back((self.names.place.clone(), pending));
    }

    fn is_legacy(&self) -> bool {
        self.rules.arithmetic == Arithmetic::Legacy
    }

    fn is_lenient(&self) -> bool {
        self.rules.is_lenient && self.is_legacy()
    }

    fn is_listening(&self) -> bool {
        self.unit.faults.len() < MOST_FAULTS
    }

    /// A declaration that failed gives its own fault again at each use, and that is reported once.
    fn report(&mut self, fault: Fault) {
        if self.is_listening() && !self.unit.faults.contains(&fault) {
            self.unit.faults.push(fault);
        }
    }

    /// Notes what Microsoft's compiler refuses, though madfx can go on.
    fn refuse(&mut self, span: Span, code: &'static str, message: impl Into<String>) {
        self.refuse_for(Fault::new(span, message).refused(code));
    }

    fn refuse_for(&mut self, fault: Fault) {
        if !self.is_reshade() {
            self.report(fault);
        }
    }

    /// Notes a mistake that nothing can be drawn with.
    fn fail(&mut self, fault: Fault) {
        self.fatal.get_or_insert_with(|| fault.clone());
        self.report(fault);
    }

    /// Counts work that can grow faster than the source.
    fn charge(&mut self, work: usize, span: Span) -> Fallible<()> {
        self.unit.work += work;
        if limits::PROGRAM_SIZE.is_passed_by(self.unit.work) {
            return Err(Fault::past_limit(span, "from here on, this effect", limits::PROGRAM_SIZE));
        }
        Ok(())
    }

    fn add(&mut self, kind: ExpressionKind, declared: impl Into<Declared>, span: Span) -> Operand {
        self.unit.expressions.add(Expression { kind, declared: declared.into(), span })
    }

    /// Reports a fault, and gives an expression of the wanted type to stand in its place.
    fn recover(&mut self, checked: Fallible<Operand>, wanted: impl Into<Declared>, span: Span) -> Operand {
        checked.unwrap_or_else(|fault| {
            self.report(fault.clone());
            self.add(ExpressionKind::Invalid(fault), wanted, span)
        })
    }

    /// Marks a value that Microsoft's compiler refuses only if a shader uses it.
    fn suspect(&mut self, value: Operand, fault: Fault) -> Operand {
        self.add(ExpressionKind::Suspect(value, fault), self.unit[value].declared.clone(), self.unit[value].span)
    }

    fn ty(&self, value: Operand) -> &Type {
        &self.unit[value].declared.ty
    }

    fn depend_on(&mut self, dependence: Dependence) {
        self.dependence = self.dependence.max(dependence);
    }

    /// Also returns what the expressions that `step` checks depend on. It does not count for those around them.
    fn tracking<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> (T, Dependence) {
        let outer = std::mem::take(&mut self.dependence);
        let result = step(self);
        (result, std::mem::replace(&mut self.dependence, outer))
    }
}

/// A mistake that Microsoft's compiler has this code for.
fn mistake(span: Span, code: &'static str, message: impl Into<String>) -> Fault {
    Fault::new(span, message).refused(code)
}
