//! Lowers routines to the IR by walking them as if they were running. Subroutines are inlined.

mod control;
mod interface;
mod math;
mod operands;
mod texture;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::interface::Interface;
use self::texture::ProductRow;
use super::instruction::Instruction;
use super::opcode::Action;
use super::register::Register;
use super::structure::Routines;
use super::version::Version;
use crate::front::Shader;
use crate::front::flow::{Flow, Target, Variable};
use crate::ir::{Arithmetic, Builder, Value};
use crate::source::{Fallible, Span};

type Vector = [Value; 4];

/// The components that an instruction computes, from x on. It leaves the others alone.
type Components = SmallVec<Vector>;

pub(super) fn shader(
    version: Version,
    instructions: &[Instruction],
    routines: &Routines<'_>,
    span: Span,
) -> Fallible<Shader> {
    let interface = Interface::new(instructions, version)?;
    let mut flow = Flow::new(Arithmetic::Legacy);
    let variables = interface.written().map(|register| (register, flow.declare([Value::ZERO; 4]))).collect();
    let mut lowerer = Lowerer {
        version,
        routines,
        interface: &interface,
        flow,
        variables,
        product_rows: Vec::new(),
        loop_counter: None,
        loop_end: None,
        calls: Vec::new(),
        depth: 0,
    };
    lowerer.block(&routines.main)?;
    let outputs = interface.outputs(&mut lowerer.flow, &lowerer.variables);
    Ok(lowerer.flow.finish(version.profile(), span, outputs))
}

struct Lowerer<'a> {
    version: Version,
    routines: &'a Routines<'a>,
    interface: &'a Interface,
    flow: Flow,
    /// The first of the four variables of each register that the shader writes.
    variables: FxHashMap<Register, Variable>,
    /// What the `texm…pad` instructions have computed for the product that is under way.
    product_rows: Vec<ProductRow>,
    /// `aL`, as a whole float.
    loop_counter: Option<Value>,
    /// Where `break` goes.
    loop_end: Option<Target>,
    /// The labels of the subroutines that are being inlined.
    calls: Vec<Register>,
    /// How many branches, loops and calls are open.
    depth: usize,
}

impl Lowerer<'_> {
    /// Runs an instruction and its co-issued partner. Both read before either writes.
    fn issue(&mut self, first: &Instruction, second: Option<&Instruction>) -> Fallible<()> {
        let first_result = self.compute(first)?;
        let second_result = second.map(|second| self.compute(second)).transpose()?;
        self.store(first, first_result)?;
        second.zip(second_result).map_or(Ok(()), |(second, result)| self.store(second, result))
    }

    fn compute(&mut self, instruction: &Instruction) -> Fallible<Components> {
        match instruction.opcode().action {
            Action::Math(math) => self.math(math, instruction),
            Action::Texture(texture) => self.texture(texture, instruction),
            Action::Control(_) | Action::Declare | Action::Define | Action::Phase | Action::Nop => {
                Ok(Components::new())
            }
        }
    }
}

/// Builds a vector one component at a time.
fn each(ir: &mut Builder, mut component: impl FnMut(&mut Builder, usize) -> Value) -> Vector {
    std::array::from_fn(|index| component(ir, index))
}
