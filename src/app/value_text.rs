//! Values as presets and command lines spell them.

use madfx::Value;
use serde::{Deserialize, Serialize};

/// Text that `Effect::parse_value` reads back as `value`, exactly. `None` for an image.
pub fn value_text(value: &Value) -> Option<String> {
    match value {
        Value::Bool(truth) => Some(truth.to_string()),
        Value::Int(whole) => Some(whole.to_string()),
        Value::Float(number) => Some(format!("{number:?}")),
        Value::Color(channels) => Some(Color(*channels).into()),
        Value::Numbers(numbers) => {
            Some(numbers.iter().map(|number| format!("{number:?}")).collect::<Vec<_>>().join(","))
        }
        _ => None,
    }
}

/// Red, green, blue and alpha, written `#rrggbbaa`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub struct Color(pub [u8; 4]);

impl TryFrom<String> for Color {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Value::parse_color(&text).map(Self).ok_or("expected #RRGGBB, #RRGGBBAA or a manifest's integer colour")
    }
}

impl From<Color> for String {
    fn from(Color(channels): Color) -> Self {
        format!("#{:08x}", u32::from_be_bytes(channels))
    }
}
