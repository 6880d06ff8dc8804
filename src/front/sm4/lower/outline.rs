//! Checks that flow control is properly nested, and finds what lowering must know ahead of time.

use rustc_hash::FxHashMap;

use crate::front::sm4::listing::{Instruction, Place};
use crate::front::sm4::opcode::Control;
use crate::source::limits;
use crate::source::{Fallible, Fault};

/// Positions are indices among a listing's instructions.
#[derive(Debug, Default)]
pub(super) struct Outline {
    /// The position of each label, by number.
    pub labels: FxHashMap<u32, usize>,
    /// The values that have a `case`, by the position of their `switch`.
    pub cases: FxHashMap<usize, Vec<u32>>,
}

/// An `if`, `loop` or `switch` that has not ended yet.
struct Open {
    control: Control,
    position: usize,
    /// Whether it has had its `else` or `default`.
    has_fallback: bool,
}

impl Outline {
    pub fn of(instructions: &[Instruction]) -> Fallible<Self> {
        let mut outline = Self::default();
        let mut open: Vec<Open> = Vec::new();
        let unclosed = |open: &Open| {
            let Instruction { opcode, span, .. } = &instructions[open.position];
            Fault::new(*span, format!("this `{0}` has no `end{0}`", opcode.name))
        };
        for (position, instruction) in instructions.iter().enumerate() {
            let Some(control) = instruction.opcode.control() else { continue };
            let fault =
                |problem: &str| Fault::new(instruction.span, format!("this `{}` {problem}", instruction.opcode.name));
            let is_within = |opener: Control| open.iter().any(|open| open.control == opener);
            match (control, opener(control)) {
                (Control::If | Control::Loop | Control::Switch, _) => {
                    open.push(Open { control, position, has_fallback: false });
                    if limits::NESTING.is_passed_by(open.len()) {
                        return Err(Fault::past_limit(instruction.span, "this", limits::NESTING));
                    }
                    let next = instructions.get(position + 1).and_then(|next| next.opcode.control());
                    if control == Control::Switch && next.and_then(opener).is_none_or(|(of, _)| of != control) {
                        return Err(fault("must be followed by `case` or `default`"));
                    }
                }
                (_, Some((opener, name))) => {
                    let is_within = is_within(opener);
                    let Some(innermost) = open.last_mut().filter(|_| is_within) else {
                        return Err(fault(&format!("belongs to no `{name}`")));
                    };
                    if innermost.control != opener {
                        return Err(unclosed(innermost));
                    }
                    match control {
                        Control::Case => outline.cases.entry(innermost.position).or_default().push(case(instruction)),
                        Control::Else | Control::Default if innermost.has_fallback => {
                            return Err(fault(&format!("is the second in its `{name}`")));
                        }
                        Control::Else | Control::Default => innermost.has_fallback = true,
                        _ => drop(open.pop()),
                    }
                }
                (Control::Break, _) if !is_within(Control::Loop) && !is_within(Control::Switch) => {
                    return Err(fault("is not in a `loop` or `switch`"));
                }
                (Control::Continue, _) if !is_within(Control::Loop) => return Err(fault("is not in a `loop`")),
                (Control::Label, _) => {
                    if let Some(innermost) = open.last() {
                        return Err(unclosed(innermost));
                    }
                    if outline.labels.insert(instruction.operands[0].number(), position).is_some() {
                        return Err(fault("has the same number as an earlier one"));
                    }
                }
                _ => {}
            }
        }
        open.last().map_or(Ok(outline), |innermost| Err(unclosed(innermost)))
    }
}

/// The construct that `control` continues or ends, with its name.
fn opener(control: Control) -> Option<(Control, &'static str)> {
    match control {
        Control::Else | Control::EndIf => Some((Control::If, "if")),
        Control::EndLoop => Some((Control::Loop, "loop")),
        Control::Case | Control::Default | Control::EndSwitch => Some((Control::Switch, "switch")),
        _ => None,
    }
}

/// The value of a `case`, whose operand is always a literal.
pub(super) fn case(instruction: &Instruction) -> u32 {
    if let Place::Literal([value, ..]) = instruction.operands[0].place { value } else { 0 }
}
