//! What a shader's registers mean outside it: its `def`s and `dcl`s, its inputs and its outputs.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::{Vector, each};
use crate::front::Dimension;
use crate::front::asm::instruction::{Declaration, Instruction, Selector};
use crate::front::asm::opcode::{Action, ProductUse, Texture};
use crate::front::asm::register::{Kind, Register};
use crate::front::asm::version::{PS_1, PS_2, PS_3, PS_10_TO_13, VS, VS_1, Version};
use crate::front::flow::{Flow, Variable};
use crate::ir::{Axis, Bank, Builder, Input, Output, Semantic, Usage, Value};
use crate::source::{Fallible, Fault};

/// The meaning of each component of a register. Model 3 can pack several meanings into one.
type Semantics = [Option<Semantic>; 4];

pub(super) struct Interface {
    version: Version,
    definitions: FxHashMap<Register, [u32; 4]>,
    dimensions: FxHashMap<Register, Dimension>,
    semantics: BTreeMap<Register, Semantics>,
    written: BTreeSet<Register>,
}

impl Interface {
    pub fn new(instructions: &[Instruction], version: Version) -> Fallible<Self> {
        let mut interface = Self {
            version,
            definitions: FxHashMap::default(),
            dimensions: FxHashMap::default(),
            semantics: BTreeMap::new(),
            written: BTreeSet::new(),
        };
        for instruction in instructions {
            interface.note(instruction)?;
        }
        if version.is_in(VS_1) && interface.semantics.is_empty() {
            let inputs = (0..Kind::Input.count(version)).map(|number| Register { kind: Kind::Input, number });
            interface.semantics.extend(inputs.map(|input| (input, [Some(direct3d8_attribute(input.number)); 4])));
        }
        instructions.iter().try_for_each(|instruction| interface.require_declarations(instruction))?;
        Ok(interface)
    }

    fn note(&mut self, instruction: &Instruction) -> Fallible<()> {
        let Some(first) = instruction.operands.first() else { return Ok(()) };
        match (instruction.opcode().action, instruction.mnemonic.declaration) {
            (Action::Define, _) => drop(self.definitions.insert(first.register, instruction.words)),
            (_, Some(Declaration::Sampler(dimension))) => drop(self.dimensions.insert(first.register, dimension)),
            (_, Some(Declaration::Varying(semantic))) => {
                if !self.declare(first.register, first.selector, semantic) {
                    return Err(Fault::new(first.span, format!("`{}` is already declared", first.register)));
                }
            }
            (Action::Texture(Texture::Depth | Texture::Product(_, ProductUse::Depth)), _) => {
                self.written.extend([first.register, Register::first(Kind::Depth)]);
            }
            _ => self.written.extend(instruction.target().map(|target| target.register)),
        }
        Ok(())
    }

    /// Returns false if a component has a meaning already.
    fn declare(&mut self, register: Register, mask: Selector, semantic: Semantic) -> bool {
        // Relative addressing can write an output that no instruction names.
        if register.kind.is_output() {
            self.written.insert(register);
        }
        let semantics = self.semantics.entry(register).or_default();
        let mut masked = semantics.iter_mut().enumerate().filter(|&(component, _)| mask.has(component));
        masked.all(|(_, meaning)| meaning.replace(semantic).is_none())
    }

    fn require_declarations(&self, instruction: &Instruction) -> Fallible<()> {
        for (operand, role) in instruction.with_roles().filter(|(operand, _)| operand.index.is_none()) {
            for register in (0..role.registers_read().max(1)).map(|row| operand.register.plus(row)) {
                let is_general = match register.kind {
                    Kind::Input => self.version.is_in(PS_3.and(VS)),
                    kind => kind == Kind::Output,
                };
                if is_general && !self.semantics.contains_key(&register) {
                    return Err(Fault::new(operand.span, format!("`{register}` is not declared"))
                        .help(format!("say what it holds, as in `dcl_texcoord0 {register}`")));
                }
            }
        }
        Ok(())
    }

    /// The registers that need storage.
    pub fn written(&self) -> impl Iterator<Item = Register> {
        self.written.iter().copied()
    }

    pub fn dimension(&self, sampler: Register) -> Dimension {
        self.dimensions.get(&sampler).copied().unwrap_or(Dimension::Flat)
    }

