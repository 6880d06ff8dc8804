//! Finds what would go wrong in the game, though madfx runs the effect.

use super::Effect;
use crate::source::Diagnostic;

impl Effect {
    /// Warnings of what would go wrong in the game, beyond [`Self::warnings`].
    pub fn lints(&self) -> Vec<Diagnostic> {
        let shaders = self.0.file.passes().flat_map(|pass| pass.shaders());
        self.0.sources.warnings(shaders.flat_map(|shader| &shader.excesses).cloned())
    }
}
