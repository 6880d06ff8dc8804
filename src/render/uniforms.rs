//! Works out the words that shaders read as constants.

use rustc_hash::FxHashMap;

use super::Settings;
use crate::effect::{Api, Loaded, Register, Target, Value};
use crate::front::hlsl::{Scalar, Shape, Type};
use crate::ir::Bank;
use crate::manifest::Kind;
use crate::source::{Fallible, Fault};

pub(super) struct Uniforms {
    /// By [`Input::Global`](crate::ir::Input::Global).
    pub globals: Vec<u32>,
    /// What registers hold unless a pass sets them.
    pub registers: FxHashMap<Register, [u32; 4]>,
}

fn word(number: f64, scalar: Scalar) -> u32 {
    match scalar {
        Scalar::Bool => u32::from(number != 0.0),
        Scalar::Int | Scalar::Uint => number as i64 as u32,
        Scalar::Float => (number as f32).to_bits(),
    }
}

/// The value that a manifest's parameter of this kind takes.
fn as_kind(value: &Value, kind: Kind) -> Value {
    let first = value.numbers().and_then(|numbers| numbers.first().copied()).unwrap_or_default();
    match (kind, value) {
        (Kind::Color, Value::Int(packed)) => Value::Color(packed.to_le_bytes()),
        (Kind::Color, Value::Numbers(rgb)) if rgb.len() == 3 => Value::Numbers([rgb, &[1.0][..]].concat()),
        (Kind::Int, Value::Color(channels)) => Value::Int(i32::from_le_bytes(*channels)),
        (Kind::Int, _) => Value::Int(first as i64 as i32),
        (Kind::Float, _) => Value::Float(first as f32),
        _ => value.clone(),
    }
}

fn check(name: &str, value: &Value, target: &Target) -> Fallible<()> {
    let (length, given) = (target.length(), value.numbers().map(|numbers| numbers.len()));
    let wanted = match (target.takes_image(), given) {
        (true, None) => return Ok(()),
        (true, Some(_)) => "an image".to_owned(),
        (false, Some(_))
            if matches!(value, Value::Color(_)) && (length > 1 || matches!(target, Target::Parameter(Kind::Int))) =>
        {
            return Ok(());
        }
        (false, Some(given)) if (1..=length).contains(&given) => return Ok(()),
        (false, _) if length == 1 => "one number".to_owned(),
        (false, _) => format!("up to {length} numbers"),
    };
    Err(Fault::new(None, format!("`{name}` takes {wanted}")))
}

impl Uniforms {
    pub fn new(effect: &Loaded, settings: &Settings, size: [usize; 2]) -> Fallible<Self> {
        let mut uniforms = Self { globals: effect.file.globals.defaults.clone(), registers: FxHashMap::default() };
        uniforms.set_parameters(effect, settings);
        let [width, height] = size.map(|side| 1.0 / side as f32);
        uniforms.set_global(effect, "fPixelWidth", &Value::Float(width));
        uniforms.set_global(effect, "fPixelHeight", &Value::Float(height));
        uniforms.set_register(Register::PIXEL_SIZE, &Value::Numbers(vec![width, height]));
        for (name, value) in &settings.values {
            let target = effect.target(name)?;
            check(name, value, &target)?;
            match target {
                Target::Parameter(_) => {}
                Target::Global(..) => uniforms.set_global(effect, name, value),
                Target::Register(register) => uniforms.set_register(register, value),
            }
        }
        Ok(uniforms)
    }

    fn set_parameters(&mut self, effect: &Loaded, settings: &Settings) {
        let Some(manifest) = &effect.manifest else { return };
        let layout = manifest.buffer_layout().zip(&effect.parameters);
        for ((declared, words), parameter) in layout.filter(|((_, words), _)| !words.is_empty()) {
            let value = as_kind(settings.values.get(&parameter.name).unwrap_or(&parameter.default), declared.kind);
            self.set_global(effect, &parameter.name, &value);
            if let Some(register) = Register::parse(&parameter.name).filter(|_| effect.api == Api::Direct3d9) {
                self.set_register(register, &value);
            }
            let scalar = if declared.kind == Kind::Int { Scalar::Int } else { Scalar::Float };
            for (number, position) in spread(&value, words.len()).into_iter().zip(words) {
                let register = Register(Bank::Buffer(0), u16::try_from(position / 4).unwrap_or(u16::MAX));
                self.registers.entry(register).or_default()[position % 4] = word(number, scalar);
            }
        }
    }

    fn set_global(&mut self, effect: &Loaded, name: &str, value: &Value) {
        let Some((ty, words)) = effect.file.globals.resolve(name) else { return };
        let numbers = match (value, &ty) {
            // Direct3D takes an integer for a colour vector as 0xAARRGGBB.
            (Value::Int(packed), Type::Numeric(Scalar::Float, Shape::Vector(3 | 4))) => {
                let [blue, green, red, alpha] = packed.to_le_bytes();
                spread(&Value::Color([red, green, blue, alpha]), 4)
            }
            _ => spread(value, words.len()),
        };
        for ((index, scalar), number) in words.into_iter().zip(ty.scalars()).zip(numbers) {
            if let Some(scalar) = scalar {
                self.globals[index] = word(number, scalar);
            }
        }
    }

    fn set_register(&mut self, register: Register, value: &Value) {
        for (slot, number) in self.registers.entry(register).or_default().iter_mut().zip(spread(value, 4)) {
            *slot = match register.0 {
                Bank::Bool => word(number, Scalar::Bool).wrapping_neg(),
                _ => word(number, Scalar::Float),
            };
        }
    }
}

/// A value's numbers. One number fills all `length` places.
fn spread(value: &Value, length: usize) -> Vec<f64> {
    let numbers = value.numbers().unwrap_or_default();
    if numbers.len() == 1 { numbers.repeat(length) } else { numbers }
}
