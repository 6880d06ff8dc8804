//! Values for parameters, and what their names refer to.

use std::fmt;

use rustc_hash::FxHashSet;

use super::{Api, Subject, Widget};
use crate::front::hlsl::{Object, Scalar, Shape, Type};
use crate::ir::{Bank, Input, Op};
use crate::picture::Image;
use crate::source::{Fallible, Fault};

/// A value for a parameter or global variable. It is converted to that one's type.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// On or off.
    Bool(bool),
    /// A whole number.
    Int(i32),
    /// Any number.
    Float(f32),
    /// Red, green, blue and alpha.
    Color([u8; 4]),
    /// The components of a vector, a matrix row by row, or an array.
    Numbers(Vec<f32>),
    /// An image, or none.
    Image(Option<Image>),
}

/// The type of a parameter that is declared outside the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Int,
    Float,
    Color,
    Image,
}

/// A constant register, as a name: `c0`, `i0`, `b0` or `cb0[0]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Register(pub Bank, pub u16);

/// What a name given by the user refers to.
#[derive(Clone, Debug)]
pub(crate) enum Target {
    Parameter(Kind),
    /// A global variable, or a part of one, with its words.
    Global(Type, Vec<usize>),
    Register(Register),
}

/// Reads `2`, `-0.5f`, `1.`, `1E-05`, `0,5`, `true` or `false`. The result is finite.
pub(crate) fn parse_number(text: &str) -> Option<f64> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" => Some(1.0),
        "false" => Some(0.0),
        text => text.strip_suffix('f').unwrap_or(text).replace(',', ".").parse().ok().filter(|n: &f64| n.is_finite()),
    }
}

impl Register {
    pub fn parse(name: &str) -> Option<Self> {
        if let Some((buffer, index)) = name.strip_prefix("cb").and_then(|rest| rest.strip_suffix(']')?.split_once('['))
        {
            return Some(Self(Bank::Buffer(buffer.parse().ok()?), index.parse().ok()?));
        }
        let banks = [('c', Bank::Float), ('i', Bank::Int), ('b', Bank::Bool)];
        banks.into_iter().find_map(|(letter, bank)| Some(Self(bank, name.strip_prefix(letter)?.parse().ok()?)))
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Bank::Float => write!(f, "c{}", self.1),
            Bank::Int => write!(f, "i{}", self.1),
            Bank::Bool => write!(f, "b{}", self.1),
            Bank::Buffer(buffer) => write!(f, "cb{buffer}[{}]", self.1),
        }
    }
}

impl Value {
    /// Reads `#RRGGBB`, `#RRGGBBAA`, three or four bytes such as `255,128,0`, or an integer as manifests write colours:
    /// red in the low byte.
    pub fn parse_color(text: &str) -> Option<[u8; 4]> {
        if let Some(bytes) = color_in_bytes(text) {
            return Some(bytes);
        }
        let Some(hex) = text.trim().strip_prefix('#') else {
            return whole(parse_number(text)?).map(i32::to_le_bytes);
        };
        let packed =
            u32::from_str_radix(hex, 16).ok().filter(|_| hex.bytes().all(|digit| digit.is_ascii_hexdigit()))?;
        match hex.len() {
            6 => Some((packed << 8 | 0xff).to_be_bytes()),
            8 => Some(packed.to_be_bytes()),
            _ => None,
        }
    }

    /// The value as numbers; `None` for an image.
    pub(crate) fn numbers(&self) -> Option<Vec<f64>> {
        Some(match self {
            Self::Bool(truth) => vec![f64::from(*truth)],
            Self::Int(whole) => vec![f64::from(*whole)],
            Self::Float(number) => vec![f64::from(*number)],
            Self::Color(channels) => channels.iter().map(|&channel| f64::from(f32::from(channel) / 255.0)).collect(),
            Self::Numbers(numbers) => numbers.iter().copied().map(f64::from).collect(),
            Self::Image(_) => return None,
        })
    }
}

/// Three or four whole numbers up to 255. If none is over 1, they more likely run from 0 to 1.
fn color_in_bytes(text: &str) -> Option<[u8; 4]> {
    let bytes: Vec<u8> = text.split(',').map(|part| part.trim().parse().ok()).collect::<Option<_>>()?;
    match bytes[..] {
        _ if bytes.iter().all(|&byte| byte <= 1) => None,
        [red, green, blue] => Some([red, green, blue, 255]),
        [red, green, blue, alpha] => Some([red, green, blue, alpha]),
        _ => None,
    }
}

/// The 32-bit integer, signed or not, that `number` is.
fn whole(number: f64) -> Option<i32> {
    (number.fract() == 0.0 && (f64::from(i32::MIN)..=f64::from(u32::MAX)).contains(&number))
        .then_some(number as i64 as i32)
}

impl Target {
    pub fn takes_image(&self) -> bool {
        matches!(
            self,
            Self::Parameter(Kind::Image) | Self::Global(Type::Object(Object::Texture(_) | Object::Sampler), _)
        )
    }

    /// How many numbers it holds.
    pub fn length(&self) -> usize {
        match self {
            Self::Parameter(Kind::Color) => 4,
            Self::Parameter(_) | Self::Register(Register(Bank::Bool, _)) => 1,
            Self::Global(_, words) => words.len(),
            Self::Register(_) => 4,
        }
    }