    /// The value of a register that the shader never writes.
    pub fn input(&self, ir: &mut Builder, register: Register) -> Vector {
        match register.kind {
            Kind::Float if self.version.is_in(PS_1) => {
                self.constant(ir, register, Bank::Float).map(|value| ir.clamp(value, -1.0, 1.0))
            }
            Kind::Float => self.constant(ir, register, Bank::Float),
            Kind::Int => self.constant(ir, register, Bank::Int),
            Kind::Bool => [self.constant(ir, register, Bank::Bool)[0]; 4],
            Kind::Texture if !self.version.is_in(PS_10_TO_13) => coordinates(ir, register.number),
            Kind::Input if self.version.is_in(PS_1.and(PS_2)) => {
                varying(ir, Semantic(Usage::Color, register.number as u8)).map(|value| ir.saturate(value))
            }
            Kind::Input => self.declared_input(ir, register),
            Kind::PixelPosition => {
                [ir.input(Input::Pixel(Axis::X)), ir.input(Input::Pixel(Axis::Y)), Value::ZERO, Value::ZERO]
            }
            Kind::Face => [ir.input(Input::Face); 4],
            _ => [Value::ZERO; 4],
        }
    }

    fn constant(&self, ir: &mut Builder, register: Register, bank: Bank) -> Vector {
        match self.definitions.get(&register) {
            Some(words) => words.map(|word| ir.word(word)),
            None => each(ir, |ir, component| ir.input(Input::Register(bank, register.number, component as u8))),
        }
    }

    fn declared_input(&self, ir: &mut Builder, register: Register) -> Vector {
        let semantics = self.semantics.get(&register).copied().unwrap_or_default();
        // Cards interpolate the whole register, whatever the mask of its `dcl`.
        let first = semantics.into_iter().flatten().next();
        each(ir, |ir, component| match semantics[component].or(first) {
            Some(semantic) => ir.input(Input::Varying(semantic, component as u8)),
            None => Value::ZERO,
        })
    }

    /// What the shader hands back once it has run.
    pub fn outputs(&self, flow: &mut Flow, variables: &FxHashMap<Register, Variable>) -> Vec<(Output, Value)> {
        let mut outputs = Vec::new();
        for &register in &self.written {
            for (component, semantic) in self.output_semantics(register).into_iter().enumerate() {
                let Some(semantic) = semantic else { continue };
                let value = flow.get(variables[&register].offset(component));
                let value = if register.kind == Kind::VertexColor { flow.ir.saturate(value) } else { value };
                outputs.push((Output::Varying(semantic, component as u8), value));
            }
        }
        outputs
    }

    fn output_semantics(&self, register: Register) -> Semantics {
        let vector = |usage| [Some(Semantic(usage, register.number as u8)); 4];
        let scalar = |usage| [Some(Semantic(usage, 0)), None, None, None];
        match register.kind {
            Kind::Temporary if register.number == 0 && self.version.is_in(PS_1) => vector(Usage::Color),
            Kind::PixelColor | Kind::VertexColor => vector(Usage::Color),
            Kind::Position => vector(Usage::Position),
            Kind::TexCoord => vector(Usage::TexCoord),
            Kind::Depth => scalar(Usage::Depth),
            Kind::Fog => scalar(Usage::Fog),
            Kind::PointSize => scalar(Usage::PointSize),
            _ => self.semantics.get(&register).copied().unwrap_or_default(),
        }
    }
}

fn varying(ir: &mut Builder, semantic: Semantic) -> Vector {
    each(ir, |ir, component| ir.input(Input::Varying(semantic, component as u8)))
}

/// A set of texture coordinates, as interpolated.
pub(super) fn coordinates(ir: &mut Builder, set: u16) -> Vector {
    varying(ir, Semantic(Usage::TexCoord, set as u8))
}

/// What Direct3D 8 puts in a vertex shader's `v#` when nothing says otherwise.
fn direct3d8_attribute(number: u16) -> Semantic {
    match number as u8 {
        0 => Semantic::POSITION,
        1 => Semantic(Usage::BlendWeight, 0),
        2 => Semantic(Usage::BlendIndices, 0),
        3 => Semantic(Usage::Normal, 0),
        4 => Semantic(Usage::PointSize, 0),
        number @ 5..=6 => Semantic(Usage::Color, number - 5),
        number @ 7..=14 => Semantic(Usage::TexCoord, number - 7),
        _ => Semantic(Usage::Position, 1),
    }
}
