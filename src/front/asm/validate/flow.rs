//! The rules for branches, loops and subroutines.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Validator, since_model_2};
use crate::front::asm::instruction::Instruction;
use crate::front::asm::opcode::{Action, Control, Math, Texture};
use crate::front::asm::register::{Kind, Register};
use crate::front::asm::structure::{Block, Form, Routines};
use crate::front::asm::version::Version::*;
use crate::front::asm::version::*;

/// What is open around an instruction. For a subroutine, it is the most at any call.
#[derive(Clone, Copy, Default)]
struct Nesting {
    loops: usize,
    static_branches: usize,
    dynamic_branches: usize,
    calls: usize,
    /// Whether a pixel can get here while its neighbour does not.
    diverges: bool,
}

impl Nesting {
    fn deepest(self, other: Self) -> Self {
        Self {
            loops: self.loops.max(other.loops),
            static_branches: self.static_branches.max(other.static_branches),
            dynamic_branches: self.dynamic_branches.max(other.dynamic_branches),
            calls: self.calls.max(other.calls),
            diverges: self.diverges || other.diverges,
        }
    }
}

/// The subroutines that are called, by label.
type Callees = FxHashMap<Register, Nesting>;

fn is_dynamic(control: &Instruction) -> bool {
    control.opcode().compares || control.operands.iter().any(|operand| operand.register.kind == Kind::Predicate)
}

/// Whether a `break` can leave the loop that has this body.
fn breaks(body: &Block<'_>) -> bool {
    body.iter().any(|statement| match &statement.form {
        Form::If { then, otherwise } => breaks(then) || breaks(otherwise),
        form => matches!(form, Form::Break),
    })
}

fn takes_gradient(instruction: &Instruction) -> bool {
    use Texture::{Sample, SampleBiased, SampleProjected};
    let action = instruction.opcode().action;
    matches!(action, Action::Math(Math::Derivative(_)) | Action::Texture(Sample | SampleBiased | SampleProjected))
        && instruction.operands[1].register.kind == Kind::Temporary
}

impl Validator<'_> {
    /// A call must lead further down, so going through the routines in order meets every call before its subroutine.
    pub(super) fn flow(&mut self, routines: &Routines<'_>) {
        let (mut callees, mut passed) = (Callees::default(), FxHashSet::default());
        self.block(&routines.main, Nesting::default(), &mut callees);
        let mut unreturned = None;
        for instruction in self.instructions {
            let Action::Control(control) = instruction.opcode().action else { continue };
            let span = instruction.span;
            match (control, instruction.operands.first().map(|operand| operand.register)) {
                (Control::Label, Some(label)) => {
                    let codes = since_model_2(["X5504", "X5887", "X5888", "X5889"]);
                    self.require(callees.contains_key(&label), &codes, span, format_args!("nothing calls `{label}`"));
                    let nesting = callees.get(&label).copied().unwrap_or_default();
                    self.block(&routines.subroutines[&label], nesting, &mut callees);
                    passed.insert(label);
                    unreturned = Some(span);
                }
                (Control::Call, Some(label)) => {
                    let codes = since_model_2(["X5492", "X5824", "X5825", "X5826"]);
                    self.require(!passed.contains(&label), &codes, span, "a call must lead to a label further down");
                }
                (Control::Return, _) => unreturned = None,
                _ => {}
            }
        }
        if let Some(span) = unreturned {
            self.require(
                false,
                &since_model_2(["X5505", "X5890", "X5891", "X5892"]),
                span,
                "this subroutine has no `ret`",
            );
        }
        self.at_most(16, &[(VS_2, "X5520")], "branches, loops and calls on constants", |instruction| {
            use Control::{Call, Else, If, Loop, Rep};
            matches!(instruction.opcode().action, Action::Control(If | Else | Rep | Loop | Call))
                && !is_dynamic(instruction)
        });
    }

    fn block(&mut self, block: &Block<'_>, outer: Nesting, callees: &mut Callees) {
        for statement in block {
            let (instruction, mut inner) = (statement.instruction, outer);
            let blocks: &[&Block<'_>] = match &statement.form {
                Form::Compute(_) | Form::Break => {
                    let message = "this needs the neighbouring pixels, which may not get here; \
                        run it for every pixel, or use `texldl` or `texldd`";
                    let is_safe = !outer.diverges && instruction.predicate.is_none() || !takes_gradient(instruction);
                    self.require(is_safe, &[(PS_2, "X6078"), (PS_3, "X6077")], instruction.span, message);
                    continue;
                }
                Form::If { then, otherwise } => {
                    *if is_dynamic(instruction) { &mut inner.dynamic_branches } else { &mut inner.static_branches } +=
                        1;
                    &[then, otherwise]
                }
                Form::Loop(body) => {
                    inner.loops += 1;
                    inner.diverges |= breaks(body);
                    &[body]
                }
                Form::Call => {
                    inner.calls += 1;
                    &[]
                }
            };
            inner.diverges |= is_dynamic(instruction);
            self.nesting(instruction, inner);
            if matches!(statement.form, Form::Call) {
                let known = callees.entry(instruction.operands[0].register).or_default();
                *known = known.deepest(inner);
            }
            blocks.iter().for_each(|block| self.block(block, inner, callees));
        }
    }

    fn nesting(&mut self, opening: &Instruction, nesting: Nesting) {
        let (version, deepest) = (self.version, if self.version == Vs20 { 1 } else { 4 });
        for (depth, most, kind, codes) in [
            (nesting.loops, deepest, "loops", ["X5493", "X5827", "X5829", "X5830"]),
            (nesting.calls, deepest, "calls", ["X5843", "X5851", "X5861", "X5873"]),
            (nesting.static_branches, 24, "branches on constants", ["X5847", "X5856", "X5868", "X5878"]),
            (nesting.dynamic_branches, 24, "branches", ["X5849", "X5858", "X5871", "X5575"]),
        ] {
            let message = format_args!("{kind} are {depth} deep here, but {version} allows {most}");
            self.require(depth <= most, &since_model_2(codes), opening.span, message);
        }
    }
}
