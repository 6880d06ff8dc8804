//! The texture instructions.

use super::interface::coordinates;
use super::operands::quotient_or_one;
use super::{Components, Lowerer, Vector};
use crate::front::asm::instruction::{Instruction, Operand, Selector};
use crate::front::asm::opcode::{ProductUse, Texture};
use crate::front::asm::register::{Kind, Register};
use crate::front::asm::version::PS_1;
use crate::front::read::{Detail, Read};
use crate::ir::{Builder, Input, Value};
use crate::source::{Fallible, Fault};

/// One row of the matrix product that consecutive texture stages compute.
pub(super) struct ProductRow {
    stage: u16,
    product: Value,
}

impl Lowerer<'_> {
    pub(super) fn texture(&mut self, texture: Texture, instruction: &Instruction) -> Fallible<Components> {
        let sources = self.sources(instruction)?;
        let source = sources.first().copied().unwrap_or([Value::ZERO; 4]);
        let stage = instruction.operands[0].register.number;
        let ir = &mut self.flow.ir;
        let vector = match texture {
            Texture::Sample => self.sample(instruction, source, Detail::USUAL),
            Texture::SampleProjected => {
                let position = source.map(|value| ir.div(value, source[3]));
                self.sample(instruction, position, Detail::USUAL)
            }
            Texture::SampleBiased => self.sample(instruction, source, Detail::Bias(source[3])),
            Texture::SampleAtLevel => self.sample(instruction, source, Detail::Level(source[3])),
            Texture::SampleWithGradients => {
                let steps = [2, 1].map(|from_end| sources[sources.len() - from_end]).map(|[u, v, w, _]| [u, v, w]);
                self.sample(instruction, source, Detail::Gradients(steps))
            }
            Texture::Stage => {
                let [u, v, w, _] = coordinates(ir, stage);
                self.sample_stage(instruction, [u, v, w])
            }
            Texture::StageAt(u, v) => self.sample_stage(instruction, [source[u], source[v], source[2]]),
            Texture::CoordinatesAsColor => {
                let [u, v, w, _] = coordinates(ir, stage).map(|value| ir.saturate(value));
                [u, v, w, Value::ONE]
            }
            Texture::CopyCoordinates => source,
            Texture::Bump => self.sample_bumped(instruction, source),
            Texture::BumpWithLuminance => {
                let [scale, offset] = [4, 5].map(|state| ir.input(Input::Bump(stage as u8, state)));
                let luminance = ir.mad(source[2], scale, offset);
                self.sample_bumped(instruction, source).map(|value| self.flow.ir.mul(value, luminance))
            }
            Texture::Pad => {
                let product = row_product(ir, stage, source);
                self.product_rows.push(ProductRow { stage, product });
                return Ok(Components::new());
            }
            Texture::Product(rows, purpose) => return self.finish_product(instruction, rows, purpose, &sources),
            Texture::Depth => {
                let [z, w, ..] = self.read(&Operand { selector: Selector::ALL, ..instruction.operands[0] })?;
                return Ok(self.set_depth(instruction, z, w));
            }
            Texture::Kill => return self.kill(instruction).map(|()| Components::new()),
        };
        Ok(vector.into())
    }

    /// Reads through the instruction's sampler register, whose swizzle applies to the colour.
    fn sample(&mut self, instruction: &Instruction, [u, v, w, _]: Vector, detail: Detail) -> Vector {
        let Operand { register, selector, .. } = instruction.operands[2];
        let read = Read::of_stage(register.number as u8, [u, v, w], instruction.span);
        selector.swizzle(self.flow.sample(Read { dimension: self.interface.dimension(register), detail, ..read }))
    }

    /// Reads the stage that has the number of the instruction's target, as ps.1.x does.
    fn sample_stage(&mut self, instruction: &Instruction, position: [Value; 3]) -> Vector {
        self.flow.sample(Read::of_stage(instruction.operands[0].register.number as u8, position, instruction.span))
    }

    fn sample_bumped(&mut self, instruction: &Instruction, bump: Vector) -> Vector {
        let stage = instruction.operands[0].register.number;
        let base = coordinates(&mut self.flow.ir, stage);
        let [u, v] = perturb(&mut self.flow.ir, stage, base, bump);
        self.sample_stage(instruction, [u, v, base[2]])
    }

    fn kill(&mut self, instruction: &Instruction) -> Fallible<()> {
        let operand = Operand { selector: Selector::ALL, ..instruction.operands[0] };
        // `t#` stands for the coordinates here, even where it otherwise holds a colour.
        let tested = match operand.register.kind {
            Kind::Texture => coordinates(&mut self.flow.ir, operand.register.number),
            _ => self.read(&operand)?,
        };
        let enabled = self.enabled(instruction)?;
        for component in 0..if self.version.is_in(PS_1) { 3 } else { 4 } {
            let is_negative = self.flow.ir.less(tested[component], Value::ZERO);
            let kills = self.flow.ir.and(enabled[component], is_negative);
            self.flow.discard_if(kills);
        }
        Ok(())
    }

    fn set_depth(&mut self, instruction: &Instruction, z: Value, w: Value) -> Components {
        let depth = quotient_or_one(&mut self.flow.ir, z, w);
        self.write(Register::first(Kind::Depth), &[depth], [Value::TRUE; 4], instruction.span);
        Components::new()
    }

    fn finish_product(
        &mut self,
        instruction: &Instruction,
        rows: usize,
        purpose: ProductUse,
        sources: &[Vector],
    ) -> Fallible<Components> {
        let stage = instruction.operands[0].register.number;
        let mut found = std::mem::take(&mut self.product_rows);
        found.push(ProductRow { stage, product: row_product(&mut self.flow.ir, stage, sources[0]) });
        if found.len() != rows || !found.is_sorted_by(|earlier, later| earlier.stage + 1 == later.stage) {
            let pads = match rows {
                1 => "cannot end a matrix product",
                2 => "must follow one `texm3x2pad` on the stage before it",
                _ => "must follow two `texm3x3pad` on the two stages before it",
            };
            return Err(Fault::new(instruction.span, format!("`{}` {pads}", instruction.opcode().name)));
        }
        let [u, v, w] = std::array::from_fn(|row| found.get(row).map_or(Value::ZERO, |row| row.product));
        let ir = &mut self.flow.ir;
        let position = match purpose {
            ProductUse::Keep if rows == 1 => return Ok([u; 4].into()),
            ProductUse::Keep => return Ok([u, v, w, Value::ONE].into()),
            ProductUse::Depth => return Ok(self.set_depth(instruction, u, v)),
            ProductUse::Sample => [u, v, w],
            ProductUse::Reflect => reflect(ir, [u, v, w], &sources[1]),
            ProductUse::ReflectVarying => {
                let eye: Vec<_> = found.iter().map(|row| coordinates(ir, row.stage)[3]).collect();
                reflect(ir, [u, v, w], &eye)
            }
        };
        Ok(self.sample_stage(instruction, position).into())
    }
}

fn row_product(ir: &mut Builder, stage: u16, vector: Vector) -> Value {
    let row = coordinates(ir, stage);
    ir.dot(&row[..3], &vector)
}

/// `2 (N·E) / (N·N) N - E`.
fn reflect(ir: &mut Builder, normal: [Value; 3], eye: &[Value]) -> [Value; 3] {
    let (along, square) = (ir.dot(&normal, eye), ir.dot(&normal, &normal));
    let twice = ir.add(along, along);
    let factor = ir.div(twice, square);
    [0, 1, 2].map(|axis| {
        let scaled = ir.mul(factor, normal[axis]);
        ir.sub(scaled, eye[axis])
    })
}

/// Moves `base` by the x and y of `bump`, through the bump matrix of a stage.
pub(super) fn perturb(ir: &mut Builder, stage: u16, base: Vector, bump: Vector) -> [Value; 2] {
    [0, 1].map(|column| {
        (0..2).fold(base[column], |sum, row| {
            let factor = ir.input(Input::Bump(stage as u8, (2 * row + column) as u8));
            ir.mad(factor, bump[row], sum)
        })
    })
}
