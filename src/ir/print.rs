//! Prints programs, for people who work on the compiler.

use std::fmt::{self, Display, Formatter};

use super::{Op, Program, Step, Value};

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "%{}", self.0)
    }
}

impl Display for Op {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Const(word) if f32::from_bits(*word).is_normal() => write!(f, "{:?}", f32::from_bits(*word)),
            Self::Const(word) => write!(f, "{word:#x}"),
            Self::Input(input) => write!(f, "{input:?}"),
            Self::Carried => write!(f, "Carried"),
            Self::Unary(op, _) => write!(f, "{op:?}"),
            Self::Binary(op, _) => write!(f, "{op:?}"),
            Self::Ternary(op, _) => write!(f, "{op:?}"),
            Self::Pack(_) => write!(f, "Pack"),
            Self::Derivative(axis, _) => write!(f, "Derivative({axis:?})"),
            Self::Lookup(table, _) => write!(f, "Lookup({})", table.0),
            Self::Sample(sample, _) => write!(f, "{sample:?}"),
            Self::Fetch(image, _) => write!(f, "Fetch({image})"),
        }?;
        self.operands().iter().try_for_each(|operand| write!(f, " {operand}"))
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.print_block(f, &self.body, "")?;
        self.outputs.iter().try_for_each(|(output, value)| writeln!(f, "{output:?} = {value}"))
    }
}

impl Program {
    fn print_block(&self, f: &mut Formatter<'_>, steps: &[Step], indent: &str) -> fmt::Result {
        for step in steps {
            match step {
                Step::Compute(value) => writeln!(f, "{indent}{value} = {}", self.op(*value))?,
                Step::Loop(inner) => {
                    writeln!(f, "{indent}if {} do", inner.enter)?;
                    for carry in &inner.carries {
                        let super::Carry { init, inside, next, after } = carry;
                        writeln!(f, "{indent}    {inside} = {init}, then {next}, leaves as {after}")?;
                    }
                    self.print_block(f, &inner.body, &format!("{indent}    "))?;
                    writeln!(f, "{indent}while {}", inner.again)?;
                }
            }
        }
        Ok(())
    }
}
