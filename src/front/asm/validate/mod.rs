//! Finds what Direct3D's validator would refuse although its meaning is plain, so that madfx still runs it.
//!
//! Each rule lists its [`Codes`], and holds in just the versions that have one. Where cards differ, the limits are
//! those of the most capable. The software versions, which no card runs, are not judged.

mod components;
mod declarations;
mod flow;
mod operands;
mod outputs;
mod pairs;
mod phases;
mod reads;
mod size;
mod stages;

use std::fmt::Display;

use super::instruction::Instruction;
use super::structure::Routines;
use super::version::*;
use crate::source::{Fault, Span};

/// Microsoft's code for a rule, by version.
type Codes<'a> = &'a [(Versions, &'static str)];

/// For a rule that came with model 2: the codes of ps_2, ps_3, vs_2 and vs_3.
const fn since_model_2(codes: [&'static str; 4]) -> [(Versions, &'static str); 4] {
    [(PS_2, codes[0]), (PS_3, codes[1]), (VS_2, codes[2]), (VS_3, codes[3])]
}

/// For a rule that vs.1.1 has too: its code, then those of [`since_model_2`].
const fn since_vs_1(first: &'static str, later: [&'static str; 4]) -> [(Versions, &'static str); 5] {
    let [a, b, c, d] = since_model_2(later);
    [(VS_1, first), a, b, c, d]
}

/// At most one for each code, so that a long shader does not repeat itself. They are in the order of the source.
pub(super) fn refusals(instructions: &[Instruction], routines: &Routines<'_>, version: Version) -> Vec<Fault> {
    if version.is_in(SOFTWARE) {
        return Vec::new();
    }
    let mut validator = Validator { version, instructions, found: Vec::new() };
    validator.size();
    validator.declarations();
    validator.reads();
    if version.is_in(PS_1) {
        if version.is_in(PS_14) {
            validator.phases()
        } else {
            validator.stages()
        }
        validator.pairs();
    } else {
        validator.operands();
        validator.outputs();
        validator.flow(routines);
    }
    validator.found.sort_by_key(|&(span, ..)| span);
    validator.found.into_iter().map(|(.., fault)| fault).collect()
}

struct Validator<'a> {
    version: Version,
    instructions: &'a [Instruction],
    found: Vec<(Span, &'static str, Fault)>,
}

impl Validator<'_> {
    /// Refuses the shader unless the rule `holds`, or is not one of this version's.
    fn require(&mut self, holds: bool, codes: Codes<'_>, span: Span, message: impl Display) {
        if !holds {
            self.refuse(codes, span, |span| Fault::new(span, message.to_string()));
        }
    }

    /// Refuses the shader, unless the rule is not one of this version's.
    fn refuse(&mut self, codes: Codes<'_>, span: Span, fault: impl FnOnce(Span) -> Fault) {
        let is_new = |code: &&str| self.found.iter().all(|(_, known, _)| known != code);
        if let Some(code) = self.version.pick(codes).filter(is_new) {
            self.found.push((span, code, fault(span).refused(code)));
        }
    }

    /// Where a fault of the whole shader is shown.
    fn end(&self) -> Span {
        self.instructions.last().map(|last| last.span).unwrap_or_default()
    }
}
