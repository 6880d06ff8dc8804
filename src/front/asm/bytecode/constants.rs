//! Reads the `CTAB` comment, in which the HLSL compiler records the registers that it gave to each variable.

use std::ops::Range;

use super::{damaged, little_endian};
use crate::front::asm::register::{Kind, Register};
use crate::ir::Bank;
use crate::source::limits;
use crate::source::{Fallible, Fault};

/// With the names of the structs around it. It also bounds how deeply they nest.
const LONGEST_NAME: usize = 255;

// The size of an entry in each of the table's lists.
const VARIABLE_SIZE: usize = 20;
const MEMBER_SIZE: usize = 8;

// Classes of type.
const COLUMN_MAJOR: u16 = 3;
const STRUCT: u16 = 5;

/// A numeric variable of a compiled shader. A member of a struct is one of its own, named like `lights[1].color`.
///
/// In [`Bank::Bool`] each number has a register to itself. Elsewhere each row has, or each column if `column_major`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NamedConstant {
    pub name: String,
    pub bank: Bank,
    /// The first of its registers.
    pub register: u16,
    /// How many registers it has. The compiler gives away those at the end that the shader never reads.
    pub registers: u16,
    pub rows: u16,
    pub columns: u16,
    /// 1 unless it is an array.
    pub elements: u16,
    pub column_major: bool,
    /// The initialiser's numbers in HLSL's order: element by element, then row by row.
    pub default: Option<Vec<f32>>,
}

impl NamedConstant {
    /// For each number in HLSL's order, its register and component; `None` if the shader has no use for it.
    pub fn places(&self) -> impl Iterator<Item = Option<(u16, u8)>> {
        let (rows, columns) = (usize::from(self.rows), usize::from(self.columns));
        (0..self.numbers()).map(move |number| {
            let (element, row, column) = (number / (rows * columns), number / columns % rows, number % columns);
            let (line, component) = match self.bank {
                Bank::Bool => (number, 0),
                _ if self.column_major => (element * columns + column, row),
                _ => (element * rows + row, column),
            };
            (line < self.registers.into()).then(|| (self.register + line as u16, component as u8))
        })
    }

    fn numbers(&self) -> usize {
        [self.elements, self.rows, self.columns].map(usize::from).iter().product()
    }

