//! Shaders and samplers that a pass picks by its parameters, as in `PixelShader = (shaders[quality]);`.

use super::Pass;
use crate::front::hlsl::Lowerer;
use crate::front::hlsl::tree::{ExpressionKind, Operand, Unit};
use crate::source::{Fallible, Fault, Span};

/// A state whose object is known only when the pass is drawn.
#[derive(Debug)]
pub(crate) struct Choice {
    pub span: Span,
    /// The output of [`Pass::setup`] that says which option it is.
    pub word: usize,
    /// For each value of that word, a pass that sets the object. A fault in one counts only if it is chosen.
    pub options: Vec<(u32, Fallible<Pass>)>,
}

impl Choice {
    pub fn chosen(&self, words: &[u32]) -> Fallible<&Pass> {
        let option = self.options.iter().find(|(word, _)| *word == words[self.word]);
        let (_, pass) =
            option.ok_or_else(|| Fault::new(self.span, "with these values, this index is outside its array"))?;
        pass.as_ref().map_err(Fault::clone)
    }
}

/// The words of the objects that `value` may be; `None` unless all of them are kept in variables.
pub(super) fn candidates(value: Operand, unit: &Unit, lowerer: &mut Lowerer<'_>) -> Option<Vec<u32>> {
    match unit[value].kind {
        ExpressionKind::Convert(inner) | ExpressionKind::Index(inner, _) => candidates(inner, unit, lowerer),
        ExpressionKind::Select([_, then, otherwise]) => {
            Some([candidates(then, unit, lowerer)?, candidates(otherwise, unit, lowerer)?].concat())
        }
        ExpressionKind::Variable(_) | ExpressionKind::Object(None) => {
            lowerer.expression(value).ok()?.into_iter().map(|word| lowerer.flow.ir.constant(word)).collect()
        }
        _ => None,
    }
}
