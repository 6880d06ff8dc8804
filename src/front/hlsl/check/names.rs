//! What each name means at the place being checked.
//!
//! A global is kept under its whole name, such as `Outer::Inner::name`. A name that is used is tried with each of
//! the namespaces around it, from the innermost outwards.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::mistake;
use crate::front::hlsl::Handle;
use crate::front::hlsl::declared::Declared;
use crate::front::hlsl::tree::{Function, Variable};
use crate::front::syntax::Name;
use crate::source::limits;
use crate::source::{Fallible, Fault};

/// A name whose declaration failed keeps the fault.
#[derive(Clone, Debug)]
pub(super) enum Symbol {
    Variable(Fallible<Handle<Variable>>),
    Type(Fallible<Declared>),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Place {
    /// Empty, or ending in `::`.
    pub namespace: Rc<str>,
    /// Counts the file's items.
    pub position: usize,
}

pub(super) struct Found<T> {
    pub meaning: T,
    /// Whether it is declared only further down, where Microsoft's compiler has not yet looked.
    pub is_early: bool,
    /// How many namespaces had to be left to find it.
    pub distance: usize,
}

/// How a local came to be declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Statement,
    Parameter,
    /// A `for` variable outlives its loop, and another `for` may declare it again.
    Loop,
}

#[derive(Debug)]
struct Local {
    symbol: Symbol,
    /// How many scopes were open.
    level: usize,
    origin: Origin,
}

#[derive(Debug, Default)]
pub(super) struct Names {
    pub place: Place,
    /// Each with its position, and once more for each time that it was declared again.
    globals: FxHashMap<Rc<str>, SmallVec<[(Symbol, usize); 1]>>,
    functions: FxHashMap<Rc<str>, Vec<(Handle<Function>, usize)>>,
    techniques: FxHashSet<Rc<str>>,
    locals: FxHashMap<Rc<str>, SmallVec<[Local; 1]>>,
    /// The names that each open scope has declared.
    open: Vec<Vec<Rc<str>>>,
}

pub(super) fn declared_twice(name: &Name) -> Fault {
    mistake(name.span, "X3003", format!("`{}` is declared twice", name.text))
}

impl Names {
    pub fn open(&mut self) {
        self.open.push(Vec::new());
    }

    pub fn close(&mut self) {
        for name in self.open.pop().into_iter().flatten() {
            self.locals.get_mut(&name).and_then(SmallVec::pop);
        }
    }

    /// The whole name of a global that is declared here.
    pub fn qualified(&self, name: &Name) -> Fallible<Name> {
        if self.place.namespace.is_empty() {
            return Ok(name.clone());
        }
        let text = format!("{}{}", self.place.namespace, name.text);
        if limits::NAME_LENGTH.is_passed_by(text.len()) {
            return Err(Fault::past_limit(name.span, "with its namespaces, this", limits::NAME_LENGTH));
        }
        Ok(Name { text: text.into(), span: name.span })
    }

    /// Fails if the name is taken. Returns a fault if it is taken only in a way that madfx can tell apart.
    pub fn declare(&mut self, name: &Name, symbol: Symbol, origin: Origin) -> Fallible<Option<Fault>> {
        let level = self.open.len();
        let Some(scope) = self.open.last_mut() else { return self.declare_global(name, symbol) };
        let locals = self.locals.entry(name.text.clone()).or_default();
        let local = Local { symbol, level, origin };
        let Some(earlier) = locals.last_mut().filter(|earlier| earlier.level == level) else {
            locals.push(local);
            scope.push(name.text.clone());
            return Ok(None);
        };
        let refusal = match (earlier.origin, origin) {
            (_, Origin::Loop) => None,
            (Origin::Loop, _) => Some(declared_twice(name)),
            (Origin::Parameter, Origin::Statement) => {
                Some(mistake(name.span, "X3036", format!("`{}` is already a parameter of this function", name.text)))
            }
            _ => return Err(declared_twice(name)),
        };
        *earlier = local;
        Ok(refusal)
    }

    fn declare_global(&mut self, name: &Name, symbol: Symbol) -> Fallible<Option<Fault>> {
        let whole = self.qualified(name)?;
        if self.globals.contains_key(&whole.text) {
            return Err(declared_twice(name));
        }
        let refusal = self.is_taken(&whole.text).then(|| declared_twice(name));
        self.globals.entry(whole.text).or_default().push((symbol, self.place.position));
        Ok(refusal)
    }

