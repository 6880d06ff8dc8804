//! The fields of each version of the format. Only the newest is written.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::path::PathBuf;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use crate::app::recipe::step::{is_default, texts};
use crate::app::recipe::{ApiName, Mouse, Picture, Recipe, Step};
use crate::app::value_text::Color;

#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(try_from = "u32", into = "u32")]
enum Version {
    One = 1,
    Two = 2,
}

/// Read first, because a later version may have other fields.
#[derive(Deserialize)]
struct Header {
    madfx_preset: Version,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Preset {
    madfx_preset: Version,
    effects: Vec<Step>,
    #[serde(skip_serializing_if = "is_default")]
    tint: Option<Color>,
    #[serde(skip_serializing_if = "is_default")]
    background: Option<PathBuf>,
    #[serde(skip_serializing_if = "is_default")]
    at: Option<(i32, i32)>,
    #[serde(default, skip_serializing_if = "is_default")]
    composite: bool,
    #[serde(skip_serializing_if = "is_default")]
    depth: Option<PathBuf>,
    #[serde(skip_serializing_if = "is_default")]
    mouse: Option<Mouse>,
    #[serde(default, skip_serializing_if = "is_default")]
    time: f64,
    #[serde(skip_serializing_if = "is_default")]
    settle: Option<NonZeroU32>,
}

/// It holds one effect, whose fields are beside the rest.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FirstVersion {
    #[serde(rename = "madfx_preset")]
    _version: IgnoredAny,
    effect: PathBuf,
    api: Option<ApiName>,
    #[serde(default)]
    premultiplied: bool,
    entry: Option<String>,
    #[serde(default)]
    defines: BTreeMap<String, String>,
    #[serde(default)]
    include_folders: Vec<PathBuf>,
    technique: Option<String>,
    #[serde(default, deserialize_with = "texts")]
    values: BTreeMap<String, String>,
    #[serde(default)]
    images: BTreeMap<String, PathBuf>,
    #[serde(default)]
    smooth: bool,
    tint: Option<Color>,
    background: Option<PathBuf>,
    at: Option<(i32, i32)>,
    #[serde(default)]
    composite: bool,
}

pub fn read(text: &str) -> serde_json::Result<Recipe> {
    let preset: Preset = match serde_json::from_str::<Header>(text)?.madfx_preset {
        Version::One => serde_json::from_str::<FirstVersion>(text)?.into(),
        Version::Two => serde_json::from_str(text)?,
    };
    Ok(preset.into())
}

impl From<FirstVersion> for Preset {
    fn from(old: FirstVersion) -> Self {
        let FirstVersion { tint, background, at, composite, .. } = old;
        let step = Step {
            api: old.api,
            premultiplied: old.premultiplied,
            entry: old.entry,
            defines: old.defines,
            include_folders: old.include_folders,
            technique: old.technique,
            values: old.values,
            images: old.images,
            smooth: old.smooth,
            ..Step::of(old.effect)
        };
        Self { tint, background, at, composite, ..Recipe::of(vec![step]).into() }
    }
}

impl From<Preset> for Recipe {
    fn from(preset: Preset) -> Self {
        Self {
            tint: preset.tint.map_or(Self::NO_TINT, |tint| tint.0),
            background: preset.background.map(Picture::File),
            at: preset.at,
            composite: preset.composite,
            depth: preset.depth.map(Picture::File),
            mouse: preset.mouse,
            time: preset.time,
            settle: preset.settle.map_or(1, u32::from),
            ..Self::of(preset.effects)
        }
    }
}

/// A sample has no path, so a scene on one is left out.
impl From<Recipe> for Preset {
    fn from(recipe: Recipe) -> Self {
        let file = |picture: Option<Picture>| Some(picture?.path()?.to_owned());
        let background = file(recipe.background);
        Self {
            madfx_preset: Version::Two,
            effects: recipe.steps,
            tint: (recipe.tint != Recipe::NO_TINT).then_some(Color(recipe.tint)),
            at: recipe.at.filter(|_| background.is_some()),
            composite: recipe.composite && background.is_some(),
            background,
            depth: file(recipe.depth),
            mouse: recipe.mouse,
            time: recipe.time,
            settle: NonZeroU32::new(recipe.settle).filter(|settle| settle.get() > 1),
        }
    }
}

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(number: u32) -> Result<Self, String> {
        let known = [Self::One, Self::Two].into_iter().find(|&version| u32::from(version) == number);
        known.ok_or_else(|| format!("this madfx reads versions 1 and 2, and found {number}"))
    }
}

impl From<Version> for u32 {
    fn from(version: Version) -> Self {
        version as Self
    }
}
