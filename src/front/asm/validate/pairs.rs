//! The rules for two instructions that `+` issues together: one in the colour pipe, and one in the alpha pipe.

use rustc_hash::FxHashSet;

use super::components::{self, W, XYZ};
use super::{Codes, Validator};
use crate::front::asm::instruction::Instruction;
use crate::front::asm::opcode::Math;
use crate::front::asm::register::Kind;
use crate::front::asm::version::*;

const UNBALANCED: &str = "one of a `+` pair must write only colour, and one only alpha";

impl Validator<'_> {
    pub(super) fn pairs(&mut self) {
        for pair in self.instructions.windows(2).filter(|pair| pair[1].is_coissued) {
            let (first, second) = (&pair[0], &pair[1]);
            self.half_of_pair(first, second, true);
            self.half_of_pair(second, first, false);
            let masks = [first, second].map(components::written);
            if masks.iter().all(|mask| !mask.is_empty()) && masks.iter().all(|&mask| mask == W || !mask.overlaps(W)) {
                let is_same = first.operands[0].register == second.operands[0].register;
                let codes: Codes = match (masks[0].overlaps(masks[1]), masks[0] == W) {
                    (true, _) if is_same => &[(PS_10_TO_13, "X5082"), (PS_14, "X5174")],
                    (true, true) => &[(PS_10_TO_13, "X5084"), (PS_14, "X5174")],
                    (true, false) => &[(PS_10_TO_13, "X5083"), (PS_14, "X5174")],
                    (false, _) => &[(PS_14, "X5175")],
                };
                self.require((masks[0] == W) != (masks[1] == W), codes, second.span, UNBALANCED);
            }
            for (kind, code) in [(Kind::Float, "X5400"), (Kind::Texture, "X5052")] {
                let registers = pair.iter().flat_map(Instruction::sources).map(|source| source.register);
                let count = registers.filter(|register| register.kind == kind).collect::<FxHashSet<_>>().len();
                let message = format_args!("this pair reads {count} `{}` registers, but can read 3", kind.name());
                self.require(count <= 3, &[(PS_10_TO_13, code)], second.span, message);
            }
        }
    }

    /// Microsoft has a code for each half.
    fn half_of_pair(&mut self, own: &Instruction, other: &Instruction, is_first: bool) {
        let mut require = |holds, early: [&'static str; 2], late: [&'static str; 2], message: &str| {
            let half = usize::from(!is_first);
            self.require(holds, &[(PS_10_TO_13, early[half]), (PS_14, late[half])], own.span, message);
        };
        let mask = components::written(own);
        let late = if own.does(Math::Bump) { "X5166" } else { "X5165" };
        let is_whole = own.does(Math::Dot(4)) || own.does(Math::Bump);
        require(!is_whole, ["X5073", "X5074"], [late; 2], "this instruction needs both pipes, so it cannot pair");
        if own.does(Math::Dot(3)) {
            require(!mask.overlaps(W), ["X5079", "X5077"], ["X5171", "X5169"], "a `dp3` that writes alpha cannot pair");
            let leaves_colour = !components::written(other).overlaps(XYZ);
            require(leaves_colour, ["X5078", "X5076"], ["X5170", "X5168"], "`dp3` can pair only with a write of alpha");
        }
        require(mask == W || !mask.overlaps(W), ["X5080", "X5081"], ["X5172", "X5173"], UNBALANCED);
    }
}