    /// Gives a global variable's name a new meaning from here on, if there is one and `may_hide` allows it.
    pub fn hide(&mut self, name: &Name, symbol: &Symbol, may_hide: impl Fn(Handle<Variable>) -> bool) -> bool {
        let whole = self.qualified(name).ok().filter(|_| self.open.is_empty());
        let Some(meanings) = whole.and_then(|whole| self.globals.get_mut(&whole.text)) else { return false };
        let hides = matches!(meanings.last(), Some((Symbol::Variable(Ok(earlier)), _)) if may_hide(*earlier));
        meanings.extend(hides.then(|| (symbol.clone(), self.place.position)));
        hides
    }

    fn is_taken(&self, whole: &str) -> bool {
        self.globals.contains_key(whole) || self.functions.contains_key(whole) || self.techniques.contains(whole)
    }

    /// Returns a fault if anything but a function has the name, which is a whole one.
    pub fn declare_function(&mut self, name: &Name, function: Handle<Function>) -> Option<Fault> {
        let is_taken = self.globals.contains_key(&name.text) || self.techniques.contains(&name.text);
        self.functions.entry(name.text.clone()).or_default().push((function, self.place.position));
        is_taken.then(|| declared_twice(name))
    }

    /// Returns a fault if anything has the name, which is a whole one.
    pub fn declare_technique(&mut self, name: &Name) -> Option<Fault> {
        let refusal = self.is_taken(&name.text).then(|| declared_twice(name));
        self.techniques.insert(name.text.clone());
        refusal
    }

    /// The whole names that `name` may stand for here, best first.
    fn candidates<'n>(&self, name: &'n str) -> impl Iterator<Item = Cow<'n, str>> {
        let namespace = if name.starts_with("::") { "" } else { &*self.place.namespace };
        let inner = namespace.rmatch_indices("::").map(move |(end, _)| format!("{}::{name}", &namespace[..end]).into());
        inner.chain([name.trim_start_matches("::").into()])
    }

    fn global<T>(&self, name: &str, wanted: impl Fn(&Symbol) -> Option<T>) -> Option<Found<T>> {
        let found = self.candidates(name).enumerate().filter_map(|(distance, whole)| {
            let meanings = self.globals.get(&*whole)?;
            let declared = meanings.partition_point(|(_, position)| *position <= self.place.position);
            let (symbol, position) = &meanings[declared.saturating_sub(1)];
            Some(Found { meaning: wanted(symbol)?, is_early: *position > self.place.position, distance })
        });
        found.min_by_key(|found| found.is_early)
    }

    fn local<T>(&self, name: &str, wanted: impl Fn(&Symbol) -> Option<T>) -> Option<T> {
        self.locals.get(name)?.iter().rev().find_map(|local| wanted(&local.symbol))
    }

    pub fn local_variable(&self, name: &str) -> Option<Fallible<Handle<Variable>>> {
        self.local(name, Symbol::variable)
    }

    pub fn global_variable(&self, name: &str) -> Option<Found<Fallible<Handle<Variable>>>> {
        self.global(name, Symbol::variable)
    }

    /// Whether Microsoft's compiler would take the name for a variable's here.
    pub fn is_variable(&self, name: &str) -> bool {
        self.local_variable(name).is_some() || self.global_variable(name).is_some_and(|found| !found.is_early)
    }

    pub fn ty(&self, name: &str) -> Option<Found<Fallible<Declared>>> {
        let at_hand = |meaning| Found { meaning, is_early: false, distance: 0 };
        let declared = self.local(name, Symbol::ty).map(at_hand).or_else(|| self.global(name, Symbol::ty));
        declared.or_else(|| Declared::built_in(name).map(Ok).map(at_hand))
    }

    pub fn functions(&self, name: &str) -> Vec<Found<Handle<Function>>> {
        let mut found = Vec::new();
        for (distance, whole) in self.candidates(name).enumerate() {
            found.extend(self.functions_named(&whole, distance));
        }
        found
    }

    /// The overloads that have exactly this whole name.
    pub fn functions_named(&self, whole: &str, distance: usize) -> impl Iterator<Item = Found<Handle<Function>>> {
        let overloads = self.functions.get(whole).into_iter().flatten();
        overloads.map(move |&(meaning, position)| Found { meaning, is_early: position > self.place.position, distance })
    }

    /// The names that a misspelling may have meant.
    pub fn all(&self) -> impl Iterator<Item = &str> {
        let locals = self.locals.iter().filter(|(_, locals)| !locals.is_empty()).map(|(name, _)| name);
        locals.chain(self.globals.keys()).chain(self.functions.keys()).map(|name| &**name)
    }
}

impl Symbol {
    fn variable(&self) -> Option<Fallible<Handle<Variable>>> {
        if let Self::Variable(variable) = self { Some(variable.clone()) } else { None }
    }

    fn ty(&self) -> Option<Fallible<Declared>> {
        if let Self::Type(declared) = self { Some(declared.clone()) } else { None }
    }
}