    /// How many registers it would have if the shader read all of it.
    fn full_size(&self) -> usize {
        match self.bank {
            Bank::Bool => self.numbers(),
            _ => usize::from(self.elements) * usize::from(if self.column_major { self.columns } else { self.rows }),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct ConstantTable {
    pub constants: Vec<NamedConstant>,
    /// A line of the listing for each variable, samplers too.
    pub comments: Vec<String>,
}

impl ConstantTable {
    /// `bytes` follow the letters `CTAB`, at `start` in the file.
    pub fn read(bytes: &[u8], start: usize) -> Fallible<Self> {
        let mut reader = Reader { bytes, start, table: Self::default(), numbers: 0 };
        let (count, first) = (reader.offset(12)?, reader.offset(16)?);
        for index in 0..count {
            reader.variable(first + index * VARIABLE_SIZE)?;
        }
        Ok(reader.table)
    }
}

/// The registers of one variable, which are handed out to its members in turn.
struct Allotment {
    bank: Bank,
    first: u16,
    free: Range<u16>,
    /// Where the initial contents of the registers are.
    default: Option<usize>,
}

/// Positions are counted from the start of the table.
struct Reader<'a> {
    bytes: &'a [u8],
    start: usize,
    table: ConstantTable,
    /// In all the constants so far.
    numbers: usize,
}

impl<'a> Reader<'a> {
    fn damaged(&self, at: usize, problem: &str) -> Fault {
        damaged(self.start + at.min(self.bytes.len()), &format!("its table of constants {problem}"))
    }

    fn number(&self, at: usize, size: usize) -> Fallible<u32> {
        self.bytes.get(at..at + size).map(little_endian).ok_or_else(|| self.damaged(at, "ends too soon"))
    }

    fn short(&self, at: usize) -> Fallible<u16> {
        self.number(at, 2).map(|number| number as u16)
    }

    /// A position in the table, or a count, which can be no larger.
    fn offset(&self, at: usize) -> Fallible<usize> {
        let offset = self.number(at, 4)? as usize;
        if offset <= self.bytes.len() { Ok(offset) } else { Err(self.damaged(at, "points outside itself")) }
    }

    /// The name that the word at `at` points to.
    fn name(&self, at: usize) -> Fallible<&'a str> {
        let text = &self.bytes[self.offset(at)?..];
        let is_name_part = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_$:.@".contains(byte);
        let length = text.iter().take(LONGEST_NAME).take_while(is_name_part).count();
        match str::from_utf8(&text[..length]) {
            Ok(name) if length > 0 && text.get(length) == Some(&0) => Ok(name),
            _ => Err(self.damaged(at, "has an unreadable name")),
        }
    }

    fn variable(&mut self, at: usize) -> Fallible<()> {
        let (name, first, count) = (self.name(at)?, self.short(at + 6)?, self.short(at + 8)?);
        let (kind, bank) = match self.short(at + 4)? {
            0 => (Kind::Bool, Some(Bank::Bool)),
            1 => (Kind::Int, Some(Bank::Int)),
            2 => (Kind::Float, Some(Bank::Float)),
            3 => (Kind::Sampler, None),
            _ => return Err(self.damaged(at + 4, "has an unknown kind of register")),
        };
        let register = Register { kind, number: first };
        let others = if count > 1 { format!(" to {}", register.plus(count - 1)) } else { String::new() };
        self.table.comments.push(format!("// {register}{others}: {name}"));

        let Some(bank) = bank else { return Ok(()) };
        let default = Some(self.offset(at + 16)?).filter(|&offset| offset != 0);
        let mut allotment = Allotment { bank, first, free: first..first.saturating_add(count), default };
        self.value(name, self.offset(at + 12)?, &mut allotment)
    }

    /// Adds the constants of a variable or member whose type is at `at`.
    fn value(&mut self, name: &str, at: usize, allotment: &mut Allotment) -> Fallible<()> {
        if self.short(at)? != STRUCT {
            return self.numeric(name, at, allotment);
        }
        let (elements, members, first_member) = (self.short(at + 8)?, self.short(at + 10)?, self.offset(at + 12)?);
        if elements == 0 || members == 0 || name.len() > LONGEST_NAME {
            return Err(self.damaged(at, "has an impossible struct"));
        }
        for element in 0..elements {
            let index = if elements > 1 { format!("[{element}]") } else { String::new() };
            for member in (0..usize::from(members)).map(|member| first_member + member * MEMBER_SIZE) {
                if allotment.free.is_empty() {
                    return Ok(());
                }
                self.value(&format!("{name}{index}.{}", self.name(member)?), self.offset(member + 4)?, allotment)?;
            }
        }
        Ok(())
    }

    fn numeric(&mut self, name: &str, at: usize, allotment: &mut Allotment) -> Fallible<()> {
        let (rows @ 1..=4, columns @ 1..=4, elements @ 1..) =
            (self.short(at + 4)?, self.short(at + 6)?, self.short(at + 8)?)
        else {
            return Err(self.damaged(at, "has an impossible type"));
        };
        let mut constant = NamedConstant {
            name: name.to_owned(),
            bank: allotment.bank,
            register: allotment.free.start,
            registers: 0,
            rows,
            columns,
            elements,
            column_major: self.short(at)? == COLUMN_MAJOR,
            default: None,
        };
        self.numbers += constant.numbers();
        if limits::ARRAY_SIZE.is_passed_by(self.numbers) {
            return Err(Fault::past_limit(None, "this compiled shader's table of constants", limits::ARRAY_SIZE));
        }
        constant.registers = constant.full_size().min(allotment.free.len()) as u16;
        allotment.free.start += constant.registers;
        if let Some(contents) = allotment.default {
            let initial = |place: Option<_>| place.map_or(Ok(0.0), |place| self.initial(contents, allotment, place));
            constant.default = Some(constant.places().map(initial).collect::<Fallible<_>>()?);
        }
        self.table.constants.push(constant);
        Ok(())
    }

    fn initial(&self, contents: usize, allotment: &Allotment, (register, component): (u16, u8)) -> Fallible<f32> {
        let width = if allotment.bank == Bank::Bool { 1 } else { 4 };
        let index = usize::from(register - allotment.first) * width + usize::from(component);
        let word = self.number(contents + 4 * index, 4)?;
        Ok(match allotment.bank {
            Bank::Bool => f32::from(word != 0),
            Bank::Int => word.cast_signed() as f32,
            _ => f32::from_bits(word),
        })
    }
}
