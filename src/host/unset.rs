//! Finds what reaches the picture with the values as they are, to warn of what nothing has given.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::Device;
use crate::front::Shader;
use crate::front::effect::Pass;
use crate::ir::{self, Builder, Input, Op, Output, Program, Semantic};
use crate::opt::{Unrolling, prune, rewrite};
use crate::source::Fault;

impl Device<'_> {
    pub(super) fn warn_of_unset(&mut self, pass: &Pass, vertex: Option<&Shader>, pixel: &Shader) {
        let subject = self.scene.subject;
        if subject.is_declared() || !self.examined.insert(pass.span) {
            return;
        }
        let of_pixel = self.inputs_that_matter(&pixel.program, |output| !matches!(output, Output::Numbered(_)));
        let is_read = |output| match output {
            Output::Varying(semantic, component) => {
                semantic == Semantic::POSITION || of_pixel.contains(&Input::Varying(semantic, component))
            }
            _ => false,
        };
        let of_vertex = vertex.map(|shader| self.inputs_that_matter(&shader.program, is_read)).unwrap_or_default();
        let of_states = self.inputs_that_matter(&pass.setup, |_| true);

        let variables = &subject.module.globals.variables;
        let unset = of_pixel.iter().chain(&of_vertex).chain(&of_states).filter_map(|input| match *input {
            Input::Global(word) if self.constants.is_unset(word as usize) => {
                Some(variables.partition_point(|global| global.words().end <= word as usize))
            }
            _ => None,
        });
        for global in unset.collect::<BTreeSet<_>>().into_iter().map(|index| &variables[index]) {
            // Part of it may be set, and the rest meant to be 0.
            if global.words().all(|word| self.constants.is_unset(word)) && self.examined.insert(global.span) {
                let name = &global.name;
                let warning = Fault::new(global.span, format!("nothing gives `{name}` a value, so it is 0"));
                self.warnings
                    .push(warning.help(format!("set it with `--set {name}=VALUE`, or name its engine with `--host`")));
            }
        }
    }

    /// Whether the shader's results depend on a texture stage.
    pub(super) fn is_read(&self, shader: &Shader, stage: u8) -> bool {
        let folded = self.folded(&part(&shader.program, |output| !matches!(output, Output::Numbered(_))), |_| true);
        folded.computed().any(|(_, op)| matches!(op, Op::Sample(sample, _) if sample.texture == stage))
    }

    /// What the wanted outputs still depend on once every global that has a value is folded in.
    fn inputs_that_matter(&self, program: &Program, is_wanted: impl Fn(Output) -> bool) -> FxHashSet<Input> {
        let inputs = |program: &Program| -> FxHashSet<_> {
            program
                .computed()
                .filter_map(|(_, op)| if let Op::Input(input) = op { Some(input) } else { None })
                .collect()
        };
        let program = part(program, is_wanted);
        let all = inputs(&program);
        if !all.iter().any(|input| matches!(*input, Input::Global(word) if self.constants.is_unset(word as usize))) {
            return all;
        }
        inputs(&self.folded(&program, |word| !self.constants.is_unset(word)))
    }

    /// The program with the chosen words of the globals as constants.
    fn folded(&self, program: &Program, is_chosen: impl Fn(usize) -> bool) -> Program {
        let mut ir = Builder::new(program.arithmetic);
        let outputs = rewrite(program, &mut ir, Unrolling::NONE, ir::Value::TRUE, |ir, _, op| match op {
            Op::Input(Input::Global(word)) if is_chosen(word as usize) => {
                Some(ir.word(self.constants.globals[word as usize]))
            }
            _ => None,
        });
        prune(ir.finish(outputs))
    }
}

fn part(program: &Program, is_wanted: impl Fn(Output) -> bool) -> Program {
    let outputs = program.outputs.iter().copied().filter(|&(output, _)| is_wanted(output)).collect();
    prune(Program { outputs, ..program.clone() })
}
