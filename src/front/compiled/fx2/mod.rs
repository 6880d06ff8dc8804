//! Direct3D 9's compiled effects, which the target `fx_2_0` gives.
//!
//! A file has an area of types and values, then lists of parameters and techniques that point into it, and last the
//! data of its objects and of the states whose values are not plain numbers.

mod preshader;
mod print;
mod read;
mod registers;
mod states;

use rustc_hash::FxHashMap;

use super::variable::{Number, Variable};
use crate::source::{Cursor, Fallible};

pub(super) const MAGIC: &[u8] = &[0x01, 0x09, 0xff, 0xfe];

pub(super) fn disassemble(file: Cursor<'_>) -> Fallible<String> {
    print::effect(&read::effect(file)?)
}

#[derive(Debug)]
struct Effect<'a> {
    parameters: Vec<Parameter<'a>>,
    /// The place of each parameter, by its name.
    places: FxHashMap<String, usize>,
    techniques: Vec<Technique<'a>>,
    /// The text of strings and the bytecode of shader variables, by their numbers.
    objects: FxHashMap<u32, Cursor<'a>>,
}

#[derive(Debug)]
struct Parameter<'a> {
    value: Value<'a>,
    annotations: Vec<Value<'a>>,
}

#[derive(Debug)]
struct Value<'a> {
    variable: Variable,
    /// In the order of an initialiser list.
    items: Vec<Item<'a>>,
}

#[derive(Debug)]
enum Item<'a> {
    Number(Number, u32),
    /// This and the next have the number of their object.
    Text(u32),
    Shader(u32),
    Texture,
    Sampler(Vec<State<'a>>),
}

#[derive(Debug)]
struct Technique<'a> {
    name: String,
    annotations: Vec<Value<'a>>,
    passes: Vec<Pass<'a>>,
}

#[derive(Debug)]
struct Pass<'a> {
    name: String,
    annotations: Vec<Value<'a>>,
    states: Vec<State<'a>>,
}

#[derive(Debug)]
struct State<'a> {
    name: &'static str,
    index: u32,
    value: Value<'a>,
    /// What stands in for the value, if anything.
    link: Option<Link<'a>>,
    place: Cursor<'a>,
}

#[derive(Debug)]
enum Link<'a> {
    /// A shader, or for any other state a preshader.
    Code(Cursor<'a>),
    /// A parameter or a part of one, such as `shaders[2]`.
    Name(String),
    /// The element of an array that a preshader picks.
    Selector(String, Cursor<'a>),
}

impl<'a> Effect<'a> {
    /// The parameter that `path` starts with, and the rest of the path.
    fn parameter<'p>(&self, path: &'p str) -> Option<(&Value<'a>, &'p str)> {
        let (name, rest) = path.split_at(path.find(['.', '[']).unwrap_or(path.len()));
        Some((&self.parameters[*self.places.get(name)?].value, rest))
    }

    fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.parameters.iter().map(|parameter| &parameter.value.variable)
    }
}
