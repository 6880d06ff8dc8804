//! Reads the structure of an effect. Shaders and preshaders stay as bytes.

use nom::number::complete::le_u32;
use rustc_hash::FxHashMap;

use super::{Effect, Item, Link, MAGIC, Parameter, Pass, State, Technique, Value, states};
use crate::front::compiled::variable::{Kind, Number, Shape, Variable};
use crate::source::{Cursor, Fallible, Fault, decode, limits};

/// Stands where a technique's number would, for a state that belongs to a sampler.
const IN_SAMPLER: u32 = u32::MAX;

pub(super) fn effect(mut file: Cursor<'_>) -> Fallible<Effect<'_>> {
    let magic = |word: u32| (word.to_le_bytes() == MAGIC).then_some(());
    file.valid("start of a compiled effect", Cursor::word, magic)?;
    let mut reader = Reader { area: file.counted()?, visited: 0 };
    let (parameters, techniques, _, _) = file.read((le_u32, le_u32, le_u32, le_u32))?;
    let parameters = file.list(parameters, |file| reader.parameter(file))?;
    let techniques = file.list(techniques, |file| reader.technique(file))?;
    let places = (0..).zip(&parameters).map(|(place, own)| (own.value.variable.name.clone(), place)).collect();

    let (objects, links) = file.read((le_u32, le_u32))?;
    let objects = FxHashMap::from_iter(file.list(objects, |file| Ok((file.word()?, padded(file)?)))?);
    let mut effect = Effect { parameters, places, techniques, objects };
    file.list(links, |file| link(file, &mut effect))?;
    Ok(effect)
}

/// Counted bytes, which take up whole words.
fn padded<'a>(file: &mut Cursor<'a>) -> Fallible<Cursor<'a>> {
    let data = file.counted()?;
    *file = file.skipping(data.rest().len().wrapping_neg() % 4);
    Ok(data)
}

/// Up to the first zero.
pub(super) fn text(data: Cursor<'_>) -> String {
    let bytes = data.rest();
    decode(&bytes[..bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len())])
}

/// Gives a state its [`Link`].
fn link<'a>(file: &mut Cursor<'a>, effect: &mut Effect<'a>) -> Fallible<()> {
    let owner = move |(technique, index, element, state): (u32, u32, u32, u32)| {
        let Effect { parameters, techniques, .. } = { effect };
        let states = if technique == IN_SAMPLER {
            // A sampler that is no array may have -1 here.
            let element = element.cast_signed().max(0) as usize;
            let Item::Sampler(states) = parameters.get_mut(index as usize)?.value.items.get_mut(element)? else {
                return None;
            };
            states
        } else {
            &mut techniques.get_mut(technique as usize)?.passes.get_mut(index as usize)?.states
        };
        states.get_mut(state as usize)
    };
    let state = file.valid("reference to a state", |file| file.read((le_u32, le_u32, le_u32, le_u32)), owner)?;
    let usage = file.valid("kind of value", Cursor::word, |usage| (usage <= 2).then_some(usage))?;
    let mut data = padded(file)?;
    state.link = match usage {
        _ if data.rest().is_empty() => None,
        0 => Some(Link::Code(data)),
        1 => Some(Link::Name(text(data))),
        _ => Some(Link::Selector(text(data.counted()?), data)),
    };
    Ok(())
}

struct Reader<'a> {
    /// What offsets point into.
    area: Cursor<'a>,
    /// The bytes read there. Many offsets may point to one thing, so a small file could take for ever.
    visited: usize,
}

impl<'a> Reader<'a> {
    fn visit(&mut self, bytes: usize) -> Fallible<()> {
        self.visited += bytes;
        if limits::SOURCE_SIZE.is_passed_by(self.visited) {
            return Err(Fault::past_limit(None, "what this compiled effect declares", limits::SOURCE_SIZE));
        }
        Ok(())
    }

    fn name(&mut self, file: &mut Cursor<'a>) -> Fallible<String> {
        let data = file.pointer_into(self.area)?.counted()?;
        if limits::NAME_LENGTH.is_passed_by(data.rest().len().saturating_sub(1)) {
            return Err(Fault::past_limit(None, &format!("the name at byte {}", data.offset()), limits::NAME_LENGTH));
        }
        self.visit(4 + data.rest().len())?;
        Ok(text(data))
    }

