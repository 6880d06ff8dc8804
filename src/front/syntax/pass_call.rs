//! Direct3D 10's passes, which are calls such as `SetPixelShader(…)`. Each becomes the assignments that it stands for.

use nom::Parser;
use nom::combinator::cut;

use super::{Expr, ExprKind, Grammar, Name, StateAssignment, name};
use crate::front::parse::{Parsed, Tokens, exactly, fail};
use crate::source::Fault;

/// The state that each argument sets. The mask of samples sets none.
const CALLS: [(&str, &[&str]); 6] = [
    ("SetVertexShader", &["VertexShader"]),
    ("SetGeometryShader", &["GeometryShader"]),
    ("SetPixelShader", &["PixelShader"]),
    ("SetBlendState", &["BlendState", "BlendFactor", "MultiSampleMask"]),
    ("SetDepthStencilState", &["DepthStencilState", "StencilRef"]),
    ("SetRasterizerState", &["RasterizerState"]),
];
/// These may only switch their stage off.
const OTHER_STAGES: [&str; 3] = ["SetHullShader", "SetDomainShader", "SetComputeShader"];

impl Expr {
    pub fn is_null(&self) -> bool {
        match &self.kind {
            ExprKind::Name(name) => name.eq_ignore_ascii_case("null"),
            ExprKind::Number(number, _) => number.as_f32() == 0.0,
            _ => false,
        }
    }
}

impl Grammar {
    pub(super) fn pass_call<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Vec<StateAssignment>> {
        let (rest, (function, arguments, _)) = (name, |i| self.arguments(i), cut(exactly(";"))).parse(input)?;
        let Name { text, span } = function;
        let refuse = |message: String| Fault::new(span, message);
        if OTHER_STAGES.contains(&&*text) {
            let stage = text["Set".len()..].replace("Shader", "").to_lowercase();
            return match &arguments[..] {
                [shader] if shader.is_null() => Ok((rest, Vec::new())),
                _ => fail(refuse(format!("madfx does not run {stage} shaders"))),
            };
        }
        let Some((_, states)) = CALLS.iter().find(|(own, _)| **own == *text) else {
            let calls = CALLS.map(|(own, _)| own);
            let fault = refuse(format!("madfx does not know `{text}` in a pass"));
            return fail(fault.help(format!("it knows {}", calls.join(", "))).suggest(&text, calls));
        };
        if arguments.len() != states.len() {
            return fail(refuse(format!("`{text}` cannot take {} arguments", arguments.len())).refused(None));
        }
        let assignment = |(&state, value): (&&str, _)| StateAssignment {
            name: Name { text: state.into(), span },
            index: None,
            value,
        };
        Ok((rest, states.iter().zip(arguments).map(assignment).collect()))
    }

    /// What follows the word `CompileShader`: `(profile, function(arguments))`.
    pub(super) fn compile_shader<'a>(&self, input: Tokens<'a>) -> Parsed<'a, ExprKind> {
        cut((exactly("("), name, exactly(","), name, |i| self.arguments(i), exactly(")")))
            .map(|(_, profile, _, function, arguments, _)| ExprKind::Compile { profile, function, arguments })
            .parse(input)
    }
}
