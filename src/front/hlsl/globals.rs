//! The global variables, as a host sees them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::annotations::text_of;
use super::lower::written_register;
use super::tree::{Storage, Unit};
use super::{Annotations, Lowerer, Object, Scalar, Type};
use crate::source::{Fallible, Fault, Span};

/// The variables that the host can set.
#[derive(Clone, Debug, Default)]
pub(crate) struct Globals {
    pub variables: Vec<Global>,
    /// What each [`Input::Global`](crate::ir::Input::Global) starts as: a float, a 32-bit integer, or for a `bool` 0 or 1.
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

impl Global {
    /// Its places among the [`Input::Global`](crate::ir::Input::Global)s.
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
    /// Works out every initializer.
    pub(in crate::front) fn of(unit: &Unit, defaults: &mut Lowerer<'_>) -> Fallible<Self> {
        let mut globals = Self::default();
        for &handle in &unit.globals {
            let variable = &unit[handle];
            let (name, span, ty) = (variable.name.text.to_string(), variable.name.span, variable.declared.ty.clone());
            let semantic = variable.semantic.as_ref().map(|semantic| semantic.text.to_string());
            let Storage::Uniform { first_word, .. } = variable.storage else {
                globals.texts.extend(text_of(variable, unit, defaults).map(|text| GlobalText { span, semantic, text }));
                defaults.flow.check_limits(span)?;
                continue;
            };
            for (scalar, value) in ty.scalars().into_iter().zip(defaults.first_value(handle)?) {
                let word = defaults.flow.ir.constant(value).ok_or_else(|| {
                    let fault = Fault::new(span, "a global's initializer must be a constant").refused("X3011");
                    fault.help("declare it `static` to have it computed")
                })?;
                globals.defaults.push(match scalar {
                    Some(Scalar::Bool) => word & 1,
                    Some(Scalar::Int | Scalar::Uint) if defaults.flow.ir.is_legacy() => {
                        f32::from_bits(word) as i64 as u32
                    }
                    _ => word,
                });
            }
            globals.by_name.insert(name.clone(), globals.variables.len());
            globals.variables.push(Global {
                name,
                span,
                ty,
                first_word,
                semantic,
                annotations: Annotations::of(&variable.annotations, unit, defaults)?,
                has_default: variable.initializer.is_some() || variable.is_transform(),
                register: written_register(&variable.registers, 'c', "ps").map(|register| register as u16),
            });
        }
        Ok(globals)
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
