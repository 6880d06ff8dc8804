//! Reads the structure of an effect, in the versions of MonoGame 3.2 to 3.8.

use std::ops::RangeInclusive;

use nom::number::complete::u8 as byte;

use super::{Buffer, Effect, MAGIC, Parameter, Pass, Sampler, Shader, states};
use crate::front::compiled::variable::{Kind, Number, Shape, Variable};
use crate::source::{Cursor, Fallible, Fault, limits};

const VERSIONS: RangeInclusive<u8> = 6..=11;
const OPENGL: u8 = 0;
const DIRECTX_11: u8 = 1;

pub(super) fn effect(mut file: Cursor<'_>) -> Fallible<Effect<'_>> {
    file.part(MAGIC.len())?;
    let (version, platform) = file.read((byte, byte))?;
    let advice = "give madfx the `.fx` source, or the effect from the game's DirectX version";
    let refusal = match platform {
        OPENGL => Some("was built for OpenGL, so it holds GLSL, which madfx does not run".to_owned()),
        DIRECTX_11 if VERSIONS.contains(&version) => None,
        DIRECTX_11 => {
            Some(format!("is of version {version}, and madfx reads {} to {}", VERSIONS.start(), VERSIONS.end()))
        }
        _ => Some(format!("was built for a platform other than DirectX 11 (byte {} is {platform})", file.offset() - 1)),
    };
    if let Some(refusal) = refusal {
        return Err(Fault::new(None, format!("this MonoGame effect {refusal}")).help(advice));
    }
    let _hash = file.word()?;
    let reader = Reader { version };
    let buffers = reader.list(&mut file, |file| reader.buffer(file))?;
    let shaders = reader.list(&mut file, |file| reader.shader(file))?;
    let parameters = reader.parameters(&mut file, 0)?;
    let techniques = reader.list(&mut file, |file| {
        Ok((reader.annotated_name(file)?, reader.list(file, |file| reader.pass(file, shaders.len()))?))
    })?;
    Ok(Effect { buffers, shaders, parameters, techniques })
}

#[derive(Clone, Copy)]
struct Reader {
    version: u8,
}

impl Reader {
    /// A count or an index, which was once a byte.
    fn number(self, file: &mut Cursor<'_>) -> Fallible<u32> {
        if self.version < 10 { file.byte().map(u32::from) } else { file.word() }
    }

    fn list<'a, T>(self, file: &mut Cursor<'a>, item: impl FnMut(&mut Cursor<'a>) -> Fallible<T>) -> Fallible<Vec<T>> {
        let count = self.number(file)?;
        file.list(count, item)
    }

    /// Annotations are counted, but not kept.
    fn annotated_name(self, file: &mut Cursor<'_>) -> Fallible<String> {
        let name = name(file)?;
        self.number(file).map(|_| name)
    }

    fn buffer(self, file: &mut Cursor<'_>) -> Fallible<Buffer> {
        let (_name, _size) = (file.packed_text()?, file.short()?);
        self.list(file, |file| Ok((self.number(file)? as usize, file.short()?)))
    }

    fn shader<'a>(self, file: &mut Cursor<'a>) -> Fallible<Shader<'a>> {
        let _is_vertex_shader = file.byte()?;
        if self.version > 10 {
            let (_source_file, _entry) = (file.packed_text()?, file.packed_text()?);
        }
        let code = file.counted()?;
        let samplers = file.byte().and_then(|count| file.list(count.into(), |file| self.sampler(file)))?;
        let buffers = file.byte().and_then(|count| file.list(count.into(), Cursor::byte))?;
        if self.version > 7 {
            let attribute = |file: &mut Cursor<'a>| Ok((file.packed_text()?, file.word()?));
            file.byte().and_then(|count| file.list(count.into(), attribute))?;
        }
        Ok(Shader { code, samplers, buffers })
    }

    fn sampler(self, file: &mut Cursor<'_>) -> Fallible<Sampler> {
        let (_shape, texture_slot, sampler_slot, has_states) = file.read((byte, byte, byte, byte))?;
        let states = if has_states == 0 { Vec::new() } else { states::sampler(file, self.version > 6)? };
        let (_name, texture) = (file.packed_text()?, file.byte()?);
        Ok(Sampler { texture_slot, sampler_slot, states, texture })
    }

    fn parameters(self, file: &mut Cursor<'_>, depth: usize) -> Fallible<Vec<Parameter>> {
        if limits::TYPE_NESTING.is_passed_by(depth) {
            return Err(Fault::past_limit(None, &format!("the type at byte {}", file.offset()), limits::TYPE_NESTING));
        }
        let count = if self.version == 9 { file.packed_number()? } else { self.number(file)? };
        file.list(count, |file| self.parameter(file, depth))
    }

    fn parameter(self, file: &mut Cursor<'_>, depth: usize) -> Fallible<Parameter> {
        let invalid = file.damaged("this is not a valid parameter");
        let ((class, ty), name, semantic) = (file.read((byte, byte))?, name(file)?, self.annotated_name(file)?);
        let (rows, columns) = file.read((byte, byte))?;
        let (elements, members) = (self.parameters(file, depth + 1)?, self.parameters(file, depth + 1)?);
        let mut numbers: Vec<_> = elements.iter().chain(&members).flat_map(|part| part.numbers.clone()).collect();
        let kind = match (&elements[..], members.is_empty()) {
            ([first, ..], true) => {
                let is_alike = |it: &Parameter| it.variable.kind == first.variable.kind && it.variable.elements == 0;
                elements.iter().all(is_alike).then(|| first.variable.kind.clone())
            }
            ([], false) => Some(Kind::Struct(members.into_iter().map(|member| member.variable).collect())),
            ([], true) => leaf(class, ty, [rows.into(), columns.into()]),
            _ => None,
        };
        let kind = kind.ok_or(invalid)?;
        if let (Kind::Numeric(number, shape), []) = (&kind, &elements[..]) {
            let ([rows, columns], words) = (shape.sides(), file.list(shape.size() as u32, Cursor::word)?);
            // They are stored column by column.
            numbers.extend((0..words.len()).map(|at| (*number, words[at % columns * rows + at / columns])));
        }
        Ok(Parameter { variable: Variable { name, semantic, kind, elements: elements.len() as u32 }, numbers })
    }

    fn pass(self, file: &mut Cursor<'_>, shader_count: usize) -> Fallible<Pass> {
        let (name, none) = (self.annotated_name(file)?, if self.version < 10 { 0xff } else { u32::MAX });
        let meaning = |number: u32| match number as usize {
            _ if number == none => Some(None),
            number => (number < shader_count).then_some(Some(number)),
        };
        let mut shader = || file.valid("number of a shader", |file| self.number(file), meaning);
        Ok(Pass { name, shaders: [shader()?, shader()?], states: states::pass(file)? })
    }
}

fn name(file: &mut Cursor<'_>) -> Fallible<String> {
    let (start, name) = (file.offset(), file.packed_text()?);
    if limits::NAME_LENGTH.is_passed_by(name.len()) {
        return Err(Fault::past_limit(None, &format!("the name at byte {start}"), limits::NAME_LENGTH));
    }
    Ok(name)
}

fn leaf(class: u8, ty: u8, sides @ [rows, columns]: [usize; 2]) -> Option<Kind> {
    let number = match ty {
        1 => Number::Bool,
        2 => Number::Int,
        3 => Number::Float,
        5..=9 => return Some(Kind::Texture("texture")),
        _ => return None,
    };
    let shape = *[Shape::Scalar, Shape::Vector(columns), Shape::Matrix(rows, columns)].get(usize::from(class))?;
    (shape.sides() == sides && sides.iter().all(|side| (1..=4).contains(side))).then_some(Kind::Numeric(number, shape))
}
