//! A parameter's value over the frames of an animation.

use madfx::{Effect, Value};

use crate::app::failure::Failure;

/// What `--animate NAME=FROM:TO` says.
#[derive(Clone, Debug, PartialEq)]
pub struct Range {
    pub name: String,
    pub from: String,
    pub to: String,
}

/// Goes evenly from one value on the first frame to another on the last.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    from: Vec<f64>,
    to: Vec<f64>,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Whole,
    Color,
    Floats,
}

impl Range {
    /// Reads the two ends as values for `effect`.
    pub fn sweep(&self, effect: &Effect) -> Result<Sweep, Failure> {
        let Self { name, from, to } = self;
        Sweep::new(&effect.parse_value(name, from)?, &effect.parse_value(name, to)?).ok_or_else(|| {
            Failure::Message(format!(
                "cannot animate `{name}` from `{from}` to `{to}`: each needs the same count of numbers"
            ))
        })
    }
}

impl Sweep {
    /// `None` for images, and for values with different counts of numbers.
    fn new(from: &Value, to: &Value) -> Option<Self> {
        let kind = match (from, to) {
            (Value::Int(_) | Value::Bool(_), Value::Int(_) | Value::Bool(_)) => Kind::Whole,
            (Value::Color(_), Value::Color(_)) => Kind::Color,
            _ => Kind::Floats,
        };
        let (from, to) = (numbers(from)?, numbers(to)?);
        (from.len() == to.len()).then_some(Self { from, to, kind })
    }

    /// The value at frame `index`, from 0, of `count`. Whole numbers and colours are rounded to nearest.
    pub fn value_at(&self, index: usize, count: usize) -> Value {
        let progress = index as f64 / count.saturating_sub(1).max(1) as f64;
        let mixed: Vec<_> =
            self.from.iter().zip(&self.to).map(|(from, to)| from * (1.0 - progress) + to * progress).collect();
        match (self.kind, mixed.as_slice()) {
            (Kind::Whole, [number]) => Value::Int(number.round() as i32),
            (Kind::Color, &[red, green, blue, alpha]) => {
                Value::Color([red, green, blue, alpha].map(|channel| (channel * 255.0).round() as u8))
            }
            (_, &[number]) => Value::Float(number as f32),
            (_, numbers) => Value::Numbers(numbers.iter().map(|&number| number as f32).collect()),
        }
    }
}

fn numbers(value: &Value) -> Option<Vec<f64>> {
    match value {
        Value::Bool(truth) => Some(vec![f64::from(*truth)]),
        Value::Int(whole) => Some(vec![f64::from(*whole)]),
        Value::Float(number) => Some(vec![f64::from(*number)]),
        Value::Color(channels) => Some(channels.iter().map(|&channel| f64::from(channel) / 255.0).collect()),
        Value::Numbers(numbers) => Some(numbers.iter().copied().map(f64::from).collect()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frames(from: Value, to: Value, count: usize) -> Vec<Value> {
        let sweep = Sweep::new(&from, &to).unwrap();
        (0..count).map(|index| sweep.value_at(index, count)).collect()
    }

    #[test]
    fn both_ends_are_reached() {
        assert_eq!(frames(Value::Float(1.0), Value::Int(0), 3), [1.0, 0.5, 0.0].map(Value::Float));
        assert_eq!(frames(Value::Int(0), Value::Int(10), 4), [0, 3, 7, 10].map(Value::Int));
        assert_eq!(frames(Value::Int(4), Value::Int(9), 1), [Value::Int(4)]);
    }

    #[test]
    fn colours_move_channel_by_channel() {
        let frames = frames(Value::Color([0, 200, 10, 255]), Value::Color([100, 0, 10, 255]), 3);
        assert_eq!(frames[1], Value::Color([50, 100, 10, 255]));
    }
}
