//! Reads and writes operands.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Lowerer;
use crate::front::flow::{Flow, Variable};
use crate::front::sm4::integer;
use crate::front::sm4::listing::{Index, Listing, Operand, Place};
use crate::front::sm4::opcode::Role;
use crate::front::sm4::register::{COMPONENTS, File, LONGEST_ARRAY, Register};
use crate::front::{Stage, WordKind};
use crate::ir::{Bank, Binary, Input, Value};
use crate::source::{Fallible, Fault, Span};

#[derive(Debug)]
pub(super) struct Storage {
    /// Every register that keeps what is written to it. Most are arrays of one element.
    arrays: FxHashMap<Register, Array>,
    /// The declared lengths of constant buffers and indexable temporaries.
    lengths: FxHashMap<Register, u32>,
    /// One list for each component.
    immediate_buffer: Option<[Vec<Value>; 4]>,
}

#[derive(Clone, Copy, Debug)]
struct Array {
    first: Variable,
    length: usize,
}

impl Array {
    fn variable(self, element: usize, component: usize) -> Variable {
        self.first.offset(4 * element + component)
    }

    /// One component of every element.
    fn column(self, component: usize, flow: &Flow) -> Vec<Value> {
        (0..self.length).map(|element| flow.get(self.variable(element, component))).collect()
    }

    fn row(self, element: usize, flow: &Flow) -> [Value; 4] {
        [0, 1, 2, 3].map(|component| flow.get(self.variable(element, component)))
    }
}

impl Storage {
    /// Declares a variable for each word of each register that the instructions use. All start as 0.
    pub fn declare(listing: &Listing, flow: &mut Flow) -> Fallible<Self> {
        let lengths: FxHashMap<_, _> = listing.declarations.lengths.iter().copied().collect();
        let operands = listing.instructions.iter().flat_map(|instruction| &instruction.operands);
        let mut needed = BTreeMap::new();
        for operand in operands.flat_map(|operand| [operand].into_iter().chain(operand.relative())) {
            let Some(register) = operand.register().filter(|Register(file, _)| file.is_variable()) else { continue };
            let length = needed_length(operand, register, lengths.get(&register).copied())?;
            let (longest, _) = needed.entry(register).or_insert((length, operand.span));
            *longest = length.max(*longest);
        }
        let mut arrays = FxHashMap::default();
        for (register, (length, span)) in needed {
            let length = length as usize;
            arrays
                .insert(register, Array { first: flow.declare(std::iter::repeat_n(Value::ZERO, 4 * length)), length });
            flow.check_limits(span)?;
        }
        let immediate_buffer =
            listing.declarations.immediate_buffer.as_ref().map(|rows| {
                [0, 1, 2, 3].map(|component| rows.iter().map(|row| flow.ir.word(row[component])).collect())
            });
        Ok(Self { arrays, lengths, immediate_buffer })
    }

    /// What a register holds now, if any instruction uses it.
    pub fn contents(&self, register: Register, flow: &Flow) -> Option<[Value; 4]> {
        self.arrays.get(&register).map(|array| array.row(0, flow))
    }
}

/// How many elements `register` must have for the sake of `operand`.
fn needed_length(operand: &Operand, register: Register, declared: Option<u32>) -> Fallible<u32> {
    let Place::Element(_, Index { relative, offset }) = &operand.place else { return Ok(1) };
    match (relative, declared) {
        (None, Some(length)) if *offset >= length => {
            Err(Fault::new(operand.span, format!("this is past the end of `{register}`, whose length is {length}")))
        }
        (_, Some(length)) => Ok(length),
        (None, None) => Ok(offset + 1),
        (Some(_), None) => Err(unknown_length(operand, register, "dcl_indexableTemp")),
    }
}

fn unknown_length(operand: &Operand, register: Register, declaration: &str) -> Fault {
    Fault::new(operand.span, format!("`{register}` is indexed by a register, so its length must be declared"))
        .help(format!("add a line such as `{declaration} {register}[16]`"))
}

impl Lowerer {
    /// The element that an operand selects; 0 if it has no index.
    pub(super) fn index(&mut self, operand: &Operand) -> Fallible<Value> {
        let Place::Element(_, Index { relative, offset }) = &operand.place else { return Ok(Value::ZERO) };
        let Some(relative) = relative else { return Ok(self.flow.ir.word(*offset)) };
        let base = self.read(relative, Role::Scalar, 0)?;
        Ok(self.flow.ir.with_word(Binary::IntAdd, base, *offset))
    }

