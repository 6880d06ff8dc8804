//! Preshaders: what the compiler took out of a shader or a state because it depends on parameters alone.
//!
//! One becomes a function with a statement for each instruction.

use std::collections::BTreeSet;

use nom::number::complete::{le_f64, le_u32};

use super::Effect;
use super::registers::{self, Registers, section};
use crate::front::compiled::text::{Source, Term, float, vector};
use crate::ir::Bank;
use crate::source::{Cursor, Fallible, Fault};

/// No shader model has more registers of one kind.
const MOST_REGISTERS: u32 = 8192;
const DOT: u32 = 0x500;
/// A dot product whose operands are its components, one by one.
const SCATTERED_DOT: u32 = 0x70e;

/// A preshader as the body of a function, which leaves its results in the fields of [`Locals::result`].
#[derive(Debug)]
pub(super) struct Preshader {
    /// Each with what it writes.
    statements: Vec<(String, String)>,
    temporaries: u32,
    /// The registers that it reads, if it picks any by an index.
    table: Option<Vec<String>>,
    pub outputs: BTreeSet<(Bank, u16)>,
}

/// Names that no parameter has.
#[derive(Debug)]
pub(super) struct Locals {
    pub temporaries: String,
    pub table: String,
    pub result: String,
}

/// The field of the result that has a bank's registers.
pub(super) fn field(bank: Bank) -> &'static str {
    match bank {
        Bank::Int => "i",
        Bank::Bool => "b",
        _ => "c",
    }
}

impl Preshader {
    pub fn read(code: Cursor<'_>, effect: &Effect<'_>, locals: &Locals) -> Fallible<Self> {
        let literals = match section(code, b"CLIT")? {
            Some(mut list) => list.word().and_then(|count| list.list(count, |list| list.read(le_f64)))?,
            None => Vec::new(),
        };
        let inputs = registers::of_constants(&registers::preshader_constants(code)?, effect);
        let preshader = Self { statements: Vec::new(), temporaries: 0, table: None, outputs: BTreeSet::new() };
        let mut reader = Reader { literals, inputs, locals, preshader };
        let mut program = section(code, b"FXLC")?.ok_or_else(|| code.damaged("this preshader has no instructions"))?;
        program.word().and_then(|count| program.list(count, |program| reader.instruction(program)))?;
        Ok(reader.preshader)
    }

    /// Its only result, if one instruction computes that.
    pub fn as_expression(&self) -> Option<&str> {
        match &self.statements[..] {
            [(written, value)] if self.temporaries == 0 && self.table.is_none() && written.contains("[0].x") => {
                Some(value)
            }
            _ => None,
        }
    }

    /// Defines the function `name`, and the struct `ty` that it returns.
    pub fn define(&self, name: &str, ty: &str, locals: &Locals, source: &mut Source) -> Fallible<()> {
        let Locals { temporaries, table, result } = locals;
        source.line(0, format_args!("struct {ty}\n{{"))?;
        for bank in [Bank::Float, Bank::Int, Bank::Bool] {
            let last = self.outputs.iter().rfind(|(own, _)| *own == bank).map(|&(_, register)| register);
            if let Some(last) = last.or((bank == Bank::Float).then_some(0)) {
                let element = if bank == Bank::Bool { "float" } else { "float4" };
                source.line(1, format_args!("{element} {}[{}];", field(bank), last + 1))?;
            }
        }
        source.line(0, format_args!("}};\n\n{ty} {name}()\n{{"))?;
        source.line(1, format_args!("{ty} {result} = ({ty})0;"))?;
        if let count @ 1.. = self.temporaries {
            source.line(1, format_args!("float4 {temporaries}[{count}] = (float4[{count}])0;"))?;
        }
        if let Some(rows) = &self.table {
            source.line(1, format_args!("float4 {table}[{}] = {{ {} }};", rows.len(), rows.join(", ")))?;
        }
        self.statements.iter().try_for_each(|(written, value)| source.line(1, format_args!("{written} = {value};")))?;
        source.line(0, format_args!("    return {result};\n}}\n"))
    }
}

/// Where an operand is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum File {
    Literal,
    Input,
    Output(Bank),
    Temporary,
}

struct Reader<'a> {
    literals: Vec<f64>,
    inputs: Registers,
    locals: &'a Locals,
    preshader: Preshader,
}

