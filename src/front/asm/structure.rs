//! Groups a flat list of instructions into routines, branches, loops and co-issued pairs.

use rustc_hash::FxHashMap;

use super::instruction::Instruction;
use super::opcode::{Action, Control};
use super::register::Register;
use crate::source::limits;
use crate::source::{Fallible, Fault};

pub(super) type Block<'a> = Vec<Statement<'a>>;

#[derive(Debug, Default)]
pub(super) struct Routines<'a> {
    pub main: Block<'a>,
    /// By label.
    pub subroutines: FxHashMap<Register, Block<'a>>,
}

#[derive(Debug)]
pub(super) struct Statement<'a> {
    pub instruction: &'a Instruction,
    pub form: Form<'a>,
}

#[derive(Debug)]
pub(super) enum Form<'a> {
    /// Arithmetic or texturing, with the instruction that is co-issued with it.
    Compute(Option<&'a Instruction>),
    If {
        then: Block<'a>,
        otherwise: Block<'a>,
    },
    Loop(Block<'a>),
    Break,
    Call,
}

pub(super) fn routines(instructions: &[Instruction]) -> Fallible<Routines<'_>> {
    let mut reader = Reader { rest: instructions, depth: 0, loops: 0 };
    let mut routines = Routines { main: reader.routine()?, ..Routines::default() };
    while let Some(label) = reader.next() {
        if control(label) != Some(Control::Label) {
            return Err(Fault::new(label.span, "nothing can reach this, because it follows `ret`")
                .help("start a subroutine with `label l0`"));
        }
        let name = label.operands[0].register;
        if routines.subroutines.insert(name, reader.routine()?).is_some() {
            return Err(Fault::new(label.span, format!("there is already a label `{name}`")));
        }
    }
    let calls = instructions.iter().filter(|instruction| control(instruction) == Some(Control::Call));
    match calls.map(|call| call.operands[0]).find(|label| !routines.subroutines.contains_key(&label.register)) {
        Some(label) => Err(Fault::new(label.span, format!("there is no `label {}`", label.register))),
        None => Ok(routines),
    }
}

fn control(instruction: &Instruction) -> Option<Control> {
    if let Action::Control(control) = instruction.opcode().action { Some(control) } else { None }
}

fn is_math(instruction: &Instruction) -> bool {
    matches!(instruction.opcode().action, Action::Math(_) | Action::Nop)
}

struct Reader<'a> {
    rest: &'a [Instruction],
    /// How many branches and loops are open.
    depth: usize,
    loops: usize,
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Option<&'a Instruction> {
        self.rest.split_off_first()
    }

    fn next_if(&mut self, wanted: impl Fn(&Instruction) -> bool) -> Option<&'a Instruction> {
        self.rest.first().filter(|next| wanted(next)).and_then(|_| self.next())
    }

    fn routine(&mut self) -> Fallible<Block<'a>> {
        let body = self.block()?;
        let Some(end) = self.next() else { return Ok(body) };
        let opening = match control(end) {
            Some(Control::Return) => return Ok(body),
            Some(Control::Label) => "ret",
            Some(Control::EndRep) => "rep",
            Some(Control::EndLoop) => "loop",
            _ => "if",
        };
        Err(Fault::new(end.span, format!("this `{}` has no `{opening}` before it", end.opcode().name)))
    }

    /// Reads up to the next instruction that ends a block of any kind.
    fn block(&mut self) -> Fallible<Block<'a>> {
        use Control::*;
        let goes_on = |next: &Instruction| matches!(control(next), None | Some(If | Rep | Loop | Break | Call));
        let mut block = Block::new();
        while let Some(instruction) = self.next_if(goes_on) {
            let form = match control(instruction) {
                Some(If) => self.branch(instruction)?,
                Some(Rep) => self.repetition(instruction, "endrep")?,
                Some(Loop) => self.repetition(instruction, "endloop")?,
                Some(Call) => Form::Call,
                Some(Break) if self.loops > 0 => Form::Break,
                Some(_) => return Err(Fault::new(instruction.span, "there is no loop here to break out of")),
                None if instruction.is_coissued => {
                    return Err(Fault::new(instruction.span, "`+` must pair two arithmetic instructions"));
                }
                None => Form::Compute(self.next_if(|next| next.is_coissued && is_math(next) && is_math(instruction))),
            };
            block.push(Statement { instruction, form });
        }
        Ok(block)
    }

    fn branch(&mut self, opening: &Instruction) -> Fallible<Form<'a>> {
        let then = self.inner_block(opening)?;
        let has_else = self.next_if(|next| control(next) == Some(Control::Else)).is_some();
        let otherwise = if has_else { self.inner_block(opening)? } else { Block::new() };
        self.close(opening, "endif")?;
        Ok(Form::If { then, otherwise })
    }

    fn repetition(&mut self, opening: &Instruction, closing: &str) -> Fallible<Form<'a>> {
        self.loops += 1;
        let body = self.inner_block(opening)?;
        self.loops -= 1;
        self.close(opening, closing)?;
        Ok(Form::Loop(body))
    }

    fn inner_block(&mut self, opening: &Instruction) -> Fallible<Block<'a>> {
        self.depth += 1;
        if limits::NESTING.is_passed_by(self.depth) {
            return Err(Fault::past_limit(opening.span, "this", limits::NESTING));
        }
        let block = self.block()?;
        self.depth -= 1;
        Ok(block)
    }

    fn close(&mut self, opening: &Instruction, closing: &str) -> Fallible<()> {
        let opened = opening.opcode().name;
        match self.next() {
            Some(next) if next.opcode().name == closing => Ok(()),
            Some(next) => {
                let message = format!("expected `{closing}` to close the `{opened}`, found `{}`", next.opcode().name);
                Err(Fault::new(next.span, message))
            }
            None => Err(Fault::new(opening.span, format!("this `{opened}` has no `{closing}`"))),
        }
    }
}