    /// One lane of a source, after its swizzle and modifiers.
    pub(super) fn read(&mut self, operand: &Operand, role: Role, lane: usize) -> Fallible<Value> {
        let component = usize::from(operand.components.lanes[lane]);
        let value = match operand.place {
            Place::Literal(words) => self.flow.ir.word(words[component]),
            Place::Register(register) | Place::Element(register, _) => self.fetch(operand, register, component)?,
        };
        let ir = &mut self.flow.ir;
        let value = if operand.is_absolute { ir.abs(value) } else { value };
        Ok(match role {
            _ if !operand.is_negated => value,
            Role::Int | Role::Scalar => integer::negate(ir, value),
            _ => ir.neg(value),
        })
    }

    /// An element outside its array is 0.
    fn fetch(&mut self, operand: &Operand, register: Register, component: usize) -> Fallible<Value> {
        let index = self.index(operand)?;
        let fixed = self.flow.ir.constant(index);
        let Register(file, number) = register;
        let column: Vec<Value> = match file {
            File::CoverageIn => return Ok(self.flow.ir.word(1)),
            File::PrimitiveId => return Ok(self.emitter(operand.span)?.primitive(&mut self.flow)),
            File::Instance => return Ok(self.emitter(operand.span)?.instance(&mut self.flow)),
            File::Input if self.stage == Stage::Geometry => {
                let Place::Element(..) = operand.place else {
                    return Err(Fault::new(operand.span, "a geometry shader's input needs a corner, as in `v[0][1]`"));
                };
                let corners = 0..self.emitter(operand.span)?.emission.takes;
                corners
                    .map(|corner| self.inputs.at_corner(&mut self.flow.ir, corner, number as usize, component))
                    .collect()
            }
            File::Input if number > 0 && matches!(operand.place, Place::Element(..)) => {
                return Err(Fault::new(operand.span, "only a geometry shader's inputs have two indices"));
            }
            File::Input => {
                let (count, ir) = (self.inputs.count(), &mut self.flow.ir);
                if let Place::Register(_) = operand.place {
                    return Ok(self.inputs.read(ir, number as usize, component));
                }
                (0..count).map(|number| self.inputs.read(ir, number, component)).collect()
            }
            File::ConstantBuffer => {
                let ir = &mut self.flow.ir;
                let mut word = |element: u32| {
                    ir.input(Input::Register(Bank::Buffer(number as u8), element as u16, component as u8))
                };
                match (fixed, self.storage.lengths.get(&register)) {
                    (Some(element), _) => return Ok(if element < LONGEST_ARRAY { word(element) } else { Value::ZERO }),
                    // A length of 0 declares that it is not known.
                    (None, Some(0)) => (0..LONGEST_ARRAY).map(word).collect(),
                    (None, Some(&length)) => (0..length).map(word).collect(),
                    (None, None) => return Err(unknown_length(operand, register, "dcl_constantbuffer")),
                }
            }
            File::ImmediateBuffer => match &self.storage.immediate_buffer {
                Some(columns) => columns[component].clone(),
                None => return Err(Fault::new(operand.span, "`icb` needs a `dcl_immediateConstantBuffer`")),
            },
            _ => {
                let array = self.storage.arrays[&register];
                match fixed.map(|element| element as usize).filter(|&element| element < array.length) {
                    Some(element) => return Ok(self.flow.get(array.variable(element, component))),
                    None => array.column(component, &self.flow),
                }
            }
        };
        self.flow.charge(column.len() / 16);
        Ok(self.flow.ir.element(&column, index))
    }

    /// Writes the lanes in the operand's mask to the element `index`. Outside the array, nothing changes.
    pub(super) fn write(&mut self, operand: &Operand, index: Value, values: [Value; 4], span: Span) {
        let Some((&register, &array)) =
            operand.register().and_then(|register| self.storage.arrays.get_key_value(&register))
        else {
            return;
        };
        let flow = &mut self.flow;
        let kind = if register.0 == File::Output { WordKind::Float } else { WordKind::Untyped };
        if let Some(element) =
            flow.ir.constant(index).map(|element| element as usize).filter(|&element| element < array.length)
        {
            operand.components.iter().for_each(|lane| flow.set(array.variable(element, lane), values[lane]));
            let name = if register.0.holds_arrays() { format!("{register}[{element}]") } else { register.to_string() };
            return flow.watch(span, name, kind, &array.row(element, flow));
        }
        for lane in operand.components.iter() {
            let mut column = array.column(lane, flow);
            flow.ir.set_element(&mut column, index, values[lane]);
            column.into_iter().enumerate().for_each(|(element, value)| flow.set(array.variable(element, lane), value));
        }
        let (letters, written): (String, Vec<_>) =
            operand.components.iter().map(|lane| (COMPONENTS[lane], values[lane])).unzip();
        flow.watch(span, format!("{register}[…].{letters}"), kind, &written);
    }
}
