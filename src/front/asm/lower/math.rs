//! The arithmetic instructions.

use smallvec::smallvec;

use super::texture::perturb;
use super::{Components, Lowerer, Vector, each};
use crate::front::asm::instruction::{Instruction, Operand, Selector};
use crate::front::asm::modifier::Comparison;
use crate::front::asm::opcode::Math;
use crate::front::asm::version::PS_10_TO_13;
use crate::ir::{Binary, Builder, Unary, Value};
use crate::source::Fallible;

impl Lowerer<'_> {
    pub(super) fn math(&mut self, math: Math, instruction: &Instruction) -> Fallible<Components> {
        let sources = self.sources(instruction)?;
        let [a, b, c] = std::array::from_fn(|index| sources.get(index).copied().unwrap_or([Value::ZERO; 4]));
        let target = instruction.operands[0];
        let ir = &mut self.flow.ir;
        let vector = match math {
            Math::Move => a,
            Math::Abs => a.map(|a| ir.abs(a)),
            Math::Fraction => a.map(|a| ir.frac(a)),
            Math::Sign => a.map(|a| ir.sign(a)),
            Math::Derivative(axis) => a.map(|a| ir.derivative(axis, a)),
            Math::Add => each(ir, |ir, i| ir.add(a[i], b[i])),
            Math::Subtract => each(ir, |ir, i| ir.sub(a[i], b[i])),
            Math::Multiply => each(ir, |ir, i| ir.mul(a[i], b[i])),
            Math::Min => each(ir, |ir, i| ir.min(a[i], b[i])),
            Math::Max => each(ir, |ir, i| ir.max(a[i], b[i])),
            Math::Mad => each(ir, |ir, i| ir.mad(a[i], b[i], c[i])),
            Math::Lerp => each(ir, |ir, i| ir.lerp(c[i], b[i], a[i])),
            Math::OneIfLess => each(ir, |ir, i| ir.less(a[i], b[i])).map(|holds| ir.one_if(holds)),
            Math::OneIfAtLeast => each(ir, |ir, i| ir.less_equal(b[i], a[i])).map(|holds| ir.one_if(holds)),
            Math::Compare => each(ir, |ir, i| compare(ir, instruction, a[i], b[i])),
            Math::ChooseBySign => choose(ir, Binary::LessEqual, 0.0, [a, b, c]),
            // A quirk of the first cards, which later ones keep.
            Math::ChooseByHalf
                if instruction.is_coissued && target.selector != Selector::ALPHA && self.version.is_in(PS_10_TO_13) =>
            {
                b
            }
            Math::ChooseByHalf => choose(ir, Binary::Less, 0.5, [a, b, c]),
            Math::Reciprocal => [ir.rcp(a[0]); 4],
            Math::ReciprocalRoot => [ir.rsqrt(a[0]); 4],
            Math::Exp => [ir.exp2(a[0]); 4],
            Math::Log => [ir.log2(a[0]); 4],
            Math::Power => [ir.pow(a[0], b[0]); 4],
            Math::Dot(length) => [ir.dot(&a[..length], &b); 4],
            Math::Dot2Add => [(0..2).fold(c[0], |sum, i| ir.mad(a[i], b[i], sum)); 4],
            Math::Distance => [Value::ONE, ir.mul(a[1], b[1]), a[2], b[3]],
            Math::ExpParts => exp_parts(ir, a[0]),
            Math::Lighting => lighting(ir, a),
            Math::Normalize => normalize(ir, a),
            Math::SinCos => return Ok(smallvec![ir.unary(Unary::Cos, a[0]), ir.unary(Unary::Sin, a[0])]),
            Math::Cross => return Ok(Components::from_slice(&ir.cross([a[0], a[1], a[2]], [b[0], b[1], b[2]]))),
            Math::Bump => return Ok(Components::from_slice(&perturb(ir, target.register.number, a, b))),
            Math::Matrix(length) => return Ok(sources[1..].iter().map(|row| ir.dot(&a[..length], row)).collect()),
        };
        Ok(vector.into())
    }

    /// The value of each source, and of each row of a matrix.
    pub(super) fn sources(&mut self, instruction: &Instruction) -> Fallible<Vec<Vector>> {
        let mut sources = Vec::new();
        for (operand, role) in instruction.with_roles() {
            for row in 0..role.registers_read() {
                sources.push(self.read(&Operand { register: operand.register.plus(row), ..*operand })?);
            }
        }
        Ok(sources)
    }
}

/// Applies the instruction's comparison.
pub(super) fn compare(ir: &mut Builder, instruction: &Instruction, a: Value, b: Value) -> Value {
    match instruction.mnemonic.comparison {
        Some(Comparison::Less) => ir.less(a, b),
        Some(Comparison::LessEqual) => ir.less_equal(a, b),
        Some(Comparison::Greater) => ir.less(b, a),
        Some(Comparison::GreaterEqual) => ir.less_equal(b, a),
        Some(Comparison::Equal) => ir.equal(a, b),
        Some(Comparison::NotEqual) | None => ir.not_equal(a, b),
    }
}

/// `relation(threshold, tested) ? first : second`.
fn choose(ir: &mut Builder, relation: Binary, threshold: f32, [tested, first, second]: [Vector; 3]) -> Vector {
    let threshold = ir.float(threshold);
    each(ir, |ir, i| {
        let holds = ir.binary(relation, threshold, tested[i]);
        ir.select(holds, first[i], second[i])
    })
}

fn exp_parts(ir: &mut Builder, power: Value) -> Vector {
    let whole = ir.floor(power);
    [ir.exp2(whole), ir.frac(power), ir.exp2(power), Value::ONE]
}

/// The ambient, diffuse and specular factors.
fn lighting(ir: &mut Builder, [diffuse, specular, _, power]: Vector) -> Vector {
    /// The most that 8.8 fixed point holds.
    const LARGEST_POWER: f32 = 127.9961;
    let power = ir.clamp(power, -LARGEST_POWER, LARGEST_POWER);
    let highlight = ir.pow(specular, power);
    let (is_lit, faces_highlight) = (ir.less(Value::ZERO, diffuse), ir.less(Value::ZERO, specular));
    let shines = ir.and(is_lit, faces_highlight);
    [Value::ONE, ir.select(is_lit, diffuse, Value::ZERO), ir.select(shines, highlight, Value::ZERO), Value::ONE]
}

/// Scales all four components by the length of the first three.
fn normalize(ir: &mut Builder, vector: Vector) -> Vector {
    let square = ir.dot(&vector[..3], &vector);
    let factor = ir.rsqrt(square);
    vector.map(|value| ir.mul(value, factor))
}
