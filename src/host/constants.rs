//! The words that shaders read as constants, and who has set them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::value::{Register, Target};
use super::{Scene, Subject, Value};
use crate::exec::Fuel;
use crate::exec::scalar::evaluate;
use crate::front::effect::{Pass, States};
use crate::front::hlsl::{Global, Scalar, Shape, Type};
use crate::ir::{self, Arithmetic, Bank, Builder, Input, Op};
use crate::opt::{Unrolling, prune, rewrite};
use crate::source::Fallible;

/// Who gave a word its value. A later one does not give way to an earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Giver {
    Nobody,
    Effect,
    Host,
    User,
}

pub(super) struct Constants<'a> {
    subject: &'a Subject,
    /// By [`Input::Global`].
    pub globals: Vec<u32>,
    givers: Vec<Giver>,
    /// What registers hold unless a pass sets them.
    registers: FxHashMap<Register, [u32; 4]>,
    users_registers: FxHashSet<Register>,
    /// Where the globals are among a frame's words, unless they have changed since they were put there.
    pub stored_at: Option<usize>,
}

pub(super) fn word(number: f64, scalar: Scalar) -> u32 {
    match scalar {
        Scalar::Bool => u32::from(number != 0.0),
        Scalar::Int | Scalar::Uint => number as i64 as u32,
        Scalar::Float => (number as f32).to_bits(),
    }
}

/// A value's numbers. One number fills all `length` places.
pub(super) fn spread(value: &Value, length: usize) -> Vec<f64> {
    let numbers = value.numbers().unwrap_or_default();
    if numbers.len() == 1 { numbers.repeat(length) } else { numbers }
}

impl<'a> Constants<'a> {
    /// The effect's own defaults, the host's for its parameters, and the user's values.
    pub fn new(&Scene { subject, settings, .. }: &Scene<'a>) -> Fallible<Self> {
        let globals = &subject.module.globals;
        let giver = |global: &Global| if global.has_default { Giver::Effect } else { Giver::Nobody };
        let mut constants = Self {
            subject,
            globals: globals.defaults.clone(),
            givers: globals.variables.iter().flat_map(|global| global.words().map(|_| giver(global))).collect(),
            registers: FxHashMap::default(),
            users_registers: FxHashSet::default(),
            stored_at: None,
        };
        subject.defaults.iter().for_each(|(name, value)| constants.set(name, value));
        for (name, value) in &settings.values {
            let target = subject.target(name)?;
            target.check(name, value)?;
            match target {
                Target::Parameter(_) => {}
                Target::Global(..) => constants.set_as(Giver::User, &subject.qualified(name), value),
                Target::Register(register) => {
                    constants.set_register(register, value);
                    constants.users_registers.insert(register);
                }
            }
        }
        Ok(constants)
    }

    /// Sets a global or a part of one, if there is such a thing.
    pub fn set(&mut self, name: &str, value: &Value) {
        self.set_as(Giver::Host, name, value);
    }

    fn set_as(&mut self, giver: Giver, name: &str, value: &Value) {
        let Some((ty, words)) = self.subject.module.globals.resolve(name) else { return };
        let numbers = match (value, &ty) {
            // Direct3D takes an integer for a colour vector as 0xAARRGGBB.
            (Value::Int(packed), Type::Numeric(Scalar::Float, Shape::Vector(3 | 4))) => {
                let [blue, green, red, alpha] = packed.to_le_bytes();
                spread(&Value::Color([red, green, blue, alpha]), 4)
            }
            _ => spread(value, words.len()),
        };
        self.write(giver, words.into_iter().zip(ty.scalars()), numbers);
    }

    /// Gives a whole global its numbers, in order. One number fills it, and 16 are a matrix that may be cut down.
    pub fn supply(&mut self, global: &Global, numbers: &[f32]) {
        let numbers = match (&global.ty, numbers) {
            (&Type::Numeric(_, Shape::Matrix(_, columns)), _) if numbers.len() == 16 => {
                numbers.chunks(4).flat_map(|row| &row[..columns.into()]).copied().collect()
            }
            (_, &[only]) => vec![only; global.ty.size()],
            _ => numbers.to_vec(),
        };
        let numbers = numbers.into_iter().map(f64::from).chain(std::iter::repeat(0.0));
        self.write(Giver::Host, global.words().zip(global.ty.scalars()), numbers);
    }

    fn write(
        &mut self,
        giver: Giver,
        words: impl Iterator<Item = (usize, Option<Scalar>)>,
        numbers: impl IntoIterator<Item = f64>,
    ) {
        for ((index, scalar), number) in words.zip(numbers) {
            if let Some(scalar) = scalar.filter(|_| giver >= self.givers[index]) {
                (self.globals[index], self.givers[index], self.stored_at) = (word(number, scalar), giver, None);
            }
        }
    }

    pub fn set_register(&mut self, register: Register, value: &Value) {
        for (component, number) in spread(value, 4).into_iter().enumerate().take(4) {
            let word = match register.0 {
                Bank::Bool => word(number, Scalar::Bool).wrapping_neg(),
                _ => word(number, Scalar::Float),
            };
            self.set_component(register, component, word);
        }
    }

    pub fn set_component(&mut self, register: Register, component: usize, word: u32) {
        if !self.users_registers.contains(&register) {
            self.registers.entry(register).or_default()[component] = word;
        }
    }

    pub fn register(&self, register: Register) -> [u32; 4] {
        self.registers.get(&register).copied().unwrap_or_default()
    }

    /// Whether nothing at all has given this word a value.
    pub fn is_unset(&self, word: usize) -> bool {
        self.givers[word] == Giver::Nobody
    }

    /// A global's numbers as they are now.
    pub fn numbers(&self, global: &Global) -> Vec<f32> {
        let number = |(index, scalar): (usize, Option<Scalar>)| match scalar? {
            Scalar::Float => Some(f32::from_bits(self.globals[index])),
            _ => Some(self.globals[index] as i32 as f32),
        };
        global.words().zip(global.ty.scalars()).filter_map(number).collect()
    }
}

/// The words of a pass's states, for these globals.
pub(super) fn state_words(pass: &Pass, globals: &[u32], fuel: &mut Fuel) -> Fallible<Vec<u32>> {
    if pass.states.is_empty() && pass.choices.is_empty() {
        return Ok(Vec::new());
    }
    let mut ir = Builder::new(Arithmetic::Ieee);
    let outputs =
        rewrite(&prune(pass.setup.clone()), &mut ir, Unrolling::NONE, ir::Value::TRUE, |ir, _, op| match op {
            Op::Input(Input::Global(index)) => Some(ir.word(globals[index as usize])),
            Op::Input(_) | Op::Sample(..) | Op::Derivative(..) => Some(ir::Value::ZERO),
            _ => None,
        });
    Ok(evaluate(&ir.finish(outputs), &[], [0, 0], fuel)?)
}

/// Sets what a pass sets, over what `states` has.
pub(super) fn apply_states(pass: &Pass, globals: &[u32], fuel: &mut Fuel, states: &mut States) -> Fallible<()> {
    let words = state_words(pass, globals, fuel)?;
    pass.states
        .iter()
        .for_each(|assignment| states.set(assignment.state, assignment.index, &words[assignment.words.clone()]));
    Ok(())
}