    fn parameter(&mut self, file: &mut Cursor<'a>) -> Fallible<Parameter<'a>> {
        let value = self.value(file, Role::Variable)?;
        let (_flags, annotations) = file.read((le_u32, le_u32))?;
        Ok(Parameter { value, annotations: self.annotations(file, annotations)? })
    }

    fn annotations(&mut self, file: &mut Cursor<'a>, count: u32) -> Fallible<Vec<Value<'a>>> {
        file.list(count, |file| self.value(file, Role::Variable))
    }

    fn technique(&mut self, file: &mut Cursor<'a>) -> Fallible<Technique<'a>> {
        let (name, (annotations, passes)) = (self.name(file)?, file.read((le_u32, le_u32))?);
        let annotations = self.annotations(file, annotations)?;
        Ok(Technique { name, annotations, passes: file.list(passes, |file| self.pass(file))? })
    }

    fn pass(&mut self, file: &mut Cursor<'a>) -> Fallible<Pass<'a>> {
        let (name, (annotations, states)) = (self.name(file)?, file.read((le_u32, le_u32))?);
        let annotations = self.annotations(file, annotations)?;
        Ok(Pass { name, annotations, states: file.list(states, |file| self.state(file))? })
    }

    fn state(&mut self, file: &mut Cursor<'a>) -> Fallible<State<'a>> {
        let (place, name) = (*file, file.valid("state", Cursor::word, states::name)?);
        Ok(State { name, index: file.word()?, value: self.value(file, Role::State)?, link: None, place })
    }

    fn value(&mut self, file: &mut Cursor<'a>, role: Role) -> Fallible<Value<'a>> {
        let variable = self.variable(&mut file.pointer_into(self.area)?, role, 0)?;
        let mut items = Vec::new();
        self.items(&mut file.pointer_into(self.area)?, &variable, role, &mut items)?;
        Ok(Value { variable, items })
    }

    fn variable(&mut self, at: &mut Cursor<'a>, role: Role, depth: usize) -> Fallible<Variable> {
        const STRUCT: u32 = 5;
        let start = *at;
        let (ty, class) = at.read((le_u32, le_u32))?;
        let (name, semantic, elements) = (self.name(at)?, self.name(at)?, at.word()?);
        let kind = if class == STRUCT {
            if limits::TYPE_NESTING.is_passed_by(depth) {
                let subject = format!("the struct at byte {}", start.offset());
                return Err(Fault::past_limit(None, &subject, limits::TYPE_NESTING));
            }
            let count = at.valid("number of members", Cursor::word, |count| (count > 0).then_some(count))?;
            Some(Kind::Struct(at.list(count, |at| self.variable(at, role, depth + 1))?))
        } else if let Some(&number) = [Number::Bool, Number::Int, Number::Float].get((ty as usize).wrapping_sub(1)) {
            shape(class, at.read((le_u32, le_u32))?, role).map(|shape| Kind::Numeric(number, shape))
        } else {
            object(ty)
        };
        let kind = kind.filter(|_| role == Role::State || !name.is_empty());
        Ok(Variable { name, semantic, elements, kind: kind.ok_or_else(|| start.damaged("this is not a valid type"))? })
    }

    fn items(&mut self, at: &mut Cursor<'a>, of: &Variable, role: Role, items: &mut Vec<Item<'a>>) -> Fallible<()> {
        for _ in 0..of.elements.max(1) {
            let before = items.len();
            match &of.kind {
                Kind::Struct(members) => members.iter().try_for_each(|member| self.items(at, member, role, items))?,
                Kind::Numeric(number, shape) => {
                    items.extend(at.list(shape.size() as u32, |at| Ok(Item::Number(*number, at.word()?)))?);
                }
                Kind::Text => items.push(Item::Text(at.word()?)),
                Kind::Shader(_) => items.push(Item::Shader(at.word()?)),
                Kind::Texture(_) => items.push(at.word().map(|_| Item::Texture)?),
                // A state only ever names a sampler, so samplers cannot nest.
                Kind::Sampler(_) if role == Role::State => items.push(at.word().map(|_| Item::Sampler(Vec::new()))?),
                Kind::Sampler(_) => {
                    let count = at.word()?;
                    items.push(Item::Sampler(at.list(count, |at| self.state(at))?));
                }
            }
            self.visit(4 * (items.len() - before))?;
        }
        Ok(())
    }
}

/// What a value is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Variable,
    State,
}

fn shape(class: u32, (first, second): (u32, u32), role: Role) -> Option<Shape> {
    // The numbers for a run of constant registers are one long column.
    let most = if role == Role::State { 4096 } else { 4 };
    let [first, second] = [first, second].map(|side| (1..=most).contains(&side).then_some(side as usize));
    match class {
        0 => Some(Shape::Scalar),
        1 => Some(Shape::Vector(first?)),
        2 | 3 => Some(Shape::Matrix(first?, second?)),
        _ => None,
    }
}

/// By its `D3DXPARAMETER_TYPE`.
fn object(ty: u32) -> Option<Kind> {
    const TEXTURES: [&str; 5] = ["texture", "texture1D", "texture2D", "texture3D", "textureCUBE"];
    const SAMPLERS: [&str; 5] = ["sampler", "sampler1D", "sampler2D", "sampler3D", "samplerCUBE"];
    Some(match ty as usize {
        4 => Kind::Text,
        ty @ 5..10 => Kind::Texture(TEXTURES[ty - 5]),
        ty @ 10..15 => Kind::Sampler(SAMPLERS[ty - 10]),
        15 => Kind::Shader("PixelShader"),
        16 => Kind::Shader("VertexShader"),
        _ => return None,
    })
}
