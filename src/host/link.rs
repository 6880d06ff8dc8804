//! Checks that the shaders of Direct3D 10 and later give each other what they need.

use super::Device;
use crate::front::Shader;
use crate::ir::{Input, Op, Output, Semantic, Usage};
use crate::source::{Fallible, Fault};

fn gives(shader: &Shader, semantic: Semantic) -> bool {
    shader.program.outputs.iter().any(|(output, _)| *output == Output::Varying(semantic, 0))
}

impl Device<'_> {
    /// `last` is the shader that comes before the pixel shader, if any does.
    pub(super) fn check_link(&mut self, last: Option<&Shader>, pixel: &Shader) -> Fallible<()> {
        if let Some(shader) = last.filter(|shader| shader.profile.model >= 4 && !gives(shader, Semantic::POSITION)) {
            return Err(Fault::new(shader.span, "this shader has no `SV_Position` output, so nothing can be drawn"));
        }
        let is_missing = |op| match (op, last) {
            (Op::Input(Input::Varying(Semantic::POSITION, _)), _) => false,
            (Op::Input(Input::Varying(semantic, _)), Some(last)) => !gives(last, semantic),
            (Op::Input(Input::Varying(Semantic(usage, _), _)), None) => matches!(usage, Usage::Label(_)),
            _ => false,
        };
        if pixel.profile.model >= 4 && pixel.live_ops().any(is_missing) {
            let warning =
                Fault::new(pixel.span, "this shader reads an input that nothing before it gives, so that is 0");
            self.warnings.push(warning.help("the semantics of its inputs must be among the last shader's outputs"));
        }
        Ok(())
    }
}
