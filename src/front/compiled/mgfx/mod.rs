//! MonoGame's compiled effects. Those for DirectX hold shader model 4 bytecode.

mod read;
mod states;

use std::collections::BTreeMap;

use super::text::{Source, Term, assembly, identifier, vector};
use super::variable::{Declarer, Kind, Number, Shape, Variable, initializer, unused_name};
use crate::front::effect::FIRST_VERTEX_SAMPLER;
use crate::front::sm4;
use crate::source::{Cursor, Fallible};

const MAGIC: &[u8] = b"MGFX";

/// A state's name and value.
type State = (&'static str, String);

#[derive(Debug)]
struct Effect<'a> {
    buffers: Vec<Buffer>,
    shaders: Vec<Shader<'a>>,
    parameters: Vec<Parameter>,
    /// Each with its name.
    techniques: Vec<(String, Vec<Pass>)>,
}

/// The numbers of its parameters, each with its offset in bytes.
type Buffer = Vec<(usize, u16)>;

#[derive(Debug)]
struct Shader<'a> {
    code: Cursor<'a>,
    samplers: Vec<Sampler>,
    /// The number of the buffer in each slot.
    buffers: Vec<u8>,
}

#[derive(Debug)]
struct Sampler {
    texture_slot: u8,
    sampler_slot: u8,
    states: Vec<State>,
    /// The number of the parameter that is its texture.
    texture: u8,
}

#[derive(Debug)]
struct Parameter {
    variable: Variable,
    /// In the order of an initialiser list.
    numbers: Vec<(Number, u32)>,
}

#[derive(Debug)]
struct Pass {
    name: String,
    /// The numbers of its vertex and pixel shaders.
    shaders: [Option<usize>; 2],
    states: Vec<State>,
}

pub(super) fn is_mgfx(bytes: &[u8]) -> bool {
    // After a version comes a byte for the platform, where a source would have text.
    bytes.starts_with(MAGIC)
        && bytes.iter().skip(MAGIC.len()).take(2).all(|&byte| byte < b' ')
        && !matches!(bytes.get(5), Some(b'\t' | b'\n' | b'\r'))
}

pub(super) fn disassemble(file: Cursor<'_>) -> Fallible<String> {
    let effect = read::effect(file)?;
    let variables = effect.parameters.iter().map(|parameter| &parameter.variable);
    let (mut declarer, mut source) = (Declarer::new(unused_name("Struct", variables)), Source::default());
    for Parameter { variable, numbers } in &effect.parameters {
        let literals: Vec<_> = numbers.iter().map(|&(number, word)| number.literal(word)).collect();
        let is_blank = numbers.iter().all(|&(_, word)| word == 0);
        let value = if is_blank { String::new() } else { initializer(variable, &literals) };
        source.line(0, format_args!("{}{value};", declarer.head(variable)))?;
    }
    for (name, passes) in &effect.techniques {
        source.line(0, format_args!("\ntechnique {}\n{{", identifier(name)))?;
        for Pass { name, shaders, states } in passes {
            source.line(1, format_args!("pass {}\n{{", identifier(name)))?;
            states.iter().try_for_each(|(name, value)| source.line(2, format_args!("{name} = {value};")))?;
            for (stage, number) in ["Vertex", "Pixel"].into_iter().zip(shaders) {
                number.map_or(Ok(()), |number| effect.set_shader(stage, &effect.shaders[number], &mut source))?;
            }
            source.line(1, "}")?;
        }
        source.line(0, "}")?;
    }
    Ok(declarer.definitions + &source.0)
}

impl Effect<'_> {
    fn set_shader(
        &self,
        stage: &str,
        Shader { code, samplers, buffers }: &Shader,
        source: &mut Source,
    ) -> Fallible<()> {
        let lacking = |what: &str| code.damaged(format_args!("this shader uses {what} that the effect lacks"));
        let listing = sm4::disassemble(code.rest(), &|_, _| None)
            .map_err(|fault| fault.help(format!("that counts from byte {}, where the shader starts", code.offset())))?;
        source.line(2, format_args!("{stage}Shader = {};", assembly(&listing)))?;
        for (slot, &number) in (0..).zip(buffers) {
            let buffer = self.buffers.get(usize::from(number)).ok_or_else(|| lacking("a constant buffer"))?;
            for (register, terms) in self.registers(buffer).ok_or_else(|| lacking("a parameter"))? {
                let index = sm4::constant_index(slot, register).ok_or_else(|| lacking("a register"))?;
                source.line(2, format_args!("{stage}ShaderConstantF[{index}] = ({});", vector(&terms)))?;
            }
        }
        let first = if stage == "Vertex" { FIRST_VERTEX_SAMPLER } else { 0 };
        for Sampler { texture_slot, sampler_slot, states, texture } in samplers {
            let [texture_slot, sampler_slot] = [texture_slot, sampler_slot].map(|&slot| first + u16::from(slot));
            let texture = self.parameters.get(usize::from(*texture)).ok_or_else(|| lacking("a texture"))?;
            source.line(2, format_args!("Texture[{texture_slot}] = ({});", identifier(&texture.variable.name)))?;
            for (name, value) in states {
                source.line(2, format_args!("{name}[{sampler_slot}] = {value};"))?;
            }
        }
        Ok(())
    }

    /// `None` if the buffer has a parameter that there is not, or two in one place.
    fn registers(&self, buffer: &Buffer) -> Option<BTreeMap<u16, [Term; 4]>> {
        let mut words = BTreeMap::new();
        for &(number, offset) in buffer {
            let variable = &self.parameters.get(number)?.variable;
            lay_out(variable, &identifier(&variable.name), usize::from(offset) / 4, &mut words)?;
        }
        let mut registers = BTreeMap::new();
        for (word, term) in words {
            registers.entry(u16::try_from(word / 4).ok()?).or_insert_with(|| [(); 4].map(|()| Term::zero()))
                [word % 4] = term;
        }
        Some(registers)
    }
}

/// Packs a variable as HLSL does, at `word` or as soon after as it may start. Returns where it ends.
fn lay_out(variable: &Variable, name: &str, mut word: usize, words: &mut BTreeMap<usize, Term>) -> Option<usize> {
    let as_bits = |_, term: &str| format!("asfloat(int({term}))");
    for element in 0..variable.elements.max(1) as usize {
        match &variable.kind {
            Kind::Numeric(_, shape) => {
                let [rows, columns] = shape.sides();
                let is_matrix = matches!(shape, Shape::Matrix(..));
                if variable.elements > 0 || is_matrix && columns > 1 || word % 4 + shape.size() > 4 {
                    word = word.next_multiple_of(4);
                }
                // A matrix has a register for each column.
                let place = |at: usize| word + if is_matrix { at % columns * 4 + at / columns } else { at };
                for at in 0..rows * columns {
                    let term = variable.term(name, element * shape.size() + at, as_bits)?;
                    words.insert(place(at), term).is_none().then_some(())?;
                }
                word = place(rows * columns - 1) + 1;
            }
            Kind::Struct(members) => {
                let name = if variable.elements > 0 { format!("{name}[{element}]") } else { name.to_owned() };
                word = members.iter().try_fold(word.next_multiple_of(4), |word, member| {
                    lay_out(member, &format!("{name}.{}", identifier(&member.name)), word, words)
                })?;
            }
            _ => return None,
        }
    }
    Some(word)
}
