//! Warns of globals that reach the picture though nothing has given them a value.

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

    /// What the wanted outputs still depend on once every global that has a value is folded in.
    fn inputs_that_matter(&self, program: &Program, is_wanted: impl Fn(Output) -> bool) -> FxHashSet<Input> {
        let inputs = |program: &Program| -> FxHashSet<_> {
            program
                .computed()
                .filter_map(|(_, op)| if let Op::Input(input) = op { Some(input) } else { None })
                .collect()
        };
        let outputs = program.outputs.iter().copied().filter(|&(output, _)| is_wanted(output)).collect();
        let program = prune(Program { outputs, ..program.clone() });
        let all = inputs(&program);
        if !all.iter().any(|input| matches!(*input, Input::Global(word) if self.constants.is_unset(word as usize))) {
            return all;
        }
        let mut ir = Builder::new(program.arithmetic);
        let outputs = rewrite(&program, &mut ir, Unrolling::NONE, ir::Value::TRUE, |ir, _, op| match op {
            Op::Input(Input::Global(word)) if !self.constants.is_unset(word as usize) => {
                Some(ir.word(self.constants.globals[word as usize]))
            }
            _ => None,
        });
        inputs(&prune(ir.finish(outputs)))
    }
}
