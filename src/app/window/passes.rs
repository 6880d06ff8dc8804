//! What the stack's draws go into: the cards of the pass strip, and one target as a picture.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use madfx::{Diagnostic, DrawTarget, Image};

use super::stage::{Stage, Texels};

/// One target of one draw.
pub struct Card {
    pub stage: Arc<Stage>,
    /// Its place among the stage's targets.
    pub index: usize,
    pub target: DrawTarget,
    pub time: Duration,
    pub thumbnail: Image,
}

/// Which target of the selected effect is shown, and how.
#[derive(Clone, Copy, PartialEq)]
pub struct TargetLook {
    pub index: usize,
    pub level: usize,
    pub channels: Channels,
    /// The numbers that are shown as black and as white.
    pub range: [f32; 2],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Channels {
    /// Red, green and blue.
    Color,
    WithAlpha,
    /// As grey.
    One(usize),
}

/// The target that a picture shows.
pub struct Shown {
    pub look: TargetLook,
    pub target: DrawTarget,
    pub texels: Texels,
}

pub fn cards(stages: &[Arc<Stage>], cancel: &AtomicBool) -> Result<Vec<Card>, Diagnostic> {
    let mut cards = Vec::new();
    for stage in stages {
        let targets = stage.capture(cancel)?.targets().into_iter().zip(stage.profile(cancel)?.iter().cloned());
        let card = |(index, (target, (time, thumbnail)))| Card { stage: stage.clone(), index, target, time, thumbnail };
        cards.extend(targets.enumerate().map(card));
    }
    Ok(cards)
}

impl TargetLook {
    pub const UNIT_RANGE: [f32; 2] = [0.0, 1.0];

    pub fn of(card: &Card) -> Self {
        let channels = if card.target.has_opacity { Channels::WithAlpha } else { Channels::Color };
        Self { index: card.index, level: 0, channels, range: Self::UNIT_RANGE }
    }

    fn pixel(self, texel: [f32; 4]) -> [u8; 4] {
        let [low, high] = self.range;
        let byte = |share: f32| (share * 255.0 + 0.5) as u8;
        let levels @ [red, green, blue, _] = texel.map(|number| byte((number - low) / (high - low)));
        match self.channels {
            Channels::Color => [red, green, blue, 255],
            Channels::WithAlpha => [red, green, blue, byte(texel[3])],
            Channels::One(channel) => [levels[channel], levels[channel], levels[channel], 255],
        }
    }
}

impl Shown {
    /// `None` if the stage has no such target, as may be after a value has changed.
    pub fn of(stage: &Stage, look: TargetLook, cancel: &AtomicBool) -> Result<Option<Self>, Diagnostic> {
        let Some(target) = stage.capture(cancel)?.targets().into_iter().nth(look.index) else { return Ok(None) };
        let level = look.level.min(target.levels - 1);
        Ok(Some(Self { look: TargetLook { level, ..look }, target, texels: stage.texels(look.index, level, cancel)? }))
    }

    pub fn picture(&self) -> Result<Image, Diagnostic> {
        let (width, height) = self.target.size_at(self.look.level);
        let pixels: Vec<_> = self.texels.iter().map(|&texel| self.look.pixel(texel)).collect();
        Image::new(width, height, pixels.into_flattened())
    }

    pub fn texel(&self, [x, y]: [u32; 2]) -> Option<[f32; 4]> {
        self.texels.get(y as usize * self.target.size_at(self.look.level).0 as usize + x as usize).copied()
    }

    /// From the least to the greatest finite number that is shown.
    pub fn extremes(&self) -> [f32; 2] {
        let channels = if let Channels::One(channel) = self.look.channels { channel..channel + 1 } else { 0..3 };
        let numbers = self.texels.iter().flat_map(|texel| &texel[channels.clone()]).filter(|own| own.is_finite());
        match numbers.fold([f32::MAX, f32::MIN], |[low, high], &number| [low.min(number), high.max(number)]) {
            [low, high] if low < high => [low, high],
            [low, high] if low == high && low != 0.0 => [low.min(0.0), high.max(0.0)],
            _ => TargetLook::UNIT_RANGE,
        }
    }
}