impl Reader<'_> {
    fn instruction(&mut self, program: &mut Cursor<'_>) -> Fallible<()> {
        let start = *program;
        let (head, count) = program.read((le_u32, le_u32))?;
        let (opcode, width, starts_with_scalar) = (head >> 20 & 0x7ff, head & 0xffff, head >> 31 == 1);
        if !(1..=4).contains(&width) || count > 8 {
            return Err(start.damaged("this is not a valid preshader instruction"));
        }
        let sources = (0..count).map(|index| {
            let is_scalar = starts_with_scalar && index == 0 || opcode == SCATTERED_DOT;
            self.operand(program, if is_scalar { 1 } else { width })
        });
        let sources = sources.collect::<Fallible<Vec<_>>>()?;
        let value = formula(opcode, &sources).ok_or_else(|| {
            let message = format!("madfx does not know the preshader instruction at byte {}", start.offset());
            Fault::new(None, message).help(format!("its number is {opcode:#x}, and it has {count} operands"))
        })?;

        let written = *program;
        let width = if matches!(opcode, DOT | SCATTERED_DOT) { 1 } else { width };
        let (index, (file, first)) = (program.word()?, place(program)?);
        let value = match file {
            _ if index != 0 || first % 4 + width > 4 => None,
            File::Output(Bank::Int) => Some(format!("round({value})")),
            File::Output(Bank::Bool) if width > 1 => None,
            File::Output(_) | File::Temporary => Some(value),
            File::Literal | File::Input => None,
        };
        let value = value.ok_or_else(|| written.damaged("a preshader cannot write here"))?;
        if let File::Output(bank) = file {
            self.preshader.outputs.insert((bank, (first / 4) as u16));
        }
        let terms = (first..first + width).map(|word| self.term(file, word, written)).collect::<Fallible<Vec<_>>>()?;
        self.preshader.statements.push((vector(&terms), value));
        Ok(())
    }

    fn operand(&mut self, program: &mut Cursor<'_>, width: u32) -> Fallible<Vec<Term>> {
        let start = *program;
        let index = match program.valid("operand", Cursor::word, |indices| (indices <= 1).then_some(indices))? {
            0 => None,
            _ => Some(place(program).and_then(|(file, word)| self.term(file, word, start))?),
        };
        let (file, first) = place(program)?;
        let words = first..first + width;
        let Some(index) = index else { return words.map(|word| self.term(file, word, start)).collect() };
        if file != File::Input {
            return Err(start.damaged("only a parameter can have an index"));
        }
        if self.preshader.table.is_none() {
            let last = self.inputs.keys().map(|&(_, register)| register).max().unwrap_or(0);
            let row = |register| vector(&[0, 1, 2, 3].map(|component| self.input(register, component)));
            self.preshader.table = Some((0..=last).map(row).collect());
        }
        let (table, index) = (&self.locals.table, vector(&[index]));
        let term = |word| Term::of_vector(format!("{table}[(int)round({index}) + {}]", word / 4), word as usize % 4);
        Ok(words.map(term).collect())
    }

    fn input(&self, register: u16, component: usize) -> Term {
        let terms = self.inputs.get(&(Bank::Float, register));
        terms.and_then(|terms| terms.get(component)).cloned().unwrap_or_else(Term::zero)
    }

    fn term(&mut self, file: File, word: u32, operand: Cursor<'_>) -> Fallible<Term> {
        let (register, component) = (word / 4, word as usize % 4);
        let Locals { temporaries, result, .. } = self.locals;
        Ok(match file {
            File::Literal => {
                let number =
                    self.literals.get(word as usize).ok_or_else(|| operand.damaged("there is no such literal"));
                Term::scalar(float(*number? as f32))
            }
            File::Input => self.input(register as u16, component),
            File::Output(Bank::Bool) => Term::scalar(format!("{result}.b[{register}]")),
            File::Output(bank) => Term::of_vector(format!("{result}.{}[{register}]", field(bank)), component),
            File::Temporary => {
                self.preshader.temporaries = self.preshader.temporaries.max(register + 1);
                Term::of_vector(format!("{temporaries}[{register}]"), component)
            }
        })
    }
}

/// A file, and a place in it that counts components.
fn place(program: &mut Cursor<'_>) -> Fallible<(File, u32)> {
    let meaning = |(file, word): (u32, u32)| {
        let file = match file {
            1 => return Some((File::Literal, word)).filter(|_| word < u32::MAX - 4),
            2 => File::Input,
            4 => File::Output(Bank::Float),
            5 => File::Output(Bank::Bool),
            6 => File::Output(Bank::Int),
            7 => File::Temporary,
            _ => return None,
        };
        (word / 4 < MOST_REGISTERS).then_some((file, word))
    };
    program.valid("register", |program| program.read((le_u32, le_u32)), meaning)
}

fn formula(opcode: u32, sources: &[Vec<Term>]) -> Option<String> {
    let values: Vec<_> = sources.iter().map(|terms| vector(terms)).collect();
    let call = |function: &str| format!("{function}({})", values.join(", "));
    Some(match (opcode, &values[..]) {
        (0x100, [a]) => a.clone(),
        (0x101, [a]) if a.starts_with('-') => format!("-({a})"),
        (0x101, [a]) => format!("-{a}"),
        (0x103, [a]) => format!("1.0 / {a}"),
        (0x104, [_]) => call("frac"),
        (0x105, [_]) => call("exp2"),
        // Unlike a shader's, this logarithm of 0 is 0.
        (0x106, [a]) => format!("{a} == 0.0 ? 0.0 : log2(abs({a}))"),
        (0x107, [a]) => format!("rsqrt(abs({a}))"),
        (0x108, [_]) => call("sin"),
        (0x109, [_]) => call("cos"),
        (0x10a, [_]) => call("asin"),
        (0x10b, [_]) => call("acos"),
        (0x10c, [_]) => call("atan"),
        (0x200, [_, _]) => call("min"),
        (0x201, [_, _]) => call("max"),
        (0x202, [a, b]) => format!("{a} < {b} ? 1.0 : 0.0"),
        (0x203, [a, b]) => format!("{a} >= {b} ? 1.0 : 0.0"),
        (0x204, [a, b]) => format!("{a} + {b}"),
        (0x205, [a, b]) => format!("{a} * {b}"),
        (0x206, [_, _]) => call("atan2"),
        (0x208, [a, b]) => format!("{a} / {b}"),
        (0x300, [a, b, c]) => format!("{a} >= 0.0 ? {b} : {c}"),
        (0x301, [a, b, c]) => format!("{a} != 0.0 ? {b} : {c}"),
        (DOT, [_, _]) => call("dot"),
        (SCATTERED_DOT, [_, _, ..]) if sources.len().is_multiple_of(2) => {
            let (a, b) = sources.split_at(sources.len() / 2);
            format!("dot({}, {})", vector(&a.concat()), vector(&b.concat()))
        }
        _ => return None,
    })
}
