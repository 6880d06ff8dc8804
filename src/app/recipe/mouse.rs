//! The mouse, as `--mouse` and presets spell it.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Written `X,Y`, and then a name for each button that is held.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub struct Mouse {
    /// From 0 to 1, across and down the picture.
    pub position: [f32; 2],
    pub buttons: [bool; 3],
}

impl Mouse {
    pub const BUTTONS: [&str; 3] = ["left", "right", "middle"];
}

impl FromStr for Mouse {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "expected X,Y from 0 to 1 across and down the picture, and then any of left, right and \
            middle, as in 0.5,0.25,left";
        let (mut parts, mut mouse) = (text.split(',').map(str::trim), Self::default());
        for share in &mut mouse.position {
            *share =
                parts.next().and_then(|part| part.parse().ok()).filter(|own| (0.0..=1.0).contains(own)).ok_or(FORM)?;
        }
        for part in parts {
            mouse.buttons[Self::BUTTONS.iter().position(|name| name.eq_ignore_ascii_case(part)).ok_or(FORM)?] = true;
        }
        Ok(mouse)
    }
}

impl fmt::Display for Mouse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.position[0], self.position[1])?;
        Self::BUTTONS
            .iter()
            .zip(self.buttons)
            .filter(|(_, is_held)| *is_held)
            .try_for_each(|(name, _)| write!(f, ",{name}"))
    }
}

impl TryFrom<String> for Mouse {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Mouse> for String {
    fn from(mouse: Mouse) -> Self {
        mouse.to_string()
    }
}
