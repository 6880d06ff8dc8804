//! All that the user has chosen. It is plain data, and says no more than a command line can.

use std::collections::BTreeMap;
use std::path::PathBuf;

use madfx::{Api, Diagnostic, Effect, Executor, Image, LoadOptions};

use super::animation::Animation;
use super::text;
use crate::app::samples;

/// Where a picture comes from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Picture {
    /// The built-in landscape.
    Scene,
    /// The built-in character, which has transparency.
    Sprite,
    /// An image file.
    File(PathBuf),
}

impl Picture {
    pub fn read(&self) -> Result<Image, Diagnostic> {
        match self {
            Self::Scene => Image::decode(samples::SCENE),
            Self::Sprite => Image::decode(samples::SPRITE),
            Self::File(path) => Image::open(path),
        }
    }

    pub fn label(&self) -> String {
        match self {
            Self::Scene => "Sample scene".into(),
            Self::Sprite => "Sample sprite".into(),
            Self::File(path) => text::file_name(path),
        }
    }
}

/// The choices of [`LoadOptions`], which can be compared.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Loading {
    pub api: Option<Api>,
    pub premultiplied: bool,
    pub entry: Option<String>,
    pub defines: BTreeMap<String, String>,
    pub include_folders: Vec<PathBuf>,
}

impl Loading {
    pub fn options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        (options.api, options.premultiplied, options.entry) = (self.api, self.premultiplied, self.entry.clone());
        options.defines = self.defines.clone().into_iter().collect();
        options.include_folders.clone_from(&self.include_folders);
        options
    }
}

/// The choices that mean something only to one effect.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tuning {
    pub loading: Loading,
    pub technique: Option<String>,
    /// As `--set` takes them, so that the window and the copied command read the same text.
    pub values: BTreeMap<String, String>,
    pub animation: Option<Animation>,
}

/// An effect, the pictures to draw it on, and how.
#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    pub effect: Option<PathBuf>,
    pub tuning: Tuning,
    /// Without one, a sample that suits the view stands in.
    pub image: Option<Picture>,
    pub background: Option<Picture>,
    /// Whether the result is drawn over the background, as in a game.
    pub is_scene: bool,
    pub position: Option<(i32, i32)>,
    pub smooth: bool,
    pub tint: [u8; 4],
    pub executor: Executor,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            effect: None,
            tuning: Tuning::default(),
            image: None,
            background: None,
            is_scene: false,
            position: None,
            smooth: false,
            tint: Self::NO_TINT,
            executor: Executor::Auto,
        }
    }
}

impl Recipe {
    pub const NO_TINT: [u8; 4] = [255; 4];

    /// The picture that the effect is drawn on.
    pub fn source(&self) -> Picture {
        self.image.clone().unwrap_or(if self.is_scene { Picture::Sprite } else { Picture::Scene })
    }

    /// The picture behind it. A scene always has one.
    pub fn behind(&self) -> Option<Picture> {
        self.background.clone().or(self.is_scene.then_some(Picture::Scene))
    }

    /// Where the object is. That means nothing without a background.
    pub fn placement(&self) -> Option<(i32, i32)> {
        self.behind().and(self.position)
    }

    /// The recipe for one frame of its animation.
    pub fn still(&self, effect: &Effect, frame: usize) -> Self {
        let mut still = self.clone();
        if let Some(animation) = still.tuning.animation.take() {
            still.tuning.values.extend(animation.text_at(effect, frame).map(|text| (animation.name, text)));
        }
        still
    }
}
