//! Walks the instructions in the order in which they run, inlining each call.
//!
//! The open constructs are a list, so no nesting or chain of calls can overflow the stack.

use super::Lowerer;
use super::outline::{self, Outline};
use crate::front::Stage;
use crate::front::flow::Target;
use crate::front::sm4::integer;
use crate::front::sm4::listing::Instruction;
use crate::front::sm4::opcode::{Action, Control};
use crate::ir::{Binary, Value};
use crate::source::{Fallible, Fault, Span};

/// Where the walk is.
struct Walk<'a> {
    outline: &'a Outline,
    /// The position of the next instruction.
    next: usize,
    /// All that a jump can leave, from the main program inwards.
    open: Vec<Construct>,
}

enum Construct {
    Routine { end: Target, call: Option<Call> },
    Loop { end: Target, end_of_round: Target, span: Span },
    Switch(Switch),
}

struct Call {
    label: u32,
    /// The position after the call.
    resume: usize,
}

struct Switch {
    end: Target,
    position: usize,
    selector: Value,
    /// Whether a `case` so far has matched. Pixels that have met a `break` since are gone anyway.
    has_matched: Value,
}

impl Construct {
    /// Where `jump` goes, if this is a construct that it leaves.
    fn target(&self, jump: Control) -> Option<Target> {
        match (jump, self) {
            (Control::Return, Self::Routine { end, .. })
            | (Control::Break, Self::Loop { end, .. } | Self::Switch(Switch { end, .. }))
            | (Control::Continue, Self::Loop { end_of_round: end, .. }) => Some(*end),
            _ => None,
        }
    }
}

impl Lowerer {
    pub(super) fn run(&mut self, instructions: &[Instruction], outline: &Outline) -> Fallible<()> {
        let main = Construct::Routine { end: self.flow.begin_block(), call: None };
        let mut walk = Walk { outline, next: 0, open: vec![main] };
        loop {
            // A routine runs up to the next label.
            let next = instructions.get(walk.next).filter(|next| next.opcode.control() != Some(Control::Label));
            if let Some(instruction) = next {
                walk.next += 1;
                match instruction.opcode.control() {
                    Some(control) => self.control(instruction, control, &mut walk)?,
                    None => self.compute(instruction)?,
                }
                self.flow.check_limits(instruction.span)?;
            } else {
                self.flow.end_block();
                let Some(Construct::Routine { call: Some(call), .. }) = walk.open.pop() else { return Ok(()) };
                self.flow.end_if();
                walk.next = call.resume;
            }
        }
    }

    /// The outline has seen to it that each instruction finds the construct that it expects.
    fn control(&mut self, instruction: &Instruction, control: Control, walk: &mut Walk<'_>) -> Fallible<()> {
        let condition = self.condition(instruction)?;
        match control {
            Control::If => self.flow.begin_if(condition),
            Control::Else => self.flow.begin_else(),
            Control::EndIf => self.flow.end_if(),
            Control::Loop => {
                let (end, end_of_round) = (self.flow.begin_loop(Value::TRUE), self.flow.begin_block());
                walk.open.push(Construct::Loop { end, end_of_round, span: instruction.span });
            }
            Control::EndLoop => {
                if let Some(Construct::Loop { span, .. }) = walk.open.pop() {
                    self.flow.end_block();
                    self.flow.end_loop(Value::TRUE, span);
                }
            }
            Control::Switch => {
                let (selector, end) = (self.source(instruction, 0, 0)?, self.flow.begin_block());
                let switch = Switch { end, position: walk.next - 1, selector, has_matched: Value::FALSE };
                walk.open.push(Construct::Switch(switch));
                // Each `case` ends the arm before it, so the first needs an empty one.
                self.flow.begin_if(Value::FALSE);
            }
            Control::Case | Control::Default => {
                if let Some(Construct::Switch(switch)) = walk.open.last_mut() {
                    let value = (control == Control::Case).then(|| outline::case(instruction));
                    self.begin_arm(switch, value, walk.outline);
                }
            }
            Control::EndSwitch => {
                walk.open.pop();
                self.flow.end_if();
                self.flow.end_block();
            }
            Control::Break | Control::Continue | Control::Return => {
                if let Some(target) = walk.open.iter().rev().find_map(|construct| construct.target(control)) {
                    match instruction.opcode.action {
                        Action::When(_) => self.flow.leave_if(condition, target),
                        _ => self.flow.leave(target),
                    }
                }
            }
            Control::Call => self.call(instruction, condition, walk)?,
            Control::Discard if self.stage != Stage::Pixel => {
                return Err(Fault::new(instruction.span, "only a pixel shader can `discard`"));
            }
            Control::Discard => self.flow.discard_if(condition),
            Control::Label | Control::Nothing => {}
        }
        Ok(())
    }

    /// Whether the instruction's test passes; true if it has none.
    fn condition(&mut self, instruction: &Instruction) -> Fallible<Value> {
        let Action::When(_) = instruction.opcode.action else { return Ok(Value::TRUE) };
        let tested = self.source(instruction, 0, 0)?;
        let is_zero = integer::equal(&mut self.flow.ir, tested, Value::ZERO);
        Ok(if instruction.suffixes.tests_for_zero { is_zero } else { self.flow.ir.not(is_zero) })
    }

    /// Starts the arm for `value`, or else the default one.
    fn begin_arm(&mut self, switch: &mut Switch, value: Option<u32>, outline: &Outline) {
        self.flow.end_if();
        let ir = &mut self.flow.ir;
        let mut is_case = |value: u32| ir.with_word(Binary::IntEqual, switch.selector, value);
        let matches = if let Some(value) = value {
            is_case(value)
        } else {
            let cases: Vec<_> =
                outline.cases.get(&switch.position).into_iter().flatten().copied().map(is_case).collect();
            let has_case = ir.any(cases);
            ir.not(has_case)
        };
        switch.has_matched = ir.or(switch.has_matched, matches);
        self.flow.begin_if(switch.has_matched);
    }

    fn call(&mut self, instruction: &Instruction, condition: Value, walk: &mut Walk<'_>) -> Fallible<()> {
        let Some(operand) = instruction.operands.last() else { return Ok(()) };
        let label = operand.number();
        let Some(&position) = walk.outline.labels.get(&label) else {
            return Err(Fault::new(operand.span, format!("there is no `label label{label}`")));
        };
        if walk
            .open
            .iter()
            .any(|open| matches!(open, Construct::Routine { call: Some(call), .. } if call.label == label))
        {
            return Err(Fault::new(
                instruction.span,
                format!("`label{label}` calls itself, and shaders have no recursion"),
            ));
        }
        self.flow.begin_if(condition);
        let call = Some(Call { label, resume: walk.next });
        walk.open.push(Construct::Routine { end: self.flow.begin_block(), call });
        walk.next = position + 1;
        Ok(())
    }
}
