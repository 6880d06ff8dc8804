//! Reads sources and stores results, with their modifiers, masks, predicates and relative addresses.

use std::ops::Range;

use super::{Components, Lowerer, Vector, each};
use crate::front::WordKind;
use crate::front::asm::instruction::{Index, Instruction, Operand};
use crate::front::asm::modifier::{Prefix, ResultModifier, Suffix};
use crate::front::asm::register::{Kind, Register};
use crate::front::asm::version::VS_1;
use crate::ir::{Binary, Builder, Unary, Value};
use crate::source::{Fallible, Fault, Span};

impl Lowerer<'_> {
    pub(super) fn read(&mut self, operand: &Operand) -> Fallible<Vector> {
        let stored = match operand.index {
            Some(index) => {
                let (kind, number) = (operand.register.kind, self.number(operand, index)?);
                // One more at each end stands for everything outside the file.
                self.search(kind, number, -1..i32::from(kind.count(self.version)) + 1)
            }
            None => self.load_at(operand.register, operand.span)?,
        };
        let ir = &mut self.flow.ir;
        let swizzled = operand.selector.swizzle(stored);
        let suffixed = operand.suffix.map_or(swizzled, |suffix| apply_suffix(ir, suffix, swizzled));
        Ok(suffixed.map(|value| match operand.prefix {
            None => value,
            Some(Prefix::Negate) => ir.neg(value),
            Some(Prefix::Invert) => ir.sub(Value::ONE, value),
            Some(Prefix::Not) => ir.not(value),
        }))
    }

    fn load_at(&mut self, register: Register, span: Span) -> Fallible<Vector> {
        match (register.kind, self.loop_counter) {
            (Kind::Counter, Some(counter)) => Ok([counter; 4]),
            (Kind::Counter, None) => Err(Fault::new(span, "`aL` has a value only between `loop` and `endloop`")),
            _ => Ok(self.load(register)),
        }
    }

    fn load(&mut self, register: Register) -> Vector {
        match self.variables.get(&register) {
            Some(first) => std::array::from_fn(|component| self.flow.get(first.offset(component))),
            None => self.interface.input(&mut self.flow.ir, register),
        }
    }

    /// The number of the register that relative addressing chooses, as a whole float.
    fn number(&mut self, operand: &Operand, index: Index) -> Fallible<Value> {
        let position = self.load_at(index.register, operand.span)?[usize::from(index.component)];
        Ok(self.flow.ir.with_float(Binary::Add, position, index.offset as f32 + f32::from(operand.register.number)))
    }

    /// Chooses among `candidates` by halving them; a register outside the file is 0.
    ///
    /// Halves that `number` is known to miss are never built, and runs of unset constants fold away once bound.
    fn search(&mut self, kind: Kind, number: Value, candidates: Range<i32>) -> Vector {
        if candidates.len() == 1 {
            let number = u16::try_from(candidates.start).ok().filter(|&number| number < kind.count(self.version));
            return number.map_or([Value::ZERO; 4], |number| self.load(Register { kind, number }));
        }
        let middle = candidates.start.midpoint(candidates.end);
        let (low, high) = (candidates.start..middle, middle..candidates.end);
        let is_low = self.flow.ir.with_float(Binary::Less, number, middle as f32);
        if let Some(is_low) = self.flow.ir.truth(is_low) {
            return self.search(kind, number, if is_low { low } else { high });
        }
        let (low, high) = (self.search(kind, number, low), self.search(kind, number, high));
        each(&mut self.flow.ir, |ir, component| ir.select(is_low, low[component], high[component]))
    }

    /// For each component, whether the mask of the first operand and the predicate let the instruction touch it.
    pub(super) fn enabled(&mut self, instruction: &Instruction) -> Fallible<Vector> {
        let predicate = instruction.predicate.map_or(Ok([Value::TRUE; 4]), |predicate| self.read(&predicate))?;
        let mask = instruction.operands[0].selector;
        Ok(std::array::from_fn(|component| if mask.has(component) { predicate[component] } else { Value::FALSE }))
    }

    pub(super) fn store(&mut self, instruction: &Instruction, mut result: Components) -> Fallible<()> {
        let Some(target) = instruction.target().filter(|_| !result.is_empty()) else { return Ok(()) };
        // The documentation has vs.1.x round to the nearest too, but the HLSL compiler counts on it rounding down.
        let rounding = if self.version.is_in(VS_1) { Unary::Floor } else { Unary::RoundEven };
        for value in &mut result {
            *value = apply_modifiers(&mut self.flow.ir, &instruction.mnemonic.modifiers, *value);
            if target.register.kind == Kind::Address {
                *value = self.flow.ir.unary(rounding, *value);
            }
        }
        let enabled = self.enabled(instruction)?;
        let Some(index) = target.index else {
            self.write(target.register, &result, enabled, instruction.span);
            return Ok(());
        };
        let number = self.number(target, index)?;
        for register in self.interface.written().filter(|register| register.kind == target.register.kind) {
            let is_chosen = self.flow.ir.with_float(Binary::Equal, number, register.number.into());
            if self.flow.ir.truth(is_chosen) != Some(false) {
                let enabled = enabled.map(|enabled| self.flow.ir.and(enabled, is_chosen));
                self.write(register, &result, enabled, instruction.span);
            }
        }
        Ok(())
    }

    /// Sets the enabled components of a register, and offers it to the pixel inspector.
    pub(super) fn write(&mut self, register: Register, values: &[Value], enabled: Vector, span: Span) {
        let first = self.variables[&register];
        for (component, &value) in values.iter().enumerate() {
            let variable = first.offset(component);
            let value = self.flow.ir.select(enabled[component], value, self.flow.get(variable));
            self.flow.set(variable, value);
        }
        let kind = if register.kind == Kind::Predicate { WordKind::Bool } else { WordKind::Float };
        let width = if matches!(register.kind, Kind::Depth | Kind::Fog | Kind::PointSize) { 1 } else { 4 };
        let stored = self.load(register);
        self.flow.watch(span, register.to_string(), kind, &stored[..width]);
    }
}

fn apply_suffix(ir: &mut Builder, suffix: Suffix, vector: Vector) -> Vector {
    each(ir, |ir, component| {
        let value = vector[component];
        match suffix {
            Suffix::Bias => ir.with_float(Binary::Sub, value, 0.5),
            Suffix::SignedScale => ir.scale_bias(value, 2.0, -1.0),
            Suffix::Double => ir.add(value, value),
            Suffix::Abs => ir.abs(value),
            Suffix::Project(divisor) if component < 2 => quotient_or_one(ir, value, vector[usize::from(divisor)]),
            Suffix::Project(_) => value,
        }
    })
}

/// Scaling comes before `_sat`, in whichever order they were written.
fn apply_modifiers(ir: &mut Builder, modifiers: &[ResultModifier], mut value: Value) -> Value {
    for modifier in modifiers {
        if let &ResultModifier::Shift(power) = modifier {
            value = ir.with_float(Binary::Mul, value, 2f32.powi(power.into()));
        }
    }
    if modifiers.contains(&ResultModifier::Saturate) { ir.saturate(value) } else { value }
}

/// The division of ps.1.x, in which anything over 0 is 1.
pub(super) fn quotient_or_one(ir: &mut Builder, dividend: Value, divisor: Value) -> Value {
    let (by_zero, quotient) = (ir.equal(divisor, Value::ZERO), ir.div(dividend, divisor));
    ir.select(by_zero, Value::ONE, quotient)
}
