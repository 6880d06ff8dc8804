//! What each name means at the place being lowered.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Type, Typed};
use crate::front::flow::Variable;
use crate::front::syntax::Name;
use crate::source::{Fallible, Fault};

#[derive(Clone, Debug)]
pub(super) enum Binding {
    Variable(Type, Variable),
    /// A global that the host sets, with its index among those. Old effects assign to them too.
    Uniform(Type, Variable, usize),
    Constant(Typed),
    Type(Type),
}

#[derive(Debug)]
struct Entry {
    binding: Binding,
    /// How many scopes were open; 0 for a global.
    level: usize,
    /// The old compiler lets a `for` variable outlive its loop, and be declared again.
    can_repeat: bool,
}

#[derive(Debug, Default)]
pub(super) struct Scopes {
    entries: FxHashMap<Rc<str>, SmallVec<[Entry; 1]>>,
    /// The names that each open scope has declared.
    open: Vec<Vec<Rc<str>>>,
    /// The scopes up to this level belong to callers, and cannot be seen.
    hidden: usize,
}

impl Scopes {
    pub fn open(&mut self) {
        self.open.push(Vec::new());
    }

    pub fn close(&mut self) {
        for name in self.open.pop().into_iter().flatten() {
            self.entries.get_mut(&name).and_then(SmallVec::pop);
        }
    }

    /// Hides all locals. Returns what to give to [`Self::leave_function`].
    pub fn enter_function(&mut self) -> usize {
        let outer = std::mem::replace(&mut self.hidden, self.open.len());
        self.open();
        outer
    }

    pub fn leave_function(&mut self, outer: usize) {
        self.close();
        self.hidden = outer;
    }

    pub fn declare(&mut self, name: &Name, binding: Binding, can_repeat: bool) -> Fallible<()> {
        let level = self.open.len();
        let entries = self.entries.entry(name.text.clone()).or_default();
        if entries.last().is_some_and(|last| last.level == level && !last.can_repeat && !can_repeat) {
            return Err(Fault::new(name.span, format!("`{}` is declared twice", name.text)));
        }
        let is_type = |binding: &Binding| matches!(binding, Binding::Type(_));
        if let Some(last) =
            entries.last_mut().filter(|last| last.level == level && is_type(&last.binding) == is_type(&binding))
        {
            *last = Entry { binding, level, can_repeat };
            return Ok(());
        }
        entries.push(Entry { binding, level, can_repeat });
        if let Some(names) = self.open.last_mut() {
            names.push(name.text.clone());
        }
        Ok(())
    }

    fn visible(&self, name: &str) -> impl Iterator<Item = &Binding> {
        let entries = self.entries.get(name).into_iter().flatten().rev();
        entries.filter(|entry| entry.level == 0 || entry.level > self.hidden).map(|entry| &entry.binding)
    }

    pub fn value(&self, name: &str) -> Option<&Binding> {
        self.visible(name).find(|binding| !matches!(binding, Binding::Type(_)))
    }

    pub fn ty(&self, name: &str) -> Option<Type> {
        let declared =
            self.visible(name).find_map(|binding| if let Binding::Type(ty) = binding { Some(ty) } else { None });
        declared.cloned().or_else(|| Type::built_in(name))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(|name| &**name).filter(|name| self.visible(name).next().is_some())
    }
}