    /// Fails unless `value` suits it.
    pub fn check(&self, name: &str, value: &Value) -> Fallible<()> {
        let (length, given) = (self.length(), value.numbers().map(|numbers| numbers.len()));
        let takes_color = length > 1 || matches!(self, Self::Parameter(Kind::Int));
        let wanted = match (self.takes_image(), given) {
            (true, None) => return Ok(()),
            (true, Some(_)) => "an image".to_owned(),
            (false, Some(_)) if matches!(value, Value::Color(_)) && takes_color => return Ok(()),
            (false, Some(given)) if (1..=length).contains(&given) => return Ok(()),
            (false, _) if length == 1 => "one number".to_owned(),
            (false, _) => format!("up to {length} numbers"),
        };
        Err(Fault::new(None, format!("`{name}` takes {wanted}")))
    }
}

impl Subject {
    pub(super) fn target(&self, name: &str) -> Fallible<Target> {
        if let Some(&(_, kind)) = self.declared.iter().flatten().find(|(own, _)| own == name) {
            return Ok(Target::Parameter(kind));
        }
        // Direct3D 11 knows nothing of the source's names once its constants are laid out from outside.
        let knows_globals = self.api == Api::Direct3d9 || !self.is_declared();
        if let Some((ty, words)) = self.module.globals.resolve(&self.qualified(name)).filter(|_| knows_globals) {
            return Ok(Target::Global(ty, words));
        }
        if let Some(register) = Register::parse(name).filter(|&register| self.reads(register)) {
            return Ok(Target::Register(register));
        }
        let globals = self.module.globals.variables.iter().filter(|_| knows_globals).map(|global| global.name.as_str());
        let mut names: Vec<_> = self.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        let listed: FxHashSet<_> = names.iter().copied().collect();
        names.extend(globals.filter(|global| !listed.contains(global)));
        let fault = Fault::new(None, format!("`{}` has no parameter `{name}`", self.about.name));
        Err(match self.parameters.iter().find(|parameter| parameter.label.eq_ignore_ascii_case(name)) {
            Some(labelled) => fault.help(format!("did you mean `{}`?", labelled.name)),
            None if names.is_empty() => fault.help("it has no parameters at all"),
            None => fault.help(format!("it has {}", names[..names.len().min(12)].join(", "))).suggest(name, names),
        })
    }

    fn reads(&self, Register(bank, index): Register) -> bool {
        let mut ops = self.module.shaders().flat_map(|shader| &shader.program.ops);
        ops.any(|op| matches!(*op, Op::Input(Input::Register(own_bank, own_index, _)) if (own_bank, own_index) == (bank, index)))
    }

    pub fn takes_image(&self, name: &str) -> Fallible<bool> {
        self.target(name).map(|target| target.takes_image())
    }

    /// Reads text as a value for anything but an image.
    pub fn parse_value(&self, name: &str, text: &str) -> Fallible<Value> {
        let (target, text) = (self.target(name)?, text.trim());
        let qualified = self.qualified(name);
        let listed = self.parameters.iter().find(|own| own.name == qualified);
        let items = listed.map_or(&[][..], |parameter| &parameter.items);
        // A number is always a place in the list, though an item may be called `2`.
        if let Some(place) =
            items.iter().position(|item| item.eq_ignore_ascii_case(text)).filter(|_| parse_number(text).is_none())
        {
            return Ok(Value::Int(place as i32));
        }
        let may_be_color = matches!(
            target,
            Target::Parameter(Kind::Color) | Target::Global(Type::Numeric(Scalar::Float, Shape::Vector(3 | 4)), _)
        );
        // Any other vector may well be meant as it is typed.
        let is_color = listed.is_some_and(|parameter| parameter.widget == Widget::Color);
        let is_float =
            matches!(target, Target::Parameter(Kind::Float) | Target::Global(Type::Numeric(Scalar::Float, _), _));
        let is_integer_text =
            !text.contains(['.', ',']) || matches!(target, Target::Parameter(_)) && !text.contains(',');
        let value =
            if text.starts_with('#') || may_be_color && is_integer_text || is_color && color_in_bytes(text).is_some() {
                Value::parse_color(text).map(Value::Color)
            } else if text.contains(',') && target.length() > 1 {
                text.split(',')
                    .map(|part| parse_number(part).map(|number| number as f32))
                    .collect::<Option<_>>()
                    .map(Value::Numbers)
            } else {
                parse_number(text)
                    .map(|number| whole(number).filter(|_| !is_float).map_or(Value::Float(number as f32), Value::Int))
            };
        value.ok_or_else(|| {
            let wanted = match target.length() {
                1 => "a number, `true` or `false`",
                _ if may_be_color => "a colour such as `#ff8000`, `#ff800080` or `1,0.5,0,1`",
                _ => "numbers with commas between them",
            };
            let wanted = if items.is_empty() {
                wanted.to_owned()
            } else {
                format!("a number, or one of `{}`", items.join("`, `"))
            };
            Fault::new(None, format!("`{text}` is not a value for `{name}`")).help(format!("it takes {wanted}"))
        })
    }
}
